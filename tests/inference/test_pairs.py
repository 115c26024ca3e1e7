import numpy as np
import pandas as pd
import pytest

import workbench as wb


@pytest.fixture
def table(reference):
    table = np.exp(pd.read_csv(reference / "thresholds.csv")[["x", "y"]] / 4)
    table["<b>z</b>"] = np.random.default_rng(0).normal(size=len(table))
    return table


@pytest.mark.filterwarnings("ignore:dropped")
def test_each_pair_is_the_analysis_of_its_own_complete_rows(table):
    table.loc[:499, "<b>z</b>"] = np.nan
    pairs = wb.compare_pairs(table, ["MM", "gaussian"], tau=0.9, progress=False)
    alone = wb.compare(wb.exceedances(wb.to_exponential(table[["x", "y"]]), 0.9), ["MM", "gaussian"])
    assert pairs["x", "y"].best.nll == alone.best.nll
    assert list(pairs.table["rows"]) == [3000, 2500, 2500]
    assert pairs.table["ad_weight"].iloc[0] == pytest.approx(alone.weights["MM"])
    assert list(pairs.table["dependence"][1:]) == ["AI", "AI"]
    assert "<b>z" in repr(pairs)
    assert "<b>z" not in pairs._repr_html_()


def test_a_bad_column_does_not_stop_the_others(table):
    with pytest.warns(wb.WorkbenchWarning, match="constant"):
        pairs = wb.compare_pairs(table[["x", "y"]].assign(c=1), "MM", progress=False)
    assert (list(pairs), list(pairs.failures)) == ([("x", "y")], [("x", "c"), ("y", "c")])
    with pytest.raises(wb.WorkbenchError, match=r"no pair.*tau"):
        wb.compare_pairs(table, "MM", tau=2, progress=False)
