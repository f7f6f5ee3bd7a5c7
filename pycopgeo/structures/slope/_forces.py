"""The forces on a table of slices in one case, and the strength at each base."""

from __future__ import annotations

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.typing import Array, Row
from pycopgeo.structures.slope.section import TAYLOR, Cases, Field, Profile


@inlined
def _overburden(tops: Array, unit_weight: Array, row: Row) -> tuple[float, float]:
    """The soil's weight on a unit of width, and its moment about the base."""
    column, top, total, moment = row.column, row.height, 0.0, 0.0
    for layer in range(row.layer):
        left, right = tops[column, layer + 1], tops[column + 1, layer + 1]
        bottom = left + row.across * (right - left) - row.y
        stress = unit_weight[layer] * (top - bottom)
        total, moment, top = total + stress, moment + stress * (top + bottom), bottom
    stress = unit_weight[row.layer] * top
    return total + stress, (moment + stress * top) / 2


@inner
def _when_saturated(
    profile: Profile, side: int, cases: Cases, case: int, row: Row
) -> tuple[float, float]:
    """What the water in each layer adds to the `_overburden`."""
    action, column, top, total, moment = cases.actions[case], row.column, row.height, 0.0, 0.0
    for layer in range(row.layer + 1):
        bottom, line = 0.0, profile.layers[layer].water
        if layer < row.layer:
            left, right = (
                profile.tops[side, column, layer + 1],
                profile.tops[side, column + 1, layer + 1],
            )
            bottom = left + row.across * (right - left) - row.y
        left, right = profile.lines[side, column, line], profile.lines[side, column + 1, line]
        water = left + row.across * (right - left)
        water = water + action.line_rise if line else max(water + action.table_rise, action.pond)
        wet = min(max(water - row.y, bottom), top)
        stress = (cases.saturated_weight[case, layer] - cases.unit_weight[case, layer]) * (
            wet - bottom
        )
        total, moment, top = total + stress, moment + stress * (wet + bottom) / 2, bottom
    return total, moment


@inner
def _in_crack(level: float, crack: float) -> tuple[float, float]:
    """The thrust of water that stands so high over a crack's tip, and its moment about the tip."""
    filled, over = min(max(level, 0.0), crack), max(level - crack, 0.0)
    return filled * (filled / 2 + over), filled**2 * (filled / 6 + over / 2)


@inlined
def weigh(
    profile: Profile,
    side: int,
    cases: Cases,
    case: int,
    slices: Array,
    crack: tuple[float, float],
    buoyant: bool,
) -> None:
    """Write the forces on the slices. `crack` is the elevation of its tip, and its depth.

    Standing water on all sides of the sliding mass is its buoyancy. If `buoyant`, every force is
    less that water's share, so that deep water costs no digits.
    """
    action, loaded, pressure = cases.actions[case], profile.loaded[side], cases.pressure[case]
    ru, seismic, water, loads = action.ru, action.seismic, action.water_unit_weight, loaded.shape[1]
    tops, unit_weight, has_two_weights = profile.tops[side], cases.unit_weight[case], False
    for layer in range(len(unit_weight)):
        has_two_weights |= cases.saturated_weight[case, layer] != unit_weight[layer]
    pond_level, table_rise, has_lines = action.pond, action.table_rise, profile.waters > 1
    for row in slices:
        overburden, moment = _overburden(tops, unit_weight, row)
        if has_two_weights:
            more = _when_saturated(profile, side, cases, case, row)
            overburden, moment = overburden + more[0], moment + more[1]
        column, width, pond = row.column, row.length * row.cos, max(pond_level - row.y, 0.0)
        down, out = water * max(pond - row.height, 0.0), 0.0  # on the ground
        if down and not buoyant:
            rise = tops[column + 1, 0] - tops[column, 0]
            out = -down * rise / (profile.x[side, column + 1] - profile.x[side, column])
        for k in range(loads):
            load = loaded[column, k]
            size = pressure[k] * (load.share + row.across * load.change)
            down, out = down + size * load.down, out + size * load.out
        if has_lines and profile.layers[row.layer].water:
            pore = water * max(row.table + action.line_rise, 0.0)
        else:
            pore = water * max(min(row.table + table_rise, row.height), pond) + ru * overburden
        lift = water * pond * buoyant
        row.soil, row.weight = overburden * width, (overburden + down - lift) * width
        row.pore_pressure = pore - lift
        row.push = (seismic * overburden + out) * width
        row.push_moment = (seismic * moment + out * row.height) * width
        if row.bar:
            bar = profile.bars[side, row.bar - 1]
            before = (row.x - bar.x) / bar.cos
            held = min(bar.left + bar.bond * before, bar.right + bar.bond * (bar.length - before))
            pull = max(min(pressure[loads + row.bar - 1], held), 0.0)
            row.weight, row.push = row.weight - pull * bar.sin, row.push - pull * bar.cos
    if crack[1] and len(slices):
        row, pond = slices[-1], action.pond - crack[0]
        thrust, moment = _in_crack(max(action.crack_water * crack[1], pond), crack[1])
        if buoyant:
            shares = _in_crack(pond, crack[1])
            thrust, moment = thrust - shares[0], moment - shares[1]
        row.push += water * thrust
        row.push_moment += water * (moment + thrust * (crack[0] - row.y))


@inner
def _mean_strengths(
    profile: Profile, side: int, field: Field, row: Row, c: Array, tan_phi: Array
) -> tuple[float, float, float, float]:
    """Along one base: the means of c and of tan φ, and of their parts below 0."""
    grid, means = field.grids[row.layer], (0.0, 0.0, 0.0, 0.0)
    for k in range(field.points):
        along = row.off_centre + row.length * ((k + 0.5) / field.points - 0.5)
        x = profile.origin[0] + (1 - 2 * side) * (row.x + along * row.cos)
        y = profile.origin[1] + row.y + along * row.sin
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
    has_datums = profile.lines.shape[2] > profile.waters
    for row in slices:
        if field.points:
            c, tan_phi, low_c, low_tan = _mean_strengths(
                profile, side, field, row, cohesions, frictions
            )
        else:
            c, tan_phi = cohesions[row.layer], frictions[row.layer]
            low_c, low_tan = min(c, 0.0), min(tan_phi, 0.0)
        if has_datums and profile.layers[row.layer].datum:
            c, tan_phi, low_tan = c + tan_phi * row.depth, 0.0, 0.0
            low_c, row.pore_pressure = min(c, 0.0), 0.0
        row.c, row.tan_phi, length = c - low_c, tan_phi - low_tan, length + row.length
        if low_c + low_tan < 0:
            stress = cases.unit_weight[case, row.layer] * profile.height
            negative += (low_c / stress + low_tan) * row.length
    return negative / (length * TAYLOR)
