"""VineCopula's spellings: a copula of two variables, and its functions."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import numbers, probabilities
from pycopgeo._support.typing import Array, Floats, Seed
from pycopgeo.copulas import Copula
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base._seed import stream_for
from pycopgeo.r.style.vines._records import VineRecord, pair_record
from pycopgeo.r.vinecopula._codes import CODES, Pair, code_for
from pycopgeo.r.vinecopula._estimation import theta_for

Families: TypeAlias = ArrayLike | VineRecord | None
# Where VineCopula puts a point that lies on an edge of the square.
_EDGE = 1e-12


def inside(what: str, u: ArrayLike) -> Array:
    """Probabilities, with 0 and 1 moved as R moves them."""
    values = probabilities(what, u)
    return np.select([values == 0, values == 1], [_EDGE, 1 - _EDGE], values)


def _stated(
    family: Families, par: ArrayLike | None, par2: ArrayLike, obj: VineRecord | None
) -> Array:
    """A row of (family, par, par2) for each copula."""
    if isinstance(family, Record) and obj is None:
        family, obj = None, family
    if obj is not None:
        if not isinstance(obj, VineRecord) or "npars" not in obj:
            raise InputError(f"obj must be a BiCop, not a {type(obj).__name__}.")
        if family is not None or par is not None or np.any(par2):
            raise InputError("Give either a BiCop, or family and par, but not both.")
        return np.array([[obj.family, obj.par, obj.par2]], dtype=float)
    if family is None or (par is None and numbers("family", family).any()):
        raise InputError("Give family and par, or a BiCop.")
    given = {"family": family, "par": 0 if par is None else par, "par2": par2}
    return _side_by_side({name: numbers(name, each) for name, each in given.items()})


def _side_by_side(columns: dict[str, Array]) -> Array:
    try:
        return np.column_stack(np.broadcast_arrays(*map(np.ravel, columns.values())))
    except ValueError:
        sizes = ", ".join(f"{name} has {each.size}" for name, each in columns.items())
        raise InputError(f"Each must have one value, or as many as the others: {sizes}.") from None


def _pair(row: Array) -> Pair:
    return Pair(code_for(row[0].item()).number, *row[1:].tolist())


def _at_points(function: Callable[[Copula, Array], Floats], u: Array, stated: Array) -> Array:
    if len(stated) == 1:
        return np.asarray(function(_pair(stated[0]).copula, u))
    if len(u) not in (1, len(stated)):
        raise InputError(f"Give one copula, or one for each of {len(u)} points; got {len(stated)}.")
    u, found = np.broadcast_to(u, (len(stated), 2)), np.empty(len(stated))
    distinct, which = np.unique(stated, axis=0, return_inverse=True)
    for k, row in enumerate(distinct):
        mine = which.ravel() == k
        found[mine] = function(_pair(row).copula, u[mine])
    return found


def _points(u1: ArrayLike, u2: ArrayLike) -> Array:
    return _side_by_side({"u1": inside("u1", u1), "u2": inside("u2", u2)})


def _h1(copula: Copula, u: Array) -> Array:
    return copula.rosenblatt(u)[:, 1]


def _h2(copula: Copula, u: Array) -> Array:
    return _h1(copula.select((1, 0)), u[:, ::-1])


def _inverse1(copula: Copula, u: Array) -> Array:
    return copula.inverse_rosenblatt(u)[:, 1]


def _inverse2(copula: Copula, u: Array) -> Array:
    return _inverse1(copula.select((1, 0)), u[:, ::-1])


def _one_or_all(values: list[Floats]) -> Floats:
    return float(values[0]) if len(values) == 1 else np.array(values)


@r_function
def BiCop(
    family: int,
    par: float | None = None,
    par2: float = 0,
    tau: float | None = None,
    check_pars: bool = True,
) -> VineRecord:
    """A copula of two variables, by VineCopula's number of its family.

    Parameters
    ----------
    family
        0 independence, 1 Gaussian, 2 t, 3 Clayton, 4 Gumbel, 5 Frank, 6 Joe, 7 BB1, 8 BB6, 9 BB7,
        10 BB8, 104 and 204 Tawn's. Adding 10, 20 or 30 rotates it by 180, 90 or 270 degrees.
    par, par2
        The parameters. At 90 and 270 degrees they are negative, but for Tawn's `par2`.
    tau
        Kendall's tau, in place of `par`.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    Record
        ``family``, ``par``, ``par2``, ``npars``, ``familyname``, ``tau``, ``beta`` and ``taildep``.
        Its ``.copula`` is pycopgeo's own copula.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCop
    >>> print(BiCop(23, -2).copula)
    clayton90(theta=2)
    """
    if tau is not None and par is not None:
        raise InputError("Give par or tau, but not both.")
    stated = _stated(family, par if tau is None else BiCopTau2Par(family, tau), par2, None)
    if len(stated) != 1:
        raise InputError("A BiCop takes one number for each of family, par and par2.")
    pair = _pair(stated[0])
    if pair.par2 and pair.code.kind.npars < 2:
        warnings.warn(f"Family {pair.family} has no par2, so it is not used.", stacklevel=3)
    return pair_record(pair)


@r_function
def BiCopPDF(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """The density.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopPDF
    >>> BiCopPDF(0.2, 0.6, 3, 2).round(4)
    array([0.4679])
    """
    return _at_points(Copula.pdf, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopCDF(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """The cdf. The t copula has one here at any df.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopCDF
    >>> BiCopCDF(0.2, 0.6, 3, 2).round(4)
    array([0.1932])
    """
    return _at_points(Copula.cdf, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopHfunc1(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """P(U2 <= u2 | U1 = u1).

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHfunc1
    >>> BiCopHfunc1(0.2, 0.6, 3, 2).round(4)
    array([0.9021])
    """
    return _at_points(_h1, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopHfunc2(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """P(U1 <= u1 | U2 = u2).

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHfunc2
    >>> BiCopHfunc2(0.2, 0.6, 3, 2).round(4)
    array([0.0334])
    """
    return _at_points(_h2, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopHfunc(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Record:
    """`BiCopHfunc1` and `BiCopHfunc2` at once.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    Record
        ``hfunc1`` and ``hfunc2``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHfunc
    >>> BiCopHfunc(0.2, 0.6, 3, 2).hfunc1.round(4)
    array([0.9021])
    """
    at = _points(u1, u2), _stated(family, par, par2, obj)
    return Record("BiCopHfunc", {"hfunc1": _at_points(_h1, *at), "hfunc2": _at_points(_h2, *at)})


@r_function
def BiCopHinv1(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """The v at which P(U2 <= v | U1 = u1) is u2.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHinv1
    >>> BiCopHinv1(0.2, 0.6, 3, 2).round(4)
    array([0.2996])
    """
    return _at_points(_inverse1, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopHinv2(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Array:
    """The u at which P(U1 <= u | U2 = u2) is u1.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        A value for each point.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHinv2
    >>> BiCopHinv2(0.2, 0.6, 3, 2).round(4)
    array([0.397])
    """
    return _at_points(_inverse2, _points(u1, u2), _stated(family, par, par2, obj))


@r_function
def BiCopHinv(
    u1: ArrayLike,
    u2: ArrayLike,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Record:
    """`BiCopHinv1` and `BiCopHinv2` at once.

    Parameters
    ----------
    u1, u2
        The points, between 0 and 1.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each point.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    Record
        ``hinv1`` and ``hinv2``.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopHinv
    >>> BiCopHinv(0.2, 0.6, 3, 2).hinv1.round(4)
    array([0.2996])
    """
    at = _points(u1, u2), _stated(family, par, par2, obj)
    return Record(
        "BiCopHinv", {"hinv1": _at_points(_inverse1, *at), "hinv2": _at_points(_inverse2, *at)}
    )


@r_function
def BiCopSim(
    N: int,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
    *,
    rng: Seed = None,
) -> Array:
    """`N` draws, a row each. After `set_seed` they are R's own.

    Parameters
    ----------
    N
        The number of draws.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each draw.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        Of shape (N, 2).

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopSim
    >>> BiCopSim(3, 7, 0.5, 1.5, rng=1).shape
    (3, 2)
    """
    stated, count = _stated(family, par, par2, obj), check_count("N", N)
    if len(stated) not in (1, count):
        raise InputError(f"Give one copula, or one for each of {count} draws; got {len(stated)}.")
    w = stream_for(rng).uniform(2 * count).reshape(count, 2)
    return np.column_stack([w[:, 0], _at_points(_inverse1, w, stated)])


@r_function
def BiCopCondSim(
    N: int,
    cond_val: ArrayLike,
    cond_var: int,
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
    *,
    rng: Seed = None,
) -> Array:
    """`N` draws of one variable, given the other. After `set_seed` they are R's own.

    Parameters
    ----------
    N
        The number of draws.
    cond_val
        The value that is given: one, or one for each draw.
    cond_var
        Which variable is given, 1 or 2.
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or one for each draw.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        The other variable's draws.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopCondSim
    >>> BiCopCondSim(3, 0.1, 1, 3, 2, rng=1).shape
    (3,)
    """
    stated, count = _stated(family, par, par2, obj), check_count("N", N)
    if cond_var not in (1, 2):
        raise InputError(f"cond_var must be 1 or 2, not {cond_var!r}.")
    given = inside("cond_val", cond_val)
    if not {given.size, len(stated)} <= {1, count}:
        raise InputError(
            f"cond_val and the copula must each be one, or one for each of {count} draws."
        )
    w = _points(given, stream_for(rng).uniform(count))
    if cond_var == 1:
        return _at_points(_inverse1, w, stated)
    return _at_points(_inverse2, w[:, ::-1], stated)


@r_function
def BiCopPar2Tau(
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Floats:
    """Kendall's tau.

    Parameters
    ----------
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or several.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    float or ndarray
        A value for each copula.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopPar2Tau
    >>> BiCopPar2Tau(23, -2)
    -0.5
    """
    stated = _stated(family, par, par2, obj)
    stated[(stated[:, 0] == 2) & (stated[:, 2] == 0), 2] = 4  # a t copula's tau needs no df
    return _one_or_all([_pair(row).copula.tau() for row in stated])


@r_function
def BiCopPar2TailDep(
    family: Families = None,
    par: ArrayLike | None = None,
    par2: ArrayLike = 0,
    obj: VineRecord | None = None,
    check_pars: bool = True,
) -> Record:
    """The lower and upper tail dependence.

    Parameters
    ----------
    family, par, par2
        VineCopula's number of the family, and its parameters: one of each, or several.
        A `BiCop` may stand in place of all three.
    obj
        A `BiCop`, in place of those three.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    Record
        ``lower`` and ``upper``, with a value for each copula.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopPar2TailDep
    >>> BiCopPar2TailDep(3, 1).lower
    0.5
    """
    ends = [_pair(row).copula.tail_dependence() for row in _stated(family, par, par2, obj)]
    lower, upper = (_one_or_all(list(each)) for each in zip(*ends, strict=True))
    return Record("Tail dependence", {"lower": lower, "upper": upper})


@r_function
def BiCopTau2Par(family: ArrayLike, tau: ArrayLike, check_taus: bool = True) -> Floats:
    """The parameter that gives this Kendall's tau.

    Parameters
    ----------
    family
        VineCopula's number of the t, or of a family with one parameter; or several.
    tau
        Kendall's tau, or several.
    check_taus
        Not used: a tau that the family cannot reach is always refused.

    Returns
    -------
    float or ndarray
        A value for each tau.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopTau2Par
    >>> round(BiCopTau2Par(24, -0.5), 6)
    -2.0
    """
    found: list[Floats] = []
    given = {"family": numbers("family", family), "tau": numbers("tau", tau)}
    for number, value in _side_by_side(given).tolist():
        code = code_for(number)
        if code.base > 6:
            raise InputError(f"Family {code.number} has two parameters, which tau cannot fix.")
        if not code.suits(value):
            raise InputError(
                f"Family {code.number} cannot have a tau of {value:g}. Its rotations of the other "
                f"sign are {code.base + 10 + 10 * code.sign} and {code.base + 20 + 10 * code.sign}."
            )
        found.append(code.sign * theta_for(code, value) if code.base else 0.0)
    return _one_or_all(found)


@r_function
def BiCopName(family: int | str | ArrayLike, short: bool = True) -> str | int | list[str | int]:
    """A family's name from its number, or its number from its name.

    Parameters
    ----------
    family
        A number or a name, or several.
    short
        Whether to give the short name.

    Returns
    -------
    str, int or list
        One for each that was given.

    Examples
    --------
    >>> from pycopgeo.r.style import BiCopName
    >>> BiCopName(13), BiCopName("SC")
    ('SC', 13)
    """
    numbered = {code.name(brief): code.number for code in CODES.values() for brief in (True, False)}
    found: list[str | int] = [
        numbered[each] if each in numbered else code_for(each).name(short)
        for each in np.ravel(np.asarray(family)).tolist()
    ]
    return found if np.ndim(family) else found[0]
