"""From a path, bytes or an open file to text, whatever its encoding; a workbook becomes tab-separated."""

import codecs
import csv
import io
import os
import warnings
import zipfile
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from workbench.errors import DataError

MAX_BYTES = 250_000_000
_MAX_UNPACKED = 4 * MAX_BYTES
_MAX_CELLS = 25_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF; export the data as CSV",
    b"PAR1": "a Parquet file; read it with pandas.read_parquet",
}


@dataclass
class Source:
    """One file being read, and what the user should be told about it."""

    name: str
    text: str = ""
    guessed_encoding: bool = False
    notes: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def error(self, message: str, line: int | None = None) -> DataError:
        return DataError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")


def _too_large(source: Source, what: str) -> DataError:
    return source.error(f"too large: {what}; keep only the columns you need, or read it with pandas")


def _bytes(given: Any, source: Source) -> bytes | str:
    limit = f"the size limit is {MAX_BYTES // 10**6} MB"
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        try:
            if (size := path.stat().st_size) > MAX_BYTES:
                raise _too_large(source, f"it has {size / 1e6:,.0f} MB and {limit}")
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise DataError(f"cannot read {str(path)!r}: {error.strerror}; check the path") from None
    elif isinstance(given, bytes | bytearray | memoryview):
        content = bytes(given[: MAX_BYTES + 1])
    elif hasattr(given, "read"):
        content = given.read(MAX_BYTES + 1)
    else:
        raise DataError(f"cannot read a {type(given).__name__}; pass a path, bytes or an open file")
    if len(content) > MAX_BYTES:
        raise _too_large(source, limit)
    return content


def _decode(content: bytes, encoding: str | None, source: Source) -> str:
    for magic, advice in _OTHER_FORMATS.items():
        if content.startswith(magic):
            raise source.error(f"this is {advice}")
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:2000].count(0) > len(content[:2000]) / 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise source.error(f"unknown encoding {encoding!r}; try 'utf-8' or 'cp1252'") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise source.error(f"byte {error.start} is not {encoding}; give the right encoding") from None
    source.guessed_encoding = True
    return content.decode("cp1252", errors="replace")


def _sheet_rows(content: bytes, sheet: str | None, source: Source) -> list[list[Any]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(item.file_size for item in archive.infolist())) > _MAX_UNPACKED:
            raise _too_large(source, f"it unpacks to {size / 1e6:,.0f} MB, past the size limit")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    if sheet is not None and sheet not in book.sheetnames:
        raise source.error(f"there is no sheet {sheet!r}; choose from {book.sheetnames}")
    numbers = {}
    for page in book.worksheets:
        page.reset_dimensions()
        top = page.iter_rows(max_row=200, values_only=True)
        numbers[page.title] = sum(any(c.isdigit() for c in str(row)) for row in top)
    filled = [title for title, count in numbers.items() if 2 * count >= max(numbers.values())]
    if sheet is None and len(filled) > 1:
        source.note(f"read the sheet {filled[0]!r}; to read one of {filled[1:]}, give sheet")
    rows, cells = [], 0
    for row in book[sheet or filled[0]].iter_rows(values_only=True):
        rows.append(list(row))
        if (cells := cells + len(row) + 1) > _MAX_CELLS:
            raise _too_large(source, f"the size limit is {_MAX_CELLS:,} cells")
    # A formula that was never calculated has no value. Its text is kept: it may be a column's name.
    formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[sheet or filled[0]]
    for i, typed in enumerate(formulas.iter_rows(max_row=min(len(rows), 20), values_only=True)):
        if rows and not any(isinstance(value, int | float) for value in rows[i]):
            rows[i] = [text if value is None else value for value, text in zip_longest(rows[i], typed)]
    return rows


def _workbook(content: bytes, sheet: str | None, source: Source) -> str:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
            rows = _sheet_rows(content, sheet, source)
    except DataError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise source.error(f"not a readable xlsx workbook ({error}); save it again as xlsx or CSV") from None
    text = io.StringIO("sep=\t\n")
    text.seek(0, io.SEEK_END)
    width = max(map(len, rows), default=0)
    csv.writer(text, delimiter="\t").writerows([*row, *[None] * (width - len(row))] for row in rows)
    return text.getvalue()


def open_source(given: Any, label: str, encoding: str | None, sheet: str | None) -> tuple[Source, int]:
    """The file's text with Unix line ends, and the number that its first line has for the user."""
    name = given if isinstance(given, str | os.PathLike) else getattr(given, "name", label)
    source = Source(Path(name).name if isinstance(name, str | os.PathLike) else label)
    content = _bytes(given, source)
    first = 1
    if isinstance(content, str):
        text = content
    elif content.startswith(b"PK\x03\x04"):
        text, first = _workbook(content, sheet, source), 0
    else:
        text = _decode(content, encoding, source)
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    if "\x00" in text:
        raise source.error("this is binary, not a table; use CSV, TSV, text or xlsx")
    if text.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml")):
        raise source.error("this is a web page or XML, not a table; download the data again as CSV")
    source.text = text
    return source, first
