"""The copula package's spellings: the empirical copula."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.chunks import slabs
from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.typing import Array, Json
from pycopgeo.copulas import Copula, Limited
from pycopgeo.inference.data import ranks_with_ties
from pycopgeo.r.random import DrawsItself, Stream
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.copula_tests import C_n


@dataclass(frozen=True, eq=False, repr=False)
class Empirical(Limited, DrawsItself):
    """Data as a copula. It has a cdf and draws, and if smoothed by betas a density."""

    X: Array
    smoothing: str
    offset: float
    ties_method: str

    family = "empirical"

    @property
    def dim(self) -> int:
        return self.X.shape[1]

    dimension = dim

    def refuse(self, what: str) -> NoReturn:
        raise InputError(
            f"This empCopula has no {what}. It is for pCopula and rCopula, and with "
            'smoothing="beta" for dCopula. Fit a family for anything else.'
        )

    def select(self, variables: Sequence[int]) -> Copula:
        return replace(self, X=self.X[:, list(variables)])

    def to_dict(self) -> Json:
        self.refuse("place in a model file")

    def _ranks(self, ties: str, stream: Stream | None = None) -> Array:
        uniform = np.zeros if stream is None else stream.uniform
        return np.column_stack([ranks_with_ties(x, ties, uniform) for x in self.X.T])

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        """The mean over the rows of a product of beta densities."""
        if self.smoothing != "beta":
            self.refuse("density")
        n, ranks = len(self.X), self._ranks(self.ties_method)
        points = np.stack(np.broadcast_arrays(*(each.p for each in u)), axis=-1)
        flat = points.reshape(-1, 1, self.dim)
        found, scale = np.empty(len(flat)), special.betaln(ranks, n + 1 - ranks)
        for rows in slabs(len(flat), ranks.size):
            terms = special.xlogy(ranks - 1, flat[rows]) + special.xlog1py(n - ranks, -flat[rows])
            found[rows] = special.logsumexp((terms - scale).sum(axis=-1), axis=-1)
        return found.reshape(points.shape[:-1]) - np.log(n + self.offset)

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        if self.smoothing == "schaake.shuffle":
            raise InputError('With smoothing="schaake.shuffle" there are draws, but no cdf.')
        points = np.stack(np.broadcast_arrays(*(each.p for each in u)), axis=-1)
        flat = points.reshape(-1, self.dim)
        found = C_n(flat, self.X, self.smoothing, self.offset, self.ties_method)
        return np.reshape(found, points.shape[:-1])

    def cdf_tails(self, u: Sequence[Tails]) -> Array:
        """Its margins are steps, so a copula's bounds do not hold."""
        return self.interior_cdf(u)

    def drawn(self, n: int, stream: Stream) -> Array:
        """Rows chosen at random, each spread out as its smoothing says."""
        size, table = len(self.X), self.X
        if self.smoothing in ("checkerboard", "schaake.shuffle"):
            uniforms = stream.uniform(table.size).reshape(self.dim, size).T
            if self.smoothing == "checkerboard":
                table = (self._ranks("random", stream) - 1 + uniforms) / size
            else:
                places = self._ranks("average").astype(int) - 1
                table = np.take_along_axis(np.sort(uniforms, axis=0), places, axis=0)
        rows = stream.sample(size, n, replace=True)
        if self.smoothing != "beta":
            return table[rows]
        ranks = self._ranks("average")[rows].ravel(order="F")
        draws = stream.draw("beta", ranks.size, shape1=ranks, shape2=size + 1 - ranks)
        return draws.reshape(self.dim, n).T

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        draws = self.drawn(int(np.prod(shape)), Stream(rng))
        return [tails.from_p(column.reshape(shape)) for column in draws.T]

    def __repr__(self) -> str:
        return f"empCopula({len(self.X)} rows, dim={self.dim}, smoothing={self.smoothing!r})"


@r_function
def empCopula(
    X: ArrayLike, smoothing: str = "none", offset: float = 0, ties_method: str = "max"
) -> Copula:
    """The empirical copula, for `pCopula` and `rCopula`; and if smoothed by betas, for `dCopula`.

    Parameters
    ----------
    X
        A row for each point in the unit square or cube, such as ``pobs(x)``.
    smoothing
        ``"none"``, ``"beta"``, ``"checkerboard"``, or for draws alone ``"schaake.shuffle"``.
    offset
        From 0 to 1. It is added to the number of rows, by which the counts are divided.
    ties_method
        The rank of tied values: ``"max"``, ``"average"`` or ``"min"``.

    Returns
    -------
    Copula
        For those functions.

    Examples
    --------
    >>> from pycopgeo.r.style import empCopula, pCopula
    >>> X = [[0.1, 0.3], [0.3, 0.1], [0.5, 0.7], [0.7, 0.5], [0.9, 0.9]]
    >>> pCopula([0.4, 0.6], empCopula(X))
    array([0.4])
    """
    check_choice("smoothing", smoothing, ["none", "beta", "checkerboard", "schaake.shuffle"])
    check_choice("ties_method", ties_method, ["max", "average", "min"])
    points = probabilities("X", X)
    if points.ndim != 2 or min(points.shape) < 2:
        raise InputError(f"X needs two or more rows and columns; its shape is {points.shape}.")
    return Empirical(points.copy(), smoothing, probabilities("offset", offset).item(), ties_method)
