"""Excel workbooks (xlsx).

openpyxl reads them, though calamine is faster: that one gives an error such as #DIV/0! as an
empty cell, and cannot stream a sheet that has one far-off cell.
"""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.progress import forewarn
from pycopgeo.io.cells import Cell
from pycopgeo.io.formats._sheet import Row, Sheet, check_size

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData")
_SECONDS_A_CELL = 3e-5


@contextmanager
def workbook_errors() -> Iterator[None]:
    """A damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, each its own way."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            "It is a damaged workbook, or another kind of archive. Save the table as xlsx or CSV."
        ) from error


def workbook_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    with workbook_errors(), warnings.catch_warnings():
        # Its warnings are of styles and extensions, which do not touch the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_extent(archive)
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
    return [
        Sheet(partial(_rows, sheet), sheet.title, "row", hidden=sheet.sheet_state != "visible")
        for sheet in book.worksheets
    ]


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Count the tags in the bytes, since parsing them is a hundred times slower."""
    check_size(sum(member.file_size for member in archive.infolist()))
    cells = 0
    for member in archive.infolist():
        xml = archive.read(member)
        if found := _SHEET_DATA.search(xml):
            row, cell = b"<%brow" % found[1], b"<%bc" % found[1]
            limits.SHEET_ROWS.check("It holds", xml.count(row) - xml.count(row + b"Breaks"))
            cells += sum(xml.count(cell + end) for end in (b" ", b">", b"/"))
    limits.WORKBOOK_CELLS.check("It holds", cells)
    forewarn("Reading this workbook", cells * _SECONDS_A_CELL)


def _rows(sheet: ReadOnlyWorksheet) -> Iterator[Row]:
    # Some programs declare too small a range, and the rows beyond it would be lost unseen.
    sheet.reset_dimensions()
    with workbook_errors():
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            limits.SHEET_ROWS.check("It reaches to", number)
            yield number, [_cell(value) for value in values]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
