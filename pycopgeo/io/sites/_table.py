"""The tests of a plain table: as reported, or else from its stages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo.io.cells import abridged, cell_at, is_missing, number, quoted, text_of
from pycopgeo.io.formats import Row, Sheet
from pycopgeo.io.sites._found import MOST_PLACES, Found, counted
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._selection import LABEL_GROUPINGS
from pycopgeo.io.sites._table_labels import (
    cells_of,
    label_columns,
    labels_of,
    sample_roles,
    with_samples,
)
from pycopgeo.io.stages._columns import StageColumns, stage_columns, stage_table
from pycopgeo.io.stages._series import (
    envelopes_of,
    is_stage,
    own_envelopes,
    regressed,
    stresses_in,
    unit_note,
)
from pycopgeo.io.tables._choose import Choice, NotFound, choose, column_named, sheet_named
from pycopgeo.io.tables._frame import first_of_each_test, named_groups, tests_of
from pycopgeo.io.tables._layout import Column, Table
from pycopgeo.io.tables._notes import Notes, strength_note
from pycopgeo.io.tables._scan import Scan


def table_tests(sheets: Sequence[Sheet], request: Request, *, labelled: bool) -> Found:
    """A long table's labels cost a second pass, so they are read if needed or `labelled`."""
    asked = sheets if request.sheet is None else [sheet_named(sheets, str(request.sheet))]
    if request.stages:
        return _from_stages(_only(_stage_tables(asked)), request)
    try:
        choice = choose(sheets, request.sheet, request.c, request.phi)
    except NotFound:
        tables = [] if request.c or request.phi else _stage_tables(asked)
        if not tables:
            raise
        return _from_stages(_only(tables), request)
    if request.strength:
        raise InputError(
            "--strength chooses among AGS groups or stages. In a table of c and phi, name the "
            "columns with --c and --phi."
        )
    return _reported(choice, sheets, request, labelled=labelled)


def _stage_tables(sheets: Sequence[Sheet]) -> list[Table]:
    return [table for sheet in sheets if not sheet.hidden and (table := stage_table(sheet))]


def _only(tables: Sequence[Table]) -> Table:
    if len(tables) > 1:
        names = listing(quoted(table.sheet.name) for table in tables[:6])
        raise InputError(f"It holds stages in {names}. Choose one with --sheet.")
    if not tables:
        raise InputError(
            "It has no stages: no columns of normal stress and peak shear stress, or of cell "
            "pressure and deviator stress."
        )
    return tables[0]


def _grouping_column(table: Table, by: str | None) -> Column | None:
    """None also where `by` is a label that goes by another heading here."""
    try:
        return None if by is None else column_named(table, by, "--by")
    except NotFound:
        if str(by).lower() in LABEL_GROUPINGS:
            return None
        raise


def _opening(table: Table) -> Notes:
    notes = Notes(table.sheet.place)
    if table.sheet.name:
        notes.inform("read_from", f"The tests were read from {quoted(table.sheet.name)}.")
    return notes


def _reported(
    choice: Choice, sheets: Sequence[Sheet], request: Request, *, labelled: bool
) -> Found:
    table, notes = choice.table, _opening(choice.table)
    residual = "residual" in choice.c.heading.kinds
    staged = _stages_beside(table, sheets, "residual" if residual else "peak", request, notes)
    in_same_rows = staged is not None and staged[0].table.sheet is table.sheet
    columns = [
        choice.c,
        choice.phi,
        *(column_named(table, name, "extra") for name in request.extra),
    ]
    by = _grouping_column(table, request.by)
    scanned = _without_bare_stages(choice, staged[0]) if staged and in_same_rows else table
    scan = Scan(scanned, columns, by, notes)
    values = tests_of(
        scan, request.extra, request.units, censored=request.censored, with_stages=in_same_rows
    )
    notes.said += [*choice.notes, *choice.unused]
    labels = strata = pd.DataFrame(index=values.index)
    placed = len(values) <= MOST_PLACES and {"hole", "depth"} & set(label_columns(table))
    if labelled or staged or placed or request.selects or (request.by and by is None):
        labels, strata = labels_of(table)
    if staged:
        _, series, roles = staged
        labels = with_samples(labels, roles).loc[values.index]
        if in_same_rows:
            c, phi = values.c.to_numpy(), values.phi.to_numpy()
            values = values[first_of_each_test(list(labels.key), c, phi, notes)]
        labels = labels.loc[values.index]
        labels = labels.assign(envelope=own_envelopes(labels, series))
        if unreported := set(series.key) - set(labels.key):
            notes.add(
                "not_used",
                f"It has stages of {counted(len(unreported), 'sample')} with no reported c and "
                "phi; --stages regresses every sample.",
            )
    lines = values.index
    return Found(values, labels.loc[lines], strata.loc[lines], notes, list(table.sheet.notes))


def _stages_beside(
    table: Table, sheets: Sequence[Sheet], strength: str, request: Request, notes: Notes
) -> tuple[StageColumns, pd.DataFrame, list[str]] | None:
    """The reported tests' stages, from their table or another sheet: columns, series, roles."""
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name]
    try:
        for candidate in [table, *_stage_tables(others)[:1]]:
            if columns := stage_columns(candidate, strength):
                labels, _ = labels_of(candidate)
                own, _ = (labels, None) if candidate is table else labels_of(table)
                roles = sample_roles(labels[labels.columns.intersection(own.columns)])
                labels = with_samples(labels, roles)
                return columns, _series(columns, labels, request, Notes(notes.place)), roles
    except InputError as error:
        notes.add("stages_unchecked", f"The tests were not checked against the stages. {error}")
    return None


def _without_bare_stages(choice: Choice, stages: StageColumns) -> Table:
    """A sample's c and phi may stand beside only one of its stages. The rest are no lost tests."""
    table, stress = choice.table, stages.pairs[0][0]

    def rows() -> Iterator[Row]:
        for line, cells in table.sheet.rows():
            unreported = all(
                is_missing(cell_at(cells, each.index)) for each in (choice.c, choice.phi)
            )
            if not (unreported and number(cell_at(cells, stress.index))):
                yield line, cells

    return replace(table, sheet=replace(table.sheet, rows=rows))


def _series(
    columns: StageColumns, labels: pd.DataFrame, request: Request, notes: Notes
) -> pd.DataFrame:
    table = columns.table
    cells = cells_of(table, columns.all)
    _check_widths(table)
    in_kpa = stresses_in(cells, request.units.get("c"), notes, table.sheet.separator)
    kpa = dict(zip(cells, in_kpa, strict=True))
    pore = kpa[columns.pore] if columns.pore else 0
    stages = []
    for stress, resistance in columns.pairs:
        rows = labels.assign(stress=kpa[stress] - pore, resistance=kpa[resistance])
        sound = is_stage(rows.stress, rows.resistance)
        written = (cells[stress].map(text_of) != "") | (cells[resistance].map(text_of) != "")
        lost = ~sound & (written | (len(columns.pairs) == 1))
        notes.leave_out(rows.index[lost], "a stress is missing, or is not a positive number")
        stages.append(rows[sound])
    return envelopes_of(pd.concat(stages).sort_index(kind="stable"), triaxial=columns.triaxial)


def _check_widths(table: Table) -> None:
    """A decimal comma in a file of commas would push every stress into the next column."""
    for line, cells in table.body() if table.sheet.separator else ():
        if any(map(text_of, cells[len(table.columns) :])):
            raise InputError(
                f"Line {line} has {len(cells)} cells under {len(table.columns)} headings. Look for "
                "a decimal comma or a separator inside a cell, and put that cell in quotes."
            )


def _from_stages(table: Table, request: Request) -> Found:
    columns = stage_columns(table, request.strength or "peak")
    if columns is None:
        raise InputError("There are no tests: no number stands under the headings of the stages.")
    if request.extra:
        raise InputError("c and phi come from the stages here, so leave out extra.")
    notes, (labels, strata) = _opening(table), labels_of(table)
    if len(columns.pairs) > 1:  # a row is a sample
        names = labels.get("sample", labels.get("test", labels.index.map("row {}".format)))
        labels = labels.assign(key=labels.index, sample=names, specimen="")
    else:
        labels = with_samples(labels, sample_roles(labels))
    series = _series(columns, labels, request, notes)
    values = regressed(series, notes, censored=request.censored)
    if values.empty:
        raise InputError(" ".join(["No sample has stages at two stresses.", *notes.left_out()]))
    notes.inform(
        "read_from",
        f"c and phi of {counted(len(values), 'sample')} were regressed from "
        f"{abridged(columns.all)}, {unit_note(columns.all, request.units.get('c'))}.",
    )
    notes.said += _strength_notes(columns, request.strength)
    lines = values.index
    if by := _grouping_column(table, request.by):
        names = cells_of(table, [by])[by].map(text_of)[lines].to_numpy()
        values.insert(2, "group", named_groups(by, names, lines, notes))
    return Found(values, series.loc[lines], strata.loc[lines], notes, list(table.sheet.notes))


def _strength_notes(columns: StageColumns, strength: str | None) -> list[Note]:
    if strength in ("residual", "total"):
        return [strength_note(str(strength))]
    residual = [each for each in columns.table.columns if "residual" in each.heading.kinds]
    return (
        [caution("not_used", f"Not used: {residual[0]}; --strength residual takes it.")]
        if residual
        else []
    )
