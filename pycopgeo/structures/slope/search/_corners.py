"""From any surface down to the polyline of least FS near it, by moving its corners in turn."""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._slices import EXACT
from pycopgeo.structures.slope.search._descent import copy
from pycopgeo.structures.slope.search._problem import Problem, factor, sliced
from pycopgeo.structures.slope.surfaces import CORNERS, WAYS, move, redraw, trace

_LONGER, _SHORTER = 1.8, -0.55  # the next step in a way, after one that gained and one that did not


@inner
def as_polyline(problem: Problem, case: int, candidate: Array, stretches: int) -> bool:
    row, count = trace(problem.profile, problem.family, candidate, problem.surface)
    if count:
        slices = problem.slices[: sliced(problem, case, candidate, EXACT)[0]]
        redraw(problem.surface[row, :count], slices, stretches, problem.surface[2], candidate)
    return count > 0


@inner
def refine(
    problem: Problem, case: int, candidate: Array, stretches: int, step: float, sweeps: int
) -> None:
    """Redraw the candidate with so many `stretches`, and try every way at every corner so often."""
    trial, steps = problem.simplex[0], problem.simplex[1:]
    if not as_polyline(problem, case, candidate, stretches):
        return
    candidate[-1], corners = (
        factor(problem, case, candidate, EXACT, np.inf),
        int(candidate[CORNERS]) + 1,
    )
    for sweep in range(sweeps):
        for corner in range(corners):
            for way in range(WAYS):
                if not sweep:
                    steps[way, corner] = step if 2 * corner >= corners else -step
                copy(candidate, trial)
                if move(problem.profile, trial, corner, way, steps[way, corner]):
                    trial[-1] = factor(problem, case, trial, EXACT, candidate[-1])
                    gains = trial[-1] < candidate[-1] - 1e-9 * abs(trial[-1])
                    if gains:
                        copy(trial, candidate)
                    if gains or candidate[-1] < np.inf:
                        steps[way, corner] *= _LONGER if gains else _SHORTER
                    else:  # no admissible solution is near, so look further off
                        steps[way, corner] *= -1.3
