"""The bootstrap of one distribution, by the method that fitted it."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_level
from pycopgeo._support.notes import caution
from pycopgeo._support.parameters import probabilities as checked_probabilities
from pycopgeo._support.typing import Array, Progress, Seed
from pycopgeo.inference.resampling._bootstrap import ParameterBootstrap, summarised
from pycopgeo.inference.resampling._resamples import chunk_size, draw_rows, replicate
from pycopgeo.inference.univariate._fit import DistributionFit
from pycopgeo.inference.univariate._observations import Observations
from pycopgeo.margins import Margin

_TOO_NARROW = caution(
    "resamples_narrow",
    "Resamples hardly reach beyond the values, so the limits' intervals are too narrow.",
)


@dataclass(frozen=True, repr=False, eq=False)
class DistributionBootstrap(ParameterBootstrap):
    """A `ParameterBootstrap` of one distribution, which also gives intervals for its quantiles.

    Attributes
    ----------
    fit
        What was resampled.
    fitted
        For each resample, whether it could be fitted and so has a row in `draws`.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.inference.fit_distribution([8, 12, 10, 15, 5, 9], "gamma", "moments")
    >>> list(pg.inference.bootstrap_distribution(fit, rng=1).quantiles(0.05))
    ['probability', 'estimate', 'median', 'low', 'high']
    """

    fit: DistributionFit
    fitted: Array

    @property
    def distributions(self) -> Margin:
        """The refitted distributions as one, whose functions give a row for each."""
        return self.fit.distribution.unchecked(*self.draws.to_numpy().T[..., None])

    def quantiles(self, probabilities: ArrayLike) -> pd.DataFrame:
        """The fitted quantiles, each with its median and its percentile interval at `level`.

        Parameters
        ----------
        probabilities
            One or several.

        Returns
        -------
        DataFrame
            A row for each probability.
        """
        p = np.ravel(checked_probabilities("probabilities", probabilities))
        levels = [0.5, (1 - self.level) / 2, (1 + self.level) / 2]
        median, low, high = percentiles(np.asarray(self.distributions.ppf(p)), levels)
        table = pd.DataFrame({"probability": p, "estimate": self.fit.distribution.ppf(p)})
        return table.assign(median=median, low=low, high=high)


@quiet
def percentiles(draws: Array, levels: ArrayLike) -> Array:
    """Of each column. numpy's own are NaN between two infinities, as at an open end of a range."""
    between = np.quantile(draws, np.asarray(levels), axis=0)
    nearest = np.quantile(draws, np.asarray(levels), axis=0, method="nearest")
    return np.where(np.isnan(between), nearest, between)


@quiet
def _refitted(fit: DistributionFit, draws: Array, parametric: bool) -> Array:
    """The parameters for each row of `draws`: values if `parametric`, and else numbers of rows."""
    kind, sample = type(fit.distribution), fit.observations
    samples = Observations(sample.name, draws) if parametric else sample.repeated().take(draws)
    values = np.hstack(fit.estimator.estimate(kind, samples).fitted_values)
    if kind.discrete:
        return values
    inside = (values > list(kind.lower_bounds.values())).all(axis=1)
    return np.where((inside & (np.ptp(samples.x, axis=1) > 0))[:, None], values, np.nan)


@quiet
def _replicates(
    fit: DistributionFit, parametric: bool, count: int, rng: np.random.Generator
) -> Array:
    if parametric:
        return _refitted(fit, fit.distribution.ppf_tails(tails.uniform(rng, (count, fit.n))), True)
    return _refitted(fit, draw_rows(fit.n, count, rng), False)


def _result(fit: DistributionFit, values: Array, level: float) -> DistributionBootstrap:
    on_edge = fit.method == "likelihood" and not fit.distribution.regular
    notes = [_TOO_NARROW] if on_edge else []
    common = vars(summarised(fit.params, values, level, notes))
    return DistributionBootstrap(**common, fit=fit, fitted=np.isfinite(values.sum(axis=1)))


def bootstrap_of_draws(
    fit: DistributionFit, draws: Array, parametric: bool
) -> DistributionBootstrap:
    """The bootstrap on resamples drawn elsewhere: a row of values, or of row numbers, for each."""
    size = chunk_size(fit.n)
    parts = [_refitted(fit, draws[at : at + size], parametric) for at in range(0, len(draws), size)]
    return _result(fit, np.concatenate(parts), 0.95)


def bootstrap_distribution(
    fit: DistributionFit,
    n: int = 2000,
    *,
    parametric: bool = False,
    level: float = 0.95,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> DistributionBootstrap:
    """Fit a distribution again to resamples, by the same method and with the same parameters held.

    Parameters
    ----------
    fit
        From `fit_distribution` or `fit_intervals`.
    n, parametric, level, rng, executor, progress
        As in `bootstrap_margin`. Intervals can only be resampled, not drawn.

    Returns
    -------
    DistributionBootstrap
        Standard errors and percentile intervals of the parameters, and of any quantile.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.inference.fit_distribution(pg.datasets.load("example").c, "gamma", "moments")
    >>> row = pg.inference.bootstrap_distribution(fit, rng=1).quantiles(0.05).iloc[0]
    >>> bool(row.low < row.estimate < row.high)
    True
    """
    check_level(level)
    if not isinstance(fit, DistributionFit):
        raise InputError(
            "bootstrap_distribution takes what fit_distribution or fit_intervals returned, not a "
            f"{type(fit).__name__}."
        )
    if parametric and not fit.observations.exact:
        raise InputError("Intervals can only be resampled; use parametric=False.")
    fit.observations.repeated()  # refuses weights whose resamples would not fit in memory
    work = partial(_replicates, fit, parametric)
    return _result(fit, replicate(work, n, fit.n, "Resamples", rng, executor, progress), level)
