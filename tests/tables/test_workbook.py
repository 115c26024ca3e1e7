import datetime
import io
import re
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import PatternFill

import workbench as wb


def workbook(rows, styled=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place in styled:
        book.active[place].fill = PatternFill("solid", fgColor="FFFF00")
    for place, value in cells.items():
        book.active[place] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_dimension(content, dimension):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<dimension [^>]*>", dimension, old.read(name)))
    return file.getvalue()


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_stored_number_is_never_ambiguous(read, decimal):
    table = read(
        workbook([["a", "b"], [1.234, 1e-7], [987, 2.5], [12, -999.0], [3, 1234.567]]), decimal=decimal
    )
    np.testing.assert_array_equal(table, [[1.234, 1e-7], [987, 2.5], [12, np.nan], [3, 1234.567]])


def test_text_beside_stored_numbers_has_its_own_decimal_mark(read):
    table = read(
        workbook([["a", "b", 0.5], [1.234, "1,5", "x"], ["2,5", "2.500", 0.25], [7, "3", "y"]]), header=1
    )
    assert table.to_dict("list") == {"a": [1.234, 2.5, 7], "b": [1.5, 2500, 3], "0.5": ["x", "0.25", "y"]}
    with pytest.raises(wb.WorkbenchError, match=r"line 3: '1,234'.*ambiguous"):
        read(workbook([["a", "b"], [1.5, 1], ["1,234", 2]]))


def test_stored_dates_and_times(read):
    day = datetime.date(2020, 2, 1)
    rows = [["date", "time", "a"], [day, datetime.time(23), 1.5], [day, datetime.timedelta(hours=24), 2.5]]
    assert list(read(workbook(rows)).index) == list(pd.date_range("2020-02-01 23:00", periods=2, freq="h"))
    serials = read(workbook([["date", "a"], [43862.25, 1], [None, 5], [43862.5, 2]]))
    assert list(serials.index) == list(pd.date_range("2020-02-01 06:00", periods=2, freq="6h"))


def test_a_line_break_in_a_cell_does_not_move_the_rows(read):
    rows = [["site", "a", "b"], ["North\n\n# Weir", 1.5, 1], ["Ford", "<2", 2], ["Mill", 3, 3]]
    with pytest.raises(wb.WorkbenchError, match="line 3: '<2'"):
        read(workbook(rows))
    assert read(workbook(rows), missing="<2")["site"][0] == "North\n\n# Weir"


def test_formulas_that_were_never_calculated_are_reported(read, notes):
    assert "no saved value" in notes(read(workbook([["a", "b"], [1, "=A2*2"], [2, 4]])))


ROWS = [["a", "b"], *([i / 4, i] for i in range(50))]


@pytest.mark.parametrize(
    "content",
    [
        lambda: workbook(ROWS, ["XFD30000"]),
        lambda: workbook(ROWS, [f"XFD{i}" for i in range(1, 52)]),
        lambda: workbook(ROWS, ["A30000"]),
        lambda: workbook(ROWS, XFD30000="checked"),
        lambda: with_dimension(workbook(ROWS), b'<dimension ref="A1:XFD1048576"/>'),
        lambda: with_dimension(workbook(ROWS), b'<dimension ref="A1"/>'),
        lambda: with_dimension(workbook(ROWS, ["XFD30000"]), b""),
    ],
)
def test_only_the_filled_cells_are_held(read, content):
    content = content()
    read(workbook(ROWS))  # whatever is imported on first use
    tracemalloc.start()
    try:
        table = read(content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    np.testing.assert_array_equal(table, ROWS[1:])
    assert peak < 3e6
