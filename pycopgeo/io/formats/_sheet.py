"""The one shape into which every file format is turned: rows of cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note
from pycopgeo.io.cells import Cell

# The headings must stand within this many rows of the top.
HEAD_ROWS = 500

Row: TypeAlias = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Sheet:
    """A text file, a worksheet, an R object or an AGS group. `rows()` starts a fresh pass.

    `place` is the format's word for what the numbers of its rows count. Only a text file has a
    `separator`. `merged` has the first row, last row and column of each cell that spans rows.
    """

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    place: str = "line"
    separator: str = ""
    hidden: bool = False
    notes: Sequence[Note] = ()
    simulated: bool = False
    merged: Sequence[Sequence[int]] = ()


@contextmanager
def damage(message: str) -> Iterator[None]:
    """A damaged file fails in each parser in its own way. This computer's faults are not its."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise library_failed(str(error)) from error
    except Exception as error:
        raise InputError(message) from error


def library_failed(why: str) -> InputError:
    return InputError(
        f"A library that reads this format did not load ({why:.200}). Install it again, or save "
        "the table as CSV."
    )


def check_size(size: int) -> None:
    limits.FILE_BYTES.check("It holds", size)


def check_rows(count: int) -> None:
    # The rows of headings and titles do not count.
    limits.FILE_ROWS.check("It holds", count - HEAD_ROWS)
