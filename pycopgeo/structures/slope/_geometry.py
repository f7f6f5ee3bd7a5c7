"""From a slope as the user draws it to the profile and the arcs that Bishop's method takes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._section import Point, Points, as_points
from pycopgeo.structures.slope._slices import Arcs, Profile, Slices

_REACH = 6  # slope heights


@dataclass(frozen=True)
class Circle:
    """A slip circle, as `CircularSlip.critical_circle` and `CircularSlip.circle` give it.

    Parameters
    ----------
    centre, radius
        The point (x, y) and the length, m.
    ends
        Where the slip surface meets the ground, from left to right.
    factor_of_safety
        By Bishop's simplified method.
    crack_tip
        Where the arc meets the tension crack, which rises from there to one of the ends. None
        without a crack.

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip
    >>> slope = CircularSlip.simple(height=30, angle=30, unit_weight=18)
    >>> round(slope.critical_circle(c=20.5, tan_phi=0.364).factor_of_safety, 2)
    1.14
    """

    centre: Point
    radius: float
    ends: tuple[Point, Point]
    factor_of_safety: float
    crack_tip: Point | None = None


class Geometry(NamedTuple):
    """All that a search depends on, as a key to the cached ones. See `Profile`."""

    ground: Points
    bottoms: tuple[float | Points | None, ...]
    water_table: float | Points | None
    base: float | None
    water_rise: float = 0.0
    pond: float | None = None
    strips: tuple[tuple[float, float], ...] = ()
    crack: float = 0.0
    moving: bool = False


@lru_cache(maxsize=32)
def profile_of(geometry: Geometry) -> Profile:
    """The geometry about its lowest ground, since survey coordinates would cost digits."""
    ground = extended(np.array(geometry.ground))
    stack = [ground]
    for n, bottom in enumerate(geometry.bottoms, 1):
        above = stack[-1]
        stack.append(lines.lower_of(above, bottom))
        left, right = ground[[0, -1], 0]
        if lines.area_under(above, left, right) - lines.area_under(stack[-1], left, right) < 1e-6:
            raise InputError(f"Layer {n} is empty: its bottom is nowhere below its top.")
    if geometry.base is not None and stack[-1][:, 1].max() <= geometry.base:
        raise InputError(f"Layer {len(stack)} is empty: it lies wholly below base.")
    origin, extent = origin_of(geometry.ground), ground[[0, -1], 0]
    water = None
    if geometry.water_table is not None:
        x = lines.vertices(*extent, geometry.water_table)
        water = np.column_stack([x, lines.elevation(geometry.water_table, x) + geometry.water_rise])
        water = (water if geometry.moving else lines.lower_of(ground, water)) - origin
    base, pond = (None if y is None else y - origin[1] for y in (geometry.base, geometry.pond))
    strips = as_points(np.clip(np.reshape(geometry.strips, (-1, 2)), *extent) - origin[0])
    for n, (left, right) in enumerate(strips, 1):
        if left == right:
            raise InputError(
                f"Load {n} is out of every circle's reach, which is from x = {extent[0]:g} to "
                f"{extent[1]:g}. Move it or leave it out."
            )
    bottoms = tuple(line - origin for line in stack[1:])
    return Profile(
        ground - origin, bottoms, water, base, pond, strips, geometry.crack, geometry.moving
    )


def circle_of(profile: Profile, arc: Arcs, factor: Array, origin: Array) -> Circle:
    """One arc in the user's coordinates."""
    xc, yc, radius = arc.circles()
    centre, left, right = as_points(
        np.c_[np.r_[xc, arc.x1, arc.x2], np.r_[yc, arc.y1, arc.y2]] + origin
    )
    tip = None
    if profile.crack:
        x, y = Slices(profile, arc).crack_tip
        tip, mouth = as_points(
            np.c_[np.r_[x, x], np.r_[y, lines.elevation(profile.ground, x)]] + origin
        )
        left, right = (mouth, right) if arc.y2[0] < arc.y1[0] else (left, mouth)
    return Circle(centre, float(radius[0]), (left, right), float(factor[0]), tip)


def origin_of(ground: Points) -> Array:
    """The last of the lowest points: the toe, for a simple slope."""
    return np.array(min(reversed(ground), key=lambda point: point[1]))


def extended(ground: Array) -> Array:
    """With enough level ground on each side that a short drawing hides no circle."""
    sloping = np.flatnonzero(np.diff(ground[:, 1]))
    face = ground[sloping[0] : sloping[-1] + 2]
    reach = _REACH * np.ptp(face[:, 1]) + np.ptp(face[:, 0])
    return np.vstack([face[0] - (reach, 0), face, face[-1] + (reach, 0)])


def arc_under(profile: Profile, xc: float, yc: float, radius: float) -> Arcs:
    """The part of a circle's lower half that lies under the ground."""
    cuts = []
    for (x0, y0), (x1, y1) in pairwise(profile.ground):
        dx, dy = x1 - x0, y1 - y0
        power = (x0 - xc) ** 2 + (y0 - yc) ** 2 - radius**2
        for t in np.roots([dx**2 + dy**2, 2 * (dx * (x0 - xc) + dy * (y0 - yc)), power]):
            if not t.imag and -1e-9 <= t.real <= 1 + 1e-9 and y0 + t.real * dy <= yc + 1e-9:
                cuts.append(x0 + t.real * dx)
    x = np.sort(cuts)
    x = x[np.diff(x, prepend=-np.inf) > 1e-6 * profile.height]
    middle = x.mean() if len(x) == 2 else xc
    sag = math.sqrt(max(radius**2 - (middle - xc) ** 2, 0))
    if radius <= 0 or len(x) != 2 or yc - sag >= lines.elevation(profile.ground, middle):
        raise InputError("The lower half of the circle must enter and leave the ground once each.")
    if profile.base is not None and x[0] < xc < x[1] and yc - radius < profile.base - 1e-9:
        raise InputError("The circle goes below base.")
    y = lines.elevation(profile.ground, x)
    half_angle = np.arcsin(np.minimum(np.hypot(np.diff(x), np.diff(y)) / (2 * radius), 1))
    return Arcs(x[:1], y[:1], x[1:], y[1:], half_angle)
