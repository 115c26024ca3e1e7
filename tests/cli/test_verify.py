import json

import pytest

from workbench.cli.main import main

HEADER = "from workbench.ledger import Ledger\nledger = Ledger('Mine', {'x': '[0, 1]'})\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "claims.py").write_text(text)
        return main(["verify", str(tmp_path / "claims.py"), *options]), *capsys.readouterr()

    return run


def test_an_expected_refutation_is_a_success(run):
    code, out, err = run(HEADER + "ledger.misprint('(1)', 'x < 1', 'x <= 1', note='')", "--json")
    claims = json.loads(out)["claims"]
    assert code == 0 and "Verifying" in err
    assert [(c["source"], c["statement"], c["status"], c["counterexample"]) for c in claims] == [
        ("(1)", "x < 1", "refuted", {"x": "1"}),
        ("(1)", "x <= 1", "proved", None),
    ]


def test_a_surprise_is_shown_and_fails(run):
    code, out, _ = run(HEADER + "ledger.claim('(2)', 'x < 1')")
    assert code == 1 and "(2) [expected to be proved]" in out and "x = 1" in out


def test_what_a_ledger_prints_stays_out_of_the_json(run):
    _, out, _ = run(HEADER + "print('hello')\nledger.claim('(1)', 'x <= 1')", "--json")
    assert json.loads(out)["summary"]["proved"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [(HEADER, "no claims"), (HEADER + "ledgr.claim()", "line 3: NameError"), ("(", "SyntaxError")],
)
def test_a_bad_file_gets_one_line(run, text, message):
    code, out, err = run(text)
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err


def test_the_papers_ledger_is_the_default(capsys):
    assert main(["verify", "--only", "Table 1", "--all"]) == 0
    assert "Table 1, line 903 (ExpGa) [misprint]" in capsys.readouterr().out
