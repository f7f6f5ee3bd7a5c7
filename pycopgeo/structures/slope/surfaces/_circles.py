"""Slip circles, each given by the x of its toe and of its head, and by its bulge.

The bulge is the tangent of a quarter of the angle that the arc subtends. Any three numbers are
moved to the nearest circle that counts, so that a search can slide along a limit.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import column_at, top_at
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._family import (
    BULGE,
    CUT_OFF,
    FLOOR,
    HEAD,
    SHORTEST,
    SIDE,
    TOE,
    WALLS,
    Family,
)

FREE = 3
FLATTEST = 0.0025


class _Chord(NamedTuple):
    x1: float
    y1: float
    x2: float
    y2: float
    length: float
    first_column: int
    last_column: int


@inner
def _chord(profile: Profile, side: int, x1: float, x2: float) -> _Chord:
    first, last = column_at(profile, side, x1), column_at(profile, side, x2)
    y1, y2 = top_at(profile, side, first, 0, x1), top_at(profile, side, last, 0, x2)
    return _Chord(x1, y1, x2, y2, math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2), first, last)


@inner
def _through(chord: _Chord, x: float, y: float) -> float:
    """The bulge of the arc through a point between the ends; negative above the chord."""
    ax, ay, bx, by = x - chord.x1, y - chord.y1, chord.x2 - x, chord.y2 - y
    lengths = math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by))
    return (ax * by - ay * bx) / (lengths + ax * bx + ay * by + 1e-300)


@inner
def _tangent(chord: _Chord, x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    """The bulge of the arc that touches a line under both ends, and how far from (x, y) it does."""
    above1 = math.sqrt(max((chord.y1 - y) * cos - (chord.x1 - x) * sin, 0.0))
    above2 = math.sqrt(max((chord.y2 - y) * cos - (chord.x2 - x) * sin, 0.0))
    run = (chord.x2 - chord.x1) * cos + (chord.y2 - chord.y1) * sin
    along = (chord.x1 - x) * cos + (chord.y1 - y) * sin + run * above1 / (above1 + above2)
    return (above1 + above2) ** 2 / (chord.length + run), along


@inner
def _touching(profile: Profile, side: int, chord: _Chord, layer: int, lowered: float) -> float:
    """The bulge at which a deepening arc first meets the top of a layer, `lowered` by so much."""
    least = np.inf
    for column in range(chord.first_column, chord.last_column + 1):
        x, y = profile.x[side, column], profile.tops[side, column, layer] - lowered
        dx = profile.x[side, column + 1] - x
        dy = profile.tops[side, column + 1, layer] - lowered - y
        length = math.sqrt(dx * dx + dy * dy)
        bulge, along = _tangent(chord, x, y, dx / length, dy / length)
        if 0 <= along <= length:
            least = min(least, bulge)
        if chord.x1 < x < chord.x2:
            least = min(least, _through(chord, x, y))
    return least


@inner
def trace_circle(profile: Profile, family: Family, parameters: Array, surface: Array) -> int:
    """Write the nearest circle that counts to `surface`. Returns its 2 points, or else 0."""
    side, floor, walls = int(parameters[SIDE]), int(parameters[FLOOR]), parameters[WALLS:]
    x1 = max(min(parameters[TOE], walls[1]), walls[0])
    x2 = max(min(parameters[HEAD], walls[3]), walls[2])
    if x2 <= x1:
        return 0
    chord, bulge = _chord(profile, side, x1, x2), parameters[BULGE]
    if not family.is_stated:
        shortest = SHORTEST * profile.height
        if chord.length < shortest:
            x2 = x1 + (x2 - x1) * shortest / chord.length
            chord = _chord(profile, side, x1, x2)
        if x2 > walls[3] or chord.length < shortest * (1 - 1e-9):
            return 0
        deepest = (x2 - x1) / (chord.length + abs(chord.y2 - chord.y1))  # deeper would overhang
        flattest, highest = min(FLATTEST, deepest / 2), chord.y2
        for column in range(chord.first_column + 1, chord.last_column + 1):
            x, y = profile.x[side, column], profile.tops[side, column, 0]
            if x < x2:
                flattest, highest = max(flattest, _through(chord, x, y)), max(highest, y)
        if family.min_depth:
            flattest = max(flattest, _touching(profile, side, chord, 0, family.min_depth))
        if not parameters[CUT_OFF]:
            deepest = min(deepest, _tangent(chord, 0.0, profile.base, 1.0, 0.0)[0])
        if flattest > deepest or not (family.level_ground or highest > chord.y1 + 1e-9):
            return 0
        if floor:
            touching = _touching(profile, side, chord, floor, 0.0)
            deepest = min(deepest, touching) if touching > flattest else deepest
        bulge = max(min(bulge, deepest), flattest)
    surface[0, 0], surface[0, 1], surface[0, 2] = x1, chord.y1, bulge
    surface[1, 0], surface[1, 1], surface[1, 2] = x2, chord.y2, 0.0
    return 2


@inner
def scale(parameters: Array, k: int) -> float:
    return 0.6 if k == BULGE else parameters[HEAD] - parameters[TOE]


@inner
def release(family: Family, surface: Array, parameters: Array) -> None:
    """Make `parameters` those of the `surface` that they gave, and free to move anywhere."""
    parameters[TOE], parameters[HEAD], parameters[BULGE] = (
        surface[0, 0],
        surface[1, 0],
        surface[0, 2],
    )
    parameters[FLOOR] = 0
    for k in range(4):
        parameters[WALLS + k] = family.walls[int(parameters[SIDE]), k]


@inner
def confine(profile: Profile, parameters: Array) -> None:
    """Hold each end to its column, and the arc to the layers that it enters.

    FS has a kink at each of those limits, and its minimum tends to lie on one.
    """
    side = int(parameters[SIDE])
    chord = _chord(profile, side, parameters[TOE], parameters[HEAD])
    for k, column in ((WALLS, chord.first_column), (WALLS + 2, chord.last_column)):
        parameters[k] = max(parameters[k], profile.x[side, column])
        parameters[k + 1] = min(parameters[k + 1], profile.x[side, column + 1])
    for layer in range(1, int(parameters[CUT_OFF]) or profile.tops.shape[2]):
        if _touching(profile, side, chord, layer, 0.0) > parameters[BULGE] * (1 - 1e-6):
            parameters[FLOOR] = layer
            break
