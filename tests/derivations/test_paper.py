from pathlib import Path

import pytest

from workbench.ledger import verify
from workbench.ledger.errata import errata

ERRATA = Path(__file__).parents[2] / "docs" / "errata.md"


@pytest.fixture(scope="module")
def report(ledgers):
    return verify(ledgers, progress=False)


def test_every_status_is_as_expected(report):
    assert report.surprises == []
    assert sum(entry.claim.role == "claim" and not entry.claim.ours for entry in report) >= 70


def test_every_misprint_has_a_counterexample_and_a_proved_correction(report):
    assert len(report.misprints) >= 30
    for printed, corrected in report.misprints:
        assert printed.check.counterexample, printed
        assert corrected.check.status == "proved", corrected


def test_the_errata_page_is_current(report):
    assert ERRATA.read_text(encoding="utf-8") == errata(report), (
        "run: workbench verify --errata > docs/errata.md"
    )
