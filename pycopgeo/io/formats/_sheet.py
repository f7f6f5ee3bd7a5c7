"""The one shape into which every file format is turned: rows of cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import Cell

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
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
    notes: Sequence[str] = ()
    simulated: bool = False


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"It holds more than the limit of {MAX_BYTES / 1e6:g} MB, unpacked. "
            "Save the columns of c and phi in a file of their own."
        )


def check_rows(count: int) -> None:
    # The rows of headings and titles do not count.
    if count > MAX_ROWS + HEAD_ROWS:
        raise InputError(f"It holds more than the limit of {MAX_ROWS:,} rows. Split it.")
