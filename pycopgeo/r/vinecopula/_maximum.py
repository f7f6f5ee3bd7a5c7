"""The maximum of one likelihood over one or two bounded parameters.

A vine's selection makes hundreds of these searches, each on a likelihood that takes microseconds.
So this takes few values of it, and gives up on a family once that cannot be the best.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array

Likelihood = Callable[[Sequence[float]], float]
Bounds = Sequence[tuple[float, float]]

_STEP = 1e-4
_FLAT = 1e-6
_MOST_STEPS = 30


class _Slopes(NamedTuple):
    """In plain floats, since numpy's overhead would cost as much as the likelihood."""

    gradient: list[float]
    curvatures: list[float]
    mixed: float

    @property
    def is_concave(self) -> bool:
        first, last = self.curvatures[0], self.curvatures[-1]
        return first < 0 and first * last > self.mixed**2


def _slopes(f: Likelihood, x: list[float], value: float, bounds: Bounds) -> _Slopes:
    """By differences that point away from the nearer bound."""
    gradient, curvatures, steps, rises = [], [], [], []
    for k, (low, high) in enumerate(bounds):
        h, point = math.copysign(_STEP * max(abs(x[k]), 0.1), low + high - 2 * x[k]), x.copy()
        point[k] += h
        one = f(point) - value
        point[k] += h
        two = f(point) - value
        gradient.append((4 * one - two) / (2 * h))
        curvatures.append((two - 2 * one) / h**2)
        steps.append(h)
        rises.append(one)
    if len(x) == 1:
        return _Slopes(gradient, curvatures, 0.0)
    both = f([x[0] + steps[0], x[1] + steps[1]]) - value
    return _Slopes(gradient, curvatures, (both - sum(rises)) / math.prod(steps))


def _along_axes(slopes: _Slopes) -> list[float]:
    """Newton's step along each axis of the Hessian, turned uphill where that is not concave."""
    (first, second), (a, d), b = slopes
    angle, step = math.atan2(2 * b, a - d) / 2, [0.0, 0.0]
    for x, y in ((math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))):
        along = (first * x + second * y) / max(abs(a * x * x + 2 * b * x * y + d * y * y), _FLAT)
        step = [step[0] + along * x, step[1] + along * y]
    return step


def _newton_step(x: list[float], slopes: _Slopes, bounds: Bounds) -> list[float]:
    """It keeps to a bound that is in the way."""
    alone = [
        g / max(abs(c), _FLAT) for g, c in zip(slopes.gradient, slopes.curvatures, strict=True)
    ]
    free = [k for k, change in enumerate(alone) if x[k] != bounds[k][change > 0]]
    if len(free) == 2:
        step = _along_axes(slopes)
        free = [k for k in free if x[k] != bounds[k][step[k] > 0]]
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
        slopes = _slopes(f, x, value, bounds)
        if not math.isfinite(sum(slopes.curvatures) + slopes.mixed):
            break
        step = _newton_step(x, slopes, bounds)
        gain = sum(map(operator.mul, slopes.gradient, step)) / 2
        # Along a curved ridge a parabola underrates the gain that is left, hence the allowance.
        reach = value + 5 * gain + 0.5 + 0.01 * abs(value)
        if gain < 1e-10 or (count and slopes.is_concave and reach < needed):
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
