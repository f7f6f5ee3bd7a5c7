"""Undrained strength that changes with depth: a straight line, its doubt, and the scatter about it.

Each test is its line's value times a random factor, so su has one COV and stays positive. The line
has the ratio exp(θ) of its deep end to its shallow end, and is fitted to ln su by least squares.
Each test is then moved along it to the depth at which the errors of level and θ are independent.
Given a model's sd s of ln su, θ is normal about the fitted one, with the sd s / √Sxx.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Values
from pycopgeo.assessment._options import Options
from pycopgeo.assessment.soil._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.soil._evidence import Draws, Evidence
from pycopgeo.assessment.soil._further import NormalTests
from pycopgeo.assessment.soil._importance import Student
from pycopgeo.assessment.soil._sampler import Proposal, Sampler, Weighted
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference.data import Data, as_sample, marked_undrained
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, Margin, Normal

# Models share their calls of the limit state by their densities, so each keeps this share of the
# gradient's sd as a spread of its own. A field needs none, and would average it away.
_KEPT, _KEPT_IN_A_FIELD = 0.3, 1e-3
_LEAST_SPAN = 0.5  # m between the shallowest and the deepest test
_UNEVEN = 0.02  # the p-value below which the COV is said to change with depth
_POSITIVE = ("lognormal", "gamma", "weibull", "truncnormal")  # su is never negative
_RELATIVE = "su_relative_gradient"


def _shares(theta: Values, place: Values) -> Array:
    """Of the deep end in the line's value, at a `place` from 0 to 1. It is d ln su / dθ."""
    return np.asarray(place / (place + (1 - place) * np.exp(-theta)))


@dataclass(frozen=True)
class Trend:
    """`place` is that of the moved tests in the `span` of the depths, and `ends` their range.

    `spread` is √Sxx, for x = d ln su / dθ.
    """

    theta: float
    place: float
    span: float
    spread: float
    ends: Array
    kept: float

    @classmethod
    def of(cls, su: Array, depths: Array, kept: float) -> Trend:
        from scipy import optimize  # which is slow to import

        places = (depths - depths.min()) / np.ptp(depths)

        def moved(theta: float) -> Array:
            return np.asarray(su / (1 + np.expm1(theta) * places))

        fitted = optimize.minimize_scalar(
            lambda t: np.log(moved(t)).var(), bounds=(-8, 8), options={"xatol": 1e-9}
        )
        theta, x = float(fitted.x), _shares(fitted.x, places)
        place = float(_shares(-theta, x.mean()))
        ends = np.sort(moved(theta))[[0, -1]] * (1 + np.expm1(theta) * place)
        return cls(
            theta, place, float(np.ptp(depths)), float(np.linalg.norm(x - x.mean())), ends, kept
        )

    def gradient(self, theta: Values) -> Array:
        """The rise of su in a metre, as a share of its value at the `place`."""
        return np.asarray(
            (_shares(theta, self.place) - self.place) / (self.place * (1 - self.place) * self.span)
        )

    def gradient_bounds(self, moved: Array, standard_errors: float = 1.0) -> Array:
        """The gradients at so many standard errors below and above θ, given the `moved` tests."""
        error = np.log(moved).std(ddof=2) / self.spread
        return self.gradient(self.theta + standard_errors * error * np.array([-1, 1]))

    @quiet
    def gradients(self, su: MarginRows, scores: Array) -> tuple[MarginRows, Array]:
        """Of each model at a standard normal score; and the sd of its θ."""
        # The sd of ln su among the tests, since a margin's far tails say nothing of the line.
        error = (
            np.diff(np.log(self.ends))
            / np.diff(su.cdf(self.ends).z.clip(-40, 40))[:, 0]
            / self.spread
        )
        theta = np.clip(self.theta + scores * error * np.sqrt(1 - self.kept**2), -8, 8)
        step = np.minimum(self.kept * error, 2)
        own = (self.gradient(theta + step) - self.gradient(theta - step)) / 2
        return MarginRows(
            [Normal], np.zeros(len(su), int), np.column_stack([self.gradient(theta), own])
        ), error

    def added_to(self, su: MarginRows, scores: Array) -> tuple[Ensemble, Array]:
        """The models with their gradients, and the log sd of each one's θ."""
        gradients, error = self.gradients(su, scores)
        return Ensemble(
            (su, gradients), CopulaRows.near(Independence(2)).take(gradients.code)
        ), np.log(error)


@dataclass(frozen=True)
class _TrendSampler(Sampler):
    """A point ends with the score of the gradient."""

    trend: Trend

    def _first_proposal(self) -> Proposal:
        return replace(super()._first_proposal(), shape=Student(np.zeros(3), np.eye(3)))

    def at(self, points: Array, of_margins: Sequence[Array], of_copulas: Array) -> Weighted:
        found, scores = super().at(points[:, :-1], of_margins, of_copulas), points[:, -1]
        models, log_sd = self.trend.added_to(found.models.first, scores)
        log_prior = found.log_posterior + log_sd - scores**2 / 2  # which costs a degree of freedom
        return replace(
            found, models=models, log_weights=log_prior, log_posterior=log_prior, points=points
        )


@dataclass(frozen=True, kw_only=True)
class WithDepth(Evidence):
    """Of su at one `depth`. Without a `trend`, its gradient is stated."""

    depth: float
    trend: Trend | None

    @property
    def names(self) -> tuple[str, ...]:
        return ("su", _RELATIVE) if self.trend else ("su",)

    @property
    def fixed(self) -> Mapping[str, float]:
        return {"su_depth": self.depth}

    @cached_property
    def _sampler(self) -> Sampler:
        plain = super()._sampler
        return _TrendSampler(**vars(plain), trend=self.trend) if self.trend else plain

    def _bootstrap(self, count: int, rng: np.random.Generator) -> Draws:
        draws = _plain(self)._bootstrap(count, rng)
        if self.trend is None:
            return draws
        models = self.trend.added_to(draws.models.first, rng.standard_normal(len(draws.models)))[0]
        return replace(draws, models=models)

    def best_model(self, draws: Draws | None) -> JointDistribution:
        alone = draws and replace(draws, models=_su_alone(draws.models))
        margins = [_plain(self).best_model(alone).margins["su"]]
        if self.trend:
            margins.append(
                self.trend.gradients(MarginRows.of(margins[0]), np.zeros(1))[0].member(0)
            )
        return self.model_of(margins, Independence(1))

    def model_of(self, margins: Sequence[Margin], copula: Copula) -> JointDistribution:
        every = dict(zip(self.names, margins, strict=True)) | {"su_depth": Constant(self.depth)}
        return JointDistribution(every, Independence(len(every)), simulated=self.table.simulated)

    def as_tested(self, x: Array, rng: np.random.Generator) -> Array:
        """Each test says of the gradient as much as one of those so far did."""
        if self.trend is None:
            return x
        # The spread that the models keep of the gradient is small beside this.
        return np.array([x[0], x[1] + self._gradient_sd * rng.standard_normal(x[1].shape)])

    @property
    def _gradient_sd(self) -> float:
        assert self.trend is not None
        ends = self.trend.gradient_bounds(self.table.variables[0].x)
        return float(np.ptp(ends) / 2 * np.sqrt(self.n))

    def further_tests(self, models: Ensemble) -> NormalTests:
        found = NormalTests.of(models)
        if self.trend:
            found.covariance[:, 1, 1] += self._gradient_sd**2
        return found

    def with_more(self, x: Array) -> Evidence:
        """At the same depths as the first, so Sxx grows with their number."""
        more = _plain(self).with_more(x[:1])
        trend = self.trend and replace(
            self.trend, spread=self.trend.spread * np.sqrt(more.n / self.n)
        )
        return replace(
            self, table=more.table, fit=None, method="posterior", drawn=None, trend=trend
        )


def _su_alone(models: Ensemble) -> Ensemble:
    return Ensemble(models.margins[:1], CopulaRows.near(Independence(1)).take(models.copula.code))


def _plain(evidence: Evidence) -> Evidence:
    return Evidence(**{each.name: getattr(evidence, each.name) for each in fields(Evidence)})


def evidence_with_depth(data: Data | None, options: Options, held: Mapping[str, float]) -> Evidence:
    """For a layer that takes a gradient of su. It is plain unless the tests have depths."""
    given: Values = options  # none of which is by layer any more
    data = None if data is None else marked_undrained(data)
    table = None if data is None else as_sample(data, given.zeros, given.detection_limit, 1, held)
    if table is not None and list(table.names) == ["su"] and options.margins is None:
        options = replace(options, margins=_POSITIVE)
    if table is None or table.depths is None or "su" not in table.names:
        return Evidence.of(data, options, held)
    if others := [name for name in table.columns if name != "su"]:
        raise InputError(
            f"su has its trend alone. Take {listing(others)} out, and give a margin in others=."
        )
    su, depths = table.variables[0].x, table.depths
    if unknown := np.count_nonzero(~np.isfinite(depths)):
        raise InputError(
            f"{unknown} of the {table.n} tests have no depth, so su has no trend. Give them their "
            "depths, or leave the column depth out."
        )
    if "su_depth" in held:
        raise InputError("The tests' own depths say where su holds. Leave su_depth out.")
    trend, depth = None, float(depths.mean())
    if held.keys() & {"su_gradient", _RELATIVE}:
        gradient, relative = held.get("su_gradient", 0.0), held.get(_RELATIVE, 0.0)
        depth = 0.0 if relative else depth  # a share is of the strength at the datum
        moved = (su - gradient * (depths - depth)) / (1 + relative * (depths - depth))
    elif table.n < LEAST_TESTS or np.ptp(depths) < _LEAST_SPAN or su.min() <= 0:
        raise InputError(
            f"{table.n} tests from {depths.min():g} to {depths.max():g} m deep, with su from "
            f"{su.min():g} kPa, cannot show how su changes with depth. State the layer's "
            "su_gradient, which is 0 for a constant su."
        )
    else:
        trend = Trend.of(su, depths, _KEPT if options.fluctuation is None else _KEPT_IN_A_FIELD)
        depth = float(depths.min() + trend.place * trend.span)
        moved = su / (1 + trend.gradient(trend.theta) * (depths - depth))
    if np.ptp(moved) < 1e-6 * su.max():
        raise InputError("These values of su lie exactly on a line, so they are not tests.")
    frame = pd.DataFrame({"su": moved})
    frame.attrs = {key: value for key, value in table.attrs.items() if key != "places"}
    remarks = [] if trend is None else _remarks(moved, depths, depth, trend)
    plain = replace(Evidence.of(frame, options, held), remarks=remarks)
    return WithDepth(**vars(plain), depth=depth, trend=trend)


def _remarks(moved: Array, depths: Array, depth: float, trend: Trend) -> list[Note]:
    from scipy import stats

    logs, mean = np.log(moved), moved.mean()
    gradient = mean * trend.gradient(trend.theta)
    low, high = mean * trend.gradient_bounds(moved)
    finding = (
        f"The mean su is {mean:.3g} kPa at {depth:.3g} m deep, and changes by {gradient:+.3g} ± "
        f"{(high - low) / 2:.2g} kPa a metre. The tests have a COV of "
        f"{moved.std(ddof=2) / mean:.0%} about that line, which goes on beyond their depths of "
        f"{depths.min():g} to {depths.max():g} m."
    )
    cure = "Those count from the layer's top, unless you give the ground at the holes as its datum."
    notes = [caution("su_trend", finding, cure)]
    test = stats.spearmanr(depths, np.abs(logs - logs.mean()))
    if test.pvalue < _UNEVEN:
        where = "deep" if test.statistic > 0 else "shallow"
        finding = f"The {where} tests scatter most, so one COV is too small for {where} slips."
        notes.append(caution("su_scatter", finding, "Split the layer where its scatter changes."))
    return notes
