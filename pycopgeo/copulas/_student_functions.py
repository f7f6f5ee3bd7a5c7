"""Student's distribution in the angle t = asinh(x / sqrt(df)).

x itself overflows in the far tails; the angle grows only as log(x).
"""

from __future__ import annotations

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import within
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values

_LOG_UNDERFLOW = -600.0


def log_cosh(t: Array) -> Array:
    """Half of log(1 + x^2 / df)."""
    size = np.abs(t)
    return size + np.log1p(np.expm1(-2 * size) / 2)


def _log_far_tail(size: Array, df: Values) -> Array:
    """log P(T > t) by DLMF 8.17.8, where the incomplete beta function underflows."""
    a, log_sech2 = df / 2, -2 * log_cosh(size)
    series = special.hyp2f1(a + 0.5, 1, a + 1, np.exp(log_sech2))
    return a * log_sech2 + np.log(np.tanh(size) * series / df) - special.betaln(a, 0.5)


def _tail_of_four(fall: Array) -> Array:
    """(1 - tanh t)^2 (2 + tanh t) / 4 over fall^2 = exp(-4t): far faster than the general form."""
    rise = 1 + fall
    return (3 + fall) / (rise * rise * rise)


def cdf(t: Array, df: Values) -> Tails:
    size = np.abs(t)
    if np.ndim(df) == 0 and df == 4:
        log_tail = np.log(_tail_of_four(np.exp(-2 * size))) - 4 * size
    else:
        log_tail = np.log(special.stdtr(df, -np.sqrt(df) * np.sinh(size)))
        lost = (log_tail < _LOG_UNDERFLOW) | (size > 300)
        if np.any(lost):
            log_tail = np.where(lost, _log_far_tail(np.where(lost, size, np.inf), df), log_tail)
    log_rest, upper = np.log1p(-np.exp(log_tail)), t > 0
    return Tails(logp=np.where(upper, log_rest, log_tail), logq=np.where(upper, log_tail, log_rest))


def cdf_of_draws(x: Array, df: Values) -> Tails:
    """`cdf` at t = asinh(x). In bulk, 4 degrees of freedom need no logarithm."""
    if x.size < tails.BULK or np.ndim(df) or df != 4 or not within(x, -1e60, 1e60):
        return cdf(np.arcsinh(x), df)
    fall = 1 / np.square(np.sqrt(1 + x * x) + np.abs(x))
    return tails.from_smaller(_tail_of_four(fall) * fall * fall, x, bulk=True)


def angle(u: Tails, df: Values) -> Array:
    """The inverse of `cdf`."""
    tail, gap, a = np.broadcast_arrays(np.minimum(u.p, u.q), np.abs(u.p - u.q), df / 2)
    if np.ndim(df) == 0 and df == 4:
        # The root of the cubic in `cdf`.
        third = np.arcsin(np.sqrt(tail)) / 1.5
        sine = np.sin(third)
        rest = sine * (np.sqrt(3) + sine / (1 + np.sqrt(1 - sine**2)))  # 1 - tanh t
        sech2, tanh2 = rest * (2 - rest), (1 - rest) ** 2
    else:
        sech2, tanh2 = np.empty(tail.shape), np.empty(tail.shape)
        central = gap < 0.5
        tanh2[central] = special.betaincinv(0.5, a[central], gap[central])
        sech2[central] = 1 - tanh2[central]
        sech2[~central] = special.betaincinv(a[~central], 0.5, 2 * tail[~central])
        tanh2[~central] = 1 - sech2[~central]
    size = np.asarray(np.arcsinh(np.sqrt(tanh2 / sech2)))
    lost = (tail < 1e-250) | (sech2 < 1e-250)
    if lost.any():
        target = np.broadcast_to(np.minimum(u.logp, u.logq), lost.shape)[lost]
        size[lost] = _far_angle(target, 2 * a[lost])
    return np.copysign(size, u.p - u.q)


def _far_angle(log_tail: Array, df: Array) -> Array:
    """Newton's method from above, where the slope of the log tail is close to -df tanh(t)."""
    size = np.arccosh(np.exp(np.minimum(-log_tail / df, 30))) + np.maximum(-log_tail / df - 30, 0)
    for _ in range(6):
        size = size + np.nan_to_num(_log_far_tail(size, df) - log_tail) / (df * np.tanh(size))
    return size
