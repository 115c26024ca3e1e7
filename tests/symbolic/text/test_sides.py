"""The side of a limit is syntax, and only a statement takes a limit or an integral."""

import pytest

import workbench as wb
from workbench.errors import FormulaError
from workbench.symbolic.text.syntax import syntax_tree


@pytest.mark.parametrize(
    ("end", "side"),
    [
        ("0", ""),
        ("0+", "+"),
        ("0^+", "+"),
        ("a - 1 - ", "-"),
        ("0, '-'", "-"),
        ('0, "+"', "+"),
        ("0, +", "+"),
    ],
)
def test_a_limit_takes_a_side(end, side):
    node = syntax_tree(f"limit(f(x + 1), x, {end})")
    assert (len(node.args), node.side) == (3, side)


@pytest.mark.parametrize("text", ["max(x, y +)", "limit((x +), x, 0)", "limit(+)", "limit(x, x, 0, '+\")"])
def test_a_side_is_refused_anywhere_else(text):
    with pytest.raises(FormulaError, match="syntax error"):
        syntax_tree(text)


@pytest.mark.parametrize("text", ["limit(x + y + t, t, 0+)", "integrate(x + y, t, 0, 1)"])
def test_a_gauge_refuses_limits_and_integrals(text):
    with pytest.raises(FormulaError, match=r"only wb\.check takes"):
        wb.Gauge(text)
