import re

import pytest

import workbench as wb
from workbench.ledger import Ledger, verify
from workbench.ledger.errata import errata
from workbench.ledger.prose import is_plain, spans


@pytest.fixture
def ledgers():
    first = Ledger("First", {"x": "[0, 1]"}, preface="For *A paper* on $x^2$, version 3.")
    second = Ledger("Second", {"x": "[0, 1]"})
    first.erratum("A typo", "page 9", effect="wording")
    strict = first.erratum("Strict signs", "(1) and (7)", printed="$$x^2 < x$$", effect="result")
    first.misprint("(2)", "x/x + 1 == 3", "x + 1 >= 1", note="Alone.")
    first.misprint("(1)", "x^2 < x", "x^2 <= x", erratum=strict)
    second.misprint("(7)", "x^3 < x", "x^3 <= x", erratum=strict)
    second.claim("(8)", "x^4 <= x", erratum=strict)
    return [first, second]


def headings(page):
    return re.findall(r"^##+ (.*)", page, re.MULTILINE)


def test_an_error_is_listed_once_and_results_come_first(ledgers):
    report = verify(ledgers, progress=False)
    page = errata(report)
    assert headings(page) == [
        *("Wrong results", "1. Strict signs", "Slips in proofs", "2. (2)", "Wording", "3. A typo"),
        *("The checks", "Checks of entry 1"),
    ]
    assert all(f"**({number}).**" in page for number in (1, 7, 8))
    assert page.count("reading alone") == 1
    assert r"For \*A paper\* on $x^2$, version 3." in page
    summary = report.as_dict()["summary"]
    assert (summary["misprints"], summary["errata"]) == (3, {"result": 1, "slip": 1, "wording": 1})


def test_a_formula_is_typeset_as_it_was_written(ledgers):
    assert r"As printed: $\frac{x}{x} + 1 = 3$" in errata(verify(ledgers, progress=False))


def test_another_notation_is_typeset_as_it_was_read_and_words_stay_words():
    def ab():
        """a b"""
        return 1

    ledger = Ledger("Notes", {"a": "(0, 1]", "b": "(0, 1]"}, {"c": ab, "K": r"\frac{a}{2}"})
    ledger.misprint("(1)", r"2K \le ab", "a*b <= c", assuming=r"a \geq \tfrac12")
    page = errata(verify(ledger, progress=False))
    assert r"$2\thinspace K \le a\thinspace b$" in page and r"$a \ge \frac{1}{2}$" in page
    assert r"$K = \frac{a}{2}$" in page and "$c$ is a b" in page


def test_a_part_of_the_ledgers_has_only_its_own_errata(ledgers):
    page = errata(verify(ledgers, only="(7)", progress=False))
    assert "version 3" in page and "Strict signs" in page and "A typo" not in page
    assert "Errata:" not in repr(verify(ledgers, only="(8)", progress=False))  # a true claim is no error


def test_a_page_names_its_ledger_and_the_claims_that_it_leaves_out():
    ledger = Ledger("My draft", {"x": "[0, 1]"})
    ledger.claim("Lemma 4", "x < 1")
    page = errata(verify(ledger, progress=False))
    assert "My draft" in page and "did not come out as expected: Lemma 4." in page


def test_an_accusation_that_fails_its_check_says_so(ledgers):
    assert "Not confirmed" not in errata(verify(ledgers, progress=False))
    ledgers[0].misprint("(3)", "x <= 1", "x <= 2")
    assert "(3)\n\n**Not confirmed.**" in errata(verify(ledgers, progress=False))


@pytest.mark.parametrize(
    "note", ["# a", "- a", "1. a", "> a", "[a](b)", "<i>", "&lt;", "$x$", "_a_", "a|b", "~~a~~"]
)
def test_a_note_stays_text_in_markdown(note):
    markdown = pytest.importorskip("mistune").create_markdown(
        renderer=None, plugins=["math", "strikethrough"]
    )
    ledger = Ledger("Notes", {"x": "[0, 1]"})
    ledger.misprint("(1)", "x < 1", "x <= 1", note=note)
    tokens = [t for t in markdown(errata(verify(ledger, progress=False))) if t["type"] == "paragraph"]
    assert "".join(part["raw"] for part in tokens[3]["children"] if part["type"] == "text") == note


@pytest.mark.parametrize(
    "latex",
    [
        *(
            r"\input{a}",
            r"\text{\input a}",
            r"\\text{a}",
            "^^5cinput",
            "a%",
            "a & b",
            "#1",
            "{a",
            "a}",
            "é",
            "",
        ),
        *("a^b^c", "a_b'_c", "a' '", r"\frac{a}", r"a^\frac{b}{c}", r"\left(a", r"\left({a\right)}", r"\hat"),
    ],
)
def test_other_latex_is_not_mathematics(latex):
    assert not is_plain(latex)


def test_prices_are_text():
    assert [span.kind for span in spans(r"$5 or $6, and $\hat\alpha_1^2$") if span.kind == "maths"] == [
        "maths"
    ]


def test_bad_errata(ledgers):
    with pytest.raises(wb.WorkbenchError, match="result, slip, wording"):
        ledgers[0].erratum("Title", effect="typo")
    with pytest.raises(wb.WorkbenchError, match=r"places=\['a'\] is not text"):
        ledgers[0].erratum("Title", ["a"])
    with pytest.raises(wb.WorkbenchError, match=r"ledger\.erratum"):
        ledgers[0].misprint("(1)", "x < 1", "x <= 1", erratum="Title")
