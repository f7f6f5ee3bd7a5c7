"""One run of subset simulation (Au and Beck, 2001), with the moves of Papaioannou et al. (2015)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.methods.search._design_point import Standard

CHAIN_LENGTH = 10  # each level keeps a tenth
_MOST_LEVELS = 30
_BEST_ACCEPTANCE = 0.44


class SubsetRun(NamedTuple):
    pf: float
    failing: Array  # the points of the last level that fail


def subset_run(
    g: Standard, dim: int, chains: int, rng: np.random.Generator, levels: int = _MOST_LEVELS
) -> SubsetRun:
    z = rng.standard_normal((chains * CHAIN_LENGTH, dim))
    values, probability, spread, tries = g(z), 1.0, 0.6, 0
    for _ in range(levels):
        # Counting what lies strictly below keeps the estimate fair when points repeat.
        threshold = max(np.partition(values, chains)[chains], 0)
        if values.min() == threshold:  # a plateau, or chains that have not moved: move them on
            threshold = np.nextafter(threshold, np.inf)
        kept, tries = np.flatnonzero(values < threshold), tries + 1
        if kept.size < values.size:  # the levels spent on a plateau were tries at leaving it too
            probability, tries = probability * (kept.size / values.size) / tries, 0
        if threshold == 0:
            return SubsetRun(probability, z[kept])
        if not kept.size:
            break
        seeds = np.resize(rng.permutation(kept), chains)
        z, values, spread = _next_level(g, z[seeds], values[seeds], threshold, spread, rng)
    raise ConvergenceError(
        f"Subset simulation found no way towards failure past a probability of {probability:.2g}: "
        'g is flat there, or never fails. method="mc" gives an upper bound.'
    )


def _next_level(
    g: Standard, z: Array, values: Array, threshold: float, spread: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Markov chains from the seeds z that stay below `threshold`, and their tuned spread."""
    points, g_values = [], []
    for step in range(CHAIN_LENGTH):
        # This move leaves the standard normal as it is, so only g can refuse it.
        trial = math.sqrt(1 - spread**2) * z + spread * rng.standard_normal(z.shape)
        found = g(trial)
        accepted = found < threshold
        z, values = np.where(accepted[:, None], trial, z), np.where(accepted, found, values)
        points.append(z)
        g_values.append(values)
        excess = accepted.mean() - _BEST_ACCEPTANCE
        spread = min(spread * math.exp(excess / math.sqrt(step + 1)), 1)
    return np.vstack(points), np.concatenate(g_values), spread
