"""From a scanned table to its tests: which rows count, and what the user should know of them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from textwrap import shorten

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array
from pycopgeo._support.zeros import CENSORED, CUT
from pycopgeo.io.cells import Unit, cell_at, text_of
from pycopgeo.io.cells._words import STRATUM, fold
from pycopgeo.io.tables._layout import Table
from pycopgeo.io.tables._notes import Notes
from pycopgeo.io.tables._scan import Scan
from pycopgeo.io.tables._values import Numbers, converted, drop_placeholders, settle_thousands

_PER_VOLUME = re.compile(r"[pk]cf|\bpci\b|/\s*cc\b|\bcu\W*(?:c?m|ft|in)\b|(?:m|м|ft|in)\W*3")
_KN_PER_M3 = re.compile(r"(?:kn|кн)[\W_]*(?:per[\W_]*)?(?:[mм]\W*3|cu\W*m\b)")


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
    extra: Sequence[str],
    given: Mapping[str, Unit],
    *,
    censored: bool,
    with_stages: bool = False,
) -> pd.DataFrame:
    """A table's tests, indexed by their lines. `given` holds the user's units, by quantity.

    `with_stages` says that a row is a stage, so that c and phi are meant to repeat.
    """
    notes = scan.notes
    columns = [
        Numbers(column, scan.values[k], list(scan.form_places[k]), scan.lines, scan.forms[k])
        for k, column in enumerate(scan.columns)
    ]
    data = strengths_of(columns, extra, given, notes, censored=censored, scan=scan)
    if data.empty:
        reasons = shorten(" ".join(notes.left_out(most_runs=3)), 440)
        raise InputError(f"No row holds a test with both c and phi. {reasons}".strip())
    if scan.by:
        groups = np.array(scan.groups, dtype=object)[np.searchsorted(scan.lines, data.index)]
        data.insert(2 + len(extra), "group", named_groups(scan.by, groups, data.index, notes))
    else:
        _note_pooling(scan.table, notes)
    if not (scan.samples or with_stages):
        _note_repeats(data.c.to_numpy(), data.phi.to_numpy(), notes)
    return data


@quiet  # a placeholder such as 1e308 overflows on its way to being left out
def strengths_of(
    columns: Sequence[Numbers],
    extra: Sequence[str],
    given: Mapping[str, Unit],
    notes: Notes,
    *,
    censored: bool,
    scan: Scan | None = None,
) -> pd.DataFrame:
    """The numbers of c, phi and `extra` as tests in kPa and degrees, indexed by their lines.

    A free-form table has a `scan`, with what it found around the numbers.
    """
    written_c, written_phi, *written_extra = columns
    rows, stray_units = _Rows(written_c.lines, notes), scan.stray_units if scan else {}
    separator = scan.table.sheet.separator if scan else ""
    settle_thousands(written_c, written_phi, written_extra, separator, notes)
    _leave_out_non_results(columns, rows, censored=censored)
    if scan:
        pairs = np.array([written_c.values, written_phi.values]).T
        scan.summaries.find(rows.lines, pairs, rows.keep, notes)

    c = converted(written_c, "c", given.get("c"), stray_units, rows.keep, notes)
    phi = converted(written_phi, "phi", given.get("phi"), stray_units, rows.keep, notes)
    _leave_out_impossible(c, phi, written_phi, rows)
    if scan and scan.samples:
        rows.keep[rows.keep] = first_of_each_test(
            [sample for sample, kept in zip(scan.samples, rows.keep, strict=True) if kept],
            c[rows.keep],
            phi[rows.keep],
            notes,
        )
    keep = rows.keep
    data = pd.DataFrame({"c": c[keep], "phi": phi[keep]}, index=rows.lines[keep])
    for name, numbers in zip(extra, written_extra, strict=True):
        data[name] = _as_written(name, numbers, notes)[keep]
    if censored:
        data["c_censored"] = (written_c.where(below=True) | (c <= 0))[keep]
    return data


def note_doubtful_values(data: pd.DataFrame, notes: Notes) -> None:
    """Zeros and outliers among the tests that are finally taken."""
    notes.said += zero_notes(data)
    _note_outliers(data.c.to_numpy(), data.phi.to_numpy(), data.index.to_numpy(), notes)


def _leave_out_non_results(columns: Sequence[Numbers], rows: _Rows, *, censored: bool) -> None:
    """Placeholders, pairs of zeros, and limits."""
    c, phi, *extra = columns
    for numbers in columns:
        drop_placeholders(numbers, rows.keep, rows.notes)
    rows.leave_out((c.values == 0) & (phi.values == 0), "c and phi are both 0, which is no result")
    for numbers in (phi, *extra):
        rows.leave_out(numbers.where(below=True), f"{numbers.column} gives only a limit")
    if not censored:
        reason = f'c is only a limit, such as "<5"; {CENSORED} keeps these tests'
        rows.leave_out(c.where(below=True), reason)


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


def first_of_each_test(samples: Sequence[object], c: Array, phi: Array, notes: Notes) -> Array:
    """Which rows are not repeats of one sample's c and phi."""
    rows = pd.DataFrame({"sample": samples, "c": c, "phi": phi})
    first = ~rows.duplicated().to_numpy()
    if not first.all():
        notes.inform(
            "repeats",
            f"{len(rows)} rows are {first.sum()} tests: c and phi repeated for the specimens of "
            "one sample were counted once, at the first of them.",
        )
    if further := int(rows["sample"][first].duplicated().sum()):
        notes.add(
            "repeats",
            f"{further} of the tests share a sample with another, but differ in c or phi.",
        )
    return first


def _as_written(name: str, numbers: Numbers, notes: Notes) -> Array:
    column = numbers.column
    title = fold(column.name)
    if name == "gamma" and _PER_VOLUME.search(title) and not _KN_PER_M3.search(title):
        raise InputError(f"gamma is a unit weight in kN/m3, and {column} is not. Convert it.")
    if len({form.unit for form in numbers.forms} - {None}) > 1:
        raise InputError(f"The cells of {column} are in different units. Convert them to one.")
    notes.inform("read_from", f"{name} was read from {column}, with no conversion.")
    return numbers.values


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
