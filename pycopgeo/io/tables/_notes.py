"""What the user is told about a reading."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from pycopgeo._support.errors import listing
from pycopgeo._support.notes import Note, caution, routine

_MOST_RUNS = 50
_LONGEST_LISTED_RUN = 5


class RowsLeftOut(UserWarning):
    """Some rows of a file were not taken as tests. The message lists them, with the reasons.

    Examples
    --------
    To refuse such files instead:

    >>> import warnings
    >>> import pycopgeo as pg
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", pg.io.RowsLeftOut)
    """


NO_COHESION = caution(
    "no_cohesion", "Where a test has a friction angle and no cohesion, c was taken as 0."
)


def strength_note(kind: str) -> Note:
    """On tests that are not of the peak strength in effective stress."""
    if kind == "residual":
        return caution("residual", "These are residual strengths.")
    words = "total-stress" if kind == "total" else kind
    return caution(
        "total_stress", f"These are {words} strengths.", "Use them with no pore pressure."
    )


class Notes:
    """`place` is the file's word for where a test stands: line, row or column."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.said: list[Note] = []
        self._left_out: dict[str, list[int]] = defaultdict(list)

    def add(self, code: str, finding: str, cure: str = "") -> None:
        self.said.append(caution(code, finding, cure))

    def inform(self, code: str, finding: str) -> None:
        """`add`, for what warns of nothing."""
        self.said.append(routine(code, finding))

    def leave_out(self, lines: Iterable[int], reason: str) -> None:
        for line in lines:
            self._left_out[reason].append(int(line))

    def extend(self, other: Notes) -> None:
        self.said += other.said
        for reason, lines in other._left_out.items():
            self.leave_out(lines, reason)

    def left_out(self, most_runs: int = _MOST_RUNS) -> list[Note]:
        reasons = self._left_out.items()
        return [
            caution("rows_left_out", f"Left out {self.where(lines, most_runs)}: {why}.")
            for why, lines in reasons
        ]

    def where(self, lines: Iterable[int], most_runs: int = _MOST_RUNS) -> str:
        """'lines 3, 7 and 10-14'."""
        ordered = sorted(set(map(int, lines)))
        runs = _consecutive_runs(ordered, most_runs)
        shown: list[object] = []
        for run in runs:
            shown += [f"{run[0]}-{run[-1]}"] if len(run) > _LONGEST_LISTED_RUN else run
        if more := len(ordered) - sum(map(len, runs)):
            shown.append(f"{more} more")
        noun = f"{self.place}s" if len(ordered) > 1 else self.place
        return f"{noun} {listing(shown)}"


def _consecutive_runs(ordered: list[int], most: int) -> list[list[int]]:
    """The first `most` of them."""
    runs: list[list[int]] = []
    for line in ordered:
        if runs and line == runs[-1][-1] + 1:
            runs[-1].append(line)
        elif len(runs) < most:
            runs.append([line])
        else:
            break
    return runs
