"""The maximum of one likelihood over one or two bounded parameters.

A vine's selection makes hundreds of these searches, each on a likelihood that takes microseconds.
So this takes few values of it, and gives up on a family once that cannot be the best.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array

Likelihood = Callable[[Sequence[float]], float]
Bounds = Sequence[tuple[float, float]]

_STEP = 1e-4
_MOST_STEPS = 30


def _slopes(f: Likelihood, x: list[float], value: float, bounds: Bounds) -> tuple[Array, Array]:
    """The gradient and Hessian, by differences that point away from the nearer bound."""
    steps = [
        math.copysign(_STEP * max(abs(each), 0.1), low + high - 2 * each)
        for each, (low, high) in zip(x, bounds, strict=True)
    ]
    gradient, hessian, near = np.empty(len(x)), np.empty((len(x), len(x))), []
    for k, h in enumerate(steps):
        one, two = (f([*x[:k], x[k] + times * h, *x[k + 1 :]]) - value for times in (1, 2))
        gradient[k], hessian[k, k] = (4 * one - two) / (2 * h), (two - 2 * one) / h**2
        near.append(one)
    if len(x) == 2:
        both = f([x[0] + steps[0], x[1] + steps[1]]) - value
        hessian[0, 1] = hessian[1, 0] = (both - sum(near)) / math.prod(steps)
    return gradient, hessian


def _newton_step(x: list[float], gradient: Array, hessian: Array, bounds: Bounds) -> list[float]:
    """Uphill also where the likelihood is not concave, and along a bound that is in the way."""

    def is_blocked(k: int, change: float) -> bool:
        return x[k] == bounds[k][int(change > 0)]

    alone = (gradient / np.maximum(np.abs(hessian.diagonal()), 1e-6)).tolist()
    free = [k for k, change in enumerate(alone) if not is_blocked(k, change)]
    if len(free) == 2:
        curvatures, axes = np.linalg.eigh(hessian)
        step = (axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-6))).tolist()
        free = [k for k in free if not is_blocked(k, step[k])]
        if len(free) == 2:
            return step
    return [change if k in free else 0.0 for k, change in enumerate(alone)]


def _moved(x: list[float], step: list[float], share: float, bounds: Bounds) -> list[float]:
    """Within rounding of a bound is on it."""
    moved = (each + share * change for each, change in zip(x, step, strict=True))
    return [
        low if each < low + 1e-12 else high if each > high - 1e-12 else each
        for each, (low, high) in zip(moved, bounds, strict=True)
    ]


def maximum(
    f: Likelihood, start: Sequence[float], bounds: Bounds, needed: float = -math.inf
) -> tuple[list[float], float]:
    """Newton's method with a line search. It stops early where `needed` is far out of reach."""
    x = _moved([*start], [0.0] * len(start), 0, bounds)
    value = f(x)
    for count in range(_MOST_STEPS):
        gradient, hessian = _slopes(f, x, value, bounds)
        if not math.isfinite(hessian.sum()):
            break
        step = _newton_step(x, gradient, hessian, bounds)
        gain = float(gradient @ step) / 2
        # Along a curved ridge a parabola underrates the gain that is left, hence the allowance.
        is_concave = hessian[0, 0] < 0 and hessian[0, 0] * hessian[-1, -1] >= hessian[0, -1] ** 2
        if gain < 1e-10 or (count and is_concave and value + 5 * gain + 2 < needed):
            return x, value
        share = 1.0
        for each, change, ends in zip(x, step, bounds, strict=True):
            room = min(abs(ends[change > 0] - each), max(abs(each), 0.5))
            share = min(share, room / abs(change)) if change else share
        for _ in range(12):
            trial = _moved(x, step, share, bounds)
            if (height := f(trial)) > value:
                break
            share /= 4
        else:
            return (x, value) if gain < 1e-5 else _by_simplex(f, x, bounds)
        x, value = trial, height
        if gain < 1e-6 and share == 1:  # what is left is about its square
            return x, value
    return _by_simplex(f, x, bounds)


def _by_simplex(f: Likelihood, start: list[float], bounds: Bounds) -> tuple[list[float], float]:
    """For a likelihood too rough for differences, as a BB family's is under strong dependence."""
    from scipy import optimize

    def depth(x: Array) -> float:
        return float(np.fmin(-f(x.tolist()), np.inf))

    options = {"xatol": 1e-5, "fatol": 1e-3, "maxfev": 2000}
    found = optimize.minimize(depth, start, method="Nelder-Mead", bounds=bounds, options=options)
    if not math.isfinite(found.fun):
        raise ConvergenceError("A pair copula's likelihood is nowhere finite.")
    return found.x.tolist(), -found.fun
