"""One reader for CSV, TSV, text and xlsx files, and for the downloads of gauging stations."""

import warnings
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import pandas as pd

from workbench.errors import DataError, WorkbenchWarning
from workbench.tables.columns import Options, build_table, name_key
from workbench.tables.frames import require_count
from workbench.tables.layout import find_layout
from workbench.tables.source import open_source
from workbench.tables.stations import join, without_repeats


class Table(pd.DataFrame):
    """A DataFrame in which ``table["Iller Lower"]`` also finds ``iller_lower``."""

    @property
    def _constructor(self) -> type:
        return Table

    def __getitem__(self, key: Any) -> Any:
        names = [_spelled(self, name) for name in key] if type(key) is list else _spelled(self, key)
        return super().__getitem__(names)


def _spelled(table: Table, name: Any) -> Any:
    if not isinstance(name, str) or name in table.columns:
        return name
    matches = [column for column in table.columns if name_key(column) == name_key(name)]
    return matches[0] if len(matches) == 1 else name


def _select(table: Table, wanted: Sequence[str]) -> Table:
    """The named columns, under the spelling that the caller used."""
    names = list(table.columns)
    for name in wanted:
        if _spelled(table, name) not in names:
            alike = [column for column in names if name_key(column) == name_key(name)]
            near = alike or get_close_matches(name, names, n=1)
            hint = f"did you mean {' or '.join(map(repr, near))}? " if near else ""
            listed = ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")
            raise DataError(f"there is no column {name!r}; {hint}The columns are {listed}")
    return table[list(wanted)].set_axis(list(wanted), axis=1)


def read_table(
    *files: Any,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    missing: Iterable[str | float] | str | float = (),
    encoding: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
) -> pd.DataFrame:
    r"""Read a file into a DataFrame, with its dates as the index. Several files are joined on date.

    The encoding, separator, header, decimal mark and dates are found from the content; where they are ambiguous,
    the error names the option to set. Missing values become NaN.

    Parameters
    ----------
    *files : path, bytes or open file
        CSV, TSV, text or xlsx, of at most 250 MB each.
    columns : list of str, optional
        The columns to keep, in any case and spacing.
    decimal : {".", ","}, optional
        The decimal mark.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    missing : list, optional
        Further marks for a missing value, such as ``["<0.1", 9999]``.
    encoding : str, optional
        The encoding of a file that is neither Unicode nor Windows-1252.
    sheet : str, optional
        The name of a workbook's sheet.
    header : int, optional
        The number of the line that names the columns, or 0 if none does.

    Returns
    -------
    DataFrame
        Whatever was dropped or assumed is a warning, and is kept in its ``attrs["notes"]``.

    Examples
    --------
    >>> import workbench as wb
    >>> table = wb.read_table(b"date;upper;lower\n2024-01-01;3,5;7,25\n2024-01-02;4,5;8,75\n")
    >>> table["Lower"].tolist()
    [7.25, 8.75]
    """
    given = [file for item in files for file in (item if isinstance(item, list | tuple) else [item])]
    if not given:
        raise DataError("no file was given; call wb.read_table('flows.csv')")
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ','; got {decimal!r}")
    header = None if header is None else require_count("header", header, 0)
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(map(str, columns))
    marks = [missing] if isinstance(missing, str | int | float) else missing
    options = Options(wanted, decimal, dayfirst, {str(mark) for mark in marks})
    tables, sources = [], []
    for number, file in enumerate(given, 1):
        source, first_line = open_source(file, f"file {number}", encoding, sheet)
        layout = find_layout(source, first_line, header)
        source.text = ""
        table = build_table(layout, options, source)
        tables.append(without_repeats(table, source, joining=len(given) > 1))
        sources.append(source)
    result = Table(join(tables, sources) if len(tables) > 1 else tables[0])
    if wanted is not None:
        result = _select(result, wanted)
    result.attrs["notes"] = [note for source in sources for note in source.notes]
    for note in result.attrs["notes"]:
        warnings.warn(note, WorkbenchWarning, stacklevel=2)
    return result
