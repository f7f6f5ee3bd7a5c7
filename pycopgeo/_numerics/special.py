"""Elementary functions in forms that neither overflow nor cancel.

They are built from numpy's vectorised exp and log, which are several times faster than
`numpy.logaddexp` and `scipy.special.exprel`. Call them under `quiet`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from pycopgeo._support.typing import Array, Values

P = ParamSpec("P")
T = TypeVar("T")

_SPLIT_PAYS_FROM = 1000
LOG_2 = float(np.log(2))
LOG_SQRT_2PI = float(0.5 * np.log(2 * np.pi))
# Below this logarithm, x, log1p(x) and expm1(x) are the same float.
LOG_EPSILON = -37.0


def quiet(function: Callable[P, T]) -> Callable[P, T]:
    """Silence numpy: log(0) = -inf is meant, and `where` evaluates the branch it discards."""
    return np.errstate(all="ignore")(function)


def mean_of_rows(x: Array) -> Array:
    """Along the last axis. On a small sample, numpy's `mean` and `std` are mostly overhead."""
    return np.add.reduce(x, -1) / x.shape[-1]


def mean_and_sd(x: Array) -> tuple[Array, Array]:
    """Along the last axis, with the divisor n."""
    mean = mean_of_rows(x)
    apart = x - mean[..., None]
    return mean, np.sqrt(mean_of_rows(apart * apart))


def softplus(x: Values) -> Values:
    """log(1 + exp(x))."""
    if np.maximum.reduce(x, None, initial=0) < 700:  # nothing overflows, so half the work will do
        return np.log1p(np.exp(x))
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_add(a: Values, b: Values) -> Values:
    """log(exp(a) + exp(b))."""
    # fmin drops the NaN of -inf - -inf.
    return np.maximum(a, b) + np.log1p(np.exp(np.fmin(-np.abs(a - b), 0)))


def within(x: Values, low: float, high: float) -> bool:
    """Whether all of x lies strictly between the two, so that a short formula is safe."""
    return bool(
        np.minimum.reduce(x, None, float, initial=np.inf) > low
        and np.maximum.reduce(x, None, float, initial=-np.inf) < high
    )


def log1mexp(x: Values) -> Values:
    """log(1 - exp(x)) for x <= 0 (Maechler, 2012)."""
    near_0 = x > -LOG_2
    if np.size(x) < _SPLIT_PAYS_FROM:
        return np.where(near_0, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))
    found, near, far = np.empty(np.shape(x)), np.flatnonzero(near_0), np.flatnonzero(~near_0)
    found.put(near, np.log(-np.expm1(np.take(x, near))))
    found.put(far, np.log1p(-np.exp(np.take(x, far))))
    return found


def log_expm1(x: Values) -> Values:
    """log(exp(x) - 1) for x >= 0: the inverse of softplus."""
    return x + np.log(-np.expm1(-x))


def power_mean_gap(log_x: Values, log_y: Values, theta: Values) -> Values:
    """x + y - (x^theta + y^theta)^(1/theta) for theta >= 1, also as theta nears 1."""
    log_a, log_b = -softplus(log_y - log_x), -softplus(log_x - log_y)  # shares of x + y
    excess = theta - 1
    lost = np.exp(log_a) * np.expm1(excess * log_a) + np.exp(log_b) * np.expm1(excess * log_b)
    log_sum = np.where(lost > -0.5, np.log1p(lost), log_add(theta * log_a, theta * log_b))
    return -np.exp(log_add(log_x, log_y)) * np.expm1(log_sum / theta)
