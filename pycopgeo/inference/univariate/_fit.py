"""Fitting one distribution to values, counts or intervals, by any of four methods."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo import margins
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_choice, check_count, unknown
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.inference.fitting._margin_fit import (
    OneVariableFit,
    Unsuitable,
    check_support,
    widest_range,
)
from pycopgeo.inference.univariate import _estimators as estimators
from pycopgeo.inference.univariate._counts import COUNTS
from pycopgeo.inference.univariate._distances import DISTANCES, distance
from pycopgeo.inference.univariate._observations import (
    Observations,
    as_intervals,
    as_values,
    refuse_rows,
)
from pycopgeo.margins import FamilyLike, Margin

_STATISTICS = ("ks", "cvm", "ad")
_SETTINGS = {
    "likelihood": (),
    "moments": ("ddof",),
    "quantiles": ("probabilities", "quantile_rule"),
    "distance": ("distance",),
}


@dataclass(frozen=True, repr=False, eq=False)
class DistributionFit(OneVariableFit):
    """A distribution that `fit_distribution` or `fit_intervals` estimated.

    Attributes
    ----------
    distribution
        The fitted distribution. A continuous one can be the margin of any model.
    loglik
        Its log-likelihood, whatever the method.
    n
        The number of observations: with weights, their sum.
    observations
        The data: `name`, `x`, `weights`, and for intervals `left` and `right`.
    estimator
        The method with its settings, by which a bootstrap fits again.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.inference.fit_distribution([8, 12, 10, 15, 5], "gamma", fixed={"shape": 9})
    >>> print(f"{fit.params['rate']:.2f} +- {fit.se['rate']:.3f}")
    0.90 +- 0.134
    """

    observations: Observations
    estimator: estimators.Estimator

    def _exact_values(self) -> Array | None:
        is_exact = self.observations.exact and not self.distribution.discrete
        return self.observations.repeated().x if is_exact else None

    @property
    def method(self) -> str:
        """As given to `fit_distribution`."""
        return self.estimator.method

    @cached_property
    @quiet
    def covariance(self) -> Array:
        """The estimates' covariance matrix in large samples; NaN where no formula gives it."""
        found = self.estimator.covariance(self.distribution, self.observations)
        return np.full((self.k, self.k), np.nan) if found is None else found

    @cached_property
    def statistics(self) -> dict[str, float]:
        """Kolmogorov-Smirnov (``ks``), Cramer-von Mises (``cvm``) and Anderson-Darling (``ad``).

        They are NaN for counts and for intervals.
        """
        return dict(zip(_STATISTICS, self._distances, strict=True))

    @quiet
    def distance(self, name: str) -> float:
        """The distance between the fitted cdf and the sample's.

        Parameters
        ----------
        name
            One of the distances of `fit_distribution`.

        Returns
        -------
        float
            The distance, scaled as the statistic of a test is.
        """
        check_choice("distance", name, DISTANCES)
        if (x := self._exact_values()) is None:
            raise InputError("A distance needs exact values of a continuous variable.")
        return float(distance(name, self.distribution, np.sort(x)))

    @property
    def notes(self) -> list[Note]:
        """What a reader of the numbers must know."""
        notes = []
        if not np.isfinite(self.loglik):
            notes.append(
                caution(
                    "outside_range", "Some values lie outside the fitted range, or on its very end."
                )
            )
        if self.method == "likelihood" and not self.distribution.regular:
            notes.append(
                caution(
                    "on_boundary", "The maximum lies on an edge, where no standard error applies."
                )
            )
        elif not np.isfinite(self.covariance).all():
            notes.append(
                caution(
                    "no_standard_error", "No formula gives standard errors here; a bootstrap does."
                )
            )
        return notes

    def to_dict(self) -> Json:
        keys = ("family", "method", "n", "params", "se", "loglik", "aic", "bic", "notes")
        return plain({key: getattr(self, key) for key in keys} | {"fixed": self.distribution.fixed})

    def summary(self) -> Summary:
        table = pd.DataFrame({"estimate": self.params, "se": self.se})
        title = f"{self.family} fit to {self.observations.name} by {self.estimator.label}"
        tables = [("Parameters", table.reset_index(names="parameter"))]
        return Summary(f"{title} (n = {self.n})", self._facts(), tables, self.notes)


def _kind(family: FamilyLike, fixed: Mapping[str, float] | None) -> type[Margin]:
    if not isinstance(fixed, Mapping | None):
        raise InputError('fixed must name its values, as in fixed={"shape": 2}.')
    if isinstance(family, str) and "." not in family and family not in margins.names():
        if family not in COUNTS:
            raise unknown("family", family, [*margins.names(), *COUNTS])
        if family == "binomial" and "size" not in (fixed or {}):
            raise InputError('A binomial needs its number of trials, as in fixed={"size": 10}.')
        family = COUNTS[family]
    kind = margins.family(family, **(fixed or {}))
    if not kind.lower_bounds:
        raise Unsuitable(kind.family, "it has no parameter left to fit")
    for name, low in margins.family(family).lower_bounds.items():
        if name not in kind.lower_bounds:
            high = kind.upper_bounds.get(name, np.inf)
            parameter(f"The fixed {name}", getattr(kind, name), low, high)
    return kind


def _quantile_matching(count: int, given: ArrayLike | None, rule: str) -> estimators.Quantiles:
    wanted = f"Give {count} different probabilities, one for each parameter that is fitted."
    if given is None:
        raise InputError(wanted)
    probabilities = np.ravel(parameter("probabilities", given, 0, 1))
    if not np.unique(probabilities).size == probabilities.size == count:
        raise InputError(wanted)
    estimator = estimators.Quantiles(tuple(probabilities.tolist()), rule)
    try:
        np.quantile([0, 1], 0.5, method=estimator.rule)
    except ValueError:
        raise InputError(f"quantile_rule {rule!r} is not a method of numpy.quantile.") from None
    return estimator


def _estimator(kind: type[Margin], method: str, **settings: Any) -> estimators.Estimator:
    check_choice("method", method, _SETTINGS)
    given = {name: value for name, value in settings.items() if value is not None}
    for name in given:
        if name not in _SETTINGS[method]:
            owner = next(other for other, names in _SETTINGS.items() if name in names)
            raise InputError(f'{name} goes with method="{owner}", not "{method}".')
    count = len(kind.lower_bounds)
    if method == "likelihood":
        return estimators.Likelihood()
    if method == "moments":
        if count > 2:
            raise Unsuitable(kind.family, f"two moments cannot fix {count} parameters; hold some")
        return estimators.Moments(check_count("ddof", given.get("ddof", 0), 0))
    if kind.discrete:
        raise Unsuitable(kind.family, "only likelihood and moments single out a fit to counts")
    if method == "quantiles":
        rule = given.get("quantile_rule", "linear")
        return _quantile_matching(count, given.get("probabilities"), rule)
    name = str(given.get("distance", "cvm")).lower()
    check_choice("distance", name, DISTANCES)
    return estimators.Distance(name)


@quiet
def _fitted(
    kind: type[Margin], sample: Observations, estimator: estimators.Estimator
) -> DistributionFit:
    if not sample.exact:
        sample = sample.within(*widest_range(kind, sample))
    x, name = sample.x, sample.name
    if kind.discrete:
        refuse_rows((x < 0) | (x != np.round(x)), f"{name} is not a count (0, 1, 2, ...)")
    elif sample.exact and np.ptp(x) <= 1e-12 * np.abs(x[0]):
        raise InputError(f"{name} is constant ({x[0]:g} in every row), so it has no distribution.")
    if isinstance(estimator, estimators.Likelihood):
        left, right = sample.ends
        low, high = widest_range(kind, sample)
        impossible = (left < right) & ((right <= low) | (left >= high))
        refuse_rows(impossible, f"The interval lies outside the range of {kind.family}")
        if np.any(left == right):
            check_support(kind, sample.take(left == right))
    found = estimator.estimate(kind, sample.take(np.newaxis))
    try:
        margin = kind.checked(*(value.item() for value in found.fitted_values))
    except InputError:
        raise Unsuitable(kind.family, estimator.why_none(kind, sample)) from None
    loglik = float(estimators.log_likelihood_terms(margin, sample).sum())
    if isinstance(estimator, estimators.Likelihood) and not np.isfinite(loglik):
        raise Unsuitable(kind.family, estimator.why_none(kind, sample))
    return DistributionFit(margin, loglik, sample.n, sample, estimator)


def fit_distribution(
    x: ArrayLike,
    family: FamilyLike,
    method: str = "likelihood",
    *,
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    ddof: int | None = None,
    probabilities: ArrayLike | None = None,
    quantile_rule: str | None = None,
    distance: str | None = None,
) -> DistributionFit:
    """Fit one family to values or counts, by likelihood, moments, quantiles or a distance.

    Parameters
    ----------
    x
        At least 2 values.
    family
        As in `fit_margin`; or for counts ``"poisson"`` (mean), ``"geometric"`` (prob),
        ``"negative_binomial"`` (size, mu) or ``"binomial"`` (prob, with a fixed size).
    method
        ``"likelihood"``; ``"moments"``, which matches the mean and the sd; ``"quantiles"``, which
        matches those at `probabilities`; or ``"distance"``, which minimises `distance`.
    fixed
        Parameters to hold, by name.
    weights
        How many times each value was seen. The fit is that of the values so repeated.
    ddof
        For moments: the variance's divisor is n - ddof. By default 0.
    probabilities
        For quantiles: one for each parameter that is fitted.
    quantile_rule
        For quantiles: a `method` of `numpy.quantile`. By default ``"linear"``.
    distance
        ``"cvm"`` (the default), ``"ks"`` or ``"ad"``; ``"adl"`` or ``"adr"``, which weight the left
        or the right tail; or ``"ad2l"``, ``"ad2r"`` or ``"ad2"``, which weight them more.

    Returns
    -------
    DistributionFit
        The estimates, with standard errors for likelihood and moments.

    Raises
    ------
    InputError
        If the method finds no member of the family.

    References
    ----------
    Luceno (2006), Computational Statistics and Data Analysis 51, 904-917, for the distances.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> print(pg.inference.fit_distribution([8, 12, 10, 15, 5], "gamma", "moments").distribution)
    gamma(shape=8.621, rate=0.8621)
    >>> print(pg.inference.fit_distribution([0, 1, 2], "poisson", weights=[5, 2, 1]).distribution)
    poisson(mean=0.5)
    """
    kind = _kind(family, fixed)
    estimator = _estimator(
        kind,
        method,
        ddof=ddof,
        probabilities=probabilities,
        quantile_rule=quantile_rule,
        distance=distance,
    )
    return _fitted(kind, as_values(x, weights), estimator)


def fit_intervals(
    left: ArrayLike,
    right: ArrayLike,
    family: FamilyLike,
    *,
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    name: str = "x",
) -> DistributionFit:
    """Fit a continuous family, by maximum likelihood, to values that are known to lie in intervals.

    Parameters
    ----------
    left, right
        The ends of each interval. They are equal for a value that was measured. An open end is NaN
        or infinite: a value below 5 is (NaN, 5), and one above 80 is (80, NaN).
    family
        As in `fit_margin`.
    fixed, weights
        As in `fit_distribution`.
    name
        The variable's name, for titles and figures.

    Returns
    -------
    DistributionFit
        The estimates with their standard errors.

    Raises
    ------
    InputError
        If the family cannot hold the data, or no maximum is found.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> left, right = [None, 8, 10, 12, 15], [5, 8, 11, 12, None]
    >>> print(pg.inference.fit_intervals(left, right, "normal").distribution)
    normal(mean=10.11, sd=5.399)
    """
    kind = _kind(family, fixed)
    if kind.discrete:
        raise Unsuitable(kind.family, "only a continuous family is fitted to intervals")
    return _fitted(kind, as_intervals(left, right, weights, name), estimators.Likelihood())
