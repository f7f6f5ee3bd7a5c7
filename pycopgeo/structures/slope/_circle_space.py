"""Coordinates for all the admissible slip circles of a slope.

A circle is (left end, right end, depth). An end is whole at a corner of the ground or an
outcrop; the depth is whole where the arc just touches a layer's bottom or the firm base. Those
are the places where FS has a kink and its minimum tends to lie, so FS is smooth in a unit cell.
"""

from __future__ import annotations

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures._polyline import bends, elevation, lower_of
from pycopgeo.structures.slope._slices import Arcs, Profile

_CORNERS = 8  # the sharpest ones; a surveyed profile has too many to give each a cell
_SHORTEST = 0.01  # chord, as a share of the slope's height
_FLATTEST = 0.005  # half angle, radians


class CircleSpace:
    """Points have shape (n, 3) and lie between 0 and `size`."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        ground = profile.ground
        turn = bends(ground)
        self.surveyed = np.count_nonzero(turn > 1e-6) > _CORNERS
        sharpest = np.argsort(-turn, kind="stable")[:_CORNERS]
        x = [ground[[0, -1], 0], ground[1:-1, 0][sharpest[turn[sharpest] > 1e-6]]]
        x.append(np.ravel(profile.strips))
        for line in _outcropping(profile):
            buried = np.r_[False, line[:, 1] < elevation(ground, line[:, 0]) - 1e-9, False]
            x.append(line[~buried[1:-1] & (buried[:-2] | buried[2:]), 0])
        stations = np.unique(np.concatenate(x))
        self.stations = stations[np.diff(stations, prepend=-np.inf) > 1e-7 * profile.height]
        self.size = np.array([len(self.stations) - 1] * 2 + [len(profile.bottoms) + 1])

    def arcs(self, points: Array, banded: bool = True) -> tuple[Arcs, Array]:
        """The arcs at `points`, and which of them are admissible.

        Unless `banded`, depth runs evenly from the flattest arc to the deepest.
        """
        chords, levels, admissible = self._levels(points)
        if banded:
            band = np.minimum(points[:, 2].astype(int), self.size[2] - 1)
            rows = np.arange(len(points))
            # Squared, since the length of arc in a layer grows as the root of its depth there.
            low, high, part = levels[band, rows], levels[band + 1, rows], (points[:, 2] - band) ** 2
        else:
            low, high, part = levels[0], levels[-1], points[:, 2] / self.size[2]
        return chords._replace(half_angle=low + (high - low) * part), admissible

    def distinct(self, points: Array) -> Array:
        """Which points are worth a place in a grid."""
        arcs, keep = self.arcs(points)
        keep &= np.abs(arcs.y2 - arcs.y1) > 1e-4 * self.profile.height
        # Where a layer is out of an arc's reach its band is empty, and repeats its neighbour.
        top = self.arcs(np.column_stack([points[:, :2], np.floor(points[:, 2])]))[0]
        return keep & (arcs.half_angle > top.half_angle)

    def place(self, points: Array, half_angle: Array, banded: bool = True) -> Array:
        """`points` with the depth that comes nearest to `half_angle`."""
        levels = self._levels(points)[1]
        levels = levels if banded else levels[[0, -1]]
        gaps = np.maximum(np.diff(levels, axis=0), 1e-100)
        parts = np.clip((half_angle - levels[:-1]) / gaps, 0, 1)
        depth = np.sqrt(parts).sum(axis=0) if banded else parts[0] * self.size[2]
        return np.column_stack([points[:, :2], depth])

    def _levels(self, points: Array) -> tuple[Arcs, Array, Array]:
        """The chords, their half angles at each whole depth, and which chords have any arc."""
        profile, ground = self.profile, self.profile.ground
        # Ends slow down towards a station, where the touching depth varies as a square root,
        # and stop just short of it, since an arc must pass under a corner that it spans.
        cell = np.clip(np.floor(points[:, :2].T), 0, self.size[0] - 1)
        ends = cell + 0.5 - (0.5 - 1e-9) * np.cos(np.pi * (points[:, :2].T - cell))
        x1, x2 = np.interp(ends, np.arange(len(self.stations)), self.stations)
        y1, y2 = elevation(ground, x1), elevation(ground, x2)
        chords = Arcs(x1, y1, x2, y2, np.zeros(len(points)))
        deepest = np.arctan2(np.abs(x2 - x1), np.abs(y2 - y1))  # deeper would overhang
        flattest = np.minimum(_FLATTEST, deepest / 2)
        flattest = np.maximum(flattest, _through(chords, ground).max(axis=0, initial=0))
        if profile.base is not None:
            deepest = np.minimum(deepest, _tangent(chords, 0.0, profile.base, 0.0))
        admissible = (x2 > x1) & (np.hypot(x2 - x1, y2 - y1) >= _SHORTEST * profile.height)
        admissible &= flattest < deepest
        if profile.downhill_only:
            admissible &= y1 != y2
        levels = [flattest]
        for bottom in profile.bottoms:
            levels.append(np.clip(_touching(chords, bottom), levels[-1], deepest))
        return chords, np.array([*levels, deepest]), admissible


def _outcropping(profile: Profile) -> list[Array]:
    """The layers' bottoms, and the water where it is the same in every case."""
    water, pond = (None, None) if profile.moving else profile.water_lines
    pond = None if pond is None else lower_of(profile.ground, pond)
    return [*profile.bottoms, *(line for line in (water, pond) if line is not None)]


def _through(chords: Arcs, line: Array) -> Array:
    """Half angles of the arcs through each inner vertex; not positive if there is no such arc."""
    x1, y1, x2, y2, _ = chords
    x, y = line[1:-1, :1], line[1:-1, 1:]
    half_angle = np.arctan2(y2 - y, x2 - x) - np.arctan2(y - y1, x - x1)
    return np.where((x > x1) & (x < x2), half_angle, 0)


def _tangent(chords: Arcs, x: Array | float, y: Array | float, dip: Array | float) -> Array:
    """Half angles of the arcs that touch a straight line, lowered to clear the chord if need be."""
    x1, y1, x2, y2, _ = chords
    cos, sin = np.cos(dip), np.sin(dip)
    above1, above2 = (y1 - y) * cos - (x1 - x) * sin, (y2 - y) * cos - (x2 - x) * sin
    lowered = np.minimum(np.minimum(above1, above2), 0)
    reach = np.hypot(x2 - x1, y2 - y1) + (x2 - x1) * cos + (y2 - y1) * sin
    return 2 * np.arctan2((np.sqrt(above1 - lowered) + np.sqrt(above2 - lowered)) ** 2, reach)


def _touching(chords: Arcs, line: Array) -> Array:
    """The half angle at which a deepening arc first meets a polyline; 0 if it never does."""
    (x, y), (dx, dy) = line[:-1].T[..., None], np.diff(line, axis=0).T[..., None]
    dip = np.arctan2(dy, dx)
    tangent = np.clip(_tangent(chords, x, y, dip), 1e-6, 3)
    xc, _, radius = chords._replace(half_angle=tangent).circles()
    along = xc + radius * np.sin(dip) - x
    options = np.vstack(
        [np.where((along >= 0) & (along <= dx), tangent, 0), _through(chords, line)]
    )
    first = np.where(options > 0, options, np.inf).min(axis=0)
    return np.where(np.isfinite(first), first, 0)
