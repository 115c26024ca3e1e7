"""SymPy nodes for numbers that have no closed form, or whose closed form SymPy must not expand."""

from functools import lru_cache
from typing import Any

import sympy as sp

#: The variable along a profile. It is a dummy, so a user's parameter may also be called q.
#: It carries no assumptions: given a positive symbol, SymPy solves polynomials whenever it builds a power.
Q = sp.Dummy("q", dummy_index=1)
#: The variable bound inside an implicit node.
Z = sp.Dummy("z", dummy_index=2)


class Exact(sp.Function):
    """A positive rational exponent that SymPy must leave alone.

    ``12**Rational(4327891234, 10**10)`` would otherwise build an integer of a billion digits.
    """

    is_positive = True

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.args[0]._eval_evalf(prec)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"

    _pythoncode = _numpycode = _mpmathcode = _sympystr

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(self.args[0])
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Stationary(sp.Function):
    """Marks a stationary minimiser. By the envelope theorem, the minimum's gradient needs none of its own."""


class Implicit(sp.Expr):
    """A number defined by a function of one variable and an interval: ``Node(Lambda(z, f), lo, hi)``."""

    is_commutative = True
    is_real = True

    def __new__(cls, function: sp.Lambda, lo: Any, hi: Any) -> "Implicit":
        return sp.Expr.__new__(cls, function, sp.S(lo), sp.S(hi))

    @classmethod
    def of(cls, body: sp.Expr, lo: Any, hi: Any) -> "Implicit":
        """Build the node from a body in ``Q``."""
        from workbench.symbolic.numbers.exact import substitute

        return cls(sp.Lambda(Z, substitute(body, {Q: Z})), lo, hi)

    @property
    def variable(self) -> sp.Symbol:
        return self.args[0].variables[0]

    @property
    def body(self) -> sp.Expr:
        return self.args[0].expr

    @property
    def bracket(self) -> tuple[sp.Expr, sp.Expr]:
        return self.args[1], self.args[2]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def at(self, point: sp.Expr) -> sp.Expr:
        """The body at ``point``."""
        from workbench.symbolic.numbers.exact import substitute

        return substitute(self.body, {self.variable: point})

    def hoisted(self) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
        """The body with a symbol for each part that does not vary, and what those symbols stand for."""
        return _hoist(self)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        from workbench.symbolic.codegen.lambdify import lambdify

        return None if self.free_symbols else sp.Float(float(lambdify(self, ())()))

    def _sympystr(self, printer: Any) -> str:
        lo, hi = map(printer._print, self.bracket)
        name = "z"
        while name in {symbol.name for symbol in self.free_symbols}:
            name += "z"
        return f"{type(self).__name__}({printer._print(self.at(sp.Symbol(name)))}, {name}, {lo}, {hi})"

    def _latex(self, printer: Any) -> str:
        lo, hi = map(printer._print, self.bracket)
        body = printer._print(self.body) + (" = 0" if isinstance(self, Root) else "")
        name = {"Root": "root", "Minimum": "min", "Argmin": r"arg\,min"}[type(self).__name__]
        where = rf"{printer._print(self.variable)} \in \left[{lo}, {hi}\right]"
        return rf"\underset{{{where}}}{{\operatorname{{{name}}}}}\left\{{{body}\right\}}"

    def _pythoncode(self, printer: Any) -> str:
        """Let ``sympy.lambdify`` evaluate the node, through the solvers that the workbench itself uses."""
        from workbench.symbolic.codegen.lambdify import standalone_call

        return standalone_call(self, printer)

    _numpycode = _mpmathcode = _pythoncode


class Root(Implicit):
    """The one point of the bracket at which the body passes from negative to positive."""

    @property
    def equation(self) -> sp.Eq:
        return sp.Eq(self.body, 0, evaluate=False)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        from workbench.symbolic.numbers.balls import approximate

        return None if self.free_symbols else approximate(self, -(-prec // 128) * 128)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        from workbench.symbolic.numbers.exact import substitute

        ratio = -self.body.diff(symbol) / self.body.diff(self.variable)
        return substitute(ratio, {self.variable: self})


class Minimum(Implicit):
    """The least value of the body on the bracket."""


class Argmin(Implicit):
    """The largest point of the bracket at which the body is least."""


@lru_cache(maxsize=2000)
def _hoist(node: Implicit) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    from workbench.symbolic.numbers.exact import piecewise, rebuild

    symbols: dict[sp.Expr, sp.Symbol] = {}

    def walk(expr: sp.Basic, bound: frozenset[sp.Symbol]) -> sp.Basic:
        if isinstance(expr, sp.Expr) and not isinstance(expr, sp.Lambda) and not expr.free_symbols & bound:
            return expr if expr.is_Rational else symbols.setdefault(expr, sp.Dummy("c"))
        if isinstance(expr, sp.Lambda):
            return sp.Lambda(expr.variables, walk(expr.expr, bound | set(expr.variables)))
        if isinstance(expr, sp.Piecewise):
            return piecewise([(walk(value, bound), walk(condition, bound)) for value, condition in expr.args])
        return rebuild(expr, [walk(arg, bound) for arg in expr.args]) if expr.args else expr

    body = walk(node.body, frozenset([node.variable]))
    return body, {symbol: expr for expr, symbol in symbols.items()}
