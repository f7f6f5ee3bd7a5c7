"""The least FS of many cases: from a bank of circles, and refined where failure is in question.

The bank is bred for one profile. It holds the critical circles of made-up cases that span all
that the varying inputs could be, so it owes nothing to the cases that it is later asked about.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.structures._polyline import elevation, vertices
from pycopgeo.structures.slope._bishop import Cases
from pycopgeo.structures.slope._circle_search import CircleSearch
from pycopgeo.structures.slope._circle_table import CircleTable, Mixture, interpolation
from pycopgeo.structures.slope._minimise import inside
from pycopgeo.structures.slope._slices import Profile

_TRAINING_CASES, _TRAINING_WATERS = 1024, 12
_ALONG, _DOWN = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0), (0.1, 0.4, 0.7, 1.0)
_MOST_SEEDS = 6000
_MUTATIONS = (0.1, 0.1, 0.05, 0.05, 0.03, 0.02)  # their size in each generation, in cells
# In FS over the threshold: where refining fades in, is whole, and fades out. The bank errs upwards.
_BAND = (0.98, 0.995, 1.025, 1.04)
_RIVALS, _RIVAL_MARGIN = 2, 0.01
_CASES, _CIRCLES = 8192, 1024  # at a time


class FastSearch:
    """`usual` is one case. `varies` is true, in the same layout, for all that can differ."""

    def __init__(self, search: CircleSearch, usual: Cases, varies: Cases) -> None:
        self._search = search
        self._axes = _water_axes(search.profile, usual, varies)
        waters = np.array(list(product(*self._axes)))
        self._points = _bred(search, usual, varies, waters)
        self._cells = self._cell_of(self._points)
        self._table = CircleTable(search.profile, search.space.arcs(self._points)[0], waters)

    def run(self, cases: Cases, threshold: Array) -> Array:
        """The least FS of each case, to be compared with its `threshold`."""
        factor = np.empty(len(threshold))
        for start in range(0, len(factor), _CASES):
            part = slice(start, start + _CASES)
            factor[part] = self._run(cases.take(part), threshold[part])
        return factor

    def _run(self, cases: Cases, threshold: Array) -> Array:
        water = interpolation(self._axes, [cases.table_rise, cases.pond_rise, cases.crack_water])
        best, rough = self._table.weakest(cases, water, np.ones(len(threshold)))
        if len(again := np.flatnonzero(np.abs(rough - 1) > 0.03)):
            trial = _as_trial(rough[again])
            best[again] = self._table.weakest(cases.take(again), water.take(again), trial)[0]
        points = self._points[best]
        factor = self._search.factors(cases, points, np.arange(len(best)))
        if len(lost := np.flatnonzero(~np.isfinite(factor))):
            factor[lost], points[lost] = self._search.run(cases.take(lost))

        weight = np.interp(factor / threshold, _BAND, (0, 1, 1, 0))
        if len(near := np.flatnonzero(weight)):
            refined = self._refined(cases.take(near), water.take(near), points[near], factor[near])
            factor[near] += (refined - factor[near]) * weight[near] ** 2 * (3 - 2 * weight[near])
        return factor

    def _refined(self, cases: Cases, water: Mixture, points: Array, factor: Array) -> Array:
        """Descend from each case's circle, and from close rivals in other cells."""
        starts, owners = [points], [np.arange(len(points))]
        barred = np.zeros((len(points), len(self._cells)), dtype=bool)
        for _ in range(_RIVALS):
            rows = owners[-1]
            barred[rows] |= self._cell_of(starts[-1])[:, None] == self._cells
            rival, rough = self._table.weakest(
                cases.take(rows), water.take(rows), _as_trial(factor[rows]), barred[rows]
            )
            close = rough < factor[rows] * (1 + _RIVAL_MARGIN)
            starts.append(self._points[rival[close]])
            owners.append(rows[close])
        return np.minimum(self._search.refine(cases, np.vstack(starts), np.hstack(owners)), factor)

    def _cell_of(self, points: Array) -> Array:
        return np.ravel_multi_index(tuple(points.T.astype(int)), tuple(self._search.space.size))


def _as_trial(factor: Array) -> Array:
    return np.clip(factor, 0.05, 1e6)


def _water_axes(profile: Profile, usual: Cases, varies: Cases) -> list[Array]:
    """The nodes at which the table's rise, the pond's rise and the crack's water are tabulated."""
    names = ("table_rise", "pond_rise", "crack_water")
    moves = [bool(getattr(varies, name)[0]) for name in names]
    count = (1, 25, 11, 6)[sum(moves)]
    axes = [getattr(usual, name) for name in names]
    for k, line in enumerate(profile.water_lines):
        if moves[k] and line is not None:
            axes[k] = _rises(profile, line, count)
    if moves[2]:
        axes[2] = np.linspace(0, 1, min(count, 9))
    return axes


def _rises(profile: Profile, line: Array, count: int) -> Array:
    """From below every circle to above all the ground."""
    height, x = profile.height, vertices(*profile.ground[[0, -1], 0], profile.ground, line)
    gap = elevation(profile.ground, x) - elevation(line, x)
    depth = 8 * height if profile.base is None else -profile.base
    even = np.linspace(gap.min() - min(depth, 0.7 * height), gap.max(), count)
    # Where water first seeps out, the smallest circles go from dry to drowned within centimetres.
    seeping = gap.min() + height * np.array([0, 0.01, 0.03])
    return np.unique(np.r_[gap.min() - depth * np.array([1, 0.25]), even, seeping])


def _made_up(profile: Profile, usual: Cases, varies: Cases, rng: np.random.Generator) -> Cases:
    """Cases that differ from the usual one in all that varies, but for the water."""
    layers, count = len(usual.c), _TRAINING_CASES
    stress = usual.unit_weight.mean() * profile.height

    def uniform(low: float, high: float, rows: int = 1) -> Array:
        return rng.uniform(low, high, (rows, count))

    # The layers are alike in some cases, and have nothing in common in others.
    contrast = uniform(0.2, 1)
    c = stress * 10 ** (uniform(-2.2, -0.9) + contrast * uniform(-1, 1, layers))
    tan_phi = uniform(0.2, 0.7) * (1 + contrast * uniform(-1, 1, layers))
    kind = uniform(0, 1, layers)
    heaviest = np.where(usual.pressure > 0, 2.5 * usual.pressure, 0.5 * stress)
    wide = usual._replace(
        c=np.where(kind < 0.06, 0, c),
        tan_phi=np.where(kind > 0.85, 0, tan_phi),
        unit_weight=usual.unit_weight * uniform(0.8, 1.2, layers),
        pressure=heaviest * uniform(0, 1, len(heaviest)),
        ru=uniform(0, 0.6)[0],
        seismic=uniform(0, 0.4)[0],
    )
    fields = zip(varies, wide, usual, strict=True)
    return Cases(*(np.where(*field) * np.ones(count) for field in fields))


def _seeds(search: CircleSearch, rng: np.random.Generator) -> Array:
    """A coarse grid in every cell, with its walls, where minima tend to lie."""
    grid = inside(np.array(list(product(_ALONG, _ALONG, _DOWN))), np.ones(3))
    cells = [cell for cell in product(*map(range, search.space.size)) if cell[0] <= cell[1]]
    points = (np.array(cells)[:, None] + grid).reshape(-1, 3)
    points = points[search.space.distinct(points)]
    if not len(points):
        raise InputError("No slip circle fits between the ground and the base.")
    return rng.permutation(points)[:_MOST_SEEDS]


def _bred(search: CircleSearch, usual: Cases, varies: Cases, waters: Array) -> Array:
    """The circles that are critical in some made-up case, after generations of small changes."""
    profile, space, rng = search.profile, search.space, np.random.default_rng(0)
    cases = _made_up(profile, usual, varies, rng)
    if len(waters) > _TRAINING_WATERS:
        spaced = np.linspace(0, len(waters) - 1, _TRAINING_WATERS)
        waters = waters[spaced.round().astype(int)]
    states = rng.integers(len(waters), size=(1, _TRAINING_CASES))
    water = Mixture(states, np.ones(states.shape))

    def winners(points: Array, trial: Array) -> tuple[Array, Array]:
        found = []
        for start in range(0, len(points), _CIRCLES):
            part = points[start : start + _CIRCLES]
            table = CircleTable(profile, space.arcs(part)[0], waters)
            best, factor = table.weakest(cases, water, trial)
            found.append(np.column_stack([part[best], factor]))
        best = np.argmin(np.array(found)[..., 3], axis=0)
        chosen = np.array(found)[best, np.arange(_TRAINING_CASES)]
        return chosen[:, :3], _as_trial(chosen[:, 3])

    seeds, trial = _seeds(search, rng), np.ones(_TRAINING_CASES)
    for _ in range(2):
        trial = winners(seeds[:256], trial)[1]
    parents, trial = winners(seeds, trial)
    for size in _MUTATIONS:
        # Most leave some coordinate alone, so that a circle on a wall can stay on it.
        steps = size * rng.standard_normal((2, *parents.shape))
        children = parents + steps * (rng.random(steps.shape) < 0.6)
        children = inside(children.reshape(-1, 3), space.size)
        points = np.unique(np.vstack([parents, children[space.distinct(children)]]), axis=0)
        parents, trial = winners(points, trial)
    return np.unique(parents, axis=0)
