"""The critical circle of a slope, searched anew for each case.

A fixed grid of circles is ranked by the ordinary method, which costs next to nothing. The best
circle of each promising cell then descends, on Bishop's FS, to a minimum.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from itertools import pairwise, product

import numpy as np

from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._bishop import Cases, factors
from pycopgeo.structures.slope._circle_space import CircleSpace
from pycopgeo.structures.slope._minimise import best_of, inside, newton, simplex
from pycopgeo.structures.slope._slices import Profile, Slices

_ALONG = (0.02, 0.1, 0.2, 0.34, 0.5, 0.66, 0.8, 0.9, 0.98)
# A cell can have a shallow minimum, a deeper one and one at its floor; each is given a start.
_DOWN = ((0.08, 0.22), (0.42, 0.62, 0.82), (1.0,))
_RANKED = 48  # cells a case that are given Bishop's FS
# Circles within a margin of the best take so many Newton steps, and are then thinned again.
_ROUNDS = ((0.5, 1), (0.3, 1), (0.15, 2), (0.06, 3), (0.02, 25))
_RESTARTS = 20
_REFINING = (0.005, 0.003, 0.002, 0.001, 0.001, 0.0)  # the margin after each step
_CLOSE_ENOUGH = 3e-4  # a Newton step that promises less than this leaves about a hundredth of it
_CASES, _ARCS = 256, 1024  # at a time, to bound the memory and stay in the processor's cache


class CircleSearch:
    """The search on one profile, for any strengths and loads."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self.space = profile, CircleSpace(profile)

    def run(self, cases: Cases, hints: Array | None = None) -> tuple[Array, Array]:
        """The least FS of each case, and its circle. `hints` (case, n, 3) are tried as well."""
        count = len(cases.ru)
        values, points = np.empty(count), np.empty((count, 3))
        for start in range(0, count, _CASES):
            part = slice(start, start + _CASES)
            starts = self._starts(cases.take(part))
            if hints is not None:
                starts = np.concatenate([hints[part], starts], axis=1)
            values[part], points[part] = self._descend(cases.take(part), starts)
        return values, points

    def factors(self, cases: Cases, points: Array, which: Array, banded: bool = True) -> Array:
        """FS at each point, in the case numbered by `which`; infinite where there is no circle."""
        arcs, admissible = self.space.arcs(points, banded)
        values, rows = np.full(len(points), np.inf), np.flatnonzero(admissible)
        for start in range(0, len(rows), _ARCS):
            part = rows[start : start + _ARCS]
            values[part] = factors(self.profile, arcs.take(part), cases.take(which[part]))
        return values

    def refine(self, cases: Cases, points: Array, which: Array) -> Array:
        """Each case's least FS, within the cells of the `points` that `which` gives to it."""
        objective, least = partial(self.factors, cases), np.full(len(cases.ru), np.inf)
        values = objective(points, which)
        live = np.isfinite(values)
        for margin in _REFINING:
            points, values, which = points[live], values[live], which[live]
            points, after, done = newton(objective, points, values, which, 1, _CLOSE_ENOUGH)
            np.minimum.at(least, which, after)
            # FS is level against a wall, so a step from there can gain more than it promised.
            live = (after < values) & (~done | (values - after > _CLOSE_ENOUGH * np.abs(values)))
            live &= after <= least[which] + margin * np.abs(after)
            values = after
        return least

    @cached_property
    def _terms(self) -> list[Array]:
        grid = self._grid[0]
        parts = [self._sums(grid[i : i + _ARCS]) for i in range(0, len(grid), _ARCS)]
        return [np.concatenate(term, axis=-1) for term in zip(*parts, strict=True)]

    @cached_property
    def _grid(self) -> tuple[Array, list[slice]]:
        """The grid's circles, and the run of them that lies in each cell."""
        size = self.space.size
        cells = [cell for cell in product(*map(range, size)) if cell[0] <= cell[1]]
        runs = []
        for cell, depths in product(cells, _DOWN):
            points = inside(np.array(list(product(_ALONG, _ALONG, depths))), np.ones(3)) + cell
            keep = self.space.distinct(points)
            if keep.any():
                runs.append(points[keep])
        if not runs:
            raise InputError("No slip circle fits between the ground and the base.")
        ends = np.cumsum([0, *map(len, runs)])
        return np.vstack(runs), [slice(*pair) for pair in pairwise(ends)]

    def _sums(self, points: Array) -> list[Array]:
        """The ordinary method's sums, for unit strengths and unit weights of each layer."""
        slices = Slices(self.profile, self.space.arcs(points)[0])
        total, width, heights = slices.total, slices.width, slices.thickness
        bases = [slices.layer == layer for layer in range(len(heights))]
        head, submerged = slices.water()
        # Each layer's weight, and then each load, for a unit of it.
        pressures = [*heights, *slices.loaded]
        return [
            np.array([total(slices.length * base) for base in bases]),
            np.array([[total(p * width * slices.cos * on) for p in pressures] for on in bases]),
            np.array([total(head * width * slices.cos * base) for base in bases]),
            np.array([total(p * width * slices.sin) for p in (*pressures, -submerged)])
            * slices.uphill,
            np.array(
                [total(h * width * a) for h, a in zip(heights, slices.seismic_arm, strict=True)]
            ),
            slices.crack_thrust(1.0) + np.zeros(slices.count),
        ]

    def _starts(self, cases: Cases) -> Array:
        """The best grid circle in each of the best cells, of shape (case, cell, 3)."""
        c, tan_phi, *loads = (values[..., None] for values in cases)
        if all((load == load[..., :1, :]).all() for load in loads):
            loads = [load[..., :1, :] for load in loads]
        unit_weight, pressure, ru, seismic, water, filled = loads[:6]

        def weighed(sizes: Iterable[Array], terms: Array) -> Array:
            return sum((size * term for size, term in zip(sizes, terms, strict=True)), np.zeros(1))

        effective = [*((1 - ru) * unit_weight), *pressure]
        (points, cells), best, scores = self._grid, [], []
        for cell in cells:
            length, normal, head, turning, shaking, thrust = (t[..., cell] for t in self._terms)
            resisting = sum(
                np.maximum(c[j], 0) * length[j]
                + tan_phi[j] * (weighed(effective, normal[j]) - water * head[j])
                for j in range(len(c))
            )
            driving = weighed([*unit_weight, *pressure, water], turning)
            if not self.profile.downhill_only:
                driving = np.abs(driving)
            driving = driving + seismic * weighed(unit_weight, shaking) + water * filled**2 * thrust
            ordinary = np.where(driving > 0, resisting / np.maximum(driving, 1e-100), np.inf)
            best.append(cell.start + ordinary.argmin(axis=1))
            scores.append(ordinary.min(axis=1))
        ranked = np.argsort(np.transpose(scores), axis=1, kind="stable")[:, :_RANKED]
        return points[np.take_along_axis(np.transpose(best), ranked, axis=1)]

    def _descend(self, cases: Cases, starts: Array) -> tuple[Array, Array]:
        objective = partial(self.factors, cases)
        count, tried = starts.shape[:2]
        which, points = np.repeat(np.arange(count), tried), starts.reshape(-1, 3)
        values = objective(points, which)
        if not np.isfinite(values.reshape(count, tried).min(axis=1)).all():
            raise ConvergenceError("The search found no circle on which the slope could slide.")

        def contenders(margin: float) -> Array:
            """The circles within `margin` of their case's best, in order and without repeats."""
            order = np.lexsort((values, which))
            ranked, first = values[order], np.searchsorted(which[order], which[order])
            close = ranked <= ranked[first] + margin * np.abs(ranked[first])
            repeat = np.r_[False, ranked[1:] <= ranked[:-1] + 1e-7 * np.abs(ranked[:-1])]
            return order[(first == np.arange(len(order))) | (close & ~repeat)]

        for margin, iterations in _ROUNDS:
            keep = contenders(margin)
            which = which[keep]
            points, values, done = newton(objective, points[keep], values[keep], which, iterations)

        if self.profile.bottoms:
            best = contenders(0)
            extra, rows = self._past_corners(points[best])
            ids = which[best][rows]
            there = objective(extra, ids)
            keep = np.isfinite(there)
            more = (*newton(objective, extra[keep], there[keep], ids[keep], 25), ids[keep])
            points, values, done, which = map(
                np.concatenate, zip((points, values, done, which), more, strict=True)
            )

        moving = contenders(0.02)
        for _ in range(2 * self.space.size.sum()):
            beyond, there = best_of(objective, self._neighbours(points[moving]), which[moving])
            better = there < values[moving] - 1e-9 * np.abs(values[moving])
            moving = moving[better]
            if not len(moving):
                break
            found = newton(objective, beyond[better], there[better], which[moving], 25)
            points[moving], values[moving], done[moving] = found
        done[moving] = False

        # A short first pass shows which of the unfinished circles are worth finishing.
        # On surveyed ground that is nearly all of them, and their creases are shallow.
        wide, narrow = (0.002, 0.0) if self.space.surveyed else (0.02, 0.001)
        for margin, steps in [(wide, 30)] + [(narrow, 300)] * _RESTARTS:
            close = contenders(margin)
            if not len(creased := close[~done[close]]):
                break
            before = values[creased]
            points[creased], after = self._polish(cases, points[creased], which[creased], steps)
            values[creased] = after
            done[creased] = (steps > 30) & (after >= before - 1e-6 * np.abs(before))
        else:
            raise ConvergenceError("The search for the critical circle did not converge.")
        best = contenders(0)
        return values[best], points[best]

    def _past_corners(self, points: Array) -> tuple[Array, Array]:
        """Starts on either side of each end that rests on a corner, and the rows they come from.

        A minimum there can hide a lower one close by, which touches the layer's bottom.
        """
        rows, ends = np.nonzero(np.abs(points - points.round())[:, :2] < 1e-3)
        shift = 0.13 * np.eye(3)[ends]
        rows = np.tile(rows, 2)
        starts = points[rows] + np.vstack([shift, -shift])
        starts[:, 2] = np.ceil(starts[:, 2] - 1e-3) - 1e-9
        return inside(starts, self.space.size), rows

    def _neighbours(self, points: Array) -> Array:
        """Circles just beside each point, which lie in the next cell if it is on a wall."""
        space = self.space
        half_angle = space.arcs(points)[0].half_angle
        moved = [points + shift for shift in 2e-3 * np.vstack([np.eye(3)[:2], -np.eye(3)[:2]])]
        trials = [*moved, *(space.place(point, half_angle) for point in moved)]
        trials += [space.place(points, half_angle * k) for k in (0.97, 0.9999, 1.0001, 1.03)]
        return inside(np.stack(trials, axis=1), space.size)

    def _polish(self, cases: Cases, points: Array, which: Array, steps: int) -> tuple[Array, Array]:
        """Go on by simplex where Newton's method has met a crease.

        Banded depths follow a layer's bottom, but can jump along it; plain depths never do.
        """
        space = self.space

        def objective(trials: Array, ids: Array, banded: bool) -> Array:
            held = np.clip(trials, 0, space.size)
            values = self.factors(cases, held, ids, banded)
            return values * (1 + np.sign(values) * np.abs(trials - held).sum(axis=1))

        points, values = points.copy(), self.factors(cases, points, which)
        for banded, size in ((True, 0.02), (False, 0.002)):
            start = space.place(points, space.arcs(points)[0].half_angle, banded)
            found = simplex(partial(objective, banded=banded), start, which, size, steps)
            found = np.clip(found, 0, space.size)
            found = inside(space.place(found, space.arcs(found, banded)[0].half_angle), space.size)
            there = self.factors(cases, found, which)
            better = there < values
            points[better], values[better] = found[better], there[better]
        return points, values
