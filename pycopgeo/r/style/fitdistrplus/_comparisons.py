"""The figures that compare fits to the same data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo.inference import DistributionFit
from pycopgeo.inference.univariate import percentiles
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base import seeded
from pycopgeo.r.style.fitdistrplus import _graphics as device
from pycopgeo.r.style.fitdistrplus._bootdist import BootRecord
from pycopgeo.r.style.fitdistrplus._fit import FitRecord, fit_records
from pycopgeo.r.style.fitdistrplus._quantile import interval_levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLES = {
    "plot_histogram": "Empirical and theoretical densities",
    "plot_cdf": "Empirical and theoretical CDFs",
    "plot_qq": "Q-Q plot",
    "plot_pp": "P-P plot",
}


def _labelled(
    records: Sequence[FitRecord], legendtext: str | Sequence[str] | None
) -> dict[str, DistributionFit]:
    if legendtext is None:
        labels = [each.distname for each in records]
        if len(set(labels)) < len(labels):
            labels = [
                f"{each.distname} {each.request.options.get('gof', each.method)}"
                for each in records
            ]
    else:
        labels = [legendtext] if isinstance(legendtext, str) else list(map(str, legendtext))
    if len(labels) != len(records):
        raise InputError(f"Give {len(records)} entries of legendtext, one for each fit.")
    if len(set(labels)) < len(labels):
        labels = [f"{number}: {label}" for number, label in enumerate(labels, start=1)]
    return {label: each.fit for label, each in zip(labels, records, strict=True)}


def _compare(
    what: str,
    figure: str,
    ft: object,
    ax: Axes | None,
    graphics: Mapping[str, Any],
    **options: object,
) -> Axes:
    graphics = dict(graphics)
    records = fit_records(ft, what, censored=what.endswith("cens"))
    fits = _labelled(records, graphics.pop("legendtext", None))
    discrete = graphics.pop("discrete", False) or any(each.discrete for each in records)
    device.check_graphics(what, graphics)
    if figure == "plot_histogram":
        options["discrete"] = discrete
    if figure in ("plot_histogram", "plot_cdf"):
        options["span"] = device.limits(graphics, "xlim")
    elif graphics.get("ynoise", True) and not records[0].censored and (stream := seeded(None)):
        # R jitters all fits but the first. What a script draws next must still be what R draws.
        stream.uniform((len(records) - 1) * records[0].n)
    ax = getattr(device.report(), figure)(fits, ax=device.prepared(ax, graphics), **options)
    return device.finished(ax, TITLES[figure], list(fits), graphics)


@r_function
def cdfcomp(ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object) -> Axes:
    """The empirical distribution function with each fitted one.

    Parameters
    ----------
    ft
        What `fitdist` returned, or a list of such.
    ax
        Where to draw; by default a new pyplot figure.
    **graphics
        R's ``legendtext``, ``addlegend``, ``main``, ``xlab``, ``ylab``, ``xlim``, ``ylim``,
        ``xlogscale``, ``ylogscale``, ``lines01``, ``fitcol``, ``fitlty``, ``fitlwd`` and
        ``discrete``. Those that only set some other detail of the look are not used.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import cdfcomp, fitdist
    >>> fits = [fitdist([8, 12, 10, 15, 5], distr) for distr in ("norm", "lnorm")]
    >>> cdfcomp(fits, legendtext=["normal", "lognormal"], main="Clay").get_title()
    'Clay'
    """
    return _compare("cdfcomp", "plot_cdf", ft, ax, graphics)


@r_function
def denscomp(
    ft: Record | Sequence[Record], *, demp: bool = False, ax: Axes | None = None, **graphics: object
) -> Axes:
    """The histogram with each fitted density.

    Parameters
    ----------
    ft
        What `fitdist` returned, or a list of such.
    demp
        Whether to add a kernel density.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import denscomp, fitdist
    >>> fits = [fitdist([8, 12, 10, 15, 5], distr) for distr in ("norm", "lnorm")]
    >>> denscomp(fits, legendtext=["normal", "lognormal"], main="Clay").get_title()
    'Clay'
    """
    kernels = ["silverman"] if demp else []
    return _compare("denscomp", "plot_histogram", ft, ax, graphics, kernels=kernels)


@r_function
def qqcomp(ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object) -> Axes:
    """The values against each fit's quantiles at (i - 0.5) / n.

    Parameters
    ----------
    ft
        What `fitdist` returned, or a list of such.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, qqcomp
    >>> fits = [fitdist([8, 12, 10, 15, 5], distr) for distr in ("norm", "lnorm")]
    >>> qqcomp(fits, legendtext=["normal", "lognormal"], main="Clay").get_title()
    'Clay'
    """
    return _compare("qqcomp", "plot_qq", ft, ax, graphics)


@r_function
def ppcomp(ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object) -> Axes:
    """(i - 0.5) / n against each fitted cdf at the values.

    Parameters
    ----------
    ft
        What `fitdist` returned, or a list of such.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, ppcomp
    >>> fits = [fitdist([8, 12, 10, 15, 5], distr) for distr in ("norm", "lnorm")]
    >>> ppcomp(fits, legendtext=["normal", "lognormal"], main="Clay").get_title()
    'Clay'
    """
    return _compare("ppcomp", "plot_pp", ft, ax, graphics)


@r_function
def cdfcompcens(
    ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object
) -> Axes:
    """Turnbull's estimate of the cdf of censored values, with each fitted cdf.

    Parameters
    ----------
    ft
        What `fitdistcens` returned, or a list of such.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import cdfcompcens, fitdistcens
    >>> table = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}
    >>> cdfcompcens(fitdistcens(table, "lnorm"), main="Clay").get_title()
    'Clay'
    """
    return _compare("cdfcompcens", "plot_cdf", ft, ax, graphics)


@r_function
def qqcompcens(
    ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object
) -> Axes:
    """The quantiles of Turnbull's estimate against each fit's.

    Parameters
    ----------
    ft
        What `fitdistcens` returned, or a list of such.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdistcens, qqcompcens
    >>> table = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}
    >>> qqcompcens(fitdistcens(table, "lnorm"), main="Clay").get_title()
    'Clay'
    """
    return _compare("qqcompcens", "plot_qq", ft, ax, graphics)


@r_function
def ppcompcens(
    ft: Record | Sequence[Record], *, ax: Axes | None = None, **graphics: object
) -> Axes:
    """The probabilities of Turnbull's estimate against each fit's.

    Parameters
    ----------
    ft
        What `fitdistcens` returned, or a list of such.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdistcens, ppcompcens
    >>> table = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}
    >>> ppcompcens(fitdistcens(table, "lnorm"), main="Clay").get_title()
    'Clay'
    """
    return _compare("ppcompcens", "plot_pp", ft, ax, graphics)


@r_function
def CIcdfplot(
    b: Record,
    CI_output: str,
    CI_type: str = "two.sided",
    CI_level: float = 0.95,
    CI_col: str = "red",
    *,
    CI_fill: str | None = None,
    ax: Axes | None = None,
    **graphics: object,
) -> Axes:
    """The fitted cdf over the data, with a bootstrap's pointwise intervals.

    Parameters
    ----------
    b
        What `bootdist` or `bootdistcens` returned.
    CI_output
        ``"quantile"`` or ``"probability"``: which of the two the intervals are for.
    CI_type, CI_level
        As in `quantile`.
    CI_col, CI_fill
        The colour of the limits, and of the band between them.
    ax
        As in `cdfcomp`.
    **graphics
        As in `cdfcomp`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import CIcdfplot, bootdist, fitdist
    >>> b = bootdist(fitdist([8, 12, 10, 15, 5], "lnorm"), niter=101, rng=1)
    >>> CIcdfplot(b, "quantile", CI_fill="pink").get_ylabel()
    'cumulative probability'
    """
    if not isinstance(b, BootRecord):
        raise InputError("CIcdfplot takes what bootdist or bootdistcens returned.")
    check_choice("CI_output", CI_output, ["quantile", "probability"])
    levels = interval_levels(CI_type, CI_level)
    draw = cdfcompcens if b.fitpart.censored else cdfcomp
    ax = draw(b.fitpart, ax=ax, **graphics)
    style = {"color": device.colour(CI_col), "linestyle": "--", "linewidth": 1}
    if CI_output == "quantile":
        p = np.linspace(0.001, 0.999, 201)
        ends = percentiles(b.of_each(lambda margin: margin.ppf(p)), levels)
        ax.plot(ends.T, p, **style)
        if CI_fill is not None:
            ax.fill_betweenx(p, ends[0], ends[-1], color=device.colour(CI_fill), zorder=0)
    else:
        x = (np.geomspace if ax.get_xscale() == "log" else np.linspace)(*ax.get_xlim(), 201)
        ends = percentiles(b.of_each(lambda margin: margin.cdf(x)), levels)
        ax.plot(x, ends.T, **style)
        if CI_fill is not None:
            ax.fill_between(x, ends[0], ends[-1], color=device.colour(CI_fill), zorder=0)
    return ax
