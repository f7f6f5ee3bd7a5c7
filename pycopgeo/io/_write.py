"""Tables out: CSV, TSV and xlsx, a piece at a time."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.files import whole_file
from pycopgeo._support.typing import FilePath

_PIECE = 20_000
_XLSX_ROWS = limits.SHEET_ROWS.most - 1  # under the headings
_XLSX_COLUMNS = 16_384
_XLSX_TEXT = 32_767
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_table(frames: pd.DataFrame | Iterable[pd.DataFrame], path: FilePath) -> None:
    """Write a table, without its index, whole or not at all.

    Floats keep every digit, and a missing value is an empty cell. Text that a spreadsheet would
    run as a formula is stored as text in xlsx, and gains a leading apostrophe in CSV and TSV.

    Parameters
    ----------
    frames
        The table, or its parts, all with the same columns. Parts are written as they come, so the
        table need not fit in memory.
    path
        Its suffix gives the format: ``.csv``, ``.tsv`` (both UTF-8) or ``.xlsx``, which holds at
        most 1,048,575 rows.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pandas as pd
    >>> import pycopgeo as pg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tests.csv")
    ...     pg.io.write_table(pd.DataFrame({"c": [12.5], "phi": [31.0]}), path)
    ...     path.read_text().split()
    ['c,phi', '12.5,31.0']
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"Cannot write {path}: end its name in .csv, .tsv or .xlsx.")
    with whole_file(path) as scratch:
        rest = iter([frames] if isinstance(frames, pd.DataFrame) else frames)
        first = next(rest, None)
        if not isinstance(first, pd.DataFrame):
            raise InputError(
                f"Cannot write {path}: give a DataFrame, or one or more in an iterable."
            )
        names = list(first.columns)
        pieces = _pieces(chain([first], rest), names, workbook=suffix == ".xlsx")
        if suffix == ".xlsx":
            _write_workbook(names, pieces, scratch)
        else:
            _write_text(names, pieces, scratch, "," if suffix == ".csv" else "\t")


def _pieces(
    frames: Iterable[pd.DataFrame], names: list[Hashable], *, workbook: bool
) -> Iterator[pd.DataFrame]:
    total = 0
    for frame in frames:
        if not isinstance(frame, pd.DataFrame) or list(frame.columns) != names:
            raise InputError(f"Every part of the table must be a DataFrame of the columns {names}.")
        total += len(frame)
        if workbook and (total > _XLSX_ROWS or len(names) > _XLSX_COLUMNS):
            raise InputError(
                f"An xlsx sheet holds at most {_XLSX_ROWS:,} rows of {_XLSX_COLUMNS:,} columns. "
                "Write a .csv file instead."
            )
        for start in range(0, len(frame), _PIECE):
            yield frame.iloc[start : start + _PIECE]


def _plain(value: object) -> bool | int | float | str | None:
    if isinstance(value, np.bool_ | np.integer | np.floating):
        value = value.item()
    if pd.isna(value) is True:
        return None
    return value if isinstance(value, bool | int | float) else str(value)


def _write_text(
    names: list[Hashable], pieces: Iterable[pd.DataFrame], path: Path, separator: str
) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(separator.join(map(_field, names)) + "\n")
        for piece in pieces:
            columns = [_fields(column) for _, column in piece.items()]
            # An empty line would be no row at all.
            lines = (separator.join(row) or '""' for row in zip(*columns, strict=True))
            file.write("\n".join(lines) + "\n")


def _fields(column: pd.Series) -> Iterator[str]:
    numeric = isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub"
    return map(repr if numeric and not column.hasnans else _field, column.tolist())


def _field(value: object) -> str:
    value = _plain(value)
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    text = f"'{value}" if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_workbook(names: list[Hashable], pieces: Iterable[pd.DataFrame], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("data")

    def cell(value: object) -> object:
        value = _plain(value)
        if value is None or isinstance(value, bool):
            return value
        # Given a float, openpyxl would keep 16 digits, and 17 are needed.
        text = _NOT_XML.sub("\ufffd", value) if isinstance(value, str) else repr(value)
        if len(text) > _XLSX_TEXT:
            raise InputError(f"An xlsx cell holds at most {_XLSX_TEXT:,} characters. Write a .csv.")
        written = WriteOnlyCell(sheet, text)
        written.data_type = "s" if isinstance(value, str) or math.isinf(value) else "n"
        return written

    try:
        sheet.append([cell(name) for name in names])
        for piece in pieces:
            for row in piece.itertuples(index=False, name=None):
                sheet.append([cell(value) for value in row])
    except BaseException:
        # openpyxl removes its own scratch file at exit, but only if it has been closed.
        sheet.close()
        raise
    book.save(path)
