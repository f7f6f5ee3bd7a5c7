"""The tests of a plain table: as reported, or else by whatever form the table has."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import Cell, cell_at, is_missing, number
from pycopgeo.io.formats import Row, Sheet
from pycopgeo.io.sites._found import Found, counted
from pycopgeo.io.sites._listed_files import HOW_TO_LIST, USUAL_HEADINGS, curve_table
from pycopgeo.io.sites._report_sheets import report_sheets
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._stowa import stowa_headings
from pycopgeo.io.sites._table_labels import (
    labelled,
    labels_of,
    opening,
    sample_roles,
    scanned_tests,
    unmerged,
    with_samples,
)
from pycopgeo.io.sites._table_points import points_of
from pycopgeo.io.sites._table_stages import FORMS, regressed_tests, stage_tables
from pycopgeo.io.sites._table_undrained import su_tables, undrained_tests
from pycopgeo.io.stages._columns import StageColumns, role_of, stage_columns
from pycopgeo.io.stages._series import envelopes_of, own_envelopes
from pycopgeo.io.tables._choose import Choice, NotFound, choose, friction_alone, sheet_named
from pycopgeo.io.tables._frame import first_of_each_test
from pycopgeo.io.tables._layout import Table, find_table, table_headed
from pycopgeo.io.tables._notes import NO_COHESION, Notes


def table_tests(sheets: Sequence[Sheet], request: Request) -> Found:
    asked = sheets if request.sheet is None else [sheet_named(sheets, str(request.sheet))]
    named = bool(request.c or request.phi)
    if not named and any(map(stowa_headings, asked)):
        raise InputError(
            "It is a STOWA test collection, with one point of failure for each specimen, so no "
            "sample has a c and phi of its own. pg.io.read_points takes it."
        )
    if request.strength == "undrained":
        return undrained_tests(asked, request)
    if request.stages or request.failure:
        return regressed_tests(asked, request)
    try:
        choice = choose(asked, None, request.c, request.phi)
    except InputError as error:
        reports, count = report_sheets(asked)
        staged = not (named or request.no_cohesion) and stage_tables(asked)
        if count > 1 or (count and not staged and isinstance(error, NotFound)):
            return table_tests([reports], replace(request, sheet=None))
        if not isinstance(error, NotFound) or request.c:
            raise
        if staged:
            return regressed_tests(asked, request)
        if not (alone := friction_alone(asked, request.phi, insist=request.no_cohesion)):
            raise NotFound(_what_it_seems(asked, error)) from None
        choice = alone
    if request.strength:
        raise InputError(
            "--strength chooses among AGS groups or stages. In a table of c and phi, name the "
            "columns with --c and --phi."
        )
    return _reported(choice, sheets, request)


def _what_it_seems(sheets: Sequence[Sheet], error: InputError) -> str:
    """Of sheets with no c and phi, and no stages."""

    def forces(texts: list[str]) -> list[str]:
        roles = [role for role in map(role_of, texts) if role in ("force", "strain")]
        return texts if "force" in roles and len(roles) > 1 else []

    if tables := su_tables(sheets):
        return f"It holds undrained strengths, under {tables[0][1][0]}. Give --strength undrained."
    for sheet in sheets:
        if (table := curve_table(sheet)) and "strain" in (role_of(c.name) for c in table.columns):
            return f"It seems to be a curve, without the stress that was applied. {HOW_TO_LIST}"
        if table_headed(sheet, forces):
            return (
                "It seems to hold forces, not stresses. Divide each force by the "
                'specimen\'s area at that reading, and head the result "Shear stress (kPa)" or '
                f'"Deviator stress (kPa)". {HOW_TO_LIST}'
            )
    table = find_table(sheets[0], ()) if len(sheets) == 1 else None
    if table and sum(role_of(each.name) not in ("", "strain") for each in table.columns) > 1:
        return f"It seems to hold stresses, and no c and phi. {FORMS}"
    if table and len(table.head) > 15 and not any(each.heading.quantity for each in table.columns):
        return f"{error} If it holds one test's readings, head them {USUAL_HEADINGS}."
    return str(error)


def _reported(choice: Choice, sheets: Sequence[Sheet], request: Request) -> Found:
    table, notes = unmerged(choice.table), opening(choice.table)
    residual = "residual" in choice.phi.heading.kinds
    staged = _stages_beside(table, sheets, "residual" if residual else "peak", request, notes)
    in_same_rows = staged is not None and staged[0].table.sheet is table.sheet
    scanned = _without_bare_stages(table, choice, staged[0]) if staged and in_same_rows else table
    strengths = {"c": choice.c, "phi": choice.phi} if choice.c else {"phi": choice.phi}
    if request.no_cohesion and choice.c:
        scanned = _with_zeros(scanned, choice.c.index, choice.phi.index, notes)
    values = scanned_tests(scanned, strengths, request, notes, with_stages=in_same_rows)
    notes.said += [*choice.notes, *choice.unused]
    if not staged:
        return labelled(table, values, request, notes)
    (labels, strata), (_, series, roles) = labels_of(table), staged
    labels = with_samples(labels, roles).loc[values.index]
    if in_same_rows:
        values = values[first_of_each_test(list(labels.key), values, notes)]
    labels = labels.loc[values.index]
    labels = labels.assign(envelope=own_envelopes(labels, series))
    if unreported := set(series.key) - set(labels.key):
        notes.add(
            "not_used",
            f"It has stages of {counted(len(unreported), 'sample')} with no reported c and "
            "phi; --stages regresses every sample.",
        )
    return Found(values, labels, strata.loc[values.index], notes, list(table.sheet.notes))


def _stages_beside(
    table: Table, sheets: Sequence[Sheet], strength: str, request: Request, notes: Notes
) -> tuple[StageColumns, pd.DataFrame, list[str]] | None:
    """The reported tests' stages, from their table or another sheet: columns, series, roles."""
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and not sheet.hidden]
    try:
        for candidate in [table, *stage_tables(others)[:1]]:
            if columns := stage_columns(candidate, strength, None):
                labels, _ = labels_of(candidate)
                own, _ = (labels, None) if candidate is table else labels_of(table)
                if not (roles := sample_roles(labels[labels.columns.intersection(own.columns)])):
                    raise InputError('No column "Sample" says which stages belong to one sample.')
                points = points_of(columns, with_samples(labels, roles), request, Notes(""))
                return columns, envelopes_of(points.rows, triaxial=columns.triaxial), roles
    except InputError as error:
        notes.add("stages_unchecked", f"The tests were not checked against the stages. {error}")
    return None


def _with_rows(table: Table, change: Callable[[int, list[Cell]], list[Cell] | None]) -> Table:
    """With each row below the headings changed, or left out."""
    first = table.head[table.start - 1][0] if table.start else 0

    def rows() -> Iterator[Row]:
        for line, cells in table.sheet.rows():
            if (changed := cells if line <= first else change(line, list(cells))) is not None:
                yield line, changed

    return replace(table, sheet=replace(table.sheet, rows=rows))


def _without_bare_stages(table: Table, choice: Choice, stages: StageColumns) -> Table:
    """A sample's c and phi may stand beside only one of its stages. The rest are no lost tests."""
    reported = [column.index for column in (choice.c, choice.phi) if column]
    stresses = [column.index for column in stages.specimens[0].values()]

    def unless_bare(_: int, cells: list[Cell]) -> list[Cell] | None:
        unreported = all(is_missing(cell_at(cells, index)) for index in reported)
        return None if unreported and any(number(cell_at(cells, i)) for i in stresses) else cells

    return _with_rows(table, unless_bare)


def _with_zeros(table: Table, c: int, phi: int, notes: Notes) -> Table:
    def filled(_: int, cells: list[Cell]) -> list[Cell]:
        if is_missing(cell_at(cells, c)) and number(cell_at(cells, phi)):
            cells += [""] * (c + 1 - len(cells))
            cells[c] = 0.0
        return cells

    notes.said.append(NO_COHESION)
    return _with_rows(table, filled)
