"""A slip circle as the user sees it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pycopgeo._support.notes import Note
from pycopgeo._support.typing import Array
from pycopgeo.structures._section import Point, as_points


@dataclass(frozen=True)
class Circle:
    """A slip circle, as `CircularSlip.critical_circle` and `CircularSlip.circle` give it.

    Parameters
    ----------
    centre, radius
        The point (x, y) and the length, m.
    ends
        Where the slip surface meets the ground, from left to right.
    factor_of_safety
        By Bishop's simplified method.
    crack_tip
        Where the arc meets the tension crack, which rises from there to one of the ends. None
        without a crack.
    depth
        Its greatest depth below the ground, m.
    notes
        Of a critical circle: on inputs that look wrong, if it is only a skin slide, and if a
        weaker one was left out.

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip
    >>> slope = CircularSlip.simple(height=30, angle=30, unit_weight=18)
    >>> round(slope.critical_circle(c=20.5, tan_phi=0.364).factor_of_safety, 2)
    1.14
    """

    centre: Point
    radius: float
    ends: tuple[Point, Point]
    factor_of_safety: float
    crack_tip: Point | None = None
    depth: float | None = None
    notes: tuple[Note, ...] = ()


def circle_of(outline: Array, arc: Array, factor: float, depth: float, cracked: bool) -> Circle:
    """`arc` has the rows (x, y, bulge) of its toe and its head, and `outline` ends at any crack."""
    (toe, head), bulge = arc[:, :2], float(arc[0, 2])
    (dx, dy), rise = head - toe, (1 / bulge - bulge) / 4
    centre, tip = as_points(
        [(toe + head) / 2 + np.sign(dx) * rise * np.array([-dy, dx]), outline[-2]]
    )
    left, right = sorted(as_points([toe, outline[-1]]))
    radius = math.hypot(dx, dy) * (1 / bulge + bulge) / 4
    return Circle(
        centre, radius, (left, right), float(factor), tip if cracked else None, float(depth)
    )
