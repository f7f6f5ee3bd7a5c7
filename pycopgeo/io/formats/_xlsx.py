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
from functools import partial
from typing import TYPE_CHECKING

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.progress import forewarn
from pycopgeo.io.cells import Cell
from pycopgeo.io.formats._sheet import Row, Sheet, check_size, damage

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData")
_MERGED = re.compile(rb'mergeCell\s+ref=["\']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})')
_SECONDS_A_CELL = 3e-5
# "Strict Open XML" differs from the usual form in its namespaces, which openpyxl does not know.
_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")
DAMAGED = "It is a damaged workbook, or another kind of archive. Save the table as xlsx or CSV."


def workbook_sheets(content: bytes) -> list[Sheet]:
    with (
        damage(DAMAGED),
        warnings.catch_warnings(),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        from openpyxl.reader.excel import ExcelReader

        # Its warnings are of styles and extensions, which do not touch the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        _check_extent(archive)
        if any(_STRICT in archive.read(each) for each in archive.namelist() if ".rels" in each):
            content = _not_strict(archive)
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        book, paths = reader.wb, {each.name: to.target for each, to in reader.parser.find_sheets()}
        if not book.worksheets:
            raise InputError("It is a workbook without a worksheet.")
        return [
            Sheet(
                partial(_rows, sheet),
                sheet.title,
                "row",
                hidden=sheet.sheet_state != "visible",
                merged=_merged(archive.read(paths[sheet.title])),
            )
            for sheet in book.worksheets
        ]


def _not_strict(archive: zipfile.ZipFile) -> bytes:
    usual = io.BytesIO()
    with zipfile.ZipFile(usual, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            xml = _NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, xml)
    return usual.getvalue()


def _merged(xml: bytes) -> list[tuple[int, int, int]]:
    """openpyxl gives these only if it holds the whole sheet in memory."""
    from openpyxl.utils import column_index_from_string

    return [
        (int(first), int(last), column_index_from_string(letters.decode()) - 1)
        for letters, first, last in _MERGED.findall(xml)
        if first != last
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
    with damage(DAMAGED):
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            limits.SHEET_ROWS.check("It reaches to", number)
            yield number, [_cell(value) for value in values]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
