"""What a run of a ledger found."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, get_args

from workbench.display import html_table
from workbench.ledger.book import Claim
from workbench.proof.result import Check, Status, point_text

if TYPE_CHECKING:
    import pandas as pd

_STATUSES = get_args(Status)


@dataclass(frozen=True, repr=False)
class Entry:
    """A claim, its check, and the abbreviations that it used."""

    claim: Claim
    check: Check
    glossary: Mapping[str, str]

    @property
    def as_expected(self) -> bool:
        """Whether the status is the one that the ledger expects."""
        return self.check.status == self.claim.expect

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        claim = self.claim
        about = {"role": claim.role, "effect": claim.effect, "ours": claim.ours, "note": claim.note}
        place = {"source": claim.source, "section": claim.ledger.title}
        return place | self.check.as_dict() | {"expected": claim.expect, "where": dict(self.glossary)} | about

    def __repr__(self) -> str:
        claim = self.claim
        tags = [claim.role] * (claim.role != "claim") + ["ours"] * claim.ours
        tags += [f"expected to be {claim.expect}"] * (not self.as_expected)
        return f"{claim.source}{''.join(f' [{tag}]' for tag in tags)}\n{self.check!r}"

    def _repr_html_(self) -> str:
        return f"<div>{escape(self.claim.source)}</div>{self.check._repr_html_()}"


@dataclass(frozen=True, repr=False)
class Report:
    """The entries of a run, in order."""

    entries: tuple[Entry, ...]

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def surprises(self) -> list[Entry]:
        """The entries whose status is not the one that the ledger expects."""
        return [entry for entry in self if not entry.as_expected]

    @property
    def misprints(self) -> list[tuple[Entry, Entry]]:
        """Each misprint with its correction."""
        pairs = zip(self.entries, self.entries[1:], strict=False)
        return [pair for pair in pairs if pair[0].claim.role == "misprint"]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each claim."""
        import pandas as pd

        columns = [
            "section",
            "source",
            "role",
            "statement",
            "status",
            "method",
            "counterexample",
            "ours",
            "note",
        ]
        rows = [
            entry.as_dict() | {"counterexample": point_text(entry.check.counterexample)} for entry in self
        ]
        return pd.DataFrame(rows, columns=columns)

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        counts = Counter(entry.check.status for entry in self)
        summary = {status: counts[status] for status in _STATUSES}
        summary |= {"misprints": len(self.misprints), "unexpected": len(self.surprises)}
        return {"claims": [entry.as_dict() for entry in self], "summary": summary}

    def _counts(self) -> list[list[str]]:
        counts = Counter((entry.claim.ledger.title, entry.check.status) for entry in self)
        titles = dict.fromkeys(title for title, _ in counts)
        return [[title, *(str(counts[title, status]) for status in _STATUSES)] for title in titles]

    def _headline(self) -> str:
        effects = Counter(printed.claim.effect for printed, _ in self.misprints)
        text = f"{len(self)} {'claim' if len(self) == 1 else 'claims'} checked"
        if effects:
            text += f". Misprints: {effects['result']} in results, {effects['slip']} that change no result"
        odd = len(self.surprises)
        return f"{text}. " + (f"NOT as expected: {odd}." if odd else "Every status is as expected.")

    def __repr__(self) -> str:
        rows = [["", *_STATUSES], *self._counts()]
        width = max(len(row[0]) for row in rows)
        lines = [row[0].ljust(width) + "".join(cell.rjust(11) for cell in row[1:]) for row in rows]
        return "\n\n".join(["\n".join(lines), *map(repr, self.surprises), self._headline()])

    def _repr_html_(self) -> str:
        surprises = "".join(entry._repr_html_() for entry in self.surprises)
        return f"<b>{escape(self._headline())}</b>{html_table(['', *_STATUSES], self._counts())}{surprises}"
