"""What a family gets by numerical means when it has no formula of its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import LOG_SQRT_2PI
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values

_SCORE_STEP = 1 / 16
_SCORES = np.arange(-480, 481) * _SCORE_STEP
_MOST_STARTS = 1024
_SIZES = np.geomspace(1e-4, 1e4, 300)


def moved(value: Values, move: Values, low: float, high: float) -> Values:
    """A bounded parameter after a move in its logarithm or logit, which stays within the bounds."""
    if high == np.inf:
        return low + (value - low) * np.exp(move)
    if low == -np.inf:
        return high - (high - value) * np.exp(-move)
    return low + (high - low) * special.expit(special.logit((value - low) / (high - low)) + move)


def combinations(choices: Sequence[Array]) -> tuple[Array, ...]:
    """Every combination of one value from each list, or a fixed selection if there are too many."""
    if np.prod([float(len(values)) for values in choices]) <= _MOST_STARTS:
        return tuple(grid.ravel() for grid in np.meshgrid(*choices))
    rng = np.random.default_rng(0)
    return tuple(rng.choice(values, _MOST_STARTS) for values in choices)


def plausible_values(low: float, high: float, x: Array | None = None) -> Array:
    """What a parameter in (low, high) may be: a shape, or with data a location, scale or rate."""
    if np.isfinite(low) and np.isfinite(high):
        return low + (high - low) * np.array([0.1, 0.35, 0.65, 0.9])
    sizes = np.array([0.1, 0.5, 1.5, 4, 15, 60])
    values = np.concatenate([low + sizes, high - sizes])
    if not np.isfinite(values).any():
        values = np.concatenate([sizes[:4], -sizes[:4]])
    if x is not None:
        centre, sd = np.median(x), x.std()
        size = np.abs(centre)
        in_units = [centre, sd, x.min() - sd, x.max() + sd, 1 / size, 1 / sd, sd**2, size**2]
        values = np.concatenate([values, in_units, [np.log(size), size / sd, sd / size]])
    return np.unique(values[(low < values) & (values < high)])


def rough_quantiles(logpdf: Callable[[Array], Values]) -> Callable[[float], Array]:
    """The quantile function of each row of a density of about unit size, by a coarse sum.

    It needs no cdf, which scipy finds slowly for some distributions, and not at all for odd shapes.
    """
    x = np.concatenate([-_SIZES[::-1], _SIZES])
    masses = np.nan_to_num(np.exp(np.atleast_2d(logpdf(x))), posinf=0) * np.abs(x)
    shares = np.cumsum(masses, axis=-1) / masses.sum(axis=-1, keepdims=True)
    return lambda p: x[np.argmax(shares >= p, axis=-1)]


def integral(terms: Array, divergent: float, ends: Sequence[int] = (0, -1)) -> Array:
    """The sum along the first axis, or `divergent` where the terms at the ends still count."""
    converges = np.abs(terms[list(ends)]).max(axis=0) <= 1e-9 * np.abs(terms).sum(axis=0)
    return np.where(converges & np.isfinite(terms).all(axis=0), terms.sum(axis=0), divergent)


def moments(ppf_tails: Callable[[Tails], Array], ndim: int) -> tuple[Values, Values]:
    """The mean and sd by the trapezoid rule in the normal score. A divergent one is not finite."""
    z = _SCORES.reshape(-1, *[1] * ndim)
    x, weights = ppf_tails(tails.from_z(z)), _SCORE_STEP * np.exp(-0.5 * z**2 - LOG_SQRT_2PI)
    mean = integral(weights * x, np.nan)
    return mean[()], np.sqrt(integral((np.sqrt(weights) * (x - mean)) ** 2, np.inf))[()]


def solve(misfit: Callable[[Array], Array], count: int) -> Array | None:
    """The `count` moves that bring `misfit` to 0, or None."""
    from scipy import optimize  # slow to load, and seldom needed

    def bounded(moves: Array) -> Array:
        return np.nan_to_num(np.arcsinh(misfit(moves)), nan=1e3, posinf=1e3, neginf=-1e3)

    found = optimize.least_squares(bounded, np.zeros(count), xtol=1e-14, gtol=1e-14, max_nfev=60)
    return found.x if np.abs(found.fun).max() < 1e-7 else None
