import pytest

import workbench as wb
from workbench.ledger import Cover, Expansion, Ledger, Minimiser, Statement, verify
from workbench.ledger.errata import errata


@pytest.fixture
def ledger():
    ledger = Ledger("Notes", {"x": "[0, 1]", "unused": "(0, 1)"}, {"f(x)": "x*(1 - x)"})
    ledger.claim("p. 1", "f(x) <= 1/4")
    ledger.claim("p. 2", Minimiser("-f(x)", "x", "1/2"), ours=True)
    ledger.claim("p. 3", Cover(["x < 1", "x == 1"]))
    ledger.claim("p. 4", Expansion("f(x)", "x", "x", 0, 2))
    ledger.misprint(
        "<b>p. 5</b>", "f(x) > 0", Statement("f(x) > 0", assuming="0 < x < 1"), note="*Open* ends."
    )
    return ledger


def test_a_ledger_is_checked_in_order(ledger):
    report = verify(ledger, progress=False)
    assert list(report.table.status) == ["proved"] * 4 + ["refuted", "proved"]
    assert report.surprises == []
    assert report.entries[0].check.domains == {"x": "[0, 1]"}
    assert len(verify(ledger, only="P. 5", progress=False).misprints) == 1


def test_a_claim_overrides_its_ledger(ledger):
    ledger.claim("p. 6", "f(x) > 1", {"x": "[2, 3]"}, where={"f(t)": "t"})
    assert verify(ledger, only="p. 6", progress=False).entries[0].check.status == "proved"


def test_a_misprint_that_is_right_and_a_claim_that_is_wrong_are_surprises(ledger):
    ledger.misprint("p. 6", "x <= 1", "x <= 2", note="")
    ledger.claim("p. 7", "x < 1")
    report = verify(ledger, progress=False)
    assert [(e.claim.source, e.check.status) for e in report.surprises] == [
        ("p. 6", "proved"),
        ("p. 7", "refuted"),
    ]
    assert "NOT as expected: 2" in repr(report) and "p. 7" in report._repr_html_()


def test_a_computed_value_is_numeric_and_is_computed_only_if_used():
    ledger = Ledger("Notes", where={"total": lambda: 0.3333, "unused": lambda: 1 / 0})
    ledger.claim("near", "abs(total - 1/3) < 0.001", expect="numeric")
    ledger.claim("far", "abs(total - 1/2) < 0.001", expect="numeric")
    near, far = verify(ledger, progress=False)
    assert (near.check.status, far.check.status) == ("numeric", "refuted")
    assert float(far.check.counterexample["total"]) == 0.3333


def test_text_stays_text(ledger):
    page = errata(verify(ledger, progress=False))
    assert r"### 1. \<b>p. 5\</b>" in page and r"\*Open\*" in page
    assert "<b>p" not in ledger._repr_html_()


def test_a_short_report_shows_its_claims_typeset(ledger):
    html = verify(ledger, progress=False)._repr_html_()
    assert r"\(\displaystyle f(x) \le \frac{1}{4}\)" in html and "<b>p. 5" not in html


def test_bad_input(ledger):
    with pytest.raises(wb.WorkbenchError, match="proved, refuted"):
        ledger.claim("p. 6", "x > 0", expect="true")
    with pytest.raises(wb.WorkbenchError, match="no source"):
        verify(ledger, only="p. 99")
    ledger.claim("p. 7", "y > 0")
    with pytest.raises(wb.WorkbenchError, match=r"p\. 7: y has no domain"):
        verify(ledger, progress=False)
