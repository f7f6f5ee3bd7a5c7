"""A list of files, each with one specimen's curve, as the one table that they make together."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import caution
from pycopgeo.io.cells import Cell, cell_at, heading, quoted, text_of
from pycopgeo.io.cells._words import fold_heading
from pycopgeo.io.formats import Sheet, check_rows, file_content, sheets_of
from pycopgeo.io.sites._table_labels import label_role
from pycopgeo.io.stages._columns import RESISTANCES, role_of, stage_table
from pycopgeo.io.tables._layout import Table, check_widths, table_headed

_FILE = re.compile(r"(?:curve |data )?file ?(?:name)?|datei|fichier|archivo|bestand|文件|файл")
USUAL_HEADINGS = '"Strain (%)" and "Shear stress (kPa)" or "Deviator stress (kPa)"'
HOW_TO_LIST = (
    "List the specimens' files in a table, and read that: a row for each, with the columns Sample, "
    'File, and "Normal stress (kPa)" or "Cell pressure (kPa)".'
)


def curve_table(sheet: Sheet) -> Table | None:
    """The table, if its headings name a shear or deviator stress."""

    def wanted(texts: list[str]) -> list[str]:
        roles = [role_of(text) for text in texts]
        named = [text for text, role in zip(texts, roles, strict=True) if role]
        return named if set(roles) & set(RESISTANCES) else []

    return stage_table(sheet) or table_headed(sheet, wanted)


def joined(sheet: Sheet, folder: Path) -> tuple[Sheet, list[bytes]] | None:
    """With the files' contents; None unless the sheet is such a list."""
    rows = ((line, cells) for line, cells in sheet.rows() if any(map(text_of, cells)))
    for _, cells in islice(rows, 10):
        names = [text_of(cell) for cell in cells]
        if places := [i for i, name in enumerate(names) if _FILE.fullmatch(fold_heading(name))]:
            break
    else:
        return None
    if any(heading(name).quantity or role_of(name) in RESISTANCES for name in names):
        return None  # results, which name their sources
    listed = [list(cells) for _, cells in rows]
    if not any(Path(text_of(cell_at(cells, places[0]))).suffix for cells in listed):
        return None
    files = [text_of(cell_at(cells, places[0])) for cells in listed]
    contents, tables = zip(*(_curve(name, folder) for name in files), strict=True)
    if len(set(contents)) < len(contents):
        raise InputError("Two of the files that it lists are the same. List each specimen once.")
    headings = [column.name for column in tables[0].columns]
    for name, table in zip(files, tables, strict=True):
        if [column.name for column in table.columns] != headings:
            raise InputError(f"{quoted(name)} and {quoted(files[0])} have different headings.")
    measured = {role_of(name) for name in headings} - {""}
    own = [i for i, name in enumerate(names) if i != places[0] and role_of(name) not in measured]
    notes = [
        caution("not_used", f"Not used: the list's {quoted(name)}, since the files have their own.")
        for name in names
        if role_of(name) in measured
    ]

    sample = [] if {"sample", "test", "depth"} & set(map(label_role, names)) else ["Sample"]

    def together() -> Iterator[Sequence[Cell]]:
        yield [*sample, "Specimen", *(names[i] for i in own), *headings]
        for name, cells, table in zip(files, listed, tables, strict=True):
            about = [*["the sample"] * len(sample), name, *(cell_at(cells, i) for i in own)]
            yield from ([*about, *each] for _, each in table.body() if any(map(text_of, each)))

    whole = list(enumerate(together()))
    check_rows(len(whole))
    notes += sheet.notes
    return Sheet(whole.__iter__, place="reading", notes=notes), list(contents)


def _curve(name: str, folder: Path) -> tuple[bytes, Table]:
    path = Path(name.replace("\\", "/"))
    try:
        # A list from someone else must not reach the user's other files.
        if not name or path.is_absolute() or ".." in path.parts:
            raise InputError("Name each file from the list's own folder, or from one inside it.")
        content = file_content(folder / path)
        sheets = [sheet for sheet in sheets_of(content, ()) if not sheet.hidden]
        tables = [table for sheet in sheets if (table := curve_table(sheet))]
        if len(tables) != 1:
            raise InputError(f"It must have one table, under headings such as {USUAL_HEADINGS}.")
        check_widths(tables[0])
    except InputError as error:
        raise InputError(f"It lists {quoted(name)}, which cannot be read. {error}") from None
    return content, tables[0]
