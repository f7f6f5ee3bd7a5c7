"""The independence copula."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas._base import Copula


@dataclass(frozen=True)
class Independence(Copula):
    """C = u1 u2 ...: variables that say nothing of each other.

    Parameters
    ----------
    dim
        The number of variables.

    Examples
    --------
    >>> from pycopgeo.copulas import Independence
    >>> print(Independence().cdf([0.5, 0.2]))
    0.1
    """

    dim: int = 2

    family = "independence"
    rotation: ClassVar[int] = 0
    theta: ClassVar[None] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dim", limits.VARIABLES.count("dim", self.dim))

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        return np.zeros(np.broadcast_shapes(*(np.shape(each.p) for each in u)))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        return np.asarray(math.prod(each.p for each in u))

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        return list(u)

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        return list(w)

    def select(self, variables: Sequence[int]) -> Copula:
        return Independence(len(variables))

    def _reflected(self, first: bool, second: bool) -> Copula:
        return self

    def _corners(self) -> Array:
        return np.zeros((2, 2))

    def pair_tau(self) -> Floats:
        return 0.0

    def pair_spearman(self) -> Floats:
        return 0.0

    def to_dict(self) -> Json:
        return {"family": self.family, "dim": self.dim}

    def __str__(self) -> str:
        return self.family


def marginal(copula: Copula, variables: Sequence[int]) -> Copula:
    """The copula of some of the variables, in the order given, even of one."""
    return copula.select(variables) if len(variables) > 1 else Independence(1)


def log_censored(copula: Copula, u: Sequence[Tails]) -> Array:
    """The mean density over all values of the last variable below its own, as a logarithm."""
    *given, hidden = u
    if copula.conditioning_order[-1] != len(given):
        raise InputError(
            "The vine has no formula for the censored or cut variable given all the others, so "
            "the likelihood of a test that is at its limit is not worked out."
        )
    rest = marginal(copula, range(len(given))).logpdf_tails(given)
    return rest + copula.rosenblatt_tails(u)[-1].logp - hidden.logp
