"""Undrained strengths in a plain table: from a column of su, or from unconsolidated stages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.cells import abridged, heading, number, quoted, text_of
from pycopgeo.io.cells._words import INDEX_TESTS, UNDRAINED_STRENGTH, fold_heading
from pycopgeo.io.formats import Sheet
from pycopgeo.io.sites._found import Found
from pycopgeo.io.sites._report_sheets import report_sheets
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._table_labels import (
    cells_of,
    grouping_column,
    labelled,
    opening,
    scanned_tests,
    unmerged,
)
from pycopgeo.io.sites._table_stages import found_in, labelled_points, only_columns, stage_tables
from pycopgeo.io.sites._undrained import kind_of, kinds_asked, mean_of_stages, of_the_kind
from pycopgeo.io.stages._circles import CONSOLIDATED, matches
from pycopgeo.io.stages._columns import as_stress
from pycopgeo.io.tables._choose import column_named
from pycopgeo.io.tables._layout import Column, Table, find_table, table_headed
from pycopgeo.io.tables._notes import Notes
from pycopgeo.io.tables._pairs import headed_as, numbered

_NOT_SU = re.compile(
    r"ratio|/ ?(?:σ|sig|p\b|p'|pa\b)|sensitiv|normali[sz]ed|torque|size|type|depth|\bmm\b|%|\bmg\b|"
    r"ppm|\b(?:sd|std|cov|no|id)\b|[(\[]-[)\]]"
)
_REMOULDED = re.compile(r"[sc] ?u ?,? ?r\b|\brem\b|disturbed(?<!undisturbed)|gestort|remani")
_REMOULDED_ROW = re.compile(r"\bremou?lded|^(?:gestort|remanie)")


def _names_su(text: str) -> bool:
    name = fold_heading(text)
    if re.search("(?<![A-Za-z])CU(?![A-Za-z])", text) and heading(text).unknown:
        name = re.sub(r"\bcu\b", "", name)  # the type of test
    if heading(text).quantity == "phi":
        return False
    if heading(text).other and not re.search("strength|vane", name):
        return False
    return bool(UNDRAINED_STRENGTH.search(name) and not _NOT_SU.search(name))


def _su_columns(table: Table) -> list[Column]:
    """Beside a grading, a Cu with no unit is the uniformity."""
    graded = any(INDEX_TESTS.search(fold_heading(column.name)) for column in table.columns)
    columns = [column for column in table.columns if column.filled and _names_su(column.name)]
    return [c for c in columns if c.heading.units or not (graded and c.heading.quantity)]


def su_tables(sheets: Sequence[Sheet]) -> list[tuple[Table, list[Column]]]:
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    return [(table, _su_columns(table)) for table in map(_su_table, visible) if table]


def _su_table(sheet: Sheet) -> Table | None:
    table = table_headed(sheet, lambda texts: [*filter(_names_su, texts)])
    if table and not _su_columns(table):  # its headings may run down the side
        table = find_table(
            sheet, [text_of(cells[0]) for _, cells in table.head if cells and not number(cells[0])]
        )
    return table if table and _su_columns(table) else None


def undrained_tests(sheets: Sequence[Sheet], request: Request) -> Found:
    found = _of_every_kind(sheets, request)
    if "kind" in found.labels:
        kinds = found.labels.kind.replace("", "unnamed")
        found = replace(found, labels=found.labels.assign(kind=kinds))
        return found.where(of_the_kind(kinds, request, found.notes))
    if request.kind:
        raise InputError("It does not give the tests' kind, so leave out --kind.")
    return found


def _of_every_kind(sheets: Sequence[Sheet], request: Request) -> Found:
    if request.c:
        tables = [table for sheet in sheets if (table := find_table(sheet, [request.c]))]
        found = [(table, [column_named(table, request.c, "--c")]) for table in tables[:2]]
    else:
        found = [] if request.stages or request.failure else su_tables(sheets)
    if not found and stage_tables(sheets):
        return _from_stages(sheets, request)
    reports, count = report_sheets(sheets, _names_su)
    if count > 1 or (count and not found):
        return _of_every_kind([reports], request)
    if len(found) != 1:
        names = listing(quoted(table.sheet.name) for table, _ in found[:6])
        raise InputError(
            f"It holds su in {names}. Choose one with --sheet."
            if found
            else "No column is headed as an undrained strength, such as su (kPa). Name it with "
            "--c. An unconfined strength qu must be halved first."
        )
    ((table, columns),) = found
    table, notes = unmerged(table), opening(table)
    column = columns[0] if request.c else _only(columns, request)
    values = scanned_tests(table, {"su": as_stress(column)}, request, notes)
    values = _without_remoulded(table, values, request, notes)
    if angles := [each for each in headed_as(table, "phi") if "undrained" in each.heading.kinds]:
        notes.add(
            "not_used", f"Not used: {angles[0]}. Where that is not 0, {column} is less than su."
        )
    if others := [each for each in _su_columns(table) if each != column]:
        notes.inform("not_used", f"Not used: {abridged(others)}; --c chooses another column.")
    tests = labelled(table, values, replace(request, labelled=True), notes)
    named = kind_of(column.name)
    if named or "kind" in tests.labels:
        kinds = named or tests.labels.kind.map(lambda text: kind_of(text) or text)
        return replace(tests, labels=tests.labels.assign(kind=kinds))
    return tests


def _without_remoulded(
    table: Table, values: pd.DataFrame, request: Request, notes: Notes
) -> pd.DataFrame:
    """Where a column marks some rows so, unless it gives the groups."""
    by = grouping_column(table, request.by)
    for column, cells in cells_of(
        table, [c for c in table.columns if not c.filled and c != by]
    ).items():
        marked = matches(cells[values.index].map(text_of), _REMOULDED_ROW)
        if marked.all():
            notes.add("remoulded", f"{column} says that these strengths are of remoulded soil.")
        else:
            notes.leave_out(
                values.index[marked], f"it is remoulded; --by {column.index + 1} keeps it"
            )
            values = values[~marked]
    return values


def _only(columns: list[Column], request: Request) -> Column:
    peak = [
        column
        for column in columns
        if "residual" not in heading(column.name).kinds
        and not _REMOULDED.search(fold_heading(column.name))
    ]
    asked = [column for column in peak if kind_of(column.name) in kinds_asked(request.kind)]
    if len(asked or peak) != 1:
        what = "more than one undrained strength" if peak else "only remoulded strengths"
        raise InputError(f"It holds {what}: {numbered(columns)}. Choose with --c.")
    return (asked or peak)[0]


def _from_stages(sheets: Sequence[Sheet], request: Request) -> Found:
    columns = only_columns(sheets, request)
    notes = opening(columns.table)
    points, strata = labelled_points(columns, request, notes)
    consolidated = matches(points.types, CONSOLIDATED).to_numpy()
    if (
        not columns.triaxial
        or consolidated.all()
        or {"back", "consolidation", "cell'"} & set(columns.specimens[0])
    ):
        raise InputError(
            "Its tests were consolidated, so their strength depends on the laboratory's stresses "
            "and is not the ground's su. Leave out --strength, or give --strength total."
        )
    notes.leave_out(points.rows.index[consolidated], "that test was consolidated")
    rows = points.rows[~consolidated]
    if rows.empty:
        raise InputError(" ".join(["No specimen has a deviator stress.", *notes.left_out(3)]))
    notes.inform("read_from", f"su is half the deviator stress, from {points.origin}.")
    if not matches(points.types, re.compile(r"\buu|unconsolidated|quick")).all():
        notes.add("taken_as_unconsolidated", "The tests were taken to be unconsolidated (UU).")
    su = mean_of_stages(rows.resistance / 2, rows.key, notes)
    labels = rows.drop_duplicates("key").assign(kind="triaxial")
    values = labels.key.map(su).to_frame("su")
    return found_in(columns.table, values, labels, strata, request, notes)
