"""The gamma distribution of rate 1, for large shapes, far tails and many draws."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.bulk import piecewise_polynomial
from pycopgeo._numerics.special import LOG_SQRT_2PI
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values

# From this shape on the asymptotic series are exact to rounding, and the direct forms cancel.
_LARGE = 50

# The quantile's table spans logits of +-_REACH (p from 2e-9) in _STEPS cubic pieces.
_REACH, _STEPS = 20.0, 2048
_TABLE_PAYS_FROM = 2 * _STEPS
_TABLE_SHAPES = (0.2, 1e5)


def log_kernel(a: Values, y: Values) -> Values:
    """log(y^a exp(-y) / Gamma(a)), around the mode so that a large shape does not cancel."""
    stirling_error = np.where(
        a < _LARGE,
        special.gammaln(a) - (a - 0.5) * np.log(a) + a - LOG_SQRT_2PI,
        (1 / 12 - (1 / 360 - 1 / (1260 * a**2)) / a**2) / a,
    )
    ratio = y / a
    return a * (np.log(ratio) - (ratio - 1)) + (0.5 * np.log(a) - LOG_SQRT_2PI - stirling_error)


def log_minus_digamma(a: Array) -> tuple[Array, Array]:
    """log(a) - digamma(a), and its derivative with respect to log(a)."""
    small, b = a < _LARGE, 1 / a**2
    series = 0.5 / a + b * (1 / 12 - b * (1 / 120 - b * (1 / 252 - b / 240)))
    return (
        np.where(small, np.log(a) - special.digamma(a), series),
        np.where(small, 1 - a * special.zeta(2, a), -0.5 / a - b / 6 + b**2 / 30),
    )


def cdf(a: Values, y: Values) -> Tails:
    a, y = np.broadcast_arrays(a, y)
    p = np.asarray(special.gammainc(a, y))
    q, upper = np.asarray(1 - p), p > 0.9
    q[upper] = special.gammaincc(a[upper], y[upper])
    direct = tails.from_pq(p, q)
    lost_p, lost_q = (p < 1e-300) & (y > 0), (q < 1e-300) & (y < np.inf)
    if not (lost_p.any() or lost_q.any()):
        return direct
    logp, logq = np.array(direct.logp), np.array(direct.logq)
    logp[lost_p] = _log_far_lower_tail(a[lost_p], y[lost_p])
    logq[lost_q] = _log_far_upper_tail(a[lost_q], y[lost_q])
    return Tails(p=p, q=q, logp=logp, logq=logq)


def _log_far_lower_tail(a: Array, y: Array) -> Array:
    """The continued fraction DLMF 8.9.1, which needs few terms this far out."""
    fraction = np.zeros_like(y)
    for k in range(12, 0, -1):
        fraction = (a + k - 1) * y / (a + 2 * k - 1 + k * y / (a + 2 * k - fraction))
    return log_kernel(a, y) - np.log(a - fraction)


def _log_far_upper_tail(a: Array, y: Array) -> Array:
    """Legendre's continued fraction."""
    fraction = np.zeros_like(y)
    for k in range(12, 0, -1):
        fraction = k * (k - a) / (y + 2 * k + 1 - a - fraction)
    return log_kernel(a, y) - np.log(y + 1 - a - fraction)


def quantile(a: Values, u: Tails) -> Array:
    """Exact, or for many draws of one shape within 1e-10 relative, and exact in the far tails."""
    low, high = _TABLE_SHAPES
    if np.ndim(a) or np.size(u.logit) < _TABLE_PAYS_FROM or not low <= a <= high:
        return _exact_quantile(a, u)
    position = (u.logit + _REACH) * (_STEPS / (2 * _REACH))
    piece = position.astype(np.intp)
    y = np.exp(piecewise_polynomial(_table(float(a)), piece, position - piece))
    far = ~(np.abs(u.logit) < _REACH)
    if far.any():
        y[far] = _exact_quantile(a, u[far])
    return y


def _exact_quantile(a: Values, u: Tails) -> Array:
    a, p, q = np.broadcast_arrays(a, u.p, u.q)
    y, lower = np.empty(p.shape), p < q
    y[lower] = special.gammaincinv(a[lower], p[lower])
    y[~lower] = special.gammainccinv(a[~lower], q[~lower])
    return y


@lru_cache(maxsize=32)
def _table(a: float) -> Array:
    """Hermite cubics of log y against logit p, which is smooth and nearly straight at both ends.

    Even steps need no search, and the error is relative in y; scipy's inversion tables bound the
    error in p instead, which says little about the tails.
    """
    u = tails.from_logit(np.linspace(-_REACH, _REACH, _STEPS + 1))
    y = _exact_quantile(a, u)
    log_y = np.log(y)
    slope = np.exp(u.logp + u.logq - log_kernel(a, y)) * (2 * _REACH / _STEPS)
    rise, left, right = np.diff(log_y), slope[:-1], slope[1:]
    return np.array([left + right - 2 * rise, 3 * rise - 2 * left - right, left, log_y[:-1]])
