"""Contacts that are easy to miss or to misread, against plainer forms of the same gauge and hand calculation."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp

import workbench as wb
from workbench.deriving.quadrature import chi_at_level

ASYMMETRIC = "(1-a)*x + (1-b)*y + ((a*x)^(1/t) + (b*y)^(1/t))^t"


def symmetric(k, parameters=None):
    """The gauge whose profile k(z) is given."""
    return wb.Gauge(f"max(x, y)*({k.replace('z', '(min(x, y)/max(x, y))')})", parameters)


@pytest.mark.parametrize(
    "kink",
    [
        *(f"((2*z - 1)^{n})^(1/{n})" for n in (60, 62, 64, 100, 1000)),
        *(f"abs((2*z - 1)^{n})^(1/{n})" for n in (61, 65)),
        "((2*z - 1)^(-64))^(-1/64)",
        "(((2*z - 1)^8)^(25/2))^(1/100)",
        "((3*(1 + z)*(2*z - 1))^3000)^(1/3000)/(3 + 3*z)",
        "(((2*z - 1)^64 + (2*z - 1)^66)/(1 + (2*z - 1)^2))^(1/64)",
    ],
)
def test_a_zero_of_any_multiplicity_is_a_contact(kink):
    v = wb.classify(symmetric(f"1 + (1 - z)*{kink}"))
    assert (v.chi, v.evidence) == (sp.Rational(18, 91), "exact")


@pytest.mark.parametrize("touch", ["(2*z - 1)^64", "1/(1 + (2*z - 1)^(-100))", "(2*z - 1)^64 + (2*z - 1)^66"])
def test_a_high_power_is_a_tangent(touch):
    v = wb.classify(symmetric(f"1 + (1 - z)*({touch})"))
    assert (v.dependence, v.geometry, v.contacts[0].lo) == ("AI", "tangent", sp.S.Half)


def test_members_that_reach_a_high_power():
    family = symmetric("1 + (1 - z)*(((2*z - 1)^2)^n)^(1/(2*n))", {"n": "(0, oo)"})
    assert {wb.classify(family.at(n=n)).chi for n in (1, 32, 32.5, 500)} == {sp.Rational(18, 91)}


def test_an_odd_root_of_a_negative_power_is_refused():
    with pytest.raises(wb.errors.GaugeError, match="not a real number"):
        symmetric("2 + ((2*z - 1)^65)^(1/65)")


@pytest.mark.parametrize(
    "kink",
    [
        "acos(cos(8*z - 4))",
        "abs(asin(sin(8*z - 4)))",
        "abs(atan(tan(8*z - 4)))",
        "acos(sin(9*z^2))",
        "acosh(cosh(pi*z - 1))",
        "sqrt(1 - cos(8*z - 4)^2)",
        "sqrt(1 - sin(5*z)^2)",
        "sqrt(1 + sin(7*z))",
        "acos(1 - (z^2 - 1/2)^2)",
        "10*abs(Gamma(z + 1) - 9/10)",
    ],
)
def test_kinks_at_irrational_points_against_quadrature(kink):
    g = symmetric(f"1 + (1 - z)*{kink}")
    v = wb.classify(g)
    assert v.evidence != "numeric"
    assert v.floats["chi"] == pytest.approx(chi_at_level(g, np.ones_like, 1e5), abs=2e-3)


def test_the_zigzag_has_its_exact_chi():
    tip, inner = 2 * sp.pi - 4, 2 * sp.Rational(4, 9) / 4  # the slope at 1, and the two sides of q = 1/2
    v = wb.classify(symmetric("1 + (1 - z)*acos(cos(8*z - 4))"))
    assert v.evidence == "exact"
    assert sp.simplify(v.chi - (2 / (1 + tip)) / (1 / tip + 1 / (1 + tip) + 4 * inner)) == 0


@pytest.mark.parametrize(("a", "b"), [(0, 0), (0, 0.5), (0.3, 0), (1, 0), (0.3, 1), (1, 1)])
@pytest.mark.parametrize("t", [0.001, 0.37, 1])
def test_a_power_of_a_parameter_that_is_zero(a, b, t):
    member = wb.Gauge(ASYMMETRIC, {"a": "[0, 1]", "b": "[0, 1]", "t": "(0, 1]"}).at(a=a, b=b, t=t)
    corner = float(2 - a - b + (mpmath.mpf(a) ** (1 / t) + mpmath.mpf(b) ** (1 / t)) ** t)
    v = wb.classify(member)
    assert (v.dependence, v.evidence) == ("AI", "exact")
    assert [1 / v.floats["eta"], member(1, 1)] == pytest.approx([corner, corner])


def test_a_family_with_a_power_of_zero_is_derived():
    derived = wb.derive(wb.Gauge(ASYMMETRIC, {"a": "[0, 1]", "b": "[0, 1]", "t": "(0, 1]"}))
    assert (derived.chi, derived.kappa) == (0, 0)


@pytest.mark.parametrize(
    ("k", "chi", "words"),
    [
        ("1 + 1/(1 - log(1 - z))", 1, "cusp like 1/log(1/t)"),
        ("exp(1/(1 - log(1 - z)))", 1, "Watson's lemma"),
        ("1 + z/(1 - log(1 - z))", 0, "the tip is a cusp"),
        ("1 + (1 - z)/(1 - log(abs(z - 1/2)))", 2 / (3 + math.log(2)), "too narrow to count"),
        ("1 + 1/(1 - log(abs(z - 1/2)))/(1 - log(1 - z))^2", 1, "too narrow to count"),
        ("1 + 1/(1 - log(abs(z - 1/2)))^2/(1 - log(1 - z))", 0, "q = 1/2"),
        ("1 + (1 - z)*(1 - log(1 - z))", 1, "nowhere else"),
        ("1 + z*(1 - z)*(1 - log(1 - z))", 0, "the tip is a cusp"),
    ],
)
def test_cusps_with_logarithms(k, chi, words):
    v = wb.classify(symmetric(k))
    assert (v.floats["chi"], v.evidence) == (pytest.approx(chi), "exact")
    assert words in f"{v.reason} {v.contacts}"


def test_logarithmic_cusps_that_tie_are_undecided():
    v = wb.classify(symmetric("1 + 1/(1 - log(abs(z - 1/2)))/(1 - log(1 - z))"))
    assert v.dependence is None
    assert "agree in their leading terms" in v.reason


def test_a_density_that_is_barely_integrable_at_the_tip():
    # Its mass within t of the tip is 1/log(1/t) on every side, whatever the slopes.
    v = wb.classify(wb.Gauge("max(2*y - x, 5*x - 4*y)"), "1/(abs(2*w - 1)*(1 - log(abs(2*w - 1)))^2)")
    assert v.chi == 1


def test_a_tangent_can_be_outweighed_by_an_infinite_density():
    v = wb.classify(symmetric("1 + (1 - z)*z^2"), "abs(2*w - 1)^(-3/4)")
    assert v.dependence == "AD"
    assert "vanishes" not in v.reason


@pytest.mark.parametrize(
    ("k", "b", "message"),
    [("1 + 1/(1 - log(q))", "1", "smaller than every power"), ("1 + (q - 1/2)^2", "q - 1/2", "cancel")],
)
def test_watsons_lemma_gives_no_term_where_there_is_none(k, b, message):
    with pytest.raises(wb.errors.WorkbenchError, match=message):
        wb.watson(k, b)


def test_a_segment_without_mass_does_not_dominate():
    assert wb.watson("max(1, 2*q)", "max(0, q - 1/2)").term == 1 / (4 * sp.Symbol("x") ** 2)
