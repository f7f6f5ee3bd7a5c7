"""Which slides count."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo.structures._checks import build, number, require_positive, set_numbers
from pycopgeo.structures._polyline import polyline
from pycopgeo.structures._section import Point, Points
from pycopgeo.structures.slope._found import Circle, Slip

# The ranges of x in which a slide may come out of the ground, and go into it.
Ends: TypeAlias = tuple[tuple[float, float], tuple[float, float]]
ANYWHERE: Ends = ((-1e12, 1e12), (-1e12, 1e12))


@dataclass(frozen=True)
class StatedCircle:
    """Where it passes under the ground more than once, the slip is the part `under` that x."""

    centre: Point
    radius: float
    cut_off: bool | None = None
    under: float | None = None

    def __post_init__(self) -> None:
        if np.shape(np.array(self.centre, dtype=object)) != (2,):
            raise InputError(f"centre must be a point (x, y), not {self.centre!r}.")
        object.__setattr__(self, "centre", tuple(number("centre", each) for each in self.centre))
        set_numbers(self, "radius", "under")
        require_positive(self, "radius")
        if not isinstance(self.cut_off, bool | None):
            raise InputError(f"cut_off must be true or false, not {self.cut_off!r}.")


# One circle or polyline, or the name of a family.
Surfaces: TypeAlias = StatedCircle | Points | str


class Limits(NamedTuple):
    """`level_ground` is whether a slide counts over which the ground nowhere rises from its toe."""

    min_depth: float
    ends: Ends | None
    surfaces: Surfaces
    level_ground: bool


def as_circle(given: object) -> StatedCircle | None:
    if given is None or isinstance(given, StatedCircle):
        return given
    if isinstance(given, Circle):
        return StatedCircle(given.centre, given.radius)
    return build(StatedCircle, given, "surfaces (a circle's centre and radius)")


def as_surfaces(given: object) -> Surfaces:
    if isinstance(given, str):
        check_choice("kind of surfaces", given, ("any", "circles"))
        return given
    if isinstance(given, Slip) and given.centre and given.radius:
        return StatedCircle(
            given.centre, given.radius, under=given.points[len(given.points) // 2][0]
        )
    if isinstance(given, Slip):  # whose crack is vertical
        given = [(x + 1e-7 * k, y) for k, (x, y) in enumerate(given.points)]
    if isinstance(given, Mapping | Circle | StatedCircle):
        return cast(StatedCircle, as_circle(given))
    return polyline('surfaces (unless "any", "circles" or a circle)', given)


def as_ends(given: Any) -> Ends | None:
    if given is None:
        return None
    if np.shape(np.array(given, dtype=object)) != (2, 2):
        raise InputError(
            "ends must be two ranges of x, where a slide may come out and go in, as in "
            f"[[0, 10], [25, 60]]; not {given!r}."
        )
    (a, b), (c, d) = (sorted(number("Each x of ends", x) for x in pair) for pair in given)
    return (a, b), (c, d)
