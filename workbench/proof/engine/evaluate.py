"""The truth of a condition at an exact point: by balls where they decide it, and by algebra at a tie."""

import sympy as sp

from workbench.errors import Undecided
from workbench.proof.engine.powers import Standardiser, vanishes
from workbench.proof.engine.region import Effort, Point, Region, balls_at
from workbench.proof.engine.terms import branches, is_undefined, kinks, put, sign_is
from workbench.symbolic.numbers.balls import precision
from workbench.symbolic.numbers.implicit import Root
from workbench.symbolic.signs.context import SIGNS_OF
from workbench.symbolic.timelimit import attempt

_BITS = (256, 4096)


def truth_at(condition: sp.Basic, point: Point, lenient: bool = False) -> bool | None:
    """Whether ``condition`` holds at ``point``, or None if that is not settled.

    False is always certain. So is True, unless ``lenient`` lets two sides that agree to 50 digits be equal.
    """
    with precision(_BITS[0]):
        balls = balls_at(point)

        def truth(part: sp.Basic) -> bool | None:
            if part in (sp.true, sp.false):
                return bool(part)
            if isinstance(part, sp.And | sp.Or):
                decisive, open_ = isinstance(part, sp.Or), False
                for arg in sorted(part.args, key=lambda arg: balls.truth(arg) is not decisive):
                    if (answer := truth(arg)) is decisive:
                        return decisive
                    open_ |= answer is None
                return None if open_ else not decisive
            if not part.is_Relational:
                return truth(part.to_nnf(simplify=False))
            if (answer := balls.truth(part)) is not None:
                return answer
            left, right = balls(part.lhs), balls(part.rhs)
            tied = 0 in SIGNS_OF[part.rel_op] and (left - right).rad() < 1e-50 * (1 + abs(left))
            if lenient and tied:
                return True
            sign = _sign_at(part.lhs - part.rhs, point)
            return None if sign is None else sign in SIGNS_OF[part.rel_op]

        return truth(condition)


def _sign_at(gap: sp.Expr, point: Point) -> int | None:
    for v, root in point.items():
        if isinstance(root, Root):  # the equation of a root is exactly zero at it
            gap = put(gap, {s: value for s, value in point.items() if s != v})
            return sign_of(put(gap, {root.at(v): sp.S.Zero, -root.at(v): sp.S.Zero, v: root}))
    return sign_of(put(gap, point))


def sign_of(number: sp.Expr) -> int | None:
    """The sign of a number, if it can be proved."""
    if number.is_Rational:
        return (number.p > 0) - (number.p < 0)
    if is_undefined(number):
        return None
    for bits in _BITS[: 1 if number.has(Root) else None]:
        with precision(bits):
            ball = balls_at({})(number)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
    for node in kinks(number):
        for value, conditions in branches(node):
            if all(truth_at(condition, {}) for condition in conditions):
                return sign_of(put(number, {node: value}))
        return None
    return 0 if attempt(2, lambda: _is_zero(number), False) else None


def _is_zero(number: sp.Expr) -> bool:
    region = Region([], Effort(level=2))
    try:
        if vanishes(Standardiser(region)(number)):
            return True
    except Undecided:
        pass
    return region.entails(sign_is(sp.Eq, number))
