"""Undrained strengths in an AGS file: unconsolidated triaxial tests, and vanes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pycopgeo.io.cells import Unit, is_missing, quoted
from pycopgeo.io.formats._ags import VANES
from pycopgeo.io.sites._ags_group import Group
from pycopgeo.io.sites._ags_tests import Source
from pycopgeo.io.sites._found import counted
from pycopgeo.io.sites._undrained import mean_of_stages
from pycopgeo.io.stages._circles import matches
from pycopgeo.io.tables._notes import Notes


def undrained_rows(
    groups: Mapping[str, Group], sources: Sequence[Source], unit: Unit | None
) -> Iterator[tuple[Group, pd.DataFrame, Notes]]:
    """For each group: its tests with their places, `kind` and `su`, and what is to be said."""
    for source in sources:
        if source.strength == "total":
            yield _triaxial(source)
    for name in dict.fromkeys(heading[:4] for heading in VANES):
        if name in groups:
            yield _vanes(groups[name], unit)


def _vanes(group: Group, unit: Unit | None) -> tuple[Group, pd.DataFrame, Notes]:
    notes, headings = Notes("line"), [name for name in VANES if name in group.headings]
    su = pd.Series(np.nan, group.lines)
    for name in headings:
        su = su.fillna(group.kpa(name, unit))
    kind = "field_vane" if group.name == "IVAN" else "lab_vane"
    rows = group.places.assign(kind=kind, su=su, test=group.text(f"{group.name}_TESN"))
    written = group.text(*headings)
    # CLSS has a row for every sample that was classified.
    lost = ~(su > 0) & ~(written.map(is_missing).astype(bool) & (group.name == "CLSS"))
    notes.leave_out(rows.index[lost], "the vane has no strength, or only a limit such as >120")
    repeated = rows.duplicated(["key", "specimen", "test", "su"]) & (su > 0)
    notes.leave_out(rows.index[repeated], "it repeats a vane test above")
    return group, rows[(su > 0) & ~repeated], notes


def _triaxial(source: Source) -> tuple[Group, pd.DataFrame, Notes]:
    """The laboratory's su, or else half the deviator stress. A specimen's stages are one test."""
    notes, general, staged = Notes("line"), source.general, source.staged
    rows = source.rows.assign(su=np.nan)
    if general is not None:
        # Some write su as a cohesion with no friction.
        level = general.kpa(source.c, source.unit).where(~(general.numbers(source.phi) > 0))
        reported = general.kpa("TRIG_CU", source.unit)
        rows["su"] = reported.where(reported > 0, level.where(level > 0))
        rows = rows.drop_duplicates(["key", "specimen", "su"])
    if staged is not None:
        rows = _with_stages(source, staged, rows, notes)
    condition = general.text("TRIG_COND") if general else pd.Series(dtype=object)
    condition = condition.reindex(rows.index, fill_value="")
    for text, lost in rows[rows.su.isna()].groupby(condition):
        why = f" (TRIG_COND is {quoted(str(text))})" * bool(text)
        notes.leave_out(lost.index, f"that test has no su and no deviator stress{why}")
    rows = rows[rows.su > 0]
    if remade := int(matches(condition[rows.index], re.compile("remou?ld|compact")).sum()):
        notes.add("remoulded", f"su is of remoulded soil in {counted(remade, 'triaxial test')}.")
    group = general or staged
    assert group is not None
    return group, rows.assign(gamma=source.weights(rows)), notes


def _with_stages(source: Source, staged: Group, rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    def kpa(suffix: str) -> pd.Series:
        return staged.kpa(f"{staged.name}_{suffix}", source.unit)

    stages, su = staged.places, kpa("CU")
    su, tests = su.where(su > 0, kpa("DEVF") / 2), source.of_general("line")
    if staged.name == "TRIT":  # which holds no consolidated test, and so needs no general row
        alone = stages[tests.isna()].assign(kind="triaxial", type="", line=lambda each: each.index)
        first = alone.groupby(["key", "specimen"]).line.transform("first")
        tests = pd.Series([first.get(line, test) for line, test in tests.items()], tests.index)
        if len(alone):
            added = alone.loc[first.unique()]
            rows = pd.concat([rows, added]) if len(rows) else added
    else:
        untyped = tests.isna() & ~stages.key.isin(
            source.general.places.key if source.general else []
        )
        notes.leave_out(stages.index[untyped], "no row of TRIG gives the type of that test")
    # A back pressure shows a consolidated test, under a type that does not say so.
    pressed = rows.index.isin(tests[kpa("PWPI") > 0]) & ~rows.type.str.upper().str.startswith("UU")
    notes.leave_out(rows.index[pressed], "that test has a back pressure, so it may be consolidated")
    rows = rows[~pressed].reindex(columns=[*rows.columns.drop("su", errors="ignore"), "su"])
    usable = (su > 0) & tests.isin(rows.index)
    own = su[usable].groupby(tests[usable]).agg(["min", "max"]).reindex(rows.index)
    if (far := (rows.su < 0.9 * own["min"] - 1) | (rows.su > 1.1 * own["max"] + 1)).any():
        notes.add(
            "far_from_stages",
            f"The reported su is over 10% from half of any deviator stress of its test at "
            f"{notes.where(rows.index[far])}. The reported values were used.",
        )
    usable &= tests.isin(rows.index[rows.su.isna()])
    means = mean_of_stages(su[usable], tests[usable], notes)
    return rows.assign(su=rows.su.fillna(means.reindex(rows.index)))
