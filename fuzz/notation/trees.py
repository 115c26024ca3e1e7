"""Random expressions, and their values in floating point."""

import math
import operator
from collections.abc import Callable, Mapping
from random import Random
from typing import Any

#: A name or a number, or else an operation with its arguments.
Tree = str | tuple[Any, ...]
PARAMETERS = ("a", "b", "theta")


def _choose(left: float, right: float, below: float, above: float) -> float:
    if abs(left - right) < 1e-6:
        raise ArithmeticError("too close to tell")
    return below if left < right else above


def _divide(top: float, bottom: float) -> float:
    if abs(bottom) < 1e-3:
        raise ArithmeticError("too close to a pole")
    return top / bottom


#: Each operation, with its number of arguments.
_OPERATIONS: dict[str, tuple[Callable[..., float], int]] = {
    "+": (operator.add, 2),
    "-": (operator.sub, 2),
    "*": (operator.mul, 2),
    "/": (_divide, 2),
    "^": (lambda base, exponent: math.pow(base, exponent) + 0 * math.log(base - 1e-3), 2),
    "square": (lambda u: u * u, 1),
    "negate": (operator.neg, 1),
    "abs": (abs, 1),
    "sqrt": (lambda u: math.sqrt(u) + 0 * math.log(u - 1e-3), 1),
    "log": (lambda u: math.log(u) + 0 * math.log(u - 1e-3), 1),
    "exp": (math.exp, 1),
    "max": (max, 2),
    "min": (min, 2),
    "cases": (_choose, 4),
}


def value(tree: Tree, point: Mapping[str, float]) -> float:
    """It raises where floating point cannot be trusted."""
    if isinstance(tree, str):
        return point[tree] if tree in point else float(tree)
    result = _OPERATIONS[tree[0]][0](*(value(arg, point) for arg in tree[1:]))
    if abs(result) > 1e4:
        raise ArithmeticError("too large")
    return result


def _draw(rng: Random, depth: int) -> Tree:
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["x", "y", "x", "y", *PARAMETERS, "1", "2", "3", "0.5", "12"])
    name = rng.choice([*_OPERATIONS, "+", "-", "*", "*", "*", "/"])
    return (name, *(_draw(rng, depth - 1) for _ in range(_OPERATIONS[name][1])))


def draw(rng: Random) -> tuple[Tree, dict[str, float], float]:
    """An expression in both variables, a point, and its value there."""
    while True:
        tree = ("+", ("-", _draw(rng, rng.randint(1, 4)), "x"), "y")
        point = {name: rng.randint(20, 300) / 97 for name in ("x", "y", *PARAMETERS)}
        try:
            return tree, point, value(tree, point)
        except (ArithmeticError, ValueError):
            continue
