import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from workbench.data.pareto import fit_pareto


@pytest.fixture
def flows():
    normal = np.random.default_rng(1).normal(size=(3000, 2)) @ [[1, 0.6], [0, 0.8]]
    return pd.DataFrame(np.round(np.exp(normal + 3), 1), columns=["a", "b"])


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.3, 1.5])
def test_pareto_fit_is_as_likely_as_scipys(shape):
    x = stats.genpareto.rvs(shape, scale=250, size=400, random_state=2)
    scale, found = fit_pareto(x)
    theirs = stats.genpareto.fit(x, floc=0)
    assert stats.genpareto.nnlf((found, 0, scale), x) <= stats.genpareto.nnlf(theirs, x) + 1e-6
    assert found == pytest.approx(theirs[0], abs=2e-3)


def test_wave_and_surge_tails_match_evd(shared):
    margins = wb.to_exponential(pd.read_csv(shared / "data/wavesurge.csv")).margins
    for name, expected in {"wave": (1.325, -0.183), "surge": (0.0928, -0.0395)}.items():
        assert (margins[name].tail.scale, margins[name].tail.shape) == pytest.approx(expected, rel=5e-3)


def test_a_tail_that_ends_abruptly_stays_finite():
    data = np.random.default_rng(3).beta(2, 0.4, size=(2000, 2))
    with pytest.warns(wb.WorkbenchWarning, match="ends abruptly"):
        xy = wb.to_exponential(data)
    assert xy.margins["x"].tail.shape >= -1
    assert xy.to_numpy().max() < np.log(2000) + 1


def test_ranks_are_mean_ranks(flows):
    expected = -np.log1p(-stats.rankdata(flows, axis=0) / (len(flows) + 1))
    xy = wb.to_exponential(flows, method="ranks")
    np.testing.assert_allclose(xy, expected)
    assert xy.margins["a"].ties == len(flows) - flows["a"].nunique()
    with pytest.raises(ValueError, match="cannot extrapolate"):
        xy.margins["a"].to_exponential(1e6)


@pytest.mark.parametrize("method", ["pareto", "ranks"])
def test_the_way_back_recovers_the_data(flows, method):
    np.testing.assert_allclose(wb.to_exponential(flows, method).to_original(), flows)


def test_the_transform_increases_through_the_threshold_and_beyond_the_data(flows):
    margin = wb.to_exponential(flows).margins["a"]
    x = np.linspace(-1, 2 * flows["a"].max(), 100_000)
    assert np.all(np.diff(margin.to_exponential(x)) >= 0)
    assert margin.to_original(margin.to_exponential(x[-1])) == pytest.approx(x[-1])


def test_the_result_is_a_table_and_an_array(flows):
    xy = pickle.loads(pickle.dumps(wb.to_exponential(flows)))
    assert xy.shape == np.asarray(xy).shape == (3000, 2)
    np.testing.assert_array_equal(xy[:, 1], xy["b"])
    assert xy.mean().to_numpy() == pytest.approx([1, 1], abs=0.01)
    assert "Pareto above" in repr(xy)


def test_margins_follow_their_columns_and_are_dropped_when_values_change(flows):
    xy = wb.to_exponential(flows)
    assert [margin.name for margin in wb.exceedances(xy[["b", "a"]]).margins] == ["b", "a"]
    assert wb.exceedances(xy * 1.01).margins is None


def test_missing_values_and_zeros_are_counted(flows):
    flows.loc[:9, "a"] = np.nan
    flows.loc[flows["b"] < 20, "b"] = 0
    with pytest.warns(wb.WorkbenchWarning) as caught:
        xy = wb.to_exponential(flows)
    assert "dropped 10 of 3,000" in str(caught[0].message)
    assert "tied at 0" in str(caught[1].message)
    assert (xy.dropped, xy.margins["a"].missing) == (10, 10)
    zeros = (flows["b"][10:] == 0).sum()
    assert xy.margins["b"].zeros == zeros
    assert xy.margins["b"].to_exponential(0, as_bound=True) == pytest.approx(-np.log1p(-zeros / 2991))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t.assign(a=4.0), "'a' is constant"),
        (lambda t: t.assign(b=t["b"].mask(t.index == 7, np.inf)), "infinite.*row 7"),
        (lambda t: t.assign(b=t["b"].mask(t.index == 7, -999)), "-999"),
        (lambda t: t.assign(a="high"), "not numeric.*'high'"),
        (lambda t: t.assign(a=np.nan), "too few rows: 0 after dropping"),
        (lambda t: t.assign(a=t["a"].clip(upper=50)), "too many ties"),
        (lambda t: t[:20], "too few rows: 20"),
        (lambda t: t.to_numpy().T, "transpose"),
        (lambda t: "flows.csv", "read_table"),
    ],
)
def test_bad_data_is_refused_with_its_cause(flows, spoil, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.to_exponential(spoil(flows))
