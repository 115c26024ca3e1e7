import warnings

import numpy as np
import pandas as pd
import pytest

import workbench as wb

DAYS = pd.date_range("2001-01-01", periods=300)
VALUES = np.random.default_rng(1).normal(size=(300, 2))
A, B = (pd.Series(column, DAYS, name="Close") for column in VALUES.T)


def transformed(data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return wb.to_exponential(data, "ranks").to_original(), [str(w.message) for w in caught]


@pytest.mark.parametrize("names", [("Close", "Close"), (None, None), ("a", "b")])
@pytest.mark.parametrize(
    "relabel",
    [
        lambda s: s,
        lambda s: s[::-1],
        lambda s: s.set_axis(s.index.strftime("%Y-%m-%d")),
        lambda s: s.set_axis(s.index.date),
        lambda s: s.to_period("D"),
        lambda s: s.set_axis(s.index + pd.Timedelta(hours=9)),
        lambda s: s.tz_localize("Asia/Tokyo"),
    ],
)
def test_dated_series_are_paired_by_date(names, relabel):
    table, said = transformed((A[:-5].rename(names[0]), relabel(B[5:]).rename(names[1])))
    np.testing.assert_allclose(table, VALUES[5:-5])
    assert len(said) == 1 and "dropped 10 of 300" in said[0]


def test_hourly_series_are_paired_by_instant():
    hours = pd.date_range("2001-01-01", periods=300, freq="h", tz="UTC")
    a, b = A.set_axis(hours), B.set_axis(hours).tz_convert("Asia/Tokyo")[5:]
    np.testing.assert_allclose(transformed((a, b))[0], VALUES[5:])
    for other, cause in (
        (b.tz_localize(None), "time zone"),
        (B, "resample"),
        (pd.concat([b, b[:1]]), "duplicate"),
    ):
        with pytest.raises(wb.WorkbenchError, match=cause):
            transformed((a, other))


def test_series_without_dates_go_by_position_and_say_so():
    a = A.reset_index(drop=True)
    table, said = transformed((a[:-1], a[1:]))
    np.testing.assert_allclose(table["y"], VALUES[1:, 0])
    assert "paired by position" in said[0] and "paired by position" in transformed((a, B))[1][0]
    assert transformed((a, B.reset_index(drop=True)))[1] == []


@pytest.mark.parametrize(
    ("dates", "note"),
    [
        (DAYS.delete(7).insert(7, DAYS[6]), "1 duplicate date(s) have different values, first 2001-01-07"),
        (
            DAYS[:200].append(DAYS[200:] + pd.Timedelta(days=30)),
            "usual 1 day(s), such as 31 day(s) after 2001-07-19",
        ),
        (
            DAYS[:100].append(pd.date_range(DAYS[100], periods=200, freq="h")),
            "100 of 299 steps are not the usual 1 hour",
        ),
    ],
)
def test_a_data_frame_gets_the_notes_that_a_file_does(read, notes, dates, note):
    table = pd.DataFrame(VALUES, dates.rename("date"), ["a", "b"])
    assert note in " ".join(transformed(table)[1])
    assert note in " ".join(transformed(table.set_axis(dates.astype(str)))[1])
    from_file = read(table.to_csv())
    assert note in notes(from_file) and transformed(from_file)[1] == []


@pytest.mark.parametrize("freq", ["D", "B", "W", "MS", "ME", "QS", "YS", "h", "15min"])
def test_a_regular_calendar_is_not_uneven(freq):
    dates = pd.date_range("1900-01-01" if freq == "YS" else "2001-03-20", periods=300, freq=freq, tz="CET")
    assert transformed(pd.DataFrame(VALUES, dates[::-1]))[1] == []
