"""The whole workflow on each resample: margins and copula chosen anew, and refitted."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo.assessment.soil._ensemble import CopulaRows, Ensemble, MarginRows, observe_rows
from pycopgeo.copulas import Copula
from pycopgeo.inference import Fit
from pycopgeo.inference.data import Sample, Variable
from pycopgeo.inference.fitting import MarginFit, Ranking
from pycopgeo.inference.fitting import margin_likelihood as likelihood
from pycopgeo.inference.resampling import best_of, draw_rows, resampled_ranks


def _best_margins(ranking: Ranking[MarginFit], samples: Variable, penalty: float) -> MarginRows:
    """For each row of `samples`, the best of the ranking's families."""
    parts, scores, fewest = [], [], min(fit.k for fit in ranking)
    for fit in ranking:
        margin = likelihood.estimate(type(fit.distribution), samples)
        parts.append(MarginRows.of(margin))
        scores.append(likelihood.terms(margin, samples).sum(axis=-1) - penalty * (fit.k - fewest))
    best, count = np.argmax(np.where(np.isfinite(scores), scores, -np.inf), axis=0), len(samples.x)
    return MarginRows.joined(parts).take(best * count + np.arange(count))


@quiet
def reselect(
    sample: Sample,
    rankings: Sequence[Ranking[MarginFit]],
    templates: Sequence[Copula],
    count: int,
    rng: np.random.Generator,
) -> Ensemble:
    """The best model by BIC for each of `count` resamples, less the degenerate ones."""
    index = draw_rows(sample.n, count, rng)
    _, sound = resampled_ranks(sample.variables, index)
    samples = [variable.take(index[sound]) for variable in sample.variables]
    penalty = np.log(sample.n) / 2  # the log-likelihood that a parameter must gain
    margins = tuple(_best_margins(*pair, penalty) for pair in zip(rankings, samples, strict=True))
    if len(margins) == 1:
        code, s = np.zeros(len(margins[0]), dtype=int), np.zeros(len(margins[0]))
    else:
        code, s = best_of(templates, observe_rows(margins, samples), penalty)
    return Ensemble(margins, CopulaRows(templates, code, s[:, None])).take(code >= 0)


def refit(
    sample: Sample,
    fit_of: Callable[[Sample], Fit],
    names: Sequence[str],
    count: int,
    rng: np.random.Generator,
) -> Ensemble:
    """As `reselect`, for three columns or more, whose copulas are fitted one at a time."""
    models = []
    for rows in draw_rows(sample.n, count, rng):
        with suppress(InputError, ConvergenceError):  # a degenerate resample
            models.append(fit_of(Sample.of([each.take(rows) for each in sample.variables])).model)
    if not models:
        raise ConvergenceError('No resample of the tests could be fitted. Use method="posterior".')
    return Ensemble.of(models, names)
