"""The study's CSV file: one line a fit, appended as it is done, so that a killed run can resume."""

import csv
import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from workbench.errors import DataError

Row = dict[str, str]

ESTIMATES = ("alpha", "eta", "chi_m", "p_lr")
COLUMNS = (
    *("scenario", "replicate", "model", "truth", "dependence", *ESTIMATES),
    *("confidence", "nll", "aic", "parameters", "error", "note", "n", "tau", "seed", "definition"),
)
_TEXT = ("scenario", "model", "parameters", "error", "note")
_FORMULA_MARKS = ("=", "+", "-", "@", "'")  # a spreadsheet would run a cell that starts with one
_HEADER = (",".join(COLUMNS) + "\n").encode()


def key(row: Row) -> tuple[str, int, str]:
    return row["scenario"], int(row["replicate"]), row["model"]


def as_row(values: Mapping[str, object]) -> Row:
    """Every column as the one line of text that the file holds."""
    cells = {name: values.get(name, "") for name in COLUMNS}
    return {n: f"{v:.9g}" if isinstance(v, float) else " ".join(str(v).split()) for n, v in cells.items()}


def _encode(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow("'" * (n in _TEXT and row[n].startswith(_FORMULA_MARKS)) + row[n] for n in COLUMNS)
    return text.getvalue().encode(errors="replace")


def _decode(content: bytes, path: Path) -> list[Row]:
    """The complete lines. A last line without its end was cut by a kill, and is left out."""
    if not _HEADER.startswith(content[: len(_HEADER)].replace(b"\r", b"\n")):
        raise DataError(f"{path} is not a file of study results: its header differs; choose another path")
    rows: dict[tuple[str, int, str], Row] = {}
    for number, line in enumerate(content.split(b"\n")[1:-1], start=2):
        try:
            row = dict(zip(COLUMNS, next(csv.reader([line.decode()])), strict=True))
            row |= {name: row[name].removeprefix("'") for name in _TEXT}
            for name in (*ESTIMATES, "confidence", "nll", "aic", "n", "tau", "seed"):
                float(row[name] or 0)
            if row["truth"] not in ("AD", "AI") or row["dependence"] not in ("AD", "AI", ""):
                raise ValueError(row["truth"])
            rows.setdefault(key(row), row)
        except (ValueError, csv.Error):
            raise DataError(
                f"line {number} of {path} is damaged ({line[:40]!r}); delete it, and that fit is run again"
            ) from None
    return list(rows.values())


def read(path: str | os.PathLike[str]) -> list[Row]:
    return _decode(Path(path).read_bytes(), Path(path))


def _lock(file: IO[bytes], path: Path) -> None:
    """Hold the file until it is closed or this process dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise DataError(f"another study is writing {path}; wait for it, or choose another path") from None


class Journal:
    """The rows so far; with a file, each is on disk before `add` returns."""

    def __init__(self, rows: list[Row], file: IO[bytes] | None = None) -> None:
        self.rows = rows
        self._file = file

    def add(self, rows: list[Row]) -> None:
        if self._file is not None:
            self._file.write(_encode(rows))
            self._file.flush()
        self.rows += rows


@contextmanager
def opened(path: str | os.PathLike[str] | None) -> Iterator[Journal]:
    if path is None:
        yield Journal([])
        return
    path = Path(path).expanduser()
    if not path.parent.is_dir():
        raise DataError(f"cannot write {path}: the folder {path.parent} does not exist; create it first")
    with path.open("a+b") as file:
        _lock(file, path)
        file.seek(0)
        content = file.read()
        rows = _decode(content, path)
        file.truncate(content.rfind(b"\n") + 1)
        if b"\n" not in content:
            file.write(_HEADER)
            file.flush()
        yield Journal(rows, file)
