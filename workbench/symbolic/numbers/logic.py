"""Conditions: their opposites, and their truth from that of their comparisons."""

from collections.abc import Callable

import sympy as sp

#: The signs of ``left - right`` at which each comparison holds.
SIGNS_OF = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}
Judge = Callable[[sp.Basic], bool | None]


def negate(condition: sp.Basic) -> sp.Basic:
    """The opposite condition, with ``not`` pushed into the comparisons."""
    if isinstance(condition, sp.And | sp.Or):
        return (sp.Or if isinstance(condition, sp.And) else sp.And)(*map(negate, condition.args))
    if condition.is_Relational:
        return condition.negated
    return sp.Not(condition).to_nnf(simplify=False)


def judged(condition: sp.Basic, judge: Judge, glance: Judge | None = None) -> bool | None:
    """The truth of a condition in Kleene's logic, from what ``judge`` says of each comparison: None is unknown.

    ``glance`` is a cheap test of any condition. A part that it finds decisive spares ``judge`` the others.
    """
    if condition is sp.true or condition is sp.false:
        return bool(condition)
    if glance and (answer := glance(condition)) is not None:
        return answer
    if condition.is_Relational:
        return judge(condition)
    if not isinstance(condition, sp.And | sp.Or):
        return judged(condition.to_nnf(simplify=False), judge, glance)
    decisive, is_open = isinstance(condition, sp.Or), False
    for part in condition.args:
        if (answer := judged(part, judge, glance)) is decisive:
            return decisive
        is_open |= answer is None
    return None if is_open else not decisive
