"""Limit states: binding them to a model, calling them, and keeping the calls."""

from pycopgeo.reliability.limit_states._binding import (
    Binding,
    at_points,
    bind,
    is_open,
    takes_arrays,
)
from pycopgeo.reliability.limit_states._checkpoint import Checkpoint, opened
from pycopgeo.reliability.limit_states._evaluator import Evaluator
from pycopgeo.reliability.limit_states._limit_state import (
    Limit,
    LimitLike,
    as_limit_state,
    combine,
    structures_in,
    takes,
)
from pycopgeo.reliability.limit_states._mechanics import Mechanics

__all__ = [
    "Binding",
    "Checkpoint",
    "Evaluator",
    "Limit",
    "LimitLike",
    "Mechanics",
    "as_limit_state",
    "at_points",
    "bind",
    "combine",
    "is_open",
    "opened",
    "structures_in",
    "takes",
    "takes_arrays",
]
