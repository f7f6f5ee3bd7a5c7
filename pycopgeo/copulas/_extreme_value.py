"""Extreme-value copulas: C = exp(-l(x, y)), with x = -log u, y = -log v and l(cx, cy) = c l(x, y).

A family gives only the slope dl/dx, which rises from 0 to 1 with r = log(x / y), and its rate of
change. By Euler's theorem l = x dl/dx + y dl/dy, so all else follows as sums of positive terms.
"""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import Rows, find_root
from pycopgeo._numerics.special import LOG_2, log1mexp, log_add, softplus
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._family import Bivariate

# Nodes of r for the correlations: dense near 0, where a strong copula has all its curvature.
_STEP = 0.05
_NODES = np.arange(-260, 261) * _STEP


def _log_x(u: Tails) -> Array:
    """Finite at u = 0 too, where the formulas then give their limits."""
    return np.minimum(u.loglog, 700)


class ExtremeValue(Bivariate):
    """A family of two variables that the maxima of many pairs of draws keep."""

    @abstractmethod
    def _slope(self, r: Array) -> Tails:
        """dl/dx at log(x / y) = r."""

    @abstractmethod
    def _log_rate(self, r: Array) -> Array:
        """The logarithm of the derivative of `_slope` in r, which is -y d2l/dx dy."""

    def _log_lift(self, log_x: Array, log_y: Array) -> Array:
        """x + y - l, which is log(C / uv)."""
        r = log_x - log_y
        return np.exp(log_x + self._slope(r).logq) + np.exp(log_y + self._slope(-r).logq)

    def _log_excess(self, log_x: Array, log_y: Array) -> Array:
        """log(l - x), from y dl/dy - x (1 - dl/dx), which cancels by no more than a few digits."""
        r = log_x - log_y
        gained, lost = log_y + self._slope(-r).logp, log_x + self._slope(r).logq
        return gained + log1mexp(np.fmin(lost - gained, 0))

    def _log_c(self, u: Tails, v: Tails) -> Array:
        """c = C / (uv) (dl/dx dl/dy - d2l/dx dy)."""
        log_x, log_y = _log_x(u), _log_x(v)
        slopes = self._slope(log_x - log_y).logp + self._slope(log_y - log_x).logp
        value = self._log_lift(log_x, log_y) + log_add(
            slopes, self._log_rate(log_x - log_y) - log_y
        )
        return np.where(np.minimum(u.loglog, v.loglog) == np.inf, np.nan, value)  # no limit at 0, 0

    def _loglog_h(self, log_x: Array, log_y: Array) -> Array:
        """h = exp(x - l) dl/dx."""
        return log_add(self._log_excess(log_x, log_y), self._slope(log_x - log_y).loglog)

    def _h(self, u: Tails, v: Tails) -> Tails:
        return tails.from_loglog(self._loglog_h(_log_x(u), v.loglog))

    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        """-log h is at least y - x; and for y up to x / 2, at most y (1 + 2 / x)."""
        whole = np.broadcast_arrays(_log_x(u), w.loglog, self.theta)
        log_x, target, theta = (each.ravel() for each in whole)

        def miss(log_y: Array, rows: Rows) -> Array:
            return self.with_theta(theta[rows])._loglog_h(log_x[rows], log_y) - target[rows]

        low = np.minimum(log_x - LOG_2, target - softplus(LOG_2 - log_x))
        log_y = find_root(miss, low - 0.1, log_add(log_x, target) + 0.1)
        return tails.from_loglog(log_y.reshape(whole[0].shape))

    def _lower_left(self, u: Tails, v: Tails) -> Array:
        return np.exp(u.logp - np.exp(self._log_excess(u.loglog, v.loglog)))

    def _lower_right(self, u: Tails, v: Tails) -> Array:
        return -v.p * np.expm1(-np.exp(self._log_excess(v.loglog, u.loglog)))

    def _upper_right(self, u: Tails, v: Tails) -> Array:
        """(1 - u)(1 - v) + (C - uv)."""
        return u.q * v.q - self._lower_left(u, v) * np.expm1(-self._log_lift(u.loglog, v.loglog))

    def share_terms(self, t: Array) -> tuple[Array, Array, Array]:
        """The law of the share x / (x + y), from which R draws.

        Parameters
        ----------
        t
            Shares, strictly between 0 and 1.

        Returns
        -------
        tuple of ndarray
            Pickands' function A(t) = l(t, 1 - t); the share's density; and the part of that
            density in which C(U, V) is uniform.
        """
        r = special.logit(t)
        pickands = 1 - self._log_lift(np.log(t), np.log1p(-t))
        curved = np.exp(self._log_rate(r)) / ((1 - t) * pickands)
        return pickands, self._slope(r).p * self._slope(-r).p / pickands**2 + curved, curved

    def _on_nodes(self) -> tuple[Array, Array, Array, Array]:
        """log t, 1 - A(t) and the log of the rate at t = expit(r), and the weights dr."""
        theta = np.asarray(self.theta)[..., None]
        member, r = self.with_theta(theta), np.sinh(_NODES) / (1 + theta)
        log_t = -softplus(-r)
        gap = member._log_lift(log_t, log_t - r)
        return log_t, gap, member._log_rate(r), _STEP * np.cosh(_NODES) / (1 + theta)

    def _tau(self) -> Values:
        """The integral of t (1 - t) A'' / A."""
        log_t, gap, log_rate, dr = self._on_nodes()
        return np.sum(np.exp(log_t + log_rate) / (1 - gap) * dr, axis=-1)

    def _spearman(self) -> Values:
        """12 times the integral of (1 + A)^-2 - 1/4."""
        log_t, gap, _, dr = self._on_nodes()
        dt = -np.exp(log_t) * np.expm1(log_t) * dr
        return 3 * np.sum(gap * (4 - gap) / (2 - gap) ** 2 * dt, axis=-1)

    def _tail_corners(self) -> list[list[Values]]:
        return [[0.0, 0.0], [0.0, 2 * self._slope(np.zeros(())).q]]
