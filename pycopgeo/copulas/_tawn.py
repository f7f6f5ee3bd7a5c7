"""Tawn's mixed model."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import log_add, softplus
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._extreme_value import ExtremeValue
from pycopgeo.copulas._family import USE_ROTATION


class Tawn(ExtremeValue):
    """C = uv exp(theta xy / (x + y)), x = -log u, y = -log v.

    For weak dependence, with tau up to 0.4184. It is fitted only when named. This is the
    ``tawnCopula`` of R's copula package, and not one of VineCopula's asymmetric Tawn families.

    Parameters
    ----------
    theta
        From 0, which is independence, to 1. For negative dependence use rotation 90 or 270.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import Tawn
    >>> print(f"{Tawn(1).tau():.4f}")
    0.4184
    """

    family = "tawn"
    coordinate_range = (0.0, 1.0)

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        values = parameter("Tawn's theta", theta, 0, from_low=True, cure=USE_ROTATION)
        if np.any(values > 1):
            raise InputError(f"Tawn's theta must lie in [0, 1]; got {np.max(values):g}.")
        return values

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        return s

    def _slope(self, r: Array) -> Tails:
        """1 - theta s^2 = (1 - theta) + theta (1 - s)(1 + s), where s = y / (x + y)."""
        s, log_theta = tails.from_logit(-r), np.log(self.theta)
        below = log_add(np.log1p(-self.theta), log_theta + s.logq + np.log1p(s.p))
        return tails.from_logit(below - log_theta - 2 * s.logp)

    def _log_rate(self, r: Array) -> Array:
        return np.log(2 * self.theta) - 2 * softplus(r) - softplus(-r)

    def share_terms(self, t: Array) -> tuple[Array, Array, Array]:
        # Polynomials, which are several times as fast as the general form's logarithms.
        bend = self.theta * t * (1 - t)
        pickands, slopes = 1 - bend, (1 - self.theta * t**2) * (1 - self.theta * (1 - t) ** 2)
        curved = 2 * bend / pickands
        return pickands, slopes / pickands**2 + curved, curved
