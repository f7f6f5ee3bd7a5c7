"""Base R's spellings: correlations, and the test that one is 0."""

from __future__ import annotations

from itertools import permutations, product

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval2d
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_level
from pycopgeo._support.typing import Array, Floats
from pycopgeo.inference.data import kendall_tau
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import Record, match_arg, r_function
from pycopgeo.r.style.base._empirical import rank
from pycopgeo.r.style.base._vectors import vector, with_missing

_METHODS = ("pearson", "kendall", "spearman")
_USES = ("everything", "all.obs", "complete.obs", "na.or.complete", "pairwise.complete.obs")
ALTERNATIVES = ("two.sided", "less", "greater")
# Best and Roberts (1975), Algorithm AS 89: a row for each power of x^2, a column for each of 1 / n.
_EDGEWORTH = np.array(
    [
        [0.2274, 0.2531, 0.1745],
        [-0.0758, 0.1033, 0.3932],
        [0, -0.0879, -0.0151],
        [0, 0.0072, -0.0831],
        [0, 0, 0.0131],
        [0, 0, -0.00046],
    ]
)
# R counts permutations up to the first size, and takes that series up to the second.
_MOST_COUNTED, _MOST_BY_SERIES = 9, 1290


@quiet
def _coefficient(method: str, x: Array, y: Array) -> float:
    if x.size < 2 or np.isnan(x).any() or np.isnan(y).any():
        return np.nan
    if x.min() == x.max() or y.min() == y.max():
        warn("A variable is constant, so it has no correlation.")
        return np.nan
    if method != "pearson":
        x, y = rank(x), rank(y)
    return float(kendall_tau(x, y) if method == "kendall" else np.corrcoef(x, y)[0, 1])


def _columns(what: str, given: ArrayLike) -> Array:
    values = with_missing(what, given)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(f"{what} must be a vector or a table; its shape is {values.shape}.")
    return np.atleast_2d(values.T)


@r_function
def cor(
    x: ArrayLike, y: ArrayLike | None = None, use: str = "everything", method: str = "pearson"
) -> Floats | pd.DataFrame:
    """The correlation of two variables, or of each pair of columns.

    Parameters
    ----------
    x, y
        Vectors, or tables with a column for each variable. Without `y`, `x` is a table.
    use
        What missing values do. ``"everything"`` gives NaN, and ``"all.obs"`` an error.
        ``"complete.obs"`` and ``"na.or.complete"`` leave out every row that has one, and
        ``"pairwise.complete.obs"`` does so for each pair.
    method
        ``"pearson"``, ``"kendall"`` (tau-b) or ``"spearman"``.

    Returns
    -------
    float, ndarray or DataFrame
        One number for two vectors, and else a matrix. A DataFrame's keeps its names.

    Examples
    --------
    >>> from pycopgeo.r.style import cor
    >>> cor([1, 2, 3, 4, 5], [9, 7, 8, 2, 1], method="kendall")
    -0.8
    """
    method, use = match_arg("method", method, _METHODS), match_arg("use", use, _USES)
    if y is None and np.ndim(x) < 2:
        raise InputError("Give cor both x and y, or a table as x.")
    first = _columns("x", x)
    second = first if y is None else _columns("y", y)
    if first.shape[1] != second.shape[1]:
        raise InputError(f"x has {first.shape[1]} rows, and y has {second.shape[1]}.")
    complete = ~(np.isnan(first).any(axis=0) | np.isnan(second).any(axis=0))
    if (use == "all.obs" and not complete.all()) or (use == "complete.obs" and not complete.any()):
        raise InputError(f"{np.sum(~complete)} of {complete.size} rows have a missing value.")
    if use in ("complete.obs", "na.or.complete"):
        first, second = first[:, complete], second[:, complete]
    pairwise, matrix = use == "pairwise.complete.obs", np.ones((len(first), len(second)))
    for i, j in product(range(len(first)), range(len(second))):
        if y is None and i > j:
            matrix[i, j] = matrix[j, i]
        elif y is not None or i < j or pairwise:
            rows = ~(np.isnan(first[i]) | np.isnan(second[j])) if pairwise else slice(None)
            matrix[i, j] = _coefficient(method, first[i][rows], second[j][rows])
    if isinstance(x, pd.DataFrame) or isinstance(y, pd.DataFrame):
        names = [getattr(each, "columns", None) for each in (x, x if y is None else y)]
        return pd.DataFrame(matrix, *names)
    return matrix if y is None or 2 in (np.ndim(x), np.ndim(y)) else float(matrix[0, 0])


# Each test gives its statistic, and the probabilities of a correlation so low and of one so high.


def _by_student(r: float, n: int) -> tuple[float, float, float]:
    t = r * np.sqrt(np.divide(n - 2, 1 - r * r))
    return t, special.stdtr(n - 2, t), special.stdtr(n - 2, -t)


def _kendall_exact(tau: float, n: int) -> tuple[float, float, float]:
    """The k-th value is above 0 to k - 1 of those before it, each as likely."""
    concordant, masses = round((tau + 1) * n * (n - 1) / 4), np.ones(1)
    for k in range(2, n + 1):
        masses = np.convolve(masses, np.full(k, 1 / k))
    return concordant, masses[: concordant + 1].sum(), masses[concordant:].sum()


def _kendall_normal(tau: float, x: Array, y: Array, continuity: bool) -> tuple[float, float, float]:
    """With the variance under ties of Kendall (1970), Rank Correlation Methods."""
    n, ties = float(x.size), [np.unique(each, return_counts=True)[1] * 1.0 for each in (x, y)]
    pairs = np.array([np.sum(t * (t - 1)) for t in ties])
    triples = np.array([np.sum(t * (t - 1) * (t - 2)) for t in ties])
    all_pairs, all_triples = n * (n - 1), n * (n - 1) * (n - 2)
    untied = np.prod(all_pairs - pairs)
    variance = untied / (2 * all_pairs) + np.prod(all_triples - triples) / (9 * max(all_triples, 1))
    score = tau * np.sqrt(untied) / 2
    z = (score - continuity * np.sign(score)) / np.sqrt(variance)
    return z, special.ndtr(z), special.ndtr(-z)


def _spearman_at_least(s: int, n: int) -> float:
    """The probability that the squared differences of the ranks add up to `s` or more."""
    if s <= 0:
        return 1.0
    if n <= _MOST_COUNTED:
        orders = np.array(list(permutations(range(n))), dtype=np.int8)
        return float(np.mean(np.square(orders - np.arange(n)).sum(axis=1) >= s))
    x = (6 * (s - 1) / (n**3 - n) - 1) * np.sqrt(n - 1)
    series = x / n * polyval2d(x * x, 1 / n, _EDGEWORTH)
    return float(np.clip(special.ndtr(-x) + series * np.exp(-x * x / 2), 0, 1))


def _spearman(rho: float, n: int, exact: bool, continuity: bool) -> tuple[float, float, float]:
    mean = (n**3 - n) / 6
    s = mean * (1 - rho)
    if exact and n <= _MOST_BY_SERIES:
        return s, _spearman_at_least(round(s), n), _spearman_at_least(round(2 * mean - s), n)
    return s, *_by_student(1 - s / (mean + continuity), n)[1:]


def _fisher_interval(r: float, n: int, alternative: str, level: float) -> Array:
    check_level(level)
    z = special.ndtri((1 + level) / 2 if alternative == "two.sided" else level) / np.sqrt(n - 3)
    low, high = np.tanh(np.arctanh(r) + np.array([-z, z]))
    return np.array([-1 if alternative == "less" else low, 1 if alternative == "greater" else high])


@r_function
def cor_test(
    x: ArrayLike,
    y: ArrayLike,
    alternative: str = "two.sided",
    method: str = "pearson",
    exact: bool | None = None,
    conf_level: float = 0.95,
    continuity: bool = False,
) -> Record:
    """Test whether two variables are correlated.

    Parameters
    ----------
    x, y
        Their values. As in R, a pair with a missing value is left out.
    alternative
        ``"two.sided"``, ``"less"`` or ``"greater"``.
    method
        ``"pearson"``, ``"kendall"`` or ``"spearman"``.
    exact
        Whether a rank correlation gets its exact p-value, which needs data with no ties. By default
        Kendall's does below 50 pairs. Spearman's is a series from 10 pairs on.
    conf_level
        The level of Pearson's interval.
    continuity
        Whether a rank correlation's approximate p-value has a continuity correction.

    Returns
    -------
    Record
        ``estimate``, ``statistic``, ``p_value``, ``alternative`` and ``method``. For Pearson's also
        the degrees of freedom in ``parameter``, and from 4 pairs on Fisher's ``conf_int``.

    Examples
    --------
    >>> from pycopgeo.r.style import cor_test
    >>> round(cor_test([1, 2, 3, 4, 5], [9, 7, 8, 2, 1], method="kendall").p_value, 4)
    0.0833
    """
    method = match_arg("method", method, _METHODS)
    alternative = match_arg("alternative", alternative, ALTERNATIVES)
    x, y = vector("x", x), vector("y", y)
    if x.size != y.size:
        raise InputError(f"x has {x.size} values, and y has {y.size}.")
    complete = ~(np.isnan(x) | np.isnan(y))
    x, y, n, least = x[complete], y[complete], int(complete.sum()), 2 + (method == "pearson")
    if n < least:
        raise InputError(f"cor_test needs {least} complete pairs; got {n}.")
    r = _coefficient(method, x, y)
    further: dict[str, object] = {}
    if exact is None:
        exact = method == "spearman" or n < 50
    if exact and method != "pearson" and min(np.unique(x).size, np.unique(y).size) < n:
        warn("The data has ties, so the p-value is approximate.")
        exact = False
    with np.errstate(all="ignore"):
        if np.isnan(r):
            statistic = low = high = np.nan
        elif method == "spearman":
            statistic, low, high = _spearman(r, n, exact, continuity)
        elif method == "kendall":
            found = _kendall_exact(r, n) if exact else _kendall_normal(r, x, y, continuity)
            statistic, low, high = found
        else:
            statistic, low, high = _by_student(r, n)
            further = {"parameter": n - 2}
            if n > 3:
                further["conf_int"] = _fisher_interval(r, n, alternative, conf_level)
    p = {"less": low, "greater": high, "two.sided": 2 * min(low, high)}[alternative]
    parts = {"estimate": r, "statistic": float(statistic), "p_value": float(np.minimum(p, 1))}
    further |= {"alternative": alternative, "method": method}
    return Record(f"cor.test: {method.title()}'s correlation of {n} pairs", {**parts, **further})
