"""A slope's profile, arcs under it, and their slices.

The slices are the nodes of Gauss rules between the kinks of the integrand. Equal slices would
make FS jump whenever one of them changed layer, and no search could follow that.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pycopgeo._support.typing import Array, Values
from pycopgeo.structures._polyline import elevation, vertices

_NODES, _WEIGHTS = (column[:, None] for column in np.polynomial.legendre.leggauss(4))
PANELS = np.array([0, 0.3, 0.65, 0.9, 1])  # the least division of an arc, from its lower end


@dataclass(frozen=True, eq=False)
class Profile:
    """A slope's geometry. Each bottom spans the ground and lies on or below the line before it.

    `pond` is the level of standing water, `strips` the ends of each load, and `crack` a depth.
    If the water is `moving`, each case raises `water` and `pond` by its own `Levels`.
    """

    ground: Array
    bottoms: tuple[Array, ...]
    water: Array | None
    base: float | None
    pond: float | None = None
    strips: tuple[tuple[float, float], ...] = ()
    crack: float = 0.0
    moving: bool = False

    @cached_property
    def height(self) -> float:
        return float(np.ptp(self.ground[:, 1]))

    @property
    def downhill_only(self) -> bool:
        """Whether to leave out a load's bearing failure, and a fall backwards into the crack."""
        return bool(self.strips or self.crack)

    @cached_property
    def water_lines(self) -> tuple[Array | None, Array | None]:
        """The water table, and the surface of the standing water."""
        if self.pond is None:
            return self.water, None
        return self.water, np.column_stack([self.ground[[0, -1], 0], [self.pond] * 2])

    @cached_property
    def kinks(self) -> Array:
        lines = [self.ground, *self.bottoms, *([] if self.water is None else [self.water])]
        corners = vertices(self.ground[0, 0], self.ground[-1, 0], *lines)[1:-1]
        return np.union1d(corners, np.ravel(self.strips))

    def shores(self, line: Array, rise: Values) -> Array:
        """Where a raised line meets each stretch of ground, or else one end of that stretch."""
        x = vertices(self.ground[0, 0], self.ground[-1, 0], self.ground, line)
        gap = elevation(self.ground, x) - elevation(line, x)
        opens = np.flatnonzero(np.abs(np.diff(gap)) > 1e-12)
        share = np.clip((rise - gap[opens]) / np.diff(gap)[opens], 0, 1)
        return x[opens] + share * np.diff(x)[opens]


class Levels(NamedTuple):
    """How far the water table and the standing water lie above a moving profile's, for each arc."""

    table: Array
    pond: Array


class Arcs(NamedTuple):
    """Arcs that hang below the chord from (x1, y1) to (x2, y2) and subtend twice `half_angle`."""

    x1: Array
    y1: Array
    x2: Array
    y2: Array
    half_angle: Array

    def take(self, which: Values) -> Arcs:
        return Arcs(*(values[which] for values in self))

    def circles(self) -> tuple[Array, Array, Array]:
        """The centres' x and y, and the radii."""
        dx, dy, reach = self.x2 - self.x1, self.y2 - self.y1, 0.5 / np.tan(self.half_angle)
        radius = np.hypot(dx, dy) / (2 * np.sin(self.half_angle))
        return self.x1 + dx / 2 - dy * reach, self.y1 + dy / 2 + dx * reach, radius


class _Circles(NamedTuple):
    """Columns, so that each row can hold many angles. Angles are from the downward vertical."""

    xc: Array
    yc: Array
    radius: Array

    def under(self, x: Array) -> Array:
        return np.arcsin(np.clip((x - self.xc) / self.radius, -1, 1))

    def points(self, theta: Array) -> tuple[Array, Array]:
        return self.xc + self.radius * np.sin(theta), self.yc - self.radius * np.cos(theta)

    def crossings(self, line: Array, rise: Values = 0.0) -> Array:
        """The angles at which each circle crosses a raised polyline, padded with π."""
        (x, y), (dx, dy) = line[:-1].T, np.diff(line, axis=0).T
        below = ((self.yc - rise - y) * dx - (self.xc - x) * dy) / (np.hypot(dx, dy) * self.radius)
        opening = np.arccos(np.clip(below, -1, 1))
        found = []
        for theta in (np.arctan2(dy, dx) - opening, np.arctan2(dy, dx) + opening):
            along = self.xc + self.radius * np.sin(theta) - x
            found.append(np.where((below < 1) & (along >= 0) & (along <= dx), theta, np.pi))
        return np.hstack(found)


class Slices:
    """The slices of many arcs, as arrays of shape (Gauss node, panel).

    `arc` and `layer` tell which each panel belongs to. `uphill` is 1 for an arc whose right end
    is the higher, and otherwise -1. With a crack, the slices stop at `crack_tip`.
    """

    def __init__(
        self, profile: Profile, arcs: Arcs, levels: Levels | None = None, panels: Array = PANELS
    ) -> None:
        self.profile, self.count = profile, len(arcs.x1)
        self.circles = circles = _Circles(*(values[:, None] for values in arcs.circles()))
        tilt = np.arctan2(arcs.y2 - arcs.y1, arcs.x2 - arcs.x1)[:, None]
        uphill = np.where(tilt < 0, -1.0, 1.0)
        foot, head = (tilt + side * uphill * arcs.half_angle[:, None] for side in (-1, 1))
        if profile.crack:
            head = _crack_angle(profile, circles, foot, head, uphill)
            self.crack_tip = tuple(values[:, 0] for values in circles.points(head))
        breaks = np.hstack([foot + (head - foot) * panels, *_kinks(profile, circles, levels)])
        breaks = np.sort(np.clip(breaks, np.minimum(foot, head), np.maximum(foot, head)), axis=1)
        spans = np.diff(breaks, axis=1)
        kept = spans > 1e-11
        kept[:, 0] |= ~kept.any(axis=1)
        self.arc, panel = np.nonzero(kept)
        self.uphill, self.first = uphill[:, 0], np.searchsorted(self.arc, np.arange(self.count))
        half = spans[self.arc, panel] / 2
        theta = breaks[self.arc, panel] + half * (1 + _NODES)
        xc, yc, radius = (values[self.arc, 0] for values in circles)

        self.sin, self.cos = np.sin(theta), np.cos(theta)
        self.length = _WEIGHTS * (half * radius)
        self.width = self.length * self.cos
        self.x, self.y = x, y = xc + radius * self.sin, yc - radius * self.cos
        self.tops = [np.maximum(elevation(ln, x), y) for ln in (profile.ground, *profile.bottoms)]
        self.layer = sum((top[1] > y[1] for top in self.tops[1:]), np.zeros(len(half), dtype=int))
        self._strata = list(zip(self.tops, [*self.tops[1:], y], strict=True))
        self.thickness = [top - bottom for top, bottom in self._strata]
        self.loaded = [(x[1] > left) & (x[1] < right) for left, right in profile.strips]

    @cached_property
    def seismic_arm(self) -> list[Array]:
        """For each layer, the depth of its middle below the centre, over the radius."""
        yc, radius = self.circles.yc[self.arc, 0], self.circles.radius[self.arc, 0]
        return [(yc - (top + bottom) / 2) / radius for top, bottom in self._strata]

    @cached_property
    def _table(self) -> Array:
        return elevation(self.profile.water, self.x)

    def water(self, levels: Levels | None = None) -> tuple[Values, Values]:
        """The pore pressure less that on the ground above, as a head; and the height submerged.

        The pressure of standing water on all sides of the sliding mass is its buoyancy.
        """
        profile = self.profile
        head: Values = 0.0
        submerged: Values = 0.0
        if profile.pond is not None:
            pond = profile.pond + (0.0 if levels is None else levels.pond[self.arc])
            head = submerged = np.maximum(np.minimum(pond, self.tops[0]) - self.y, 0)
        if profile.water is not None:
            table = self._table + (0.0 if levels is None else levels.table[self.arc])
            head = np.maximum(np.minimum(table, self.tops[0]) - self.y, head)
        return head, submerged

    def crack_thrust(self, filled: Values, levels: Levels | None = None) -> Values:
        """The moment of the crack's water beyond that of buoyancy, over the radius and γw."""
        profile = self.profile
        if not profile.crack:
            return 0.0
        x, tip = self.crack_tip
        depth = np.maximum(elevation(profile.ground, x) - tip, 0)

        def moment(height: Array) -> Array:
            arm = self.circles.yc[:, 0] - tip - height / 3
            return height**2 / 2 * arm / self.circles.radius[:, 0]

        if profile.pond is None:
            return moment(filled * depth)
        flooded = np.clip(profile.pond + (0.0 if levels is None else levels.pond) - tip, 0, depth)
        return moment(np.maximum(filled * depth, flooded)) - moment(flooded)

    def total(self, values: Array) -> Array:
        """The sum over each arc, in an order that does not depend on the other arcs."""
        return np.bincount(self.arc, sum(values[1:], values[0]), self.count)


def _kinks(profile: Profile, circles: _Circles, levels: Levels | None) -> list[Array]:
    """The angles under each corner and shore, and of every crossing."""
    angles = [circles.under(profile.kinks), *map(circles.crossings, profile.bottoms)]
    rises = (0.0, 0.0) if levels is None else (levels.table[:, None], levels.pond[:, None])
    for line, rise in zip(profile.water_lines, rises, strict=True):
        if line is None:
            continue
        angles.append(circles.crossings(line, rise))
        # A water table that stays where it is has been cut to the ground, and its shores are kinks.
        if profile.moving or line is not profile.water:
            angles.append(circles.under(profile.shores(line, rise)))
    return angles


def _crack_angle(
    profile: Profile, circles: _Circles, foot: Array, head: Array, uphill: Array
) -> Array:
    """Where each arc, from its head, first lies as deep as the crack; or else where deepest."""
    ground, low, high = profile.ground, np.minimum(foot, head), np.maximum(foot, head)
    crossings = circles.crossings(ground, -profile.crack)
    reached = (crossings > low) & (crossings < high)
    first = np.where(reached, uphill * crossings, -np.pi).max(axis=1, keepdims=True) * uphill
    # An arc is deepest under a corner, or where it runs parallel to the ground.
    dx, dy = np.diff(ground, axis=0).T
    parallel = np.broadcast_to(np.arctan2(dy, dx), (len(foot), len(dx)))
    options = np.clip(np.hstack([parallel, circles.under(ground[1:-1, 0])]), low, high)
    x, y = circles.points(options)
    deepest = np.take_along_axis(options, (elevation(ground, x) - y).argmax(axis=1)[:, None], 1)
    return np.where(reached.any(axis=1, keepdims=True), first, deepest)
