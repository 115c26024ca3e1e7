"""A gauge as an R function, in the form that geometricMVE takes as ``customgauge``."""

import json
import re
from typing import Any

import sympy as sp

from workbench.errors import FormulaError
from workbench.export.atomic import PathLike, write_text
from workbench.gauges.formula import X, Y, unmarked
from workbench.gauges.gauge import Gauge, require_gauge
from workbench.symbolic.numbers.implicit import Argmin, Implicit, Root
from workbench.symbolic.text.domain import Domain

_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_\w+)?|vec|par|pi|x|y|z"
)
_CALLS = re.compile(r"exp|log|a?(sin|cos|tan)h?|abs|min|max|gamma|sign")
_OR, _AND, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)

_ROOT = """\
.root <- function(f, lo, hi) {  # where f turns positive, by bisection on a scale that reaches both ends
  at <- function(t) lo + (hi - lo)*plogis(sinh(t))
  ends <- c(-7.24, 4.28)
  for (i in 1:58) {
    t <- (ends[1] + ends[2])/2
    ends[1 + isTRUE(f(at(t)) > 0)] <- t
  }
  at(t)
}"""
_MINIMUM = """\
.minimum <- function(f, lo, hi) {  # c(the last minimiser, the minimum): a grid, then its lowest dips refined
  value <- function(z) if (is.finite(v <- f(z))) v else Inf
  grid <- lo + (hi - lo)*c(0, 10^(-12:-3), (1:127)/128, 1 - 10^(-3:-12), 1)
  v <- vapply(grid, value, 0)
  n <- length(grid)
  dips <- which(v <= c(Inf, v[-n]) & v < c(v[-1], Inf))
  best <- c(hi, v[n])
  for (i in head(dips[order(v[dips])], 6)) {
    a <- grid[max(i - 1, 1)]
    b <- grid[min(i + 1, n)]
    for (step in 1:60) {
      third <- (b - a)/3
      if (value(a + third) < value(b - third)) b <- b - third else a <- a + third
    }
    for (z in c(grid[i], a)) if (value(z) < best[2]) best <- c(z, value(z))
  }
  best
}"""
_EVALUATE = """\
# By homogeneity, evaluate where max(x, y) = 1; step aside if the formula is 0/0 there.
.high <- max(vec[1], vec[2])
if (.high == 0) return(0)
.q <- min(vec[1], vec[2])/.high
for (.step in c(0, 1e-100, 1e-20, 1e-9)) {
  .t <- if (.q < .step) .step else .q*(1 - .step)
  .value <- if (vec[1] >= vec[2]) .g(1, .t) else .g(.t, 1)
  if (is.finite(.value)) break
}
unname(.high*.value)"""


class _Printer:
    """Scalar R for an expression. Only names that were checked and numbers reach the code."""

    def __init__(self) -> None:
        self.names: dict[sp.Basic, str] = {X: "x", Y: "y"}
        self.helpers: dict[str, None] = {}

    def declare(self, symbol: sp.Symbol) -> str:
        name = symbol.name
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            name = f"value.{len(self.names) - 1}"
        while _RESERVED.fullmatch(name) or name in self.names.values():
            name += "."
        self.names[symbol] = name
        return name

    def __call__(self, expr: sp.Basic, needed: int = _OR) -> str:
        text, strength = self._print(expr)
        return text if strength >= needed else f"({text})"

    def _print(self, expr: Any) -> tuple[str, int]:
        if expr.is_Symbol:
            return self.names.get(expr, "z"), _ATOM
        if expr in (sp.true, sp.false, sp.pi, sp.nan):
            return {sp.true: "TRUE", sp.false: "FALSE", sp.pi: "pi", sp.nan: "NaN"}[expr], _ATOM
        if expr.is_Rational and max(abs(expr.p), expr.q) < 10**6:
            return str(expr), _SUM if expr < 0 else _ATOM if expr.is_Integer else _PRODUCT
        if isinstance(expr, Implicit):
            self.helpers[_ROOT if isinstance(expr, Root) else _MINIMUM] = None
            call = f"(function(z) {self(expr.body)}, {', '.join(map(self, expr.bracket))})"
            pick = 1 if isinstance(expr, Argmin) else 2
            return (f".root{call}" if isinstance(expr, Root) else f".minimum{call}[{pick}]"), _ATOM
        if isinstance(expr, sp.Piecewise):
            cases = [
                f"if (isTRUE({self(test)})) {self(value)}" for value, test in expr.args if test != sp.true
            ]
            last = self(expr.args[-1].expr) if expr.args[-1].cond == sp.true else "NaN"
            return "(" + " else\n    ".join([*cases, last]) + ")", _ATOM
        if expr.is_Add:
            terms = sorted((self(term, _SUM) for term in expr.args), key=lambda term: term[0] == "-")
            return " + ".join(terms).replace("+ -", "- "), _SUM
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self._fraction(expr)
        if expr.is_Pow and expr.exp == sp.S.Half:
            return f"sqrt({self(expr.base)})", _ATOM
        if expr.is_Pow:
            return f"{self(expr.base, _ATOM)}^{self(expr.exp, _ATOM)}", _POWER
        if expr.is_Relational:
            return f"{self(expr.lhs, _SUM)} {expr.rel_op} {self(expr.rhs, _SUM)}", _COMPARISON
        if isinstance(expr, sp.And | sp.Or):
            word, strength = (" && ", _AND) if isinstance(expr, sp.And) else (" || ", _OR)
            return word.join(self(arg, _COMPARISON) for arg in expr.args), strength
        if isinstance(expr, sp.Not):
            return f"(!{self(expr.args[0], _ATOM)})", _ATOM
        if isinstance(expr, sp.ITE):
            return self._print(expr.to_nnf(simplify=False))
        if _CALLS.fullmatch(name := type(expr).__name__.lower()):
            return f"{name}({', '.join(map(self, expr.args))})", _ATOM
        if expr.free_symbols:
            raise FormulaError(f"{type(expr).__name__} has no counterpart in R; write the gauge without it")
        return repr(float(expr)).replace("inf", "Inf"), _SUM if float(expr) < 0 else _ATOM

    def _fraction(self, expr: sp.Expr) -> tuple[str, int]:
        above, below, negative = [], [], False
        for factor in sp.Mul.make_args(expr):
            if factor.is_Rational and factor < 0:
                factor, negative = -factor, not negative
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                power = factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(self(power, _POWER))
            elif factor != 1:
                above.append(self(factor, _POWER))
        return "-" * negative + "/".join(["*".join(above) or "1", *below]), _SUM if negative else _PRODUCT


def _limits(domain: Domain) -> tuple[float, float, float]:
    """A start, and limits just inside any open end."""
    (lo, hi), inset = domain.bounds, 1e-6 * (domain.span[1] - domain.span[0])
    return float(domain.typical), lo + inset * domain.lo_open, hi - inset * domain.hi_open


def to_r(gauge: Gauge, path: PathLike | None = None) -> str:
    """The source of an R ``function(vec, par)`` that needs no package; it is also written to ``path``.

    ``vec`` is c(x, y), and ``par`` holds the free parameters in the order of ``gauge.parameters``. A comment
    gives the starting values and limits that ``fit.geometric.par`` asks for. For a fit, pass its ``.family``
    or its ``.gauge``.
    """
    family, printer = require_gauge(gauge).family, _Printer()
    lines = [f"# The gauge {json.dumps(gauge.name)}, at vec = c(x, y)"]
    if gauge.parameters:
        columns = zip(*map(_limits, gauge.parameters.values()), strict=True)
        vectors = (", ".join(f"{v:.10g}".replace("inf", "Inf") for v in column) for column in columns)
        lines.append("# init.val = c({}), lower.limit = c({}), upper.limit = c({})".format(*vectors))
    for symbol, domain in family.domains.items():
        free = symbol.name in gauge.parameters
        value = (
            f"par[{list(gauge.parameters).index(symbol.name) + 1}]"
            if free
            else printer(gauge.fixed[symbol.name])
        )
        lines.append(f"{printer.declare(symbol)} <- {value}  # {json.dumps(symbol.name)[1:-1]} in {domain}")
    derived = []
    for symbol, definition in family.formula.definitions:
        value = printer(unmarked(definition))
        derived.append(f"{printer.declare(symbol)} <- {value}")
    derived.append(f".g <- function(x, y) {printer(family.formula.body)}")
    body = "\n".join([*lines, *printer.helpers, *derived, _EVALUATE]).replace("\n", "\n  ")
    code = f"function(vec, par) {{\n  {body}\n}}\n"
    if path is not None:
        write_text(path, code)
    return code
