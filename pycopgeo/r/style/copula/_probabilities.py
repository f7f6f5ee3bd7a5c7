"""The copula package's spellings: densities and probabilities."""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers, probabilities
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Gaussian, StudentT
from pycopgeo.r.bridge._names import includes
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.base._seed import seeded
from pycopgeo.r.style.copula._copulas import RCopula, native

# From so many variables on, R's cdf is Genz and Bretz's randomised one.
_SIMULATED_FROM: dict[type[Copula], int] = {StudentT: 4, Gaussian: 6}


def warn_if_r_draws(copula: Copula) -> None:
    """For a function of R's that evaluates this copula's cdf."""
    simulated = any(
        copula.dim >= d and includes(copula, kind) for kind, d in _SIMULATED_FROM.items()
    )
    if simulated and seeded(None):
        warn(
            f"R works out this cdf of {copula.dim} variables with random numbers, and pycopgeo "
            "without. So the draws that follow differ from R's, until the next set_seed."
        )


@r_function
def dCopula(u: ArrayLike, copula: RCopula | Copula, log: bool = False) -> Array:
    """The density at each row of `u`.

    Parameters
    ----------
    u
        A point in the unit square or cube, or a row for each of several.
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    log
        Whether to give the logarithm.

    Returns
    -------
    ndarray
        A value for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, dCopula
    >>> dCopula([0.3, 0.6], claytonCopula(3)).round(6)
    array([0.670008])
    """
    value = np.asarray(native(copula).logpdf(np.atleast_2d(u)))
    return value if log else np.exp(value)


def _frechet_bound(u: ArrayLike, copula: RCopula) -> Array:
    points = np.atleast_2d(probabilities("u", u))
    if points.shape[1:] != (2,):
        raise InputError(f"u needs two columns; its shape is {points.shape}.")
    rising = (copula.parameters[0] > 0) != (copula.rotation in (90, 270))
    return points.min(axis=1) if rising else np.maximum(points.sum(axis=1) - 1, 0)


@r_function
def pCopula(u: ArrayLike, copula: RCopula | Copula) -> Array:
    """The cdf at each row of `u`.

    Parameters
    ----------
    u
        A point in the unit square or cube, or a row for each of several.
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.

    Returns
    -------
    ndarray
        A probability for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import normalCopula, pCopula
    >>> pCopula([0.5, 0.5], normalCopula(0.5)).round(4)
    array([0.3333])
    """
    if isinstance(copula, RCopula) and copula.is_perfect:
        return _frechet_bound(u, copula)
    own = native(copula)
    warn_if_r_draws(own)
    return np.asarray(own.cdf(np.atleast_2d(u)))


@r_function
def dcopula(copula: RCopula | Copula, u: ArrayLike, log: bool = False) -> Array:
    """`dCopula` in its older spelling and order.

    Parameters
    ----------
    copula, u, log
        As in `dCopula`.

    Returns
    -------
    ndarray
        A value for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, dcopula
    >>> dcopula(claytonCopula(3), [0.3, 0.6]).round(6)
    array([0.670008])
    """
    return dCopula(u, copula, log)


@r_function
def pcopula(copula: RCopula | Copula, u: ArrayLike) -> Array:
    """`pCopula` in its older spelling and order.

    Parameters
    ----------
    copula, u
        As in `pCopula`.

    Returns
    -------
    ndarray
        A probability for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import normalCopula, pcopula
    >>> pcopula(normalCopula(0.5), [0.5, 0.5]).round(4)
    array([0.3333])
    """
    return pCopula(u, copula)


@r_function
def cCopula(
    u: ArrayLike,
    copula: RCopula | Copula,
    indices: ArrayLike | None = None,
    inverse: bool = False,
    log: bool = False,
    drop: bool = False,
) -> Array:
    """Each variable's cdf given those before it, a column each; or the inverse of that.

    Where `rotCopula` flips a variable after the first, R's copula 1.1-6 gives 1 minus this.

    Parameters
    ----------
    u
        A point in the unit square or cube, or a row for each of several.
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    indices
        The columns to return, counted from 1 as in R. By default all.
    inverse
        Whether to go from independent uniform values to the copula's.
    log
        Whether to give the logarithm.
    drop
        Whether a single row or column loses its axis.

    Returns
    -------
    ndarray
        A row for each point, and a column for each of `indices`.

    Examples
    --------
    >>> from pycopgeo.r.style import cCopula, frankCopula
    >>> cCopula([0.3, 0.4], frankCopula(-3)).round(4)
    array([[0.3   , 0.2539]])
    """
    own = native(copula)
    result = (own.inverse_rosenblatt if inverse else own.rosenblatt)(np.atleast_2d(u))
    if indices is not None:
        if not np.isin(indices, range(1, own.dim + 1)).all():
            raise InputError(f"indices count from 1 to {own.dim}, as in R; got {indices!r}.")
        result = result[:, np.ravel(indices).astype(int) - 1]
    if log:
        with np.errstate(divide="ignore"):
            result = np.log(result)
    return result.squeeze() if drop else result


@r_function
def prob(x: RCopula | Copula, l: ArrayLike, u: ArrayLike) -> float:  # noqa: E741 (R's name)
    """The probability of a box.

    Parameters
    ----------
    x
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    l, u
        The box's lower and upper corner.

    Returns
    -------
    float
        P(l < U <= u), by differences of the cdf: its error is absolute, not relative.

    Examples
    --------
    >>> from pycopgeo.r.style import normalCopula, prob
    >>> round(prob(normalCopula(0.5), [0.5, 0.5], [1, 1]), 4)
    0.3333
    """
    own, low, high = native(x), numbers("l", l), numbers("u", u)
    if not low.shape == high.shape == (own.dim,) or (low > high).any():
        raise InputError(f"l and u must have {own.dim} values each, and l may not exceed u.")
    warn_if_r_draws(own)
    at_low = np.array(list(product([False, True], repeat=own.dim)))
    return max(float((-1.0) ** at_low.sum(axis=1) @ own.cdf(np.where(at_low, low, high))), 0.0)
