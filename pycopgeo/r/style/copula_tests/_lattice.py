"""The copula package's spellings: the figures that it draws with lattice."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.copula_tests._figures import (
    Drawable,
    check_looks,
    contour,
    finish,
    grid_of,
    persp,
)
from pycopgeo.r.style.fitdistrplus._graphics import colour, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@r_function
def contourplot2(
    x: Drawable,
    FUN: Callable[..., ArrayLike] | None = None,
    n_grid: ArrayLike = 26,
    *,
    delta: float = 0,
    xlim: ArrayLike | None = None,
    ylim: ArrayLike | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    main: str | None = None,
    cuts: int = 16,
    region: bool = True,
    labels: bool | None = None,
    col: int | str | None = None,
    lwd: float = 1,
    ax: Axes | None = None,
    **looks: object,
) -> Record:
    """Draw the level lines of a copula's or an mvdc's density or cdf, with shades between them.

    Parameters
    ----------
    x, FUN, n_grid, delta
        As in `contour`.
    xlim, ylim
        The ends of the grid, which an mvdc needs.
    xlab, ylab, main
        The labels and the title.
    cuts
        About how many lines to draw.
    region
        Whether to shade between the lines.
    labels
        Whether to write each line's value; by default if there are no shades.
    col, lwd, ax
        As in `contour`.
    **looks
        lattice's colours, scales and the like, such as ``col_regions``. They are not used.

    Returns
    -------
    Record
        The grid, as `contour` gives it.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, contourplot2, pCopula
    >>> contourplot2(claytonCopula(1), pCopula, 3, xlim=(0, 0.5)).x
    array([0.  , 0.25, 0.5 ])
    """
    check_looks("contourplot2", looks)
    grid = grid_of("contourplot2", x, FUN, (xlim, ylim), n_grid, delta, within_limits=True)
    ax = new_figure().subplots() if ax is None else ax
    contour(grid, nlevels=check_count("cuts", cuts), col=col, lwd=lwd, box01=False, ax=ax)
    lines: Any = ax.collections[-1]
    if not (not region if labels is None else labels):
        # Removing only the labels would leave their gaps in the lines.
        look = {"colors": lines.get_edgecolor(), "linewidths": lwd}
        lines.remove()
        ax.contour(grid.x, grid.y, grid.result[1].T, lines.levels, **look)
    if region and len(levels := lines.levels) > 1:
        shades = ax.contourf(
            grid.x, grid.y, grid.result[1].T, levels, cmap="Blues", extend="both", zorder=0
        )
        ax.figure.colorbar(shades, ax=ax)
    finish(ax, grid, (xlim, ylim), xlab, ylab, main)
    return grid


@r_function
def wireframe2(
    x: Drawable,
    FUN: Callable[..., ArrayLike] | None = None,
    n_grid: ArrayLike = 26,
    *,
    delta: float = 0,
    xlim: ArrayLike | None = None,
    ylim: ArrayLike | None = None,
    **options: object,
) -> Record:
    """Draw a copula's or an mvdc's density or cdf in perspective.

    Parameters
    ----------
    x, FUN, n_grid, delta, xlim, ylim
        As in `contourplot2`.
    **options
        As in `persp`.

    Returns
    -------
    Record
        The grid, as `contour` gives it.

    Examples
    --------
    >>> from pycopgeo.r.style import dCopula, frankCopula, wireframe2
    >>> wireframe2(frankCopula(1.5), dCopula, delta=0.025).z.shape
    (26, 26)
    """
    grid = grid_of("wireframe2", x, FUN, (xlim, ylim), n_grid, delta, within_limits=True)
    draw: Callable[..., Record] = persp
    draw(grid, FUN, **options)
    return grid


@r_function
def splom2(
    x: ArrayLike,
    varnames: Sequence[str] | None = None,
    varnames_null_lab: str = "U",
    *,
    col: int | str | None = None,
    col_mat: int | str | None = None,
    main: str | None = None,
    **looks: object,
) -> Figure:
    """Draw each column of a table against each other.

    Parameters
    ----------
    x
        A column for each variable.
    varnames
        Their labels. By default the table's own, or else `varnames_null_lab` with a number.
    varnames_null_lab
        The letter of columns that have no names.
    col, col_mat
        Either gives the one colour of the points.
    main
        The title.
    **looks
        R's symbols, sizes and the like, such as ``pch`` and ``cex``. They are not used.

    Returns
    -------
    matplotlib.figure.Figure
        A new pyplot figure, with the first variable at the top left.

    Examples
    --------
    >>> from pycopgeo.r.style import gumbelCopula, rCopula, splom2
    >>> len(splom2(rCopula(50, gumbelCopula(2), rng=1), cex=0.3).axes)
    4
    """
    check_looks("splom2", looks)
    table = numbers("x", x)
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError(f"x needs two or more columns; its shape is {table.shape}.")
    d, given = table.shape[1], col if col_mat is None else col_mat
    if varnames is None:
        varnames = list(getattr(x, "columns", (f"{varnames_null_lab}{k + 1}" for k in range(d))))
    if isinstance(varnames, str) or len(varnames) != d:
        raise InputError(f"Give {d} varnames, one for each column.")
    if given is not None and np.ndim(given):
        raise InputError("Give the points one colour; for more, use matplotlib.")
    figure = new_figure((6.4, 6.4))
    for (i, j), ax in np.ndenumerate(figure.subplots(d, d, sharex="col", sharey="row")):
        if i == j:
            middle = {"ha": "center", "va": "center", "transform": ax.transAxes}
            ax.text(0.5, 0.5, varnames[i], parse_math=False, **middle)
        else:
            ax.plot(table[:, j], table[:, i], ".", markersize=2, color=colour(given or "C0"))
    if main is not None:
        figure.suptitle(main, parse_math=False)
    return figure


@r_function
def pairs2(
    x: ArrayLike, labels: Sequence[str] | None = None, labels_null_lab: str = "U", **options: object
) -> Figure:
    """`splom2`, with the names of arguments that R's ``pairs`` has.

    Parameters
    ----------
    x, labels, labels_null_lab
        As the first three of `splom2`.
    **options
        As in `splom2`.

    Returns
    -------
    matplotlib.figure.Figure
        A new pyplot figure.

    Examples
    --------
    >>> from pycopgeo.r.style import pairs2
    >>> len(pairs2([[8, 31], [12, 29], [10, 28]], ["c", "phi"]).axes)
    4
    """
    draw: Callable[..., Figure] = splom2
    return draw(x, labels, labels_null_lab, **options)
