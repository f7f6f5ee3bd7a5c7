"""From a scanned table to its tests: which rows count, and what the user should know of them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from textwrap import shorten

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array
from pycopgeo._support.zeros import CENSORED, CUT
from pycopgeo.io.cells import Unit, cell_at, text_of
from pycopgeo.io.cells._units import unit_weights
from pycopgeo.io.cells._words import STRATUM, fold
from pycopgeo.io.tables._layout import Table
from pycopgeo.io.tables._notes import Notes
from pycopgeo.io.tables._scan import Scan
from pycopgeo.io.tables._values import Numbers, converted, drop_placeholders, settle_thousands


class _Rows:
    """Which of the scanned rows are still taken for tests."""

    def __init__(self, lines: Array, notes: Notes) -> None:
        self.lines, self.notes = lines, notes
        self.keep = np.ones(len(lines), dtype=bool)

    def leave_out(self, rows: Array, reason: str) -> None:
        self.notes.leave_out(self.lines[rows & self.keep], reason)
        self.keep[rows] = False


def tests_of(
    scan: Scan,
    names: Sequence[str],
    given: Mapping[str, Unit],
    *,
    censored: bool,
    with_stages: bool = False,
) -> pd.DataFrame:
    """A table's tests, indexed by their lines. `given` holds the user's units, by quantity.

    `names` are those of the scan's columns. `with_stages` says that a row is a stage, so that c
    and phi are meant to repeat.
    """
    notes = scan.notes
    columns = {
        name: Numbers(column, scan.values[k], list(scan.form_places[k]), scan.lines, scan.forms[k])
        for k, (name, column) in enumerate(zip(names, scan.columns, strict=True))
    }
    data = strengths_of(columns, given, notes, censored=censored, scan=scan)
    if data.empty:
        reasons = shorten(" ".join(notes.left_out(most_runs=3)), 440)
        what = "both c and phi" if "c" in names else names[0]
        raise InputError(f"No row holds a test with {what}. {reasons}".strip())
    if scan.by:
        groups = np.array(scan.groups, dtype=object)[np.searchsorted(scan.lines, data.index)]
        data["group"] = named_groups(scan.by, groups, data.index, notes)
    else:
        _note_pooling(scan.table, notes)
    if "c" in names and not (scan.samples or with_stages):
        _note_repeats(data.c.to_numpy(), data.phi.to_numpy(), notes)
    return data


def strength_names(names: Collection[str]) -> list[str]:
    """Of a table's columns, c and phi; or else su."""
    return [name for name in ("c", "phi") if name in names] or ["su"]


@quiet  # a placeholder such as 1e308 overflows on its way to being left out
def strengths_of(
    columns: Mapping[str, Numbers],
    given: Mapping[str, Unit],
    notes: Notes,
    *,
    censored: bool,
    scan: Scan | None = None,
) -> pd.DataFrame:
    """The numbers as tests in kPa and degrees, indexed by their lines.

    The columns are c and phi, or phi alone, or su; and then any others. A free-form table has a
    `scan`, with what it found around the numbers.
    """
    written = {name: columns[name] for name in strength_names(columns)}
    rows = _Rows(next(iter(written.values())).lines, notes)
    separator, stray_units = (scan.table.sheet.separator, scan.stray_units) if scan else ("", {})
    not_angles = [numbers for name, numbers in columns.items() if name != "phi"]
    settle_thousands(not_angles, separator, notes, columns.get("phi"))
    _leave_out_non_results(columns, list(written), rows, censored=censored)
    if scan:
        values = np.array([numbers.values for numbers in written.values()]).T
        scan.summaries.find(rows.lines, values, rows.keep, notes)

    found = {
        name: converted(
            numbers, name, given.get("phi" if name == "phi" else "c"), stray_units, rows.keep, notes
        )
        for name, numbers in written.items()
    }
    if "phi" in found:
        found = {"c": np.zeros(len(rows.keep))} | found
        _leave_out_impossible(found["c"], found["phi"], written["phi"], rows)
    else:
        rows.leave_out(~np.isfinite(found["su"]) | (found["su"] < 0), "su is not a positive number")
    if scan and scan.samples:
        samples = [sample for sample, kept in zip(scan.samples, rows.keep, strict=True) if kept]
        rows.keep[rows.keep] = first_of_each_test(samples, pd.DataFrame(found)[rows.keep], notes)
    keep = rows.keep
    data = pd.DataFrame({name: each[keep] for name, each in found.items()}, rows.lines[keep])
    for name in (name for name in columns if name not in written):
        data[name] = _further(name, columns[name], keep, notes)
    if censored:
        below = written["c"].where(below=True) if "c" in written else False
        data["c_censored"] = (below | (found["c"] <= 0))[keep]
    return data


def note_doubtful_values(data: pd.DataFrame, notes: Notes) -> None:
    """Zeros and outliers among the tests that are finally taken."""
    if "c" not in data:
        return
    notes.said += zero_notes(data)
    _note_outliers(data.c.to_numpy(), data.phi.to_numpy(), data.index.to_numpy(), notes)


def _leave_out_non_results(
    columns: Mapping[str, Numbers], strengths: Sequence[str], rows: _Rows, *, censored: bool
) -> None:
    """Placeholders, rows of zeros, and limits."""
    for numbers in columns.values():
        drop_placeholders(numbers, rows.keep, rows.notes)
    zeros = np.all([columns[name].values == 0 for name in strengths], axis=0)
    what = "c and phi are both" if len(strengths) > 1 else f"{strengths[0]} is"
    rows.leave_out(zeros, f"{what} 0, which is no result")
    for name, numbers in columns.items():
        if name != "c":
            rows.leave_out(numbers.where(below=True), f"{numbers.column} gives only a limit")
    if "c" in columns and not censored:
        reason = f'c is only a limit, such as "<5"; {CENSORED} keeps these tests'
        rows.leave_out(columns["c"].where(below=True), reason)


def _leave_out_impossible(c: Array, phi: Array, written_phi: Numbers, rows: _Rows) -> None:
    # A draw from a normal margin may fall below 0; an angle that someone typed may not.
    impossible, negative = abs(phi) >= 90, np.flatnonzero(phi < 0)
    written = written_phi.values[negative]
    impossible[negative] |= np.round(np.clip(written, -90, 90), 8) == written
    if (impossible & rows.keep).sum() > rows.keep.sum() / 2:
        raise InputError(
            f"Most values of {written_phi.column} are not between 0 and 90 degrees. "
            "Check --phi and --units."
        )
    rows.leave_out(impossible, "phi is not between 0 and 90 degrees")
    rows.leave_out(~np.isfinite(c), "c is too large to be a number")


def zero_notes(data: pd.DataFrame) -> list[Note]:
    """Advice, if some c are 0 or less and are not taken as censored."""
    if "c_censored" in data or "c_cut" in data:
        return []  # every result made from it says how many, and below what
    if len(data) > 1 and not data.c.any():
        return []  # a fit fixes c, and says so
    count = int((data.c <= 0).sum())
    cure = f"If the laboratory wrote 0 for a negative intercept, use {CUT} or {CENSORED}."
    return (
        [caution("zeros", f"c is 0 or less in {count} of {len(data)} tests.", cure)]
        if count
        else []
    )


def first_of_each_test(samples: Sequence[object], values: pd.DataFrame, notes: Notes) -> Array:
    """Which rows are not repeats of one sample's strengths."""
    names = strength_names(values.columns)
    rows = values[names].assign(sample=pd.Series(samples, values.index, object))
    first = ~rows.duplicated().to_numpy()
    if not first.all():
        notes.inform(
            "repeats",
            f"{len(rows)} rows are {first.sum()} tests: {' and '.join(names)} repeated for the "
            "specimens of one sample were counted once, at the first of them.",
        )
    if further := int(rows["sample"][first].duplicated().sum()):
        notes.add(
            "repeats",
            f"{further} of the tests share a sample with another, but differ in "
            f"{' or '.join(names)}.",
        )
    return first


def _further(name: str, numbers: Numbers, keep: Array, notes: Notes) -> Array:
    column, values = numbers.column, numbers.values[keep]
    if len({form.unit for form in numbers.forms} - {None}) > 1:
        raise InputError(f"The cells of {column} are in different units. Convert them to one.")
    found = unit_weights(values, column.name) if name == "gamma" else values
    how = "with no conversion" if np.array_equal(found, values) else "converted to kN/m3"
    notes.inform("read_from", f"{name} was read from {column}, {how}.")
    return found


def named_groups(by: object, groups: Array, lines: pd.Index, notes: Notes) -> Array:
    notes.inform("read_from", f"The groups were read from {by}.")
    if (blank := groups == "").any():
        notes.add(
            "blank_group", f'{by} is empty at {notes.where(lines[blank])}: that group is "(blank)".'
        )
    return np.where(blank, "(blank)", groups)


def _note_pooling(table: Table, notes: Notes) -> None:
    for column in table.columns:
        if STRATUM.search(fold(column.name)) and not column.heading.units:
            cells = [text_of(cell_at(row, column.index)) for _, row in table.head[table.start :]]
            strata = set(cells) - {""}
            if 1 < len(strata) <= len(cells) / 2:
                notes.add(
                    "pooled",
                    f"The tests are pooled whatever their {column}; --by keeps them apart.",
                )
                return


def _note_outliers(c: Array, phi: Array, lines: Array, notes: Notes) -> None:
    if len(c) > 4:
        largest = c.argmax()
        second = max(c[:largest].max(initial=0), c[largest + 1 :].max(initial=0))
        if c[largest] / 5 > second > 0:
            notes.add(
                "odd_row",
                f"Check {notes.where([lines[largest]])}: its c, {c[largest]:.4g} kPa, is more than "
                "five times any other.",
            )
    like_radians = (phi > 0) & (phi < 1.6)
    small = phi < 0
    if like_radians.any() and np.median(phi) > 15:
        small |= like_radians
    if small.any():
        notes.add("odd_row", f"Check {notes.where(lines[small])}: phi is below 1.6 degrees.")


def _note_repeats(c: Array, phi: Array, notes: Notes) -> None:
    repeats = int(((c[1:] == c[:-1]) & (phi[1:] == phi[:-1])).sum())
    if repeats >= len(c) / 4:
        notes.add(
            "repeats",
            f"{repeats} of {len(c)} rows repeat the c and phi above them, and each was counted as "
            "a test. If they are specimens of one test, keep one row of each.",
        )
