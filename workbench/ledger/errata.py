"""The misprints of a ledger as a Markdown page."""

import re
import textwrap

from workbench.ledger.report import Entry, Report
from workbench.proof.result import point_text

_INTRODUCTION = """\
Each entry gives a statement as printed (or an instance of a general one), values at which it fails, and a
correction that was checked in turn. Line numbers refer to the LaTeX source.
Formulas are in the notation of `wb.check`. This page is written by `workbench verify --errata`: change the ledger,
not the page."""

_PARTS = {
    "result": ("Misprints in results", "A formula or a statement that a reader might use is affected."),
    "slip": (
        "Slips that change no result",
        "These are inside a proof or a description. What follows from them stands.",
    ),
}


def errata(report: Report) -> str:
    """The page, with the misprints that change a result first."""
    blocks = ["# Errata", _INTRODUCTION]
    for effect, (heading, summary) in _PARTS.items():
        if pairs := [pair for pair in report.misprints if pair[0].claim.effect == effect]:
            blocks += [f"## {heading} ({len(pairs)})", summary]
            blocks += [_entry(*pair) for pair in pairs]
    return "\n\n".join(blocks) + "\n"


def _entry(printed: Entry, corrected: Entry) -> str:
    wrong, right = printed.check, corrected.check
    rows = [("printed", wrong.statement), ("for", wrong.scope)]
    rows += [(wrong.status, ": ".join(filter(None, [point_text(wrong.counterexample), wrong.reason])))]
    rows += [("corrected", right.statement), ("for", right.scope if right.scope != wrong.scope else "")]
    rows += [("status", right.status)]
    glossary = {**printed.glossary, **corrected.glossary}
    rows += [("where" * (i == 0), f"{head} = {body}") for i, (head, body) in enumerate(glossary.items())]
    lines = [
        textwrap.fill(
            text, 116, initial_indent=f"    {label:<11}", subsequent_indent=" " * 17, break_on_hyphens=False
        )
        for label, text in rows
        if text
    ]
    note = textwrap.fill(_prose(printed.claim.note), 116)
    return f"### {_prose(printed.claim.source)}\n\n{note}\n\n" + "\n".join(lines)


def _prose(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([\\`*$]|<(?=[A-Za-z/!])|\](?=\()|(?<!\w)_|^#)", r"\\\1", " ".join(text.split()))
