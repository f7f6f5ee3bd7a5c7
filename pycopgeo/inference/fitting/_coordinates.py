"""A copula family as a function of free numbers, for several parameters at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from pycopgeo._support.parameters import unchecked
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.copulas import Copula, Elliptical, Family, Independence, StudentT
from pycopgeo.inference.fitting._structures import STRUCTURES, Structure

DF_RANGE = (1.0, 200.0)


@dataclass(frozen=True)
class Coordinates:
    """The search variable s of each parameter of the dependence, then log df if that is estimated.

    There is one such parameter, unless an elliptical family joins three or more variables: then
    `structure` names the form of its matrix.
    """

    family: Any
    dim: int
    with_df: bool = False
    structure: str = "un"

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(self.dim), 2)) if isinstance(self.family, Family) else []

    @cached_property
    def matrix(self) -> Structure | None:
        """The form of the correlation matrix, where theta is one."""
        if self.dim > 2 and isinstance(self.family, Elliptical):
            return STRUCTURES[self.structure](self.dim)
        return None

    @cached_property
    def size(self) -> int:
        """The number of parameters, but for df."""
        return self.matrix.size if self.matrix else min(len(self.pairs), 1)

    @cached_property
    def bounds(self) -> Array:
        """Lower and upper, of shape (2, k)."""
        ranges = [self.family.coordinate_bounds for _ in range(self.size)]
        if self.with_df:
            ranges.append(np.log(DF_RANGE))
        return np.array(ranges).reshape(-1, 2).T

    def copula(self, s: Array) -> Copula:
        """The copula at s of shape (..., k), ready to broadcast with a last axis of tests."""
        if not self.pairs:
            return Independence(self.dim)
        values = [s[..., k, None] for k in range(s.shape[-1])]
        family = self.family
        if self.with_df:
            family = unchecked(StudentT, **{**family.__dict__, "df": np.exp(values.pop())})
        if not self.matrix:
            return family.at_coordinate(values[0])
        rows: list[list[Values]] = [[1.0] * self.dim for _ in range(self.dim)]
        for (i, j), rho in zip(self.pairs, self.matrix.correlations(values), strict=True):
            rows[i][j] = rows[j][i] = rho
        return family.with_theta(tuple(map(tuple, rows)))

    def thetas(self, s: Array) -> Array:
        """theta, or the correlation of every pair, along the last axis."""
        copula: Any = self.copula(s)
        if not self.matrix:
            return copula.theta
        return np.concatenate([copula.rho[i][j] for i, j in self.pairs], axis=-1)

    def parameters(self, s: Array) -> Array:
        """The free ones among `thetas`, then df if it is estimated: of shape (..., k)."""
        return np.concatenate([self.thetas(s)[..., : self.size], np.exp(s[..., self.size :])], -1)

    def checked_copula(self, s: Array) -> Family | Independence:
        """The copula at one point, with plain numbers for parameters."""
        if not self.pairs:
            return Independence(self.dim)
        fixed = {"df": np.exp(s[-1]).item()} if self.with_df else self.family.fixed_parameters
        theta = self.as_theta(self.thetas(s), diagonal=1)
        return type(self.family)(theta, rotation=self.family.rotation, **fixed)

    def as_theta(self, values: Array, diagonal: float) -> Floats:
        """A value for each of `thetas`, in the shape that the copula's theta has."""
        return self.matrix.square(values, diagonal) if self.matrix else values.item()

    def folded(self, free: Array) -> Array:
        """s from any numbers. A sine folds them into the bounds, which become stationary points."""
        low, high = self.bounds
        return (low + high) / 2 + (high - low) / 2 * np.sin(2 * free / (high - low))

    def unfolded(self, s: Array) -> Array:
        """The inverse of `folded`, kept off the bounds so that a search can leave them."""
        low, high = self.bounds
        share = np.clip((2 * s - low - high) / (high - low), -0.998, 0.998)
        return (high - low) / 2 * np.arcsin(share)

    def on_boundary(self, s: Array) -> Array:
        """Which of the coordinates lie on one of their bounds."""
        return np.abs(s - self.bounds).min(axis=0) < 1e-6
