"""The value of one input that meets a target reliability, given only the tests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from scipy import special

from pycopgeo._support.chunks import stage, tracker
from pycopgeo._support.counts import ENOUGH_TESTS
from pycopgeo._support.errors import ConvergenceError, InputError, check_choice, listing
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo._support.parameters import parameter
from pycopgeo._support.progress import forewarn
from pycopgeo._support.typing import Values
from pycopgeo.assessment._findings import assessment_of, best_reliability, chances_of_negative
from pycopgeo.assessment._inputs import Tests
from pycopgeo.assessment._options import Options
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment._study import Outcome, Study
from pycopgeo.assessment._wording import against_negative
from pycopgeo.assessment.estimators import Problem, options_of_best, quick_pf_of_best
from pycopgeo.assessment.partial_factors import CodeLike, CodeValue, code_value
from pycopgeo.assessment.studies._ladder import Ladder
from pycopgeo.assessment.studies._more_tests import more_tests_of
from pycopgeo.assessment.studies._price import price_of
from pycopgeo.assessment.studies._result import CRITERIA, AssessedDesign
from pycopgeo.reliability import Design, LimitLike, beta_of, solve_design
from pycopgeo.reliability.methods import undefined_note, zero_note
from pycopgeo.reliability.studies import (
    DesignSearch,
    NoDesign,
    check_input,
    first_trial,
    jump_notes,
)
from pycopgeo.structures import is_steepness

Between = tuple[float, float] | None

# The draws are followed to a Pf of 1e-12, which must be small beside the target's.
_GREATEST_TARGET = 6.0
_ROUGH_TOLERANCE, _QUICK, _TOLERANCE = 0.25, 0.02, 0.001  # in beta
_WIDEST_TOLERANCE = 0.045  # however noisy beta is
# Models that were resampled for one value serve for others within so much of its beta.
_SERVES_WITHIN = 0.5
_MOST_ROUNDS = 4
_USUAL_TRIALS = 5


@dataclass
class _Sizing:
    """Searches roughly with the whole sample, and then with models that are resampled there."""

    study: Study
    input: str
    target: float
    on: str
    report: Callable[[int], None]
    posterior: Posterior | None = None
    outcomes: dict[float, Outcome] = field(default_factory=dict)
    finished: dict[float, Outcome] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    trials: int = 0
    slope: float = 0.0
    lower_is_safer: bool | None = None

    def at(self, value: float) -> Outcome:
        if value not in self.outcomes:
            self.trials += 1
            self.report(self.trials)
            problem = self.study.with_inputs(**{self.input: value})
            self.outcomes[value] = self.study.sketch(problem, self.posterior)
        return self.outcomes[value]

    def finished_at(self, value: float) -> Outcome:
        """Only the first after each resampling is finished from scratch."""
        if value not in self.finished:
            first, sketch = next(iter(self.finished.values()), None), self.at(value)
            self.finished[value] = sketch.finished_like(first) if first else sketch.finished
        return self.finished[value]

    def beta_at(self, value: float, rough: bool = False) -> float:
        outcome = self.at(value) if rough else self.finished_at(value)
        if self.on == "upper":
            pf = outcome.interval[1]
        elif rough:
            pf = outcome.posterior._expectation(
                outcome.estimator.rough_pf(outcome.posterior._models)
            )
        else:
            pf = outcome.predictive_pf
        # Beside a Pf that is at least the target's, since on the way it may be next to 0.
        beside = max(pf, special.ndtr(-self.target))
        if outcome.zero > beside:
            raise InputError(zero_note(outcome.zero))
        if outcome.undefined > 0:
            undefined_note(outcome.problem.limit, outcome.undefined, beside)
        return float(beta_of(pf))

    def _search(self, start: float | None, between: Between, rough: bool) -> float:
        first = (self.at if rough else self.finished_at)(first_trial(self.input, start, between))
        noise = first.estimator.cov(first.posterior) / max(self.target, 1)
        tolerance = _ROUGH_TOLERANCE if rough else min(max(noise, _TOLERANCE), _WIDEST_TOLERANCE)
        what = "the predictive beta" if self.on == "predictive" else "the interval's least beta"
        search = DesignSearch(
            partial(self.beta_at, rough=rough), self.input, self.target, tolerance, noise, what,
            safe_side=not rough, slope=self.slope,
            steepness=rough and is_steepness(first.problem.state, self.input),
        )  # fmt: skip
        value = search.solve(start, between)
        self.slope = search.slope_near_target
        if self.lower_is_safer is None:  # the first search ranges the widest
            self.lower_is_safer = search.lower_is_safer(value)
        if rough:
            self.notes = search.branch_notes(
                value, None if first.problem.limit.expensive else start
            )
        return value

    def _resample_at(self, value: float) -> None:
        outcome = self.study.resampled(self.at(value).estimator)
        self.posterior, self.outcomes, self.finished = outcome.posterior, {value: outcome}, {}

    def solve(self, between: Between) -> float:
        try:
            value = self._search(
                self.study.problem.state.inputs.get(self.input), between, rough=True
            )
        except NoDesign as failure:  # its roughness can be the cause
            value = failure.closest
        for _ in range(_MOST_ROUNDS):
            self._resample_at(value)
            moved = abs(self.beta_at(value) - self.target)
            value = self._search(value, between, rough=False)
            if moved < _SERVES_WITHIN:
                break
        return value


def _with_cure(failure: NoDesign, sizing: _Sizing) -> NoDesign:
    """Where the structure is never safe enough, the tests are often why."""
    if failure.beta > sizing.target or failure.closest not in sizing.outcomes:
        return failure
    outcome, causes = sizing.outcomes[failure.closest], []
    negative = [
        name
        for name, chance in chances_of_negative(outcome).items()
        if outcome.posterior.weights @ np.minimum(chance, outcome.pf) > 0.5 * outcome.predictive_pf
    ]
    if negative:
        causes.append(
            f"The margins allow a negative {listing(negative)}, and then no {sizing.input} is "
            f"safe. {against_negative(negative)}"
        )
    if any(s.n < ENOUGH_TESTS and s.prior is None for s in outcome.problem.inputs.soils.values()):
        causes.append(
            "So few tests leave the spread of the strengths wide open: test more, or give "
            'prior="strata".'
        )
    failure.args = (" ".join([str(failure), *causes]),)
    return failure


def _by_best_model(problem: Problem, input: str, target: float, between: Between) -> Design:
    options = options_of_best(problem)
    return solve_design(
        problem.state, problem.inputs.model, input, target, between=between, **options
    )


def _beside_by_best_model(
    study: Study, problem: Problem, input: str, target: float
) -> float | None:
    """It is only shown beside the answer, so it may be rough, or missing."""

    @cache
    def pf_at(value: float) -> float | None:
        return quick_pf_of_best(study.with_inputs(**{input: value}))

    # The stated value is often nearer to it than the design is.
    start = study.problem.state.inputs.get(input) or problem.state.inputs[input]
    try:
        if pf_at(start) is None:
            return _by_best_model(problem, input, target, None).value
        search = DesignSearch(lambda x: float(beta_of(pf_at(x))), input, target, _QUICK, _QUICK)
        return search.solve(start, None)
    except (InputError, ConvergenceError):
        return None


def design(
    data: Tests,
    limit_state: LimitLike,
    input: str,
    target_beta: float,
    *,
    on: str = "predictive",
    between: tuple[float, float] | None = None,
    code: CodeLike | None = "DA3",
    **options: object,
) -> AssessedDesign:
    """Size one input, such as a slope's angle, so that a target is met given only these tests.

    Parameters
    ----------
    data, limit_state
        As in `assess`.
    input
        An input of the structure, or an argument of a function.
    target_beta
        The reliability index to meet, such as 3.8. It is at most 6.
    on
        Which Pf is to meet it. ``"predictive"`` is the chance of failure given the tests.
        ``"upper"`` is the upper end of the interval. ``"best"`` is that of the best model, as if
        the tests had settled it: such designs fail far more often than their target.
    between
        Where to look. By default outwards from the input's present value.
    code
        The design approach of EN 1997-1 whose value is given beside ours, or a mapping of
        `code_check`'s options, as in ``{"approach": "DA1", "factors": ...}``. None leaves it out.
    **options
        Those of `assess`, such as `prior`, `model_factor` and `rng`. The models are drawn once.
        ``explain=False`` also skips the price and the worth of more tests.

    Returns
    -------
    AssessedDesign
        The value, the code's beside it, what each doubt cost, and the assessment there.

    Raises
    ------
    InputError
        Also where no value meets the target. The message says why.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)
    >>> tests = pg.datasets.load("example")
    >>> found = pg.design(tests, slope, "angle", target_beta=3, explain=False, rng=1)
    >>> found.value < found.best_value
    True
    """
    study = Study.of(data, limit_state, chosen := Options.of(options))
    further: Values = {"others": chosen.others, "model_factor": chosen.model_factor}
    by_code = None
    if code is not None:
        by_code = code_value(data, limit_state, input, code, between=between, **further)
    return design_of(study, input, target_beta, on, between, by_code)


def _with_beta(code: CodeValue | None, study: Study) -> tuple[CodeValue | None, list[Note]]:
    if code is None or code.value is None:
        return code, []
    try:
        there = study.outcome(study.with_inputs(**{code.input: code.value}))
    except (InputError, ConvergenceError) as error:
        return replace(code, reason=f"It has no predictive beta. {error}"), []
    notes = [
        caution("code_beta", f"The predictive beta at the code's {code.input} is rough. {each}")
        for each in there.estimator.doubts[:1]
    ]
    return replace(code, beta=float(beta_of(there.predictive_pf))), notes


def _explained(
    study: Study, design: Outcome, input: str, target: float, lower_is_safer: bool | None
) -> dict[str, Values]:
    """The price, and the worth of more tests. They take hundreds of designs, if rough ones."""
    options = design.problem.options
    if not options.explain or options.method != "posterior" or design.problem.limit.expensive:
        return {}
    with stage(options.progress, "Where the margin went"):
        ladder = Ladder.at_design(design, input, target, lower_is_safer)
        price = price_of(study, ladder)
    with stage(options.progress, "What more tests are worth"):
        return {
            "price": price,
            "more_tests": more_tests_of(study, ladder) if options.more else None,
        }


def design_of(
    study: Study,
    input: str,
    target_beta: float,
    on: str = "predictive",
    between: Between = None,
    code: CodeValue | None = None,
) -> AssessedDesign:
    check_choice("criterion", on, CRITERIA)
    target, progress = (
        float(parameter("target_beta", target_beta, 0)),
        study.problem.options.progress,
    )
    if target > _GREATEST_TARGET:
        raise InputError(
            f"target_beta = {target:g} is beyond {_GREATEST_TARGET:g}, which no tests can support."
        )
    if on == "best" and study.problem.options.observed:
        raise InputError('The best model knows nothing of the observations. Use on="predictive".')
    check_input(study.problem.state, input, study.problem.inputs.model.names)
    best_value: float | None
    with tracker(progress, f"Sizing the {input}, trial", 0) as report:
        forewarn("This design", study.rough_seconds(_USUAL_TRIALS))
        if on == "best":
            found = _by_best_model(study.problem, input, target, between)
            value = best_value = found.value
            outcome, notes = study.outcome(study.with_inputs(**{input: value})), found.search_notes
            side = found.lower_is_safer
        else:
            sizing = _Sizing(study, input, target, on, report)
            try:
                value = sizing.solve(between)
            except NoDesign as failure:
                raise _with_cure(failure, sizing) from None
            outcome, side = sizing.finished_at(value), sizing.lower_is_safer
            notes = [*jump_notes(input, sizing.beta_at(value), target), *sizing.notes]
    with stage(progress, "The best model alone"):
        if on != "best":
            best_value = _beside_by_best_model(study, outcome.problem, input, target)
        best = best_reliability(outcome.problem)
    there = assessment_of(study, outcome, best)
    with stage(progress, "The code's design"):
        code, on_code = _with_beta(code, study)
        notes = [*notes, *on_code]
    try:
        tables = _explained(study, outcome, input, target, side) if on == "predictive" else {}
    except (InputError, ConvergenceError) as error:
        tables, notes = {}, [*notes, routine("no_price", f"The design has no price table. {error}")]
    state = outcome.problem.state
    return AssessedDesign(
        input,
        value,
        target,
        state,
        best,
        on,
        there,
        best_value,
        search_notes=notes,
        lower_is_safer=side,
        code=code,
        stated=study.problem.state.inputs.get(input),
        **tables,
    )
