"""Differentiation in q that keeps powers whole, where SymPy writes the derivative of q**a as a*q**a/q."""

from functools import lru_cache

import sympy as sp

from workbench.symbolic.numbers.implicit import Q


@lru_cache(maxsize=20_000)
def derivative(expr: sp.Expr) -> sp.Expr:
    """The derivative in q of a smooth piece."""
    if not expr.has(Q):
        return sp.S.Zero
    if expr.is_Add:
        return sp.Add(*map(derivative, expr.args))
    if expr.is_Mul:
        args = expr.args
        return sp.Add(*(sp.Mul(*args[:i], derivative(a), *args[i + 1 :]) for i, a in enumerate(args)))
    if expr.is_Pow and not expr.exp.has(Q):
        return expr.exp * expr.base ** (expr.exp - 1) * derivative(expr.base)
    return expr.diff(Q)
