"""That an expansion holds to a stated order, decided from the leading term of its remainder."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any

import sympy as sp
from flint import arb

from workbench.errors import DomainError, FormulaError, Undecided
from workbench.proof.decide import within
from workbench.proof.engine import candidates
from workbench.proof.engine.prover import Prover
from workbench.proof.engine.region import EVERYWHERE, Effort, Point, Region
from workbench.proof.engine.solver import ask
from workbench.proof.forms import Form
from workbench.proof.reading import Value
from workbench.proof.result import Check
from workbench.proof.setting import Setting, shown, symbol
from workbench.symbolic.local.series import Flat, Term, leading
from workbench.symbolic.numbers.balls import enclose, precision
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.implicit import Q
from workbench.symbolic.numbers.logic import SIGNS_OF, judged
from workbench.symbolic.numbers.normal import factorise
from workbench.symbolic.numbers.standard import Standardiser, vanishes
from workbench.symbolic.numbers.terms import branches, kinks, sign_is
from workbench.symbolic.signs.context import Context, PointContext
from workbench.symbolic.signs.points import truth_at
from workbench.symbolic.text.domain import Domain
from workbench.symbolic.text.printing import to_text
from workbench.symbolic.timelimit import clock, shortfall

_INFINITIES = {"oo": 1, "+oo": 1, "inf": 1, "-oo": -1, "-inf": -1}
_MAX_SPLITS = 5


class _Split(Undecided):
    """A sign that varies over the region."""


class _Signs(Context):
    """Signs that are proved for a whole region of the parameters."""

    def __init__(self, region: Region) -> None:
        self.region, self.standard = region, Standardiser(region.sign)
        self.signs: dict[sp.Expr, int] = {}

    def sign(self, expr: sp.Expr) -> int:
        if expr not in self.signs:
            self.signs[expr] = int(sp.sign(expr)) if expr.is_Rational else self._sign(expr)
        return self.signs[expr]

    def _sign(self, expr: sp.Expr) -> int:
        scale, factors = factorise(form := self.standard(expr))
        if vanishes(form):
            return 0
        return int(sp.sign(scale)) * math.prod(
            self._factor(self.standard.restore(f)) ** abs(n) for f, n in factors
        )

    def _factor(self, expr: sp.Expr) -> int:
        for sign, kind in ((1, sp.Gt), (-1, sp.Lt), (0, sp.Eq)):
            if Prover(depth=1, cut=False)(self.region, sign_is(kind, expr)) is not None:
                return sign
        raise _Split(expr)


@dataclass(frozen=True)
class _Germ:
    """A remainder in Q, which tends to 0 from above, and the order that it should have.

    It is claimed only for the parameters in ``scope``: those at which the domain has this side of the limit.
    """

    remainder: Value
    order: sp.Expr
    little_o: bool
    scope: sp.Basic

    def holds(self, context: Context, condition: sp.Basic) -> bool:
        """Whether a condition holds for all small Q."""

        def compare(atom: sp.Rel) -> bool:
            lead = leading(context, self.piece(context, atom.lhs - atom.rhs), sp.S.Zero, 1)
            return context.sign(lead.coefficient) in SIGNS_OF[atom.rel_op]

        return bool(judged(condition, compare))

    def piece(self, context: Context, expr: sp.Expr) -> sp.Expr:
        """The formula that applies for all small Q."""
        while found := kinks(expr):
            values = (
                value for value, when in branches(found[0]) if all(self.holds(context, c) for c in when)
            )
            expr = substitute(expr, {found[0]: next(values, sp.nan)})
        return expr

    def excess(self, context: Context) -> Term | None:
        """The leading term of the remainder, if it is too large; None if the expansion holds."""
        if not self.holds(context, self.remainder.guard):
            return Term(sp.nan, sp.S.Zero)
        try:
            term = leading(context, self.piece(context, self.remainder.expr), sp.S.Zero, 1)
        except Flat as flat:
            if flat.orders and all(context.sign(order - self.order) > 0 for order in flat.orders):
                return None
            raise
        if term.coefficient == 0:
            return None
        margin = context.sign(term.order - self.order) or -context.sign(term.logs)
        return None if margin >= self.little_o else term

    def at(self, point: Point) -> "_Germ":
        order, scope = (substitute(part, point) for part in (self.order, self.scope))
        return _Germ(self.remainder.at(point), order, self.little_o, scope)

    def confirms(self, term: Term) -> bool:
        """Whether, with the parameters fixed, the remainder at a tiny Q is close to its leading term."""
        if term.coefficient is sp.nan:
            return truth_at(self.remainder.guard, {Q: sp.Integer(2) ** -400}) is False
        with precision(400 * (int(abs(term.order)) + 12)):
            tiny = {Q: arb(2) ** -400}
            size = term.coefficient * Q**term.order * sp.log(1 / Q) ** term.logs
            return bool(abs(enclose(self.remainder.expr, tiny) / enclose(size, tiny) - 1) < 0.5)


@dataclass(frozen=True)
class Expansion(Form):
    """``function = expansion + O(t^order)`` as t = |variable - at| (or 1/|variable|) tends to 0.

    The variable approaches from each side that its domain has. With ``little_o`` the remainder is o(t^order).
    """

    function: Any
    expansion: Any
    variable: Any
    at: Any
    order: Any
    little_o: bool = False

    def __str__(self) -> str:
        v, at = self.variable, shown(self.at)
        small = f"(1/{v})" if at in _INFINITIES else str(v) if at == "0" else f"abs({v} - {at})"
        order = shown(self.order)
        error = f"{'o' if self.little_o else 'O'}({small}^{order if order.isalnum() else f'({order})'})"
        return f"{shown(self.function)} = {shown(self.expansion)} + {error} as {v} -> {at}"

    def _check(self, setting: Setting) -> Check:
        v = symbol(self.variable)
        function, expansion, order = map(setting.words.value, (self.function, self.expansion, self.order))
        remainder = Value(
            function.expr - expansion.expr, sp.And(function.guard, expansion.guard, order.guard)
        )
        setting.declare(*remainder, order.expr, besides=[v])
        if setting.given.has(v) or order.expr.has(v):
            raise FormulaError(f"the order and the assumptions cannot hold {v}; its domain gives the side")
        limit, paths = self._approaches(setting, v)
        germs = [_Germ(remainder.at({v: path}), order.expr, self.little_o, paths[path]) for path in paths]
        box = {s: domain for s, domain in setting.box.items() if s != v}
        effort = Effort(3, clock() + setting.seconds / 2)
        region = Region([setting.given, *(d.condition(s) for s, d in box.items())], effort)
        failing: list[Region] = []
        with shortfall() as short:
            is_proved = within(
                setting.seconds / 2, lambda: all(_proves(g, region.given(g.scope), failing) for g in germs)
            )
        points = chain(
            candidates.ordinary(box, 100), _points_of([*failing, region], list(box)), candidates.extreme(box)
        )
        allowed = sp.And(*region.facts, sp.Or(*paths.values()))
        inside = (point for point in points if truth_at(allowed, point))
        trials: list[bool] = []
        exception = within(
            setting.seconds / 2, partial(_exception, germs, islice(inside, 1 if is_proved else 300), trials)
        )
        if exception:
            point, term = exception
            limit = substitute(limit, point)
            values = {s.name: value for s, value in point.items()} | {v.name: limit}
            return Check("refuted", _describe(term, v, limit), "series and interval arithmetic", values)
        if is_proved and trials:
            return Check("proved", "by the leading term of the remainder's series", "series")
        if trials and all(trials):
            return Check(
                "numeric",
                "held at every value of the parameters tried; this is evidence, not a proof",
                out_of_time=bool(short),
            )
        return Check(
            "undecided",
            "found no leading term of the remainder, or no parameters that are allowed",
            out_of_time=bool(short),
        )

    def _approaches(self, setting: Setting, v: sp.Symbol) -> tuple[sp.Expr, dict[sp.Expr, sp.Basic]]:
        """The limit; and for each side, the variable in terms of Q, with the parameters that have that side."""
        domain = setting.box.get(v, EVERYWHERE)
        if direction := _INFINITIES.get(shown(self.at)):
            limit = direction * sp.oo
            sides = {direction / Q: sp.S(limit in (domain.lo, domain.hi))}
        else:
            limit, guard = setting.words.value(self.at)
            setting.declare(limit, guard)
            above, below = (
                Domain(domain.lo, domain.hi, False, True),
                Domain(domain.lo, domain.hi, True, False),
            )
            sides = {limit + Q: guard & above.condition(limit), limit - Q: guard & below.condition(limit)}
        paths = {path: scope for path, scope in sides.items() if scope is not sp.false}
        if not paths or limit.has(v):
            raise DomainError(
                f"{v} cannot tend to {shown(self.at)} within its domain {domain}; widen the domain"
            )
        return limit, paths


def _proves(germ: _Germ, region: Region, failing: list[Region], splits: int = 0) -> bool:
    """Whether the expansion holds on the region, which is split wherever a sign that matters varies."""
    if region.is_empty():
        return True
    if values := region.solved():
        germ, whole, region = germ.at(values), region, region.at(values)
        if not (answer := _proves(germ, region, [], splits)):
            failing.append(whole)
        return answer
    try:
        if germ.excess(_Signs(region)) is None:
            return True
    except _Split as split:
        cases = (region.given(sign_is(kind, split.args[0])) for kind in (sp.Gt, sp.Lt, sp.Eq))
        return splits < _MAX_SPLITS and all(_proves(germ, c, failing, splits + 1) for c in cases)
    except Undecided:
        pass
    failing.append(region)
    return False


def _points_of(regions: list[Region], symbols: list[sp.Symbol]) -> Iterator[Point]:
    for region in regions:
        if (point := ask(region.facts, 1, symbols).point) and all(x.is_Rational for x in point.values()):
            yield point


def _exception(germs: list[_Germ], points: Iterator[Point], trials: list[bool]) -> tuple[Point, Term] | None:
    """Parameters at which the remainder is too large. ``trials`` records whether each other point was settled."""
    for point in points:
        for germ in (germ.at(point) for germ in germs if truth_at(germ.scope, point)):
            context = PointContext({})
            try:
                term = germ.excess(context)
                if term and context.evidence != "numeric" and germ.confirms(term):
                    return point, term
                trials.append(term is None)
            except Undecided:
                trials.append(False)
    return None


def _describe(term: Term, v: sp.Symbol, limit: sp.Expr) -> str:
    if term.coefficient is sp.nan:
        return "undefined at every point close to the limit, on one side"
    d = sp.sign(limit) / v if limit.is_infinite else sp.Abs(v - limit, evaluate=False)
    size = term.coefficient * Q**term.order * sp.log(1 / Q) ** term.logs
    text = to_text((size.evalf(6) if len(str(size)) > 40 else size).xreplace({Q: sp.Symbol("d")}))
    return f"the remainder is about {text}, with d = {to_text(d)}"
