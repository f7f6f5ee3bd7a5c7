"""Some of the points of one run, kept for the audit of its shortcuts."""

from __future__ import annotations

import numpy as np

from pycopgeo._support.typing import Array

_FROM_A_BATCH, _MOST = 48, 2000


def telling_points(x: Array, g: Array, count: int) -> Array:
    """The weakest, the ends of each variable, and so many of those near failure and of all."""
    near = np.flatnonzero(np.abs(g) < 0.05)
    nearest_safe = np.argsort(np.where(g >= 0, g, np.inf))[:2]
    evenly = [rows[:: rows.size // count + 1] for rows in (near, np.arange(g.size))]
    ends = [x.argmin(axis=1), x.argmax(axis=1)]
    return np.unique(np.concatenate([np.argsort(g)[:1], nearest_safe, *ends, *evenly]))


class OwnCases:
    """However long the run, it keeps a few thousand at most."""

    def __init__(self, dim: int) -> None:
        self.points, self._g = np.empty((dim, 0)), np.empty(0)

    def add(self, x: Array, g: Array) -> None:
        rows = telling_points(x, g, _FROM_A_BATCH) if g.size > _FROM_A_BATCH else slice(None)
        self.points, self._g = np.hstack([self.points, x[:, rows]]), np.r_[self._g, g[rows]]
        if self._g.size > _MOST:
            rows = telling_points(self.points, self._g, _MOST // 3)
            self.points, self._g = self.points[:, rows], self._g[rows]
