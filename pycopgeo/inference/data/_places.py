"""Where each test of a table was taken, so that a warning can name it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pycopgeo._support.typing import Array


@dataclass(frozen=True, eq=False)
class Places:
    """A table's index and its c and phi as given, with what `pycopgeo.read` recorded of its tests.

    pandas keeps a frame's attrs when its rows are sorted, dropped or changed. So a record counts
    for a row only if it has that row's c and phi.
    """

    index: pd.Index | None = None
    strengths: Sequence[Array] = ()
    recorded: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, data: object, columns: Mapping[str, Array]) -> Places:
        if not isinstance(data, pd.DataFrame):
            return cls()
        recorded = data.attrs.get("places")
        keys = {"counted_by", "line", "hole", "depth", "c", "phi"}
        if isinstance(recorded, Mapping) and keys <= set(recorded) and {"c", "phi"} <= set(columns):
            return cls(data.index, (columns["c"], columns["phi"]), recorded)
        return cls(data.index)

    @cached_property
    def _records(self) -> list[int | None]:
        """The number of each row's record, where that is certain."""
        if self.recorded is None or self.index is None:
            return []
        known = list(zip(self.recorded["c"], self.recorded["phi"], strict=True))
        rows = list(zip(*(x.tolist() for x in self.strengths), strict=True))
        labels = self.index.tolist()
        at_label = dict(enumerate(known))
        if all(at_label.get(label) == row for label, row in zip(labels, rows, strict=True)):
            return list(map(int, labels))
        alike = defaultdict(list)
        for number, pair in enumerate(known):
            alike[pair].append(number)
        return [alike[row][0] if len(alike[row]) == 1 else None for row in rows]

    def _entry(self, key: str, row: int) -> Any:
        record = self._records[row] if self._records else None
        return None if record is None or self.recorded is None else self.recorded[key][record]

    def depths(self, n: int) -> Array:
        """In m, for each of the n rows; NaN where it is not known."""
        if not self._records:
            return np.full(n, np.nan)
        return np.array([self._entry("depth", row) for row in range(n)], dtype=float)

    def names(self, rows: Iterable[int]) -> tuple[str, ...]:
        """Of the tests at these positions: by hole and depth, or else as the user sees the row."""
        return tuple(map(self._name, rows))

    def _name(self, row: int) -> str:
        line, hole, depth = (self._entry(key, row) for key in ("line", "hole", "depth"))
        if hole and depth is not None:
            return f"{hole:.40} at {depth:g} m"
        if line is not None and self.recorded is not None:
            where = f" in {hole:.40}" if hole else "" if depth is None else f" at {depth:g} m"
            return f"{self.recorded['counted_by']} {line}{where}"
        if self.index is None or self.index.equals(pd.RangeIndex(len(self.index))):
            return f"row {row + 1}"
        return f"index {self.index[row]!s:.40}"
