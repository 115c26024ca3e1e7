"""One file's columns of text, as a DataFrame with its dates as the index."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from workbench.tables import dates, numbers
from workbench.tables.cells import ends_in_totals, read_cells
from workbench.tables.layout import Layout, column_kind
from workbench.tables.source import Source
from workbench.tables.stations import USGS_ZONES, declared_missing, station_columns

_CALENDAR = (
    ("year", "yr", "yyyy", "jahr"),
    ("month", "mon", "mo", "mm", "monat"),
    ("day", "dy", "dd", "tag"),
)
Columns = dict[str, list[str]]


@dataclass(frozen=True)
class Options:
    """What the user has settled that a file may leave open."""

    wanted: Sequence[str] | None
    decimal: str | None
    dayfirst: bool | None
    missing: Collection[str]


def name_key(name: Any) -> str:
    """A column's name without its case and spacing."""
    return re.sub(r"[\s_]+|(?<=[^\W\d])[-.](?=\w)", "", numbers.tidy(str(name))).casefold()


def _named(layout: Layout, cells: list[list[str]], source: Source) -> Columns:
    """Name every column, leaving out the nameless ones that are empty or only count the rows."""
    columns: Columns = {}
    for i, (name, column) in enumerate(zip(layout.names, cells, strict=True), 1):
        name = " ".join(name.split())
        if name in ("", "rownames", "Unnamed: 0"):
            counts = any(layout.names) and i == 1 and all(cell.strip().isdigit() for cell in column)
            if not any(map(str.strip, column)) or (counts and len(set(column)) == len(column)):
                continue
        name = name or f"column {i}"
        if name in columns:
            source.note(f"the name {name!r} is repeated; column {i} was renamed '{name} ({i})'")
            name = f"{name} ({i})"
        columns[name] = column
    return columns


def _kind(column: list[str], missing: Collection[str]) -> str:
    distinct = [cell for cell in dict.fromkeys(column[:: max(1, len(column) // 300)]) if cell not in missing]
    found = column_kind(distinct)
    return column_kind(list(dict.fromkeys(column))[:1000]) if found == "missing" else found


def _take_dates(columns: Columns, kinds: dict[str, str]) -> tuple[list[str], str] | None:
    """Remove the column or columns that hold the dates, and return their text and its form."""
    dated = [name for name in columns if kinds[name] == "date"]
    if dated:
        name = next(filter(dates.DATE_NAME.fullmatch, dated), dated[0])
        return [numbers.tidy(cell) for cell in columns.pop(name)], "spelled"
    parts = [next((name for name in columns if name.lower() in words), "") for words in _CALENDAR]
    if all(kinds.get(name) == "number" for name in parts):
        pieces = zip(*(map(numbers.tidy, columns.pop(name)) for name in parts), strict=True)
        text = ["-".join(piece.removesuffix(".0") for piece in row).strip("-") for row in pieces]
        hour = next((name for name in columns if name.lower() in ("hour", "hr", "hh")), None)
        if hour and kinds[hour] == "number":
            minute = next((name for name in columns if name.lower() in ("minute", "mn")), "")
            clock = zip(text, columns.pop(hour), columns.pop(minute, ["0"] * len(text)), strict=True)
            text = [f"{day} {h.strip()}:{m.strip():0>2}" for day, h, m in clock]
        return text, "spelled"
    for name in filter(dates.DATE_NAME.fullmatch, list(columns)):
        text = [numbers.tidy(cell) for cell in columns[name]]
        if form := dates.numeric_dates(name, [cell for cell in text if cell]):
            del columns[name]
            return text, form
    return None


def _index(
    columns: Columns, kinds: dict[str, str], lines: list[int], options: Options, source: Source
) -> pd.DatetimeIndex | None:
    """Turn the dates, with any column of times, into an index; rows without a date are removed."""
    taken = _take_dates(columns, kinds)
    if taken is None:
        return None
    text, form = taken
    keep = [len(cell) > 7 or not numbers.is_missing(cell) for cell in text]
    if not all(keep):
        source.note(
            f"dropped {keep.count(False):,} row(s) with no date, first on line {lines[keep.index(False)]}"
        )
        lines[:] = compress(lines, keep)
        for column in (text, *columns.values()):
            column[:] = compress(column, keep)
    if form == "serial":
        index = dates.serial_dates(text, source)
    else:
        index = dates.parse_dates(text, lines, options.dayfirst, source)
    clock = next((name for name in columns if kinds[name] == "clock"), None)
    if clock and index.is_normalized:
        times = [numbers.tidy(cell) for cell in columns.pop(clock)]
        index += dates.parse_clocks(["0:00" if numbers.is_missing(t) else t for t in times], lines, source)
    if "tz_cd" in columns and set(columns["tz_cd"]) <= set(USGS_ZONES):
        index += np.array([USGS_ZONES[zone] for zone in columns.pop("tz_cd")], dtype="timedelta64[h]")
        source.note("local times were converted to UTC")
    return index.rename("date")


def build_table(layout: Layout, options: Options, source: Source) -> pd.DataFrame:
    """Read the rows, find the dates, and convert the columns of numbers."""
    cells, lines = read_cells(layout, source)
    if not lines:
        raise source.error("there are no rows of data under the header; check the export")
    columns = _named(layout, cells, source)
    missing = {*options.missing, *declared_missing(layout.preamble)}
    kinds = {name: _kind(column, missing) for name, column in columns.items()}
    station = station_columns(columns, layout.preamble, source)
    index = _index(columns, kinds, lines, options, source)
    if station:
        columns = {new: columns[old] for old, new in station.items()}
        kinds = dict.fromkeys(columns, "number")
    if source.guessed_encoding and (odd := [name for name in columns if not name.isascii()]):
        source.note(f"not UTF-8, so read as Windows-1252; if the name {odd[0]!r} looks wrong, give encoding")
    numeric = [name for name in columns if kinds[name] in ("number", "missing")]
    if not numeric:
        first = {name: column[0] for name, column in list(columns.items())[:4]}
        raise source.error(f"no column holds plain numbers (the first row is {first}); remove units and text")
    wanted = None if options.wanted is None else set(map(name_key, options.wanted))
    if wanted is not None and wanted <= set(map(name_key, columns)):
        numeric = [name for name in numeric if name_key(name) in wanted]  # a flaw elsewhere does not matter

    marks = {name: options.decimal or numbers.evident_mark(columns[name]) for name in numeric}
    proved = set(marks.values()) - {None}
    values: dict[str, Any] = dict(columns)
    for name in numeric:
        mark = marks[name] or (next(iter(proved)) if len(proved) == 1 else None)
        mark = mark or (
            "." if station else numbers.unproved_mark(name, columns[name], lines, layout.separator, source)
        )
        values[name] = numbers.parse_numbers(name, columns[name], lines, mark, missing, source)
    for name in set(columns) - set(numeric):
        values[name] = [cell.strip() or None for cell in columns[name]]
    table = pd.DataFrame(values, index=index)
    if index is None and ends_in_totals([values[name] for name in numeric]):
        source.note(f"dropped line {lines[-1]}, which is the total of the rows above it")
        return table.iloc[:-1]
    return table if index is None else table.sort_index(kind="stable")
