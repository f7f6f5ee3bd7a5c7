"""The points of failure in a plain table of stages or of whole curves, with their labels."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import Unit, abridged, take_units, text_of, unit_named
from pycopgeo.io.cells._words import fold, fold_heading
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._table_labels import cells_of, filled_down, label_role
from pycopgeo.io.stages._circles import DRAINED, EXTENSION, UNDRAINED, Circles, matches
from pycopgeo.io.stages._columns import (
    APPLIED,
    RESISTANCES,
    TRIAXIAL,
    StageColumns,
    as_stress,
    role_of,
)
from pycopgeo.io.stages._curves import curve_numbers, failure_points, strains_in
from pycopgeo.io.stages._series import is_stage, numbers_in, stresses_in, unit_note
from pycopgeo.io.tables._layout import Column, Table, check_widths
from pycopgeo.io.tables._notes import Notes, strength_note
from pycopgeo.io.tables._scan import strength_named
from pycopgeo.io.tables._summaries import is_label

_TYPE = re.compile(r"^(?:type|test|drainage|mode|loading|shearing|direction|condition)\b")
_Cells: TypeAlias = dict[Column, pd.Series]
_UNSOUND = "a stress is missing, or is not a positive number"


class Points(NamedTuple):
    """`rows` are indexed by line, and have the labels, a `stress` and a `resistance`.

    `origin` names the columns and their units. `types` is what is said of each row's test.
    """

    rows: pd.DataFrame
    origin: str
    from_curves: bool
    types: pd.Series


def points_of(
    columns: StageColumns, labels: pd.DataFrame, request: Request, notes: Notes
) -> Points:
    """`labels` has a row for each of the table's, with the `key` of its sample."""
    table, roles = columns.table, columns.specimens[0]
    check_widths(table)
    cells = _of_this_strength(cells_of(table, table.columns), request, notes)
    rows, unit = _readings(columns, cells, request, notes)
    rows["type"] = _types(table, cells, list(roles.values()))[rows.line].to_numpy()
    rows["name"] = _names(labels, rows, len(columns.specimens) > 1)
    rows, curves = _with_curves(rows, notes)
    if curves is not None and "stage" in labels and 1 < labels.stage.nunique() < len(labels) / 2:
        rows = _shearing_stages(rows, curves, notes)
        curves = curves[rows.index]
    if curves is None and request.failure not in (None, "peak", columns.criterion):
        raise InputError("It holds points of failure, not whole curves. Leave out --failure.")
    rows, used = _stresses(columns, rows, curves, request, notes)
    rows = rows.filter(["line", "name", "type", "stress", "resistance", "strain"])
    missing = columns.triaxial & rows.stress.isna() & matches(rows.type, UNDRAINED)
    notes.leave_out(rows.line[missing], "the pore pressure at failure is missing")
    rows = rows[~missing]
    if curves is not None:
        notes.leave_out(rows.line[rows.stress.isna() | rows.resistance.isna()], _UNSOUND)
        rows = failure_points(rows.dropna(), curves, request.failure or "peak", unit, notes)
        used = {*used, "strain"}
    rows = _sound(rows, notes, triaxial=columns.triaxial)
    taken = [each[role] for each in columns.specimens for role in each if role in used]
    stresses = [column for column in taken if role_of(column.name) != "strain"]
    _note_unused(table, stresses if curves is None else taken, request, notes)
    origin = f"{abridged(dict.fromkeys(stresses))}, {unit_note(stresses, request.units.get('c'))}"
    found = labels.loc[rows.index].copy()
    for name, values in rows.filter(["stress", "resistance", "curve"]).items():
        found[name] = values.to_numpy()  # by position, as a line may hold several stages
    return Points(found, origin, curves is not None, rows.type)


def _stresses(
    columns: StageColumns,
    rows: pd.DataFrame,
    curves: pd.Series | None,
    request: Request,
    notes: Notes,
) -> tuple[pd.DataFrame, Collection[str]]:
    """With the `stress` and the `resistance` of each row; and the roles that gave those."""
    roles = columns.specimens[0]
    if columns.triaxial:
        circles = Circles(
            rows[[each for each in roles if each != "strain"]], roles, rows.type, curves, notes
        )
        total = request.strength in ("total", "undrained")
        return rows.assign(**circles.at_failure(total=total)), circles.used
    pores = any(role_of(each.name) in ("pore", "excess") for each in columns.table.columns)
    if request.strength != "total" and (pores or matches(rows.type, UNDRAINED).any()):
        notes.add(
            "undrained_box",
            "The tests may be undrained, and no pore pressure was taken off the normal stress.",
            "Unless that stress is effective, give --strength total.",
        )
    return rows.assign(stress=rows.normal, resistance=rows.shear), roles


def _sound(rows: pd.DataFrame, notes: Notes, *, triaxial: bool) -> pd.DataFrame:
    """The points that can be failures, indexed by their lines."""
    negative = (rows.resistance < 0) & triaxial
    cure = 'for a test in extension, write "extension" in a column "Test type"'
    notes.leave_out(rows.line[negative], f"the deviator stress is negative ({cure})")
    sound = is_stage(rows.stress, rows.resistance)
    notes.leave_out(rows.line[~sound & ~negative], _UNSOUND)
    return rows[sound].sort_values("line", kind="stable").set_index("line").rename_axis(None)


def _of_this_strength(cells: _Cells, request: Request, notes: Notes) -> _Cells:
    """Without rows of statistics, and without those that a column marks as another strength."""
    texts = [each.map(text_of) for column, each in cells.items() if not column.filled]
    first = pd.Series("", next(iter(cells.values())).index)
    for each in list(cells.values())[:3]:
        first = first.where(first != "", each.map(text_of))
    # Q1 and S may be samples.
    keep = ~first.isin([x for x in first.unique() if len(x) > 1 and x[0] != "Q" and is_label(x)])
    notes.leave_out(keep.index[~keep], "statistics of the tests, not a test")
    for each in texts:
        residual = each.isin([x for x in each.unique() if strength_named(x) == {"residual"}])
        if residual.any() and not residual[keep].all():
            other = keep & (residual != (request.strength == "residual"))
            notes.leave_out(keep.index[other], "it is of another strength, which --strength takes")
            keep &= ~other
        elif residual.any() and request.strength != "residual":
            notes.said.append(strength_note("residual"))
    return {column: each[keep] for column, each in cells.items()}


def _readings(
    columns: StageColumns, cells: _Cells, request: Request, notes: Notes
) -> tuple[pd.DataFrame, str]:
    """A row for each specimen in each line, with its stresses in kPa by role; the strain's unit."""
    table, unit = columns.table, ""
    stresses = {
        column: as_stress(column)
        for specimen in columns.specimens
        for role, column in specimen.items()
        if role != "strain"
    }
    in_kpa = stresses_in(
        {stress: cells[column] for column, stress in stresses.items()},
        request.units.get("c"),
        notes,
        table.sheet.separator,
        _stray_units(table, cells),
    )
    kpa, parts = dict(zip(stresses, in_kpa, strict=True)), []
    for k, specimen in enumerate(columns.specimens):
        part = pd.DataFrame({role: kpa[each] for role, each in specimen.items() if each in kpa})
        own = [each for role, each in specimen.items() if role not in ("strain", "back")]
        is_written = pd.concat([cells[each].map(text_of) != "" for each in own], axis=1).any(axis=1)
        if columns.stated:
            part["normal"] = columns.stated[k]
        if column := specimen.get("strain"):
            numbers = numbers_in(column, cells[column])
            written = pd.Series(numbers.values, numbers.lines)
            part["strain"], unit = strains_in(written, column, request.failure)
        parts.append(part.assign(place=k)[is_written | (len(columns.specimens) == 1)])
    return pd.concat(parts).reset_index(names="line"), unit


def _titles(table: Table) -> list[tuple[int, str]]:
    rows = [row for row in table.head[: table.start] if row not in table.header]
    return [(line, " ".join(map(text_of, cells))) for line, cells in rows]


def _stray_units(table: Table, cells: _Cells) -> dict[Unit, int]:
    """Those that stand in titles, or in a column of their own, each with its line."""
    stray = {unit: line for line, text in _titles(table) for unit in take_units(fold(text))[0]}
    for column, texts in cells.items():
        if not column.filled:
            units = {
                unit_named(text_of(text)): line for line, text in texts.drop_duplicates().items()
            }
            stray |= {unit: line for unit, line in units.items() if unit}
    return stray


def _types(table: Table, cells: _Cells, stresses: Sequence[Column]) -> pd.Series:
    """Each row's type of test: from its own cells, or else from the titles and the headings."""
    texts = pd.Series("", cells[table.columns[0]].index)
    for column in table.columns:
        if label_role(column.name) == "kind" or _TYPE.search(fold_heading(column.name)):
            texts += " " + filled_down(cells[column])
    texts = texts.str.strip()
    headings = [column.name for column in stresses if role_of(column.name) != "strain"]
    above = fold_heading(" ".join([table.sheet.name, *(t for _, t in _titles(table)), *headings]))
    if "compression" in above:
        above = EXTENSION.sub("", above)
    if DRAINED.search(above) and UNDRAINED.search(above):
        above = ""
    return texts.where(matches(texts, DRAINED) | matches(texts, UNDRAINED), texts + " " + above)


def _names(labels: pd.DataFrame, rows: pd.DataFrame, side_by_side: bool) -> pd.Series:
    """Of each row's specimen. A label that changes with most rows only counts the readings."""
    names = labels.key.astype(str)
    for role in ("specimen", "test", "stage"):
        if role in labels and (labels[role] != labels[role].shift()).mean() < 0.5:
            names = names.where(labels[role] == names, names + " " + labels[role])
    names = names[rows.line].set_axis(rows.index)
    return (names + " " + (rows.place + 1).astype(str) if side_by_side else names).str.strip()


def _with_curves(rows: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, pd.Series | None]:
    """If they are curves: only the rows that hold a reading, and the curve of each."""
    resisting = next(role for role in RESISTANCES if role in rows)
    stress = next(role for role in ("normal", *TRIAXIAL) if role in rows and role != resisting)
    resistance = rows[resisting] - (rows[stress] if resisting.startswith("major") else 0)
    filled = rows.copy()
    for role in {*APPLIED, "back"} & set(rows):
        if rows[role].isna().mean() > 0.5:  # written once for each curve
            filled[role] = rows[role].groupby(rows.name).ffill()
    readings = filled.filter(["strain"]).assign(stress=filled[stress], resistance=resistance.abs())
    readings = readings.dropna()
    curves = curve_numbers(readings, rows.name[readings.index], applied=stress in APPLIED)
    if curves is None:
        return rows.drop(columns="strain", errors="ignore"), None
    notes.leave_out(rows.line.drop(curves.index), "a stress or the strain is missing")
    return filled.loc[curves.index], curves


def _shearing_stages(rows: pd.DataFrame, curves: pd.Series, notes: Notes) -> pd.DataFrame:
    """A logger's stages begin with saturation and consolidation, which raise the cell pressure."""
    notes.add(
        "stages_of_curves",
        "The readings of each stage were taken for a curve of shearing.",
        "Take out those of saturation and of consolidation, if any are left.",
    )
    if "cell" not in rows:
        return rows
    cell = rows.cell.groupby(curves)
    rising = cell.transform("min") < 0.9 * cell.transform("max")
    notes.leave_out(rows.line[rising], "the cell pressure changes, as it does before shearing")
    return rows[~rising]


def _note_unused(table: Table, taken: Sequence[Column], request: Request, notes: Notes) -> None:
    unused = [
        column
        for column in table.columns
        if column.filled and column not in taken and not column.heading.quantity
        if role_of(column.name) or any(unit.of == "c" for unit in column.heading.units)
    ]
    residual = [column for column in unused if "residual" in column.heading.kinds]
    if residual and request.strength != "residual":
        notes.add("not_used", f"Not used: {residual[0]}; --strength residual takes it.")
        unused.remove(residual[0])
    if unused:
        notes.inform("not_used", f"Not used: {abridged(unused)}.")
