"""Slip surfaces of straight stretches, given by the x of their ends and by their inner corners.

A slide can move only on a surface that is concave upwards, so a corner above that is passed over.
The surface may still bend either way where it is cut off.
"""

from __future__ import annotations

import math

import numpy as np

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import (
    column_at,
    first_as_deep,
    point_at,
    stretch_of,
    top_at,
)
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._cut_off import floor_at
from pycopgeo.structures.slope.surfaces._family import (
    CORNERS,
    HEAD,
    INNER,
    SHORTEST,
    SIDE,
    TOE,
    WALLS,
    Family,
)

MOST_CORNERS = 18  # inner ones
# The ways to move a polyline at one corner: that corner along the nearest boundary, or upwards; and
# with it all towards the toe, or all towards the head. At an end, "upwards" deepens the whole.
ALONG, UPWARDS, WITH_TOE, WITH_HEAD = range(4)
WAYS = 4


@inner
def _ground(profile: Profile, side: int, x: float) -> float:
    return top_at(profile, side, column_at(profile, side, x), 0, x)


@inner
def _turn(points: Array, before: int, at: int, x: float, y: float) -> float:
    """Twice the area of the triangle to (x, y); positive if the corner is concave upwards."""
    dx, dy = points[at, 0] - points[before, 0], points[at, 1] - points[before, 1]
    return float(dx * (y - points[at, 1]) - dy * (x - points[at, 0]))


@inner
def _deepen(points: Array, place: float, by: float) -> bool:
    """Scale its sag below the chord, so that it goes down `by` so much at that x."""
    x0, y0, k = points[0, 0], points[0, 1], 1
    slope = (points[-1, 1] - y0) / (points[-1, 0] - x0)
    while k < len(points) - 1 and points[k, 0] < place:
        k += 1
    share = (place - points[k - 1, 0]) / (points[k, 0] - points[k - 1, 0])
    sag = y0 + slope * (place - x0) - (1 - share) * points[k - 1, 1] - share * points[k, 1]
    for point in points[1:-1]:
        point[1] -= (y0 + slope * (point[0] - x0) - point[1]) * by / sag
    return bool(sag > 0.05 * by)


@inner
def trace_polyline(profile: Profile, family: Family, parameters: Array, surface: Array) -> int:
    """Write the nearest polyline that counts, and return its number of points, or else 0."""
    side, walls, corners = int(parameters[SIDE]), parameters[WALLS:], int(parameters[CORNERS])
    x1, x2 = (
        max(min(parameters[TOE], walls[1]), walls[0]),
        max(min(parameters[HEAD], walls[3]), walls[2]),
    )
    y1, y2, count, gap = _ground(profile, side, x1), _ground(profile, side, x2), 1, 1e-4 * (x2 - x1)
    if x2 <= x1 or math.hypot(x2 - x1, y2 - y1) < SHORTEST * profile.height:
        return 0
    surface[0, 0], surface[0, 1], surface[0, 2] = x1, y1, 0.0
    for k in range(corners):
        x, y = (
            (parameters[INNER + 2 * k], parameters[INNER + 2 * k + 1])
            if k < corners - 1
            else (x2, y2)
        )
        if not family.is_stated:
            if k < corners - 1 and not surface[count - 1, 0] + gap < x < x2 - gap:
                continue
            while count > 1 and _turn(surface, count - 2, count - 1, x, y) < 1e-6 * gap**2:
                count -= 1
        surface[count, 0], surface[count, 1], surface[count, 2], count = x, y, 0.0, count + 1
    if family.is_stated:
        return count
    if family.min_depth:
        place, depth = first_as_deep(profile, side, surface[:count], family.min_depth)
        if depth < family.min_depth and not _deepen(
            surface[:count], place, family.min_depth - depth
        ):
            return 0
    k, highest = 1, y2
    for column in range(column_at(profile, side, x1) + 1, column_at(profile, side, x2) + 1):
        x, y = profile.x[side, column], profile.tops[side, column, 0]
        while k < count - 1 and surface[k, 0] < x:
            k += 1
        if _turn(surface, k - 1, k, x, y) < -1e-6 * gap**2:  # it would pass through the air
            return 0
        highest = max(highest, y)
    return count if family.level_ground or highest > y1 + 1e-9 else 0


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
def move(profile: Profile, parameters: Array, corner: int, way: int, step: float) -> bool:
    """By a `step`, as a share of its width. False if that way is none, or repeats another."""
    side, last = int(parameters[SIDE]), int(parameters[CORNERS])
    toe, head, is_end = parameters[TOE], parameters[HEAD], corner in (0, last)
    step *= head - toe
    if way == UPWARDS and is_end:
        for k in range(INNER, INNER + 2 * last - 2, 2):
            share = (parameters[k] - toe) / (head - toe)
            parameters[k + 1] += 4 * step * share * (1 - share) * (share if corner else 1 - share)
    elif way == UPWARDS:
        parameters[INNER + 2 * corner - 1] += step / 3
    elif way != ALONG and is_end:
        return False
    else:
        for k in range(
            0 if way == WITH_TOE else corner, (last if way == WITH_HEAD else corner) + 1
        ):
            if k in (0, last):
                end, walls = (HEAD, parameters[WALLS + 2 :]) if k else (TOE, parameters[WALLS:])
                x = _snapped(profile, side, parameters[end], step)
                parameters[end] = max(min(x, walls[1]), walls[0])
            else:
                _slide(profile, side, parameters[INNER + 2 * k - 2 :], step)
    return True


@inner
def _insert(points: Array, count: int, x: float, y: float) -> int:
    k = count
    while points[k - 1, 0] > x:
        points[k, 0], points[k, 1] = points[k - 1, 0], points[k - 1, 1]
        k -= 1
    points[k, 0], points[k, 1] = x, y
    return count + 1


@inner
def _thinned(points: Array, count: int, most: int, least_area: float) -> int:
    """Drop the corners that bend it least, or the wrong way."""
    while count > 2:
        weakest, least = 0, np.inf
        for k in range(1, count - 1):
            area = _turn(points, k - 1, k, points[k + 1, 0], points[k + 1, 1])
            if area < least:
                weakest, least = k, area
        if count <= most and least > least_area:
            break
        count -= 1
        for k in range(weakest, count):
            points[k, 0], points[k, 1] = points[k + 1, 0], points[k + 1, 1]
    return count


@inner
def redraw(surface: Array, slices: Array, stretches: int, points: Array, parameters: Array) -> None:
    """Make `parameters` a polyline along a surface, with at least so many `stretches`.

    It gains corners where the surface's `slices` change layer, and then on its longest stretches.
    """
    count, width = 0, surface[-1, 0] - surface[0, 0]
    for k in range(len(surface) - 1):
        s, chords = stretch_of(surface, k), 1 + (surface[k, 2] > 0) * (1 + 2 * (len(surface) == 2))
        for j in range(chords):
            points[count, 0], points[count, 1] = point_at(s, 2 * j / chords - 1)[:2]
            count += 1
    points[count, 0], points[count, 1] = surface[-1, 0], surface[-1, 1]
    count = _thinned(points, count + 1, stretches + 1, 1e-5 * width**2)
    most = min(count + stretches // 2 + 1, MOST_CORNERS + 2)
    for k in range(1, len(slices)):
        row = slices[k]
        if row.layer != slices[k - 1].layer and count < most:
            back = row.off_centre - row.length / 2
            x, nearest = row.x + back * row.cos, np.inf
            for point in points[:count]:
                nearest = min(nearest, abs(point[0] - x))
            if nearest > 1e-3 * width:
                count = _insert(points, count, x, row.y + back * row.sin)
    while count <= stretches:
        longest, greatest = 0, 0.0
        for k in range(count - 1):
            dx, dy = points[k + 1, 0] - points[k, 0], points[k + 1, 1] - points[k, 1]
            size = abs(dx) / 3 + abs(dy)  # a level stretch gains least by it
            if size > greatest:
                longest, greatest = k, size
        one, other = points[longest], points[longest + 1]
        count = _insert(points, count, (one[0] + other[0]) / 2, (one[1] + other[1]) / 2)
    parameters[TOE], parameters[HEAD], parameters[CORNERS] = (
        points[0, 0],
        points[count - 1, 0],
        count - 1,
    )
    for k in range(count - 2):
        parameters[INNER + 2 * k], parameters[INNER + 2 * k + 1] = (
            points[k + 1, 0],
            points[k + 1, 1],
        )
