"""A study's file, however it was saved again, resumes rightly or is left exactly as it was."""

import csv
import errno
import io
import sys
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb
from workbench.errors import DataError
from workbench.study import journal, load, run

RELEASED = (
    Path(__file__).with_name("version1") / "study.csv"
)  # written by the first release: never regenerate it
TEXT = RELEASED.read_text(encoding="utf-8")
TABLE = list(csv.reader(TEXT.splitlines()))
ROWS = journal.read(RELEASED)
MODELS = {"MM": "MM", '=χ, "mine"': "logistic", "EV": "EV"}
SCENARIOS = ["logistic-0.4", "gaussian-0.14"]


def resume(path, **options):
    settings = {"n": 1500, "seed": 5, "replicates": 1, "workers": 1, "progress": False} | options
    return run(MODELS, scenarios=SCENARIOS, out=path, **settings)


def opened(path):
    return journal.opened(path, SCENARIOS, len)


def saved(table, **options):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | options).writerows(table)
    return text.getvalue()


def commas(table):
    return [[c.replace(".", ",") if c[:1].isdigit() else c for c in row] for row in table]


def by_pandas(table):
    return pd.read_csv(io.StringIO(saved(table))).to_csv(lineterminator="\n", na_rep="NA")


FORMS = {
    "bare carriage returns": lambda t: saved(t, lineterminator="\r").encode(),
    "CRLF": lambda t: saved(t, lineterminator="\r\n").encode(),
    "mixed line ends": lambda t: (saved(t[:2], lineterminator="\r") + saved(t[2:])).encode(),
    "no last line end": lambda t: saved(t, lineterminator="\r\n")[:-2].encode(),
    "byte-order mark": lambda t: saved(t).encode("utf-8-sig"),
    "UTF-16": lambda t: saved(t, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda t: saved(t).encode("utf-16-be"),
    "semicolons": lambda t: saved(t, delimiter=";").encode(),
    "decimal commas": lambda t: saved(commas(t), delimiter=";").encode(),
    "quoted decimal commas": lambda t: saved(commas(t)).encode(),
    "quoted": lambda t: saved(t, quoting=csv.QUOTE_ALL).encode(),
    "reordered": lambda t: saved([row[::-1] for row in t]).encode(),
    "extra column": lambda t: saved([[*t[0], "mine"], *([*row, "two\nlines"] for row in t[1:])]).encode(),
    "row names and NA": lambda t: by_pandas(t).encode(),
    "blank lines": lambda t: ("\n" + saved(t, lineterminator="\n\n") + ",,,\n ").encode(),
    "two files joined": lambda t: (saved(t[:2]) + saved(t)).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_saved_again_keeps_its_bytes_and_takes_more_rows(tmp_path, form):
    path, before = tmp_path / "s.csv", FORMS[form](TABLE[:4])
    path.write_bytes(before)
    with opened(path) as record:
        assert record.rows == ROWS[:3]
        record.add(ROWS[3:])
    assert path.read_bytes().startswith(before)
    assert journal.read(path) == ROWS


def test_the_rows_are_what_pandas_reads():
    ours, theirs = load(RELEASED).rows, pd.read_csv(RELEASED)
    numbers = ["replicate", "alpha", "eta", "chi_m", "p_lr", "nll", "aic", "n", "tau", "seed"]
    pd.testing.assert_frame_equal(ours[numbers], theirs[numbers], check_dtype=False)
    assert list(ours["model"]) == [*MODELS] * 2


def test_the_releases_file_resumes_with_only_the_missing_fits(tmp_path, monkeypatch):
    path, before, fitted = tmp_path / "s.csv", FORMS["bare carriage returns"](TABLE[:4] + TABLE[5:]), []
    path.write_bytes(before)
    monkeypatch.setattr("workbench.study.models.fit", lambda e, g: fitted.append(g.name) or wb.fit(e, g))
    assert list(resume(path).rows["nll"]) == pytest.approx(list(load(RELEASED).rows["nll"]), abs=0.01)
    assert fitted == ["MM"] and path.read_bytes().startswith(before) and b"\n" not in path.read_bytes()


@pytest.mark.parametrize("form", ["CRLF", "UTF-16", "decimal commas"])
def test_a_row_torn_at_any_byte_is_written_again(tmp_path, form):
    path, before, whole = tmp_path / "s.csv", FORMS[form](TABLE[:2]), FORMS[form](TABLE[:3])
    for size in range(len(before), len(whole)):
        path.write_bytes(whole[:size])
        with opened(path) as record:
            record.add(ROWS[len(record.rows) : 2])
        assert path.read_bytes().startswith(before) and journal.read(path) == ROWS[:2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,flow\r2020,1\r", "not a file of study results"),
        ("my only copy", "not a file of study results"),
        ("\n\n", "not a file of study results"),
        (b"PK\x03\x04\xff\xfe", "not CSV text"),
        ("Results\n" + TEXT, "header is 'Results'"),
        (saved([row[:-1] for row in TABLE]), "lacks definition"),
        (saved([[*row, row[1]] for row in TABLE]), "replicate twice"),
        (TEXT.replace("χ", "é").encode("cp1252"), "as CSV in UTF-8"),
        (TEXT + "checked by me, 3 May", "last line"),
        (TEXT + "checked", "last line"),
        (TEXT + "logistic-0.4,2,MM,AD\n", "line 8 .* 4 cells"),
        (TEXT + "logistic-0.4,2,MM,AD" + "," * 15 + "\n", "line 8 .*n is ''"),
        (TEXT + '"logistic-0.4,2\n' + TEXT, "line 8 "),
        (TEXT[:-3] + "\n", "line 7 .*definition"),
        (TEXT + "\0" * 50, "last line"),
        (TEXT.replace(",1500,", ',"1,500",'), "n is '1,500'"),
        (TEXT + TEXT.replace(",0.95,5,", ",0.95,6,"), "another seed"),
        (saved([row[::-1] for row in TABLE])[:-2], "scenario may be cut short"),
        (saved([[*TABLE[0], "mine"], TABLE[1]])[:-1], "19 cells"),
        (TEXT.replace(",0.95,5,", ",0.95,6,")[:-30], "seed = 6"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_file_that_is_not_understood_is_left_untouched(tmp_path, content, cause):
    path, content = tmp_path / "s.csv", content.encode() if isinstance(content, str) else content
    path.write_bytes(content)
    with pytest.raises(DataError, match=cause):
        resume(path)
    assert path.read_bytes() == content


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock")
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS])
def test_without_locks_a_study_runs_and_notices_a_second_writer(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, "no locks here")

    monkeypatch.setattr("fcntl.flock", flock)
    with opened(tmp_path / "s.csv") as first, opened(tmp_path / "s.csv") as second:
        first.add(ROWS[:2])
        with pytest.raises(DataError, match="changed or moved"):
            second.add(ROWS[:1])
        first.add(ROWS[2:])
    assert (tmp_path / "s.csv").read_text(encoding="utf-8") == TEXT


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not replace an open file")
def test_rows_are_not_added_to_a_file_that_an_editor_has_replaced(tmp_path):
    path, copy = tmp_path / "s.csv", tmp_path / "copy"
    with opened(path) as record:
        copy.write_bytes(path.read_bytes())
        copy.replace(path)
        with pytest.raises(DataError, match="changed or moved"):
            record.add(ROWS)


def test_a_folder_is_not_a_file(tmp_path):
    with pytest.raises(DataError, match="not a file"):
        resume(tmp_path)
