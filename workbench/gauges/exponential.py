"""The exponential mixture of section 4.2: the gauge of gamma*S + V, for any gamma > 0.

On the side x <= y, put z = (x - gamma s)/(y - gamma s) in (4.4). The objective becomes

    x/gamma + (y - x) psi(z),   psi(z) = (k~(z) - z/gamma)/(1 - z),   0 <= z <= x/y,

and psi' has the sign of gamma*phi(z) - 1, with phi = k~ + (1 - z) k~' as in the paper's appendix. For a convex
gauge phi never decreases, so psi has one last minimiser z0 = x0/y0, which is the tangent point.
"""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from workbench.algebra.chart import chart, derivative
from workbench.algebra.context import Context, Evidence, weakest
from workbench.algebra.exact import extremum, piecewise
from workbench.algebra.implicit import Minimum, Q
from workbench.algebra.pieces import Piece, split
from workbench.algebra.timelimit import attempt
from workbench.gauges.family import POSITIVE, Family
from workbench.gauges.formula import HIGH, LOW, Formula, X, Y
from workbench.gauges.gauge import Gauge
from workbench.gauges.parts import apart, construct
from workbench.gauges.rescale import SECONDS, Minimiser, derive_minimiser, profile_at
from workbench.gauges.supremum import require_scaled

GAMMA = sp.Symbol("gamma")
STRETCH = extremum(sp.Max, [GAMMA, sp.S.One])  # the second line of (4.4) is the first at (gamma x, gamma y)


@dataclass(frozen=True)
class Exponential:
    """The ``origin`` of an exponential mixture. ``obstacle`` says why it has no explicit form, if it has none."""

    base: Family
    obstacle: str | None
    renamed: tuple[str, ...]


def phi(k: sp.Expr) -> sp.Expr:
    """The sum of the two partial derivatives of the gauge at (q, 1)."""
    return k + (1 - Q) * derivative(k)


def tangent(context: Context, k: sp.Expr, gamma: sp.Expr = GAMMA) -> tuple[Minimiser, Piece]:
    """The last z at which gamma*phi(z) <= 1, or 0 if there is none, and the piece of k that it lies on."""
    pieces = split(context, k)
    for piece in pieces:
        signs = chart(context, gamma * phi(piece.expr) - 1, piece.lo, piece.hi, rising=True)
        for i, (lo, _, sign) in enumerate(signs):
            if sign > 0:
                return Minimiser(lo, i > 0), piece
    return Minimiser(sp.S.One, False), pieces[-1]


def _explicit(base: Family) -> tuple[Formula, Evidence]:
    """Proposition 3: gv outside the cone of the two tangent points, and the tangent line inside it."""
    z0, slope, formula = sp.Dummy("z_0"), sp.Dummy("m"), base.formula
    domains = {**base.open_domains, GAMMA: POSITIVE}
    value, evidence = derive_minimiser(lambda context: tangent(context, base.open_halves[1])[0], domains)
    outside = sp.Le(LOW, z0 * HIGH, evaluate=False)
    body = STRETCH * piecewise([(formula.body, outside), (LOW / GAMMA + slope * (HIGH - LOW), sp.true)])
    psi = (profile_at(base, z0) - z0 / GAMMA) / (1 - z0)
    definitions = (
        (z0, value),
        (slope, piecewise([(psi, sp.Lt(z0, 1, evaluate=False)), (sp.S.One, sp.true)])),
    )
    return Formula(body, formula.definitions + definitions, formula.scales), evidence


def _minimised(base: Family) -> Formula:
    """(4.4) itself, as the running minimum of psi on each side of the diagonal."""
    formula = base.formula
    below, above = (Minimum.of((k - Q / GAMMA) / (1 - Q), 0, LOW / HIGH) for k in formula.halves)
    least = below if below == above else piecewise([(below, sp.Ge(X, Y, evaluate=False)), (above, sp.true)])
    body = STRETCH * extremum(sp.Min, [formula.body, LOW / GAMMA + (HIGH - LOW) * least])
    return Formula(body, formula.definitions, formula.scales)


@lru_cache(maxsize=128)
def _exponential(gauge: Gauge) -> Family:
    require_scaled(gauge)
    (base,), renamed = apart([gauge], GAMMA.name)
    lacks = [word for word, has in (("convex", base.is_convex), ("symmetric", base.is_symmetric)) if not has]
    found = None if lacks else attempt(SECONDS, lambda: _explicit(base), None)
    obstacle = None
    if found is None:
        obstacle = f"g_V is not {' or '.join(lacks)} (or could not be proved so) for all its parameters"
        obstacle = obstacle if lacks else "the tangent point could not be derived in time"
    formula, evidence = found or (_minimised(base), base.evidence)
    facts = frozenset({"convex", "symmetric"} - set(lacks))
    domains, origin = {**base.domains, GAMMA: POSITIVE}, Exponential(base, obstacle, renamed)
    return Family(formula, domains, True, True, facts, weakest(base.evidence, evidence), origin)


def exponential_mixture(gv: Gauge) -> Gauge:
    """The gauge (4.4) of gamma*S + V, where V has the gauge ``gv``, for gamma in (0, oo).

    For a convex symmetric ``gv`` the tangent point gives it explicitly. For any other it is the minimisation
    itself, as its display and its derivation say. A parameter of ``gv`` named gamma becomes gamma_1.
    """
    return construct("exponential_mixture", _exponential, gv)
