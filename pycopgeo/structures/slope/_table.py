"""One solved surface for a checker: every force on each slice, and whether they can be believed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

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
    depth, factor = float(sizes.depth[0]), float(surface[0, -1])
    slip = Slip(factor, method, as_points(points), depth, centre, radius, inclination, table)
    return replace(slip, notes=tuple(_notes(search, slip)))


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
    # What the slices on either side must make up.
    sideways, vertically = inward - nodes["push"], upward - nodes["weight"]
    thrust, between = np.cumsum(total(sideways)), np.cumsum(total(vertically))
    moment = (nodes["x"] - x[own]) * vertically - (nodes["y"] - y[own]) * sideways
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


def _notes(search: Search, slip: Slip) -> Iterator[Note]:
    crack, table, wanted = (
        "In cohesive ground, a crack_depth usually cures that.",
        slip.slices,
        METHODS[search.method],
    )
    if slip.method != wanted:
        is_rough = slip.method == "forces" and not search.family.is_stated
        finding = (
            f"{NAMES[wanted]} has no admissible solution on the critical surface, so FS is "
            f"{'roughly that ' * is_rough}by {NAMES[slip.method]}."
        )
        yield caution("other_method", finding, crack)
    # Bishop's equation holds where a cohesive circle ends steeply, however small m_α is there.
    m_alpha = table["m_alpha"][(table["alpha"] < 0) | (slip.method != "bishop")]
    if m_alpha.min() < LEAST_M_ALPHA + _NEAR_M_ALPHA:
        finding = (
            f"The slip is so steep at one end that m_alpha falls to {m_alpha.min():.2f}. Below "
            f"{LEAST_M_ALPHA:g}, the forces on a slice cannot be trusted."
        )
        yield caution("barely_admissible", finding, "Compare another method.")
    if not -_NEAR_INCLINATION < slip.inclination < INCLINATIONS[1] - _NEAR_INCLINATION:
        finding = (
            f"The forces between slices are inclined at {slip.inclination:.0f}°. Below 0° their "
            f"shear drives the slide, and only {INCLINATIONS[0]:g}° to "
            f"{INCLINATIONS[1]:g}° is admissible."
        )
        yield caution("barely_admissible", finding, crack)
    tension, thrust = -table["thrust"].min(), table["thrust"].max()
    if slip.method != "bishop" and tension > max(
        _MUCH_TENSION * thrust, 0.005 * table["weight"].sum()
    ):
        finding = f"The slices pull on each other by up to {tension:.3g} kN/m, which soil cannot."
        yield routine("tension", finding, crack)
    if search.family.is_stated and (layer := _along_boundary(search, slip)):
        finding = (
            f"The stated surface runs along the bottom of {layer}, and has its strength there."
        )
        yield caution(
            "on_boundary", finding, "For that of the layer below, draw it a little lower."
        )


def _along_boundary(search: Search, slip: Slip) -> str | None:
    profile, table = search.profile, slip.slices[slip.slices["width"] > lines.SNAP]
    for top in profile.tops[0].T[1:]:
        is_on = (
            np.abs(lines.elevation(profile.line(top), table["x"]) - table["y"])
            < 1e-5 * profile.height
        )
        if is_on.any():
            return str(table["layer"][is_on].iloc[0])
    return None
