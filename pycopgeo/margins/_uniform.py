"""The uniform distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.margins._far_tails import with_exact_ends
from pycopgeo.margins._scipy import ScipyMargin


@dataclass(frozen=True)
class Uniform(ScipyMargin):
    """Every value between two limits is equally likely.

    A fit puts the limits at the least and the greatest test.

    Parameters
    ----------
    min, max
        The limits.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.margins.Uniform(0, 2).sf(1.5))
    0.25
    """

    min: Floats
    max: Floats

    family = "uniform"
    lower_bounds: ClassVar = {"min": -np.inf, "max": -np.inf}
    regular = False
    _scipy_name = "uniform"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not np.all(self.min < self.max):
            raise InputError(f"Uniform's min ({self.min}) must be below its max ({self.max}).")

    @property
    def _arguments(self) -> tuple[Values, ...]:
        return self.min, self.max - self.min

    @property
    def support(self) -> tuple[Floats, Floats]:
        return self.min, self.max

    @quiet
    def cdf_tails(self, x: Array) -> Tails:
        return with_exact_ends(super().cdf_tails(x), x, self.support, lambda side, share: share)

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, ...]:
        return mean - np.sqrt(3) * sd, mean + np.sqrt(3) * sd

    @classmethod
    def maximum_likelihood(cls, x: Array) -> tuple[Array, ...]:
        return x.min(axis=-1), x.max(axis=-1)
