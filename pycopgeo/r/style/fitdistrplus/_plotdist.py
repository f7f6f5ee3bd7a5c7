"""The figures of one distribution in several panels, and R's generic plot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.results import Result
from pycopgeo.copulas import Copula
from pycopgeo.inference import DistributionFit, MarginFit, ParameterBootstrap, Ranking
from pycopgeo.inference.univariate import as_values
from pycopgeo.margins import FamilyLike, Margin
from pycopgeo.r.style._distributions import any_distribution
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.base import rCopula, rMvdc
from pycopgeo.r.style.base._empirical import EmpiricalCdf
from pycopgeo.r.style.copula import dim
from pycopgeo.r.style.copula._copulas import RCopula
from pycopgeo.r.style.copula._mvdc import Mvdc
from pycopgeo.r.style.fitdistrplus import _graphics as device
from pycopgeo.r.style.fitdistrplus._bootdist import BootRecord
from pycopgeo.r.style.fitdistrplus._comparisons import TITLES
from pycopgeo.r.style.fitdistrplus._fit import FitRecord
from pycopgeo.r.style.fitdistrplus._request import Censored, Named, intervals_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALONE = {"plot_histogram": "Histogram", "plot_cdf": "Empirical CDF"}


def _stated(distr: FamilyLike | None, para: Named | None) -> dict[str, Margin]:
    if distr is None and para is None:
        return {}
    if distr is None or not isinstance(para, Mapping | pd.Series):
        raise InputError('Give distr and para together, as in "norm", {"mean": 30, "sd": 2}.')
    distribution = any_distribution(distr, list(para.keys()))
    return {distribution.name: distribution.margin(para)}


def _panels(
    what: str,
    subject: object,
    margins: Mapping[str, Margin],
    figures: Mapping[str, Mapping[str, Any]],
    graphics: Mapping[str, object],
) -> Figure:
    """One panel for each of `figures`, with its options. R's labels and limits go to the cdf."""
    device.check_graphics(what, graphics)
    rows, columns = (2, 2) if len(figures) > 2 else (1, len(figures))
    figure = device.new_figure((max(4.4 * columns, 6.4), 3.8 * rows + 0.4))
    alone = not margins and not isinstance(subject, Result)
    for number, (name, options) in enumerate(figures.items(), start=1):
        own = graphics if name == "plot_cdf" else {}
        ax = device.prepared(figure.add_subplot(rows, columns, number), own)
        getattr(device.report(), name)(subject, margins=margins, ax=ax, **options)
        device.finished(ax, (_ALONE if alone else TITLES)[name], list(margins), own)
    return figure


def _of_values(
    what: str,
    subject: object,
    margins: Mapping[str, Margin],
    histo: bool = True,
    breaks: str | ArrayLike = "default",
    demp: bool = False,
    discrete: bool = False,
    **graphics: object,
) -> Figure:
    if not (histo or demp):
        raise InputError("At least one of histo and demp must be true.")
    if isinstance(breaks, str) and breaks.lower() not in ("default", "sturges"):
        raise InputError(f"breaks={breaks!r} is not available here; give their number or places.")
    discrete = discrete or any(margin.discrete for margin in margins.values())
    histogram = {
        "bins": None if isinstance(breaks, str) else breaks,
        "kernels": ["silverman"] if demp else [],
        "discrete": discrete,
    }
    figures: dict[str, Mapping[str, Any]] = {"plot_histogram": histogram, "plot_cdf": {}}
    if (margins or isinstance(subject, Result)) and not discrete:
        figures = {"plot_histogram": histogram, "plot_qq": {}, "plot_cdf": {}, "plot_pp": {}}
    figure = _panels(what, subject, margins, figures, graphics)
    if not histo and not discrete:
        for bar in figure.axes[0].patches:
            bar.set_visible(False)
    return figure


def _of_draws(source: RCopula | Copula | Mvdc, n: int | None = None, **graphics: object) -> Figure:
    device.check_graphics("plot", graphics)
    if n is None or dim(source) != 2:
        raise InputError("plot draws n points of two variables, as in plot(copula, n=1000).")
    letter, draws = (
        ("X", rMvdc(n, source)) if isinstance(source, Mvdc) else ("U", rCopula(n, source))
    )
    figure = device.new_figure()
    ax = device.prepared(figure.subplots(), graphics)
    ax.plot(*draws.T, ".", markersize=3)
    device.finished(ax, "", [], {"xlab": f"{letter}1", "ylab": f"{letter}2"} | graphics)
    return figure


def _of_intervals(
    what: str,
    subject: object,
    margins: Mapping[str, Margin],
    NPMLE: bool = True,
    **graphics: object,
) -> Figure:
    if not NPMLE:
        return _panels(what, subject, margins, {"plot_cdf": {"rows": True}}, graphics)
    fitted = margins or isinstance(subject, Result)
    names = ("plot_cdf", "plot_qq", "plot_pp") if fitted else ("plot_cdf",)
    return _panels(what, subject, margins, {name: {} for name in names}, graphics)


@r_function
def plotdist(
    data: ArrayLike,
    distr: FamilyLike | None = None,
    para: Named | None = None,
    histo: bool = True,
    breaks: str | ArrayLike = "default",
    demp: bool = False,
    discrete: bool = False,
    **graphics: object,
) -> Figure:
    """The histogram and the cdf of values; with a distribution, also its Q-Q and P-P plots.

    Parameters
    ----------
    data
        At least 2 values.
    distr, para
        A distribution as in `fitdist`, and its parameters by name.
    histo, breaks
        Whether to draw the histogram; the number of its bars, or their edges.
    demp
        Whether to draw a kernel density.
    discrete
        Whether the values are counts, as is assumed with a distribution of counts.
    **graphics
        As in `cdfcomp`, for the panel of the cdf.

    Returns
    -------
    matplotlib.figure.Figure
        A new pyplot figure.

    Examples
    --------
    >>> from pycopgeo.r.style import plotdist
    >>> len(plotdist([8, 12, 10, 15, 5], "norm", {"mean": 10, "sd": 3}).axes)
    4
    """
    sample = as_values(data)
    values, margins = pd.Series(sample.x, name=sample.name), _stated(distr, para)
    return _of_values("plotdist", values, margins, histo, breaks, demp, discrete, **graphics)


@r_function
def plotdistcens(
    censdata: Censored,
    distr: FamilyLike | None = None,
    para: Named | None = None,
    leftNA: float = -np.inf,
    rightNA: float = np.inf,
    NPMLE: bool = True,
    **graphics: object,
) -> Figure:
    """Turnbull's cdf of censored values; with a distribution, also its Q-Q and P-P plots.

    Parameters
    ----------
    censdata
        As in `fitdistcens`.
    distr, para
        As in `plotdist`.
    leftNA, rightNA
        Where the open ends lie, if `NPMLE` is false.
    NPMLE
        False draws each row as a point or a segment, at the height of its rank.
    **graphics
        As in `cdfcomp`, for the panel of the cdf.

    Returns
    -------
    matplotlib.figure.Figure
        A new pyplot figure.

    Examples
    --------
    >>> from pycopgeo.r.style import plotdistcens
    >>> table = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}
    >>> plotdistcens(table).axes[0].get_title()
    'Empirical CDF'
    """
    left, right = intervals_of(censdata).ends
    if not NPMLE:
        left, right = (
            np.where(np.isinf(left), leftNA, left),
            np.where(np.isinf(right), rightNA, right),
        )
    table = pd.DataFrame({"left": left, "right": right})
    return _of_intervals("plotdistcens", table, _stated(distr, para), NPMLE, **graphics)


def _of_bootstrap(
    result: ParameterBootstrap, trueval: Sequence[float] | None = None, **graphics: object
) -> Figure:
    device.check_graphics("plot", graphics)
    names = list(result.draws)
    if trueval is not None and np.size(trueval) != len(names):
        raise InputError(f"Give {len(names)} entries of trueval, one for each parameter.")
    panels = list(combinations(names, min(2, len(names))))
    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    figure = device.new_figure((max(6.4, 4 * columns), 4.4 * rows))
    for number, shown in enumerate(panels, start=1):
        ax = device.prepared(figure.add_subplot(rows, columns, number), graphics)
        device.report().plot_bootstrap(result, shown, ax=ax)
        if trueval is not None:
            point = [np.ravel(trueval)[names.index(name)] for name in shown]
            for line, value in zip((ax.axvline, ax.axhline), point, strict=False):
                line(value, color="black", linewidth=0.8)
        device.finished(ax, "Bootstrapped values of parameters", [], graphics)
    return figure


def _under_rs_names(b: BootRecord) -> ParameterBootstrap:
    table = b.fitpart.estimate.rename("estimate").reset_index()
    failed = b.nbboot - len(b.estim)
    return ParameterBootstrap(table, b.estim, 0.95, b.nbboot, failed, tuple(b.notes))


@r_function
def plot(x: Result | RCopula | Copula | Mvdc | EmpiricalCdf, **options: Any) -> Figure:
    """Draw a fit of one variable against its data, the parameters of a bootstrap, or draws.

    Parameters
    ----------
    x
        What `fitdist`, `fitdistcens`, `bootdist` or `bootdistcens` returned; or pycopgeo's own fit,
        ranking of margins or bootstrap of parameters. Or an `ecdf`; or a copula or an mvdc of two
        variables.
    **options
        As in `plotdist` or `plotdistcens`. For a bootstrap, ``trueval`` marks a point. A copula or
        an mvdc needs ``n``, the number of draws.

    Returns
    -------
    matplotlib.figure.Figure
        A new pyplot figure.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, plot
    >>> [ax.get_title() for ax in plot(fitdist([8, 12, 10, 15, 5], "gamma")).axes][1::2]
    ['Q-Q plot', 'P-P plot']
    """
    if isinstance(x, RCopula | Copula | Mvdc):
        return _of_draws(x, **options)
    if isinstance(x, EmpiricalCdf):
        return _panels("plot", x.x, {}, {"plot_cdf": {}}, options)
    if isinstance(x, FitRecord):
        sample, para = x.fit.observations.repeated(), {x.distname: x.fit.distribution}
        if not x.censored:
            options = {"discrete": x.discrete} | options
            return _of_values("plot", pd.Series(sample.x, name=sample.name), para, **options)
        table = pd.DataFrame(dict(zip(("left", "right"), sample.ends, strict=True)))
        return _of_intervals("plot", table, para, **options)
    if isinstance(x, BootRecord | ParameterBootstrap):
        return _of_bootstrap(_under_rs_names(x) if isinstance(x, BootRecord) else x, **options)
    fit = x.best if isinstance(x, Ranking) else x
    if isinstance(fit, DistributionFit) and not fit.observations.exact:
        return _of_intervals("plot", x, {}, **options)
    if isinstance(fit, MarginFit | DistributionFit):
        return _of_values("plot", x, {}, **{"discrete": fit.distribution.discrete} | options)
    raise InputError(
        f"plot takes a fit of one variable, a bootstrap, an ecdf, a copula or an mvdc here, not a "
        f"{type(x).__name__}. For anything else, use pg.report or matplotlib."
    )
