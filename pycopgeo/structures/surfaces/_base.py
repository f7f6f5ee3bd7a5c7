"""What circles and planes share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from pycopgeo._support.errors import ImpossibleValues
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import STRENGTHS
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._materials import Strength, strength

# The strengths at (case, layer, x, y), which broadcast together.
StrengthAt: TypeAlias = Callable[[Array, Array, Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Site:
    """A structure, layer by layer. Its `geometry` is the inputs that would move the surfaces."""

    structure: Structure
    geometry: tuple[str, ...]

    @property
    def layers(self) -> dict[str, str]:
        """The name of each layer, under the suffix of its variables."""
        own = self.structure.materials_by_name()
        return {
            suffix: next((name for name in own if own[name] == suffix), "1")
            for suffix in self.structure._materials()
        }

    def strength_names(self, layer: int) -> list[str]:
        return [stem + end for end in self.structure._slots[layer][0] for stem in STRENGTHS]

    def strength(self, layer: int, values: Mapping[str, Values]) -> Strength:
        """Of one layer: from `values`, or else as the structure fixes it."""
        return strength(values, *self.structure._slots[layer])

    def check(self, values: Mapping[str, Values]) -> None:
        """Raises InputError where `factor_of_safety` would."""
        self.structure._read(values)

    def given(self, inputs: Mapping[str, Values]) -> Inputs:
        """The structure's scalar inputs, with `inputs` in place of its own."""
        return Inputs(**(self.structure._scalars | self.structure._without_alias(dict(inputs))))

    def impossible(self, inputs: Mapping[str, Array], count: int) -> tuple[Array, str]:
        """Which of `count` cases break a rule of mechanics, and the first rule that is broken."""
        broken, rules = np.zeros(count, dtype=bool), []
        while not broken.all():
            rows = np.flatnonzero(~broken)
            try:
                self.structure.check(self.given({name: v[rows] for name, v in inputs.items()}))
            except ImpossibleValues as error:
                broken[rows[np.broadcast_to(error.where, rows.shape)]] = True
                rules.append(error.rule)
            else:
                break
        return broken, rules[0] if rules else ""


class Pieces(NamedTuple):
    """Short straight pieces of many surfaces, in the order of the surfaces.

    A surface fails where the sum over its pieces of
    ``(cohesion max(c, 0) + friction tan φ) / (1 + lean (tan φ - tan φ0)) + negative min(c, 0)``
    is below 1. Each piece spans (dx, dy) about (x, y).
    """

    surface: Array
    layer: Array
    x: Array
    y: Array
    dx: Array
    dy: Array
    cohesion: Array
    friction: Array
    negative: Array
    lean: Array


def points_along(middle: Array, span: Array, count: int) -> Array:
    """One coordinate of `count` even points on each piece, along a new first axis."""
    return middle + np.multiply.outer((np.arange(count) + 0.5) / count - 0.5, span)


@dataclass(frozen=True, eq=False)
class Surfaces(ABC):
    """Some slip surfaces of one site, whose middle `inputs` are arrays of one value."""

    site: Site
    inputs: Mapping[str, Array]

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def height(self) -> float:
        """Of the slope, m."""

    @property
    @abstractmethod
    def places(self) -> Array:
        """A row of lengths for each surface. Surfaces that lie close have rows that do."""

    @abstractmethod
    def take(self, which: Array) -> Self: ...

    @abstractmethod
    def pieces(self, inputs: Mapping[str, Array], tan_phi: Array, model_factor: float) -> Pieces:
        """In one case, with each layer's tan φ0. Failure is `model_factor` times FS below 1."""

    @abstractmethod
    def factors(
        self,
        inputs: Mapping[str, Array],
        strength_at: StrengthAt,
        case: Array,
        which: Array,
        points: int,
    ) -> Array:
        """FS of each of the surfaces `which` in its `case`, from so many `points` on a piece."""

    @abstractmethod
    def outlines(self) -> Array:
        """The surfaces on the structure's section, of shape (surface, point, 2)."""

    @abstractmethod
    def depths(self) -> Array:
        """The greatest depth of each below the ground, m."""

    def on_section(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Where the structure's section draws these points."""
        return x, y
