"""The one shape into which every file format is turned: rows of cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pycopgeo._support import limits
from pycopgeo._support.notes import Note
from pycopgeo.io.cells import Cell

# The headings must stand within this many rows of the top.
HEAD_ROWS = 500

Row: TypeAlias = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Sheet:
    """A text file, a worksheet, an R object or an AGS group. `rows()` starts a fresh pass.

    `place` is the format's word for what the numbers of its rows count. Only a text file has a
    `separator`.
    """

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    place: str = "line"
    separator: str = ""
    hidden: bool = False
    notes: Sequence[Note] = ()
    simulated: bool = False


def check_size(size: int) -> None:
    limits.FILE_BYTES.check("It holds", size)


def check_rows(count: int) -> None:
    # The rows of headings and titles do not count.
    limits.FILE_ROWS.check("It holds", count - HEAD_ROWS)
