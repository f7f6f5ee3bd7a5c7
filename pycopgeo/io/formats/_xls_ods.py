"""Old Excel workbooks (xls) and OpenDocument spreadsheets (ods), through python-calamine."""

from __future__ import annotations

import io
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from xml.parsers import expat

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo.io.cells import Cell, quoted
from pycopgeo.io.formats._sheet import Row, Sheet, check_size, damage, library_failed
from pycopgeo.io.formats._xlsx import DAMAGED

# A workbook may span this many cells and take this much memory, and more as its size warrants.
_SPARE_CELLS = 2_000_000
_SPARE_BYTES = 1_000_000_000
_PASSWORD = "It is protected by a password. Save a copy without one."
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
# An xlsx file with a password is a stream of this name, in the container that xls uses.
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
# LibreOffice gives an error an empty or zero value. Without that, its text is read: #DIV/0!
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:[\w-]+="0?" calcext:value-type="error"')
# The records BoolErr and Formula of [MS-XLS], where they hold an error.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\0.{7}\x01|\x06\0...{6}\x02\0.\0\0\0\xff\xff", re.DOTALL)


def xls_sheets(content: bytes) -> list[Sheet]:
    if _ENCRYPTED_XLSX in content:
        raise InputError(_PASSWORD)
    notes = []
    if _XLS_ERROR.search(content):
        finding = "The workbook has errors such as #DIV/0!, which were read as empty cells."
        notes.append(caution("cell_errors", finding))
    return _sheets(content, "xls", notes)


def is_ods(content: bytes) -> bool:
    with damage(DAMAGED), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "mimetype" not in archive.namelist():
            return False
        with archive.open("mimetype") as mimetype:
            return mimetype.read(len(_ODS_TYPE)) == _ODS_TYPE


def ods_sheets(content: bytes) -> list[Sheet]:
    plain = io.BytesIO()
    with damage(DAMAGED), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        manifest = archive.read("META-INF/manifest.xml")
        if b"encryption-data" in manifest:
            raise InputError(_PASSWORD)
        cells = _ODS_ERROR.sub(b'office:value-type="string"', archive.read("content.xml"))
        # calamine reads what it can of broken XML, or waits for ever for a table's end.
        expat.ParserCreate().Parse(cells, True)
        with zipfile.ZipFile(plain, "w") as copy:
            copy.writestr("mimetype", _ODS_TYPE)
            copy.writestr("META-INF/manifest.xml", manifest)
            copy.writestr("content.xml", cells)
    return _sheets(plain.getvalue(), "ods", [])


def _sheets(content: bytes, suffix: str, notes: Sequence[Note]) -> list[Sheet]:
    found = json.loads(_run_calamine(content, suffix))
    if found["fault"] == "password":
        raise InputError(_PASSWORD)
    if found["fault"] == "library":
        raise library_failed(f"{found['why']}; pip install python-calamine")
    if found["fault"] == "extent":
        raise InputError(
            f"The sheet {quoted(found['name'])} reaches to row {found['height']:,} and column "
            f"{found['width']:,}, which is too many cells. Clear the far ones, or save it as xlsx."
        )
    if not found["sheets"]:
        raise InputError("It is a workbook without a worksheet.")
    return [
        Sheet(partial(_rows, each.pop("rows")), place="row", notes=notes, **each)
        for each in found["sheets"]
    ]


def _rows(rows: Sequence[Sequence[Cell]]) -> Iterator[Row]:
    return enumerate(rows, start=1)


def _run_calamine(content: bytes, suffix: str) -> bytes:
    script = Path(__file__).with_name("_calamine_script.py")
    limits = (_SPARE_CELLS + len(content), _SPARE_BYTES + 100 * len(content))
    damaged = InputError(
        "It is a damaged workbook, or no workbook, or its cells lie too far apart to be read. "
        "Save the table as xlsx or CSV."
    )
    with tempfile.TemporaryDirectory() as folder:
        # Only from a path does calamine say why a file fails.
        path = Path(folder, f"book.{suffix}")
        path.write_bytes(content)
        try:
            done = subprocess.run(
                [sys.executable, "-P", str(script), str(path), *map(str, limits)],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
                timeout=20 + len(content) / 200_000,
            )
        except subprocess.TimeoutExpired:
            raise damaged from None
        except OSError as error:
            raise InputError(
                f"The process that reads {suffix} files did not start. Save the table as xlsx."
            ) from error
    if done.returncode:
        raise damaged from RuntimeError(done.stderr.decode(errors="replace")[-500:])
    return done.stdout
