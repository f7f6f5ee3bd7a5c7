"""Far tails from the density, for margins whose own formulas lose them.

``1 - cdf(x)`` is 0 from 1e-16 on, and many of scipy's `sf` and `isf` are no better. A log-density
keeps its digits. So each tail's formulas are compared with the integral of the density, and the
integral takes over from the depth at which they part. `side` is -1 for the lower tail and 1 for
the upper.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array, Values

# Down to this log-probability any formula will do.
_SHALLOW = float(np.log(1e-4))
_PROBES = -np.log(10) * np.array([5, 6, 7, 9, 11, 13, 15, 18, 24, 32, 50, 75, 100, 150, 200, 300])
# A formula that has lost its digits can be right at one point by luck, so a probe has neighbours.
_NUDGES = np.array([0, 1e-5, -1.7e-5, 2.3e-5])
_TOLERANCE = 1e-8
_BLOCK = 2048
# Many quantiles of one margin come from a table, in even steps of log(-log probability).
_TABLE = np.linspace(np.log(-_SHALLOW), np.log(750), 513)

# The exp-sinh rule for an integral over (0, inf): the trapezoid rule after a change of variable.
# It stops at 100 decay lengths, since many densities overflow or raise errors much farther out.
_STEP = 1 / 16
_GRID = np.arange(-58, 30) * _STEP
_NODES = np.exp(np.pi / 2 * np.sinh(_GRID))
_WEIGHTS = _STEP * np.pi / 2 * np.cosh(_GRID) * _NODES


def with_exact_ends(
    u: Tails,
    x: Array,
    ends: tuple[Values, Values],
    tail: Callable[[int, Array], Array],
) -> Tails:
    """For a family with a formula ``tail(side, share of its range that lies beyond x)``.

    Floats are coarse beside an end other than 0, which spoils the integral there.
    """
    for side, end in zip((1, -1), ends[::-1], strict=True):
        if np.any(deep := (u.logq < _SHALLOW) & (end != 0)):
            q = tail(side, side * (end - x) / (ends[1] - ends[0]))
            deep = deep & (q > 1e-300)
            logp, logq = np.where(deep, np.log1p(-q), u.logp), np.where(deep, np.log(q), u.logq)
            u = Tails(logp=logp, logq=logq)
        u = u.flipped()
    return u


@dataclass(frozen=True)
class Tail:
    """One tail of a margin, by the margin's own formulas.

    `select(shape, index)` is the same tail with its parameters broadcast to `shape`, flattened,
    taken at `index` and stood in a column; it is None where each parameter is one number.
    """

    side: int
    end: Values
    log_density: Callable[[Array], Array]
    plain_log_probability: Callable[[Array], Array]
    plain_quantile: Callable[[Values], Array]
    select: Callable[[tuple[int, ...], Array], Tail] | None

    def log_probability(self, x: Array) -> Array:
        """The logarithm of the probability beyond x."""
        found = np.array(self.plain_log_probability(x), dtype=float)
        x = np.broadcast_to(x, found.shape)
        inside = self.side * (self.end - x) > 0
        deep = inside & ~(found >= _SHALLOW)
        if self.select is None:
            # By position, since far enough out a numerical cdf can give anything.
            deep = inside & (self.side * (x - self._shallow_edge) > 0)
            if deep.any():
                deep &= ~(self.side * (x - self._probability_reach) <= 0)
        for index, tail in self._blocks(deep):
            found.flat[index] = tail._integrate(x.flat[index][:, None]).ravel()
        return found

    def quantile(self, log_probability: Array) -> Array:
        """The value with this log-probability beyond it."""
        at_end = log_probability == -np.inf
        deep = ~at_end & (log_probability < _SHALLOW)
        if self.select is None and deep.any():
            deep &= log_probability < self._quantile_reach
        plain = self.plain_quantile(np.where(deep | at_end, 0.5, np.exp(log_probability)))
        x = np.where(at_end, self.end, plain)
        targets = np.broadcast_to(log_probability, x.shape)
        deep = np.broadcast_to(deep, x.shape) & ~np.isnan(x)
        if self.select is None and deep.sum() > 2 * _TABLE.size:
            x[deep] = self._interpolate(targets[deep])
            deep = deep & np.isnan(x)
        for index, tail in self._blocks(deep):
            x.flat[index] = tail._solve(targets.flat[index][:, None]).ravel()
        return x

    def _blocks(self, chosen: Array) -> Iterator[tuple[Array, Tail]]:
        indices = np.flatnonzero(chosen)
        for start in range(0, indices.size, _BLOCK):
            index = indices[start : start + _BLOCK]
            yield index, self if self.select is None else self.select(chosen.shape, index)

    @cached_property
    def _probes(self) -> tuple[Array, Array, Array]:
        """At each probe: x, its log-probability, and the probability's decay per unit of x."""
        x = self._solve(_PROBES[:, None])
        exact = self._integrate(x)
        hazard = np.where(x == self.end, np.inf, np.exp(self.log_density(x) - exact))
        return x.ravel(), exact.ravel(), hazard.ravel()

    @cached_property
    def _probability_reach(self) -> float:
        """The farthest x up to which the plain probability matches the integral."""
        x, exact, hazard = self._probes
        allowed = _TOLERANCE + 4 * np.spacing(np.abs(x)) * hazard
        nudges = _NUDGES[:, None]
        plain = self.plain_log_probability(x - self.side * nudges / hazard)
        agrees = np.all(np.abs(plain - exact - nudges) <= allowed, axis=0)
        return np.append(self._shallow_edge, x)[np.cumprod(agrees).sum()]

    @cached_property
    def _quantile_reach(self) -> float:
        """The least log-probability down to which the plain quantile matches the integral's."""
        x, _, hazard = self._probes
        slack = _TOLERANCE / hazard + 4 * np.spacing(np.abs(x))
        reach = _SHALLOW
        nearby = x[:, None] - self.side * _NUDGES / hazard[:, None]
        for probe, values, allowed in zip(_PROBES, nearby, slack, strict=True):
            # One at a time, since a formula may warn or raise an error beyond its reach.
            try:
                with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                    plain = self.plain_quantile(np.exp(probe + _NUDGES))
            except (ArithmeticError, RuntimeError, ValueError):
                break
            if not np.all(np.abs(plain - values) <= allowed):
                break
            reach = probe
        return reach

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """At each step of `_TABLE`, the t of `_path` and its rise per step; inf at the end."""
        target, start = -np.exp(_TABLE), self._start
        x = self._solve(target[:, None]).ravel()
        if np.isfinite(self.end):
            t = np.log(np.abs(self.end - start)) - np.log(np.abs(self.end - x))
        else:
            t = np.log((x - self.median) / (start - self.median))
        slope = -target * np.exp(target - self._log_integrand(start, t))
        return t, slope * (_TABLE[1] - _TABLE[0])

    def _interpolate(self, target: Array) -> Array:
        """Quantiles by Hermite's cubics; NaN where the table does not serve."""
        t, slope = self._table
        position = (np.log(-target) - _TABLE[0]) / (_TABLE[1] - _TABLE[0])
        piece = np.clip(position.astype(int), 0, _TABLE.size - 2)
        s, rise = position - piece, t[piece + 1] - t[piece]
        bulge = s * (1 - s) * ((1 - s) * (slope[piece] - rise) - s * (slope[piece + 1] - rise))
        # A piece that is far from straight holds a kink, or the last floats before the end.
        smooth = (s <= 1) & (np.abs(slope[piece] - rise) < 0.05 * rise) & np.isfinite(bulge)
        x = np.where(smooth, self._path(self._start, t[piece] + s * rise + bulge)[0], np.nan)
        return np.where(np.isinf(t[piece]), self.end, x)

    @cached_property
    def _start(self) -> Values:
        return self.plain_quantile(1e-2)

    @cached_property
    def _shallow_edge(self) -> float:
        return float(self.plain_quantile(np.exp(_SHALLOW)))

    @cached_property
    def median(self) -> Values:
        return self.plain_quantile(0.5)

    def _path(self, x: Array, t: Values) -> tuple[Array, Array]:
        """Points from x (t = 0) to the end (t = inf), and the logarithm of |d point / dt|."""
        bounded = np.isfinite(self.end)
        gap, distance = self.end - x, x - self.median
        points = np.where(bounded, self.end - gap * np.exp(-t), x + distance * np.expm1(t))
        return points, np.where(bounded, np.log(np.abs(gap)) - t, np.log(np.abs(distance)) + t)

    def _log_integrand(self, x: Array, t: Values) -> Array:
        points, log_speed = self._path(x, t)
        inside = self.side * (self.end - points) > 0
        values = self.log_density(np.where(inside, points, x)) + log_speed
        return np.where(inside & (values < np.inf), values, -np.inf)

    def _integrate(self, x: Array) -> Array:
        """The log-probability beyond each x of a column, from the density."""
        first = self._log_integrand(x, 0.0)
        decay = (first - self._log_integrand(x, 1e-3)) / 1e-3
        length = 1 / np.where(np.isfinite(decay), np.maximum(decay, 0.05), 1)
        terms = _WEIGHTS * np.exp(self._log_integrand(x, length * _NODES) - first)
        total = terms.sum(axis=-1, keepdims=True)
        integral = np.where(first > -np.inf, first + np.log(length * total), -np.inf)
        # The rule fails on a kink, misses a distant second mode, and is coarse where floats are,
        # beside an end other than 0. The plain formula is then the better one while it has digits.
        plain = self.plain_log_probability(x)
        kinked = np.abs(2 * terms[:, ::2].sum(axis=-1, keepdims=True) / total - 1) > 1e-4
        missed = (integral + 0.01 < plain) & (plain < np.log(0.02))
        coarse = np.abs(self.end - x) < 1e-7 * np.abs(self.end)
        better = ((missed | coarse) & (plain > np.log(1e-8))) | (kinked & (plain > np.log(1e-12)))
        return np.where(better | np.isnan(integral), plain, integral)

    def _solve(self, target: Array) -> Array:
        """Newton's method on log(-log probability) along `_path`, kept inside a bracket."""
        start = self._start + np.zeros_like(target)
        longest = self._longest_path(start)
        t, low, high = np.zeros_like(target), np.zeros_like(target), np.full_like(target, np.inf)
        x, at_end = start, start == self.end
        done = at_end.copy()
        for _ in range(200):
            found = self._integrate(x)
            short = found > target
            at_end |= ~done & short & (t >= longest)
            low, high = np.where(short, t, low), np.where(short, high, t)
            slope = np.exp(self._log_integrand(start, t) - found) / -found
            newton = t + np.log(target / found) / slope
            # Outward by stages, so that the density is never asked far beyond the answer.
            limit = np.minimum(np.minimum(high, 1.5 * low + 1), longest)
            usable = (low <= newton) & (newton <= limit)
            fallback = np.where(limit < high, limit, (low + high) / 2)
            t = np.where(done, t, np.where(usable, newton, fallback))
            previous, x = x, self._path(start, t)[0]
            # The error left after a step of Newton's is the square of the one before it.
            done |= at_end | (usable & (np.abs(found - target) < 1e-6))
            done |= (np.abs(x - previous) <= np.spacing(np.abs(x))) & (t < longest)
            done |= high - low < 1e-13
            if done.all():
                return np.where(at_end, self.end, x)
        raise ConvergenceError("The search for a margin's far quantile did not converge.")

    def _longest_path(self, start: Array) -> Array:
        """The t at which `_path` meets the end, or runs out of floats."""
        least_gap = np.maximum(np.spacing(np.abs(self.end)), 1e-300)
        to_end = np.log(np.abs(self.end - start)) - np.log(least_gap)
        to_overflow = 690 - np.maximum(np.log(np.abs(start - self.median)), 0)
        return np.where(np.isfinite(self.end), np.maximum(to_end, 0), to_overflow)
