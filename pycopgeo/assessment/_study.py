"""The models that the tests allow, drawn once, and what they say of any limit state."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from pycopgeo._support.typing import Array, Progress
from pycopgeo.assessment import _interval
from pycopgeo.assessment._ground import Ground
from pycopgeo.assessment._models import Models
from pycopgeo.assessment._pool import (
    POOL_MULTIPLES,
    Standing,
    cov_of_mean,
    multiple_needed,
    standing_for,
)
from pycopgeo.assessment.posterior import Draws, Evidence
from pycopgeo.assessment.regions import (
    LEAST_PF,
    Calls,
    Regions,
    by_field,
    by_reweighting,
    by_strips,
)
from pycopgeo.reliability.fields import ROUGH, FluctuationLike, in_field
from pycopgeo.reliability.limit_states import Checkpoint, Evaluator, Limit, bind
from pycopgeo.reliability.methods import Settings, Tangled, audited

# A structure that takes a search for each case need not give the best model's Pf to three digits.
_SPARING = {"n": 50_000, "target_cov": 0.04}
_REALISATIONS = 4000  # of a field: a COV of about 0.05 at a beta of 4


@dataclass(frozen=True)
class Outcome:
    """The Pf of some models under one limit state, worked out on first use.

    `pool_cov` is given if they stand for a pool. `soils` is None for the bootstrap, which has
    no prior to vary.
    """

    state: Limit
    limit: Evaluator
    regions: Regions
    models: Models
    level: float
    soils: Sequence[Evidence] | None
    pool_cov: float | None = None

    @cached_property
    def pf(self) -> Array:
        return self.regions.pf(self.models)

    @property
    def cov(self) -> float:
        """The sampling error of the mean Pf. The posterior's draws are worth half their number."""
        cov = cov_of_mean(self.pf) if self.pool_cov is None else self.pool_cov
        return cov * (1 if self.soils is None else math.sqrt(2))

    @cached_property
    def even_prior_interval(self) -> tuple[float, float]:
        low, high = np.exp(_interval.central(np.log(self.pf), self.level)).tolist()
        return low, high

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The one to state."""
        if self.soils is None:
            return self.even_prior_interval
        informed = _interval.informed_tests(self.soils)
        ends = _interval.robust(np.log(self.pf), self.models, self.level, informed)
        low, high = np.exp(ends).tolist()
        return low, high

    def standing_for_pool(self, standing: Standing | None) -> Outcome:
        """Of other models, with no further call of the limit state."""
        if standing is None:
            return self
        return replace(self, models=standing.models, pool_cov=standing.cov)

    @cached_property
    def finished(self) -> Outcome:
        """Itself, unless its regions are only a sketch."""
        finish = self.regions.finish
        return self if finish is None else replace(self, regions=finish(self.models))


@dataclass(frozen=True, kw_only=True)
class Study:
    """Every step has a stream of its own from `rng`, so two limit states differ by no noise.

    `fluctuation` is None unless the strengths are fields.
    """

    ground: Ground
    method: str
    level: float
    count: int
    rng: np.random.Generator
    executor: Executor | None
    checkpoint: Checkpoint | None
    fluctuation: FluctuationLike | None
    progress: Progress

    def stream(self, step: str) -> np.random.Generator:
        return np.random.default_rng([int(deepcopy(self.rng).integers(2**63)), *step.encode()])

    def options_of_best(self, state: Limit) -> dict[str, Any]:
        """For `failure_probability` of the best model."""
        options = {"rng": deepcopy(self.rng), "executor": self.executor}
        if self.fluctuation is not None:
            return {**options, "fluctuation": self.fluctuation, "n": _REALISATIONS}
        sparing = _SPARING if bind(state, self.ground.model.names).searches else {}
        return {**options, "checkpoint": self.checkpoint, **sparing}

    def _drawn(self, count: int, step: str) -> dict[str, Draws]:
        rng = self.stream(step)
        return {layer: soil.draw(count, rng) for layer, soil in self.ground.soils.items()}

    @cached_property
    def draws(self) -> Mapping[str, Draws]:
        return self._drawn(self.count, "draws")

    @cached_property
    def models(self) -> Models:
        return _together(self.draws)

    @cached_property
    def _pools(self) -> list[Models]:
        return [self.models]

    def _pool(self, multiple: int) -> Models:
        """So many times the draws. Each part is drawn once, and is the same whoever asks first."""
        parts = POOL_MULTIPLES.index(multiple) + 1
        for k in range(len(self._pools), parts):
            count = (POOL_MULTIPLES[k] - POOL_MULTIPLES[k - 1]) * self.count
            self._pools.append(_together(self._drawn(count, f"pool {k}")))
        return Models.joined(self._pools[:parts])

    def _regions(
        self, state: Limit, limit: Evaluator, models: Models, fluctuation: FluctuationLike | None
    ) -> Regions:
        if fluctuation is not None:
            rng = self.stream("regions")
            return by_field(
                self.ground, state, models, fluctuation, rng, self.executor, self.progress
            )
        analysis = partial(self._from_shared_calls, limit, models)
        regions, verdict = audited(limit, analysis, self.ground.population(models))
        return replace(regions, doubts=[*verdict.doubts, *regions.doubts])

    def _from_shared_calls(self, limit: Evaluator, models: Models) -> Regions:
        calls, rng = Calls(limit, self.ground), self.stream("regions")
        if len(models.soils) == 1 and len(self.ground.names) == models.dim <= 2:
            with suppress(Tangled):
                return by_strips(calls, models)
        best = self.ground.best_as_row
        return by_reweighting(calls, models if best is None else Models.joined([best, models]), rng)

    def _evaluator(self, state: Limit) -> Evaluator:
        return Evaluator(state, self.ground.model, self.executor, self.checkpoint)

    def outcome(self, state: Limit, standing: Standing | None = None) -> Outcome:
        """Of the first draws, or of those that stand for a pool. It may not be `finished`."""
        return self.outcome_with(self.fluctuation, state, standing)

    def outcome_with(
        self, fluctuation: FluctuationLike | None, state: Limit, standing: Standing | None = None
    ) -> Outcome:
        """As `outcome`, with other scales of fluctuation."""
        limit = self._evaluator(state)
        soils = list(self.ground.soils.values()) if self.method == "posterior" else None
        models = self.models if standing is None else standing.models
        regions = self._regions(state, limit, models, fluctuation)
        first = Outcome(state, limit, regions, self.models, self.level, soils)
        return first.standing_for_pool(standing)

    def quick_pf_of_best(self, state: Limit) -> float | None:
        """To about 10%; None where the usual way is quick too.

        That way makes hundreds of small calls to find design points, each with a search's overhead.
        """
        if self.fluctuation is not None:
            settings = Settings(n=_REALISATIONS // 4, rng=deepcopy(self.rng))
            found = in_field(
                state,
                self.ground.model,
                self.fluctuation,
                "auto",
                settings,
                self.executor,
                False,
                ROUGH,
            )
            return LEAST_PF if found.upper_bound else max(found.pf, LEAST_PF)
        limit, best = self._evaluator(state), self.ground.best_as_row
        if best is None or not limit.binding.searches:
            return None
        return float(self._regions(state, limit, best, None).pf(best)[0])

    def standing(self, outcome: Outcome) -> Standing | None:
        """Models whose mean Pf is steadier than that of the outcome's; None if those will do."""
        tests = max(soil.n for soil in self.ground.soils.values())
        multiple = multiple_needed(outcome.pf, tests)
        if multiple == 1 or self.method != "posterior":
            return None
        pool = self._pool(multiple)
        return standing_for(pool, self.count, outcome.regions, self.stream("strata"))

    def steadied(self, first: Outcome) -> Outcome:
        """The one to report: from a pool if it needs one, and finished."""
        return first.standing_for_pool(self.standing(first)).finished

    def without_priors(self, outcome: Outcome) -> Outcome | None:
        """What the tests alone say of the same limit state; None if they are too few."""
        ground = self.ground.without_priors()
        if ground is None:
            return None
        alone = replace(self, ground=ground)
        same_variables = (ground.names, ground.cut) == (self.ground.names, self.ground.cut)
        if self.fluctuation is None and outcome.limit.expensive and same_variables:
            first = replace(
                outcome, models=alone.models, soils=list(ground.soils.values()), pool_cov=None
            )
        else:
            first = alone.outcome(outcome.state)
        return alone.steadied(first)


def _together(draws: Mapping[str, Draws]) -> Models:
    """The bootstrap may have left one soil fewer models than another."""
    count = min(len(each.models) for each in draws.values())
    return Models(tuple(each.models.take(slice(count)) for each in draws.values()))
