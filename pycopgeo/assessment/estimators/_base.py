"""What is learnt of a limit state once, for hundreds of models to share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.notes import Note
from pycopgeo._support.typing import Array
from pycopgeo.assessment._inputs import RandomInputs
from pycopgeo.assessment._options import Options
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment.soil import Models
from pycopgeo.reliability.fields import FluctuationLike
from pycopgeo.reliability.limit_states import Checkpoint, Evaluator, Limit
from pycopgeo.reliability.methods import Population, Review, audited, review

# Each model is followed only so far into its tails, so a smaller probability is given as this.
LEAST_PF = 1e-12


@dataclass(frozen=True)
class Problem:
    """A limit state as the drawn models see it. Points have a row for each of `inputs.names`.

    Every step has a stream of its own from `rng`, so two limit states differ by little noise.
    `named_scales` are those that the user gave, if `options` has more cautious ones instead.
    """

    state: Limit
    inputs: RandomInputs
    options: Options
    rng: np.random.Generator
    checkpoint: Checkpoint | None
    named_scales: FluctuationLike | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", self.inputs.under(self.options))

    def without(self, *options: str) -> Problem:
        """With these options left out, such as "at_least"."""
        defaults = {name: getattr(Options, name) for name in options}
        return replace(self, options=replace(self.options, **defaults))

    def stream(self, step: str) -> np.random.Generator:
        return np.random.default_rng([int(deepcopy(self.rng).integers(2**63)), *step.encode()])

    @cached_property
    def limit(self) -> Evaluator:
        return Evaluator(self.state, self.inputs.model, self.options.executor, self.checkpoint)

    def g(self, x: Array) -> Array:
        return self.limit.g(self.inputs.values(x))

    def undefined_at(self, x: Array) -> Array:
        return self.limit.undefined_at(self.inputs.values(x))

    def population(self, posterior: Posterior) -> Population:
        """The cases that its limit state meets."""
        return posterior._population()


class Estimator(ABC):
    """The Pf of each model that is like those for which it was made.

    Attributes
    ----------
    doubts
        Why those may be wrong.
    failures
        Some points at which the limit state fails. None in a field, which fails at no one value of
        each strength.
    leeway
        How far its beta of one model may be off without that being a fault.
    """

    problem: Problem
    doubts: Sequence[Note] = ()
    failures: Array | None = None
    leeway = 0.0

    @abstractmethod
    def _failing(self, models: Models) -> Array: ...

    def _roughly_failing(self, models: Models) -> Array:
        return self._failing(models)

    def pf(self, models: Models) -> Array:
        """Kept clear of 0 and 1."""
        pf = self._failing(models)
        if np.isnan(pf).any():
            raise ConvergenceError("The probability of failure of some drawn model is undefined.")
        return np.clip(pf, LEAST_PF, 1 - LEAST_PF)

    def rough_pf(self, models: Models) -> Array:
        """Far quicker, and good enough to tell which of many models fail most."""
        return np.clip(np.nan_to_num(self._roughly_failing(models)), LEAST_PF, 1 - LEAST_PF)

    def quick_pf(self, models: Models) -> Array:
        """For thousands of models: `pf`, unless that would take minutes."""
        return self.pf(models)

    def unconditional(self, models: Models) -> Array:
        """Pf from the same calls, on ground of which nothing was observed."""
        return self._failing(models)

    def pf_of_best_model(self) -> float:
        """As `unconditional`, to compare with that model's own analysis."""
        return float(self.unconditional(self.problem.inputs.best_as_row)[0])

    def zero(self, models: Models) -> Array:
        """The probability that g is exactly 0."""
        return np.zeros(len(models))

    def undefined(self, models: Models) -> Array:
        """The probability that the limit state is impossible, or gives no number."""
        return np.zeros(len(models))

    def cov(self, posterior: Posterior) -> float:
        """The error that its own sampling leaves in the mean Pf, as a coefficient of variation."""
        return 0.0

    def finished(self, posterior: Posterior) -> Estimator:
        """For the models that are reported. Until then it may be only a sketch."""
        return self

    def finished_like(self, nearby: Estimator, posterior: Posterior) -> Estimator:
        """`finished`, with whatever still holds of what was learnt of a limit state `nearby`."""
        return self.finished(posterior)

    def slides(self, posterior: Posterior, pf: Array) -> Review:
        """How deep the failures of any slope are, and whether those left out are likelier."""
        return review(self.problem.limit, posterior._expectation(pf), posterior._population())


Made = TypeVar("Made", bound=Estimator)


def with_audit(problems: Sequence[Problem], posterior: Posterior, make: Callable[[], Made]) -> Made:
    """Made again whenever the audit of a structure's shortcut calls for that."""
    first, *rest = problems
    analysis = partial(with_audit, rest, posterior, make) if rest else make
    found, verdict = audited(first.limit, analysis, first.population(posterior))
    found.doubts = list(dict.fromkeys([*verdict.doubts, *found.doubts]))
    return found
