"""A verdict for the screen, which skips the exact forms that would be too long to show anyway."""

import math
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from workbench.criteria.verdict import Verdict
from workbench.errors import Undecided
from workbench.gauges.family import Values
from workbench.symbolic.numbers.balls import to_float

_SHORT = 12  # the most nodes in a formula whose exact value is always worked out
_LARGEST_DENOMINATOR = 10**6


def _decimal(expr: sp.Expr, values: Values) -> sp.Expr | None:
    if sum(1 for _ in sp.preorder_traversal(expr)) > _SHORT:
        with suppress(Undecided):
            value = to_float(expr, values)
            if (
                math.isfinite(value)
                and float(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)) != value
            ):
                return sp.Float(value)
    return None


def rounded(verdict: Verdict) -> Verdict:
    """The same verdict, with a decimal for each number that has a long formula and is not a plain fraction.

    Simplifying such numbers takes ten times as long as the rest of a slider's move. No decision rests on them.
    """
    return verdict.abridged(_decimal)
