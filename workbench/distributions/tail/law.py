"""A joint distribution as formulas in x and y, on the scale on which it was given."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import sympy as sp

from workbench.errors import DomainError, FormulaError
from workbench.gauges.formula import X, Y
from workbench.symbolic.numbers.derivative import derivative
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.signs.cases import Domains
from workbench.symbolic.text.parse import as_expression
from workbench.symbolic.text.printing import to_text

Kind = Literal["copula", "survival", "density"]
U, V = sp.symbols("u v")
UNIFORM = (X, Y)
EXPONENTIAL = (1 - sp.exp(-X), 1 - sp.exp(-Y))


@dataclass(frozen=True)
class Law:
    """``formula``, and the distribution functions of its ``margins``, the first in x and the second in y.

    A copula is held as a distribution function in x and y, with uniform margins.
    """

    kind: Kind
    formula: sp.Expr
    margins: tuple[sp.Expr, sp.Expr]

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Law":
        """The law with some parameters fixed."""
        first, second = (substitute(margin, values) for margin in self.margins)
        return Law(self.kind, substitute(self.formula, values), (first, second))

    @cached_property
    def survival(self) -> sp.Expr | None:
        """P(X > x, Y > y), unless only the density is known."""
        if self.kind == "density":
            return None
        return self.formula if self.kind == "survival" else 1 - X - Y + self.formula

    @cached_property
    def density(self) -> sp.Expr:
        """The joint density."""
        return self.formula if self.kind == "density" else derivative(derivative(self.formula, X), Y)

    def shown(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` in the letters of the user's formula."""
        return substitute(expr, {X: U, Y: V}) if self.kind == "copula" else expr


def as_text(given: Any, expr: sp.Expr) -> str:
    """A formula as it was typed, on one line."""
    return " ".join(given.split()) if isinstance(given, str) else to_text(expr)


def _expression(given: Any, what: str, variables: tuple[sp.Symbol, ...], domains: Domains) -> sp.Expr:
    letters = " and ".join(map(str, variables))
    expr = as_expression(given, [symbol.name for symbol in domains])
    if not isinstance(expr, sp.Expr):
        raise FormulaError(f"{what} is an expression in {letters}, not {expr}")
    missing = sorted(symbol.name for symbol in expr.free_symbols - {*variables, *domains})
    if strays := [name for name in missing if name in "uvxy" and not expr.has(*variables)]:
        raise FormulaError(f"{what} is written in {letters}, not in {' and '.join(strays)}")
    if missing:
        raise DomainError(
            f"undeclared parameter{'s' * (len(missing) > 1)} {', '.join(missing)}: give each a domain, "
            f"as in {{{missing[0]!r}: '(0, 1)'}}; {what} is written in {letters}"
        )
    return expr


def _margin(given: Any, variable: sp.Symbol, domains: Domains) -> sp.Expr:
    expr = _expression(given, "a margin", (X, Y), domains)
    if expr.has(X) == expr.has(Y):
        raise FormulaError(
            f"a margin is a distribution function of one variable, such as 'Phi(x)', not {to_text(expr)}"
        )
    return substitute(expr, {X: variable, Y: variable})


def read(kind: Kind, given: Any, margins: Any, domains: Domains) -> Law:
    """The law that a user describes. ``margins`` is None, one distribution function for both, or a pair."""
    if kind == "copula":
        if margins is not None:
            raise FormulaError("a copula has uniform margins; give margins= with survival= or density=")
        if clash := sorted(symbol.name for symbol in domains if symbol in (U, V)):
            raise DomainError(
                f"{clash[0]!r} cannot name a parameter of a copula, whose variables are u and v"
            )
        return Law(kind, substitute(_expression(given, "a copula", (U, V), domains), {U: X, V: Y}), UNIFORM)
    formula = _expression(given, "a density" if kind == "density" else "a survival function", (X, Y), domains)
    if margins is None:
        return Law(kind, formula, EXPONENTIAL)
    pair = margins if isinstance(margins, tuple | list) else (margins, margins)
    if len(pair) != 2:
        raise FormulaError(f"margins is one distribution function, or a pair of them, not {margins!r}")
    return Law(kind, formula, (_margin(pair[0], X, domains), _margin(pair[1], Y, domains)))
