"""Loads on a slope's ground."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

from pycopgeo._support.errors import InputError
from pycopgeo.structures._base import Inputs
from pycopgeo.structures._checks import (
    number,
    require_not_negative,
    require_positive,
    require_within,
    set_numbers,
)
from pycopgeo.structures._section import Points
from pycopgeo.structures.slope.section._profile import Strip

# No soil carries a force on a line: ever smaller circles under it would have ever lower FS.
_LINE_WIDTH = 0.5


@dataclass(frozen=True, kw_only=True)
class Load:
    """A load on a slope: a strip if it has a `pressure`, and a line if it has a `force`.

    Its size is the slope's input ``load1``, ``load2``, ..., which a model can make random.

    Parameters
    ----------
    pressure
        kPa, on plan. Two values are those at a strip's near or left edge and at its other edge.
        Its size is then the greater, and the other stays in proportion.
    force
        kN for each metre along the slope.
    behind_crest
        From the crest to a strip's near edge or to a line, m. It moves with the crest when the
        angle or the height changes. The crest is the edge of the highest ground.
    x
        In place of `behind_crest`: the x of a strip's left edge or of a line, m.
    width
        m. Without it, a strip covers all the ground from `behind_crest` on, and a line load is
        spread over 0.5 m.
    name
        Shown in the sketch.
    inclination
        Degrees from the vertical. A positive one pushes out of the slope, and a negative one into
        it. The size is that along this direction.

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip, Load
    >>> road = Load(pressure=20, behind_crest=2, width=8)
    >>> CircularSlip.simple(10, 30, 19, loads=[road]).inputs["load1"]
    20.0
    """

    pressure: float | tuple[float, float] | None = None
    force: float | None = None
    behind_crest: float | None = None
    x: float | None = None
    width: float | None = None
    name: str = ""
    inclination: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}.")
        set_numbers(self, "force", "behind_crest", "x", "width", "inclination")
        if isinstance(self.pressure, list | tuple):
            if len(self.pressure) != 2 or self.width is None:
                raise InputError(
                    "A pressure that varies needs one value at each edge, and a width."
                )
            vars(self)["pressure"] = tuple(number("pressure", each) for each in self.pressure)
        else:
            set_numbers(self, "pressure")
        if (self.pressure is None) == (self.force is None):
            raise InputError("Give either pressure (kPa, a strip) or force (kN/m, a line).")
        if (self.behind_crest is None) == (self.x is None):
            raise InputError("Give either behind_crest or x, to say where the load is.")
        if self.pressure is not None and self.x is not None and self.width is None:
            raise InputError("A strip that starts at x needs a width.")
        require_not_negative(self, "force", "behind_crest")
        require_not_negative(Inputs(pressure=min(self._at_edges)), "pressure")
        require_within(self, "[-90, 90]", "inclination")
        require_positive(self, "width")

    @property
    def unit(self) -> str:
        """That of its size: "kPa" or "kN/m"."""
        return "kPa" if self.force is None else "kN/m"

    @property
    def _at_edges(self) -> tuple[float, float]:
        size = self.pressure or self.force or 0.0
        return size if isinstance(size, tuple) else (size, size)

    @property
    def _amount(self) -> float:
        return max(self._at_edges)

    @property
    def _shares(self) -> tuple[float, float]:
        near, far = self._at_edges
        return (near / self._amount, far / self._amount) if self._amount else (1.0, 1.0)

    def _with_amount(self, size: float) -> Self:
        if isinstance(self.pressure, tuple):
            return replace(self, pressure=(size * self._shares[0], size * self._shares[1]))
        return replace(self, pressure=size) if self.force is None else replace(self, force=size)

    @property
    def _pressure_per_unit(self) -> float:
        return 1.0 if self.force is None else 1 / (self.width or _LINE_WIDTH)

    def _strip(self, ground: Points) -> Strip:
        """One of its edges may be infinite."""
        if self.force is None:
            near, far = 0.0, self.width or math.inf
        else:
            far = (self.width or _LINE_WIDTH) / 2
            near = -far
        start, inland = _crest(ground) if self.x is None else (self.x, 1)
        left, right = sorted(start + inland * ((self.behind_crest or 0) + d) for d in (near, far))
        shares = self._shares if inland > 0 else self._shares[::-1]
        return Strip(left, right, shares, self.inclination or 0.0)


def _crest(ground: Points) -> tuple[float, int]:
    """Its x, and the direction in which the highest ground goes on from it."""
    top = max(y for _, y in ground)
    for inland in (1, -1):
        points = ground[::inland]
        edge = next(i for i, (_, y) in enumerate(points) if y == top)
        if all(y == top for _, y in points[edge:]):
            return points[edge][0], inland
    raise InputError(
        "This ground has no single crest, since it falls on both sides of its highest point or "
        "rises to it twice. Place the load by x in place of behind_crest."
    )
