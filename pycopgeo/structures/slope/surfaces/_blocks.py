"""Polylines from which to search: blocks that slide on the bottom of a layer.

No circle comes near a long block, or one that a crack cuts off where its layer crops out.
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
_EXIT = math.tan(math.radians(22))
_LENGTHS = 2.0 ** np.arange(-3, 4)  # in heights of the slope
_SAG = 0.05  # of its length: it is drawn so far under the bottom, and then cut off there


def blocks(profile: Profile, family: Family, layer: int, width: int) -> Array:
    """Rows of that `width`, along the bottom of that `layer`, counted from 1."""
    found = [
        (side, *block)
        for side in (0, 1)
        for block in _along(profile, side, layer, family.min_depth)
    ]
    rows, columns = np.zeros((len(found), width)), [SIDE, TOE, HEAD, *range(INNER, INNER + 6)]
    rows[:, columns], rows[:, CORNERS], rows[:, CUT_OFF] = (
        np.reshape(found, (-1, len(columns))),
        4,
        layer,
    )
    rows[:, WALLS:INNER] = family.walls[rows[:, SIDE].astype(int)]
    return rows


def _along(
    profile: Profile, side: int, layer: int, min_depth: float
) -> Iterator[tuple[float, ...]]:
    """The x of each block's toe and head, and its three corners.

    It begins where the bottom crops out, or under the foot of the slope.
    """
    x, (ground, *bottoms) = profile.x[side], profile.tops[side].T
    bottom = [*bottoms, np.full(len(x), profile.base)][layer - 1]
    cover, foot = ground - bottom, np.flatnonzero(np.diff(ground) > 0)[:1]
    for k in np.union1d(np.flatnonzero((cover[:-1] < 1e-9) & (cover[1:] > 1e-9)), foot):
        depths = np.multiply.outer([0.99, 1.01], [min_depth, profile.crack]).ravel()
        deep_enough = np.interp(depths, np.maximum.accumulate(cover[k:]), x[k:])
        for end in np.unique(np.r_[deep_enough, x[k] + profile.height * _LENGTHS]):
            if x[k] < end < x[-1]:
                y, ahead = np.interp(end, x, bottom), np.r_[end, x[x > end]]
                scarp = y + (ahead - end) * (_CRACKED_SCARP if profile.crack else _SCARP)
                above = np.maximum.accumulate(scarp - np.interp(ahead, x, ground))
                sagging = (x[k] + end) / 2, (bottom[k] + y) / 2 - _SAG * (end - x[k])
                toe, head = x[k] - cover[k] / _EXIT, np.interp(0, above, ahead)
                yield toe, head, x[k], bottom[k], *sagging, end, y
