"""A surface that would pass below the bottom of a layer follows that bottom instead."""

from __future__ import annotations

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import (
    bulge_between,
    column_at,
    crossings,
    point_at,
    stretch_of,
    top_at,
    under,
)
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._family import LIFT


@inner
def floor_at(profile: Profile, side: int, column: int, layer: int, x: float) -> float:
    """The top of a layer. Past the last layer, that is the base."""
    return (
        top_at(profile, side, column, layer, x) if layer < profile.tops.shape[2] else profile.base
    )


@inner
def cut_off(profile: Profile, side: int, layer: int, whole: Array, surface: Array) -> int:
    """Write the `whole` surface as cut off at the top of a layer, and return its number of points.

    Where that top is the ground, the slide begins or ends.
    """
    count, lift, follows, begun = 0, LIFT * profile.height, -1.0, -1.0
    column = column_at(profile, side, whole[0, 0])
    for k in range(len(whole) - 1):
        s, start = stretch_of(whole, k), -1.0
        while True:
            x0, x1 = profile.x[side, column], profile.x[side, column + 1]
            y0 = floor_at(profile, side, column, layer, x0)
            slope, y0 = (floor_at(profile, side, column, layer, x1) - y0) / (x1 - x0), y0 + lift
            end = under(s, x1) if x1 < whole[k + 1, 0] else 1.0
            near, far = crossings(s, x0, y0, 1.0, slope)
            for t in (far, near, end) if far < near else (near, far, end):
                if not start + 1e-9 < t <= end:
                    continue
                x, y = point_at(s, (start + t) / 2)[:2]
                floor = y0 + slope * (x - x0)
                if y < floor and floor > top_at(profile, side, column, 0, x):
                    if count:
                        return count + 1
                    start = t
                    continue
                # One number tells what a piece follows: the floor's slope, or else the stretch.
                own = slope if y < floor else 1e9 + k
                if not count:
                    x, y = point_at(s, start)[:2]
                    surface[0, 0], surface[0, 1] = x, max(y, y0 + slope * (x - x0))
                if not count or abs(own - follows) > 1e-12:
                    count, follows, begun = count + 1, own, start
                x, y = point_at(s, t)[:2]
                surface[count - 1, 2] = bulge_between(s, begun, t) if own >= 1e9 else 0.0
                surface[count, 0], surface[count, 1] = x, max(y, y0 + slope * (x - x0))
                start = t
            if end == 1 or column == profile.x.shape[1] - 2:
                break
            column += 1
    return count + 1 if count else 0
