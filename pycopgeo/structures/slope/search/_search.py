"""The compiled functions, on arrays of surfaces. Each is a row of its parameters and its FS."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._limits import Limits
from pycopgeo.structures.slope._slices import EXACT, ROUGH, SLICE, most_kinks
from pycopgeo.structures.slope._stretches import outline
from pycopgeo.structures.slope.search._descent import moved
from pycopgeo.structures.slope.search._full import HOPS, least
from pycopgeo.structures.slope.search._problem import CUT, Problem, measure, solve_each, tabulate
from pycopgeo.structures.slope.section import UNIFORM, Cases, Field, Geometry, profile_of
from pycopgeo.structures.slope.surfaces import FREE, POINTS, SIDE, family_of, starts

# The least division of a stretch, from its toe: for a bank, a search, a field, and the stresses.
_PANELS = {
    "rough": np.array([0.3, 0.65, 0.9]),
    "usual": np.array([0.3, 0.65, 0.9]),
    "fine": np.array([0.16, 0.32, 0.48, 0.64, 0.8, 0.92]),
    "finest": np.arange(1, 250) / 250,
}
_USUAL_SLICES = 64


class Search:
    """The surfaces of one section that count. `dim` of their parameters can be varied."""

    dim = FREE

    def __init__(self, geometry: Geometry, limits: Limits) -> None:
        self.profile = profile_of(geometry)
        self.family = family_of(self.profile, limits)
        self.starts, self._kinds = starts(self.profile, self.family)

    def problem(self, cases: Cases, field: Field = UNIFORM, detail: str = "usual") -> Problem:
        panels = _PANELS["fine" if field.points else detail]
        kinks = most_kinks(self.profile, panels)
        slices = np.empty(4 * kinks * (self.profile.x.shape[1] + POINTS), SLICE)
        simplex = np.empty((FREE + 4, self.starts.shape[1]))
        room = np.empty((POINTS, 3)), np.empty(kinks), slices, simplex
        return Problem(self.profile, self.family, cases, field, panels, *room)

    def least(self, cases: Cases, field: Field = UNIFORM, hints: Array | None = None) -> Array:
        """The critical surface of each case. The best of any `hints` is a further start."""
        first, kinds, count = self.starts, self._kinds, self._kinds.max(initial=0) + 2
        if hints is not None:
            first, kinds = (
                np.vstack([first, hints]),
                np.append(kinds, np.full(len(hints), count - 1)),
            )
        found = np.empty((len(cases.c), first.shape[1]))
        least(
            self.problem(cases, field),
            first,
            kinds,
            np.zeros((count + len(HOPS) * FREE, first.shape[1])),
            found,
        )
        if not np.isfinite(found[:, -1]).all():
            raise InputError(
                "The slope can slide on no circle that counts. Check its base, and any min_depth, "
                "ends or stated circle."
            )
        return found

    def factors(self, cases: Cases, case: Array, surfaces: Array, field: Field = UNIFORM) -> Array:
        """FS of each surface in its `case`; infinite where nothing drives it."""
        found = np.empty(len(case))
        solve_each(self.problem(cases, field), case, surfaces, found)
        return found

    def slices(
        self, cases: Cases, case: Array, surfaces: Array, detail: str = "usual"
    ) -> tuple[Array, Array]:
        """One table of the slices of every surface in its `case`, and each one's `CUT`."""
        problem, cuts = self.problem(cases, UNIFORM, detail), np.empty(len(case), CUT)
        room, short = _USUAL_SLICES * len(case), ROUGH if detail == "rough" else EXACT
        while True:
            tabulate(problem, case, surfaces, short, table := np.empty(room, SLICE), cuts)
            if (room := cuts["end"].max(initial=0)) <= len(table):
                return table[:room], cuts

    def near(self, surfaces: Array, steps: Array, confined: Array) -> Array:
        """The surfaces so many `steps` from these, within their cells where `confined`."""
        surfaces = surfaces.copy()
        moved(self.profile, self.family, surfaces, steps, confined, np.empty((POINTS, 3)))
        return surfaces[np.isfinite(surfaces[:, -1])]

    def measured(self, surfaces: Array) -> tuple[Array, Array, Array]:
        """On the profile: each one's points, its greatest depth, and the x of its head or crack."""
        points, found = np.empty((len(surfaces), POINTS, 3)), np.empty((len(surfaces), 2))
        measure(self.profile, self.family, surfaces, points, found)
        return points, found[:, 0], found[:, 1]

    def outlines(self, surfaces: Array) -> Array:
        """As drawn, of shape (surface, point, 2): from the toe to the head, and up any crack."""
        (points, _, heads), profile = self.measured(surfaces), self.profile
        found = np.empty((len(surfaces), 62, 2))
        outline(profile, surfaces[:, SIDE].astype(np.int64), points, heads.copy(), found)
        return self.as_drawn(surfaces, found)

    def as_drawn(self, surfaces: Array, points: Array) -> Array:
        """Points (surface, point, ...) that begin with x and y, in the user's coordinates."""
        x, y = self.profile.as_drawn(surfaces[:, [SIDE]], points[..., 0], points[..., 1])
        return np.dstack([x, y, points[..., 2:]])


search_of = lru_cache(maxsize=16)(Search)
