"""The Frank copula."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.bulk import log1p_by_log
from pycopgeo._numerics.special import log_add, log_expm1, softplus, within
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._archimedean import Archimedean
from pycopgeo.copulas._family import RadiallySymmetric
from pycopgeo.copulas._generators import (
    log_geometric_draws,
    log_growth,
    log_log1p,
    power_falls,
    power_terms,
)

# tau / theta as a series in theta^2, from Bernoulli's numbers; exact to rounding for |theta| < 1.
_EVEN = np.arange(2, 24, 2)
_TAU_SERIES = 4 * special.bernoulli(22)[_EVEN] / special.factorial(_EVEN + 1)


class Frank(Archimedean, RadiallySymmetric):
    """C = -log(1 + (e^(-theta u) - 1)(e^(-theta v) - 1) / (e^-theta - 1)) / theta.

    It covers either sign, and has no tail dependence.

    Parameters
    ----------
    theta
        Any number. 0 is independence, and the sign is that of the dependence. With three or more
        variables it is at least 0.
    rotation
        90 reflects the first variable, 180 all, 270 the second of two.
    dim
        The number of variables. Every pair has the same dependence, but for its sign.
    flip
        In place of `rotation`: whether each variable is reflected. A reflected variable depends
        negatively on those that are not.

    References
    ----------
    Nelsen (2006), An Introduction to Copulas, 4.2.5.

    Examples
    --------
    >>> from pycopgeo.copulas import Frank
    >>> print(f"{Frank.from_tau(-0.35).theta:.4f}")
    -3.5088
    """

    family = "frank"
    coordinate_range = (-11.0, 11.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dim > 2:
            cure = " For negative dependence among three or more variables use flip=."
            parameter("Frank's theta", self.theta, 0, from_low=True, cure=cure)

    @property
    def coordinate_bounds(self) -> tuple[float, float]:
        return self.coordinate_range if self.dim == 2 else (0.0, self.coordinate_range[1])

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        return parameter("Frank's theta", theta)

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        return 4 * np.sinh(s)

    def _opposite(self) -> Self:
        return self.with_theta(-self.theta)

    @property
    def _size(self) -> Values:
        """|theta|, with 0 as the limit that every formula reaches continuously."""
        return np.maximum(np.abs(self.theta), 1e-30)

    def _as_if_positive(self, u: Tails) -> tuple[Values, Values]:
        """u and 1 - u, exchanged where theta < 0: that member is -theta's with u reflected."""
        negative: Array = np.asarray(self.theta < 0)
        if not negative.any():
            return u.p, u.q
        if negative.all():
            return u.q, u.p
        return np.where(negative, u.q, u.p), np.where(negative, u.p, u.q)

    def _log_c(self, u: Tails, v: Tails) -> Array:
        # The textbook denominator cancels; this is it as a sum of two terms of one sign.
        a, (p, q) = self._size, self._as_if_positive(u)
        apart = -a * np.abs(p - v.p)
        total = np.expm1(-a * np.maximum(p, v.p)) + np.exp(apart) * np.expm1(
            -a * np.minimum(q, v.q)
        )
        return apart + np.log(-a * np.expm1(-a) / total**2)

    def _h(self, u: Tails, v: Tails) -> Tails:
        """The odds of h are e^(theta (v - u)) (1 - e^(-theta v)) / (1 - e^(-theta (1 - v)))."""
        a, (p, _) = self._size, self._as_if_positive(u)
        ratio = np.expm1(-a * v.p) / np.expm1(-a * v.q)
        return tails.from_logit(a * (v.p - p) + np.log(ratio))

    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        """e^(theta v) = 1 + (e^theta - 1) / (1 + k), k = e^(theta (1 - u)) (1 - w) / w."""
        a, (p, q) = self._size, self._as_if_positive(u)
        if w.bulk and within(a, 0, 200):  # nothing overflows, so no logarithm is needed
            growth, k = np.expm1(a), np.exp(a * q) * w.q / w.p
            mirrored = (1 + growth) / k  # the k of 1 - v, by radial symmetry
            smaller = log1p_by_log(growth / (1 + np.maximum(k, mirrored))) / a
            return tails.from_smaller(smaller, mirrored - k, bulk=True)
        log_growth = log_expm1(a)
        lower = softplus(log_growth - softplus(a * q - w.logit))
        upper = softplus(log_growth - softplus(a * p + w.logit))  # 1 - v, by radial symmetry
        total = lower + upper  # |theta|, but for rounding
        return tails.from_pq(lower / total, upper / total)

    def _lower_left(self, u: Tails, v: Tails) -> Array:
        a = self._size
        share = np.expm1(-a * u.p) / -np.expm1(-a) * np.expm1(-a * v.p)
        negative = softplus(a * (u.p - v.q) + np.log(share)) / a
        # Where 1 - share cancels, C = min(u, v) less a small part.
        least = np.minimum(u.p, v.p)
        part = np.expm1(-a * least) / -np.expm1(-a) * np.expm1(-a * np.minimum(u.q, v.q))
        strong = least - np.log1p(part * np.exp(-a * np.abs(u.p - v.p))) / a
        positive = np.where(share < 0.5, np.log1p(-share) / -a, strong)
        return np.where(self.theta < 0, negative, positive)

    def _tau(self) -> Values:
        """1 - 4 (1 - D(theta)) / theta, with Debye's D."""
        a = self._size
        rest = -np.expm1(-a)
        integral = np.pi**2 / 6 + a * np.log(rest) - special.spence(rest)  # a D(a)
        series = a * np.polynomial.polynomial.polyval(a**2, _TAU_SERIES)
        return np.sign(self.theta) * np.where(a < 1, series, 1 - 4 / a + 4 * integral / a**2)

    def _log_t(self, u: Tails) -> Array:
        """t = log(1 + (1 - e^(-theta (1 - u))) / (e^(theta u) - 1))."""
        log_a = np.log(self._size)
        return log_log1p(tails.from_loglog(log_a + u.logq).logq - log_growth(log_a + u.logp))

    def _shifted(self, log_t: Array) -> Array:
        """log(-log x), for x = (1 - e^-theta) e^-t."""
        return log_add(log_t, tails.from_logp(-self._size).flipped().loglog)

    def _psi(self, log_t: Array) -> Tails:
        """-log(1 - x) / theta, and 1 - psi = log(1 + (e^theta - 1)(1 - e^-t)) / theta."""
        below = tails.from_loglog(self._shifted(log_t)).flipped().loglog
        above = log_log1p(log_expm1(self._size) + tails.from_loglog(log_t).logq)
        return tails.from_logit(below - above)

    def _log_terms(self, k: int, log_t: Array) -> list[Array]:
        terms = power_terms(k, 1.0, tails.from_loglog(self._shifted(log_t)))
        return [term - np.log(self._size) for term in terms]

    def _log_falls(self, k: int, log_s: Array, log_t: Array) -> list[Array]:
        return power_falls(k, 1.0, self._shifted(log_s), log_t)

    def _log_frailty(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """The logarithmic law: geometric, with the chance e^(-theta U) of success (Kemp, 1981)."""
        return log_geometric_draws(tails.from_logp(-self._size * tails.uniform(rng, shape).p), rng)
