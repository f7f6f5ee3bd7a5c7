"""MASS's and mvtnorm's spellings: draws of the multivariate normal and t distributions."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Seed
from pycopgeo.r.random import Stream
from pycopgeo.r.style._record import match_arg, r_function
from pycopgeo.r.style.base._seed import stream_for

_ROUNDING = np.sqrt(np.finfo(float).eps)


def _moments(mean: ArrayLike | None, sigma: ArrayLike | None) -> tuple[Array, Array]:
    """A mean and a symmetric matrix that belong together; by default zeros and the identity."""
    if sigma is None:
        sigma = np.eye(np.size(parameter("The mean", mean)))
    matrix = np.atleast_2d(parameter("The covariance matrix", sigma))
    centre = np.zeros(len(matrix)) if mean is None else np.ravel(parameter("The mean", mean))
    if matrix.shape != (centre.size, centre.size) or not centre.size:
        raise InputError(
            f"The mean has {centre.size} values, so the covariance matrix needs as many rows and "
            f"columns; its shape is {matrix.shape}."
        )
    if np.abs(matrix - matrix.T).max() > _ROUNDING * np.abs(matrix).max():
        raise InputError("The covariance matrix must be symmetric.")
    return centre, matrix


def _eigen(matrix: Array, tolerance: float) -> tuple[Array, Array]:
    """The square roots of the eigenvalues, falling, and the vectors by R's routine of LAPACK."""
    from scipy import linalg  # slow to load

    values, vectors = linalg.eigh(matrix, driver="evr")
    if values[0] < -tolerance * abs(values[-1]):
        raise InputError(
            f"No variables have this covariance matrix: it has the eigenvalue {values[0]:g}."
        )
    return np.sqrt(np.maximum(values[::-1], 0)), vectors[:, ::-1]


@r_function
def mvrnorm(
    n: int = 1,
    mu: ArrayLike | None = None,
    Sigma: ArrayLike | None = None,
    tol: float = 1e-6,
    empirical: bool = False,
    *,
    rng: Seed = None,
) -> Array:
    """Multivariate normal draws, as MASS makes them.

    Parameters
    ----------
    n
        The number of draws.
    mu, Sigma
        The means and the covariance matrix.
    tol
        How far an eigenvalue may lie below 0, as a share of the greatest.
    empirical
        Whether the draws themselves are to have exactly these means and covariances.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        A row for each draw; as in R, a single draw is a vector.

    Examples
    --------
    >>> from pycopgeo.r.style import mvrnorm, set_seed
    >>> set_seed(1)
    >>> mvrnorm(1, [10, 30], [[4, -1], [-1, 2]]).round(4)
    array([11.1275, 29.2827])
    """
    if mu is None or Sigma is None:
        raise InputError("mvrnorm needs mu and Sigma.")
    (centre, matrix), n = _moments(mu, Sigma), check_count("n", n, 0)
    if empirical and n <= centre.size:
        raise InputError(f"With empirical, n must be above the {centre.size} variables; got {n}.")
    roots, vectors = _eigen(matrix, tol)
    z = stream_for(rng).normal(n * centre.size).reshape(centre.size, n).T
    if empirical:
        z = z - z.mean(axis=0)
        z = z @ np.linalg.svd(z, full_matrices=False).Vh.T
        z /= z.std(axis=0, ddof=1)
    x = z @ (vectors * roots).T + centre
    return x[0] if n == 1 else x


def _centred(stream: Stream, n: int, matrix: Array, method: str, by_column: bool) -> Array:
    roots, vectors = _eigen(matrix, _ROUNDING)
    root = vectors * roots @ vectors.T  # which a singular value decomposition gives too
    if match_arg("method", method, ["eigen", "svd", "chol"]) == "chol":
        from scipy.linalg import lapack

        factor, pivots, rank, _ = lapack.dpstrf(matrix)
        factor[rank:] = 0
        root = np.triu(factor)[:, np.argsort(pivots)]
    z = stream.normal(n * len(matrix))
    return z.reshape(n, len(matrix), order="F" if by_column else "C") @ root


@r_function
def rmvnorm(
    n: int,
    mean: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    method: str = "eigen",
    pre0_9_9994: bool = False,
    *,
    rng: Seed = None,
) -> Array:
    """Multivariate normal draws, as mvtnorm makes them.

    Parameters
    ----------
    n
        The number of draws.
    mean, sigma
        The means and the covariance matrix; by default zeros and the identity.
    method
        The square root of `sigma`: ``"eigen"``, ``"svd"`` or ``"chol"``.
    pre0_9_9994
        Whether to draw for one variable after another, as old versions of mvtnorm did.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        A row for each draw.

    Examples
    --------
    >>> from pycopgeo.r.style import rmvnorm, set_seed
    >>> set_seed(1)
    >>> rmvnorm(1, [10, 30], [[4, -1], [-1, 2]]).round(4)
    array([[ 8.7064, 30.4403]])
    """
    if mean is None and sigma is None:
        raise InputError("rmvnorm needs mean or sigma.")
    centre, matrix = _moments(mean, sigma)
    return _centred(stream_for(rng), check_count("n", n, 0), matrix, method, pre0_9_9994) + centre


@r_function
def rmvt(
    n: int,
    sigma: ArrayLike = ((1, 0), (0, 1)),
    df: float = 1,
    delta: ArrayLike | None = None,
    type: str = "shifted",
    method: str = "eigen",
    *,
    rng: Seed = None,
) -> Array:
    """Multivariate t draws, as mvtnorm makes them.

    Parameters
    ----------
    n
        The number of draws.
    sigma
        The scale matrix. The covariances are df / (df - 2) times as large.
    df
        The degrees of freedom. As in R, 0 and infinity give the normal distribution.
    delta, type
        What is added to the draws (``"shifted"``), or to their numerators (``"Kshirsagar"``).
    method
        As in `rmvnorm`.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        A row for each draw.

    Examples
    --------
    >>> from pycopgeo.r.style import rmvt, set_seed
    >>> set_seed(1)
    >>> rmvt(1, [[4, -1], [-1, 2]], df=5).round(4)
    array([[-2.0528, 0.6987]])
    """
    shifted = match_arg("type", type, ["shifted", "Kshirsagar"]) == "shifted"
    (centre, matrix), n, stream = _moments(delta, sigma), check_count("n", n, 0), stream_for(rng)
    z = _centred(stream, n, matrix, method, False)
    if df in (0, np.inf):
        return z + centre
    spread = np.sqrt(stream.draw("chisq", n, df=df) / df)[:, None]
    return z / spread + centre if shifted else (z + centre) / spread
