"""The results of a run, as text."""

from collections import Counter
from collections.abc import Sequence
from textwrap import indent

from fuzz.answers import STATUSES, Answer
from fuzz.runner import Result


def described(result: Result, answer: Answer) -> str:
    """One answer, with the command that replays its case and the Python that shows it."""
    replay = f"python -m fuzz --kind {result.kind} --seed {result.seed} --cases 1"
    code = f"\nimport workbench as wb\n{answer.code}" if answer.code else ""
    return f"{answer.status.upper()} ({replay}): {answer.note}{indent(code, '    ')}\n"


def _row(name: str, results: Sequence[Result]) -> list[str]:
    answers = [answer for result in results for answer in result.answers]
    counts = Counter(answer.status for answer in answers)
    exact = sum(answer.exact and answer.status in ("right", "abstained") for answer in answers)
    numbers = [len(results), len(answers), *(counts[status] for status in STATUSES)]
    share = f"{exact} ({exact / max(len(answers), 1):.1%})"
    return [name, *map(str, numbers), share, f"{sum(result.seconds for result in results):.0f}"]


def table(results: Sequence[Result]) -> str:
    """The counts by kind, as a Markdown table. A wrong answer never counts as decided exactly."""
    kinds = sorted({result.kind for result in results})
    rows = [["kind", "cases", "answers", *STATUSES, "decided exactly", "processor s"]]
    rows += [_row(kind, [result for result in results if result.kind == kind]) for kind in kinds]
    rows += [_row("all", results)] if len(kinds) > 1 else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
