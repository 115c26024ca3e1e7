"""Whether the constants in a function of q have real values. ``pieces.split`` asks that only of what varies."""

from collections.abc import Iterator

import sympy as sp

from workbench.symbolic.local.pieces import settle, split
from workbench.symbolic.nodes import Bound, Exact, Q
from workbench.symbolic.numbers.defined import own_needs
from workbench.symbolic.signs.context import Context


def undefined_part(context: Context, expr: sp.Basic) -> sp.Expr | None:
    """The innermost part without q that is not a real number. Cases that are not taken do not count."""
    if not expr.free_symbols - {Q} or isinstance(expr, Bound | Exact):
        return None
    for arg in _evaluated(context, expr):
        if (found := undefined_part(context, arg)) is not None:
            return found
    return None if expr.has(Q) or _has_value(context, expr) else expr


def _evaluated(context: Context, expr: sp.Basic) -> Iterator[sp.Basic]:
    if not isinstance(expr, sp.Piecewise):
        yield from expr.args
        return
    for value, test in expr.args:
        yield test
        if test.has(Q):
            yield from (piece.expr for piece in split(context, expr))
            return
        if settle(context, test) is sp.true:
            yield value
            return


def _has_value(context: Context, call: sp.Basic) -> bool:
    """Whether an operation has a real value, given that its arguments do."""
    if call.is_Pow:
        return context.has_power(settle(context, call.base), settle(context, call.exp))
    return settle(context, own_needs(call)) is sp.true
