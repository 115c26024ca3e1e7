import json

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.cli.main import main
from workbench.gauges.catalogue import PAPER_MODELS


@pytest.fixture
def run(reference, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(reference / "thresholds.csv")
    table.index = pd.date_range("1990-01-01", periods=len(table), name="date")
    table.to_csv("all.csv")
    table[["x"]].to_csv("x.csv")
    table[["y"]][100:].to_csv("y.csv", sep=";", decimal=",", date_format="%d.%m.%Y")

    def call(*words):
        return main(["fit", *words]), *capsys.readouterr()

    return call


def test_the_seven_models_are_ranked_with_their_verdicts(run):
    status, out, err = run("all.csv", "--columns", "X", "y")
    rows = [line.split() for line in out.splitlines() if line.split(" ")[0] in PAPER_MODELS]
    assert (status, err, len(rows)) == (0, "", 7)
    assert rows[0][:2] == ["MM", "AD"]
    verdict = wb.recommend(wb.read_table("all.csv")[["x", "y"]])
    assert out.splitlines()[0] == f"{verdict.dependence}, confidence {verdict.confidence:.2f}"


def test_months_are_picked_and_json_has_the_verdict(run):
    status, out, err = run(
        "all.csv", "--columns", "x", "y", "--models", "MM", "--json", "--months", "12", "1", "2"
    )
    result, table = json.loads(out), wb.read_table("all.csv")
    assert (status, result["rows"]) == (0, table.index.month.isin([12, 1, 2]).sum()) and "unevenly" not in err
    assert result["verdict"]["headline"].startswith(result["verdict"]["dependence"])


def test_json_gives_the_reference_fit_for_a_name_and_a_formula(run):
    status, out, _ = run(
        *("all.csv", "--columns", "x", "y", "--margins", "exponential", "--json", "--models", "logistic"),
        *("--formula", "max(x, y) + a*abs(x - y)", "--param", "a=(0, oo)", "--save", "fit.json"),
    )
    result = json.loads(out)
    assert (status, result["exceedances"], result["rows"]) == (0, 140, 3000)
    assert [fit["nll"] for fit in result["fits"]] == pytest.approx([179.1161] * 2, abs=1e-4)
    assert {fit["verdict"]["dependence"] for fit in result["fits"]} == {"AD"}
    fit = wb.load("fit.json")["logistic"]
    assert fit.probability(x=(8, 12), y=(4, 6)) == pytest.approx(1.033e-5, abs=6e-9)
    assert fit.probability(x=(8, np.inf), y=(0, 7)) == pytest.approx(4.668e-5, abs=1e-8)


def test_two_files_are_joined_and_the_lost_rows_counted(run):
    status, out, err = run(
        "x.csv", "y.csv", "--models", "MM,gaussian", "--tau", "0.9", "--json", "--bootstrap", "4"
    )
    result = json.loads(out)
    assert (status, result["rows"], result["tau"], result["bootstrap"]["replicates"]) == (0, 2900, 0.9, 4)
    assert "dropped 100 of 3,000" in err
    assert "dropped 100 of 3,000" in result["warnings"][0]


def test_all_pairs(run):
    status, out, _ = run(
        "all.csv",
        "--all-pairs",
        "--columns",
        "x",
        "y",
        "kernel",
        "--margins",
        "ranks",
        "--models",
        "MM",
        "--json",
    )
    assert status == 0
    assert [pair["columns"] for pair in json.loads(out)["pairs"]] == [
        ["x", "y"],
        ["x", "kernel"],
        ["y", "kernel"],
    ]


def test_the_danube(run, shared):
    status, out, _ = run(str(shared / "data/danube.csv"), "--columns", "iller_lower", "lech", "--json")
    aic = [fit["aic"] for fit in json.loads(out)["fits"]]
    assert (status, len(aic), aic) == (0, 7, sorted(aic))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nowhere.csv", "nowhere.csv"),
        ("all.csv", "--columns A B"),
        ("x.csv", "second file"),
        ("all.csv --columns x z", "no column 'z'"),
        ("all.csv --columns x X", "identical"),
        ("x.csv y.csv --tau 95", "tau"),
        ("x.csv y.csv --models Gauss", "not in the catalogue"),
        ("x.csv y.csv --formula 2*x+y", "rescale"),
        ("x.csv y.csv --param theta=0.5", "fits none"),
        ("x.csv y.csv --report x.csv", "overwrite"),
        ("x.csv y.csv --report no/such.html", "folder"),
    ],
)
def test_bad_input_is_one_line(run, words, cause):
    status, out, err = run(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_mark_is_reported_once_with_the_flag_that_blanks_it(run):
    table = pd.read_csv("all.csv")[["date", "x", "y"]].rename(columns={"x": "wave height"})
    table.loc[:11, "wave height"] = 99.9
    table.to_csv("marked.csv", index=False)
    status, _, err = run("marked.csv", "--models", "MM", "--margins", "ranks")
    assert (status, err.count("holds 99.9 in 12 row")) == (0, 1)
    assert "add --missing 'wave height=99.9'" in err
    _, out, err = run("marked.csv", "--models", "MM", "--json", "--missing", "wave height=99.9")
    assert (json.loads(out)["dropped"], "99.9" in err) == (12, False)


@pytest.mark.parametrize(
    ("text", "words", "step"),
    [
        ("a;b\n987;1\n1.234;2\n", "", "add --decimal . or --decimal ,"),
        ("date,a\n01/02/2024,1\n01/03/2024,2\n", "", "add --dayfirst or --monthfirst"),
        ("a,b\n1,2\n<0.1,3\n2,4\n", "", "add --missing 'a=<0.1'"),
        ("Two flows today\n1.5 2\n2.5 3\n", "", "set --header to 0"),
        ("a,b\nlow,2\nhigh,3\n", "--columns a b", "add --missing a=low"),
        ("a,b\n" + "-1,2\n1,3\n" * 200, "--margins exponential", "use --margins pareto"),
    ],
)
def test_advice_is_worded_for_the_command(run, tmp_path, text, words, step):
    (tmp_path / "odd.csv").write_text(text)
    status, _, err = run("odd.csv", *words.split())
    assert status == 2 and step in err and "wb." not in err


def test_flexible_models(run):
    status, out, _ = run(
        *("all.csv", "--columns", "x", "y", "--margins", "exponential", "--method", "smooth", "--json"),
        *("--models", "piecewise_linear(5)", "piecewise_linear(0, 0.4, 1/2, 1)", "--param", "k2=1"),
        *("--shape", "2", "--penalty", "3", "--angular", "logistic"),
    )
    fits = {fit["model"]: fit for fit in json.loads(out)["fits"]}
    e = wb.exceedances(pd.read_csv("all.csv")[["x", "y"]], method="smooth")
    direct = wb.fit(e, wb.piecewise_linear([0.4, 0.5]).at(k2=1), shape=2, penalty=3)
    assert (status, fits[direct.name]["aic"]) == (0, pytest.approx(direct.aic))
    assert fits["piecewise_linear(5)"]["angular"]["model"] == "logistic"
    status, _, err = run("all.csv", "--columns", "x", "y", "--models", "piecewise_linear(0.6, 0.4)")
    assert status and err.count("\n") == 1 and "out of order" in err
