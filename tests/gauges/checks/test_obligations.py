"""Members that are not gauges, in families that are accepted, and the constructions on them."""

import numpy as np
import pytest
import sympy as sp

import workbench as wb
from workbench.errors import GaugeError, ScaleError
from workbench.gauges.checks.brute import least_differs
from workbench.gauges.checks.validity import refuse_on_grid
from workbench.symbolic.nodes import Q

BASE, THIN = "max(x, y) + abs(x - y)", {"a": "(0, 2.01)"}
PAST = {"a": "2.005"}
#: The formula, its domains, a member that is not a gauge, and why.
FAULTY = {
    "far out": (
        "max(x,y) + a*abs(x-y) - b*min(x,y)/200",
        {"a": "(0, oo)", "b": "(0, oo)"},
        {"a": 1, "b": 300},
        "not positive",
    ),
    "corner": ("x + y - (a+b)*sqrt(x*y)", {"a": "[0, 1]", "b": "[0, 1]"}, {"a": 1, "b": 1}, "not positive"),
    "sliver": ("x + y - a*sqrt(x*y)", THIN, PAST, "not positive"),
    "irrational": ("Piecewise((x - y, a^2 = 2), (x + y, True))", THIN, {"a": "sqrt(2)"}, "not positive"),
    "pole": ("max(x, y) + abs(x - y)/(7*a - 1)^2", {"a": "(0, 1)"}, {"a": "1/7"}, "undefined"),
    "root": (f"{BASE}*sqrt(2 - a)", THIN, PAST, "undefined"),
    "logarithm": (f"{BASE}*log(2 - a)^2", THIN, PAST, "undefined"),
    "jump": ("Piecewise((x + y, x > y), (x + y + max(0, a - 2)*x, True))", THIN, PAST, "not continuous"),
    "constant": ("x + y + Piecewise((1, a = 1/7), (0, True))", THIN, {"a": "1/7"}, "not homogeneous"),
    "order": (f"{BASE} + max(0, a - 2)*(x - y)^2", THIN, PAST, "not homogeneous"),
}
UNSCALED = ("max(x, y)*(1 + max(0, a - 2)) + abs(x - y)", THIN)
POWERED = ("((x^(1/m) + y^(1/m) - 2*c*(x*y)^(1/(2*m)))/(1 - c^2))^m", {"c": "(0, 1)", "m": "(0, oo)"})
BUILDS = [
    wb.rescale,
    lambda g: wb.min_mixture(wb.Gauge(BASE), g),
    lambda g: wb.additive_mixture(g, wb.Gauge(BASE)).at(p=0.01),
]


@pytest.mark.parametrize("name", FAULTY)
def test_a_member_is_refused_whether_it_is_fixed_before_or_after(name):
    formula, domains, bad, cause = FAULTY[name]
    family, message = wb.Gauge(formula, domains), f"{cause}.*when a = "
    with pytest.raises(GaugeError, match=message):
        wb.classify(family.at(bad))
    for build in BUILDS:
        with pytest.raises(GaugeError, match=message):
            build(family.at(bad))
        member = build(family).at(bad)
        for use in (wb.classify, lambda g: g(1, 2), wb.rescale, wb.watson):
            with pytest.raises(GaugeError, match=message):
                use(member)


@pytest.mark.parametrize("name", FAULTY)
def test_a_derivation_is_refused_with_a_witness_and_valid_members_work(name):
    formula, domains, _, cause = FAULTY[name]
    family = wb.rescale(wb.Gauge(formula, domains))
    with pytest.raises(GaugeError, match=f"{cause}.*when a = "):
        wb.derive(family)
    good = family.at(dict.fromkeys(domains, "1/2"))
    assert good(1, np.linspace(0, 1, 2001)).min() == pytest.approx(1, abs=1e-6)
    assert wb.classify(good).dependence == ("AD" if good(1, 1) == pytest.approx(1) else "AI")


def test_obligations_follow_renaming_nesting_and_partly_fixed_parts():
    part = wb.Gauge(*FAULTY["far out"][:2])
    nested = wb.exponential_mixture(wb.additive_mixture(part, part.at(a=1))).at(a=1, p=0.5, gamma=2)
    assert wb.classify(nested.at(b_1=100, b_2=100)).dependence == "AD"
    for bad in ("b_1", "b_2"):
        with pytest.raises(GaugeError, match=f"whose b is {bad}.*b = 201"):
            wb.classify(nested.at(b_1=100, b_2=100).at({bad: 201}))
    assert wb.derive(wb.rescale(part).at(b=100)).evidence == "exact"


def test_a_member_that_is_no_gauge_is_not_plotted():
    with pytest.raises(GaugeError, match="not positive"):
        wb.plot.limit_set(wb.rescale(wb.Gauge(*FAULTY["corner"][:2])).at(a=1, b=1))


@pytest.mark.parametrize("gamma", [0.5, 1, 2])
def test_an_exponential_mixture_needs_each_member_scaled(gamma):
    base = wb.Gauge(*UNSCALED)
    for part in (base, wb.min_mixture(base, wb.Gauge("3*(x + y)"))):
        family = wb.exponential_mixture(part).at(gamma=gamma)
        assert wb.classify(family.at(a=2)).dependence == "AD"
        for use in (lambda f: wb.classify(f.at(PAST)), wb.derive, lambda f: wb.rescale(f.at(PAST))):
            with pytest.raises(ScaleError, match="when a = 401/200") as caught:
                use(family)
            assert caught.value.supremum == (sp.Rational(200, 201),) * 2


def test_a_part_that_is_not_scaled_is_a_region_with_no_class():
    d = wb.derive(wb.Gauge(*UNSCALED))
    assert [(r.label, r.dependence) for r in d.regions] == [("AD, pointy", "AD"), ("not scaled", None)]
    assert d.chi.subs("a", sp.Rational(401, 200)) is sp.nan


def test_a_fault_with_no_witness_is_a_region_with_no_class():
    family = wb.rescale(wb.Gauge("Piecewise((x - y, a^5 - a = 1), (x + y, True))", THIN))
    d = wb.derive(family)
    assert {(r.label, r.dependence) for r in d.regions} == {("AI, blunt", "AI"), ("not a gauge", None)}
    assert d.eta.subs("a", 1) == sp.Rational(1, 2) and not d.chi.has(sp.zoo)


def test_a_contact_that_floats_cannot_see_is_no_ground_to_refuse():
    family, c, m = wb.Gauge(*POWERED), *sp.symbols("c m")
    d = wb.derive(family)
    assert (d.scope, d.evidence, d.kappa, d.ad_condition) == ("global", "exact", c ** (2 * m), False)
    for gauge in (family, wb.rescale(family)):
        verdict = wb.classify(gauge.at(c=0.1, m=99))
        assert (verdict.dependence, verdict.alpha) == ("AI", sp.Rational(1, 10**198))
    assert list(wb.exponential_mixture(family).parameters) == ["c", "m", "gamma"]


@pytest.mark.parametrize(("shift", "differs"), [(0, False), ("1/1000", True), ("-1/1000", True)])
def test_balls_prove_a_wrong_scale_and_never_a_right_one(shift, differs):
    assert least_differs(1 + sp.Rational(shift) + abs(Q - sp.Rational(1, 3)), {}) == differs


def test_a_removable_gap_on_the_grid_is_no_fault():
    gauge = wb.Gauge("max(x, y) + abs(512*y - x)*log(abs(512*y - x)/(x + y))^2")
    with pytest.raises(GaugeError, match="not a real number"):
        refuse_on_grid(
            wb.Gauge("x + y + sqrt(x*(x*(2 - a) + y/10^6))", THIN).family, {sp.Symbol("a"): sp.S(3)}
        )
    assert refuse_on_grid(gauge.family, {}) is None


def test_a_fit_does_not_end_on_a_member_that_is_no_gauge():
    rng = np.random.default_rng(0)
    sample = rng.exponential(size=(1500, 2))
    # Independent data would choose the members beyond a = 2, which are x + y but for a gap at one angle.
    formula = "Piecewise((0, a > 2 and x = 3*y), (x + y, a > 2), (max(x, y) + 3*abs(x - y), True))"
    found = wb.fit(wb.exceedances(sample), wb.rescale(wb.Gauge(formula, THIN)))
    assert found.parameters["a"] <= 2 and found.verdict.dependence == "AD"
