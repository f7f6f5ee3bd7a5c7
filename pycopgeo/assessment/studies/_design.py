"""The value of one input that meets a target reliability, given only the tests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

from scipy import special

from pycopgeo._support.chunks import stage, tracker
from pycopgeo._support.counts import ENOUGH_TESTS
from pycopgeo._support.errors import ConvergenceError, InputError, check_choice, listing
from pycopgeo._support.parameters import parameter
from pycopgeo._support.progress import forewarn
from pycopgeo.assessment import _cautions
from pycopgeo.assessment._account import account, best_reliability
from pycopgeo.assessment._assess import Prepared, prepare
from pycopgeo.assessment._ground import Tests
from pycopgeo.assessment._pool import Standing
from pycopgeo.assessment._study import Outcome, Study
from pycopgeo.assessment.studies._result import CRITERIA, AssessedDesign
from pycopgeo.reliability import LimitLike, beta_of, solve_design
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.reliability.studies import NoDesign, Search, check_input, first_trial

Between = tuple[float, float] | None

# The draws are followed to a Pf of 1e-12, which must be small beside the target's.
_GREATEST_TARGET = 6.0
_ROUGH_TOLERANCE, _QUICK, _TOLERANCE = 0.25, 0.02, 0.001  # in beta
_WIDEST_TOLERANCE = 0.045  # however noisy beta is
# Models that stand for the pool at one value serve for others within so much of its beta.
_SERVES_WITHIN = 0.5
_MOST_ROUNDS = 4
_USUAL_TRIALS = 5


@dataclass
class _Sizing:
    """Searches with the first draws, and then with those that stand for the pool there."""

    prepared: Prepared
    input: str
    target: float
    on: str
    report: Callable[[int], None]
    standing: Standing | None = None
    outcomes: dict[float, Outcome] = field(default_factory=dict)
    trials: int = 0
    slope: float = 0.0

    def _outcome(self, value: float) -> Outcome:
        study, state = self.prepared.study, self.prepared.state
        if self.standing is None and value == state.inputs.get(self.input):
            return self.prepared.first_outcome
        return study.outcome(state.with_inputs(**{self.input: value}), self.standing)

    def at(self, value: float) -> Outcome:
        if value not in self.outcomes:
            self.trials += 1
            self.report(self.trials)
            self.outcomes[value] = self._outcome(value)
        return self.outcomes[value]

    def beta_at(self, value: float, rough: bool = False) -> float:
        outcome = self.at(value) if rough else self.at(value).finished
        if self.on == "upper":
            pf = outcome.interval[1]
        else:
            pf = (outcome.regions.rough_pf(outcome.models) if rough else outcome.pf).mean()
        _cautions.check_odd_regions(outcome, max(pf, special.ndtr(-self.target)))
        return float(beta_of(pf))

    def _search(self, start: float | None, between: Between, rough: bool) -> float:
        noise = self.at(first_trial(self.input, start, between)).regions.noise
        tolerance = _ROUGH_TOLERANCE if rough else min(max(noise, _TOLERANCE), _WIDEST_TOLERANCE)
        what = "the predictive beta" if self.on == "predictive" else "the interval's least beta"
        beta_at = partial(self.beta_at, rough=rough)
        search = Search(
            beta_at, self.input, self.target, tolerance, noise, what, not rough, self.slope
        )
        value = search.solve(start, between)
        self.slope = search.slope_near_target
        return value

    def _steady_at(self, value: float) -> bool:
        """Whether other models now stand for the pool."""
        outcome = self.at(value)
        standing = self.prepared.study.standing(outcome)
        if standing is None:
            return False
        self.standing, self.outcomes = standing, {value: outcome.standing_for_pool(standing)}
        return True

    def solve(self, between: Between) -> float:
        start = self.prepared.state.inputs.get(self.input)
        try:
            value = self._search(start, between, rough=True)
        except NoDesign as failure:  # its roughness, or one rare model, can be the cause
            value = failure.closest
        self._steady_at(value)
        for _ in range(_MOST_ROUNDS):
            moved = abs(self.beta_at(value) - self.target)
            value = self._search(value, between, rough=False)
            if moved < _SERVES_WITHIN or not self._steady_at(value):
                return value
        return self._search(value, between, rough=False)


def _with_cure(failure: NoDesign, sizing: _Sizing) -> NoDesign:
    """Where the structure is never safe enough, the tests are often why."""
    if failure.beta > sizing.target or failure.closest not in sizing.outcomes:
        return failure
    ground, outcome = sizing.prepared.study.ground, sizing.outcomes[failure.closest]
    causes = []
    if negative := _cautions.negative_in_failures(outcome, ground):
        causes.append(
            f"The margins allow a negative {listing(negative)}, and then no {sizing.input} is "
            f"safe. {_cautions.against_negative(negative)}"
        )
    soils = ground.soils.values()
    if any(soil.n < ENOUGH_TESTS and soil.without_prior() is soil for soil in soils):
        causes.append(
            "So few tests leave the spread of the strengths wide open: test more, or give "
            'prior="soils".'
        )
    failure.args = (" ".join([str(failure), *causes]),)
    return failure


def _by_best_model(
    study: Study, state: Limit, input: str, target: float, between: Between
) -> float:
    options = study.options_of_best(state)
    return solve_design(state, study.ground.model, input, target, between=between, **options).value


def _beside_by_best_model(study: Study, state: Limit, input: str, target: float) -> float | None:
    """It is only shown beside the answer, so it may be rough, or missing."""

    @cache
    def pf_at(value: float) -> float | None:
        return study.quick_pf_of_best(state.with_inputs(**{input: value}))

    start = state.inputs[input]
    try:
        if pf_at(start) is None:
            return _by_best_model(study, state, input, target, None)
        search = Search(lambda x: float(beta_of(pf_at(x))), input, target, _QUICK, _QUICK)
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
    **options
        Those of `assess`, such as `prior`, `model_factor` and `rng`. The models are drawn once.

    Returns
    -------
    AssessedDesign
        The value, the best model's beside it, and the assessment there.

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
    return design_of(prepare(data, limit_state, **options), input, target_beta, on, between)


def design_of(
    prepared: Prepared,
    input: str,
    target_beta: float,
    on: str = "predictive",
    between: Between = None,
) -> AssessedDesign:
    check_choice("criterion", on, CRITERIA)
    target = float(parameter("target_beta", target_beta, 0))
    if target > _GREATEST_TARGET:
        raise InputError(
            f"target_beta = {target:g} is beyond {_GREATEST_TARGET:g}, which no tests can support."
        )
    study, state = prepared.study, prepared.state
    check_input(state, input, study.ground.model.names)
    best_value: float | None
    with tracker(study.progress, f"Sizing the {input}, trial", 0) as report:
        forewarn("This design", prepared.rough_seconds(_USUAL_TRIALS))
        sizing = _Sizing(prepared, input, target, on, report)
        if on == "best":
            value = best_value = _by_best_model(study, state, input, target, between)
            outcome = study.steadied(sizing.at(value))
        else:
            try:
                value = sizing.solve(between)
            except NoDesign as failure:
                raise _with_cure(failure, sizing) from None
            outcome = sizing.at(value).finished
    with stage(study.progress, "The best model alone"):
        if on != "best":
            best_value = _beside_by_best_model(study, outcome.state, input, target)
        best = best_reliability(study, outcome.state)
    assessment = account(study, outcome, best, prepared.extras)
    return AssessedDesign(input, value, target, outcome.state, best, on, assessment, best_value)
