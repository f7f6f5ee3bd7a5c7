"""The beta distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.margins._far_tails import with_exact_ends
from pycopgeo.margins._scipy import ScipyMargin


@dataclass(frozen=True)
class Beta(ScipyMargin):
    """The beta distribution, stretched to lie between two limits.

    A fit and `from_moments` find the shapes and hold the limits. To hold others than 0 and 1, use
    the family ``pg.margins.family("beta", lower=20, upper=45)``.

    Parameters
    ----------
    shape1, shape2
        The density goes as (x - lower)^(shape1 - 1) (upper - x)^(shape2 - 1).
    lower, upper
        The limits.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.margins.family("beta", lower=20, upper=45).from_moments(mean=30, sd=5))
    beta(shape1=2, shape2=3, lower=20, upper=45)
    """

    shape1: Floats
    shape2: Floats
    lower: float = 0.0
    upper: float = 1.0

    family = "beta"
    lower_bounds: ClassVar = {"shape1": 0, "shape2": 0}
    _scipy_name = "beta"

    def __post_init__(self) -> None:
        super().__post_init__()
        lower, upper = parameter("Beta's lower", self.lower), parameter("Beta's upper", self.upper)
        if np.ndim(lower) or np.ndim(upper) or not lower < upper:
            raise InputError(f"lower ({lower}) must be one number below upper ({upper}).")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    @property
    def _arguments(self) -> tuple[Values, ...]:
        return self.shape1, self.shape2, self.lower, self.upper - self.lower

    @property
    def support(self) -> tuple[Floats, Floats]:
        return self.lower, self.upper

    @quiet
    def cdf_tails(self, x: Array) -> Tails:
        def tail(side: int, share: Array) -> Array:
            return special.betainc(*(self.shape1, self.shape2)[::-side], share)

        return with_exact_ends(super().cdf_tails(x), x, self.support, tail)

    def _plain_log_probability(self, side: int, x: Array) -> Array:
        # scipy's logcdf is this too, but first solves for the median at every x.
        scipy = self._distribution()
        return np.log((scipy.cdf if side < 0 else scipy.sf)(x, *self._arguments))

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, ...]:
        below, above = mean - cls.lower, cls.upper - mean
        total = below * above / sd**2 - 1
        if not np.all((total > 0) & (below > 0)):
            raise InputError(
                f"No beta between {cls.lower:g} and {cls.upper:g} has the mean {cell(mean)} and "
                f"the sd {cell(sd)}. Give limits that suit them, as in "
                'pg.margins.family("beta", lower=20, upper=45).from_moments(30, 3).'
            )
        return total * below / (below + above), total * above / (below + above)
