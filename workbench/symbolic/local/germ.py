"""The one smooth formula that a piecewise function has just to one side of a point."""

from functools import reduce

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.local.pieces import settle
from workbench.symbolic.local.series import asymptote
from workbench.symbolic.numbers.exact import rebuild
from workbench.symbolic.numbers.implicit import Implicit, Q
from workbench.symbolic.numbers.normal import is_zero
from workbench.symbolic.signs.context import SIGNS_OF, Context, Undefined


def germ(context: Context, expr: sp.Expr, point: sp.Expr, side: int) -> sp.Expr:
    """Resolve every min, max, abs and Piecewise by leading terms, looking nowhere but at ``point``."""

    def sign(smooth: sp.Expr) -> int:
        return 0 if is_zero(smooth) else context.sign(asymptote(context, smooth, point, side).coefficient)

    def walk(e: sp.Basic) -> sp.Basic:
        if not e.has(Q):
            return settle(context, e)
        if isinstance(e, Implicit):
            raise Undecided("an implicit minimum depends on q")
        if isinstance(e, sp.Piecewise):
            for value, test in e.args:
                if walk(test) is sp.true:
                    return walk(value)
            raise Undefined(point, point)
        if e == Q or isinstance(e, sp.ITE):
            return e if e == Q else walk(e.to_nnf(simplify=False))
        args = [walk(arg) for arg in e.args]
        if isinstance(e, sp.Min | sp.Max):
            better = -1 if isinstance(e, sp.Min) else 1
            return reduce(lambda a, b: b if sign(b - a) == better else a, args)
        if isinstance(e, sp.Abs):
            return sign(args[0]) * args[0]
        return sp.S(sign(args[0] - args[1]) in SIGNS_OF[e.rel_op]) if e.is_Relational else rebuild(e, args)

    return walk(expr)
