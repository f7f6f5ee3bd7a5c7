"""Where a design's margin went: from FS = 1 at the means, the doubts are let in one at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import MODEL_FACTOR, is_strength
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment._study import Study
from pycopgeo.assessment.estimators import Problem
from pycopgeo.assessment.soil import (
    CopulaRows,
    Ensemble,
    MarginRows,
    Models,
    first_taus,
    typical_copula,
)
from pycopgeo.assessment.studies._ladder import Ladder, mean_pf
from pycopgeo.copulas import Gaussian
from pycopgeo.margins import Constant, LogNormal, Normal
from pycopgeo.reliability.studies import DesignSearch
from pycopgeo.structures import is_steepness

_TYPICAL_ROWS = 400
_MEANS, _SCATTER, _MEAN, _SPREAD, _TAILS, _LOADS, _FLOOR, _OBSERVED, _SCALES = (
    "FS = 1 at the means",
    "the soil's scatter",
    "doubt about its mean",
    "doubt about its spread",
    "its tails",
    "the loads and other inputs",
    "the floor",
    "what was observed",
    "doubt about the scales",
)


def _remedies(problem: Problem) -> dict[str, str]:
    soils, options = problem.inputs.soils.values(), problem.options
    structures = [each.structure for each in problem.limit.binding.mechanics]
    has_slips = any({"field", "search"} <= set(each.capabilities) for each in structures)
    of_scatter = [
        *["count its averaging along a slip (fluctuation)"]
        * (has_slips and options.fluctuation is None),
        *["take the tests' error out (test_error)"]
        * (options.test_error is None and any(s.table.n and "su" not in s.names for s in soils)),
    ]
    prior = ', or prior="strata"' * any(s.prior is None and "su" not in s.names for s in soils)
    return {
        _SCATTER: "; ".join(of_scatter) or "none, unless the stratum holds two soils",
        _MEAN: "more tests, or a structure that has stood (observed)",
        _SPREAD: f"more tests{prior}",
        _TAILS: "a known floor (at_least), or a known family (margins)",
        _LOADS: "measure them, or limit them",
        _SCALES: "measure the scales of fluctuation, and give them as numbers",
    }


@quiet
def _plainer(posterior: Posterior) -> tuple[Array, dict[str, Models]]:
    """The mean strengths, and models whose strengths are lognormal, with a Gaussian copula.

    The first has a typical mean, sd and dependence. The next have their own means, and the last
    their own sds and dependence too.
    """
    inputs, typical_rows = posterior._inputs, posterior._resampled_rows(_TYPICAL_ROWS)
    centres = []
    steps: dict[str, list[Ensemble]] = {_SCATTER: [], _MEAN: [], _SPREAD: []}
    for layer, soil in zip(inputs.soils, posterior._models.soils, strict=True):
        margins: dict[str, list[MarginRows]] = {step: [] for step in steps}
        for name, rows in zip(inputs.names_of(layer), soil.margins, strict=True):
            moments = rows.moments()
            mean, sd = typical = np.median(moments[typical_rows], axis=0)
            centres.append(mean)
            means, sds = np.where(np.isfinite(moments), moments, typical).T
            kind = LogNormal if is_strength(name) and mean > 0 else Normal
            means = np.maximum(means, mean / 100) if kind.positive else means
            same = np.ones(sds.size)
            pairs = [(mean * same, sd * same), (means, sd * same), (means, sds)]
            for step, pair in zip(steps, pairs, strict=True):
                values = np.array(kind.match_moments(*pair)).T
                margins[step].append(MarginRows([kind], np.zeros(len(sds), int), values))
        own, usual = soil.copula, soil.copula.take(typical_rows)
        if len(inputs.parts_of(layer)) == soil.dim + 1 == 3:
            taus = first_taus(own)
            usual, own = _gaussian(np.median(taus[typical_rows], keepdims=True)), _gaussian(taus)
        elif soil.dim > 2:
            usual = CopulaRows.of([typical_copula(soil.take(typical_rows))])
        usual = usual.take(np.zeros(len(soil), int))
        for step, copula in zip(steps, (usual, usual, own), strict=True):
            steps[step].append(Ensemble(tuple(margins[step]), copula))
    return np.array(centres), {step: Models(tuple(soils)) for step, soils in steps.items()}


def _gaussian(taus: Array) -> CopulaRows:
    kind = Gaussian(0.0)
    return CopulaRows([kind], np.zeros(taus.size, int), kind.coordinate_near_tau(taus)[:, None])


def _with_others_at_their_means(problem: Problem) -> Problem:
    inputs = problem.inputs
    if not inputs.varying_others:
        return problem
    means = {name: float(margin.moments()[0]) for name, margin in inputs.others.items()}
    others = {
        name: Constant(mean if np.isfinite(mean) else float(inputs.others[name].ppf(0.5)))
        for name, mean in means.items()
    }
    return replace(problem, inputs=inputs.of_layers(inputs.soils, others=others), checkpoint=None)


def _at_the_means(ladder: Ladder, means: Array) -> float:
    """NaN if it fails there at no value."""
    state, name = ladder.problem.state, ladder.input

    def g(value: float) -> float:
        problem = replace(ladder.problem, state=state.with_inputs(**{name: value}))
        return float(problem.g(means[:, None])[0])

    try:
        search = DesignSearch(g, name, 0.0, 1e-4, steepness=is_steepness(state, name))
        return search.solve(float(ladder.value(3)), None)
    except (InputError, ConvergenceError):
        return np.nan


def _steps(study: Study, ladder: Ladder) -> Iterator[tuple[str, float]]:
    """The last of them is the design itself, which is not sought again."""
    problem = typical = ladder.problem
    if problem.named_scales is not None:
        options = replace(problem.options, fluctuation=problem.named_scales)
        typical = replace(problem, options=options, named_scales=None)
    unobserved = typical.without("observed") if problem.options.observed else typical
    unfloored = unobserved.without("at_least") if problem.inputs.at_least else unobserved
    plain = _with_others_at_their_means(unfloored)
    problems = {
        _TAILS: plain,
        _LOADS: unfloored,
        _FLOOR: unobserved,
        _OBSERVED: typical,
        _SCALES: problem,
    }

    def ladder_for(each: Problem) -> Ladder:
        if each is problem:
            return ladder
        own = Study(each)
        vars(own)["sample"] = replace(study.sample, inputs=each.inputs)
        posterior = own.resampled(own.sketch(each).estimator).posterior
        return replace(ladder, problem=each, posterior=posterior)

    def design(ladder: Ladder, models: Models, weights: Array) -> float:
        return float(ladder.designs(partial(mean_pf, weights, models))[0])

    first = ladder_for(plain)
    means, plainer = _plainer(first.posterior)
    yield _MEANS, _at_the_means(first, means)
    yield _SCATTER, design(first, plainer.pop(_SCATTER).take([0]), np.ones(1))
    yield from ((step, design(first, x, first.posterior.weights)) for step, x in plainer.items())
    last = None
    for step, each in problems.items():
        if each is last:
            continue
        if (last := each) is problem:
            yield step, ladder.start
        else:
            own = first if each is plain else ladder_for(each)
            yield step, design(own, own.posterior._models, own.posterior.weights)


def price_of(study: Study, ladder: Ladder) -> pd.DataFrame:
    """A row for each step: the design once that is let in too, and what the step cost."""
    table = pd.DataFrame(_steps(study, ladder), columns=["step", "value"])
    table["value"] = table["value"].where(np.isfinite(table["value"]))
    table["cost"] = -ladder.gain(table["value"].to_numpy(), table["value"].shift().to_numpy())
    table["remedy"] = table["step"].map(_remedies(ladder.problem)).fillna("")
    if list(ladder.problem.inputs.varying_others) == [MODEL_FACTOR]:
        table.loc[table["step"] == _LOADS, ["step", "remedy"]] = "the model factor", ""
    return table
