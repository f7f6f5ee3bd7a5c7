"""Many models of the ground at once: an ensemble for each soil, and the soils independent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment.soil._ensemble import Ensemble, MarginRows


@dataclass(frozen=True, eq=False)
class Models:
    """Row r of every soil together is one model. Its variables are the soils', in turn."""

    soils: tuple[Ensemble, ...]

    def __len__(self) -> int:
        return len(self.soils[0])

    @property
    def dim(self) -> int:
        return sum(soil.dim for soil in self.soils)

    @property
    def margins(self) -> list[MarginRows]:
        return [margins for soil in self.soils for margins in soil.margins]

    def take(self, index: Array | slice | list[int]) -> Models:
        return Models(tuple(soil.take(index) for soil in self.soils))

    @staticmethod
    def joined(parts: Sequence[Models]) -> Models:
        return Models(tuple(map(Ensemble.joined, zip(*(p.soils for p in parts), strict=True))))

    def with_soil(self, number: int, soil: Ensemble) -> Models:
        return Models((*self.soils[:number], soil, *self.soils[number + 1 :]))

    def by_soil(self, values: Array) -> Iterator[tuple[Ensemble, Array]]:
        """Each soil with its part of `values`, whose first axis is the variables."""
        ends = np.cumsum([soil.dim for soil in self.soils])
        return zip(self.soils, np.split(values, ends)[:-1], strict=True)

    def at_scores(self, z: Array) -> Array:
        """The variables, from independent standard normal scores of shape (dim, rows, points)."""
        return np.concatenate([soil.at_scores(part) for soil, part in self.by_soil(z)])

    def scores_and_log_density(self, x: Array) -> tuple[Array, Array]:
        """The inverse of `at_scores`, and `log_density`, which share most of their work."""
        found = [soil.scores_and_log_density(part) for soil, part in self.by_soil(x)]
        return np.concatenate([z for z, _ in found]), np.sum([each for _, each in found], axis=0)

    def log_density(self, x: Array) -> Array:
        """Of each model, at points of shape (dim, points) that all rows share."""
        return np.sum([soil.log_density(part) for soil, part in self.by_soil(x)], axis=0)
