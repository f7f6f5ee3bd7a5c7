"""Base R's spellings: ranks, and the empirical cdf."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.typing import Array, Floats, Seed
from pycopgeo.inference.data import TIES, ranks_with_ties
from pycopgeo.r.random import Stream
from pycopgeo.r.style._record import match_arg, only, r_function
from pycopgeo.r.style.base._seed import stream_for
from pycopgeo.r.style.base._vectors import present, vector, with_missing


@dataclass(frozen=True, repr=False, eq=False)
class EmpiricalCdf:
    """The share of the ordered values `x` that lie at or below its argument."""

    x: Array

    def __call__(self, v: ArrayLike) -> Floats:
        at = with_missing("v", v)
        return np.where(np.isnan(at), np.nan, np.searchsorted(self.x, at, "right") / self.x.size)[
            ()
        ]

    def __repr__(self) -> str:
        return f"Empirical cdf of {self.x.size} values, from {self.x[0]:g} to {self.x[-1]:g}"


@r_function
def ecdf(x: ArrayLike) -> EmpiricalCdf:
    """The empirical cumulative distribution function.

    Parameters
    ----------
    x
        Values. As in R, missing ones are left out.

    Returns
    -------
    callable
        It gives the share of `x` at or below each value that it is given. `plot` draws it.

    Examples
    --------
    >>> from pycopgeo.r.style import ecdf
    >>> ecdf([8, 12, 10, 15, 5])([4, 10, 11])
    array([0. , 0.6, 0.6])
    """
    return EmpiricalCdf(present("x", x))


def ranked(x: Array, ties: str, stream: Stream) -> Array:
    if ties != "random":
        return ranks_with_ties(x, ties, stream.uniform)
    # R's uniforms have 32 bits, so one whole number holds a key and a place, and sorts fastest.
    places = np.arange(x.size, dtype=np.uint32)

    def stable_order(keys: Array) -> Array:
        both = keys.astype(np.uint64)
        both <<= 32
        both |= places
        both.sort()
        return both.astype(np.uint32)

    order, groups = np.argsort(x), np.zeros_like(places)
    ordered = x[order]
    groups[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1], dtype=np.uint32)
    shuffled, ranks = stable_order(stream.uniform(x.size) * 2**32), np.empty_like(places)
    ranks[shuffled.take(stable_order(groups.take(shuffled)))] = places + 1
    return ranks.astype(np.int64)


def scaled_ranks(table: Array, ties: str, stream: Stream) -> Array:
    """Each column's ranks over n + 1."""
    return np.column_stack([ranked(x, ties, stream) for x in table.T]) / (len(table) + 1)


@r_function
def rank(
    x: ArrayLike,
    na_last: bool | str | None = True,
    ties_method: str = "average",
    *,
    rng: Seed = None,
) -> Array:
    """The ranks of values, counted from 1.

    Parameters
    ----------
    x
        One variable's values.
    na_last
        Whether missing values rank last (True) or first (False), stay missing (``"keep"``), or are
        left out (None, for R's NA).
    ties_method
        ``"average"``, ``"first"``, ``"last"``, ``"random"``, ``"max"`` or ``"min"``.
    rng
        For random ties: a seed or a numpy Generator. Without one, after `set_seed`, they are R's.

    Returns
    -------
    ndarray
        A rank for each value.

    Examples
    --------
    >>> from pycopgeo.r.style import rank
    >>> rank([8, 12, 8, 5])
    array([2.5, 4. , 2.5, 1. ])
    """
    ties, values = match_arg("ties_method", ties_method, TIES), vector("x", x)
    na_last = None if isinstance(na_last, float) and np.isnan(na_last) else na_last
    only("na_last", na_last, True, False, "keep", None)
    missing = np.isnan(values)
    known = ranked(values[~missing], ties, stream_for(rng))
    if na_last is None or not missing.any():
        return known
    ranks = np.full(values.size, np.nan)
    ranks[~missing] = known + (0 if na_last else missing.sum())
    if na_last != "keep":
        ranks[missing] = np.arange(1, missing.sum() + 1) + (known.size if na_last else 0)
    return ranks
