"""What the verdict measures on a sample, and the rule that turns it into odds of AD."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.models.diagonal import Estimate, Ranks, gaussian_strength, inflation, kurtosis, strength

USUAL_ROWS = 5000
USUAL_TAIL = 0.05
_CLEARLY = 4  # standard errors
_GEARY_VARIANCE = (np.pi - 3) / 2


class Evidence(NamedTuple):
    """Statistics of the ranks. Each error allows for dependence in time. Fields may be arrays, a sample each."""

    strength: Any  # at the power 4
    excess: Any  # of the strength at 64, over that of the Gaussian copula that agrees at 4
    error: Any  # of the excess
    inflation: Any  # of its variance
    gaussian_misfit: Any  # a sum of four squared z
    stable_misfit: Any  # the squared z of the change in strength, which is none under a max-stable copula
    rows: Any  # how many independent rows, at the usual depth, would give the kurtosis its error


class _Difference(NamedTuple):
    value: float
    error: float
    inflation: float

    @property
    def z(self) -> float:
        return self.value / self.error


class Constants(NamedTuple):
    """All that is fitted. ``benchmarks/study_recommend.py fit`` reproduces them."""

    slope: float = 1.18
    margin: float = 0.049
    gaussian: float = 6.3
    stable: float = 4.9
    growth: float = 1.6
    weak: float = 0.079


FITTED = Constants()


def depth(rows: int, tau: float) -> float:
    """How many times further into the tail to look than usual: with tau, and with the root of a longer record."""
    return max(USUAL_TAIL / (1 - tau) * max((rows / USUAL_ROWS) ** 0.5, 1), 0.5)


class Diagonal:
    """Two columns read at one ``depth``. Their rows are ``in_time``, in its order, or else independent."""

    def __init__(self, x: Ranks, y: Ranks, deep: float, in_time: bool) -> None:
        self.x, self.y, self.deep, self.in_time = x, y, deep, in_time
        self._strengths: dict[int, Estimate] = {}
        self._differences: dict[tuple[int, int, bool], _Difference] = {}

    def at(self, power: int) -> Estimate:
        """The strength at this power, times the depth."""
        if power not in self._strengths:
            self._strengths[power] = strength(self.x, self.y, self.deep * power)
        return self._strengths[power]

    def _inflation(self, influence: np.ndarray) -> float:
        return inflation(influence) if self.in_time else 1.0

    def _difference(self, known: int, power: int, gaussian: bool) -> _Difference:
        if (key := (known, power, gaussian)) not in self._differences:
            first, second, n = self.at(power), self.at(known), len(self.x.position)
            second = gaussian_strength(second, self.deep * known, self.deep * power) if gaussian else second
            influence = first.influence - second.influence
            factor = self._inflation(influence)
            error = max(np.sqrt(influence @ influence * factor), 1) / n
            self._differences[key] = _Difference(first.value - second.value, error, factor)
        return self._differences[key]

    def change(self, known: int, power: int) -> _Difference:
        """The strength at ``power`` less that at ``known``."""
        return self._difference(known, power, False)

    def over_gaussian(self, known: int, power: int) -> _Difference:
        """The strength at ``power`` less that of the Gaussian copula that agrees at ``known``."""
        return self._difference(known, power, True)

    @cached_property
    def peakedness(self) -> tuple[float, float]:
        """The z of the kurtosis, and how many independent rows, at the usual depth, would give it its error."""
        share = 0.5 / max(self.deep, 1)
        peaked = kurtosis(self.x, self.y, share)
        counted = len(self.x.position) * share / self._inflation(peaked.influence)
        return peaked.value * np.sqrt(counted / _GEARY_VARIANCE), 2 * counted


def measure(diagonal: Diagonal) -> Evidence:
    """What the rule needs."""
    (peaked, rows), over = diagonal.peakedness, diagonal.over_gaussian
    far = max(over(16, 256).z, 0)  # with no joint extreme so far out, a shortfall has too small an error
    misfit = np.square([peaked, over(4, 1).z, over(4, 32).z, far]).sum()
    return Evidence(diagonal.at(4).value, *over(4, 64), misfit, diagonal.change(4, 32).z ** 2, rows)


def irreversible(x: Ranks, y: Ranks) -> bool:
    """Whether rises and falls differ clearly in number, as in river flows, and in no Gaussian process."""
    steps = np.sign(np.diff(x.position)) + np.sign(np.diff(y.position))
    return bool(steps.sum() ** 2 > _CLEARLY**2 * (steps @ steps) * inflation(steps - steps.mean()))


def log_odds(evidence: Evidence, constants: Constants = FITTED, reversible: bool = True) -> dict[str, Any]:
    """The log odds of AD from each line of evidence. They add up.

    The diagonal asks whether dependence fades more slowly than under a Gaussian copula, the slowest of the usual AI
    ones. The copulas add the Bayes factor of a copula that fits, against all others: one that does not fit adds
    nothing. Independence is max-stable too, so that factor counts only where there is dependence. The Gaussian's
    counts half in a series that is not ``reversible``, where sums of many shocks may look Gaussian short of the tail.
    """
    sharpness = constants.growth * np.log(evidence.rows / USUAL_ROWS)
    gaussian = np.logaddexp(0, constants.gaussian + sharpness - evidence.gaussian_misfit / 2)
    gaussian *= 1 if reversible else 0.5
    stable = np.logaddexp(0, constants.stable + sharpness - evidence.stable_misfit / 2)
    return {
        "copulas": stable * np.tanh(np.maximum(evidence.strength, 0) / constants.weak) - gaussian,
        "diagonal": constants.slope * (evidence.excess - constants.margin) / evidence.error,
    }
