"""The Clayton copula."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.bulk import expm1_by_exp, log1p_by_log
from pycopgeo._numerics.special import log_expm1, softplus, within
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._archimedean import Archimedean
from pycopgeo.copulas._family import USE_ROTATION
from pycopgeo.copulas._generators import log_gamma_draws, log_growth, log_log1p


class Clayton(Archimedean):
    """C = (u^-theta + v^-theta - 1)^(-1/theta).

    Dependence is strongest where both variables are low.

    Parameters
    ----------
    theta
        At least 0, which is independence. For negative dependence use rotation 90 or 270.
    rotation
        90 reflects the first variable, 180 all, 270 the second of two.
    dim
        The number of variables. Every pair has the same dependence, but for its sign.
    flip
        In place of `rotation`: whether each variable is reflected. A reflected variable depends
        negatively on those that are not.

    References
    ----------
    Nelsen (2006), An Introduction to Copulas, 4.2.1.

    Examples
    --------
    >>> from pycopgeo.copulas import Clayton
    >>> print(f"{Clayton(2).tail_dependence().lower:.4f}")
    0.7071
    >>> Clayton(2, dim=3, flip=[False, True, False]).tau()[0].tolist()
    [1.0, -0.5, 0.5]
    """

    family = "clayton"
    coordinate_range = (0.0, 12.0)

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        return parameter("Clayton's theta", theta, 0, from_low=True, cure=USE_ROTATION)

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        return np.expm1(s)

    @property
    def _positive(self) -> Values:
        """theta, with 0 as the limit that every formula reaches continuously."""
        return np.maximum(self.theta, 1e-100)

    def _log_ratio(self, u: Tails, v: Tails) -> Array:
        """log(u / C) = log(1 + u^theta (v^-theta - 1)) / theta; the powers alone overflow."""
        theta = self._positive
        return softplus(theta * u.logp + log_expm1(-theta * v.logp)) / theta

    def _log_c(self, u: Tails, v: Tails) -> Array:
        theta = self._positive
        low, high = np.minimum(u.logp, v.logp), np.maximum(u.logp, v.logp)
        apart = theta * (low - high)
        rest = np.log1p(-np.exp(apart) * np.expm1(theta * high))
        return (np.log1p(theta) - high) + apart - (2 + 1 / theta) * rest

    def _h(self, u: Tails, v: Tails) -> Tails:
        """(C / u)^(1 + theta)."""
        return tails.from_logp(-(1 + self.theta) * self._log_ratio(u, v))

    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        theta = self._positive
        if w.bulk and within(theta * u.logp, -600, 0):  # nothing overflows
            growth = expm1_by_exp(-theta / (1 + theta) * w.logp) * np.exp(-theta * u.logp)
            return tails.from_logp(log1p_by_log(growth) / -theta)
        excess = log_expm1(-theta / (1 + theta) * w.logp) - theta * u.logp  # log(v^-theta - 1)
        return tails.from_logp(softplus(excess) / -theta)

    def _lower_left(self, u: Tails, v: Tails) -> Array:
        return u.p * np.exp(-self._log_ratio(u, v))

    def _lower_right(self, u: Tails, v: Tails) -> Array:
        return -v.p * np.expm1(-self._log_ratio(v, u))

    def _upper_right(self, u: Tails, v: Tails) -> Array:
        """(1 - u)(1 - v) + (C - uv), where (uv / C)^theta = 1 - (1 - u^theta)(1 - v^theta)."""
        theta = self._positive
        product = np.expm1(theta * u.logp) * np.expm1(theta * v.logp)
        log_share = np.where(
            product < 0.5, np.log1p(-product) / theta, v.logp + self._log_ratio(u, v)
        )
        return u.q * v.q - self._lower_left(u, v) * np.expm1(log_share)

    def _tau(self) -> Values:
        return self.theta / (self.theta + 2)

    def _tail_corners(self) -> list[list[Values]]:
        return [[2 ** (-1 / self._positive), 0.0], [0.0, 0.0]]

    def _log_t(self, u: Tails) -> Array:
        return log_growth(np.log(self._positive) + u.loglog)

    def _psi(self, log_t: Array) -> Tails:
        """(1 + t)^(-1/theta)."""
        return tails.from_loglog(log_log1p(log_t) - np.log(self._positive))

    def _log_terms(self, k: int, log_t: Array) -> list[Array]:
        a = 1 / self._positive
        return [sum(np.log(a + j) for j in range(k)) - (a + k) * softplus(log_t)]

    def _log_falls(self, k: int, log_s: Array, log_t: Array) -> list[Array]:
        return [np.log(1 / self._positive + k) + log_log1p(log_t - softplus(log_s))]

    def _next_log_t(self, k: int, log_s: Array, w: Tails) -> Array:
        return softplus(log_s) + log_growth(w.loglog - np.log(1 / self._positive + k))

    def _log_frailty(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return log_gamma_draws(1 / self._positive, shape, rng)
