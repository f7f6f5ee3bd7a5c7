"""A copula that can be evaluated and drawn from, but has no conditional cdf."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array
from pycopgeo.copulas._base import Copula


class Limited(Copula):
    """A subclass gives its own draws, and says why it lacks the rest."""

    @abstractmethod
    def refuse(self, what: str) -> NoReturn:
        """Raise the InputError which says that this copula has no `what`."""

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        self.refuse("Rosenblatt transform")

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        self.refuse("Rosenblatt transform")

    def _reflected(self, first: bool, second: bool) -> Copula:
        self.refuse("rotation")

    def _corners(self) -> Array:
        """No formula gives these limits."""
        return np.full((2, 2), np.nan)
