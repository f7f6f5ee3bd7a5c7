"""The one surface that a user states, as a row for each side of the profile."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._section import Points
from pycopgeo.structures.slope._limits import StatedCircle
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._family import (
    BULGE,
    CORNERS,
    CUT_OFF,
    HEAD,
    INNER,
    LIFT,
    SIDE,
    TOE,
    WALLS,
)


def stated_rows(profile: Profile, stated: StatedCircle | Points) -> Array:
    if isinstance(stated, StatedCircle):
        left, right, bulge = _arc_under(profile, stated)
        rows = np.zeros((2, INNER + 1))
        rows[:, BULGE], rows[:, CUT_OFF] = bulge, bool(stated.cut_off) * profile.tops.shape[2]
    else:
        points = _polyline_under(profile, stated) - profile.origin
        left, right, corners = (
            points[0, 0],
            points[-1, 0],
            points[1:-1] + np.array([0, LIFT * profile.height]),
        )
        rows = np.zeros((2, INNER + corners.size + 1))
        rows[:, INNER:-1] = corners.ravel(), (corners[::-1] * (-1, 1)).ravel()
        rows[:, CORNERS] = len(points) - 1
    rows[:, SIDE], rows[:, [TOE, HEAD]] = (0, 1), [(left, right), (-right, -left)]
    rows[:, WALLS:INNER] = rows[:, [TOE, TOE, HEAD, HEAD]]
    return rows


def _polyline_under(profile: Profile, stated: Points) -> Array:
    """Less any part that runs on above the ground."""
    points, ground = np.array(stated), profile.line(profile.tops[0, :, 0])
    if not ground[0, 0] < points[0, 0] < points[-1, 0] < ground[-1, 0]:
        raise InputError(
            f"The stated surface must lie between x = {ground[0, 0]:g} and {ground[-1, 0]:g}."
        )
    for x, y in points[[0, -1]]:
        if (depth := lines.elevation(ground, x) - y) > lines.SNAP:
            raise InputError(
                f"The stated surface ends {depth:.3g} m under the ground, at x = {x:g}. Draw it up "
                "to the ground or beyond; for a tension crack, give crack_depth as well."
            )
    if points[:, 1].min() < profile.base + profile.origin[1] - lines.SNAP:
        raise InputError("The stated surface goes below base.")
    points = lines.lower_of(points, ground)
    x = lines.vertices(points[0, 0], points[-1, 0], points, ground)
    is_under = lines.elevation(ground, x) - lines.elevation(points, x) > lines.SNAP
    inside = np.flatnonzero(is_under)
    if not inside.size or not is_under[inside[0] : inside[-1]].all():
        raise InputError("The stated surface must enter and leave the ground once each.")
    x = lines.vertices(x[max(inside[0] - 1, 0)], x[min(inside[-1] + 1, len(x) - 1)], points)
    return np.column_stack([x, lines.elevation(points, x)])


def _arc_under(profile: Profile, circle: StatedCircle) -> tuple[float, float, float]:
    """The ends and the bulge of the part of a circle's lower half that lies under the ground."""
    ground, cuts = np.column_stack([profile.x[0], profile.tops[0, :, 0]]), []
    (xc, yc), radius = np.subtract(circle.centre, profile.origin), circle.radius
    for (x0, y0), (x1, y1) in pairwise(ground):
        dx, dy = x1 - x0, y1 - y0
        power = (x0 - xc) ** 2 + (y0 - yc) ** 2 - radius**2
        for t in np.roots([dx**2 + dy**2, 2 * (dx * (x0 - xc) + dy * (y0 - yc)), power]):
            if not t.imag and -1e-9 <= t.real <= 1 + 1e-9 and y0 + t.real * dy <= yc + 1e-9:
                cuts.append(x0 + t.real * dx)
    x = np.sort(cuts)
    x = x[np.diff(x, prepend=-np.inf) > 1e-6 * profile.height]
    if circle.under is not None:
        x = x[max(np.searchsorted(x, circle.under - profile.origin[0]) - 1, 0) :][:2]
    middle = x.mean() if len(x) == 2 else xc
    sag = math.sqrt(max(radius**2 - (middle - xc) ** 2, 0))
    if radius <= 0 or len(x) != 2 or yc - sag >= lines.elevation(ground, middle):
        raise InputError(
            "The lower half of the circle must enter and leave the ground once each. If it does so "
            "more often, give an x that the slip lies under, as under=."
        )
    if x[0] < xc < x[1] and yc - radius < profile.base - 1e-9 and not circle.cut_off:
        raise InputError("The circle goes below base. A Slope can cut it off there, by cut_off.")
    chord = math.hypot(x[1] - x[0], np.diff(lines.elevation(ground, x))[0])
    return x[0], x[1], math.tan(math.asin(min(chord / (2 * radius), 1)) / 2)
