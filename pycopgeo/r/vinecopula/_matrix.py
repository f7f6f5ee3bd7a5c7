"""VineCopula's matrix: a column for each variable, with the first tree in the last row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Independence, Vine
from pycopgeo.copulas.vines import Edge, Scores, Trees
from pycopgeo.r.vinecopula._codes import Pair

Cell = tuple[int, int]


def lower_triangle(what: str, given: ArrayLike) -> Array:
    """As in R, a missing value is 0, and an upper triangle is turned into a lower one."""
    try:
        matrix = np.nan_to_num(np.array(given, dtype=float), posinf=np.inf, neginf=-np.inf)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a matrix of numbers, not {given!r:.60}.") from None
    if matrix.ndim != 2 or not 2 <= len(matrix) == len(matrix.T):
        raise InputError(
            f"{what} must be a square matrix; its shape is {matrix.shape}. R's matrix(x, d, d) is "
            'np.reshape(x, (d, d), order="F").'
        )
    return matrix if np.tril(matrix, -1).any() else matrix[::-1, ::-1]


def edges_of(matrix: Array) -> Iterator[tuple[Cell, Edge]]:
    """Each cell below the diagonal, tree by tree. Its copula's second variable is the column's."""
    for row in reversed(range(1, len(matrix))):
        for column in range(row):
            first, *given = (matrix[row:, column] - 1).tolist()
            yield (row, column), Edge(first, int(matrix[column, column]) - 1, tuple(sorted(given)))


def structure_matrix(given: ArrayLike) -> Array:
    """The matrix in whole numbers, once it is clear that it stands for a vine."""
    matrix = lower_triangle("Matrix", given)
    variables = range(1, len(matrix) + 1)
    diagonal = np.diag(matrix)
    nested = all(set(matrix[k:, k]) == set(diagonal[k:]) for k in range(len(matrix)))
    if sorted(diagonal) != list(variables) or not nested or np.triu(matrix, 1).any():
        raise InputError(
            f"Matrix is no R-vine matrix. It must be triangular, with each of 1 to {len(matrix)} "
            "on its diagonal, and in each column the variables of the diagonal from there on."
        )
    matrix = matrix.astype(int)
    Vine({edge.key: Independence() for _, edge in edges_of(matrix)})
    return matrix


@dataclass(frozen=True, eq=False)
class VineMatrix:
    """A vine as VineCopula states it."""

    matrix: Array
    pairs: dict[Cell, Pair]

    @classmethod
    def of(cls, pairs: Sequence[tuple[Edge, Copula]]) -> VineMatrix:
        """As in R, each column belongs to the first variable of the highest edge that is left."""
        trees = Trees(pairs)
        left = max(trees.pairs, key=len)
        matrix, found = np.zeros((len(left), len(left)), dtype=int), {}
        for column in range(len(matrix)):
            variable = trees.pairs[left][0].first if len(left) > 1 else min(left)
            left -= {variable}
            matrix[column, column] = variable + 1
            for row, (edge, copula) in enumerate(trees.chain(variable, left), column + 1):
                matrix[row, column], found[row, column] = edge.first + 1, Pair.of(copula)
        return cls(matrix, found)

    @classmethod
    def of_vine(cls, vine: Vine) -> VineMatrix:
        """The matrix whose draws take the variables in the vine's `conditioning_order`."""
        return cls.of(
            [(Edge(b, a, (*given,)), c.select((1, 0))) for (a, b, *given), c in vine.pairs.items()]
        )

    @cached_property
    def edges(self) -> dict[Cell, Edge]:
        return dict(edges_of(self.matrix))

    @cached_property
    def copulas(self) -> dict[Cell, Copula]:
        return {cell: self.pairs[cell].copula for cell in self.edges}

    @cached_property
    def vine(self) -> Vine:
        return Vine({edge.key: self.copulas[cell] for cell, edge in self.edges.items()})

    @property
    def order(self) -> list[int]:
        """The variables as R draws them, counted from 0."""
        return (np.diag(self.matrix)[::-1] - 1).tolist()

    def filled(self, values: dict[Cell, float]) -> Array:
        """A value for each pair in its cell, and 0 elsewhere."""
        matrix = np.zeros(self.matrix.shape)
        for cell, value in values.items():
            matrix[cell] = value
        return matrix

    def part(self, name: str) -> Array:
        """``family``, ``par`` or ``par2``."""
        return self.filled({cell: getattr(pair, name) for cell, pair in self.pairs.items()})

    def scores(self, u: Array | None = None) -> Scores:
        trees = Trees((edge, self.copulas[cell]) for cell, edge in self.edges.items())
        return Scores(trees, {} if u is None else dict(enumerate(map(tails.from_p, u.T))))

    @quiet
    def from_uniforms(self, w: Array) -> Array:
        """The inverse Rosenblatt transform in R's order. Column k of `w` is variable k's."""
        scores, order = self.scores(), self.order
        for place, k in enumerate(order):
            scores.invert(k, order[:place], tails.from_p(w[:, k]))
        u = np.column_stack([scores.of(k, ()).p for k in range(len(order))])
        return np.clip(u, np.nextafter(0, 1), np.nextafter(1, 0))

    def from_stream(self, uniforms: Array) -> Array:
        """R takes its uniforms for one draw after another, and within each in its own order."""
        return self.from_uniforms(uniforms.reshape(-1, len(self.matrix))[:, np.argsort(self.order)])
