"""The copula package's spellings: its figures."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, check_count, listing
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import Summary
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.inference import MutualIndependenceTest
from pycopgeo.joint import JointDistribution
from pycopgeo.r.style._record import Record, match_arg, r_function
from pycopgeo.r.style.copula import dCopula, dcopula, dMvdc, dmvdc, pCopula, pcopula, pMvdc, pmvdc
from pycopgeo.r.style.copula._copulas import RCopula, native
from pycopgeo.r.style.copula._mvdc import Mvdc, native_model
from pycopgeo.r.style.fitdistrplus._graphics import colour, new_figure, report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawable: TypeAlias = RCopula | Copula | Mvdc | JointDistribution | Record
_LINE_TYPES = {1: "solid", 2: "dashed", 3: "dotted", 4: "dashdot"}
_NEWER: dict[object, Callable[..., ArrayLike]]
_NEWER = {dcopula: dCopula, pcopula: pCopula, dmvdc: dMvdc, pmvdc: pMvdc}
# R's graphical arguments that change only the look of a figure. They are taken, and not used.
_LOOKS = (
    *("cex", "cex_axis", "cex_lab", "cex_main", "labcex", "las", "font_main", "mgp", "asp", "pch"),
    *("shade", "border", "ltheta", "lphi", "nticks", "box", "axes", "drawlabels", "col_regions"),
    *(
        "scales",
        "par_settings",
        "pretty",
        "aspect",
        "colorkey",
        "screen",
        "drape",
        "pscales",
        "gap",
    ),
)


def check_looks(what: str, looks: Mapping[str, object]) -> None:
    if lacking := [name for name in looks if name not in _LOOKS]:
        raise InputError(
            f"{what} has no argument {listing(map(repr, lacking))} here. For more than its own, "
            "change the axes with matplotlib."
        )


class _Grid(Record):
    """R returns it invisibly, so it prints as a line."""

    def summary(self) -> Summary:
        return Summary(f"{self._title}: x, y, and z of {self.x.size} by {self.y.size} values")


def _limits(name: str, given: ArrayLike | None) -> Array:
    ends = np.array([]) if given is None else numbers(name, given)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"Give {name} as a low end and a high one, such as {name}=(-2, 2).")
    return ends


def grid_of(
    what: str,
    source: Drawable,
    function: Callable[..., ArrayLike] | None,
    limits: tuple[ArrayLike | None, ArrayLike | None],
    size: ArrayLike,
    delta: float,
    within_limits: bool = False,
) -> _Grid:
    """R's grid. Its `result` says what the axes are called, and which values to draw.

    A copula's grid covers the unit square, unless it is to lie `within_limits`.
    """
    if isinstance(source, _Grid):
        return replace(source, _title=what)
    if isinstance(source, Record):
        raise InputError(f"{what} takes a copula or an mvdc. For a fit, give its .copula or .mvdc.")
    is_model = isinstance(source, Mvdc | JointDistribution)
    own = native_model(source) if isinstance(source, Mvdc | JointDistribution) else native(source)
    if own.dim != 2:
        raise InputError(f"{what} draws two variables, not {own.dim}.")
    of_copula, of_model = (dCopula, pCopula), (dMvdc, pMvdc)
    suited, unsuited = (of_model, of_copula) if is_model else (of_copula, of_model)
    function = _NEWER.get(function, function) if callable(function) else function
    if not callable(function) or function in unsuited:
        raise InputError(f"Give FUN, such as {suited[0].__name__} or {suited[1].__name__}.")
    if not 0 <= delta < 0.5:
        raise InputError(f"delta must be at least 0 and below 0.5, not {delta!r}.")
    if not is_model and any(each is not None and np.size(each) == 1 for each in limits):
        raise InputError("xlim and ylim are two numbers each. Give n_grid and delta by name.")
    if np.size(size) not in (1, 2):
        raise InputError("n_grid is one number, or one for each axis.")
    if not is_model:
        x_ends, y_ends = ((0, 1) if each is None or not within_limits else each for each in limits)
        limits = x_ends, y_ends
    inset = 0 if is_model else np.array([delta, -delta])
    ends = [
        _limits(name, each) + inset for name, each in zip(("xlim", "ylim"), limits, strict=True)
    ]
    sizes = [check_count("n_grid", each, 2) for each in np.broadcast_to(size, 2).tolist()]
    x, y = (np.linspace(end[0], end[1], count) for end, count in zip(ends, sizes, strict=True))
    rows = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    z = np.array(function(rows, source), dtype=float)
    if z.size != len(rows):
        raise InputError(f"FUN must give one value for each of {len(rows)} points, not {z.size}.")
    z = drawn = z.reshape(sizes)
    if function is dCopula:
        # R's density is 0 on the edges by convention. Drawn, that would be a cliff.
        inside = ((rows > 0) & (rows < 1)).all(axis=1).reshape(sizes)
        z, drawn = np.where(inside, z, 0), np.where(inside | ~inside.any(), z, np.nan)
    labels = ("x1", "x2") if is_model else ("u1", "u2")
    return _Grid(what, {"x": x, "y": y, "z": z}, (labels, drawn))


def finish(
    ax: Axes,
    grid: _Grid,
    limits: tuple[ArrayLike | None, ArrayLike | None],
    xlab: str | None,
    ylab: str | None,
    main: str | None,
) -> None:
    for name, given in zip(("xlim", "ylim"), limits, strict=True):
        if given is not None:
            ax.set(**{name: _limits(name, given)})
    default_x, default_y = grid.result[0]
    ax.set_xlabel(default_x if xlab is None else xlab)
    ax.set_ylabel(default_y if ylab is None else ylab)
    if main is not None:
        ax.set_title(main, parse_math=False)


def _line_style(col: int | str | None, lty: int | str, lwd: float) -> dict[str, Any]:
    kind = lty if isinstance(lty, str) else _LINE_TYPES.get(lty, lty)
    check_choice("lty", kind, _LINE_TYPES.values())
    style = {"linestyle": kind, "linewidth": lwd}
    return style if col is None else style | {"edgecolor": colour(col)}


@r_function
def contour(
    x: Drawable,
    FUN: Callable[..., ArrayLike] | None = None,
    xlim: ArrayLike | None = None,
    ylim: ArrayLike | None = None,
    n_grid: ArrayLike = 26,
    *,
    n: ArrayLike | None = None,
    delta: float = 0,
    xlab: str | None = None,
    ylab: str | None = None,
    main: str | None = None,
    box01: bool | None = None,
    nlevels: int = 10,
    levels: Sequence[float] | None = None,
    col: int | str | None = None,
    lty: int | str = 1,
    lwd: float = 1,
    add: bool = False,
    ax: Axes | None = None,
    **looks: object,
) -> Record:
    """Draw the level lines of a copula's or an mvdc's density or cdf.

    Parameters
    ----------
    x
        A copula or an mvdc of two variables, or a grid that this function returned.
    FUN
        `dCopula` or `pCopula`; `dMvdc` or `pMvdc`; or your own ``FUN(points, x)``.
    xlim, ylim
        The ends of the axes, which an mvdc needs. As in R, a copula's grid is the whole square.
    n_grid, n
        The size of the grid: one number, or one for each axis. R lets `n` stand for it.
    delta
        For a copula, how far the grid keeps from the edges.
    xlab, ylab, main
        The labels and the title.
    box01
        Whether to outline the unit square; by default for a copula.
    nlevels, levels
        About how many lines to draw, or their values.
    col, lty, lwd
        The lines' colour by name or number, type from 1 to 4, and width.
    add
        Whether to draw on pyplot's current axes.
    ax
        Where to draw; by default a new pyplot figure.
    **looks
        R's sizes of text and the like, such as ``labcex``. They are not used.

    Returns
    -------
    Record
        The grid: ``x``, ``y``, and ``z`` with a row for each x.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, contour, pCopula
    >>> contour(claytonCopula(1), pCopula, n_grid=3).z[1].round(3)
    array([0.   , 0.333, 0.5  ])
    """
    from matplotlib import pyplot

    check_looks("contour", looks)
    grid = grid_of("contour", x, FUN, (xlim, ylim), n_grid if n is None else n, delta)
    style = _line_style(col, lty, lwd)
    if ax is None:
        ax = pyplot.gca() if add else new_figure().subplots()
    labels, drawn = grid.result
    if add:
        xlab, ylab = xlab or ax.get_xlabel(), ylab or ax.get_ylabel()
    at = nlevels if levels is None else levels
    report().plot_surface((grid.x, grid.y, drawn), levels=at, ax=ax)
    lines: Any = ax.collections[-1]
    lines.set(**style)
    pyplot.setp(lines.labelTexts, color=lines.get_edgecolor()[0])
    if (labels[0] == "u1" and not add) if box01 is None else box01:
        ax.plot([0, 1, 1, 0, 0], [0, 0, 1, 1, 0], color="0.7", linewidth=0.8, clip_on=False)
    finish(ax, grid, (xlim, ylim), xlab, ylab, main)
    return grid


@r_function
def persp(
    x: Drawable,
    FUN: Callable[..., ArrayLike] | None = None,
    xlim: ArrayLike | None = None,
    ylim: ArrayLike | None = None,
    n_grid: ArrayLike = 26,
    *,
    n: ArrayLike | None = None,
    delta: float = 0,
    xlab: str | None = None,
    ylab: str | None = None,
    zlab: str | None = None,
    main: str | None = None,
    zlim: ArrayLike | None = None,
    theta: float = -30,
    phi: float = 30,
    expand: float = 0.618,
    ticktype: str = "detailed",
    col: int | str | None = None,
    ax: Axes | None = None,
    **looks: object,
) -> Record:
    """Draw a copula's or an mvdc's density or cdf in perspective.

    Parameters
    ----------
    x, FUN, xlim, ylim, n_grid, n, delta
        As in `contour`.
    xlab, ylab, zlab, main
        The labels and the title.
    zlim
        The ends of the vertical axis.
    theta, phi
        The direction of view, in degrees: round the vertical, and above the horizontal.
    expand
        The height of the box, as a share of its width.
    ticktype
        ``"detailed"``, or ``"simple"`` for no ticks.
    col
        The surface's colour, by name or number.
    ax
        Axes made with ``projection="3d"``; by default a new pyplot figure.
    **looks
        R's lighting, sizes of text and the like, such as ``shade``. They are not used.

    Returns
    -------
    Record
        The grid: ``x``, ``y``, and ``z`` with a row for each x. R's viewing matrix is left out.

    Examples
    --------
    >>> from pycopgeo.r.style import dCopula, frankCopula, persp
    >>> persp(frankCopula(1.5), dCopula).z.shape
    (26, 26)
    """
    ticktype = match_arg("ticktype", ticktype, ["detailed", "simple"])
    check_looks("persp", looks)
    grid = grid_of("persp", x, FUN, (xlim, ylim), n_grid if n is None else n, delta)
    heights = None if zlim is None else _limits("zlim", zlim)
    if ax is None:
        ax = new_figure().add_subplot(projection="3d")
    box = report().plot_surface((grid.x, grid.y, grid.result[1]), perspective=True, ax=ax)
    if col is not None:
        box.collections[-1].set_facecolor(colour(col))
    box.view_init(phi, theta - 90)
    box.set_box_aspect((1, 1, expand), zoom=0.95)
    box.set_zlabel(getattr(FUN, "__name__", "z") if zlab is None else zlab)
    if heights is not None:
        box.set_zlim(*heights)
    if ticktype == "simple":
        box.set(xticks=[], yticks=[], zticks=[])
    finish(box, grid, (xlim, ylim), xlab, ylab, main)
    return grid


@r_function
def dependogram(
    test: Record, pvalues: bool = False, print: bool = False, *, ax: Axes | None = None
) -> Axes:
    """Draw each subset's statistic of `indepTest` against its critical value.

    Parameters
    ----------
    test
        What `indepTest` returned.
    pvalues
        Whether to draw the p-values in place of the statistics.
    print
        Whether to print them too.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from pycopgeo.r.style import dependogram, indepCopula, indepTest, indepTestSim, rCopula
    >>> test = indepTest(rCopula(30, indepCopula(3), rng=1), indepTestSim(30, 3, rng=1))
    >>> len(dependogram(test).patches)
    4
    """
    result = getattr(test, "result", None)
    if not isinstance(result, MutualIndependenceTest):
        raise InputError("dependogram takes what indepTest returned.")
    if print:
        builtins.print(result)
    return report().plot_dependogram(result, pvalues=pvalues, ax=ax or new_figure().subplots())
