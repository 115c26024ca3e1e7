"""Where a formula has a real value, and where a condition is true or false.

A comparison is neither true nor false at a point where one of its sides is undefined. ``and`` and ``or``
follow Kleene's logic, so ``x == 0 or 1/x != 0`` is true everywhere. By convention 0^0 = 1.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import sympy as sp

from workbench.proof.engine.terms import compare, negate, sign_is
from workbench.symbolic.numbers.exact import thaw
from workbench.symbolic.numbers.implicit import Implicit

Level = Literal["defined", "continuous", "smooth"]


class Truth(NamedTuple):
    """The points at which a condition is true, and those at which it is false."""

    holds: sp.Basic
    fails: sp.Basic


def compared(kind: type, left: sp.Expr, right: sp.Expr, guard: sp.Basic) -> Truth:
    """A comparison whose sides are defined where ``guard`` holds."""
    atom = compare(kind, left, right)
    return Truth(sp.And(guard, atom), sp.And(guard, negate(atom)))


def joined(word: str, truths: Sequence[Truth]) -> Truth:
    """Conditions under "and", "or" or "not"."""
    holds, fails = zip(*truths, strict=True)
    if word == "not":
        return Truth(fails[0], holds[0])
    return Truth(sp.And(*holds), sp.Or(*fails)) if word == "and" else Truth(sp.Or(*holds), sp.And(*fails))


def chosen(cases: Sequence[tuple[sp.Basic, Truth]]) -> sp.Basic:
    """Where a Piecewise is defined, given where each value is and the truth of each condition."""
    guard = sp.false
    for value_defined, truth in reversed(cases):
        guard = sp.Or(sp.And(truth.holds, value_defined), sp.And(truth.fails, guard))
    return guard


def power_needs(base: sp.Expr, exponent: sp.Expr, level: Level = "defined") -> sp.Basic:
    """What ``base^exponent`` asks of its arguments."""
    exponent = thaw(exponent)
    if exponent.is_Integer:
        return sp.true if exponent >= 0 else sign_is(sp.Ne, base)
    positive = sign_is(sp.Gt, base)
    if level == "smooth":
        return positive
    if exponent.is_Rational:
        return sign_is(sp.Ge, base) if exponent > 0 else positive
    at_zero = sp.And(sign_is(sp.Eq, base), sign_is(sp.Ge if level == "defined" else sp.Gt, exponent))
    if level == "continuous" or positive is sp.true:
        return sp.Or(positive, at_zero)
    return sp.Or(positive, at_zero, sp.And(sign_is(sp.Lt, base), sign_is(sp.Eq, _sine(exponent))))


def _sine(u: sp.Expr) -> sp.Expr:
    """Zero exactly where ``u`` is an integer."""
    return sp.sin(sp.pi * u, evaluate=not u.free_symbols)


def function_needs(name: str, u: sp.Expr, level: Level = "defined") -> sp.Basic:
    """What the function so named asks of its argument."""
    name = name.replace("arc", "a").lower()
    closed = sp.Gt if level == "smooth" else sp.Ge
    if name in ("log", "ln"):
        return sign_is(sp.Gt, u)
    if name in ("sqrt", "acosh"):
        return sign_is(closed, u if name == "sqrt" else u - 1)
    if name in ("asin", "acos", "atanh"):
        kind = sp.Gt if name == "atanh" else closed
        return sp.And(sign_is(kind, 1 - u), sign_is(kind, 1 + u))
    if name in ("tan", "sec", "cot", "csc"):
        return sign_is(sp.Ne, sp.cos(u) if name in ("tan", "sec") else sp.sin(u))
    if name in ("coth", "csch") or (name == "abs" and level == "smooth"):
        return sign_is(sp.Ne, u)
    if name == "gamma":
        return sp.Or(sign_is(sp.Gt, u), sign_is(sp.Ne, _sine(u)))
    return sp.true


def defined(expr: sp.Basic, level: Level = "defined", variable: sp.Symbol | None = None) -> sp.Basic:
    """Where a SymPy expression is defined; or enough for it to be continuous, or smooth, in ``variable``."""
    if expr in (sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
        return sp.false
    if variable not in expr.free_symbols:
        level = "defined"
    if level != "defined" and isinstance(expr, sp.Piecewise | sp.Min | sp.Max | Implicit):
        return sp.false
    if isinstance(expr, sp.Piecewise):
        return chosen([(defined(value), truth_of(condition)) for value, condition in expr.args])
    if not expr.args or isinstance(expr, Implicit):
        return sp.true
    needs = [defined(arg, level, variable) for arg in expr.args]
    if expr.is_Pow:
        needs.append(power_needs(expr.base, expr.exp, level))
    elif isinstance(expr, sp.Function):
        needs.append(function_needs(type(expr).__name__, expr.args[0], level))
    return sp.And(*needs)


def truth_of(condition: sp.Basic) -> Truth:
    """The truth of a SymPy condition."""
    if condition in (sp.true, sp.false):
        return Truth(condition, ~condition)
    if condition.is_Relational:
        return compared(condition.func, condition.lhs, condition.rhs, sp.And(*map(defined, condition.args)))
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        return joined(type(condition).__name__.lower(), [truth_of(arg) for arg in condition.args])
    return truth_of(condition.to_nnf(simplify=False))
