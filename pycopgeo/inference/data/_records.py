"""What is known of each test beside its values, kept true when the table is changed.

pandas keeps a frame's attrs whatever happens to its rows and columns. So `pycopgeo.read` records
each test's strengths too, and a record counts for a row only if those identify it.

A test's `stages` are None, or have the `x` and `y` in kPa through which its line was or can be
regressed, y on x. Their `form` is "sigma-tau", where y = c + x tan phi, or "s-t", where
y = c cos phi + x sin phi. They are `far` if they contradict the laboratory's c and phi.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Json, Values

_LEAST_RANKED = 5  # different values, for their order alone to identify the rows
_USE_POOL = "Join tables with pg.pool, and keep their index when you change c and phi."


@dataclass(frozen=True, eq=False)
class Records:
    """A table's `index`, its `recorded` columns, and for each row the `number` of its record."""

    index: pd.Index | None = None
    recorded: Mapping[str, Values] | None = None
    numbers: Sequence[int | None] = ()

    @classmethod
    def of(cls, data: object) -> Records:
        if not isinstance(data, pd.DataFrame):
            return cls()
        recorded = data.attrs.get("places")
        if not isinstance(recorded, Mapping) or not (names := identifying(recorded)):
            return cls(data.index)
        pairs = [
            (
                pd.to_numeric(data[name], errors="coerce").to_numpy(float),
                np.array(recorded[name], float),
            )
            for name in names
            if name in data
        ]
        if _labels_hold(data.index, pairs, len(recorded[names[0]])):
            return cls(data.index, recorded, data.index.tolist())
        # A column that was assigned identifies nothing, and the other then serves alone.
        trials = [_by_values(each, len(data)) for each in (pairs, *([pair] for pair in pairs))]
        return cls(data.index, recorded, min(trials, key=lambda found: found.count(None)))

    def column(self, key: str, n: int) -> list[Values]:
        """For each of the n rows; None where it is not known."""
        if self.recorded is None or key not in self.recorded:
            return [None] * n
        return [None if number is None else self.recorded[key][number] for number in self.numbers]

    def names(self, rows: Iterable[int]) -> tuple[str, ...]:
        """Of the tests at these positions: by hole and depth, or else as the user sees the row."""
        rows, names = list(rows), []
        columns = [self.column(key, max(rows) + 1) for key in ("line", "hole", "depth")]
        for row in rows:
            line, hole, depth = (column[row] for column in columns)
            if hole and depth is not None:
                names.append(f"{hole:.40} at {depth:g} m")
            elif line is not None and self.recorded is not None:
                where = f" in {hole:.40}" if hole else "" if depth is None else f" at {depth:g} m"
                names.append(f"{self.recorded['counted_by']} {line}{where}".strip())
            elif self.index is None or self.index.equals(pd.RangeIndex(len(self.index))):
                names.append(f"row {row + 1}")
            else:
                names.append(f"index {self.index[row]!s:.40}")
        return tuple(names)

    @property
    def notes(self) -> list[Note]:
        """On knowledge that seems to have been lost."""
        if lost := self.numbers.count(None):
            finding = f"{lost} of the {len(self.numbers)} rows match no one test that was read"
        elif self.recorded is None and self.index is not None and self.index.has_duplicates:
            finding = (
                "The table's index repeats, as after pd.concat, and nothing is recorded of its "
                "tests"
            )
        else:
            return []
        unknown = "so their depths and their tested stresses are not known, and were not checked."
        return [caution("records_lost", f"{finding}, {unknown}", _USE_POOL)]

    def true_attrs(self, attrs: Mapping[Hashable, Values]) -> Json:
        """The table's attrs, with those about all the tests that were read cut down to its rows."""
        found, kept = {str(key): value for key, value in attrs.items()}, set(self.numbers) - {None}
        if self.recorded is None or len(kept) in (
            0,
            len(self.recorded[identifying(self.recorded)[0]]),
        ):
            return found
        n = len(self.numbers)
        found.pop("regression_error", None)
        if any(self.recorded.get("stresses", ())):
            found.pop("stress_range", None)
        if stresses := [stress for span in self.column("stresses", n) for stress in span or ()]:
            found["stress_range"] = [min(stresses), max(stresses)]
        tests = set(zip(self.column("c", n), self.column("phi", n), strict=True))
        if own := [
            each for each in found.pop("envelopes", ()) if (each["c"], each["phi"]) in tests
        ]:
            found["envelopes"] = own
        if "simulated" in self.recorded and None not in self.numbers:
            found["simulated"] = any(self.column("simulated", n))
        return found


def identifying(names: Container[str]) -> list[str]:
    """The columns by which a test is known; none if the table is not one of strengths."""
    if "c" in names and "phi" in names:
        return ["c", "phi"]
    return [name for name in ("su", "depth") if name in names] if "su" in names else []


def attrs_of(data: pd.DataFrame) -> Json:
    """Those that hold of the rows which the table now has."""
    return Records.of(data).true_attrs(data.attrs)


def _labels_hold(index: pd.Index, pairs: Sequence[tuple[Array, Array]], count: int) -> bool:
    """Whether each row is the test of its label: by one of its values, or by a column's order."""
    if not (pairs and index.dtype.kind == "i" and index.isin(range(count)).all()):
        return False
    pairs = [(now, then[index]) for now, then in pairs]
    agreeing = [now == then for now, then in pairs if np.unique(now).size > 1 or len(now) == 1]
    if agreeing and np.any(agreeing, axis=0).all():
        return True
    ranks = ([np.unique(x, return_inverse=True)[1] for x in pair] for pair in pairs)
    return any(
        np.array_equal(now, then) and now.max(initial=0) + 1 >= _LEAST_RANKED for now, then in ranks
    )


def _by_values(pairs: Sequence[tuple[Array, Array]], n: int) -> list[int | None]:
    """The one record that has each row's values, if there is just one."""
    alike = defaultdict(list)
    for number, values in enumerate(zip(*(then.tolist() for _, then in pairs), strict=True)):
        alike[values].append(number)
    rows = zip(*(now.tolist() for now, _ in pairs), strict=True) if pairs else [()] * n
    return [alike[row][0] if len(alike[row]) == 1 else None for row in rows]
