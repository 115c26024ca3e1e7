"""A fixed list of claims whose truth is known. ``python -m fuzz.claims.listed`` counts what becomes of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import workbench as wb
from fuzz.claims.laws import SETS

_COLUMNS = ("claims", "proved", "refuted", "numeric", "undecided", "wrong")


class Listed(NamedTuple):
    group: str
    is_true: bool
    is_slow: bool
    arguments: tuple[str, dict[str, str], str | None]


def listed() -> Iterator[Listed]:
    """The claims of ``listed.txt``."""
    group = ""
    for line in Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            group = line.strip("[]")
        elif line and not line.startswith("#"):
            truth, statement, sets, assuming = [*line.split(" | "), "", ""][:4]
            pairs = (part.split(": ") for part in sets.split("; ") if part)
            domains = {name: SETS.get(kind, kind) for names, kind in pairs for name in names.split()}
            yield Listed(group, "true" in truth, "*" in truth, (statement, domains, assuming or None))


def main() -> int:
    """Print each claim that is not rightly decided, and a table. The status is 1 if an answer is wrong."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for claim in listed():
        status: str = wb.check(*claim.arguments).status
        if status == ("refuted" if claim.is_true else "proved"):
            status = "wrong"
        if status not in ("proved", "refuted"):
            print(status, *claim.arguments, flush=True)
        counts[claim.group].update(["claims", status])
    for row in [("", *_COLUMNS), *((group, *(n[c] for c in _COLUMNS)) for group, n in counts.items())]:
        print("|", " | ".join(map(str, row)), "|")
    return int(any(n["wrong"] for n in counts.values()))


if __name__ == "__main__":
    raise SystemExit(main())
