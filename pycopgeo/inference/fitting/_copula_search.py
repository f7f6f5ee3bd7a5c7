"""Estimating a copula's parameters, for one sample or many: each is a row of the data."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from itertools import combinations
from operator import itemgetter

import numpy as np

from pycopgeo._numerics.solvers import Rows, maximise, maximise_several
from pycopgeo._support.chunks import slabs
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Clayton, Family, SignedClayton
from pycopgeo.inference.data._ranks import kendall_tau, spearman_rho
from pycopgeo.inference.fitting._coordinates import DF_RANGE, Coordinates
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._structures import Structure, Unstructured

INVERSIONS = ("itau", "irho")
RANK_METHODS = ("mpl", *INVERSIONS)
# The logarithm of how far s lies above the edge of the likelihood's support: where it is scanned,
# and where an estimate on that edge stands.
_LOG_GAPS = np.linspace(-13, 3.2, 55)
_LOG_GAP_ON_EDGE = -20.0


def _pairs(family: Family, samples: Observed) -> list[Observed]:
    """Every pair of the variables, as the unreflected family sees it."""
    plain = Observed(family.reflect_points(samples.u))
    return [plain.pair(i, j) for i, j in combinations(range(len(plain.u)), 2)]


def _maximum_above_edge(family: Family, samples: Observed) -> tuple[Array, Array]:
    """`maximum` for a family under which, below some s, a test has no density.

    The likelihood may grow without bound towards that edge. As is usual then (Smith, 1985), the
    estimate is the highest peak inside. With no peak it is the edge, and its height is -inf, so
    that it wins no comparison.
    """
    edge, high = family.least_coordinate(samples.u), family.coordinate_bounds[1]

    def loglik(log_gap: Array, rows: Rows) -> Array:
        s = np.minimum(edge[rows] + np.exp(log_gap), high)
        return samples.take(rows).terms(family.at_coordinate(s[..., None])).sum(axis=-1)

    heights = np.array([loglik(log_gap, slice(None)) for log_gap in _LOG_GAPS])
    after_rise = np.where(heights[1:] > heights[:-1], heights[1:], -np.inf)
    peaked = np.flatnonzero(np.isfinite(after_rise.max(axis=0)))
    start = _LOG_GAPS[1:][after_rise.argmax(axis=0)[peaked]]
    log_gap, height = np.full(edge.size, _LOG_GAP_ON_EDGE), np.full(edge.size, -np.inf)
    log_gap[peaked], height[peaked] = maximise(
        lambda x, rows: loglik(x, peaked[rows]), start, _LOG_GAPS[0], _LOG_GAPS[-1]
    )
    return np.minimum(edge + np.exp(log_gap), high), height


def on_edge(family: Family, sample: Observed, s: Array) -> bool:
    """Whether one sample's estimate lies where a test is about to lose its density."""
    if not family.has_empty_region:
        return False
    gap = s - family.least_coordinate(sample.take(np.newaxis).u)
    return bool(0 < gap.item() < np.exp(_LOG_GAPS[0]) * 1.01)


def maximum(family: Family, samples: Observed) -> tuple[Array, Array]:
    """The s of `Family.at_coordinate` at each row's maximum, and the log-likelihood there."""
    if family.has_empty_region:
        return _maximum_above_edge(family, samples)
    count, tests = len(samples.rough_tau), samples.u[0].z.shape[-1]
    active: dict[int, list[tuple[slice, Observed]]] = {}  # steps on the same rows share their views

    def loglik(s: Array, rows: Rows) -> Array:
        size = s.shape[-1]
        if size not in active:
            numbers, parts = np.arange(count)[rows], slabs(size, tests * len(s))
            active.clear()
            active[size] = [(part, samples.take(numbers[part])) for part in parts]
        heights = np.empty(s.shape)
        for part, slab in active[size]:
            heights[:, part] = slab.terms(family.at_coordinate(s[:, part, None])).sum(axis=-1)
        return heights

    tau = samples.rough_tau
    if family.dim > 2:
        tau = np.mean([pair.rough_tau for pair in _pairs(family, samples)], axis=0)
    return maximise(loglik, family.coordinate_near_tau(tau), *family.coordinate_bounds)


@cache
def _scanned(kind: type[Family], low: float) -> Array:
    """Values of s in even steps of tau, and both ends of the range."""
    inner = kind.template().coordinate_near_tau(np.linspace(-0.96, 0.96, 33))
    grid = np.unique(np.append(inner, kind.coordinate_range))
    return np.append(low, grid[grid > low + 1e-9])


def _highest_maximum(family: Family, sample: Observed) -> Array:
    """A small sample can have two peaks: scan the whole range, and maximise at each."""

    def loglik(s: Array, rows: Rows | None = None) -> Array:
        return np.add.reduce(sample.terms(family.at_coordinate(s[..., None])), -1)

    low, high = family.coordinate_bounds
    grid = _scanned(type(family), low)
    heights = [-np.inf, *np.fmax(loglik(grid), -np.inf).tolist(), -np.inf]
    # On a plateau that runs to an end of the range, the search stops wherever it is flat enough.
    found = [(low, heights[1] + 1e-11), (high, heights[-2] + 1e-11)]
    for k, (before, here, after) in enumerate(zip(heights, heights[1:], heights[2:], strict=False)):
        if before < here >= after:
            start = _top_of_parabola(grid, k, before, here, after)
            s, height = maximise(loglik, np.array([start]), low, high)
            if math.isnan(height[0]):
                return s
            found.append((s[0], height[0]))
    return np.array([max(found, key=itemgetter(1))[0]])


def _top_of_parabola(grid: Array, k: int, before: float, here: float, after: float) -> float:
    """Through the heights at grid[k] and beside it: a start that saves a Newton step."""
    shift = np.float64(after - before) / (4 * here - 2 * (before + after))
    place = k + (0.5 if math.isnan(shift) else max(min(shift, 0.5), -0.5))
    return float(np.interp(place, np.arange(grid.size), grid))


def _inversion(family: Family, samples: Observed, method: str) -> Array:
    """The s that gives each row's tau or Spearman's rho, or the nearer end of the range."""
    x, y = (each.logit for each in samples.u)
    if method == "itau":
        measure, target = Family.pair_tau, kendall_tau(x, y)
    else:
        measure, target = Family.pair_spearman, spearman_rho(x, y)
    # Rank correlations take few values, and each costs a root search.
    distinct, where = np.unique(target, return_inverse=True)
    return family.solve_coordinate(measure, distinct)[where]


def _mean_inversion(family: Family, samples: Observed, method: str) -> Array:
    """As in R, the s of the mean of the pairs' own thetas, which may be negative."""
    of_two = family.unreflected().select((0, 1))
    inverted = SignedClayton.template() if isinstance(family, Clayton) else of_two
    pairs = _pairs(family, samples)
    each = [inverted.at_coordinate(_inversion(inverted, pair, method)).theta for pair in pairs]
    return family.solve_coordinate(lambda member: member.theta, np.mean(each, axis=0))


def of_pair(family: Family, samples: Observed, method: str) -> Array:
    """Each row's estimate of s, for a family with one theta."""
    if method in INVERSIONS:
        return (_inversion if family.dim == 2 else _mean_inversion)(family, samples, method)
    count, tests = samples.u[0].p.shape
    # With thousands of tests there is one sharp peak, and a scan would only cost memory.
    if count == 1 and tests <= 2000 and not family.has_empty_region:
        return _highest_maximum(family, samples)
    return maximum(family, samples)[0]


def _of_matrix(space: Coordinates, matrix: Structure, samples: Observed, method: str) -> Array:
    """By inversion pair by pair, or else the correlations of the normal scores, as a start."""
    pairs = [samples.pair(i, j) for i, j in space.pairs]
    if method in INVERSIONS:
        entries = [np.tanh(_inversion(space.family, pair, method)) for pair in pairs]
    else:
        entries = [np.sin(np.pi / 2 * pair.rough_tau) for pair in pairs]
    s = np.array([matrix.position(row) for row in np.transpose(entries)])
    if method in INVERSIONS or isinstance(matrix, Unstructured):
        return s
    # Correlations that do not suit the structure still have a maximum, and any start will do.
    return np.nan_to_num(s)


def _with_best_df(space: Coordinates, samples: Observed) -> Array:
    """Mashal and Zeevi (2002): the correlations from tau, then the likeliest df."""
    held = search(replace(space, with_df=False), samples, "itau")

    def loglik(log_df: Array, rows: Rows) -> Array:
        others = np.broadcast_to(held[rows], (*log_df.shape, space.size))
        s = np.concatenate([others, log_df[..., None]], axis=-1)
        return samples.take(rows).terms(space.copula(s)).sum(axis=-1)

    return np.c_[held, maximise(loglik, np.full(len(held), np.log(6)), *np.log(DF_RANGE))[0]]


def search(space: Coordinates, samples: Observed, method: str) -> Array:
    """The estimates in `space`, of shape (rows, k); NaN where there is none."""
    if method == "itau.mpl":
        return _with_best_df(space, samples)
    if space.matrix:
        s = _of_matrix(space, space.matrix, samples, method)
    else:
        s = of_pair(space.family, samples, method)[:, None]
    if method in INVERSIONS or not (space.matrix or space.with_df):
        return s

    def loglik(free: Array, rows: Rows) -> Array:
        return samples.take(rows).terms(space.copula(space.folded(free))).sum(axis=-1)

    starts = [np.c_[s, np.full(len(s), np.log(df))] for df in (3, 50)] if space.with_df else [s]
    free, heights = zip(*(maximise_several(loglik, space.unfolded(x)) for x in starts), strict=True)
    best = np.argmax(np.fmax(heights, -np.inf), axis=0)
    return space.folded(np.array(free)[best, np.arange(len(s))])
