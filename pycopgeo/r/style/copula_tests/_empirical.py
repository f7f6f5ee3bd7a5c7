"""The copula package's spellings: the empirical copula, and distances from it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.parameters import numbers, parameter, probabilities
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.inference import empirical_copula, gof
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.copula._copulas import RCopula, native
from pycopgeo.r.style.copula._probabilities import warn_if_r_draws


@r_function
def C_n(
    u: ArrayLike, X: ArrayLike, smoothing: str = "none", offset: float = 0, ties_method: str = "max"
) -> Array:
    """The empirical copula of `X` at each row of `u`.

    Parameters
    ----------
    u
        A point in the unit square or cube, or a row for each of several.
    X
        A column for each variable. Only their ranks are used.
    smoothing
        ``"none"``, ``"beta"`` or ``"checkerboard"``.
    offset
        The count is divided by the number of rows plus this.
    ties_method
        The rank of tied values: ``"max"``, ``"average"`` or ``"min"``.

    Returns
    -------
    ndarray
        A probability for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import C_n
    >>> C_n([0.5, 0.5], [[8, 31], [12, 29], [10, 28], [15, 27], [5, 33]])
    array([0.2])
    """
    x = numbers("X", X)
    values = empirical_copula(x, np.atleast_2d(u), smoothing, ties=ties_method)
    return np.asarray(values * (len(x) / (len(x) + parameter("offset", offset, -len(x), np.inf))))


@r_function
def gofTstat(
    u: ArrayLike, method: str = "Sn", useR: bool = False, copula: RCopula | Copula | None = None
) -> float:
    """One of `gofCopula`'s statistics, of points that are taken as they are.

    Parameters
    ----------
    u
        A row for each point in the unit square or cube.
    method
        ``"Sn"``, the distance from `copula`; or ``"SnB"`` or ``"SnC"``, that from independence.
    useR
        Not needed, and not used.
    copula
        For Sn, a copula with its parameter.

    Returns
    -------
    float
        The statistic.

    Examples
    --------
    >>> from pycopgeo.r.style import gofTstat
    >>> gofTstat([[0.5, 0.5]], "SnC")
    0.5625
    """
    check_choice("method", method, ["Sn", "SnB", "SnC"])
    points = probabilities("u", u)
    if points.ndim != 2 or points.shape[1] < 2 or not points.size:
        raise InputError(f"u needs rows, and two or more columns; its shape is {points.shape}.")
    if method != "Sn":
        return float(
            (gof.snb_of_uniform if method == "SnB" else gof.snc_of_uniform)(list(points.T))
        )
    if copula is None:
        raise InputError("Sn is a distance from a copula: give copula=.")
    warn_if_r_draws(native(copula))
    gaps = gof.count_below(list(points.T)) / len(points) - native(copula).cdf(points)
    return float(gaps @ gaps)
