"""The value of an integral: cut the range where the integrand is not smooth, and take each piece in turn."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import sympy as sp

from workbench.errors import Undecided
from workbench.proof.calculus.antiderivatives import antiderivative, proposed_by_sympy
from workbench.proof.calculus.ends import at_end, divergence
from workbench.proof.calculus.quadrature import enclosure
from workbench.proof.calculus.terms import Area, Binder, parameters
from workbench.proof.calculus.transforms import transform
from workbench.proof.calculus.values import NoValue, Over
from workbench.proof.engine.candidates import zeros
from workbench.proof.engine.inverse import solutions
from workbench.proof.engine.prover import Prover
from workbench.symbolic.functions.calls import Phi, pbeta, pgamma
from workbench.symbolic.limits.germs import INFINITE
from workbench.symbolic.limits.scale import Split
from workbench.symbolic.numbers.defined import defined
from workbench.symbolic.numbers.derivative import derivative
from workbench.symbolic.numbers.terms import sign_is
from workbench.symbolic.text.domain import Domain
from workbench.symbolic.text.printing import to_text

T = TypeVar("T")
_MAX_CUTS = 8  # one within another
_ENDLESS = (*INFINITE, sp.nan)
_KERNELS = {pgamma: "the gamma integral", pbeta: "the beta integral", Phi: "the Gaussian integral"}


def in_pieces(
    compute: Callable[[Over, sp.Expr, sp.Expr], T],
    x: sp.Symbol,
    lo: sp.Expr,
    hi: sp.Expr,
    over: Over,
    cuts: int = 0,
) -> list[T]:
    """``compute(inside, lo, hi)`` for each piece of a range, which is cut wherever it needs a sign that changes."""
    try:
        return [compute(over.between(x, lo, hi), lo, hi)]
    except Split as split:
        if x not in split.expr.free_symbols:
            raise
        changing = split.expr
    for root in _zeros(changing, x, lo, hi) if cuts < _MAX_CUTS else ():
        try:
            cut = over.value(root)
        except NoValue:
            continue
        if over.order(lo, cut) < 0 and over.order(cut, hi) < 0:
            halves = ((lo, cut), (cut, hi))
            return [part for ends in halves for part in in_pieces(compute, x, *ends, over, cuts + 1)]
    raise Undecided(f"could not tell where {to_text(changing)} changes sign")


def _zeros(expr: sp.Expr, x: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> Iterator[sp.Expr]:
    """Places to cut at: in closed form, or else, between numbers, as roots."""
    if lo.free_symbols or hi.free_symbols:
        yield from solutions(expr, x)
    else:
        yield from solutions(expr, x, Domain(lo, hi).typical)
        yield from zeros(expr, x, Domain(lo, hi))


def smooth_value(body: sp.Expr, x: sp.Symbol, inside: Over) -> sp.Expr:
    """The formula of a function on an open interval, where it is proved to be smooth; or else oo or -oo."""
    f = inside.extended(body)
    if f not in INFINITE and not inside.holds(defined(f, "smooth", x)):
        raise Undecided("the integrand could not be shown to be continuous")
    return f


def integral(term: Binder, over: Over) -> sp.Expr:
    """The rule for `Integral`."""
    lo, hi = map(over.extended, term.bracket)
    if (direction := over.order(hi, lo)) == 0:
        return sp.S.Zero
    lo, hi = (lo, hi)[::direction]
    try:
        return direction * integrated(term.body, term.variable, lo, hi, over)
    except Undecided:
        if parameters(term) or term.body.has(Binder):
            raise
        if not enclosure(area := Area.under(term.body, term.variable, lo, hi), {}, 3).is_finite():
            raise
        return direction * area


def integrated(body: sp.Expr, x: sp.Symbol, lo: sp.Expr, hi: sp.Expr, over: Over) -> sp.Expr:
    """An integral between ends that are in order. Where it has no closed form it is a sum with `Area` in it."""
    places: list[str] = []

    def piece(inside: Over, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        try:
            f = smooth_value(body, x, inside)
        except NoValue:
            where = f"{x.name} between {to_text(a)} and {to_text(b)}"
            raise NoValue(f"the integrand has no real value for {where}") from None
        if f in INFINITE:
            places.append(f"for {x.name} between {to_text(a)} and {to_text(b)}")
            return f
        if f == 0:
            return f
        parts = _Piece(f, x, (a, b), inside, over).parts()
        places.extend(
            f"at {x.name} = {to_text(e)}" for e, p in zip((a, b), parts, strict=True) if p in _ENDLESS
        )
        return _total(parts)

    total = _total(in_pieces(piece, x, lo, hi, over))
    where = " and ".join(dict.fromkeys(places))
    if total is sp.nan:
        raise NoValue(f"the integral diverges {where}, and has no value")
    if total in INFINITE:
        over.notes.append(f"the integral diverges to {to_text(total)} {where}")
    return total


def _total(parts: list[sp.Expr]) -> sp.Expr:
    return sp.Add(*([part for part in parts if part in _ENDLESS] or parts))


@dataclass
class _Piece:
    """A smooth function on an open interval. ``inside`` knows the range of ``x``, and ``over`` does not."""

    f: sp.Expr
    x: sp.Symbol
    ends: tuple[sp.Expr, sp.Expr]
    inside: Over
    over: Over

    def parts(self) -> list[sp.Expr]:
        """What each end adds to the integral: oo or -oo if it diverges there, and NaN if it oscillates."""
        f, x, methods = self.f, self.x, self.over.work.methods
        try:
            tendencies = self._each_end(lambda end, side: sp.Integer(divergence(f, x, end, side, self.over)))
        except Split:
            raise
        except Undecided:
            tendencies = []
        if any(tendency != 0 for tendency in tendencies):
            methods.add("leading terms")
            return [tendency * sp.oo if tendency != 0 else tendency for tendency in tendencies]
        parts = self._by(antiderivative(f, x, self.inside))
        if parts is None or any(
            call.is_number for part in parts for call in part.atoms(pbeta) - f.atoms(pbeta)
        ):
            parts = self._by(proposed_by_sympy(f, x, self.inside)) or parts
        if parts is None and not tendencies:
            raise Undecided("the integral could not be shown to converge, nor to diverge")
        return parts or [self._whole(), sp.S.Zero]

    def _whole(self) -> sp.Expr:
        quiet = Over(self.over.region, self.over.work)  # an integral that diverges on the way is not this one
        try:
            value = transform(self.f, self.x, self.ends, quiet, integrated)
        except Split:
            raise
        except (NoValue, Undecided):
            value = None
        scale, f = self.f.as_independent(self.x, as_Add=False)
        return scale * Area.under(f, self.x, *self.ends) if value is None else value

    def _each_end(self, find: Callable[[sp.Expr, int], sp.Expr]) -> list[sp.Expr]:
        found = []
        for end, side in zip(self.ends, (1, -1), strict=True):
            try:
                found.append(find(end, side))
            except NoValue:
                found.append(sp.nan)
        return found

    def _by(self, proposal: sp.Expr | None) -> list[sp.Expr] | None:
        """The parts, if the proposal is smooth throughout the interval and has the integrand for its derivative."""
        if proposal is None:
            return None
        try:
            primitive = smooth_value(proposal, self.x, self.inside)
            goal = sign_is(sp.Eq, derivative(primitive, self.x) - self.f)
            if not Prover(0).cancels(self.inside.region, goal) and not self.inside.region.entails(goal):
                return None
            parts = self._each_end(lambda end, side: -side * at_end(primitive, self.x, end, side, self.over))
        except Split:
            raise
        except (NoValue, Undecided):
            return None
        kernels = {
            name for kernel, name in _KERNELS.items() if primitive.has(kernel) and not self.f.has(kernel)
        }
        self.over.work.methods |= kernels or {"an antiderivative checked by differentiation"}
        return parts
