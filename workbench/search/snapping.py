"""The last step of a fit: put parameters exactly on the ends and kinks that the search only approaches.

The verdict is discontinuous there. A max-min gauge at theta = 0.99999 is AD, and at its optimum, theta = 1,
AI.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from workbench.models.likelihood import Likelihood
from workbench.search.coordinates import REACH, Coordinates, ends
from workbench.search.numeric import AtAngles, Interval

_NEAR_AN_END = 4.0  # in the search's coordinates: within about 2% of it
_COST_OF_AN_END = 1e-5  # what moving a parameter to its end may add to the nll


def _rounded(theta: np.ndarray, stretch: np.ndarray) -> list[float]:
    """Short decimals, which exact arithmetic is quick on, within a millionth of the distance to an end."""
    pairs = zip(theta.tolist(), np.abs(stretch).tolist(), strict=True)
    return [round(value, 6 - math.floor(math.log10(room))) if room else value for value, room in pairs]


def _candidates(domains: tuple[Interval, ...], u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of parameters, the search's own first, and how much worse than the best each may be."""
    chart = Coordinates.of(domains)
    theta, stretch = chart.parameters(u)
    choices: list[list[tuple[float, float]]] = []
    for i, value in enumerate(_rounded(theta, stretch)):
        options = [(value, 0.0)]
        if abs(u[i]) > _NEAR_AN_END:
            options.append((ends(domains)[int(u[i] > 0), i], _COST_OF_AN_END))
        elif 0 < abs(round(value, 2) - value) < 0.005 * abs(stretch[i]):
            options.append((round(value, 2), 1e-9))
        choices.append(options if len(choices) < 8 else options[:1])
    rows = [[value for value, _ in choice] for choice in product(*choices)]
    allowance = [sum(cost for _, cost in choice) for choice in product(*choices)]
    outer = np.abs(u) > _NEAR_AN_END
    if outer.sum() > 1:  # parameters may reach their ends only together, at a fixed ratio
        pushed = u + np.sign(u) * outer * (REACH - np.abs(u).max())
        rows.append(_rounded(*chart.parameters(pushed)))
        allowance.append(_COST_OF_AN_END / 2)
    return np.array(rows, dtype=float), np.array(allowance)


def snap(
    likelihood: Likelihood,
    function: AtAngles,
    domains: tuple[Interval, ...],
    u: np.ndarray,
    shape: float,
    free_shape: bool,
) -> tuple[np.ndarray, float, float]:
    """The final parameters near ``u``, their shape, and their nll, computed without the table."""
    theta, allowance = _candidates(domains, u)
    rate = function.values(theta)
    if not (rate > 0).all(axis=1).any():  # rounding has crossed the edge of the members that are gauges
        theta = Coordinates.of(domains).parameters(u[None])[0]
        rate = function.values(theta)
    if len(theta) == 1:
        return theta[0], float(shape), likelihood.exact(rate[0], shape)
    shapes, values = likelihood.profile(rate, np.full(len(theta), shape), int(free_shape))
    best = (values - allowance).argmin()
    return theta[best], float(shapes[best]), likelihood.exact(rate[best], shapes[best])
