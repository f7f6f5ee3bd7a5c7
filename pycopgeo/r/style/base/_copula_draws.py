"""The copula package's spellings: draws."""

from __future__ import annotations

from pycopgeo._support.typing import Array, Seed
from pycopgeo.copulas import Copula
from pycopgeo.joint import JointDistribution
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.base._seed import seeded
from pycopgeo.r.style.copula._copulas import RCopula, native
from pycopgeo.r.style.copula._mvdc import Mvdc, native_model


@r_function
def rCopula(n: int, copula: RCopula | Copula, *, rng: Seed = None) -> Array:
    """`n` draws, a row each. After `set_seed` they are R's own.

    Parameters
    ----------
    n
        The number of draws.
    copula
        One of R's copulas, such as ``frankCopula(-4)``, or pycopgeo's own.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        Of shape (n, dim), strictly between 0 and 1.

    Examples
    --------
    >>> from pycopgeo.r.style import frankCopula, rCopula
    >>> rCopula(3, frankCopula(-4), rng=1).shape
    (3, 2)
    """
    if stream := seeded(rng):
        return stream.copula(native(copula), n)
    return native(copula).rvs(n, rng)


@r_function
def rcopula(copula: RCopula | Copula, n: int, *, rng: Seed = None) -> Array:
    """`rCopula` in its older spelling and order.

    Parameters
    ----------
    copula, n, rng
        As in `rCopula`.

    Returns
    -------
    ndarray
        Of shape (n, dim), strictly between 0 and 1.

    Examples
    --------
    >>> from pycopgeo.r.style import frankCopula, rcopula
    >>> rcopula(frankCopula(-4), 3, rng=1).shape
    (3, 2)
    """
    return rCopula(n, copula, rng=rng)


@r_function
def rMvdc(n: int, mvdc: Mvdc | JointDistribution, *, rng: Seed = None) -> Array:
    """`n` draws, a row each. After `set_seed` they are R's own.

    Parameters
    ----------
    n
        The number of draws.
    mvdc
        What `mvdc` returned, or pycopgeo's own model.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        A row for each draw, and a column for each variable.

    Examples
    --------
    >>> from pycopgeo.r.style import indepCopula, mvdc, rMvdc
    >>> rMvdc(3, mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]]), rng=1).shape
    (3, 2)
    """
    if stream := seeded(rng):
        return stream.joint(native_model(mvdc), n)
    return native_model(mvdc).rvs(n, rng).to_numpy(copy=True)


@r_function
def rmvdc(mvdc: Mvdc | JointDistribution, n: int, *, rng: Seed = None) -> Array:
    """`rMvdc` in its older spelling and order.

    Parameters
    ----------
    mvdc
        What `mvdc` returned, or pycopgeo's own model.
    n
        The number of draws.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        A row for each draw, and a column for each variable.

    Examples
    --------
    >>> from pycopgeo.r.style import indepCopula, mvdc, rmvdc
    >>> rmvdc(mvdc(indepCopula(), ["norm", "norm"], [[0, 1], [0, 1]]), 3, rng=1).shape
    (3, 2)
    """
    return rMvdc(n, mvdc, rng=rng)
