"""From a slope as the user draws it to one table of columns, in which every line is straight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._section import Point, Points, as_points

_MOST_BERMS = 100
_REACH = 6  # slope heights
DRY = -1e9  # the elevation of water that is not there
# Of a layer: the numbers of its water and of its datum among the `lines`; 0 if it has none.
LAYER = np.dtype([("water", np.int64), ("datum", np.int64)])
# Of a load in a column: its share at the left edge, the change across, and its direction.
LOAD = np.dtype([(name, float) for name in ("share", "change", "down", "out")])
# Reinforcement, from its left end: `left` and `right` are the forces that its two ends can hold.
BAR = np.dtype(
    [(name, float) for name in ("x", "y", "cos", "sin", "length", "bond", "left", "right")]
)
Level: TypeAlias = float | Points


class Strip(NamedTuple):
    """A load's edges, the share of its size at each, and its inclination in degrees."""

    left: float
    right: float
    shares: tuple[float, float] = (1.0, 1.0)
    inclination: float = 0.0


class Bar(NamedTuple):
    head: Point
    tail: Point
    bond: float
    head_force: float


class Stratum(NamedTuple):
    """What of a layer has a place. An undrained one's `datum` may be "top" or "crest"."""

    bottom: Level | None = None
    piezometric_line: Level | None = None
    datum: Level | str | None = None
    has_two_weights: bool = False


class Geometry(NamedTuple):
    """All of a section that is the same in every case."""

    ground: Points
    strata: tuple[Stratum, ...]
    water_table: Level | None
    base: float | None
    strips: tuple[Strip, ...] = ()
    crack: float = 0.0
    bars: tuple[Bar, ...] = ()


class Profile(NamedTuple):
    """A section about its `origin`, since survey coordinates would cost digits.

    The first axis of each array but `layers` is the side: 0 is the section as drawn, and 1 its
    mirror image. So every slide can be taken to move to the left, and both faces of a dam are
    treated alike.

    Attributes
    ----------
    x
        The edges of the columns.
    tops
        At each edge, the top of each layer. The first is the ground.
    lines
        At each edge: the water table and any piezometric lines, `waters` in all; then any datums.
    layers, loaded, bars
        Each `LAYER`, each `LOAD` in each column, and each `BAR`.
    """

    x: Array
    tops: Array
    lines: Array
    layers: Array
    loaded: Array
    bars: Array
    waters: int
    base: float
    crack: float
    height: float
    origin: tuple[float, float]

    def as_drawn(self, side: Array, x: Array, y: Array) -> tuple[Array, Array]:
        return self.origin[0] + (1 - 2 * side) * x, self.origin[1] + y

    def line(self, elevations: Array) -> Array:
        """The points, as drawn, of one of the `tops` or of the `lines` on side 0."""
        return np.column_stack([self.x[0], elevations]) + self.origin


@lru_cache(maxsize=32)
def profile_of(geometry: Geometry) -> Profile:
    tops = _tops(geometry)
    left, right = tops[0][[0, -1], 0]
    strips = np.clip(np.reshape([strip[:2] for strip in geometry.strips], (-1, 2)), left, right)
    for n, (start, end) in enumerate(strips, 1):
        if start == end:
            raise InputError(
                f"Load {n} is out of every slide's reach, which is from x = {left:g} to "
                f"{right:g}. Move it or leave it out."
            )
    others, layers, waters = _lines(geometry, tops)
    # Where a layer's weight changes at the water, the weight of a column has a kink.
    wet = [
        lines.lower_of(top, others[own["water"]])
        for k, own in enumerate(layers)
        if geometry.strata[k].has_two_weights
        for top in tops[k : k + 2]
    ]
    tails = [bar.tail[0] for bar in geometry.bars if left < bar.tail[0] < right]
    x = np.union1d(lines.vertices(left, right, *tops, *others, *wet), np.append(strips, tails))
    x = x[np.diff(x, prepend=-np.inf) > 1e-9]
    x0, y0 = origin = min(reversed(geometry.ground), key=lambda point: point[1])

    def both_sides(drawn: Sequence[Values]) -> Array:
        values = np.column_stack([lines.elevation(line, x) - y0 for line in drawn])
        return np.array([values, values[::-1]])

    return Profile(
        x=np.array([x - x0, x0 - x[::-1]]),
        tops=both_sides(tops),
        lines=both_sides(others),
        layers=layers,
        loaded=_loaded(geometry.strips, x),
        bars=_bars(geometry.bars, origin),
        waters=waters,
        base=DRY if geometry.base is None else geometry.base - y0,
        crack=geometry.crack,
        height=float(np.ptp(tops[0][:, 1])),
        origin=origin,
    )


def _lines(geometry: Geometry, tops: list[Array]) -> tuple[list[Values], Array, int]:
    """The `lines`, `layers` and `waters` of a profile."""
    found: list[Values] = [DRY if geometry.water_table is None else geometry.water_table]
    layers = np.zeros(len(tops), LAYER)
    for k, stratum in enumerate(geometry.strata):
        if stratum.piezometric_line is not None:
            layers["water"][k] = len(found)
            found.append(stratum.piezometric_line)
    waters = len(found)
    for k, (_, _, datum, _) in enumerate(geometry.strata):
        if datum is not None:
            layers["datum"][k] = len(found)
            named = {"top": tops[k], "crest": tops[0][:, 1].max()}
            found.append(named[datum] if isinstance(datum, str) else datum)
    return found, layers, waters


def _loaded(strips: Sequence[Strip], x: Array) -> Array:
    loaded, middles = np.zeros((2, len(x) - 1, len(strips)), LOAD), (x[1:] + x[:-1]) / 2
    for k, (left, right, shares, inclination) in enumerate(strips):
        at_edges = np.interp(x, np.clip([left, right], -1e12, 1e12), shares)
        is_on = (left < middles) & (middles < right)
        for own, way in zip(loaded[..., k], (1, -1), strict=True):
            own["share"] = at_edges[::way][:-1] * is_on[::way]
            own["change"] = np.diff(at_edges[::way]) * is_on[::way]
            own["down"], own["out"] = (
                np.cos(np.radians(inclination)),
                np.sin(np.radians(inclination)),
            )
    return loaded


def _bars(bars: Sequence[Bar], origin: Point) -> Array:
    found = np.zeros((2, len(bars)), BAR)
    for side, k in np.ndindex(found.shape):
        head, tail = (np.subtract(bars[k][:2], origin) * (1 - 2 * side, 1)).tolist()
        (start, left), (end, right) = sorted([(head, bars[k].head_force), (tail, 0.0)])
        length = math.dist(start, end)
        direction = np.subtract(end, start) / length
        found[side, k] = (*start, *direction, length, bars[k].bond, left, right)
    return found


def _tops(geometry: Geometry) -> list[Array]:
    """Of each layer. Each spans the ground, and lies between the one before it and the base."""
    tops = [extended(np.array(geometry.ground))]
    left, right = tops[0][[0, -1], 0]
    for n, stratum in enumerate(geometry.strata[:-1], 1):
        tops.append(lines.lower_of(tops[-1], stratum.bottom))
        if lines.area_under(tops[-2], left, right) - lines.area_under(tops[-1], left, right) < 1e-6:
            raise InputError(f"Layer {n} is empty: its bottom is nowhere below its top.")
    if geometry.base is None:
        return tops
    if tops[-1][:, 1].max() <= geometry.base:
        raise InputError(f"Layer {len(tops)} is empty: it lies wholly below base.")
    return [tops[0], *(lines.higher_of(top, geometry.base) for top in tops[1:])]


def extended(ground: Array) -> Array:
    """With enough level ground on each side that a short drawing hides no slip."""
    sloping = np.flatnonzero(np.diff(ground[:, 1]))
    face = ground[sloping[0] : sloping[-1] + 2]
    reach = _REACH * np.ptp(face[:, 1]) + np.ptp(face[:, 0])
    return np.vstack([face[0] - (reach, 0), face, face[-1] + (reach, 0)])


def faces(height: float, angle: float, bench_height: float | None, berm: float | None) -> Points:
    """The ground of a plain or a benched slope, from its toe at (0, 0)."""
    step = bench_height if bench_height and berm else height
    levels = np.arange(step, height - 1e-9, step)
    if len(levels) > _MOST_BERMS:
        raise InputError(f"This slope would have {len(levels)} berms. bench_height is in metres.")
    y = np.r_[0, np.repeat(levels, 2), height]
    x = y / math.tan(math.radians(angle)) + np.arange(len(y)) // 2 * (berm or 0)
    return as_points(np.column_stack([x, y]))
