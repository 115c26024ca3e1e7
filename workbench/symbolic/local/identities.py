"""Identities of exp, log and the distribution functions that the normal form does not see.

The derivative of x Phi(a) + y Phi(b), or of its like in incomplete beta functions, has two densities that cancel.
They do so only once each is split over the factors of its argument, whose signs are known on an interval.
"""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.functions.table import FUNCTIONS
from workbench.symbolic.nodes import Bound, Q
from workbench.symbolic.numbers.normal import factored, factorise
from workbench.symbolic.numbers.standard import Standardiser
from workbench.symbolic.numbers.terms import parts

_SPECIAL = tuple(node for node, entry in FUNCTIONS.items() if entry.standard is not None)


def _calls(expr: sp.Expr) -> int:
    return sum(isinstance(part, _SPECIAL) and part.has(Q) for part in parts(expr))


def _length(expr: sp.Expr) -> int:
    """The number of terms that vary, in the sums that could vanish."""
    sums = (f for f, n in factorise(expr)[1] if n > 0 and f.is_Add)
    return sum(len({term.as_independent(Q, as_Add=False)[1] for term in f.args if term.has(Q)}) for f in sums)


def _may_cancel(expr: sp.Expr) -> bool:
    def is_suspect(part: sp.Basic) -> bool:
        return isinstance(part, _SPECIAL) or (isinstance(part, sp.exp) and part.has(sp.log))

    return not expr.has(Bound) and any(is_suspect(part) and part.has(Q) for part in parts(expr))


def plainest(expr: sp.Expr, sign: Callable[[sp.Expr], int]) -> sp.Expr:
    """An equal function of q with fewer terms, if there is one. ``sign`` is as for a ``Standardiser``.

    Calls are related to each other only if that removes one, since 1 - Phi(-u) hides the sign of Phi(u).
    """
    if not _may_cancel(expr):
        return expr
    forms = [expr]
    for relate in (False, True):
        with suppress(Undecided):
            if not relate or _calls(forms[-1]) > 1:
                standard = Standardiser(sign, relate)
                forms.append(standard.restore(factored(standard(forms[-1]))))
    return min(forms, key=lambda form: (_calls(form), _length(form))) if len(forms) > 1 else expr
