"""The statistics of the screen: tests that stand apart, two groups, and a trend.

One soil need not be normal. So each column may first be straightened by one of a few shifted
logarithms, and whatever some such choice explains is no finding. The thresholds come from
benchmarks/screening.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from pycopgeo._support.typing import Array
from pycopgeo.inference.data._ranks import doubled_ranks, pearson_r, rank_range

# How far beyond the extreme test a logarithm has its origin, in sds, for skew to either side.
_SHIFTS_BELOW, _SHIFTS_ABOVE = (0.1, 0.4, 1.2, 3.0), (3.0, 1.0)
# A straightening is plausible within so much of the best one's log-likelihood.
_PLAUSIBLE = 2.0

# Bonferroni's bound. With the lenience of `outliers`, under 2% of sound tables reach it.
_OUTLIER_LEVEL = 0.1
# Distances are judged against Student's tails, since a tail-dependent copula has such.
_TAIL_DF = 12
_MOST_OUTLIERS = 3

_LEAST_FOR_GROUPS, _LEAST_IN_GROUP, _LEAST_SHARE = 8, 3, 0.1
_DIRECTIONS = 18
# So many tests show any groups that matter.
_MOST_FOR_GROUPS = 200
# The gain that about 2% of the samples of one soil exceed, by the numbers of tests and columns.
_SIZES = (8, 15, 30, 60, 200)
_LEAST_GAINS = {1: (4.8, 5.0, 5.0, 4.0, 4.0), 2: (10.5, 8.3, 7.4, 7.4, 14.0)}

_LEAST_FOR_TREND, _TREND_LEVEL, _WEAKEST_TREND = 6, 0.015, 0.3


def _normal_scores(x: Array) -> Array:
    return special.ndtri(doubled_ranks(x) / (2 * x.size + 2))


def untied(columns: Sequence[Array], at_floor: Sequence[Array]) -> Array:
    """Values such as the tests may have had before rounding and cutting: of shape (columns, n).

    Equal values would look like groups. They are spread out by the same random numbers each time,
    in an order that keeps the columns' correlation, and that does not depend on the rows' order.
    """
    noise = np.empty((len(columns), columns[0].size))
    noise[:, np.lexsort(columns)] = np.random.default_rng(0).standard_normal(noise.shape)
    if len(columns) == 2:
        scores = np.array([_normal_scores(x) for x in columns])
        r = pearson_r(*scores)
        noise = r * scores[::-1] + np.sqrt(max(1 - r * r, 1e-4)) * noise
    return np.array(list(map(_spread, columns, at_floor, noise)))


def _spread(x: Array, at_floor: Array, order: Array) -> Array:
    values, which = np.unique(x, return_inverse=True)
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    rank = np.argsort(np.lexsort((order, x))) + 1
    least, greatest = rank_range(x)
    within = (rank - least + 0.5) / (greatest - least + 1) - 0.5
    spread = x + within * np.minimum(gaps[:-1], gaps[1:])[which]
    if at_floor.any() and np.sum(~at_floor) > 1:
        # The others' line on normal probability paper is drawn on below the floor.
        z = special.ndtri(rank / (x.size + 1))
        slope = spread[~at_floor].std() / z[~at_floor].std()
        below = z[at_floor] - z[at_floor].max()
        spread[at_floor] = x[at_floor] + slope * below
    return spread


@dataclass(frozen=True)
class _Straightened:
    """Every way of straightening the columns. The first leaves them as they are."""

    # Both of shape (columns, straightenings, n).
    values: Array
    log_slopes: Array

    @classmethod
    def of(cls, x: Array) -> _Straightened:
        z = ((x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True))[:, None]
        above_least = z - z.min(axis=-1, keepdims=True) + np.array(_SHIFTS_BELOW)[:, None]
        below_greatest = z.max(axis=-1, keepdims=True) - z + np.array(_SHIFTS_ABOVE)[:, None]
        logs = np.log(np.concatenate([above_least, below_greatest], axis=1))
        return cls(np.concatenate([z, logs], axis=1), np.concatenate([0 * z, -logs], axis=1))

    @property
    def ways(self) -> Array:
        """Each way's row, among the straightenings of all columns: of shape (ways, columns)."""
        columns, each, _ = self.values.shape
        return np.array(list(product(range(each), repeat=columns))) + each * np.arange(columns)

    def normal_fit(self, kept: Array) -> _NormalFit:
        """A normal distribution for each way, fitted to the tests that are `kept`."""
        ways, flat = self.ways, np.concatenate(self.values)
        mean, covariance = flat[:, kept].mean(axis=1), np.cov(flat[:, kept], bias=True)
        covariance = covariance[ways[:, :, None], ways[:, None, :]] + 1e-12 * np.eye(ways.shape[1])
        root = np.linalg.cholesky(covariance)
        slopes = np.concatenate(self.log_slopes)[:, kept].sum(axis=1)[ways].sum(axis=1)
        loglik = slopes - kept.sum() * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        return _NormalFit(flat - mean[:, None], ways, np.linalg.inv(root), loglik)


@dataclass(frozen=True)
class _NormalFit:
    centred: Array
    ways: Array
    whitening: Array
    loglik: Array

    def scores(self, ways: Array, tests: Array | slice = slice(None)) -> Array:
        """Uncorrelated, with variance 1: of shape (ways, columns, tests)."""
        return self.whitening[ways] @ self.centred[:, tests][self.ways[ways]]


def outliers(x: Array) -> list[int]:
    """The tests far from the rest, by Rosner's (1983) steps: the farthest goes, and then the next.

    A test's distance is its least under any straightening that the other tests find plausible.
    """
    (columns, n), straightened = x.shape, _Straightened.of(x)
    kept, suspects, count = np.ones(n, dtype=bool), [], 0
    fit = straightened.normal_fit(kept)
    for step in range(min(_MOST_OUTLIERS, max(n // 6, 1))):
        remoteness = (fit.scores(np.array([0, fit.loglik.argmax()])) ** 2).sum(axis=(0, 1))
        suspects.append(int(np.argmax(np.where(kept, remoteness, -1))))
        kept[suspects[-1]] = False
        fit, m = straightened.normal_fit(kept), n - step - 1
        plausible = np.flatnonzero(fit.loglik > fit.loglik.max() - _PLAUSIBLE)
        distance = (fit.scores(plausible, np.array(suspects[-1:])) ** 2).sum(axis=1).min()
        # Hotelling's T² of a new test is an F ratio.
        ratio = distance * (m - columns) / ((m + 1) * columns)
        df = 1 / (1 / (m - columns) + 1 / _TAIL_DF)
        if n * special.fdtrc(columns, df, ratio) < _OUTLIER_LEVEL:
            count = step + 1
    return sorted(suspects[:count])


def split(x: Array) -> tuple[float, Array]:
    """The best split into two normal groups of one covariance: its gain, and the smaller group.

    The gain is in the classification likelihood (Scott and Symons, 1971), over the best single
    normal. It charges for naming each test's group, so only groups with a gap between them gain.
    """
    (columns, n), straightened = x.shape, _Straightened.of(x)
    kept = np.zeros(n, dtype=bool)
    kept[np.lexsort(x)[np.linspace(0, n - 1, min(n, _MOST_FOR_GROUPS)).astype(int)]] = True
    fit, m = straightened.normal_fit(kept), int(kept.sum())
    angles = np.linspace(0, np.pi, _DIRECTIONS if columns == 2 else 1, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, :columns]
    along = np.sort(directions @ fit.scores(np.arange(len(fit.ways)), kept), axis=-1)
    least = max(_LEAST_IN_GROUP, int(np.ceil(_LEAST_SHARE * m)))
    size = np.arange(least, m - least + 1)
    between = along.cumsum(axis=-1)[..., size - 1] ** 2 / (size * (m - size))
    naming = special.xlogy(size, size / m) + special.xlogy(m - size, 1 - size / m)
    gains = naming - m / 2 * np.log(np.maximum(1 - between, 1e-12))
    gains += (fit.loglik - fit.loglik.max())[:, None, None]
    way, direction, cut = np.unravel_index(gains.argmax(), gains.shape)
    boundary = along[way, direction, size[cut] - 1 : size[cut] + 1].mean()
    lower = directions[direction] @ fit.scores(np.array([way]))[0] < boundary
    return float(gains.max()), lower if 2 * lower.sum() <= n else ~lower


def second_group(x: Array) -> Array | None:
    """Which tests form the smaller of two groups, if there are two."""
    if x.shape[1] < _LEAST_FOR_GROUPS:
        return None
    gain, smaller = split(x)
    columns, n = x.shape
    return smaller if gain > np.interp(n, _SIZES, _LEAST_GAINS[columns]) else None


def trend_pvalue(columns: Sequence[Array], depths: Array) -> float | None:
    """Of a regression of depth on the columns, all as normal scores; None if it finds no trend."""
    n, varying = depths.size, [x for x in columns if depths.size and np.ptp(x)]
    if n < _LEAST_FOR_TREND or not varying or not np.ptp(depths):
        return None
    scores = np.column_stack([_normal_scores(x) for x in (depths, *varying)])
    scores -= scores.mean(axis=0)
    y, design, k = scores[:, 0], scores[:, 1:], len(varying)
    explained = min(float(y @ design @ np.linalg.lstsq(design, y)[0] / (y @ y)), 1.0)
    pvalue = float(special.betainc((n - k - 1) / 2, k / 2, 1 - explained))
    return pvalue if pvalue < _TREND_LEVEL and explained > _WEAKEST_TREND**2 else None
