"""Surfaces at random distances from others, for ground whose strength varies."""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import compiled
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces import (
    CORNERS,
    FREE,
    WAYS,
    Family,
    confine,
    move,
    release,
    scale,
    trace,
    trace_circle,
)

MOVES = 8  # of a polyline: each way, at a corner near its toe and at one near its head


@compiled
def moved(
    profile: Profile, family: Family, candidates: Array, steps: Array, held: Array, room: Array
) -> None:
    """Move each by its `steps`, and a circle within its cell if `held`.

    FS becomes 0, or inf if it is lost.
    """
    arc = room[0]
    for k in range(len(candidates)):
        candidate, last = candidates[k], int(candidates[k, CORNERS])
        if family.is_stated:
            pass
        elif last:
            for j in range(MOVES):
                inward = (j % WAYS > 1) * (1 + k % max(last // 2, 1))
                move(
                    profile,
                    candidate,
                    last - inward if j >= WAYS else inward,
                    j % WAYS,
                    steps[k, j] / 2,
                )
        else:
            if trace_circle(profile, family, candidate, arc):
                release(family, arc, candidate)
                if held[k]:
                    confine(profile, candidate)
            for j in range(FREE):
                candidate[j] += steps[k, j] * scale(candidate, j)
            if trace_circle(profile, family, candidate, arc):
                release(family, arc, candidate)
        candidate[-1] = 0.0 if trace(profile, family, candidate, room)[1] else np.inf
