"""One pass down a table, which keeps the rows that hold numbers and accounts for the others."""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.cells import (
    Cell,
    Form,
    Unit,
    cell_at,
    count_numbers,
    heading,
    is_missing,
    number,
    quoted,
    take_units,
    text_of,
    unit_named,
)
from pycopgeo.io.cells._words import MARKED_KINDS, REMARKS, SOIL, fold
from pycopgeo.io.formats import HEAD_ROWS, Delimited, check_rows
from pycopgeo.io.tables._bulk import PLAIN_FORMS, Bulk, Run, first_and_rest
from pycopgeo.io.tables._layout import Column, Table
from pycopgeo.io.tables._notes import Notes
from pycopgeo.io.tables._summaries import Summaries, is_label

# A number or a code such as BH12, which says nothing about its row.
_CODE = re.compile(r" *[A-Za-z]{0,3}[-+_/ .,]*\d[-\d.,/:eE+]* *")
_SAMPLE = ("loca_id", "hole_id", "samp_top", "samp_ref", "samp_type", "samp_id")
_RIVALS = ({"peak", "residual"}, {"effective", "undrained"})
_RESIDUAL_SOIL = re.compile(rf"\bresidual (?:{SOIL.pattern})")


@lru_cache(maxsize=4096)
def strength_named(text: str) -> frozenset[str]:
    """The strength that a cell names, if it does no more: "residual soil" is a soil."""
    meaning = heading(text)
    says_more = any(len(word) > 2 for word in meaning.unknown)
    if says_more or re.search("soil|rock|'|remou?ld", fold(text)):
        return frozenset()
    return meaning.kinds


class Scan:
    """`values[k]` and `forms[k]` belong to `columns[k]`, and run beside `lines` and `groups`.

    A form is given by its place, which `form_places[k]` holds.
    """

    def __init__(
        self, table: Table, columns: Sequence[Column], by: Column | None, notes: Notes
    ) -> None:
        self.table, self.columns, self.by, self.notes = table, columns, by, notes
        self.lines = array("q")
        self.values = [array("d") for _ in columns]
        self.forms = [array("h") for _ in columns]
        self.form_places = [{form: i for i, form in enumerate(PLAIN_FORMS)} for _ in columns]
        self.groups: list[str] = []
        self.samples: list[tuple[str, ...]] = []
        self.summaries = Summaries(table, columns)
        # Units that stand in titles, footnotes or other columns, with their first line.
        self.stray_units: dict[Unit, int] = {}
        self._indexes = [column.index for column in columns]
        self._sample_columns = _sample_columns(table)
        self._header = {_texts(cells) for _, cells in table.header}
        self._width = max((len(cells) for _, cells in table.header), default=len(table.columns))
        widths = Counter(len(cells) for _, cells in table.head[table.start :] if cells)
        self._usual_width = max(widths, key=widths.__getitem__, default=0)
        self._column_kinds: dict[int, Counter[frozenset[str]]] = defaultdict(Counter)
        self._column_units: dict[int, set[Unit]] = defaultdict(set)
        self._title_kinds: set[str] = set()
        # Set where another table begins, which does no harm unless tests follow.
        self._error_if_more_tests = ""
        self._unreadable: list[tuple[int, Cell]] = []
        self._run()

    def _run(self) -> None:
        self._read_top()
        source, head = self.table.sheet.rows, self.table.head
        is_long = isinstance(source, Delimited) and self.table.start < len(head) == HEAD_ROWS
        for line, cells in head[self.table.start : -1] if is_long else self.table.body():
            self._read_row(line, cells)
        if is_long and isinstance(source, Delimited):
            self._read_in_bulk(source, line=head[-1][0])
        check_rows(len(self.lines))
        self._account_for_unreadable()
        self._check_one_strength()
        self._check_one_unit()

    def _read_top(self) -> None:
        """The titles and headings, for the units and the kind of strength that they name."""
        for line, cells in self.table.head[: self.table.start]:
            if (line, cells) in self.table.header:
                others = [cell for index, cell in enumerate(cells) if index not in self._indexes]
                self._find_units(line, others)
            else:
                self._remark(line, cells)
        for kind in MARKED_KINDS:
            if kind in self._title_kinds:
                self.notes.add("title", f"The title speaks of {kind} strengths.")

    def _read_row(self, line: int, cells: Sequence[Cell]) -> None:
        may_have_slipped = self.table.sheet.separator and len(cells) != self._width
        if may_have_slipped and not self._is_aligned(line, cells):
            return
        entries = []
        for index in self._indexes:
            entry = number(cells[index]) if index < len(cells) else None
            if entry is None:
                self._other_row(line, cells)
                return
            entries.append(entry)
        texts = self._words(cells) if len(cells) > len(entries) else []
        if self.summaries.is_labelled(line, cells, texts, len(self.lines)):
            return
        if self._error_if_more_tests:
            raise InputError(self._error_if_more_tests)
        if texts:
            if _is_commented_out(*texts[0]):
                self.notes.leave_out([line], "commented out with #")
                return
            self._take_words(line, texts)
        self._keep(line, cells, entries)

    def _keep(self, line: int, cells: Sequence[Cell], entries: list[tuple[float, Form]]) -> None:
        self.lines.append(line)
        for position, (value, form) in enumerate(entries):
            self.values[position].append(value)
            places = self.form_places[position]
            self.forms[position].append(places.setdefault(form, len(places)))
        self._keep_names(cells)

    def _keep_names(self, cells: Sequence[Cell]) -> None:
        if self.by:
            self.groups.append(text_of(cell_at(cells, self.by.index)))
        if self._sample_columns:
            self.samples.append(tuple(text_of(cell_at(cells, i)) for i in self._sample_columns))

    def _read_in_bulk(self, source: Delimited, line: int) -> None:
        """The rest of a long file, to the same effect as `_read_row` on each row."""
        bulk = Bulk(source, self._indexes, self._is_plain)
        rows_of_outline: Counter[int] = Counter()
        for piece in bulk.pieces(line):
            if not isinstance(piece, Run):
                self._read_row(*piece)
                continue
            while piece.lines.size and (self.summaries.unsettled or self._error_if_more_tests):
                row, piece = first_and_rest(piece)
                self._read_row(*row)
            if piece.lines.size:
                self._keep_run(piece)
                counts = np.bincount(piece.outlines)
                rows_of_outline.update({i: int(counts[i]) for i in counts.nonzero()[0].tolist()})
        for place, count in rows_of_outline.items():
            self._count_kinds(self._words(bulk.outlines[place]), count)

    def _is_plain(self, outline: Sequence[str]) -> bool:
        """Whether a row of this outline is just one more test, whatever its digits."""
        if len(outline) > self._width and (
            len(outline) != self._usual_width or any(outline[self._width :])
        ):
            return False
        for index, text in self._words(outline):
            # Only these digits mean something among words, as in Q1 and kN/m2.
            for written in {text.replace("0", "1"), text.replace("0", "2")}:
                if is_label(written) or _is_commented_out(index, written):
                    return False
                unit = unit_named(written)
                if unit and unit not in self._column_units.get(index, ()):
                    return False
                if written != text and (strength_named(written) or strength_named(text)):
                    return False
        return True

    def _keep_run(self, run: Run) -> None:
        first, last = int(run.lines[0]), int(run.lines[-1])
        self.summaries.plain_tests(first, last, run.rows)
        self.lines.frombytes(run.lines.tobytes())
        for position in range(len(self.columns)):
            self.values[position].frombytes(run.values[position].tobytes())
            self.forms[position].frombytes(run.forms[position].tobytes())
        if self.by or self._sample_columns:
            for _, cells in run.rows(first, last):
                self._keep_names(cells)

    def _words(self, cells: Sequence[Cell]) -> list[tuple[int, str]]:
        """The texts in the columns that are not being read, each with its place."""
        return [
            (index, cell)
            for index, cell in enumerate(cells)
            if cell and index not in self._indexes and isinstance(cell, str)
            if not _CODE.fullmatch(cell)
        ]

    def _take_words(self, line: int, texts: list[tuple[int, str]]) -> None:
        """Note what the other cells say of a test: its kind of strength, or its unit."""
        self._count_kinds(texts, 1)
        for index, text in texts:
            if unit := unit_named(text):
                self.stray_units.setdefault(unit, line)
                self._column_units[index].add(unit)

    def _count_kinds(self, texts: list[tuple[int, str]], rows: int) -> None:
        for index, text in texts:
            kinds = strength_named(text)
            # "Peak & residual" says what was measured, and marks the row as neither.
            if len(kinds) < 2 or not any(rivals <= kinds for rivals in _RIVALS):
                self._column_kinds[index][kinds] += rows

    def _is_aligned(self, line: int, cells: Sequence[Cell]) -> bool:
        """Whether the cells of a row of another width still stand under their headings."""
        separator, width = self.table.sheet.separator, self._width
        if count_numbers(cells) < 2:
            return True
        if len(cells) < width:
            if separator != " ":
                return True
            if not self.summaries.is_labelled(line, cells, self._words(cells), None):
                self.notes.leave_out([line], "a cell is missing, and spaces do not show which")
            return False
        surplus = [cell for cell in cells[width:] if text_of(cell)]
        if surplus:
            # Had the cells slipped to the right, a number would have been pushed off the end.
            aligned = width - 1 in self._indexes and not any(map(number, surplus))
        else:
            aligned = len(cells) == self._usual_width or width - 1 in self._indexes
        if not aligned:
            raise InputError(
                f"Line {line} has {len(cells)} cells under {width} headings, so its numbers cannot "
                "be told apart. Look for a decimal comma or a separator inside a cell, and put "
                "that cell in quotes, or give every column a heading."
            )
        return True

    def _other_row(self, line: int, cells: Sequence[Cell]) -> None:
        """A row that lacks a number: a gap, statistics, a remark, a header or a spoilt test."""
        texts = _texts(cells)
        if not any(text.strip("-=_:`~+| ") for text in texts) or texts in self._header:
            self.summaries.gap()
            return
        chosen = [cell_at(cells, index) for index in self._indexes]
        if any(map(number, cells)):
            if self.summaries.is_labelled(line, cells, self._words(cells), None):
                return
        else:
            self._remark(line, cells)
            self.summaries.caption(line, texts)
            if self._is_another_header(texts, chosen):
                self._refuse_more_tests(
                    f"Another table, with other headings or units, begins at "
                    f"{self.notes.where([line])}. Put each table in a file or sheet of its own."
                )
        first = next(position for position, cell in enumerate(chosen) if not number(cell))
        column, cell = self.columns[first], chosen[first]
        if is_missing(cell):
            lone = sum(map(bool, texts)) == 1 and not any(map(number, chosen))
            reason = "there are no values" if lone else f"{column} has no value"
            self.notes.leave_out([line], reason)
        else:
            self._unreadable.append((line, cell))

    def _refuse_more_tests(self, message: str) -> None:
        if not self._error_if_more_tests:
            self._error_if_more_tests = message

    def _is_another_header(self, texts: tuple[str, ...], chosen: Sequence[Cell]) -> bool:
        if sum(map(bool, texts)) < 2:
            return any(unit_named(text_of(cell)) for cell in chosen)
        if any(heading(cell).quantity or unit_named(text_of(cell)) for cell in chosen):
            return True
        if {"c", "phi"} <= {heading(text).quantity for text in texts}:
            return True
        worded = len(set(chosen[:2])) > 1 and not any(map(is_missing, chosen[:2]))
        return worded and (self.summaries.apart or not re.search(r"\d", "".join(texts)))

    def _find_units(self, line: int, cells: Sequence[Cell]) -> None:
        for text in _texts(cells):
            for unit in take_units(fold(text))[0]:
                self.stray_units.setdefault(unit, line)

    def _remark(self, line: int, cells: Sequence[Cell]) -> None:
        """A title or a footnote may state a unit, or begin the tests of another strength."""
        self._find_units(line, cells)
        texts = list(filter(None, _texts(cells)))
        if len(texts) != 1 or re.search("soil|rock", fold(texts[0])):
            return
        kinds = heading(_RESIDUAL_SOIL.sub("", fold(texts[0])).replace("'", "")).kinds
        changes = (kinds ^ self._title_kinds).intersection(MARKED_KINDS)
        if self.lines and kinds and changes:
            self._refuse_more_tests(
                f"Tests of another strength ({listing(sorted(kinds))}) follow {quoted(texts[0])} "
                f"at {self.notes.where([line])}. Put each kind in a file or sheet of its own."
            )
        self._title_kinds = set(kinds) or self._title_kinds

    def _account_for_unreadable(self) -> None:
        if not self._unreadable:
            return
        distinct = list(dict.fromkeys(quoted(cell) for _, cell in self._unreadable[:50]))
        examples, lines = listing(distinct[:5]), [line for line, _ in self._unreadable]
        if len(lines) > max(len(self.lines), 10):
            raise InputError(
                f"Most rows hold no number for c or phi, but the like of {examples} "
                f"({self.notes.where(lines[:3])}). Correct them, or check --c and --phi."
            )
        self.notes.leave_out(lines, f"not a number ({examples})")

    def _check_one_strength(self) -> None:
        for index, counts in sorted(self._column_kinds.items()):
            if self.by and self.by.index == index:
                continue
            kinds = frozenset().union(*counts)
            mixtures = [rivals for rivals in _RIVALS if rivals <= kinds]
            if list(counts) == [{"residual"}] and counts.total() < len(self.lines):
                mixtures = [{"residual", "unmarked"}]
            for mixed in mixtures:
                both = listing(sorted(mixed))
                if not self._headings_overrule(index, mixed):
                    raise InputError(
                        f"Column {index + 1} marks both {both} strengths, which must not be "
                        f"pooled. Keep them apart with --by {index + 1}, or split the file."
                    )
                self.notes.add(
                    "remarks",
                    f"The remarks in column {index + 1} speak of {both} strengths; the headings "
                    "of c and phi were trusted.",
                )

    def _headings_overrule(self, index: int, mixed: set[str]) -> bool:
        """Whether the column holds remarks, and the headings say which strength c and phi are."""
        names = [column.name for column in self.table.columns if column.index == index]
        (rivals,) = (rivals for rivals in _RIVALS if rivals & mixed)
        stated = all(column.heading.kinds & rivals for column in self.columns[:2])
        return stated and all(not name or REMARKS.search(fold(name)) for name in names)

    def _check_one_unit(self) -> None:
        for index, units in self._column_units.items():
            if len(units) > 1:
                raise InputError(
                    f"Column {index + 1} gives the rows different units "
                    f"({listing(sorted(unit.name for unit in units))}). Convert them to one, or "
                    "write each unit in the cell of its number."
                )


def _is_commented_out(index: int, text: str) -> bool:
    """A row that begins "#S3" is; one that begins "#3" is only numbered."""
    return index == 0 and text.startswith("#") and text[1:2].isalpha()


def _texts(cells: Sequence[Cell]) -> tuple[str, ...]:
    texts = [text_of(cell) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return tuple(texts)


def _sample_columns(table: Table) -> list[int]:
    """The AGS headings that identify a sample, which tables exported from AGS keep."""
    found = {fold(c.parts[0]): c.index for c in table.columns if c.parts}
    located = "samp_top" in found and ("loca_id" in found or "hole_id" in found)
    return [found[name] for name in _SAMPLE if name in found] if located else []
