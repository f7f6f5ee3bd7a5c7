"""From a slope as the user draws it to one table of columns, in which every line is straight."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._section import Points

_REACH = 6  # slope heights
DRY = -1e9  # the elevation of water that is not there


class Geometry(NamedTuple):
    """All of a section that is the same in every case. `strips` are the edges of each load."""

    ground: Points
    bottoms: tuple[float | Points | None, ...]
    water_table: float | Points | None
    base: float | None
    strips: tuple[tuple[float, float], ...] = ()
    crack: float = 0.0


class Profile(NamedTuple):
    """A section about its `origin`, since survey coordinates would cost digits.

    Each array's first axis is the side: 0 is the section as drawn, and 1 its mirror image. So every
    slide can be taken to move to the left, and both faces of a dam are treated alike.

    Attributes
    ----------
    x, water
        The edges of the columns, and the water table at each.
    tops
        At each edge, the top of each layer. The first is the ground.
    loaded
        In each column, 1 for each load that stands on it, and otherwise 0.
    """

    x: Array
    tops: Array
    water: Array
    loaded: Array
    base: float
    crack: float
    height: float
    origin: tuple[float, float]

    def as_drawn(self, side: Array, x: Array, y: Array) -> tuple[Array, Array]:
        return self.origin[0] + (1 - 2 * side) * x, self.origin[1] + y

    def line(self, elevations: Array) -> Array:
        """The points, as drawn, of one of the `tops` or of the `water` on side 0."""
        return np.column_stack([self.x[0], elevations]) + self.origin


@lru_cache(maxsize=32)
def profile_of(geometry: Geometry) -> Profile:
    tops = _tops(geometry)
    left, right = tops[0][[0, -1], 0]
    strips = np.clip(np.reshape(geometry.strips, (-1, 2)), left, right)
    for n, (start, end) in enumerate(strips, 1):
        if start == end:
            raise InputError(
                f"Load {n} is out of every circle's reach, which is from x = {left:g} to "
                f"{right:g}. Move it or leave it out."
            )
    water = DRY if geometry.water_table is None else geometry.water_table
    x = np.union1d(lines.vertices(left, right, *tops, water), strips)
    x = x[np.diff(x, prepend=-np.inf) > 1e-9]
    middles = (x[1:] + x[:-1])[:, None] / 2
    x0, y0 = min(reversed(geometry.ground), key=lambda point: point[1])

    def both_sides(values: Array) -> Array:
        return np.array([values, values[::-1]], dtype=float)

    return Profile(
        x=np.array([x - x0, x0 - x[::-1]]),
        tops=both_sides(np.column_stack([lines.elevation(top, x) - y0 for top in tops])),
        water=both_sides(lines.elevation(water, x) - y0),
        loaded=both_sides((strips[:, 0] < middles) & (middles < strips[:, 1])),
        base=DRY if geometry.base is None else geometry.base - y0,
        crack=geometry.crack,
        height=float(np.ptp(tops[0][:, 1])),
        origin=(x0, y0),
    )


def _tops(geometry: Geometry) -> list[Array]:
    """Of each layer. Each spans the ground, and lies on or below the one before it."""
    tops = [extended(np.array(geometry.ground))]
    left, right = tops[0][[0, -1], 0]
    for n, bottom in enumerate(geometry.bottoms, 1):
        tops.append(lines.lower_of(tops[-1], bottom))
        if lines.area_under(tops[-2], left, right) - lines.area_under(tops[-1], left, right) < 1e-6:
            raise InputError(f"Layer {n} is empty: its bottom is nowhere below its top.")
    if geometry.base is not None and tops[-1][:, 1].max() <= geometry.base:
        raise InputError(f"Layer {len(tops)} is empty: it lies wholly below base.")
    return tops


def extended(ground: Array) -> Array:
    """With enough level ground on each side that a short drawing hides no slip."""
    sloping = np.flatnonzero(np.diff(ground[:, 1]))
    face = ground[sloping[0] : sloping[-1] + 2]
    reach = _REACH * np.ptp(face[:, 1]) + np.ptp(face[:, 0])
    return np.vstack([face[0] - (reach, 0), face, face[-1] + (reach, 0)])
