"""Fitting and ranking margins."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo import margins
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_level, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.results import Summary, cell, plain
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.inference.data._sample import Variable, as_variable
from pycopgeo.inference.fitting import margin_likelihood as likelihood
from pycopgeo.inference.fitting._ranking import Candidate, Ranking, rank
from pycopgeo.inference.fitting.intervals._margin import intervals
from pycopgeo.margins import FamilyLike, Margin

_WU_MARGINS = ("normal", "lognormal", "gumbel", "weibull", "gamma")

# One family or several; None stands for the default candidates.
Families: TypeAlias = FamilyLike | Iterable[FamilyLike] | None


@dataclass(frozen=True, repr=False, eq=False)
class OneVariableFit(Candidate):
    """What the fit of a margin shares with those by other methods, to counts and to intervals."""

    distribution: Margin
    loglik: float
    n: int

    if TYPE_CHECKING:

        @property
        def covariance(self) -> Array: ...

    @abstractmethod
    def _exact_values(self) -> Array | None:
        """Each as often as it was seen; None unless all are exact and continuous."""

    @property
    def family(self) -> str:
        return self.distribution.family

    @property
    def k(self) -> int:
        return len(self.distribution.lower_bounds)

    @property
    def params(self) -> dict[str, float]:
        """The estimates, under R's names or scipy's. Any that were held are the distribution's."""
        return dict(
            zip(self.distribution.params, map(float, self.distribution.fitted_values), strict=True)
        )

    @property
    def se(self) -> dict[str, float]:
        """The estimates' standard errors."""
        return {name: float(self.covariance[k, k] ** 0.5) for k, name in enumerate(self.params)}

    @cached_property
    @quiet
    def _distances(self) -> list[float]:
        """The Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling statistics."""
        x = self._exact_values()
        return (
            [np.nan] * 3
            if x is None
            else list(map(float, likelihood.distances(self.distribution, np.sort(x))))
        )

    def _brief(self) -> dict[str, Any]:
        return {"family": self.family, "parameters": self.params}

    def _facts(self, *keys: str) -> list[tuple[str, object]]:
        held = [("held", cell(self.distribution.fixed))] if self.distribution.fixed else []
        return [*((key, getattr(self, key)) for key in ("loglik", "aic", "bic", *keys)), *held]


@dataclass(frozen=True, repr=False, eq=False)
class MarginFit(OneVariableFit):
    """A margin at its maximum likelihood. Errors and statistics are worked out on first use.

    Attributes
    ----------
    distribution
        The fitted margin.
    loglik
        Its log-likelihood.
    n
        The number of tests.
    variable
        The tests: their `name`, their values `x`, and which are `censored`.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit_margin([8, 12, 10, 15, 5], "normal")
    >>> print(f"{fit.params['mean']:.1f} +- {fit.se['mean']:.3f}")
    10.0 +- 1.523
    """

    variable: Variable

    @property
    def on_boundary(self) -> bool:
        """Whether the maximum lies on an edge, as a uniform's does, so that `se` is NaN."""
        return not self.distribution.regular

    @cached_property
    @quiet
    def perturbation_covariance(self) -> Array:
        """The covariance matrix in the coordinates of `Margin.perturbed`; empty on a boundary."""
        return likelihood.covariance_of_moves(self.distribution, self.variable)

    @cached_property
    @quiet
    def covariance(self) -> Array:
        """The estimates' covariance matrix: the inverse of the observed information."""
        if self.on_boundary:
            return np.full((self.k, self.k), np.nan)
        return likelihood.covariance_of_parameters(self.distribution, self.perturbation_covariance)

    @quiet
    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Profile-likelihood intervals, with a cut-off that allows for a small sample.

        Parameters
        ----------
        level
            The confidence level.

        Returns
        -------
        dict
            (low, high) for each parameter. An end that the tests leave open is the parameter's own
            bound, which may be infinite.

        Examples
        --------
        >>> import pycopgeo as pg
        >>> fit = pg.fit_margin([8, 12, 10, 15, 5], "normal")
        >>> print("{:.2f} to {:.2f}".format(*fit.confidence_intervals()["mean"]))
        5.27 to 14.73
        """
        check_level(level)
        ends = intervals(self.distribution, self.variable, self.covariance, level).tolist()
        return {name: (low, high) for name, (low, high) in zip(self.params, ends, strict=True)}

    @cached_property
    def _intervals(self) -> dict[str, tuple[float, float]]:
        return self.confidence_intervals()

    @property
    def notes(self) -> list[Note]:
        """What a reader of the numbers must know."""
        margin, notes = self.distribution, []
        if self.on_boundary:
            notes.append(
                caution(
                    "on_boundary",
                    "The maximum lies on an edge, where no standard error applies. The fitted "
                    "range is likely to be narrower than the true one: state the limits if you "
                    "know them.",
                )
            )
        elif not np.isfinite(self.covariance).all():
            notes.append(
                caution(
                    "no_standard_error",
                    "The likelihood has no curvature here, so there is no standard error.",
                )
            )
        elif margin.perturbed(*[1e-3] * self.k).support != margin.support:
            notes.append(
                caution(
                    "range_estimated",
                    "An end of the range is estimated, so errors and intervals are rough.",
                )
            )
        open_ended = [name for name, ends in self._intervals.items() if np.isinf(ends).any()]
        if open_ended:
            notes.append(
                caution(
                    "unbounded",
                    f"The tests leave {listing(open_ended)} unbounded on one side: read the "
                    "interval, not the standard error.",
                )
            )
        return notes

    def _exact_values(self) -> Array | None:
        return self.variable.x if self.variable.censored is None else None

    @property
    def ks(self) -> float:
        """The Kolmogorov-Smirnov statistic; like the next two, NaN for censored data."""
        return self._distances[0]

    @property
    def cvm(self) -> float:
        """The Cramer-von Mises statistic."""
        return self._distances[1]

    @property
    def ad(self) -> float:
        """The Anderson-Darling statistic."""
        return self._distances[2]

    def _brief(self) -> dict[str, Any]:
        return super()._brief() | {"AD": self.ad}

    def to_dict(self) -> Json:
        keys = ("family", "params", "se", "loglik", "aic", "bic", "ks", "cvm", "ad")
        return plain(
            {
                **{key: getattr(self, key) for key in keys},
                "params_low": {name: low for name, (low, _) in self._intervals.items()},
                "params_high": {name: high for name, (_, high) in self._intervals.items()},
                "fixed": self.distribution.fixed,
                "on_boundary": self.on_boundary,
            }
        )

    def summary(self) -> Summary:
        facts = self._facts("ks", "cvm", "ad")
        rows = [(key, self.params[key], self.se[key], *self._intervals[key]) for key in self.params]
        table = pd.DataFrame(rows, columns=["parameter", "estimate", "se", "low", "high"])
        title = f"{self.family} fit to {self.variable.name} (n = {self.n})"
        return Summary(title, facts, [("Parameters, with 95% intervals", table)], self.notes)


class Unsuitable(InputError):
    """A family cannot describe this data; a ranking lists it as left out."""

    def __init__(self, family: str, reason: str) -> None:
        super().__init__(family, reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.args[0]} cannot be fitted, because {self.reason}."


def check_support(kind: type[Margin], variable: Variable) -> None:
    """Refuse tests that no member of the family can hold."""
    x, least = variable.x, variable.x.min()
    if kind.tuned and least > 0:
        return
    low, high = widest_range(kind, variable)
    if variable.cut and least == 0 and low >= 0:
        zeros = f"{variable.name} is 0 in {np.sum(x == 0)} of {x.size} tests"
        raise Unsuitable(kind.family, f"{zeros}, which needs a family that reaches below the cut")
    if kind.positive and least <= 0:
        outside, what = x <= 0, "0" if least == 0 else "0 or below"
    elif least < low:
        outside, what = x < low, f"below {low:g}"
    elif x.max() > high:
        outside, what = x > high, f"above {high:g}"
    else:
        return
    reason = f"{variable.name} is {what} in {outside.sum()} of {x.size} tests"
    if np.isfinite(high):
        limits = "lower=..., upper=..." if hasattr(kind, "upper") else "loc=..., scale=..."
        reason += f"; give its range, as in pg.margins.family({kind.family!r}, {limits})"
    raise Unsuitable(kind.family, reason)


def widest_range(kind: type[Margin], variable: Variable) -> tuple[float, float]:
    """The ends that no fitted parameter moves; any other is infinite."""
    guesses = (1.0, 1.0) if kind.tuned else kind.starting_values(variable.x)
    low, high = kind.unchecked(*guesses).support
    return _only_value(low, -np.inf), _only_value(high, np.inf)


def _only_value(values: Floats, otherwise: float) -> float:
    distinct = np.unique(values)
    distinct = distinct[~np.isnan(distinct)]
    return float(distinct[0]) if distinct.size == 1 else otherwise


def _check_can_be_fitted(kind: type[Margin], variable: Variable) -> None:
    if not kind.lower_bounds:
        raise Unsuitable(kind.family, "it has no parameter left to fit")
    if kind.discrete:
        raise Unsuitable(kind.family, "it is for counts; use pg.inference.fit_distribution")
    if kind.regular:
        return
    if variable.censored is not None:
        raise Unsuitable(kind.family, "it needs every value, and some here are censored")
    if kind.maximum_likelihood(variable.x[None, :5]) is None:
        raise Unsuitable(kind.family, "its maximum is known only with no parameter held")


def why_no_maximum(kind: type[Margin], variable: Variable) -> str:
    if kind is margins.TruncatedNormal:
        return f"its likelihood has no maximum where the COV of {variable.name} is about 1 or more"
    if kind.tuned:
        return "its likelihood has no maximum"
    on_end = np.isin(variable.x, widest_range(kind, variable))
    if on_end.any():
        return (
            f"{variable.name} is {variable.x[on_end][0]:g}, the very end of its range, in "
            f"{on_end.sum()} of {on_end.size} tests"
        )
    return (
        "no maximum of its likelihood was found: it rises toward a limit of the family, or until "
        "an end of its range meets a test (pg.margins.family can hold a parameter fixed)"
    )


@quiet
def fit_variable(kind: type[Margin], variable: Variable) -> MarginFit:
    _check_can_be_fitted(kind, variable)
    check_support(kind, variable)
    found = likelihood.estimate(kind, variable.take(np.newaxis))
    values = [value.item() for value in found.fitted_values]
    if not math.isfinite(sum(values)):
        raise Unsuitable(kind.family, why_no_maximum(kind, variable))
    margin = kind.checked(*values)
    loglik = float(likelihood.terms(margin, variable).sum())
    return MarginFit(margin, loglik, variable.x.size, variable)


def margin_families(candidates: Families) -> list[type[Margin]]:
    """The classes that `candidates` stands for."""
    if candidates is None:
        return list(margins.FAMILIES.values())
    if isinstance(candidates, str) and candidates == "wu2015":
        candidates = _WU_MARGINS
    if isinstance(candidates, str) or not isinstance(candidates, Iterable):
        candidates = [candidates]
    kinds = list(dict.fromkeys(map(margins.family, candidates)))
    names = [kind.family for kind in kinds]
    repeated = sorted({name for name in names if names.count(name) > 1})
    if repeated:
        raise InputError(f"A ranking holds {listing(repeated)} once only. Fit the others apart.")
    return kinds


def rank_variable(variable: Variable, candidates: Families, criterion: str) -> Ranking[MarginFit]:
    fits, left_out = [], {}
    for kind in margin_families(candidates):
        try:
            fits.append(fit_variable(kind, variable))
        except Unsuitable as error:
            left_out[kind.family] = error.reason
    return rank(f"Margins of {variable.name}", fits, criterion, left_out)


def fit_margin(
    x: ArrayLike,
    family: FamilyLike,
    *,
    zeros: str | None = None,
    censored: ArrayLike | None = None,
    detection_limit: float | None = None,
) -> MarginFit:
    """Fit one family by maximum likelihood.

    For other methods, weights or counts, see `pycopgeo.inference.fit_distribution`.

    Parameters
    ----------
    x
        At least 5 values.
    family
        A name such as ``"gamma"``, an unfrozen distribution such as ``scipy.stats.fisk``, or a
        class. `pycopgeo.margins.family` says which parameters are fitted, and holds others.
    zeros
        ``"censored"`` takes each value of 0 or less as lying anywhere below `detection_limit`.
        ``"cut"`` takes it as lying below 0, and fits the margin inside a
        `pycopgeo.margins.CutAtZero`.
    censored
        True for each value that is only an upper limit, such as the 5 of ``<5``.
    detection_limit
        By default the least positive value that was measured.

    Returns
    -------
    MarginFit
        The estimates with their errors and intervals.

    Raises
    ------
    InputError
        If the family cannot hold the data, or no maximum is found.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.fit_margin([8, 12, 10, 15, 5], "lognormal").distribution)
    lognormal(meanlog=2.237, sdlog=0.3758)
    """
    variable = as_variable(x, zeros=zeros, censored=censored, limit=detection_limit)
    return fit_variable(margins.family(family), variable)


def rank_margins(
    x: ArrayLike,
    candidates: Families = None,
    *,
    criterion: str = "bic",
    zeros: str | None = None,
    censored: ArrayLike | None = None,
    detection_limit: float | None = None,
) -> Ranking[MarginFit]:
    """Fit every candidate family and rank them.

    Parameters
    ----------
    x
        At least 5 values.
    candidates
        Families as `fit_margin` takes them, or ``"wu2015"`` for that paper's five. By default the
        six of `pycopgeo.margins.FAMILIES`.
    criterion
        ``"bic"`` or ``"aic"``.
    zeros, censored, detection_limit
        As in `fit_margin`.

    Returns
    -------
    Ranking
        A `MarginFit` for each family, best first, and the reason for each one left out.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.rank_margins([3, 4, 4.5, 5, 6, 9, 17]).best.family
    'lognormal'
    """
    variable = as_variable(x, zeros=zeros, censored=censored, limit=detection_limit)
    return rank_variable(variable, candidates, criterion)
