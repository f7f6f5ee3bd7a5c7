"""Pf of thousands of models whose strengths are random fields, each around its own margins.

A simulation for each would take hours. Each model gets a quick index, and a few dozen of them are
simulated to calibrate it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import in_order, seeded_chunks, tracker
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array, Progress
from pycopgeo.assessment._ground import Ground
from pycopgeo.assessment._models import Models
from pycopgeo.assessment.regions._regions import Regions
from pycopgeo.reliability.fields import (
    DISAGREES,
    ROUGH,
    Fluctuation,
    FluctuationLike,
    Index,
    Soil,
    Variables,
    left_out_notes,
)
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.reliability.methods import NOT_SMALL, Review, review_of_depths
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import Site, site_of, skin_depth

_AT_A_TIME = 125
_USUAL, _WEAKEST, _LIKELIEST = 12, 2, 16  # the models for which the surfaces are chosen
_SIMULATED = 30
_GREATEST_SIMULATED_BETA = 5.5
# Before any simulation: how far the intercept and each further coefficient may be from 0.
_PRIOR_SD = np.array([1.0, 0.1, 0.4, 0.4])
_USUAL_SCATTER, _POOR_SCATTER = 0.05, 0.2


def _values(
    at: Callable[[Array], Array], names: Sequence[str], cut: Sequence[str], z: Array
) -> dict[str, Array]:
    pairs = zip(names, at(z), strict=True)
    return {name: np.maximum(x, 0) if name in cut else x for name, x in pairs}


@dataclass(frozen=True)
class _Layers:
    """The best model's variables, and for each soil its layer and the names of its columns."""

    best: Variables
    numbers: Sequence[int]
    names: Sequence[Sequence[str]]
    cut: Sequence[str]

    @classmethod
    def of(cls, site: Site, ground: Ground) -> _Layers:
        best = Variables.of(site, ground.model)
        names, numbers = [ground.names_of(layer) for layer in ground.soils], []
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
        return cls(best, numbers, names, ground.cut)

    def variables(self, models: Models) -> Variables:
        soils = list(self.best.soils)
        for number, names, soil in zip(self.numbers, self.names, models.soils, strict=True):
            exact, quick = (
                partial(_values, at, names, self.cut) for at in (soil.at_scores, soil.on_grid)
            )
            soils[number] = Soil(soil.dim, exact, on_grid=quick)
        return replace(self.best, soils=soils, rows=len(models))

    def each(self, compute: Callable[[Variables], Array], models: Models) -> Array:
        starts = range(0, len(models), _AT_A_TIME)
        parts = (models.take(slice(start, start + _AT_A_TIME)) for start in starts)
        return np.concatenate([compute(self.variables(part)) for part in parts])


@quiet
def _varied(models: Models, likeliest: Sequence[int]) -> Models:
    """Some usual models, and those with the least of each strength, which may fail elsewhere."""
    corners = [[-2.0, 0.0, -1.0], [0.0, -2.0, -1.0]]
    rows = [*range(min(_USUAL, len(models))), *likeliest]
    for soil in models.soils:
        z = np.broadcast_to(np.array(corners)[: soil.dim, None], (soil.dim, len(models), 3))
        rows += np.argsort(soil.at_scores(z), axis=1)[:, :_WEAKEST].ravel().tolist()
    return models.take(np.unique(rows))


def _to_simulate(beta: Array) -> Array:
    """Half by their share of the mean Pf, and half evenly over the range of beta."""
    order = np.argsort(beta, kind="stable")
    rising, half = beta[order], _SIMULATED // 2
    steps = (np.arange(half) + 0.5) / half
    by_share = np.searchsorted(np.cumsum(special.softmax(special.log_ndtr(-rising))), steps)
    by_share = np.maximum(by_share, np.arange(half))
    top = max(min(rising[-1], _GREATEST_SIMULATED_BETA), rising[half])
    evenly = np.searchsorted(rising, rising[0] + steps * (top - rising[0]))
    return order[np.unique(np.minimum(np.r_[by_share, evenly], beta.size - 1))]


@dataclass(frozen=True)
class _Calibration:
    """Beta as the sum of the index's parts, with a correction that is linear in them."""

    low: Array
    high: Array
    coefficients: Array
    scatter: float = 0.0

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
        return replace(plain, coefficients=coefficients, scatter=float(np.sqrt(max(variance, 0))))


_UNCALIBRATED = _Calibration(np.zeros(3), np.zeros(3), np.zeros(_PRIOR_SD.size))


def _failing(field: _Field, calibration: _Calibration, models: Models) -> Array:
    parts = field.parts if models is field.models else field.layers.each(field.index.parts, models)
    return special.ndtr(-calibration.beta(parts))


def _rough(layers: _Layers, index: Index, offset: float, models: Models) -> Array:
    return special.ndtr(-layers.each(index.rough, models)[:, 0] - offset)


def _doubts(calibration: _Calibration, found: Array, best: Variables, pf: Array) -> list[str]:
    doubts = []
    if calibration.scatter > _POOR_SCATTER:
        doubts.append(
            f"With the field, each drawn model's beta is an index that is calibrated on "
            f"{found.sum()} simulations, and it misses them by {calibration.scatter:.2f}. The "
            "interval and the predictive Pf are rough."
        )
    if found.mean() < 0.8 and pf.mean() > special.ndtr(-_GREATEST_SIMULATED_BETA):
        doubts.append(
            f"No realisation failed in {np.sum(~found)} of the {found.size} drawn models that were "
            "simulated, so the interval and the predictive Pf are rough."
        )
    undefined, rule = best.undefined_probability()
    if undefined > NOT_SMALL * max(pf.mean(), 1e-11):
        raise InputError(
            f"{rule}. The further inputs break that rule with probability {undefined:.2g}, which "
            f"is not small beside the predictive Pf ({pf.mean():.2g}). Choose margins that cannot."
        )
    return doubts


@dataclass(frozen=True)
class _Field:
    """The `index` suits models like `models`."""

    layers: _Layers
    given: Fluctuation
    models: Models
    index: Index

    @classmethod
    def of(
        cls, layers: _Layers, given: Fluctuation, models: Models, likeliest: Sequence[int] = ()
    ) -> _Field:
        """At those scales of a range where the mean Pf is highest."""
        varied = layers.variables(_varied(models, likeliest))
        fineness = 1.0 if likeliest else ROUGH  # without them it is only a sketch
        indices = (Index.of(layers.best, varied, scales, fineness) for scales in given.trials)
        first, *others = fields = [cls(layers, given, models, index) for index in indices]
        return (
            max(fields, key=lambda f: special.ndtr(-f.parts.sum(axis=1)).mean())
            if others
            else first
        )

    @cached_property
    def parts(self) -> Array:
        return self.layers.each(self.index.parts, self.models)

    @cached_property
    def rough(self) -> Array:
        return self.layers.each(self.index.rough, self.models)[:, 0]

    def regions(self, calibration: _Calibration) -> Regions:
        rows = _to_simulate(self.rough)
        parts = self.layers.each(self.index.parts, self.models.take(rows))
        offset = float(np.median(calibration.beta(parts) - self.rough[rows]))
        return Regions(
            failing=partial(_failing, self, calibration),
            rough=partial(_rough, self.layers, self.index, offset),
            noise=max(calibration.scatter, _USUAL_SCATTER),
            review=partial(self._review, offset),
        )

    def _review(self, offset: float, models: Models) -> Review:
        """By the rough index, with each model failing on its likeliest surface."""
        layers, surfaces = self.layers, self.index.bank.surfaces
        beta, depths = layers.each(self.index.rough, models).T
        pf = special.ndtr(-beta - offset) + 1e-300
        varied = _varied(models, np.argsort(beta)[: _LIKELIEST // 2].tolist())

        def pf_with(structure: Structure) -> float:
            others = replace(layers, best=replace(layers.best, site=site_of(structure)))
            index = Index.of(others.best, others.variables(varied), self.index.bank.scales, ROUGH)
            return float(_rough(others, index, offset, models).mean())

        skin = skin_depth(surfaces.height) if surfaces.site.is_searched else 0.0
        depth, notes = review_of_depths(depths, pf, skin)
        return Review(depth, (*notes, *left_out_notes(surfaces.site, pf_with, pf.mean())))


def _calibrated(
    field: _Field,
    rng: np.random.Generator,
    executor: Executor | None,
    progress: Progress,
    models: Models,
) -> Regions:
    """The models that decide the predictive Pf can fail elsewhere, so they help choose surfaces."""
    likeliest = np.argsort(field.layers.each(field.index.rough, models)[:, 0])[:_LIKELIEST]
    field = _Field.of(field.layers, field.given, models, likeliest.tolist())
    rows = _to_simulate(field.parts.sum(axis=1))
    index, audits = field.index, []
    for row in rows[[0, rows.size // 4]]:  # the weakest, and one of those that decide the mean Pf
        index, audit = index.audited(field.layers.variables(models.take([row])))
        audits.append(audit)
    streams = (stream for _, stream in seeded_chunks(rows.size, 1, deepcopy(rng)))
    tasks = zip((field.layers.variables(models.take([row])) for row in rows), streams, strict=True)
    simulated = []
    with tracker(progress, "Simulating fields", rows.size) as report:
        for result in in_order(index.simulated, tasks, executor):
            simulated.append(result)
            report(len(simulated))
    beta, error = np.transpose(simulated)
    beta -= np.mean([audit.shift for audit in audits])
    found, calibration = np.isfinite(beta), _UNCALIBRATED
    if found.sum() > 1:
        calibration = _Calibration.fitted(field.parts[rows[found]], beta[found], error[found])
    pf = special.ndtr(-calibration.beta(field.parts))
    doubts = [
        *[DISAGREES] * any(each.disagrees for each in audits),
        *_doubts(calibration, found, field.layers.best, pf),
    ]
    return replace(field.regions(calibration), doubts=doubts)


def by_field(
    ground: Ground,
    state: Limit,
    models: Models,
    fluctuation: FluctuationLike,
    rng: np.random.Generator,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Regions:
    """A sketch from the index alone, for models like `models`. Its `finish` simulates."""
    site = site_of(state)
    given = Fluctuation.of(fluctuation, site, ground.model.names)
    field = _Field.of(_Layers.of(site.in_field(given.low), ground), given, models)
    finish = partial(_calibrated, field, rng, executor, progress)
    return replace(field.regions(_UNCALIBRATED), finish=finish)
