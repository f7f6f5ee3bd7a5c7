"""The models that the tests allow, drawn once, and what they say of any limit state."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pycopgeo._support.chunks import generator
from pycopgeo._support.notes import Note
from pycopgeo._support.typing import Array
from pycopgeo.assessment import _in_a_field, _interval
from pycopgeo.assessment._importance_sample import ImportanceSample
from pycopgeo.assessment._inputs import RandomInputs, Tests
from pycopgeo.assessment._options import Options
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment._updating import Update
from pycopgeo.assessment.estimators import (
    Estimator,
    Problem,
    estimator_for,
    grounds_of,
    rough_seconds,
)
from pycopgeo.reliability import System
from pycopgeo.reliability.limit_states import Limit, LimitLike, as_limit_state, opened


@dataclass(frozen=True)
class Outcome:
    """The Pf of each model of a posterior, worked out on first use."""

    posterior: Posterior
    estimator: Estimator
    checks: Sequence[Note] = ()  # of the observations

    @property
    def problem(self) -> Problem:
        return self.estimator.problem

    @cached_property
    def pf(self) -> Array:
        return self.estimator.pf(self.posterior._models)

    @property
    def predictive_pf(self) -> float:
        return self.posterior._expectation(self.pf)

    @cached_property
    def cov(self) -> float:
        """The sampling error of that: from the choice of models, and from the Pf of each."""
        of_models = self.posterior._cov_of_mean(self.pf)
        return float(np.hypot(of_models, self.estimator.cov(self.posterior)))

    @cached_property
    def draws(self) -> Array:
        """Values of Pf that are equally likely, in random order."""
        values = self.posterior._equalised(self.pf, len(self.posterior))
        return self.problem.stream("order").permutation(values)

    @cached_property
    def even_prior_interval(self) -> tuple[float, float]:
        low, high = np.exp(
            _interval.central(np.log(self.draws), self.problem.options.level)
        ).tolist()
        return low, high

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The one to state. The bootstrap has no prior to vary."""
        options, posterior, even = self.problem.options, self.posterior, self.even_prior_interval
        if options.method == "bootstrap":
            return even
        informed = _interval.informed_tests(posterior._inputs.soils.values())
        ends = _interval.robust(
            np.log(self.pf), posterior.weights, posterior._models, options.level, informed
        )
        return min(float(np.exp(ends[0])), even[0]), max(float(np.exp(ends[1])), even[1])

    @cached_property
    def zero(self) -> float:
        """The predictive probability that g is exactly 0."""
        return self.posterior._expectation(self.estimator.zero(self.posterior._models))

    @cached_property
    def undefined(self) -> float:
        """And that it is undefined."""
        return self.posterior._expectation(self.estimator.undefined(self.posterior._models))

    @cached_property
    def finished(self) -> Outcome:
        estimator = self.estimator.finished(self.posterior)
        return self if estimator is self.estimator else replace(self, estimator=estimator)

    def finished_like(self, nearby: Outcome) -> Outcome:
        """Sooner, from one that is finished for these models at a nearby value."""
        estimator = self.estimator.finished_like(nearby.estimator, self.posterior)
        return replace(self, estimator=estimator)


@dataclass(frozen=True)
class Study:
    """Tests and a limit state, whose assessment, design and sweeps share one sample of models."""

    problem: Problem

    @classmethod
    def of(cls, data: Tests, limit_state: LimitLike, options: Options) -> Study:
        state = as_limit_state(limit_state)
        return cls.of_inputs(RandomInputs.of(data, state, options), state, options)

    @classmethod
    def of_inputs(cls, inputs: RandomInputs, state: Limit, options: Options) -> Study:
        inputs, options, named = _in_a_field.allowed_for(inputs.under(options), state, options)
        rng = generator(
            0 if options.rng is None and options.checkpoint is not None else options.rng
        )
        tables = [soil.sample and soil.sample.frame() for soil in inputs.soils.values()]
        seen = [each.limit_state for each in options.observed]
        called = System.series([state, *seen]) if seen and options.checkpoint else state
        case = (inputs.model, *tables, options.method, rng, *range(len(seen)))
        checkpoint = opened(options.checkpoint, called, *case)
        problem = Problem(state, inputs, options, deepcopy(rng), checkpoint, named_scales=named)
        grounds_of(problem)  # to refuse an observation before any long work
        rng.random()  # so that a generator given twice gives two studies
        return cls(problem)

    @cached_property
    def sample(self) -> ImportanceSample:
        problem = self.problem
        return ImportanceSample.of(problem.inputs, problem.options.draws, problem.stream("draws"))

    @cached_property
    def _updates(self) -> dict[object, Update]:
        return {}

    def update_for(self, problem: Problem) -> Update:
        """The same draws, under the floors and after the observations that this problem has."""
        options = problem.options
        key = (options.observed, repr(problem.inputs.at_least), repr(options.fluctuation))
        if key not in self._updates:
            own = replace(self.problem, options=options)
            self._updates[key] = Update.of(own, replace(self.sample, inputs=own.inputs))
        return self._updates[key]

    def rough_seconds(self, settings: int = 1) -> float:
        """What it takes to assess so many settings of the structure, to a factor of about three."""
        tests = sum(soil.n for soil in self.problem.inputs.soils.values())
        of_draws = self.problem.options.draws / 1000 * (1 + tests / 300)
        seen = len(self.problem.options.observed)
        return (settings + 2 * seen) * rough_seconds(self.problem) + of_draws

    def with_inputs(self, **scalars: float) -> Problem:
        return replace(self.problem, state=self.problem.state.with_inputs(**scalars))

    @cached_property
    def _first_sketch(self) -> Outcome:
        return self.sketch(self.problem, self.update_for(self.problem).sample.posterior)

    def sketch(self, problem: Problem, posterior: Posterior | None = None) -> Outcome:
        """Of the whole sample, or of models that were `resampled` for a problem like this one."""
        is_first = problem.options is self.problem.options and problem.state == self.problem.state
        if posterior is None and is_first:
            return self._first_sketch
        update = self.update_for(problem)
        posterior = posterior or update.sample.posterior
        return Outcome(posterior, estimator_for(problem, posterior), update.checks)

    def resampled(self, estimator: Estimator) -> Outcome:
        """Of the models that give the steadiest mean Pf, without calling the limit state."""
        rng, update = self.problem.stream("resampling"), self.update_for(estimator.problem)
        return Outcome(
            update.sample.posterior_for(estimator.rough_pf, rng), estimator, update.checks
        )

    def outcome(self, problem: Problem) -> Outcome:
        """The one to report."""
        return self.resampled(self.sketch(problem).estimator).finished

    def without_priors(self, outcome: Outcome) -> Outcome | None:
        """What the tests alone say of the same limit state; None if they are too few."""
        own, inputs = self.problem.inputs, self.problem.inputs.without_priors()
        if inputs is None:
            return None
        alone = Study(replace(outcome.problem, inputs=inputs))
        same_variables = (inputs.names, inputs.floors) == (own.names, own.floors)
        if same_variables and outcome.problem.limit.expensive:
            return alone.resampled(outcome.estimator)
        return alone.outcome(alone.problem)
