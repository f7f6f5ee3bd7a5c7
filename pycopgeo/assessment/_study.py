"""The models that the tests allow, drawn once, and what they say of any limit state."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pycopgeo._support.typing import Array, Progress
from pycopgeo.assessment import _interval
from pycopgeo.assessment._ground import Ground
from pycopgeo.assessment._models import Models
from pycopgeo.assessment._pool import Standing, cov_of_mean, multiple_needed, standing_for
from pycopgeo.assessment.posterior import Draws
from pycopgeo.assessment.regions import Calls, Regions, by_field, by_reweighting, by_strips
from pycopgeo.reliability.fields import FluctuationLike
from pycopgeo.reliability.limit_states import Checkpoint, Evaluator, Limit, bind
from pycopgeo.reliability.methods import Tangled

# A structure that takes a search for each case need not give the best model's Pf to three digits.
_SPARING = {"n": 100_000, "target_cov": 0.04}
_SPARING_IN_A_FIELD = {"n": 30_000, "target_cov": 0.08}


@dataclass(frozen=True)
class Outcome:
    """The Pf of each of some models under one limit state. `cov` is the error of their mean."""

    state: Limit
    limit: Evaluator
    regions: Regions
    models: Models
    pf: Array
    cov: float
    # The interval to state, and that of even priors.
    interval: tuple[float, float]
    even_prior_interval: tuple[float, float]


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
            return {**options, "fluctuation": self.fluctuation, **_SPARING_IN_A_FIELD}
        sparing = _SPARING if bind(state, self.ground.model.names).slow_mechanics else {}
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
        """At least so many times the draws. It only grows, so that a search draws it once."""
        missing = multiple * self.count - sum(map(len, self._pools))
        if missing > 0:
            self._pools.append(_together(self._drawn(missing, f"pool {len(self._pools)}")))
        return Models.joined(self._pools)

    def _regions(self, state: Limit, limit: Evaluator, models: Models) -> Regions:
        calls, rng = Calls(limit, self.ground), self.stream("regions")
        if self.fluctuation is not None:
            return by_field(
                self.ground, state, models, self.fluctuation, rng, self.executor, self.progress
            )
        if len(models.soils) == 1 and len(self.ground.names) == models.dim <= 2:
            with suppress(Tangled):
                return by_strips(calls, models)
        best = self.ground.best_as_row
        return by_reweighting(calls, models if best is None else Models.joined([best, models]), rng)

    def outcome(self, state: Limit, standing: Standing | None = None) -> Outcome:
        """Of the first draws, or of those that stand for a pool."""
        models = self.models if standing is None else standing.models
        limit = Evaluator(state, self.ground.model, self.executor, self.checkpoint)
        return self._outcome(state, limit, self._regions(state, limit, models), standing)

    def _outcome(
        self, state: Limit, limit: Evaluator, regions: Regions, standing: Standing | None
    ) -> Outcome:
        models = self.models if standing is None else standing.models
        pf = regions.pf(models)
        cov = cov_of_mean(pf) if standing is None else standing.cov
        even = _interval.central(np.log(pf), self.level)
        # The bootstrap has no prior to vary.
        robust = self.method == "posterior"
        stated = _interval.robust(np.log(pf), models, self.level) if robust else even
        (low, high), (even_low, even_high) = np.exp([stated, even]).tolist()
        return Outcome(state, limit, regions, models, pf, cov, (low, high), (even_low, even_high))

    def standing(self, outcome: Outcome) -> Standing | None:
        """Models whose mean Pf is steadier than that of the outcome's; None if those will do."""
        tests = max(soil.n for soil in self.ground.soils.values())
        multiple = multiple_needed(outcome.pf, tests)
        if multiple == 1 or self.method != "posterior":
            return None
        pool = self._pool(multiple)
        return standing_for(pool, self.count, outcome.regions, self.stream("strata"))

    def restated(self, outcome: Outcome, standing: Standing | None) -> Outcome:
        """Of other models, with no further call of the limit state."""
        return self._outcome(outcome.state, outcome.limit, outcome.regions, standing)

    def steadied(self, first: Outcome) -> Outcome:
        """The same, from a pool if it needs one."""
        standing = self.standing(first)
        return first if standing is None else self.restated(first, standing)

    def without_priors(self, outcome: Outcome) -> Outcome | None:
        """What the tests alone say of the same limit state; None if they are too few."""
        ground = self.ground.without_priors()
        if ground is None:
            return None
        alone = replace(self, ground=ground)
        same_variables = (ground.names, ground.cut) == (self.ground.names, self.ground.cut)
        if outcome.limit.expensive and same_variables:
            first = alone.restated(outcome, None)
        else:
            first = alone.outcome(outcome.state)
        return alone.steadied(first)


def _together(draws: Mapping[str, Draws]) -> Models:
    """The bootstrap may have left one soil fewer models than another."""
    count = min(len(each.models) for each in draws.values())
    return Models(tuple(each.models.take(slice(count)) for each in draws.values()))
