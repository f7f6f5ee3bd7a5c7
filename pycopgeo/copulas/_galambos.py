"""The Galambos copula."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_2, log1mexp, softplus
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._extreme_value import ExtremeValue
from pycopgeo.copulas._family import USE_ROTATION
from pycopgeo.copulas._generators import log_log1p


class Galambos(ExtremeValue):
    """C = uv exp((x^-theta + y^-theta)^(-1/theta)), x = -log u, y = -log v.

    Dependence is strongest where both variables are high. It is fitted only when named.

    Parameters
    ----------
    theta
        0 or more; 0 is independence. For negative dependence use rotation 90 or 270.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import Galambos
    >>> print(f"{Galambos(1).tau():.4f}")
    0.4184
    """

    family = "galambos"
    coordinate_range = (0.0, 9.0)

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        return parameter("Galambos' theta", theta, 0, from_low=True, cure=USE_ROTATION)

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        """The tail dependence, 2^(-1/theta), is 1 - exp(-s). Tau is far from flat in that."""
        return -LOG_2 / log1mexp(-np.asarray(s))

    @property
    def _positive_theta(self) -> Values:
        return np.maximum(self.theta, 1e-100)

    def _slope(self, r: Array) -> Tails:
        """1 - (1 + (x / y)^theta)^(-1 - 1/theta)."""
        theta = self._positive_theta
        return tails.from_loglog(np.log1p(1 / theta) + log_log1p(theta * r)).flipped()

    def _log_rate(self, r: Array) -> Array:
        theta = self._positive_theta
        return np.log1p(theta) - softplus(-theta * r) - (1 + 1 / theta) * softplus(theta * r)
