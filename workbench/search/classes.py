"""Tell AD from AI at many parameter values at once, to find where ``classify`` need be asked."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from workbench.criteria.classify import classify
from workbench.search.atlas import atlas
from workbench.search.coordinates import REACH

if TYPE_CHECKING:
    from workbench.gauges.compiled import OnPoints
    from workbench.gauges.gauge import Gauge

_Q = np.concatenate([np.linspace(0, 0.96, 25), 1 - np.geomspace(0.02, 1e-5, 6), [1]])
_NUDGES = np.array([-0.1, -0.01, -0.001, 0.001, 0.01, 0.1])  # in the search's coordinates


@lru_cache(maxsize=64)
def _probe(family: Gauge) -> tuple[OnPoints, np.ndarray, np.ndarray]:
    """The family on a grid of angles that ends at 1/2, max(w, 1 - w) there, and the clearance of a corner."""
    w = _Q / (1 + _Q)
    if not atlas(family).symmetric:
        w = np.concatenate([1 - w, w])
    side = np.maximum(w, 1 - w)
    return family.compiled.on(w), side, 1e-4 * np.abs(1 - 2 * w) / side - 1e-12


def plain_classes(family: Gauge, theta: np.ndarray) -> np.ndarray:
    """For each row of parameters, "AI" or "AD" where a glance at the limit set suggests it, and "" elsewhere.

    A set that misses (1, 1) is AI. One that has a corner there and keeps off the rest of the square's edge
    is AD. This is read off a grid, so no verdict is ever reported from it.
    """
    function, side, clearance = _probe(family)
    above = function.values(theta) / side - 1
    pointy = (above > clearance).all(axis=1) & (above[:, -1] < 1e-12)
    return np.where(above[:, -1] > 1e-9, "AI", np.where(pointy, "AD", ""))


def exact_class(family: Gauge, theta: np.ndarray) -> str | None:
    """The dependence class that ``classify`` gives one row of parameters."""
    return classify(family.at(dict(zip(family.parameters, theta.tolist(), strict=True)))).dependence


def neighbours(family: Gauge, theta: np.ndarray) -> np.ndarray:
    """``theta`` with one parameter nudged, drawn in from an end of its domain, or moved to the nearer end."""
    chart = atlas(family)
    u = chart.coordinates.locate(theta)
    nudged = chart.coordinates.parameters(
        np.vstack([(u + _NUDGES[:, None]).clip(-REACH, REACH), u.clip(-7, 7)])
    )[0]
    moved = np.vstack([nudged, np.where(u > 0, chart.ends[1], chart.ends[0])])
    return np.where(np.eye(len(u), dtype=bool), moved[:, None], theta).reshape(-1, len(u))
