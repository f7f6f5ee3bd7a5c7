"""A vine copula, and the copula of some of its variables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas._base import Copula
from pycopgeo.copulas._independence import Independence
from pycopgeo.copulas._limited import Limited
from pycopgeo.copulas.vines._integrals import log_integral, sobol_points
from pycopgeo.copulas.vines._trees import Edge, Scores, Trees, possible_edges, spanning_tree
from pycopgeo.copulas.vines._vinecopulib import is_regular_vine, pair_kendall_tau, pairs_of

if TYPE_CHECKING:
    from pyvinecopulib import Vinecop

# So many evenly spread draws give the rank correlations that have no formula.
_LOG2_DRAWS = 15


def _checked_pair(key: object, copula: object) -> tuple[Edge, Copula]:
    """With the lower variable first, so that equal vines compare equal."""
    if not isinstance(key, Sequence) or isinstance(key, str) or len(key) < 2:
        raise InputError(f"A pair's key is two positions and then those given; got {key!r:.60}.")
    first, second, *given = positions = [check_count("A position", k, 0) for k in key]
    if len(set(positions)) < len(positions):
        raise InputError(f"The pair {tuple(positions)} names a variable twice.")
    if not isinstance(copula, Copula) or copula.dim != 2:
        raise InputError(
            f"The pair {tuple(positions)} needs a copula of two variables, such as Frank(-4); got "
            f"{copula!r:.60}."
        )
    if np.ndim(quiet(copula.logpdf_tails)([tails.from_z(0.0)] * 2)):
        raise InputError(f"The pair {tuple(positions)} must have one value for each parameter.")
    edge = Edge(min(first, second), max(first, second), tuple(sorted(given)))
    return edge, copula if first < second else copula.select((1, 0))


def _whole(pairs: Iterable[tuple[object, object]]) -> dict[tuple[int, ...], Copula]:
    """The pairs tree by tree, with independence in the trees that were left out."""
    checked = [_checked_pair(*pair) for pair in pairs]
    dim = len({k for edge, _ in checked for k in edge.variables})
    if dim < 2 or any(max(edge.variables) >= dim for edge, _ in checked):
        raise InputError("A vine's pairs must name two or more variables, counted from 0.")
    depth = 1 + max(len(edge.given) for edge, _ in checked)
    trees = [sorted(edge for edge, _ in checked if len(edge.given) == t) for t in range(depth)]
    for t, tree in enumerate(trees):
        if len(tree) != dim - 1 - t:
            raise InputError(
                f"A vine of {dim} variables has {dim - 1 - t} pair(s) with {t} variable(s) given; "
                f"got {len(tree)}."
            )
    if not is_regular_vine(dim, trees):
        raise InputError(
            "These pairs form no vine. The first tree must link all variables without a loop, and "
            "each later pair must join two pairs of the tree before that share all that is given."
        )
    while len(trees[-1]) > 1:
        edges = possible_edges([edge.variables for edge in trees[-1]])
        weights = np.full((len(trees[-1]),) * 2, -np.inf)
        for i, j in edges:
            weights[i, j] = weights[j, i] = 0
        added = [_checked_pair(edges[link].key, Independence()) for link in spanning_tree(weights)]
        checked += added
        trees.append(sorted(edge for edge, _ in added))
    copulas = dict(checked)
    return {e.key: copulas[e] for tree in trees for e in tree}


@dataclass(frozen=True)
class Vine(Copula):
    """A regular vine: a copula of its own for each pair of variables, some of them given others.

    It needs the extra ``vines``. `rosenblatt` and its inverse take the variables in
    `conditioning_order`. The cdf is a numerical integral, and so is any measure of two variables
    that the first tree does not join.

    Parameters
    ----------
    pairs
        A copula of two variables for each key: ``(0, 1)`` joins the first two variables, and
        ``(0, 2, 1)`` the first and third given the second. Later trees may be left out, and are
        then independence. Or a parametric ``Vinecop`` of pyvinecopulib.

    Examples
    --------
    >>> from pycopgeo.copulas import Clayton, Frank, Gaussian, Vine
    >>> vine = Vine({(0, 1): Clayton(2), (1, 2): Frank(-4), (0, 2, 1): Gaussian(0.2)})
    >>> print(vine)
    vine(0, 1: clayton(theta=2); 1, 2: frank(theta=-4); 0, 2 | 1: gaussian(rho=0.2))
    >>> print(vine.select([0, 1]).tau())
    0.5
    """

    pairs: Mapping[tuple[int, ...], Copula]

    family = "vine"

    if TYPE_CHECKING:  # it takes more than it keeps

        def __init__(self, pairs: Mapping[tuple[int, ...], Copula] | Vinecop) -> None: ...

    def __post_init__(self) -> None:
        given = self.pairs.items() if isinstance(self.pairs, Mapping) else pairs_of(self.pairs)
        object.__setattr__(self, "pairs", _whole(given))

    def __hash__(self) -> int:
        return hash(tuple(self.pairs.items()))

    @cached_property
    def _edges(self) -> list[tuple[Edge, Copula]]:
        return [(Edge(key[0], key[1], key[2:]), copula) for key, copula in self.pairs.items()]

    @cached_property
    def _trees(self) -> Trees:
        return Trees(self._edges)

    @property
    def dim(self) -> int:
        return max(map(len, self.pairs))

    @property
    def probability_error(self) -> float:
        return sum(copula.probability_error for copula in self.pairs.values())

    @property
    def conditioning_order(self) -> tuple[int, ...]:
        return self._trees.order(range(self.dim))

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        scores = Scores(self._trees, dict(enumerate(u)))
        return np.asarray(sum(copula.logpdf_tails(scores.at(e)) for e, copula in self._edges))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        if self.dim == 2:
            return self.pairs[0, 1].interior_cdf(u)
        return np.exp(log_integral(self._trees, self.dim, dict(enumerate(u)), cumulative=True))

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        scores, order = Scores(self._trees, dict(enumerate(u))), self.conditioning_order
        return [scores.of(k, order[: order.index(k)]) for k in range(self.dim)]

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        scores, order = Scores(self._trees, {}), self.conditioning_order
        for place, k in enumerate(order):
            scores.invert(k, order[:place], w[k])
        return [scores.of(k, ()) for k in range(self.dim)]

    def select(self, variables: Sequence[int]) -> Copula:
        kept = _positions(variables, self.dim)
        if kept == tuple(range(self.dim)) and self.dim > 2:
            return self
        inside = {
            tuple(map(kept.index, key)): copula
            for key, copula in self.pairs.items()
            if set(key) <= set(kept)
        }
        if frozenset(kept) not in self._trees.pairs:
            return VineMargin(self, kept)
        if len(kept) == 2:
            ((key, copula),) = inside.items()
            return copula.select(key)
        return Vine(inside)

    @cached_property
    @quiet
    def _even_draws(self) -> Array:
        w = list(map(tails.from_p, sobol_points(self.dim, _LOG2_DRAWS)))
        return np.array([each.p for each in self.inverse_rosenblatt_tails(w)])

    # With two variables in all, the one pair answers these.
    def _reflected(self, first: bool, second: bool) -> Copula:
        return self.pairs[0, 1]._reflected(first, second)

    def _corners(self) -> Array:
        return self.pairs[0, 1]._corners()

    def pair_tau(self) -> Floats:
        return self.pairs[0, 1].pair_tau()

    def to_dict(self) -> Json:
        pairs = [
            {"variables": [edge.first, edge.second], "given": [*edge.given], "copula": c.to_dict()}
            for edge, c in self._edges
        ]
        return {"family": self.family, "pairs": pairs}

    def described(self, names: Sequence[object]) -> str:
        """The pairs in one line.

        Parameters
        ----------
        names
            What to call each variable.

        Returns
        -------
        str
            Each pair with its copula, tree by tree.
        """
        return f"vine({'; '.join(f'{edge.label(names)}: {c}' for edge, c in self._edges)})"

    def __str__(self) -> str:
        return self.described(range(self.dim))


def _positions(variables: Sequence[int], dim: int) -> tuple[int, ...]:
    kept = tuple(check_count("A position", k, 0) for k in variables)
    if len(kept) < 2 or len(set(kept)) < len(kept) or max(kept) >= dim:
        raise InputError(f"Name two or more different positions from 0 to {dim - 1}; got {kept}.")
    return kept


@dataclass(frozen=True)
class VineMargin(Limited):
    """Some of a vine's variables, which are linked through others and so form no vine."""

    vine: Vine
    variables: Sequence[int]

    family = "vine_margin"

    def __post_init__(self) -> None:
        if not isinstance(self.vine, Vine):
            raise InputError(f"A vine's margin needs a vine, not {self.vine!s:.60}.")
        object.__setattr__(self, "variables", _positions(self.variables, self.vine.dim))

    @property
    def dim(self) -> int:
        return len(self.variables)

    @property
    def name(self) -> str:
        return self.vine.name

    @property
    def probability_error(self) -> float:
        return self.vine.probability_error

    def _log_integral(self, u: Sequence[Tails], cumulative: bool) -> Array:
        points = dict(zip(self.variables, u, strict=True))
        return log_integral(self.vine._trees, self.vine.dim, points, cumulative=cumulative)

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        return self._log_integral(u, cumulative=False)

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        return np.exp(self._log_integral(u, cumulative=True))

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        draws = self.vine.rvs_tails(shape, rng)
        return [draws[k] for k in self.variables]

    def refuse(self, what: str) -> NoReturn:
        raise InputError(
            f"The vine links these variables only through others, so they have no {what} by "
            "themselves. Use the whole model: a limit state need not take every variable."
        )

    def select(self, variables: Sequence[int]) -> Copula:
        return self.vine.select([self.variables[k] for k in _positions(variables, self.dim)])

    def pair_tau(self) -> Floats:
        return pair_kendall_tau(*self.vine._even_draws[list(self.variables)])

    def pair_spearman(self) -> Floats:
        return np.corrcoef(self.vine._even_draws[list(self.variables)])[0, 1]

    def to_dict(self) -> Json:
        return {"family": self.family, "vine": self.vine.to_dict(), "variables": [*self.variables]}

    def __str__(self) -> str:
        return f"variables {', '.join(map(str, self.variables))} of {self.vine}"
