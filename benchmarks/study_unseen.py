"""Copulas and series of families on which no part of ``wb.recommend`` was chosen or fitted."""

import numpy as np
from scipy import signal
from study_copulas import family, khoudraji
from study_series import on_ranks

from workbench.distributions import samplers
from workbench.study import Scenario


def _normal(rho, n, rng):
    return samplers.normal_score(samplers.gaussian(rho, n, rng))


def extremal_t(df, rho, n, rng):
    def ratio(size):
        return np.maximum(rho + np.sqrt((1 - rho**2) / (df + 1)) * rng.standard_t(df + 1, size), 1e-9) ** df

    return samplers.max_stable(ratio, ratio, n, rng)


def marshall_olkin(a, b, n, rng):
    return khoudraji(lambda n, rng: np.repeat(rng.exponential(size=(n, 1)), 2, axis=1), (a, b), n, rng)


def pareto_factor(index, weight, n, rng):
    """A common Pareto term added to each of two others."""
    terms = rng.pareto(index, (n, 3))
    return on_ranks(weight * terms[:, :1] + terms[:, 1:])


def larger_of_two(first, second, n, rng):
    """The larger in each column of two normal pairs."""
    return on_ranks(np.maximum(_normal(first, n, rng), _normal(second, n, rng)))


def lognormal_factor(weight, n, rng):
    """A lognormal term added to each of two others. Its tail is subexponential, so it is AD."""
    terms = rng.lognormal(size=(n, 3))
    return on_ranks(weight * terms[:, :1] + terms[:, 1:])


def gamma_factor(common, own, n, rng):
    """A common gamma term added to each of two others. It is AI, though with eta = 1."""
    return on_ranks(rng.gamma(common, size=(n, 1)) + rng.gamma(own, size=(n, 2)))


def ali_mikhail_haq(theta, n, rng):
    frailty = rng.geometric(1 - theta, (n, 1))
    return on_ranks(-rng.exponential(size=(n, 2)) / frailty)


def uniform_noise(width, n, rng):
    """A common normal term, plus uniform noise. The tail is light, so it is AI."""
    return on_ranks(rng.standard_normal((n, 1)) + rng.uniform(-width, width, (n, 2)))


def garch(alpha, beta, rho, n, rng):
    """Normal shocks under a common variance, which has a heavy tail."""
    shocks, variance = _normal(rho, n + 300, rng), 1.0
    for row, size in enumerate((shocks.sum(axis=1) ** 2 / (2 + 2 * rho)).tolist()):
        shocks[row] *= variance**0.5
        variance = 1 + (alpha * size + beta) * variance
    return shocks[300:]


def long_memory(d, rho, n, rng):
    weights = np.cumprod(np.append(1, 1 + (d - 1) / np.arange(1, 1000)))
    return signal.fftconvolve(_normal(rho, n + 999, rng), weights[:, None], "valid", axes=0)


def storms(length, truth, n, rng):
    """Storms of random lengths, each with one size, which is Pareto if AD and bounded if AI, times noise."""
    sizes = 1 + rng.pareto(2, n) if truth == "AD" else rng.uniform(1, 3, n)
    return sizes[np.cumsum(rng.random(n) < 1 / length) - 1, None] * np.exp(0.5 * _normal(0.3, n, rng))


def moving_minima(length, theta, n, rng):
    """Its rows have the inverted logistic copula."""
    shocks = samplers.inverted_logistic(theta, n + length, rng)
    return np.min([shocks[lag : lag + n] * (1 + lag / 4) for lag in range(length)], axis=0)


def moving_sums(length, gamma, n, rng):
    shocks = samplers.reflect(samplers.logistic(gamma, n + length, rng)) ** -0.5
    return sum(shocks[lag : lag + n] * (length - lag) for lag in range(length))


def switching(stay, rho, n, rng):
    """A Gaussian autoregression whose mean jumps between two levels."""
    regime = np.cumsum(rng.random(n) > stay) % 2
    return signal.lfilter([0.8], [1, -0.6], _normal(rho, n, rng), axis=0) + regime[:, None]


def _ranked(scenarios):
    return [Scenario(s.name, s.truth, lambda n, rng, s=s: on_ranks(s.sampler(n, rng))) for s in scenarios]


COPULAS = [
    *family("AD", extremal_t, (1, 0.3), (3, 0.7), (5, 0.5)),
    *family("AD", marshall_olkin, (0.3, 0.3), (0.5, 0.8)),
    *family("AD", pareto_factor, (1, 1), (2, 0.7), (3, 2)),
    *family("AD", lognormal_factor, (1,), (2,)),
    *family("AI", extremal_t, (1, 0.3), (3, 0.7), inverse=True),
    *family("AI", marshall_olkin, (0.4, 0.7), inverse=True),
    *family("AI", larger_of_two, (0.8, 0.3), (0.9, 0.7), (0.6, 0)),
    *family("AI", gamma_factor, (1, 2), (4, 2)),
    *family("AI", ali_mikhail_haq, (0.8,)),
    *family("AI", uniform_noise, (1,)),
]
SERIES = _ranked(
    [
        *family("AD", garch, (0.3, 0.65, 0.5), (0.7, 0.1, 0.7)),
        *family("AD", storms, (3, "AD"), (8, "AD")),
        *family("AD", moving_sums, (4, 0.5), (10, 0.75)),
        *family("AI", long_memory, (0.2, 0.8), (0.35, 0.5)),
        *family("AI", storms, (5, "AI")),
        *family("AI", moving_minima, (5, 0.3)),
        *family("AI", switching, (0.95, 0.4), (0.99, 0.7)),
    ]
)
