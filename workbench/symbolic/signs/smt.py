"""Conditions on real numbers, decided by z3.

Arithmetic, rational powers, min, max, abs and Piecewise are translated exactly. Any other term becomes an
unknown that is tied to its arguments by true facts. "Impossible" is therefore always a proof, while "possible"
is certain only if the translation was exact. Nothing is assumed of a term where it is undefined.
"""

import operator
import threading
from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp
import z3
from flint import arb

from workbench.errors import Undecided
from workbench.symbolic.numbers.balls import enclose, precision
from workbench.symbolic.numbers.implicit import Argmin, Exact, Root
from workbench.symbolic.signs.z3_process import solve

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RELATIONS |= {"==": operator.eq, "!=": operator.ne}
_MAX_DEGREE = 40
_local = threading.local()


class Translation:
    """SymPy terms and conditions as z3 terms, with the ``facts`` that define the unknowns they needed."""

    def __init__(self) -> None:
        if not hasattr(_local, "context"):
            _local.context = z3.Context()  # z3 objects must stay in one thread
        self.context = _local.context
        self.terms: dict[sp.Basic, Any] = {}
        self.facts: list[Any] = []
        self.is_exact = True
        self._unknowns = 0

    def __call__(self, expr: sp.Basic) -> Any:
        if expr not in self.terms:
            is_value = isinstance(expr, sp.Expr)
            self.terms[expr] = self._term(expr) if is_value else self._condition(expr)
        return self.terms[expr]

    def _unknown(self) -> Any:
        self._unknowns += 1
        return z3.Real(f"v{self._unknowns}", self.context)

    def _condition(self, expr: sp.Basic) -> Any:
        if expr in (sp.true, sp.false):
            return z3.BoolVal(bool(expr), self.context)
        if expr.is_Relational:
            return _RELATIONS[expr.rel_op](self(expr.lhs), self(expr.rhs))
        logic = {sp.And: z3.And, sp.Or: z3.Or, sp.Not: z3.Not, sp.ITE: z3.If, sp.Implies: z3.Implies}
        return logic[expr.func](*map(self, expr.args))

    def _term(self, expr: sp.Expr) -> Any:
        if expr.is_Rational:
            return z3.RealVal(f"{expr.p}/{expr.q}", self.context)
        if expr.is_Symbol:
            return self._unknown()
        if isinstance(expr, Exact):
            return self(expr.args[0])
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self, expr.args))
        if isinstance(expr, sp.Min | sp.Max):
            better = operator.le if isinstance(expr, sp.Min) else operator.ge
            return reduce(lambda a, b: z3.If(better(a, b), a, b), map(self, expr.args))
        if isinstance(expr, sp.Abs):
            return z3.If(self(expr.args[0]) >= 0, self(expr.args[0]), -self(expr.args[0]))
        if isinstance(expr, sp.Piecewise):
            cases = [(self(value), self(condition)) for value, condition in reversed(expr.args)]
            return reduce(lambda rest, case: z3.If(case[1], case[0], rest), cases, self._unknown())
        if expr.is_Pow and expr.exp.is_Rational and max(abs(expr.exp.p), expr.exp.q) <= _MAX_DEGREE:
            return self._algebraic(expr.base, expr.exp)
        self.is_exact = False
        unknown = self.terms[expr] = self._unknown()
        self.facts.extend(self._facts(expr, unknown) + self._enclosure(expr, unknown))
        return unknown

    def _algebraic(self, base: sp.Expr, exponent: sp.Rational) -> Any:
        if abs(exponent.p) > 1:
            unit = self(
                sp.Pow(base, exponent / abs(exponent.p), evaluate=exponent.is_Integer and exponent > 0)
            )
            return reduce(operator.mul, [unit] * abs(exponent.p))
        v = self._unknown()
        if exponent < 0:
            u = self(base if exponent == -1 else sp.Pow(base, -exponent, evaluate=False))
            self.facts.append(z3.Or(u == 0, u * v == 1))
        else:
            u = self(base)
            self.facts.append(z3.Or(u < 0, z3.And(v >= 0, reduce(operator.mul, [v] * exponent.q) == u)))
        return v

    def _facts(self, expr: sp.Expr, v: Any) -> list[Any]:
        if isinstance(expr, Root | Argmin):
            lo, hi = map(self, expr.bracket)
            facts = [z3.Implies(lo <= hi, z3.And(lo <= v, v <= hi))]
            if isinstance(expr, Root):
                facts.append(z3.Implies(z3.And(lo < v, v < hi), self(expr.at(expr)) == 0))
            return facts
        if expr.is_Pow:
            b, e = self(expr.base), self(expr.exp)
            order = [v > 0, _same_sign(v - 1, (b - 1) * e), _same_sign(v - b, (b - 1) * (e - 1))]
            order += [_same_sign(v * b - 1, (b - 1) * (e + 1))]
            return [z3.Implies(b > 0, z3.And(order)), z3.Implies(z3.And(b == 0, e > 0), v == 0)]
        if not isinstance(expr, sp.Function):
            return []
        u = self(expr.args[0])
        if expr.func is sp.exp:
            return [v > 0, _same_sign(v - 1, u), z3.Or(u == 0, z3.And(v > 1 + u, v * (1 - u) < 1))]
        if expr.func is sp.log:
            return [
                z3.Implies(
                    u > 0, z3.And(_same_sign(v, u - 1), z3.Or(u == 1, z3.And(v < u - 1, u * v > u - 1)))
                )
            ]
        if expr.func is sp.cosh:
            return [2 * v >= 2 + u * u, z3.Implies(u == 0, v == 1)]
        if expr.func is sp.sinh:
            return [_same_sign(v - u, u)]
        if expr.func in (sp.tanh, sp.atan, sp.asinh):
            return [_same_sign(v, u), _same_sign(u - v, u), *([v * v < 1] if expr.func is sp.tanh else [])]
        if expr.func is sp.sin:
            return [v * v <= 1, _same_sign(u - v, u), z3.Implies(u * u <= 9, _same_sign(v, u))]
        if expr.func is sp.cos:
            return [v * v <= 1, 2 * v >= 2 - u * u]
        return [z3.Implies(u > 0, v > 0)] if expr.func is sp.gamma else []

    def _enclosure(self, expr: sp.Expr, v: Any) -> list[Any]:
        if expr.free_symbols:
            return []
        try:
            with precision(64):
                ball = enclose(expr) * arb(2) ** 40
                if not abs(ball) < 2**200:
                    return []
                lo, hi = int(ball.lower().floor().lower().fmpz()), int(ball.upper().ceil().upper().fmpz())
        except Undecided:
            return []
        return [v * 2**40 >= lo, v * 2**40 <= hi]

    def script(self, conditions: Iterable[sp.Basic]) -> str:
        """The conditions and every fact so far, in SMT-LIB."""
        solver = z3.SimpleSolver(ctx=self.context)
        solver.add(*[self(condition) for condition in conditions])
        solver.add(*self.facts)
        return solver.sexpr()


def _same_sign(a: Any, b: Any) -> Any:
    return z3.And((a > 0) == (b > 0), (a < 0) == (b < 0))


def impossible(conditions: Iterable[sp.Basic], seconds: float = 1.0) -> bool:
    """Whether it is proved that no real numbers satisfy all the conditions."""
    script = Translation().script(conditions)
    return solve(script, True, seconds, [])[0] == "unsat"


def inside_brackets(expr: sp.Basic) -> list[sp.Basic]:
    """The conditions that put every root in ``expr`` strictly inside its bracket."""
    roots = sorted(expr.atoms(Root), key=sp.default_sort_key)
    return [sp.Lt(*pair, evaluate=False) for r in roots for pair in ((r.args[1], r), (r, r.args[2]))]
