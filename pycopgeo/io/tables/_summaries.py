"""Telling rows of statistics from tests: by their labels, or else by their arithmetic."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import cache, cached_property, lru_cache, reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Array
from pycopgeo.io.cells import Cell, cell_at, number, text_of
from pycopgeo.io.cells import _words as words
from pycopgeo.io.formats import Row
from pycopgeo.io.tables._layout import Column, Table
from pycopgeo.io.tables._notes import Notes

_LONGEST_FOOTER = 12
_FEWEST_TESTS = 4
# A test that lands on both means by a smaller chance than this is taken for their row.
_COINCIDENCE = 1e-3
_REASON = "statistics of the tests, not a test"


class _Label(Enum):
    """How surely a text marks its row as one of statistics."""

    SURE = auto()  # "Mean"
    PHRASE = auto()  # "mean of three": a statistic among other words
    POSSIBLE = auto()  # "CV" or "Max", which may also be a soil class or a person


class _LateRow(NamedTuple):
    """One of the last rows that were kept, and whether a gap stands above it."""

    line: int
    name: Cell
    apart: bool


@lru_cache(maxsize=4096)
def _label(text: str) -> _Label | None:
    if len(text) > 60:
        return None
    if "x̄" in text or "X̄" in text:
        return _Label.SURE
    folded = words.fold(text)
    before_brackets = re.sub(r"[(\[].*", "", folded).strip(" .:=*#")
    bare = before_brackets or folded.strip("()[]")
    if words.SURE_LABEL.fullmatch(bare) or words.STATISTIC.fullmatch(bare):
        return _Label.SURE
    if words.STATISTIC.search(bare):
        return _Label.PHRASE
    return _Label.POSSIBLE if words.POSSIBLE_LABEL.fullmatch(bare) else None


def is_label(text: str) -> bool:
    """Whether a text may mark its row as one of statistics."""
    return _label(text) is not None


class Summaries:
    """It is shown each row as the scan passes, and then says which were statistics.

    A block is a run of labelled rows with no plain test between them. A doubtful label is judged
    by the company that it keeps in its block.
    """

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self._remarks = {c.index for c in table.columns if words.REMARKS.search(words.fold(c.name))}
        self._foreign = _columns_of_other_tables(table, columns)
        self._name_column = _name_column(table, columns, self._foreign)
        self._named_by_soil = any(
            column.index == self._name_column and words.STRATUM.search(words.fold(column.name))
            for column in table.columns
        )
        self._last_column = max(column.index for column in columns)
        self._unheaded = {column.index for column in table.columns if not column.parts}
        self._block = 0
        self._sure_lines: list[int] = []
        self._sure_blocks: set[int] = set()
        # By block: the place among the kept rows, and the label, of those that may be statistics.
        self._possible: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self._late_runs: deque[Iterable[_LateRow]] = deque(maxlen=_LONGEST_FOOTER)
        self._caption_line = -1
        # Whether a gap, a caption or statistics stand between the last test and the next row.
        self.apart = False

    def gap(self) -> None:
        self.apart = True

    def caption(self, line: int, texts: Sequence[str]) -> None:
        """A row without numbers, such as "Design values", may head the rows below it."""
        if any(_label(text) in (_Label.SURE, _Label.PHRASE) for text in texts):
            self._caption_line, self.apart = line, True

    def is_labelled(
        self,
        line: int,
        cells: Sequence[Cell],
        texts: Sequence[tuple[int, str]],
        position: int | None,
    ) -> bool:
        """Whether the row is surely one of statistics.

        `position` is its place among the kept rows, or None if it cannot be a test.
        """
        possible = None
        for order, (index, text) in enumerate(texts):
            label = _label(text)
            if label is None or self._describes_test(cells, index, label):
                continue
            if label is not _Label.POSSIBLE:
                self._sure_lines.append(line)
                self._sure_blocks.add(self._block)
                self.apart = True
                return True
            if order == 0 and position is not None:
                possible = words.fold(text)
                break
        if position is None:
            return False
        if possible is not None:
            self._possible[self._block].append((position, possible))
        elif self.unsettled and self._is_worded(cells):
            self._sure_lines.append(line)
            return True
        else:
            self._block += 1
        self._late_runs.append([_LateRow(line, self._name(cells), self.apart)])
        self.apart = False
        return False

    @property
    def unsettled(self) -> bool:
        """Whether a row without a label could still belong to the statistics above it."""
        return self._block in self._sure_blocks

    def plain_tests(self, first: int, last: int, rows: Callable[[int, int], Iterable[Row]]) -> None:
        """Take note of many lines without labels. Only the table's last are asked of `rows`."""

        def late_rows(apart: bool) -> Iterator[_LateRow]:
            for line, cells in rows(max(first, last - _LONGEST_FOOTER + 1), last):
                yield _LateRow(line, self._name(cells), apart and line == first)

        self._late_runs.append(late_rows(self.apart))
        self._block += last - first + 1
        self.apart = False

    @cached_property
    def _tail(self) -> list[_LateRow]:
        """The last rows that were kept, once the scan has ended."""
        return list(chain.from_iterable(self._late_runs))[-_LONGEST_FOOTER:]

    def _name(self, cells: Sequence[Cell]) -> Cell:
        return "" if self._name_column is None else cell_at(cells, self._name_column)

    def _is_worded(self, cells: Sequence[Cell]) -> bool:
        """Whether a word stands where the tests have their numbers."""
        name = text_of(self._name(cells))
        return bool(name) and not _has_digit(name)

    def _describes_test(self, cells: Sequence[Cell], index: int, label: _Label) -> bool:
        """Whether the label is a word about a test, such as the remark "mean of three"."""
        if index in self._foreign:
            return True
        name = self._name_column
        numbered = name is not None and name != index and _has_digit(cell_at(cells, name))
        to_the_right = index > self._last_column
        # Statistics with numbers of their own may stand beside the table.
        beside_table = to_the_right and (numbered or index in self._unheaded)
        if beside_table and number(cell_at(cells, index + 1)):
            return True
        if label is _Label.POSSIBLE:
            return numbered and self._block not in self._sure_blocks
        if label is _Label.SURE:
            return numbered and index in self._remarks
        return (numbered and to_the_right) or (index > 0 and index in self._remarks)

    def find(self, lines: Array, pairs: Array, keep: Array, notes: Notes) -> None:
        """Take the rows of statistics out of `keep`. `pairs` holds c and phi as written."""
        notes.leave_out(self._sure_lines, _REASON)
        for position in self._confirmed_labels():
            keep[position] = False
            notes.leave_out([lines[position]], _REASON)
        kept = np.flatnonzero(keep)
        start = self._start_of_footer(lines, pairs, kept)
        if start is None:
            self._note_odd_names(lines[kept[-_LONGEST_FOOTER:]], notes)
        else:
            keep[kept[start:]] = False
            notes.leave_out(lines[kept[start:]], "it looks like a summary of the tests above")

    def _confirmed_labels(self) -> Iterator[int]:
        """The places of the doubtful labels that close the table, or stand among statistics."""
        in_table = Counter(text for members in self._possible.values() for _, text in members)
        for block, members in self._possible.items():
            in_block = Counter(text for _, text in members)
            all_differ = len(members) > 1 and len(in_block) == len(members)
            among_statistics = block in self._sure_blocks or all_differ
            for position, text in members:
                closes_table = block == self._block and in_table[text] == 1 and len(text) > 2
                if closes_table or (among_statistics and in_block[text] == 1):
                    yield position

    @quiet
    def _start_of_footer(self, lines: Array, pairs: Array, kept: Array) -> int | None:
        """Where, among the `kept` rows, statistics with no known label begin."""
        tail = {row.line: row for row in self._tail}
        earliest = max(_FEWEST_TESTS, len(kept) - _LONGEST_FOOTER)
        # The many rows that are surely tests are summed up once, and only if need be.
        sure_tests = cache(lambda: _Moments.of(pairs.T.take(kept[:earliest], axis=1).T))
        for start in range(earliest, len(kept)):
            footer_lines = lines[kept[start:]]
            if any(line not in tail or _has_digit(tail[line].name) for line in footer_lines):
                continue
            rows = [tail[line] for line in footer_lines]
            under_caption = lines[kept[start - 1]] < self._caption_line < rows[0].line
            if under_caption and len(rows) <= 3:
                return start
            if _is_footer(
                reduce(_Moments.with_row, pairs[kept[earliest:start]], sure_tests()),
                pairs[kept[max(start - 20, 0) : start]],
                pairs[kept[start:]],
                names=[text_of(row.name) for row in rows],
                apart=rows[0].apart,
                numbered=self._name_column is not None,
            ):
                return start
        return None

    def _note_odd_names(self, last_lines: Array, notes: Notes) -> None:
        if self._named_by_soil:
            return
        for line, name, _ in self._tail:
            worded = text_of(name) and not _has_digit(name)
            if worded and line in last_lines and not words.SOIL.search(words.fold(text_of(name))):
                notes.add(
                    "odd_row", f"Check {notes.where([line])}: it is named unlike the other tests."
                )


def _has_digit(cell: Cell) -> bool:
    """The digits of a percentile, as in "5%", do not count."""
    return not isinstance(cell, str) or bool(re.search(r"\d(?!\d?\s?%)", cell))


def _columns_of_other_tables(table: Table, chosen: Sequence[Column]) -> set[int]:
    """The columns left of this table, which begins where the first heading comes again."""
    left = [column for column in table.columns[: min(c.index for c in chosen[:2])] if column.parts]
    if not left or left[0].heading.quantity or not any(each.heading.quantity for each in left):
        return set()
    return set(range(max(column.index for column in left if column.parts == left[0].parts)))


def _name_column(table: Table, chosen: Sequence[Column], foreign: set[int]) -> int | None:
    """The column that numbers the tests, as S1, S2 or 1, 2 do; a column of text comes first."""
    body = (cells for _, cells in table.head[table.start :])
    rows = [cells for cells in body if number(cell_at(cells, chosen[0].index))][:_FEWEST_TESTS]
    numbered = [
        column
        for column in table.columns
        if column not in chosen and column.index not in foreign
        if all(_has_digit(cell_at(row, column.index)) for row in rows)
    ]
    for column in numbered:
        if column.index < chosen[0].index or not column.filled:
            return column.index
    return None


class _Moments(NamedTuple):
    """Of c and of phi. `squares` is the sum of the squared deviations from the mean."""

    n: int
    mean: Array
    squares: Array
    least: Array
    most: Array

    @staticmethod
    def of(tests: Array) -> _Moments:
        n, tests = len(tests), np.asfortranarray(tests)
        mean, squares = tests.mean(axis=0), n * tests.var(axis=0)
        return _Moments(n, mean, squares, tests.min(axis=0), tests.max(axis=0))

    def with_row(self, row: Array) -> _Moments:
        """Welford's update."""
        mean = self.mean + (row - self.mean) / (self.n + 1)
        squares = self.squares + (row - self.mean) * (row - mean)
        least, most = np.minimum(self.least, row), np.maximum(self.most, row)
        return _Moments(self.n + 1, mean, squares, least, most)


def _is_footer(
    tests: _Moments,
    last_tests: Array,
    rows: Array,
    *,
    names: Sequence[str],
    apart: bool,
    numbered: bool,
) -> bool:
    """Whether `rows` are statistics of `tests`, to the digits that they are written with.

    `apart`: a gap stands above the rows. `numbered`: the tests have numbers, as these do not.
    """
    worded = all(names) and len(set(names)) == len(names)
    if worded and apart:
        return True
    steps = np.array([[_last_digit(value) for value in row] for row in rows])
    if not (worded or apart):
        # A spreadsheet writes 29.0 as 29, so go by the digits that the tests have.
        steps = np.minimum(steps, [min(map(_last_digit, column)) for column in last_tests.T])
    statistics = _statistics(tests)
    if (tests.least == tests.most).any() or not statistics["sd"].all():
        return False
    # For each statistic, the rows that give it for both c and phi.
    gives = {
        name: (abs(rows - values) <= 0.501 * steps).all(axis=1)
        for name, values in statistics.items()
    }
    gives_any = np.any(list(gives.values()), axis=0)
    if worded:
        return bool(gives_any[0] or gives["mean"].any())

    chance = (steps / (np.sqrt(2 * np.pi) * statistics["sd"])).prod(axis=1)
    no_coincidence = chance < _COINCIDENCE
    sd_follows = (gives["sd"] | gives["population sd"])[1:].any()
    if gives["mean"][0] and (sd_follows or (numbered and no_coincidence[0])):
        return True
    rows_differ = len(np.unique(rows, axis=0)) > 1
    convincing = (gives["mean"] | gives["sd"]) & (apart | no_coincidence | rows_differ)
    return bool(gives_any.all() and convincing.any())


def _statistics(tests: _Moments) -> dict[str, Array]:
    """What a spreadsheet's last rows may hold, for c and for phi."""
    mean, sd = tests.mean, np.sqrt(tests.squares / (tests.n - 1))
    return {
        "mean": mean,
        "sd": sd,
        "population sd": np.sqrt(tests.squares / tests.n),
        "variance": sd**2,
        "cov": sd / mean,
        "cov in percent": 100 * sd / mean,
        "count": np.full(len(mean), tests.n),
        "min": tests.least,
        "max": tests.most,
        "sum": tests.n * mean,
    }


def _last_digit(value: float) -> float:
    """The step to which a value was rounded."""
    decimals = next((count for count in range(9) if round(float(value), count) == value), 9)
    return 10.0**-decimals
