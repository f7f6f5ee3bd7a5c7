"""Root finding and maximisation for many small problems at once.

Each problem is a row. The function is called as ``f(x, rows)`` with the unconverged rows only.
scipy's solvers take one problem a call, or cost more in overhead than these problems do in all.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array, Values

# `rows` is slice(None) until some row has converged, and an array of indices after.
Rows: TypeAlias = Array | slice
RowFunction = Callable[[Any, Any], Any]  # some take only arrays as rows, and give tuples

_MOST_STEPS = 200
_ALL = slice(None)


def find_root(
    f: RowFunction,
    low: Array,
    high: Array,
    *,
    f_low: Array | None = None,
    f_high: Array | None = None,
    tolerance: float = 1e-14,
) -> Array:
    """Chandrupatla's (1997) bracketing method. NaN where the ends have the same sign."""
    a, b = np.array(low, dtype=float), np.array(high, dtype=float)
    fa = f(a, _ALL) if f_low is None else f_low
    fb = f(b, _ALL) if f_high is None else f_high
    root = np.where(fa == 0, a, np.where(fb == 0, b, np.nan))
    rows = np.flatnonzero(np.sign(fa) * np.sign(fb) < 0)
    a, b, fa, fb = a[rows], b[rows], fa[rows], fb[rows]
    share = np.full(rows.size, 0.5)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            return root
        x = a + share * (b - a)
        fx = f(x, rows)
        same_side = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = x, fx
        best = np.where(np.abs(fa) < np.abs(fb), a, b)
        least = (tolerance + 2e-16 * np.abs(best)) / np.abs(b - a)
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        from_b = fa / (fb - fa) * fc / (fb - fc)
        from_c = (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        inverse_quadratic = from_b + from_c
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), inverse_quadratic, 0.5)
        share = np.minimum(np.maximum(share, least), 1 - least)
        going = (least < 0.5) & (fa != 0)
        if not going.all():
            root[rows[~going]] = best[~going]
            rows, share, a, b, fa, fb = (item[going] for item in (rows, share, a, b, fa, fb))
    raise ConvergenceError("A root search did not converge.")


def invert(f: Callable[[Array], Array], target: Values, low: Values, high: Values) -> Values:
    """x between `low` and `high` with f(x) = target, for an elementwise f; NaN if there is none."""
    target, low, high = np.broadcast_arrays(target, low, high)
    flat = target.ravel()
    root = find_root(lambda x, rows: f(x) - flat[rows], low.ravel(), high.ravel())
    return root.reshape(target.shape)[()]


def newton_from_above(step: Callable[[Values], Values], x: Values) -> Values:
    """Newton's method on a convex, rising function from above its root, where it cannot fail."""
    for _ in range(_MOST_STEPS):
        change, size = step(x)
        x = x - change
        # The error left is the square of the last change. NaN marks a point on the boundary.
        if not np.any(np.abs(change) > 1e-8 * size):
            return x
    raise ConvergenceError("Newton's method did not converge.")


def newton_maximise(
    slopes: RowFunction, start: Array, low: float, high: float, tolerance: float
) -> tuple[Array, Array]:
    """Maximise over [low, high] by Newton's method, kept inside a shrinking bracket.

    ``slopes(x, rows)`` gives (where, value, first derivative, second derivative), and `where` may
    lie just beside x. Returns the maximisers and maxima, NaN for a row that did not converge.
    With one row, x is a number and `rows` is 0.
    """
    if not start.size:
        return start, start
    # For one problem, numpy's overhead would be most of a fit's time.
    ops: Values = _OnFloats if start.size == 1 else np
    x: Values = start.item() if start.size == 1 else start
    found, numbers = np.full((2, start.size), np.nan), np.arange(start.size)
    left, right = low + 0 * x, high + 0 * x
    rows: Values = 0 if start.size == 1 else _ALL
    for _ in range(_MOST_STEPS):
        here, value, slope, curvature = map(ops.asarray, slopes(np.float64(x), rows))
        left, right = ops.where(slope > 0, here, left), ops.where(slope > 0, right, here)
        # At most 1.5 uphill, which is also the step where the function is not concave.
        newton = here + slope / ops.maximum(ops.maximum(-curvature, abs(slope) / 1.5), 1e-300)
        newton = ops.minimum(ops.maximum(newton, low), high)
        inside, lost = (left <= newton) & (newton <= right), slope != slope
        done = (inside & (abs(newton - x) < tolerance)) | (right - left < 1e-9) | lost
        x = ops.where(inside, newton, (left + right) / 2)
        if ops.any(done):
            shift = x - here
            top = value + shift * (slope + shift * curvature / 2)
            # Rows that go on are written again when they end.
            found[:, rows] = ops.where(done ^ lost, [x, top], np.nan)
            if ops.all(done):
                break
            x, left, right = x[~done], left[~done], right[~done]
            rows = numbers = numbers[~done]
    return found[0], found[1]


class _OnFloats:
    """The few of numpy's functions that `newton_maximise` uses, for plain numbers."""

    asarray, maximum, minimum, any, all = float, max, min, bool, bool

    @staticmethod
    def where(condition: bool, one: Values, other: Values) -> Values:
        return one if condition else other


def maximise(f: RowFunction, start: Array, low: float, high: float) -> tuple[Array, Array]:
    """`newton_maximise` with central differences: f takes x of shape (3, rows)."""
    h = 1e-4
    stencil = np.array([[-h], [0], [h]])

    def slopes(x: Values, rows: Rows | int) -> tuple[Values, ...]:
        if isinstance(rows, int):
            here = min(max(x, low + h), high - h)
            before, value, after = f(here + stencil, _ALL).ravel().tolist()
        else:
            here = np.minimum(np.maximum(x, low + h), high - h)
            before, value, after = f(here + stencil, rows)
        return here, value, (after - before) / (2 * h), (after + before - 2 * value) / h**2

    # A last step of 1e-4 leaves an error of its square.
    return newton_maximise(slopes, start, low, high, tolerance=1e-4)


def derivatives(f: Callable[[Array], Array], x: Array, h: float) -> tuple[Array, Array, Array]:
    """Value, gradient and Hessian at x (rows, d), from one call of f on (points, rows, d)."""
    d = x.shape[-1]
    unit = h * np.eye(d)
    i, j = np.triu_indices(d, 1)
    offsets = np.vstack([np.zeros((1, d)), unit, -unit, unit[i] + unit[j], -unit[i] - unit[j]])
    values = f(x + offsets[:, None, :]).T
    value = values[:, :1]
    up, down, both_up, both_down = np.split(values[:, 1:], [d, 2 * d, 2 * d + i.size], axis=1)
    curvature = up + down - 2 * value
    hessian = curvature[:, :, None] * np.eye(d)
    mixed = (both_up + both_down - 2 * value - curvature[:, i] - curvature[:, j]) / 2
    hessian[:, i, j] = hessian[:, j, i] = mixed
    return value[:, 0], (up - down) / (2 * h), hessian / h**2


def _on_rows(f: RowFunction, rows: Rows) -> Callable[[Array], Array]:
    return lambda points: f(points, rows)


def maximise_several(
    f: RowFunction, start: Array, most_steps: int = _MOST_STEPS
) -> tuple[Array, Array]:
    """Maximise over d well-scaled parameters: Newton's method with a line search.

    f takes x of shape (points, rows, d). NaN for a row that did not converge.
    """
    x, height = start.copy(), np.full(len(start), np.nan)
    rows = np.arange(len(x))
    fractions = 0.25 ** np.arange(6)[:, None, None]
    for _ in range(most_steps):
        value, gradient, hessian = derivatives(_on_rows(f, rows), x[rows], 1e-4)
        sound = np.isfinite(hessian).all(axis=(1, 2))
        rows, value, gradient = rows[sound], value[sound], gradient[sound]
        if not rows.size:
            break
        curvatures, axes = np.linalg.eigh(hessian[sound])
        # Newton's step along each axis, turned uphill where the function is not concave.
        along = np.einsum("rij,ri->rj", axes, gradient) / np.maximum(np.abs(curvatures), 1e-5)
        step = np.einsum("rij,rj->ri", axes, along)
        done = np.sum(step * gradient, axis=1) < 1e-10 * np.maximum(1, 1e-2 * np.abs(value))
        step /= np.maximum(1, np.linalg.norm(step, axis=1, keepdims=True))
        trials = x[rows] + fractions * step
        heights = np.nan_to_num(f(trials, rows), nan=-np.inf, neginf=-np.inf)
        best, each = heights.argmax(axis=0), np.arange(rows.size)
        better = heights[best, each] > value
        x[rows[better]] = trials[best, each][better]
        height[rows[done]] = np.maximum(value, heights[best, each])[done]
        rows = rows[better & ~done]
        if not rows.size:
            break
    x[np.isnan(height)] = np.nan
    return x, height


def jacobian(f: Callable[[Array], Array], x: Array, h: float = 1e-5) -> Array:
    """Central differences of shape (d, ...), from one call of f on points of shape (2d, d)."""
    unit = h * np.eye(x.size)
    up, down = np.split(f(x + np.vstack([unit, -unit])), 2)
    return (up - down) / (2 * h)
