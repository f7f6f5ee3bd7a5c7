"""A structure on ground that varies, and what its slip surfaces share, whatever their shape."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, cast

import numpy as np

from pycopgeo._support.errors import ImpossibleValues, InputError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._materials import Strength
from pycopgeo.structures.capabilities._shortcuts import Searched, skin_depth
from pycopgeo.structures.slope.section import UNIFORM, Field

_LEAST_DEPTH, _UNIFORM_FROM = 0.05, 100  # in heights of the slope


def site_of(limit: object) -> Site:
    """Raises InputError unless the limit state declares that it takes a field."""
    if not isinstance(limit, Structure):
        why = (
            "A function or a System takes one value of each strength, and does not say where in "
            "the ground it is needed."
        )
    elif not limit._geometry_inputs:
        why = (
            f"A {type(limit).__name__} has no surfaces to search, and a mean over one fixed zone "
            "would understate Pf, since failure seeks the weak path. Leave fluctuation out."
        )
    elif "field" not in limit.capabilities:
        why = (
            f"{type(limit).__name__} has mechanics of its own, which a field would not use, and "
            'does not declare the capability "field".'
        )
    else:
        return Site(limit)
    raise InputError(f"fluctuation needs a Slope, a CircularSlip or an InfiniteSlope. {why}")


def impossible(structure: Structure, values: Mapping[str, Array], count: int) -> tuple[Array, str]:
    """Which of `count` cases break a rule of mechanics, and the first rule that is broken."""
    own = structure._scalars
    inputs = {name: v for name, v in structure._without_alias(dict(values)).items() if name in own}
    broken, rules = np.zeros(count, dtype=bool), []
    while inputs and not broken.all():
        rows = np.flatnonzero(~broken)
        given = Inputs(**own | {name: v[rows] for name, v in inputs.items()})
        try:
            structure._holding(given).check(given)
        except ImpossibleValues as error:
            broken[rows[np.broadcast_to(error.where, rows.shape)]] = True
            rules.append(error.rule)
        else:
            break
    return broken, rules[0] if rules else ""


@dataclass(frozen=True)
class Site:
    """A structure, layer by layer."""

    structure: Structure

    @property
    def geometry(self) -> tuple[str, ...]:
        """The inputs that would move the surfaces."""
        return self.structure._geometry_inputs

    @property
    def is_searched(self) -> bool:
        """Whether it slides on `Slips`. If not, it does on `Planes`."""
        return hasattr(self.structure, "_slip_search")

    def in_field(self, scales: Array) -> Site:
        """With a least depth, unless one is stated or the ground hardly varies along a slide.

        Without one, a face of little cohesion fails in some sliver of nearly every realisation.
        """
        if not self.is_searched:
            return self
        slope = cast(Searched, self.structure)
        height = slope._slip_search(self.given({})).profile.height
        if scales.min() >= _UNIFORM_FROM * height:
            return self
        return Site(slope._by_default_deeper_than(min(_LEAST_DEPTH * height, skin_depth(height))))

    @property
    def layers(self) -> dict[str, str]:
        """The name of each layer, under the suffix of its variables."""
        own = self.structure.materials_by_name()
        return {
            suffix: next((name for name in own if own[name] == suffix), "1")
            for suffix in self.structure._materials()
        }

    @property
    def undrained(self) -> Array:
        """Whether each layer is. Its two strengths are then su and its gradient, of either sign."""
        return np.array([slot.is_undrained for slot in self.structure._slots])

    def strength_names(self, layer: int) -> list[str]:
        return self.structure._slots[layer].names

    def strength(self, layer: int, values: Mapping[str, Values]) -> Strength:
        """Of one layer: from `values`, or else as the structure fixes it."""
        return self.structure._slots[layer].strength(values)

    def check(self, values: Mapping[str, Values]) -> None:
        """Raises InputError where `factor_of_safety` would."""
        self.structure._read(values)

    def given(self, inputs: Mapping[str, Values]) -> Inputs:
        """The structure's scalar inputs, with `inputs` in place of its own."""
        return Inputs(**(self.structure._scalars | self.structure._without_alias(dict(inputs))))


class Pieces(NamedTuple):
    """Short straight pieces of many surfaces, in the order of the surfaces.

    Near some reference strengths, a surface's FS is the sum over its pieces of
    ``cohesion max(c, 0) + friction tan φ + negative min(c, 0)``. Each spans (dx, dy) about (x, y).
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


class Realisations(NamedTuple):
    """The structure's `inputs` in each case, and strengths of shape (case, cell) in a `field`."""

    inputs: Mapping[str, Array]
    c: Array
    tan_phi: Array
    field: Field = UNIFORM


def layer_totals(surfaces: int, layers: int, surface: Array, layer: Array, *values: Array) -> Array:
    """Of values on pieces, in the shape (value, layer, surface)."""
    index = layer * surfaces + surface
    sums = [np.bincount(index, each, layers * surfaces) for each in values]
    return np.reshape(sums, (len(values), layers, surfaces))


def points_along(middle: Array, span: Array, count: int) -> Array:
    """One coordinate of `count` even points on each piece, along a new first axis."""
    return middle + np.multiply.outer((np.arange(count) + 0.5) / count - 0.5, span)


@dataclass(frozen=True, eq=False)
class Surfaces(ABC):
    """Some slip surfaces of one site."""

    site: Site

    @property
    def can_move(self) -> bool:
        """Whether each may leave its place, to follow the weak ground of a realisation."""
        return False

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
    def pieces(self, inputs: Mapping[str, Array], reference: Array) -> Pieces:
        """In one case, about the `reference` c and tan φ of each layer."""

    def rough_rates(self, inputs: Mapping[str, Array], reference: Array) -> Array:
        """About the `layer_totals` of the pieces' terms for c and for tan φ."""
        surface, layer, *_, cohesion, friction, _ = self.pieces(inputs, reference)
        return layer_totals(len(self), reference.shape[1], surface, layer, cohesion, friction)

    @abstractmethod
    def factors(self, ground: Realisations, case: Array, which: Array) -> Array:
        """FS of each of the surfaces `which` in its `case`."""

    @abstractmethod
    def outlines(self) -> Array:
        """The surfaces on the structure's section, of shape (surface, point, 2)."""

    @abstractmethod
    def depths(self) -> Array:
        """The greatest depth of each below the ground, m."""

    def on_section(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Where the structure's section draws these points."""
        return x, y
