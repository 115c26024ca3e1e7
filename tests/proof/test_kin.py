import pytest
import sympy as sp

import workbench as wb
from workbench.errors import DomainError, FormulaError

REAL, POSITIVE, UNIT, OPEN = "(-oo, oo)", "(0, oo)", "[0, 1]", "(0, 1)"
THIRD = sp.Rational(1, 3)


def test_a_cover_needs_its_boundary():
    assert wb.check_cover(["x < 1/3", "x >= 1/3"], {"x": UNIT}, disjoint=True).status == "proved"
    gap = wb.check_cover(["x < 1/3", "x > 1/3"], {"x": UNIT})
    assert (gap.counterexample, gap.reason) == ({"x": THIRD}, "no case holds there")
    assert wb.check_cover(["1/x > 1", "1/x <= 1"], {"x": UNIT}).counterexample == {"x": 0}


def test_an_overlap_matters_only_if_cases_must_be_disjoint():
    x = sp.Symbol("x")
    cases = ["x <= 1/3", x >= THIRD]
    assert wb.check_cover(cases, {"x": UNIT}).status == "proved"
    assert wb.check_cover(cases, {"x": UNIT}, disjoint=True).reason == "cases 1 and 2 overlap there"
    assert wb.check_cover(sp.Piecewise((0, x < 0), (1, x > 0)), {"x": REAL}).counterexample == {"x": 0}


@pytest.mark.parametrize(
    ("function", "point", "domains", "status"),
    [
        ("x*log(x)", "exp(-1)", {"x": POSITIVE}, "proved"),
        ("x*log(x)", "0.36787944", {"x": POSITIVE}, "refuted"),
        ("exp(x) - a*x", "log(a)", {"x": REAL, "a": POSITIVE}, "proved"),
        ("(x - a)^2", "min(a, 1)", {"x": UNIT, "a": POSITIVE}, "proved"),
        ("(x - a)^2", "a", {"x": UNIT, "a": POSITIVE}, "refuted"),
        ("x", 0, {"x": OPEN}, "refuted"),
        ("x^3 - 3*x", 1, {"x": "[-2, 2]"}, "proved"),
        ("x^3 - 3*x", 1, {"x": "[-2.000000000001, 2]"}, "refuted"),
    ],
)
def test_a_minimiser_is_global_and_in_range(function, point, domains, status):
    assert wb.check_minimiser(function, "x", point, domains, seconds=60).status == status


def test_assumptions_limit_the_range_of_a_minimiser():
    domains = {"s": POSITIVE, "a": POSITIVE}
    assert wb.check_minimiser("-s", "s", "a", domains, "s <= a").status == "proved"
    assert "outside" in wb.check_minimiser("-s", "s", "2*a", domains, "s <= a").reason


@pytest.mark.parametrize(
    ("function", "expansion", "at", "order", "domains", "status"),
    [
        ("sin(x)", "x", 0, 3, {}, "proved"),
        ("sin(x)", "x", 0, "3 + 1e-12", {}, "refuted"),
        ("exp(x)", "1 + (1 + 1e-30)*x", 0, 2, {}, "refuted"),
        ("abs(x)", "x", 0, 2, {}, "refuted"),
        ("abs(x)", "x", 0, 2, {"x": UNIT}, "proved"),
        ("sqrt(x)", 0, 0, 0, {}, "refuted"),
        ("x*log(x)", 0, 0, 1, {"x": POSITIVE}, "refuted"),
        ("sqrt(x^2 + 1)", "x + 1/(2*x)", "oo", 3, {}, "proved"),
        ("sqrt(x^2 + 1)", "x", "-oo", 1, {}, "refuted"),
        ("exp(x)", "exp(a)*(1 + x - a)", "a", 2, {"a": OPEN}, "proved"),
        ("(1 + x^(1/t))^t", "1 + t*x^(1/t)", 0, "2/t", {"x": POSITIVE, "t": OPEN}, "proved"),
        ("(1 + x^(1/t))^t", 1, 0, 2, {"x": POSITIVE, "t": OPEN}, "refuted"),  # SymPy's series gives this
    ],
)
def test_expansions(function, expansion, at, order, domains, status):
    assert wb.check_expansion(function, expansion, "x", at, order, domains, seconds=60).status == status


def test_an_expansion_that_fails_for_one_parameter_is_refuted():
    domains = {"a": OPEN, "x": POSITIVE}
    result = wb.check_expansion("x^(1 + (a - 1/3)^2)", 0, "x", 0, 1, domains, little_o=True, seconds=60)
    assert result.counterexample == {"a": THIRD, "x": 0}


def test_no_expansion_is_proved_without_parameters_to_hold_for():
    assert wb.check_expansion("a*x", 0, "x", 0, 5, {"a": UNIT}, "a > 2").status == "undecided"


def test_bad_input():
    with pytest.raises(FormulaError, match="list of conditions"):
        wb.check_cover("x < 0", {"x": UNIT})
    with pytest.raises(FormulaError, match="depends on x"):
        wb.check_minimiser("x", "x", "x/2", {"x": UNIT})
    with pytest.raises(DomainError, match="cannot tend to 5"):
        wb.check_expansion("x", "x", "x", 5, 1, {"x": UNIT})
