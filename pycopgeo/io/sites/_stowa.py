"""STOWA's exchange workbook for Dutch test collections, as a plain table of points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.notes import caution, routine
from pycopgeo.io.cells import Cell, cell_at, is_missing, number, text_of
from pycopgeo.io.formats import Sheet

# For each kind of test: the prefix of its fields, and the headings of its two stresses.
_KINDS = {
    "triaxial": ("TXT_SS", "s'", "t"),
    "simple_shear": ("DSS", "Normal stress", "Shear stress"),
}
_POINT = re.compile(r"_(S'?|T)_(?:BIJ_T_)?(\d+%|PIEK|MAX|EIND)")
_LABELS = {
    "ALG__BORING_MONSTERNR_ID": "Sample",
    "BORING_NUMMER": "Hole",
    "MONSTER_NIVEAU_MV_VANAF": "Depth (m)",
    "PV_NAAM": "Stratum",
    "{}_GRONDSOORT": "Soil",
}


def stowa_headings(sheet: Sheet) -> tuple[int, list[str]] | None:
    """The last row of the fields' names, and those; None for any other sheet."""
    head = islice(sheet.rows(), 12)
    rows = ((line, [text_of(cell).upper() for cell in cells]) for line, cells in head)
    found = [row for row in rows if {"TXT_SS_T_PIEK", "DSS_T_MAX"} & set(row[1])]
    return found[-1] if found and "BORING_NUMMER" in found[-1][1] else None


def stowa_points(sheet: Sheet, kinds: Sequence[str]) -> Sheet:
    """The rows of one kind of test. Any other sheet is returned as it is."""
    if not (headings := stowa_headings(sheet)):
        return sheet
    start, names = headings
    body = [row for row in sheet.rows() if row[0] > start]
    tables = {kind: _table(names, body, *_KINDS[kind]) for kind in _KINDS}
    filled = {kind: len(rows) - 1 for kind, rows in tables.items() if len(rows) > 1}
    if not filled:
        raise InputError(
            "It is a STOWA test collection with no triaxial or simple-shear test in it."
        )
    if len(kinds or filled) > 1:
        cures = " or ".join(f'kind="{kind}" ({count} tests)' for kind, count in filled.items())
        raise InputError(f"It holds two kinds of test, which are not pooled. Give {cures}.")
    (kind,) = kinds or filled
    check_choice("kind of test", kind, filled)
    notes = [
        *sheet.notes,
        routine("read_from", f"It is a STOWA collection; these are {kind} tests."),
    ]
    stages = [i for i, name in enumerate(names) if re.match(r"TXT_MS_T\d|CEL_PHI", name)]
    if count := sum(any(number(cell_at(cells, i)) for i in stages) for _, cells in body):
        notes.append(caution("not_used", f"Not used: {count} multi-stage or cell tests."))
    return Sheet(tables[kind].__iter__, sheet.name, sheet.place, notes=notes)


def _has_any(cells: Sequence[Cell], places: Sequence[int]) -> bool:
    return not all(is_missing(cell_at(cells, place)) for place in places)


def _table(
    names: Sequence[str],
    body: Sequence[tuple[int, Sequence[Cell]]],
    prefix: str,
    stress: str,
    resistance: str,
) -> list[tuple[int, list[Cell]]]:
    points = {}
    for place, name in enumerate(names):
        if name.startswith(prefix) and (point := _POINT.fullmatch(name, len(prefix))):
            where = {"PIEK": "peak", "MAX": "peak", "EIND": "end"}.get(point[2], point[2])
            points[place] = f"{resistance if point[1] == 'T' else stress} at {where} (kPa)"
    labels = {field.format(prefix): label for field, label in _LABELS.items()}
    columns = {names.index(name): labels[name] for name in labels if name in names} | points
    rows = [(line, cells) for line, cells in body if _has_any(cells, list(points))]
    return [
        (0, [*columns.values()]),
        *((line, [cell_at(cells, place) for place in columns]) for line, cells in rows),
    ]
