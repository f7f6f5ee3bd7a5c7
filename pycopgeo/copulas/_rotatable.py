"""Rotation for a copula of two variables that has several parameters, and may be asymmetric."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from pycopgeo._numerics.tails import Tails
from pycopgeo.copulas._base import (
    REFLECTIONS,
    ROTATIONS,
    Copula,
    check_rotation,
    reflected_points,
    rotated_name,
)


@dataclass(frozen=True)
class Rotatable(Copula):
    """A subclass applies its formulas to `reflect_points`, and says how its variables swap."""

    rotation: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rotation", check_rotation(self.rotation))

    @abstractmethod
    def _swapped(self) -> Self:
        """With the parameters of the first variable and of the second exchanged."""

    @property
    def name(self) -> str:
        return rotated_name(self.family, self.rotation)

    @property
    def reflections(self) -> tuple[bool, ...]:
        """Whether each variable is reflected."""
        return REFLECTIONS[self.rotation]

    def unreflected(self) -> Self:
        """This copula with no variable reflected."""
        return replace(self, rotation=0)

    def reflect_points(self, u: Sequence[Tails]) -> list[Tails]:
        """Reflect points as this rotation does. Doing it twice changes nothing.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        list
            The points as the unrotated copula sees them.
        """
        return reflected_points(u, self.reflections)

    def select(self, variables: Sequence[int]) -> Self:
        first, second = self.reflections
        return replace(self._swapped(), rotation=ROTATIONS[second, first]) if variables[0] else self

    def _reflected(self, first: bool, second: bool) -> Self:
        was_first, was_second = self.reflections
        return replace(self, rotation=ROTATIONS[was_first != first, was_second != second])
