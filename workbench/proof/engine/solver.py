"""Questions to z3, with facts that relate transcendental terms to each other, and the points that it finds."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import sympy as sp
import z3

from workbench.proof.engine.terms import MAX_DEGREE, degree
from workbench.symbolic.numbers.exact import thaw
from workbench.symbolic.signs.smt import Translation
from workbench.symbolic.signs.z3_process import solve
from workbench.symbolic.timelimit import time_left

_INCREASING = (sp.atan, sp.sinh, sp.tanh, sp.asinh)
_MAX_RELATED = 12


class Answer(NamedTuple):
    """``outcome`` is "impossible", "possible" (certainly), "unsure" or "slow". ``point`` may be spurious."""

    outcome: str
    point: dict[sp.Symbol, sp.Expr] | None = None


def _alike(a: Any, b: Any) -> Any:
    return z3.And((a > 0) == (b > 0), (a < 0) == (b < 0))


class _Related(Translation):
    def _facts(self, expr: sp.Expr, v: Any) -> list[Any]:
        facts = super()._facts(expr, v)
        if expr.is_Pow:
            base, exponent = self(expr.base), thaw(expr.exp)
            facts.append(z3.Implies(self(exponent) == 0, v == 1))
            shift, rest = exponent.as_coeff_Add()
            if rest != 0 and shift.is_Integer and 0 < abs(shift) <= 4:
                plain, whole = self(sp.Pow(expr.base, rest, evaluate=False)), self(expr.base ** abs(shift))
                facts.append(z3.Implies(base > 0, v == plain * whole if shift > 0 else v * whole == plain))
            elif rest != 0 and shift == 0 and rest.as_coeff_Mul()[0] < 0:
                facts.append(z3.Implies(base > 0, v * self(sp.Pow(expr.base, -rest, evaluate=False)) == 1))
            if exponent.is_Integer and not isinstance(expr.base, sp.Abs):
                size = self(sp.Pow(sp.Abs(expr.base, evaluate=False), expr.exp, evaluate=False))
                facts.append(v == (size if exponent.is_even else z3.If(base < 0, -size, size)))
        elif expr.func is sp.atan:
            facts += [2 * v < self(sp.pi), -2 * v < self(sp.pi)]
        elif expr.func is sp.cos:
            sine = self(sp.sin(expr.args[0], evaluate=False))
            facts.append(v * v + sine * sine == 1)
        return facts

    def relations(self) -> list[Any]:
        """Order the powers, exponentials and logarithms by their logarithms; likewise other monotone terms."""
        logs: dict[sp.Expr, Any] = {}
        facts, terms = [], list(self.terms)
        for term in terms:
            if term.func is sp.log:
                logs[term.args[0]] = self(term)
        for term in terms:
            if term.func is sp.exp or term is sp.E:
                value = self(term.args[0] if term.args else sp.S.One)
                facts.append(logs.setdefault(term, value) == value)
            elif term.is_Pow and not term.exp.is_Rational:
                for key in (term.base, term):
                    if key not in logs:
                        logs[key] = self._unknown()
                facts.append(z3.Implies(self(term.base) > 0, logs[term] == self(term.exp) * logs[term.base]))
        if len(logs) > _MAX_RELATED:
            return []
        pairs = [(self(u), log) for u, log in logs.items()]
        facts += [z3.Implies(u > 0, _alike(u - 1, log)) for u, log in pairs]
        for (u, a), (w, b) in combinations(pairs, 2):
            facts.append(z3.Implies(z3.And(u > 0, w > 0), _alike(u - w, a - b)))
            if len(pairs) <= 3:  # the logarithm lies below its tangents
                below = z3.And(w * (a - b) < u - w, u * (b - a) < w - u)
                facts.append(z3.Implies(z3.And(u > 0, w > 0, u != w), below))
        for f, g in combinations([term for term in terms if term.func in _INCREASING], 2):
            if f.func is g.func:
                facts.append(_alike(self(f) - self(g), self(f.args[0]) - self(g.args[0])))
        return facts

    def check(self, formulas: list[Any], seconds: float, wanted: list[str]) -> tuple[str, list[Any]]:
        """Try z3's complete method for polynomials, and its general one, which copes better with many facts."""
        script = z3.SimpleSolver(ctx=self.context)
        script.add(*formulas, *self.facts)
        for complete in (self.is_exact, not self.is_exact):
            outcome, values = solve(script.sexpr(), complete, time_left(seconds) / 2, wanted)
            if outcome != "unknown":
                break
        return outcome, values


def ask(conditions: Sequence[sp.Basic], seconds: float, wanted: Sequence[sp.Symbol] = ()) -> Answer:
    """Whether some real numbers satisfy all the conditions; if so, the values of the ``wanted`` symbols."""
    if any(degree(condition, largest=40) > MAX_DEGREE for condition in conditions):
        return Answer("unsure")
    translation = _Related()
    formulas, names = [*map(translation, conditions)], [str(translation(symbol)) for symbol in wanted]
    outcome, values = translation.check(formulas, seconds, names)
    if outcome == "sat" and not translation.is_exact and (relations := translation.relations()):
        outcome, values = translation.check(formulas + relations, seconds, names)
    if outcome != "sat":
        return Answer("impossible" if outcome == "unsat" else "slow")
    point = dict(zip(wanted, map(_number, values), strict=True))
    return Answer("possible" if translation.is_exact else "unsure", point)


def _number(value: Any) -> sp.Expr:
    if isinstance(value, str):
        return sp.Rational(Fraction(value))
    coefficients, index = value
    return sp.Poly([*map(_number, reversed(coefficients))], sp.Symbol("t")).sqf_part().real_roots()[index - 1]
