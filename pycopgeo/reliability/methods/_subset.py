"""Subset simulation, as independent runs whose spread gives the interval.

The usual formula, from one run, ignores the correlation between levels and is too narrow.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import special

from pycopgeo._support import limits
from pycopgeo._support.chunks import seeded_chunks
from pycopgeo._support.notes import caution, routine
from pycopgeo.reliability._result import Reliability
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods._base import Method, Settings
from pycopgeo.reliability.methods._importance import ImportanceSampling
from pycopgeo.reliability.methods._intervals import log_interval
from pycopgeo.reliability.methods._subset_run import CHAIN_LENGTH, subset_run

_RUNS = 20
_POINTS, _EXPENSIVE_POINTS = 40_000, 2000
_LEAST_CHAINS = 10


def _points(limit: Evaluator, settings: Settings) -> int:
    n = settings.n or (_EXPENSIVE_POINTS if limit.expensive else _POINTS)
    return limits.SUBSET_POINTS.count("n", n)


class SubsetSimulation(Method):
    name = "subset"
    description = "subset simulation"

    def _least_calls(self, limit: Evaluator, settings: Settings) -> int:
        return 2 * _points(limit, settings)  # a Pf under 0.1 takes two levels or more

    def run(self, limit: Evaluator, settings: Settings) -> Reliability:
        n = _points(limit, settings)
        chains = max(n // (_RUNS * CHAIN_LENGTH), _LEAST_CHAINS)
        estimates = [
            subset_run(limit.at_scores, limit.model.dim, chains, stream).pf
            for _, stream in seeded_chunks(_RUNS, 1, settings.rng)
        ]
        pf = float(np.mean(estimates))
        cov = float(np.std(estimates, ddof=1)) / math.sqrt(_RUNS) / pf
        interval = log_interval(pf, cov, special.stdtrit(_RUNS - 1, (1 + settings.level) / 2))
        notes, system = [], None
        if n < (least := _RUNS * CHAIN_LENGTH * _LEAST_CHAINS):
            finding = f"n was raised from {n} to {least}, the least that subset simulation takes."
            notes.append(caution("n_raised", finding))
        if len(limit.binding.modes) > 1:
            system = ImportanceSampling().run(limit, replace(settings, n=None)).system
            notes.append(routine("modes", "The modes are by importance sampling."))
        return Reliability(
            pf=pf,
            method=self.name,
            interval=interval,
            level=settings.level,
            cov=cov,
            system=system,
            notes=tuple(notes),
        )
