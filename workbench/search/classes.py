"""Tell AD from AI at many parameter values at once, to find where the exact class need be asked for."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from workbench.search.coordinates import REACH, Coordinates, ends
from workbench.search.numeric import AtAngles, NumericGauge

_Q = np.concatenate([np.linspace(0, 0.96, 25), 1 - np.geomspace(0.02, 1e-5, 6), [1]])
_NUDGES = np.array([-0.1, -0.01, -0.001, 0.001, 0.01, 0.1])  # in the search's coordinates


@lru_cache(maxsize=64)
def _probe(family: NumericGauge) -> tuple[AtAngles, np.ndarray, np.ndarray]:
    """The family on a grid of angles that ends at 1/2, max(w, 1 - w) there, and the clearance of a corner."""
    w = _Q / (1 + _Q)
    if not family.symmetric:
        w = np.concatenate([1 - w, w])
    side = np.maximum(w, 1 - w)
    return family.on(w), side, 1e-4 * np.abs(1 - 2 * w) / side - 1e-12


def plain_classes(family: NumericGauge, theta: np.ndarray) -> np.ndarray:
    """For each row of parameters, "AI" or "AD" where a glance at the limit set suggests it, and "" elsewhere.

    A set that misses (1, 1) is AI. One that has a corner there and keeps off the rest of the square's edge
    is AD. This is read off a grid, so no verdict is ever reported from it.
    """
    function, side, clearance = _probe(family)
    above = function.values(theta) / side - 1
    pointy = (above > clearance).all(axis=1) & (above[:, -1] < 1e-12)
    return np.where(above[:, -1] > 1e-9, "AI", np.where(pointy, "AD", ""))


def neighbours(family: NumericGauge, theta: np.ndarray) -> np.ndarray:
    """``theta`` with one parameter nudged, drawn in from an end of its domain, or moved to the nearer end."""
    chart, (first, last) = Coordinates.of(family.domains), ends(family.domains)
    u = chart.locate(theta)
    nudged = chart.parameters(np.vstack([(u + _NUDGES[:, None]).clip(-REACH, REACH), u.clip(-7, 7)]))[0]
    moved = np.vstack([nudged, np.where(u > 0, last, first)])
    return np.where(np.eye(len(u), dtype=bool), moved[:, None], theta).reshape(-1, len(u))
