"""A piecewise-linear fit as a user meets it."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from workbench.errors import DataError, DomainError, ScaleError


@pytest.fixture(scope="module")
def data():
    return wb.exceedances(wb.study.scenario("logistic-0.5").sample(5000, 1))


@pytest.fixture(scope="module")
def fit(data):
    return wb.fit(data, wb.piecewise_linear(11), shape=2, penalty=1)


def drawn_from(gauge, n, seed):
    """Exceedances that follow the model exactly, with shape 2."""
    rng = np.random.default_rng(seed)
    w = rng.uniform(size=n)
    law = stats.gamma(2, scale=1 / gauge(w, 1 - w))
    return wb.Exceedances(law.isf(0.05 * rng.uniform(size=n)), w, law.isf(0.05))


def test_it_recovers_a_polygon_and_its_class():
    truth = wb.piecewise_linear(5).at(k0=1, k1=1.8, k2=1, k3=1.5, k4=2.5)
    fit = wb.fit(drawn_from(truth, 3000, 0), truth, shape=2)
    assert (fit.estimated, fit.penalty) == (0, None)
    fit = wb.fit(fit.exceedances, wb.piecewise_linear(5), shape=2)
    assert list(fit.parameters.values()) == pytest.approx([1, 1.8, 1, 1.5, 2.5], rel=0.1)
    assert (fit.verdict.dependence, fit.verdict.evidence) == ("AD", "exact")


def test_cross_validation_smooths_a_straight_gauge_more_than_a_bent_one():
    family = wb.piecewise_linear(9)
    straight, bent = (
        wb.fit(drawn_from(gauge, 1000, 3), family, shape=2)
        for gauge in (wb.catalog["independence"], wb.catalog["logistic"].at(gamma=0.25))
    )
    assert straight.penalty >= 100 and bent.penalty <= 3 and not bent.penalty_fixed
    assert wb.fit(bent.exceedances, family, shape=2, penalty=bent.penalty).parameters == bent.parameters


def test_the_effective_number_of_parameters_runs_from_all_that_are_free_to_none(data):
    fits = [wb.fit(data, wb.piecewise_linear(7), penalty=penalty) for penalty in (0, 1, 100, 1e8)]
    counts = [fit.estimated for fit in fits]
    assert counts[0] == pytest.approx(1 + sum(k > 1 for k in fits[0].parameters.values()))
    assert counts == sorted(counts, reverse=True) and counts[-1] == pytest.approx(1, abs=1e-3)
    assert fits[1].aic == pytest.approx(2 * fits[1].nll + 2 * counts[1])


def test_it_stands_in_a_comparison(data, fit):
    both = wb.compare(data, ["MM", fit.family], shape=2, penalty=1)
    assert both[fit.name].aic == fit.aic and both["MM"].penalty is None
    assert both.table.effective_parameters.to_dict() == {"MM": 1, fit.name: fit.estimated}
    assert f"{fit.estimated:.1f} effective parameters" in repr(both)
    assert json.loads(json.dumps(both.as_dict(), allow_nan=False))["best"] == both.best.name


def test_it_says_how_much_rests_on_the_angles(data, fit):
    assert "1/2 is among them" in repr(fit).replace("\n", " ") and set(fit.trust.other_angles) == {7, 21}
    finer = wb.fit(data, wb.piecewise_linear(21), shape=2, penalty=19 / 9)
    assert fit.trust.other_angles[21] == pytest.approx(finer.separation.gap, abs=1e-4)
    even = wb.fit(data, wb.piecewise_linear(10), shape=2, penalty=1)
    assert (even.verdict.dependence, even.separation.gap) == ("AI", None)
    assert any("AI by construction" in note for note in even.trust.notes)
    assert "1/2 is not among them" in even.verdict.reason and "11 angles" in fit.verdict.reason


def test_values_can_be_held(data, fit):
    blunt = wb.fit(data, fit.family.at(k5=1.2), shape=2, penalty=1)
    assert blunt.verdict.dependence == "AI" and blunt.gauge(1, 1) == pytest.approx(1.2)
    assert blunt.objective > fit.objective and blunt.separation.gap is None
    with pytest.raises(ScaleError, match="fixed above 1"):
        wb.fit(data, wb.piecewise_linear(3).at(k0=2, k1=2))


@pytest.mark.parametrize("penalty", [0, 1, None])
def test_a_stretch_with_no_data(data, penalty):
    kept = (data.w < 0.58) | (data.w > 0.82)
    holed = wb.Exceedances(data.r[kept], data.w[kept], data.threshold[kept])
    with pytest.warns(wb.WorkbenchWarning, match=r"no data at angles from 0\.5\d* to 0\.8") as caught:
        fit = wb.fit(holed, wb.piecewise_linear(11), shape=2, penalty=penalty)
    assert fit.converged and fit.trust.unidentified == ("k7",) and caught[-1].filename == __file__


@pytest.mark.parametrize("penalty", [-1, np.nan, np.inf, "1", True])
def test_bad_penalties(data, penalty):
    with pytest.raises(DomainError, match="the penalty is"):
        wb.fit(data, wb.piecewise_linear(5), penalty=penalty)


def test_a_penalty_needs_a_polygon(data):
    with pytest.raises(DomainError, match="nothing to penalise"):
        wb.compare(data, ["MM", "logistic"], penalty=1)


def test_it_is_saved_pickled_and_bootstrapped(fit, tmp_path):
    wb.save(fit, path := tmp_path / "fit.json")
    for copy in (wb.load(path), pickle.loads(pickle.dumps(fit))):
        assert repr(copy) == repr(fit) and copy.chi(0.9999) == fit.chi(0.9999)
    path.write_text(path.read_text().replace('"penalty": 1.0', '"penalty": -1.0'))
    with pytest.raises(DataError, match=r"damaged.*penalty"):
        wb.load(path)
    draws = wb.bootstrap(
        fit, 3, statistics={"weight": lambda f: f.penalty}, workers=1, progress=False, rng=0
    ).draws
    assert draws.weight.tolist() == [1, 1, 1] and draws.k3.nunique() == 3
