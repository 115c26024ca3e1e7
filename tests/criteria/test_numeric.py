"""The last resort claims only what it saw."""

import math

import pytest
import sympy as sp

import workbench as wb
from workbench.criteria.density import UNIFORM
from workbench.criteria.numeric import analyse_numerically


def symmetric(k):
    """The gauge whose profile k(z) is given."""
    return wb.Gauge(f"max(x, y)*({k.replace('z', '(min(x, y)/max(x, y))')})")


def test_it_is_labelled():
    v = wb.classify(symmetric("1 + (1 - z)*(2 + z*sin(1/z))"))
    assert (v.dependence, v.evidence, v.chi.is_Float) == ("AD", "numeric", True)
    assert "not on a proof" in v.reason
    assert "nowhere else" not in v.reason
    slope = 2 + math.sin(1)
    assert float(v.chi) == pytest.approx(2 * slope / (2 * slope + 1), rel=1e-5)


def test_it_does_not_guess_at_a_near_contact():
    v = wb.classify(symmetric("1 + (1 - z)*(z - 1/2)^2*(2 + z*sin(1/z))"))
    assert (v.dependence, v.chi, v.as_dict()["chi"]) == (None, None, None)
    assert v.reason.startswith("Undecided")


@pytest.mark.parametrize(
    ("k", "cause"),
    [
        ("1 + (1 - z)*acos(cos(8*z - 4))", "cannot be ruled out"),
        ("min(2 - z, 1 + 10^12*abs(z - 1/pi))", "cannot be ruled out"),
        ("1 + (1 - z)/(1 - log(abs(z - 1/pi)))", "cannot be ruled out"),
        ("1 + (1 - z)^2", "does not settle"),
        ("1 + (1 - z)^1.001", "does not settle"),
        ("1 + 1/log(3 - log(1 - z))", "cannot be evaluated"),
        ("1 + (1 - z)*exp(exp(exp(9*z)))", ""),
    ],
)
def test_what_it_cannot_see_is_undecided(k, cause):
    found = analyse_numerically(symmetric(k), UNIFORM)
    assert found.dependence is None
    assert cause in found.obstacle


def test_eta_and_alpha_are_given_only_where_no_dip_was_missed():
    plain = analyse_numerically(wb.catalog["gaussian"].at(rho=0.5), UNIFORM)
    assert (plain.geometry, float(plain.eta), float(plain.alpha)) == ("blunt", 0.75, 0.25)
    needle = analyse_numerically(symmetric("min(1 + z, 1 + 10^9*abs(z - 2/pi))"), UNIFORM)
    assert (needle.dependence, needle.eta, needle.alpha) == ("AI", sp.nan, sp.nan)
    assert analyse_numerically(wb.catalog["inverted_logistic"].at(theta=0.1), UNIFORM).alpha is sp.nan


def test_a_contact_beyond_floating_point_is_not_refused():
    g = wb.Gauge("((x^(1/m) + y^(1/m) - (x*y)^(1/(2*m))/5)*100/99)^m", {"m": "(0, oo)"}).at(m=99)
    assert analyse_numerically(g, UNIFORM).dependence in ("AI", None)
    assert wb.classify(g).alpha == sp.Rational(1, 10**198)


def test_work_past_the_time_limit_falls_back():
    assert wb.classify(symmetric("1 + (1 - z)*(2 + sin(97*z))"), time_limit=0.01).evidence == "numeric"
