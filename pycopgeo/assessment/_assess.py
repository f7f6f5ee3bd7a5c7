"""From the tests to a probability of failure, with every uncertainty on the way."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pycopgeo._support import limits
from pycopgeo._support.chunks import generator, stage
from pycopgeo._support.errors import InputError, check_choice, check_level
from pycopgeo._support.progress import forewarn
from pycopgeo._support.typing import FilePath, Progress, Seed
from pycopgeo.assessment._account import Extras, account, best_reliability
from pycopgeo.assessment._ground import ByLayer, Ground, Tests
from pycopgeo.assessment._result import Assessment
from pycopgeo.assessment._stresses import tested_stresses
from pycopgeo.assessment._study import Outcome, Study
from pycopgeo.assessment.posterior import Families, PriorLike
from pycopgeo.inference.fitting import CopulaNames
from pycopgeo.margins import MarginLike
from pycopgeo.reliability import LimitLike
from pycopgeo.reliability.fields import FluctuationLike, varies
from pycopgeo.reliability.limit_states import Limit, as_limit_state, opened
from pycopgeo.structures import Structure

_OF_THE_GROUND = (
    *("prior", "method", "candidates", "margins", "df", "zeros", "detection_limit"),
    *("others", "model_factor"),
)


def assess(
    data: Tests,
    limit_state: LimitLike,
    *,
    prior: ByLayer[PriorLike | None] = None,
    level: float = 0.9,
    method: str = "posterior",
    draws: int = 1000,
    more: Sequence[int] = (10, 20, 50),
    explain: bool = True,
    candidates: ByLayer[CopulaNames] = None,
    margins: ByLayer[Families | Mapping[str, Families]] = None,
    df: float = 4,
    zeros: ByLayer[str | None] = None,
    detection_limit: ByLayer[float | None] = None,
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
        ``gamma``. One that is constant is held at its value. Or a mapping from the name of each
        layer or material to such a table; a function then takes ``c_fill`` for the c of "fill".
        `prior`, `candidates`, `margins`, `zeros`, `detection_limit` and `stress_range` may then be
        mappings by those names too.
    limit_state
        A structure (failure is FS < 1), a function of the variables by name (failure is g < 0), a
        `LimitState` or a `System`.
    prior
        ``"soils"``, a `Prior`, or the path of a saved one. With one, two tests are enough; with
        `Prior.from_ranges`, the table may be None.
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
        not.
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
        The predictive Pf, its interval, the best model's Pf, and notes on what they rest on.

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
    >>> low < result.pf < high
    True
    """
    prepared = prepare(**locals())
    with stage(progress is True, "Assessment"):
        return prepared.assess()


@dataclass(frozen=True)
class Prepared:
    """Tests and a limit state, whose assessment, design and sweeps share one posterior."""

    study: Study
    state: Limit
    extras: Extras

    @cached_property
    def first_outcome(self) -> Outcome:
        return self.study.outcome(self.state)

    def rough_seconds(self, settings: int = 1) -> float:
        """What it takes to assess so many settings of the structure, to a factor of about three."""
        study, state = self.study, self.state
        searches = isinstance(state, Structure) and state.needs_search(study.ground.model.names)
        each = 20 if study.fluctuation is not None else 6 if searches else 0.3
        tests = sum(soil.n for soil in study.ground.soils.values())
        return settings * each + study.count / 1000 * (1 + tests / 300)

    def assess(self, *, brief: bool = False) -> Assessment:
        """A `brief` one leaves out the sources, the forecast and the answer without the prior."""
        forewarn("This assessment", self.rough_seconds())
        best = best_reliability(self.study, self.state)
        extras = replace(self.extras, explain=False, without_prior=False) if brief else self.extras
        return account(self.study, self.study.steadied(self.first_outcome), best, extras)


def prepare(data: Tests, limit_state: LimitLike, **given: Any) -> Prepared:
    """Check the arguments of `assess`, which `design` and `sweep` share, and fit the tests."""
    arguments = inspect.signature(assess).parameters.values()
    defaults = {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}
    for name in given:
        check_choice("option", name, defaults)
    options = defaults | given
    method, level, checkpoint = options["method"], options["level"], options["checkpoint"]
    check_level(level)
    check_choice("method", method, ["posterior", "bootstrap"])
    count = limits.MODELS.count("draws", options["draws"], 50)
    more = sorted({limits.FURTHER_TESTS.count("more", each) for each in options["more"]})

    state = as_limit_state(limit_state)
    ground = Ground.of(data, state, **{name: options[name] for name in _OF_THE_GROUND})
    extras = Extras(
        explain=options["explain"],
        more=more,
        tested_stresses=tested_stresses(ground, options["stress_range"]),
    )
    in_field = varies(state, ground.model.names, options["fluctuation"])
    if in_field and checkpoint is not None:
        raise InputError("checkpoint cannot be used with fluctuation. Leave one out.")
    rng = generator(0 if options["rng"] is None and checkpoint is not None else options["rng"])
    tables = [soil.sample and soil.sample.frame() for soil in ground.soils.values()]
    study = Study(
        ground=ground,
        method=method,
        level=level,
        count=count,
        rng=deepcopy(rng),
        executor=options["executor"],
        checkpoint=opened(checkpoint, state, ground.model, *tables, method, rng),
        fluctuation=options["fluctuation"] if in_field else None,
        progress=options["progress"],
    )
    rng.random()  # so that a generator given twice gives two studies
    return Prepared(study, state, extras)
