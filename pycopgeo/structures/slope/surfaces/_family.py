"""Which surfaces count, and the row of numbers that stands for one."""

from __future__ import annotations

from typing import NamedTuple

from pycopgeo._support.typing import Array

# The x of its ends, a circle's bulge, and the side of the profile. A circle stays above the top of
# the layer FLOOR, and any surface is cut off at the top of the layer CUT_OFF, unless that is 0.
# CORNERS is 0 for a circle, and for a polyline the number of its stretches. WALLS begins the least
# and the greatest x of the toe, and of the head. INNER begins the x and y of each inner corner.
TOE, HEAD, BULGE, SIDE, FLOOR, CUT_OFF, CORNERS, WALLS = range(8)
INNER = WALLS + 4
SHORTEST = 0.01  # chord, as a share of the slope's height
LIFT = 1e-7  # in heights: a surface that follows a boundary lies so far within the layer above it


class Family(NamedTuple):
    """`walls` has a row for each side. Unless it `is_any` or `is_stated`, it has only circles."""

    walls: Array
    min_depth: float
    level_ground: bool
    is_stated: bool
    is_any: bool
