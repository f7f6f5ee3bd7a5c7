"""From the Pf of the drawn models to an `Assessment`: what it rests on, and what would help."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from pycopgeo._support.results import SIMULATED
from pycopgeo.assessment import _cautions, _stresses
from pycopgeo.assessment._explain import Forecast, sources_of_spread
from pycopgeo.assessment._ground import UNNAMED, Ground
from pycopgeo.assessment._result import Assessment, LayerTests, WithoutPrior
from pycopgeo.assessment._study import Outcome, Study
from pycopgeo.reliability import Reliability, failure_probability
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.reliability.methods import UndefinedRegion, review

Value = TypeVar("Value")
_NEXT_TESTS = 5


@dataclass(frozen=True, kw_only=True)
class Extras:
    """What is asked for beyond the Pf and its interval."""

    explain: bool
    more: Sequence[int]
    tested_stresses: Mapping[str, _stresses.Span]
    without_prior: bool = True


def best_reliability(study: Study, state: Limit) -> Reliability:
    try:
        return failure_probability(state, study.ground.model, **study.options_of_best(state))
    except UndefinedRegion as error:
        if error.result is None:
            raise
        # The region is judged later, beside the predictive Pf, which is often far higher.
        return _cautions.with_undefined_caution(error.result)


def _part_names(ground: Ground, layer: str) -> list[str]:
    """Of a soil's margins, and then of any copula."""
    names = ground.names_of(layer)
    return names if len(names) == 1 else [*names, f"copula{ground.suffixes[layer]}"]


def _by_part(ground: Ground, values: Iterable[Iterable[Value]]) -> dict[str, Value]:
    return {
        name: value
        for layer, of_soil in zip(ground.soils, values, strict=True)
        for name, value in zip(_part_names(ground, layer), of_soil, strict=False)
    }


def _layers(
    study: Study, state: Limit, sources: Mapping[str, float] | None, extras: Extras
) -> dict[str, LayerTests]:
    ground, layers = study.ground, {}
    working = _stresses.working_stresses(ground, state) if extras.tested_stresses else {}
    for layer, soil in ground.soils.items():
        effect = study.draws[layer].prior_effect
        parts = _part_names(ground, layer)
        layers[layer] = LayerTests(
            n=soil.n,
            fit=soil.fit,
            variables=tuple(ground.variables[layer].values()),
            share=None if sources is None else sum(sources[part] for part in parts),
            prior_worth=None if effect is None else effect.worth,
            prior_overruled=effect is not None and effect.overruled,
            tested_stress=extras.tested_stresses.get(layer),
            working_stress=working.get(layer),
        )
    return layers


def _known_by(layer: LayerTests) -> float:
    return layer.n + (layer.prior_worth or 0)


def _most_worth_testing(layers: Mapping[str, LayerTests]) -> str | None:
    """A layer's share of the variance falls as one over its tests."""
    gains = {
        name: layer.share / (_known_by(layer) + _NEXT_TESTS)
        for name, layer in layers.items()
        if layer.share is not None and np.isfinite(layer.share)
    }
    return max(gains, key=gains.__getitem__, default=None)


def _narrowing(
    study: Study, outcome: Outcome, layers: Mapping[str, LayerTests], extras: Extras
) -> pd.DataFrame:
    known = _known_by(layers[_most_worth_testing(layers) or next(iter(layers))])
    soils = list(study.ground.soils.values())
    forecast = Forecast(soils, known, extras.more, study.level, outcome.regions.pf)
    sorted_by_pf, rng = outcome.models.take(np.argsort(outcome.pf)), study.stream("forecast")
    return forecast.table(sorted_by_pf, outcome.interval, rng, study.executor, study.progress)


def _of_layer(layer: str, notes: Iterable[str]) -> list[str]:
    return [n if layer == UNNAMED or n == SIMULATED else f"{layer}: {n}" for n in notes]


def account(study: Study, outcome: Outcome, best: Reliability, extras: Extras) -> Assessment:
    ground, models, pf = study.ground, outcome.models, outcome.pf

    # What the numbers rest on.
    odd = _cautions.odd_regions(outcome)
    doubts = _cautions.doubts(outcome, ground, best)
    footing = _cautions.footing(outcome, ground, in_field=study.fluctuation is not None)
    if outcome.regions.review is None:
        slides = review(outcome.limit, pf.mean(), ground.population(models.take(np.argsort(pf))))
    else:
        slides = outcome.regions.review(models)

    # Where the spread comes from, and what more tests would do.
    sources = None
    if extras.explain:
        sources = _by_part(ground, sources_of_spread(outcome.regions.pf, models, pf))
    layers = _layers(study, outcome.state, sources, extras)
    forecasts = extras.explain and bool(extras.more)
    narrowing = _narrowing(study, outcome, layers, extras) if forecasts else None

    has_prior = any(layer.prior_worth is not None for layer in layers.values())
    alone = study.without_priors(outcome) if has_prior and extras.without_prior else None

    of_tests, of_stresses = [], []
    for name, soil in ground.soils.items():
        layer = layers[name]
        of_tests += _of_layer(name, [*soil.notes, *study.draws[name].notes])
        of_stresses += _of_layer(
            name, _stresses.stress_notes(layer.tested_stress, layer.working_stress)
        )
    notes = [
        *doubts,
        *slides.notes,
        *_cautions.few_tests_notes(layers),
        *of_tests,
        *_cautions.overridden_notes(outcome.state, ground),
        *odd.notes,
        *_cautions.noise_notes(outcome),
        *_cautions.floor_notes(outcome.interval, odd),
        *of_stresses,
        *footing.notes,
        *_cautions.notes_of_best(best),
    ]
    shares = ([*(m.shares() for m in soil.margins), soil.copula.shares()] for soil in models.soils)
    return Assessment(
        best=best,
        fit=None if ground.is_layered else ground.soils[UNNAMED].fit,
        model=ground.model,
        method=study.method,
        level=study.level,
        interval=outcome.interval,
        even_prior_interval=outcome.even_prior_interval,
        draws=pf,
        effective_draws=min(float(each.effective_size) for each in study.draws.values()),
        predictive_cov=outcome.cov,
        sources=sources,
        narrowing=narrowing,
        families=_by_part(ground, shares),
        layers=layers,
        test_next=_most_worth_testing(layers) if len(layers) > 1 else None,
        without_prior=WithoutPrior(float(alone.pf.mean()), alone.interval) if alone else None,
        design_point=footing.design_point,
        failure_depth=slides.depth,
        extrapolates=footing.extrapolates,
        allows_negative_strength=footing.allows_negative_strength,
        beyond_tested_stress=bool(of_stresses),
        zero_probability=odd.zero,
        undefined_probability=odd.undefined,
        doubtful=bool(doubts) or odd.zero_matters or best.doubtful,
        notes=tuple(dict.fromkeys(sorted(notes, key=lambda note: note != SIMULATED))),
    )
