"""One-parameter families: rotation and the inversion of correlations, written once for all."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics.solvers import invert
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, int_if_whole
from pycopgeo._support.parameters import numbers, unchecked
from pycopgeo._support.results import cell, plain
from pycopgeo._support.typing import Array, Floats, Json, Values
from pycopgeo.copulas import _measures
from pycopgeo.copulas._base import (
    REFLECTIONS,
    ROTATIONS,
    Copula,
    check_rotation,
    reflected_points,
    rotated_name,
)

USE_ROTATION = " For negative dependence use rotation=90 or rotation=270."


def within_one(what: str, theta: ArrayLike) -> Values:
    """theta as a float or an array, from -1 to 1 with both ends."""
    values = numbers(what, theta)
    outside = np.abs(values) > 1
    if outside.any():
        raise InputError(f"{what} must lie in [-1, 1]; got {values[outside].flat[0]:g}.")
    return float(values) if values.ndim == 0 else values.copy()


@dataclass(frozen=True)
class Family(Copula):
    """A family with one parameter, `theta`, in any rotation.

    A subclass gives the formulas of rotation 0, where C(u, v) = C(v, u).

    Examples
    --------
    >>> from pycopgeo.copulas import Gumbel
    >>> print(Gumbel.from_tau(-0.5, rotation=270))
    gumbel270(theta=2)
    """

    rotation: int = field(default=0, kw_only=True)

    _parameter: ClassVar[str] = "theta"
    # Fitting searches s in this range, for theta = _theta_at(s). Tau rises with s.
    coordinate_range: ClassVar[tuple[float, float]]
    # The rotations that differ and suit negative dependence, and those that suit positive.
    rotations_by_sign: ClassVar[tuple[tuple[int, ...], tuple[int, ...]]] = ((90, 270), (0, 180))
    # Whether some members give part of the square no density. See `least_coordinate`.
    has_empty_region: ClassVar[bool] = False

    if TYPE_CHECKING:  # a field of `Bivariate`, and a property of `Elliptical`

        @property
        def theta(self) -> Values: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "rotation", check_rotation(self.rotation))
        object.__setattr__(self, self._parameter, self._checked(self._theta))

    @classmethod
    @abstractmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        """theta as a float or an array, or an InputError if it is outside the family's range."""

    @classmethod
    @abstractmethod
    def _theta_at(cls, s: Values) -> Values:
        """theta at the search coordinate s."""

    @abstractmethod
    def _log_density(self, u: Sequence[Tails]) -> Array:
        """The log-density at rotation 0."""

    @abstractmethod
    def _conditional(self, u: Sequence[Tails]) -> list[Tails]:
        """The Rosenblatt transform."""

    @abstractmethod
    def _conditional_inverse(self, w: Sequence[Tails]) -> list[Tails]:
        """The inverse of `_conditional`."""

    @abstractmethod
    def _lower_left(self, u: Tails, v: Tails) -> Array:
        """P(U <= u, V <= v)."""

    @abstractmethod
    def _lower_right(self, u: Tails, v: Tails) -> Array:
        """P(U > u, V <= v), by a formula of its own: v - C(u, v) cancels."""

    @abstractmethod
    def _upper_right(self, u: Tails, v: Tails) -> Array:
        """P(U > u, V > v)."""

    @abstractmethod
    def _tau(self) -> Values:
        """Kendall's tau at rotation 0."""

    def _spearman(self) -> Values:
        unrotated = self.with_reflections((False, False))
        one = np.vectorize(
            lambda theta: _measures.spearman(unrotated.with_theta(theta)), otypes=[float]
        )
        return one(self._theta)

    def _tail_corners(self) -> list[list[Values]]:
        """Tail dependence at rotation 0, as [first is high][second is high]."""
        return [[0.0, 0.0], [0.0, 0.0]]

    @property
    def _theta(self) -> Values:
        return getattr(self, self._parameter)

    @property
    def fixed_parameters(self) -> dict[str, Any]:
        """Any further parameter, such as df."""
        return {k: v for k, v in self.__dict__.items() if k not in ("rotation", self._parameter)}

    @property
    def coordinate_bounds(self) -> tuple[float, float]:
        """The part of `coordinate_range` that is allowed with this many variables."""
        return self.coordinate_range

    def least_coordinate(self, u: Sequence[Tails]) -> Array:
        """The s of `at_coordinate` below which some point of a sample has no density.

        Parameters
        ----------
        u
            Each variable's probabilities, with a row for each sample.

        Returns
        -------
        ndarray
            For each sample that s, or the lower end of the range.
        """
        return np.full(len(u[0].p), self.coordinate_bounds[0])

    def with_theta(self, theta: Floats) -> Self:
        """This family and rotation at another theta, which is not checked.

        Parameters
        ----------
        theta
            A number, or an array that broadcasts with the points.

        Returns
        -------
        Copula
            The member.
        """
        return unchecked(type(self), **{**self.__dict__, self._parameter: theta})

    def at_coordinate(self, s: Floats) -> Self:
        """The member at s, the well-scaled stand-in for theta that a fit searches.

        Parameters
        ----------
        s
            Within `coordinate_range`: a number, or an array that broadcasts with the points.

        Returns
        -------
        Copula
            The member.
        """
        return self.with_theta(self._theta_at(s))

    @classmethod
    def template(cls, rotation: int = 0, **fixed: object) -> Self:
        """A member that stands for its family, for `at_coordinate` to vary.

        Parameters
        ----------
        rotation
            90 reflects the first variable, 180 both, 270 the second.
        **fixed
            Any other parameter, such as df.

        Returns
        -------
        Copula
            The member in the middle of `coordinate_range`.
        """
        middle = float(cls._theta_at(sum(cls.coordinate_range) / 2))
        return cls(**{cls._parameter: middle, **fixed}, rotation=rotation)

    @property
    def name(self) -> str:
        return rotated_name(self.family, self.rotation)

    @property
    def _sign(self) -> int:
        return -1 if self.rotation in (90, 270) else 1

    @property
    def reflections(self) -> tuple[bool, ...]:
        """Whether each variable is reflected."""
        return REFLECTIONS[self.rotation] if self.rotation else (False,) * self.dim

    def with_reflections(self, reflections: Sequence[bool]) -> Self:
        """This family and theta with other variables reflected, which is not checked.

        Parameters
        ----------
        reflections
            Whether each variable is reflected.

        Returns
        -------
        Copula
            The member.
        """
        rotation = ROTATIONS[reflections[0], reflections[1]]
        return unchecked(type(self), **{**self.__dict__, "rotation": rotation})

    def unreflected(self) -> Self:
        """This family and theta with no variable reflected."""
        return self.with_reflections((False,) * self.dim)

    def reflect_points(self, u: Sequence[Tails]) -> list[Tails]:
        """Reflect points as this rotation does. Doing it twice changes nothing.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        list
            The points as the unrotated family sees them.
        """
        return reflected_points(u, self.reflections)

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        return self._log_density(self.reflect_points(u))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        first, second = self.reflect_points(u)
        if self.rotation == 0:
            return self._lower_left(first, second)
        if self.rotation == 90:
            return self._lower_right(first, second)
        if self.rotation == 180:
            return self._upper_right(first, second)
        return self._lower_right(second, first)

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        return self.reflect_points(self._conditional(self.reflect_points(u)))

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        return self.reflect_points(self._conditional_inverse(self.reflect_points(w)))

    def select(self, variables: Sequence[int]) -> Self:
        return self.with_reflections([self.reflections[int_if_whole(k)] for k in variables])

    def _reflected(self, first: bool, second: bool) -> Self:
        was_first, was_second = REFLECTIONS[self.rotation]
        return self.with_reflections((was_first != first, was_second != second))

    def _corners(self) -> Array:
        values = np.broadcast_arrays(*(value for row in self._tail_corners() for value in row))
        corners = np.reshape(values, (2, 2, *values[0].shape))
        return np.flip(corners, tuple(k for k in (0, 1) if REFLECTIONS[self.rotation][k]))

    def pair_tau(self) -> Floats:
        return self._sign * self._tau()

    def pair_spearman(self) -> Floats:
        return self._sign * self._spearman()

    def coordinate_near_tau(self, tau: Floats) -> Array:
        """The s of `at_coordinate` that gives about this tau, from a table.

        Parameters
        ----------
        tau
            Kendall's tau of the rotated copula.

        Returns
        -------
        ndarray
            s, or the nearer end of `coordinate_range`.
        """
        s, taus = _tau_table(type(self))
        return np.asarray(
            np.maximum(np.interp(self._sign * tau, taus, s), self.coordinate_bounds[0])
        )

    def solve_coordinate(self, measure: Callable[[Self], Floats], target: Floats) -> Array:
        """The s of `at_coordinate` that gives exactly this correlation.

        Parameters
        ----------
        measure
            The correlation of a member, such as `pair_tau`.
        target
            The value that it should have.

        Returns
        -------
        ndarray
            s, or the nearer end of `coordinate_range`.
        """
        least, greatest = self._reach(measure)
        low, high = self.coordinate_bounds
        s = invert(lambda s: np.asarray(measure(self.at_coordinate(s))), target, low, high)
        # A reflection of one variable makes the correlation fall as s rises.
        at_least, at_greatest = (low, high) if self._sign > 0 else (high, low)
        return np.select([target <= least, target >= greatest], [at_least, at_greatest], s)

    def _reach(self, measure: Callable[[Self], Values]) -> Array:
        """The least and greatest value of `measure`, rid of the rounding that blurs a 0."""
        at_ends = measure(self.at_coordinate(np.array(self.coordinate_bounds)))
        return np.round(np.sort(at_ends), 13) + 0.0  # adding 0 turns -0 into 0

    def _matched(self, what: str, measure: Callable[[Self], Values], target: ArrayLike) -> Self:
        """The member whose `measure` is `target`; `what` names the measure in an error."""
        target = numbers(what, target)
        reach = self._reach(measure)
        outside = (target < reach[0]) | (target > reach[1])
        if outside.any():
            wanted = target[outside].flat[0]
            turns = "0 or 180" if self._sign < 0 else "90 or 270"
            means = f"rotation {turns}" if self.dim == 2 else "flip= to reflect some variables"
            cure = f" Use {means}." if reach[0] <= -wanted <= reach[1] else ""
            raise InputError(
                f"{what} = {wanted:g} is out of reach of the {self.name} copula, which covers "
                f"{reach[0]:.6g} to {reach[1]:.6g}.{cure}"
            )
        theta = self._theta_at(self.solve_coordinate(measure, target))
        return replace(self, **{self._parameter: theta})

    @classmethod
    @quiet
    def from_tau(cls, tau: ArrayLike, rotation: int = 0, **fixed: object) -> Self:
        """The member with this Kendall's tau.

        Parameters
        ----------
        tau
            That of the rotated copula. The Gaussian and t take a matrix too. With `dim` above 2,
            that of two variables which are reflected alike.
        rotation
            90 reflects the first variable, 180 both, 270 the second.
        **fixed
            Any other parameter, such as df, dim or flip.

        Returns
        -------
        Copula
            The member. A correlation out of the family's reach is an InputError.
        """
        return cls.template(rotation, **fixed)._matched("tau", cls.pair_tau, tau)

    @classmethod
    @quiet
    def from_spearman(cls, r: ArrayLike, rotation: int = 0, **fixed: object) -> Self:
        """The member with this Spearman's rho.

        Parameters
        ----------
        r
            That of the rotated copula. The Gaussian and t take a matrix too.
        rotation
            90 reflects the first variable, 180 both, 270 the second.
        **fixed
            Any other parameter, such as df.

        Returns
        -------
        Copula
            The member. A correlation out of the family's reach is an InputError.
        """
        return cls.template(rotation, **fixed)._matched("Spearman's rho", cls.pair_spearman, r)

    @classmethod
    @quiet
    def from_pearson(
        cls, r: ArrayLike, margins: _measures.TwoMargins, rotation: int = 0, **fixed: object
    ) -> Self:
        """The member that gives two variables with these margins this Pearson correlation.

        Parameters
        ----------
        r
            The correlation of the variables themselves.
        margins
            Two margins or frozen scipy distributions, in a list or by name.
        rotation
            90 reflects the first variable, 180 both, 270 the second.
        **fixed
            Any other parameter, such as df.

        Returns
        -------
        Copula
            The member. A correlation out of the family's reach is an InputError.
        """
        pair, family = _measures.two_margins(margins), cls.template(rotation, **fixed)
        family.need_two_variables("from_pearson")

        def pearson(copula: Family) -> Floats:
            return np.array([_measures.pearson(copula.with_theta(t), pair) for t in copula._theta])

        return family._matched("Pearson's rho", pearson, r)

    def to_dict(self) -> Json:
        parameters = plain({"theta": self._theta, **self.fixed_parameters})
        return {"family": self.family, "rotation": self.rotation, **parameters}

    def __str__(self) -> str:
        return f"{self.name}({cell({self._parameter: self._theta, **self.fixed_parameters})})"


@cache
@quiet
def _tau_table(kind: type[Family]) -> tuple[Array, Array]:
    s = np.linspace(*kind.coordinate_range, 201)
    return s, kind.template().at_coordinate(s)._tau()


@dataclass(frozen=True)
class Bivariate(Family):
    """A family's formulas for two variables, which read as in Nelsen (2006)."""

    theta: Floats

    @abstractmethod
    def _log_c(self, u: Tails, v: Tails) -> Array:
        """The log-density."""

    @abstractmethod
    def _h(self, u: Tails, v: Tails) -> Tails:
        """P(V <= v | U = u)."""

    @abstractmethod
    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        """The v with h(u, v) = w."""

    def _log_density(self, u: Sequence[Tails]) -> Array:
        return self._log_c(*u)

    def _conditional(self, u: Sequence[Tails]) -> list[Tails]:
        return [u[0], self._h(*u)]

    def _conditional_inverse(self, w: Sequence[Tails]) -> list[Tails]:
        v = self._h_inverse(*w)
        v.bulk = w[1].bulk
        return [w[0], v]


class RadiallySymmetric(Family):
    """A family that rotation by 180 leaves as it is, and that covers either sign by itself."""

    rotations_by_sign = ((0,), (0,))

    @abstractmethod
    def _opposite(self) -> Self:
        """The member that is this one with a variable reflected."""

    def _lower_right(self, u: Tails, v: Tails) -> Array:
        return self._opposite()._lower_left(u.flipped(), v)

    def _upper_right(self, u: Tails, v: Tails) -> Array:
        return self._lower_left(u.flipped(), v.flipped())
