"""bootdist and bootdistcens."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.limits import RESAMPLES
from pycopgeo._support.notes import Note
from pycopgeo._support.results import Summary
from pycopgeo._support.typing import Array, Floats, Seed
from pycopgeo.inference import DistributionBootstrap, DistributionFit, bootstrap_distribution
from pycopgeo.inference.resampling import degenerate_note
from pycopgeo.inference.univariate import Observations, bootstrap_of_draws
from pycopgeo.margins import Margin
from pycopgeo.r.random import Stream
from pycopgeo.r.style._own_margin import OwnMargin
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base import seeded
from pycopgeo.r.style.fitdistrplus._fit import FitRecord, fit_records


@dataclass(frozen=True, repr=False, eq=False)
class BootRecord(Record):
    """R's ``bootdist`` or ``bootdistcens``."""

    # The refitted distributions: each by itself, or all as one with a row for each.
    margins: Sequence[Margin] = field(kw_only=True)

    def of_each(self, function: Callable[[Margin], Floats]) -> Array:
        """A row for each resample that was fitted."""
        return np.vstack([function(margin) for margin in self.margins])


def _draws(fit: DistributionFit, parametric: bool, niter: int, stream: Stream) -> Array:
    """A row of values, or of row numbers, for each resample. R draws them all in one call."""
    size = fit.observations.repeated().x.size * niter
    margin = fit.distribution
    if not parametric:
        drawn = stream.sample(fit.n, size, True)
    elif isinstance(margin, OwnMargin) and margin.has_generator and stream is seeded(None):
        drawn = margin.generated(size)
    else:
        drawn = stream.margin(margin, size)
    return drawn.reshape(niter, fit.n)


def _one_by_one(f: FitRecord, draws: Array, parametric: bool) -> list[Margin | None]:
    """Where fix_arg is a function, each resample holds its own values, as in R."""
    sample, found = f.fit.observations.repeated(), []
    for row in draws:
        resample = Observations(sample.name, row) if parametric else sample.take(row)
        try:
            margin = f.request.fit(resample).distribution
        except InputError:
            margin = None
        found.append(margin)
    if sum(margin is not None for margin in found) < 2:
        raise InputError("Fewer than 2 resamples could be fitted. Use more.")
    return found


def _bootstrap(maker: str, f: FitRecord, method: str, niter: int, rng: Seed) -> BootRecord:
    niter, parametric, stream = (
        RESAMPLES.count("niter", niter),
        method == "param",
        seeded(rng),
    )
    result: DistributionBootstrap | None = None
    if callable(f.request.fix_arg):
        draws = _draws(f.fit, parametric, niter, stream or Stream(generator(rng)))
        found = _one_by_one(f, draws, parametric)
        margins = [margin for margin in found if margin is not None]
        fitted = np.array([margin is not None for margin in found])
        notes: Sequence[Note] = degenerate_note(niter - len(margins), niter)
    else:
        if stream is None:
            result = bootstrap_distribution(f.fit, niter, parametric=parametric, rng=rng)
        else:
            result = bootstrap_of_draws(f.fit, _draws(f.fit, parametric, niter, stream), parametric)
        margins, fitted, notes = [result.distributions], result.fitted, result.notes
    estim = pd.concat(map(f.request.estimates, margins), ignore_index=True)
    outside = f.request.outside_bounds(estim)
    if outside.any(axis=None):
        raise InputError(
            f"In {outside.any(axis=1).sum()} resamples {listing(estim.columns[outside.any()])} is "
            "outside lower and upper. Fit without them."
        )
    limits = estim.quantile([0.5, 0.025, 0.975]).set_axis(["Median", "2.5%", "97.5%"]).T
    parts = {
        "estim": estim,
        "CI": limits,
        "method": method,
        "nbboot": niter,
        "converg": np.where(fitted, 0, 100),
        "fitpart": f,
    }
    title, facts = f"{maker}: {f.distname}", [("method", method), ("nbboot", niter)]
    tables = [("Medians and 95% percentile intervals", limits.reset_index(names=""))]
    shown = Summary(title, facts, tables, notes)
    return BootRecord(title, parts, result, notes, shown=shown, margins=margins)


@r_function
def bootdist(
    f: Record,
    bootmethod: str = "param",
    niter: int = 1001,
    silent: bool = True,
    parallel: str = "no",
    ncpus: int | None = None,
    *,
    rng: Seed = None,
) -> BootRecord:
    """Bootstrap a `fitdist`, by its own method. After `set_seed` the resamples are R's.

    Parameters
    ----------
    f
        What `fitdist` returned. The parameters keep its names and order.
    bootmethod
        ``"param"`` draws from the fitted distribution, and ``"nonparam"`` from the data.
    niter
        The number of resamples.
    silent, parallel, ncpus
        Not needed, and not used.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The resamples are then not R's.

    Returns
    -------
    Record
        ``estim``, a row for each resample that could be fitted; ``converg``, 0 for each of those
        and 100 for any other; ``CI``, the medians and 95% limits; ``method``, ``nbboot`` and
        ``fitpart``.

    Examples
    --------
    >>> from pycopgeo.r.style import bootdist, fitdist, set_seed
    >>> set_seed(1)
    >>> f = fitdist([8, 12, 10, 15, 5, 9, 22, 7], "norm")
    >>> bootdist(f, "nonparam").estim["mean"][:2].tolist()
    [12.75, 8.875]
    """
    check_choice("bootmethod", bootmethod, ["param", "nonparam"])
    return _bootstrap("bootdist", fit_records([f], "bootdist", False)[0], bootmethod, niter, rng)


@r_function
def bootdistcens(
    f: Record,
    niter: int = 1001,
    silent: bool = True,
    parallel: str = "no",
    ncpus: int | None = None,
    *,
    rng: Seed = None,
) -> BootRecord:
    """Bootstrap a `fitdistcens`, by resampling its rows. After `set_seed` the resamples are R's.

    Parameters
    ----------
    f
        What `fitdistcens` returned.
    niter, silent, parallel, ncpus, rng
        As in `bootdist`.

    Returns
    -------
    Record
        As `bootdist` does.

    Examples
    --------
    >>> from pycopgeo.r.style import bootdistcens, fitdistcens
    >>> table = {"left": [None, 8, 10, 12, 15, 9, 7], "right": [5, 8, 11, 12, None, 9, 7]}
    >>> list(bootdistcens(fitdistcens(table, "norm"), 101, rng=1).CI)
    ['Median', '2.5%', '97.5%']
    """
    (record,) = fit_records([f], "bootdistcens", True)
    return _bootstrap("bootdistcens", record, "nonparam", niter, rng)
