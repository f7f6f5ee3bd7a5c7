"""VineCopula's spellings: selecting and fitting a vine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, check_choice, check_count
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Vine
from pycopgeo.copulas.vines import (
    Edge,
    Scores,
    Trees,
    pair_kendall_tau,
    select_trees,
    spanning_tree,
)
from pycopgeo.inference import pseudo_observations
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.vines._pair_fits import (
    PairFit,
    Rules,
    copula_data,
    is_missing,
    method_for,
    search_ranges,
)
from pycopgeo.r.style.vines._records import VineRecord, criteria, vine_record
from pycopgeo.r.style.vines._vines import as_matrix
from pycopgeo.r.vinecopula._codes import Pair
from pycopgeo.r.vinecopula._estimation import PairData
from pycopgeo.r.vinecopula._matrix import Cell, VineMatrix, edges_of, structure_matrix

# With fewer rows R fits nothing, and gives independence with a warning.
_LEAST_ROWS = 11
Links = list[tuple[int, int]]


def _names(data: ArrayLike) -> list[str] | None:
    return list(map(str, data.columns)) if isinstance(data, pd.DataFrame) else None


def _depth(trunclevel: int | None, dim: int) -> int:
    return dim if is_missing(trunclevel) else check_count("trunclevel", trunclevel, 0)


def _select(rules: Rules, depth: int, edge: Edge, u: Array, v: Array) -> PairFit:
    return rules.select(u, v) if len(edge.given) < depth else PairFit(PairData(u, v), Pair(), 0.0)


def _record(
    stated: VineMatrix, fits: Mapping[Cell, PairFit], names: Sequence[str] | None, se: bool
) -> VineRecord:
    by_pair = {cell: fit.parts(se) for cell, fit in fits.items()}
    renamed = {name: f"pair_{name}" for name in ("logLik", "AIC", "BIC")}
    matrices = {
        renamed.get(name, name): stated.filled({cell: each[name] for cell, each in by_pair.items()})
        for name in by_pair[1, 0]
        if name != "nobs"
    }
    npars = sum(fit.pair.code.kind.npars for fit in fits.values())
    whole = criteria(sum(fit.loglik for fit in fits.values()), npars, fits[1, 0].data.u.size)
    labels = names or range(1, len(stated.matrix) + 1)
    notes = [
        note
        for cell, edge in stated.edges.items()
        for note in fits[cell].notes(f"the pair ({edge.label(labels)})")
    ]
    return vine_record(stated, names, {**whole, **matrices}, notes)


@quiet
def _tree_by_tree(
    u: Array, matrix: Array, fit: Callable[[Cell, Edge, Array, Array], PairFit]
) -> tuple[VineMatrix, dict[Cell, PairFit]]:
    if len(matrix) != u.shape[1]:
        raise InputError(f"The vine has {len(matrix)} variables, but the data has {u.shape[1]}.")
    trees, fits = Trees(), {}
    scores = Scores(trees, dict(enumerate(map(tails.from_p, u.T))))
    for cell, edge in edges_of(matrix):
        first, second = scores.at(edge)
        fits[cell] = fit(cell, edge, first.p, second.p)
        trees.add(edge, fits[cell].pair.copula)
    return VineMatrix(matrix, {cell: each.pair for cell, each in fits.items()}), fits


def _star(weights: Array) -> Links:
    root = int(np.where(np.eye(len(weights)), 0, weights).sum(axis=1).argmax())
    return [(min(root, k), max(root, k)) for k in range(len(weights)) if k != root]


def _depth_first(weights: Array) -> Links:
    """R's tree where all is independence. It decides the order of the draws."""
    links, path, seen = [], [0], {0}
    while path:
        node = path[-1]
        others = [*range(node + 1, len(weights)), *range(node)]
        new = next((k for k in others if k not in seen and weights[node, k] > -np.inf), None)
        if new is None:
            path.pop()
        else:
            links.append((min(node, new), max(node, new)))
            path.append(new)
            seen.add(new)
    return links


def _weight(treecrit: str | Callable[..., float], rules: Rules, u: Array, v: Array) -> float:
    if callable(treecrit):
        weight = float(treecrit(u, v, None))
        if not np.isfinite(weight):
            raise InputError(f"treecrit must give a finite number; it gave {weight}.")
        return weight
    if treecrit == "tau":
        return abs(pair_kendall_tau(u, v))
    if treecrit == "rho":
        return abs(np.corrcoef(pseudo_observations(np.column_stack([u, v])).T)[0, 1])
    # R chooses this fit by BiCopSelect's defaults, whatever else the caller has asked for.
    fit = Rules.of(
        [code.number for code in rules.families], "AIC", False, 0.05, True, True, "mle"
    ).select(u, v)
    parts, k = fit.parts(se=False), fit.pair.code.kind.npars
    if treecrit == "cAIC":
        return -parts["AIC"] - 2 * k * (k + 1) / (u.size - k - 1)
    return -parts[treecrit]


def _as_in_cell(fit: PairFit, is_turned: bool) -> PairFit:
    """The same fit with its variables the other way round, if the matrix has them so."""
    if not is_turned:
        return fit
    data = replace(fit.data, u=fit.data.v, v=fit.data.u)
    return PairFit(data, Pair.of(fit.pair.copula.select((1, 0))), fit.loglik)


@r_function
def RVineStructureSelect(
    data: ArrayLike,
    familyset: ArrayLike | None = None,
    type: int | str = 0,
    selectioncrit: str = "AIC",
    indeptest: bool = False,
    level: float = 0.05,
    trunclevel: int | None = None,
    progress: bool = False,
    weights: None = None,
    treecrit: str | Callable[..., float] = "tau",
    rotations: bool = True,
    se: bool = False,
    presel: bool = True,
    method: str = "mle",
    cores: int = 1,
) -> VineRecord:
    """Choose a vine tree by tree: the strongest pairs, and then a copula for each.

    Parameters
    ----------
    data
        A row for each observation, strictly between 0 and 1, such as ``pobs(x)``.
    familyset
        The numbers of the families to try, as in `BiCop`; or, negated, those to leave out. By
        default all.
    type
        0 or ``"RVine"`` for any vine; 1 or ``"CVine"`` for a C-vine.
    selectioncrit
        ``"AIC"``, ``"BIC"`` or ``"logLik"``.
    indeptest, level
        Whether to take independence wherever `BiCopIndTest` gives a p-value of `level` or more.
    trunclevel
        The last tree that has copulas other than independence. By default all.
    progress
        Not used.
    weights
        Not available.
    treecrit
        What makes a pair strong: ``"tau"``, ``"rho"``, ``"AIC"``, ``"BIC"``, ``"cAIC"``, or a
        function of (u1, u2, weights).
    rotations
        Whether each family of `familyset` stands for all its rotations.
    se
        Whether to give the standard errors, ``se`` and ``se2``. On a bound they are NaN.
    presel
        Whether to leave out the families that do not suit the data's corners, by R's rule.
    method
        ``"mle"``, or ``"itau"`` for the t and the families with one parameter.
    cores
        Not used.

    Returns
    -------
    Record
        An `RVineMatrix`, with ``nobs``, ``logLik``, ``AIC`` and ``BIC``, and matrices of the pairs'
        ``pair_logLik``, ``pair_AIC``, ``pair_BIC``, ``emptau`` and ``p_value_indeptest``.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineSim, RVineStructureSelect
    >>> u = RVineSim(300, C2RVine([1, 2, 3], [3, 5, 0], [2, -6, 0]), rng=1)
    >>> sorted(RVineStructureSelect(u, [1, 3, 5]).family[2, :2].tolist())
    [3, 5]
    """
    rules = Rules.of(familyset, selectioncrit, indeptest, level, rotations, presel, method)
    u = copula_data(data, weights, _LEAST_ROWS)
    dim, depth = u.shape[1], _depth(trunclevel, u.shape[1])
    if type not in (0, 1, "RVine", "CVine"):
        raise InputError(f'type must be 0 or "RVine", or 1 or "CVine"; got {type!r}.')
    if not callable(treecrit):
        check_choice("treecrit", treecrit, ["tau", "rho", "AIC", "BIC", "cAIC"])
    names = _names(data) or [f"V{k + 1}" for k in range(dim)]
    if dim == 2:
        found = _tree_by_tree(
            u, np.array([[2, 0], [1, 1]]), lambda _, *at: _select(rules, depth, *at)
        )
        return _record(*found, _names(data), se)
    chosen: dict[frozenset[int], tuple[Edge, PairFit]] = {}

    def weigh(edge: Edge, at: list[Tails]) -> float:
        return _weight(treecrit, rules, at[0].p, at[1].p) if len(edge.given) < max(depth, 1) else 0

    def choose(edge: Edge, at: list[Tails]) -> Copula:
        fit = _select(rules, depth, edge, at[0].p, at[1].p)
        chosen[edge.variables] = edge, fit
        return fit.pair.copula

    def link(strengths: Array) -> Links:
        if dim - len(strengths) >= max(depth, 1):
            return _depth_first(strengths)
        return (_star if type in (1, "CVine") else spanning_tree)(strengths)

    stated = VineMatrix.of(quiet(select_trees)(list(map(tails.from_p, u.T)), weigh, choose, link))
    fits = {}
    for cell, edge in stated.edges.items():
        as_fitted, fit = chosen[edge.variables]
        fits[cell] = _as_in_cell(fit, as_fitted.first != edge.first)
    return _record(stated, fits, names, se)


@r_function
def RVineCopSelect(
    data: ArrayLike,
    familyset: ArrayLike | None = None,
    Matrix: ArrayLike | None = None,
    selectioncrit: str = "AIC",
    indeptest: bool = False,
    level: float = 0.05,
    trunclevel: int | None = None,
    weights: None = None,
    rotations: bool = True,
    se: bool = False,
    presel: bool = True,
    method: str = "mle",
    cores: int = 1,
) -> VineRecord:
    """Choose a copula for each pair of a vine whose structure is given.

    Parameters
    ----------
    data
        A row for each observation, strictly between 0 and 1, such as ``pobs(x)``.
    familyset
        The numbers of the families to try, as in `BiCop`; or, negated, those to leave out. By
        default all.
    Matrix
        The structure, as in `RVineMatrix`.
    selectioncrit
        ``"AIC"``, ``"BIC"`` or ``"logLik"``.
    indeptest, level
        Whether to take independence wherever `BiCopIndTest` gives a p-value of `level` or more.
    trunclevel
        The last tree that has copulas other than independence. By default all.
    weights
        Not available.
    rotations
        Whether each family of `familyset` stands for all its rotations.
    se
        Whether to give the standard errors, ``se`` and ``se2``. On a bound they are NaN.
    presel
        Whether to leave out the families that do not suit the data's corners, by R's rule.
    method
        ``"mle"``, or ``"itau"`` for the t and the families with one parameter.
    cores
        Not used.

    Returns
    -------
    Record
        An `RVineMatrix`, with ``nobs``, ``logLik``, ``AIC`` and ``BIC``, and matrices of the pairs'
        ``pair_logLik``, ``pair_AIC``, ``pair_BIC``, ``emptau`` and ``p_value_indeptest``.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineCopSelect, RVineSim
    >>> u = RVineSim(300, C2RVine([1, 2, 3], [3, 5, 0], [2, -6, 0]), rng=1)
    >>> RVineCopSelect(u, [1, 3, 5], [[3, 0, 0], [2, 2, 0], [1, 1, 1]]).family[2].tolist()
    [5, 3, 0]
    """
    if Matrix is None:
        raise InputError("RVineCopSelect needs Matrix. RVineStructureSelect chooses one.")
    rules = Rules.of(familyset, selectioncrit, indeptest, level, rotations, presel, method)
    u = copula_data(data, weights, _LEAST_ROWS)
    depth = _depth(trunclevel, u.shape[1])
    found = _tree_by_tree(u, structure_matrix(Matrix), lambda _, *at: _select(rules, depth, *at))
    return _record(*found, _names(data), se)


@r_function
def RVineSeqEst(
    data: ArrayLike,
    RVM: VineRecord | Vine,
    method: str = "mle",
    se: bool = False,
    max_df: float = 30,
    max_BB: Mapping[str, Sequence[float]] | None = None,
    progress: bool = False,
    weights: None = None,
    cores: int = 1,
) -> VineRecord:
    """Estimate a vine's parameters tree by tree. Its structure and families stay.

    Parameters
    ----------
    data
        A row for each observation, strictly between 0 and 1, such as ``pobs(x)``.
    RVM
        An `RVineMatrix`, or pycopgeo's own `Vine`.
    method
        ``"mle"``, or ``"itau"`` for the t and the families with one parameter.
    se
        Whether to give the standard errors, ``se`` and ``se2``. On a bound they are NaN.
    max_df, max_BB
        The upper ends of the search: a number, and a dict such as ``{"BB1": [5, 6]}``.
    progress
        Not used.
    weights
        Not available.
    cores
        Not used.

    Returns
    -------
    Record
        An `RVineMatrix`, with ``nobs``, ``logLik``, ``AIC`` and ``BIC``, and matrices of the pairs'
        ``pair_logLik``, ``pair_AIC``, ``pair_BIC``, ``emptau`` and ``p_value_indeptest``.

    Examples
    --------
    >>> from pycopgeo.r.style import C2RVine, RVineSeqEst, RVineSim
    >>> u = RVineSim(300, C2RVine([1, 2, 3], [3, 5, 0], [2, -6, 0]), rng=1)
    >>> round(RVineSeqEst(u, C2RVine([1, 2, 3], [3, 5, 0], [1, 1, 0])).par[2, 1])
    2
    """
    stated, ranges = as_matrix(RVM), search_ranges(max_df, max_BB)

    def fit(cell: Cell, edge: Edge, u: Array, v: Array) -> PairFit:
        code = stated.pairs[cell].code
        pair = PairData(u, v, method_for(method, code), ranges)
        return PairFit(pair, *pair.estimate(code))

    found = _tree_by_tree(copula_data(data, weights, _LEAST_ROWS), stated.matrix, fit)
    return _record(*found, getattr(RVM, "names", None) or _names(data), se)
