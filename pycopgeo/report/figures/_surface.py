"""The density or cdf of two variables, as level lines or in perspective."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.joint import JointDistribution, latent_model
from pycopgeo.margins import Constant
from pycopgeo.report.figures import _axes as look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Grid = tuple[ArrayLike, ArrayLike, ArrayLike]
_WORDS = {"pdf": "density", "cdf": "probability"}


def _evaluated(source: Copula | JointDistribution, of: str, points: int) -> Grid:
    """Over a copula's square, short of the edges; over the central 99.8% of a model's margins."""
    if source.dim != 2:
        raise InputError(
            f"This figure takes two variables, not {source.dim}. Choose them with .select."
        )
    if isinstance(source, Copula):
        x = y = (np.arange(points) + 0.5) / points
    elif constants := [name for name, m in source.margins.items() if isinstance(m, Constant)]:
        raise InputError(
            f"{constants[0]} is a constant, so there is no surface. Use plot_contours."
        )
    else:
        ends = (np.asarray(margin.ppf([0.001, 0.999])) for margin in source.margins.values())
        x, y = (np.linspace(low, high, points) for low, high in ends)
    rows = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    if of == "pdf" and isinstance(source, JointDistribution):
        source = latent_model(source)  # on a cut itself the model has a probability, no density
    return x, y, np.reshape(getattr(source, of)(rows), (points, points))


def _checked(grid: Grid) -> tuple[Array, Array, Array]:
    look.need(grid, tuple, "a copula, a model, or a grid (x, y, z)")
    x, y, z = (np.asarray(each, dtype=float) for each in grid)
    if z.shape != (x.size, y.size) or min(z.shape) < 2:
        raise InputError("z must have a row for each x and a column for each y, and 2 or more.")
    if not np.isfinite(z).any():
        raise InputError("There is no finite value on this grid, so nothing to draw.")
    return x, y, np.where(np.isfinite(z), z, np.nan)


def _levels(z: Array, levels: int | ArrayLike, of_copula_density: bool) -> Array:
    """Round numbers. A copula's density soars in a corner, which would take all the lines."""
    from matplotlib.ticker import MaxNLocator

    if np.ndim(levels):
        return np.unique(numbers("levels", levels))
    top = np.nanquantile(z, 0.98) if of_copula_density else np.nanmax(z)
    locator = MaxNLocator(check_count("levels", levels), steps=[1, 2, 5, 10])
    found = np.asarray(locator.tick_values(np.nanmin(z), top))
    return found[found > np.nanmin(z)]


def _perspective_axes(ax: Axes | None) -> Any:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot(projection="3d")
    if ax.name != "3d":
        raise InputError('A perspective needs axes made with projection="3d".')
    return ax


def plot_surface(
    source: Copula | JointDistribution | Grid,
    of: str = "pdf",
    *,
    perspective: bool = False,
    levels: int | Sequence[float] = 10,
    points: int = 60,
    ax: Axes | None = None,
) -> Axes:
    """The density or the cdf of a copula or a model, as labelled level lines or in perspective.

    Parameters
    ----------
    source
        A copula or a model of two variables. Or values of your own, as ``(x, y, z)`` with
        ``z[i, j]`` at ``x[i]`` and ``y[j]``.
    of
        ``"pdf"`` or ``"cdf"``.
    perspective
        Whether to draw a surface in three dimensions.
    levels
        The values at which lines are drawn, or about how many.
    points
        The size of the grid along each axis.
    ax
        Where to draw; by default a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.report.plot_surface(pg.copulas.Clayton(2), "cdf").get_title("left")
    'clayton(theta=2): probability'
    """
    check_choice("function", of, _WORDS)
    labels, title, grid = ["x", "y"], "", source
    if isinstance(source, Copula):
        labels, title = ["u₁", "u₂"], f"{source}: {_WORDS[of]}"
    elif isinstance(source, JointDistribution):
        labels, title = list(map(look.label, source.names)), f"{source.copula.name}: {_WORDS[of]}"
    if isinstance(grid, Copula | JointDistribution):
        grid = _evaluated(grid, of, check_count("points", points, 2))
    x, y, z = _checked(grid)
    if perspective:
        drawn = _perspective_axes(ax)
        mesh = {"rcount": x.size, "ccount": y.size, "linewidth": 0.2, "edgecolor": look.BLUE}
        drawn.plot_surface(
            *np.meshgrid(x, y, indexing="ij"), z, color=look.BAND, shade=False, **mesh
        )
        drawn.view_init(30, -120)
    else:
        drawn = look.axes(ax)
        at = _levels(z, levels, isinstance(source, Copula) and of == "pdf")
        lines = drawn.contour(x, y, z.T, at, colors=look.BLUE, linewidths=1)
        drawn.clabel(lines, fontsize="x-small", fmt="%g")
    drawn.set_title(title, loc="left", fontsize="small")
    simulated = isinstance(source, JointDistribution) and source.simulated
    return look.finish(drawn, *labels, simulated=simulated)
