"""What the verdict measures on a sample, and the rule that turns it into odds of AD."""

from typing import Any, NamedTuple

import numpy as np

from workbench.models.diagonal import Estimate, Ranks, gaussian_strength, inflation, kurtosis, strength

USUAL_ROWS = 5000
USUAL_TAIL = 0.05
_POWERS = (4, 32, 64)
_GEARY_VARIANCE = (np.pi - 3) / 2


class Evidence(NamedTuple):
    """Statistics of the ranks. Each error allows for dependence in time. Fields may be arrays, a sample each."""

    strength: Any  # at the lowest power
    excess: Any  # of the strength at the highest power, over that of the Gaussian copula that agrees at the lowest
    error: Any  # of the excess
    gaussian_misfit: Any  # a chi-square on two degrees of freedom, if the copula is Gaussian
    stable_misfit: Any  # a chi-square on one, if it is max-stable
    rows: Any  # how many independent rows, at the usual depth, would give the kurtosis its error
    inflation: Any  # of the variance of the excess


class Constants(NamedTuple):
    """All that is fitted. ``benchmarks/study_recommend.py fit`` reproduces them."""

    slope: float = 1.11
    margin: float = 0.046
    gaussian: float = 4.6
    stable: float = 4.7
    growth: float = 1.35
    weak: float = 0.09


def depth(rows: int, tau: float) -> float:
    """How many times further into the tail to look than usual: with tau, and with the root of a longer record."""
    return max(USUAL_TAIL / (1 - tau) * max((rows / USUAL_ROWS) ** 0.5, 1), 0.5)


def measure(x: Ranks, y: Ranks, deep: float, in_time: bool) -> Evidence:
    """The evidence in two columns at this ``depth``. Their rows are ``in_time``, in its order, or else independent."""
    n, powers = len(x.position), [deep * power for power in _POWERS]
    low, middle, high = (strength(x, y, power) for power in powers)
    share = 0.5 / max(deep, 1)
    peaked = kurtosis(x, y, share)

    def inflated(influence: np.ndarray) -> float:
        return inflation(influence) if in_time else 1.0

    def difference(first: Estimate, second: Estimate) -> tuple[float, float, float]:
        influence = first.influence - second.influence
        factor = inflated(influence)
        return first.value - second.value, max(np.sqrt(np.mean(influence**2) * factor / n), 1 / n), factor

    excess, error, factor = difference(high, gaussian_strength(low, powers[0], powers[2]))
    gaussian, stable = (
        np.divide(*difference(middle, law)[:2]) for law in (gaussian_strength(low, *powers[:2]), low)
    )
    counted = n * share / inflated(peaked.influence)
    misfit = gaussian**2 + peaked.value**2 * counted / _GEARY_VARIANCE
    return Evidence(low.value, excess, error, misfit, stable**2, 2 * counted, factor)


def log_odds(evidence: Evidence, constants: Constants = Constants()) -> dict[str, Any]:  # noqa: B008 (immutable)
    """The log odds of AD from each line of evidence. They add up.

    The diagonal asks whether dependence fades more slowly than under a Gaussian copula, the slowest of the usual AI
    ones. The copulas add the Bayes factor of a copula that fits, against all others: one that does not fit adds
    nothing. Independence is max-stable too, so that factor counts only where there is dependence.
    """
    sharpness = constants.growth * np.log(evidence.rows / USUAL_ROWS)
    gaussian = np.logaddexp(0, constants.gaussian + sharpness - evidence.gaussian_misfit / 2)
    stable = np.logaddexp(0, constants.stable + sharpness - evidence.stable_misfit / 2)
    return {
        "copulas": stable * np.tanh(np.maximum(evidence.strength, 0) / constants.weak) - gaussian,
        "diagonal": constants.slope * (evidence.excess - constants.margin) / evidence.error,
    }
