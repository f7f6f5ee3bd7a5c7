"""What every copula shares: the public methods, over formulas that take `Tails`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support import limits
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.typing import Array, Floats, Json, Seed, Values
from pycopgeo.copulas import _measures

# Whether each rotation reflects the first variable and the second.
REFLECTIONS = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
ROTATIONS = {reflections: rotation for rotation, reflections in REFLECTIONS.items()}


class TailDependence(NamedTuple):
    """The limits of P(both low | one low) and P(both high | one high).

    Attributes
    ----------
    lower, upper
        From 0, where extremes do not come together, to 1.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.copulas.Clayton(1).tail_dependence()
    TailDependence(lower=0.5, upper=0.0)
    """

    lower: Floats
    upper: Floats


class Copula(ABC):
    """The dependence between variables that are uniform on (0, 1).

    Methods take points `u` of shape (..., dim).

    Examples
    --------
    >>> from pycopgeo.copulas import Clayton
    >>> copula = Clayton(2, rotation=270)
    >>> print(copula.name, copula.tau(), f"{copula.cdf([0.5, 0.5]):.4f}")
    clayton270 -0.5 0.1220
    """

    family: ClassVar[str]

    @property
    def dim(self) -> int:
        """The number of variables."""
        return 2

    @property
    def name(self) -> str:
        """The family with its rotation, such as ``clayton270``."""
        return self.family

    @property
    def probability_error(self) -> float:
        """How far off a probability may be, however small it is; 0 where both tails are exact."""
        return 0.0

    @property
    def conditioning_order(self) -> tuple[int, ...]:
        """The order in which `rosenblatt` takes the variables. Only a vine may need another."""
        return tuple(range(self.dim))

    @abstractmethod
    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        """`logpdf`, unchecked and exact in both tails.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        ndarray
            The log-density.
        """

    @abstractmethod
    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        """The cdf strictly inside the unit cube.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        ndarray
            The probabilities, which rounding may put just outside their bounds.
        """

    @abstractmethod
    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        """`rosenblatt`, unchecked and exact in both tails.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        list
            Each variable's probability given those before it.
        """

    @abstractmethod
    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        """`inverse_rosenblatt`, unchecked and exact in both tails.

        Parameters
        ----------
        w
            Each variable's probability given those before it.

        Returns
        -------
        list
            Each variable's own probability.
        """

    @abstractmethod
    def select(self, variables: Sequence[int]) -> Copula:
        """The copula of two or more of the variables.

        Parameters
        ----------
        variables
            Their positions, counted from 0, in the order wanted.

        Returns
        -------
        Copula
            Their dependence, with the other variables ignored.
        """

    @abstractmethod
    def _corners(self) -> Array:
        """Tail dependence as [first is high][second is high], for two variables."""

    @abstractmethod
    def _reflected(self, first: bool, second: bool) -> Copula:
        """This copula with the first variable reflected, the second, both or neither."""

    @abstractmethod
    def to_dict(self) -> Json:
        """The family and parameters, as a model file holds them."""

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        """`rvs`, with both tails kept.

        Parameters
        ----------
        shape
            The shape of each variable's draws.
        rng
            The generator to draw from.

        Returns
        -------
        list
            Each variable's draws.
        """
        return self.inverse_rosenblatt_tails([tails.uniform(rng, shape) for _ in range(self.dim)])

    def pair_tau(self) -> Floats:
        """`tau` of a copula of two variables."""
        return _measures.kendall(self)

    def pair_spearman(self) -> Floats:
        """`spearman` of a copula of two variables."""
        return _measures.spearman(self)

    def cdf_tails(self, u: Sequence[Tails]) -> Array:
        """`cdf`, unchecked: on the faces of the cube too, and never outside its bounds.

        Parameters
        ----------
        u
            Each variable's probabilities, with both tails kept.

        Returns
        -------
        ndarray
            The probabilities.
        """
        least = np.minimum.reduce(np.broadcast_arrays(*(each.p for each in u)))
        below_one = sum(np.asarray(each.q > 0, dtype=int) for each in u)
        return np.where(
            (least == 0) | (below_one <= 1), least, np.clip(self.interior_cdf(u), 0, least)
        )

    def as_tails(self, u: ArrayLike) -> list[Tails]:
        """Check points, and give them the form that the ``_tails`` methods take.

        Parameters
        ----------
        u
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        list
            Each variable's probabilities.
        """
        array = probabilities("A copula's argument", u)
        if array.shape[-1:] != (self.dim,):
            raise InputError(f"Points must have shape (..., {self.dim}), not {array.shape}.")
        return [tails.from_p(array[..., k]) for k in range(self.dim)]

    @quiet
    def logpdf(self, u: ArrayLike) -> Floats:
        """The logarithm of the density.

        Parameters
        ----------
        u
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        float or ndarray
            A value for each point; -inf on an edge of the square where the density has no limit.
        """
        points = self.as_tails(u)
        on_edge = sum((each.p == 0) | (each.q == 0) for each in points) > 0
        value = self.logpdf_tails(points)
        return np.where(on_edge & ~np.isfinite(value), -np.inf, value)[()]

    def pdf(self, u: ArrayLike) -> Floats:
        """The density.

        Parameters
        ----------
        u
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        float or ndarray
            A value for each point.
        """
        return np.exp(self.logpdf(u))

    @quiet
    def cdf(self, u: ArrayLike) -> Floats:
        """P(U1 <= u1, U2 <= u2, ...).

        Parameters
        ----------
        u
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        float or ndarray
            A probability for each point.
        """
        return self.cdf_tails(self.as_tails(u))[()]

    @quiet
    def rosenblatt(self, u: ArrayLike) -> Array:
        """Each variable's cdf given those before it: (u1, P(U2 <= u2 | U1 = u1), ...).

        For a vine, "before" is in its `conditioning_order`.

        Parameters
        ----------
        u
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        ndarray
            In the shape of `u`. For draws of this copula, the columns are independent and uniform.
        """
        points = self.as_tails(u)
        return stacked(self.rosenblatt_tails(points), points)

    @quiet
    def inverse_rosenblatt(self, w: ArrayLike) -> Array:
        """The inverse of `rosenblatt`.

        Parameters
        ----------
        w
            Points of shape (..., dim), between 0 and 1.

        Returns
        -------
        ndarray
            In the shape of `w`. Independent uniform columns become draws of this copula.
        """
        points = self.as_tails(w)
        return stacked(self.inverse_rosenblatt_tails(points), points)

    @quiet
    def rvs(self, n: int, rng: Seed = None) -> Array:
        """Draw from the copula.

        Parameters
        ----------
        n
            The number of draws.
        rng
            A seed or a numpy Generator. The same seed gives the same draws.

        Returns
        -------
        ndarray
            Of shape (n, dim), strictly inside the unit cube.
        """
        draws = self.rvs_tails((limits.DRAWS_IN_MEMORY.count("n", n, 0),), generator(rng))
        u = np.stack(np.broadcast_arrays(*(each.p for each in draws)), axis=-1)
        # A draw within 1e-16 of 1 has no float of its own.
        return np.clip(u, np.nextafter(0, 1), np.nextafter(1, 0))

    def _pairwise(self, measure: Callable[[Copula], Values]) -> Values:
        if self.dim == 2:
            value = np.asarray(measure(self))
            return float(value) if value.ndim == 0 else value
        matrix = np.eye(self.dim)
        for i, j in combinations(range(self.dim), 2):
            matrix[i, j] = matrix[j, i] = measure(self.select((i, j)))
        return matrix

    @quiet
    def tau(self) -> Floats:
        """Kendall's tau; a matrix for three or more variables."""
        return self._pairwise(lambda pair: pair.pair_tau())

    @quiet
    def spearman(self) -> Floats:
        """Spearman's rho; a matrix for three or more variables."""
        return self._pairwise(lambda pair: pair.pair_spearman())

    @quiet
    def pearson(self, margins: _measures.TwoMargins) -> Floats:
        """Pearson's correlation of two variables with these margins.

        Parameters
        ----------
        margins
            Two margins or frozen scipy distributions, in a list or by name.

        Returns
        -------
        float
            The correlation. Unlike tau, it depends on the margins.
        """
        self.need_two_variables("pearson")
        return _measures.pearson(self, _measures.two_margins(margins))

    def tail_dependence(self) -> TailDependence:
        """The lower and upper tail dependence. See `corner_dependence` for a rotated copula."""
        corners = self.corner_dependence()
        return TailDependence(corners["low-low"], corners["high-high"])

    @quiet
    def corner_dependence(self) -> dict[str, Floats]:
        """Tail dependence in all four corners; ``"low-high"`` is first low, second high."""

        def in_corner(first: int, second: int) -> Floats:
            return self._pairwise(lambda pair: pair._corners()[first][second])

        ends = ("low", "high")
        return {f"{ends[i]}-{ends[j]}": in_corner(i, j) for i, j in np.ndindex(2, 2)}

    def rotated(self, rotation: int) -> Copula:
        """This copula with one variable or both reflected.

        Parameters
        ----------
        rotation
            90 reflects the first variable, 180 both, 270 the second.

        Returns
        -------
        Copula
            The reflected copula. 90 and 270 reverse the sign of the dependence.
        """
        self.need_two_variables("A rotation")
        return self._reflected(*REFLECTIONS[check_rotation(rotation)])

    def need_two_variables(self, what: str) -> None:
        """Raise an InputError unless the copula joins two variables.

        Parameters
        ----------
        what
            What needs the two, for the message.
        """
        if self.dim != 2:
            raise InputError(f"{what} needs a copula of two variables; this one has {self.dim}.")


def rotated_name(family: str, rotation: int) -> str:
    gap = "_" if family[-1].isdigit() else ""  # no16_180, since no16180 cannot be read
    return f"{family}{gap}{rotation}" if rotation else family


def reflected_points(u: Sequence[Tails], reflections: Sequence[bool]) -> list[Tails]:
    if not any(reflections):
        return list(u)
    return [each.flipped() if flip else each for each, flip in zip(u, reflections, strict=True)]


def check_rotation(rotation: int) -> int:
    if rotation not in list(REFLECTIONS):
        raise InputError(f"A rotation is 0, 90, 180 or 270, not {rotation!r}.")
    return int(rotation)


def stacked(images: Sequence[Tails], points: Sequence[Tails]) -> Array:
    """A transform's results as one array. Either transform leaves 0 and 1 where they are."""
    columns = [
        np.where(point.logp == -np.inf, 0, np.where(point.logq == -np.inf, 1, image.p))
        for image, point in zip(images, points, strict=True)
    ]
    result = np.stack(np.broadcast_arrays(*columns), axis=-1)
    if np.isnan(result).any():
        raise InputError(
            "Cannot condition on a variable at the very end of its range (probability 0 or 1)."
        )
    return result
