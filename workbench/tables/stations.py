"""Downloads of one gauging station (USGS, NRFA, GRDC), and the join of several files on date."""

import re
from collections import Counter
from pathlib import PurePath

import pandas as pd

from workbench.errors import DataError
from workbench.tables.source import Source

_USGS_SERIES = re.compile(r"\d+[_ ](\d{5}(?:[_ ]\d{5})?)")
USGS_ZONES = {"EDT": 4, "EST": 5, "CDT": 5, "CST": 6, "MDT": 6, "MST": 7, "PDT": 7, "PST": 8}
USGS_ZONES |= {"AST": 4, "AKDT": 8, "AKST": 9, "HST": 10, "UTC": 0}  # hours behind UTC


def declared_missing(preamble: str) -> list[str]:
    """The marks that the comments above a table declare, as "missing values are indicated by -999" does."""
    phrase = r"(?:missing(?:[ _](?:values?|data))?|no[ _]?data(?:[ _]value)?) *(?:[:=]|are indicated by|is)"
    return re.findall(rf"{phrase} *(-\d+(?:\.\d+)?|9{{3,}}(?:\.\d+)?)", preamble, re.I)


def station_columns(columns: dict[str, list[str]], preamble: str, source: Source) -> dict[str, str] | None:
    """For a station's file, its columns of measurements and the names to give them; otherwise None."""
    lower = {name.lower().replace(" ", "_"): name for name in columns}
    series = {name: match[1] for name in columns if (match := _USGS_SERIES.fullmatch(name))}
    if "site_no" in lower and series:
        sites = sorted({site.strip() for site in columns[lower["site_no"]]})
        if len(sites) > 1:
            raise source.error(
                f"this holds {len(sites)} sites ({', '.join(sites[:4])}); download a file for each"
            )
        station = sites[0]
        if len(set(series.values())) < len(series):
            series = {name: name for name in series}
    elif found := re.search(r'GRDC-No\.?:\s*(\d+)|^"?station\W+id\W+(\w+)', preamble, re.M | re.I):
        station = found[1] or found[2]
        series = {lower[key]: key for key in ("value", "original", "calculated") if key in lower}
    else:
        return None
    return {
        name: station if len(series) == 1 else f"{station} {part}" for name, part in series.items()
    } or None


def without_repeats(table: pd.DataFrame, source: Source, joining: bool) -> pd.DataFrame:
    """Report duplicate dates. Exact copies go; rows that disagree stay, but cannot be joined."""
    repeated = table.index.duplicated()
    if not repeated.any():
        return table
    copies = table.reset_index(names="\0").duplicated().to_numpy()
    differing = repeated & ~copies
    rows = differing if differing.any() else repeated
    first = str(table.index[rows][0]).removesuffix(" 00:00:00")
    if not differing.any():
        source.note(f"dropped {rows.sum():,} duplicate date(s) that repeat a row exactly, first {first}")
        return table[~copies]
    message = f"{rows.sum():,} duplicate date(s) have different values, first {first}"
    if joining:
        raise source.error(f"{message}, so the join is ambiguous; keep one row for each date")
    source.note(f"{message}; every row was kept")
    return table


def join(tables: list[pd.DataFrame], sources: list[Source]) -> pd.DataFrame:
    """The dates that all the files share. A column name that clashes gets its file's name."""
    for table, source in zip(tables, sources, strict=True):
        if not isinstance(table.index, pd.DatetimeIndex):
            raise source.error(
                "there is no column of dates to join on; add one, or put both series in one file"
            )
    daily = [table.index.normalize().is_unique for table in tables]
    if all(daily):
        # With a frequency on the index, pandas 2 finds no dates in common.
        tables = [table.set_axis(pd.DatetimeIndex(table.index.normalize(), freq=None)) for table in tables]
    elif any(daily):
        raise DataError(
            f"{sources[daily.index(True)].name} has one row a day but {sources[daily.index(False)].name} has "
            "several; read them one at a time, and resample to the same step before joining"
        )
    stems = [PurePath(source.name).stem for source in sources]
    if len(set(stems)) < len(stems):
        stems = [f"{stem} {i}" for i, stem in enumerate(stems, 1)]
    uses = Counter(name.casefold() for table in tables for name in table.columns)
    named = []
    for table, stem in zip(tables, stems, strict=True):
        clashing = [name for name in table.columns if uses[name.casefold()] > 1]
        named.append(
            table.rename(columns={n: stem if table.shape[1] == 1 else f"{stem} {n}" for n in clashing})
        )
    joined = pd.concat(named, axis=1, join="inner").sort_index()
    if not len(joined):
        spans = (f"{s.name}: {t.index[0]} to {t.index[-1]}" for t, s in zip(tables, sources, strict=True))
        raise DataError(f"the files share no dates ({'; '.join(spans)}); choose records that overlap")
    for table, source in zip(tables, sources, strict=True):
        if lost := len(table) - len(joined):
            source.note(f"dropped {lost:,} of {len(table):,} rows whose dates are not in every file")
    return joined
