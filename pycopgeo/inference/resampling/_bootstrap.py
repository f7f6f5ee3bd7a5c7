"""Bootstrap intervals for fitted parameters."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_level
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json, Progress, Seed
from pycopgeo.copulas import SignedClayton
from pycopgeo.inference.data._ranks import scaled_ranks
from pycopgeo.inference.data._sample import Variable
from pycopgeo.inference.fitting import margin_likelihood as likelihood
from pycopgeo.inference.fitting._copula_fit import CopulaFit
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import search
from pycopgeo.inference.fitting._fit import RANK_METHODS, Fit
from pycopgeo.inference.fitting._joint_likelihood import joint_maximum
from pycopgeo.inference.fitting._margin_fit import MarginFit
from pycopgeo.inference.fitting._vine_fit import VineFit
from pycopgeo.inference.resampling._resamples import (
    degenerate_note,
    draw_rows,
    replicate,
    resampled_ranks,
)
from pycopgeo.margins import Margin


@dataclass(frozen=True, repr=False, eq=False)
class ParameterBootstrap(Result):
    """Parameters refitted to resamples.

    Attributes
    ----------
    table
        Each parameter's estimate, bootstrap standard error, median and percentile interval.
    draws
        A row for each resample that was not degenerate.
    level
        The intervals' confidence level.
    n, degenerate
        The number of resamples, and how many of them could not be fitted.
    notes
        What a reader of the numbers must know.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit_margin([8, 12, 10, 15, 5, 9], "gamma")
    >>> result = pg.inference.bootstrap_margin(fit, rng=1)
    >>> list(result.draws.columns)
    ['shape', 'rate']
    """

    table: pd.DataFrame
    draws: pd.DataFrame
    level: float
    n: int
    degenerate: int
    notes: tuple[Note, ...]

    def to_dict(self) -> Json:
        keys = ("level", "n", "degenerate", "notes")
        return plain({"parameters": self.table, **{key: getattr(self, key) for key in keys}})

    def summary(self) -> Summary:
        tables = [(f"{100 * self.level:g}% percentile intervals", self.table)]
        return Summary("Bootstrap of the parameters", [("resamples", self.n)], tables, self.notes)


def summarised(
    estimates: dict[str, float], drawn: Array, level: float, notes: Sequence[Note] = ()
) -> ParameterBootstrap:
    sound = drawn[np.isfinite(drawn).all(axis=1)]
    if len(sound) < 2:
        raise InputError(f"Only {len(sound)} of {len(drawn)} resamples could be fitted. Use more.")
    low, median, high = np.quantile(sound, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    table = pd.DataFrame({"parameter": list(estimates), "estimate": list(estimates.values())})
    table = table.assign(se=sound.std(axis=0, ddof=1), median=median, low=low, high=high)
    degenerate = len(drawn) - len(sound)
    notes = (*notes, *degenerate_note(degenerate, len(drawn)))
    draws = pd.DataFrame(sound, columns=list(estimates))
    return ParameterBootstrap(table, draws, level, len(drawn), degenerate, notes)


@quiet
def _margin_draws(
    margin: Margin, variable: Variable, parametric: bool, count: int, rng: np.random.Generator
) -> Array:
    if parametric:
        samples = replace(
            variable, x=margin.ppf_tails(tails.uniform(rng, (count, variable.x.size)))
        )
    else:
        samples = variable.take(draw_rows(variable.x.size, count, rng))
    drawn = np.hstack(likelihood.estimate(type(margin), samples).fitted_values)
    return np.where(np.ptp(samples.x, axis=1, keepdims=True) > 0, drawn, np.nan)


def bootstrap_margin(
    fit: MarginFit,
    n: int = 2000,
    *,
    parametric: bool = False,
    level: float = 0.95,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> ParameterBootstrap:
    """Refit one margin to resamples of its data.

    Parameters
    ----------
    fit
        From `fit_margin` or a ranking.
    n
        The number of resamples.
    parametric
        Draw from the fitted margin instead of from the tests.
    level
        The intervals' confidence level.
    rng
        A seed or a `numpy.random.Generator`; fresh entropy if left out.
    executor
        A `concurrent.futures.Executor` to share the work. The result does not depend on it.
    progress
        True draws a bar on standard error; a function is called with (done, total).

    Returns
    -------
    ParameterBootstrap
        Each parameter's standard error and percentile interval, and the draws.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit_margin(pg.datasets.load("example").c, "weibull")
    >>> row = pg.inference.bootstrap_margin(fit, rng=1).table.iloc[0]
    >>> bool(row.low < row.estimate < row.high)
    True
    """
    check_level(level)
    if parametric and fit.variable.censored is not None:
        raise InputError("Censored data can only be resampled; use parametric=False.")
    work = partial(_margin_draws, fit.distribution, fit.variable, parametric)
    drawn = replicate(work, n, fit.n, "Resamples", rng, executor, progress)
    return summarised(fit.params, drawn, level, _edge_notes([fit.distribution]))


@quiet
def _model_draws(
    best: CopulaFit, variables: Sequence[Variable], count: int, rng: np.random.Generator
) -> Array:
    index = draw_rows(best.n, count, rng)
    ranks, sound = resampled_ranks(variables, index)
    parameters = sum(len(margin.params) for margin in best.margins) + best.k
    drawn = np.full((count, parameters), np.nan)
    if not sound.any():
        return drawn
    samples = [variable.take(index[sound]) for variable in variables]
    margins = [
        likelihood.estimate(type(margin), sample)
        for margin, sample in zip(best.margins, samples, strict=True)
    ]
    thetas = []
    if best.k:
        observed = (
            Observed([scaled_ranks(each[sound]) for each in ranks])
            if best.method in RANK_METHODS
            else Observed.through(margins, samples)
        )
        if isinstance(best, VineFit):
            thetas = [best.refitted(observed)]
        else:
            s = search(best.coordinates, observed, best.method)
            if best.method == "ml":
                margins, s, _ = joint_maximum(margins, samples, best.coordinates, s)
            thetas = [best.coordinates.parameters(s)]
    drawn[sound] = np.hstack(
        [value for margin in margins for value in margin.fitted_values] + thetas
    )
    return drawn


def bootstrap_parameters(
    fit: Fit,
    n: int = 2000,
    *,
    level: float = 0.95,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> ParameterBootstrap:
    """Refit every parameter of a fit's best model to `n` resamples of the tests.

    The families stay as chosen; `pycopgeo.assess` carries the doubt about them too.

    Parameters
    ----------
    fit
        From `pycopgeo.fit`.
    n
        The number of resamples.
    level
        The intervals' confidence level.
    rng
        A seed or a `numpy.random.Generator`; fresh entropy if left out.
    executor
        A `concurrent.futures.Executor` to share the work. The result does not depend on it.
    progress
        True draws a bar on standard error; a function is called with (done, total).

    Returns
    -------
    ParameterBootstrap
        Each parameter's standard error and percentile interval, and the draws.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit(pg.datasets.load("example"), candidates="frank", margins="normal")
    >>> list(pg.inference.bootstrap_parameters(fit, n=200, rng=1).table.parameter)
    ['c.mean', 'c.sd', 'phi.mean', 'phi.sd', 'theta']
    """
    check_level(level)
    fit.sample.need_imperfect_order("A bootstrap of the model")
    best = fit.copulas.best
    work = partial(_model_draws, best, fit.sample.variables)
    drawn = replicate(work, n, fit.n, "Resamples", rng, executor, progress)
    notes = [*fit.sample.notes, *_edge_notes(best.margins)]
    if isinstance(best.copula, SignedClayton) and best.copula.theta < 0:
        notes.append(
            caution(
                "resamples_narrow",
                "A negative theta hangs on the test nearest to the empty corner, which resamples "
                "imitate badly. Use the fit's confidence_interval for it.",
            )
        )
    return summarised(_estimates(best, fit.sample.names), drawn, level, notes)


def _estimates(best: CopulaFit, names: Sequence[str]) -> dict[str, float]:
    """Every parameter under its label, in the order of `_model_draws`."""
    estimates = {
        f"{name}.{key}": float(value)
        for name, margin in zip(names, best.margins, strict=True)
        for key, value in margin.params.items()
    }
    if isinstance(best, VineFit):
        return estimates | best.estimates
    if not best.k:
        return estimates
    space = best.coordinates
    labels = [f"rho({names[i]}, {names[j]})" for i, j in space.pairs[: space.size]]
    if not space.matrix:
        labels = ["theta"]
    if space.with_df:
        labels.append("df")
    return estimates | dict(zip(labels, space.parameters(best.position).tolist(), strict=True))


def _edge_notes(margins: Sequence[Margin]) -> list[Note]:
    return [
        caution(
            "resamples_narrow",
            f"Resamples hardly reach beyond the tests, so the intervals on the {family} margin's "
            "limits are too narrow. Use the fit's confidence_intervals for them.",
        )
        for family in dict.fromkeys(margin.family for margin in margins if not margin.regular)
    ]
