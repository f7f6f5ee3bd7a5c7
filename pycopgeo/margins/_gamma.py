"""The gamma distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy import special

from pycopgeo._numerics.solvers import Rows, newton_maximise
from pycopgeo._numerics.special import mean_of_rows
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins import _gamma_functions as standard
from pycopgeo.margins._base import Margin


@dataclass(frozen=True)
class Gamma(Margin):
    """The density rate^shape x^(shape - 1) exp(-rate x) / Gamma(shape) for x > 0.

    Parameters
    ----------
    shape
        1 / COV^2.
    rate
        The shape over the mean: one over scipy's scale.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.margins.Gamma.from_moments(mean=20, cov=0.25))
    gamma(shape=16, rate=0.8)
    """

    shape: Floats
    rate: Floats

    family = "gamma"
    lower_bounds: ClassVar = {"shape": 0, "rate": 0}
    tuned = True
    positive = True

    def log_density(self, x: Array) -> Array:
        at_zero = special.xlogy(self.shape - 1, 0) + np.log(self.rate)
        return np.where(x > 0, standard.log_kernel(self.shape, self.rate * x) - np.log(x), at_zero)

    def cdf_tails(self, x: Array) -> Tails:
        return standard.cdf(self.shape, self.rate * np.maximum(x, 0))

    def ppf_tails(self, u: Tails) -> Array:
        return standard.quantile(self.shape, u) / self.rate

    def moments(self) -> tuple[Floats, Floats]:
        return self.shape / self.rate, np.sqrt(self.shape) / self.rate

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
        return (mean / sd) ** 2, mean / sd**2

    @classmethod
    def maximum_likelihood(cls, x: Array) -> tuple[Array, Array]:
        # Newton on log(shape) - digamma(shape) = log(mean x) - mean(log x).
        mean = mean_of_rows(x)
        ratio = x / mean[:, None]
        spread = mean_of_rows(ratio - 1 - np.log(ratio))  # each term >= 0: nothing cancels

        def slopes(log_shape: Array, rows: Rows) -> tuple[Array, Array, Array, Array]:
            gap, slope = standard.log_minus_digamma(np.exp(log_shape))
            return log_shape, gap, np.log(gap / spread[rows]), slope / gap

        # Minka's (2002) start is within 1.5%.
        start = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
        shape = np.exp(newton_maximise(slopes, np.log(start), -30, 80, tolerance=1e-7)[0])
        return shape, shape / mean

    def perturbed(self, *moves: Floats) -> Self:
        # Moves the logarithms of the mean and of the COV.
        shift, stretch = moves
        factor = np.exp(-2 * stretch)
        return self.unchecked(
            self.shape * factor, self.rate * factor * np.exp(-shift / np.sqrt(self.shape))
        )
