"""Adaptive importance sampling: weights, and a Student proposal that learns from them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from pycopgeo._support.typing import Array

# Tails this heavy cover the rare wide models that decide a small predictive Pf.
_DF = 5
# The most values, rows times tests, that are held at once.
_CHUNK_VALUES = 100_000


def in_chunks(compute: Callable[[slice], Array], rows: int, tests: int) -> Array:
    """``compute`` of a few rows at a time, so that memory does not grow with the tests."""
    size = max(_CHUNK_VALUES // max(tests, 1), 1)
    return np.concatenate([compute(slice(k, k + size)) for k in range(0, rows, size)])


def finite_or_impossible(log_weights: Array) -> Array:
    """NaN and overflow come from proposals far outside a family's range."""
    return np.where(np.isfinite(log_weights), log_weights, -np.inf)


def normalised(log_weights: Array) -> Array:
    """Weights that sum to 1, or all 0 if every one is impossible."""
    greatest = log_weights.max()
    if greatest == -np.inf:
        return np.zeros(log_weights.size)
    weights = np.exp(log_weights - greatest)
    return weights / weights.sum()


def effective_size(weights: Array) -> float:
    """Kish's, of normalised weights."""
    return float(1 / (weights @ weights)) if weights.any() else 0.0


def tempered(log_weights: Array, size: float) -> Array:
    """The weights, flattened by a power until their effective size is `size`.

    A proposal far from its target then moves towards it in steps, and does not collapse on to its
    one best point.
    """
    size = min(size, np.isfinite(log_weights).sum() / 2)
    power, weights = 1.0, normalised(log_weights)
    while effective_size(weights) < size:
        power *= 0.7
        weights = normalised(power * log_weights)
    return weights


def resample(weights: Array, order: Array, count: int, rng: np.random.Generator) -> Array:
    """Systematic resampling along `order`, so each stretch of it gets its share. Shuffled."""
    edges = np.cumsum(weights[order])
    points = (np.arange(count) + rng.random()) * (edges[-1] / count)
    return rng.permutation(order[np.searchsorted(edges, points, side="right")])


@dataclass(frozen=True)
class Student:
    """A multivariate t distribution. `factor` is the Cholesky factor of its scale matrix."""

    centre: Array
    factor: Array

    @property
    def log_volume(self) -> float:
        return float(np.log(np.diag(self.factor)).sum())

    def at(self, standard: Array) -> Array:
        return self.centre + standard @ self.factor.T

    def log_density(self, points: Array) -> Array:
        dim, standard = self.centre.size, (points - self.centre) @ np.linalg.inv(self.factor).T
        constant = np.log(special.poch(_DF / 2, dim / 2)) - dim / 2 * np.log(_DF * np.pi)
        shape = -(_DF + dim) / 2 * np.log1p(np.vecdot(standard, standard) / _DF)
        return constant + shape - self.log_volume

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        normal = rng.standard_normal((count, self.centre.size))
        return self.at(normal / np.sqrt(rng.chisquare(_DF, (count, 1)) / _DF))

    def lattice(self, count: int) -> Array:
        """As `draw` in two dimensions, but spread evenly: a sunflower's spiral."""
        steps = np.arange(count)
        radius = np.sqrt(_DF * (((steps + 0.5) / count) ** (-2 / _DF) - 1))
        angle = np.pi * (3 - np.sqrt(5)) * steps
        return self.at(np.column_stack([np.cos(angle), np.sin(angle)]) * radius[:, None])

    def adapted(self, points: Array, weights: Array, kept: float) -> Student:
        """With the weighted points' moments, and the share `kept` of its own scale matrix."""
        centre = weights @ points
        deviations = points - centre
        scale = (1 - kept) * (weights * deviations.T) @ deviations
        return Student(centre, np.linalg.cholesky(scale + kept * self.factor @ self.factor.T))
