"""Classical tests of one fitted distribution: Pearson's chi-square, and Stephens's tables."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.inference.fitting._margin_fit import MarginFit
from pycopgeo.inference.univariate._fit import DistributionFit
from pycopgeo.margins import Gamma

# Stephens's (1986) 5% points for a gamma with both parameters estimated.
_GAMMA_SHAPES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20)
_GAMMA_CVM = (0.136, 0.131, 0.129, 0.128, 0.128, 0.128, 0.127, 0.127, 0.127, 0.127, 0.126)
_GAMMA_AD = (0.786, 0.768, 0.762, 0.759, 0.758, 0.757, 0.755, 0.754, 0.754, 0.754, 0.753)


@dataclass(frozen=True, repr=False, eq=False)
class ChiSquareTest(Result):
    """Pearson's test of a fitted distribution.

    Attributes
    ----------
    statistic, df, pvalue
        The degrees of freedom allow for the fitted parameters; with none left, `pvalue` is NaN.
    table
        Each cell's `upper` limit, which it includes, and its `observed` and `expected` counts.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.inference.fit_distribution([0, 1, 2, 3], "poisson", weights=[20, 15, 9, 6])
    >>> pg.inference.chi_square_test(fit, [0, 1, 2]).table.observed.tolist()
    [20, 15, 9, 6]
    """

    statistic: float
    df: int
    pvalue: float
    table: pd.DataFrame

    @property
    def notes(self) -> list[Note]:
        """What a reader of the numbers must know."""
        rough = self.table.expected.min() < 5
        return (
            [caution("small_cell", "A cell expects fewer than 5 values, so the p-value is rough.")]
            if rough
            else []
        )

    def to_dict(self) -> Json:
        return plain(vars(self) | {"notes": self.notes})

    def summary(self) -> Summary:
        facts = [(key, getattr(self, key)) for key in ("statistic", "df", "pvalue")]
        return Summary("Chi-square test of fit", facts, [("Cells", self.table)], self.notes)


def cell_limits(x: Array, count: int | None = None) -> Array:
    """Limits that put about `count` values in each cell, and never part equal values."""
    x = np.sort(x)
    count = round(x.size / (4 * x.size) ** 0.4) if count is None else check_count("count", count)
    limits = []
    while x.size > math.ceil(1.5 * count):
        limits.append(x[count - 1])
        x = x[x > limits[-1]]
    return np.array(limits)


@quiet
def chi_square_test(
    fit: DistributionFit | MarginFit, limits: ArrayLike | None = None
) -> ChiSquareTest:
    """Compare the counts in cells with those that a fit expects. It is the test for counts.

    Parameters
    ----------
    fit
        From `fit_distribution` or `fit_margin`, with no censored value.
    limits
        The upper limits of all cells but the last. By default there are about (4n)^0.4 cells, with
        equal counts as far as ties allow.

    Returns
    -------
    ChiSquareTest
        The statistic, its p-value and the cells.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.inference.fit_distribution([0, 1, 2, 9], "poisson", weights=[30, 5, 5, 10])
    >>> pg.inference.chi_square_test(fit, [0, 1, 2]).pvalue < 0.001
    True
    """
    if isinstance(fit, MarginFit) and fit.variable.censored is None:
        x = np.sort(fit.variable.x)
    elif isinstance(fit, DistributionFit) and fit.observations.exact:
        x = np.sort(fit.observations.repeated().x)
    else:
        raise InputError(
            "The chi-square test takes the fit of one variable with no censored value."
        )
    inner = cell_limits(x) if limits is None else np.unique(numbers("limits", limits))
    observed = np.diff(np.searchsorted(x, inner, side="right"), prepend=0, append=x.size)
    # Each cell by a difference in its own tail, so that a far one does not round to nothing.
    below, above = np.asarray(fit.distribution.cdf(inner)), np.asarray(fit.distribution.sf(inner))
    from_below, from_above = (
        np.diff(below, prepend=0, append=1),
        -np.diff(above, prepend=1, append=0),
    )
    expected = x.size * np.where(np.append(0, below) < 0.5, from_below, from_above)
    upper = np.append(inner, np.inf)
    table = pd.DataFrame({"upper": upper, "observed": observed, "expected": expected})
    table = table[(observed > 0) | (expected > 0)].reset_index(drop=True)
    statistic = float(((table.observed - table.expected) ** 2 / table.expected).sum())
    df = len(table) - 1 - fit.k
    pvalue = float(special.chdtrc(df, statistic)) if df > 0 else np.nan
    return ChiSquareTest(statistic, df, pvalue, table)


def _critical_values(fit: DistributionFit) -> dict[str, float]:
    """Stephens's 5% points of CvM and AD, where every parameter is at its maximum likelihood."""
    n, margin = fit.n, fit.distribution
    if n < 5 or fit.method != "likelihood" or margin.fixed:
        return {}
    if isinstance(margin, Gamma) and margin.shape >= 1:
        return {
            "cvm": float(np.interp(margin.shape, _GAMMA_SHAPES, _GAMMA_CVM)),
            "ad": float(np.interp(margin.shape, _GAMMA_SHAPES, _GAMMA_AD, right=0.752)),
        }
    return {
        "exponential": {"cvm": 0.222 / (1 + 0.16 / n), "ad": 1.321 / (1 + 0.6 / n)},
        "weibull": {"cvm": 0.124 / (1 + 0.2 / n**0.5), "ad": 0.757 / (1 + 0.2 / n**0.5)},
        "logistic": {"cvm": (0.098 * (n - 1) + 0.08) / n, "ad": 0.660 / (1 + 0.25 / n)},
    }.get(fit.family, {})


def rejections(fit: DistributionFit) -> dict[str, bool | None]:
    """Whether ``ks``, ``cvm`` and ``ad`` reject the fit at 5%; None where no table applies.

    That of ``ks`` takes the parameters as known, and so rejects too seldom.
    """
    critical = _critical_values(fit)
    if fit.n >= 30:
        critical["ks"] = 1.358 / (fit.n**0.5 + 0.12 + 0.11 / fit.n**0.5)
    return {
        key: value > critical[key] if key in critical and not math.isnan(value) else None
        for key, value in fit.statistics.items()
    }
