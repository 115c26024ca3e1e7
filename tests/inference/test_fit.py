"""``wb.fit`` and ``wb.compare`` as a user meets them."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import workbench as wb
from workbench.errors import DataError, DomainError, GaugeError, ScaleError
from workbench.gauges.catalogue import PAPER_MODELS


@pytest.fixture(scope="module")
def data(reference):
    return wb.exceedances(pd.read_csv(reference / "thresholds.csv")[["x", "y"]])


@pytest.fixture(scope="module")
def comparison(data):
    return wb.compare(data)


def logistic_nll(data, shape, gamma):
    rate = np.maximum(data.w, 1 - data.w) / gamma + (1 - 1 / gamma) * np.minimum(data.w, 1 - data.w)
    law = stats.gamma(shape, scale=1 / rate)
    return -(law.logpdf(data.r) - law.logsf(data.threshold)).sum()


def test_the_shape_can_be_fixed(data):
    fit = wb.fit(data, "logistic", shape=2)
    best = optimize.minimize_scalar(lambda gamma: logistic_nll(data, 2, gamma), bounds=(0.1, 0.9))
    assert (fit.shape, fit.nll) == (2, pytest.approx(best.fun, abs=1e-5))
    assert fit.aic == pytest.approx(2 * fit.nll + 2)
    assert fit.bic == pytest.approx(2 * fit.nll + np.log(140))


def test_some_or_all_parameters_can_be_fixed(data):
    member = wb.catalog["logistic"].at(gamma=0.5)
    best = optimize.minimize_scalar(lambda shape: logistic_nll(data, shape, 0.5), bounds=(0.1, 9))
    fit = wb.fit(data, member)
    assert (fit.parameters, fit.shape) == ({}, pytest.approx(best.x, abs=1e-3))
    nothing_free = wb.fit(data, member, shape=2)
    assert nothing_free.aic == pytest.approx(2 * logistic_nll(data, 2, 0.5))
    assert "0.5 (fixed)" in repr(nothing_free)
    part = wb.fit(data, wb.catalog["ExpInv"].at(gamma=2))  # the logistic gauge with parameter 1/2
    assert list(part.parameters) == ["theta"]
    assert part.nll == pytest.approx(best.fun, abs=1e-5)


def test_a_fit_predicts(data):
    fit = wb.fit(data, "logistic")
    assert fit.verdict.dependence == "AD"
    assert fit.probability(x=(8, np.inf), y=(0, 7)) == pytest.approx(4.668e-5, rel=2e-3)
    assert fit.chi(0.9999) == pytest.approx(0.631, abs=1e-3)
    assert fit.simulate(5, k=2, rng=1).shape == (5, 2)


def test_the_table_is_ranked_and_complete(comparison):
    table = comparison.table
    assert sorted(table.index) == sorted(PAPER_MODELS)
    assert (np.diff(table.aic) > -1e-3).all()
    assert comparison.best is comparison[0] is comparison[table.index[0]]
    assert table.weight.sum() == pytest.approx(1)
    assert table.weight.iloc[1] / table.weight.iloc[0] == pytest.approx(np.exp(-np.diff(table.aic)[0] / 2))
    row = table.loc["MM"]
    assert (row.dependence, row.alpha, row.eta, row.on_boundary) == ("AD", 1, 1, False)
    assert (row.theta, np.isnan(row.rho)) == (pytest.approx(0.4505, abs=1e-3), True)


def test_models_are_gauges_or_names_and_never_share_a_name(data):
    logistic = wb.catalog["logistic"]
    names = wb.compare(data, [logistic, "gaussian", logistic.at(gamma=0.9)]).table.index
    assert set(names) == {"logistic", "logistic (2)", "gaussian"}
    assert list(wb.compare(data, {"mine": logistic}).table.index) == ["mine"]
    assert "MM" in wb.compare(data, "MM")


def test_a_parameter_may_be_named_like_a_column_and_names_stay_text(data):
    family = wb.Gauge("max(x, y) + eta*abs(x - y)", {"eta": "(0, oo)"}, name="<b>x</b>")
    comparison = wb.compare(data, [family])
    row = comparison.table.iloc[0]
    assert (row["eta"], row["eta (parameter)"]) == (1, pytest.approx(1 / 0.4505 - 1, abs=5e-3))
    for result in (comparison, comparison.best, comparison.best.trust):
        assert "<b>x</b>" in repr(result)
        assert "<b>x</b>" not in result._repr_html_()


def test_results_become_json_and_survive_pickling(data):
    comparison = wb.compare(data, ["MM", "gaussian"])
    plain = json.loads(json.dumps(comparison.as_dict(), allow_nan=False))
    assert [fit["verdict"]["dependence"] for fit in plain["fits"]] == ["AD", "AI"]
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(comparison)).table, comparison.table)


def test_few_exceedances_are_flagged_and_too_few_refused(data):
    def first(n):
        return wb.Exceedances(data.r[:n], data.w[:n], data.threshold[:n])

    with pytest.warns(wb.WorkbenchWarning, match="only 12 exceedances"):
        assert "only 12 exceedances" in wb.fit(first(12), "logistic").trust.notes
    with pytest.raises(DataError, match="too few exceedances: 3"):
        wb.fit(first(3), "GaLog")


@pytest.mark.parametrize("shape", [0, -1, np.nan, np.inf, "2", True])
def test_a_bad_shape_is_refused(data, shape):
    with pytest.raises(DomainError, match="the shape is"):
        wb.fit(data, "logistic", shape=shape)


def test_bad_arguments_name_the_next_step(data):
    with pytest.raises(DataError, match=r"wb\.exceedances"):
        wb.fit(data.sample, "logistic")
    with pytest.raises(DataError, match="not on exponential margins"):
        wb.fit(wb.Exceedances(1000 * data.r, data.w, 1000 * data.threshold), "logistic")
    with pytest.raises(GaugeError, match=r"'Logistic' is not a gauge.*logistic"):
        wb.fit(data, "Logistic")
    with pytest.raises(GaugeError, match="no models"):
        wb.compare(data, [])
    with pytest.raises(ScaleError, match="rescale"):
        wb.fit(data, wb.Gauge("a*(x + y)", {"a": "(0, oo)"}))


def test_a_family_that_is_scaled_only_in_most_of_its_domain_is_refused(data):
    with pytest.raises(ScaleError, match="rescale"):
        wb.fit(data, wb.Gauge("max(x, y) + min(a, 1000 - a)*abs(x - y)/2000", {"a": "(0, 1001)"}))
