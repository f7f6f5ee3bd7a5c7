"""A structure tied to a model's variables, with any shortcut that it offers for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import MODEL_FACTOR
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import Shortcut, impossible, shortcut_of


@dataclass(frozen=True)
class Mechanics:
    """`mode` is its name in a system. It states its own values for the `held` variables."""

    structure: Structure
    names: tuple[str, ...]
    shortcut: Shortcut | None
    mode: str = ""
    held: tuple[str, ...] = ()

    @classmethod
    def of(cls, structure: Structure, names: Sequence[str]) -> Mechanics:
        varies = set(names) - {MODEL_FACTOR}
        return cls(structure, tuple(names), shortcut_of(structure, names) if varies else None)

    def split(self, point: Mapping[str, Values]) -> tuple[Values, dict[str, Values]]:
        """The model factor, and the structure's own values."""
        values = {name: point[name] for name in self.names}
        is_own_input = MODEL_FACTOR in self.structure.variable_names
        return 1.0 if is_own_input else values.pop(MODEL_FACTOR, 1.0), values

    def g(self, point: Mapping[str, Values]) -> list[Values]:
        model_factor, values = self.split(point)
        if self.structure.modes:
            factors = list(self.structure.factors_of_safety(**values).values())
        elif self.shortcut is None:
            factors = [self.structure.factor_of_safety(**values)]
        else:
            factors = [self.shortcut.factors(_threshold(model_factor), values)]
        if not values:  # every case is the same
            factors = [np.full(np.shape(next(iter(point.values()))), each) for each in factors]
        return [model_factor * factor - 1 for factor in factors]

    def cases(self, names: Sequence[str], x: Array) -> tuple[Array, Array, dict[str, Array]]:
        """Which of the points (variable, point) are possible, and their thresholds and values."""
        model_factor, values = self.split(dict(zip(names, x, strict=True)))
        possible = np.isfinite(x).all(axis=0) & (model_factor > 0)
        possible &= ~impossible(self.structure, values, x.shape[1])[0]
        threshold = np.full(x.shape[1], _threshold(model_factor))
        return possible, threshold[possible], {name: v[possible] for name, v in values.items()}


def _threshold(model_factor: Values) -> Values:
    return 1 / np.maximum(model_factor, 1e-100)
