"""The copula package's spellings: reading and setting a copula's parameters."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo import copulas
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.joint import JointDistribution
from pycopgeo.r.bridge._names import correlations
from pycopgeo.r.style._record import only, r_function
from pycopgeo.r.style.copula._copulas import RCopula, as_r, native
from pycopgeo.r.style.copula._mvdc import Mvdc


@r_function
def dim(x: RCopula | Copula | Mvdc | JointDistribution | ArrayLike) -> int | tuple[int, ...]:
    """The number of variables of a copula or an mvdc; or, as in R, the shape of a table.

    Parameters
    ----------
    x
        A copula, an mvdc or a table.

    Returns
    -------
    int or tuple
        The dimension, or the numbers of rows and columns.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, dim
    >>> dim(claytonCopula(dim=3))
    3
    """
    if isinstance(x, Mvdc):
        return x.copula.dim
    return x.dim if isinstance(x, RCopula | Copula | JointDistribution) else np.shape(x)


@r_function
def getTheta(
    copula: RCopula | Copula, freeOnly: bool = True, attr: bool = False, named: bool = False
) -> Array | pd.Series:
    """A copula's parameters, in the order that `fitCopula` and `loglikCopula` have them.

    Parameters
    ----------
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    freeOnly
        Whether to leave out a fixed df.
    attr
        Only False.
    named
        Whether to give R's names too.

    Returns
    -------
    ndarray or Series
        NaN where the copula has no value yet.

    Examples
    --------
    >>> from pycopgeo.r.style import getTheta, tCopula
    >>> getTheta(tCopula(0.3))
    array([0.3, 4. ])
    """
    only("attr", attr, False)
    copula = as_r(copula)
    names = copula.free_names if freeOnly else copula.param_names
    values = copula.parameters[: len(names)]
    return pd.Series(values, names) if named else values


@r_function
def setTheta(
    x: RCopula | Copula,
    value: ArrayLike,
    na_ok: bool = True,
    noCheck: bool = False,
    freeOnly: bool = True,
) -> RCopula:
    """A copy of a copula with other parameters.

    Parameters
    ----------
    x
        One of R's copulas, such as ``frankCopula()``, or pycopgeo's own.
    value
        In the order of `getTheta`.
    na_ok, noCheck
        Not used: the values are always checked.
    freeOnly
        Whether `value` leaves out a fixed df.

    Returns
    -------
    RCopula
        The copy.

    Examples
    --------
    >>> from pycopgeo.r.style import setTheta, tCopula
    >>> setTheta(tCopula(dim=3), [0.7, 5])
    tCopula(param=(0.7), dim=3, df=5)
    """
    copula = as_r(x)
    if freeOnly or copula.df is None:
        return copula.at(value)
    return replace(replace(copula, df_fixed=False).at(value), df_fixed=copula.df_fixed)


@r_function
def getSigma(copula: RCopula | Copula) -> Array:
    """The correlation matrix of a Gaussian or t copula.

    Parameters
    ----------
    copula
        Such as ``normalCopula(0.5, dim=3)``, or pycopgeo's own.

    Returns
    -------
    ndarray
        With a row and a column for each variable.

    Examples
    --------
    >>> from pycopgeo.r.style import getSigma, normalCopula
    >>> getSigma(normalCopula(0.5, dim=3, dispstr="ar1"))[0].tolist()
    [1.0, 0.5, 0.25]
    """
    own = native(copula)
    if not isinstance(own, copulas.Elliptical):
        raise InputError(f"getSigma takes a normalCopula or a tCopula, not {own.name}.")
    if own.dim > 2:
        return np.array(own.rho)
    return p2P(np.negative(own.rho) if own.rotation in (90, 270) else own.rho)


@r_function
def p2P(param: ArrayLike, d: int | None = None) -> Array:
    """The correlation matrix with these values for the pairs (1, 2), (1, 3), ..., (2, 3), ...

    Parameters
    ----------
    param
        A value for each pair, or one for all if `d` is given.
    d
        The number of variables. By default the one that has so many pairs.

    Returns
    -------
    ndarray
        Symmetric, with 1 on its diagonal.

    Examples
    --------
    >>> from pycopgeo.r.style import p2P
    >>> p2P([0.1, 0.2, 0.3])[2].tolist()
    [0.2, 0.3, 1.0]
    """
    values = numbers("param", param).ravel()
    d = 1 + math.isqrt(2 * values.size) if d is None else check_count("d", d, 2)
    if values.size not in (1, math.comb(d, 2)):
        raise InputError(f"{d} variables have {math.comb(d, 2)} pairs; got {values.size} values.")
    matrix, (i, j) = np.eye(d), np.triu_indices(d, 1)
    matrix[i, j] = matrix[j, i] = values
    return matrix


@r_function
def P2p(P: ArrayLike) -> Array:
    """The inverse of `p2P`.

    Parameters
    ----------
    P
        A square matrix.

    Returns
    -------
    ndarray
        What lies below its diagonal, column by column.

    Examples
    --------
    >>> from pycopgeo.r.style import P2p
    >>> P2p([[1, 0.4], [0.4, 1]])
    array([0.4])
    """
    matrix = numbers("P", P)
    if matrix.ndim != 2 or len(matrix) != len(matrix.T):
        raise InputError(f"P must be a square matrix; its shape is {matrix.shape}.")
    return correlations(matrix.T)
