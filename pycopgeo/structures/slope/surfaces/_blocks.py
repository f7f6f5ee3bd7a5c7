"""Polylines from which to search: blocks that slide out on a layer's bottom where that crops out.

No circle comes near a block that a crack cuts off, or a long one under level ground.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._family import (
    CORNERS,
    CUT_OFF,
    HEAD,
    INNER,
    SIDE,
    TOE,
    WALLS,
    Family,
)

_SCARP, _CRACKED_SCARP = math.tan(math.radians(55)), 10.0
_LENGTHS = 2.0 ** np.arange(-3, 4)  # in heights of the slope
_SAG = 0.08  # of its length: it is drawn so far under the bottom, and then cut off there


def blocks(profile: Profile, family: Family, width: int) -> Array:
    """Rows of that `width`."""
    found = [
        (side, layer, *block)
        for side in (0, 1)
        for layer in range(1, profile.tops.shape[2])
        for block in _along(profile, side, layer, family.min_depth)
    ]
    rows, columns = (
        np.zeros((len(found), width)),
        [SIDE, CUT_OFF, TOE, HEAD, *range(INNER, INNER + 4)],
    )
    rows[:, columns], rows[:, CORNERS] = np.reshape(found, (-1, len(columns))), 3
    rows[:, WALLS:INNER] = family.walls[rows[:, SIDE].astype(int)]
    return rows


def _along(
    profile: Profile, side: int, layer: int, min_depth: float
) -> Iterator[tuple[float, ...]]:
    """The x of each block's toe and head, and its two corners."""
    x, ground, bottom = profile.x[side], profile.tops[side, :, 0], profile.tops[side, :, layer]
    cover = ground - bottom
    for k in np.flatnonzero((cover[:-1] < 1e-9) & (cover[1:] > 1e-9)):
        depths = np.multiply.outer([0.99, 1.01], [min_depth, profile.crack]).ravel()
        deep_enough = np.interp(depths, np.maximum.accumulate(cover[k:]), x[k:])
        for end in np.unique(np.r_[deep_enough, x[k] + profile.height * _LENGTHS]):
            if x[k] < end < x[-1]:
                y = np.interp(end, x, bottom)
                ahead = np.r_[end, x[x > end]]
                scarp = y + (ahead - end) * (_CRACKED_SCARP if profile.crack else _SCARP)
                above = np.maximum.accumulate(scarp - np.interp(ahead, x, ground))
                sagging = (x[k] + end) / 2, (bottom[k] + y) / 2 - _SAG * (end - x[k])
                yield x[k], np.interp(0, above, ahead), *sagging, end, y
