"""The slip surfaces of a searched slope, on which a field supplies the strength of each slice."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures.capabilities._shortcuts import Searched
from pycopgeo.structures.capabilities._site import (
    Pieces,
    Realisations,
    Site,
    Surfaces,
    layer_totals,
)
from pycopgeo.structures.slope.section import TAYLOR, Cases

if TYPE_CHECKING:
    from pycopgeo.structures.slope.search import Search

_SCATTER = 0.15  # in each parameter's own scale
# FS has its kinks, and often its minima, on a cell's walls. So many surfaces stay on theirs.
_HELD, _UNMOVED = 0.5, 0.2


@dataclass(frozen=True, eq=False)
class Slips(Surfaces):
    """`rows` are surfaces of the `search`."""

    search: Search
    rows: Array

    @classmethod
    def scattered(cls, site: Site, count: int, rng: np.random.Generator) -> Self:
        """About `count` of every size and depth."""
        search = cast(Searched, site.structure)._slip_search(site.given({}))
        starts = rng.choice(search.starts, count) if len(search.starts) else search.starts
        return cls(site, search, starts).moved(_SCATTER, rng)

    def moved(self, step: float, rng: np.random.Generator) -> Self:
        """A surface near each, but for any that does not count or that repeats another."""
        shape = (len(self), self.search.dim)
        steps = step * rng.standard_normal(shape) * (rng.random(shape) > _UNMOVED)
        rows = self.search.near(self.rows, steps, rng.random(len(self)) < _HELD)
        return replace(self, rows=rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])])

    def critical(self, ground: Realisations) -> tuple[Self, Array]:
        """Each case's surface by the full search, and its FS."""
        found = self.search.least(
            self._cases(ground), ground.field, self.rows if len(self) else None
        )
        return replace(self, rows=found), found[:, -1]

    def joined(self, other: Slips) -> Self:
        return replace(self, rows=np.vstack([self.rows, other.rows]))

    def take(self, which: Array) -> Self:
        return replace(self, rows=self.rows[which])

    @property
    def can_move(self) -> bool:
        return self.search.family.is_any

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def height(self) -> float:
        return self.search.profile.height

    @property
    def places(self) -> Array:
        sizes = self.search.measured(self.rows)
        return np.column_stack([sizes.ends[..., 0], 3 * sizes.depth])

    def _cases(self, ground: Realisations) -> Cases:
        cases = cast(Searched, self.site.structure)._cases(self.site.given(ground.inputs))[0]
        cases = cases.take(np.arange(len(ground.c)) % len(cases.c))  # where no input varies
        return cases._replace(
            c=np.array(ground.c, order="C"), tan_phi=np.array(ground.tan_phi, order="C")
        )

    def _slices(
        self, inputs: Mapping[str, Array], reference: Array, detail: str
    ) -> tuple[Cases, Array, Array, Array]:
        """The one case, its slices, and the surface and the side of each."""
        case = self._cases(Realisations(inputs, reference[:1], reference[1:]))
        slices, cuts = self.search.slices(case, np.zeros(len(self), np.int64), self.rows, detail)
        surface = np.repeat(np.arange(len(self)), cuts["end"] - cuts["start"])
        return case, slices, surface, cuts["side"][surface]

    def _rates(self, slices: Array) -> tuple[Array, Array]:
        """Of FS with each slice's two strengths."""
        is_undrained = self.site.undrained[slices["layer"]]
        lever = np.where(is_undrained, slices["depth"], slices["normal_stress"])
        return slices["by_cohesion"], slices["by_cohesion"] * lever

    def rough_rates(self, inputs: Mapping[str, Array], reference: Array) -> Array:
        slices, surface = self._slices(inputs, reference, "rough")[1:3]
        layer = slices["layer"].astype(int)
        return layer_totals(len(self), reference.shape[1], surface, layer, *self._rates(slices))

    def pieces(self, inputs: Mapping[str, Array], reference: Array) -> Pieces:
        """FS scales with the strengths, so it is the sum of each times its own derivative."""
        case, slices, surface, side = self._slices(inputs, reference, "fine")
        x, y, cos, sin, length, along = (
            slices[name] for name in ("x", "y", "cos", "sin", "length", "off_centre")
        )
        layer = slices["layer"].astype(int)
        x, y = self.search.profile.as_drawn(side, x + along * cos, y + along * sin)
        stress = case.unit_weight[0, layer] * self.height
        negative = length / (np.bincount(surface, length)[surface] * stress * TAYLOR)
        rates = (
            *self._rates(slices),
            np.where(self.site.undrained[layer], slices["by_cohesion"], negative),
        )
        return Pieces(surface, layer, x, y, (1 - 2 * side) * length * cos, length * sin, *rates)

    def factors(self, ground: Realisations, case: Array, which: Array) -> Array:
        return self.search.factors(self._cases(ground), case, self.rows[which], ground.field)

    def adjusted(self, ground: Realisations, case: Array, which: Array, goal: Array) -> Array:
        """As `factors`, where each slip may leave its surface to follow weak ground."""
        return self.search.adjusted(self._cases(ground), case, self.rows[which], ground.field, goal)

    def outlines(self) -> Array:
        return self.search.outlines(self.rows)

    def depths(self) -> Array:
        return self.search.measured(self.rows).depth
