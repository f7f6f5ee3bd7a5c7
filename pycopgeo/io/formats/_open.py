"""A file's bytes, and the format that they are in."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo.io.formats._ags import ags_sheets, is_ags
from pycopgeo.io.formats._rdata import is_r_data, r_sheets, unpacked
from pycopgeo.io.formats._sheet import Sheet, check_size
from pycopgeo.io.formats._text import decode, text_sheet
from pycopgeo.io.formats._xls_ods import is_ods, ods_sheets, xls_sheets
from pycopgeo.io.formats._xlsx import workbook_sheets

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"<?xml": "an XML document",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
}


def file_content(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            content = file.read() if path.is_file() else file.read(limits.FILE_BYTES.most + 1)
    except OSError as error:
        raise InputError(f"{error.strerror or error}.") from error
    check_size(len(content))
    return content


def sheets_of(content: bytes, names: Sequence[str]) -> list[Sheet]:
    """The sheets in a file of any format. `names` are the columns asked for."""
    content = unpacked(content)
    if content.startswith(_ZIP):
        return ods_sheets(content) if is_ods(content) else workbook_sheets(content)
    if content.startswith(_COMPOUND_FILE):
        return xls_sheets(content)
    if is_r_data(content):
        return r_sheets(content)
    for start, what in _FOREIGN.items():
        if content.startswith(start):
            raise InputError(f"It is {what}. Save the table as xlsx or CSV.")
    text, notes = decode(content)
    if not text.strip():
        raise InputError("It is empty.")
    return ags_sheets(text, notes) if is_ags(text) else [text_sheet(text, names, notes)]
