"""What can differ from case to case on one section: strengths, weights, loads and water."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycopgeo._support.typing import Array, Values

# Taylor's c / (FS γ H) for a deep circle with φ = 0: the rate at which negative strength counts.
TAYLOR = 0.181
# The rises lift the profile's water table and its piezometric lines. `pond` is an elevation on it.
_ACTIONS = ("ru", "seismic", "water_unit_weight", "crack_water", "table_rise", "line_rise", "pond")
ACTIONS = np.dtype([(name, float) for name in _ACTIONS])
# A layer's cells: `columns` of `rows` each, from the corner (x, y), and numbered from `first`.
GRID = np.dtype(
    [(name, float) for name in ("x", "y", "width", "height")]
    + [(name, np.int64) for name in ("columns", "rows", "first")]
)


class Cases(NamedTuple):
    """A row for each case, with a column for each layer or load.

    In a `Field`, `c` and `tan_phi` have a column for each cell. Of an undrained layer they are su
    at its datum and the gradient of su. `pressure` ends with the force of each reinforcement.
    """

    c: Array
    tan_phi: Array
    unit_weight: Array
    saturated_weight: Array
    pressure: Array
    actions: Array

    def take(self, rows: Values) -> Cases:
        return Cases(*(values[rows] for values in self))


class Field(NamedTuple):
    """Each layer's `GRID`, and the column of `Cases` that holds each cell's strengths.

    A slice has the mean of the strengths at so many `points` along its base.
    """

    grids: Array
    column: Array
    points: int


UNIFORM = Field(np.empty(0, GRID), np.empty(0, np.int64), 0)
