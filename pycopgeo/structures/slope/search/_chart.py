"""The least FS of a one-material slope, tabulated once for all its strengths.

Scaling c and tan φ together scales FS. So with a = c / (γ H), FS / (a + tan φ) depends on
a / (a + tan φ) alone. The table runs over the cube root of that share, in which it is smooth
even at c = 0.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures.slope.search._search import Search
from pycopgeo.structures.slope.section import ACTIONS, TAYLOR, Cases

_TOLERANCE = 1e-6  # on a node, were it left out; the table itself is some ten times closer
_SURVEYED, _MANY_COLUMNS = 2e-4, 12  # the same where each small corner holds a minimum of its own
_NARROWEST = 1e-5
_ROUNDS = 60


class StabilityChart:
    """The `actions` are those on a soil whose unit weight is 1."""

    def __init__(self, search: Search, actions: tuple[float, ...]) -> None:
        self._search, self._actions = search, np.array([actions], ACTIONS)
        z = np.sin(np.linspace(0, np.pi / 2, 49))
        surfaces = search.least(self._cases(z))
        tolerance = _SURVEYED if search.profile.x.shape[1] > _MANY_COLUMNS else _TOLERANCE
        for _ in range(_ROUNDS):
            slopes = self._slopes_at(z, surfaces)
            rough = _rough(z, surfaces[:, -1], slopes, tolerance)
            split = np.flatnonzero(rough & (np.diff(z) > _NARROWEST))
            if not len(split):
                break
            # The ends are searched again, in case a neighbour's surface is a better start.
            new = (z[split, None] + np.outer(np.diff(z)[split], [1 / 3, 2 / 3])).ravel()
            searched = np.concatenate([z[np.union1d(split, split + 1)], new])
            found = search.least(self._cases(searched), hints=surfaces)
            z, first = np.unique(np.concatenate([searched, z]), return_index=True)
            surfaces = np.concatenate([found, surfaces])[first]
        else:
            raise ConvergenceError("The critical circles of this slope did not settle.")
        self._z, self._value, self._slopes = z, surfaces[:, -1].copy(), slopes
        self._depths = search.measured(surfaces).depth / search.profile.height

    def _place(self, a: Values, tan_phi: Values) -> tuple[Array, Array]:
        a = np.maximum(a, 0)
        size = a + np.maximum(tan_phi, 0)
        return size, np.cbrt(a / np.maximum(size, 1e-300))

    def factors(self, a: Values, tan_phi: Values) -> Array:
        negative = (np.minimum(a, 0) + np.minimum(tan_phi, 0)) / TAYLOR
        size, z = self._place(a, tan_phi)
        left = np.minimum(np.searchsorted(self._z, z, side="right"), len(self._z) - 1) - 1
        return size * _hermite(self._z, self._value, self._slopes, left, left + 1, z) + negative

    def depths(self, a: Values, tan_phi: Values) -> Array:
        """Of the critical surface, over H."""
        return np.interp(self._place(a, tan_phi)[1], self._z, self._depths)

    def _cases(self, z: Array) -> Cases:
        share, actions = z[:, None] ** 3, np.repeat(self._actions, len(z))
        c = share * self._search.profile.height
        return Cases(c, 1 - share, np.ones_like(c), np.ones_like(c), np.empty((len(z), 0)), actions)

    def _slopes_at(self, z: Array, surfaces: Array) -> Array:
        """At a minimum, the surface's own movement adds nothing to the derivative."""
        sides, each = np.clip([z - 1e-7, z + 1e-7], 0, 1), np.arange(len(z))
        below, above = (self._search.factors(self._cases(side), each, surfaces) for side in sides)
        return np.asarray((above - below) / (sides[1] - sides[0]))


chart_of = lru_cache(maxsize=32)(StabilityChart)


def _rough(z: Array, value: Array, slope: Array, tolerance: float) -> Array:
    """Which intervals lie beside a node that its two neighbours fail to predict."""
    inner = np.arange(1, len(z) - 1)
    error = np.abs(_hermite(z, value, slope, inner - 1, inner + 1, z[inner]) - value[inner])
    missed = error > tolerance * np.maximum(np.abs(value[inner]), 0.1)
    return np.r_[missed, False] | np.r_[False, missed]


def _hermite(z: Array, value: Array, slope: Array, left: Array, right: Array, at: Array) -> Array:
    width = z[right] - z[left]
    t, rise = (at - z[left]) / width, value[right] - value[left]
    bow = (1 - t) * (slope[left] * width - rise) - t * (slope[right] * width - rise)
    return value[left] + t * (rise + (1 - t) * bow)
