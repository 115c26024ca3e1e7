"""Copulas outside the paper's ten scenarios, written as a user would write a Scenario.

DEVELOPMENT was used to choose the rule of ``wb.recommend``; HELD_OUT only to evaluate it.
"""

from functools import partial

import numpy as np
from scipy import special

from workbench.distributions import additive, samplers
from workbench.study import Scenario, scenario


def husler_reiss(a, n, rng):
    """chi = 2 - 2 Phi(a/2)."""

    def ratio(size):
        return np.exp(a * rng.standard_normal(size) - a**2 / 2)

    return samplers.max_stable(ratio, ratio, n, rng)


def asymmetric_logistic(gamma, shares, n, rng):
    frechet = 1 / samplers.reflect(samplers.logistic(gamma, n, rng))
    alone = 1 / rng.exponential(size=(n, 2))
    return samplers.reflect(1 / np.maximum(np.array(shares) * frechet, (1 - np.array(shares)) * alone))


def student(df, rho, n, rng):
    normal = samplers.normal_score(samplers.gaussian(rho, n, rng))
    return -np.log(special.stdtr(df, -normal / np.sqrt(rng.chisquare(df, (n, 1)) / df)))


def survival_clayton(theta, n, rng):
    """chi = 2^(-1/theta)."""
    return np.log1p(rng.exponential(size=(n, 2)) / rng.gamma(1 / theta, size=(n, 1))) / theta


def frank(theta, n, rng):
    frailty = rng.logseries(-np.expm1(-theta), (n, 1))
    return -np.log(-np.log1p(np.expm1(-theta) * np.exp(-rng.exponential(size=(n, 2)) / frailty)) / theta)


def mixture(share, first, second, n, rng):
    return np.where(rng.random((n, 1)) < share, first(n, rng), second(n, rng))


def inverted(sampler, n, rng):
    return samplers.reflect(sampler(n, rng))


def _inverse(sampler, *parameters):
    return partial(inverted, partial(sampler, *parameters))


DEVELOPMENT = [
    Scenario("husler_reiss-2.2", "AD", partial(husler_reiss, 2.2)),
    Scenario("husler_reiss-1", "AD", partial(husler_reiss, 1.0)),
    Scenario("student-3-0.5", "AD", partial(student, 3, 0.5)),
    Scenario("survival_clayton-0.6", "AD", partial(survival_clayton, 0.6)),
    Scenario("asymmetric_logistic", "AD", partial(asymmetric_logistic, 0.4, (0.4, 0.8))),
    Scenario(
        "additive-1.5-inverted_husler_reiss", "AD", partial(additive.sample, 0.6, _inverse(husler_reiss, 2))
    ),
    Scenario("inverted_husler_reiss-0.4", "AI", _inverse(husler_reiss, 0.4)),
    Scenario("inverted_husler_reiss-1", "AI", _inverse(husler_reiss, 1.0)),
    Scenario("clayton-3", "AI", _inverse(survival_clayton, 3)),
    Scenario("inverted_asymmetric_logistic", "AI", _inverse(asymmetric_logistic, 0.15, (0.8, 1))),
    Scenario(
        "additive-0.7-inverted_husler_reiss",
        "AI",
        partial(additive.sample, 7 / 17, _inverse(husler_reiss, 2)),
    ),
    Scenario("inverted_husler_reiss-2.5", "AI", _inverse(husler_reiss, 2.5)),
    Scenario("student-8-0.6", "AD", partial(student, 8, 0.6)),
    Scenario(
        "additive-1.15-inverted_husler_reiss",
        "AD",
        partial(additive.sample, 23 / 43, _inverse(husler_reiss, 1)),
    ),
    Scenario(
        "husler_reiss_in_independence",
        "AD",
        partial(mixture, 0.2, partial(husler_reiss, 0.8), _inverse(husler_reiss, 9)),
    ),
    Scenario(
        "additive-0.85-inverted_husler_reiss",
        "AI",
        partial(additive.sample, 17 / 37, _inverse(husler_reiss, 3)),
    ),
    Scenario(
        "two_inverted_husler_reiss",
        "AI",
        partial(mixture, 0.5, _inverse(husler_reiss, 0.5), _inverse(husler_reiss, 4)),
    ),
    Scenario("inverted_husler_reiss-0.2", "AI", _inverse(husler_reiss, 0.2)),
]

HELD_OUT = [
    Scenario("student-4-0.7", "AD", partial(student, 4, 0.7)),
    Scenario("student-2-0", "AD", partial(student, 2, 0.0)),
    Scenario("survival_clayton-2", "AD", partial(survival_clayton, 2)),
    Scenario(
        "half_logistic_half_gaussian",
        "AD",
        partial(mixture, 0.5, partial(samplers.logistic, 0.5), partial(samplers.gaussian, 0.5)),
    ),
    *map(scenario, ["dirichlet-0.4-3", "logistic-0.9", "ev-0.3-2", "additive-1.3-gaussian-0.4"]),
    Scenario("frank-8", "AI", partial(frank, 8)),
    Scenario("inverted_dirichlet-1-5", "AI", _inverse(samplers.dirichlet, 1, 5)),
    *map(scenario, ["gaussian-0.9", "gaussian-0.5", "gaussian--0.3", "inverted_logistic-0.4"]),
    *map(scenario, ["ev--0.2-5", "additive-0.75-gaussian-0.4"]),
]
