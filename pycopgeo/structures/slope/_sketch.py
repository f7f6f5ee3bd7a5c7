"""The section of a layered slope with its slip circle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._materials import Layer
from pycopgeo.structures._section import Arrow, Line, Region, Section, as_points, between, box
from pycopgeo.structures.slope._geometry import Circle, Geometry, origin_of, profile_of
from pycopgeo.structures.slope._loads import Load


def sketch(
    geometry: Geometry,
    layers: Sequence[Layer],
    loads: Sequence[Load],
    crack_water: float,
    circle: Circle | None,
) -> Section:
    profile, origin = profile_of(geometry), origin_of(geometry.ground)
    ground, height = profile.ground + origin, profile.height
    shown = [*ground[1:-1, 0], *(x for x, _ in (circle.ends if circle else ()))]
    shown += [x for strip in geometry.strips for x in strip if ground[0, 0] < x < ground[-1, 0]]
    left, right = min(shown) - height, max(shown) + height

    def part(line: Array, start: float = left, end: float = right) -> Array:
        x = lines.vertices(start, end, line)
        return np.column_stack([x, lines.elevation(line, x)])

    tops = [part(line + origin) for line in (profile.ground, *profile.bottoms)]
    drawn, sliding = [Line(as_points(line), "boundary") for line in tops[1:]], []
    drawn.append(Line(as_points(tops[0]), "ground"))
    water, pools = None if profile.water is None else part(profile.water + origin), []
    if geometry.pond is not None:
        surface = np.array([(left, geometry.pond), (right, geometry.pond)])
        bed = lines.lower_of(tops[0], geometry.pond)
        pools = [Region(between(surface, bed), "water", "standing water")]
        water = (
            surface if water is None else lines.lower_of(water * (1, -1), -geometry.pond) * (1, -1)
        )
    if water is not None:
        drawn.append(Line(as_points(water), "water", "water table"))
    if circle is not None:
        slip = _slip_surface(circle)
        drawn.append(Line(as_points(slip), "slip", f"FS = {circle.factor_of_safety:.3f}"))
        sliding = [Region(between(part(ground, slip[0, 0], slip[-1, 0]), slip), "sliding")]
    if profile.crack:
        drawn += _crack(tops[0], profile.crack, crack_water, circle)
    arrows = []
    for load, (start, end) in zip(loads, geometry.strips, strict=True):
        arrows += _arrows(load, ground, max(start, left), min(end, right), height)

    floor = min(y for line in drawn for _, y in line.points) - 0.3 * height
    rock = []
    if profile.base is not None:
        floor = profile.base + origin[1]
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


def _slip_surface(circle: Circle) -> Array:
    """From left to right, with the crack if there is one."""
    (xc, yc), tip = circle.centre, circle.crack_tip
    (x1, y1), (x2, y2) = (tip if tip and tip[0] == end[0] else end for end in circle.ends)
    theta = np.linspace(math.atan2(x1 - xc, yc - y1), math.atan2(x2 - xc, yc - y2), 61)
    arc = np.column_stack([xc + circle.radius * np.sin(theta), yc - circle.radius * np.cos(theta)])
    return np.vstack([circle.ends[0], arc, circle.ends[1]]) if tip else arc


def _crack(ground: Array, depth: float, filled: float, circle: Circle | None) -> list[Line]:
    """How deep it can reach, and the water in that of the circle."""
    drawn = [Line(as_points(ground - (0, depth)), "crack", "depth of the crack")]
    if circle and circle.crack_tip and filled:
        x, tip = circle.crack_tip
        level = tip + filled * (float(lines.elevation(ground, x)) - tip)
        drawn.append(Line(((x, tip), (x, level)), "water", "water in the crack"))
    return drawn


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
