"""Which column of c belongs with which column of phi."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import groupby
from statistics import median

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.variables import SMALL_ANGLE
from pycopgeo.io.cells import DEGREES, TAN, abridged, cell_at, number, take_units, text_of
from pycopgeo.io.cells._words import (
    COHESION,
    FILLER,
    FRICTION,
    IDENTIFIER,
    INDEX_TESTS,
    MARKED_KINDS,
    UNIT_WEIGHT,
    fold,
    fold_heading,
)
from pycopgeo.io.tables._layout import Column, Table
from pycopgeo.io.tables._notes import strength_note

_UNDRAINED_STRENGTH = re.compile(r"c[ _]?u(?![a-z])")
_INDEX_SYMBOL = re.compile(r"c[ _']*[ureps]'?(?: ?[(\[]?-[)\]]?)?")
_KOPPEJAN = re.compile(r"C[ _'′’]*p['′’]?(?: ?[(\[]-[)\]])?")
_SYMBOL = {
    "c": re.compile(rf"{COHESION.pattern}|^[cс]"),
    "phi": re.compile(rf"{FRICTION.pattern}|^(?:phi|fi|φ|ф)"),
}
# In degrees. The ratio of a cone's sleeve friction to its tip resistance, in percent, is lower.
_LEAST_UNNAMED_ANGLE = 12
# In degrees. The envelope that goes with cu is level, or nearly so in a soil that is not saturated.
_STEEPEST_UNDRAINED = 20


def numbered(columns: Sequence[Column]) -> str:
    return abridged(
        f"{column} (column {column.index + 1})" if column.parts else column for column in columns
    )


def headed_as(table: Table, quantity: str) -> list[Column]:
    """The columns whose heading says "c" or "phi", whether or not they hold numbers."""
    columns = [column for column in table.columns if column.heading.quantity == quantity]
    names = (fold_heading(column.name) for column in table.columns)
    if quantity == "phi" or not any(map(INDEX_TESTS.search, names)):
        return columns
    # Beside Cc or D60, a bare Cu is the uniformity and Cr an index, unless each has its own phi.
    # So is Koppejan's C'p beside his C's.
    phis = headed_as(table, "phi")
    return [
        column
        for column in columns
        if not _INDEX_SYMBOL.fullmatch(fold(column.name))
        or any(phi.heading.kinds == column.heading.kinds for phi in phis)
    ]


def plausible(table: Table, quantity: str) -> list[Column]:
    """The columns that could hold "c" or "phi", for all that their headings and numbers show."""

    def could_be(column: Column) -> bool:
        meaning = column.heading
        if meaning.quantity:
            return column in headed
        if (
            meaning.other
            or _INDEX_SYMBOL.fullmatch(fold(column.name))
            or IDENTIFIER.search(fold_heading(column.name))
        ):
            return False
        if UNIT_WEIGHT.search(fold_heading(column.name)) or any(
            unit.of != quantity for unit in meaning.units
        ):
            return False
        return quantity == "c" or 0 < _typical(table, column) < 90

    headed = headed_as(table, quantity)
    columns = [column for column in table.columns if column.filled and could_be(column)]
    return sorted(columns, key=lambda column: not column.heading.units)


def lookalikes(table: Table, taken: Sequence[Column]) -> list[Column]:
    """Other columns of c and phi. An unknown mark shows by standing on both, as in cf and φf."""
    others = [column for column in table.columns if column.filled and column not in taken]
    marks: dict[str, dict[Column, str]] = {"c": {}, "phi": {}}
    for column in others:
        text = take_units(fold_heading(column.name))[1]
        for quantity, symbol in _SYMBOL.items():
            if symbol.search(text):
                words = re.findall(r"[^\W\d]+|\d+", symbol.sub(" ", text))
                marks[quantity][column] = "".join(w for w in words if not FILLER.fullmatch(w))
    shared = set(marks["c"].values()) & set(marks["phi"].values())
    paired = [column for own in marks.values() for column in own if own[column] in shared]
    headed = headed_as(table, "c") + headed_as(table, "phi")
    return [column for column in others if column in headed + paired]


def _typical(table: Table, column: Column) -> float:
    """The median of the first numbers of a filled column, as they are written."""
    entries = (number(cell_at(cells, column.index)) for _, cells in table.head[table.start :])
    return median(entry[0] for entry in entries if entry)


def partners(table: Table, named: Column, candidates: list[Column]) -> list[Column]:
    """The candidates that go with the column that the user named: by heading, then by place."""
    candidates = _preferring(candidates, lambda column: _same_strength(column, named))
    candidates = _preferring(candidates, lambda column: _marks(column) == _marks(named))
    beside = _beside(table, named)
    return _preferring(candidates, lambda column: column in beside)


def _marks(column: Column) -> set[str]:
    """What sets a heading apart from others of its quantity: kinds, other words and numbers."""
    numbers = re.findall(r"\d+", take_units(fold(column.name))[1])
    return {*column.heading.kinds, *column.heading.unknown, *numbers}


def _beside(table: Table, column: Column) -> list[Column]:
    """The other half of a column's pair, where c and phi take turns across the table."""
    headed = [each for each in table.columns if each.heading.quantity]
    turns = [list(turn) for _, turn in groupby(headed, lambda each: each.heading.quantity)]
    if len(turns) % 2 == 0:
        for first, second in zip(turns[::2], turns[1::2], strict=True):
            if column in first + second:
                return second if column in first else first
    return []


def _preferring(columns: list[Column], test: Callable[[Column], bool]) -> list[Column]:
    """Those that pass the test; all of them if none does."""
    return [column for column in columns if test(column)] or columns


def _same_strength(first: Column, second: Column) -> bool:
    differences = first.heading.kinds ^ second.heading.kinds
    return differences.isdisjoint(MARKED_KINDS)


def only_pair(cs: list[Column], phis: list[Column]) -> tuple[Column, Column]:
    """One c and one phi, once the columns that are no real rivals are set aside."""
    if len(phis) == 2:
        first, second = phis
        if _same_strength(first, second) and first.heading.unknown == second.heading.unknown:
            # An angle and its tangent are one measurement.
            phis = _preferring(phis, lambda column: TAN not in column.heading.units)
    if len(phis) == 1 and "undrained" not in phis[0].heading.kinds:
        # An undrained strength cu has no friction angle to go with it.
        cs = _preferring(cs, lambda column: "undrained" not in column.heading.kinds)
    if len(cs) > 1 or len(phis) > 1:
        kinds = sorted({kind for column in cs + phis for kind in column.heading.kinds})
        which = f" ({listing(kinds)} strengths)" if len(kinds) > 1 or "residual" in kinds else ""
        rivals = sorted(cs + phis, key=lambda column: column.index)
        raise InputError(
            f"It holds more than one c or phi{which}: {numbered(rivals)}. "
            "Choose with --c and --phi, by name or by number."
        )
    if cs[0] is phis[0]:
        raise InputError(f"{cs[0]} cannot be both c and phi. Check --c and --phi.")
    return cs[0], phis[0]


def check_pair(table: Table, c: Column, phi: Column, named: Sequence[Column]) -> list[Note]:
    """Notes on which strength the pair is. A doubt is an error, unless the user `named` both."""
    kinds = c.heading.kinds | phi.heading.kinds
    differ = c.heading.kinds ^ phi.heading.kinds
    doubt = ""
    if "residual" in differ or ("undrained" in differ and "effective" in kinds):
        doubt = f"{c} and {phi} are not of the same strength ({listing(sorted(kinds))})."
    if len(named) < 2:
        doubt = _stand_in(table, c, phi, named) or doubt
        if not doubt and c not in named and _is_cu_with_drained_angle(table, c, phi):
            doubt = f"{c} is an undrained strength, and {phi} is too large to go with one."
        if c not in named and _KOPPEJAN.fullmatch(c.name) and "peak" not in phi.heading.kinds:
            doubt = f"{c} has no unit, and may be Koppejan's compression constant, not a cohesion."
        if phi not in named and is_like_a_ratio(table, phi):
            doubt = f"{phi} is too small for an angle in degrees, and may be a friction ratio."
        if doubt:
            raise InputError(f"{doubt} If these are meant, name both with --c and --phi.")
    if doubt:
        return [caution("mixed_strengths", doubt)]
    if "effective" in kinds:  # such as those of a consolidated undrained test
        kinds -= {"undrained"}
    return [strength_note(kind) for kind in MARKED_KINDS if kind in kinds]


def is_like_a_ratio(table: Table, phi: Column) -> bool:
    """Friction with no unit of angle, beside words that are not known or a mark of no unit."""
    unexplained = phi.heading.unknown or re.search(r"[(\[]-[)\]]", phi.name)
    unmarked = not (phi.heading.units or "undrained" in phi.heading.kinds)
    return bool(
        unexplained and unmarked and SMALL_ANGLE < _typical(table, phi) < _LEAST_UNNAMED_ANGLE
    )


def is_matrix(table: Table, c: Column, phi: Column) -> bool:
    """Whether the rows are named as the columns are, as are those of correlations."""
    rows = [cells for _, cells in table.head[table.start :]]
    labels = {fold(text_of(cell)) for cells in rows for cell in cells[: min(c.index, phi.index)]}
    if all(column.parts and fold(column.parts[-1]) in labels for column in (c, phi)):
        return True
    filled = [column.index for column in table.columns if column.filled]
    diagonal = [number(cell_at(cells, i)) for cells, i in zip(rows, filled, strict=False)]
    return len(diagonal) == len(filled) > 1 and all(each and each[0] == 1 for each in diagonal)


def _stand_in(table: Table, c: Column, phi: Column, named: Sequence[Column]) -> str:
    """A doubt, if either column was taken only because a likelier one is empty."""
    empty = [each for each in table.columns if each.heading.quantity and not each.filled]
    peak = [column for column in empty if not _same_strength(column, c)]
    if peak and "residual" in c.heading.kinds & phi.heading.kinds:
        return f"{abridged(peak)} hold no numbers, which leaves residual strengths."
    for taken, partner in ((c, phi), (phi, c)):
        if taken in named:
            continue
        for rival in empty:
            if rival.heading.quantity != taken.heading.quantity:
                continue
            if _distance(table, rival, partner) < _distance(table, taken, partner):
                return (
                    f"{numbered([rival])} is empty, which leaves {numbered([taken])} to go with "
                    f"{partner}."
                )
    return ""


def _distance(table: Table, column: Column, partner: Column) -> tuple[bool, int, bool]:
    """The smaller, the better the two go together."""
    differences = _marks(column) ^ _marks(partner)
    apart = column not in _beside(table, partner)
    return not _same_strength(column, partner), len(differences), apart


def _is_cu_with_drained_angle(table: Table, c: Column, phi: Column) -> bool:
    c_alone_is_undrained = "undrained" in c.heading.kinds - phi.heading.kinds
    if not (c_alone_is_undrained and _UNDRAINED_STRENGTH.match(fold(c.name))):
        return False
    return set(phi.heading.units) <= {DEGREES} and _typical(table, phi) > _STEEPEST_UNDRAINED
