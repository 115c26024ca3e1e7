import json
import pickle

import numpy as np
import pytest
import sympy as sp

import workbench as wb
from workbench.errors import DomainError, GaugeError, ScaleError
from workbench.gauges.recipe import from_recipe

RATIO = "(min(x, y)/max(x, y))"


def test_text_and_sympy_give_the_same_values():
    x, y, theta = sp.symbols("x y theta", positive=True)
    for formula, key in (
        ("(x^(1/theta) + y^(1/theta))^theta", "theta"),
        ((x ** (1 / theta) + y ** (1 / theta)) ** theta, theta),
    ):
        g = wb.Gauge(formula, {key: "(0, 1]"}).at(theta=0.5)
        assert g(3, 4) == pytest.approx(5)
        assert np.allclose(g([[0], [5]], [0, 12]), [[0, 12], [5, 13]])


def test_values_are_exact_and_gauges_do_not_change():
    family = wb.catalog["GaLog"]
    g = family.at(rho=0.6, gamma="1/3")
    assert g.fixed == {"rho": sp.Rational(3, 5), "gamma": sp.Rational(1, 3)}
    assert list(g.parameters) == ["p"] and list(family.parameters) == ["rho", "gamma", "p"]


def test_awkward_parameter_names():
    names = ["gamma", "lambda", "S", "E", "θ", "q", "z", "e"]
    g = wb.Gauge(f"max(x, y) + abs(x - y)*({'+'.join(names)})", dict.fromkeys(names, "(0, 1)"))
    assert wb.classify(g.at(dict.fromkeys(names, "1/8"))).chi == sp.Rational(2, 3)


def test_no_overflow_and_limits_where_the_formula_is_0_over_0():
    assert wb.catalog["inverted_logistic"].at(theta=1e-6)(50, 40) == pytest.approx(50)
    entropy = wb.Gauge("2*(x + y) + x*log(x/(x + y))")
    assert entropy(0, 1) == pytest.approx(2)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x^2 + y", r"not homogeneous.*\(1, 1\)"),
        ("x + y + 1/10^12", "not homogeneous"),
        ("Piecewise((x + y, x < 100), (2*x + y, True))", "not homogeneous"),
        ("min(x, y)", r"not positive at \(x, y\) = \(1, 0\)"),
        (f"max(x, y)*(({RATIO} - 1/3)^2 - 10^-12)", r"not positive at \(x, y\) = \(1, 1/3\)"),
        ("sqrt(x^2 - y^2) + y", "not a real number"),
        ("Piecewise((x + y, x > y), (x + 2*y, True))", r"not continuous at \(x, y\) = \(1, 1\)"),
        ("Piecewise((3*x, x = 2*y), (x + y, True))", r"not continuous at \(x, y\) = \(1, 1/2\)"),
        ("max(x, y) + x*abs(x - 2*y)/(9*(x - 2*y))", r"not continuous at \(x, y\) = \(1, 1/2\)"),
        ("x^2/y + y", r"not continuous at \(x, y\) = \(1, 0\)"),
    ],
)
def test_a_formula_that_is_no_gauge_is_refused_with_the_point(formula, message):
    with pytest.raises(GaugeError, match=message):
        wb.Gauge(formula)


@pytest.mark.parametrize(
    ("formula", "domain"),
    [("x + y - a*sqrt(x*y)", "(0, 3)"), ("max(x, y) + abs(x - y)/a", "[0, 1]"), ("x^a + y^a", "(0, 2)")],
)
def test_a_family_that_fails_on_part_of_its_domain(formula, domain):
    with pytest.raises(GaugeError, match="when a = "):
        wb.Gauge(formula, {"a": domain})


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: wb.Gauge("x + a*y"), "undeclared parameter a"),
        (lambda: wb.Gauge("x + y", {"x": "(0, 1)"}), "cannot name a parameter"),
        (lambda: wb.catalog["logistic"].at(gamma=1), r"gamma = 1 is outside its domain \(0, 1\)"),
        (lambda: wb.catalog["logistic"].at(gamma=float("nan")), "gamma = nan"),
        (lambda: wb.catalog["logistic"].at(rho=0.5), "no parameter rho"),
        (lambda: wb.catalog["logistic"](1, 1), "first fix gamma"),
        (lambda: wb.classify(wb.catalog["logistic"]), "first fix gamma"),
        (lambda: wb.catalog["independence"](-1, 1), "x, y >= 0"),
    ],
)
def test_mistakes_with_parameters(action, message):
    with pytest.raises(DomainError, match=message):
        action()


def test_an_unknown_name_lists_the_catalogue():
    with pytest.raises(ValueError, match="GaLog"):
        wb.catalog["galog"]
    assert wb.catalog.get("galog") is None


@pytest.mark.parametrize("action", [wb.classify, wb.derive, wb.exponential_mixture])
def test_an_unscaled_gauge_is_refused_with_its_supremum_and_the_remedy(action):
    with pytest.raises(ScaleError, match=r"supremum \(1, 1/2\).*wb\.rescale") as caught:
        action(wb.Gauge("x + 2*y"))
    assert caught.value.supremum == (1, sp.Rational(1, 2))


def test_a_scale_that_is_only_just_wrong_is_refused():
    with pytest.raises(ScaleError, match="1 - 1e-30"):
        wb.classify(wb.Gauge("(1 + 10^-30)*max(x, y)"))


def test_recipes_code_and_pickles_rebuild_the_gauge():
    own = wb.Gauge("max(x, y) + lambda*abs(x - y)", {"lambda": "(0, oo)"}, name="it's <b>mine</b>")
    g = wb.additive_mixture(own, wb.catalog["gaussian"].at(rho=0.3)).at({"lambda": 2}, p="1/3")
    for copy in (from_recipe(json.loads(json.dumps(g.recipe))), eval(g.code), pickle.loads(pickle.dumps(g))):
        assert (copy, copy.name, copy(1, 2)) == (g, g.name, g(1, 2))
    assert "<b>mine" not in g._repr_html_()
