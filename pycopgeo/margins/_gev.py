"""The generalised extreme-value distribution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.margins._base import Margin

# log Gamma(1 - s) = euler_gamma s + s^2 times the series with these coefficients (DLMF 5.7.3).
_SERIES = special.zeta(np.arange(2, 20)) / np.arange(2, 20)


def _curvature(s: Values) -> Values:
    """(log Gamma(1 - s) - euler_gamma s) / s^2, which cancels near 0."""
    far = (special.gammaln(1 - s) - np.euler_gamma * s) / np.square(s)
    return np.where(np.abs(s) < 0.1, polyval(s, _SERIES), far)


@dataclass(frozen=True)
class GEV(Margin):
    """F(x) = exp(-(1 + shape (x - loc) / scale)^(-1 / shape)), of maxima.

    Parameters
    ----------
    loc
        The quantile at 1 / e.
    scale
        A width above 0.
    shape
        0 gives the Gumbel distribution. Above 0 the upper tail is heavy, and below 0 it has an
        end. This is the sign of R's evd; scipy's `genextreme` has the other.

    References
    ----------
    Coles (2001), An Introduction to Statistical Modeling of Extreme Values, Section 3.1.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(f"{pg.margins.GEV(30, 5, 0.1).isf(0.01):.2f}")
    59.20
    """

    loc: Floats
    scale: Floats
    shape: Floats

    family = "gev"
    lower_bounds: ClassVar = {"loc": -np.inf, "scale": 0, "shape": -np.inf}

    @property
    @quiet
    def support(self) -> tuple[Floats, Floats]:
        end = self.loc - np.divide(self.scale, self.shape)
        return np.where(self.shape > 0, end, -np.inf)[()], np.where(self.shape < 0, end, np.inf)[()]

    def _loglog(self, x: Array) -> Array:
        """log(-log F), which is infinite beyond an end."""
        z = (x - self.loc) / self.scale
        return -np.where(self.shape == 0, z, np.log1p(np.maximum(self.shape * z, -1)) / self.shape)

    def log_density(self, x: Array) -> Array:
        loglog = self._loglog(x)
        inside = (1 + self.shape) * loglog - np.exp(loglog) - np.log(self.scale)
        return np.where(np.isinf(loglog), -np.inf, inside)

    def cdf_tails(self, x: Array) -> Tails:
        return tails.from_loglog(self._loglog(x))

    def ppf_tails(self, u: Tails) -> Array:
        z = np.where(self.shape == 0, -u.loglog, np.expm1(-self.shape * u.loglog) / self.shape)
        return self.loc + self.scale * z

    @quiet
    def moments(self) -> tuple[Floats, Floats]:
        # (g1 - 1) / s and (g2 - g1^2) / s^2 with gk = Gamma(1 - k s), in a form that holds at 0.
        s = self.shape
        slope, gap = np.euler_gamma + s * _curvature(s), 4 * _curvature(2 * s) - 2 * _curvature(s)
        mean = self.loc + self.scale * slope * special.exprel(s * slope)
        sd = self.scale * np.exp(s * slope) * np.sqrt(gap * special.exprel(s * s * gap))
        return np.where(s < 1, mean, np.inf)[()], np.where(s < 0.5, sd, np.inf)[()]

    @classmethod
    def starting_values(cls, x: Array) -> tuple[Array, ...]:
        # Several shapes, each placed on the data by its quartiles and again by its extremes.
        shape = np.tile(getattr(cls, "shape", np.array([-0.6, -0.3, -0.1, 0, 0.1, 0.3, 0.7])), 2)
        by_quartiles = np.arange(shape.size) < shape.size / 2
        p = np.where(by_quartiles, 0.25, 1 / (x.size + 1))
        low, high = np.quantile(x, np.where(by_quartiles, [[0.25], [0.75]], [[0], [1]]))
        first, last = GEV(0, 1, shape).ppf(p), GEV(0, 1, shape).isf(p)
        scale = (high - low) / (last - first)
        guesses = {"loc": low - scale * first, "scale": scale, "shape": shape}
        return tuple(guesses[name] for name in cls.lower_bounds)

    def perturbed(self, *moves: Floats) -> Self:
        shift, stretch, bend = moves
        scale = self.scale * np.exp(stretch)
        return self.unchecked(self.loc + shift * self.scale, scale, self.shape + bend / 2)
