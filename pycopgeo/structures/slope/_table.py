"""One solved surface for a checker: every force on each slice, and whether they can be believed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pycopgeo._support.notes import Note, caution, routine
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import friction_angle
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._section import as_points
from pycopgeo.structures.slope._found import NAMES, Slip, centre_and_radius
from pycopgeo.structures.slope.methods import INCLINATIONS, LEAST_M_ALPHA, METHODS
from pycopgeo.structures.slope.search import Search
from pycopgeo.structures.slope.section import Cases

_NEAR_M_ALPHA, _NEAR_INCLINATION = 0.05, 2.0  # so close to a limit, it may have held the search
_MUCH_TENSION = 0.25  # of the greatest thrust


def slip_of(search: Search, case: Cases, surface: Array, layers: Sequence[str]) -> Slip:
    """`surface` is one row of the search, and `layers` are the names of the layers."""
    nodes, (cut,) = search.slices(case, np.zeros(1, np.int64), surface, "table")
    sizes, outline = search.measured(surface), search.outlines(surface)[0]
    outline = outline[np.r_[True, np.hypot(*np.diff(outline, axis=0).T) > 1e-6]]
    turns = np.abs(np.sin(lines.bends(outline)))
    points = outline[np.r_[True, turns > 1e-6, True]][:: 1 - 2 * cut["side"]]
    table, method = _table(search, nodes, cut, layers), METHODS[cut["method"]]
    inclination = math.degrees(math.atan(cut["ratio"]))
    centre, radius = (
        centre_and_radius(sizes.ends[0], sizes.bulge[0]) if sizes.is_circle[0] else (None, None)
    )
    notes = tuple(
        _notes(METHODS[search.method], method, search.family.is_stated, table, inclination)
    )
    depth, factor = float(sizes.depth[0]), float(surface[0, -1])
    return Slip(factor, method, as_points(points), depth, centre, radius, inclination, table, notes)


def _table(search: Search, nodes: Array, cut: Array, layers: Sequence[str]) -> pd.DataFrame:
    """Each pair of Gauss nodes makes one slice, whose forces are resolved about its chord."""
    starts = np.flatnonzero(nodes["off_centre"] > 0)
    first, own = nodes[starts], np.maximum(np.cumsum(nodes["off_centre"] > 0) - 1, 0)

    def total(values: Array) -> Array:
        return np.bincount(own, values)

    mobilised = 1 / np.clip(cut["factor"], 1e-6, 1e6)
    cos, sin, length = nodes["cos"], nodes["sin"], nodes["length"]
    normal = (nodes["normal_stress"] + nodes["pore_pressure"]) * length
    shear = (nodes["c"] + nodes["normal_stress"] * nodes["tan_phi"]) * length * mobilised
    inward, upward = shear * cos - normal * sin, shear * sin + normal * cos
    width, rise, lengths = total(length * cos), total(length * sin), total(length)
    x, y = (total(nodes[axis] * length) / lengths for axis in "xy")
    alpha, tan_phi = np.arctan2(rise, width), first["tan_phi"]
    thrust, between = (
        np.cumsum(total(inward - nodes["push"])),
        np.cumsum(total(upward - nodes["weight"])),
    )
    moment = (nodes["x"] - x[own]) * (upward - nodes["weight"]) - (nodes["y"] - y[own]) * (
        inward - nodes["push"]
    )
    tilt = alpha - np.arctan(cut["ratio"] * (nodes["shape"][starts + 1] if cut["ratio"] else 0))
    x, y = search.profile.as_drawn(cut["side"], x, y)
    columns = {
        "x": x,
        "y": y,
        "width": width,
        "length": lengths,
        "alpha": np.degrees(alpha),
        "layer": np.array(layers)[first["layer"]],
        "c": total(nodes["c"] * length) / lengths,
        "phi": friction_angle(tan_phi),
        "pore_pressure": total(nodes["pore_pressure"] * length) / lengths,
        "weight": total(nodes["soil"]),
        "vertical": total(nodes["weight"] - nodes["soil"]),
        "horizontal": total(nodes["push"]),
        "moment": total(moment + nodes["push_moment"]),
        "normal": total(upward) * np.cos(alpha) - total(inward) * np.sin(alpha),
        "shear": total(upward) * np.sin(alpha) + total(inward) * np.cos(alpha),
        "thrust": thrust,
        "interslice_shear": between,
        "m_alpha": np.cos(tilt) + np.sin(tilt) * tan_phi * mobilised,
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(starts) + 1, name="slice"))


def _notes(
    wanted: str, method: str, is_stated: bool, table: pd.DataFrame, inclination: float
) -> Iterator[Note]:
    crack = "In cohesive ground, a crack_depth usually cures that."
    if method != wanted:
        finding = f"{NAMES[wanted]} has no admissible solution on this surface, so FS is by {NAMES[method]}."
        if method == "forces" and not is_stated:
            finding += " It is rough, and errs high: no admissible surface comes near it."
        yield caution("other_method", finding, crack)
    least, (low, high) = table["m_alpha"].min(), INCLINATIONS
    if least < LEAST_M_ALPHA + _NEAR_M_ALPHA:
        finding = (
            f"m_alpha falls to {least:.2f} in slice {table['m_alpha'].idxmin()}. Below "
            f"{LEAST_M_ALPHA:g}, the forces on a slice cannot be trusted."
        )
        yield caution(
            "barely_admissible", finding, f"That part of the surface is too steep. {crack}"
        )
    if not low + _NEAR_INCLINATION < inclination < high - _NEAR_INCLINATION:
        finding = (
            f"The forces between slices are inclined at {inclination:.0f}°, and only {low:g}° to "
            f"{high:g}° is admissible."
        )
        yield caution("barely_admissible", finding, "Compare another method.")
    thrust = table["thrust"].to_numpy()
    if method != "bishop" and -thrust.min() > max(
        _MUCH_TENSION * thrust.max(), 0.005 * table["weight"].sum()
    ):
        finding = f"The slices pull on each other by up to {-thrust.min():.3g} kN/m, which soil cannot do for long."
        yield routine("tension", finding, crack)
