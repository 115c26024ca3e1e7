from math import exp

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import workbench as wb
from workbench.errors import DataError


@pytest.fixture(scope="module")
def curve(storms):
    return storms.return_curve(years=50)


def test_return_periods_count_storms_and_not_days(storms):
    """A storm comes every third day, and is above 9 with the probability exp(-9)."""
    period = storms.return_period(x=(9, None))
    lower, upper = period.interval(0.9)
    assert storms.probability(x=(9, None)) == pytest.approx(exp(-9))
    assert period == pytest.approx(3 * exp(9) / 365.25, rel=0.1)
    assert lower < 3 * exp(9) / 365.25 < upper
    within = storms.probability(x=(9, None), years=20)
    assert within == pytest.approx(1 - (1 - exp(-9)) ** (20 * 365.25 / 3), rel=0.1)
    assert within.interval(0.9) == pytest.approx(-np.expm1([-20 / upper, -20 / lower]), rel=1e-3)
    assert storms.probability(x=(0, None), years=1) == pytest.approx(1)


def test_independent_rows_are_events(logistic, quick):
    a = wb.analyse(logistic.sample(1500, 1), margins="exponential", rows_per_year=1, block=1, **quick)
    assert a.return_period(y=(2, None)) == pytest.approx(exp(2))
    assert a.probability(y=(2, None), years=3) == pytest.approx(1 - (1 - exp(-2)) ** 3)


def test_the_curve_has_its_return_period_and_the_band_its_interval(storms, curve, logistic):
    table = curve.table
    assert table.x.is_monotonic_increasing and table.y.is_monotonic_decreasing
    true = 3 / 365.25 / logistic.survival(table.x.to_numpy(), table.y.to_numpy())
    assert true == pytest.approx(50, rel=0.3)
    for row in table.iloc[[3, 12, 24]].itertuples():
        assert storms.return_period((row.x, None), (row.y, None)) == pytest.approx(50, rel=0.05)
        inner = storms.return_period((row.x_lower, None), (row.y_lower, None))
        outer = storms.return_period((row.x_upper, None), (row.y_upper, None))
        assert (inner.interval()[1], outer.interval()[0]) == pytest.approx((50, 50), rel=0.08)


def test_the_plot_draws_the_table(curve):
    ax = wb.plot.return_curve(curve, ax=Figure().add_subplot())
    np.testing.assert_allclose(ax.lines[-1].get_xydata(), curve.table[["x", "y"]])
    assert (ax.get_xlabel(), ax.get_ylabel(), len(ax.patches)) == ("up", "down", 1)


def test_months_shorten_the_year_and_dates_may_be_a_column_in_any_order(logistic, quick):
    table = pd.DataFrame(logistic.sample(4000, 2), columns=["a", "b"])
    table["day"] = pd.date_range("2000-01-01", periods=4000)
    a = wb.analyse(table.sort_values("a"), margins="exponential", months=[12, 1, 2, 3], run=0, **quick)
    assert a.exceedances.total == table.day.dt.month.isin([12, 1, 2, 3]).sum()
    assert a.block < 10 and "in Dec to Mar" in repr(a)
    assert a.return_period(x=(9, None)) == pytest.approx(exp(9) / 121.25)


@pytest.mark.parametrize(("years", "cause"), [(0, "positive"), ("100", "positive"), (1e-3, "longer period")])
def test_bad_periods_are_refused(storms, years, cause):
    with pytest.raises(DataError, match=cause):
        storms.return_curve(years)
