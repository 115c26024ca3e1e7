"""Coordinates without bounds for a family's parameters: logit on an interval, log on a half line, asinh on R.

Optima at an edge, such as gamma -> 0 with p -> 1 at fixed odds, lie along straight lines in them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workbench.search.numeric import Interval, NumericGauge

REACH = 14.0  # the search stays within this of the origin: about 1e-6 from an end, and up to 1e6


def _constants(domain: Interval) -> tuple[float, float, float, float]:
    lo, hi = domain.lo, domain.hi
    if np.isfinite(lo) and np.isfinite(hi):
        return lo, hi - lo, 1, 0
    if np.isfinite(lo):
        return lo, max(1, abs(lo)), 0, 0
    if np.isfinite(hi):
        return hi, -max(1, abs(hi)), 0, 0
    return 0, 0.5, 0, 1


@dataclass(frozen=True, eq=False)
class Coordinates:
    """theta = origin + scale * (e^u / (1 + bounded * e^u) - two_sided * e^-u), elementwise."""

    origin: np.ndarray
    scale: np.ndarray
    bounded: np.ndarray
    two_sided: np.ndarray

    @staticmethod
    @lru_cache(maxsize=256)
    def of(domains: tuple[Interval, ...]) -> Coordinates:
        return Coordinates(
            *np.array([_constants(domain) for domain in domains], dtype=float).reshape(-1, 4).T
        )

    @staticmethod
    def of_all(families: Sequence[NumericGauge]) -> Coordinates:
        """One row for each family, ``padded``."""
        return _stacked(tuple(family.domains for family in families))

    def take(self, rows: np.ndarray) -> Coordinates:
        return Coordinates(
            *(a.take(rows, 0) for a in (self.origin, self.scale, self.bounded, self.two_sided))
        )

    def parameters(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parameters at ``u[..., P]``, and their derivatives in u."""
        grown = np.exp(u)
        shrink = 1 + self.bounded * grown
        rising, falling = grown / shrink, self.two_sided / grown
        return self.origin + self.scale * (rising - falling), self.scale * (rising / shrink + falling)

    def locate(self, theta: np.ndarray) -> np.ndarray:
        """The inverse of ``parameters``; an end of a domain goes to the edge of the search."""
        with np.errstate(all="ignore"):
            t = (theta - self.origin) / self.scale
            u = np.where(self.two_sided, np.arcsinh(t / 2), np.log(t / (1 - self.bounded * t)))
        return np.fmin(np.fmax(u, -REACH), REACH)


def padded(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Rows of different lengths as one array of at least one column, filled out with zeros."""
    table = np.zeros((len(rows), max(1, *map(len, rows))))
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table


@lru_cache(maxsize=256)
def _stacked(domains: tuple[tuple[Interval, ...], ...]) -> Coordinates:
    return Coordinates(
        *map(padded, zip(*(vars(Coordinates.of(own)).values() for own in domains), strict=True))
    )


@lru_cache(maxsize=256)
def ends(domains: tuple[Interval, ...]) -> np.ndarray:
    """Each parameter's value at u = -REACH and at u = REACH, as two rows; a closed end stands for itself."""
    columns = []
    for domain in domains:
        pair = Coordinates.of((domain,)).parameters(np.array([-REACH, REACH]))[0]
        for place, bound in zip(np.argsort(pair), (domain.lo, domain.hi), strict=True):
            if bound in domain.closed and bound not in domain.rounded:
                pair[place] = bound
        columns.append(pair)
    return np.reshape(columns, (-1, 2)).T
