"""Who answers questions of sign while a formula is analysed.

The analysis is written once, against ``Context``. ``PointContext`` answers at fixed parameters;
``cases.CaseContext`` answers for a whole domain, by splitting it.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Literal

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.numbers.balls import Enclosures, enclose, precision
from workbench.symbolic.numbers.exact import power, rebuild, substitute, thaw
from workbench.symbolic.numbers.implicit import Exact, Implicit, Q, Root
from workbench.symbolic.numbers.normal import factored, factorise, is_zero
from workbench.symbolic.timelimit import attempt

Evidence = Literal["exact", "certified", "numeric"]
_STRENGTH: tuple[Evidence, ...] = ("numeric", "certified", "exact")
SIGNS_OF = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}
#: A number that cannot be told from zero to this many bits, nor proved zero, is "numerically" zero.
MAX_BITS = 8192


def weakest(*levels: Evidence) -> Evidence:
    return min(levels, key=_STRENGTH.index)


class Undefined(Undecided):
    """The expression is not a real number on an interval of q, or at all."""

    def __init__(self, lo: sp.Expr = sp.S.Zero, hi: sp.Expr = sp.S.One) -> None:
        super().__init__("the expression is not a real number")
        self.lo, self.hi = lo, hi


class Context(ABC):
    """An oracle for the signs of expressions in the parameters."""

    evidence: Evidence = "exact"

    @abstractmethod
    def sign(self, expr: sp.Expr) -> int:
        """-1, 0 or 1."""

    def known(self, expr: sp.Expr) -> int | None:
        """The sign, if it can be given without splitting the domain."""
        return self.sign(expr)

    def reduce(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` with any parameters eliminated that the context has pinned down."""
        return expr

    def steady_sign(self, expr: sp.Expr, lo: sp.Expr, hi: sp.Expr) -> int | None:
        """The sign of a function of q, if the context can prove it constant on (lo, hi)."""
        return None

    def note(self, evidence: Evidence) -> None:
        self.evidence = weakest(self.evidence, evidence)

    def holds(self, condition: sp.Basic) -> bool:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if condition.is_Relational:
            return self.sign(self.tidy(condition.lhs - condition.rhs)) in SIGNS_OF[condition.rel_op]
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        return self.holds(condition.to_nnf(simplify=False))

    def tidy(self, expr: sp.Expr) -> sp.Expr:
        """Simplify the powers in a constant, as far as the signs of their bases allow."""
        if not expr.args or isinstance(expr, Implicit | Exact):
            return expr
        args = [self.tidy(arg) for arg in expr.args]
        if expr.is_Pow and not expr.exp.is_Integer and not expr.has(Q):
            return self.raise_to(*args)
        return expr if tuple(args) == expr.args else rebuild(expr, args)

    def raise_to(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """``base**exponent`` for constants, with roots of perfect powers taken."""
        exponent = thaw(exponent)
        if exponent.is_Integer:
            return power(base, exponent)
        if base.is_Pow and not base.exp.is_Integer:
            return self.raise_to(base.base, factored(thaw(base.exp) * exponent))
        if base == 0:
            if self.sign(exponent) < 0:
                raise Undefined
            return sp.Integer(self.sign(exponent) == 0)
        if base.is_Rational or not exponent.is_Rational:
            return power(base, exponent)
        constant, factors = factorise(base)
        outside = [(f, n) for f, n in factors if (n * exponent).is_Integer]
        if not outside:
            return power(base if constant else constant, exponent)
        signs = {f: self.sign(f) for f, _ in outside}
        inside = sp.Mul(constant, *(sp.S(signs.get(f, f) or 1) ** n for f, n in factors))
        return sp.Mul(power(inside, exponent), *((signs[f] * f) ** (n * exponent) for f, n in outside))


class PointContext(Context):
    """Signs at exact parameter values: by balls if nonzero, by algebra if zero.

    Every answer that depended on the values goes into ``path``: the same analysis holds wherever those
    signs do, unless ``reusable`` has been cleared.
    """

    def __init__(self, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.values = dict(values)
        self.path: dict[sp.Expr, int] = {}
        self.reusable = True
        self._balls: dict[int, Enclosures] = {}

    def balls(self, bits: int) -> Enclosures:
        """Enclosures at the parameter values. Call it, and use the result, at that precision."""
        if bits not in self._balls:
            self._balls[bits] = Enclosures({s: enclose(v) for s, v in self.values.items()})
        return self._balls[bits]

    def sign(self, expr: sp.Expr) -> int:
        if expr.is_Rational:
            return (expr.p > 0) - (expr.p < 0)
        if expr in self.path:
            return self.path[expr]
        answer = self._nonzero(expr, 96)
        if answer is None and is_zero(expr):
            return 0
        self.path[expr] = answer = answer or self._close_call(expr)
        if expr.has(Root):
            self.note("certified")
        return answer

    def _nonzero(self, expr: sp.Expr, bits: int) -> int | None:
        with precision(bits):
            ball = self.balls(bits)(expr)
        return 1 if ball > 0 else -1 if ball < 0 else None

    def _close_call(self, expr: sp.Expr) -> int:
        if answer := self._nonzero(expr, 384):
            return answer
        number = substitute(expr, self.values)
        if number.is_Rational:
            return self.sign(number)
        if number.has(sp.nan, sp.zoo, sp.I):
            raise Undefined
        if is_zero(number):
            return 0
        for bits in (1536, MAX_BITS):
            if answer := self._nonzero(expr, bits):
                return answer
        with precision(MAX_BITS):
            if not self.balls(MAX_BITS)(expr).rad() < 1e-100:
                raise Undecided("a number could not be evaluated")
        if not _proved_zero(number):
            self.note("numeric")
            self.reusable = False
        return 0


def _proved_zero(number: sp.Expr) -> bool:
    from workbench.symbolic.signs.smt import impossible, inside_brackets

    def by_logarithms() -> bool:
        plain = sp.expand_log(number.rewrite(sp.sinh, sp.cosh, sp.tanh, sp.exp), force=False, factor=True)
        return is_zero(plain)

    def by_sympy() -> bool:
        return not number.has(Implicit, Exact) and sp.simplify(number) == 0

    def by_z3() -> bool:
        return impossible([sp.Ne(number, 0, evaluate=False), *inside_brackets(number)])

    return any(attempt(1.5, method, False) for method in (by_logarithms, by_z3, by_sympy))
