"""R's arguments of a fit, as a call of pycopgeo's own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array
from pycopgeo.inference import DistributionFit, fit_distribution, fit_intervals
from pycopgeo.inference.univariate import Observations, as_intervals
from pycopgeo.margins import FamilyLike, Margin
from pycopgeo.r.style._distributions import CONTINUOUS, Distribution, any_distribution

Named: TypeAlias = Mapping[str, float] | pd.Series
# Parameters by name, or a function of the data that gives them.
Given: TypeAlias = Named | Callable[[Array], Named] | None
Censored: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike]

_METHODS = {"mle": "likelihood", "mme": "moments", "qme": "quantiles", "mge": "distance"}
_OF_METHOD = {"mle": (), "mme": ("order", "memp"), "qme": ("probs", "qtype"), "mge": ("gof",)}
_OF_ANY_METHOD = ("weights", "lower", "upper")
_OF_THE_OPTIMISER = (
    *("optim_method", "custom_optim", "control", "gradient", "hessian", "silent"),
    *("checkstartfix", "calcvcov"),
)
# R's types 1 to 9 are Hyndman and Fan's, which numpy names.
_QUANTILE_RULES = (
    *("inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf"),
    *("hazen", "weibull", "linear", "median_unbiased", "normal_unbiased"),
)


def quantile_rule(what: str, number: Any) -> str:
    for its_number, rule in enumerate(_QUANTILE_RULES, start=1):
        if np.ndim(number) == 0 and number == its_number:
            return rule
    raise InputError(f"{what} must be a whole number from 1 to 9, not {number!r}.")


def intervals_of(censdata: Censored, weights: ArrayLike | None = None) -> Observations:
    if not (isinstance(censdata, pd.DataFrame | Mapping) and {"left", "right"} <= set(censdata)):
        raise InputError(
            "censdata must be a table with the columns left and right, and NaN for an open end."
        )
    return as_intervals(censdata["left"], censdata["right"], weights)


def _named(what: str, given: Given, x: Array) -> dict[str, float]:
    values = given(x) if callable(given) else given
    if values is None:
        return {}
    if not isinstance(values, Mapping | pd.Series):
        raise InputError(f'As in R, {what} must name its values, such as {{"shape": 1}}.')
    return dict(values)


def _check_options(method: str, options: Mapping[str, object]) -> None:
    check_choice("method", method, _METHODS)
    for name in options:
        if name in (*_OF_METHOD[method], *_OF_ANY_METHOD, *_OF_THE_OPTIMISER):
            continue
        owners = [other for other, names in _OF_METHOD.items() if name in names]
        if owners:
            raise InputError(f'{name} goes with method="{owners[0]}", not "{method}".')
        if options.get("custom_optim") is None:  # else it is that optimiser's
            known = listing([*_OF_METHOD[method], *_OF_ANY_METHOD, *_OF_THE_OPTIMISER])
            raise InputError(f"A fit by {method} has no argument {name!r} here; it takes {known}.")


def _check_moments(sample: Observations, count: int, order: Any, memp: Any) -> None:
    """The first raw moments are matched, so refuse an `order` or a `memp` that means others."""
    orders = list(range(1, count + 1))
    if order is not None and sorted(np.ravel(order)) != orders:
        raise InputError(f"order={order!r} is not available here; only {orders}.")
    if memp is None:
        return
    if not callable(memp):
        raise InputError("Give memp as a function, or leave it out: it is not needed.")
    further = () if sample.weights is None else (sample.weights,)
    for power in orders:
        raw = np.average(sample.x**power, weights=sample.weights)
        if not np.isclose(memp(sample.x, power, *further), raw, rtol=1e-9, atol=0):
            raise InputError("Only a memp that gives the raw moments is available here.")


@dataclass(frozen=True)
class Request:
    """What was asked for, apart from the data, so that a bootstrap can ask again."""

    distribution: Distribution
    method: str
    names: Sequence[str]
    fix_arg: Given
    options: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        sample: Observations,
        distr: FamilyLike | Distribution,
        method: str,
        start: Given,
        fix_arg: Given,
        options: Mapping[str, object],
    ) -> Request:
        """As in R, `start` says which parameters are estimated, and in which order."""
        _check_options(method, options)
        started, fixed = _named("start", start, sample.x), _named("fix_arg", fix_arg, sample.x)
        distribution = any_distribution(distr, [*started, *fixed]).started(started, sample.x)
        if distribution is CONTINUOUS["truncnorm"] and not {"a", "b", "lower", "upper"} & set(
            fixed
        ):
            raise InputError('truncnorm needs its limits: for a cut at 0, give fix_arg={"a": 0}.')
        names = list(started) or distribution.estimated(fixed)
        if method == "mme":
            _check_moments(sample, len(names), options.get("order"), options.get("memp"))
        used = ("probs", "qtype", "gof", "lower", "upper")
        kept = {name: options[name] for name in used if options.get(name) is not None}
        return cls(distribution, method, names, fix_arg if callable(fix_arg) else fixed, kept)

    def fixed(self, sample: Observations) -> dict[str, float]:
        return _named("fix_arg", self.fix_arg, sample.x)

    def _settings(self, sample: Observations) -> dict[str, Any]:
        if self.method == "mme":  # R divides a weighted variance by n - 1, and any other by n
            return {"ddof": 0 if sample.weights is None else 1}
        if self.method == "mge":
            return {"distance": self.options.get("gof")}
        if self.method == "mle":
            return {}
        if "probs" not in self.options:
            raise InputError('method="qme" needs probs, one for each parameter that is estimated.')
        rule = quantile_rule("qtype", self.options.get("qtype", 7))
        return {"probabilities": self.options["probs"], "quantile_rule": rule}

    def fit(self, sample: Observations) -> DistributionFit:
        kind = self.distribution.kind(self.names, self.fixed(sample))
        if not sample.exact:
            return fit_intervals(*sample.ends, kind, weights=sample.weights)
        x, method = pd.Series(sample.x, name=sample.name), _METHODS[self.method]
        return fit_distribution(x, kind, method, weights=sample.weights, **self._settings(sample))

    def estimates(self, margin: Margin) -> pd.DataFrame:
        """R's parameters, with a row for each member of `margin`."""
        values = self.distribution.renamed(self.names, margin.params)
        return pd.DataFrame({name: np.ravel(value) for name, value in values.items()})

    def _bound(self, side: str, otherwise: float) -> Array:
        given = self.options.get(side, otherwise)
        bound = numbers(side, list(given.values()) if isinstance(given, Mapping) else given)
        if isinstance(given, Mapping) and list(given) != list(self.names):
            raise InputError(f"{side} must name {listing(self.names)}, in that order.")
        if bound.size not in (1, len(self.names)):
            raise InputError(f"{side} is one number, or one each for {listing(self.names)}.")
        return bound.ravel()

    def outside_bounds(self, estimates: pd.DataFrame) -> pd.DataFrame:
        values = estimates.to_numpy()
        outside = (values < self._bound("lower", -np.inf)) | (values > self._bound("upper", np.inf))
        return pd.DataFrame(outside, columns=estimates.columns)
