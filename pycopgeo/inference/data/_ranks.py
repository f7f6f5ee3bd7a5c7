"""Ranks and the counts made from them. Small samples broadcast; large ones take n log n."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values

# Up to this many rows, comparing all pairs at once is the faster way.
_ALL_PAIRS = 128
TIES = ("average", "first", "last", "random", "min", "max")


def rank_range(x: Array) -> tuple[Array, Array]:
    """The least and the greatest rank among each value's ties, along the last axis."""
    order = np.argsort(x, axis=-1)
    ordered = np.take_along_axis(x, order, axis=-1)
    n = x.shape[-1]
    position = np.arange(1, n + 1)
    edge = np.ones((*x.shape[:-1], n + 1), dtype=bool)
    edge[..., 1:-1] = ordered[..., 1:] != ordered[..., :-1]
    first = np.maximum.accumulate(np.where(edge[..., :-1], position, 0), axis=-1)
    last = np.minimum.accumulate(np.where(edge[..., 1:], position, n)[..., ::-1], axis=-1)
    least, greatest = np.empty_like(order), np.empty_like(order)
    np.put_along_axis(least, order, first, axis=-1)
    np.put_along_axis(greatest, order, last[..., ::-1], axis=-1)
    return least, greatest


def doubled_ranks(x: Array) -> Array:
    """Twice the average ranks, which makes them whole numbers."""
    return np.add(*rank_range(x))


def ranks_with_ties(x: Array, ties: str, uniform: Callable[[int], Array]) -> Array:
    """One column's ranks, by a rule among `TIES`. Random ties take ``uniform(x.size)``."""
    least, greatest = rank_range(x)
    if ties in ("average", "min", "max"):
        return {"average": (least + greatest) / 2, "min": least, "max": greatest}[ties]
    places = np.arange(x.size)
    order = uniform(x.size) if ties == "random" else {"first": places, "last": -places}[ties]
    return np.argsort(np.lexsort((order, x))) + 1


def resampled_doubled_ranks(x: Array, index: Array) -> Array:
    """`doubled_ranks(x[index])`, by counting how often each value was drawn: no sorting."""
    values, code = np.unique(x, return_inverse=True)
    slot = code[index] + values.size * np.arange(len(index))[:, None]
    drawn = np.bincount(slot.ravel(), minlength=len(index) * values.size).reshape(len(index), -1)
    return (2 * drawn.cumsum(axis=1) - drawn + 1).ravel()[slot]


@lru_cache(maxsize=4)
def _all_scaled_ranks(n: int) -> Tails:
    doubled = np.arange(2 * n + 3)
    return tails.from_pq(doubled / (2 * n + 2), doubled[::-1] / (2 * n + 2))


def scaled_ranks(doubled: Array) -> Tails:
    """rank / (n + 1). There are only 2n of them, so each transform is done once and looked up."""
    return _all_scaled_ranks(doubled.shape[-1])[doubled]


def lower_left(x: Array, y: Array) -> Array:
    """For each point, how many have both values at or below its own (itself included)."""
    if x.shape[-1] <= _ALL_PAIRS:
        return ((x[..., None, :] <= x[..., None]) & (y[..., None, :] <= y[..., None])).sum(axis=-1)
    if x.ndim > 1:
        return np.array([lower_left(*pair) for pair in zip(x, y, strict=True)])
    order = np.lexsort((y, x))
    x, y = x[order], y[order]
    counts = 1 + _smaller_before(np.argsort(np.argsort(y, kind="stable")))
    # Copies of one point all get the count of the last of them.
    new = np.append(True, (x[1:] != x[:-1]) | (y[1:] != y[:-1]))
    result = np.empty_like(counts)
    result[order] = np.maximum.reduceat(counts, np.flatnonzero(new))[np.cumsum(new) - 1]
    return result


def _smaller_before(rank: Array) -> Array:
    """How many earlier entries of a permutation are smaller, found one bit at a time."""
    position = np.arange(rank.size)
    counts, moved = np.zeros(rank.size, dtype=np.int64), rank
    for bit in reversed(range(rank.size.bit_length())):
        # Entries that share all higher bits lie together, in their first order.
        starts = np.diff(moved >> (bit + 1), prepend=-1) != 0
        is_one = (moved >> bit & 1).astype(bool)
        zeros_before = np.cumsum(~is_one) - ~is_one
        group_start = np.maximum.accumulate(np.where(starts, position, 0))
        counts[moved] += np.where(is_one, zeros_before - zeros_before[group_start], 0)
        moved = np.concatenate([moved[~is_one], moved[is_one]])
    return counts[rank]


def kendall_tau(x: Array, y: Array) -> Values:
    """Kendall's tau-b along the last axis."""
    if x.shape[-1] <= _ALL_PAIRS:
        sx, sy = (
            np.sign(v[..., None] - v[..., None, :]).reshape(*v.shape[:-1], -1) for v in (x, y)
        )
        return np.vecdot(sx, sy) / np.sqrt(np.vecdot(sx, sx) * np.vecdot(sy, sy))
    from scipy import stats  # slow to import, and small samples do without it

    if x.ndim > 1:
        return np.array([kendall_tau(*pair) for pair in zip(x, y, strict=True)])
    return stats.kendalltau(x, y, method="asymptotic").statistic


def pearson_r(x: Array, y: Array) -> Values:
    x, y = (v - v.mean(axis=-1, keepdims=True) for v in (x, y))
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))


def spearman_rho(x: Array, y: Array) -> Values:
    return pearson_r(doubled_ranks(x), doubled_ranks(y))


def sum_above(x: Array, terms: Array) -> Array:
    """For each i, the sum of terms[..., j] over the j with x[j] > x[i]."""
    running = np.cumsum(terms[..., np.argsort(x)], axis=-1)
    return running[..., -1:] - running[..., rank_range(x)[1] - 1]
