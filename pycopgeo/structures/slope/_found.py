"""A slip surface as the user sees it."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from pycopgeo._support.notes import Note
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.structures._section import Point, Points

if TYPE_CHECKING:
    import pandas as pd

NAMES = {
    "spencer": "Spencer's method",
    "morgenstern_price": "Morgenstern and Price's method",
    "bishop": "Bishop's simplified method",
    "forces": "the balance of forces alone",
}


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


@dataclass(frozen=True, repr=False, eq=False)
class Slip(Result):
    """A slope's critical surface, as `Slope.critical_surface` gives it.

    Attributes
    ----------
    factor_of_safety, method
        The method is the slope's own, unless a note says that another stands in.
    points
        From left to right, m: a polyline's corners, or points along an arc. They go up any crack.
    depth
        Its greatest depth below the ground, m.
    centre, radius
        Of a whole circle, and otherwise None.
    inclination
        Of the forces between slices, in degrees; the steepest of them by Morgenstern and Price.
    slices
        A table with every force on each slice, from the toe up. The guide to slopes explains it.
    notes
        On inputs that look wrong, on weaker slides that do not count, and on the solution.
    term
        "short" or "long", if the slope has a `term`: the one that governs.

    Examples
    --------
    >>> from pycopgeo.structures import Slope
    >>> slip = Slope.simple(10, 30, 19, base=-5).critical_surface(c=10, phi=28)
    >>> round(slip.factor_of_safety, 1), slip.method
    (1.6, 'spencer')
    """

    factor_of_safety: float
    method: str
    points: Points
    depth: float
    centre: Point | None
    radius: float | None
    inclination: float
    slices: pd.DataFrame
    notes: tuple[Note, ...] = ()
    term: str | None = None

    def to_dict(self) -> Json:
        return plain({field.name: getattr(self, field.name) for field in fields(self)})

    def summary(self) -> Summary:
        (x1, y1), (x2, y2) = self.points[0], self.points[-1]
        rows = [
            ("factor of safety", f"{self.factor_of_safety:.3f}, by {NAMES[self.method]}"),
            ("ends", f"({x1:.2f}, {y1:.2f}) and ({x2:.2f}, {y2:.2f})"),
            ("depth", f"{self.depth:.2f} m"),
        ]
        if self.term is not None:
            rows.append(("term", self.term))
        if self.centre is not None:
            x, y = self.centre
            rows.append(("circle", f"centre ({x:.2f}, {y:.2f}), radius {self.radius:.2f} m"))
        return Summary("The critical slip surface", rows, notes=self.notes)


def centre_and_radius(ends: Array, bulge: float) -> tuple[Point, float]:
    """Of the arc under the chord between those two points."""
    (dx, dy), rise = ends[1] - ends[0], (1 / bulge - bulge) / 4
    x, y = (ends.mean(axis=0) + np.sign(dx) * rise * np.array([-dy, dx])).tolist()
    return (x, y), math.hypot(dx, dy) * (1 / bulge + bulge) / 4
