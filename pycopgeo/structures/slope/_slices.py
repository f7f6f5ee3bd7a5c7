"""A section and a slip surface give one table of slices, with the forces and strengths of a case.

The slices are the nodes of Gauss rules between the kinks of the integrand. Equal slices would
make FS jump whenever one of them changed layer, and no search could follow that.
"""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._stretches import (
    Stretch,
    column_at,
    crossings,
    first_as_deep,
    point_at,
    stretch_of,
    under,
)
from pycopgeo.structures.slope.section import TAYLOR, Cases, Field, Profile

_OF_THE_BASE = ("x", "y", "length", "cos", "sin", "curvature")  # α rises towards the head
SLICE = np.dtype(
    [(name, np.uint32) for name in ("layer", "column")]
    + [(name, float) for name in _OF_THE_BASE]
    + [
        ("across", float),  # its place in its column of the profile, from 0 to 1
        ("height", float),  # of the ground above its base, m
        ("table", float),  # the same of the water table, before it rises
        ("off_centre", float),  # from (x, y) along the base to its middle, m
        # Standing water on all sides of the sliding mass is its buoyancy. So the next two, in kN/m
        # and kPa, are each less that water's share.
        ("weight", float),
        ("pore_pressure", float),
        ("push", float),  # the horizontal force out of the slope, kN/m
        ("push_moment", float),  # that times its height above the base
        ("c", float),
        ("tan_phi", float),
        # A method fills in these: a term of its own, the effective normal stress, and dFS / dc.
        ("resisting", float),
        ("normal_stress", float),
        ("by_cohesion", float),
    ]
)

# A rule of 2 nodes for a short panel, and then one of 4.
_NODES, _WEIGHTS = np.hstack([np.polynomial.legendre.leggauss(n) for n in (2, 4)])
_OFF_CENTRE = (np.cumsum(_WEIGHTS) - _WEIGHTS / 2) % 2 - 1 - _NODES
# How long, in t, a short panel can be. Rough slices are half as many.
EXACT, ROUGH = 0.06, 3.0


def most_kinks(profile: Profile, panels: Array) -> int:
    """In one column."""
    return 2 * profile.tops.shape[2] + 8 + len(panels)


@inner
def _insert(kinks: Array, count: int, t: float) -> int:
    """Into the rising `kinks`, if it lies between the first and the last."""
    if not kinks[0] + 1e-11 < t < kinks[count - 1] - 1e-11:
        return count
    k = count
    while kinks[k - 1] > t:
        kinks[k] = kinks[k - 1]
        k -= 1
    kinks[k] = t
    return count + 1


@inlined
def _kinks(
    profile: Profile, side: int, column: int, s: Stretch, action: Array, kinks: Array, count: int
) -> int:
    """Where the surface crosses a boundary or the water, and where the water meets the ground."""
    x0, x1 = profile.x[side, column], profile.x[side, column + 1]
    first, last = point_at(s, kinks[0]), point_at(s, kinks[count - 1])
    lowest = min(first[1], last[1]) if first[3] * last[3] > 0 else -np.inf
    highest, layers = max(first[1], last[1]), profile.tops.shape[2]
    table = profile.water[side, column] + action["table_rise"]
    water = (table, profile.water[side, column + 1] + action["table_rise"])
    pond = (action["pond"], action["pond"])
    for line in range(1, layers + 2):
        if line < layers:
            y0, y1 = profile.tops[side, column, line], profile.tops[side, column + 1, line]
        else:
            y0, y1 = water if line == layers else pond
        if max(y0, y1) > max(lowest, profile.base) and min(y0, y1) < highest:
            for t in crossings(s, x0, y0, x1 - x0, y1 - y0):
                count = _insert(kinks, count, t)
    ground = (profile.tops[side, column, 0], profile.tops[side, column + 1, 0])
    for one, other in ((water, ground), (pond, ground), (water, pond)):
        before, after = one[0] - other[0], one[1] - other[1]
        if before * after < 0:
            count = _insert(kinks, count, under(s, x0 + (x1 - x0) * before / (before - after)))
    return count


@inlined
def _panel(
    profile: Profile, side: int, column: int, s: Stretch, ends: Array, short: float, slices: Array
) -> int:
    """Write the slices from one kink to the next, and return how many there are."""
    middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
    if half < 1e-13:
        return 0
    left, right = profile.tops[side, column], profile.tops[side, column + 1]
    x0, water = profile.x[side, column], profile.water[side, column]
    per_metre, rise = (
        1 / (profile.x[side, column + 1] - x0),
        profile.water[side, column + 1] - water,
    )
    x, y = point_at(s, middle)[:2]
    across, layer = (x - x0) * per_metre, 1
    while layer < len(left) and left[layer] + across * (right[layer] - left[layer]) > y:
        layer += 1
    first, count = (0, 2) if 2 * half < short else (2, 4)
    for k in range(count):
        row = slices[k]
        x, y, row.cos, row.sin, scale = point_at(s, middle + half * _NODES[first + k])
        across = (x - x0) * per_metre
        row.x, row.y, row.across, row.layer, row.column = x, y, across, layer - 1, column
        row.height = max(left[0] + across * (right[0] - left[0]) - y, 0.0)
        row.table, row.curvature = water + across * rise - y, 2 * s.bulge / s.reach
        row.length = scale * half * _WEIGHTS[first + k]
        row.off_centre = scale * half * _OFF_CENTRE[first + k]
    return count


@inner
def cut(
    profile: Profile,
    side: int,
    surface: Array,
    action: Array,
    panels: Array,
    short: float,
    kinks: Array,
    slices: Array,
) -> tuple[int, float, float]:
    """Write the geometry of the slices, with each stretch divided at least at `panels`.

    Returns their number, and the elevation of the tip and the depth of any crack at their head.
    """
    head, crack, count, tip = surface[-1, 0], 0.0, 0, 0.0
    if profile.crack:
        head, crack = first_as_deep(profile, side, surface, profile.crack)
    for k in range(len(surface) - 1):
        if surface[k, 0] >= head:
            break
        s, right, start = stretch_of(surface, k), min(surface[k + 1, 0], head), -1.0
        last = under(s, right) if right < surface[k + 1, 0] else 1.0
        for column in range(column_at(profile, side, surface[k, 0]), profile.x.shape[1] - 1):
            edge = profile.x[side, column + 1]
            end = min(under(s, edge), last) if edge < right else last
            kinks[0], kinks[1], found = start, end, 2
            for share in panels:
                found = _insert(kinks, found, share * (last + 1) - 1)
            for j in range(_kinks(profile, side, column, s, action, kinks, found) - 1):
                count += _panel(profile, side, column, s, kinks[j:], short, slices[count:])
            if end == last:
                break
            start = end
        tip = point_at(s, last)[1]
    return count, tip, crack


@inlined
def weigh(
    profile: Profile, side: int, cases: Cases, case: int, slices: Array, tip: float, crack: float
) -> None:
    """Write the forces on the slices."""
    action, tops, loaded = cases.actions[case], profile.tops[side], profile.loaded[side]
    ru, seismic, water = action.ru, action.seismic, action.water_unit_weight
    unit_weight, pressure = cases.unit_weight[case], cases.pressure[case]
    for row in slices:
        column, top, overburden, moment = row.column, row.height, 0.0, 0.0
        for layer in range(row.layer):
            left, right = tops[column, layer + 1], tops[column + 1, layer + 1]
            bottom = left + row.across * (right - left) - row.y
            stress = unit_weight[layer] * (top - bottom)
            overburden, moment, top = overburden + stress, moment + stress * (top + bottom), bottom
        stress, surcharge = unit_weight[row.layer] * top, 0.0
        overburden, moment = overburden + stress, moment + stress * top
        for load in range(len(pressure)):
            surcharge += pressure[load] * loaded[column, load]
        submerged, width = max(min(action.pond - row.y, row.height), 0.0), row.length * row.cos
        head = max(min(row.table + action.table_rise, row.height) - submerged, 0.0)
        row.weight = (overburden + surcharge - water * submerged) * width
        row.pore_pressure = water * head + ru * overburden
        row.push, row.push_moment = seismic * overburden * width, seismic * moment / 2 * width
    if crack and len(slices):
        row, flooded = slices[-1], max(min(action.pond - tip, crack), 0.0)
        for sign, height in ((1.0, max(action.crack_water * crack, flooded)), (-1.0, flooded)):
            thrust = sign * action.water_unit_weight * height**2 / 2
            row.push += thrust
            row.push_moment += thrust * (tip + height / 3 - row.y)


@inner
def _mean_strengths(
    profile: Profile, side: int, field: Field, row: Array, c: Array, tan_phi: Array
) -> tuple[float, float, float, float]:
    """Along one base: the means of c and of tan φ, and of their parts below 0."""
    grid, means = field.grids[row["layer"]], (0.0, 0.0, 0.0, 0.0)
    for k in range(field.points):
        along = row["off_centre"] + row["length"] * ((k + 0.5) / field.points - 0.5)
        x = profile.origin[0] + (1 - 2 * side) * (row["x"] + along * row["cos"])
        y = profile.origin[1] + row["y"] + along * row["sin"]
        i = int(max(min((x - grid.x) / grid.width, grid.columns - 1), 0))
        j = int(max(min((y - grid.y) / grid.height, grid.rows - 1), 0))
        cell = field.column[grid.first + i * grid.rows + j]
        a, b = c[cell] / field.points, tan_phi[cell] / field.points
        means = means[0] + a, means[1] + b, means[2] + min(a, 0.0), means[3] + min(b, 0.0)
    return means


@inlined
def assign_strengths(
    profile: Profile, side: int, cases: Cases, case: int, field: Field, slices: Array
) -> float:
    """Write the strengths, held at 0 or more. Returns what those below 0 add to FS.

    Taken literally, a negative c would send FS to minus infinity on ever smaller slides.
    """
    cohesions, frictions, negative, length = cases.c[case], cases.tan_phi[case], 0.0, 1e-100
    for row in slices:
        if field.points:
            c, tan_phi, low_c, low_tan = _mean_strengths(
                profile, side, field, row, cohesions, frictions
            )
        else:
            c, tan_phi = cohesions[row.layer], frictions[row.layer]
            low_c, low_tan = min(c, 0.0), min(tan_phi, 0.0)
        row.c, row.tan_phi, length = c - low_c, tan_phi - low_tan, length + row.length
        if low_c + low_tan < 0:
            stress = cases.unit_weight[case, row.layer] * profile.height
            negative += (low_c / stress + low_tan) * row.length
    return negative / (length * TAYLOR)
