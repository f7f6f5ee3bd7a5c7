"""What an assessment's numbers rest on, and the reasons to doubt them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import ENOUGH_TESTS
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.results import SIMULATED
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import is_strength, strength_of
from pycopgeo.assessment._ground import UNNAMED, Ground
from pycopgeo.assessment._naming import structures_in
from pycopgeo.assessment._result import LayerTests
from pycopgeo.assessment._study import Outcome
from pycopgeo.assessment.regions import LEAST_PF
from pycopgeo.reliability import FieldReliability, Reliability, beta_of
from pycopgeo.reliability.fields import TYPICAL_NOTE
from pycopgeo.reliability.limit_states import Evaluator, Limit
from pycopgeo.reliability.methods import (
    NOT_SMALL,
    SlideNote,
    design_points,
    undefined_note,
    zero_note,
)

_NOISY_COV = 0.3
# Two estimates of one Pf disagree if they are this far apart, and not both too small to compare.
_DISAGREEING_RATIO = 2.0
_LEAST_COMPARED_PF = 1e-7
_DISAGREEING_BETA_IN_A_FIELD = 0.4


@dataclass(frozen=True)
class Footing:
    """Where the best model fails, and whether the answer rests on values that no test showed."""

    design_point: Mapping[str, float] | None
    extrapolates: bool
    allows_negative_strength: bool
    notes: list[str]


def _design_point(limit: Evaluator) -> dict[str, float] | None:
    model = limit.model
    points = design_points(limit.at_scores, model.dim, 1e-3, explore=not limit.expensive)
    if not points:
        return None
    return dict(zip(model.names, limit.points(points[0].z).tolist(), strict=True))


def _extrapolation_notes(ground: Ground, design: Mapping[str, float] | None) -> list[str]:
    if design is None:
        return ["The best model has no design point near the data: this is extrapolation."]
    beyond = []
    for layer, soil in ground.soils.items():
        for variable in soil.sample.variables if soil.sample else ():
            name, low, high = ground.variables[layer][variable.name], *np.sort(variable.x)[[0, -1]]
            if not low <= design[name] <= high:
                beyond.append(f"{name} = {design[name]:.4g} (measured: {low:.4g} to {high:.4g})")
    if not beyond:
        return []
    return [f"The answer rests on extrapolation: failure is likeliest at {listing(beyond)}."]


@quiet
def _chances_of_negative(outcome: Outcome, ground: Ground) -> dict[str, Array]:
    """Under each drawn model, of each strength that is not cut at 0."""
    all_margins = [margins for soil in outcome.models.soils for margins in soil.margins]
    return {
        name: margins.cdf(np.zeros(1)).p[:, 0]
        for name, margins in zip(ground.names, all_margins, strict=False)
        if is_strength(name) and name not in ground.cut
    }


def against_negative(names: Iterable[str]) -> str:
    """How to keep these strengths from going below 0."""
    positive = 'margins=["lognormal", "weibull", "gamma", "truncnormal"]'
    if any(strength_of(name) != "c" for name in names):
        return f"To rule that out, give {positive}."
    return f'To rule that out, give zeros="cut", which holds c at 0 or more, or {positive}.'


def negative_in_failures(outcome: Outcome, ground: Ground) -> list[str]:
    """The strengths whose chance of being negative can account for the predictive Pf."""
    chances, pf = _chances_of_negative(outcome, ground), outcome.pf
    return [name for name, p in chances.items() if np.minimum(p, pf).sum() > 0.5 * pf.sum()]


def _negative_strength_notes(
    outcome: Outcome, ground: Ground, design: Mapping[str, float] | None
) -> list[str]:
    pf = outcome.pf
    upper = np.argsort(pf)[-max(pf.size // 5, 1) :]  # the draws that set the interval's upper end
    names = [
        name
        for name, p_negative in _chances_of_negative(outcome, ground).items()
        if np.mean(p_negative[upper] > 0.1 * pf[upper]) > 0.25 or (design and design[name] < 0)
    ]
    if not names:
        return []
    return [
        f"The answer rests on margins that allow a negative {listing(names)}. "
        + against_negative(names)
    ]


def footing(outcome: Outcome, ground: Ground, in_field: bool) -> Footing:
    """A field has no one value of each strength at which it fails."""
    design = None if in_field else _design_point(outcome.limit)
    extrapolation = [] if in_field else _extrapolation_notes(ground, design)
    negative = _negative_strength_notes(outcome, ground, design)
    return Footing(design, bool(extrapolation), bool(negative), [*extrapolation, *negative])


def few_tests_notes(layers: Mapping[str, LayerTests]) -> list[str]:
    few = {name: layer for name, layer in layers.items() if layer.n < ENOUGH_TESTS}
    if not few:
        return []
    counts = [
        f"{layer.n or 'no'} test{'s' * (layer.n != 1)}{'' if name == UNNAMED else f' of {name}'}"
        for name, layer in few.items()
    ]
    cure = "More tests would help most"
    if any(layer.prior_worth is None for layer in few.values()):
        cure += ', and so would what is known of other sites: prior="soils"'
    return [
        f"With {listing(counts)}, the spread of the strengths is itself unsure, and the best "
        f"model's Pf is often far too small. Act on the predictive Pf. {cure}."
    ]


def overridden_notes(state: Limit, ground: Ground) -> list[str]:
    fixed = {name for structure in structures_in(state) for name in structure.fixed_strengths}
    names = [
        name
        for layer in ground.soils
        for name in ground.names_of(layer)
        if ground.is_layered and {name, f"tan_{name}"} & fixed
    ]
    if not names:
        return []
    return [
        f"The structure fixes {listing(names)}, but the tests were used instead. To hold a "
        "strength, give its column that value in every test."
    ]


def noise_notes(outcome: Outcome) -> list[str]:
    if outcome.cov < _NOISY_COV or outcome.pf.mean() < _LEAST_COMPARED_PF:
        return []
    return [
        f"A few rare models decide the predictive Pf, so another seed may move it by "
        f"{outcome.cov:.0%} or more. More draws= would steady it."
    ]


@dataclass(frozen=True)
class OddRegions:
    """The probabilities, averaged over the draws, that g is exactly 0 and that it is undefined."""

    zero: float
    undefined: float
    zero_matters: bool
    notes: list[str]


def odd_regions(outcome: Outcome) -> OddRegions:
    """Raises InputError if the undefined region matters beside the predictive Pf."""
    limit, regions, models = outcome.limit, outcome.regions, outcome.models
    zero, undefined = float(regions.zero(models).mean()), float(regions.undefined(models).mean())
    predictive_pf, notes = float(outcome.pf.mean()), []
    if zero > LEAST_PF:
        notes.append(f"Averaged over the draws: {zero_note(zero)}")
    if undefined > 0:
        notes.append(f"Averaged over the draws: {undefined_note(limit, undefined, predictive_pf)}")
    return OddRegions(zero, undefined, zero > max(NOT_SMALL * predictive_pf, LEAST_PF), notes)


def check_odd_regions(outcome: Outcome, pf: float) -> None:
    """Beside a Pf that is at least a design's target, since on the way it may be next to 0."""
    if (zero := float(outcome.regions.zero(outcome.models).mean())) > pf:
        raise InputError(zero_note(zero))
    if (undefined := float(outcome.regions.undefined(outcome.models).mean())) > 0:
        undefined_note(outcome.limit, undefined, pf)


def doubts(outcome: Outcome, ground: Ground, best: Reliability) -> list[str]:
    return [*outcome.regions.doubts, *_disagreement_notes(outcome, ground, best)]


def _disagreement_notes(outcome: Outcome, ground: Ground, best: Reliability) -> list[str]:
    """Two separate searches each give the best model's Pf. If one missed a region, they differ."""
    if ground.best_as_row is None:
        return []
    shared = float(outcome.regions.pf(ground.best_as_row)[0])
    low, high = (0.0, best.pf) if best.upper_bound else best.interval or (best.pf, best.pf)
    agree = low / _DISAGREEING_RATIO <= shared <= high * _DISAGREEING_RATIO
    if isinstance(best, FieldReliability):  # where the draws share an index, not calls
        agree |= abs(float(beta_of(shared)) - best.beta) < _DISAGREEING_BETA_IN_A_FIELD
    if agree or max(shared, low) < _LEAST_COMPARED_PF:
        return []
    suspect = "the interval and the predictive Pf" if shared < low else "the best model's Pf"
    return [
        f"The calls that the draws share give the best model a Pf of {shared:.2g}, against its own "
        f"{best.pf:.2g}. A failure region may have been missed, so {suspect} may be far too small."
    ]


def floor_notes(interval: tuple[float, float], odd: OddRegions) -> list[str]:
    if interval[0] > 1.01 * LEAST_PF or odd.zero_matters:
        return []
    return [f"A Pf below {LEAST_PF:g} is given as that, and means only that it is tiny."]


def with_undefined_caution(best: Reliability) -> Reliability:
    note = (
        f"The limit state is undefined over a region of probability "
        f"{best.undefined_probability:.2g}, which is not small beside this model's Pf. That Pf "
        "could be higher by so much."
    )
    return replace(best, doubtful=True, notes=(*best.notes, note))


def notes_of_best(best: Reliability) -> list[str]:
    """All but which method was picked, and that the data is simulated, which the sample says."""
    return [
        note if note == TYPICAL_NOTE else f"For the best model: {note}"
        for note in best.notes
        if note not in (SIMULATED, best.picked_note) and not isinstance(note, SlideNote)
    ]
