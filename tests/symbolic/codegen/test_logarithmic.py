"""Formulas run on signs and logarithms, against plain floats where those suffice and mpmath where they do not."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from workbench.symbolic.codegen.lambdify import lambdify
from workbench.symbolic.codegen.logarithmic import in_logarithms
from workbench.symbolic.text.parse import parse_expression

X, Y = sp.symbols("x y")


@pytest.mark.parametrize(
    "text",
    [
        "x^3 - 2*x*y + 1/y^2 - 7",
        "max(x, y, -1/2) - min(x*y, 0) + abs(x - y)^(5/2)",
        "sqrt(x) + log(y) + x^y",
        "exp(x - y)*atan(x)/(2 + cos(y))",
        "Piecewise((x, (x < y) & (y <= 1)), (y^2, (x >= 2) | (y == 0)), (0, True))",
    ],
)
def test_it_agrees_with_plain_arithmetic(text):
    expr = parse_expression(text)
    x, y = np.meshgrid([-2.5, -0.3, 0, 0.7, 3.1], [-1.7, -0.3, 0.45, 0.7, 2.2])
    found = in_logarithms(expr, [X, Y])(x, y).plain
    np.testing.assert_allclose(found, lambdify(expr, [X, Y])(x, y), rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "1 - (1 - exp(-x))^y",
        "((-log(1 - exp(-x)))^100 + (-log(1 - exp(-y)))^100)^(1/100)",
        "log(1 + (exp(-x) - 1)*(exp(-y) - 1)/(exp(-90) - 1))",
        "exp(x*y)/(1 + exp(x*y + 1))",
    ],
)
def test_it_keeps_digits_that_floats_lose(text):
    expr = parse_expression(text)
    with mpmath.workdps(80):
        expected = float(sp.lambdify([X, Y], expr, "mpmath")(mpmath.mpf(50), mpmath.mpf(60)))
    assert not np.isclose(lambdify(expr, [X, Y])(50, 60), expected, rtol=1e-3, atol=0)
    assert in_logarithms(expr, [X, Y])(50, 60).plain == pytest.approx(expected, rel=1e-10, abs=0)
