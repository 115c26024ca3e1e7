"""Differentiation that keeps powers whole, where SymPy writes the derivative of q**a as a*q**a/q."""

from functools import lru_cache

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.functions.entry import UNKNOWN
from workbench.symbolic.functions.table import FUNCTIONS
from workbench.symbolic.nodes import Q
from workbench.symbolic.numbers.exact import substitute


@lru_cache(maxsize=20_000)
def derivative(expr: sp.Expr, variable: sp.Symbol = Q) -> sp.Expr:
    """The derivative of a smooth piece, in q unless another variable is given."""
    if not expr.has(variable):
        return sp.S.Zero
    args = expr.args
    if expr.is_Add:
        return sp.Add(*(derivative(a, variable) for a in args))
    if expr.is_Mul:
        return sp.Add(
            *(sp.Mul(*args[:i], derivative(a, variable), *args[i + 1 :]) for i, a in enumerate(args))
        )
    if expr.is_Pow and not expr.exp.has(variable):
        return expr.exp * expr.base ** (expr.exp - 1) * derivative(expr.base, variable)
    if expr.is_Pow:
        base, exponent = args
        return expr * (
            derivative(exponent, variable) * sp.log(base) + exponent * derivative(base, variable) / base
        )
    if entry := FUNCTIONS.get(expr.func):
        chain = [(slope, a) for slope, a in zip(entry.slopes, args, strict=True) if a.has(variable)]
        if any(slope is UNKNOWN for slope, _ in chain):
            raise Undecided(f"{entry.names[0]} has no closed derivative in a shape")
        return sp.Add(*(substitute(slope, entry.at(expr)) * derivative(a, variable) for slope, a in chain))
    return expr.diff(variable)
