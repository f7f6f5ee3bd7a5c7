"""Choosing the table and its columns, or saying why that is for the user to do."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import combinations
from typing import NamedTuple

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, routine
from pycopgeo.io.cells import Spellings, abridged, count_numbers, quoted, spellings
from pycopgeo.io.cells._words import (
    IDENTIFIER,
    MARKED_KINDS,
    NOT_BULK,
    UNIT_WEIGHT,
    fold,
    fold_heading,
)
from pycopgeo.io.formats import Sheet
from pycopgeo.io.tables._layout import Column, Table, find_table
from pycopgeo.io.tables._notes import NO_COHESION, strength_note
from pycopgeo.io.tables._pairs import (
    check_pair,
    headed_as,
    is_like_a_ratio,
    is_matrix,
    lookalikes,
    numbered,
    only_pair,
    partners,
    plausible,
)

_PLACE = re.compile(f"{IDENTIFIER.pattern}|depth|^test$")
_FORMULAS = (
    " If the cells hold formulas, their values were not saved: open the workbook in a "
    "spreadsheet program and save it."
)


class NotFound(InputError):
    """The sheet holds no table of c and phi, so another sheet may."""


class NoSuchColumn(NotFound):
    name: str


@dataclass(frozen=True)
class Choice:
    """There is no `c` where the tests have a friction angle alone."""

    table: Table
    c: Column | None
    phi: Column
    notes: Sequence[Note]
    # Notes on the other columns and sheets that could have been chosen.
    unused: Sequence[Note] = ()


def choose(
    sheets: Sequence[Sheet], sheet: str | int | None, c: str | None, phi: str | None
) -> Choice:
    """The one table that holds the tests, in the sheet asked for or else in any of them."""
    if sheet is not None:
        sheets = [sheet_named(sheets, str(sheet))]
    attempts = [_attempt(each, c, phi) for each in sheets]
    found = [attempt for attempt in attempts if not isinstance(attempt.outcome, NotFound)]
    hidden = [attempt for attempt in found if attempt.sheet.hidden]
    if visible := [attempt for attempt in found if not attempt.sheet.hidden]:
        found = visible
    if len(found) > 1:
        names = abridged(quoted(attempt.sheet.name) for attempt in found)
        raise InputError(
            f"It holds c and phi in {names}, which are not pooled unasked. Choose one with "
            "--sheet, or name its columns with --c and --phi."
        )
    if not found and len(attempts) > 1:
        nearest, reason = max(attempts, key=lambda attempt: _promise(attempt.sheet))
        raise NotFound(
            f"No sheet holds the tests (--sheet chooses one of the {len(attempts)}). "
            f"In {quoted(nearest.name)}: {reason}"
        )
    (only,) = found or attempts
    if isinstance(only.outcome, InputError):
        raise only.outcome
    if visible and hidden:
        names = abridged(quoted(attempt.sheet.name) for attempt in hidden)
        note = routine("not_used", f"Not used: the hidden {names}; --sheet chooses another sheet.")
        return replace(only.outcome, unused=[*only.outcome.unused, note])
    return only.outcome


def friction_alone(sheets: Sequence[Sheet], phi: str | None, *, insist: bool) -> Choice | None:
    """The one column of phi, if the other numbers only place the tests, or if the user insists."""
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    found = []
    for table in filter(None, (find_table(sheet, [phi] if phi else []) for sheet in visible)):
        with suppress(NotFound):
            found += [(table, column) for column in _candidates(table, "phi", phi)]
    if insist and len(found) > 1:
        columns = numbered([column for _, column in found])
        raise InputError(f"It holds more than one phi: {columns}. Choose with --phi or --sheet.")
    if len(found) != 1:
        return None
    ((table, column),) = found
    others = [
        each
        for each in table.columns
        if each != column and each not in bulk_weights(table.columns)
        if each.heading.quantity
        or each.heading.units
        or (each.filled and not _PLACE.search(fold_heading(each.name)))
    ]
    insist |= not (
        others
        or table.sheet.place == "sheet"
        or phi
        or column.heading.unknown
        or is_like_a_ratio(table, column)
    )
    if not insist:
        return None
    kinds = [strength_note(kind) for kind in MARKED_KINDS if kind in column.heading.kinds]
    return Choice(table, None, column, [NO_COHESION, *kinds], _unused(table, [column]))


def _promise(sheet: Sheet) -> tuple[bool, int]:
    """How near a sheet comes to a table of tests: by its headings, then by its numbers."""
    table = find_table(sheet, ())
    if table is None:
        return False, -1
    headed = any(column.heading.quantity for column in table.columns)
    return headed, sum(count_numbers(cells) for _, cells in table.head)


class _Attempt(NamedTuple):
    sheet: Sheet
    outcome: Choice | InputError


def _attempt(sheet: Sheet, c: str | None, phi: str | None) -> _Attempt:
    try:
        return _Attempt(sheet, _choose_in(sheet, c, phi))
    except InputError as error:
        return _Attempt(sheet, error)


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet:
    if not sheets[0].name:
        raise InputError("It is a single table, without sheets. Leave out --sheet.")
    for key in (str, fold):
        for sheet in sheets:
            if key(sheet.name) == key(name):
                return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise InputError(
        f"It has no sheet {quoted(name)}. Give --sheet a name or a number from 1; it has "
        f"{abridged(quoted(sheet.name) for sheet in sheets)}."
    )


def column_named(table: Table, name: str, flag: str) -> Column:
    """The column with that heading, matched ever more loosely, or with that number from 1."""
    for matches in _ever_looser_matches(table.columns, name):
        if len(matches) > 1:
            raise InputError(
                f"{quoted(name)} could be {numbered(matches)}. Give {flag} the column's number."
            )
        if matches:
            return matches[0]
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    error = NoSuchColumn(
        f"There is no column {quoted(name)} for {flag}. {_inventory(table, name, flag)}"
    )
    error.name = name
    raise error


def _ever_looser_matches(columns: Sequence[Column], name: str) -> Iterator[list[Column]]:
    wanted = spellings(name)

    def matching(test: Callable[[Spellings], bool]) -> list[Column]:
        return [column for column in columns if any(map(test, _names_of(column)))]

    yield matching(lambda found: found.exact == wanted.exact)
    yield matching(lambda found: found.folded == wanted.folded)
    yield matching(lambda found: found.without_unit == wanted.folded)
    if name == "gamma":
        yield bulk_weights(columns)[:1]


def bulk_weights(columns: Sequence[Column]) -> list[Column]:
    """The columns of unit weight or bulk density. Saturated ones come last."""
    names = {column: fold_heading(column.name) for column in columns if column.filled}
    found = [
        column
        for column, name in names.items()
        if UNIT_WEIGHT.search(name) and not NOT_BULK.search(name)
    ]
    return sorted(found, key=lambda column: "sat" in names[column])


def _names_of(column: Column) -> Iterator[Spellings]:
    """A heading of several rows answers to any run of them."""
    for start, stop in combinations(range(len(column.parts) + 1), 2):
        yield spellings(" ".join(column.parts[start:stop]))


def _inventory(table: Table, name: str, flag: str) -> str:
    """The columns that may have been meant by `name`, the likeliest first."""
    if not any(column.parts for column in table.columns):
        return "The columns have no header."
    quantity = flag.removeprefix("--")
    columns = [column for column in table.columns if column.parts]
    if quantity in ("c", "phi"):
        columns = plausible(table, quantity)
    elif flag == "extra":
        columns = [column for column in columns if column.filled]
    else:
        columns = [column for column in columns if not column.heading.quantity]

    def unlikeness(column: Column) -> tuple[bool, float]:
        likeness = SequenceMatcher(None, fold(name)[:60], fold(column.name)[:60]).ratio()
        return column.heading.quantity != quantity, -likeness if likeness > 0.5 else 0

    if not columns:
        return "No other column looks like it."
    return f"It may be among {numbered(sorted(columns, key=unlikeness))}."


def _choose_in(sheet: Sheet, c: str | None, phi: str | None) -> Choice:
    table = find_table(sheet, [name for name in (c, phi) if name is not None])
    if table is None:
        raise NotFound("No table with columns of c and phi was found.")
    cs, phis = _candidates(table, "c", c), _candidates(table, "phi", phi)
    if c is None and phi is not None:
        cs = partners(table, phis[0], cs)
    if phi is None and c is not None:
        phis = partners(table, cs[0], phis)
    if is_matrix(table, cs[0], phis[0]):
        raise NotFound(
            "It is a matrix of correlations or covariances, and holds no tests. Give the tests "
            "themselves, or state the matrix under [strengths] in a case file."
        )
    pair = only_pair(cs, phis)
    named = [column for column, name in zip(pair, (c, phi), strict=True) if name is not None]
    notes = check_pair(table, *pair, named)
    return Choice(table, *pair, notes, _unused(table, pair))


def _unused(table: Table, taken: Sequence[Column]) -> list[Note]:
    if not (others := lookalikes(table, taken)):
        return []
    names = [column.name for column in table.columns]
    repeated = any(names.count(column.name) > 1 for column in others)
    shown = numbered(others) if repeated else abridged(others)
    return [routine("not_used", f"Not used: {shown}; --c and --phi choose other columns.")]


def _candidates(table: Table, quantity: str, name: str | None) -> list[Column]:
    if name is not None:
        column = column_named(table, name, f"--{quantity}")
        if column.heading.quantity not in ("", quantity):
            raise InputError(
                f"--{quantity} names {column}, whose heading says that it is "
                f"{column.heading.quantity}. Swap --c and --phi, or correct the heading."
            )
        columns = [column]
    else:
        columns = headed_as(table, quantity)
    alone = " For friction alone, give --c none." * bool(
        quantity == "c" and headed_as(table, "phi")
    )
    if not columns:
        what = "cohesion" if quantity == "c" else "friction angle"
        raise NotFound(
            f"No column is headed as the {what}. {_inventory(table, '', f'--{quantity}')} "
            f"Give --c and --phi their names, or their numbers from 1.{alone}"
        )
    if filled := [column for column in columns if column.filled]:
        return filled
    hint = _FORMULAS * (table.sheet.place == "row") + alone
    raise NotFound(f"There are no tests: no number stands under {abridged(columns, 130)}.{hint}")
