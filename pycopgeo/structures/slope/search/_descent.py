"""From one circle down to the least FS near it.

A candidate is a row of a surface's parameters, with its FS as one more entry.
"""

from __future__ import annotations

import math

import numpy as np

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._slices import EXACT, ROUGH
from pycopgeo.structures.slope.search._problem import Problem, factor
from pycopgeo.structures.slope.surfaces import (
    CUT_OFF,
    FREE,
    SIDE,
    confine,
    release,
    scale,
    trace_circle,
)

COARSE = 5e-4  # from this tolerance on, rough slices will do
_MOST_ROUNDS, _MOST_TRIALS = 28, 250.0
_FINE = 1e-6
_CLEAR = 0.02  # so far from its goal, one turn is enough
_STEPS = np.array([0.04, -0.02, -0.01, 0.004, 0.001, -0.03, -0.0002])  # of each turn's simplex


@inner
def copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inner
def alike(one: Array, other: Array, within: float) -> bool:
    distance = 0.0
    for k in range(FREE):
        distance = max(distance, abs(one[k] - other[k]) / scale(one, k))
    return one[SIDE] == other[SIDE] and one[CUT_OFF] == other[CUT_OFF] and distance < within


@inner
def _between(start: Array, end: Array, share: float, point: Array) -> Array:
    for k in range(FREE):
        point[k] = start[k] + share * (end[k] - start[k])
    return point


@inner
def nelder_mead(
    problem: Problem, case: int, candidate: Array, step: float, trials: float, tolerance: float
) -> None:
    """Move the candidate to the best that so many `trials` find, and release it from any cell."""
    rows, short = problem.simplex, ROUGH if tolerance >= COARSE else EXACT
    centre, mirrored, other = rows[FREE + 1], rows[FREE + 2], rows[FREE + 3]
    for k in range(len(rows)):
        copy(candidate, rows[k])
    for k in range(FREE):
        rows[k, k] += step * scale(candidate, k) * (1 if k % 2 else -1)
        if (
            tolerance < _FINE
        ):  # each step has a skew of its own, so some simplex lies along a crease
            after = (k + 1) % FREE
            rows[k, after] += step * scale(candidate, after) * 3 * math.sin(1 / step + k)
        rows[k, -1] = factor(problem, case, rows[k], short, np.inf)
    while True:
        for k in range(1, FREE + 1):  # best first
            while k and rows[k, -1] < rows[k - 1, -1]:
                for j in range(rows.shape[1]):
                    rows[k, j], rows[k - 1, j] = rows[k - 1, j], rows[k, j]
                k -= 1
        best, worst = rows[0], rows[FREE]
        if trials <= 0 or worst[-1] - best[-1] <= tolerance * abs(best[-1]):
            break
        for j in range(FREE):
            centre[j] = 0.0
            for k in range(FREE):
                centre[j] += rows[k, j] / FREE
        found = factor(problem, case, _between(centre, worst, -1.0, mirrored), short, worst[-1])
        mirrored[-1], trials = found, trials - 1
        if found < best[-1] or found >= rows[FREE - 1, -1]:
            _between(
                centre,
                mirrored,
                2.0 if found < best[-1] else 0.5 if found < worst[-1] else -0.5,
                other,
            )
            other[-1], trials = factor(problem, case, other, short, worst[-1]), trials - 1
            if other[-1] < found:
                copy(other, mirrored)
        if mirrored[-1] < worst[-1]:
            copy(mirrored, worst)
        else:
            trials -= FREE
            for k in range(1, FREE + 1):
                rows[k, -1] = factor(
                    problem, case, _between(best, rows[k], 0.5, rows[k]), short, np.inf
                )
    copy(rows[0], candidate)
    if trace_circle(problem.profile, problem.family, candidate, problem.surface[0]):
        release(problem.family, problem.surface[0], candidate)


@inner
def descend(problem: Problem, case: int, candidate: Array, tolerance: float, goal: float) -> None:
    """By turns within the candidate's cell and free of it, until neither gains `tolerance`.

    The tolerance is widened to the square of the relative distance of FS from any `goal`.
    """
    idle, candidate[-1] = 0, factor(problem, case, candidate, EXACT, np.inf)
    for turn in range(_MOST_ROUNDS):
        before = candidate[-1]
        allowed = max(tolerance, min((before / goal - 1) ** 2, 2e-4) if goal else 0.0)
        if turn % 2 == 0:
            confine(problem.profile, candidate)
        nelder_mead(problem, case, candidate, _STEPS[turn % len(_STEPS)], _MOST_TRIALS, allowed)
        gain = before - candidate[-1]
        is_clear = goal > 0 and abs(candidate[-1] - goal) > max(_CLEAR * goal, gain)
        # A simplex can stall on a crease, so for the last digits it is restarted more than once.
        idle = idle + 1 if gain <= 3 * allowed * abs(before) else 0
        if is_clear or (turn and idle >= (6 if allowed < _FINE and not goal else 1)):
            break
