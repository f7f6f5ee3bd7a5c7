"""Yang's method: a reliability index from a few weighted runs of an outside program."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_count, check_level, listing
from pycopgeo._support.notes import caution
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Array, Json
from pycopgeo.inference.data._sample import as_variable
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import MarginLike, as_margin

_MOST_RUNS = 100_000
_OWN_COLUMNS = ("run", "weight", "fs")


def _gauss_hermite(count: int) -> tuple[Array, Array]:
    if check_count("The number of values", count, 2) > 10:
        raise InputError(
            f"{count} values of one variable reach beyond 5 sd, where a strength is no longer "
            "physical and one run can swamp the moments. Use at most 10."
        )
    return np.polynomial.hermite_e.hermegauss(int(count))


@quiet
def sample_values(margin: MarginLike, count: int) -> Array:
    """`count` values that stand for a margin: the Gauss-Hermite points of its normal score.

    Parameters
    ----------
    margin
        A margin, or a frozen distribution of scipy.stats.
    count
        From 2 to 10.

    Returns
    -------
    ndarray
        The values, rising.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.sample_values(pg.margins.Normal(30, 2), 3).round(2)
    array([26.54, 30.  , 33.46])
    """
    return as_margin(margin).ppf_tails(tails.from_z(_gauss_hermite(count)[0]))


def least_sample_size(x: ArrayLike, level: float = 0.9, *, tolerance: float | None = None) -> int:
    """The fewest values that can stand for the tests `x`, by Yang's t-test (Eq. 4).

    It is the least k at which a two-sample t-test at `level` would notice k values whose mean is
    off that of all the tests by `tolerance`: by default one standard deviation.

    Parameters
    ----------
    x
        The tests of one variable.
    level
        The t-test's confidence level.
    tolerance
        The shift of the mean that must be noticed, in the units of `x`.

    Returns
    -------
    int
        The number of values.

    References
    ----------
    Yang, Z., Li, T. and Dai, M. (2009). Reliability analysis method for slope stability based on
    sample weight. Water Science and Engineering.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = [0.33, 0.35, 0.38, 0.34, 0.36, 0.32, 0.37, 0.35, 0.34, 0.36] * 2
    >>> pg.inference.least_sample_size(tests)
    4
    """
    check_level(level)
    values = as_variable(x).x
    total, sd = values.size, values.std()
    shift = sd if tolerance is None else parameter("tolerance", tolerance, 0)
    k = np.arange(2, total + 1)
    df = k + total - 2
    t = shift / np.sqrt((k + total) * sd**2) * np.sqrt(k * total * df / (k + total))
    enough = t >= special.stdtrit(df, (1 + level) / 2)
    if not enough.any():
        raise InputError(
            f"Even all {total} tests cannot resolve {shift:.3g} at level {level}. Allow a greater "
            "tolerance or a lower level."
        )
    return int(k[enough][0])


def sample_weights(margin: MarginLike, values: ArrayLike) -> Array:
    """Yang's Eqs. 1 and 2: each value weighs as the probability between it and the one below.

    That rule moves every probability up to the end of its interval, so it overstates the mean.

    Parameters
    ----------
    margin
        A margin, or a frozen distribution of scipy.stats.
    values
        Two or more different values, in any order.

    Returns
    -------
    ndarray
        The weight of each value. They sum to 1.

    References
    ----------
    Yang, Z., Li, T. and Dai, M. (2009). Reliability analysis method for slope stability based on
    sample weight. Water Science and Engineering.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.sample_weights(pg.margins.Normal(0, 1), [1, 0]).round(3)
    array([0.406, 0.594])
    """
    x = _distinct("The values", values)
    order = np.argsort(x)
    weights = np.empty(x.size)
    weights[order] = np.diff(as_margin(margin).cdf(x[order]), prepend=0)
    return _shares("The weights", weights)


def _distinct(what: str, values: ArrayLike) -> Array:
    x = np.atleast_1d(parameter(what, values))
    if x.ndim != 1 or np.unique(x).size < max(x.size, 2):
        raise InputError(f"{what} must be a list of two or more different numbers.")
    return x


def _shares(what: str, weights: ArrayLike) -> Array:
    shares = np.atleast_1d(parameter(what, weights, 0, from_low=True))
    if not shares.sum() > 0:
        raise InputError(f"{what} are all 0.")
    return shares / shares.sum()


def _combinations(columns: list[Array]) -> Array:
    if math.prod(map(len, columns)) > _MOST_RUNS:
        raise InputError(f"That makes more than {_MOST_RUNS} runs. Use fewer values.")
    return np.stack(np.meshgrid(*columns, indexing="ij"), axis=-1).reshape(-1, len(columns))


def _table(names: list[str], points: Array, weights: Array) -> pd.DataFrame:
    if set(names) & set(_OWN_COLUMNS):
        raise InputError(f"A variable cannot be called {listing(_OWN_COLUMNS)}.")
    columns = dict(zip(names, points.T, strict=True))
    runs = np.arange(1, len(points) + 1)
    return pd.DataFrame({"run": runs, **columns, "weight": weights / weights.sum(), "fs": np.nan})


def plan_runs(
    values: Mapping[str, ArrayLike],
    weights: Mapping[str, ArrayLike | MarginLike] | JointDistribution,
) -> pd.DataFrame:
    """Every combination of the given values, with its weight and an empty column ``fs``.

    Parameters
    ----------
    values
        The sample values of each variable.
    weights
        For each variable its values' weights, or a margin from which `sample_weights` derives
        them; a combination then weighs as their product (Yang's Eq. 3). Or a joint distribution:
        a combination then weighs as the probability of the cell of points nearest to it, which
        keeps the dependence.

    Returns
    -------
    DataFrame
        A row for each run: its number, the variables, ``weight`` and an empty ``fs``.

    References
    ----------
    Yang, Z., Li, T. and Dai, M. (2009). Reliability analysis method for slope stability based on
    sample weight. Water Science and Engineering.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> values = {"c": [10, 20], "phi": [28, 32]}
    >>> pg.inference.plan_runs(values, {"c": [1, 3], "phi": [1, 1]}).weight.tolist()
    [0.125, 0.125, 0.375, 0.375]
    """
    names = list(values)
    given = weights.names if isinstance(weights, JointDistribution) else list(weights)
    if set(given) != set(names):
        raise InputError(f"The values are of {listing(names)}, the weights of {listing(given)}.")
    columns = [_distinct(f"The values of {name}", values[name]) for name in names]
    points = _combinations(columns)
    if isinstance(weights, JointDistribution):
        return _table(names, points, _cell_masses(weights.select(names), columns))
    shares = []
    for name, column in zip(names, columns, strict=True):
        rule: Any = weights[name]
        share = sample_weights(rule, column) if hasattr(rule, "cdf") else _shares(name, rule)
        if share.shape != column.shape:
            raise InputError(f"{name} has {column.size} values but {share.size} weights.")
        shares.append(share)
    return _table(names, points, _combinations(shares).prod(axis=1))


def _cell_masses(model: JointDistribution, columns: list[Array]) -> Array:
    ordered = map(np.sort, columns)
    edges = [np.concatenate([[-np.inf], (x[1:] + x[:-1]) / 2, [np.inf]]) for x in ordered]
    mass = np.reshape(model.cdf(_combinations(edges)), [len(edge) for edge in edges])
    for axis, column in enumerate(columns):
        mass = np.diff(mass, axis=axis).take(np.argsort(np.argsort(column)), axis=axis)
    return np.maximum(mass.ravel(), 0)


def plan_runs_for(model: JointDistribution, counts: int | Mapping[str, int] = 3) -> pd.DataFrame:
    """The runs that best stand for a joint distribution: 2 to 10 values for each variable.

    They are Gauss-Hermite points through the Rosenblatt transform, so they keep the dependence,
    and give the mean and sd of a smooth factor of safety far better than chosen values do.

    Parameters
    ----------
    model
        The joint distribution.
    counts
        The number of values of every variable, or of each by name.

    Returns
    -------
    DataFrame
        A row for each run: its number, the variables, ``weight`` and an empty ``fs``.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.fit(pg.datasets.load("example")).model
    >>> len(pg.inference.plan_runs_for(model, {"c": 4, "phi": 3}))
    12
    """
    sizes = counts if isinstance(counts, Mapping) else dict.fromkeys(model.names, counts)
    if set(sizes) != set(model.names):
        raise InputError(f"Give a count for each of {listing(model.names)}.")
    scores, weights = zip(*(_gauss_hermite(sizes[name]) for name in model.names), strict=True)
    points = np.column_stack(list(model.at_scores(_combinations(list(scores))).values()))
    return _table(list(model.names), points, _combinations(list(weights)).prod(axis=1))


@dataclass(frozen=True, repr=False)
class WeightedRuns(Result):
    """The moments of the factor of safety over weighted runs, and beta = (mean - 1) / sd.

    Attributes
    ----------
    runs
        Their number.
    mean, sd, beta
        Weighted, with the weights scaled to sum to 1.
    yang_mean, yang_sd, yang_beta
        Yang's Eqs. 5 to 7 to the letter: the weights as given, and an sd that ignores them.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.beta_from_runs({"weight": [0.5, 0.5], "fs": [1.25, 1.75]}).beta
    2.0
    """

    runs: int
    mean: float
    sd: float
    beta: float
    yang_mean: float
    yang_sd: float
    yang_beta: float

    def to_dict(self) -> Json:
        return asdict(self)

    def summary(self) -> Summary:
        notes = [
            caution(
                "moment_beta",
                "beta is (mean - 1) / sd, which gives Pf only if the factor of safety is normal.",
            )
        ]
        return Summary("Reliability from weighted runs", list(self.to_dict().items()), notes=notes)


def beta_from_runs(runs: pd.DataFrame | Mapping[str, ArrayLike]) -> WeightedRuns:
    """The reliability index from a table of runs, with the columns ``weight`` and ``fs``.

    `pycopgeo.io.write_table` writes a plan, and `pycopgeo.io.read_runs` reads it back.

    Parameters
    ----------
    runs
        A plan with its ``fs`` filled in. The weights must sum to 1 within 0.01.

    Returns
    -------
    WeightedRuns
        The moments of the factor of safety, and beta.

    References
    ----------
    Yang, Z., Li, T. and Dai, M. (2009). Reliability analysis method for slope stability based on
    sample weight. Water Science and Engineering.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> plan = pg.inference.plan_runs_for(pg.JointDistribution({"c": pg.margins.Normal(20, 2)}))
    >>> print(f"{pg.inference.beta_from_runs(plan.assign(fs=plan.c / 14)).beta:.3f}")
    3.000
    """
    if "weight" not in runs or "fs" not in runs:
        raise InputError("The table of runs needs the columns weight and fs.")
    empty = np.flatnonzero(pd.isna(np.asarray(runs["fs"]))) + 1
    if empty.size:
        raise InputError(f"fs is missing in row {listing(empty[:10])} of the runs. Fill it in.")
    fs, given = parameter("fs", runs["fs"]), parameter("weight", runs["weight"], 0, from_low=True)
    if abs(np.sum(given) - 1) > 0.01:
        raise InputError(f"The weights sum to {np.sum(given):.4g}, not 1. Is a run missing?")
    if not np.ptp(fs[given > 0]):
        raise InputError("Every run has the same fs, so it has no standard deviation.")
    weights = given / given.sum()
    mean = float(weights @ fs)
    sd = math.sqrt(weights @ (fs - mean) ** 2)
    yang_mean = float(given @ fs)
    yang_sd = math.sqrt(np.mean((fs - yang_mean) ** 2))
    return WeightedRuns(
        fs.size, mean, sd, (mean - 1) / sd, yang_mean, yang_sd, (yang_mean - 1) / yang_sd
    )
