"""The copula package's spellings: ranks."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Seed
from pycopgeo.inference.data import TIES, kendall_tau
from pycopgeo.r.style._record import match_arg, r_function
from pycopgeo.r.style.base._empirical import scaled_ranks
from pycopgeo.r.style.base._seed import stream_for


@r_function
def pobs(
    x: ArrayLike,
    na_last: str = "keep",
    ties_method: str = "average",
    lower_tail: bool = True,
    *,
    rng: Seed = None,
) -> Array:
    """Each column's ranks over n + 1.

    Parameters
    ----------
    x
        A column, or a table with a column for each variable.
    na_last
        Not used: missing values are refused.
    ties_method
        ``"average"``, ``"first"``, ``"last"``, ``"random"``, ``"min"`` or ``"max"``.
    lower_tail
        False gives 1 minus each value.
    rng
        For random ties: a seed or a numpy Generator. Without one, after `set_seed`, they are R's.

    Returns
    -------
    ndarray
        Of the shape of `x`, strictly between 0 and 1.

    Examples
    --------
    >>> from pycopgeo.r.style import pobs
    >>> pobs([[5, 30], [7, 28], [7, 29]]).tolist()
    [[0.25, 0.75], [0.625, 0.25], [0.625, 0.5]]
    """
    ties_method = match_arg("ties_method", ties_method, TIES)
    values = numbers("x", x)
    if values.ndim not in (1, 2):
        raise InputError(f"pobs takes a column or a table; x has the shape {values.shape}.")
    u = scaled_ranks(np.atleast_2d(values.T).T, ties_method, stream_for(rng))
    return (u if lower_tail else 1 - u).reshape(values.shape)


@r_function
def corKendall(x: ArrayLike, checkNA: bool = True, use: str = "everything") -> Array:
    """Kendall's tau of each pair of columns, in n log n steps.

    Parameters
    ----------
    x
        A table with a column for each variable.
    checkNA, use
        Not used: missing values are refused.

    Returns
    -------
    ndarray
        The matrix of tau-b, which allows for ties.

    Examples
    --------
    >>> from pycopgeo.r.style import corKendall
    >>> corKendall([[1, 9], [2, 7], [3, 8], [4, 2], [5, 1]])[0].tolist()
    [1.0, -0.8]
    """
    values = numbers("x", x)
    if values.ndim != 2 or len(values) < 2 or not np.ptp(values, axis=0).all():
        raise InputError("corKendall takes a table in which every column varies.")
    matrix = np.eye(values.shape[1])
    for i, j in zip(*np.triu_indices(len(matrix), 1), strict=True):
        matrix[i, j] = matrix[j, i] = kendall_tau(values[:, i], values[:, j])
    return matrix
