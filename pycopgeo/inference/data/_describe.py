"""Descriptive statistics and correlations with their intervals."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError, check_choice, check_level
from pycopgeo._support.typing import Array, Seed, Values
from pycopgeo.inference.data._ranks import (
    TIES,
    kendall_tau,
    pearson_r,
    ranks_with_ties,
    spearman_rho,
)
from pycopgeo.inference.data._sample import Data, as_sample


def skewness_and_kurtosis(x: Array) -> tuple[Values, Values]:
    """Fisher's unbiased forms along the last axis; a normal's kurtosis is 3."""
    n = x.shape[-1]
    z = (x - x.mean(axis=-1, keepdims=True)) / x.std(axis=-1, keepdims=True)
    skewness = np.sqrt(n * (n - 1)) / (n - 2) * (z**3).mean(axis=-1)
    excess = (n - 1) / ((n - 2) * (n - 3)) * ((n + 1) * (z**4).mean(axis=-1) - 3 * (n - 1))
    return skewness, excess + 3


@quiet
def describe(data: Data) -> pd.DataFrame:
    """Each variable's mean, sd (over n - 1), COV, range, skewness and kurtosis.

    A censored value counts at its limit. A constant column has no skewness or kurtosis.

    Parameters
    ----------
    data
        A DataFrame or mapping with a column for each variable, or an (n, 2) array of c and phi.

    Returns
    -------
    DataFrame
        A row for each variable. Skewness and kurtosis are unbiased; a normal's kurtosis is 3.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = {"c": [8, 12, 10, 15, 5], "phi": [31, 29, 28, 27, 33]}
    >>> pg.inference.describe(tests)[["variable", "mean"]]
      variable  mean
    0        c  10.0
    1      phi  29.6
    """
    sample, rows = as_sample(data), []
    varying = {variable.name: variable.x for variable in sample.variables}
    for name in sample.columns:
        if name in sample.fixed:
            value = sample.fixed[name]
            cov = 0.0 if value else np.nan
            rows.append((name, sample.n, value, 0.0, cov, value, value, np.nan, np.nan))
            continue
        x = varying[name]
        mean, sd = x.mean(), x.std(ddof=1)
        shape = skewness_and_kurtosis(x)
        rows.append((name, x.size, mean, sd, sd / abs(mean), x.min(), x.max(), *shape))
    columns = ["variable", "n", "mean", "sd", "cov", "min", "max", "skewness", "kurtosis"]
    return pd.DataFrame(rows, columns=columns)


def correlation_interval(measure: str, r: float, n: int, level: float) -> tuple[float, float]:
    """That of `correlations`, for an estimate `r` from `n` tests."""
    if abs(r) > 1 - 1e-12:
        return np.nan, np.nan
    variance = {
        "pearson": 1 / (n - 3),
        "kendall": 0.437 / (n - 4),
        "spearman": (1 + r**2 / 2) / (n - 3),
    }[measure]
    z = special.ndtri((1 + level) / 2)
    low, high = np.tanh(np.arctanh(r) + np.array([-z, z]) * np.sqrt(variance))
    return float(low), float(high)


@quiet
def correlations(data: Data, level: float = 0.95) -> pd.DataFrame:
    """Pearson's, Kendall's (tau-b) and Spearman's correlation of each pair, with intervals.

    The intervals are on Fisher's z scale, with the variance 1 / (n - 3) for Pearson's,
    0.437 / (n - 4) for Kendall's (Fieller, Hartley and Pearson, 1957) and
    (1 + r^2 / 2) / (n - 3) for Spearman's (Bonett and Wright, 2000).

    Parameters
    ----------
    data
        A DataFrame or mapping with a column for each variable, or an (n, 2) array of c and phi.
    level
        The intervals' confidence level.

    Returns
    -------
    DataFrame
        With the columns ``pair``, ``measure``, ``estimate``, ``low`` and ``high``. A constant
        column is in no pair, and a correlation of -1 or 1 has no such interval.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> table = pg.inference.correlations({"c": [8, 12, 10, 15, 5], "phi": [31, 29, 28, 27, 33]})
    >>> table.set_index("measure").estimate.round(2).to_dict()
    {'pearson': -0.93, 'kendall': -0.8, 'spearman': -0.9}
    """
    check_level(level)
    sample = as_sample(data)
    measures = {"pearson": pearson_r, "kendall": kendall_tau, "spearman": spearman_rho}
    rows = []
    for first, second in combinations(sample.variables, 2):
        for measure, correlation in measures.items():
            r = correlation(first.x, second.x)
            low, high = correlation_interval(measure, r, sample.n, level)
            rows.append((f"{first.name}, {second.name}", measure, r, low, high))
    return pd.DataFrame(rows, columns=["pair", "measure", "estimate", "low", "high"])


def pseudo_observations(data: ArrayLike, *, ties: str = "average", rng: Seed = None) -> Array:
    """Each column's ranks over n + 1: what `fit_copula` takes when margins are unknown.

    Parameters
    ----------
    data
        One column of numbers, or a table with a row for each test.
    ties
        The rank of equal values: their ``"average"``, ``"min"`` or ``"max"``; or ranks that differ,
        with the ``"first"`` or the ``"last"`` of them lowest, or in ``"random"`` order.
    rng
        For random ties: a seed or a numpy Generator.

    Returns
    -------
    ndarray
        Of the same shape, strictly between 0 and 1.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.pseudo_observations([[5, 30], [7, 28], [7, 29]]).tolist()
    [[0.25, 0.75], [0.625, 0.25], [0.625, 0.5]]
    """
    x = np.asarray(data, dtype=float)
    if x.ndim not in (1, 2) or not np.isfinite(x).all():
        raise InputError("Ranks need a column or a table of finite numbers, with no NaN.")
    check_choice("ties", ties, TIES)
    uniform = generator(rng).random
    ranks = [ranks_with_ties(column, ties, uniform) for column in np.atleast_2d(x.T)]
    return np.transpose(ranks).reshape(x.shape) / (len(x) + 1)
