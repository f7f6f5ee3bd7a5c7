"""The base of a family that a user writes, from textbook formulas in plain numpy."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import find_root
from pycopgeo._numerics.special import quiet
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers, unchecked
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas import _measures
from pycopgeo.copulas._family import Bivariate
from pycopgeo.copulas._formula_checks import check_formulas, check_tau, is_radially_symmetric

# Formulas are called no nearer than this to 0 or 1, where 1 - u still has four digits.
_EDGE = 1e-12
_EDGE_LOGIT = float(special.logit(1 - _EDGE))
# Every node of a quadrature costs a root search, so the grid is coarser than the built-in one.
_GRID = {"reach": 6.0, "step": 0.3}
# Where tail dependence is read off: far out, but short of where 1 - u - v + C cancels.
_CORNER = 1e-7
_FORMULAS = ("cdf_formula", "conditional_formula", "logpdf_formula")


def _inside(u: Tails) -> Array:
    return np.clip(u.p, _EDGE, 1 - _EDGE)


def _beyond_edge(logit: Array) -> Array:
    """How far a logit lies outside the range in which the formulas are called."""
    return logit - np.clip(logit, -_EDGE_LOGIT, _EDGE_LOGIT)


def _finite_logit(p: Array) -> Array:
    return special.logit(np.clip(p, 1e-300, np.nextafter(1, 0)))


class CustomCopula(Bivariate):
    """The base of your own family of two variables and one parameter.

    A subclass sets `family` (its name) and `theta_range` (the least and the greatest theta, both
    finite and both allowed), and gives `cdf_formula`, `conditional_formula` and `logpdf_formula`.
    C(u, v) must equal C(v, u), and Kendall's tau must rise with theta. The formulas are checked
    against each other when the class is defined. Sampling, correlations, rotations and fitting
    follow from them, and `register` makes the name known.

    Parameters
    ----------
    theta
        The parameter, within `theta_range`.
    rotation
        90 reflects the first variable, 180 both, 270 the second.

    Notes
    -----
    The formulas are called no nearer than 1e-12 to 0 or 1, and beyond that the density is held
    constant. A probability may thus be off by about 1e-12: do not trust a Pf below 1e-9.

    Examples
    --------
    >>> import numpy as np
    >>> import pycopgeo as pg
    >>> class Sine(pg.copulas.CustomCopula):
    ...     family = "sine"
    ...     theta_range = (-1, 1)
    ...     def cdf_formula(self, u, v, theta):
    ...         return u * v + theta * np.sin(np.pi * u) * np.sin(np.pi * v) / np.pi**2
    ...     def conditional_formula(self, u, v, theta):
    ...         return v + theta * np.cos(np.pi * u) * np.sin(np.pi * v) / np.pi
    ...     def logpdf_formula(self, u, v, theta):
    ...         return np.log1p(theta * np.cos(np.pi * u) * np.cos(np.pi * v))
    >>> print(Sine.from_tau(-0.2))
    sine(theta=-0.6088)
    """

    theta_range: ClassVar[tuple[float, float]]

    @abstractmethod
    def cdf_formula(self, u: Array, v: Array, theta: Array) -> Array:
        """C(u, v), unrotated.

        Parameters
        ----------
        u, v
            Strictly between 0 and 1.
        theta
            The parameter. All three are arrays that broadcast together.

        Returns
        -------
        ndarray
            P(U <= u, V <= v).
        """

    @abstractmethod
    def conditional_formula(self, u: Array, v: Array, theta: Array) -> Array:
        """The derivative of C(u, v) in u.

        Parameters
        ----------
        u, v, theta
            As in `cdf_formula`.

        Returns
        -------
        ndarray
            P(V <= v | U = u).
        """

    @abstractmethod
    def logpdf_formula(self, u: Array, v: Array, theta: Array) -> Array:
        """The logarithm of the derivative of C(u, v) in u and in v.

        Parameters
        ----------
        u, v, theta
            As in `cdf_formula`.

        Returns
        -------
        ndarray
            The log-density.
        """

    def inverse_formula(self, u: Array, w: Array, theta: Array) -> Array:
        """The inverse of `conditional_formula`, by a root search. Override it to sample faster.

        Parameters
        ----------
        u, w
            Strictly between 0 and 1.
        theta
            The parameter. All three are arrays that broadcast together.

        Returns
        -------
        ndarray
            The v with P(V <= v | U = u) = w.
        """
        shape = np.broadcast_shapes(np.shape(u), np.shape(w), np.shape(theta))
        u, target, theta = (np.broadcast_to(x, shape).ravel() for x in (u, special.logit(w), theta))

        def miss(logit: Array, rows: Array | slice) -> Array:
            h = self._call(self.conditional_formula, u[rows], special.expit(logit), theta[rows])
            return _finite_logit(h) - target[rows]

        end = np.full(target.size, _EDGE_LOGIT)
        at_low, at_high = miss(-end, slice(None)), miss(end, slice(None))
        root = find_root(miss, -end, end, f_low=at_low, f_high=at_high, tolerance=1e-11)
        # Beyond the edges, the conditional's logit rises as v's does.
        root = np.select([at_low > 0, at_high < 0], [-end - at_low, end - at_high], root)
        return special.expit(root).reshape(shape)

    def tau_formula(self, theta: Array) -> Array:
        """Kendall's tau, by quadrature. A closed form makes ``method="itau"`` faster.

        Parameters
        ----------
        theta
            The parameter, as an array.

        Returns
        -------
        ndarray
            Tau of the unrotated copula, in the shape of `theta`.
        """
        return _measures.kendall(self._unrotated_for_grid(theta), **_GRID)

    @quiet
    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if any(getattr(cls, name) is getattr(CustomCopula, name) for name in _FORMULAS):
            return  # a base for further classes, which cannot be used by itself
        low, high = _declared_range(cls)
        to_coordinate = np.log if low > 0 else np.arcsinh
        cls.coordinate_range = (float(to_coordinate(low)), float(to_coordinate(high)))
        member = unchecked(cls, theta=low, rotation=0)
        thetas = cls._theta_at(np.linspace(*cls.coordinate_range, 9))
        check_formulas(member, thetas)
        check_tau(member, thetas, CustomCopula.tau_formula(member, thetas))
        cls.rotations_by_sign = _rotations_by_sign(member, thetas)

    @property
    def probability_error(self) -> float:
        return _EDGE

    @classmethod
    def _checked(cls, theta: ArrayLike) -> Values:
        values, (low, high) = numbers("theta", theta), cls.theta_range
        outside = (values < low) | (values > high)
        if outside.any():
            raise InputError(
                f"The theta of {cls.family} must lie in [{low:g}, {high:g}]; "
                f"got {values[outside].flat[0]:g}."
            )
        return float(values) if values.ndim == 0 else values.copy()

    @classmethod
    def _theta_at(cls, s: Values) -> Values:
        theta = np.exp(s) if cls.theta_range[0] > 0 else np.sinh(s)
        # Rounding must not carry an end of the range outside it.
        for end, exact in zip(cls.coordinate_range, cls.theta_range, strict=True):
            theta = np.where(np.abs(s - end) < 1e-12, exact, theta)
        return theta

    @quiet
    def _call(self, formula: Callable[..., Array], u: Array, v: Array, theta: Values) -> Array:
        """One of the user's formulas, with a NaN refused before it can become a result."""
        u, v, theta = np.broadcast_arrays(u, v, theta)
        value = np.asarray(formula(u, v, theta), dtype=float)
        low, high = self.theta_range
        if np.isnan(value).any():
            lost = np.isnan(value) & ~np.isnan(u + v) & (low <= theta) & (theta <= high)
            if lost.any():
                raise InputError(
                    f"The {formula.__name__} of {self.family} gives NaN at ({u[lost][0]:.13g}, "
                    f"{v[lost][0]:.13g}) with theta = {theta[lost][0]:g}. Give its limit there "
                    "with np.where, or narrow theta_range."
                )
        return value

    def _unrotated_for_grid(self, theta: Values) -> CustomCopula:
        return unchecked(type(self), theta=np.asarray(theta)[..., None, None], rotation=0)

    def _log_c(self, u: Tails, v: Tails) -> Array:
        return self._call(self.logpdf_formula, _inside(u), _inside(v), self.theta)

    def _h(self, u: Tails, v: Tails) -> Tails:
        h = self._call(self.conditional_formula, _inside(u), _inside(v), self.theta)
        return tails.from_logit(_finite_logit(h) + _beyond_edge(v.logit))

    def _h_inverse(self, u: Tails, w: Tails) -> Tails:
        v = self._call(self.inverse_formula, _inside(u), _inside(w), self.theta)
        return tails.from_logit(_finite_logit(v) + _beyond_edge(w.logit))

    def _lower_left(self, u: Tails, v: Tails) -> Array:
        return self._call(self.cdf_formula, _inside(u), _inside(v), self.theta)

    def _lower_right(self, u: Tails, v: Tails) -> Array:
        return _inside(v) - self._lower_left(u, v)

    def _upper_right(self, u: Tails, v: Tails) -> Array:
        return 1 - _inside(u) - self._lower_right(u, v)

    def _tau(self) -> Values:
        return self.tau_formula(np.asarray(self.theta))

    def _spearman(self) -> Values:
        return _measures.spearman(self._unrotated_for_grid(self.theta), **_GRID)

    def _tail_corners(self) -> list[list[Values]]:
        low = tails.from_p(np.asarray(_CORNER))
        high = low.flipped()
        both_low, opposite, both_high = (
            np.round(np.abs(probability) / _CORNER, 5)
            for probability in (
                self._lower_left(low, low),
                self._lower_right(high, low),
                self._upper_right(high, high),
            )
        )
        return [[both_low, opposite], [opposite, both_high]]


def _declared_range(kind: type[CustomCopula]) -> tuple[float, float]:
    if not isinstance(getattr(kind, "family", None), str):
        raise InputError(f'{kind.__name__} needs a name, such as family = "amh".')
    ends = numbers("theta_range", getattr(kind, "theta_range", ()))
    if ends.shape != (2,) or not np.isfinite(ends).all() or ends[0] >= ends[1]:
        raise InputError(
            f"{kind.__name__} needs theta_range = (least, greatest), both finite. Where theta "
            "has no end, stop at a value stronger than any data will need."
        )
    return float(ends[0]), float(ends[1])


def _rotations_by_sign(
    member: CustomCopula, thetas: Array
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The rotations that differ and reach negative dependence, and those that reach positive."""
    least, greatest = member.tau_formula(thetas[[0, -1]])
    # A range that only grazes the other sign, as by rounding, does not cover it.
    has_negative, has_positive = least < -1e-3, greatest > 1e-3
    symmetric = is_radially_symmetric(member, thetas)
    if symmetric and has_negative and has_positive:
        return (0,), (0,)
    same_sign, other_sign = ((0,), (90,)) if symmetric else ((0, 180), (90, 270))
    if has_negative and has_positive:
        return same_sign + other_sign, same_sign + other_sign
    return (same_sign, other_sign) if has_negative else (other_sign, same_sign)
