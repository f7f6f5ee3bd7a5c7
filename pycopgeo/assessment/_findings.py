"""From the Pf of each model to an `Assessment`: what it rests on, and what would help."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import ENOUGH_TESTS
from pycopgeo._support.notes import SIMULATED, Note, about, has_doubt
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import is_strength
from pycopgeo.assessment import _design_points, _explain, _stresses, _wording
from pycopgeo.assessment._back_analysis import back_analysis
from pycopgeo.assessment._in_a_field import SCALES_NOTE
from pycopgeo.assessment._inputs import RandomInputs
from pycopgeo.assessment._options import UNNAMED
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment._result import Assessment, FloorEffect, LayerTests, WithoutPrior
from pycopgeo.assessment._study import Outcome, Study
from pycopgeo.assessment._updating import Update
from pycopgeo.assessment.estimators import LEAST_PF, Problem, options_of_best
from pycopgeo.assessment.soil import Draws
from pycopgeo.reliability import Reliability, beta_of, failure_probability, notes_on_inputs
from pycopgeo.reliability.methods import NOT_SMALL, UndefinedRegion, undefined_note, zero_note

_NEXT_TESTS = 5
_SURPRISING = 0.05  # the probability of an observation
_MANY_BELOW = 0.25  # of the tests, under a floor: too many to put down to their error
_NOISY_COV, _LEAST_JUDGED_PF = 0.3, 1e-10  # no target lies so far out
# Two estimates of one Pf disagree if they are this far apart, and not both too small to compare.
_DISAGREEING_RATIO, _LEAST_COMPARED_PF = 2.0, 1e-7


def best_reliability(problem: Problem) -> Reliability:
    try:
        found = failure_probability(problem.state, problem.inputs.model, **options_of_best(problem))
    except UndefinedRegion as error:
        if error.result is None:
            raise
        # The region is judged later, beside the predictive Pf, which is often far higher.
        note = _wording.undefined_beside_best(error.result.undefined_probability)
        found = replace(error.result, notes=(*error.result.notes, note))
    # The number of its trials is not the user's to set.
    notes = [note for note in found.notes if note.code != "target_cov"]
    uncured = (
        Note(n.code, n.finding, level=n.level) if n.code == "uneven_weights" else n for n in notes
    )
    return replace(found, notes=tuple(uncured))


@quiet
def _chances_below(outcome: Outcome, limits: Mapping[str, float]) -> dict[str, Array]:
    """Under each model, that each of some variables is drawn below its limit."""
    pairs = zip(outcome.problem.inputs.names, outcome.posterior._models.margins, strict=False)
    return {n: rows.cdf(np.array([limits[n]])).p[:, 0] for n, rows in pairs if n in limits}


def _floors_act(outcome: Outcome) -> dict[str, float]:
    chances = _chances_below(outcome, outcome.problem.inputs.at_least)
    return {name: outcome.posterior._expectation(each) for name, each in chances.items()}


def _against_floors(outcome: Outcome) -> Iterator[Note]:
    inputs, acts = outcome.problem.inputs, _floors_act(outcome)
    for layer, soil in inputs.soils.items():
        for column in soil.table.variables:
            name = inputs.variables[layer][column.name]
            if (floor := inputs.at_least.get(name)) is None:
                continue
            below = int(np.sum(column.x < floor))
            is_grave = below >= max(2, _MANY_BELOW * soil.n) or acts[name] > 0.5
            if below or is_grave:
                note = _wording.below_floor(column.name, floor, below, soil.n, acts[name], is_grave)
                yield from about(layer, [note])
            if column.name == "su" and "su_depth" in soil.fixed:
                yield from about(layer, [_wording.floor_at_depth(soil.fixed["su_depth"])])


def _floor_effect(study: Study, outcome: Outcome) -> FloorEffect | None:
    if not (floors := outcome.problem.inputs.at_least):
        return None
    without = study.outcome(outcome.problem.without("at_least")).predictive_pf
    return FloorEffect(floors, _floors_act(outcome), without)


def _is_noisy(outcome: Outcome) -> bool:
    return outcome.cov > _NOISY_COV and outcome.predictive_pf > _LEAST_JUDGED_PF


def _without_prior(alone: Outcome) -> WithoutPrior:
    is_doubtful = _is_noisy(alone) or has_doubt([*alone.estimator.doubts, *alone.checks])
    return WithoutPrior(alone.predictive_pf, alone.interval, is_doubtful)


def checks_of(outcome: Outcome, best: Reliability | None = None) -> Iterator[Note]:
    """All that can make it doubtful. Raises InputError if an undefined region matters beside Pf."""
    pf, estimator = outcome.predictive_pf, outcome.estimator
    yield from estimator.doubts
    yield from outcome.checks
    yield from _against_floors(outcome)
    if _is_noisy(outcome):
        yield _wording.noise(outcome.cov)
    if outcome.zero > LEAST_PF:
        yield from _wording.over_draws(zero_note(outcome.zero, outcome.zero > NOT_SMALL * pf))
    if outcome.undefined > 0:
        yield from _wording.over_draws(undefined_note(outcome.problem.limit, outcome.undefined, pf))
    if best is not None:  # two separate searches give its Pf, and differ if one missed a region
        shared = float(np.clip(estimator.pf_of_best_model(), LEAST_PF, 1 - LEAST_PF))
        low, high = (0.0, best.pf) if best.upper_bound else best.interval or (best.pf, best.pf)
        agree = low / _DISAGREEING_RATIO <= shared <= high * _DISAGREEING_RATIO
        agree |= abs(float(beta_of(shared)) - best.beta) < estimator.leeway
        if not agree and max(shared, low) >= _LEAST_COMPARED_PF:
            yield _wording.disagreement(shared, best.pf)


def chances_of_negative(outcome: Outcome) -> dict[str, Array]:
    """Under each model, of each strength that has no floor."""
    inputs = outcome.problem.inputs
    free = [name for name in inputs.names if is_strength(name) and name not in inputs.floors]
    return _chances_below(outcome, dict.fromkeys(free, 0.0))


def _negative_strengths(outcome: Outcome, design: Mapping[str, float] | None) -> list[str]:
    """Those whose negative values matter to the design point, or to the interval's upper end."""
    pf = outcome.pf
    upper = outcome.posterior.weights * (pf >= np.quantile(outcome.draws, 0.8) * (1 - 1e-9))
    return [
        name
        for name, chance in chances_of_negative(outcome).items()
        if upper @ (chance > 0.1 * pf) > 0.25 * upper.sum() or (design and design[name] < 0)
    ]


def _extrapolation(inputs: RandomInputs, design: Mapping[str, float] | None) -> list[Note]:
    if design is None:
        return [_wording.NO_DESIGN_POINT]
    measured = {
        inputs.variables[layer][variable.name]: (variable.x.min(), variable.x.max())
        for layer, soil in inputs.soils.items()
        for variable in (soil.table.variables if soil.table.n else ())
    }
    beyond = {
        n: (design[n], ends) for n, ends in measured.items() if not ends[0] <= design[n] <= ends[1]
    }
    return [_wording.extrapolation(beyond)] if beyond else []


def _sources(outcome: Outcome) -> dict[str, float]:
    posterior, inputs = outcome.posterior, outcome.problem.inputs
    rows = outcome.problem.stream("sources").permutation(posterior._resampled_rows(len(posterior)))
    found = _explain.sources_of_spread(
        outcome.estimator.pf, posterior._models.take(rows), outcome.pf[rows]
    )
    return {
        name: share
        for layer, shares in zip(inputs.soils, found, strict=True)
        for name, share in zip(inputs.parts_of(layer), shares, strict=False)
    }


def _layers(
    study: Study, problem: Problem, sources: Mapping[str, float] | None
) -> dict[str, LayerTests]:
    inputs, tested, layers = problem.inputs, _stresses.tested_stresses(problem), {}
    working = _stresses.working_stresses(problem) if tested else {}
    for (layer, soil), draws in zip(inputs.soils.items(), study.sample.draws, strict=True):
        effect = draws.prior_effect
        layers[layer] = LayerTests(
            n=soil.n,
            fit=soil.fit,
            data=inputs.tests.get(layer),
            variables=tuple(inputs.variables[layer].values()),
            share=None
            if sources is None
            else sum(sources[part] for part in inputs.parts_of(layer)),
            prior_worth=None if effect is None else effect.worth,
            prior_overruled=effect is not None and effect.overruled,
            tested_stress=tested.get(layer),
            working_stress=working.get(layer),
            needs_prior=soil.without_prior() is None,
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


def _narrowing(study: Study, outcome: Outcome, layers: Mapping[str, LayerTests]) -> pd.DataFrame:
    problem, posterior, options = outcome.problem, outcome.posterior, outcome.problem.options
    known = _known_by(layers[_most_worth_testing(layers) or next(iter(layers))])
    pairs = zip(problem.inputs.soils.values(), study.sample.draws, strict=True)
    soils = [replace(soil, drawn=draws.weighted) for soil, draws in pairs]
    forecast = _explain.Forecast(soils, known, options.more, options.level, outcome.estimator.pf)
    # Truths spread evenly over the models' Pf keep the forecast steady with few campaigns.
    order = np.argsort(outcome.pf)
    truths = posterior._models.take(
        order[posterior._resampled_rows(_explain.CAMPAIGNS, posterior.weights[order])]
    )
    rng = problem.stream("forecast")
    return forecast.table(truths, outcome.interval, rng, options.executor, options.progress)


def _notes_on_tests(
    study: Study, state_takes_stress: bool, layers: Mapping[str, LayerTests]
) -> Iterator[Note]:
    if few := {name: layer.n for name, layer in layers.items() if layer.n < ENOUGH_TESTS}:
        lacks_prior = any(layers[name].prior_worth is None for name in few)
        yield _wording.few_tests(few, lacks_prior)
    for (name, soil), draws in zip(
        study.problem.inputs.soils.items(), study.sample.draws, strict=True
    ):
        tested, working = layers[name].tested_stress, layers[name].working_stress
        yield from about(name, [*soil.notes, *draws.notes])
        if tested and working and _stresses.is_beyond(tested, working):
            yield from about(name, [_wording.stresses(tested, working)])
        elif state_takes_stress and soil.n and not tested and "su" not in soil.names:
            yield from about(name, [_wording.STRESSES_UNKNOWN])


def _notes_on_floor(floor: FloorEffect, pf: float) -> Iterator[Note]:
    without = floor.predictive_pf_without
    if without > max(_DISAGREEING_RATIO * pf, _LEAST_JUDGED_PF):
        yield _wording.rests_on_floor(floor.values, without, governs=pf <= 1.01 * LEAST_PF)


def _notes_on_observations(problem: Problem, update: Update, explains: bool) -> Iterator[Note]:
    for likelihood, probability in zip(update.likelihoods, update.probabilities, strict=True):
        for name, own, shared, _, same_ground in likelihood.seen:
            taken = [each for each in problem.inputs.model.names if each in shared.values()]
            left = [each for each in problem.inputs.others if each not in taken]
            notes = [_wording.shared_inputs(taken, left)]
            if same_ground and problem.options.fluctuation is not None:
                notes.append(_wording.COUNTED_ELSEWHERE)
            on_inputs = notes_on_inputs(own.inputs.model, own.limit.binding)
            yield from about(name, [*notes, *(n for n in on_inputs if n.code != "unused")])
        if probability < _SURPRISING:
            yield from about(likelihood.name, [_wording.surprise(probability)])
    if update.likelihoods:
        yield _wording.not_updated(update.likelihoods[0].seen[0].same_ground)
        yield from [_wording.NOT_EXPLAINED] * explains


def _notes_on_standing(before: float, pf: float) -> Iterator[Note]:
    if before > max(_DISAGREEING_RATIO * pf, _LEAST_JUDGED_PF):
        yield _wording.rests_on_standing(before)


def assessment_of(
    study: Study, outcome: Outcome, best: Reliability, brief: bool = False
) -> Assessment:
    """A `brief` one leaves out the sources, the forecast and the answer without the prior."""
    problem, failures = outcome.problem, outcome.estimator.failures
    inputs, options = problem.inputs, problem.options
    checks, slides = (
        list(checks_of(outcome, best)),
        outcome.estimator.slides(outcome.posterior, outcome.pf),
    )

    design = predictive_design = None
    if failures is not None:
        design = _design_points.of_best_model(outcome, failures)
        if not any(each.same_ground for each in options.observed):
            predictive_design = _design_points.predictive(outcome, failures)
    extrapolation = [] if failures is None else _extrapolation(inputs, design)
    negative = _negative_strengths(outcome, design)

    update, explains = study.update_for(problem), options.explain and not brief
    back = None
    if options.observed:
        back = back_analysis(
            problem, update, study.outcome(problem.without("observed")).predictive_pf
        )
    sources = _sources(outcome) if explains and back is None else None
    layers = _layers(study, problem, sources)
    has_prior = any(layer.prior_worth is not None for layer in layers.values())
    alone = study.without_priors(outcome) if has_prior and not brief else None

    floor = _floor_effect(study, outcome)

    is_tiny = (
        outcome.interval[0] <= 1.01 * LEAST_PF and outcome.zero <= NOT_SMALL * outcome.predictive_pf
    )
    notes = [
        *checks,
        *slides.notes,
        *(_notes_on_floor(floor, outcome.predictive_pf) if floor else []),
        *_notes_on_observations(problem, update, explains),
        *(_notes_on_standing(back.predictive_pf_before, outcome.predictive_pf) if back else []),
        *_notes_on_tests(study, bool(problem.limit.binding.mechanics), layers),
        *[SCALES_NOTE] * (problem.named_scales is not None),
        *[_wording.TINY] * is_tiny,
        *extrapolation,
        *([_wording.negative_strength(negative)] if negative else []),
        *_wording.of_best_model(best.notes),
    ]
    known: list[Draws | Posterior] = [*study.sample.draws, *[update.sample.posterior] * bool(back)]
    return Assessment(
        best=best,
        fit=None if inputs.is_layered else inputs.soils[UNNAMED].fit,
        model=inputs.model,
        method=options.method,
        level=options.level,
        posterior=outcome.posterior,
        pf_by_model=outcome.pf,
        interval=outcome.interval,
        even_prior_interval=outcome.even_prior_interval,
        draws=outcome.draws,
        effective_draws=min(float(each.effective_size) for each in known),
        predictive_cov=outcome.cov,
        sources=sources,
        narrowing=_narrowing(study, outcome, layers)
        if sources is not None and options.more
        else None,
        layers=layers,
        test_next=_most_worth_testing(layers) if len(layers) > 1 else None,
        without_prior=_without_prior(alone) if alone else None,
        floor=floor,
        back_analysis=back,
        design_point=design,
        predictive_design_point=predictive_design,
        failure_depth=slides.depth,
        allows_negative_strength=bool(negative),
        zero_probability=outcome.zero,
        undefined_probability=outcome.undefined,
        notes=tuple(dict.fromkeys(sorted(notes, key=lambda note: note != SIMULATED))),
    )
