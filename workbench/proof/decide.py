"""From a statement that has been read to its status: look for a counterexample, then a proof, then harder."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import sympy as sp
from flint import arb
from sympy.polys.polyerrors import BasePolynomialError

from workbench.proof.engine.candidates import Box
from workbench.proof.engine.extremes import Descent
from workbench.proof.engine.prover import Prover
from workbench.proof.engine.region import Effort, Point, Region
from workbench.proof.engine.search import Search
from workbench.proof.result import Check
from workbench.symbolic.numbers.balls import Enclosures, balls_at, precision
from workbench.symbolic.numbers.defined import Truth
from workbench.symbolic.numbers.logic import negate
from workbench.symbolic.signs.points import truth_at
from workbench.symbolic.timelimit import attempt, clock, shortfall

T = TypeVar("T")
_ROUNDS = ((1, 2), (3, 4), (10, 6), (30, 8))  # the effort, and the depth of differentiation
_ORDER = {"algebra": 1, "z3": 2, "monotonicity": 3, "convexity": 3, "interval arithmetic": 4}
_ENOUGH_POINTS = 8
_HASTY = 0.15  # the effort of a search that asks z3 many questions, and needs answers only to the easy ones


def within(seconds: float, step: Callable[[], T]) -> T | None:
    """``step()``, or None if it runs out of time or meets a term that SymPy cannot handle."""
    try:
        return attempt(seconds, step, None)
    except (ArithmeticError, TypeError, ValueError, NotImplementedError, BasePolynomialError):
        return None


def decide(
    claim: Truth,
    given: sp.Basic,
    box: Box,
    seconds: float,
    hints: Sequence[tuple[sp.Symbol, sp.Expr]] = (),
    prove: bool = True,
    may_be_empty: bool = False,
) -> Check:
    """The status of ``claim`` on the points of ``box`` at which ``given`` holds.

    If there are none, nothing is claimed; but one case among several ``may_be_empty``.
    """
    search, effort, end = Search(claim.holds, given, box), Effort(), clock() + seconds
    rounds = list(_ROUNDS) if prove else []

    def proof(most: int) -> frozenset[str] | None:
        """Go on with the search for a proof. What an interrupted round has proved is remembered."""
        while rounds and rounds[0][0] <= most:
            (effort.level, depth), effort.cut_short = rounds[0], False
            methods = Prover(depth, hints)(Region([search.given], effort), claim.holds)
            del rounds[: 1 if effort.cut_short else None]
            if methods is not None:
                return methods
        return None

    def descent() -> frozenset[str] | None:
        effort.level = _HASTY
        return Descent(2, hints, cut=False)(Region([search.given], effort), claim.holds)

    within(0.1 * seconds, search.glance)
    if not search.is_inhabited:
        within(0.1 * seconds, lambda: search.asks_z3(seconds / 10, exception=False) or search.scours())
    if not search.is_inhabited:
        if within(0.3 * seconds, lambda: _is_empty(search.given, box, Effort(3, end))):
            reason = "no point of the domains satisfies the assumptions, so nothing is claimed"
            return proved(frozenset({"z3"})) if may_be_empty else Check("undecided", reason)
        within(0.3 * seconds, search.scours)
    methods, late = None, False
    stages: list[tuple[float, Callable[[], object]]] = [
        (0.1, lambda: proof(1)),
        (0.1, lambda: search.asks_z3(seconds / 20)),
        (0.15, search.scours),
        (0.4 * min(1, (10 / seconds) ** 0.5), descent),
        (0.1, search.descends),
        (1.0, lambda: proof(_ROUNDS[-1][0])),
    ]
    for share, stage in stages if prove else [(0.5, partial(search.scours, thorough=False))]:
        if search.counterexample is not None or methods is not None:
            break
        limit = min(share * seconds, max(end - clock(), seconds / 20))
        effort.until = clock() + limit
        with shortfall() as short:
            outcome = within(limit, stage)
        late = prove and bool(short)  # in the end, of the last stage: the longest search for a proof
        methods = outcome if isinstance(outcome, frozenset) else None
    if search.counterexample is not None:
        within(0.05 * seconds, search.simplifies)
        return _refuted(claim, search.counterexample)
    if methods is not None and (search.is_inhabited or may_be_empty):
        return proved(methods)
    if not search.is_inhabited:
        return Check(
            "undecided", "found no point of the domains that satisfies the assumptions", out_of_time=late
        )
    if search.held >= _ENOUGH_POINTS or (search.held and not search.unsettled and not box):
        return Check(
            "numeric",
            "held at every point tried, to 50 digits; this is evidence, not a proof",
            out_of_time=late,
        )
    return Check(
        "undecided",
        f"found neither a proof nor a counterexample, with a limit of {seconds:g} s",
        out_of_time=late,
    )


def proved(methods: frozenset[str]) -> Check:
    """The answer for a proof by these methods."""
    *others, last = sorted(methods, key=lambda name: (_ORDER.get(name, 0), name)) or ["algebra"]
    method = f"{', '.join(others)} and {last}" if others else last
    return Check("proved", f"by {method}", method)


def _is_empty(given: sp.Basic, box: Box, effort: Effort) -> bool:
    bounds = Region([domain.condition(v) for v, domain in box.items()], effort)
    return bounds.given(given).is_empty() or Prover(2)(bounds, negate(given)) is not None


def _refuted(claim: Truth, point: Point) -> Check:
    is_false = within(2, lambda: truth_at(claim.fails, point))
    with precision(4096):
        by_balls = within(1, lambda: balls_at(point).truth(claim.holds)) is False
    method = "interval arithmetic" if by_balls else "exact arithmetic"
    reason = f"false there (by {method})"
    if is_false is False:
        reason = "undefined there (a division by zero, or no real value); leave such points out of the domain"
    elif sides := within(1, lambda: _sides(claim.holds, point)):
        reason = f"{sides} (by {method})"
    return Check("refuted", reason, method, {v.name: value for v, value in point.items()})


def _sides(goal: sp.Basic, point: Point) -> str | None:
    """The comparison that fails, in numbers."""
    for atom in sp.And.make_args(goal):
        if atom.is_Relational and truth_at(atom, point) is False:
            with precision(4096):
                return in_numbers(atom, balls_at(point))
    return None


def in_numbers(atom: sp.Rel, balls: Enclosures) -> str | None:
    """Why a comparison fails, if its sides can be evaluated."""
    left, right = balls(atom.lhs), balls(atom.rhs)
    if not (gap := abs(left - right)).is_finite():
        return None
    if not gap > 0:
        return None if isinstance(atom, sp.Eq | sp.Le | sp.Ge) else "the two sides are equal"
    one, other = (digits(side) for side in (left, right))
    return f"the sides are {one} and {other}" if one != other else f"the sides differ by {digits(gap)}"


def digits(ball: arb) -> str:
    """A number for a sentence."""
    return (
        "0"
        if ball.contains(0)
        else f"{float(ball):.6g}"
        if 1e-300 < abs(ball) < 1e300
        else ball.str(3, radius=False)
    )
