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
from pycopgeo.structures.slope.section import DRY, Geometry, Load, Strip, extended, profile_of


def sketch(
    geometry: Geometry,
    layers: Sequence[Layer],
    loads: Sequence[Load],
    bars: Sequence[str],
    action: Array,
    slip: tuple[Array, float] | None,
) -> Section:
    """`bars` are labels, `action` is of one case, and `slip` an outline from its toe, with FS."""
    profile = profile_of(geometry)
    ground, height = extended(np.array(geometry.ground)), profile.height
    shown = [*ground[1:-1, 0], *(slip[0][[0, -1], 0] if slip else ())]
    shown += [x for strip in geometry.strips for x in strip[:2] if ground[0, 0] < x < ground[-1, 0]]
    shown += [bar.tail[0] for bar in geometry.bars]
    left, right = min(shown) - height, max(shown) + height

    def part(line: Array, start: float = left, end: float = right) -> Array:
        x = lines.vertices(start, end, line)
        return np.column_stack([x, lines.elevation(line, x)])

    tops = [part(profile.line(top)) for top in profile.tops[0].T]
    drawn, sliding = [Line(as_points(line), "boundary") for line in tops[1:]], []
    drawn.append(Line(as_points(tops[0]), "ground"))
    water, pools = None, []
    if geometry.water_table is not None:
        water = lines.lower_of(tops[0], profile.line(profile.lines[0, :, 0] + action["table_rise"]))
    if action["pond"] != DRY:
        pond = action["pond"] + profile.origin[1]
        surface, bed = np.array([(left, pond), (right, pond)]), lines.lower_of(tops[0], pond)
        pools = [Region(between(surface, bed), "water", "standing water")]
        water = surface if water is None else lines.higher_of(water, pond)
    if water is not None:
        drawn.append(Line(as_points(water), "water", "water table"))
    names = [layer.name for layer in layers]
    if len(layers) > 1:
        names = [name or f"layer {n}" for n, name in enumerate(names, 1)]
    for name, line in zip(names, profile.layers["water"], strict=True):
        if line:
            own = part(profile.line(profile.lines[0, :, line] + action["line_rise"]))
            drawn.append(
                Line(as_points(own), "piezometric", f"piezometric line of {name or 'the soil'}")
            )
    for k, bar in enumerate(geometry.bars):
        drawn.append(
            Line((bar.head, bar.tail), "reinforcement", "" if bars[k] in bars[:k] else bars[k])
        )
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
    # A load leans towards the toe of the slide, or else towards the lower end of the ground.
    outward = (
        np.sign(slip[0][0, 0] - slip[0][-1, 0]) if slip else -1 + 2 * (ground[0, 1] > ground[-1, 1])
    )
    for load, strip in zip(loads, geometry.strips, strict=True):
        strip = strip._replace(left=max(strip.left, left), right=min(strip.right, right))
        arrows += _arrows(load, strip, ground, height, outward)

    floor = min(y for line in drawn for _, y in line.points) - 0.3 * height
    rock = []
    if geometry.base is not None:
        floor = geometry.base
        rock = [Region(box(left, right, floor - 0.2 * height, floor), "rock", "firm base")]
    tops.append(np.array([(left, floor), (right, floor)]))
    soils = [
        Region(between(top, bottom), "soil", name)
        for (top, bottom), name in zip(pairwise(tops), names, strict=True)
    ]
    return Section((*soils, *rock, *pools, *sliding), tuple(drawn), tuple(arrows))


def _arrows(load: Load, strip: Strip, ground: Array, height: float, outward: float) -> list[Arrow]:
    """One for a line load, and a row for a strip. The longest or middle one has the label."""
    start, end, shares, inclination = strip
    if load.force is None:
        count = 2 * math.ceil((end - start) / (0.4 * height)) + 1
        x, length = np.linspace(start, end, count), 0.15 * height
    else:
        x, length = np.array([(start + end) / 2]), 0.35 * height
    sizes = " to ".join(dict.fromkeys(f"{load._amount * share:.4g}" for share in shares))
    heads, angle = np.column_stack([x, lines.elevation(ground, x)]), math.radians(inclination)
    lengths = length * np.maximum(np.linspace(*shares, len(x)), 0.05)
    tails = heads + np.outer(lengths, (-outward * math.sin(angle), math.cos(angle)))
    labelled = lengths.argmax() if np.ptp(lengths) else len(x) // 2
    return [
        Arrow(tail, head, f"{load.name} {sizes} {load.unit}".strip() if i == labelled else "")
        for i, (tail, head) in enumerate(zip(as_points(tails), as_points(heads), strict=True))
    ]
