"""Slip circles by Bishop's method, with the slices, loads and water of `CircularSlip`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures._materials import Strength
from pycopgeo.structures._polyline import elevation
from pycopgeo.structures.circular_slip import CircularSlip
from pycopgeo.structures.slope._bishop import TAYLOR, Cases, forces, root
from pycopgeo.structures.slope._circle_space import CircleSpace
from pycopgeo.structures.slope._geometry import profile_of
from pycopgeo.structures.slope._slices import Arcs, Slices
from pycopgeo.structures.slope._water import LEVELS
from pycopgeo.structures.surfaces._base import Pieces, Site, StrengthAt, Surfaces, points_along

_PANELS = np.array([0, 0.16, 0.32, 0.48, 0.64, 0.8, 0.92, 1])
# A Gauss node stands for a stretch as long as its weight, whose middle is this far off, in lengths.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_OFF_CENTRE = ((np.cumsum(_WEIGHTS) - 1 - _NODES) / _WEIGHTS - 0.5)[:, None]
_ON_A_WALL, _SHORT = 0.15, 0.15  # the shares of scattered circles that are made so
_OUTLINE_POINTS, _HALVINGS = 41, 10
# The least depth of a slide, in heights. Without one, a face of little cohesion fails in some
# sliver of every realisation, and the more surely the finer the grid.
THINNEST = 0.05


@dataclass(frozen=True, eq=False)
class Circles(Surfaces):
    """The circles at `points` of a `space`."""

    space: CircleSpace
    points: Array
    arcs: Arcs

    @classmethod
    def scattered(
        cls, site: Site, inputs: Mapping[str, Array], count: int, rng: np.random.Generator
    ) -> Self:
        """About `count` of every size and depth. Some end at a corner, or touch a boundary."""
        slope = cast(CircularSlip, site.structure)
        given = slope._filled_in(site.given({name: v[0] for name, v in inputs.items()}))
        moving = not inputs.keys().isdisjoint(LEVELS)
        space = CircleSpace(profile_of(slope._geometry(given, moving)))
        points = rng.random((3 * count, 3)) * space.size
        points = np.where(rng.random(points.shape) < _ON_A_WALL, points.round(), points)
        short = rng.random(len(points)) < _SHORT
        points[short, 1] = points[short, 0] + 10 ** rng.uniform(-1.5, 0, short.sum())
        points[:, :2].sort(axis=1)
        circles = cls._admissible(site, inputs, space, points)
        if not len(circles):
            raise InputError("No slip circle fits between the ground and the base.")
        return circles.take(np.arange(min(count, len(circles))))

    @classmethod
    def _admissible(
        cls, site: Site, inputs: Mapping[str, Array], space: CircleSpace, points: Array
    ) -> Self:
        """The circles at `points`. Those that are too thin are deepened, if they can be."""

        def depths(where: Array) -> Array:
            return cls(site, inputs, space, where, space.arcs(where)[0]).depths()

        points = np.clip(points, 0, space.size - 1e-9)
        arcs, kept = space.arcs(points)
        points = points[kept & (np.abs(arcs.y2 - arcs.y1) > 1e-4 * space.profile.height)]
        least = THINNEST * space.profile.height
        thin = np.flatnonzero(depths(points) < least)
        low, high = points[thin], points[thin]
        high[:, 2] = space.size[2] - 1e-9
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_thin = depths(middle)[:, None] < least
            low, high = np.where(is_thin, middle, low), np.where(is_thin, high, middle)
        points[thin] = high
        circles = cls(site, inputs, space, points, space.arcs(points)[0])
        # Where a layer is out of an arc's reach, all of its band is one arc.
        distinct = np.sort(np.unique(circles.arcs, axis=1, return_index=True)[1])
        return circles.take(distinct[circles.depths()[distinct] >= least])

    def moved(self, step: float, rng: np.random.Generator) -> Self:
        """A circle near each. FS has its kinks, and often its minima, on the space's walls."""
        points = self.points + step * rng.standard_normal(self.points.shape)
        wall = self.points.round()
        crossed = (points - wall) * (self.points - wall) <= 1e-8
        points = np.where(crossed & (rng.random(points.shape) < 0.6), wall, points)
        return self._admissible(self.site, self.inputs, self.space, points)

    def joined(self, other: Circles) -> Self:
        arcs = Arcs(*np.hstack([self.arcs, other.arcs]))
        return replace(self, points=np.vstack([self.points, other.points]), arcs=arcs)

    def take(self, which: Array) -> Self:
        return replace(self, points=self.points[which], arcs=self.arcs.take(which))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def height(self) -> float:
        return self.space.profile.height

    @property
    def places(self) -> Array:
        return np.column_stack([self.arcs.x1, self.arcs.x2, 3 * self.depths()])

    @property
    def _slope(self) -> CircularSlip:
        return cast(CircularSlip, self.site.structure)

    def _sliced(self, inputs: Mapping[str, Array], case: Array, arcs: Arcs) -> tuple[Slices, Cases]:
        given = self._slope._filled_in(self.site.given({k: v[case] for k, v in inputs.items()}))
        unset = [Strength(np.zeros(len(case)), 0.0)] * len(self._slope.layers)
        cases, profile = self._slope._cases(given, unset)[0], self.space.profile
        return Slices(profile, arcs, cases.levels(profile), _PANELS), cases

    def _stretches(self, slices: Slices) -> tuple[Array, Array, Array, Array]:
        """The middle and the span of each slice's base, in the user's coordinates."""
        (x0, y0), dx, dy = self._slope._origin, slices.width, slices.length * slices.sin
        return x0 + slices.x + _OFF_CENTRE * dx, y0 + slices.y + _OFF_CENTRE * dy, dx, dy

    def _negative_rate(self, slices: Slices, cases: Cases) -> Array:
        """What a unit of negative c on each slice takes from FS, as in `CircularSlip`."""
        stress = cases.unit_weight[slices.layer, slices.arc] * self.height
        return slices.length / (slices.total(slices.length)[slices.arc] * stress * TAYLOR)

    def pieces(self, inputs: Mapping[str, Array], tan_phi: Array, model_factor: float) -> Pieces:
        slices, cases = self._sliced(inputs, np.zeros(len(self), dtype=int), self.arcs)
        effective, driving, uphill = forces(slices, cases)
        tan_alpha = model_factor * uphill[slices.arc] * slices.sin / slices.cos
        # Bishop's m_α has a pole at a steep toe. Keeping clear of it errs towards failure.
        tan_alpha = np.maximum(tan_alpha, -0.6 / np.maximum(tan_phi[slices.layer], 0.5))
        m_alpha = 1 + tan_alpha * tan_phi[slices.layer]
        cohesion = model_factor * slices.length / m_alpha / np.maximum(driving, 1e-6)[slices.arc]
        negative = model_factor * self._negative_rate(slices, cases)
        terms = cohesion, cohesion * effective, negative, tan_alpha / m_alpha
        columns = np.broadcast_arrays(slices.arc, slices.layer, *self._stretches(slices), *terms)
        return Pieces(*(column.T.ravel() for column in columns))

    def factors(
        self,
        inputs: Mapping[str, Array],
        strength_at: StrengthAt,
        case: Array,
        which: Array,
        points: int,
    ) -> Array:
        slices, cases = self._sliced(inputs, case, self.arcs.take(which))
        arc, (x, y, dx, dy) = slices.arc, self._stretches(slices)
        along = points_along(x, dx, points), points_along(y, dy, points)
        c, tan_phi = strength_at(case[arc], slices.layer, *along)
        shortfall = np.zeros(len(case))
        if min(c.min(), tan_phi.min()) < 0:
            stress = cases.unit_weight[slices.layer, arc] * self.height
            negative = (np.minimum(c, 0) + stress * np.minimum(tan_phi, 0)).mean(axis=0)
            shortfall = slices.total(negative * self._negative_rate(slices, cases))
        c, tan_phi = np.maximum(c, 0).mean(axis=0), np.maximum(tan_phi, 0).mean(axis=0)
        effective, driving, uphill = forces(slices, cases)
        driven = driving > 0
        share = (c + effective * tan_phi) * slices.length / np.where(driven, driving, 1.0)[arc]
        offset = slices.sin / slices.cos * (tan_phi * uphill[arc])
        return np.where(driven, root(slices, share, offset, driven) + shortfall, np.inf)

    def _arc_points(self, left: Array, right: Array) -> tuple[Array, Array]:
        xc, yc, radius = (values[:, None] for values in self.arcs.circles())
        ends = np.arcsin(np.clip((np.column_stack([left, right]) - xc) / radius, -1, 1))
        theta = np.linspace(ends[:, 0], ends[:, 1], _OUTLINE_POINTS, axis=1)
        return xc + radius * np.sin(theta), yc - radius * np.cos(theta)

    def outlines(self) -> Array:
        arcs, left, right = self.arcs, self.arcs.x1, self.arcs.x2
        if self.space.profile.crack:
            tip = Slices(self.space.profile, arcs).crack_tip[0]
            left, right = np.where(arcs.y2 < arcs.y1, [tip, right], [left, tip])
        x, y = self._arc_points(left, right)
        ends = elevation(self.space.profile.ground, x[:, [0, -1]])
        x, y = np.hstack([x[:, :1], x, x[:, -1:]]), np.hstack([ends[:, :1], y, ends[:, 1:]])
        return np.stack([x, y], axis=-1) + self._slope._origin

    def depths(self) -> Array:
        x, y = self._arc_points(self.arcs.x1, self.arcs.x2)
        return np.asarray((elevation(self.space.profile.ground, x) - y).max(axis=1))
