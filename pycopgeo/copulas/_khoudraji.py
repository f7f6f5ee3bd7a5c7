"""Khoudraji's device, which makes an asymmetric copula from two others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import Rows, find_root
from pycopgeo._numerics.special import log_add
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array, Json, Values
from pycopgeo.copulas._base import REFLECTIONS, Copula
from pycopgeo.copulas._independence import Independence
from pycopgeo.copulas._rotatable import Rotatable

# The inverse is sought over logits up to sinh of this, where probabilities underflow.
_REACH = 7.25


class _Factor(NamedTuple):
    """One of the two copulas, at s = u^a and t = v^b."""

    copula: Copula
    a: float
    b: float
    s: Tails
    t: Tails

    def quadrant(self, first_high: bool, second_high: bool) -> Array:
        points = [self.s.flipped() if first_high else self.s]
        points.append(self.t.flipped() if second_high else self.t)
        return self.copula._reflected(first_high, second_high).cdf_tails(points)

    def log_lift(self) -> Array:
        """log(C / st)."""
        return np.log(self.quadrant(False, False)) - self.s.logp - self.t.logp

    def given_first(self) -> Tails:
        return self.copula.rosenblatt_tails([self.s, self.t])[1]

    def given_second(self) -> Tails:
        return self.copula.select((1, 0)).rosenblatt_tails([self.t, self.s])[1]


@dataclass(frozen=True)
class Khoudraji(Rotatable):
    """C = first(u^(1 - a), v^(1 - b)) second(u^a, v^b).

    Where a and b differ, C(u, v) differs from C(v, u). Each variable is the greater of two powers
    of independent draws, one from each copula.

    Parameters
    ----------
    first, second
        Copulas of two variables. The first is often independence.
    shapes
        a and b, each from 0 to 1: how much of each variable comes from `second`.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Examples
    --------
    >>> from pycopgeo.copulas import Gumbel, Independence, Khoudraji
    >>> copula = Khoudraji(Independence(), Gumbel(4), (0.3, 0.9))
    >>> copula.cdf([[0.2, 0.7], [0.7, 0.2]]).round(3)
    array([0.189, 0.156])
    """

    first: Copula
    second: Copula
    shapes: Sequence[float]

    family = "khoudraji"

    def __post_init__(self) -> None:
        super().__post_init__()
        for part in (self.first, self.second):
            if not isinstance(part, Copula) or part.dim != 2 or np.ndim(getattr(part, "theta", 0)):
                raise InputError(
                    f"Khoudraji's device takes copulas of two variables: {part!s:.60}."
                )
        shapes = probabilities("A shape", self.shapes)
        if shapes.shape != (2,):
            raise InputError(f"Give a shape for each of the two variables; got {shapes}.")
        object.__setattr__(self, "shapes", tuple(shapes.tolist()))

    @property
    def probability_error(self) -> float:
        return self.first.probability_error + self.second.probability_error

    def _powers(self) -> Iterator[tuple[Copula, float, float]]:
        a, b = self.shapes
        return iter([(self.first, 1 - a, 1 - b), (self.second, a, b)])

    def _factors(self, u: Sequence[Tails]) -> Iterator[_Factor]:
        """A power of 0 holds a variable at 1, where every copula is independence."""
        for copula, a, b in self._powers():
            s, t = (tails.from_loglog(p.loglog + np.log(k)) for p, k in zip(u, (a, b), strict=True))
            yield _Factor(copula if a and b else Independence(), a, b, s, t)

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        # By the product rule: both derivatives fall on one factor, or one on each.
        factors, total = list(self._factors(self.reflect_points(u))), np.array(-np.inf)
        for one, other in (factors, factors[::-1]):
            both = np.log(one.a * one.b) + one.copula.logpdf_tails([one.s, one.t])
            each = one.given_first().logp - one.t.logp + other.given_second().logp - other.s.logp
            total = log_add(total, log_add(both + other.log_lift(), np.log(one.a * other.b) + each))
        return total

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        # A variable is high where it is high in either factor, so no term is subtracted.
        one, other = self._factors(self.reflect_points(u))
        ways = [
            (i, j)
            for i, j in product(REFLECTIONS.values(), repeat=2)
            if (i[0] or j[0], i[1] or j[1]) == self.reflections
        ]
        return np.asarray(sum(one.quadrant(*i) * other.quadrant(*j) for i, j in ways))

    def _h(self, u: Sequence[Tails]) -> Tails:
        """The first variable came from one factor, in proportion to its power."""
        factors = list(self._factors(u))
        below: Values = 0
        above: Values = 0
        for one, other in (factors, factors[::-1]):
            own = one.given_first()
            below = below + one.a * own.p * other.quadrant(False, False) / other.s.p
            above = above + one.a * (own.q + own.p * other.quadrant(False, True) / other.s.p)
        return tails.from_logit(np.log(below) - np.log(above))

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        points = self.reflect_points(u)
        return self.reflect_points([points[0], self._h(points)])

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        first, second = self.reflect_points(w)
        whole = np.broadcast_arrays(first.logit, second.logit)
        given, target = (each.ravel() for each in whole)

        def miss(x: Array, rows: Rows) -> Array:
            found = self._h([tails.from_logit(given[rows]), tails.from_logit(np.sinh(x))]).logit
            return np.arcsinh(np.clip(found, -1e3, 1e3)) - np.arcsinh(target[rows])

        ends = np.full(target.size, _REACH)
        logit = np.sinh(find_root(miss, -ends, ends)).reshape(whole[0].shape)
        return self.reflect_points([first, tails.from_logit(logit)])

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        first, second = self.first.rvs_tails(shape, rng), self.second.rvs_tails(shape, rng)
        return khoudraji_draws(self, first, second)

    def _swapped(self) -> Self:
        first, second = (part.select((1, 0)) for part in (self.first, self.second))
        return replace(self, first=first, second=second, shapes=self.shapes[::-1])

    def _corners(self) -> Array:
        """These limits do not follow from those of the two copulas."""
        return np.full((2, 2), np.nan)

    def to_dict(self) -> Json:
        parts = {"first": self.first.to_dict(), "second": self.second.to_dict()}
        return {"family": self.family, "rotation": self.rotation, **parts, "shapes": [*self.shapes]}

    def __str__(self) -> str:
        return f"{self.name}({self.first}, {self.second}, shapes={cell(self.shapes)})"


def khoudraji_draws(
    copula: Khoudraji, of_first: Sequence[Tails], of_second: Sequence[Tails]
) -> list[Tails]:
    """From independent draws of its two copulas, which R's generator can supply too."""
    loglogs = [
        np.minimum(one.loglog - np.log1p(-shape), other.loglog - np.log(shape))
        for one, other, shape in zip(of_first, of_second, copula.shapes, strict=True)
    ]
    return copula.reflect_points(list(map(tails.from_loglog, loglogs)))
