"""Where the table is in a file: its separator, its header, and its first row of data."""

import csv
import re
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass

from workbench.tables.dates import CLOCK, DATE_NAME, is_date
from workbench.tables.numbers import is_missing, is_number, tidy
from workbench.tables.source import Source

_SKIPPED = re.compile(
    r'[\s,;|"]*$|[\s|:+]*[-=_]{3}[-=_\s|:+]*$'  # empty rows and rules
    r'|\s*(?:```|~~~|//|%\s|%%|"?#(?![A-Z/0]+[!?]|N/A|##+[,;\t]))'  # comments, but not a spreadsheet's errors
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|(?!.*[a-z]{4}).*[/%°^].*|\d+[sdn]|-*|units?|"
    r"[kcmμ]?(m|g|l|s|pa|w)[23]?([ .]?s-1)?|ft3?|cfs|cms|cumecs?|"
    r"hpa|mb|in|kn|kt|mph|deg ?[cf]?|met(er|re)s?|feet|y+.?m+.?d+|d+.?m+.?y+|hh:mm.*|utc|eur|usd|gbp",
    re.I,
)
_SEARCHED = 2000
_LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class Layout:
    """``lines`` run from the first row of data, with their ``numbers`` in the file."""

    separator: str
    names: list[str]
    kinds: list[str]
    lines: list[str]
    numbers: list[int]
    preamble: str


def split(line: str, separator: str) -> list[str]:
    """The tidied cells of one line. A space as the separator stands for any run of blanks."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def kind(cell: str) -> str:
    """Whether a cell is a number, a date, a clock time, missing, or text."""
    if is_number(cell):
        return "number"
    if is_missing(cell):
        return "missing"
    return "date" if is_date(cell) else "clock" if CLOCK.fullmatch(cell) else "text"


def _width(row: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)


def _separator(sample: list[str]) -> str:
    """The first usual separator that frees about as many characters of numbers and dates as any does."""
    freed, stuck = {}, {}
    for separator in "\t;|, ":
        rows = [row for line in sample if len(row := split(line, separator)) > 1]
        cells = [(len(cell), kind(cell)) for row in rows for cell in row]
        freed[separator] = sum(size for size, what in cells if what in ("number", "date", "clock"))
        stuck[separator] = sum(size for size, what in cells if what == "text")
    alone = sum(len(line) for line in sample if kind(tidy(line.strip('"'))) in ("number", "date"))
    if 2 * max(freed.values()) <= alone:
        return "\t"
    chosen = next(separator for separator in freed if 2 * freed[separator] >= max(freed.values()))
    return " " if chosen == "," and freed[" "] > freed[","] and stuck[" "] < stuck[","] / 2 else chosen


def column_kind(cells: list[str]) -> str:
    """What most of a column's filled cells are."""
    counts = Counter(kind(tidy(cell)) for cell in cells)
    return max(("missing", "number", "date", "clock", "text"), key=lambda k: (k != "missing") * counts[k])


def _is_data(row: list[str], kinds: list[str]) -> bool:
    seen = [(kind(cell), wanted) for cell, wanted in zip(row, kinds, strict=False)]
    if ("date", "date") in seen:
        return True
    fits = all(found in (wanted, "missing") for found, wanted in seen if wanted in ("number", "date"))
    return fits and ("number", "number") in seen


def _is_names(row: list[str], kinds: list[str]) -> bool:
    """Whether a row has a word over every column of numbers."""
    cells = [row[i] if i < len(row) else "" for i, wanted in enumerate(kinds) if wanted == "number"]
    return all(cell and kind(cell) in ("text", "missing") for cell in cells) and "text" in map(kind, row)


def _find_header(rows: list[list[str]], kinds: list[str]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row of data."""
    data = [i for i, row in enumerate(rows) if _is_data(row, kinds)] or [len(rows)]
    start = data[0]
    if not any(_is_names(row, kinds) for row in rows[:start]):
        # A title can pass for data, as "Exported,2024-01-31" does; the real header then follows shortly.
        later = [i for i in range(start, min(data[-1], start + 30)) if _is_names(rows[i], kinds)]
        if later and sum(i < later[0] for i in data) <= 3:
            start = next(i for i in data if i > later[0])
    if start == 0:
        return None, 0
    header = start - 1
    for above in range(header - 1, max(header - 4, -1), -1):
        row = rows[above + 1]
        labels = [cell for cell, wanted in zip(row, kinds, strict=False) if wanted == "number"]
        spoilt = any(map(is_number, labels)) and not any(map(DATE_NAME.fullmatch, row))
        units = all(map(_UNIT.fullmatch, labels)) or len(set(labels)) < len(labels)
        spoilt = spoilt or (all(map(is_missing, labels)) and not all(map(_UNIT.fullmatch, labels)))
        if not (spoilt or units):
            break
        if _is_names(rows[above], kinds) or (units and any(map(DATE_NAME.fullmatch, rows[above]))):
            header, start = above, above + 1 if spoilt else start
    return header, start


def _names(
    header: list[str], rows: list[list[str]], width: int, line: int, source: Source
) -> list[str] | None:
    """The header's cells, lined up with the data; None if that line is only a title."""
    if len(header) >= width:
        return header
    first = [row[0] for row in rows[:20]]
    counted = len(first) > 4 and first == [str(i + (first[0] == "1")) for i in range(len(first))]
    if len(header) == width - 1 and (counted or (width > 2 and _dates_as_row_names(first, header))):
        return ["", *header]  # R leaves the column of row names without a name
    if len(header) == 1 and not all(cell.lstrip("-").isdigit() for row in rows[:20] for cell in row):
        return None
    raise source.error(
        f"the header has {len(header)} field(s) but the rows have {width}; name every column, and if the "
        "numbers have decimal commas, separate the fields with semicolons",
        line,
    )


def _dates_as_row_names(first: list[str], header: list[str]) -> bool:
    return all(map(is_date, first)) and not any(map(DATE_NAME.fullmatch, header))


def _column_kinds(sample: list[list[str]], source: Source) -> list[str]:
    """What each column holds, judged by the rows of the commonest length."""
    rows = [row for row in sample if any(kind(cell) in ("number", "date") for cell in row)]
    if not rows:
        begins = " ".join(sample[-1])[:60]
        raise source.error(f"no rows of numbers were found, only text such as {begins!r}; check the export")
    size = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == size]
    return [column_kind([row[i] for row in rows]) for i in range(max(map(_width, rows)))]


def _numbered_by_pandas(rows: list[list[str]]) -> bool:
    """Whether the first row is 0, 1, ... above rows that are not whole numbers."""
    cells = [cell for cell in rows[0] if cell]
    counting = len(cells) > 1 and cells == [str(i) for i in range(len(cells))]
    return counting and len(rows) > 2 and not any(row[-1].isdigit() for row in rows[1:20])


def _unwrap_names(lines: list[str]) -> None:
    """Join the lines of a header whose names were wrapped in their cells, keeping the lines' numbers."""
    for i, line in enumerate(lines[:200]):
        if line[:1].isdigit():
            return
        for j in range(i + 1, min(i + 20, len(lines))):
            if lines[i].count('"') % 2 == 0 or _SKIPPED.match(line) or re.match(r'[-\d][^"]*$', lines[j]):
                break
            lines[i], lines[j] = f"{lines[i]} {lines[j]}", ""


def find_layout(source: Source, first_line: int, header_line: int | None) -> Layout:
    """Look at the file as a person would: see what the rows are like, then find where they begin."""
    every = source.text.split("\n")
    _unwrap_names(every)
    declared = re.fullmatch(r'"?sep=(.)"?\s*', every[0], re.I)
    kept = [i for i in range(bool(declared), len(every)) if not _SKIPPED.match(every[i])]
    lines = [every[i] for i in kept]
    if not lines:
        raise source.error("the file is empty, or holds only comments; check the download or export")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise source.error(f"a line has over {_LONGEST_LINE:,} characters; put one observation on a line")
    sample = lines[:: -max(1, len(lines) // 100)]
    separator = declared[1] if declared else _separator(sample)
    rows = [split(line, separator) for line in lines[:_SEARCHED]]

    def layout(names: list[str], kinds: list[str], start: int) -> Layout:
        if start >= len(lines):
            raise source.error("there are no rows of data under the header; check the export")
        numbers = [i + first_line for i in kept[start:]]
        return Layout(separator, names, kinds, lines[start:], numbers, "\n".join(every[: kept[start]]))

    if _is_nrfa(rows):
        start = next((i for i, row in enumerate(rows) if row[0][:1].isdigit()), len(lines))
        return layout(["date", "value", "flag"], ["date", "number", "text"], start)
    kinds = _column_kinds([split(line, separator) for line in sample], source)
    header, start = _find_header(rows, kinds)
    if header is None and _numbered_by_pandas(rows):
        header, start = 0, 1
    at = None if header is None or header_line == 0 else kept[header]
    if header_line:
        at, start = header_line - first_line, bisect_right(kept, header_line - first_line)
    names = None
    if at is not None and start < len(lines):
        text = every[at].lstrip("#% ") if header_line else every[at]
        cells = split(text, separator)
        if separator == " ":
            cells = _aligned(text, cells, kinds, at + first_line, source)
        names = _names(cells, rows[start:], len(kinds), at + first_line, source)
    if names is None and header_line is None and start < len(lines):
        above = every[kept[start] - 1] if kept[start] else ""
        comments = (split(text or '""', separator) for text in (above.lstrip("#%/ "), above))
        names = next((row for row in comments if len(row) == len(kinds) and _is_names(row, kinds)), None)
        if names is None:
            source.note("found no header, so the columns are numbered; if it has one, set header to its line")
    return layout(names or [""] * len(kinds), kinds, start)


def _aligned(text: str, cells: list[str], kinds: list[str], line: int, source: Source) -> list[str]:
    """The names over columns that are separated by blanks, where a name or a date may hold a blank too."""
    for names in (cells, re.split(r"\s{2,}|\t", text.strip())):
        if len(names) == len(kinds):
            return names
        if len(names) == len(kinds) - 1 and kinds[:2] == ["date", "clock"]:
            return [names[0], "", *names[1:]]
    if len(cells) > len(kinds):
        raise source.error(
            f"{text[:60]!r} has {len(cells)} words over {len(kinds)} columns; give each column a name of one "
            "word, or set header to 0 if this line is a title",
            line,
        )
    return cells


def _is_nrfa(rows: list[list[str]]) -> bool:
    """Whether this is a download from the UK National River Flow Archive, which has no header."""
    return {"station", "datatype"} <= {row[0].lower() for row in rows[:200] if len(row) > 2}
