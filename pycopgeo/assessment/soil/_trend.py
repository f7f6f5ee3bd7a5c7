"""Undrained strength that changes with depth: a straight line, its doubt, and the scatter about it.

Each test is moved along the least-squares line to the tests' mean depth, and margins are fitted
there. Given a model's sd s, the gradient is normal about the fitted one, with the sd s / √Sxx. For
a normal margin, that is the exact posterior of a regression.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array
from pycopgeo.assessment._options import Options
from pycopgeo.assessment.soil._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.soil._evidence import Draws, Evidence
from pycopgeo.assessment.soil._importance import Student
from pycopgeo.assessment.soil._sampler import Proposal, Sampler, Weighted
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference.data import Data, as_sample
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Constant, Margin, Normal

# Models share their calls of the limit state by their densities, so each keeps this share of the
# gradient's sd as a spread of its own. A field needs none, and would average it away.
_KEPT, _KEPT_IN_A_FIELD = 0.3, 1e-3
_LEAST_SPAN = 0.5  # m between the shallowest and the deepest test
_FANNING = 0.02  # the p-value below which the scatter is said to grow with depth


@dataclass(frozen=True)
class Trend:
    """`spread` is √Sxx, the root of the sum of the squared depths about their mean."""

    gradient: float
    spread: float
    kept: float

    def added_to(self, su: MarginRows, scores: Array) -> tuple[Ensemble, Array]:
        """The models with a gradient at each standard normal score; and their log sds."""
        sd = su.moments()[:, 1]
        error = sd / self.spread
        centre = self.gradient + scores * error * np.sqrt(1 - self.kept**2)
        gradients = MarginRows(
            [Normal], np.zeros(len(su), int), np.column_stack([centre, self.kept * error])
        )
        return Ensemble(
            (su, gradients), CopulaRows.of([Independence(2)]).take(gradients.code)
        ), np.log(sd)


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
    """Of su at the tests' mean `depth`. Without a `trend`, its gradient is stated."""

    depth: float
    trend: Trend | None
    remarks: Sequence[Note]

    @property
    def names(self) -> tuple[str, ...]:
        return ("su", "su_gradient") if self.trend else ("su",)

    @property
    def fixed(self) -> Mapping[str, float]:
        return {"su_depth": self.depth}

    @cached_property
    def notes(self) -> list[Note]:
        return [*self.remarks, *super().notes]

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
        su = (
            _plain(self)
            .best_model(draws and replace(draws, models=_su_alone(draws.models)))
            .margins["su"]
        )
        gradient = (
            [Normal(self.trend.gradient, self.trend.kept * su.sd / self.trend.spread)]
            if self.trend
            else []
        )
        return self.model_of([su, *gradient], Independence(1))

    def model_of(self, margins: Sequence[Margin], copula: Copula) -> JointDistribution:
        every = dict(zip(self.names, margins, strict=True)) | {"su_depth": Constant(self.depth)}
        return JointDistribution(every, Independence(len(every)), simulated=self.table.simulated)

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
    return Ensemble(models.margins[:1], CopulaRows.of([Independence(1)]).take(models.copula.code))


def _plain(evidence: Evidence) -> Evidence:
    return Evidence(**{each.name: getattr(evidence, each.name) for each in fields(Evidence)})


def evidence_with_depth(data: Data | None, options: Options, held: Mapping[str, float]) -> Evidence:
    """For a layer that takes a gradient of su. It is plain unless the tests have depths."""
    table = (
        None if data is None else as_sample(data, options.zeros, options.detection_limit, 1, held)
    )  # type: ignore[arg-type]
    if table is None or table.depths is None or table.names != ("su",):
        return Evidence.of(data, options, held)
    su, depths = table.variables[0].x, table.depths
    if unknown := np.count_nonzero(~np.isfinite(depths)):
        raise InputError(
            f"{unknown} of the {table.n} tests have no depth, so su has no trend. Give them their "
            "depths, or leave the column depth out."
        )
    if "su_depth" in held:
        raise InputError("The tests' own depths say where su holds. Leave su_depth out.")
    offsets = depths - depths.mean()
    gradient, trend, spread = held.get("su_gradient"), None, float(np.linalg.norm(offsets))
    if gradient is None and (table.n < LEAST_TESTS or np.ptp(depths) < _LEAST_SPAN):
        raise InputError(
            f"{table.n} tests from {depths.min():g} to {depths.max():g} m deep cannot show how su "
            "changes with depth. State the layer's su_gradient, which is 0 for a constant su."
        )
    if gradient is None:
        kept = _KEPT if options.fluctuation is None else _KEPT_IN_A_FIELD
        trend = Trend(gradient := float(offsets @ su) / spread**2, spread, kept)
    moved = su - gradient * offsets
    if np.ptp(moved) < 1e-9 * su.max():
        raise InputError("These values of su lie exactly on a line, so they are not tests.")
    frame = pd.DataFrame({"su": moved})
    frame.attrs = {key: value for key, value in table.attrs.items() if key != "places"}
    remarks = _remarks(moved, depths, gradient, trend) if gradient else []
    return WithDepth(
        **vars(Evidence.of(frame, options, held)),
        depth=float(depths.mean()),
        trend=trend,
        remarks=remarks,
    )


def _remarks(moved: Array, depths: Array, gradient: float, trend: Trend | None) -> list[Note]:
    sd = moved.std(ddof=2 if trend else 1)
    doubt = f" ± {sd / trend.spread:.2g}" if trend else ""
    finding = (
        f"su is {moved.mean():.3g} kPa at {depths.mean():.3g} m deep, and changes by {gradient:+.3g}{doubt} "
        f"kPa a metre. The tests scatter by {sd:.2g} kPa about that line, which goes on beyond "
        f"their depths of {depths.min():g} to {depths.max():g} m."
    )
    cure = "Their depths count from the layer's datum, which is its top unless you state one."
    notes = [caution("su_trend", finding, cure)]
    if len(moved) > LEAST_TESTS and np.ptp(depths):
        test = stats.spearmanr(depths, np.abs(moved - moved.mean()), alternative="greater")
        if test.pvalue < _FANNING:
            finding = "The scatter of su grows with depth, so one sd understates it on deep slips."
            notes.append(
                caution("su_scatter", finding, "Split the layer where its scatter changes.")
            )
    return notes
