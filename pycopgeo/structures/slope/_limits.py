"""Which slides count."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo.structures._checks import build, number, require_positive
from pycopgeo.structures._section import Point
from pycopgeo.structures.slope._circle import Circle

# The ranges of x in which a slide may come out of the ground, and go into it.
Ends: TypeAlias = tuple[tuple[float, float], tuple[float, float]]
ANYWHERE: Ends = ((-1e12, 1e12), (-1e12, 1e12))


@dataclass(frozen=True)
class StatedCircle:
    centre: Point
    radius: float

    def __post_init__(self) -> None:
        if np.shape(np.array(self.centre, dtype=object)) != (2,):
            raise InputError(f"centre must be a point (x, y), not {self.centre!r}.")
        object.__setattr__(self, "centre", tuple(number("centre", each) for each in self.centre))
        object.__setattr__(self, "radius", number("radius", self.radius))
        require_positive(self, "radius")


class Limits(NamedTuple):
    """`level_ground` is whether a slide counts over which the ground nowhere rises from its toe."""

    min_depth: float
    ends: Ends | None
    circle: StatedCircle | None
    level_ground: bool


def as_circle(given: object) -> StatedCircle | None:
    if given is None or isinstance(given, StatedCircle):
        return given
    if isinstance(given, Circle):
        return StatedCircle(given.centre, given.radius)
    return build(StatedCircle, given, "surfaces (a circle's centre and radius)")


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
