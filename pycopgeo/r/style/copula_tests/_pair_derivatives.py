"""VineCopula's spellings: derivatives of a pair copula's density, by differences."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.parameters import numbers, parameter
from pycopgeo._support.typing import Array, Floats
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.vines import BiCop

_FIRST = ("par", "par2", "u1", "u2")
_SECOND = {name: (name, name) for name in _FIRST} | {
    "par1par2": ("par", "par2"),
    **{f"par1{u}": ("par", u) for u in ("u1", "u2")},
    **{f"par2{u}": ("par2", u) for u in ("u1", "u2")},
}
# As a share of the room that an argument has. Seven points then give about 8 digits.
_STEP = 3e-3


def _stencil(name: str, order: int, pair: Record, at: Floats) -> list[tuple[Floats, Floats]]:
    """Values of one argument, each with its weight in the derivative."""
    places, room = np.arange(-3.0, 4), np.minimum(at, 1 - at)
    if name == "par2":
        room = at
    elif name == "par" and pair.family in (1, 2):
        room = 1 - np.abs(at)
    elif name == "par":  # only away from independence, which may be the end of the range
        places, room = np.arange(8.0), np.copysign(np.maximum(np.abs(at), 1) / 3, at)
    powers = np.vander(places, increasing=True).T
    weights = np.linalg.solve(powers, math.factorial(order) * np.eye(places.size)[order])
    step = _STEP * room
    return [
        (at + k * step, weight / step**order) for k, weight in zip(places, weights, strict=True)
    ]


def _of_one(pair: Record, u1: Array, u2: Array, by: tuple[str, ...], log: bool) -> Array:
    if pair.npars > 1 and pair.family != 2:
        raise InputError(f"As in R, there are no derivatives for the family {pair.family}.")
    if "par2" in by and pair.family != 2:
        raise InputError("Only the t copula has a derivative in par2.")
    total = np.zeros(u1.shape)
    if pair.family == 0:
        return total
    own: Any = pair.copula
    here, orders = {"u1": u1, "u2": u2, "par": pair.par, "par2": pair.par2}, Counter(by)
    for terms in product(*(_stencil(name, k, pair, here[name]) for name, k in orders.items())):
        values, weights = zip(*terms, strict=True)
        at = here | dict(zip(orders, values, strict=True))
        copula = replace(own, df=at["par2"]) if pair.family == 2 else own
        # VineCopula's parameter is negative at 90 and 270 degrees, where pycopgeo's is not.
        copula = copula.with_theta(-at["par"] if own.theta * pair.par < 0 else at["par"])
        density = copula.logpdf(np.column_stack([at["u1"], at["u2"]]))
        total += math.prod(weights) * (density if log else np.exp(density))
    return total


def _derivative(
    points: tuple[ArrayLike, ArrayLike],
    stated: tuple[ArrayLike | Record | None, ArrayLike | None, ArrayLike],
    obj: Record | None,
    by: tuple[str, ...],
    log: bool = False,
) -> Array:
    family, par, par2 = stated
    if isinstance(family, Record) and obj is None:
        family, obj = None, family
    if obj is not None:
        if "npars" not in obj or family is not None or par is not None or np.any(par2):
            raise InputError("Give either a BiCop, or family and par.")
        family, par, par2 = obj.family, obj.par, obj.par2
    given = [parameter(name, u, 0, 1) for name, u in zip(("u1", "u2"), points, strict=True)]
    given += [numbers("family", family), numbers("par", par), numbers("par2", par2)]
    if len({np.size(each) for each in given} - {1}) > 1:
        raise InputError("u1, u2, family, par and par2 must each have one value, or equally many.")
    u1, u2, *columns = np.broadcast_arrays(*map(np.ravel, given))
    found, rows = np.empty(u1.size), np.column_stack(columns)
    for row in np.unique(rows, axis=0):
        mine = (rows == row).all(axis=1)
        found[mine] = _of_one(BiCop(*row), u1[mine], u2[mine], by, log)
    return found


@r_function
def BiCopDeriv(
    u1: ArrayLike,
    u2: ArrayLike,
    family: ArrayLike | Record | None = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    deriv: str = "par",
    log: bool = False,
    obj: Record | None = None,
    check_pars: bool = True,
) -> Array:
    """A first derivative of the density, for the t copula and the families of one parameter.

    Parameters
    ----------
    u1, u2
        The points, strictly between 0 and 1.
    family, par, par2
        As in `BiCopPDF`.
    deriv
        ``"par"``, ``"par2"``, ``"u1"`` or ``"u2"``.
    log
        Whether it is the derivative of the density's logarithm.
    obj, check_pars
        As in `BiCopPDF`.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopDeriv
    >>> BiCopDeriv(0.5, 0.5, 1, 0.5, log=True).round(6)  # rho / (1 - rho^2)
    array([0.666667])
    """
    check_choice("deriv", deriv, _FIRST)
    return _derivative((u1, u2), (family, par, par2), obj, (deriv,), log)


@r_function
def BiCopDeriv2(
    u1: ArrayLike,
    u2: ArrayLike,
    family: ArrayLike | Record | None = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    deriv: str = "par",
    obj: Record | None = None,
    check_pars: bool = True,
) -> Array:
    """A second derivative of the density, for the t copula and the families of one parameter.

    Parameters
    ----------
    u1, u2, family, par, par2
        As in `BiCopDeriv`.
    deriv
        Twice in ``"par"``, ``"par2"``, ``"u1"`` or ``"u2"``; or ``"par1par2"``, ``"par1u1"``,
        ``"par1u2"``, ``"par2u1"`` or ``"par2u2"``.
    obj, check_pars
        As in `BiCopPDF`.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopDeriv2
    >>> BiCopDeriv2(0.5, 0.5, 1, 0.6).round(5)  # (1 + 2 rho^2) / (1 - rho^2)^2.5
    array([5.24902])
    """
    check_choice("deriv", deriv, _SECOND)
    return _derivative((u1, u2), (family, par, par2), obj, _SECOND[deriv])
