"""The Gaussian copula."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas._elliptical import Elliptical


class Gaussian(Elliptical):
    """The copula of the multivariate normal distribution: the Nataf model.

    It has no tail dependence.

    Parameters
    ----------
    rho
        The correlation of the normal scores: in (-1, 1), or a matrix for three or more variables.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import Gaussian
    >>> print(f"{Gaussian(0.5).cdf([0.5, 0.5]):.6f}")
    0.333333
    >>> Gaussian([[1, -0.5, 0.2], [-0.5, 1, 0.3], [0.2, 0.3, 1]]).dim
    3
    """

    family = "gaussian"

    def _score(self, u: Tails) -> Array:
        return u.z

    def _log_density(self, u: Sequence[Tails]) -> Array:
        white, log_scale = self._whiten([each.z for each in u])
        gain = sum((each.z - e) * (each.z + e) for each, e in zip(u[1:], white[1:], strict=True))
        return gain / 2 - log_scale

    def _conditional(self, u: Sequence[Tails]) -> list[Tails]:
        white, _ = self._whiten([each.z for each in u])
        return [u[0], *map(tails.from_z, white[1:])]

    def _conditional_inverse(self, w: Sequence[Tails]) -> list[Tails]:
        scores = self._correlate([each.z for each in w])
        return [w[0], *(tails.from_z(z, w[0].bulk) for z in scores[1:])]

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        # Stay in normal scores, which normal and lognormal margins take as they are.
        white = rng.standard_normal((self.dim, *shape))
        return self.inverse_rosenblatt_tails([tails.from_z(z, z.size >= tails.BULK) for z in white])

    def _radial_survival(self, squared_radius: Array) -> Array:
        return np.exp(-0.5 * squared_radius)

    def _df_of_cdf(self) -> float:
        return np.inf

    def _spearman(self) -> Values:
        return 6 / np.pi * np.arcsin(self._theta / 2)
