"""A section and a slip surface give one table of slices.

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
from pycopgeo.structures.slope.section import Profile

_OF_THE_BASE = ("x", "y", "length", "cos", "sin", "curvature")  # α rises towards the head
SLICE = np.dtype(
    [(name, np.uint16) for name in ("layer", "bar")]  # a `bar`, from 1, has a slice of no length
    + [("column", np.uint32)]
    + [(name, float) for name in _OF_THE_BASE]
    + [
        ("across", float),  # its place in its column of the profile, from 0 to 1
        ("height", float),  # of the ground above its base, m
        ("table", float),  # the same of its layer's water, before that rises
        ("depth", float),  # the same of an undrained layer's datum
        ("off_centre", float),  # from (x, y) along the base to its middle, m
        ("soil", float),  # its own weight, kN/m
        ("weight", float),  # with every other vertical force
        ("pore_pressure", float),  # kPa
        ("push", float),  # the horizontal force out of the slope, kN/m
        ("push_moment", float),  # that times its height above the base
        ("c", float),
        ("tan_phi", float),
        # A method fills in these: terms of its own, the effective normal stress, and dFS / dc.
        ("resisting", float),
        ("driving", float),
        ("shape", float),
        ("normal_stress", float),
        ("by_cohesion", float),
    ]
)

# A rule of 2 nodes for a short panel, and then one of 4.
_NODES, _WEIGHTS = np.hstack([np.polynomial.legendre.leggauss(n) for n in (2, 4)])
_OFF_CENTRE = (np.cumsum(_WEIGHTS) - _WEIGHTS / 2) % 2 - 1 - _NODES
# How long, in t, a short panel can be. Rough slices are half as many.
EXACT, ROUGH = 0.06, 3.0
_FEW_PANELS = 3  # so few serve an arc alone: along a straight stretch, two nodes are exact


def most_kinks(profile: Profile, panels: Array) -> int:
    """In one column."""
    return 2 * (profile.tops.shape[2] + profile.waters + profile.bars.shape[1]) + 6 + len(panels)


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
def _water(
    profile: Profile, side: int, column: int, line: int, action: Array
) -> tuple[float, float]:
    rise = action["line_rise"] if line else action["table_rise"]
    return profile.lines[side, column, line] + rise, profile.lines[side, column + 1, line] + rise


@inlined
def _kinks(
    profile: Profile, side: int, column: int, s: Stretch, action: Array, kinks: Array, count: int
) -> int:
    """Where the surface crosses a boundary or the water, and where the water meets the ground."""
    x0, x1 = profile.x[side, column], profile.x[side, column + 1]
    first, last = point_at(s, kinks[0]), point_at(s, kinks[count - 1])
    lowest = min(first[1], last[1]) if first[3] * last[3] > 0 else -np.inf
    highest, layers = max(first[1], last[1]), profile.tops.shape[2]
    for layer in range(1, layers + profile.waters + 1):
        if layer < layers:
            y0, y1 = profile.tops[side, column, layer], profile.tops[side, column + 1, layer]
        elif layer < layers + profile.waters:
            y0, y1 = _water(profile, side, column, layer - layers, action)
        else:
            y0 = y1 = action["pond"]
        if max(y0, y1) > max(lowest, profile.base) and min(y0, y1) < highest:
            for t in crossings(s, x0, y0, x1 - x0, y1 - y0):
                count = _insert(kinks, count, t)
    water, pond = _water(profile, side, column, 0, action), (action["pond"], action["pond"])
    ground = (profile.tops[side, column, 0], profile.tops[side, column + 1, 0])
    for one, other in ((water, ground), (pond, ground), (water, pond)):
        before, after = one[0] - other[0], one[1] - other[1]
        if before * after < 0:
            count = _insert(kinks, count, under(s, x0 + (x1 - x0) * before / (before - after)))
    return count


@inlined
def _panel(
    profile: Profile,
    side: int,
    column: int,
    s: Stretch,
    ends: tuple[float, float],
    nodes: int,
    slices: Array,
) -> int:
    """Write the slices from one kink to the next, and return how many there are."""
    middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
    if half < 1e-13:
        return 0
    left, right = profile.tops[side, column], profile.tops[side, column + 1]
    lines, x0 = profile.lines[side], profile.x[side, column]
    per_metre = 1 / (profile.x[side, column + 1] - x0)
    x, y = point_at(s, middle)[:2]
    across, layer = (x - x0) * per_metre, 1
    while layer < len(left) and left[layer] + across * (right[layer] - left[layer]) > y:
        layer += 1
    own, first = profile.layers[layer - 1], 2 * (nodes == 4)
    water, datum = lines[column, own.water], lines[column, own.datum]
    rise, fall = lines[column + 1, own.water] - water, datum - lines[column + 1, own.datum]
    for k in range(nodes):
        row = slices[k]
        x, y, row.cos, row.sin, scale = point_at(s, middle + half * _NODES[first + k])
        across = (x - x0) * per_metre
        row.x, row.y, row.across, row.layer, row.column, row.bar = (
            x,
            y,
            across,
            layer - 1,
            column,
            0,
        )
        row.height = max(left[0] + across * (right[0] - left[0]) - y, 0.0)
        row.table, row.depth = water + across * rise - y, max(datum - across * fall - y, 0.0)
        row.length, row.curvature = scale * half * _WEIGHTS[first + k], 2 * s.bulge / s.reach
        row.off_centre = scale * half * _OFF_CENTRE[first + k]
    return nodes


@inner
def _pulled_at(bar: Array, s: Stretch) -> float:
    """The t at which a bar passes out of the slide into the ground behind it; or else NaN."""
    for t in crossings(s, bar["x"], bar["y"], bar["cos"], bar["sin"]):
        x, _, cos, sin, _ = point_at(s, t)
        is_on = -1 <= t < 1 and 0 < x - bar["x"] < bar["length"] * bar["cos"]
        if is_on and sin * bar["cos"] > cos * bar["sin"]:
            return t
    return np.nan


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
    """Write the geometry of the slices. `panels` divide each arc, or else the whole surface.

    Returns their number, and the elevation of the tip and the depth of any crack at their head.
    """
    toe, head, crack, count, tip = surface[0, 0], surface[-1, 0], 0.0, 0, 0.0
    if profile.crack:
        head, crack = first_as_deep(profile, side, surface, profile.crack)
    bars, is_fine, column = (
        profile.bars[side],
        len(panels) > _FEW_PANELS,
        column_at(profile, side, toe),
    )
    for k in range(len(surface) - 1):
        if surface[k, 0] >= head:
            break
        s, right, start = stretch_of(surface, k), min(surface[k + 1, 0], head), -1.0
        last = under(s, right) if right < surface[k + 1, 0] else 1.0
        while True:
            edge = profile.x[side, column + 1]
            end = min(under(s, edge), last) if edge < right else last
            kinks[0], kinks[1], found = start, end, 2
            if is_fine and len(surface) > 2:
                for share in panels:
                    x = toe + share * (head - toe)
                    if surface[k, 0] < x < right:
                        found = _insert(kinks, found, under(s, x))
            elif is_fine or s.bulge:
                for share in panels:
                    found = _insert(kinks, found, share * (last + 1) - 1)
            for bar in bars:
                found = _insert(kinks, found, _pulled_at(bar, s))
            for j in range(_kinks(profile, side, column, s, action, kinks, found) - 1):
                ends = kinks[j], kinks[j + 1]
                for n in range(len(bars)):
                    t = _pulled_at(bars[n], s)
                    if ends[0] - 1e-10 <= t < ends[1] - 1e-10:
                        _panel(profile, side, column, s, (t, t + 1e-9), 2, slices[count:])
                        slices[count].bar, slices[count].off_centre, count = n + 1, 0.0, count + 1
                nodes = 4 if s.bulge and ends[1] - ends[0] >= short else 2
                count += _panel(profile, side, column, s, ends, nodes, slices[count:])
            if end == last or column == profile.x.shape[1] - 2:
                break
            start, column = end, column + 1
        tip = point_at(s, last)[1]
    return count, tip, crack
