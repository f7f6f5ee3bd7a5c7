"""What a sketch of a structure shows. Coordinates are (x, elevation) in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from pycopgeo._support.errors import check_choice
from pycopgeo._support.typing import Values

Point: TypeAlias = tuple[float, float]
Points: TypeAlias = tuple[Point, ...]


def as_points(rows: Values) -> Points:
    return tuple((x, y) for x, y in np.asarray(rows, dtype=float).tolist())


@dataclass(frozen=True)
class Region:
    """A filled polygon of a `Section`.

    Parameters
    ----------
    points
        Its corners, as (x, elevation) in m.
    kind
        Sets its colour. A "sliding" region is the moving mass, and lies over the others.
    label
        Its name in the legend.

    Examples
    --------
    >>> from pycopgeo.structures import Region
    >>> Region(((0, 0), (10, 0), (10, 5)), "soil", "clay").label
    'clay'
    """

    points: Points
    kind: Literal["soil", "rock", "concrete", "sliding", "water"]
    label: str = ""

    def __post_init__(self) -> None:
        check_choice("kind of region", self.kind, ("soil", "rock", "concrete", "sliding", "water"))


@dataclass(frozen=True)
class Line:
    """An open polyline of a `Section`.

    Parameters
    ----------
    points
        Its vertices, as (x, elevation) in m.
    kind
        Sets its colour and dashes.
    label
        Its name in the legend.

    Examples
    --------
    >>> from pycopgeo.structures import Line
    >>> Line(((0, 2), (10, 3)), "water", "water table").kind
    'water'
    """

    points: Points
    kind: Literal["ground", "slip", "water", "boundary", "crack", "piezometric", "reinforcement"]
    label: str = ""

    def __post_init__(self) -> None:
        check_choice(
            "kind of line",
            self.kind,
            ("ground", "slip", "water", "boundary", "crack", "piezometric", "reinforcement"),
        )


@dataclass(frozen=True)
class Arrow:
    """A load in a `Section`. Its length is not to scale.

    Parameters
    ----------
    start, end
        Its tail and its head, as (x, elevation) in m.
    label
        Written at its tail.

    Examples
    --------
    >>> from pycopgeo.structures import Arrow
    >>> Arrow((5, 7), (5, 5), "20 kPa").end
    (5, 5)
    """

    start: Point
    end: Point
    label: str = ""


@dataclass(frozen=True)
class Label:
    """Text in a `Section`.

    Parameters
    ----------
    point
        Its centre, as (x, elevation) in m.
    text
        What it says.

    Examples
    --------
    >>> from pycopgeo.structures import Label
    >>> Label((2, 1), "H = 5 m").text
    'H = 5 m'
    """

    point: Point
    text: str


@dataclass(frozen=True)
class Section:
    """A cross-section, to be drawn in the order of its fields with equal scales on both axes.

    Parameters
    ----------
    regions
        Soil, rock, concrete and the sliding mass.
    lines
        The ground, slip surfaces, water and boundaries.
    arrows
        Loads.
    labels
        Text.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> section = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=17).section()
    >>> [line.kind for line in section.lines]
    ['ground', 'slip']
    """

    regions: tuple[Region, ...]
    lines: tuple[Line, ...]
    arrows: tuple[Arrow, ...] = ()
    labels: tuple[Label, ...] = ()

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to draw, as for a structure with no sketch."""
        return not (self.regions or self.lines or self.arrows or self.labels)


def box(left: float, right: float, bottom: float, top: float) -> Points:
    return ((left, bottom), (right, bottom), (right, top), (left, top))


def between(upper: Values, lower: Values) -> Points:
    """The polygon between two polylines that run the same way."""
    return as_points([*upper, *lower[::-1]])
