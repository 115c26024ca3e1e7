import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import workbench as wb
from workbench.deriving.quadrature import chi_at_level

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "criteria.json").read_text())
EXAMPLE_2 = "min(x + y, 2*max(x, y) - min(x, y))"
UNEVEN = "max(2*y - x, 5*x - 4*y)"


def symmetric(k):
    """The gauge whose profile k(z) is given."""
    return wb.Gauge(f"max(x, y)*({k.replace('z', '(min(x, y)/max(x, y))')})")


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: entry["name"])
def test_the_reference_verdicts(entry):
    g = wb.Gauge(entry["formula"])
    v = wb.classify(wb.rescale(g) if entry.get("rescale") else g, entry.get("angular_density"))
    assert (v.geometry, v.dependence, v.evidence) == (entry["geometry"], entry["dependence"], "exact")
    for name in {"chi", "chi_lower", "chi_upper", "eta", "alpha"} & set(entry):
        assert getattr(v, name) == sp.sympify(entry[name])


@pytest.mark.parametrize(
    ("k", "geometry", "dependence"),
    [
        ("1 + (1 - z)^2 + (1 - z)/10^30", "pointy", "AD"),
        ("1 + (1 - z)^(101/100)", "tangent", "AI"),
        ("1 + (1 - z)^(99/100)", "pointy", "AD"),
        ("1 + (1 - z)*(cos(z) - z)^2", "tangent", "AI"),
        ("1 + (1 - z)*((cos(z) - z)^2 + 10^-30)", "pointy", "AD"),
        ("min(2 - z, 1 + 10^12*(z - 1/pi)^2)", "tangent", "AI"),
        ("min(2 - z, 1 + max(0, 10^9*abs(z - 1/3) - 1))", "segment", "AI"),
        ("min(exp(2*(1 - z)/(1 + z)), 1 + sqrt(1 - z))", "pointy", "AD"),
        ("1 + exp(-1/(1 - z))", "tangent", "AI"),
        ("1 + (1 - z)/(1 - log(1 - z))", "tangent", "AI"),
    ],
)
def test_what_a_grid_cannot_see(k, geometry, dependence):
    v = wb.classify(symmetric(k))
    assert (v.geometry, v.dependence) == (geometry, dependence)
    assert v.evidence != "numeric"


@pytest.mark.parametrize(
    ("formula", "density"),
    [
        (UNEVEN, "abs(2*w - 1)"),
        (UNEVEN, "Piecewise((1/2, w < 1/2), (3/2, True))"),
        ("max(2*x - y, 5*y - 4*x)", "abs(2*w - 1)^(-1/2)"),
        (EXAMPLE_2, "2*w"),
        ("Piecewise((x + sqrt(x*(x - y)), x > y), (2*y - x, True))", "1"),
        ("max(x, y)*(1 + abs(sin(3*pi*min(x, y)/max(x, y))))", "1 + w"),
    ],
)
def test_exact_chi_against_quadrature_of_the_model(formula, density):
    g = wb.Gauge(formula)
    v, f_w = wb.classify(g, density), sp.lambdify(sp.Symbol("w"), sp.sympify(density))
    assert float(v.chi) == pytest.approx(chi_at_level(g, f_w, 1e7), abs=1e-4)
    assert v.floats["chi_lower"] <= v.floats["chi"] <= v.floats["chi_upper"]


def test_contacts_give_their_slopes_and_orders():
    example_5 = wb.min_mixture(wb.catalog["inverted_logistic"], wb.catalog["logistic"]).at(
        theta=0.37, gamma=0.25
    )
    axis, tip = (contact for contact in wb.classify(example_5).contacts if contact.profile == "k")
    assert (axis.lo, axis.left, axis.right.slope) == (0, None, 0)
    assert (axis.right.coefficient, axis.right.order) == (sp.Rational(37, 100), sp.Rational(100, 37))
    assert (tip.left.slope, tip.right.slope) == (-3, 4)


@pytest.mark.parametrize(
    ("formula", "density", "words"),
    [
        (EXAMPLE_2, None, ["Proposition 1", "k = 1 at q = 0", "chi depends on it"]),
        (EXAMPLE_2, "1/sqrt(w*(1 - w))", ["Proposition 2(3)", "q = 0"]),
        ("max(x, 2*y - x)", None, ["Proposition 2(1)", "from 0 to 1", "one side"]),
        ("max(x, y) + (x - y)^2/max(x, y)", None, ["Proposition 2(2)", "q = 1", "order 2"]),
        ("x + y", None, ["blunt", "q = 0"]),
    ],
)
def test_the_reason_names_the_proposition_and_the_contact(formula, density, words):
    reason = wb.classify(wb.Gauge(formula), density).reason
    assert [word for word in words if word not in reason] == []


def test_remembered_paths_give_the_same_verdicts_as_the_condition():
    rng = np.random.default_rng(3)
    for theta, gamma, p in rng.uniform(0.01, 0.99, (60, 3)):
        v = wb.classify(wb.catalog["InvLog"].at(theta=theta, gamma=gamma, p=p))
        odds = (1 - gamma) * (1 - p) / (gamma * p)
        kappa = 1 if odds > 2 ** (theta - 1) else (odds ** (1 / (theta - 1)) - 1) ** -theta
        assert v.dependence == ("AD" if kappa == 1 else "AI")
        assert v.floats["alpha"] == pytest.approx(kappa, rel=1e-8)


@pytest.mark.parametrize(
    ("density", "message"),
    [("w - 1/2", "negative"), ("1/w", "not integrable"), ("a*w", "in w alone"), ("0", "zero")],
)
def test_bad_angular_densities(density, message):
    with pytest.raises(ValueError, match=message):
        wb.classify(wb.Gauge(EXAMPLE_2), density)


def test_a_density_that_could_not_be_checked_proves_nothing():
    v = wb.classify(wb.Gauge(UNEVEN), "2 + sin(1/w)")
    assert v.evidence == "numeric"
    assert "could not be proved nonnegative and integrable" in v.reason


def test_a_verdict_is_plain_data_and_pickles():
    v = wb.classify(wb.Gauge(UNEVEN))
    record = json.loads(json.dumps(v.as_dict()))
    assert (record["chi"], record["exact"]["chi"]) == (71 / 96, "71/96")
    assert pickle.loads(pickle.dumps(v)).as_dict() == record


def test_a_verdict_pickled_by_the_first_release_loads():
    class Released:
        def __reduce__(self):
            return wb.classify, (wb.Gauge(UNEVEN), None)

    saved = pickle.dumps(Released(), protocol=0)
    assert b"workbench.criteria.classify\nclassify" in saved
    assert pickle.loads(saved).chi == sp.Rational(71, 96)
