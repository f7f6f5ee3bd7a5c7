"""The Hüsler-Reiss copula."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_SQRT_2PI
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._extreme_value import ExtremeValue
from pycopgeo.copulas._family import USE_ROTATION


class HuslerReiss(ExtremeValue):
    """C = exp(-x Phi(1/theta + theta r / 2) - y Phi(1/theta - theta r / 2)), r = log(x / y).

    Here x = -log u and y = -log v. It is the limit for maxima of normal pairs, and is fitted only
    when named.

    Parameters
    ----------
    theta
        0 or more; 0 is independence. For negative dependence use rotation 90 or 270.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import HuslerReiss
    >>> print(f"{HuslerReiss(1).tau():.4f}")
    0.2554
    """

    family = "husler_reiss"
    coordinate_range = (0.0, 9.0)

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        return parameter("Hüsler and Reiss' theta", theta, 0, from_low=True, cure=USE_ROTATION)

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        """The tail dependence, 2 Phi(-1/theta), is 1 - exp(-s). Tau is far from flat in that."""
        return -1 / special.ndtri(-np.expm1(-s) / 2)

    def _score(self, r: Array) -> Array:
        return 1 / np.maximum(self.theta, 1e-100) + self.theta * r / 2

    def _slope(self, r: Array) -> Tails:
        return tails.from_z(self._score(r))

    def _log_rate(self, r: Array) -> Array:
        return np.log(self.theta / 2) - self._score(r) ** 2 / 2 - LOG_SQRT_2PI
