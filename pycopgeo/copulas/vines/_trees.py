"""The trees of a regular vine, and the conditional probabilities that pass up and down them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array
from pycopgeo.copulas._base import Copula


class Edge(NamedTuple):
    """Two variables that a pair copula joins, and those that are given."""

    first: int
    second: int
    given: tuple[int, ...] = ()

    @property
    def key(self) -> tuple[int, ...]:
        """As `Vine` takes it."""
        return (self.first, self.second, *self.given)

    @property
    def variables(self) -> frozenset[int]:
        """All of them. No two edges of a vine have the same."""
        return frozenset(self.key)

    def label(self, names: Sequence[object]) -> str:
        """Such as ``c, phi | density``."""
        given = ", ".join(str(names[k]) for k in self.given)
        return f"{names[self.first]}, {names[self.second]}" + (f" | {given}" if given else "")


class Trees:
    """A vine's pair copulas, found by their variables."""

    def __init__(self, pairs: Iterable[tuple[Edge, Copula]] = ()) -> None:
        self.pairs: dict[frozenset[int], tuple[Edge, Copula]] = {}
        for edge, copula in pairs:
            self.add(edge, copula)

    def add(self, edge: Edge, copula: Copula) -> None:
        self.pairs[edge.variables] = edge, copula

    def step(self, variable: int, given: frozenset[int]) -> tuple[int, Copula]:
        """The last of `given` that `variable` is joined to, and the copula of (that one, it)."""
        edge, copula = self.pairs[given | {variable}]
        if variable == edge.second:
            return edge.first, copula
        return edge.second, copula.select((1, 0))

    def chain(self, variable: int, given: Iterable[int]) -> Iterator[tuple[Edge, Copula]]:
        """The pairs through which `variable` depends on `given`, from the highest tree down."""
        rest = frozenset(given)
        while rest:
            other, copula = self.step(variable, rest)
            rest -= {other}
            yield Edge(other, variable, tuple(sorted(rest))), copula

    def order(self, preferred: Sequence[int]) -> tuple[int, ...]:
        """The order nearest to this one in which each variable has a formula given the earlier."""
        left, last_first = frozenset(preferred), []
        while len(left) > 1:
            edge, _ = self.pairs[left]
            last_first.append(max(edge.first, edge.second, key=preferred.index))
            left -= {last_first[-1]}
        return (*left, *reversed(last_first))


class Scores:
    """P(variable <= its value | given), at some points. Each is worked out once, on first use."""

    def __init__(self, trees: Trees, u: Mapping[int, Tails]) -> None:
        self._trees = trees
        self._known = {(k, frozenset[int]()): each for k, each in u.items()}

    def add(self, variable: int, u: Tails) -> None:
        self._known[variable, frozenset()] = u

    def of(self, variable: int, given: Iterable[int]) -> Tails:
        key = variable, (known := frozenset(given))
        if key not in self._known:
            other, copula = self._trees.step(variable, known)
            points = [self.of(k, known - {other}) for k in (other, variable)]
            self._known[key] = copula.rosenblatt_tails(points)[1]
        return self._known[key]

    def at(self, edge: Edge) -> list[Tails]:
        """The arguments of this edge's copula."""
        return [self.of(edge.first, edge.given), self.of(edge.second, edge.given)]

    def invert(self, variable: int, given: Iterable[int], w: Tails) -> None:
        """Add the variable, at the value whose probability given the others is w."""
        self._known[variable, frozenset(given)] = w
        for edge, copula in self._trees.chain(variable, given):
            w = copula.inverse_rosenblatt_tails([self.of(edge.first, edge.given), w])[1]
            self._known[variable, frozenset(edge.given)] = w


def possible_edges(nodes: Sequence[frozenset[int]]) -> dict[tuple[int, int], Edge]:
    """The next tree may join two edges that meet: they then share all variables but one."""
    found = {}
    for (i, one), (j, other) in combinations(enumerate(nodes), 2):
        if len(one - other) == 1:
            found[i, j] = Edge(min(one - other), min(other - one), tuple(sorted(one & other)))
    return found


def spanning_tree(weights: Array) -> list[tuple[int, int]]:
    """Prim's heaviest tree. Of equal edges it takes the one that VineCopula takes."""
    reached, links = [0], []
    while len(reached) < len(weights):
        open_weights = weights[reached]
        open_weights[:, reached] = -np.inf
        row, node = divmod(int(open_weights.argmax()), len(weights))
        links.append((min(reached[row], node), max(reached[row], node)))
        reached.append(node)
    return sorted(links)


def select_trees(
    u: Sequence[Tails],
    weigh: Callable[[Edge, list[Tails]], float],
    choose: Callable[[Edge, list[Tails]], Copula],
    link: Callable[[Array], list[tuple[int, int]]] = spanning_tree,
) -> list[tuple[Edge, Copula]]:
    """Dissmann's selection: the heaviest tree, a copula for each edge, and so on tree by tree.

    `link` makes a tree from the matrix of weights, which has -inf where no edge may lie.
    """
    trees = Trees()
    scores, nodes = Scores(trees, dict(enumerate(u))), [frozenset([k]) for k in range(len(u))]
    while len(nodes) > 1:
        edges, weights = possible_edges(nodes), np.full((len(nodes), len(nodes)), -np.inf)
        for (i, j), edge in edges.items():
            weights[i, j] = weights[j, i] = weigh(edge, scores.at(edge))
        # In VineCopula's order, on which its matrix and so its draws depend.
        links = sorted(link(weights), key=lambda ends: ends[::-1] if len(nodes) == len(u) else ends)
        for edge in map(edges.__getitem__, links):
            trees.add(edge, choose(edge, scores.at(edge)))
        nodes = [edges[ends].variables for ends in links]
    return list(trees.pairs.values())
