"""The Gumbel distribution of maxima."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import Rows, newton_maximise
from pycopgeo._numerics.special import mean_and_sd, mean_of_rows
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array, Floats
from pycopgeo.margins._base import Margin

_SD_PER_SCALE = np.pi / np.sqrt(6)


@dataclass(frozen=True)
class Gumbel(Margin):
    """F(x) = exp(-exp(-(x - loc) / scale)). It allows negative values.

    Parameters
    ----------
    loc
        The mode.
    scale
        The sd times sqrt(6) / pi.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(f"{pg.margins.Gumbel(47.76, 7.51).moments()[0]:.2f}")
    52.09
    """

    loc: Floats
    scale: Floats

    family = "gumbel"
    lower_bounds: ClassVar = {"loc": -np.inf, "scale": 0}
    tuned = True

    def log_density(self, x: Array) -> Array:
        below = (self.loc - x) / self.scale
        return below - np.exp(below) - np.log(self.scale)

    def cdf_tails(self, x: Array) -> Tails:
        return tails.from_loglog((self.loc - x) / self.scale)

    def ppf_tails(self, u: Tails) -> Array:
        return self.loc - self.scale * u.loglog

    def moments(self) -> tuple[Floats, Floats]:
        return self.loc + np.euler_gamma * self.scale, _SD_PER_SCALE * self.scale

    @classmethod
    def match_moments(cls, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
        scale = sd / _SD_PER_SCALE
        return mean - np.euler_gamma * scale, scale

    @classmethod
    def maximum_likelihood(cls, x: Array) -> tuple[Array, Array]:
        # Newton on the profile likelihood of k = sd / scale, which is concave.
        least, (_, sd) = x.min(axis=-1), mean_and_sd(x)
        y = (x - least[:, None]) / sd[:, None]  # >= 0, so that no weight overflows
        y_mean = mean_of_rows(y)

        def slopes(log_k: Array, rows: Rows) -> tuple[Array, Array, Array, Array]:
            k, sample = np.exp(log_k), y[rows]
            weight = np.exp((-k * sample.T).T)
            total = np.add.reduce(weight, -1)
            weight *= sample
            mean = np.add.reduce(weight, -1) / total
            variance = np.vecdot(weight, sample) / total - mean**2
            tilt = k * (mean - y_mean[rows])
            return log_k, total, 1 + tilt, tilt - k**2 * variance

        start = np.full(len(x), np.log(_SD_PER_SCALE))
        k = np.exp(newton_maximise(slopes, start, -30, 30, tolerance=1e-7)[0])
        scale = sd / k
        return least - scale * np.log(mean_of_rows(np.exp(-k[:, None] * y))), scale

    def perturbed(self, *moves: Floats) -> Self:
        shift, stretch = moves
        return self.unchecked(self.loc + shift * self.scale, self.scale * np.exp(stretch))
