"""The section of a layered slope with its slip surface."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._materials import Layer
from pycopgeo.structures._section import Arrow, Line, Region, Section, as_points, between, box
from pycopgeo.structures.slope.section import DRY, Geometry, Load, extended, profile_of


def sketch(
    geometry: Geometry,
    layers: Sequence[Layer],
    loads: Sequence[Load],
    action: Array,
    slip: tuple[Array, float] | None,
) -> Section:
    """`action` is that of one case, and `slip` an outline from toe to head, with its FS."""
    profile = profile_of(geometry)
    ground, height = extended(np.array(geometry.ground)), profile.height
    shown = [*ground[1:-1, 0], *(slip[0][[0, -1], 0] if slip else ())]
    shown += [x for strip in geometry.strips for x in strip if ground[0, 0] < x < ground[-1, 0]]
    left, right = min(shown) - height, max(shown) + height

    def part(line: Array, start: float = left, end: float = right) -> Array:
        x = lines.vertices(start, end, line)
        return np.column_stack([x, lines.elevation(line, x)])

    tops = [part(profile.line(top)) for top in profile.tops[0].T]
    drawn, sliding = [Line(as_points(line), "boundary") for line in tops[1:]], []
    drawn.append(Line(as_points(tops[0]), "ground"))
    water, pools = None, []
    if geometry.water_table is not None:
        water = lines.lower_of(tops[0], profile.line(profile.water[0] + action["table_rise"]))
    if action["pond"] != DRY:
        pond = action["pond"] + profile.origin[1]
        surface, bed = np.array([(left, pond), (right, pond)]), lines.lower_of(tops[0], pond)
        pools = [Region(between(surface, bed), "water", "standing water")]
        water = surface if water is None else lines.lower_of(water * (1, -1), -pond) * (1, -1)
    if water is not None:
        drawn.append(Line(as_points(water), "water", "water table"))
    if slip is not None:
        path = slip[0] if slip[0][0, 0] < slip[0][-1, 0] else slip[0][::-1]
        drawn.append(Line(as_points(path), "slip", f"FS = {slip[1]:.3f}"))
        sliding = [Region(between(part(ground, path[0, 0], path[-1, 0]), path), "sliding")]
    if profile.crack:
        drawn.append(Line(as_points(tops[0] - (0, profile.crack)), "crack", "depth of the crack"))
        if slip is not None and action["crack_water"]:
            tip, mouth = slip[0][-2:]
            filled = as_points([tip, tip + action["crack_water"] * (mouth - tip)])
            drawn.append(Line(filled, "water", "water in the crack"))
    arrows = []
    for load, (start, end) in zip(loads, geometry.strips, strict=True):
        arrows += _arrows(load, ground, max(start, left), min(end, right), height)

    floor = min(y for line in drawn for _, y in line.points) - 0.3 * height
    rock = []
    if geometry.base is not None:
        floor = geometry.base
        rock = [Region(box(left, right, floor - 0.2 * height, floor), "rock", "firm base")]
    tops.append(np.array([(left, floor), (right, floor)]))
    names = [layer.name for layer in layers]
    if len(layers) > 1:
        names = [name or f"layer {n}" for n, name in enumerate(names, 1)]
    soils = [
        Region(between(top, bottom), "soil", name)
        for (top, bottom), name in zip(pairwise(tops), names, strict=True)
    ]
    return Section((*soils, *rock, *pools, *sliding), tuple(drawn), tuple(arrows))


def _arrows(load: Load, ground: Array, start: float, end: float, height: float) -> list[Arrow]:
    """One for a line load, and a row for a strip. The middle one has the label."""
    if load.force is None:
        count = 2 * math.ceil((end - start) / (0.4 * height)) + 1
        x, length = np.linspace(start, end, count), 0.15 * height
    else:
        x, length = np.array([(start + end) / 2]), 0.35 * height
    label = f"{load.name} {load._amount:.4g} {load.unit}".strip()
    heads = as_points(np.column_stack([x, lines.elevation(ground, x)]))
    return [
        Arrow((x, y + length), (x, y), label if i == len(heads) // 2 else "")
        for i, (x, y) in enumerate(heads)
    ]
