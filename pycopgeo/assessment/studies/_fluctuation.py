"""How the predictive Pf depends on the scales of fluctuation, which are rarely known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pycopgeo._support.cautions import kinds_of_doubt
from pycopgeo._support.chunks import tracker
from pycopgeo._support.notes import has_doubt
from pycopgeo.assessment._findings import checks_of
from pycopgeo.assessment._inputs import Tests
from pycopgeo.assessment._options import Options
from pycopgeo.assessment._result import Assessment
from pycopgeo.assessment._study import Study
from pycopgeo.assessment.studies._sweep import predictive_columns
from pycopgeo.reliability.fields import Fluctuation, FluctuationLike, checked_factors
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import site_of

# A smaller factor takes a far finer grid.
_FACTORS = (0.5, 1, 2, 4, math.inf)


def fluctuation_study(
    data: Tests,
    structure: Structure,
    fluctuation: FluctuationLike,
    factors: Sequence[float] = _FACTORS,
    **options: object,
) -> pd.DataFrame:
    """The predictive Pf with every scale of fluctuation multiplied by each of some factors.

    Parameters
    ----------
    data, structure, fluctuation
        As in `assess`. A range is taken at its geometric middle, and a soil's name at the scales
        that `assess` takes for it.
    factors
        Positive numbers. That of inf gives the Pf without a field.
    **options
        Those of `assess`, such as `prior` and `rng`. The models are drawn once.

    Returns
    -------
    pandas.DataFrame
        A row a factor: ``factor``, the first random layer's ``horizontal`` and ``vertical`` scales,
        ``predictive_pf``, ``predictive_beta``, ``interval_low``, ``interval_high``, ``doubtful``.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=40, unit_weight=18)
    >>> tests = pg.datasets.load("example")
    >>> table = pg.assessment.fluctuation_study(tests, slope, "clay", [1], draws=50, rng=1)
    >>> table.vertical.tolist()
    [2.5]
    """
    study = Study.of(data, structure, Options.of({**options, "fluctuation": fluctuation}))
    return fluctuation_study_of(study, study.problem.state, fluctuation, factors)


def fluctuation_study_of(
    study: Study,
    state: Limit,
    fluctuation: FluctuationLike,
    factors: Sequence[float] = _FACTORS,
    known: Assessment | None = None,
) -> pd.DataFrame:
    """`known` is the assessment of `state` at the factor 1, which is then not worked out again."""
    if (assessed := study.problem.options.fluctuation) is not None:
        fluctuation = assessed
    given = Fluctuation.of(fluctuation, site_of(state), study.problem.inputs.model.names)
    factors, rows = checked_factors(factors), []
    with tracker(study.problem.options.progress, "Scales of fluctuation", len(factors)) as report:
        for factor in factors:
            scales = factor * given.middle
            if known is not None and factor == 1 and len(given.trials) == 1:
                columns = predictive_columns(known.predictive_pf, known.interval)
                notes = list(known.notes)
            else:
                in_field = given.by_name(scales) if math.isfinite(scales.min()) else None
                options = replace(study.problem.options, fluctuation=in_field)
                outcome = study.outcome(replace(study.problem, state=state, options=options))
                columns = predictive_columns(outcome.predictive_pf, outcome.interval)
                notes = list(checks_of(outcome))
            across, down = scales[min(given.names)]
            row = {"factor": factor, "horizontal": across, "vertical": down}
            rows.append(row | columns | {"doubtful": has_doubt(notes), "notes": notes})
            report(len(rows))
    table = pd.DataFrame(rows)
    table.attrs["doubts"] = kinds_of_doubt(note for notes in table.pop("notes") for note in notes)
    table.attrs["simulated"] = study.problem.inputs.model.simulated
    return table
