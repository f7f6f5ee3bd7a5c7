"""Many small minimisations at once. Each runs as it would alone, whatever is beside it.

An objective takes points (n, 3) and the number of the problem that each belongs to.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pycopgeo._support.typing import Array

Objective = Callable[[Array, Array], Array]

_STEP = 2e-4
_MARGIN = 1e-8  # keeps a point on its own side of a wall, across which the objective may jump
_AXES = np.eye(3)
_PAIRS = ((0, 1), (0, 2), (1, 2))
_STENCIL = _STEP * np.array([0 * _AXES[0], *_AXES, *-_AXES, *(_AXES[[*p]].sum(0) for p in _PAIRS)])


def best_of(objective: Objective, trials: Array, problems: Array) -> tuple[Array, Array]:
    """The best point and value of each problem's `trials`, of shape (problem, trial, 3)."""
    values = _each(objective, trials, problems)
    rows, best = np.arange(len(trials)), values.argmin(axis=1)
    return trials[rows, best], values[rows, best]


def inside(points: Array, size: Array) -> Array:
    """`points`, moved clear of the walls of their unit cells."""
    cell = np.clip(np.floor(points), 0, size - 1)
    return np.clip(points, cell + _MARGIN, cell + 1 - _MARGIN)


def newton(
    objective: Objective,
    points: Array,
    values: Array,
    problems: Array,
    iterations: int,
    tolerance: float = 1e-9,
) -> tuple[Array, Array, Array]:
    """Descend within each point's unit cell. Returns points, values and which have converged."""
    points, values = points.copy(), values.copy()
    converged, live = np.zeros(len(points), dtype=bool), np.arange(len(points))
    for _ in range(iterations):
        if not len(live):
            break
        x, value, ids = points[live], values[live], problems[live]
        cell = np.floor(x)
        low, high = cell + _MARGIN, cell + 1 - _MARGIN
        step, promise = _newton_step(objective, x, cell, ids)
        scale = np.abs(value) + 1e-100

        new = np.clip(x + step, low, high)
        new_value = objective(new, ids)
        poor = np.flatnonzero((value - new_value < 0.1 * promise) & (promise > 1e-10 * scale))
        if len(poor):
            room = np.where(step > 0, high - x, x - low)[poor]
            room = np.where(room > 1e-7, room, np.inf) / np.maximum(np.abs(step[poor]), 1e-100)
            to_wall = np.minimum(room.min(axis=1), 0.5)
            lengths = np.column_stack(
                [np.ones(len(poor)), np.outer(to_wall, [1, 0.3, 0.05, 0.004])]
            )
            trials = x[poor, None] + lengths[..., None] * step[poor, None]
            trials = np.clip(trials, low[poor, None], high[poor, None])
            new[poor], new_value[poor] = best_of(objective, trials, ids[poor])

        better = new_value < value
        points[live[better]], values[live[better]] = new[better], new_value[better]
        stuck = value - new_value <= 1e-11 * scale
        converged[live] = promise <= np.where(stuck, max(tolerance, 1e-7), tolerance) * scale
        live = live[~(stuck | converged[live])]
    return points, values, converged


def _newton_step(objective: Objective, x: Array, cell: Array, ids: Array) -> tuple[Array, Array]:
    """The step, and the fall that it promises: infinite where the objective cannot be modelled."""
    centre = np.clip(x, cell + 1.5 * _STEP, cell + 1 - 1.5 * _STEP)
    f = _each(objective, centre[:, None] + _STENCIL, ids)
    finite = np.isfinite(f.max(axis=1))
    f = np.where(finite[:, None], f, 0)
    f = f - f[:, :1]
    hessian = _AXES * (f[:, 1:4] + f[:, 4:7])[:, None] / _STEP**2
    for k, (i, j) in enumerate(_PAIRS):
        hessian[:, i, j] = hessian[:, j, i] = (f[:, 7 + k] - f[:, 1 + i] - f[:, 1 + j]) / _STEP**2
    gradient = (f[:, 1:4] - f[:, 4:7]) / (2 * _STEP) + _apply(hessian, x - centre)

    at_low, at_high = x - cell < 1e-7, x - cell > 1 - 1e-7
    free = ~((at_low & (gradient > 0)) | (at_high & (gradient < 0)))
    gradient = gradient * free
    curvature, axes = np.linalg.eigh(hessian * free[:, None] * free[..., None])
    pull = _apply(axes.transpose(0, 2, 1), gradient)
    # Downhill even where the curvature is negative, and never more than a part of the cell.
    move = -pull / np.maximum(curvature, np.abs(pull) / 0.15 + 1e-100)
    step = _apply(axes, move) * free
    return step, np.where(finite, -(pull * move).sum(axis=1) / 2, np.inf)


def simplex(objective: Objective, points: Array, problems: Array, size: float, steps: int) -> Array:
    """Nelder and Mead's search, for minima on a crease. It can stall, so restart it to be sure."""
    corners = points[:, None] + size * np.array([[0, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, -1]])
    values = _each(objective, corners, problems)
    live = np.arange(len(points))
    for _ in range(steps):
        order = values[live].argsort(axis=1, kind="stable")
        x, f = corners[live[:, None], order], values[live[:, None], order]
        corners[live], values[live] = x, f
        busy = f[:, 3] > f[:, 0] + 1e-9 * np.abs(f[:, 0])
        busy &= np.abs(x - x[:, :1]).max(axis=(1, 2)) > 1e-9
        live, x, f = live[busy], x[busy], f[busy]
        if not len(live):
            break
        centre = x[:, :3].mean(axis=1)
        away = centre - x[:, 3]
        mirrored = objective(centre + away, problems[live])
        length = np.where(mirrored < f[:, 0], 2, np.where(mirrored < f[:, 3], 0.5, -0.5))
        other = objective(centre + length[:, None] * away, problems[live])
        x[:, 3] = centre + np.where(other < mirrored, length, 1)[:, None] * away
        new = np.minimum(other, mirrored)
        shrink = np.flatnonzero(new >= f[:, 3])
        f[:, 3] = new
        if len(shrink):
            x[shrink] = (corners[live[shrink]] + x[shrink, :1]) / 2
            f[shrink] = _each(objective, x[shrink], problems[live[shrink]])
        corners[live], values[live] = x, f
    return corners[np.arange(len(points)), values.argmin(axis=1)]


def _each(objective: Objective, trials: Array, problems: Array) -> Array:
    count = trials.shape[1]
    return objective(trials.reshape(-1, 3), np.repeat(problems, count)).reshape(-1, count)


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices * vectors[:, None]).sum(axis=2)
