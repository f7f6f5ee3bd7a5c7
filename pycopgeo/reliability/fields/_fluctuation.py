"""The scales of fluctuation, from the forms in which users give them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError, listing, unknown
from pycopgeo._support.typing import Array
from pycopgeo.structures.capabilities import Site, site_of

# A soil's name, or (horizontal, vertical), each a length or a range of them.
_OfOneLayer: TypeAlias = str | Sequence[float | Sequence[float]]
FluctuationLike: TypeAlias = _OfOneLayer | Mapping[str, _OfOneLayer]

# Cami et al. (2020), as ISSMGE TC304 (2021) restates them. Each ranges over a factor above ten.
TYPICAL = {"clay": (24.0, 2.5), "silty clay": (30.0, 1.6), "silt": (33.0, 2.1), "sand": (11.0, 1.1)}


@dataclass(frozen=True, eq=False)
class Fluctuation:
    """`low` and `high` have a row (horizontal, vertical) for each of the site's layers.

    `names` are those of the layers whose strengths are random, by row.
    """

    names: Mapping[int, str]
    low: Array
    high: Array
    is_typical: bool

    @classmethod
    def of(cls, given: FluctuationLike, site: Site, variables: Collection[str]) -> Fluctuation:
        names = {
            row: name
            for row, name in enumerate(site.layers.values())
            if not set(variables).isdisjoint(site.strength_names(row))
        }
        if not names:
            raise InputError("fluctuation applies to the strengths, and none of them is random.")
        by_row = _by_row(given, site) if isinstance(given, Mapping) else dict.fromkeys(names, given)
        if missing := [name for row, name in names.items() if row not in by_row]:
            raise InputError(
                f"fluctuation leaves out the layer {listing(missing)}. Give (inf, inf) for a layer "
                "that has one strength throughout."
            )
        ends = np.full((len(site.layers), 2, 2), np.inf)
        for row, each in by_row.items():
            scales = _ranges(each)
            if row in names:
                ends[row] = scales
        is_typical = any(isinstance(by_row[row], str) for row in names)
        return cls(names, ends[..., 0], ends[..., 1], is_typical)

    @property
    def is_finite(self) -> bool:
        """Whether any scale is, for otherwise there is no field."""
        return bool(np.isfinite(self.low).any())

    @property
    def middle(self) -> Array:
        return np.where(self.low == self.high, self.low, np.sqrt(self.low * self.high))

    @property
    def trials(self) -> list[Array]:
        """The scales to run: the ends and the middle of any range."""
        return [self.low] if (self.low == self.high).all() else [self.low, self.middle, self.high]

    def by_name(self, scales: Array) -> dict[str, tuple[float, float]]:
        return {name: (float(scales[r, 0]), float(scales[r, 1])) for r, name in self.names.items()}


def varies(limit: object, variables: Collection[str], fluctuation: FluctuationLike | None) -> bool:
    """Whether there is a field: some scale is given, and finite."""
    if fluctuation is None:
        return False
    return Fluctuation.of(fluctuation, site_of(limit), variables).is_finite


def typical_times(given: FluctuationLike, factor: float) -> FluctuationLike:
    """With the scales of each soil that is named multiplied, and any numbers as they were."""

    def of_layer(each: _OfOneLayer) -> _OfOneLayer:
        if not isinstance(each, str):
            return each
        return tuple(round(factor * low, 2) for low, _ in _ranges(each))

    if isinstance(given, Mapping):
        return {name: of_layer(each) for name, each in given.items()}
    return of_layer(given)


def checked_factors(factors: Sequence[float]) -> list[float]:
    """Those by which a study multiplies the scales, rising."""
    if not len(factors) or not all(isinstance(each, Real) and each > 0 for each in factors):
        raise InputError(f"factors must be positive numbers, such as [0.5, 1, 2]; got {factors!r}.")
    return sorted(set(map(float, factors)))


def _by_row(given: Mapping[str, _OfOneLayer], site: Site) -> dict[int, _OfOneLayer]:
    suffixes = site.structure.materials_by_name() or {"1": ""}
    by_row = {}
    for name, scales in given.items():
        if str(name) not in suffixes:
            raise unknown("layer in fluctuation", name, suffixes)
        row = list(site.layers).index(suffixes[str(name)])
        if row in by_row:
            raise InputError(f"fluctuation names the layer {name} twice.")
        by_row[row] = scales
    return by_row


def _is_pair(given: object) -> bool:
    if isinstance(given, np.ndarray):
        return given.shape[:1] == (2,)
    return isinstance(given, list | tuple) and len(given) == 2


def _ranges(given: _OfOneLayer) -> list[tuple[float, float]]:
    if isinstance(given, str):
        soil = given.lower().replace("_", " ")
        if soil not in TYPICAL:
            raise unknown("soil in fluctuation", given, TYPICAL)
        given = TYPICAL[soil]
    if not _is_pair(given):
        raise InputError(
            f"fluctuation is (horizontal, vertical) in m, or one of {listing(TYPICAL)}, or either "
            f"for each layer by its name; got {given!r:.60}."
        )
    return [_range(scale) for scale in given]


def _is_length(given: object) -> bool:
    return isinstance(given, Real) and not isinstance(given, bool) and float(given) > 0


def _range(given: Any) -> tuple[float, float]:
    ends = list(given) if _is_pair(given) else [given, given]
    if not all(map(_is_length, ends)):
        raise InputError(
            "A scale of fluctuation is a positive length in m, inf, or a range (low, high); "
            f"got {given!r:.60}."
        )
    low, high = map(float, ends)
    if low > high or (low < high and math.isinf(high)):
        raise InputError(f"A range of fluctuation is (low, high), both finite; got {given!r:.60}.")
    return low, high
