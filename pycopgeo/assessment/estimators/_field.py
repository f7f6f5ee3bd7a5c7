"""Pf of thousands of models whose strengths are random fields, each around its own margins.

A simulation for each would take hours. Each model gets a quick index, and a few dozen of them are
simulated to calibrate it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import in_order, seeded_chunks, tracker
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, doubt
from pycopgeo._support.typing import Array
from pycopgeo.assessment._inputs import RandomInputs
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment.estimators._base import Estimator, Problem
from pycopgeo.assessment.soil import Models
from pycopgeo.reliability.fields import (
    DISAGREES,
    ROUGH,
    Audited,
    Fluctuation,
    FluctuationLike,
    Index,
    Soil,
    Variables,
    left_out_notes,
    mechanics_notes,
)
from pycopgeo.reliability.methods import NOT_SMALL, Review, review_of_depths
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import Site, site_of, skin_depth

_AT_A_TIME = 125
_SCANNED = 500  # models, among which the weakest are sought
_USUAL, _WEAKEST, _LIKELIEST = 12, 2, 16  # the models for which the surfaces are chosen
_SIMULATED, _AUDITED = 30, 4
_GREATEST_SIMULATED_BETA = 5.5
# Before any simulation: how far the intercept and each further coefficient may be from 0.
_PRIOR_SD = np.array([1.0, 0.1, 0.4, 0.4])
_USUAL_SCATTER, _POOR_SCATTER = 0.05, 0.2


def _values(
    at: Callable[[Array], Array], names: Sequence[str], floors: Mapping[str, float], z: Array
) -> dict[str, Array]:
    pairs = zip(names, at(z), strict=True)
    return {name: np.maximum(x, floors[name]) if name in floors else x for name, x in pairs}


@dataclass(frozen=True)
class _Layers:
    """The best model's variables, and for each soil its layer and the names of its columns."""

    best: Variables
    numbers: Sequence[int]
    names: Sequence[Sequence[str]]
    floors: Mapping[str, float]

    @classmethod
    def of(cls, site: Site, inputs: RandomInputs) -> _Layers:
        best = Variables.of(site, inputs.model)
        names, numbers = [inputs.names_of(layer) for layer in inputs.soils], []
        for columns in names:
            owners = [
                k for k in range(len(best.soils)) if columns[0] in best.site.strength_names(k)
            ]
            strengths = best.site.strength_names(owners[0]) if owners else []
            if others := [name for name in columns if name not in strengths]:
                raise InputError(
                    "With fluctuation, a table of tests holds only one layer's strengths. Take "
                    f"{listing(others)} out of it, and give a margin in others=."
                )
            if best.soils[owners[0]].dim != len(columns):
                raise InputError(
                    f"With fluctuation, the random strengths beside {listing(columns)} must be "
                    "in the same table, not in others=."
                )
            numbers.append(owners[0])
        return cls(best, numbers, names, inputs.floors)

    def variables(self, models: Models) -> Variables:
        soils = list(self.best.soils)
        for number, names, soil in zip(self.numbers, self.names, models.soils, strict=True):
            exact, quick = (
                partial(_values, at, names, self.floors) for at in (soil.at_scores, soil.on_grid)
            )
            soils[number] = Soil(soil.dim, exact, on_grid=quick)
        return replace(self.best, soils=soils, rows=len(models))

    def each(self, compute: Callable[[Variables], Array], models: Models) -> Array:
        starts = range(0, len(models), _AT_A_TIME)
        parts = (models.take(slice(start, start + _AT_A_TIME)) for start in starts)
        return np.concatenate([compute(self.variables(part)) for part in parts])


@quiet
def _varied(posterior: Posterior, likeliest: Sequence[int]) -> Models:
    """Some usual models, and those with the least of each strength, which may fail elsewhere."""
    corners, scanned = (
        np.array([[-2.0, 0.0, -1.0], [0.0, -2.0, -1.0]]),
        posterior._resampled_rows(_SCANNED),
    )
    rows = [*posterior._resampled_rows(_USUAL), *likeliest]
    for soil in posterior._models.take(scanned).soils:
        z = np.broadcast_to(corners[: soil.dim, None], (soil.dim, _SCANNED, 3))
        rows += list(scanned[np.argsort(soil.at_scores(z), axis=1)[:, :_WEAKEST].ravel()])
    return posterior._models.take(np.unique(rows))


def _by_share(posterior: Posterior, beta: Array, count: int) -> Array:
    """So many rows, each by its share of the mean Pf; the weakest first."""
    order = np.argsort(beta, kind="stable")
    shares = special.softmax(np.log(posterior.weights) + special.log_ndtr(-beta))
    return order[posterior._resampled_rows(count, shares[order])]


def _to_simulate(posterior: Posterior, beta: Array) -> Array:
    """Half by their share of the mean Pf, and half evenly over the range of beta; weakest first."""
    order, by_share = np.argsort(beta, kind="stable"), _by_share(posterior, beta, _SIMULATED // 2)
    top = max(min(beta.max(), _GREATEST_SIMULATED_BETA), beta[by_share[-1]])
    steps = np.linspace(beta[by_share[0]], top, _SIMULATED // 2 + 1)[1:]
    rows = np.union1d(by_share, order[np.searchsorted(beta[order], steps).clip(max=beta.size - 1)])
    return rows[np.argsort(beta[rows], kind="stable")]


@dataclass(frozen=True)
class _Calibration:
    """Beta as the sum of the index's parts, with a correction that is linear in them."""

    low: Array
    high: Array
    coefficients: Array
    scatter: float = 0.0
    error: float = _USUAL_SCATTER  # of their mean beta

    def terms(self, parts: Array) -> Array:
        held = np.clip(parts, self.low, self.high) - (self.low + self.high) / 2
        return np.column_stack([np.ones(len(parts)), held])

    def beta(self, parts: Array) -> Array:
        return np.asarray(parts.sum(axis=1) + self.terms(parts) @ self.coefficients)

    @classmethod
    def fitted(cls, parts: Array, beta: Array, error: Array) -> _Calibration:
        """By ridge regression. `scatter` is of each model left out, beyond its own `error`."""
        plain = cls(parts.min(axis=0), parts.max(axis=0), np.zeros(_PRIOR_SD.size))
        sd = np.hypot(error, _USUAL_SCATTER)
        terms, gaps = plain.terms(parts) / sd[:, None], (beta - plain.beta(parts)) / sd
        solver = np.linalg.solve(terms.T @ terms + np.diag(_PRIOR_SD**-2.0), terms.T)
        coefficients, leverage = solver @ gaps, np.diag(terms @ solver)
        left_out = sd * (gaps - terms @ coefficients) / (1 - leverage)
        variance = np.average(left_out**2 - error**2, weights=sd**-2.0)
        scatter = float(np.sqrt(max(variance, 0)))
        of_mean = float(np.sum(1 / (error**2 + scatter**2)) ** -0.5)
        return replace(plain, coefficients=coefficients, scatter=scatter, error=of_mean)


_UNCALIBRATED = _Calibration(np.zeros(3), np.zeros(3), np.zeros(_PRIOR_SD.size))


def _doubts(calibration: _Calibration, found: Array, best: Variables, pf: float) -> list[Note]:
    doubts, rough = [], "The interval and the predictive Pf are rough."
    cure = "Compare another seed, and the answer without a field."
    if calibration.scatter > _POOR_SCATTER:
        finding = (
            f"With the field, each drawn model's beta is an index that is calibrated on "
            f"{found.sum()} simulations, and it misses them by {calibration.scatter:.2f}. {rough}"
        )
        doubts.append(doubt("field_index", finding, cure))
    if found.mean() < 0.8 and pf > special.ndtr(-_GREATEST_SIMULATED_BETA):
        finding = (
            f"No realisation failed in {np.sum(~found)} of the {found.size} drawn models that were "
            f"simulated. {rough}"
        )
        doubts.append(doubt("field_index", finding, cure))
    undefined, rule = best.undefined_probability()
    if undefined > NOT_SMALL * max(pf, 1e-11):
        raise InputError(
            f"{rule}. The further inputs break that rule with probability {undefined:.2g}, which "
            f"is not small beside the predictive Pf ({pf:.2g}). Choose margins that cannot."
        )
    return doubts


class FieldIndex(Estimator):
    """Its `index` suits the models of one `posterior`. It is a sketch until it is `finished`."""

    leeway = 0.4
    calibration = _UNCALIBRATED

    def __init__(
        self,
        problem: Problem,
        layers: _Layers,
        given: Fluctuation,
        posterior: Posterior,
        index: Index,
    ) -> None:
        self.problem, self.layers, self.given = problem, layers, given
        self.posterior, self.index = posterior, index

    @classmethod
    def sketched(
        cls, problem: Problem, fluctuation: FluctuationLike, posterior: Posterior
    ) -> FieldIndex:
        site = site_of(problem.state)
        given = Fluctuation.of(fluctuation, site, problem.inputs.model.names)
        return cls._of(
            problem, _Layers.of(site.in_field(given.low), problem.inputs), given, posterior
        )

    @classmethod
    def _of(
        cls,
        problem: Problem,
        layers: _Layers,
        given: Fluctuation,
        posterior: Posterior,
        likeliest: Sequence[int] = (),
    ) -> FieldIndex:
        """At those scales of a range where the mean Pf is highest."""
        varied, fineness = (
            layers.variables(_varied(posterior, likeliest)),
            1.0 if likeliest else ROUGH,
        )
        indices = (Index.of(layers.best, varied, scales, fineness) for scales in given.trials)
        found = [cls(problem, layers, given, posterior, index) for index in indices]
        if len(found) == 1:
            return found[0]
        return max(found, key=lambda each: posterior.weights @ each.pf(posterior._models))

    @cached_property
    def _parts(self) -> Array:
        return self.layers.each(self.index.parts, self.posterior._models)

    @cached_property
    def _rough_parts(self) -> Array:
        return self.layers.each(self.index.rough, self.posterior._models)

    def _rough(self, models: Models) -> Array:
        """For each model, a rough beta and the depth of its likeliest slide."""
        is_own = models is self.posterior._models
        return self._rough_parts if is_own else self.layers.each(self.index.rough, models)

    @cached_property
    def _offset(self) -> float:
        """What the rough beta lacks."""
        rough = self._rough_parts[:, 0]
        rows = _to_simulate(self.posterior, rough)
        parts = self.layers.each(self.index.parts, self.posterior._models.take(rows))
        return float(np.median(self.calibration.beta(parts) - rough[rows]))

    def _failing(self, models: Models) -> Array:
        is_own = models is self.posterior._models
        parts = self._parts if is_own else self.layers.each(self.index.parts, models)
        return special.ndtr(-self.calibration.beta(parts))

    def _roughly_failing(self, models: Models) -> Array:
        return special.ndtr(-self._rough(models)[:, 0] - self._offset)

    def cov(self, posterior: Posterior) -> float:
        beta = -special.ndtri(posterior.weights @ self.rough_pf(posterior._models))
        return float(self.calibration.error * max(beta, 1))

    def pf_of_best_model(self) -> float:
        """A high Pf by the index shows a further way to fail only if a simulation confirms it."""
        beta, _ = self.index.simulated(self.layers.best, self.problem.stream("best"))
        return float(np.fmin(super().pf_of_best_model(), special.ndtr(-beta)))

    def quick_pf(self, models: Models) -> Array:
        return self.rough_pf(models)

    def finished(self, posterior: Posterior) -> FieldIndex:
        found = self._with_more_surfaces(posterior)
        found._calibrate()
        return found

    def finished_like(self, nearby: Estimator, posterior: Posterior) -> FieldIndex:
        """The simulations take most of the time, and the index errs alike at a nearby value."""
        if not isinstance(nearby, FieldIndex):
            return self.finished(posterior)
        found = self._with_more_surfaces(posterior)
        found.calibration, found.doubts = nearby.calibration, nearby.doubts
        return found

    def _with_more_surfaces(self, posterior: Posterior) -> FieldIndex:
        """The models that decide the predictive Pf can fail on other surfaces, so add those."""
        likeliest = _by_share(posterior, self._rough(posterior._models)[:, 0], _LIKELIEST)
        return self._of(self.problem, self.layers, self.given, posterior, likeliest.tolist())

    def _calibrate(self) -> None:
        rows, options = _to_simulate(self.posterior, self._parts.sum(axis=1)), self.problem.options
        each = [self.layers.variables(self.posterior._models.take([row])) for row in rows]
        index, audits, simulated = self.index, [], []
        for k in range(_AUDITED):  # of the weaker half, which decide the mean Pf
            index, audit = index.audited(each[k * rows.size // (2 * _AUDITED)])
            audits.append(audit)
        audit = Audited.pooled(audits)
        streams = (
            stream for _, stream in seeded_chunks(rows.size, 1, self.problem.stream("fields"))
        )
        with tracker(options.progress, "Simulating fields", rows.size) as report:
            for result in in_order(
                index.simulated, zip(each, streams, strict=True), options.executor
            ):
                simulated.append(result)
                report(len(simulated))
        beta, error = np.transpose(simulated)
        beta -= audit.shift
        if (found := np.isfinite(beta)).sum() > 1:
            self.calibration = _Calibration.fitted(
                self._parts[rows[found]], beta[found], error[found]
            )
        pf = self.posterior._expectation(self.pf(self.posterior._models))
        self.doubts = [
            *[DISAGREES] * audit.disagrees,
            *_doubts(self.calibration, found, self.layers.best, pf),
        ]

    def slides(self, posterior: Posterior, pf: Array) -> Review:
        """By the rough index, with each model failing on its likeliest surface."""
        models, layers, surfaces = posterior._models, self.layers, self.index.bank.surfaces
        beta, depths = self._rough(models).T
        shares = posterior.weights * self.rough_pf(models)
        varied = _varied(posterior, _by_share(posterior, beta, _LIKELIEST // 2).tolist())

        def pf_with(structure: Structure) -> float:
            others = replace(layers, best=replace(layers.best, site=site_of(structure)))
            index = Index.of(others.best, others.variables(varied), self.index.bank.scales, ROUGH)
            beta = others.each(index.rough, models)[:, 0] + self._offset
            return posterior._expectation(special.ndtr(-beta))

        skin = skin_depth(surfaces.height) if surfaces.site.is_searched else 0.0
        depth, notes = review_of_depths(depths, shares, skin)
        notes += tuple(mechanics_notes(surfaces.site, self.problem.inputs.model))
        return Review(depth, (*notes, *left_out_notes(surfaces.site, pf_with, shares.sum())))
