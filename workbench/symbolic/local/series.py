"""One-sided expansions in powers of t = |q - point|, with real or symbolic exponents.

SymPy's ``series`` is wrong for symbolic exponents, so this module does its own arithmetic, on the sums of
``sums.py``. Exponents are compared only when that is needed, by the context. A coefficient may hold powers
of log(1/t).
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import TypeVar

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.functions.entry import U
from workbench.symbolic.functions.table import FUNCTIONS
from workbench.symbolic.local.sums import Series, monomial
from workbench.symbolic.nodes import Q, Z
from workbench.symbolic.numbers.exact import substitute, thaw
from workbench.symbolic.signs.context import Context, Undefined

T = TypeVar("T")
LOG = sp.Dummy("L", dummy_index=3)  # log(1/t)
_LENGTHS = (0, 1, 2, 4, 8, 12)
_FLAT = sp.Integer(10**6 + 1)  # exp(-1/t) is O(t**r) for every r, so for this one
_ZERO, _ONE = sp.S.Zero, sp.S.One
_EXP, _INFINITE = sp.exp(Z), (sp.oo, -sp.oo)


class Flat(Undecided):
    """No leading term was found: the function is O(t**r), up to logarithms, for the least r in ``orders``.

    If there are none, nothing is known.
    """

    def __init__(self, orders: Iterable[sp.Expr] = ()) -> None:
        super().__init__("no leading term was found")
        self.orders = tuple(orders)


@dataclass(frozen=True)
class Term:
    """``coefficient * t**order * log(1/t)**logs``."""

    coefficient: sp.Expr
    order: sp.Expr
    logs: sp.Expr = _ZERO


@lru_cache(maxsize=1000)
def _taylor(function: sp.Expr, n: int) -> sp.Expr:
    return function.diff(Z, n) / sp.factorial(n)


class _Expander:
    def __init__(self, context: Context, point: sp.Expr, side: int, length: int) -> None:
        self.context, self.length = context, length
        self.known = {Q: Series([(_ZERO, point), (_ONE, sp.Integer(side))])}

    def __call__(self, expr: sp.Expr) -> Series:
        if expr not in self.known:
            try:
                self.known[expr] = self._expand(expr)
            except Flat:
                raise Flat from None  # the orders of a part say nothing of the whole
        return self.known[expr]

    def _expand(self, expr: sp.Expr) -> Series:
        if not expr.has(Q):
            return monomial(expr)
        if expr.is_Add or expr.is_Mul:
            return reduce(Series.__add__ if expr.is_Add else Series.__mul__, map(self, expr.args))
        if expr.is_Pow:
            if expr.exp.has(Q):
                return self.function(_EXP, self(expr.exp) * self.logarithm(self(expr.base)))
            return self.power(self(expr.base), thaw(expr.exp))
        entry = FUNCTIONS.get(expr.func)
        given = entry.at(expr) if entry else {}
        if entry is None or any(given[other].has(Q) for other in entry.arguments if other != U):
            raise Undecided(f"cannot expand {type(expr).__name__}")
        if entry.expansion is not None:
            return self(substitute(entry.expansion, given))
        if expr.func is sp.log:
            return self.logarithm(self(given[U]))
        return self.function(expr.func(*((given | {U: Z})[a] for a in entry.arguments)), self(given[U]))

    def lead(self, series: Series) -> tuple[sp.Expr, sp.Expr, Series]:
        """The leading coefficient and exponent, and the rest."""
        sign, terms = self.context.sign, dict(series.terms)
        while terms:
            ordered = sorted(terms, key=lambda e: (0, e) if e.is_Rational else (1, sp.count_ops(e)))
            least = reduce(lambda a, b: b if sign(b - a) < 0 else a, ordered)
            if any(sign(r - least) <= 0 for r in series.errors):
                break
            c = sp.Add(*(terms.pop(e) for e in ordered if sign(e - least) == 0))
            if self.at_infinity(c).coefficient != 0:
                return c, least, Series(terms.items(), series.errors)
        if series.errors:
            raise Flat(series.errors)
        return _ZERO, _ZERO, series

    def at_infinity(self, c: sp.Expr) -> Term:
        """A coefficient as ``constant * log(1/t)**logs``."""
        if not c.has(LOG):
            return Term(c if self.context.sign(c) else _ZERO, _ZERO)
        inner = leading(self.context, substitute(c, {LOG: 1 / Q}), _ZERO, 1)
        if inner.logs != 0:
            raise Undecided("an expansion holds an iterated logarithm")
        return Term(inner.coefficient, _ZERO, -inner.order)

    def compose(self, coefficient: Callable[[int], sp.Expr], small: Series) -> Series:
        """A power series in something that tends to zero."""
        total = Series([], [(self.length + 1) * e for e in small.terms] + small.errors)
        term = monomial(_ONE)
        for n in range(self.length + 1):
            total += term * monomial(coefficient(n))
            term = Series(term.terms.items(), term.errors + total.errors) * small
        return total

    def power(self, base: Series, a: sp.Expr) -> Series:
        if a.is_Integer and 0 < a <= 4:
            return reduce(Series.__mul__, [base] * int(a))
        try:
            c, e, rest = self.lead(base)
        except Flat as flat:
            if self.length < _LENGTHS[2] or self.context.sign(a) <= 0:
                raise
            return Series([], [sp.expand_mul(r * a) for r in flat.orders])
        if c == 0:
            return monomial(self.context.raise_to(c, a))
        if not a.is_Integer and self.context.sign(self.at_infinity(c).coefficient) < 0:
            raise Undefined
        front = c**a if c.has(LOG) else self.context.raise_to(c, a)
        binomial = self.compose(lambda n: sp.ff(a, n) / sp.factorial(n), rest * monomial(1 / c, -e))
        return monomial(front, sp.expand_mul(e * a)) * binomial

    def logarithm(self, series: Series) -> Series:
        c, e, rest = self.lead(series)
        if self.context.sign(self.at_infinity(c).coefficient) <= 0:
            raise Undefined
        tail = self.compose(
            lambda n: sp.Rational(-((-1) ** n), n) if n else _ZERO, rest * monomial(1 / c, -e)
        )
        return monomial(sp.log(c) - e * LOG) + tail

    def split(self, series: Series) -> tuple[int, sp.Expr, Series]:
        """The direction in which the series diverges as a power, or 0 with its constant and small parts."""
        parts = defaultdict(list)
        for e, c in series.terms.items():
            parts[self.context.sign(e)].append((e, c))
        large = self.lead(Series(parts[-1]))[0]
        if large != 0:
            return self.context.sign(self.at_infinity(self.lead(series)[0]).coefficient), _ZERO, series
        if any(self.context.sign(r) <= 0 for r in series.errors):
            raise Flat
        return 0, sp.Add(*(c for _, c in parts[0])), Series(parts[1], series.errors)

    def settled(self, c: sp.Expr) -> sp.Expr:
        """The limit of a coefficient, which may be infinite."""
        if not c.has(LOG):
            return c
        term = self.at_infinity(c)
        growth = self.context.sign(term.logs)
        return self.context.sign(term.coefficient) * sp.oo if growth > 0 else term.coefficient * (growth + 1)

    def function(self, function: sp.Expr, series: Series) -> Series:
        """A known function, given as a call on ``Z``, of a series."""
        direction, c, small = self.split(series)
        if function == _EXP and direction < 0:
            return Series([], [_FLAT])
        if function.func is sp.atan and (direction or self.settled(c) in _INFINITE):
            inverse = self.function(function, self.power(series, -_ONE))
            return monomial((direction or sp.sign(self.settled(c))) * sp.pi / 2) + inverse * monomial(-_ONE)
        if function == _EXP and c.has(LOG) and not (rate := c.diff(LOG)).has(LOG):
            return monomial(_ONE, -rate) * self.function(_EXP, monomial(substitute(c, {LOG: _ZERO})) + small)
        if direction or (centre := self.settled(c)) in _INFINITE:
            raise Undecided(f"cannot expand {function.func.__name__} at infinity")
        entry = FUNCTIONS[function.func]
        if not self.context.holds(substitute(entry.analytic, entry.at(function) | {U: centre})):
            raise Undecided(f"cannot expand {function.func.__name__} where it may be singular")
        return self.compose(lambda n: substitute(_taylor(function, n), {Z: c}), small)


def _refine(context: Context, point: sp.Expr, side: int, read: Callable[[_Expander], T]) -> T:
    for length in _LENGTHS[:-1]:
        try:
            return read(_Expander(context, point, side, length))
        except Flat:
            continue
    return read(_Expander(context, point, side, _LENGTHS[-1]))


def leading(context: Context, expr: sp.Expr, point: sp.Expr, side: int, skip: int = 0) -> Term:
    """The leading term of a smooth piece on one ``side`` (1 or -1) of ``point``. Zero has coefficient 0.

    The first ``skip`` Taylor terms are left out: 1 gives the change from the value at the point, and 2 is
    for a point that is known to be stationary.
    """

    def read(expand: _Expander) -> Term:
        series = expand(context.reduce(expr))
        if skip:
            _, constant, series = expand.split(series)
            kept = [(e, c) for e, c in series.terms.items() if skip == 1 or e != 1]
            value = expand.settled(constant)
            series = Series([*kept, (_ZERO, constant - (0 if value in _INFINITE else value))], series.errors)
        c, order, _ = expand.lead(series)
        term = expand.at_infinity(c)
        return Term(term.coefficient, order, term.logs)

    return _refine(context, context.reduce(point), side, read)


def limit(context: Context, expr: sp.Expr, point: sp.Expr, side: int) -> sp.Expr:
    """The one-sided limit of a smooth piece, which may be infinite."""

    def read(expand: _Expander) -> sp.Expr:
        direction, constant, _ = expand.split(expand(context.reduce(expr)))
        return direction * sp.oo if direction else expand.settled(constant)

    return _refine(context, context.reduce(point), side, read)
