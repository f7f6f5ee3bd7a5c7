"""descdist."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support import limits
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Seed
from pycopgeo.inference.data import skewness_and_kurtosis
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base import seeded
from pycopgeo.r.style.fitdistrplus import _graphics as device

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure


@dataclass(frozen=True, repr=False, eq=False)
class Description(Record):
    """R's ``descdist``, with its graph."""

    figure: Figure | SubFigure | None = field(default=None, kw_only=True)


def _resamples(x: Array, boot: int, rng: Seed) -> Array:
    stream = seeded(rng)
    if stream is None:
        return generator(rng).choice(x, (boot, x.size))
    return x[stream.sample(x.size, boot * x.size, True)].reshape(boot, x.size)


@r_function
def descdist(
    data: ArrayLike,
    discrete: bool = False,
    boot: int | None = None,
    method: str = "unbiased",
    graph: bool = True,
    print: bool = True,
    obs_col: str = "red",
    obs_pch: int = 16,
    boot_col: str = "orange",
    *,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Description:
    """Describe a sample by its range, middle and moments, and draw Cullen and Frey's graph.

    Parameters
    ----------
    data
        At least 4 values.
    discrete
        Whether the graph shows the distributions of counts.
    boot
        The number of resamples to add to the graph. After `set_seed` they are R's.
    method
        ``"unbiased"``, or ``"sample"`` for plain moments.
    graph
        Whether to draw. Where there is no screen or notebook, pyplot does not know of the graph:
        save it with ``descdist(x).figure.savefig(...)``.
    print, obs_col, obs_pch, boot_col
        Not used.
    rng
        A seed or a numpy Generator for the resamples, in place of `set_seed`.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Record
        ``min``, ``max``, ``median``, ``mean``, ``sd``, ``skewness``, ``kurtosis`` (3 for a normal)
        and ``method``. The graph is its attribute ``figure``.

    Examples
    --------
    >>> from pycopgeo.r.style import descdist
    >>> print(f"{descdist([8, 12, 10, 15, 5]).kurtosis:.3f}")
    2.622
    """
    check_choice("method", method, ["unbiased", "sample"])
    x = numbers("data", data)
    if x.ndim != 1 or x.size < 4 or not np.isfinite(x).all() or np.ptp(x) == 0:
        raise InputError("descdist needs one column of at least 4 finite numbers, not all equal.")
    z = (x - x.mean()) / x.std()
    unbiased = method == "unbiased"
    skewness, kurtosis = skewness_and_kurtosis(x) if unbiased else ((z**3).mean(), (z**4).mean())
    parts = {
        "min": float(x.min()),
        "max": float(x.max()),
        "median": float(np.median(x)),
        "mean": float(x.mean()),
        "sd": float(x.std(ddof=1 if unbiased else 0)),
        "skewness": float(skewness),
        "kurtosis": float(kurtosis),
        "method": method,
    }
    if not graph:
        return Description("descdist", parts)
    resamples = _resamples(x, limits.RESAMPLES.count("boot", boot), rng) if boot else None
    ax = device.new_figure((6.4, 5.4), unasked=True).subplots() if ax is None else ax
    values = pd.Series(x, name=getattr(data, "name", None))
    device.report().plot_cullen_frey(
        values, n=0, resamples=resamples, discrete=discrete, unbiased=unbiased, ax=ax
    )
    ax.set_title("Cullen and Frey graph")
    return Description("descdist", parts, figure=ax.figure)
