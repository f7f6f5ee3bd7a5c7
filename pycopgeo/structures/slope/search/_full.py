"""The full search: the least FS of a family of surfaces, found anew for each case."""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import compiled, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._slices import ROUGH
from pycopgeo.structures.slope.search._corners import refine
from pycopgeo.structures.slope.search._descent import COARSE, alike, copy, descend, nelder_mead
from pycopgeo.structures.slope.search._problem import Problem, factor
from pycopgeo.structures.slope.surfaces import CUT_OFF, FREE, confine, scale

# Each round keeps the best few within a margin of the least FS, and then takes them further down.
# The columns: how many, the margin, how close two are to count as one, the first step, the trials.
_ROUNDS = np.array([(36, 0.6, 0.0, 0.15, 20), (12, 0.15, 0.05, -0.08, 35)])
# The first two hops stop at the walls of their cell, where a narrow minimum may lie.
HOPS, _HOP_MARGIN = np.array([-0.15, 0.15, -0.35, -0.2, -0.1, 0.1, 0.2, 0.35]), 0.12
# The same, but each descends to a tolerance.
_LAST_ROUNDS = np.array([(5, 0.04, 0.03, 1e-4), (2, 0.001, 0.01, 1e-10)])
_CUT_OFF_ROUNDS = np.array([(5, 0.4, 0.0, 0.15, 25)])
_RIVAL_MARGIN, _RIVAL_DISTANCE = 0.2, 0.25
# The same for polylines, with the number of stretches, the first step, and the sweeps.
POLYLINE_ROUNDS = np.array(
    [(8, 0.4, 0.0, 6, 0.08, 8), (4, 0.06, 0.0, 9, 0.05, 9), (2, 0.02, 0.0, 14, 0.03, 11)]
)


@inner
def _shortlist(candidates: Array, most: float, margin: float, within: float, spare: Array) -> int:
    """Bring the best that differ to the front, in order, and return how many they are."""
    kept = 0
    while kept < min(most, len(candidates)):
        best = kept
        for k in range(kept, len(candidates)):
            if candidates[k, -1] < candidates[best, -1]:
                best = k
        copy(candidates[best], spare)
        copy(candidates[kept], candidates[best])
        copy(spare, candidates[kept])
        least = candidates[0, -1]
        if spare[-1] == np.inf or spare[-1] > least + margin * abs(least):
            break
        kept += 1
        for k in range(kept, len(candidates)):
            other = candidates[k]
            if alike(spare, other, within) and other[-1] < spare[-1] + within * 0.1 * abs(least):
                other[-1] = np.inf
    return kept


@inner
def _survey(
    problem: Problem, case: int, first: Array, kinds: Array, rounds: Array, live: Array
) -> int:
    """Take the best of the `first` of each of their `kinds` down, and return how many are left.

    The kinds are in order. The last row of `live` is room to work in.
    """
    count = kinds[-1] - kinds[0] + 1
    for k in range(count):
        live[k, -1] = np.inf
    for k in range(len(first)):
        best = live[kinds[k] - kinds[0]]
        value = factor(problem, case, first[k], ROUGH, best[-1])
        if value < best[-1]:
            copy(first[k], best)
            best[-1] = value
    for most, margin, within, step, trials in rounds:
        count = _shortlist(live[:count], most, margin, within, live[-1])
        for k in range(count):
            nelder_mead(problem, case, live[k], step, trials, COARSE)
    return int(count)


@compiled
def least_circles(
    problem: Problem, first: Array, kinds: Array, candidates: Array, rivals: Array, found: Array
) -> None:
    """Write any `rivals` that differ, and then each case's critical circle.

    Of circles that are cut off, only the rivals are wanted.
    """
    is_cut_off = first[0, CUT_OFF] > 0
    for case in range(len(found)):
        spare, rounds = found[case], _CUT_OFF_ROUNDS if is_cut_off else _ROUNDS
        live = candidates[: _survey(problem, case, first, kinds, rounds, candidates)]
        if rivals.size:
            some = candidates[len(live) : 2 * len(live)]  # a copy, since a shortlist drops the rest
            for k in range(len(live)):
                copy(live[k], some[k])
            for k in range(
                _shortlist(some, rivals.shape[1], _RIVAL_MARGIN, _RIVAL_DISTANCE, spare)
            ):
                copy(some[k], rivals[case, k])
        if is_cut_off:
            continue
        # Benches and surveyed ground have a minimum at every corner, so hop on from the best.
        count = _shortlist(live, _LAST_ROUNDS[0, 0], _LAST_ROUNDS[0, 1], _LAST_ROUNDS[0, 2], spare)
        live = candidates[: count + (len(HOPS) * FREE if count else 0)]
        for k in range(count, len(live)):
            row, parameter = live[k], (k - count) % FREE
            copy(live[0], row)
            if k - count < 2 * FREE:
                confine(problem.profile, row)
            row[parameter] += HOPS[(k - count) // FREE] * scale(row, parameter)
            row[-1] = factor(problem, case, row, ROUGH, np.inf)
            if row[-1] < live[0, -1] + _HOP_MARGIN * abs(live[0, -1]):
                nelder_mead(problem, case, row, 0.05, 25.0, COARSE)
        for most, margin, within, tolerance in _LAST_ROUNDS:
            live = live[: _shortlist(live, most, margin, within, spare)]
            for k in range(len(live)):
                descend(problem, case, live[k], tolerance, 0.0)
        if not _shortlist(live, 1.0, 0.0, 0.0, spare):
            spare[-1] = np.inf


@compiled
def least_polylines(problem: Problem, rivals: Array, rounds: Array, found: Array) -> None:
    """Take each case's `rivals` down as polylines, and keep any that is below that `found`."""
    for case in range(len(found)):
        live, spare = rivals[case], problem.simplex[0]
        for most, margin, within, stretches, step, sweeps in rounds:
            live = live[: _shortlist(live, most, margin, within, spare)]
            for k in range(len(live)):
                refine(problem, case, live[k], int(stretches), step, int(sweeps))
                if live[k, -1] < found[case, -1]:
                    copy(live[k], found[case])
