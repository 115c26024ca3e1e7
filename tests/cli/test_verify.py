import json
import os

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
    assert main(["verify", "--only", "Table 1", "--all", "--jobs", "1"]) == 0
    assert "Table 1, line 903 (ExpGa) [misprint]" in capsys.readouterr().out


def test_latex_is_a_form_of_the_errata(run):
    text = HEADER + "ledger.misprint('(1)', 'x < 1', 'x <= 1', note='5%')"
    code, out, _ = run(text, "--errata", "--latex")
    assert code == 0 and out.startswith("\\documentclass") and r"5\%" in out
    assert run(text, "--json", "--latex")[0] == 2


def test_workers_give_what_one_process_gives(run):
    text = HEADER + (
        "import os\nprint('hello')\n"
        "for n in range(6): ledger.claim(f'({n})', f'x^2 < c + {n}/4', where={'c': lambda: 0})\n"
    )
    alone, shared = (run(text, "--json", "--jobs", jobs)[:2] for jobs in "12")
    assert alone == shared and json.loads(shared[1])["summary"]["refuted"] == 5

    # The same workers meet a changed file: they check it, and they leave a claim that is not the same to the parent.
    elsewhere = f"ledger.claim('(6)', 'pid != {os.getpid()}', where={{'pid': os.getpid}})\n"
    unsteady = f"ledger.claim('(7)', f'{{os.getpid()}} == {os.getpid()}')"
    claims = json.loads(run(text + elsewhere + unsteady, "--json", "--jobs", "2")[1])["claims"]
    assert [claim["status"] for claim in claims[6:]] == ["proved", "proved"]

    code, _, err = run(text + "ledger.claim('(8)', 'y > 0')\nledger.claim('(9)', 'z > 0')", "--jobs", "2")
    assert code == 2 and "(8): y has no domain" in err


def test_a_bad_number_of_jobs(run):
    code, _, err = run(HEADER + "ledger.claim('(1)', 'x <= 1')", "--jobs", "0")
    assert code == 2 and "jobs=0" in err
