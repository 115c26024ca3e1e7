"""Random statements, judged against mpmath."""

import random

import mpmath
import pytest

import workbench as wb

FUNCTIONS = {name: getattr(mpmath, name) for name in ("exp", "log", "sqrt", "sin", "cos", "atan", "tanh")}


def term(rng, depth):
    """A formula in x, as text and as a function."""
    if depth == 0:
        n = rng.choice([None, None, 1, 2, 3])
        return ("x", lambda x: x) if n is None else (str(n), lambda x: mpmath.mpf(n))
    (a, f), (b, g) = term(rng, depth - 1), term(rng, rng.randrange(depth))
    name = rng.choice(list(FUNCTIONS))
    return rng.choice(
        [
            (f"({a} + {b})", lambda x: f(x) + g(x)),
            (f"({a} - {b})", lambda x: f(x) - g(x)),
            (f"({a}*{b})", lambda x: f(x) * g(x)),
            (f"({a}/{b})", lambda x: f(x) / g(x)),
            (f"({a}^{b})", lambda x: real(f(x) ** g(x))),
            (f"max({a}, {b})", lambda x: max(f(x), g(x))),
            *[(f"{name}({a})", lambda x: real(FUNCTIONS[name](f(x))))] * 3,
        ]
    )


def real(value):
    if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
        raise ArithmeticError
    return value


def margin(f, g, x):
    try:
        return f(x) - g(x)
    except ArithmeticError:
        return -mpmath.inf


def disagreement(seed):
    """The status of a random inequality, and a point at which mpmath contradicts it."""
    rng = random.Random(seed)
    (a, f), (b, g), lo = term(rng, 2), term(rng, 2), rng.choice([-1, 0, 1])
    try:
        result = wb.check(f"{a} >= {b}", {"x": f"[{lo}, 2]"}, seconds=1)
    except wb.WorkbenchError:  # a constant part is undefined
        return "refused", None
    with mpmath.workdps(60):
        if result.status == "refuted":
            x = mpmath.mpf(str(result.counterexample["x"].evalf(60)))
            is_right = margin(f, g, x) < 0 or (
                not result.counterexample["x"].is_Integer and "undefined" in result.reason
            )
            return "refuted", None if is_right else (result, x)
        grid = [mpmath.mpf(i) / 32 for i in range(32 * lo, 65)] if result.status == "proved" else []
        return result.status, next(((result, x) for x in grid if margin(f, g, x) < -1e-40), None)


@pytest.mark.parametrize("first", [0, 60])
def test_no_answer_contradicts_mpmath(first):
    outcomes = [disagreement(seed) for seed in range(first, first + 60)]
    assert [point for _, point in outcomes if point] == []
    statuses = [status for status, _ in outcomes]
    assert statuses.count("proved") >= 5 and statuses.count("refuted") >= 5


@pytest.mark.parametrize("outer", ["", "exp"])
def test_an_inverse_wave_is_tried_far_out_without_a_crash(outer):
    statement = f"{outer}(asin(sin(1 - x))) >= {outer}(1 - x)"
    assert wb.check(statement, {"x": "(0, oo)"}, seconds=1).status in ("proved", "numeric")


def test_a_typed_inverse_wave_that_is_too_far_out_is_refused():
    with pytest.raises(wb.WorkbenchError, match="too large"):
        wb.check("asin(sin(10^300)) < 2")
