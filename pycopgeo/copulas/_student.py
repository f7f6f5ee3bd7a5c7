"""Student's t copula."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from pycopgeo._numerics.special import LOG_2
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.parameters import parameter
from pycopgeo._support.typing import Array, Floats, Values
from pycopgeo.copulas import _student_functions as student
from pycopgeo.copulas._elliptical import Elliptical


def _shrunk_sinh(t: Array, log_scale: Array) -> Array:
    """sinh(t) / exp(log_scale)."""
    size = np.abs(t)
    return np.copysign(np.exp(size - log_scale) * np.expm1(-2 * size) / 2, t)


class _Shrunk(NamedTuple):
    """Each x / sqrt(df), and 1, shrunk by exp(log_size) so that no square overflows."""

    scores: list[Array]
    square_of_one: Array
    log_size: Array
    log_margins: Values

    @classmethod
    def of(cls, angles: Sequence[Array]) -> _Shrunk:
        log_size = reduce(np.maximum, map(np.abs, angles))
        scores = [_shrunk_sinh(t, log_size) for t in angles]
        return cls(scores, np.exp(-2 * log_size), log_size, sum(map(student.log_cosh, angles)))


@dataclass(frozen=True)
class StudentT(Elliptical):
    """The copula of the multivariate t distribution with `df` degrees of freedom.

    It has tail dependence in all four corners, and nears the Gaussian copula as df grows.

    Parameters
    ----------
    rho
        The correlation of the t scores: in (-1, 1), or a matrix for three or more variables.
    df
        The degrees of freedom, above 0. Fewer give more tail dependence.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import StudentT
    >>> print(f"{StudentT(-0.5).corner_dependence()['low-high']:.4f}")
    0.2532
    """

    df: Floats = 4.0

    family = "t"

    def __post_init__(self) -> None:
        super().__post_init__()
        cure = " For a larger df use the Gaussian copula."
        object.__setattr__(self, "df", parameter("df", self.df, 0, 1e6, cure=cure))

    def _angle(self, u: Tails) -> Array:
        if np.ndim(self.df):
            return student.angle(u, self.df)
        return u.derived(("t", float(self.df)), lambda each: student.angle(each, self.df))

    def _score(self, u: Tails) -> Array:
        return np.sqrt(self.df) * np.sinh(self._angle(u))

    def _shrunk(self, u: Sequence[Tails]) -> _Shrunk:
        """What does not depend on rho, kept since a fit tries many on the same points."""

        def compute() -> _Shrunk:
            return _Shrunk.of([self._angle(each) for each in u])

        return (
            compute() if np.ndim(self.df) else u[0].latest(("t", float(self.df), *u[1:]), compute)
        )

    def _log_density(self, u: Sequence[Tails]) -> Array:
        df, d, shrunk = self.df, self.dim, self._shrunk(u)
        white, log_scale = self._whiten(shrunk.scores)
        log_joint = shrunk.log_size + np.log(shrunk.square_of_one + sum(e * e for e in white)) / 2
        constant = np.log(special.poch(df / 2, d / 2)) - d * np.log(special.poch(df / 2, 0.5))
        return (constant - log_scale) + (df + 1) * shrunk.log_margins - (df + d) * log_joint

    def _conditional(self, u: Sequence[Tails]) -> list[Tails]:
        """Given k others, a variable is t with df + k degrees, wider the further out they are."""
        shrunk = self._shrunk(u)
        white, _ = self._whiten(shrunk.scores)
        w, spread = [u[0]], np.exp(-shrunk.log_size)
        for k in range(1, self.dim):
            spread = np.hypot(spread, white[k - 1])
            w.append(student.cdf(np.arcsinh(white[k] / spread), self.df + k))
        return w

    def _conditional_inverse(self, w: Sequence[Tails]) -> list[Tails]:
        first = self._angle(w[0])
        log_size = np.abs(first)
        white, spread = [_shrunk_sinh(first, log_size)], np.exp(-log_size)
        for k in range(1, self.dim):
            spread = np.hypot(spread, white[-1])
            white.append(spread * np.sinh(student.angle(w[k], self.df + k)))
        u = [w[0]]
        for x in self._correlate(white)[1:]:
            log_x = np.log(np.abs(x)) + log_size
            size = np.where(log_x > 20, log_x + LOG_2, np.arcsinh(np.exp(log_x)))
            u.append(student.cdf(np.copysign(size, x), self.df))
        return u

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        normals = self._correlate(list(rng.standard_normal((self.dim, *shape))))
        chi = np.sqrt(rng.chisquare(self.df, shape))
        return self.reflect_points([student.cdf_of_draws(z / chi, self.df) for z in normals])

    def _radial_survival(self, squared_radius: Array) -> Array:
        return np.exp(-self.df / 2 * np.log1p(squared_radius / self.df))

    def _df_of_cdf(self) -> float:
        return np.asarray(self.df).item()

    def _tail_corners(self) -> list[list[Values]]:
        odds = np.sqrt((1 - self._theta) / (1 + self._theta))
        same, opposite = (
            2 * special.stdtr(self.df + 1, -np.sqrt(self.df + 1) * x) for x in (odds, 1 / odds)
        )
        return [[same, opposite], [opposite, same]]
