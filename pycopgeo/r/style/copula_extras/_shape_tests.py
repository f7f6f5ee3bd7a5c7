"""The copula package's spellings: tests of a copula's shape, which need no family.

Each statistic is a Cramér-von Mises distance between two empirical copulas.
"""

from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support import limits
from pycopgeo._support.chunks import slabs
from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Seed
from pycopgeo.inference.data import TIES, ranks_with_ties
from pycopgeo.inference.gof import count_below
from pycopgeo.r.random import Stream
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base._empirical import scaled_ranks
from pycopgeo.r.style.base._seed import stream_for


def _table(x: ArrayLike) -> Array:
    table = numbers("x", x)
    if table.ndim != 2 or table.shape[1] < 2 or len(table) < 4:
        raise InputError(f"x needs at least 4 rows and 2 columns; its shape is {table.shape}.")
    if not np.ptp(table, axis=0).all():
        raise InputError("A column of x is constant, so it has no copula.")
    return table


def _keeps_ties(ties: bool | None, x: Array) -> bool:
    if ties is not None and not math.isnan(ties):
        return bool(ties)
    if found := any(np.unique(column).size < len(x) for column in x.T):
        warnings.warn("The data has ties, so ties is taken as True.", stacklevel=4)
    return found


def _with_ties_of(u: Array, replicate: Array) -> Array:
    """Tie the replicate's values at the places where the data's are tied."""
    for k, column in enumerate(u.T):
        replicate = replicate[np.argsort(replicate[:, k], kind="stable")]
        places = ranks_with_ties(np.sort(column), "average", np.zeros).astype(int) - 1
        replicate[:, k] = replicate[places, k]
    return replicate


def _counts(u: Array, points: Array) -> Array:
    return count_below(list(u.T), list(points.T))


def _cdf(u: Array, points: Array) -> Array:
    return _counts(u, points) / len(u)


def _distance(gaps: Array, n: int) -> float:
    """Summed in R's order, since a replicate often equals the statistic but for rounding."""
    return float(np.cumsum(gaps**2)[-1] * n / gaps.size)


def _influence(u: Array, points: Array, in_place: bool = False) -> Array:
    """Each row's part in the empirical copula's error at each point, which allows for the ranks.

    For `evTestC`, R steps away from a point and back `in_place`. The rounding then decides whether
    a row lies below itself, and so moves the p-value.
    """
    step, slopes = 1 / math.sqrt(len(u)), []
    above, below = points.copy(), points.copy()
    for k, own in enumerate(points.T):
        centre = np.clip(own, step, 1 - step)
        above[:, k], below[:, k] = centre + step, centre - step
        slopes.append((_cdf(u, above) - _cdf(u, below)) / (2 * step))
        is_rounded = in_place & (centre == own)
        above[:, k] = np.where(is_rounded, above[:, k] - step, own)
        below[:, k] = np.where(is_rounded, below[:, k] + step, own)
    by_ranks = sum(
        slope[:, None] * (u[:, k] <= above[:, k, None]) for k, slope in enumerate(slopes)
    )
    return (np.all(u <= above[:, None], axis=-1) - by_ranks) * step


def _by_multipliers(influence: Array, count: int, stream: Stream) -> Array:
    """Replicates of the sum of squares over the points, from normal weights on the rows."""
    rows, found = influence.shape[1], np.empty(count)
    for part in slabs(count, rows):
        weights = stream.normal(found[part].size * rows).reshape(-1, rows)
        weights -= weights.mean(axis=1, keepdims=True)
        found[part] = np.sum((weights @ influence.T) ** 2, axis=1)
    return found


def _result(method: str, statistic: float, replicates: Array) -> Record:
    p_value = (float(np.sum(replicates >= statistic)) + 0.5) / (replicates.size + 1)
    return Record(method, {"statistic": statistic, "p_value": p_value, "method": method})


@r_function
def exchTest(
    x: ArrayLike,
    N: int = 1000,
    ties: bool | None = None,
    ties_method: str = "average",
    m: int = 0,
    *,
    rng: Seed = None,
) -> Record:
    """Test that C(u, v) = C(v, u).

    Parameters
    ----------
    x
        The data, with a row for each observation. Only its ranks are used.
    N
        The number of replicates.
    ties
        Whether the replicates are to have the data's ties. By default, if it has any.
    ties_method
        How tied values are ranked, as in `pobs`.
    m
        The two are compared on a grid of m by m points, or with 0 at the data.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The p-value is then not R's.

    Returns
    -------
    Record
        ``statistic``, ``p_value`` and ``method``.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, exchTest, khoudrajiCopula, rCopula
    >>> lopsided = khoudrajiCopula(copula2=claytonCopula(20), shapes=[0.4, 1])
    >>> exchTest(rCopula(200, lopsided, rng=1), 200, rng=1).p_value < 0.01
    True
    """
    table, count, stream = _table(x), limits.RESAMPLES.count("N", N), stream_for(rng)
    check_choice("ties_method", ties_method, TIES)
    if table.shape[1] != 2:
        raise InputError(f"exchTest takes two columns; x has {table.shape[1]}.")
    if (m := check_count("m", m, 0)) == 1:
        raise InputError("m must be 0, or at least 2.")
    u, n = scaled_ranks(table, ties_method, stream), len(table)
    axis = np.linspace(1 / m, 1 - 1 / m, m) if m else None
    grid = None if axis is None else np.reshape(np.meshgrid(axis, axis), (2, -1)).T

    def distance(sample: Array) -> float:
        at = sample if grid is None else grid
        return _distance(_cdf(sample, at) - _cdf(sample, at[:, ::-1]), n)

    def swapped() -> Array:
        # R's sample(1:2) takes two uniforms, and looks at one bit of the first.
        swaps = (stream.uniform(2 * n)[::2] * 2**16).astype(int) % 2 == 1
        replicate = _with_ties_of(u, np.where(swaps[:, None], u[:, ::-1], u))
        return scaled_ranks(replicate, ties_method, stream)

    if _keeps_ties(ties, table):
        replicates = np.array([distance(swapped()) for _ in range(count)])
    else:
        at = u if grid is None else grid
        influence = _influence(u, at) - _influence(u, at[:, ::-1])
        replicates = _by_multipliers(influence, count, stream) / len(at)
    return _result("Test of exchangeability", distance(u), replicates)


@r_function
def radSymTest(
    x: ArrayLike, N: int = 1000, ties: bool | None = None, *, rng: Seed = None
) -> Record:
    """Test that U and 1 - U have the same copula, so that both tails are alike.

    Parameters
    ----------
    x
        The data, with a row for each observation. Only its ranks are used.
    N
        The number of replicates.
    ties
        Whether the replicates are to have the data's ties. By default, if it has any.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The p-value is then not R's.

    Returns
    -------
    Record
        ``statistic``, ``p_value`` and ``method``.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, radSymTest, rCopula
    >>> radSymTest(rCopula(200, claytonCopula(4), rng=1), 200, rng=1).p_value < 0.01
    True
    """
    table, count, stream = _table(x), limits.RESAMPLES.count("N", N), stream_for(rng)
    u, keeps_ties = scaled_ranks(table, "average", stream), _keeps_ties(ties, table)

    def distance(sample: Array) -> float:
        return _distance((_counts(sample, sample) - _counts(1 - sample, sample)) / len(u), len(u))

    def reflected() -> Array:
        replicate = np.where(stream.uniform(len(u))[:, None] < 0.5, 1 - u, u)
        replicate = _with_ties_of(u, replicate) if keeps_ties else replicate
        return scaled_ranks(replicate, "average", stream)

    replicates = np.array([distance(reflected()) for _ in range(count)])
    return _result("Test of radial symmetry", distance(u), replicates)


@r_function
def evTestC(x: ArrayLike, N: int = 1000, *, rng: Seed = None) -> Record:
    """Test for an extreme-value copula, C(u) = C(u^(1/r))^r, at r = 3, 4 and 5.

    Parameters
    ----------
    x
        The data, with a row for each observation. Only its ranks are used.
    N
        The number of replicates.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The p-value is then not R's.

    Returns
    -------
    Record
        ``statistic``, ``p_value`` and ``method``.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, evTestC, rCopula
    >>> evTestC(rCopula(200, claytonCopula(4), rng=1), 200, rng=1).p_value < 0.01
    True
    """
    table, count, stream = _table(x), limits.RESAMPLES.count("N", N), stream_for(rng)
    u, n = scaled_ranks(table, "average", stream), len(table)
    shrink = n / (n + 0.75)  # R's correction for small samples
    at_data, own_influence = _cdf(u, u), _influence(u, u, in_place=True)
    statistic, influences = 0.0, []
    for r in (3, 4, 5):
        roots = u ** (1 / r)
        at_roots = _cdf(u, roots)
        statistic += float(np.sum(((shrink * at_roots) ** r - shrink * at_data) ** 2))
        of_power = r * at_roots[:, None] ** (r - 1) * _influence(u, roots, in_place=True)
        influences.append(of_power - own_influence)
    replicates = _by_multipliers(np.vstack(influences), count, stream) / n
    return _result("Test of extreme-value dependence, by max-stability", statistic, replicates)
