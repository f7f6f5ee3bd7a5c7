"""The normal distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_SQRT_2PI, mean_and_sd
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins._base import Margin


@dataclass(frozen=True)
class Normal(Margin):
    """The normal distribution. It allows negative values.

    Parameters
    ----------
    mean, sd
        The mean and the standard deviation.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(f"{pg.margins.Normal(30, 2).cdf(26):.5f}")
    0.02275
    """

    mean: Floats
    sd: Floats

    family = "normal"
    lower_bounds: ClassVar = {"mean": -np.inf, "sd": 0}
    tuned = True

    def log_density(self, x: Array) -> Array:
        return -0.5 * ((x - self.mean) / self.sd) ** 2 - (np.log(self.sd) + LOG_SQRT_2PI)

    def cdf_tails(self, x: Array) -> Tails:
        return tails.from_z((x - self.mean) / self.sd)

    def ppf_tails(self, u: Tails) -> Array:
        return self.mean + self.sd * u.z

    def moments(self) -> tuple[Floats, Floats]:
        return self.mean, self.sd

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
        return mean, sd

    @classmethod
    def maximum_likelihood(cls, x: Array) -> tuple[Array, Array]:
        return mean_and_sd(x)

    def perturbed(self, *moves: Floats) -> Self:
        shift, stretch = moves
        return self.unchecked(self.mean + shift * self.sd, self.sd * np.exp(stretch))
