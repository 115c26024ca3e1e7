import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.tables.source import MAX_BYTES

LAYOUTS = Path(__file__).parent / "layouts"
DAYS = pd.date_range("2001-01-05", periods=30)
CLEAN = pd.DataFrame({"flow": np.arange(30) * 77.25 + 0.5, "level": np.arange(30) / 4 - 2}, index=DAYS)
CLEAN.index.name = "date"
TEXT = CLEAN.to_csv(lineterminator="\n")
HEAD, BODY = TEXT.split("\n", 1)
UNDATED = CLEAN.to_csv(index=False, lineterminator="\n")


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, (table, row) in sheets.items():
            table.to_excel(writer, sheet_name=name, startrow=row, startcol=row)
    return file.getvalue()


SAME = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "latin-1": f"# Brücke\n{TEXT}".encode("latin-1"),
    "old mac": TEXT.replace("\n", "\r"),
    "decimal commas": CLEAN.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "blanks and decimal commas": CLEAN.to_csv(sep=" ", decimal=","),
    "thousands": CLEAN.to_csv(float_format="{:,.2f}".format),
    "german thousands": CLEAN.to_csv(sep=";", float_format="{:,.2f}".format).translate({44: 46, 46: 44}),
    "aligned": CLEAN.reset_index().to_string(index=False),
    "blank before the time": CLEAN.to_csv(sep="|", date_format="%Y-%m-%d %H:%M").replace("|", " "),
    "markdown": "|date|flow|level|\n|---|---|---|\n"
    + CLEAN.to_csv(sep="|", header=False).replace("2001", "|2001"),
    "titles": f"Flows, 2001\n2001\nExported,2024-01-31\n2001-01-05,2001-02-03\n\n{TEXT}",
    "units": f"{HEAD}\n,m3/s,m\n{BODY}",
    "groups": f",River,River\n{TEXT}",
    "commented header": f"# made by hand\n# {TEXT}",
    "comments and gaps": TEXT.replace("\n2001-01-09", "\n,,\n\n# moved\n2001-01-09"),
    "footer": f"{TEXT}Total,1,2\nSource: an agency, 2024, with, many, commas\n",
    "repeated header": TEXT.replace("\n2001-01-09", f"\n{HEAD}\n2001-01-09"),
    "names": f'DATE , Flow,"le\nvel"\n{BODY}',
    "minus sign": TEXT.replace(",-", ",−"),
    "newest first": CLEAN[::-1].to_csv(),
    "row names": CLEAN.reset_index().to_csv(),
    "unnamed dates": CLEAN.to_csv(index_label=False),
    "calendar": "year,month,day,flow,level\n"
    + CLEAN.to_csv(header=False, date_format="%Y|%m|%d").replace("|", ","),
    "xlsx": workbook(notes=(pd.DataFrame({"about": ["flows"]}), 0), data=(CLEAN, 2)),
} | {
    spelling: CLEAN.to_csv(date_format=spelling)
    for spelling in (
        *("%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "%d-%b-%Y", "%B %d, %Y", "%a %d %b %Y", "%d%b%Y"),
        *("%Y-%m-%dT00:00:00+01:00", "%m/%d/%Y 12:00 AM"),
    )
}


@pytest.mark.parametrize("name", SAME)
def test_a_file_reads_as_the_clean_one(read, name):
    table = read(SAME[name])
    assert list(table.index) == list(DAYS)
    assert table.shape == CLEAN.shape
    np.testing.assert_array_equal(table[["flow", "level"]], CLEAN)


@pytest.mark.parametrize(
    "content",
    [
        UNDATED,
        f"Station,12\n{UNDATED}Total,5\n",
        f"{UNDATED}{CLEAN['flow'].sum()},{CLEAN['level'].sum()}\n",
        UNDATED.split("\n", 1)[1],
        UNDATED.replace("flow,level", "0,1"),
        UNDATED.replace("flow,level", "A title"),
        UNDATED.replace(",", "   "),
        CLEAN.reset_index(drop=True).to_csv(sep=" ", index_label=False),
    ],
)
def test_files_without_dates(read, content):
    np.testing.assert_array_equal(read(content), CLEAN)


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "#N/A", "#DIV/0!", "-", "-999", "-9999.0", "Ice", "gap"])
def test_missing_marks_even_in_the_first_row(read, mark):
    for text in (TEXT, UNDATED):
        table = read(text.replace("0.5,-2.0", f"{mark},-2.0"))
        np.testing.assert_array_equal(table["flow"], [np.nan, *CLEAN["flow"][1:]])


@pytest.mark.parametrize(
    ("content", "cause", "option"),
    [
        ("date,a\n01/02/2024,1\n01/03/2024,2\n", "line 2.*'01/02/2024' is ambiguous", {"dayfirst": True}),
        ("a;b\n987;1\n1.234;2\n", "line 3.*'1.234'.*ambiguous", {"decimal": ","}),
        (TEXT.replace("77.75", "<0.1"), "line 3.*'<0.1'", {"missing": "<0.1"}),
        (TEXT.replace("77.75", "12 m"), "line 3.*'12 m'", {"columns": ["LEVEL"]}),
        ("Two flows today\n1.5 2\n2.5 3\n", "3 words over 2", {"header": 0}),
        ("date,a\n13/02/2024,1\n02/14/2024,2\n", "day first.*month first", None),
        (TEXT.replace("2001-01-07", "2001-02-30"), "line 4.*'2001-02-30'", None),
        (TEXT.replace("2001-01-05", "5th"), "line 2.*'5th' is not a date", None),
        (TEXT.replace("77.75", "77,75"), "line 3.*4 fields", None),
        (TEXT.replace(".", ","), "decimal commas", None),
        ("flow\n1,5\n2,25\n", "decimal commas", None),
        (TEXT.replace(",", ";").replace("77.75", "77,75"), "line 3.*decimal mark", None),
        (TEXT.replace("77.75", '"77.75'), "line 3.*quotation", None),
        (TEXT.replace("77.75", "").replace(",", " "), "line 3.*2 fields", None),
        ("", "empty", None),
        (HEAD, "no rows", None),
        (b"PK\x03\x04 cut short", "xlsx", None),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR and more", "binary", None),
        ("<!DOCTYPE html><p>404</p>", "web page", None),
    ],
)
def test_an_ambiguous_or_broken_file_names_the_cause(read, content, cause, option):
    with pytest.raises(wb.WorkbenchError, match=cause):
        read(content)
    if option:
        assert len(read(content, **option)) >= 2


def test_options_settle_ambiguity_the_way_they_say(read):
    text = "date;a\n01/02/2024;987\n01/03/2024;1.234\n"
    table = read(text, dayfirst=True, decimal=",")
    assert (list(table.index.month), list(table["a"])) == ([2, 3], [987, 1234])
    table = read(text, dayfirst=False, decimal=".")
    assert (list(table.index.month), list(table["a"])) == ([1, 1], [987, 1.234])
    assert list(read("Дон,b\n1,2\n".encode("cp1251"), encoding="cp1251")) == ["Дон", "b"]


def test_names_stay_text(read):
    names = ["<b>x</b>", "=1+1"]
    table = CLEAN.set_axis(names, axis=1)
    assert list(read(table.to_csv())) == list(read(workbook(data=(table, 0)))) == names
    assert list(read(TEXT.replace("flow,level", "3335000,3331500"))) == ["3335000", "3331500"]
    with pytest.raises(wb.WorkbenchError, match="did you mean 'flow'"):
        read(TEXT, columns=["flw"])


def test_the_size_limit_is_checked_before_reading(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(wb.WorkbenchError, match="size limit is 250 MB"):
        wb.read_table(tmp_path / "huge.csv")


@pytest.mark.filterwarnings("error")
def test_nrfa_and_grdc_downloads():
    table = wb.read_table(LAYOUTS / "nrfa.csv", LAYOUTS / "grdc.txt")
    assert list(table) == ["10001", "1000001"]
    assert list(table.count()) == [38, 38]
    assert list(table.sum()) == pytest.approx([435.528, 435.528])
    longer = b"station,easting,3000\nstation,opened,1990-01-01\n" + (LAYOUTS / "nrfa.csv").read_bytes()
    assert wb.read_table(longer)["10001"].sum() == pytest.approx(435.528)


def test_usgs_downloads(read, shared):
    files = [shared / "data/usgs_03335000.txt", shared / "data/usgs_03331500.txt"]
    assert dict(read(files[0]).count()) == {"03335000": 23967}
    assert read(*files).dropna().shape == (23967, 2)


def test_local_times_do_not_repeat_when_the_clocks_go_back(read, notes):
    rows = [f"USGS\t01\t2020-11-01 01:00\t{zone}\t{i}.5\tA" for i, zone in enumerate(["EDT", "EST"])]
    head = "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    assert list(read(head + "\n".join(rows)).index.hour) == [5, 6]
    table = read("time,a\n2020-11-01T00:00-04:00,1\n2020-11-01T01:00-04:00,2\n2020-11-01T01:00-05:00,3")
    assert list(table.index.hour) == [4, 5, 6]
    assert "UTC" in notes(table)


def test_a_join_matches_dates_and_counts_what_it_drops(read):
    late = (CLEAN[["flow"]][10:] * 2).to_csv(date_format="%d.%m.%Y 09:00")
    with pytest.warns(wb.WorkbenchWarning, match="dropped 10 of 30 rows"):
        table = wb.read_table(CLEAN[["flow"]].to_csv().encode(), late.encode())
    np.testing.assert_array_equal(table.iloc[:, 1], 2 * table.iloc[:, 0])
    hourly = CLEAN.set_axis(pd.date_range("2001-01-05", periods=30, freq="h")).to_csv()
    for other, cause in (
        (UNDATED, "dates"),
        (TEXT.replace("2001", "1991"), "share no"),
        (hourly, "resample"),
    ):
        with pytest.raises(wb.WorkbenchError, match=cause):
            read(TEXT, other)


def test_duplicate_dates_are_reported(read, notes):
    copied, differing = f"{TEXT}2001-01-05,0.5,-2\n", f"{TEXT}2001-01-05,9,9\n"
    assert (len(read(copied)), len(read(differing))) == (30, 31)
    assert "1 duplicate date(s) that repeat a row exactly, first 2001-01-05" in notes(read(copied))
    assert "different values" in notes(read(differing))
    with pytest.raises(wb.WorkbenchError, match=r"duplicate.*2001-01-05"):
        read(differing, TEXT)


@pytest.mark.parametrize(
    "units",
    [
        ",m3/s,m",
        "UTC,cumecs,mAOD",
        "-,µg/m³,ppb",
        "yyyy-mm-dd,[l/s],(cm)",
        ",1,m",
        "#,m3 s-1,degC",
        ",Mgal,fathoms",
    ],
)
@pytest.mark.parametrize("header", [None, 1])
def test_a_row_of_units_names_nothing(read, units, header):
    table = read(f"{HEAD}\n{units}\n{BODY}", header=header)
    pd.testing.assert_frame_equal(table, read(TEXT))


@pytest.mark.parametrize(
    "text", ["flow level\nm3/s m\n", "# flow level\n# m3/s m\n", "# flow level\n[cfs] [ft]\n"]
)
def test_units_without_dates(read, text):
    pd.testing.assert_frame_equal(read(text + UNDATED.split("\n", 1)[1].replace(",", " ")), read(UNDATED))


@pytest.mark.parametrize(("line", "cause"), [(1, "'Flows' is one name"), (2, "empty"), (99, "past the end")])
def test_a_header_that_cannot_be_used_is_never_ignored(read, line, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        read(f"Flows\n\n{TEXT}", header=line)


@pytest.mark.parametrize("day", ["2001-01-05", "2001-01-09", "2001-02-03"])
def test_a_row_made_a_comment_is_counted(read, notes, day):
    table = read(TEXT.replace(day, f"# {day}"))
    assert len(table) == 29 and "dropped 1 row(s) marked as comments" in notes(table)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d-%H", "%Y-%m-%dT%H", "%Y-%m-%d %H", "%Y%m%d%H", "%Y%m%d:%H%M", "%Y/%m/%d/%H"]
)
def test_dates_that_end_in_an_hour(read, form):
    hours = pd.date_range("2001-01-05", periods=30, freq="h", name="time")
    assert list(read(CLEAN.set_axis(hours).to_csv(date_format=form)).index) == list(hours)


def test_nameless_columns_are_dates_only_if_they_run_in_order(read, notes):
    rows = [f"{day:%Y %m %d} {i / 4}" for i, day in enumerate(DAYS)]
    table = read("\n".join(rows))
    assert list(table.index) == list(DAYS) and "'column 3' for the date" in notes(table)
    assert read("\n".join(np.random.default_rng(1).permutation(rows))).shape == (30, 4)


def test_dates_that_cannot_be_read_are_reported(read, notes):
    assert "'date' was not read as dates" in notes(read(CLEAN.to_csv(date_format="%Y-W%U-%w")))


def test_percentages(read):
    assert list(read("a;b\n1,5 %;1\n-12%;2\n0;3\n")["a"]) == [1.5, -12, 0]
    assert list(read("5%,95%\n1.5,2\n2.5,3\n")) == ["5%", "95%"]
    with pytest.raises(wb.WorkbenchError, match=r"line 3.*mixes percentages.*'0.5'"):
        read("a,b\n40%,1\n0.5,2\n60%,3\n")


def test_a_quoted_cell_keeps_its_lines(read, notes):
    sites = ["North\nWeir", 'a "b"\n\n# c\n---\n', "Ford\n12, High St"]
    table = read(pd.DataFrame({"site": sites, "a": [1.5, 2.5, 3.5], "b": sites}).to_csv(index=False))
    assert list(table["site"]) == list(table["b"]) == [site.strip() for site in sites]
    assert "look like rows" in notes(read('a,b,site\n1,2,Weir\n3,4,"\n5,6,"\n7,8,Ford\n'))


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("Brücke Größe", "cp1252"),
        ("Расход воды", "cp1251"),
        ("Ημερομηνία Παροχή", "cp1253"),
        ("降水量の合計", "cp932"),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(read, notes, word, encoding):
    table = read(f"site,a\n{word},1.5\n".encode(encoding))
    assert table["site"][0] == word and f"guessed to be {encoding}" in notes(table)


def test_a_decimal_mark_taken_from_another_column_is_reported(read, notes):
    assert "read '1.234' in 'a' as 1234" in notes(read("a\tcodes\n1.234\t2,7\n2.345\t5\n"))


@pytest.mark.parametrize("form", ["({})", "{}-", "<{}", "{} m3/s", "${}"])
def test_a_column_that_stays_text_is_reported(read, notes, form):
    text = CLEAN.assign(flow=CLEAN["flow"].map(form.format)).to_csv()
    assert f"'flow' stays text, as cells such as '{form.format(0.5)}'" in notes(read(text))
    assert notes(read(text, columns=["level"])) == ""


def test_text_is_the_same_however_it_was_saved(read):
    stray = "site,a\nBru\u0308cke\xa0Süd,1\nÉté à Genève,2\n".encode() + "Zoë,3\n".encode("cp1252")
    assert list(read(stray)["site"]) == ["Brücke Süd", "Été à Genève", "Zoë"]


def test_serial_numbers_under_a_doubtful_name_are_reported(read, notes):
    assert "name the column date" in notes(read("time,a\n44269.02,1\n44269.06,2\n"))


def test_a_first_row_with_a_word_never_becomes_the_header_unseen(read, notes):
    body = "1.5,gap\n2.5,3\n3.5,4\n"
    assert "took line 1 for the header" in notes(read(body))
    for table in (read(body, header=0), read(f"# a,b\n{body}")):
        np.testing.assert_array_equal(table, [[1.5, np.nan], [2.5, 3], [3.5, 4]])


@pytest.mark.parametrize(
    ("head", "rows", "times", "columns"),
    [
        ("Hour,Min,a", ("0,0,1", "0,30,2"), ["00:00", "00:30"], ["a"]),
        ("Hour,Min,Max", ("0,3,5", "1,4,6"), ["00:00", "01:00"], ["Min", "Max"]),
        ("Hour,mm", ("0,3", "1,4"), ["00:00", "01:00"], ["mm"]),
        ("Hour,a", ("30,1", "1430,2"), ["00:30", "14:30"], ["a"]),
        ("HR,a", ("55,1", "45,2"), ["00:00", "00:00"], ["HR", "a"]),
    ],
)
def test_a_measurement_is_not_taken_for_the_time(read, head, rows, times, columns):
    table = read(f"Year,Month,Day,{head}\n" + "".join(f"2020,1,2,{row}\n" for row in rows))
    assert (list(table.index.strftime("%H:%M")), list(table)) == (times, columns)
