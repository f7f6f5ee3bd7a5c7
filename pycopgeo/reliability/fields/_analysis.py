"""From a slope, one model and the scales of fluctuation to Pf."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._support.chunks import tracker
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution, doubt, routine
from pycopgeo._support.typing import Array, Progress
from pycopgeo._support.variables import MODEL_FACTOR, friction_angle
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability.fields._audit import DISAGREES, Audited, audited
from pycopgeo.reliability.fields._choice import ROUGH, bank_for
from pycopgeo.reliability.fields._fluctuation import Fluctuation, FluctuationLike
from pycopgeo.reliability.fields._index import Tables
from pycopgeo.reliability.fields._result import Failures, FieldReliability, LayerField, study_table
from pycopgeo.reliability.fields._simulation import UNSHIFTED, Search, Simulation, Tally
from pycopgeo.reliability.fields._variables import Variables
from pycopgeo.reliability.methods import NOT_SMALL, Settings, UndefinedRegion
from pycopgeo.reliability.methods._intervals import clopper_pearson, log_interval
from pycopgeo.reliability.methods._slides import (
    LEAST_MENTIONED,
    notes_on_left_out,
    review_of_depths,
)
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import Site, Slides, site_of, skin_depth

_METHODS = ("auto", "importance", "mc")
_USUAL_COV, _USUAL_MOST, _MOST_FOR_A_TARGET = 0.05, 30_000, 300_000
_FEWEST_TRIALS, _FEWEST_FAILURES = 1500, 30
_MOST_SHARE_OF_ONE = 0.15
_ROUGH_COV = 0.2
_TINY_PF = 1e-9  # beyond every target, so its digits are not worth more realisations
_REACH = 9.0
_NEGLIGIBLE = 1e-12
_SEARCHES, _MENTIONED_RATIO = 12, 1.25
_LEFT_OUT_TRIALS = 750

_TYPICAL = caution(
    "typical_scales",
    "These scales of fluctuation are typical of the soil, and sites differ from them severalfold.",
    "A fluctuation_study shows how Pf depends on them. To cover longer ones, give a range.",
)


def in_field(
    limit: object,
    model: JointDistribution,
    fluctuation: FluctuationLike,
    method: str,
    settings: Settings,
    executor: Executor | None = None,
    progress: Progress = False,
    fineness: float = 1.0,
) -> FieldReliability:
    """The highest Pf over any range. `fineness` divides the cells, and squared adds circles."""
    if method not in _METHODS:
        raise InputError(
            f"The method {method!r} cannot follow a field's thousands of variables. With "
            'fluctuation, take "importance" or "mc".'
        )
    site = site_of(limit)
    given = Fluctuation.of(fluctuation, site, model.names)
    variables = Variables.of(site.in_field(given.low), model)
    tables, results = Tables.of(variables, _REACH), []
    for scales in given.trials:
        bank = bank_for(variables, tables, scales, fineness)
        checked = audited(
            bank, variables, tables, fineness, method != "mc", round(_SEARCHES * fineness**2)
        )
        # The same seed for each, so that they differ by less noise.
        own = settings if scales is given.high else deepcopy(settings)
        tally = _tally(checked.simulation, own, executor, progress)
        found = _result(checked.simulation, tally, given, scales, settings.level)
        results.append(_with_audit(found, checked))
    result = max(results, key=lambda each: (not each.upper_bound, each.pf))
    notes = [*result.notes, *([_TYPICAL] if given.is_typical else [])]
    if len(results) > 1:
        finding = "This is the highest Pf of those at the ends and the middle of the range."
        notes += [routine("range_of_scales", finding)]
        notes += [note for each in results for note in each.notes if note.level == "doubt"]
        calls = sum(each.calls for each in results)
        result = replace(result, study=_over_range(given, results), calls=calls)
    return _with_undefined(replace(result, notes=tuple(dict.fromkeys(notes))), variables)


def with_left_out(
    result: FieldReliability, limit: object, model: JointDistribution, fluctuation: FluctuationLike
) -> FieldReliability:
    """With a note on any slides that do not count, and would add much to its Pf."""
    site = site_of(limit)
    site = site.in_field(Fluctuation.of(fluctuation, site, model.names).low)

    def pf_with(structure: Structure) -> float:
        settings = Settings(n=_LEFT_OUT_TRIALS, rng=np.random.default_rng(0))
        with suppress(UndefinedRegion):
            found = in_field(structure, model, result.fluctuation, "auto", settings, fineness=ROUGH)
            return 0.0 if found.upper_bound else found.pf
        return 0.0

    notes = left_out_notes(site, pf_with, 0.0 if result.upper_bound else result.pf)
    return replace(result, notes=(*result.notes, *mechanics_notes(site, model), *notes))


def mechanics_notes(site: Site, model: JointDistribution) -> list[Note]:
    medians = {name: m.ppf(0.5) for name, m in model.margins.items() if name != MODEL_FACTOR}
    return (
        Slides(site.structure).notes_on_mechanics(medians, "the median values")
        if site.is_searched
        else []
    )


def left_out_notes(site: Site, pf_with: Callable[[Structure], float], pf: float) -> list[Note]:
    """Estimates in a field are too rough to show less than a doubling of Pf."""

    def likelier(structure: Structure) -> float | None:
        return found if (found := pf_with(structure)) > max(2 * pf, LEAST_MENTIONED) else None

    return notes_on_left_out(Slides(site.structure), likelier) if site.is_searched else []


def _with_audit(result: FieldReliability, checked: Audited) -> FieldReliability:
    """The interval reaches to where the full search would take Pf."""
    if checked.disagrees:
        result = replace(result, notes=(DISAGREES, *result.notes))
    if result.upper_bound or not result.interval or not checked.shift:
        return result
    (low, high), notes = result.interval, list(result.notes)
    likely, high = special.ndtr(special.ndtri([result.pf, high]) + checked.shift).tolist()
    if likely > _MENTIONED_RATIO * result.pf > _TINY_PF:
        finding = (
            "A full search of some realisations finds slightly weaker slips. With them Pf would "
            f"be about {likely:.2g}, and the interval allows for that."
        )
        notes.append(caution("weaker_slips", finding))
    return replace(result, interval=(low, high), notes=tuple(notes))


def _over_range(given: Fluctuation, results: list[FieldReliability]) -> pd.DataFrame:
    ranged = np.argwhere(given.low != given.high)
    row, axis = ranged[ranged[:, 0] == ranged[0, 0]][-1]
    pairs = zip(given.trials, results, strict=True)
    return study_table((s[row, axis] / given.middle[row, axis], s[row], r) for s, r in pairs)


def _is_enough(target: float | None, tally: Tally) -> bool:
    has_footing = tally.trials >= _FEWEST_TRIALS and tally.weights.size >= _FEWEST_FAILURES
    return target is not None and has_footing and (tally.cov <= target or tally.pf < _TINY_PF)


def _tally(
    simulation: Simulation, settings: Settings, executor: Executor | None, progress: Progress
) -> Tally:
    target = settings.target_cov or (None if settings.n else _USUAL_COV)
    most = settings.n or (_MOST_FOR_A_TARGET if settings.target_cov else _USUAL_MOST)
    with tracker(progress, "Realisations", 0 if target else most) as report:
        return simulation.run(most, partial(_is_enough, target), settings.rng, executor, report)


def _result(
    simulation: Simulation, tally: Tally, given: Fluctuation, scales: Array, level: float
) -> FieldReliability:
    search = simulation.search
    result = FieldReliability(
        pf=tally.pf,
        method="importance" if simulation.is_weighted else "mc",
        calls=tally.trials,
        level=level,
        fluctuation=given.by_name(scales),
        surfaces=len(search.bank),
        min_depth=search.variables.site.structure.inputs.get("min_depth"),
    )
    if not tally.weights.any():
        plain_trials = max(int(tally.trials * (UNSHIFTED if simulation.is_weighted else 1)), 1)
        bound = clopper_pearson(0, plain_trials, level)[1]
        note = caution(
            "upper_bound", f"None of {tally.trials} realisations failed, so Pf is only bounded."
        )
        return replace(result, pf=bound, upper_bound=True, interval=(0.0, bound), notes=(note,))
    notes = []
    if simulation.is_weighted:
        interval = log_interval(tally.pf, tally.cov, special.ndtri((1 + level) / 2))
        lopsided = tally.weights.max() > _MOST_SHARE_OF_ONE * tally.weights.sum()
        if tally.pf < _TINY_PF:
            finding = f"A Pf below {_TINY_PF:g} is rough, and means only that it is tiny."
            notes.append(routine("tiny_pf", finding))
        elif lopsided or tally.cov > _ROUGH_COV:
            finding = "A few realisations carry most of this Pf, so its interval may be too narrow."
            notes.append(doubt("uneven_weights", finding, "A greater n would steady it."))
    else:
        interval = clopper_pearson(tally.weights.size, tally.trials, level)
    which, inverse = np.unique(tally.surfaces, return_inverse=True)
    shares = np.bincount(inverse, tally.weights) / tally.weights.sum()
    failed = search.bank.surfaces.take(which)
    skin = skin_depth(failed.height) if failed.site.is_searched else 0.0
    slides = review_of_depths(failed.depths(), shares, skin)
    return replace(
        result,
        interval=interval,
        cov=tally.cov,
        notes=(*notes, *slides.notes),
        failure_depth=slides.depth,
        _failures=_failures(search, tally, given, failed.outlines(), shares),
    )


def _failures(
    search: Search, tally: Tally, given: Fluctuation, outlines: Array, shares: Array
) -> Failures | None:
    if tally.example is None:
        return None
    surfaces, example, layers = search.bank.surfaces, tally.example, []
    fields, scalars = search.fields(example.scores[None])
    for number, name in given.names.items():
        grid = search.cells.grids[number]
        if not search.cells.used[number].size:
            continue
        shape = grid.across.count, grid.down.count
        c, tan_phi = (v.reshape(shape) for v in search.strengths(number, fields[number], scalars))
        x, y = surfaces.on_section(*np.meshgrid(grid.across.edges, grid.down.edges, indexing="ij"))
        layers.append(LayerField(name, number, x, y, c, friction_angle(tan_phi)))
    inputs = {name: float(v[0]) for name, v in search.variables.inputs(scalars)[0].items()}
    inputs.pop("angle", None)  # the planes are drawn at the structure's own
    structure = search.variables.site.structure
    with suppress(InputError):  # a random load may be negative, and a stated one may not
        structure = structure.with_inputs(**inputs)
    outline = surfaces.take(np.array([example.surface])).outlines()[0]
    return Failures(structure, outlines, shares, layers, outline, example.factor)


def _with_undefined(result: FieldReliability, variables: Variables) -> FieldReliability:
    """Impossible inputs count as safe, which is tolerable only if they are rare beside Pf."""
    probability, rule = variables.undefined_probability()
    if not probability:
        return result
    low, high = result.interval or (0.0, result.pf)
    widened = replace(
        result, undefined_probability=probability, interval=(low, min(high + probability, 1.0))
    )
    text = f"{rule}. The model breaks that rule with probability {probability:.2g}"
    if probability <= max(NOT_SMALL * result.pf, _NEGLIGIBLE):
        note = caution("undefined_region", f"{text}; Pf could be higher by that much.")
        return replace(widened, notes=(*result.notes, note))
    error = UndefinedRegion(
        f"{text}, which is not small beside Pf ({result.pf:.2g}). Choose margins that cannot go "
        "there, such as a truncated or lognormal one."
    )
    error.result = widened
    raise error
