"""The planes of an infinite slope. Their y is the height above its deepest, and x is 0."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pycopgeo._support.typing import Array, Values
from pycopgeo.structures._base import Inputs
from pycopgeo.structures._materials import Strength
from pycopgeo.structures.capabilities._site import Pieces, Realisations, Site, Surfaces


@dataclass(frozen=True, eq=False)
class Planes(Surfaces):
    y: Array

    @classmethod
    def even(cls, site: Site, count: int) -> Self:
        return cls(site, np.arange(count) * site.structure.inputs["height"] / count)

    def __len__(self) -> int:
        return len(self.y)

    @property
    def height(self) -> float:
        return self.site.structure.inputs["height"]

    @property
    def places(self) -> Array:
        return self.y[:, None]

    def take(self, which: Array) -> Self:
        return replace(self, y=self.y[which])

    def _rates(self, inputs: Mapping[str, Values], y: Array) -> list[Values]:
        """FS for a unit of c, of tan φ, and of negative c.

        Taken literally, a negative c would fail an ever thinner skin at the surface. So it counts
        on every plane as it does on the deepest.
        """
        deepest = self.site.given(inputs)
        water_height = np.maximum(deepest.water_height - y, 0)
        given = Inputs(**vars(deepest) | {"height": self.height - y, "water_height": water_height})
        cases = (
            (given, Strength(1.0, 0.0)),
            (given, Strength(0.0, 1.0)),
            (deepest, Strength(1.0, 0.0)),
        )
        return [self.site.structure.factors(each, [unit]) for each, unit in cases]

    def pieces(self, inputs: Mapping[str, Array], reference: Array) -> Pieces:
        zero = np.zeros(len(self))
        rates = (rate + zero for rate in self._rates(inputs, self.y))
        return Pieces(np.arange(len(self)), zero.astype(int), zero, self.y, zero, zero, *rates)

    def factors(self, ground: Realisations, case: Array, which: Array) -> Array:
        """Each plane has a cell of its own."""
        inputs, y, c, tan_phi = (
            ground.inputs,
            self.y[which],
            ground.c[case, which],
            ground.tan_phi[case, which],
        )
        cohesion, friction, negative = self._rates({k: v[case] for k, v in inputs.items()}, y)
        return np.where(c < 0, negative, cohesion) * c + friction * tan_phi

    def outlines(self) -> Array:
        ends = self.on_section(*np.meshgrid([-1.0, 1.0], self.y))
        return np.stack(ends, axis=-1)

    def depths(self) -> Array:
        return self.height - self.y

    def on_section(self, x: Array, y: Array) -> tuple[Array, Array]:
        """A negative x is the section's left end, and any other its right."""
        ground = next(ln for ln in self.site.structure.section().lines if ln.kind == "ground")
        across = np.where(x < 0, ground.points[0][0], ground.points[-1][0])
        return across, y + across * math.tan(math.radians(self.site.structure.inputs["angle"]))
