"""Fitting a copula to data on the unit square."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import jacobian
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError, check_choice, check_level
from pycopgeo._support.parameters import numbers
from pycopgeo._support.results import Summary, cell, plain
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas import (
    Archimedean,
    Copula,
    Elliptical,
    Family,
    Independence,
    SignedClayton,
    StudentT,
)
from pycopgeo.inference.data._sample import as_sample
from pycopgeo.inference.fitting import _copula_errors as errors
from pycopgeo.inference.fitting._candidates import estimates_df, named_template
from pycopgeo.inference.fitting._coordinates import Coordinates
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import INVERSIONS, on_edge, search
from pycopgeo.inference.fitting._margin_fit import MarginFit, Unsuitable
from pycopgeo.inference.fitting._ranking import Candidate
from pycopgeo.inference.fitting._structures import STRUCTURES, Unstructured
from pycopgeo.inference.fitting.intervals._theta import coordinate_limits
from pycopgeo.margins import Margin

_NO_DENSITY = "it gives some test no density"
# Up to so many tests, the standard error of a structured matrix gives too short an interval.
_MOST_FOR_PAIRS_ALONE = 100


@dataclass(frozen=True, repr=False, eq=False)
class CopulaFit(Candidate):
    """A fitted copula.

    Attributes
    ----------
    copula
        The copula at the estimate.
    loglik
        The log-likelihood gained over independence.
    n
        The number of tests.
    method
        How it was fitted, as in `pycopgeo.fit`.
    on_boundary
        Whether an estimate lies at an end of its range, where `se` is NaN. For a negative
        `SignedClayton` that is the edge of its support, where the likelihood has no bound and
        `loglik` means nothing.
    margins
        The margins that go with it, where it was fitted with some: `pycopgeo.fit` with
        ``method="ml"`` estimates them anew for each copula.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit_copula(pg.copulas.Frank(-5).rvs(50, rng=1), "frank")
    >>> low, high = fit.confidence_interval()
    >>> low < -5 < high
    True
    """

    copula: Family | Independence
    loglik: float
    n: int
    method: str
    on_boundary: bool
    coordinates: Coordinates
    position: Array
    coordinate_covariance: Callable[[], Array]
    margins: tuple[Margin, ...] = field(default=())
    # What it was fitted to, kept for `confidence_interval`.
    _observed: Observed = field(kw_only=True)
    _margin_fits: tuple[MarginFit, ...] = field(kw_only=True)

    @property
    def family(self) -> str:
        return self.copula.family

    @property
    def name(self) -> str:
        return self.copula.name

    @property
    def rotation(self) -> int:
        """0, 90, 180 or 270."""
        return self.copula.rotation

    @property
    def k(self) -> int:
        return self.position.size

    @property
    def theta(self) -> Floats | None:
        """The estimate: a matrix for a Gaussian or t of three or more, None for independence."""
        return np.array(self.copula.theta) if self.coordinates.matrix else self.copula.theta

    @property
    def df(self) -> float | None:
        """A t copula's degrees of freedom, fixed or estimated."""
        return getattr(self.copula, "df", None)

    @cached_property
    @quiet
    def covariance(self) -> Array:
        """The covariance matrix of the free thetas and then of an estimated df; NaN if none."""
        if not self.k:
            return np.empty((0, 0))
        slopes = jacobian(self.coordinates.parameters, self.position)
        covariance = slopes.T @ self._covariance_of_position @ slopes
        if self.method == "itau.mpl":
            covariance[-1, :] = covariance[:, -1] = np.nan
        return covariance

    @cached_property
    def _covariance_of_position(self) -> Array:
        if self.on_boundary:
            return np.full((self.k, self.k), np.nan)
        try:
            return self.coordinate_covariance()
        except np.linalg.LinAlgError:
            return np.full((self.k, self.k), np.nan)

    @property
    @quiet
    def standard_errors(self) -> Array:
        """The square roots of the diagonal of `covariance`."""
        return np.sqrt(np.diag(self.covariance))

    @quiet
    def _theta_errors(self) -> Array:
        """The standard error of theta, or of every pair's correlation."""
        slopes = jacobian(self.coordinates.thetas, self.position)
        return np.sqrt(np.diag(slopes.T @ self._covariance_of_position @ slopes))

    @property
    def se(self) -> Floats | None:
        """The large-sample standard error of `theta`, which allows for estimated margins.

        With few tests theta +- 2 se covers too seldom: use `confidence_interval`.
        """
        if not self.k:
            return None
        return self.coordinates.as_theta(self._theta_errors(), diagonal=0)

    @property
    def df_se(self) -> float | None:
        """The standard error of an estimated `df`."""
        return self.standard_errors[-1].item() if self.coordinates.with_df else None

    def confidence_interval(self, level: float = 0.95) -> tuple[Floats, Floats] | tuple[None, None]:
        """A confidence interval for `theta` that holds its level with few tests too.

        The likelihood methods get a profile-likelihood interval, with the margins fitted anew at
        each theta. The rank methods, and margins other than the default six, get the thetas that a
        simulated test on the ranks accepts; its seed is fixed. Both take the family, and any df,
        as right. Each pair in a matrix is taken alone; a `structure` narrows the interval only
        beyond 100 tests. The interval is worked out on first use.

        Parameters
        ----------
        level
            How often such an interval holds the true theta.

        Returns
        -------
        low, high
            Within the family's range, and given for an estimate on its boundary too. Matrices
            where `theta` is one, and None for independence.
        """
        check_level(level)
        if not isinstance(self.copula, Family):
            return None, None
        if level not in self._intervals:
            self._intervals[level] = self._all_limits(self.copula, level)
        low, high = (self.coordinates.as_theta(each, 1) for each in self._intervals[level].T)
        return low, high

    @cached_property
    def _intervals(self) -> dict[float, Array]:
        return {}

    @quiet
    def _all_limits(self, copula: Family, level: float) -> Array:
        """A row for theta, or for every pair's correlation."""
        space, errors = self.coordinates, self._theta_errors()
        if not space.matrix:
            return self._limits(copula, self.position[0], errors[0], range(space.dim), level)[None]
        rho = space.thetas(self.position)
        errors_serve = self.n > _MOST_FOR_PAIRS_ALONE and np.isfinite(errors).all()
        if isinstance(space.matrix, Unstructured) or not errors_serve:
            # Each pair's interval comes from those two variables alone.
            rows = zip(space.pairs, np.arctanh(rho), errors, strict=True)
            return np.array([self._limits(copula.select(p), s, e, p, level) for p, s, e in rows])
        steps = special.ndtri((1 + level) / 2) * np.array([-1, 1])
        return np.tanh(np.arctanh(rho)[:, None] + np.outer(errors / (1 - rho**2), steps))

    def _limits(
        self, copula: Family, s: float, error: float, variables: Sequence[int], level: float
    ) -> Array:
        """The interval for the one theta of `copula`, which joins these variables."""
        family = copula.template(copula.rotation, **copula.fixed_parameters)
        slope = jacobian(Coordinates(family, family.dim).parameters, np.array([s])).item()
        limits = coordinate_limits(
            family,
            s,
            error / slope,
            self._observed.pair(*variables) if family.dim == 2 else self._observed,
            [self._margin_fits[k] for k in variables] if self._margin_fits else [],
            self.method.removesuffix(".mpl"),
            level,
        )
        return family.at_coordinate(np.array(limits)).theta

    def _interval_text(self) -> str | None:
        if not self.k:
            return None
        self.confidence_interval()
        return ", ".join(f"{cell(low)} to {cell(high)}" for low, high in self._intervals[0.95])

    def _brief(self) -> dict[str, Any]:
        def of_pairs(values: Floats | None) -> Floats | None:
            if isinstance(values, np.ndarray):
                return values[np.triu_indices(self.copula.dim, 1)]
            return values

        return {
            "copula": f"t (df {self.df:.3g})" if self.coordinates.with_df else self.name,
            "theta": of_pairs(self.theta),
            "95% interval": self._interval_text(),
            "tau": of_pairs(self.copula.tau()),
        }

    def _form(self) -> dict[str, Any]:
        """What the name and rotation leave unsaid beyond two variables."""
        if self.coordinates.matrix and self.coordinates.structure != "un":
            return {"structure": self.coordinates.structure}
        if isinstance(self.copula, Archimedean) and self.copula.dim > 2:
            return {"flip": self.copula.reflections}
        return {}

    def to_dict(self) -> Json:
        low, high = self.confidence_interval()
        return plain(
            {
                "name": self.name,
                "family": self.family,
                "rotation": self.rotation,
                "theta": self.theta,
                "se": self.se,
                "df": self.df,
                "loglik": self.loglik,
                "aic": self.aic,
                "bic": self.bic,
                "on_boundary": self.on_boundary,
                "tau": self.copula.tau(),
                "theta_low": low,
                "theta_high": high,
                **self._form(),
            }
        )

    def summary(self) -> Summary:
        row = self.to_dict() | {"95% interval": self._interval_text()}
        shown = (
            "structure",
            "theta",
            "95% interval",
            "df",
            "tau",
            "loglik",
            "aic",
            "bic",
            "on_boundary",
        )
        facts = [(key, row[key]) for key in shown if row.get(key) is not None]
        return Summary(f"{self.name} copula by {self.method} (n = {self.n})", facts)


def _estimate(space: Coordinates, observed: Observed, method: str) -> Array:
    """The estimate in `space`, or the error that says why there is none."""
    family = space.family
    if not isinstance(family, Family):
        return np.empty(0)
    if method == "itau.mpl" and not space.with_df:
        raise InputError("itau.mpl is for the t copula alone. For another use itau.")
    if space.with_df and method in INVERSIONS:
        raise InputError(f"{method} cannot estimate df. Fix df, or use a likelihood method.")
    s = search(space, observed.as_row, method)[0]
    if method in (*INVERSIONS, "itau.mpl") and np.isnan(s[: space.size]).any():
        reason = "the correlations form no positive definite matrix"
        if space.structure == "ar1":
            reason = "the correlations do not have the signs of one number's powers"
        raise Unsuitable(family.name, f"{reason} (a likelihood method always finds one)")
    if np.isnan(s).any():
        raise ConvergenceError(f"The search for the {family.name} copula did not converge.")
    return s


def _joining(family: Copula, dim: int) -> Copula:
    """The member that stands for this family among `dim` variables."""
    if not isinstance(family, Family) or family.dim == dim:
        return family
    if not isinstance(family, Archimedean | Elliptical):
        raise Unsuitable(family.name, "it joins two variables only")
    if family.rotation in (90, 270):
        raise Unsuitable(family.name, "rotations by 90 and 270 are for two variables only")
    return replace(family, dim=dim) if isinstance(family, Archimedean) else family.unreflected()


# Shared, so that what each works out about its family is worked out once.
_coordinates = lru_cache(maxsize=256)(Coordinates)


def coordinates_of(
    family: Copula, dim: int, df: float | str | None, structure: str = "un"
) -> Coordinates:
    check_choice("structure", structure, STRUCTURES)
    with_df = isinstance(family, StudentT) and estimates_df(df)
    return _coordinates(_joining(family, dim), dim, with_df, structure)


@quiet
def fit_observed(
    family: Copula,
    observed: Observed,
    method: str,
    df: float | str | None,
    margins: Sequence[MarginFit] = (),
    structure: str = "un",
) -> CopulaFit:
    """Fit the family of which `family` is a member."""
    space = coordinates_of(family, len(observed.u), df, structure)
    s = _estimate(space, observed, method)
    copula = space.checked_copula(s)
    terms = observed.terms(copula)
    loglik = float(terms.sum())
    has_edge = isinstance(family, Family) and family.has_empty_region
    # A rank correlation is matched even if that leaves a test in the empty region.
    if not math.isfinite(loglik) and not (has_edge and method in INVERSIONS):
        raise Unsuitable(family.name, _NO_DENSITY)
    return CopulaFit(
        copula=copula,
        loglik=loglik,
        n=terms.size,
        method=method,
        on_boundary=bool(space.on_boundary(s).any())
        or (has_edge and on_edge(space.family, observed, s)),
        coordinates=space,
        position=s,
        coordinate_covariance=partial(errors.covariance, space, s, observed, method, margins),
        margins=tuple(fit.distribution for fit in margins),
        _observed=observed,
        _margin_fits=tuple(margins),
    )


def need_likelihood(fit: CopulaFit) -> None:
    """A ranking and a joint fit need likelihoods, which a copula with an empty region may lack."""
    if fit.loglik == -np.inf:
        raise Unsuitable(fit.name, _NO_DENSITY)
    if isinstance(fit.copula, SignedClayton) and fit.on_boundary and fit.copula.theta < 0:
        raise Unsuitable(fit.name, "its likelihood grows without bound at the edge of its support")


def fit_copula(
    u: ArrayLike,
    family: str | type[Copula],
    rotation: int = 0,
    method: str = "ml",
    *,
    df: float | str | None = 4,
    flip: ArrayLike | None = None,
    structure: str = "un",
) -> CopulaFit:
    """Fit one copula family to points in the unit square.

    Parameters
    ----------
    u
        Of shape (n, d), strictly between 0 and 1. The Gaussian, t, Clayton, Frank, Gumbel and Joe
        copulas take more than two columns.
    family
        A name such as ``"frank"`` or ``"clayton270"``, or a class.
    rotation
        90 reflects the first variable, 180 both, 270 the second.
    method
        ``"ml"`` maximises the likelihood, and takes the margins as known. ``"mpl"`` does the same,
        but its error and interval allow for `u` being ranks. ``"itau"`` and ``"irho"`` invert
        Kendall's tau and Spearman's rho. ``"itau.mpl"`` inverts tau for a t copula's correlations,
        and then estimates df by the likelihood.
    df
        The t copula's degrees of freedom, or ``"estimate"``.
    flip
        For Clayton, Frank, Gumbel and Joe, in place of `rotation`: whether each variable is
        reflected.
    structure
        The form of a correlation matrix: ``"un"`` has a value for each pair, ``"ex"`` one for all,
        ``"ar1"`` the powers of one, and ``"toep"`` one for each lag.

    Returns
    -------
    CopulaFit
        The estimate, with its log-likelihood, standard error and confidence interval.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> u = [[0.1, 0.8], [0.3, 0.9], [0.5, 0.4], [0.7, 0.5], [0.9, 0.2]]
    >>> print(pg.fit_copula(u, "clayton", rotation=270, method="itau").copula)
    clayton270(theta=3)
    """
    check_choice("method", method, ["ml", "mpl", "itau", "irho", "itau.mpl"])
    points = numbers("u", u)
    if points.ndim != 2 or not ((points > 0) & (points < 1)).all():
        raise InputError(
            "u must have shape (n, d) and lie strictly between 0 and 1. Use a margin's cdf, or "
            "pg.inference.pseudo_observations(data)."
        )
    sample = as_sample({f"u{k + 1}": column for k, column in enumerate(points.T)})
    sample.need_varying("A copula")
    sample.need_imperfect_order("The fit of a copula")
    observed = Observed([tails.from_p(variable.x) for variable in sample.variables])
    df = "estimate" if method == "itau.mpl" else df
    member = named_template(family, len(observed.u), rotation, flip, df)
    return fit_observed(member, observed, method, df, structure=structure)
