"""The limit state as the drawn models see it: a function of the variables that vary, uncut."""

from __future__ import annotations

from dataclasses import dataclass

from pycopgeo._support.typing import Array
from pycopgeo.assessment._ground import Ground
from pycopgeo.reliability.limit_states import Evaluator


@dataclass(frozen=True)
class Calls:
    """Points have a row for each of `ground.names`."""

    limit: Evaluator
    ground: Ground

    def g(self, x: Array) -> Array:
        return self.limit.g(self.ground.values(x))

    def undefined_at(self, x: Array) -> Array:
        return self.limit.undefined_at(self.ground.values(x))
