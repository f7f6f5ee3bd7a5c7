"""Polylines y(x), level beyond their ends: ground, layer boundaries, water tables."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures._checks import is_number, number
from pycopgeo.structures._section import Points

# Coordinates read off a drawing agree to about a centimetre.
SNAP = 0.01


def polyline(name: str, given: Any) -> Points:
    """`given` as points from left to right."""
    try:
        pairs = [(x, y) for x, y in given]
    except (TypeError, ValueError):
        pairs = []
    if len(pairs) < 2:
        raise InputError(f"{name} must be a list of at least two [x, y] points, not {given!r}.")
    what = f"Each coordinate of {name}"
    points = tuple((number(what, x), number(what, y)) for x, y in pairs)
    if points[0][0] > points[-1][0]:
        points = points[::-1]
    for before, after in pairwise(points):
        if after[0] <= before[0]:
            raise InputError(
                f"{name} is vertical or turns back between {before} and {after}; "
                "x must change in one direction from each point to the next."
            )
    return points


def level_or_polyline(name: str, given: object) -> float | Points | None:
    if given is None:
        return None
    return number(name, given) if is_number(given) else polyline(name, given)


def elevation(line: Values, x: Values) -> Array:
    if np.ndim(line) == 0:
        return np.full(np.shape(x), line, dtype=float)
    points = np.asarray(line)
    return np.interp(x, points[:, 0], points[:, 1])


def extent(line: Values) -> tuple[float, float]:
    """Its lowest and its highest elevation."""
    y = np.asarray(line)[:, 1] if np.ndim(line) else np.asarray(line)
    return float(y.min()), float(y.max())


def vertices(left: float, right: float, *lines: Values) -> Array:
    """The x of both ends, and of every vertex of `lines` between them."""
    x = np.concatenate([[left, right], *(np.asarray(ln)[:, 0] for ln in lines if np.ndim(ln))])
    return np.unique(x[(x >= left) & (x <= right)])


def lower_of(line: Values, other: Values) -> Array:
    """The lower of two lines at each x, over the extent of the first."""
    x = vertices(line[0][0], line[-1][0], line, other)
    gap = elevation(line, x) - elevation(other, x)
    gap[np.abs(gap) < 1e-9] = 0
    i = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    x = np.union1d(x, x[i] + (x[i + 1] - x[i]) * gap[i] / (gap[i] - gap[i + 1]))
    points = np.column_stack([x, np.minimum(elevation(line, x), elevation(other, x))])
    return points[np.r_[True, bends(points) > 1e-9, True]]


def higher_of(line: Array, level: float) -> Array:
    return lower_of(line * (1, -1), -level) * (1, -1)


def bends(points: Array) -> Array:
    """The change of direction at each inner vertex, in radians."""
    dx, dy = np.diff(points, axis=0).T
    return np.abs(np.diff(np.arctan2(dy, dx)))


def area_under(line: Values, left: float, right: float) -> float:
    x = vertices(left, right, line)
    return float(np.trapezoid(elevation(line, x), x))


def check_below(name: str, line: Values, ground: Values, left: float, right: float) -> None:
    x = vertices(left, right, line, ground)
    excess = elevation(line, x) - elevation(ground, x)
    if excess.max() > SNAP:
        raise InputError(
            f"{name} is {excess.max():.3g} m above the ground at x = {x[excess.argmax()]:g}; "
            "it must lie on or below the ground."
        )
