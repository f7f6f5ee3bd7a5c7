"""The compiled functions, on arrays of surfaces. Each is a row of its parameters and its FS."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._limits import Limits
from pycopgeo.structures.slope._slices import EXACT, ROUGH, SLICE, most_kinks
from pycopgeo.structures.slope.methods import BISHOP, METHODS
from pycopgeo.structures.slope.search._corners import adjust_each
from pycopgeo.structures.slope.search._full import (
    HOPS,
    POLYLINE_ROUNDS,
    least_circles,
    least_polylines,
)
from pycopgeo.structures.slope.search._problem import (
    CUT,
    SIZE,
    Problem,
    measure,
    solve_each,
    tabulate,
)
from pycopgeo.structures.slope.search._scatter import moved
from pycopgeo.structures.slope.section import DRY, UNIFORM, Cases, Field, Geometry, profile_of
from pycopgeo.structures.slope.surfaces import (
    CUT_OFF,
    FREE,
    SHAPES,
    SIDE,
    blocks,
    family_of,
    starts,
    stated_rows,
)

# The least division of a surface, from its toe: for a bank, a search, a field, the table of slices
# that a user sees, and the stresses.
_PANELS = {
    "rough": np.array([0.3, 0.65, 0.9]),
    "usual": np.array([0.3, 0.65, 0.9]),
    "fine": np.array([0.16, 0.32, 0.48, 0.64, 0.8, 0.92]),
    "table": np.arange(1, 24) / 24,
    "finest": np.arange(1, 250) / 250,
}
_USUAL_SLICES, _OUTLINE = 64, 62
_CIRCLES, _CUT_OFF = 5, 2  # that are redrawn as polylines: in all, and at each layer
# The share by which the least FS, or a bank's near failure, may be too high.
_TOLERANCE, _TOLERANCE_OF_ANY = 2e-4, 2e-3


class Sizes(NamedTuple):
    """Of some surfaces, as drawn. `ends` has the (x, y) of each one's toe and of its head."""

    depth: Array
    bulge: Array
    is_circle: Array
    ends: Array


class Search:
    """The surfaces of one section that count. `dim` numbers move one to another."""

    def __init__(self, geometry: Geometry, limits: Limits, method: str) -> None:
        self.geometry, self.limits = geometry, limits
        self.profile, self.method = profile_of(geometry), METHODS.index(method)
        self.family = family_of(self.profile, limits)
        if isinstance(limits.surfaces, str):
            self.starts, self._kinds = starts(self.profile, self.family)
        else:
            self.starts = stated_rows(self.profile, limits.surfaces)
        self.dim = SHAPES if self.family.is_any else FREE
        self.tolerance = _TOLERANCE_OF_ANY if self.family.is_any else _TOLERANCE

    def _room_for_points(self) -> Array:
        return np.empty((3, 2 * (self.starts.shape[1] + self.profile.x.shape[1]), 3))

    def problem(self, cases: Cases, field: Field = UNIFORM, detail: str = "usual") -> Problem:
        # The half sine of Morgenstern and Price is known only at the slices' edges.
        is_fine = field.points or (
            METHODS[self.method] == "morgenstern_price" and detail in ("rough", "usual")
        )
        panels, points = _PANELS["fine" if is_fine else detail], self._room_for_points()
        kinks = most_kinks(self.profile, panels)
        slices = np.empty(4 * (kinks - len(panels) + 4) * points.shape[1] + 4 * len(panels), SLICE)
        room = points, np.empty(kinks), slices, np.empty((FREE + 4, self.starts.shape[1]))
        buoyant = self.method == BISHOP and detail != "table"
        return Problem(
            self.profile,
            self.family,
            self.method,
            not self.family.is_stated,
            buoyant,
            cases,
            field,
            panels,
            *room,
        )

    def least(self, cases: Cases, field: Field = UNIFORM, hints: Array | None = None) -> Array:
        """The critical surface of each case. The best of any `hints` is a further start."""
        problem, hints = self.problem(cases, field), self.starts[:0] if hints is None else hints
        if self.family.is_stated:
            found = self._best_of(problem, self.starts)
        elif self.family.is_any:
            found = self._least_of_any(problem, hints)
        else:
            found = self._least_circles(problem, 0, hints, np.empty((0, 0, 0)))
        if not np.isfinite(found[:, -1]).all():
            raise InputError(
                f"The slope can slide on no {'surface' if self.method else 'circle'} that counts. "
                "Check its base, and any min_depth, ends or stated surface."
            )
        return found

    def _best_of(self, problem: Problem, surfaces: Array) -> Array:
        count, each = len(problem.cases.c), len(surfaces)
        case, factors = np.repeat(np.arange(count), each), np.empty((count, each))
        solve_each(problem, case, np.tile(surfaces, (count, 1)), factors.ravel())
        return np.column_stack([surfaces[factors.argmin(axis=1), :-1], factors.min(axis=1)])

    @cached_property
    def _blocks(self) -> list[Array]:
        layers, width = (
            range(1, len(self.profile.layers) + (self.profile.base > DRY)),
            self.starts.shape[1],
        )
        return [blocks(self.profile, self.family, layer, width) for layer in layers]

    def _least_circles(self, problem: Problem, layer: int, hints: Array, rivals: Array) -> Array:
        """Of those that are cut off at that `layer`, or with 0 at none."""
        own = self.starts[:, CUT_OFF] == layer
        first, kinds = np.vstack([self.starts[own], hints]), self._kinds[own]
        kinds = np.append(kinds, np.full(len(hints), kinds.max(initial=0) + 1))
        found = np.full((len(problem.cases.c), first.shape[1]), np.inf)
        if len(first):
            room = np.zeros((np.ptp(kinds) + 2 + 2 * len(HOPS) * FREE, first.shape[1]))
            least_circles(problem, first, kinds, room, rivals, found)
        return found

    def _least_of_any(self, problem: Problem, hints: Array) -> Array:
        """The best circles, whole or cut off at each layer, are redrawn as polylines."""
        rivals = [
            self._best_of(problem, each)[:, None] for each in (hints, *self._blocks) if len(each)
        ]
        count = len(problem.cases.c)
        for layer in np.union1d(self.starts[:, CUT_OFF], 0)[::-1]:
            rivals.append(np.full((count, _CUT_OFF if layer else _CIRCLES, hints.shape[1]), np.inf))
            circle = self._least_circles(problem, layer, hints[:0], rivals[-1])
        every = np.hstack([circle[:, None], *rivals])
        found = every[np.arange(count), every[..., -1].argmin(axis=1)]
        least_polylines(problem, every[:, 1:].copy(), POLYLINE_ROUNDS, found)
        solve_each(problem, np.arange(count), found, exact := np.empty(count))
        return np.column_stack([found[:, :-1], exact])

    def factors(self, cases: Cases, case: Array, surfaces: Array, field: Field = UNIFORM) -> Array:
        """FS of each surface in its `case`; infinite where nothing drives it."""
        found = np.empty(len(case))
        solve_each(self.problem(cases, field), case, surfaces, found)
        return found

    def adjusted(
        self, cases: Cases, case: Array, surfaces: Array, field: Field, goal: Array
    ) -> Array:
        """The same, once each is fitted to its case as a polyline; closely if near its `goal`."""
        surfaces = surfaces.copy()
        adjust_each(self.problem(cases, field), case, goal, surfaces)
        return surfaces[:, -1]

    def slices(
        self, cases: Cases, case: Array, surfaces: Array, detail: str = "usual"
    ) -> tuple[Array, Array]:
        """One table of the slices of every surface in its `case`, and each one's `CUT`."""
        problem, cuts = self.problem(cases, UNIFORM, detail), np.empty(len(case), CUT)
        if detail == "table":  # by the method that solved it, though finer slices may break a rule
            method = int(self.slices(cases, case, surfaces)[1]["method"][0])
            problem = problem._replace(method=method, is_strict=False)
        room, short = _USUAL_SLICES * len(case), ROUGH if detail in ("rough", "table") else EXACT
        while True:
            tabulate(problem, case, surfaces, short, table := np.empty(room, SLICE), cuts)
            if (room := cuts["end"].max(initial=0)) <= len(table):
                return table[:room], cuts

    def near(self, surfaces: Array, steps: Array, confined: Array) -> Array:
        """The surfaces so many `steps` from these, within their cells where `confined`."""
        surfaces = surfaces.copy()
        moved(self.profile, self.family, surfaces, steps, confined, self._room_for_points())
        return surfaces[np.isfinite(surfaces[:, -1])]

    def _measure(self, surfaces: Array, outlines: Array) -> Array:
        sizes = np.zeros(len(surfaces), SIZE)
        measure(self.profile, self.family, surfaces, self._room_for_points(), sizes, outlines)
        return sizes

    def measured(self, surfaces: Array) -> Sizes:
        sizes = self._measure(surfaces, np.empty((0, 0, 2)))
        ends = np.column_stack([sizes[name] for name in ("x1", "y1", "x2", "y2")]).reshape(-1, 2, 2)
        is_circle = (sizes["points"] == 2) & (sizes["bulge"] > 0)
        return Sizes(sizes["depth"], sizes["bulge"], is_circle, self._as_drawn(surfaces, ends))

    def outlines(self, surfaces: Array) -> Array:
        """As drawn, of shape (surface, point, 2): from the toe to the head, and up any crack."""
        self._measure(surfaces, found := np.empty((len(surfaces), _OUTLINE, 2)))
        return self._as_drawn(surfaces, found)

    def _as_drawn(self, surfaces: Array, points: Array) -> Array:
        return np.dstack(self.profile.as_drawn(surfaces[:, [SIDE]], points[..., 0], points[..., 1]))


search_of = lru_cache(maxsize=16)(Search)
