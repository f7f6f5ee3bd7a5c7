"""The copula package's spellings: extreme-value and asymmetric copulas, and fixed parameters."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.r.style import copula as basic
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.copula._constructors import _param
from pycopgeo.r.style.copula._copulas import RCopula, as_r
from pycopgeo.r.style.copula_extras._composite import KHOUDRAJI, Composite, Slot, slots_of

P = ParamSpec("P")


@dataclass(frozen=True)
class Marked:
    """What `fixParam` gives. It is no array, so what cannot hold a parameter fixed refuses it."""

    values: tuple[float, ...]
    fixed: tuple[bool, ...]

    def placed(self, slots: list[Slot]) -> list[Slot]:
        """In the first of these slots."""
        marks = zip(slots, self.values, self.fixed, strict=False)
        return [*(s._replace(value=v, is_fixed=f) for s, v, f in marks), *slots[len(self.values) :]]


def _floats(what: str, given: ArrayLike) -> Array:
    """None, like R's NA, is NaN."""
    try:
        return np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numeric, not {given!r:.60}.") from None


def _flags(given: ArrayLike, size: int) -> tuple[bool, ...]:
    flags = np.ravel(given)
    if flags.dtype != bool or flags.size not in (1, size):
        raise InputError(f"Give True or False, once or for each of {size} parameter(s): {given!r}.")
    return tuple(np.broadcast_to(flags, size).tolist())


def _taking_fixed(constructor: Callable[P, RCopula]) -> Callable[P, RCopula]:
    """Let a family's `param` be what `fixParam` gives."""

    @functools.wraps(constructor)
    def construct(*args: P.args, **kwargs: P.kwargs) -> RCopula:
        marked = [each for each in (*args, *kwargs.values()) if isinstance(each, Marked)]
        if not marked:
            return constructor(*args, **kwargs)
        plain: Callable[..., RCopula] = constructor
        copula = plain(
            *(None if each is marked[0] else each for each in args),
            **{name: None if each is marked[0] else each for name, each in kwargs.items()},
        )
        if copula.param is not None or len(marked[0].values) != copula.size:
            raise InputError(
                f"fixParam is for the {copula.size} value(s) of this {copula.name}'s param. Hold a "
                "t copula's df by df_fixed=True."
            )
        return Composite.holding(copula, marked[0].placed(slots_of(copula)))

    return construct


_FAMILIES = "amh archm clayton ellip fgm frank gumbel joe normal plackett t"
TAKING_FIXED_PARAMETERS = {
    name: _taking_fixed(getattr(basic, name))
    for name in (f"{family}Copula" for family in _FAMILIES.split())
}


@_taking_fixed
@r_function
def galambosCopula(param: float | None = None) -> RCopula:
    """The Galambos copula.

    Parameters
    ----------
    param
        Theta, 0 or more; 0 is independence. None leaves it for `fitCopula` to find.

    Returns
    -------
    RCopula
        For the other functions here. Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import galambosCopula
    >>> print(galambosCopula(0.8).copula)
    galambos(theta=0.8)
    """
    return RCopula("galambosCopula", _param(param))


@_taking_fixed
@r_function
def huslerReissCopula(param: float | None = None) -> RCopula:
    """The Hüsler-Reiss copula.

    Parameters
    ----------
    param
        Theta, 0 or more; 0 is independence. None leaves it for `fitCopula` to find.

    Returns
    -------
    RCopula
        For the other functions here. Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import huslerReissCopula
    >>> print(huslerReissCopula(0.8).copula)
    husler_reiss(theta=0.8)
    """
    return RCopula("huslerReissCopula", _param(param))


@_taking_fixed
@r_function
def tawnCopula(param: float | None = None) -> RCopula:
    """Tawn's mixed model.

    Parameters
    ----------
    param
        Theta, from 0 to 1; 0 is independence. None leaves it for `fitCopula` to find.

    Returns
    -------
    RCopula
        For the other functions here. Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import tawnCopula
    >>> print(tawnCopula(0.8).copula)
    tawn(theta=0.8)
    """
    return RCopula("tawnCopula", _param(param))


@_taking_fixed
@r_function
def evCopula(family: str, param: float | None = None, dim: int = 2) -> RCopula:
    """An extreme-value copula, by the name of its family.

    Parameters
    ----------
    family
        ``"galambos"``, ``"gumbel"``, ``"huslerReiss"`` or ``"tawn"``.
    param
        Theta. None leaves it for `fitCopula` to find.
    dim
        The number of variables. Only Gumbel's takes more than two.

    Returns
    -------
    RCopula
        For the other functions here. Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import evCopula
    >>> print(evCopula("galambos", 2).copula)
    galambos(theta=2)
    """
    check_choice("family", family, ["galambos", "gumbel", "huslerReiss", "tawn"])
    if dim != 2 and family != "gumbel":
        raise InputError(f"{family}Copula joins two variables, so dim must be 2.")
    return RCopula(f"{family}Copula", _param(param), dim)


@r_function
def khoudrajiCopula(
    copula1: RCopula | Copula | None = None,
    copula2: RCopula | Copula | None = None,
    shapes: ArrayLike | Marked | None = None,
) -> RCopula:
    """The asymmetric copula1(u^(1 - a), v^(1 - b)) copula2(u^a, v^b).

    Parameters
    ----------
    copula1, copula2
        Copulas of two variables; by default independence.
    shapes
        a and b, each from 0 to 1, or `fixParam` of them. None leaves them for `fitCopula` to find.

    Returns
    -------
    RCopula
        For the other functions here. Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, khoudrajiCopula
    >>> print(khoudrajiCopula(copula2=claytonCopula(6), shapes=[0.4, 0.95]).copula)
    khoudraji(independence, clayton(theta=6), shapes=(0.4, 0.95))
    """
    parts = tuple(
        basic.indepCopula() if each is None else as_r(each) for each in (copula1, copula2)
    )
    if any(part.dim != 2 for part in parts):
        raise InputError("khoudrajiCopula joins two variables here.")
    if not isinstance(shapes, Marked):
        shapes = fixParam([np.nan] * 2 if shapes is None else shapes, False)
    if len(shapes.values) != 2:
        raise InputError(f"shapes takes a value for each of the two variables: {shapes.values}.")
    slots = [
        slot._replace(name=f"c{k}.{slot.name}")
        for k, part in enumerate(parts, 1)
        for slot in slots_of(part)
    ]
    slots += shapes.placed([Slot(f"shape{k}", np.nan, False, 0, 1, 0.7) for k in (1, 2)])
    return Composite(KHOUDRAJI, parts=parts).with_slots(slots)


@r_function
def fixParam(param: ArrayLike, fixed: ArrayLike = True) -> Marked:
    """Mark parameters that `fitCopula` is to leave as they are.

    Parameters
    ----------
    param
        A copula's `param`, or Khoudraji's `shapes`. None or NaN is a value that is yet to be found.
    fixed
        Whether each is held.

    Returns
    -------
    Marked
        To give in place of `param`.

    Examples
    --------
    >>> from pycopgeo.r.style import fixParam, normalCopula
    >>> normalCopula(fixParam([0.6, 0.3, 0.2], [True, False, False]), dim=3, dispstr="un")
    normalCopula(rho.1:=0.6, rho.2=0.3, rho.3=0.2)
    """
    values = _floats("param", param)
    return Marked(tuple(values.tolist()), _flags(fixed, values.size))


@r_function
def fixedParam(copula: RCopula | Copula, value: ArrayLike) -> RCopula:
    """R's ``fixedParam(copula) <- value``, as a copy.

    Parameters
    ----------
    copula
        One of R's copulas, or pycopgeo's own.
    value
        Whether `fitCopula` is to hold each parameter, a t copula's df included.

    Returns
    -------
    RCopula
        The copy.

    Examples
    --------
    >>> from pycopgeo.r.style import fixedParam, tCopula
    >>> fixedParam(tCopula(0.5), [True, False])
    tCopula(rho.1:=0.5, df=4)
    """
    slots = slots_of(as_r(copula))
    marks = zip(slots, _flags(value, len(slots)), strict=True)
    return Composite.holding(as_r(copula), [slot._replace(is_fixed=flag) for slot, flag in marks])
