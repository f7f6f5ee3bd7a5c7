"""How Pf depends on the scales of fluctuation, which are rarely known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from copy import deepcopy

import pandas as pd

from pycopgeo._support.chunks import generator, tracker
from pycopgeo._support.typing import Progress, Seed
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import MarginLike
from pycopgeo.reliability._failure_probability import failure_probability
from pycopgeo.reliability.fields import Fluctuation, FluctuationLike, checked_factors, study_table
from pycopgeo.structures import Structure
from pycopgeo.structures.capabilities import site_of

_MOST_REALISATIONS = 30_000


def fluctuation_study(
    structure: Structure,
    model: JointDistribution,
    fluctuation: FluctuationLike,
    factors: Sequence[float] = (0.25, 0.5, 1, 2, 4, math.inf),
    *,
    target_cov: float = 0.1,
    model_factor: MarginLike | float | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> pd.DataFrame:
    """Pf with every scale of fluctuation multiplied by each of some factors.

    Parameters
    ----------
    structure, model, fluctuation
        As in `failure_probability`. A range is taken at its geometric middle.
    factors
        Positive numbers. That of inf gives the Pf without a field.
    target_cov
        The coefficient of variation of each Pf at which sampling stops.
    model_factor, rng, executor
        As in `failure_probability`. Every row has the same seed.
    progress
        True draws a bar; a function is called with the rows done and their total.

    Returns
    -------
    DataFrame
        A row a factor: ``factor``, the first random layer's ``horizontal`` and ``vertical`` scales,
        ``pf``, ``beta``, the 95% interval from ``low`` to ``high``, ``upper_bound``, ``doubtful``.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=2.5, angle=30, unit_weight=20)
    >>> model = pg.JointDistribution({"c": pg.margins.LogNormal.from_moments(mean=25, cov=0.1),
    ...                               "phi": pg.margins.Constant(0)})
    >>> table = pg.reliability.fluctuation_study(slope, model, "clay", [0.1, 1], rng=1)
    >>> table.vertical.tolist(), bool(table.pf[0] > table.pf[1])
    ([0.25, 2.5], True)
    """
    given = Fluctuation.of(fluctuation, site_of(structure), model.names)
    factors, rng, rows = checked_factors(factors), generator(rng), []
    with tracker(progress, "Scales of fluctuation", len(factors)) as report:
        for factor in factors:
            scales = factor * given.middle
            result = failure_probability(
                structure,
                model,
                n=_MOST_REALISATIONS if math.isfinite(factor) else None,
                target_cov=target_cov,
                rng=deepcopy(rng),
                executor=executor,
                model_factor=model_factor,
                fluctuation=given.by_name(scales),
            )
            rows.append((factor, scales[min(given.names)], result))
            report(len(rows))
    return study_table(rows)
