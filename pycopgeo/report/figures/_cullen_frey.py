"""Cullen and Frey's chart of skewness and kurtosis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._support import limits
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Seed
from pycopgeo.inference.data import skewness_and_kurtosis
from pycopgeo.report.figures import _axes as look
from pycopgeo.report.figures._subject import Drawable, subject_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _curves() -> dict[str, tuple[Array, Array]]:
    """The squared skewness and the kurtosis of each family, as its shape varies."""
    w = 1 + np.geomspace(1e-5, 30, 300)  # exp(sdlog²)
    lognormal = (w + 2) ** 2 * (w - 1), w**4 + 2 * w**3 + 3 * w**2 - 3

    squared_skewness = np.array([0, 1e5])
    gamma = squared_skewness, 3 + 1.5 * squared_skewness

    shape = np.geomspace(0.2, 200, 400)
    m1, m2, m3, m4 = (special.gamma(1 + order / shape) for order in (1, 2, 3, 4))
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    weibull = third**2 / variance**3, fourth / variance**2
    return {"lognormal": lognormal, "gamma": gamma, "weibull": weibull}


def _draw_counts(ax: Axes) -> None:
    squared_skewness = np.array([0, 1e5])
    poisson, gamma = 3 + squared_skewness, 3 + 1.5 * squared_skewness
    ax.fill_between(
        squared_skewness, poisson, gamma, color=look.BAND, zorder=0, label="negative binomial"
    )
    ax.plot(squared_skewness, poisson, label="poisson", **look.line(1))
    ax.plot(0, 3, "s", color=look.BLUE, label="normal", zorder=3)


def _draw_further_families(ax: Axes) -> None:
    squared_skewness = np.array([0, 1e5])
    two_points, gamma = 1 + squared_skewness, 3 + 1.5 * squared_skewness
    ax.fill_between(squared_skewness, two_points, gamma, color=look.BAND, zorder=0, label="beta")
    points = {"uniform": (0, 1.8, "^"), "logistic": (0, 4.2, "P"), "exponential": (4, 9, "X")}
    for family, point in points.items():
        ax.plot(*point, color=look.COLOURS[-1], label=family, zorder=3)


def _moments(samples: Array, unbiased: bool) -> tuple[Array, Array]:
    if unbiased:
        return skewness_and_kurtosis(samples)
    z = (samples - samples.mean()) / samples.std()
    return (z**3).mean(), (z**4).mean()


def _draw_families(ax: Axes) -> None:
    for number, (family, curve) in enumerate(_curves().items(), start=1):
        ax.plot(*curve, label=family, **look.line(number))
    ax.plot(0, 3, "s", color=look.BLUE, label="normal", zorder=3)
    ax.plot(1.2986, 5.4, "D", color=look.ORANGE, label="gumbel", zorder=3)


def plot_cullen_frey(
    fit: Drawable,
    variable: str | None = None,
    *,
    n: int = 300,
    rng: Seed = 0,
    resamples: ArrayLike | None = None,
    discrete: bool = False,
    unbiased: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The tests' squared skewness and kurtosis among those of the families, as R's ``descdist``.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned. Or, for one variable: a fit, a ranking, or just the values.
    variable
        Of the variables of `pycopgeo.fit`; by default the first.
    n
        The resamples that show how far the point could move. A censored value counts at its limit.
    rng
        Their seed, or a numpy Generator.
    resamples
        Your own resamples, one a row, in place of those `n`.
    discrete
        Whether to show the families of counts, as a fit to counts does by itself.
    unbiased
        False gives the plain moments, without Fisher's corrections.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_cullen_frey(pg.fit(pg.datasets.load("example")), "c").get_ylabel()
    'kurtosis'
    """
    subject = subject_of(fit, variable, None, discrete)
    subject.need_values("Cullen and Frey's chart")
    column, n, rng = subject.variable, limits.RESAMPLES.count("n", n, 0), generator(rng)
    x = column.x
    if x.size < 4 or np.ptp(x) == 0:
        raise InputError("A kurtosis needs at least 4 values, not all equal.")
    ax = look.axes(ax)
    drawn = (rng.choice(x, x.size) for _ in range(n))
    rows = drawn if resamples is None else np.atleast_2d(numbers("resamples", resamples))
    cloud = [_moments(each, unbiased) for each in rows if np.ptp(each) > 0]
    skewness, kurtosis = np.array([_moments(x, unbiased), *cloud]).T
    name = "tests" if column.censored is None else "tests, censored at limit"
    look.dots(ax, skewness[:1] ** 2, kurtosis[:1], markersize=8, zorder=4, label=name)
    if cloud:
        pale = {"color": look.GREY, "markersize": 2, "zorder": 1}
        look.dots(ax, skewness[1:] ** 2, kurtosis[1:], label="resamples", **pale)
    if subject.discrete:
        _draw_counts(ax)
    else:
        _draw_families(ax)
        _draw_further_families(ax)
    right, bottom = max(4.3, 1.1 * (skewness**2).max()), max(10, 1.1 * kurtosis.max())
    ax.set(xlim=(-0.03 * right, right), ylim=(bottom, min(1, kurtosis.min() - 0.3)))
    return subject.finish(ax, f"squared skewness of {column.name}", "kurtosis")
