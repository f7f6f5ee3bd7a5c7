"""From the tests to a probability of failure, with every uncertainty on the way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

from pycopgeo._support.chunks import stage
from pycopgeo._support.progress import forewarn
from pycopgeo._support.typing import FilePath, Progress, Seed
from pycopgeo.assessment._findings import assessment_of, best_reliability
from pycopgeo.assessment._inputs import Tests
from pycopgeo.assessment._observations import Failed, Stood
from pycopgeo.assessment._options import ByLayer, Families, Options
from pycopgeo.assessment._result import Assessment
from pycopgeo.assessment._study import Study
from pycopgeo.assessment.priors import PriorLike
from pycopgeo.inference.fitting import CopulaNames
from pycopgeo.margins import MarginLike
from pycopgeo.reliability import FluctuationLike, LimitLike


def assess(
    data: Tests,
    limit_state: LimitLike,
    *,
    prior: ByLayer[PriorLike | None] = None,
    level: float = Options.level,
    method: str = Options.method,
    draws: int = Options.draws,
    more: Sequence[int] = Options.more,
    explain: bool = Options.explain,
    candidates: ByLayer[CopulaNames] = None,
    margins: ByLayer[Families | Mapping[str, Families]] = None,
    df: ByLayer[float] = Options.df,
    zeros: ByLayer[str | None] = None,
    detection_limit: ByLayer[float | None] = None,
    test_error: ByLayer[str | Mapping[str, float] | None] = None,
    at_least: ByLayer[Mapping[str, float] | None] = None,
    observed: Sequence[Stood | Failed] = (),
    others: Mapping[str, MarginLike] | None = None,
    model_factor: MarginLike | float | None = None,
    stress_range: ByLayer[tuple[float, float] | None] = None,
    fluctuation: FluctuationLike | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress = False,
) -> Assessment:
    """Pf from a table of tests, with an interval for all that so few tests leave open.

    Parameters
    ----------
    data
        Columns named as the limit state names them: usually ``c`` and ``phi``, and perhaps
        ``gamma``. One that is constant is held at its value, and so is a strength that the
        structure states. Or a mapping from the name of each
        layer or material to such a table; a function then takes ``c_fill`` for the c of "fill".
        `prior`, `candidates`, `margins`, `zeros`, `detection_limit`, `test_error`,
        `at_least` and `stress_range` may then be mappings by those names too.
    limit_state
        A structure (failure is FS < 1), a function of the variables by name (failure is g < 0), a
        `LimitState` or a `System`.
    prior
        ``"strata"``, ``"soils"``, a `Prior`, or the path of a saved one. With one, two tests are
        enough; with `Prior.from_ranges`, the table may be None.
    level
        The interval's probability.
    method
        ``"posterior"`` averages over every margin, copula and parameter as the data supports them.
        Its interval is widened to hold whichever copula family the prior favours.
        ``"bootstrap"`` redoes the whole fit on resamples; its interval is too narrow, and mostly
        on the unsafe side.
    draws
        The number of models whose Pf is worked out.
    more
        Numbers of further tests for which to forecast the interval's width.
    explain
        False skips that forecast and the sources of the spread, which take most of the time.
    candidates
        The copulas, as in `pycopgeo.fit`. A name without a rotation stands for all its rotations
        here, since few tests leave the sign of the dependence open.
    margins
        The margin families, as in `pycopgeo.fit`. The posterior and the forecast take those of
        one or two parameters whose likelihood has an inner maximum; the bootstrap takes any.
    df
        The t copula's degrees of freedom, which must be fixed.
    zeros, detection_limit
        As in `pycopgeo.fit`: ``zeros="censored"`` takes a cohesion of 0 as below a limit, and
        ``zeros="cut"`` as a negative intercept in a soil whose c is never negative.
    test_error
        Takes the error of each test's regression out of the soil's scatter, and leaves it in the
        doubt about the mean. ``"stages"`` finds it from the tests' stages, ``"typical"`` takes that
        of other sites, and ``"auto"`` takes the stages where there are any. Or state its standard
        deviations, as in ``{"c": 4, "phi": 1.2}``, and perhaps their ``"correlation"``.
    at_least
        A floor under a tested strength, as in ``{"phi": 22}`` for a critical-state angle. The limit
        state gets the greater of the two, and the result's ``floor`` says how much rests on that.
    observed
        Structures that `Stood` or `Failed` in this soil, which update the models and Pf. The
        result's ``back_analysis`` has the strengths before and after.
    others
        Further random inputs by name, such as a load, independent of the strengths. Each is a
        margin or a frozen scipy distribution.
    model_factor
        A number or a margin that multiplies a structure's FS, for the error of its mechanics.
    stress_range
        The (low, high) normal stress of the tests in kPa, for a warning if the structure works
        outside it. `pycopgeo.read` supplies it from a file that has the tests' stages.
    fluctuation
        As in `failure_probability`: the strengths are random fields, around each drawn model. So
        the scatter from point to point averages out along a slip, and the doubt in the mean does
        not. Tests that lie close together in one hole count for less. With `test_error`, the
        typical scales of a soil that is named are moved towards the safe side, and a note says so.
    rng
        A seed or a `numpy.random.Generator`. Left out, it is fresh entropy, or 0 with a checkpoint.
    executor
        Spreads the limit state's calls and the forecast, with no effect on the result.
    checkpoint
        A file that keeps every finished call, so that the same call resumes after an interruption.
    progress
        True draws a bar for the forecast; a function is called with (done, total).

    Returns
    -------
    Assessment
        The predictive Pf, its interval, the posterior, and notes on what they rest on.

    Raises
    ------
    InputError
        Also if the drawn models go where the limit state is impossible, with a probability that
        is not small beside the predictive Pf.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=38, unit_weight=18)
    >>> result = pg.assess(pg.datasets.load("example"), slope, rng=1, explain=False)
    >>> low, high = result.interval
    >>> low < result.best_pf < high
    True
    """
    options = Options(
        prior=prior, level=level, method=method, draws=draws, more=more, explain=explain,
        candidates=candidates, margins=margins, df=df, zeros=zeros, detection_limit=detection_limit,
        test_error=test_error, others=others, model_factor=model_factor, stress_range=stress_range,
        fluctuation=fluctuation, rng=rng, executor=executor, checkpoint=checkpoint,
        progress=progress, at_least=at_least, observed=observed,
    )  # fmt: skip
    study = Study.of(data, limit_state, options)
    with stage(progress is True, "Assessment"):
        return assess_study(study)


def assess_study(study: Study, brief: bool = False) -> Assessment:
    forewarn("This assessment", study.rough_seconds())
    best = best_reliability(study.problem)
    return assessment_of(study, study.outcome(study.problem), best, brief)
