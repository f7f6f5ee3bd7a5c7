"""A slip surface, of whatever family: points from its toe to its head, and the stretches between.

A surface has a row (x, y, bulge) for each point. As in a CAD polyline, the bulge is the sag of the
next stretch over half its chord, and 0 for a straight one. A place on a stretch is t, which runs
from -1 to 1 so that no formula needs an angle.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope.section import Profile


class Stretch(NamedTuple):
    """Its middle, the direction of its chord, and the length for a unit of t at its middle."""

    x: float
    y: float
    cos: float
    sin: float
    bulge: float
    reach: float


@inner
def stretch_of(surface: Array, k: int) -> Stretch:
    x, y, bulge = surface[k, 0], surface[k, 1], surface[k, 2]
    dx, dy = surface[k + 1, 0] - x, surface[k + 1, 1] - y
    chord = math.sqrt(dx * dx + dy * dy)
    x, y = x + (dx + bulge * dy) / 2, y + (dy - bulge * dx) / 2
    return Stretch(x, y, dx / chord, dy / chord, bulge, chord * (1 + bulge * bulge) / 2)


@inner
def point_at(s: Stretch, t: float) -> tuple[float, float, float, float, float]:
    """x and y, the cosine and the sine of the inclination, and the length for a unit of t."""
    h = s.bulge * t  # the tangent of half the turn from the middle
    q = 1 / (1 + h * h)
    along, cos, sin = s.reach * t * q, (1 - h * h) * q, 2 * h * q
    x, y = s.x + along * (s.cos - h * s.sin), s.y + along * (s.sin + h * s.cos)
    return x, y, s.cos * cos - s.sin * sin, s.sin * cos + s.cos * sin, s.reach * q


@inner
def crossings(s: Stretch, x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    """Both t on the line through (x, y) along (dx, dy), the nearer to 0 first; or else NaN."""
    c = dy * (s.x - x) - dx * (s.y - y)
    b = s.reach * (dy * s.cos - dx * s.sin)
    a = s.bulge * (s.bulge * c - s.reach * (dy * s.sin + dx * s.cos))
    q = -(b + math.copysign(math.sqrt(b * b - 4 * a * c), b)) / 2
    return c / q, q / a


@inner
def under(s: Stretch, x: float) -> float:
    t = crossings(s, x, 0.0, 0.0, 1.0)[0]
    return max(min(t, 1.0), -1.0) if t == t else math.copysign(1.0, x - s.x)


@inner
def bulge_between(s: Stretch, start: float, end: float) -> float:
    tangent = s.bulge * (end - start) / (1 + s.bulge**2 * start * end + 1e-300)  # of half its angle
    return tangent / (1 + math.sqrt(1 + tangent**2))


@inner
def column_at(profile: Profile, side: int, x: float) -> int:
    low, high = 0, profile.x.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if profile.x[side, middle] <= x:
            low = middle
        else:
            high = middle
    return low


@inner
def top_at(profile: Profile, side: int, column: int, layer: int, x: float) -> float:
    x0, y0 = profile.x[side, column], profile.tops[side, column, layer]
    rise = profile.tops[side, column + 1, layer] - y0
    return y0 + rise * (x - x0) / (profile.x[side, column + 1] - x0)


@inner
def first_as_deep(
    profile: Profile, side: int, surface: Array, wanted: float
) -> tuple[float, float]:
    """The x and the depth at which a surface, from its head, is first so deep; or else deepest."""
    place, greatest = surface[-1, 0], 0.0
    for k in range(len(surface) - 2, -1, -1):
        s, end = stretch_of(surface, k), 1.0
        for column in range(column_at(profile, side, surface[k + 1, 0]), -1, -1):
            x0, y0 = profile.x[side, column], profile.tops[side, column, 0]
            dx, dy = profile.x[side, column + 1] - x0, profile.tops[side, column + 1, 0] - y0
            start = -1.0 if x0 <= surface[k, 0] else under(s, x0)
            # In one column it is deepest where it runs parallel to the ground.
            turn = (s.cos * dy - s.sin * dx) / (math.hypot(dx, dy) + s.cos * dx + s.sin * dy)
            t = max(min(turn / (s.bulge + 1e-100), end), start)
            x, y = point_at(s, t)[:2]
            depth = y0 + (x - x0) * dy / dx - y
            if depth > wanted:
                near, far = crossings(s, x0, y0 - wanted, dx, dy)
                t = near if near >= t else far if far >= t else t
                return point_at(s, min(t, end))[0], wanted
            if depth > greatest:
                place, greatest = x, depth
            if start == -1:
                break
            end = start
    return place, greatest


@inner
def outline(profile: Profile, side: int, surface: Array, head: float, points: Array) -> None:
    """Write points along a surface as far as the x of its head, and then one on the ground.

    They take in its corners, if there is room.
    """
    last, steps = len(surface) - 2, len(points) - 2
    while last and surface[last, 0] >= head:
        last -= 1
    end = (under(stretch_of(surface, last), head) + 1) / 2 if head < surface[last + 1, 0] else 1.0
    for j in range(steps + 1):
        k = min(j * (last + 1) // steps, last)
        first, after = -(-k * steps // (last + 1)), -(-(k + 1) * steps // (last + 1))
        share = (j - first) / (after - first) if j < steps else 1.0
        t = 2 * share * (end if k == last else 1.0) - 1
        points[j, 0], points[j, 1] = point_at(stretch_of(surface, k), t)[:2]
    points[-1, 0], points[-1, 1] = (
        head,
        top_at(profile, side, column_at(profile, side, head), 0, head),
    )
