"""VineCopula's spellings: a vine, its density and its draws."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Seed
from pycopgeo.copulas import Vine
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base._seed import stream_for
from pycopgeo.r.style.vines._pairs import inside
from pycopgeo.r.style.vines._records import VineRecord, vine_record
from pycopgeo.r.vinecopula._codes import Pair, code_for
from pycopgeo.r.vinecopula._matrix import VineMatrix, edges_of, lower_triangle, structure_matrix


def _stated(Matrix: ArrayLike, **parts: ArrayLike | None) -> VineMatrix:
    """From the matrices of family, par and par2."""
    matrix = structure_matrix(Matrix)
    family, par, par2 = values = [
        np.zeros(matrix.shape) if given is None else lower_triangle(name, given)
        for name, given in parts.items()
    ]
    if any(each.shape != matrix.shape for each in values):
        raise InputError(f"family, par and par2 must have the shape of Matrix, {matrix.shape}.")
    pairs = {
        cell: Pair(code_for(family[cell].item()).number, par[cell].item(), par2[cell].item())
        for cell, _ in edges_of(matrix)
    }
    return VineMatrix(matrix, pairs)


def as_matrix(
    RVM: VineRecord | Vine, par: ArrayLike | None = None, par2: ArrayLike | None = None
) -> VineMatrix:
    if isinstance(RVM, Vine):
        RVM = vine_record(VineMatrix.of_vine(RVM))
    if not isinstance(RVM, VineRecord) or "Matrix" not in RVM:
        raise InputError(f"RVM must be an RVineMatrix, not a {type(RVM).__name__}.")
    par, par2 = RVM.par if par is None else par, RVM.par2 if par2 is None else par2
    return _stated(RVM.Matrix, family=RVM.family, par=par, par2=par2)


def _points(what: str, given: ArrayLike, stated: VineMatrix) -> Array:
    u = np.atleast_2d(inside(what, given))
    if u.shape[1:] != (len(stated.matrix),):
        raise InputError(f"{what} must have {len(stated.matrix)} columns; its shape is {u.shape}.")
    return u


@quiet
def _terms(data: ArrayLike, stated: VineMatrix) -> Array:
    """Each pair's log-density at each point, of shape (dim, dim, points)."""
    u = _points("data", data, stated)
    scores, terms = stated.scores(u), np.zeros((*stated.matrix.shape, len(u)))
    for cell, edge in stated.edges.items():
        terms[cell] = stated.copulas[cell].logpdf_tails(scores.at(edge))
    return terms


@r_function
def RVineMatrix(
    Matrix: ArrayLike,
    family: ArrayLike | None = None,
    par: ArrayLike | None = None,
    par2: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    check_pars: bool = True,
) -> VineRecord:
    """A vine, from VineCopula's matrices.

    Parameters
    ----------
    Matrix
        The structure: a triangular matrix of the variables, counted from 1.
    family, par, par2
        Matrices of the same shape, with each pair's copula as in `BiCop`.
    names
        The variables' names.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    Record
        The arguments, and ``type``, ``tau``, ``taildep`` and ``beta``. Its ``.copula`` is
        pycopgeo's own `Vine`.

    Examples
    --------
    >>> from pycopgeo.r.style import RVineMatrix
    >>> print(RVineMatrix([[2, 0], [1, 1]], [[0, 0], [3, 0]], [[0, 0], [2, 0]]).copula)
    vine(0, 1: clayton(theta=2))
    """
    stated = _stated(Matrix, family=family, par=par, par2=par2)
    if names is not None and (isinstance(names, str) or len(names) != len(stated.matrix)):
        raise InputError(f"names must name each of the {len(stated.matrix)} variables.")
    return vine_record(stated, None if names is None else list(map(str, names)))


def _in_order(order: ArrayLike, is_star: bool, **parts: ArrayLike | None) -> VineRecord:
    """A C-vine or a D-vine. Their pairs are listed tree by tree, from the right of the matrix."""
    variables = numbers("order", order).ravel()
    dim = variables.size
    if dim < 2 or sorted(variables) != list(range(1, dim + 1)):
        raise InputError(f"order must hold each of 1, 2, ... once; got {order!r:.60}.")
    cells = [(row, column) for row in range(dim)[::-1] for column in range(row)[::-1]]
    matrix = np.diag(variables[::-1])
    for row, column in cells:
        matrix[row, column] = variables[dim - 1 - row if is_star else row - 1 - column]
    filled = {name: np.zeros((dim, dim)) for name in parts}
    for name, given in parts.items():
        values = np.zeros(len(cells)) if given is None else numbers(name, given).ravel()
        if values.size != len(cells):
            raise InputError(f"{dim} variables have {len(cells)} pairs; {name} has {values.size}.")
        filled[name][tuple(np.transpose(cells))] = values
    return vine_record(_stated(matrix, **filled))


@r_function
def C2RVine(
    order: ArrayLike, family: ArrayLike, par: ArrayLike, par2: ArrayLike | None = None
) -> VineRecord:
    """A C-vine, in each of whose trees one variable is joined to all that follow it.

    Parameters
    ----------
    order
        The variables, counted from 1, with the first tree's root first.
    family, par, par2
        Each pair's copula as in `BiCop`, tree by tree: (1, 2), (1, 3), ..., (2, 3 | 1), ...

    Returns
    -------
    Record
        As from `RVineMatrix`.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine
    >>> C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2]).Matrix[2].tolist()
    [1, 1, 1]
    """
    return _in_order(order, True, family=family, par=par, par2=par2)


@r_function
def D2RVine(
    order: ArrayLike, family: ArrayLike, par: ArrayLike, par2: ArrayLike | None = None
) -> VineRecord:
    """A D-vine, whose first tree is a chain.

    Parameters
    ----------
    order
        The variables along the chain, counted from 1.
    family, par, par2
        Each pair's copula as in `BiCop`, tree by tree: (1, 2), (2, 3), ..., (1, 3 | 2), ...

    Returns
    -------
    Record
        As from `RVineMatrix`.

    Examples
    --------
    >>> from pycopgeo.r.style import D2RVine
    >>> D2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2]).Matrix[2].tolist()
    [2, 1, 1]
    """
    return _in_order(order, False, family=family, par=par, par2=par2)


@r_function
def RVineSim(
    N: int, RVM: VineRecord | Vine, U: ArrayLike | None = None, *, rng: Seed = None
) -> Array:
    """`N` draws, a row each. After `set_seed` they are R's own.

    Parameters
    ----------
    N
        The number of draws.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    U
        `N` rows of independent uniforms, to use in place of random ones.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's.

    Returns
    -------
    ndarray
        Of shape (N, dim).

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineSim
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> RVineSim(4, vine, rng=1).shape
    (4, 3)
    """
    stated, count = as_matrix(RVM), check_count("N", N)
    if U is None:
        return stated.from_stream(stream_for(rng).uniform(count * len(stated.matrix)))
    w = _points("U", U, stated)
    if len(w) != count:
        raise InputError(f"U must have a row for each of the {count} draws; it has {len(w)}.")
    return stated.from_uniforms(w)


@r_function
def RVinePDF(newdata: ArrayLike, RVM: VineRecord | Vine, verbose: bool = True) -> Array:
    """The density.

    Parameters
    ----------
    newdata
        A row for each point in the unit cube.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    verbose
        Not used.

    Returns
    -------
    ndarray
        A value for each row.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVinePDF
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> RVinePDF([0.2, 0.3, 0.7], vine).round(3)
    array([2.88])
    """
    return np.exp(_terms(newdata, as_matrix(RVM)).sum(axis=(0, 1)))


@r_function
def RVineLogLik(
    data: ArrayLike,
    RVM: VineRecord | Vine,
    par: ArrayLike | None = None,
    par2: ArrayLike | None = None,
    separate: bool = False,
    verbose: bool = True,
    check_pars: bool = True,
    calculate_V: bool = True,
) -> Record:
    """The log-likelihood.

    Parameters
    ----------
    data
        A row for each point in the unit cube.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    par, par2
        Matrices to use in place of the vine's own.
    separate
        Whether to give a value for each row, and not their sum.
    verbose, check_pars, calculate_V
        Not used.

    Returns
    -------
    Record
        ``loglik``, and as ``V.value`` each pair's part of it.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineLogLik
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> round(RVineLogLik([[0.2, 0.3, 0.7]], vine).loglik, 3)
    1.058
    """
    terms = _terms(data, as_matrix(RVM, par, par2))
    loglik = terms.sum(axis=(0, 1)) if separate else float(terms.sum())
    by_pair = Record("V", {"value": terms if separate else terms.sum(axis=-1)})
    return Record("RVineLogLik", {"loglik": loglik, "V": by_pair})


def _criterion(name: str, data: ArrayLike, stated: VineMatrix) -> Record:
    terms = _terms(data, stated)
    npars = stated.filled({cell: pair.code.kind.npars for cell, pair in stated.pairs.items()})
    by_pair = npars * (2 if name == "AIC" else math.log(terms.shape[-1])) - 2 * terms.sum(axis=-1)
    return Record(f"RVine{name}", {name: float(by_pair.sum()), f"pair_{name}": by_pair})


@r_function
def RVineAIC(
    data: ArrayLike,
    RVM: VineRecord | Vine,
    par: ArrayLike | None = None,
    par2: ArrayLike | None = None,
) -> Record:
    """Akaike's information criterion.

    Parameters
    ----------
    data
        A row for each point in the unit cube.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    par, par2
        Matrices to use in place of the vine's own.

    Returns
    -------
    Record
        ``AIC``, and as ``pair_AIC`` each pair's part of it.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineAIC
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> round(RVineAIC([[0.2, 0.3, 0.7]] * 9, vine).AIC, 2)
    -13.04
    """
    return _criterion("AIC", data, as_matrix(RVM, par, par2))


@r_function
def RVineBIC(
    data: ArrayLike,
    RVM: VineRecord | Vine,
    par: ArrayLike | None = None,
    par2: ArrayLike | None = None,
) -> Record:
    """The Bayesian information criterion.

    Parameters
    ----------
    data
        A row for each point in the unit cube.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    par, par2
        Matrices to use in place of the vine's own.

    Returns
    -------
    Record
        ``BIC``, and as ``pair_BIC`` each pair's part of it.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineBIC
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> round(RVineBIC([[0.2, 0.3, 0.7]] * 9, vine).BIC, 2)
    -12.45
    """
    return _criterion("BIC", data, as_matrix(RVM, par, par2))


@r_function
def RVinePar2Tau(RVM: VineRecord | Vine, check_pars: bool = True) -> Array:
    """Each pair copula's Kendall's tau.

    Parameters
    ----------
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    check_pars
        Not used: the parameters are always checked.

    Returns
    -------
    ndarray
        With each value in its pair's cell.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVinePar2Tau
    >>> vine = C2RVine([1, 2, 3], [3, 5, 1], [2, -4, 0.2])
    >>> print(RVinePar2Tau(vine)[2, 1])
    0.5
    """
    return vine_record(as_matrix(RVM)).tau
