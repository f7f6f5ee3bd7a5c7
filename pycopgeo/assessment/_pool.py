"""Draws that stand for a far larger pool, where a few rare models decide the predictive Pf.

From 6 tests, a predictive Pf of 1e-4 comes from the one model in thousands whose Pf is near 0.1. A
thousand random draws hold it or miss it by luck. So the pool is sorted by Pf and cut into as many
equal strata as there are draws, and one model stands for each.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment._models import Models
from pycopgeo.assessment.regions import Regions

_AIM = 0.05  # the predictive Pf's coefficient of variation
_GOOD_ENOUGH = 0.08
POOL_MULTIPLES = (1, 3, 6, 15, 40)  # of the draws
# Drawing a model costs in proportion to the tests, and with many of them no model is far out.
_MOST_TESTS_IN_A_POOL = 400
_NEGLIGIBLE_PF = 1e-9


@dataclass(frozen=True)
class Standing:
    """Equally weighted models, and the sampling error of their mean Pf, as a COV."""

    models: Models
    cov: float


def cov_of_mean(pf: Array) -> float:
    return float(pf.std() / pf.mean() / np.sqrt(pf.size))


def multiple_needed(pf: Array, tests: int) -> int:
    """How many times as large as these draws the pool should be; 1 if they will do."""
    cov = cov_of_mean(pf)
    if cov <= _GOOD_ENOUGH or pf.max() < _NEGLIGIBLE_PF:
        return 1
    affordable = [m for m in POOL_MULTIPLES if m == 1 or m * tests <= _MOST_TESTS_IN_A_POOL]
    return next((m for m in affordable if m >= 0.8 * (cov / _AIM) ** 2), affordable[-1])


def _nearest_to_means(strata: Array) -> list[int]:
    """In each row, the place of the value nearest its mean and what earlier rows left over."""
    picks, owed = [], 0.0
    for values in strata:
        wanted = values.mean() + owed
        picks.append(int(np.abs(values - wanted).argmin()))
        owed = wanted - values[picks[-1]]
    return picks


def standing_for(pool: Models, count: int, regions: Regions, rng: np.random.Generator) -> Standing:
    """`count` models of the pool, in random order, whose mean Pf is about that of them all."""
    each = len(pool) // count
    pf = regions.rough_pf(pool)
    order = np.argsort(-pf, kind="stable")[: count * each]
    # Only the worst models, which decide the mean, are worth an exact Pf.
    worst = order[: max(count // each, 1) * each]
    pf[worst] = regions.pf(pool.take(worst))
    worst = worst[np.argsort(-pf[worst], kind="stable")].reshape(-1, each)
    rest = order[worst.size :].reshape(-1, each)
    picks = [
        worst[np.arange(len(worst)), _nearest_to_means(pf[worst])],
        rest[np.arange(len(rest)), rng.integers(each, size=len(rest))],
    ]
    return Standing(pool.take(rng.permutation(np.concatenate(picks))), cov_of_mean(pf))
