"""Vertical loads on a slope's ground."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

from pycopgeo._support.errors import InputError
from pycopgeo.structures._checks import build, number, require_not_negative, require_positive
from pycopgeo.structures._section import Points

# No soil carries a force on a line: ever smaller circles under it would have ever lower FS.
_LINE_WIDTH = 0.5


@dataclass(frozen=True, kw_only=True)
class Load:
    """A vertical load on a `CircularSlip`: a strip if it has a `pressure`, a line if a `force`.

    Its size is the slope's input ``load1``, ``load2``, ..., which a model can make random.

    Parameters
    ----------
    pressure
        kPa, on plan.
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

    Examples
    --------
    >>> from pycopgeo.structures import CircularSlip, Load
    >>> road = Load(pressure=20, behind_crest=2, width=8)
    >>> CircularSlip.simple(10, 30, 19, loads=[road]).inputs["load1"]
    20.0
    """

    pressure: float | None = None
    force: float | None = None
    behind_crest: float | None = None
    x: float | None = None
    width: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}.")
        for key in ("pressure", "force", "behind_crest", "x", "width"):
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, number(key, value))
        if (self.pressure is None) == (self.force is None):
            raise InputError("Give either pressure (kPa, a strip) or force (kN/m, a line).")
        if (self.behind_crest is None) == (self.x is None):
            raise InputError("Give either behind_crest or x, to say where the load is.")
        if self.pressure is not None and self.x is not None and self.width is None:
            raise InputError("A strip that starts at x needs a width.")
        require_not_negative(self, "pressure", "force", "behind_crest")
        require_positive(self, "width")

    @property
    def unit(self) -> str:
        """That of its size: "kPa" or "kN/m"."""
        return "kPa" if self.force is None else "kN/m"

    @property
    def _amount(self) -> float:
        return self.pressure or self.force or 0.0

    def _with_amount(self, size: float) -> Self:
        return replace(self, pressure=size) if self.force is None else replace(self, force=size)

    @property
    def _pressure_per_unit(self) -> float:
        return 1.0 if self.force is None else 1 / (self.width or _LINE_WIDTH)

    def _ends(self, ground: Points) -> tuple[float, float]:
        """Its left and right edge, one of which may be infinite."""
        if self.force is None:
            near, far = 0.0, self.width or math.inf
        else:
            far = (self.width or _LINE_WIDTH) / 2
            near = -far
        if self.x is not None:
            return self.x + near, self.x + far
        crest, inland = _crest(ground)
        left, right = sorted(crest + inland * ((self.behind_crest or 0) + d) for d in (near, far))
        return left, right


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


def as_loads(given: object) -> tuple[Load, ...] | None:
    """None if there are none, so that a slope without loads is saved without the key."""
    if given is None:
        return None
    if not isinstance(given, list | tuple):
        raise InputError(f"loads must be a list of tables, not {given!r}.")
    loads = (
        item if isinstance(item, Load) else build(Load, item, f"load {n}")
        for n, item in enumerate(given, 1)
    )
    return tuple(loads) or None
