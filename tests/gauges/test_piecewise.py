"""``wb.piecewise_linear`` as a family of gauges."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import workbench as wb
from workbench.errors import DomainError, ScaleError


def member(angles, k):
    family = wb.piecewise_linear(angles)
    return family.at(dict(zip(family.parameters, k, strict=True)))


def test_it_interpolates_its_values():
    v, k, w = np.array([0, 0.15, 0.5, 0.62, 0.9, 1]), [2, 1.4, 1.1, 1, 3, 1.5], np.linspace(0, 1, 101)
    assert member(v, k)(7 * w, 7 - 7 * w) == pytest.approx(7 * np.interp(w, v, k * np.maximum(v, 1 - v)))


def test_ways_to_give_the_same_angles():
    assert wb.piecewise_linear(np.linspace(0, 1, 40)) == wb.piecewise_linear(np.int64(40))
    assert wb.piecewise_linear(["1/3", Fraction(2, 3)]) == wb.piecewise_linear(4) != wb.piecewise_linear(5)
    assert wb.piecewise_linear([0.3, "1/3"]).name == "piecewise_linear(0, 0.3, 1/3, 1)"


@pytest.mark.parametrize(
    ("angles", "message"),
    [
        ([0, 0.6, 0.4, 1], "out of order: 0.4 follows 0.6"),
        ([0, 0.5, 0.5, 1], "0.5 is repeated"),
        ([0, 0.3, 0.1 + 0.2, 1], "0.3 is repeated"),
        ([0.5, 0.500001], "all but repeated"),
        ([0, 45, 90], r"45 is outside \[0, 1\]"),
        ([-0.1, 1], "-0.1 is outside"),
        ([0, np.nan, 1], "nan is not a decimal"),
        (1, "from 2 to 201 angles, not 1"),
        (10**9, "from 2 to 201"),
        (0.5, "not a whole number or a list"),
        (True, "not a whole number or a list"),
        ([], "not a whole number or a list"),
        (np.zeros((3, 2)), "not a whole number or a list"),
    ],
)
def test_bad_angles(angles, message):
    with pytest.raises(DomainError, match=message):
        wb.piecewise_linear(angles)


@pytest.mark.parametrize(
    ("k", "dependence", "geometry", "eta", "alpha"),
    [
        ([2, 1.5, 1, 1.5, 2], "AD", "pointy", 1, 1),
        ([1, 1.5, 1, 1.5, 2], "AD", "pointy", 1, 1),
        ([2, 1, 1, 1.5, 2], "AI", "segment", 1, 1),
        ([1, 1.5, 1.25, 1, 2], "AI", "blunt", sp.Rational(4, 5), sp.Rational(1, 3)),
    ],
)
def test_verdicts(k, dependence, geometry, eta, alpha):
    v = wb.classify(member(5, k))
    assert (v.dependence, v.geometry, v.eta, v.alpha, v.evidence) == (
        dependence,
        geometry,
        eta,
        alpha,
        "exact",
    )


def test_three_angles_hold_the_logistic_gauge():
    assert wb.classify(member(3, [2, 1, 2])).chi == wb.classify(wb.catalog["logistic"].at(gamma=0.5)).chi


def test_a_member_needs_a_contact_on_each_side():
    with pytest.raises(ScaleError):
        wb.classify(member(3, [1, 1.5, 2]))


def test_it_comes_back_from_code_pickles_and_files(tmp_path):
    for gauge in (wb.piecewise_linear(7), member([0.2, "1/3"], [1, 2, 1.5, 1]).named("mine")):
        wb.save(gauge, tmp_path / "g.json")
        for copy in (eval(gauge.code), pickle.loads(pickle.dumps(gauge)), wb.load(tmp_path / "g.json")):
            assert (copy, copy.name) == (gauge, gauge.name)
