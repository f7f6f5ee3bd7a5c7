"""From a row of any kind to its surface."""

from __future__ import annotations

from pycopgeo._numerics.compiled import inlined
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import first_as_deep
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._circles import trace_circle
from pycopgeo.structures.slope.surfaces._cut_off import cut_off
from pycopgeo.structures.slope.surfaces._family import (
    CORNERS,
    CUT_OFF,
    SHORTEST,
    SIDE,
    WALLS,
    Family,
)
from pycopgeo.structures.slope.surfaces._polylines import trace_polyline


@inlined
def trace(profile: Profile, family: Family, parameters: Array, room: Array) -> tuple[int, int]:
    """Write the nearest surface that counts, if any, to a row of the `room`.

    Returns that row, and the number of its points.
    """
    layer, side, whole = int(parameters[CUT_OFF]), int(parameters[SIDE]), room[0]
    if parameters[CORNERS]:
        count = trace_polyline(profile, family, parameters, whole)
        for k in range(0 if layer else count):
            if whole[k, 1] < profile.base:
                layer = profile.tops.shape[2]
    else:
        count = trace_circle(profile, family, parameters, whole)
    if not (layer and count):
        return 0, count
    count = cut_off(profile, side, layer, whole[:count], room[1])
    if family.is_stated or not count:
        return 1, count
    surface, walls = room[1, :count], parameters[WALLS:]
    toe, head = surface[0, 0], surface[-1, 0]
    counts = toe <= walls[1] + 1e-9 and head >= walls[2] - 1e-9
    counts &= head - toe + abs(surface[-1, 1] - surface[0, 1]) >= SHORTEST * profile.height
    if counts and family.min_depth:
        wanted = family.min_depth * (1 - 1e-5)
        counts = first_as_deep(profile, side, surface, wanted)[1] >= wanted
    return 1, count * counts
