"""From the numbers as written to kPa and degrees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import LARGE_TANGENT, SMALL_ANGLE
from pycopgeo.io.cells import DEGREES, KPA, TAN, Form, Unit
from pycopgeo.io.tables._layout import Column
from pycopgeo.io.tables._notes import Notes

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
_USUAL_KPA = (1.0, 5000.0)
# Several times the cohesion of the strongest intact rock.
_IMPOSSIBLE_KPA = 500_000


class Numbers:
    """One column of a table. `values` are as written, once the thousands are settled.

    `forms` has one for each cell; or else `places` says which of them each cell has.
    """

    def __init__(
        self,
        column: Column,
        values: ArrayLike,
        forms: Sequence[Form],
        lines: ArrayLike,
        places: ArrayLike | None = None,
    ) -> None:
        self.column, self.values, self.lines = column, np.array(values, float), np.asarray(lines)
        if places is None:
            distinct = {form: place for place, form in enumerate(dict.fromkeys(forms))}
            forms, places = list(distinct), [distinct[form] for form in forms]
        self._form_of_cell = np.asarray(places, np.int16)
        present = np.flatnonzero(np.bincount(self._form_of_cell))
        self._places = {forms[place]: place for place in present.tolist()}
        # The few distinct forms.
        self.forms: list[Form] = list(self._places)

    def where(self, **traits: object) -> Array:
        """The cells whose form has those traits."""
        cells = np.zeros(len(self.values), dtype=bool)
        for form, place in self._places.items():
            if all(getattr(form, trait) == value for trait, value in traits.items()):
                cells |= self._form_of_cell == place
        return cells

    def sure_marks(self) -> set[str]:
        """The marks that are surely decimal ones."""
        return {form.mark for form in self.forms if form.mark and not form.doubtful}


def settle_thousands(
    columns: Sequence[Numbers], separator: str, notes: Notes, phi: Numbers | None = None
) -> None:
    """Decide whether 1,234 is about one or about a thousand, and correct the values."""
    # No friction angle runs to thousands, so all its marks are decimal ones.
    decimal_marks = {form.mark for form in phi.forms if form.mark} if phi else set()
    for numbers in columns:
        decimal_marks |= numbers.sure_marks()
    for numbers in columns:
        for mark in {form.mark for form in numbers.forms if form.doubtful}:
            cells = numbers.where(mark=mark, doubtful=True)
            thousands = _sets_off_thousands(mark, numbers, decimal_marks, separator)
            if thousands is None:
                written = f"{numbers.values[cells][0]:.3f}".replace(".", mark)
                raise InputError(
                    f'In {numbers.column}, "{written}" at {notes.where(numbers.lines[cells][:1])} '
                    "may have a decimal mark or a thousands separator. Save the numbers without "
                    "thousands separators, and with other than three decimals."
                )
            if thousands:
                numbers.values[cells] = np.round(numbers.values[cells] * 1000)
                notes.add(
                    "thousands", f'In {numbers.column}, "{mark}" was read as a thousands separator.'
                )


def _sets_off_thousands(
    mark: str, numbers: Numbers, decimal_marks_of_table: set[str], separator: str
) -> bool | None:
    """None if the table does not show."""
    own = numbers.sure_marks()
    if mark not in own and any(form.thousands == mark for form in numbers.forms):
        return True  # as in 1,234,567 or 1,234.5
    decimal_marks = own or decimal_marks_of_table
    if decimal_marks == {mark}:
        return False
    if not decimal_marks and mark == "." and separator != ";":
        return False  # semicolons would hint at a country of decimal commas
    # Only beside smaller whole numbers is the other mark surely one of thousands.
    if not own and len(decimal_marks) == 1 and numbers.where(mark="").any():
        return True
    return None


def drop_placeholders(numbers: Numbers, keep: Array, notes: Notes, *, signed: bool = False) -> None:
    """Take codes for "not measured" out of `keep`. A slightly negative intercept is a result.

    So is any negative value of a quantity that is `signed`, but for the like of -999.
    """
    values = numbers.values
    if values.size and values.min() >= 0 and values.max() < min(_NINES):
        return
    nines = np.isin(abs(values), _NINES)
    largest = values[keep & ~nines].max(initial=0)
    codes = nines & (values < 0)
    if largest > 0:
        codes |= (nines & (values > 3 * largest)) | (values >= 1e30)
    if not signed:
        codes |= np.isin(values, (-9, -9.99)) | ((values < -2 * largest) & (largest > 0))
    for value in np.unique(values[codes & keep])[:5]:
        cells = keep & (values == value)
        notes.leave_out(numbers.lines[cells], f"{value:g} in {numbers.column} is a placeholder")
        keep &= ~cells
    notes.leave_out(numbers.lines[codes & keep], f"{numbers.column} holds a placeholder")
    keep &= ~codes


def converted(
    numbers: Numbers,
    name: str,
    given: Unit | None,
    stray: Mapping[Unit, int],
    keep: Array,
    notes: Notes,
) -> Array:
    """The column of phi in degrees, or any other in kPa, with a note of the unit taken."""
    quantity = "phi" if name == "phi" else "c"
    column, standard = numbers.column, KPA if quantity == "c" else DEGREES
    in_cells = [unit for unit in dict.fromkeys(form.unit for form in numbers.forms) if unit]
    if wrong := [u.name for u in (*in_cells, *column.heading.units) if u.of != quantity]:
        raise InputError(f"{column} is in {wrong[0]}, so it is not {name}. Check --{quantity}.")
    bare = numbers.where(unit=None) & keep
    unit = _stated(column, given, in_cells, needed=bool(bare.any()))
    if bare.any() and not given:
        if unit is None:
            _check_no_other(column, standard, in_cells, stray, notes)
        _check_size(column, quantity, unit, numbers.values[bare])
    result = (unit or standard).convert(numbers.values)
    for cell_unit in in_cells:
        cells = numbers.where(unit=cell_unit)
        result[cells] = _settled(cell_unit, given).convert(numbers.values[cells])
    if quantity == "c" and not given:
        _check_possible(column, result[keep])

    taken = [_settled(cell_unit, given) for cell_unit in in_cells]
    if bare.any():
        taken = list(dict.fromkeys([unit or standard, *taken]))
    how = _how_read(taken or [standard], standard, assumed=not (unit or in_cells))
    notes.inform("read_from", f"{name} was read from {column}, {how}.")
    if not given:
        _note_rivals(taken, column, notes)
    return result


def _settled(written: Unit, given: Unit | None) -> Unit:
    """The user may say which of its meanings a spelling has."""
    return given if given and given in written.rivals else written


def _note_rivals(taken: Sequence[Unit], column: Column, notes: Notes) -> None:
    for unit in taken:
        for rival in unit.rivals:
            notes.add(
                "unit",
                f"The unit of {column} was taken as {unit.name}. Some write the same for "
                f"{rival.name}; if that is meant, give {rival.options}.",
            )


def _how_read(taken: Sequence[Unit], standard: Unit, *, assumed: bool) -> str:
    preposition = "as" if TAN in taken else "in"
    how = f"{preposition} {listing(unit.name for unit in taken)}"
    if assumed:
        return f"{how} (assumed, as no unit is stated)"
    if any(unit != standard for unit in taken):
        return f"{how}, converted to {standard.name}"
    return how


def _stated(
    column: Column, given: Unit | None, in_cells: Sequence[Unit], *, needed: bool
) -> Unit | None:
    """The unit of the cells that carry none, by the option or the heading."""
    meaning = column.heading
    stated = [] if meaning.strange_unit else list(meaning.units)
    if given:
        others = stated or ([] if needed else in_cells)
        if others and not any(other.may_mean(given) for other in others):
            raise InputError(
                f"--units says {given.name}, but {column} is in {others[0].name}. "
                "Leave that unit out of --units, or correct the file."
            )
        return given
    unexplained = meaning.quantity == "c" and meaning.unknown and not stated
    if needed and (meaning.strange_unit or unexplained or len(stated) > 1):
        raise InputError(
            f"The unit of {column} is not clear from its heading. Give it with --units, "
            "as in --units kPa,degrees."
        )
    return stated[0] if stated else None


def _check_no_other(
    column: Column,
    standard: Unit,
    in_cells: Sequence[Unit],
    stray: Mapping[Unit, int],
    notes: Notes,
) -> None:
    """Refuse to assume the standard unit, if another stands anywhere in the table."""
    places = {unit: notes.where([line]) for unit, line in stray.items()}
    for unit, place in (places | dict.fromkeys(in_cells, "some of its cells")).items():
        if unit.of == standard.of and unit != standard:
            raise InputError(
                f"{column} has no unit in its heading, and {unit.name} stands in {place}. Say "
                f"which holds: {unit.options} or {standard.options}."
            )


def _check_possible(column: Column, kpa: Array) -> None:
    """This catches milli read as mega, and values in Pa or kPa under a heading of MPa or GPa."""
    if kpa.max(initial=0) <= _IMPOSSIBLE_KPA:
        return
    if (middle := float(np.median(kpa))) > _IMPOSSIBLE_KPA:
        raise InputError(
            f"In its stated unit, {column} is near {middle / 1000:.3g} MPa, which no rock reaches. "
            "Correct the unit (a leading m is read as mega), or confirm it with --units."
        )


def _check_size(column: Column, quantity: str, unit: Unit | None, values: Array) -> None:
    largest = float(values.max())
    if quantity == "c":
        all_usual = _USUAL_KPA[0] <= largest <= _USUAL_KPA[1]
    else:
        all_usual = unit != TAN and values.min() >= SMALL_ANGLE
    if all_usual:
        return  # which spares a long file its median
    middle = float(np.median(values))
    if quantity == "c":
        if unit is None and (0 < largest < _USUAL_KPA[0] or middle > _USUAL_KPA[1]):
            raise InputError(
                f"{column} states no unit, and values near {middle:.3g} are unusual for kPa. "
                "Give the unit with --units, such as --units MPa, --units Pa or --units kPa."
            )
    elif unit in (None, DEGREES) and largest > 0 and np.median(values[values > 0]) < SMALL_ANGLE:
        raise InputError(
            f"The values of {column}, near {middle:.3g}, could be radians or tan phi. Say which "
            "with --units radians or --units tan (or --units degrees, if they are)."
        )
    elif unit == TAN and middle > LARGE_TANGENT:
        raise InputError(
            f"{column} is headed as tan phi, but values near {middle:.3g} look like degrees. "
            "Correct the heading, or confirm it with --units tan."
        )
