"""A variable that does not vary."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins._base import Margin


@dataclass(frozen=True)
class Constant(Margin):
    """All the probability at one value, as for c = 0 in residual tests.

    `pycopgeo.fit` gives it to a column that is the same in every test. Its `pdf` is a
    probability: 1 at the value, and 0 elsewhere.

    Parameters
    ----------
    value
        The value.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.margins.Constant(0).rvs(3).tolist()
    [0.0, 0.0, 0.0]
    """

    value: Floats

    family = "constant"
    lower_bounds: ClassVar = {}

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", parameter("Constant's value", self.value))

    @property
    def support(self) -> tuple[Floats, Floats]:
        return self.value, self.value

    def log_density(self, x: Array) -> Array:
        return np.where(x == self.value, 0.0, -np.inf)

    def cdf_tails(self, x: Array) -> Tails:
        return tails.from_z(np.where(x < self.value, -np.inf, np.inf))

    def ppf_tails(self, u: Tails) -> Array:
        return self.value + np.zeros(np.shape(u.p))

    def moments(self) -> tuple[Floats, Floats]:
        return self.value, 0.0 * np.abs(self.value)

    @classmethod
    def from_moments(
        cls, mean: Floats, sd: Floats | None = None, *, cov: Floats | None = None
    ) -> Self:
        if np.any(sd) or np.any(cov):
            raise InputError("A constant has no spread. Give the variable another family.")
        return cls(mean)

    def with_moments(self, mean: Floats, sd: Floats | None = None) -> Self:
        return self.from_moments(mean, sd)

    def __str__(self) -> str:
        return f"fixed at {cell(self.value)}"
