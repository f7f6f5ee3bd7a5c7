"""Gaussian fields with ρ = exp(-2 |Δx| / θh - 2 |Δy| / θv), on a grid of cells in each layer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures.capabilities import Pieces, Planes, Surfaces, points_along
from pycopgeo.structures.slope.section import GRID, Field

_CELLS_A_SCALE = 8
# A cell is at least the slope's height over these, across and down.
_MOST_CELLS_A_HEIGHT = np.array([25, 150])
_LONGEST_PIECE = 0.14  # of a usual circle, in heights


@dataclass(frozen=True)
class Axis:
    """`count` cells of width `step` from `start`, and the correlation between neighbours."""

    start: float
    step: float
    count: int
    correlation: float

    @classmethod
    def for_means(cls, low: float, high: float, step: float, scale: float) -> Axis:
        """With exp(-2 step / θ), a mean over many cells would have too high a variance.

        The correlation (θ - step) / (θ + step) gives it the field's, θ / L, and each cell still
        has a point's distribution.
        """
        if not step < high - low:
            return cls(low, max(high - low, 1e-9), 1, 1.0)
        return cls(low, step, math.ceil((high - low) / step), (scale - step) / (scale + step))

    @classmethod
    def for_points(cls, places: Array, step: float, scale: float) -> Axis:
        count = round(np.ptp(places) / step) + 1
        return cls(places.min() - step / 2, step, count, math.exp(-2 * step / scale))

    @property
    def edges(self) -> Array:
        return self.start + self.step * np.arange(self.count + 1)

    @cached_property
    def factor(self) -> Array:
        """Cholesky's, of a Markov chain's correlations."""
        lag = np.subtract.outer(np.arange(self.count), np.arange(self.count))
        factor = np.tril(self.correlation ** np.abs(lag))
        factor[:, 1:] *= math.sqrt(1 - self.correlation**2)
        return np.where(factor > 1e-12, factor, 0.0)  # subnormal numbers are slow


@dataclass(frozen=True)
class Grid:
    across: Axis
    down: Axis

    @property
    def size(self) -> int:
        return self.across.count * self.down.count

    def _multiplied(self, left: Array, values: Array, right: Array) -> Array:
        rows = values.reshape(-1, self.down.count) @ right
        return (left @ rows.reshape(-1, self.across.count, self.down.count)).reshape(values.shape)

    def field(self, noise: Array) -> Array:
        """From independent standard normal scores, with the cells along the last axis."""
        return self._multiplied(self.across.factor, noise, self.down.factor.T)

    def on_noise(self, weights: Array) -> Array:
        """The weights on the scores that give the same sum as these do on the field."""
        return self._multiplied(self.across.factor.T, weights, self.down.factor)


def cell_sizes(scales: Array, height: float, fineness: float) -> Array:
    """A row (across, down) for each layer."""
    least = height / _MOST_CELLS_A_HEIGHT
    if (scales < least).any():
        raise InputError(
            f"On a slope {height:g} m high, a field needs scales of fluctuation of at least "
            f"{least[0]:.2g} m horizontally and {least[1]:.2g} m vertically. They are in metres."
        )
    sizes = np.minimum(scales / _CELLS_A_SCALE, np.sqrt(scales * height) / 10)
    return np.minimum(np.maximum(sizes, least) / fineness, scales)


class Cells:
    """A grid in each layer, around some surfaces. Those cells are `used` that they can cross."""

    def __init__(self, surfaces: Surfaces, pieces: Pieces, scales: Array, fineness: float) -> None:
        self._pieces, self._surfaces = pieces, len(surfaces)
        if isinstance(surfaces, Planes):
            step = np.diff(np.sort(surfaces.y)).min(initial=surfaces.height)
            down = Axis.for_points(surfaces.y, step, scales[0, 1])
            self.points, self.grids = 1, [Grid(Axis(-1.0, 2.0, 1, 1.0), down)]
        else:
            sizes = cell_sizes(scales, surfaces.height, fineness)
            self.points = max(math.ceil(_LONGEST_PIECE * surfaces.height / sizes.min()), 1)
            self.grids = [
                self._grid(k, *each) for k, each in enumerate(zip(sizes, scales, strict=True))
            ]
        self._starts = np.cumsum([0, *(grid.size for grid in self.grids)])
        x = points_along(pieces.x, pieces.dx, self.points)
        self._crossed = self._cell(pieces.layer, x, points_along(pieces.y, pieces.dy, self.points))
        crossed = np.bincount(self._crossed.ravel(), minlength=self._starts[-1]) > 0
        crossed |= surfaces.can_move
        self.used = [np.flatnonzero(part) for part in np.split(crossed, self._starts[1:-1])]
        self._column = self._nearest_used(crossed)

    def _grid(self, layer: int, sizes: Array, scales: Array) -> Grid:
        pieces, axes = self._pieces, []
        within = pieces.layer == layer
        for k, (middle, span) in enumerate([(pieces.x, pieces.dx), (pieces.y, pieces.dy)]):
            ends = np.r_[(middle - span / 2)[within], (middle + span / 2)[within]]
            low, high = (ends.min(), ends.max()) if ends.size else (0.0, 0.0)
            axes.append(Axis.for_means(low, high, sizes[k], scales[k]))
        return Grid(*axes)

    def _cell(self, layer: Array, x: Array, y: Array) -> Array:
        cell = 0
        for place, axes in (x, [g.across for g in self.grids]), (y, [g.down for g in self.grids]):
            start, step, count = np.array([(a.start, a.step, a.count) for a in axes]).T[:, layer]
            cell = cell * count + np.floor(np.clip((place - start) / step, 0, count - 1))
        return self._starts[layer] + np.asarray(cell, dtype=int)

    def _nearest_used(self, crossed: Array) -> Array:
        """Moving water moves a circle's slices, so a point can fall just beside the used cells."""
        columns, nearest = np.maximum(np.cumsum(crossed) - 1, 0), []
        for grid, start in zip(self.grids, self._starts, strict=False):
            unused = ~crossed[start : start + grid.size].reshape(grid.across.count, -1)
            i, j = ndimage.distance_transform_edt(
                unused, return_distances=False, return_indices=True
            )
            nearest.append(start + np.maximum(i * grid.down.count + j, 0).ravel())
        return columns[np.concatenate(nearest)]

    def field(self, whole: bool) -> Field:
        """For strengths of shape (case, cell): in the used cells, or in each `whole` grid."""
        rows = [
            (
                g.across.start,
                g.down.start,
                g.across.step,
                g.down.step,
                g.across.count,
                g.down.count,
                first,
            )
            for g, first in zip(self.grids, self._starts, strict=False)
        ]
        column = np.arange(self._starts[-1]) if whole else self._column
        return Field(np.array(rows, GRID), column, self.points)

    def means(self, weights: Array) -> list[sparse.csr_array]:
        """For each layer, what takes its used cells to each surface's mean with these weights."""
        pieces, found, first = self._pieces, [], 0
        for layer, used in enumerate(self.used):
            within = pieces.layer == layer
            surface, own = pieces.surface[within], weights[within]
            own = own / np.maximum(np.bincount(surface, own)[surface] * self.points, 1e-100)
            cells = self._column[self._crossed[:, within].T.ravel()] - first
            surface, own = surface.repeat(self.points), own.repeat(self.points)
            # A surface's points in one cell follow each other, so no sort is needed to join them.
            runs = np.flatnonzero(np.diff(surface * len(used) + cells, prepend=-1))
            starts = np.searchsorted(surface[runs], np.arange(self._surfaces + 1))
            rows = np.add.reduceat(own, runs).astype(np.float32), cells[runs], starts
            found.append(sparse.csr_array(rows, (self._surfaces, len(used))))
            first += len(used)
        return found

    def directions(self, means: list[sparse.csr_array], which: Array) -> list[Array]:
        """For each layer, the unit vectors among its scores along which those means rise."""
        found = []
        for grid, used, matrix in zip(self.grids, self.used, means, strict=True):
            weights = np.zeros((len(which), grid.size))
            weights[:, used] = matrix[which].toarray()
            found.append(unit(grid.on_noise(weights)))
        return found


def unit(vectors: Array) -> Array:
    """Each row at length 1, or 0 if it is next to nothing."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors * (length > 1e-6) / np.maximum(length, 1e-6)
