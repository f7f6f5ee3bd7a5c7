"""Finding the headings of a table, wherever they stand and however many rows they take."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import (
    Cell,
    Heading,
    cell_at,
    heading,
    is_missing,
    number,
    quoted,
    telling_columns,
    text_of,
)
from pycopgeo.io.formats import HEAD_ROWS, Row, Sheet


@dataclass(frozen=True)
class Column:
    """`parts` are the cells of its heading from the top down; `filled`, that it holds a number."""

    index: int
    parts: tuple[str, ...]
    heading: Heading
    filled: bool

    @property
    def name(self) -> str:
        return " ".join(self.parts)

    def __str__(self) -> str:
        return quoted(self.name) if self.parts else f"column {self.index + 1}"


@dataclass(frozen=True)
class Table:
    """The tests begin at row `start` of the sheet, counted from 0; `head` is its first rows."""

    sheet: Sheet
    head: Sequence[Row]
    columns: Sequence[Column]
    header: Sequence[Row]
    start: int

    def body(self) -> Iterator[Row]:
        return islice(self.sheet.rows(), self.start, None)


def check_widths(table: Table) -> None:
    """A decimal comma in a file of commas would push every stress into the next column."""
    for line, cells in table.body() if table.sheet.separator else ():
        if any(map(text_of, cells[len(table.columns) :])):
            raise InputError(
                f"Line {line} has {len(cells)} cells under {len(table.columns)} headings. Look for "
                "a decimal comma or a separator inside a cell, and put that cell in quotes."
            )


def find_table(sheet: Sheet, names: Sequence[str]) -> Table | None:
    """The likeliest table of the sheet. `names` are the columns that the user asked for."""
    head = list(islice(sheet.rows(), HEAD_ROWS))
    return (
        _under_headings(sheet, head, names, least=2)
        or _transposed(sheet, head, names)
        or _under_headings(sheet, head, names, least=1)
        or _unnamed(sheet, head)
    )


def table_headed(sheet: Sheet, wanted: Callable[[list[str]], Sequence[str]]) -> Table | None:
    """The table under the first row among whose texts `wanted` finds some, and numbers follow."""
    head = list(islice(sheet.rows(), HEAD_ROWS))
    empty = None
    for position, (_, cells) in enumerate(head):
        texts = [cell if isinstance(cell, str) and not number(cell) else "" for cell in cells]
        if names := wanted([text for text in texts if 0 < len(text) < 80]):
            places = [index for index, text in enumerate(texts) if text in names]
            table = _table(sheet, head, position, places)
            below = (cells for _, cells in head[table.start :] if any(map(text_of, cells)))
            if any(
                _has_number(cells, places) for cells in islice(below, 1 if len(places) < 2 else 3)
            ):
                return table
            empty = table
    return empty


def _under_headings(
    sheet: Sheet, head: Sequence[Row], names: Sequence[str], least: int
) -> Table | None:
    """The first table whose header names at least `least` of c, phi and `names`."""
    telling = [telling_columns(cells, names) for _, cells in head]
    without_numbers = None
    for position, (_, cells) in enumerate(head):
        columns = telling[position]
        if len({heading(cells[i]).quantity or cells[i] for i in columns}) < least:
            continue
        _, start = _header(head, position, columns)
        for below in range(start, len(head)):
            if _has_number(head[below][1], columns):
                return _table(sheet, head, position, columns)
            # Headings further down, with no number between, mean that these were a title's words.
            if len(telling[below]) > 1:
                break
        without_numbers = position
    if without_numbers is None or least < 2:
        return None
    # An empty table, so that the error can name its columns.
    return _table(sheet, head, without_numbers, telling[without_numbers])


def _has_number(cells: Sequence[Cell], columns: Sequence[int]) -> bool:
    return any(number(cell_at(cells, index)) for index in columns)


def _header(head: Sequence[Row], anchor: int, telling: Sequence[int]) -> tuple[list[Row], int]:
    """The rows of headings from `anchor` down, and the position of the row after them."""
    header, start = [head[anchor]], anchor + 1
    for position in range(start, min(start + 5, len(head))):
        cells = head[position][1]
        if all(map(is_missing, cells)) and not any(heading(cell).units for cell in cells):
            continue
        if not _counts_the_columns(cells):
            if _has_number(cells, telling) or not _continues_heading(cells, telling):
                break
            if cells != head[anchor][1]:
                header.append(head[position])
        start = position + 1
    return header, start


def _table(sheet: Sheet, head: Sequence[Row], anchor: int, telling: Sequence[int]) -> Table:
    """The table whose header begins at the row `anchor` of `head`."""
    header, start = _header(head, anchor, telling)
    body = [cells for _, cells in head[start:]]
    groups = _group_names(head[anchor - 1][1]) if anchor else []
    columns = []
    for index, stack in enumerate(_stacks(header)):
        group = groups[min(index, len(groups) - 1)] if groups else ""
        filled = any(_has_number(cells, [index]) for cells in body)
        columns.append(_column(index, stack, group, filled))
    return Table(sheet, head, columns, header, start)


def _stacks(header: Sequence[Row]) -> list[list[str]]:
    """For each column, the texts of its heading from the top down."""
    stacks: list[list[str]] = []
    for cells in zip_longest(*(cells for _, cells in header), fillvalue=""):
        stack = [text_of(cell) for cell in cells]
        # A merged cell keeps its text in the first of its columns, over "peak" and "residual".
        if stacks and not stack[0] and any(heading(text).kinds for text in stack):
            stack[0] = stacks[-1][0]
        stacks.append(stack)
    return stacks


def _column(index: int, stack: Sequence[str], group: str, filled: bool) -> Column:
    parts = tuple(text for text in stack if text)
    meaning = heading(" ".join(parts))
    if any(_is_strange_unit(text) for text in stack[1:]) and not meaning.units:
        meaning = replace(meaning, strange_unit=True)
    if meaning.quantity and group:
        parts = (group, *parts)
        meaning = replace(meaning, kinds=meaning.kinds | heading(group).kinds)
    return Column(index, parts, meaning, filled)


def _continues_heading(cells: Sequence[Cell], telling: Sequence[int]) -> bool:
    """Whether a row holds units, or the lower half of the headings."""
    meanings = [heading(cell) for cell in cells]
    under_telling = [meanings[i] for i in telling if i < len(cells)]
    if sum(bool(text_of(cell)) for cell in cells) == 1:
        return any(meaning.units for meaning in under_telling)
    if any(meaning.quantity or meaning.units for meaning in meanings):
        return True
    return any(meaning.kinds or meaning.strange_unit for meaning in under_telling)


def _is_strange_unit(cell: str) -> bool:
    return bool(heading(cell).unknown) and not heading(cell).understood and not is_missing(cell)


def _counts_the_columns(cells: Sequence[Cell]) -> bool:
    """Printed forms count their columns, 1 2 3, beneath the headings."""
    texts = [text.strip("()") for text in map(text_of, cells) if text]
    return len(texts) > 2 and texts == [str(i + 1) for i in range(len(texts))]


def _group_names(cells: Sequence[Cell]) -> list[str]:
    """A row such as "Peak, , Residual," spread over the columns that each name covers."""
    names, current = [], ""
    for text in map(text_of, cells):
        if text:
            current = text if heading(text).kinds and len(text.split()) <= 4 else ""
        names.append(current)
    return names


def _transposed(sheet: Sheet, head: Sequence[Row], names: Sequence[str]) -> Table | None:
    """A table whose headings run down its side. `head` must be the whole sheet."""
    headed_rows = sum(bool(telling_columns(cells[:5], names)) for _, cells in head)
    if len(head) >= HEAD_ROWS or headed_rows < 2:
        return None
    rows = list(enumerate(zip_longest(*(cells for _, cells in head), fillvalue=""), start=1))
    turned = replace(sheet, rows=lambda: iter(rows), place="column", separator="", merged=())
    table = _under_headings(turned, rows[:HEAD_ROWS], names, least=2)
    if not table:
        return None
    # One value beside each name is a cover sheet, not a series of tests.
    telling = telling_columns(table.header[0][1], names)
    return table if sum(_has_number(cells, telling) for _, cells in table.body()) > 1 else None


def _unnamed(sheet: Sheet, head: Sequence[Row]) -> Table | None:
    """The first run of numbers, under whatever text stands above it."""
    for position, (_, cells) in enumerate(head):
        numeric = [index for index, cell in enumerate(cells) if number(cell)]
        if len(numeric) < 2:
            continue
        above = [
            i for i in range(position) if any(text_of(cell_at(head[i][1], j)) for j in numeric[1:])
        ]
        if above:
            nearest = [heading(cell) for cell in head[above[-1]][1]]
            holds_units = any(meaning.units and not meaning.unknown for meaning in nearest)
            anchor = above[-2] if holds_units and len(above) > 1 else above[-1]
            return _table(sheet, head, anchor, numeric)
        columns = [Column(i, (), Heading(), i in numeric) for i in range(len(cells))]
        return Table(sheet, head, columns, [], position)
    return None
