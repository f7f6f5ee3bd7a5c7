"""The Gumbel copula."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.bulk import expm1_by_exp
from pycopgeo._numerics.solvers import newton_from_above
from pycopgeo._numerics.special import log_add, log_expm1, power_mean_gap, softplus
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._archimedean import Archimedean
from pycopgeo.copulas._family import USE_ROTATION
from pycopgeo.copulas._generators import log_growth, log_log1p


def _halley_step(r: Array, expm1: Array, x: Array, excess: Values, target: Array) -> Array:
    grown = x * expm1
    miss, bend = grown + excess * r - target, grown + x
    slope = bend + excess
    return miss / (slope - miss * (0.5 * bend / slope))


def _log_ratio_of_draws(x: Array, excess: Values, target: Array) -> Array | None:
    """The r with x (e^r - 1) + excess r = target, or None if it is not exact to rounding.

    All but the last step are in single precision, whose exp is far faster.
    """
    rough_x, rough_excess, rough_target = (np.asarray(a, np.float32) for a in (x, excess, target))
    r = np.minimum(rough_target / (rough_x + rough_excess), np.log(1 + rough_target / rough_x))
    for _ in range(3):
        r -= _halley_step(r, np.exp(r) - 1, rough_x, rough_excess, rough_target)
    r = r.astype(float)
    change = _halley_step(r, expm1_by_exp(r), x, excess, target)
    r -= change
    # The error left is the cube of the change, and its rounding if r is the smaller.
    return r if np.all(np.abs(change) * (change * change + 1e-16) < 1e-15 * r) else None


class Gumbel(Archimedean):
    """C = exp(-z), z = (x^theta + y^theta)^(1/theta), x = -log u, y = -log v.

    Dependence is strongest where both variables are high.

    Parameters
    ----------
    theta
        At least 1, which is independence. For negative dependence use rotation 90 or 270.
    rotation
        90 reflects the first variable, 180 all, 270 the second of two.
    dim
        The number of variables. Every pair has the same dependence, but for its sign.
    flip
        In place of `rotation`: whether each variable is reflected. A reflected variable depends
        negatively on those that are not.

    References
    ----------
    Nelsen (2006), An Introduction to Copulas, 4.2.4.

    Examples
    --------
    >>> from pycopgeo.copulas import Gumbel
    >>> Gumbel(4).tau()
    0.75
    """

    family = "gumbel"
    coordinate_range = (0.0, 11.0)

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        return parameter("Gumbel's theta", theta, 1, from_low=True, cure=USE_ROTATION)

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        return np.exp(s)

    def _log_ratio(self, u: Tails, v: Tails) -> Array:
        """log(z / x)."""
        return softplus(self.theta * (v.loglog - u.loglog)) / self.theta

    def _log_c(self, u: Tails, v: Tails) -> Array:
        """c = C / (uv) (xy / z^2)^(theta - 1) (1 + (theta - 1) / z)."""
        excess = self.theta - 1
        larger, apart = np.maximum(u.loglog, v.loglog), np.abs(u.loglog - v.loglog)
        log_ratio = np.log1p(np.exp(-self.theta * apart)) / self.theta  # log(z / max(x, y))
        largest = np.exp(larger)
        beyond = largest * np.expm1(log_ratio)
        # Adding 1e-308 changes only 0 + 0: theta = 1 where z has underflowed.
        last = np.log(largest + beyond + excess + 1e-308) - log_ratio - larger
        smallest = -np.maximum(u.logp, v.logp)
        return smallest - beyond - excess * (apart + 2 * log_ratio) + last

    def _h(self, u: Tails, v: Tails) -> Tails:
        """exp(x - z) (x / z)^(theta - 1)."""
        r = self._log_ratio(u, v)
        return tails.from_logp(-np.exp(u.loglog + log_expm1(r)) - (self.theta - 1) * r)

    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        x, excess, target = -u.logp, self.theta - 1, -w.logp
        if w.bulk and (r := _log_ratio_of_draws(x, excess, target)) is not None:
            log_y_over_x = np.log(expm1_by_exp(self.theta * r)) / self.theta
            if np.isfinite(log_y_over_x).all():
                return tails.from_logp(u.logp * np.exp(log_y_over_x))

        def newton(r: Array) -> tuple[Array, Array]:
            grown = x * np.expm1(r)
            return (grown + excess * r - target) / (grown + x + excess), r

        r = newton_from_above(newton, np.minimum(target / (x + excess), np.log1p(target / x)))
        return tails.from_loglog(u.loglog + log_expm1(self.theta * r) / self.theta)

    def _lower_left(self, u: Tails, v: Tails) -> Array:
        return np.exp(-np.exp(u.loglog + self._log_ratio(u, v)))

    def _lower_right(self, u: Tails, v: Tails) -> Array:
        return -v.p * np.expm1(v.logp * np.expm1(self._log_ratio(v, u)))

    def _upper_right(self, u: Tails, v: Tails) -> Array:
        """(1 - u)(1 - v) + (C - uv), where log(C / uv) = x + y - z."""
        gap = power_mean_gap(u.loglog, v.loglog, self.theta)
        return u.q * v.q - self._lower_left(u, v) * np.expm1(-gap)

    def _tau(self) -> Values:
        return (self.theta - 1) / self.theta

    def _tail_corners(self) -> list[list[Values]]:
        return [[0.0, 0.0], [0.0, 2 - 2 ** (1 / self.theta)]]

    def _log_t(self, u: Tails) -> Array:
        return self.theta * u.loglog

    def _psi(self, log_t: Array) -> Tails:
        """exp(-t^(1/theta))."""
        return tails.from_loglog(log_t / self.theta)

    def _power(self, k: int, j: int) -> Values:
        """k - j / theta, also as theta nears 1."""
        return k - j + j * (self.theta - 1) / self.theta

    def _log_terms(self, k: int, log_t: Array) -> list[Array]:
        """D_k is psi times the sum of a_j t^(j/theta - k), for j from 1 to k."""
        log_alpha = -np.log(self.theta)
        log_a = [log_alpha]
        for order in range(1, k):
            kept = [np.log(self._power(order, j)) + a for j, a in enumerate(log_a, 1)]
            raised = [log_alpha + a for a in log_a]
            log_a = list(map(log_add, [*kept, -np.inf], [-np.inf, *raised]))
        log_psi = -np.exp(log_t / self.theta)
        return [a - self._power(k, j) * log_t + log_psi for j, a in enumerate(log_a, 1)]

    def _log_falls(self, k: int, log_s: Array, log_t: Array) -> list[Array]:
        log_r = log_log1p(log_t - log_s)  # r = log((s + t) / s)
        of_psi = log_s / self.theta + log_growth(log_r - np.log(self.theta))
        return [log_add(of_psi, np.log(self._power(k, j)) + log_r) for j in range(1, k + 1)]

    def _log_frailty(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Positive stable, by Kanter's (1975) representation."""
        angle, excess = np.pi * tails.uniform(rng, shape).p, self.theta - 1
        wait = -tails.uniform(rng, shape).logp
        last = special.xlogy(excess, np.sin(excess / self.theta * angle) / wait)
        return np.log(np.sin(angle / self.theta)) - self.theta * np.log(np.sin(angle)) + last
