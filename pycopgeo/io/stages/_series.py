"""From rows of stages to one envelope for each sample, and to tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pycopgeo.io.cells import KPA, Cell, Unit, number
from pycopgeo.io.stages._columns import role_of
from pycopgeo.io.stages._envelope import STEEPEST, Envelope
from pycopgeo.io.tables._layout import Column
from pycopgeo.io.tables._notes import Notes
from pycopgeo.io.tables._values import Numbers, converted, drop_placeholders, settle_thousands


def numbers_in(column: Column, cells: pd.Series) -> Numbers:
    """Those of the cells that hold a number. They are indexed by their lines."""
    found = {line: entry for line, cell in cells.items() if (entry := number(cell))}
    values, forms = [value for value, _ in found.values()], [form for _, form in found.values()]
    return Numbers(column, values, forms, np.array(list(found), dtype=int))


def stresses_in(
    cells: Mapping[Column, pd.Series[Cell]],
    given: Unit | None,
    notes: Notes,
    separator: str = "",
    stray: Mapping[Unit, int] | None = None,
) -> list[pd.Series]:
    """Each column in kPa; NaN where it has no number. One without a unit must be like the rest."""
    columns = [numbers_in(column, each) for column, each in cells.items()]
    settle_thousands(columns, separator, notes)
    units = [unit for column in cells for unit in column.heading.units]
    heading_line = int(columns[0].lines[0]) - 1 if columns[0].lines.size else 1
    stray = {**(stray or {}), **dict.fromkeys(units, heading_line)}
    found, unsaid = [], Notes(notes.place)
    for numbers, written in zip(columns, cells.values(), strict=True):
        keep = ~numbers.where(below=True)
        # A dilating soil makes a pore pressure negative, and extension a deviator stress.
        signed = role_of(numbers.column.name) in ("pore", "excess", "deviator", "radius")
        drop_placeholders(numbers, keep, unsaid, signed=signed)
        kpa = converted(numbers, "c", given, stray, keep, unsaid) if keep.any() else numbers.values
        found.append(pd.Series(kpa[keep], numbers.lines[keep]).reindex(written.index))
    notes.said += [note for note in unsaid.said if note.code == "unit"]
    return found


def unit_note(columns: Sequence[Column], given: Unit | None) -> str:
    """How `stresses_in` took these columns."""
    units = [given] if given else [unit for column in columns for unit in column.heading.units]
    if not units:
        return "in kPa (assumed, as no unit is stated)"
    return "in kPa" if set(units) == {KPA} else "converted to kPa"


def envelopes_of(stages: pd.DataFrame, *, triaxial: bool) -> pd.DataFrame:
    """The first row of each series of stages, with its `envelope`.

    `stages` has a `stress`, a `resistance`, a `key` for the sample and a `specimen`. A sample's
    stages are one series, unless each of several specimens was sheared at several stresses. Its
    `specimen` is then kept, and is otherwise None. If there is a `reference`, which specimens at
    several depths may share, that is tried next.
    """
    found: dict[int, tuple[str | None, Envelope]] = {}
    for _, sample in stages.groupby("key", sort=False):
        for label in ["specimen", "reference"] if "reference" in sample else ["specimen"]:
            specimens = {
                rows.index[0]: (rows.specimen.iloc[0], Envelope.of_rows(rows, triaxial=triaxial))
                for _, rows in sample.groupby(label, sort=False)
            }
            if sum(each.has_two_stresses for _, each in specimens.values()) > max(
                1, len(specimens) / 2
            ):
                found |= specimens
                break
        else:
            found[sample.index[0]] = (None, Envelope.of_rows(sample, triaxial=triaxial))
    series = stages[~stages.index.duplicated()].loc[list(found)]
    series = series.drop(columns=["stress", "resistance", "curve"], errors="ignore")
    if "gamma" in stages:
        series["gamma"] = series.key.map(stages.gamma.groupby(stages.key.to_numpy()).mean())
    for place, name in enumerate(["specimen", "envelope"]):
        series[name] = pd.Series([each[place] for each in found.values()], series.index, object)
    return series


def is_stage(stress: pd.Series, resistance: pd.Series) -> pd.Series:
    """Laboratories write 0 for a stage that was not run."""
    return (stress >= 0) & (resistance > 0)


def regressed(series: pd.DataFrame, notes: Notes, *, censored: bool) -> pd.DataFrame:
    """The c and phi of each series that fixes them."""
    values = pd.DataFrame(
        [(each.c, each.phi) for each in series.envelope], series.index, ["c", "phi"], float
    )
    fixed = np.array([each.has_two_stresses for each in series.envelope], dtype=bool)
    notes.leave_out(series.index[~fixed], "that sample has stages at only one stress")
    plausible = np.array([each.is_plausible for each in series.envelope], dtype=bool)
    reason = f"that sample's stages give no phi between 0 and {STEEPEST:g} degrees"
    notes.leave_out(series.index[fixed & ~plausible], reason)
    values = values[plausible]
    return values.assign(c_censored=values.c <= 0) if censored else values


def own_envelopes(tests: pd.DataFrame, series: pd.DataFrame) -> pd.Series:
    """For each reported test, the envelope of its `key` and `specimen`, or None."""
    known = dict(zip(zip(series.key, series.specimen, strict=True), series.envelope, strict=True))
    if "reference" in tests:  # the two groups may disagree on a specimen's depth
        named = series[series.specimen.notna()].drop_duplicates(["key", "reference"], keep=False)
        by_reference = dict(
            zip(zip(named.key, named.reference, strict=True), named.envelope, strict=True)
        )
        for key, specimen, reference in zip(
            tests.key, tests.specimen, tests.reference, strict=True
        ):
            known.setdefault((key, specimen), by_reference.get((key, reference)))
    # Stages pooled over a sample belong to neither of two different results from it.
    alone = ~tests.key.duplicated(keep=False)
    found = [
        known.get((key, specimen)) or (known.get((key, None)) if is_alone else None)
        for key, specimen, is_alone in zip(tests.key, tests.specimen, alone, strict=True)
    ]
    return pd.Series(found, tests.index, object)
