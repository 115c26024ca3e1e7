"""Beta, lambda and tau from floating point, where the algebra falls short."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from workbench.criteria.numeric import MARGIN, Half
from workbench.criteria.survey import dips
from workbench.symbolic.nodes import Q

Floats = NDArray[np.float64]
#: Rows (q, value, ratio): a ``Mark`` in floats.
Table = Floats

_RISES = np.geomspace(1e-7, 1e-11, 5)
_STEPS = np.geomspace(1e-300, 1e-1, 1200)
_ROUNDING = 1 + 1e-15  # so that a mark is not lost because omega had to be turned into q


def least(marks: Table, k: Floats, q: Floats, onwards: bool) -> Floats:
    """1/tau(q) or, ``onwards``, lambda/omega at (1 - omega)/omega = q, given the values of ``k`` at q."""
    at, value, ratio = marks.T[:, :, None]
    before, after = at <= q * _ROUNDING, at * _ROUNDING >= q
    reached = np.where(ratio, before, after) if onwards else before & (ratio == 0)
    candidates = np.where(reached, np.where(ratio, q * value, value), np.inf)
    return np.maximum(np.minimum(k, candidates.min(axis=0, initial=np.inf)), 1)


class Estimated:
    """One profile by its dips, and by the ``contacts`` that are known, which a grid could miss."""

    def __init__(self, own: Half, other: Half, contacts: Sequence[float]) -> None:
        self.own, self.other, self.contacts = own, other, contacts

    @cached_property
    def _across(self) -> float:
        return self.other.least_ratio()

    @cached_property
    def last_contact(self) -> float:
        return self.own.last_contact()

    @cached_property
    def marks(self) -> Table:
        """Every dip of k and of k/q. Their values are NaN unless the least k is 1."""
        rows = [(q, value, 0) for q, value in zip(*dips(self.own.floats), strict=True)]
        rows += [(q, 1, 0) for q in self.contacts]
        scaled = abs(min(value for _, value, _ in rows) - 1) < 1e-5
        rows += [(q, value / q, 1) for q, value, _ in rows if q > 1e-300]
        rows += [(q, value, 1) for q, value in zip(*dips(lambda q: self.own.floats(q) / q), strict=True)]
        return np.array(rows) * [1, 1 if scaled else np.nan, 1]

    def least(self, q: Floats, onwards: bool) -> Floats:
        """As ``least``, and NaN wherever a dip that matters may have been missed."""
        found = least(self.marks, self.own.floats(q), q, onwards)
        found = np.minimum(found, max(self._across, 1)) if onwards else found
        return np.where([self._is_safe(t, v, onwards) for t, v in zip(q, found, strict=True)], found, np.nan)

    def _is_safe(self, q: float, value: float, onwards: bool) -> bool:
        level, exceeds = value * (1 - MARGIN), self.own.exceeds
        if not level > 1:
            return True
        if onwards:
            return bool(q and exceeds(level, q) and exceeds(level / q, q / level, Q, hi=q))
        return bool(not q or exceeds(level, hi=q))

    def beta(self, alpha: float) -> sp.Expr | None:
        """Where k has risen by e lies a multiple of e**(1 - beta) beyond alpha. None unless that power settles."""
        if np.isnan(alpha):
            return None
        points = alpha + _STEPS
        high = self.own.floats(points) > 1 + _RISES[:, None]
        first = high.shape[1] - (~high[:, ::-1]).argmax(axis=1)
        if high[:, 0].any() or not high[:, -1].all():
            return None
        lo, hi = points[first - 1], points[first]
        for _ in range(50):
            middle = (lo + hi) / 2
            above = self.own.floats(middle) > 1 + _RISES
            lo, hi = np.where(above, lo, middle), np.where(above, middle, hi)
        gaps = -np.diff(hi)
        if not (gaps > 1e-13 * hi[0]).all():
            return None
        betas = 1 - np.diff(np.log(gaps)) / np.log(_RISES[1] / _RISES[0])
        return sp.Float(round(betas[-1], 2), 2) if np.ptp(betas) < 2e-3 else None
