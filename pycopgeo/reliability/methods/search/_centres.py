"""Where to centre importance sampling: on every failure region that can be found."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods._subset_run import subset_run
from pycopgeo.reliability.methods.search._design_point import design_points
from pycopgeo.reliability.methods.search._further_regions import Survey, survey

_PILOT_CHAINS, _EXPENSIVE_PILOT_CHAINS = 200, 10
_MOST_FAILING_POINTS = 20
_FARTHEST_MODE = 12.0
_NEAR_ENOUGH = 0.2  # standard deviations, for a centre
# Calls for the survey of further regions.
_BUDGET, _LEAST_EXPENSIVE_BUDGET = 8000, 1000


@dataclass(frozen=True)
class Centres:
    """`survey` is None where the whole has no design point to start one from."""

    points: Array
    origin_fails: bool = False
    survey: Survey | None = None


def find_centres(limit: Evaluator, step: float, n: int, rng: np.random.Generator) -> Centres:
    """Design points of the whole and of each mode; failing points where the whole has none."""
    g, dim, cheap = limit.at_scores, limit.model.dim, not limit.expensive
    origin = np.zeros((1, dim))
    if g(origin)[0] < 0:
        return Centres(origin, origin_fails=True)
    failing = np.empty((0, dim))
    if cheap:
        with suppress(ConvergenceError):
            failing = subset_run(g, dim, _PILOT_CHAINS, rng).failing
    found = design_points(
        g,
        dim,
        step,
        explore=cheap,
        hints=failing,
        corners=None if limit._spares_checks else _NEAR_ENOUGH,
    )
    if not found and not cheap:
        failing = subset_run(g, dim, _EXPENSIVE_PILOT_CHAINS, rng).failing
    if found:
        points = [point.z for point in found]
    else:
        points = list(rng.permutation(failing)[:_MOST_FAILING_POINTS])
    if not points:
        raise ConvergenceError('No failing point was found. method="mc" gives an upper bound.')
    points += _of_each_mode(limit, step)
    if not found:
        return Centres(np.array(points))
    budget = max(n, _LEAST_EXPENSIVE_BUDGET) if limit._spares_checks else _BUDGET
    surveyed = survey(g, found, step, min(budget, _BUDGET))
    for point in surveyed.further:
        if np.linalg.norm(np.array(points) - point, axis=1).min() > 1:
            points.append(point)
    return Centres(np.array(points), survey=surveyed)


def _of_each_mode(limit: Evaluator, step: float) -> list[Array]:
    """So that each mode of a system gets its Pf, and not only the likeliest."""
    count, points = len(limit.binding.modes), []
    for mode in range(count if count > 1 else 0):
        g = partial(limit.at_scores, mode=mode)
        for point in design_points(g, limit.model.dim, step, explore=not limit.expensive)[:2]:
            if point.beta < _FARTHEST_MODE:
                points.append(point.z if point.beta > 0 else np.zeros_like(point.z))
    return points
