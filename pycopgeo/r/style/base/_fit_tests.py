"""R's spellings: the Kolmogorov-Smirnov and Anderson-Darling tests."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, unknown
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.typing import Array
from pycopgeo.r.style._caller import callers_function, warn
from pycopgeo.r.style._record import Record, match_arg, only, r_function
from pycopgeo.r.style.base._correlation import ALTERNATIVES
from pycopgeo.r.style.base._functions import FUNCTIONS
from pycopgeo.r.style.base._vectors import present

Cdf = str | Callable[..., ArrayLike]


def _cdf_at(
    x: Array, cdf: Cdf, by_place: Sequence[ArrayLike], named: Mapping[str, ArrayLike]
) -> Array:
    if isinstance(cdf, str):
        function = callers_function(cdf) or FUNCTIONS.get(cdf)
        if function is None or (cdf in FUNCTIONS and not cdf.startswith("p")):
            raise unknown("cdf", cdf, [name for name in FUNCTIONS if name.startswith("p")])
        cdf = function
    if not callable(cdf):
        raise InputError(f'Give a cdf, such as "pnorm"; got {cdf!r:.60}.')
    p = probabilities("The cdf", cdf(x, *by_place, **named))
    if p.shape != x.shape:
        raise InputError(f"The cdf was given {x.size} values, and gave {p.size} back.")
    return p


def _gap(differences: Array, alternative: str) -> Array:
    """Of the sample's cdf less the other, the part that counts against the null hypothesis."""
    signs = {"two.sided": np.sign(differences), "greater": 1, "less": -1}
    return signs[alternative] * differences


def _in_the_limit(d: float, n: float, alternative: str) -> float:
    return (
        special.kolmogorov(np.sqrt(n) * d) if alternative == "two.sided" else np.exp(-2 * n * d * d)
    )


def _one_sample(p: Array, alternative: str, exact: bool) -> tuple[float, float]:
    from scipy import stats  # slow to load

    n = p.size
    d = _gap(np.arange(n) / n + np.array([[0], [1 / n]]) - p, alternative).max()
    if not exact:
        return d, _in_the_limit(d, n, alternative)
    return d, (stats.kstwo if alternative == "two.sided" else stats.ksone).sf(d, n)


def _two_samples(x: Array, y: Array, alternative: str, exact: bool) -> tuple[float, float]:
    """The exact p-value is over all ways to deal the pooled values, ties and all, to x and y."""
    m, n = x.size, y.size
    values = np.union1d(x, y)
    of_x, of_y = np.searchsorted(x, values, "right"), np.searchsorted(y, values, "right")
    widest = _gap(of_x * n - of_y * m, alternative).max()  # in whole numbers, times m n
    if not exact:
        return widest / (m * n), _in_the_limit(widest / (m * n), m * n / (m + n), alternative)
    # `chances[i]` is that of i values dealt to x so far, with no gap as wide as the data's.
    i, chances, p, ends = np.arange(m + 1), np.eye(1, m + 1)[0], 0.0, set(of_x + of_y)
    for dealt in range(1, m + n + 1):
        to_x = chances * (m - i) / (m + n - dealt + 1)
        chances = chances * np.maximum(n - (dealt - 1 - i), 0) / (m + n - dealt + 1)
        chances[1:] += to_x[:-1]
        if dealt in ends:
            wide = _gap(i * n - (dealt - i) * m, alternative) >= widest
            p, chances[wide] = p + chances[wide].sum(), 0
    return widest / (m * n), p


@r_function
def ks_test(
    x: ArrayLike,
    y: ArrayLike | Cdf,
    *parameters: ArrayLike,
    alternative: str = "two.sided",
    exact: bool | None = None,
    simulate_p_value: bool = False,
    **named: ArrayLike,
) -> Record:
    """The Kolmogorov-Smirnov test of a sample against a stated distribution or another sample.

    As in R, the p-value is too large if the parameters were estimated from `x`;
    `pycopgeo.inference.gof_margin` allows for that.

    Parameters
    ----------
    x
        Values. As in R, missing ones are left out.
    y
        A cdf or its name, such as ``"pnorm"``; or a second sample.
    *parameters
        The cdf's parameters.
    alternative
        ``"two.sided"``; or that the cdf of `x` is ``"less"`` or ``"greater"``.
    exact
        Whether the p-value is exact. By default it is below 100 values with no ties, and for two
        samples if the product of their sizes is below 10,000.
    simulate_p_value
        Only False.
    **named
        The cdf's parameters, by name.

    Returns
    -------
    Record
        ``statistic``, ``p_value``, ``alternative`` and ``exact``.

    Examples
    --------
    >>> from pycopgeo.r.style import ks_test
    >>> round(ks_test([8, 12, 10, 15, 5], "pnorm", mean=8, sd=3).p_value, 4)
    0.479
    """
    only("simulate_p_value", simulate_p_value, False)
    alternative, x = match_arg("alternative", alternative, ALTERNATIVES), present("x", x)
    if isinstance(y, str) or callable(y):
        tied = np.unique(x).size < x.size
        exact = x.size < 100 and not tied if exact is None else bool(exact)
        statistic, p = _one_sample(_cdf_at(x, y, parameters, named), alternative, exact)
    else:
        if parameters or named:
            raise InputError("With a second sample as y, there is no cdf to take parameters.")
        y = present("y", y)
        exact = x.size * y.size < 10_000 if exact is None else bool(exact)
        tied = not exact and np.union1d(x, y).size < x.size + y.size
        statistic, p = _two_samples(x, y, alternative, exact)
    if tied:
        warn("The data has ties, so the p-value is approximate.")
    parts = {"statistic": float(statistic), "p_value": float(np.clip(p, 0, 1))}
    return Record("Kolmogorov-Smirnov test", parts | {"alternative": alternative, "exact": exact})


@quiet
def _anderson_darling(logp: Array, logq: Array) -> float:
    n = logp.size
    return float(-n - np.mean(np.arange(1, 2 * n, 2) * (logp + logq[::-1])))


def _p_of_stated(a: float, n: int) -> float:
    """Marsaglia and Marsaglia (2004): the limiting cdf, and a correction for n."""
    if a < 2:
        series = (2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691)
        p = np.exp(-1.2337141 / a) / np.sqrt(a) * polyval(a, series)
    else:
        series = (1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146)
        p = np.exp(-np.exp(polyval(min(a, 100), series)))
    knee = 0.01265 + 0.1757 / n
    if p > 0.8:
        fix = polyval(p, (-130.2137, 745.2337, -1705.091, 1950.646, -1116.36, 255.7844))
    elif p < knee:
        t = p / knee
        fix = np.sqrt(t) * (1 - t) * (49 * t - 102) * polyval(1 / n, (6e-5, 0.00078, 0.0037))
    else:
        series = (-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864)
        fix = polyval((p - knee) / (0.8 - knee), series) * (0.04213 + 0.01365 / n)
    return 1 - p - fix / n


def _p_of_normality(a: float, n: int) -> float:
    """D'Agostino and Stephens (1986), Table 4.9. As in nortest, it stops falling at 10."""
    a *= 1 + 0.75 / n + 2.25 / n**2
    if a < 0.34:
        series = (-13.436, 101.14, -223.73) if a < 0.2 else (-8.318, 42.796, -59.938)
        return -np.expm1(polyval(a, series))
    series = (0.9177, -4.279, -1.38) if a < 0.6 else (1.2937, -5.709, 0.0186)
    return np.exp(polyval(a, series)) if a < 10 else 3.7e-24


@r_function
def ad_test(
    x: ArrayLike,
    null: Cdf | None = None,
    *parameters: ArrayLike,
    distr_fun: Cdf | None = None,
    estimated: bool = False,
    **named: ArrayLike,
) -> Record:
    """The Anderson-Darling test of a stated distribution, or of normality.

    With a cdf this is the test of goftest and ADGofTest, whose p-value is too large if the
    parameters were estimated from `x`; `pycopgeo.inference.gof_margin` allows for that.

    Parameters
    ----------
    x
        Values. Missing ones are left out.
    null
        A cdf or its name, such as ``"pnorm"``; or ``"normality"``, for nortest's test with the mean
        and the sd estimated. That is the default, but for values between 0 and 1, which the other
        two packages would test for uniformity.
    *parameters
        The cdf's parameters.
    distr_fun
        ADGofTest's name for `null`.
    estimated
        Only False.
    **named
        The cdf's parameters, by name.

    Returns
    -------
    Record
        ``statistic`` and ``p_value``.

    Examples
    --------
    >>> from pycopgeo.r.style import ad_test
    >>> round(ad_test([8, 12, 10, 15, 5], "pnorm", mean=8, sd=3).p_value, 4)
    0.249
    """
    only("estimated", estimated, False)
    if null is not None and distr_fun is not None:
        raise InputError("null and distr_fun are one argument. Give it once.")
    x, null = present("x", x), distr_fun if null is None else null
    if null is None and 0 <= x[0] <= x[-1] <= 1:
        raise InputError(
            'R\'s packages differ on ad.test(x). Give null="punif" for the test of goftest and '
            'ADGofTest, or null="normality" for that of nortest.'
        )
    if null is None or (isinstance(null, str) and null == "normality"):
        if parameters or named:
            raise InputError('Parameters go with a cdf, as in ad_test(x, "pnorm", mean=30, sd=2).')
        if x.size < 8 or not 0 < np.ptp(x) < np.inf:
            raise InputError("The test of normality needs 8 finite values that are not all equal.")
        z, title = (x - x.mean()) / x.std(ddof=1), "normality"
        statistic = _anderson_darling(special.log_ndtr(z), special.log_ndtr(-z))
        p = _p_of_normality(statistic, x.size)
    else:
        u, title = _cdf_at(x, null, parameters, named), "a stated distribution"
        with np.errstate(divide="ignore"):
            statistic = _anderson_darling(np.log(u), np.log1p(-u))
        p = _p_of_stated(statistic, x.size)
    parts = {"statistic": statistic, "p_value": float(min(p, 1))}
    return Record(f"Anderson-Darling test of {title}", parts)
