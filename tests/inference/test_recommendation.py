import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from workbench.models import diagonal
from workbench.study import Recommendation, scenario


@pytest.mark.parametrize(
    "name", ["logistic-0.7", "dirichlet-0.4-3", "inverted_logistic-0.4", "gaussian--0.5"]
)
def test_clear_cases_are_right_and_confident(name):
    case = scenario(name)
    verdict = wb.recommend(case.sample(5000, rng=2))
    assert verdict.dependence == case.truth
    assert 0.9 < verdict.confidence <= 0.99
    assert json.loads(json.dumps(verdict.as_dict()))["dependence"] == case.truth


def test_only_the_ranks_matter():
    xy = scenario("gaussian-0.6").sample(2000, rng=1)
    raw = pd.DataFrame({"flow": np.exp(xy[:, 0]), "level": -1 / xy[:, 1]})
    assert wb.recommend(raw) == wb.recommend(xy) == wb.recommend(wb.exceedances(xy))


def test_repeating_each_row_lowers_the_extremal_index_and_with_it_the_confidence():
    xy = np.repeat(scenario("gaussian-0.8").sample(1500, rng=4), 3, axis=0)
    careful, naive = wb.recommend(xy), wb.recommend(xy, independent=True)
    assert careful.extremal_index == pytest.approx(1 / 3, abs=0.1)
    assert careful.scores == naive.scores
    assert careful.confidence < naive.confidence


def test_scores_are_averaged_and_doubt_is_shown():
    verdict = Recommendation({"gauges": 2.5, "copulas": -3.0, "diagonal": -1.0}, 1.0, 250)
    assert (verdict.dependence, verdict.confidence) == ("AI", pytest.approx(stats.norm.cdf(0.5)))
    for text in (repr(verdict), verdict._repr_html_()):
        assert "contradict" in text and "do not settle" in text


@pytest.mark.parametrize("name", ["logistic-0.8", "dirichlet-0.3-6", "inverted_logistic-0.3", "gaussian-0.5"])
def test_the_diagonal_alone_tells_the_classes_apart_whatever_the_angles(name):
    rng, case = np.random.default_rng(0), scenario(name)
    odds = [diagonal.log_odds(stats.rankdata(case.sample(3000, rng), axis=0), 300) for _ in range(60)]
    assert np.mean((np.array(odds) > 0) == (case.truth == "AD")) > 0.8


def test_the_diagonal_is_neutral_at_independence_where_its_two_laws_meet():
    ranks = stats.rankdata(scenario("gaussian-0").sample(50_000, rng=1), axis=0)
    assert abs(diagonal.log_odds(ranks, 5000)) < 2


@pytest.mark.parametrize("name", ["logistic-0.6", "inverted_logistic-0.3"])
def test_rounding_the_data_moves_the_diagonal_little(name):
    xy = scenario(name).sample(20_000, rng=1)
    exact, rounded = (diagonal.log_odds(stats.rankdata(v, axis=0), 2000) for v in (xy, np.round(xy, 1)))
    assert rounded == pytest.approx(exact, rel=0.3)


def test_a_capped_column_is_reported_and_too_little_data_refused():
    xy = scenario("logistic-0.5").sample(2000, rng=1)
    with pytest.warns(wb.WorkbenchWarning, match="largest values of column 'x' are equal"):
        wb.recommend(np.minimum(xy, [3.5, np.inf]))
    with pytest.raises(wb.WorkbenchError, match="too few rows"):
        wb.recommend(xy[:60])
    with pytest.raises(wb.WorkbenchError, match="identical"):
        wb.recommend(xy[:, [0, 0]])
