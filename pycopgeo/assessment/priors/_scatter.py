"""How much a site's tests scatter, and how that differs from site to site."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import strength_of

# Fieller, Hartley and Pearson (1957): the variance of arctanh(tau), times about n.
FISHER_VARIANCE = 0.437
REFERENCE_COHESION = 10.0  # kPa
# The sd of c falls with its mean, but not to 0: it levels off at a mean of about this, in kPa.
_SMALL_COHESION = 2.0
_REPORTED_STEPS = (1.0, 0.5, 0.1, 0.01, 0.001)
_RELATIVE_STEP = 0.03  # of equal values that lie on no such grid


@dataclass(frozen=True)
class Scatter:
    """A new site's (ln sd of c, ln sd of phi, arctanh of Kendall's tau) is normal.

    `centre` holds at a mean c of `REFERENCE_COHESION`. The sd of c grows as the mean to the power
    `exponent`. Units are kPa and degrees.
    """

    centre: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    exponent: float


def log_size(mean_c: Values) -> Values:
    """About ln(mean c / `REFERENCE_COHESION`), but finite at 0 and below."""
    size = np.hypot(np.maximum(mean_c, 0), _SMALL_COHESION)
    return np.log(size / np.hypot(REFERENCE_COHESION, _SMALL_COHESION))


def rounding_step(x: Array, at_most: float = np.inf) -> float:
    """The step to which the values seem to have been rounded; 0 if there is no sign of one."""
    for step in _REPORTED_STEPS:
        if step <= at_most and np.allclose(x / step, np.round(x / step), rtol=0, atol=1e-6):
            return step
    return 0.0 if np.ptp(x) else _RELATIVE_STEP * float(np.abs(x[0]))


def strength_columns(names: Sequence[str]) -> dict[str, str]:
    """Which of the columns is "c", and which is "phi", as an angle or a tangent."""
    found: dict[str, str] = {}
    for name in sorted(names, key=lambda name: strength_of(name) != name):  # plain names first
        if (strength := strength_of(name)) and strength != "su":
            found.setdefault(strength.removeprefix("tan_"), name)
    return found
