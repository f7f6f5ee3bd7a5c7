"""The 5% quantile of c + σ tan φ over the posterior's models, and a straight line under it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import tangent
from pycopgeo.assessment.characteristic._target import RISK
from pycopgeo.assessment.soil import Evidence, Predictive

# The trapezium rule in the normal score copes with a c that is cut at 0, as Gauss's does not.
_SCORES = np.linspace(-4.2, 4.2, 15)
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)
_NEW_TESTS_OF_A_MODEL, _LEAST_NEW_TESTS = 8, 8000


@dataclass(frozen=True)
class Strengths:
    """c and tan φ of each model: their means, and some new tests. Each is (2, models, points)."""

    means: Array
    tests: Array

    @classmethod
    @quiet
    def of(cls, posterior: Predictive, rng: np.random.Generator) -> Strengths:
        evidence, models = posterior.evidence, posterior.models
        nodes = tails.from_z(np.tile(_SCORES, (len(models), 1)))
        at_nodes = np.array([margin.ppf(nodes) for margin in models.margins])
        each = max(_NEW_TESTS_OF_A_MODEL, _LEAST_NEW_TESTS // len(models))
        scores = _spread_scores(models.dim, len(models), each, rng)
        return cls(
            (_c_and_tan_phi(evidence, at_nodes) @ _WEIGHTS)[..., None],
            _c_and_tan_phi(evidence, models.at_scores(scores)),
        )

    def _values(self, reduction: float, stress: float) -> Array:
        """By model: new tests, drawn in towards its mean until Γ² of their variance is left."""
        if reduction == 0:
            c, tan_phi = self.means
        elif reduction == 1:
            c, tan_phi = self.tests
        else:
            c, tan_phi = self.means + np.sqrt(reduction) * (self.tests - self.means)
        return c + stress * tan_phi

    def quantiles(self, reduction: float, stresses: Array) -> Array:
        found = np.array([np.quantile(self._values(reduction, s), RISK) for s in stresses])
        if not np.isfinite(found).all():
            raise ConvergenceError("Some of the posterior's models give no finite strength.")
        return found

    def errors(self, reduction: float, stresses: Array) -> Array:
        """The standard errors of `quantiles`, from the scatter of the share below each by model."""
        errors = []
        for stress in stresses:
            values = self._values(reduction, stress)
            low, quantile, high = np.quantile(values, [RISK / 2, RISK, 3 * RISK / 2])
            shares = np.mean(values <= quantile, axis=1)
            independent = len(values) / 2  # the posterior draws until its models are worth that
            errors.append(np.sqrt(shares.var() / independent) * (high - low) / RISK)
        return np.array(errors)

    def medians(self, stresses: Array) -> Array:
        """Of the site's mean strength."""
        return np.array([np.median(self._values(0, stress)) for stress in stresses])


def _c_and_tan_phi(evidence: Evidence, x: Array) -> Array:
    """From the values of the columns that vary."""
    columns = {name: np.full(x.shape[1:], value) for name, value in evidence.fixed.items()}
    for name, values in zip(evidence.names, x, strict=True):
        columns[name] = np.maximum(values, 0) if name in evidence.cut else values
    if "c" not in columns:
        return np.array([columns["su"], np.zeros(x.shape[1:])])
    tan_phi = columns["tan_phi"] if "tan_phi" in columns else tangent(columns["phi"])
    return np.array([columns["c"], tan_phi])


def _spread_scores(dim: int, models: int, points: int, rng: np.random.Generator) -> Array:
    """Normal scores that lie more evenly than random ones: a shifted Kronecker sequence."""
    root = 2.0
    for _ in range(40):  # of x^(dim + 1) = x + 1, which generalises the golden ratio
        root = (1 + root) ** (1 / (dim + 1))
    steps = root ** -np.arange(1.0, dim + 1)
    uniform = (rng.random((dim, 1)) + steps[:, None] * np.arange(models * points)) % 1
    return special.ndtri(np.clip(uniform, 1e-12, 1 - 1e-12)).reshape(dim, models, points)


def line_under(stresses: Array, strengths: Array) -> tuple[float, float]:
    """The (c, tan φ), neither negative, that is highest on average and nowhere above the points.

    That is the lowest chord across the middle of the range, unless its c or slope is negative.
    """
    middle = (stresses[0] + stresses[-1]) / 2 * (1 - 1e-9)  # so that no point lies on it
    below = stresses < middle
    left = stresses[below, None], strengths[below, None]
    right = stresses[~below], strengths[~below]
    slopes = (right[1] - left[1]) / (right[0] - left[0])
    intercepts = left[1] - slopes * left[0]
    lowest = np.argmin(intercepts + slopes * middle)
    c, tan_phi = float(intercepts.flat[lowest]), float(slopes.flat[lowest])
    if c < 0:
        loaded = stresses > 0
        return 0.0, max(float(np.min(strengths[loaded] / stresses[loaded])), 0.0)
    if tan_phi < 0:
        return max(float(strengths.min()), 0.0), 0.0
    return c, tan_phi
