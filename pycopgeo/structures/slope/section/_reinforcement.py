"""Anchors, nails and geogrids."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

from pycopgeo._support.errors import InputError
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._checks import (
    require_not_negative,
    require_positive,
    require_within,
    set_numbers,
)
from pycopgeo.structures._section import Points
from pycopgeo.structures.slope.section._profile import Bar

_UNLIMITED = 1e12


@dataclass(frozen=True, kw_only=True)
class Reinforcement:
    """A row of anchors or nails, or a geogrid. It pulls along its length where a slip crosses it.

    Its force is not divided by FS, and is the slope's input ``reinforcement1``,
    ``reinforcement2``, ..., which can be random or designed.

    Parameters
    ----------
    force
        The most that it carries, in kN for each metre along the slope: that of one anchor, over
        their spacing.
    level
        The elevation of its head, m. The head is on the face, and moves with a designed face.
    length
        m, from the head into the slope.
    inclination
        Degrees below the horizontal; 0 by default.
    x
        Of a head that is buried, or that could be on either of two faces, m.
    bond
        The resistance to pulling out, in kN/m for each metre of its length. Without it, the whole
        force acts on any slip that crosses it, however near its end.
    head_force
        What its head holds, kN/m; by default the whole force. With 0, as for a geogrid that is not
        wrapped round, only the `bond` in front of the slip holds the slide.
    name
        Shown in the sketch.

    Examples
    --------
    >>> from pycopgeo.structures import Reinforcement, Slope
    >>> nails = Reinforcement(force=60, level=4, length=10, inclination=15, bond=12)
    >>> Slope.simple(8, 50, 19, reinforcement=[nails]).inputs["reinforcement1"]
    60.0
    """

    force: float
    level: float
    length: float
    inclination: float | None = None
    x: float | None = None
    bond: float | None = None
    head_force: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}.")
        set_numbers(self, "force", "level", "length", "inclination", "x", "bond", "head_force")
        require_not_negative(self, "force", "head_force")
        require_positive(self, "length", "bond")
        require_within(self, "(-90, 90)", "inclination")
        if self.head_force is not None and self.bond is None:
            raise InputError("head_force adds to the bond in front of a slip, so give bond.")

    def _bar(self, ground: Points) -> Bar:
        x, dip = self._on_face(ground) if self.x is None else self.x, self.inclination or 0.0
        tops = [place for place, y in ground if y == lines.extent(ground)[1]]
        # Towards the highest ground, which may go on beyond an end of the drawing.
        beyond = (ground[-1][0] in tops) - (ground[0][0] in tops)
        inland = beyond or (1 if x < (tops[0] + tops[-1]) / 2 else -1)
        run, fall = (self.length * f(math.radians(dip)) for f in (math.cos, math.sin))
        head, tail = (x, self.level), (x + inland * run, self.level - fall)
        if any(y > lines.elevation(ground, place) + lines.SNAP for place, y in (head, tail)):
            raise InputError(
                f"The reinforcement from ({head[0]:.4g}, {head[1]:.4g}) to ({tail[0]:.4g}, "
                f"{tail[1]:.4g}) has an end above the ground."
            )
        head_force = _UNLIMITED if self.head_force is None else self.head_force
        return Bar(head, tail, self.bond or _UNLIMITED, head_force)

    def _on_face(self, ground: Points) -> float:
        places = [
            x0 + (x1 - x0) * (self.level - y0) / (y1 - y0)
            for (x0, y0), (x1, y1) in pairwise(ground)
            if min(y0, y1) <= self.level < max(y0, y1)
        ]
        if len(places) != 1:
            raise InputError(
                f"The ground has {'several faces' if places else 'no face'} at the level "
                f"{self.level:g} of a reinforcement. Check the level, or give the x of its head."
            )
        return places[0]
