"""A slope that slides on its most critical circle, by Bishop's simplified method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Values
from pycopgeo.structures._section import Point, as_points
from pycopgeo.structures._sliced import SlicedSlope
from pycopgeo.structures.slope._found import Circle, centre_and_radius
from pycopgeo.structures.slope._limits import StatedCircle, Surfaces, as_circle


@dataclass(frozen=True)
class CircularSlip(SlicedSlope):
    """A slope whose FS is the least over all circles, by Bishop's simplified method.

    A weak layer can make another surface far weaker than any circle. A note then says so, and
    `Slope` finds it.

    Parameters
    ----------
    ground, layers, unit_weight, height, angle, base, water_table, ru, seismic_coefficient
        As for `Slope`.
    water_unit_weight, loads, water_level, water_rise, standing_water, crack_depth, crack_water
        As for `Slope`.
    min_depth
        Only slides count that reach at least so far below the ground, m. By default all do,
        but for skin slides in a field.
    ends
        As for `Slope`.
    surfaces
        One circle in place of the search: a `Circle`, or a mapping of its centre and radius.
    water_depth, reinforcement, bench_height, berm, term
        As for `Slope`.

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip
    >>> slope = CircularSlip.simple(height=30, angle=30, unit_weight=18)
    >>> print(slope.factor_of_safety(c=20.5, tan_phi=0.364).round(2))
    1.14
    """

    surfaces: Circle | StatedCircle | Mapping[str, Any] | None = None

    type_name = "circular_slip"

    def critical_circle(self, **values: float) -> Circle:
        """The circle of least FS.

        Parameters
        ----------
        **values
            One set of the values that `factor_of_safety` takes.

        Returns
        -------
        Circle
            With its FS, and a note on any weaker circle that does not count.
        """
        term, values = self._governing(values)
        found = term._circle(values)
        notes = term._notes_on_slides(values, found.factor_of_safety, found.depth or 0)
        return replace(found, notes=tuple(notes))

    def circle(self, centre: Point, radius: float, **values: float) -> Circle:
        """A circle of your own, whose lower half must cut the ground exactly twice.

        Parameters
        ----------
        centre, radius
            The point (x, y) and the length, m.
        **values
            One set of the values that `factor_of_safety` takes.

        Returns
        -------
        Circle
            With its ends and its FS.
        """
        stated = {"centre": centre, "radius": radius}
        term, values = replace(self, surfaces=stated, min_depth=None, ends=None)._governing(values)
        return term._circle(values)

    @property
    def _method(self) -> str:
        return "bishop"

    @property
    def _family(self) -> Surfaces:
        return as_circle(self.surfaces) or "circles"

    def _prepare(self) -> None:
        self._set("surfaces", circle := as_circle(self.surfaces))
        if circle is not None and circle.cut_off:
            raise InputError("Bishop's method holds only for a whole circle. Use a Slope.")
        if circle is not None and (self.ends is not None or self.min_depth is not None):
            raise InputError("surfaces states one circle, so leave out min_depth and ends.")
        super()._prepare()

    def _circle(self, values: Mapping[str, Values]) -> Circle:
        search, _, found = self._critical(values)
        sizes, outline = search.measured(found), search.outlines(found)[0]
        toe, tip, head = as_points(outline[[0, -2, -1]])
        return Circle(
            *centre_and_radius(sizes.ends[0], float(sizes.bulge[0])),
            ends=(min(toe, head), max(toe, head)),
            factor_of_safety=float(found[0, -1]),
            crack_tip=tip if search.profile.crack else None,
            depth=float(sizes.depth[0]),
        )
