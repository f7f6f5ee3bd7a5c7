"""What is learnt of a limit state once, for hundreds of models to share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.assessment._models import Models
from pycopgeo.reliability.methods import Review

# Each model is followed only so far into its tails, so a smaller probability is given as this.
LEAST_PF = 1e-12

# One region's probability under each model.
Probability = Callable[[Models], Array]


def nowhere(models: Models) -> Array:
    return np.zeros(len(models))


@dataclass(frozen=True)
class Regions:
    """Where g is negative, where it is exactly 0, and where it is undefined."""

    failing: Probability
    zero: Probability = nowhere
    undefined: Probability = nowhere
    # Why the probability of failing may be wrong.
    doubts: Sequence[str] = ()
    # A far quicker `failing`, good enough to tell which of many models fail most.
    rough: Probability | None = None
    # The standard error in beta that sampling leaves; 0 if nothing is sampled.
    noise: float = 0.0
    # Given if these are only a sketch: it makes the final regions, for models like those it takes.
    finish: Callable[[Models], Regions] | None = None
    # Given if they know the slides on which some models fail better than the limit state does.
    review: Callable[[Models], Review] | None = None

    def pf(self, models: Models) -> Array:
        """Of each model, kept clear of 0 and 1."""
        pf = self.failing(models)
        if np.isnan(pf).any():
            raise ConvergenceError("The probability of failure of some drawn model is undefined.")
        return np.clip(pf, LEAST_PF, 1 - LEAST_PF)

    def rough_pf(self, models: Models) -> Array:
        return np.clip(np.nan_to_num((self.rough or self.failing)(models)), LEAST_PF, 1 - LEAST_PF)
