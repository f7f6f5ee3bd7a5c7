"""From a surface's parameters to its FS in one case. Every search takes this one way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.compiled import compiled, inlined, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._forces import assign_strengths, weigh
from pycopgeo.structures.slope._slices import EXACT, cut
from pycopgeo.structures.slope._stretches import first_as_deep, outline
from pycopgeo.structures.slope.methods import factor_by, stresses_by
from pycopgeo.structures.slope.section import Cases, Field, Profile
from pycopgeo.structures.slope.surfaces import SIDE, Family, trace

# What belongs to a whole surface: its rows in a table of slices, its crack, and its solution.
CUT = np.dtype(
    [(name, np.int64) for name in ("start", "end", "side", "method")]
    + [(name, float) for name in ("tip", "crack", "factor", "ratio")]
)
SIZE = np.dtype(
    [("points", np.int64)] + [(name, float) for name in ("depth", "bulge", "x1", "y1", "x2", "y2")]
)
Crack = tuple[float, float]  # the elevation of its tip, and its depth


class Problem(NamedTuple):
    """Some cases on one section. The last four arrays are room to work in."""

    profile: Profile
    family: Family
    method: int
    is_strict: bool
    buoyant: bool
    cases: Cases
    field: Field
    panels: Array
    surface: Array
    kinks: Array
    slices: Array
    simplex: Array


@inner
def sliced(problem: Problem, case: int, parameters: Array, short: float) -> tuple[int, Crack]:
    """As `cut`, into the problem's own slices. There are none if the surface does not count."""
    profile, side, action = problem.profile, int(parameters[SIDE]), problem.cases.actions[case]
    row, count = trace(profile, problem.family, parameters, problem.surface)
    if not count:
        return 0, (0.0, 0.0)
    surface = problem.surface[row, :count]
    count, tip, crack = cut(
        profile, side, surface, action, problem.panels, short, problem.kinks, problem.slices
    )
    return count, (tip, crack)


@inlined
def solved(
    problem: Problem,
    case: int,
    side: int,
    slices: Array,
    crack: Crack,
    short: float,
    ceiling: float,
) -> tuple[float, float, float, int]:
    """FS of slices that are cut already, or a lower bound on it that is above `ceiling`.

    What `factor_by` gave follows it.
    """
    weigh(problem.profile, side, problem.cases, case, slices, crack, problem.buoyant)
    negative = assign_strengths(problem.profile, side, problem.cases, case, problem.field, slices)
    # Under level ground nothing drives, but rough slices of a deep arc leave a little.
    least_driving = 1e-9 + (0.03 * slices[0].sin ** 4 if short > EXACT and len(slices) else 0.0)
    found, ratio, method = factor_by(
        problem.method,
        slices,
        ceiling - negative,
        least_driving,
        problem.family.is_stated,
        problem.is_strict,
    )
    return found + negative, found, ratio, method


@inner
def factor(problem: Problem, case: int, parameters: Array, short: float, ceiling: float) -> float:
    count, crack = sliced(problem, case, parameters, short)
    return solved(
        problem, case, int(parameters[SIDE]), problem.slices[:count], crack, short, ceiling
    )[0]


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
        count, crack = sliced(problem, case[k], surfaces[k], short)
        slices = problem.slices[:count]
        own.side, own.tip, own.crack = int(surfaces[k, SIDE]), crack[0], crack[1]
        own.factor, found, own.ratio, own.method = solved(
            problem, case[k], own.side, slices, crack, short, np.inf
        )
        own.start, own.end, end = end, end + count, end + count
        if end <= len(table):
            stresses_by(own.method, slices, found, own.ratio)
            for j in range(count):
                table[own.start + j] = slices[j]


@compiled
def measure(
    profile: Profile, family: Family, surfaces: Array, room: Array, sizes: Array, outlines: Array
) -> None:
    """Write the `SIZE` of each surface, and any `outlines`, which reach as far as it cracks."""
    for k, size in enumerate(sizes):
        row, size.points = trace(profile, family, surfaces[k], room)
        if size.points:
            side, surface = int(surfaces[k, SIDE]), room[row, : size.points]
            size.depth, size.bulge = first_as_deep(profile, side, surface, np.inf)[1], surface[0, 2]
            size.x1, size.y1, head = surface[0, 0], surface[0, 1], surface[-1, 0]
            size.x2, size.y2 = head, surface[-1, 1]
            if profile.crack:
                head = first_as_deep(profile, side, surface, profile.crack)[0]
            if len(outlines):
                outline(profile, side, surface, head, outlines[k])
