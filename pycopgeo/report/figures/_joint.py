"""The tests and their models in the plane of two variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pycopgeo._support.errors import InputError, check_choice, check_count, check_level
from pycopgeo._support.typing import Array, Seed
from pycopgeo.inference import Fit, GroupFits
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability import Comparison, LimitLike
from pycopgeo.report.figures import _axes as look
from pycopgeo.report.figures import _plane as plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_COPULAS = 6
_FAILURE, _ZERO, _UNDEFINED = "#ECECEC", "#F6D5BD", "#DCCDE8"


def _pair(names: Sequence[str], variables: Sequence[str] | None) -> list[str]:
    pair = list(names[:2] if variables is None else variables)
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError('This figure needs two variables, such as variables=("c", "phi").')
    for name in pair:
        check_choice("variable", name, names)
    return pair


def _draw_tests(
    ax: Axes, fit: Fit, pair: Sequence[str], name: str = "tests", **style: Any
) -> Array:
    """Draw the tests; a censored one is an open triangle that points the way its value lies."""
    points, exact = fit.data[list(pair)].to_numpy(), np.ones(fit.n, bool)
    for variable, shape in zip(pair, "<v", strict=True):
        if variable in fit.sample.fixed:
            continue
        column = look.variable_of(fit, variable)
        flags = column.flags & (column.x > 0)  # a 0 that was cut is the value itself
        if flags.any():
            exact &= ~flags
            open_triangle = {**style, "marker": shape, "fillstyle": "none", "markersize": 5}
            look.dots(ax, *points[flags].T, label=f"{name}, censored", **open_triangle)
    look.dots(ax, *points[exact].T, label=name, **style)
    return points


def _models(
    source: Fit | Comparison | JointDistribution | Mapping[str, JointDistribution],
    copulas: Sequence[str] | None,
    variables: Sequence[str] | None,
) -> dict[str, JointDistribution]:
    """The models to draw, by the names of their copulas."""
    names = [copulas] if isinstance(copulas, str) else copulas
    if isinstance(source, Fit):
        names = names or [each.name for each in source.copulas][:_MOST_COPULAS]
        return {source.copulas[name].name: source.model_with(name) for name in names}
    if isinstance(source, JointDistribution):
        source = {source.select(_pair(source.names, variables)).copula.name: source}
    models = source.models if isinstance(source, Comparison) else source
    what = "a fit, a comparison, a model, or models by name"
    look.need(models, Mapping, what)
    if not models:
        raise InputError("Give one or more models to draw.")
    for model in models.values():
        look.need(model, JointDistribution, what)
    for name in names or ():
        check_choice("copula", name, models)
    return {name: models[name] for name in names or models}


def _draw_failure(ax: Axes, found: plane.FailureMap, remark: str) -> None:
    x, y, g = found.x, found.y, found.g
    if (g < 0).any():
        # A band includes its upper level, and a g of exactly 0 is not failure.
        levels = [-2 * plane.LARGEST_G, -np.finfo(float).tiny]
        ax.contourf(x, y, g, levels, colors=[_FAILURE], zorder=0)
        if (g >= 0).any():
            g_line = ax.contour(x, y, g, levels[1:], colors=look.INK, linewidths=1.8, zorder=2.5)
            g_line.set(gid="g-line", linestyle="-")
            ax.plot([], [], color=look.INK, linewidth=1.8, label=f"g-line{remark}")
        ax.fill([], [], color=_FAILURE, label="failure")
    else:
        look.remark(ax, f"no failure here{remark}")
    zero = g == 0
    # The g-line may pass through points of the grid, but only a region fills a whole cell.
    if (zero[1:, 1:] & zero[1:, :-1] & zero[:-1, 1:] & zero[:-1, :-1]).any():
        _shade(ax, x, y, zero, _ZERO, "g is exactly 0")
    if np.isnan(g).any():
        _shade(ax, x, y, np.isnan(g), _UNDEFINED, "g is undefined")


def _shade(ax: Axes, x: Array, y: Array, where: Array, colour: str, name: str) -> None:
    ax.contourf(x, y, where.astype(float), [0.5, 1.5], colors=[colour], zorder=0).set_gid(name)
    ax.fill([], [], color=colour, label=name)


def plot_contours(
    source: Fit | Comparison | JointDistribution | Mapping[str, JointDistribution],
    limit_state: LimitLike | None = None,
    *,
    level: float = 0.95,
    copulas: Sequence[str] | None = None,
    variables: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The tests, each copula's density contour, and the g-line (Wu, 2015, Figs. 9 and 10).

    Parameters
    ----------
    source
        A fit, whose tests are drawn too; a comparison of copulas; a model; or models by name.
    limit_state
        As in `pycopgeo.failure_probability`. The view grows to take in the likeliest failure.
        An expensive function is called about 600 times. Regions where g is undefined, or exactly
        0, are shaded.
    level
        The probability inside each contour.
    copulas
        Those to draw, by name. By default a fit's best six, and otherwise all.
    variables
        The two on the axes; by default the first two. The g-line has any others at their medians.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Wu, X. Z. (2015). Modelling dependence structures of soil shear strength data with bivariate
    copulas and applications to geotechnical reliability analysis. Soils and Foundations.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=38, unit_weight=18)
    >>> ax = pg.report.plot_contours(pg.fit(pg.datasets.load("example")), slope)
    >>> ax.get_title("right")
    'simulated data'
    """
    check_level(level)
    models = _models(source, copulas, variables)
    first = next(iter(models.values()))
    pair, ax, shown = _pair(first.names, variables), look.axes(ax), []
    for number, (name, model) in enumerate(models.items()):
        shown.append(plane.contour(model.select(pair), level))
        ax.plot(*shown[-1].T, label=look.named(str(name)), **look.line(number))
    if isinstance(source, Fit):
        shown.append(_draw_tests(ax, source, pair))
    view = plane.padded(np.vstack(shown))
    if limit_state is not None:
        found = plane.failure_map(limit_state, first, pair, np.vstack(shown))
        _draw_failure(ax, found, "\n(others at medians)" if first.dim > 2 else "")
        view = found.view
    ax.set(xlim=view[0], ylim=view[1])
    ax.set_title(f"{100 * level:g}% contours", loc="left", fontsize="small")
    simulated = any(model.simulated for model in models.values())
    return look.finish(ax, *map(look.label, pair), simulated=simulated)


def plot_simulated(
    fit: Fit,
    n: int = 1000,
    *,
    copula: str | int = 0,
    variables: Sequence[str] | None = None,
    rng: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """The tests over `n` draws from the fitted model, with its best copula or a named one.

    Parameters
    ----------
    fit
        What `pycopgeo.fit` returned.
    n
        The number of draws.
    copula
        One of the fit's copulas, by name or by rank from 0.
    variables
        The two on the axes; by default the first two.
    rng
        The seed of the draws, or a numpy Generator.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> ax = pg.report.plot_simulated(pg.fit(pg.datasets.load("example")), 500, rng=1)
    >>> [len(line.get_xdata()) for line in ax.lines]
    [500, 23]
    """
    look.need(fit, Fit, "the result of pg.fit")
    model = fit.model_with(copula)
    pair = _pair(model.names, variables)
    draws, ax = model.rvs(check_count("n", n), rng)[pair].to_numpy(), look.axes(ax)
    pale: dict[str, Any] = {
        "color": look.SKY,
        "markersize": 2.5,
        "markeredgewidth": 0,
        "alpha": 0.7,
    }
    look.dots(ax, *draws.T, label=f"{len(draws)} draws, {model.copula.name}", **pale)
    _draw_tests(ax, fit, pair)
    return look.finish(ax, *map(look.label, pair), simulated=model.simulated)


def plot_groups(
    groups: GroupFits,
    *,
    level: float = 0.95,
    variables: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The tests of each group, with the contour of its best model.

    Parameters
    ----------
    groups
        What `pycopgeo.inference.fit_groups` returned.
    level
        The probability inside each contour.
    variables
        The two on the axes; by default the first two.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> data = pg.datasets.load("example").assign(group=["upper"] * 12 + ["lower"] * 11)
    >>> ax = pg.report.plot_groups(pg.inference.fit_groups(data, candidates="gaussian"))
    >>> ax.get_legend_handles_labels()[1]
    ['upper', 'lower']
    """
    look.need(groups, GroupFits, "the result of pg.inference.fit_groups")
    check_level(level)
    first = next(iter(groups.fits.values())).model
    pair, ax = _pair(first.names, variables), look.axes(ax)
    for number, (name, fit) in enumerate(groups.fits.items()):
        outline = plane.contour(fit.model.select(pair), level)
        ax.plot(*outline.T, **{**look.line(number), "linewidth": 1.3})
        _draw_tests(ax, fit, pair, look.named(name), **look.marker(number))
    for name in groups.left_out:
        points = groups.data.loc[name, pair].to_numpy(float).reshape(-1, 2)
        look.dots(ax, *points.T, marker="x", label=f"{look.named(name)} (not fitted)")
    ax.set_title(f"{100 * level:g}% contours", loc="left", fontsize="small")
    return look.finish(ax, *map(look.label, pair), simulated=first.simulated, columns=2)
