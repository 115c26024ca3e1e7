"""Columns of numbers as people write them: decimal commas, thousands, and marks for missing values."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from workbench.tables.frames import MISSING_CODES
from workbench.tables.source import Source

_NUMBER = re.compile(
    r"[+-]?(?:(?:(?:\d{1,3}(?:[ '’.,]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?|inf(?:inity)?|∞)",
    re.I,
)
_MISSING = re.compile(
    r"[-–—.?*_/ :]*|#[a-z/0 ]+[!?]?|#+|<na>|[+-]?nan|n[./]?[ad]\.?|nat|null|none|nil|missing|no ?data|m|"
    r"eqp|ice|ssn|bkw|dis|rat|mnt|fld|pr|tst",  # the last line holds the USGS codes for no value
    re.I,
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    ".": re.compile(r"[+-]?(?:\d{1,3}(?:[ '’,]\d{3})+|\d*)(?:\.\d*)?(?:[ed].*)?", re.I),
    ",": re.compile(r"[+-]?(?:\d{1,3}(?:[ '’.]\d{3})+|\d*)(?:,\d*)?(?:[ed].*)?", re.I),
}
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark} \n]*") for mark in ".,"}
_LIKELY_CODES = (-99.0, -99.9, -99.99, -888.0, -8888.0, -32768.0)
_SUSPECT_CODES = (-9.0, -9.9, -9.99, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999.0)


def tidy(cell: str) -> str:
    """A cell without its padding, and with ASCII digits, spaces and minus signs."""
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell)).replace("\u200b", "")
    return cell.strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def evident_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark that most cells prove. 1,5 and 1.234,5 prove a comma; 1,234 proves nothing."""
    votes: Counter[str] = Counter()
    for cell in map(tidy, cells):
        if is_number(cell) and not _EITHER.fullmatch(cell):
            fits = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(cell)]
            if len(fits) == 1 or (fits and re.match(r"[+-]?0[.,]", cell)):
                votes[fits[0] if len(fits) == 1 else cell.lstrip("+-")[1]] += 1
                if votes.total() >= 200:
                    break
    return votes.most_common(1)[0][0] if votes else None


def unproved_mark(
    name: str, cells: Sequence[str], lines: Sequence[int], separator: str, source: Source
) -> str:
    """The decimal mark of a file in which no cell proves it: every mark is followed by three digits."""
    marked = [
        (cell, line) for cell, line in zip(map(tidy, cells), lines, strict=True) if _EITHER.fullmatch(cell)
    ]
    if not marked:
        return "."
    cell, line = marked[0]
    mark, whole = cell[-4], sum(text.strip().isdigit() for text in cells)
    mixed = whole > len(marked) / 10
    if mark == "." and (separator == "," or not mixed):
        return "."
    if mark == "," and separator == ";" and not mixed:
        return ","
    if mark == "," and separator == "," and mixed:
        source.note(
            f"read {cell!r} in {name!r} as {cell.replace(',', '')}; if that is wrong, set decimal to ','"
        )
        return "."
    raise source.error(
        f"{cell!r} in {name!r} is ambiguous: it could have a decimal mark or a thousands separator; "
        "set decimal to '.' or ','",
        line,
    )


def _convert(cell: str, mark: str) -> float | None:
    if not is_number(cell):
        return None
    if cell[-1] in "fFyY∞":
        return -np.inf if cell[0] == "-" else np.inf
    if not _WITH_MARK[mark].fullmatch(cell) or re.match(rf"[+-]?0[^\d{mark}eEdD]", cell):
        return None
    return float(re.sub(rf"[^\deE+\-{mark}]", "", cell.lower().replace("d", "e")).replace(",", "."))


def parse_numbers(
    name: str, cells: Sequence[str], lines: Sequence[int], mark: str, missing: Collection[str], source: Source
) -> np.ndarray:
    """A column as floats. A word is a missing value; a cell that only resembles a number is an error."""
    joined = "\n".join(cells)
    if _PLAIN[mark].fullmatch(joined):
        try:
            plain = cells if mark == "." else joined.replace(",", ".").split("\n")
            values = np.array([cell or "nan" for cell in plain], dtype=float).reshape(len(cells))
            return _without_codes(name, values, missing, source)
        except ValueError:
            pass  # a dash for a missing value, or spaces between thousands
    known: dict[str, float] = {}
    words = []
    for raw in dict.fromkeys(cells):
        cell = tidy(raw)
        value = _convert(cell, mark)
        if value is None and cell not in missing and not is_missing(cell):
            if any(character.isdigit() for character in cell):
                cause = f"does not fit the decimal mark {mark!r}" if is_number(cell) else "is not a number"
                raise source.error(
                    f"{cell[:40]!r} in column {name!r} {cause}; correct it, or list it under missing",
                    lines[cells.index(raw)],
                )
            words.append(raw)
        known[raw] = np.nan if value is None else value
    if words:
        count, listed = sum(map(set(words).__contains__, cells)), ", ".join(repr(w[:20]) for w in words[:4])
        line = lines[cells.index(words[0])]
        source.note(f"took {count:,} word(s) in {name!r} as missing values ({listed}), first on line {line}")
    return _without_codes(name, np.array([known[cell] for cell in cells], dtype=float), missing, source)


def _without_codes(name: str, values: np.ndarray, missing: Collection[str], source: Source) -> np.ndarray:
    declared = [_convert(code.replace(",", "."), ".") for code in missing]
    values[np.isin(values, [code for code in declared if code is not None])] = np.nan
    for code in (*MISSING_CODES, *_LIKELY_CODES, *_SUSPECT_CODES):
        found = values == code
        if not found.any():
            continue
        others = values[np.isfinite(values) & ~found]
        apart = bool(np.all(others > code / 2) if code < 0 else np.all(others < code / 2))
        if code in MISSING_CODES or (apart and code in _LIKELY_CODES):
            values[found] = np.nan
            source.note(f"took {found.sum():,} value(s) of {code:g} in {name!r} as missing")
        elif apart:
            source.note(
                f"{name!r} holds {code:g} in {found.sum():,} row(s), far from its other values; it was kept, "
                "so list it under missing if it marks a missing value"
            )
    return values
