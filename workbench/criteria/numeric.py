"""The last resort when algebra and intervals fail: a verdict from floating point, or none.

A grid cannot tell a tangent from a near miss, so only two clear cases get a class: a corner well outside the
limit set, and a tip with settled slopes that is by far the only contact.
"""

from dataclasses import replace

import numpy as np
import sympy as sp

from workbench.criteria.analysis import INDEPENDENT, Analysis, from_contacts
from workbench.criteria.contacts import PROFILES, Contact, Side, join
from workbench.criteria.density import UNIFORM, Weighting
from workbench.gauges.brute import TOLERANCE, numeric_minimum
from workbench.gauges.formula import X, Y
from workbench.gauges.gauge import Gauge
from workbench.gauges.homogeneity import ball_at
from workbench.gauges.supremum import refuse_if_disproved
from workbench.symbolic.codegen.lambdify import lambdify
from workbench.symbolic.numbers.implicit import Argmin, Q
from workbench.symbolic.signs.context import PointContext

_CLEAR = 1e-5  # how far above 1 a value must be to count as no contact
_STEPS = np.array([1e-4, 1e-5, 1e-6])
_UNCLEAR = "neither algebra nor interval arithmetic settled the contacts in time, and a grid cannot"
_UNDECIDED = Analysis((), None, None, sp.nan, sp.nan, _UNCLEAR)


def _rounded(number: sp.Expr) -> sp.Expr:
    """A float, so that an estimate does not pass for an exact value."""
    return number if number in (0, 1) else number.evalf(6)


def _corner(gauge: Gauge) -> float:
    """g(1, 1), by balls where they apply: in floats an overflow or a 0/0 there can pass for a blunt corner."""
    for y in (sp.S.One, 1 - sp.Rational(1, 10**300)):
        ball = ball_at(gauge.family.formula.expr, gauge.assigned | {X: sp.S.One, Y: y})
        if ball is None:
            return float(gauge(1, 1))
        if ball.rad() < 1e-20:
            return float(ball)
    return np.nan


def _tip_side(profile: np.ndarray, near_tip: np.ndarray) -> Side | None:
    slopes = (near_tip - 1) / _STEPS
    if not (profile.min() > 1 + _CLEAR and 1e-2 < slopes[-1] < np.inf) or np.ptp(slopes) > 1e-2 * slopes[-1]:
        return None
    return Side(-1, "sharp", sp.Rational(f"{(10 * slopes[-1] - slopes[-2]) / 9:.8g}"), sp.S.One)


def analyse_numerically(gauge: Gauge, weighting: Weighting) -> Analysis:
    """An analysis that rests on grids alone."""
    family, values = gauge.family, gauge.assigned
    halves = family.formula.halves
    corner = _corner(gauge)
    if not np.isfinite(corner):
        return _UNDECIDED
    minima = (min(numeric_minimum(family, k, [values])[0], corner) for k in halves)
    if not family.normalised and any(abs(least - 1) > TOLERANCE for least in minima):
        refuse_if_disproved(family, values)
        return _UNDECIDED
    if corner > 1 + _CLEAR:
        eta = 1 / min(numeric_minimum(family, k / Q, [values])[0] for k in halves)
        argmin = lambdify(Argmin.of(halves[0], 0, 1), list(values), (), family.formula.definitions)
        grid = np.linspace(0, 1, 100_001)
        alpha = max([float(argmin(*map(float, values.values()))), *grid[gauge(1, grid) < 1 + 1e-13]])
        return Analysis((), "blunt", INDEPENDENT, sp.Float(eta, 8), sp.Float(alpha, 5))
    q = np.concatenate([np.linspace(0, 0.99, 20_000), 1 - _STEPS])
    sides = [_tip_side(k[: -len(_STEPS)], k[-len(_STEPS) :]) for k in (gauge(1, q), gauge(q, 1))]
    if None in sides or weighting != UNIFORM or not abs(corner - 1) < 1e-13:
        return _UNDECIDED
    one = sp.S.One
    contacts = join(
        [[Contact(name, one, one, side, None)] for name, side in zip(PROFILES, sides, strict=True)]
    )
    found = from_contacts(PointContext({}), contacts, weighting, one)
    assert found.tail is not None
    tail = replace(
        found.tail, **{name: _rounded(getattr(found.tail, name)) for name in ("chi", "lower", "upper")}
    )
    return replace(found, tail=tail, contacts=tuple(contact.map(_rounded) for contact in contacts))
