"""Descent towards the best gauges of one class, with a penalty that holds them at its boundary.

A limit set's *lean* is the least slope of a chord of its profile that ends at q = 1. It is positive at a corner,
negative where the tip is blunt, and continuous across the boundary between them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.models.likelihood import Expansion, Likelihood
from workbench.search.coordinates import Coordinates
from workbench.search.descent import Points, descend
from workbench.search.numeric import NumericGauge
from workbench.search.optimum import TOLERANCE, leaders
from workbench.search.surface import Surface

_Q = np.array([0, 0.3, 0.6, 0.85, 0.98, 0.999, 1 - 1e-5, 1])
_SOFT, _STIFF = 2.0, 100.0  # the penalty's curvature, for each exceedance
_INSIDE = 0.01  # a lean that is safely within a class


@dataclass(frozen=True, eq=False)
class Fenced:
    """The likelihood of a symmetric gauge, with a quadratic penalty where ``sign`` times its lean is under ``aim``."""

    likelihood: Likelihood
    sign: int
    stiffness: float
    aim: float = 0.0

    @cached_property
    def w(self) -> np.ndarray:
        return np.append(self.likelihood.w, _Q / (1 + _Q))

    def expand(self, rate: np.ndarray, slopes: np.ndarray, shape: np.ndarray) -> Expansion:
        n, rows = len(self.likelihood.w), np.arange(len(rate))
        whole = self.likelihood.expand(rate[:, :n], slopes[:, :, :n], shape)
        ratios = rate[:, n:-1] / rate[:, -1:] * ((1 + _Q[:-1]) / 2)
        chord = ((ratios - 1) / (1 - _Q[:-1])).argmin(axis=1)
        ratio, run = ratios[rows, chord], 1 - _Q[chord]
        lack = np.minimum(self.sign * (ratio - 1) / run - self.aim, 0)
        relative = slopes[rows, :, n + chord] / rate[rows, n + chord, None] - slopes[:, :, -1] / rate[:, -1:]
        normal = relative * (self.sign * (lack < 0) * ratio / run)[:, None]
        weight = self.stiffness * self.likelihood.count.sum()
        whole.value[:] += 0.5 * weight * lack**2
        whole.gradient[:, 1:] += normal * (weight * lack)[:, None]
        whole.information[:, 1:, 1:] += weight * normal[:, :, None] * normal[:, None]
        return whole


def descend_within(
    likelihood: Likelihood, families: Sequence[NumericGauge], wanted: str, free_shape: bool, starts: Points
) -> tuple[Points, np.ndarray]:
    """The best points of each family, which may lie just outside the class, and for each a ``u`` further in."""
    charts = Coordinates.stacked([Coordinates.of(family.domains) for family in families])

    def surface(data: Likelihood, stiffness: float, aim: float = 0.0) -> Surface:
        return Surface(
            Fenced(data, 1 if wanted == "AD" else -1, stiffness, aim), families, charts, free_shape
        )

    binned, fine, margin = likelihood.coarsened(56), likelihood.coarsened(400), 0.4 + len(likelihood.w) / 2000
    ends = descend(surface(binned, _SOFT), starts, 10, 15 * TOLERANCE, 2 * margin)
    ends = descend(surface(fine, _STIFF), leaders(ends, binned, 4, margin), 30, 2 * TOLERANCE, 0.02)
    best = leaders(ends, fine, 2, 0.1)
    return best, descend(surface(binned, _STIFF, _INSIDE), best, 2, 0, np.inf).points.u
