"""The data as the tests on ranks take it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pycopgeo._support.errors import check_choice
from pycopgeo._support.typing import Array
from pycopgeo.inference.data._ranks import rank_range
from pycopgeo.inference.data._sample import Data, Sample, as_sample


def varying_sample(data: Data, what: str) -> Sample:
    """A table with no constant column. Ranks need no names, so any array of columns will do."""
    if isinstance(data, Sequence | np.ndarray):
        shape = np.asarray(data, dtype=object).shape
        if len(shape) == 2 and shape[1] > 2:
            data = {f"x{k + 1}": column for k, column in enumerate(np.asarray(data).T)}
    sample = as_sample(data)
    sample.need_varying(what)
    return sample


def complete_sample(data: Data, what: str) -> Sample:
    """One with no censored value either."""
    sample = varying_sample(data, what)
    sample.need_uncensored(what)
    return sample


def has_ties(sample: Sample) -> bool:
    return any(np.unique(variable.x).size < sample.n for variable in sample.variables)


def doubled(x: Array, ties: str) -> Array:
    """Twice the ranks along the last axis, which makes average ranks whole numbers."""
    check_choice("rank for ties", ties, ["average", "max", "min"])
    least, greatest = rank_range(x)
    return {"average": least + greatest, "max": 2 * greatest, "min": 2 * least}[ties]
