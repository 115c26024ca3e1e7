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
