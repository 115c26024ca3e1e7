"""Tell AD from AI at many parameter values at once, to find where ``classify`` need be asked."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from workbench.criteria.classify import classify

if TYPE_CHECKING:
    from workbench.gauges.gauge import Gauge

_Q = np.concatenate([np.linspace(0, 0.96, 25), 1 - np.geomspace(0.02, 1e-5, 6), [1]])
_ANGLES = np.concatenate([_Q, np.ones(len(_Q))]) / (1 + np.tile(_Q, 2))
_CLEARANCE = 1e-4 * (1 - np.tile(_Q, 2)) - 1e-12


def plain_classes(family: Gauge, theta: np.ndarray) -> np.ndarray:
    """For each row of parameters, "AI" or "AD" where a glance at the limit set suggests it, and "" elsewhere.

    A set that misses (1, 1) is AI. One that has a corner there and keeps off the rest of the square's edge
    is AD. This is read off a grid, so no verdict is ever reported from it.
    """
    with np.errstate(all="ignore"):
        above = family.compiled.on(_ANGLES).values(theta) / np.maximum(_ANGLES, 1 - _ANGLES) - 1
    pointy = (above > _CLEARANCE).all(axis=1) & (above[:, -1] < 1e-12)
    return np.where(above[:, -1] > 1e-9, "AI", np.where(pointy, "AD", ""))


def exact_class(family: Gauge, theta: np.ndarray) -> str | None:
    """The dependence class that ``classify`` gives one row of parameters."""
    return classify(family.at(dict(zip(family.parameters, theta.tolist(), strict=True)))).dependence
