"""The least FS of a one-material slope, tabulated once for all its strengths.

Scaling c and tan φ together scales FS. So with a = c / (γ H), FS / (a + tan φ) depends on
a / (a + tan φ) alone. The table runs over the cube root of that share, in which it is smooth
even at c = 0.
"""

from __future__ import annotations

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures.slope._bishop import TAYLOR, Cases
from pycopgeo.structures.slope._circle_search import CircleSearch

_TOLERANCE = 1e-6  # on a node, were it left out; the table itself is some ten times closer
_SURVEYED = 2e-4  # the same where each small corner of the ground holds a minimum of its own
_NARROWEST = 1e-5
_ROUNDS = 60


class StabilityChart:
    """`water_ratio` is the unit weight of water over that of the soil."""

    def __init__(self, search: CircleSearch, ru: float, seismic: float, water_ratio: float) -> None:
        self._search, self._loads = search, (ru, seismic, water_ratio)
        z = np.sin(np.linspace(0, np.pi / 2, 49))
        value, circles = search.run(self._cases(z))
        slope = self._slope(z, circles)
        tolerance = _SURVEYED if search.space.surveyed else _TOLERANCE
        for _ in range(_ROUNDS):
            rough = _rough(z, value, slope, tolerance)
            split = np.flatnonzero(rough & (np.diff(z) > _NARROWEST))
            if not len(split):
                break
            # The ends are searched again from their neighbours' circles, in case those are better.
            ends = np.union1d(split, split + 1)
            new = (z[split, None] + np.outer(np.diff(z)[split], [1 / 3, 2 / 3])).ravel()
            near = np.concatenate([ends, np.repeat(split, 2)])[:, None] + [-1, 0, 1]
            searched = np.concatenate([z[ends], new])
            found, best = search.run(self._cases(searched), circles[np.clip(near, 0, len(z) - 1)])
            z, first = np.unique(np.concatenate([searched, z]), return_index=True)
            value = np.concatenate([found, value])[first]
            circles = np.concatenate([best, circles])[first]
            slope = np.concatenate([self._slope(searched, best), slope])[first]
        else:
            raise ConvergenceError("The critical circles of this slope did not settle.")
        self._z, self._value, self._slopes = z, value, slope

    def __call__(self, a: Values, tan_phi: Values) -> Array:
        shortfall = (np.minimum(a, 0) + np.minimum(tan_phi, 0)) / TAYLOR
        a = np.maximum(a, 0)
        size = a + np.maximum(tan_phi, 0)
        z = np.cbrt(a / np.maximum(size, 1e-300))
        left = np.minimum(np.searchsorted(self._z, z, side="right"), len(self._z) - 1) - 1
        return size * _hermite(self._z, self._value, self._slopes, left, left + 1, z) + shortfall

    def _cases(self, z: Array) -> Cases:
        ones, share = np.ones(len(z)), z[None] ** 3
        c, loads = share * self._search.profile.height, (load * ones for load in self._loads)
        no_pressure, zeros = np.empty((0, len(z))), np.zeros((3, len(z)))
        return Cases(c, 1 - share, ones[None], no_pressure, *loads, *zeros)

    def _slope(self, z: Array, circles: Array) -> Array:
        """At a minimum, the circle's own movement adds nothing to the derivative."""
        sides = np.clip(np.concatenate([z - 1e-7, z + 1e-7]), 0, 1)
        both = self._search.factors(
            self._cases(sides), np.vstack([circles, circles]), np.arange(len(sides))
        )
        return np.diff(both.reshape(2, -1), axis=0)[0] / np.diff(sides.reshape(2, -1), axis=0)[0]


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
