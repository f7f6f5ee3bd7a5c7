"""Regions where g is undefined, or exactly 0: their probability, and what it means for Pf."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array
from pycopgeo.reliability._plausibility import NOT_SMALL
from pycopgeo.reliability._result import Reliability, SystemModes, beta_of
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods._proposal import Proposal
from pycopgeo.reliability.methods.search._corners import Region, nearest_on_rays

# No design rests on a smaller probability, whatever Pf is.
_NEGLIGIBLE = 1e-12
# Where there is no Pf to set it beside, an undefined region of this probability is to blame.
_BLAMED = 1e-6


class UndefinedRegion(InputError):
    """An undefined region that matters beside Pf. `result` is the rest, if the method finished."""

    result: Reliability | None = None


@dataclass(frozen=True)
class _Effort:
    starts: int
    rounds: int
    points_a_round: int
    trials: int


_FULL = _Effort(starts=4, rounds=8, points_a_round=300, trials=40_000)
_SPARING = _Effort(starts=2, rounds=4, points_a_round=12, trials=100)


def _distinct(z: Array, most: int) -> list[Array]:
    """The first points that lie in clearly different directions."""
    chosen: list[Array] = []
    while len(z) and len(chosen) < most:
        chosen.append(z[0])
        lengths = np.linalg.norm(z, axis=1)
        z = z[z @ z[0] < 0.7 * lengths * lengths[0]]
    return chosen


def _drawn_inwards(inside: Region, z: Array, effort: _Effort, rng: np.random.Generator) -> Array:
    """From a point of a region towards its likeliest, by the cross-entropy method."""
    centre = nearest_on_rays(inside, z[None], halvings=6)[0]
    for _ in range(effort.rounds):
        sample = centre + rng.standard_normal((effort.points_a_round, z.size))
        sample = sample[inside(sample)]
        if len(sample):
            nearest = np.argsort(np.linalg.norm(sample, axis=1))[: 1 + len(sample) // 10]
            centre = sample[nearest].mean(axis=0)
    return centre


@quiet
def _probability(inside: Region, sighted: Array, limit: Evaluator) -> float:
    """Of a region that has no g to lead to it, given some of its points, nearest first."""
    effort, rng = _SPARING if limit._spares_checks else _FULL, np.random.default_rng(0)
    starts = _distinct(sighted[np.isfinite(sighted).all(axis=1)], effort.starts)
    if not starts:
        return 0.0
    centres = np.zeros((1, limit.model.dim))
    if not inside(centres)[0]:
        centres = np.array([_drawn_inwards(inside, z, effort, rng) for z in starts])
    z, weights = Proposal.around(centres).draw(effort.trials, rng)
    return min(float(weights[inside(z)].sum()) / effort.trials, 1.0)


def undefined_probability(limit: Evaluator) -> float:
    """Of the region where the limit state is undefined; 0 if no call so far has met one."""
    if not limit.met_undefined:
        return 0.0
    sighted = limit._undefined.nearest_first()[1]
    return _probability(lambda z: limit.undefined_at(limit.points(z)), sighted, limit)


def zero_probability(limit: Evaluator) -> float:
    """Of the region where g is exactly 0; 0 if no call so far has met one."""
    if not limit._zeros:
        return 0.0
    sighted = limit._zeros.nearest_first()[1]
    sighted = sighted[np.isfinite(sighted).all(axis=1)]
    # A root search often ends on an exact 0, but only in a region is there another beside it.
    count = 6 if limit._spares_checks else 64
    some = sighted[np.linspace(0, len(sighted) - 1, count, dtype=int)] if len(sighted) else sighted
    beside = some + 1e-3 * np.random.default_rng(0).standard_normal(some.shape)
    if not np.any(limit.at_scores(beside) == 0):
        return 0.0
    return _probability(lambda z: limit.at_scores(z) == 0, sighted, limit)


def zero_note(probability: float, matters: bool = True) -> Note:
    """What to say of a region where g is exactly 0."""
    return Note(
        "zero_region",
        f"g is exactly 0 over a region of probability {probability:.2g}. Failure is g < 0, so that "
        "region counts as safe.",
        "If it is failure, return a negative number there.",
        "doubt" if matters else "caution",
    )


def _undefined_error(limit: Evaluator, probability: float, beside: str) -> UndefinedRegion:
    return UndefinedRegion(
        f"{limit._complaint()} The model goes where the limit state is undefined with probability "
        f"{probability:.2g}{beside}. Choose margins that cannot go there, such as a truncated or "
        "lognormal one, or let the function say whether that is failure."
    )


def undefined_note(limit: Evaluator, probability: float, pf: float) -> Note:
    """What to say of an undefined region. Raises InputError if it matters beside `pf`."""
    if probability > max(NOT_SMALL * pf, _NEGLIGIBLE):
        raise _undefined_error(limit, probability, f", which is not small beside Pf ({pf:.2g})")
    return _negligible_note(limit, probability)


def _negligible_note(limit: Evaluator, probability: float) -> Note:
    return caution(
        "undefined_region",
        f"The limit state is undefined over a region of probability {probability:.2g}, which is "
        f"negligible; Pf could be higher by that much. {limit._complaint()}",
    )


def _widened(result: Reliability, probability: float) -> Reliability:
    """With room, in every bound that it states, for a region that might be failure."""
    interval, error = result.interval, result.error
    return replace(
        result,
        pf=min(result.pf + probability, 1.0) if result.upper_bound else result.pf,
        interval=interval and (interval[0], min(interval[1] + probability, 1.0)),
        error=None if error is None else error + probability,
    )


def _with_higher_bounds(system: SystemModes, probability: float) -> SystemModes:
    table = system.table
    pf = table["pf"].mask(table["upper_bound"], np.minimum(table["pf"] + probability, 1))
    low, high = system.bounds
    bounds = (low, high if low else min(high + probability, 1.0))
    return replace(system, table=table.assign(pf=pf, beta=beta_of(pf)), bounds=bounds)


def _with_zeros(result: Reliability, probability: float) -> Reliability:
    notes = result.notes
    if result.upper_bound:  # the method's own bound would read as a safe design
        result, notes = (
            _widened(result, probability),
            tuple(n for n in notes if n.code != "upper_bound"),
        )
    return replace(
        result,
        zero_probability=probability,
        system=result.system and _with_higher_bounds(result.system, probability),
        notes=(*notes, zero_note(probability, matters=probability > NOT_SMALL * result.pf)),
    )


def _with_undefined(result: Reliability, limit: Evaluator, probability: float) -> Reliability:
    widened = replace(_widened(result, probability), undefined_probability=probability)
    try:
        if not result.upper_bound:
            note = undefined_note(limit, probability, result.pf)
        elif probability <= max(result.pf, _NEGLIGIBLE):  # it at most doubles the bound
            note = _negligible_note(limit, probability)
        else:
            raise _undefined_error(limit, probability, ", and no failure was found elsewhere")
    except UndefinedRegion as error:
        error.result = replace(widened, calls=limit.calls, simulated=limit.model.simulated)
        raise
    return replace(widened, notes=(*result.notes, note))


def with_odd_regions(result: Reliability, limit: Evaluator) -> Reliability:
    """`result`, allowing for the regions that its calls met."""
    if zero := zero_probability(limit):
        result = _with_zeros(result, zero)
    if undefined := undefined_probability(limit):
        result = _with_undefined(result, limit, undefined)
    return result


def explained(error: ConvergenceError, limit: Evaluator) -> Exception:
    """The error to raise where a method found no answer, naming a region that may be why."""
    undefined = undefined_probability(limit)
    if undefined > _BLAMED:
        return _undefined_error(limit, undefined, "")
    zero = zero_probability(limit)
    if zero:
        return ConvergenceError(f"No point with g < 0 could be reached. {zero_note(zero)}")
    return error
