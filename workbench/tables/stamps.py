"""The column or columns that date each row, turned into an index."""

import re
from collections.abc import Collection
from datetime import date
from itertools import pairwise

import pandas as pd

from workbench.tables import dates, usgs
from workbench.tables.cells import Cells
from workbench.tables.numbers import is_missing, tidy
from workbench.tables.source import Source

_CALENDAR = (
    ("year", "yr", "yyyy", "yy", "jahr", "année", "annee", "año"),
    ("month", "mnth", "mon", "mo", "mm", "monat", "mois", "mes"),
    ("day", "dy", "dd", "tag", "jour", "día", "dia"),
)
_HOUR = ("hour", "hr", "hh", "hhmm", "hrmn", "stunde", "heure", "hora")
_TIME_NAME = re.compile(r"(time|zeit|uhrzeit|heure|hora)\b.*", re.I)
_DOTTED = re.compile(r"[0-2]?\d(\.[0-5]\d){2}")
_EVENT_NAME = re.compile(r"max|min\b|minimum|gust|sun", re.I)  # a time of day that is itself a measurement
_ZONE_NAME = re.compile(r"tz|time[ _]?zone", re.I)


def _find(words: Collection[str], names: Collection[str]) -> str | None:
    return next((name for word in words for name in names if name.lower() == word), None)


def _whole(column: list[str]) -> list[str]:
    return [tidy(cell).removesuffix(".0") for cell in column]


def _within(column: list[str], low: int, high: int) -> bool:
    return all(cell.isdecimal() and low <= int(cell) <= high for cell in _whole(list(set(column))))


def _in_order(rows: list[tuple[int, ...]]) -> bool:
    """Whether the rows nearly always move one way, as dates do and measurements do not."""
    steps = [later > earlier for earlier, later in pairwise(rows) if later != earlier]
    return len(steps) > 1 and abs(2 * sum(steps) - len(steps)) >= 0.9 * len(steps)


def _nameless_dates(cells: Cells) -> list[str]:
    """In a file with no header, the columns of year, month, day, hour and minute, or the one of YYYYMMDD."""
    names = [name for name in cells.columns if re.fullmatch(r"column \d+", name)]
    for i, name in enumerate(names):
        run = [cells.columns[name] for name in names[i : i + 5]]
        if all(dates.is_run_together(cell) and cell.isdecimal() for cell in map(tidy, run[0])):
            size = 1
        elif len(run) > 2 and all(map(_within, run, (1600, 1, 1), (2299, 12, 31))):
            size = 3
            for highest in (24, 59)[: len(run) - 3]:
                if len(set(zip(*run[:size], strict=True))) == len(cells.lines) or not _within(
                    run[size], 0, highest
                ):
                    break
                size += 1
        else:
            continue
        if _in_order([tuple(map(int, row)) for row in zip(*map(_whole, run[:size]), strict=True)]):
            return names[i : i + size] if size > 1 else [name]
    return []


def _clock_columns(cells: Cells) -> list[str]:
    """The columns of hours, minutes and seconds."""
    hour = _find(_HOUR, cells.columns)
    if hour is None or not _within(cells.columns[hour], 0, 2400):
        return []
    if not _within(cells.columns[hour], 0, 24):
        return [hour] if all(int(cell) % 100 < 60 for cell in _whole(cells.columns[hour])) else []
    names = list(cells.columns)
    after = names[names.index(hour) + 1 :]
    short = after[:1] if hour.lower() == "hh" else []  # elsewhere mm is rain, and min a minimum
    minute = _find(("minute", "minutes", "mn", "mi"), names) or _find(("mm", "min"), short)
    second = _find(("ss", "second"), after[1:2])
    return [hour, *filter(None, (minute, minute and second))]


def _clocks(cells: Cells, names: list[str]) -> list[str]:
    """Remove columns of hours (or of hhmm), minutes and seconds, and return their times."""
    parts = [_whole(cells.columns.pop(name)) for name in names]
    if len(parts) == 1 and (names[0].lower() in ("hhmm", "hrmn") or not _within(parts[0], 0, 24)):
        return [f"{int(cell) // 100}:{int(cell) % 100:02}" for cell in parts[0]]
    return [":".join(f"{part:0>2}" for part in [*row, "0"][:3]) for row in zip(*parts, strict=True)]


def _calendar(cells: Cells, names: list[str], source: Source) -> list[str]:
    """Remove columns of years, months and days, and return their dates."""
    years, months, days = (_whole(cells.columns.pop(name)) for name in names)
    if short := next((year for year in years if len(year) <= 2 and year.isdecimal()), None):
        now = date.today().year
        full = {y: str(now - (now - int(y)) % 100) for y in set(years) if len(y) <= 2 and y.isdecimal()}
        years = [full.get(year, year) for year in years]
        source.note(f"two-digit years were put in the last hundred years, reading {short!r} as {full[short]}")
    return [
        f"{y}-{m:0>2}-{d:0>2}" if y or m or d else "" for y, m, d in zip(years, months, days, strict=True)
    ]


def _take_dates(
    cells: Cells, kinds: dict[str, str], source: Source
) -> tuple[list[str], list[str] | None] | None:
    """Remove the columns of dates. Return their text, and the columns of the clock that belong with them."""
    columns = cells.columns
    if dated := [name for name in columns if kinds[name] == "date"]:
        return cells.take(next(filter(dates.DATE_NAME.fullmatch, dated), dated[0])), None
    parts = [_find(words, columns) or "" for words in _CALENDAR]
    if all(kinds.get(name) == "number" for name in parts):
        return _calendar(cells, parts, source), _clock_columns(cells)
    for name in filter(dates.DATE_NAME.fullmatch, list(columns)):
        filled = [cell for cell in map(tidy, columns[name]) if cell]
        if filled and all(map(dates.is_run_together, filled)):
            return cells.take(name), None
        if filled and dates.is_serial(name, filled):
            return dates.from_serials(cells.take(name), source), None
    if parts := _nameless_dates(cells):
        source.note(f"took {', '.join(map(repr, parts))} for the date")
        return (_calendar(cells, parts[:3], source) if len(parts) > 1 else cells.take(parts[0])), parts[3:]
    for name in filter(dates.DATE_NAME.fullmatch, columns):
        if kinds[name] == "text" and re.search(r"\d.*\d", first := columns[name][0]):
            source.note(f"{name!r} was not read as dates ({first[:30]!r}); write them as YYYY-MM-DD hh:mm")
    return None


def _take_times(
    cells: Cells, kinds: dict[str, str], parts: list[str] | None, repeated: bool
) -> list[str] | None:
    """Remove the times of day, if they have columns of their own. ``repeated`` says whether the days need them."""
    if parts:
        return _clocks(cells, parts)
    for name, column in cells.columns.items():
        if kinds[name] == "clock" and (repeated or not _EVENT_NAME.search(name)):
            return ["0:00" if is_missing(cell) else cell for cell in cells.take(name)]
        if _TIME_NAME.fullmatch(name) and all(map(_DOTTED.fullmatch, map(tidy, set(column)))):
            return [cell.replace(".", ":") for cell in cells.take(name)]
    if repeated and (parts := _clock_columns(cells)):
        return _clocks(cells, parts)
    return None


def take_index(
    cells: Cells, kinds: dict[str, str], dayfirst: bool | None, source: Source
) -> pd.DatetimeIndex | None:
    """Remove the dates and times from the cells, with the rows that have no date, and return them as an index."""
    taken = _take_dates(cells, kinds, source)
    if taken is None:
        return None
    text, parts = taken
    keep = [len(cell) > 7 or not is_missing(cell) for cell in text]
    if not all(keep):
        first = cells.lines[keep.index(False)]
        source.note(f"dropped {keep.count(False):,} row(s) with no date, first on line {first}")
        text = [cell for cell, kept in zip(text, keep, strict=True) if kept]
        cells.keep(keep)
    index = dates.parse_dates(text, cells.lines, dayfirst, source)
    if index.is_normalized and (times := _take_times(cells, kinds, parts, not index.is_unique)):
        index += dates.parse_clocks(times, cells.lines, source)
    if "tz_cd" in cells.columns:
        index -= usgs.utc_offsets(cells.take("tz_cd"), cells.lines, source)
    for name in filter(_ZONE_NAME.fullmatch, cells.columns):
        if zones := sorted(set(map(tidy, cells.columns[name])) - {"", "UTC", "GMT", "Z"}):
            source.note(f"times were left as written, in {', '.join(zones[:4])}; join only files in one zone")
    return index.rename("date")
