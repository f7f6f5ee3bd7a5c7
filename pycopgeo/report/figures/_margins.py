"""One variable against its fitted margins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Floats
from pycopgeo.inference.data import Variable
from pycopgeo.margins import MarginLike
from pycopgeo.report.figures import _axes as look
from pycopgeo.report.figures import _intervals as intervals
from pycopgeo.report.figures._kernel import RULES, kernel_density
from pycopgeo.report.figures._subject import Drawable, Subject, subject_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 400


def _steps(variable: Variable) -> tuple[Array, Array, Array]:
    """The measured values in order, with the empirical cdf just below and at each.

    Kaplan and Meier's estimate from the top down, so that censored tests count too.
    """
    measured = np.ones(variable.x.size, bool) if variable.censored is None else ~variable.censored
    order = np.lexsort((measured, variable.x))
    ranks = np.flatnonzero(measured[order]) + 1
    below = np.cumprod((1 - 1 / ranks)[::-1])[::-1]
    return variable.x[order][ranks - 1], below, np.append(below[1:], 1.0)


def _below_cut(variable: Variable) -> float:
    """How far below 0 the figures reach."""
    return float(variable.x.max() * np.clip(1.5 * np.mean(variable.x == 0), 0.25, 1))


def _places(ax: Axes, subject: Subject, span: tuple[float, float] | None) -> Array:
    """Where to draw the fitted curves."""
    values, logarithmic = subject.finite_values, ax.get_xscale() == "log"
    if span is not None:
        ends = numbers("span", span)
        if ends.shape != (2,) or not (0 if logarithmic else -np.inf) < ends[0] < ends[1] < np.inf:
            raise InputError(f"span is a low and a high value, above 0 on a log axis; got {span}.")
        low, high = ends
    elif logarithmic:
        if not np.any(values > 0):
            raise InputError("A logarithmic axis needs values above 0.")
        low, high = values[values > 0].min() / 1.5, values.max() * 1.5
    else:
        beyond = 0.25 * np.ptp(values) or 1
        low, high = values.min() - beyond, values.max() + beyond
        if subject.variable.censored is not None:
            low = min(low, -_below_cut(subject.variable) if subject.variable.cut else 0)
    x = (np.geomspace if logarithmic else np.linspace)(low, high, _POINTS)
    return np.unique(np.maximum(x, -1).round()) if subject.discrete else x


def _histogram(x: Array, bins: ArrayLike) -> tuple[Array, Array]:
    if not np.ndim(bins):
        return np.histogram(x, check_count("bins", bins))
    edges = np.unique(numbers("bins", bins))
    if not (edges.size > 1 and edges[0] <= x.min() and x.max() <= edges[-1]):
        raise InputError(f"The bins must span the values, from {x.min():g} to {x.max():g}.")
    return np.histogram(x, edges)


def _bars(ax: Axes, variable: Variable, bins: ArrayLike | None) -> float:
    """Draw the histogram, with a total area of 1, and return its height."""
    (measured, _, _), n = _steps(variable), variable.x.size
    sturges, rice = np.log2(measured.size) + 1, 2 * measured.size ** (1 / 3)
    counts, edges = _histogram(measured, np.ceil(max(sturges, rice)) if bins is None else bins)
    heights = counts / (n * np.diff(edges))
    ax.bar(edges[:-1], heights, np.diff(edges), align="edge", color=look.PALE, edgecolor="white")
    if variable.censored is None:
        return heights.max()
    limit, count = variable.x[variable.censored].max(), variable.censored.sum()
    # The intercepts that were cut lay below 0, as the fitted curves show.
    left = -_below_cut(variable) if variable.cut else 0
    height, width = count / (n * (limit - left)), limit - left
    text = f"{count} censored" if limit else f"{count} cut at 0"
    ax.bar(left, height, width, align="edge", fill=False, hatch="////", ec="grey", label=text)
    return max(heights.max(), height)


def _kernel_curve(ax: Axes, x: Array, rule: str) -> None:
    try:
        curve = kernel_density(x, rule)
    except InputError:
        look.remark(ax, f"{RULES[rule]}: too many ties")
    else:
        dashes = (1, 0) if rule == "silverman" else (2, 2)
        ax.plot(*curve, color=look.INK, lw=0.8, dashes=dashes, label=f"{RULES[rule]} kernel")


def _count_bars(ax: Axes, subject: Subject, x: Array) -> Axes:
    counts, times = np.unique(subject.variable.x, return_counts=True)
    ax.bar(counts, times / times.sum(), 0.8, color=look.GREY, label="observed")
    x = x[x >= 0]
    for number, (label, margin) in enumerate(subject.margins.items()):
        ax.plot(x, margin.pdf(x), label=label, lw=0.6, markersize=3.5, **look.marker(number))
    return subject.finish(ax, look.label(subject.name), "probability")


def plot_histogram(
    fit: Drawable,
    variable: str | None = None,
    *,
    margins: Mapping[str, MarginLike] | None = None,
    kernels: str | Sequence[str] = tuple(RULES),
    bins: ArrayLike | None = None,
    span: tuple[float, float] | None = None,
    discrete: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A histogram with each fitted density, best first, and kernel densities.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned. Or, for one variable: a fit, a ranking, several fits in a list
        or by their labels, or just the values.
    variable
        Of the variables of `pycopgeo.fit`; by default the first.
    margins
        Further distributions to draw, by their labels.
    kernels
        The rules of `bandwidth` to draw. Censored data gets no kernel density, and a hatched bar
        for the tests below the limit.
    bins
        Their number or their edges.
    span
        Between which values to draw the curves; by default a little beyond the tests.
    discrete
        Whether to give each count a bar, as a fit to counts does by itself.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_histogram(pg.fit(pg.datasets.load("example")), "c").get_xlabel()
    'cohesion c (kPa)'
    """
    subject = subject_of(fit, variable, margins, discrete)
    subject.need_values("A histogram")
    rules = [kernels] if isinstance(kernels, str) else list(kernels)
    for rule in rules:
        check_choice("bandwidth rule", rule, RULES)
    ax, column = look.axes(ax), subject.variable
    x = _places(ax, subject, span)
    if subject.discrete:
        return _count_bars(ax, subject, x)
    tallest_bar = top = _bars(ax, column, bins)
    for number, (label, margin) in enumerate(subject.margins.items()):
        density = margin.pdf(x)
        ax.plot(x, density, label=label, **look.line(number))
        top = max(top, np.max(density))
    if column.censored is None and column.x.size >= 5:
        for rule in rules:
            _kernel_curve(ax, column.x, rule)
    # A density may be infinite at 0.
    ax.set(xlim=(x[0], x[-1]), ylim=(0, 1.08 * min(top, 2 * tallest_bar)))
    unit = look.unit_of(column.name)
    per = "degree" if unit == "°" else unit
    y_label = f"density (per {per})" if unit else "density"
    return subject.finish(ax, look.label(column.name), y_label)


def plot_cdf(
    fit: Drawable,
    variable: str | None = None,
    *,
    margins: Mapping[str, MarginLike] | None = None,
    span: tuple[float, float] | None = None,
    rows: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The empirical distribution function with each fitted one.

    For intervals it is Turnbull's estimate, with a grey box wherever the data leave it open.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned. Or, for one variable: a fit, a ranking, several fits in a list
        or by their labels, or just the values.
    variable
        Of the variables of `pycopgeo.fit`; by default the first.
    margins
        Further distributions to draw, by their labels.
    span
        Between which values to draw the curves; by default a little beyond the tests.
    rows
        For intervals: draw each as a segment at the height of its rank, in place of the estimate.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_cdf(pg.fit(pg.datasets.load("example")), "phi").get_xlabel()
    'friction angle φ (°)'
    """
    subject, ax = subject_of(fit, variable, margins), look.axes(ax)
    x = _places(ax, subject, span)
    for number, (label, margin) in enumerate(subject.margins.items()):
        shape = "steps-post" if margin.discrete else "default"
        ax.plot(x, margin.cdf(x), label=label, drawstyle=shape, **look.line(number))
    if subject.intervals is not None:
        draw = intervals.draw_rows if rows else intervals.draw_cdf
        draw(ax, subject.intervals, x[0], x[-1])
    else:
        values, below, at = _steps(subject.variable)
        start = min(x[0], values[0]) if subject.variable.censored is None else values[0]
        if subject.variable.cut:
            start = min(start, subject.variable.x.min())
        steps = [start, *values, max(x[-1], values[-1])], [below[0], *at, 1]
        ax.step(*steps, where="post", color=look.INK, linewidth=1, zorder=3, label="tests")
    ax.set_xlim(x[0], x[-1])
    return subject.finish(ax, look.label(subject.name), "cumulative probability")


def _against_diagonal(ax: Axes, fitted: Mapping[str, Floats], empirical: Array) -> None:
    for number, (family, values) in enumerate(fitted.items()):
        others = {"fillstyle": "none", "markeredgewidth": 0.7, "zorder": 2} if number else {}
        look.dots(ax, values, empirical, label=family, **look.marker(number), **others)
    intervals.diagonal(ax, empirical[0])


def plot_qq(
    fit: Drawable,
    variable: str | None = None,
    *,
    margins: Mapping[str, MarginLike] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The tests against each margin's quantiles at (i - 0.5) / n. It shows misfit in the tails.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned. Or, for one variable: a fit, a ranking, several fits in a list
        or by their labels, or just the values.
    variable
        Of the variables of `pycopgeo.fit`; by default the first.
    margins
        Further distributions to draw, by their labels.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_qq(pg.fit(pg.datasets.load("example")), "c").get_xlabel()
    'fitted quantile (kPa)'
    """
    subject = subject_of(fit, variable, margins)
    subject.need_margins("A Q-Q plot")
    ax = look.axes(ax)
    if subject.intervals is not None:
        intervals.draw_qq(ax, subject.intervals, subject.margins)
    else:
        values, below, at = _steps(subject.variable)
        fitted = {label: m.ppf((below + at) / 2) for label, m in subject.margins.items()}
        _against_diagonal(ax, fitted, values)
    unit = look.unit_of(subject.name)
    x_label = f"fitted quantile ({unit})" if unit else "fitted quantile"
    return subject.finish(ax, x_label, look.label(subject.name))


def plot_pp(
    fit: Drawable,
    variable: str | None = None,
    *,
    margins: Mapping[str, MarginLike] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """(i - 0.5) / n against each margin's cdf at the tests. It shows misfit in the middle.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned. Or, for one variable: a fit, a ranking, several fits in a list
        or by their labels, or just the values.
    variable
        Of the variables of `pycopgeo.fit`; by default the first.
    margins
        Further distributions to draw, by their labels.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_pp(pg.fit(pg.datasets.load("example")), "c").get_xlabel()
    'fitted probability of c'
    """
    subject = subject_of(fit, variable, margins)
    subject.need_margins("A P-P plot")
    ax = look.axes(ax)
    if subject.intervals is not None:
        intervals.draw_pp(ax, subject.intervals, subject.margins)
    else:
        values, below, at = _steps(subject.variable)
        fitted = {label: m.cdf(values) for label, m in subject.margins.items()}
        _against_diagonal(ax, fitted, (below + at) / 2)
    return subject.finish(ax, f"fitted probability of {subject.name}", "empirical probability")
