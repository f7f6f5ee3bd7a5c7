"""From a surface's parameters to its FS in one case. Every search takes this one way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.compiled import compiled, inlined, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._slices import EXACT, assign_strengths, cut, weigh
from pycopgeo.structures.slope._stretches import first_as_deep
from pycopgeo.structures.slope.methods import bishop, bishop_stresses
from pycopgeo.structures.slope.section import Cases, Field, Profile
from pycopgeo.structures.slope.surfaces import SIDE, Circles, trace

# What belongs to a whole surface: its rows in a table of slices, its crack, and its FS.
CUT = np.dtype(
    [(name, np.int64) for name in ("start", "end", "side")]
    + [(name, float) for name in ("tip", "crack", "factor")]
)
Crack = tuple[float, float]  # the elevation of its tip, and its depth


class Problem(NamedTuple):
    """Some cases on one section. The last four arrays are room to work in."""

    profile: Profile
    family: Circles
    cases: Cases
    field: Field
    panels: Array
    surface: Array
    kinks: Array
    slices: Array
    simplex: Array


@inner
def sliced(
    problem: Problem, case: int, parameters: Array, short: float
) -> tuple[int, float, float]:
    """As `cut`, into the problem's own slices. There are none if the surface does not count."""
    profile, surface, action = problem.profile, problem.surface, problem.cases.actions[case]
    if not trace(profile, problem.family, parameters, surface):
        return 0, 0.0, 0.0
    side = int(parameters[SIDE])
    return cut(profile, side, surface, action, problem.panels, short, problem.kinks, problem.slices)


@inlined
def solved(
    problem: Problem,
    case: int,
    side: int,
    slices: Array,
    crack: Crack,
    short: float,
    ceiling: float,
) -> float:
    """FS of slices that are cut already, or a lower bound on it that is above `ceiling`."""
    weigh(problem.profile, side, problem.cases, case, slices, crack[0], crack[1])
    negative = assign_strengths(problem.profile, side, problem.cases, case, problem.field, slices)
    # Under level ground nothing drives, but rough slices of a deep arc leave a little.
    least_driving = 1e-9 + (0.03 * slices[0].sin ** 4 if short > EXACT and len(slices) else 0.0)
    return bishop(slices, ceiling - negative, least_driving) + negative


@inner
def factor(problem: Problem, case: int, parameters: Array, short: float, ceiling: float) -> float:
    count, tip, crack = sliced(problem, case, parameters, short)
    side, slices = int(parameters[SIDE]), problem.slices[:count]
    return solved(problem, case, side, slices, (tip, crack), short, ceiling)


@compiled
def solve_each(problem: Problem, case: Array, surfaces: Array, found: Array) -> None:
    for k in range(len(found)):
        found[k] = factor(problem, case[k], surfaces[k], EXACT, np.inf)


@compiled
def tabulate(
    problem: Problem, case: Array, surfaces: Array, short: float, table: Array, cuts: Array
) -> None:
    """Write each surface's `CUT`, and its slices to the `table` as long as there is room."""
    end = 0
    for k, own in enumerate(cuts):
        count, own.tip, own.crack = sliced(problem, case[k], surfaces[k], short)
        slices, own.side = problem.slices[:count], int(surfaces[k, SIDE])
        own.factor = solved(problem, case[k], own.side, slices, (own.tip, own.crack), short, np.inf)
        own.start, own.end, end = end, end + count, end + count
        if end <= len(table):
            bishop_stresses(slices)
            for j in range(count):
                table[own.start + j] = slices[j]


@compiled
def measure(
    profile: Profile, family: Circles, surfaces: Array, points: Array, depths: Array
) -> None:
    """Write the points of each surface; and its greatest depth, and the x at which it cracks."""
    for k in range(len(surfaces)):
        depths[k, 0], side = np.nan, int(surfaces[k, SIDE])
        if trace(profile, family, surfaces[k], points[k]):
            depths[k, 0] = first_as_deep(profile, side, points[k], np.inf)[1]
            depths[k, 1] = points[k, -1, 0]
            if profile.crack:
                depths[k, 1] = first_as_deep(profile, side, points[k], profile.crack)[0]
