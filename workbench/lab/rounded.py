"""A verdict for the screen, which skips the exact forms that would be too long to show anyway."""

import math
from fractions import Fraction

import sympy as sp

from workbench.criteria.verdict import Verdict
from workbench.errors import Undecided
from workbench.symbolic.numbers.balls import to_float

_SHORT = 12  # the most nodes in a formula whose exact value is always worked out
_LARGEST_DENOMINATOR = 10**6


class Rounded(Verdict):
    """The same verdict, with a decimal for each number that has a long formula and is not a plain fraction.

    Simplifying such numbers takes ten times as long as the rest of a slider's move. No decision rests on them.
    """

    def __init__(self, verdict: Verdict) -> None:
        vars(self).update(vars(verdict), _numbers={})

    def _number(self, expr: sp.Expr) -> sp.Expr:
        if expr not in self._numbers and sum(1 for _ in sp.preorder_traversal(expr)) > _SHORT:
            try:
                value = to_float(expr, self._values)
            except Undecided:
                value = math.nan
            if (
                math.isfinite(value)
                and float(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)) != value
            ):
                self._numbers[expr] = sp.Float(value)
        return super()._number(expr)
