"""The ways to vary a polyline. Each step is a share of its width."""

from __future__ import annotations

import math

import numpy as np

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import column_at
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._cut_off import floor_at
from pycopgeo.structures.slope.surfaces._family import CORNERS, HEAD, INNER, SIDE, TOE, WALLS

# At one corner: that corner along the nearest boundary, or upwards; and with it all towards the
# toe, or all towards the head.
ALONG, UPWARDS, WITH_TOE, WITH_HEAD = range(4)
WAYS = 4
# Of the whole, each for its toe and its head: that end is drawn out from the other; the wedge at
# that end is moved, or tilted; and that half is deepened. Last, its bottom is levelled or lowered.
DRAWN_OUT, MOVED, TILTED, DEEPENED, LEVELLED = range(5)
SHAPES = 9


@inner
def _slide(profile: Profile, side: int, corner: Array, dx: float) -> None:
    """Move an inner corner parallel to the boundary that is nearest to it."""
    x, nearest, least = corner[0], 0, np.inf
    column = column_at(profile, side, x)
    for layer in range(profile.tops.shape[2] + 1):
        distance = abs(floor_at(profile, side, column, layer, x) - corner[1])
        if distance < least:
            nearest, least = layer, distance
    after = floor_at(profile, side, column_at(profile, side, x + dx), nearest, x + dx)
    corner[0], corner[1] = x + dx, corner[1] + after - floor_at(profile, side, column, nearest, x)


@inner
def _snapped(profile: Profile, side: int, x: float, step: float) -> float:
    """An end stops at a corner of the section that it comes near, since FS has a kink there."""
    column = column_at(profile, side, x + step)
    for edge in (profile.x[side, column], profile.x[side, column + 1]):
        if abs(edge - x - step) < 0.4 * abs(step):
            return float(edge)
    return x + step


@inner
def _x(parameters: Array, corner: int) -> float:
    return float(
        parameters[
            TOE if not corner else HEAD if corner == parameters[CORNERS] else INNER + 2 * corner - 2
        ]
    )


@inner
def _shift(profile: Profile, parameters: Array, whole: int, none: int, step: float) -> None:
    """Move the corners sideways: by the whole step as far as one, and by less up to another."""
    side, last = int(parameters[SIDE]), int(parameters[CORNERS])
    start, end = _x(parameters, whole), _x(parameters, none)
    k, towards = (0, 1) if whole < none else (last, -1)
    step *= parameters[HEAD] - parameters[TOE]
    at, walls = (HEAD, parameters[WALLS + 2 :]) if k else (TOE, parameters[WALLS:])
    parameters[at] = max(min(_snapped(profile, side, parameters[at], step), walls[1]), walls[0])
    for corner in range(k + towards, none, towards):
        share = max(min((end - _x(parameters, corner)) / (end - start), 1.0), 0.0)
        _slide(profile, side, parameters[INNER + 2 * corner - 2 :], share * step)


@inner
def move(profile: Profile, parameters: Array, corner: int, way: int, step: float) -> bool:
    """In one of the `WAYS`. False if that is none at this corner, or repeats another."""
    last, width = int(parameters[CORNERS]), parameters[HEAD] - parameters[TOE]
    if way == WITH_TOE and corner < last:
        _shift(profile, parameters, corner, corner + 1, step)
    elif way == WITH_HEAD and corner:
        _shift(profile, parameters, corner, corner - 1, step)
    elif not 0 < corner < last:
        return False
    elif way == UPWARDS:
        parameters[INNER + 2 * corner - 1] += step * width / 3
    else:
        _slide(profile, int(parameters[SIDE]), parameters[INNER + 2 * corner - 2 :], step * width)
    return True


@inner
def _wedge(parameters: Array, is_head: bool) -> int:
    """The corner at which the wedge at that end begins: where the surface turns past an angle."""
    last, found, most = int(parameters[CORNERS]), 1, 0.0
    first, final = parameters[INNER:], parameters[INNER + 2 * last - 4 :]
    chord = math.atan2(final[1] - first[1], abs(final[0] - first[0]))
    angle = chord + 0.15 if is_head else chord / 2 - 0.25
    for corner in range(1, last):
        x, y = parameters[INNER + 2 * corner - 2], parameters[INNER + 2 * corner - 1]
        below = x * math.sin(angle) - y * math.cos(angle)
        if corner == 1 or below > most:
            found, most = corner, below
    return found


@inner
def reshape(profile: Profile, parameters: Array, shape: int, step: float) -> None:
    """By one of the `SHAPES`, which are what a change of strengths mostly calls for."""
    kind, is_head, last = shape // 2, shape % 2 == 1, int(parameters[CORNERS])
    end, toe, width = last * is_head, parameters[TOE], parameters[HEAD] - parameters[TOE]
    if kind == DEEPENED:
        for k in range(INNER, INNER + 2 * last - 2, 2):
            share = (parameters[k] - toe) / width
            parameters[k + 1] += (
                2 * step * width * share * (1 - share) * (share if is_head else 1 - share)
            )
    elif kind == LEVELLED:
        lowest, inner_y = np.inf, parameters[INNER + 1 : INNER + 2 * last - 1 : 2]
        for y in inner_y:
            lowest = min(lowest, y)
        for k in range(len(inner_y)):
            if inner_y[k] < lowest + abs(step) * width / 2:
                inner_y[k] = lowest + step * width / 2
    elif kind == DRAWN_OUT or last < 3:
        _shift(profile, parameters, end, last - end, step)
    else:
        corner = _wedge(parameters, is_head)
        if kind == TILTED:
            _shift(profile, parameters, end, corner, step)
        else:
            _shift(profile, parameters, corner, last - end, step)
