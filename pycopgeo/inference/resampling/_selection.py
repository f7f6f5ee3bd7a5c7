"""Tang's bootstrap: how often each copula is the best."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support import limits
from pycopgeo._support.chunks import run_chunks, slabs
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json, Progress, Seed
from pycopgeo.copulas import Copula, Family, Mixture
from pycopgeo.inference.data._sample import Data, Variable, as_sample
from pycopgeo.inference.fitting._candidates import CopulaNames, estimates_df, templates_for
from pycopgeo.inference.fitting._copula_fit import coordinates_of, fit_observed
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import maximum, search
from pycopgeo.inference.fitting._fit import observe
from pycopgeo.inference.resampling._rank_table import RankTable
from pycopgeo.inference.resampling._resamples import (
    chunk_size,
    degenerate_note,
    draw_rows,
    resampled_ranks,
)


@dataclass(frozen=True, repr=False)
class Selection(Result):
    """How often each candidate had the least AIC.

    Attributes
    ----------
    wins
        Counts by name. With `degenerate`, they add up to `n`.
    copulas
        Each candidate, fitted to the data itself.
    n, degenerate
        The number of resamples, and of those to which no copula could be fitted.
    notes
        What a reader of the weights must know.
    simulated
        Whether the data was simulated.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> selection = pg.bootstrap_selection(pg.datasets.load("example"), n=500, rng=1)
    >>> sum(selection.wins.values()) + selection.degenerate
    500
    """

    wins: Mapping[str, int]
    copulas: Mapping[str, Copula]
    n: int
    degenerate: int
    notes: tuple[Note, ...]
    simulated: bool = False

    @property
    def weights(self) -> dict[str, float]:
        """Each candidate's share of the wins."""
        return {name: wins / (self.n - self.degenerate) for name, wins in self.wins.items()}

    @property
    def mixture(self) -> Mixture:
        """The fitted candidates, mixed by their weights."""
        return Mixture(list(self.copulas.values()), list(self.weights.values()))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each candidate."""
        return pd.DataFrame(
            {
                "copula": list(self.wins),
                "theta": [getattr(copula, "theta", None) for copula in self.copulas.values()],
                "wins": list(self.wins.values()),
                "weight": list(self.weights.values()),
            }
        )

    def to_dict(self) -> Json:
        keys = ("n", "degenerate", "wins", "weights", "mixture", "notes", "simulated")
        return plain({key: getattr(self, key) for key in keys})

    def summary(self) -> Summary:
        tables = [("How often each has the least AIC", self.table)]
        return Summary("Bootstrap selection", [("resamples", self.n)], tables, self.notes)


def best_of(families: Sequence[Copula], samples: Observed, penalty: float) -> tuple[Array, Array]:
    """For each sample, the winner's number (-1 if a search failed) and its s.

    `penalty` is the log-likelihood that a parameter must gain: 1 for AIC.
    """
    s, gains = np.zeros((2, len(families), len(samples.rough_tau)))
    for number, family in enumerate(families):
        if isinstance(family, Family):
            s[number], loglik = maximum(family, samples)
            gains[number] = loglik - penalty
    best = gains.argmax(axis=0)
    return np.where(np.isnan(gains).any(axis=0), -1, best), s[best, np.arange(best.size)]


def _best_beyond_two(families: Sequence[Copula], samples: Observed) -> Array:
    """`best_of` by AIC for three or more variables, where a matrix has several parameters."""
    gains = np.zeros((len(families), len(samples.rough_tau)))
    for number, family in enumerate(families):
        space = coordinates_of(family, len(samples.u), df=4)  # the family holds its own df
        if space.size:
            copula = space.copula(search(space, samples, "mpl"))
            gains[number] = samples.terms(copula).sum(axis=-1) - space.size
    return np.where(np.isnan(gains).any(axis=0), -1, gains.argmax(axis=0))


@quiet
def _wins(
    families: Sequence[Copula],
    variables: Sequence[Variable],
    table: RankTable | None,
    count: int,
    rng: np.random.Generator,
) -> Array:
    tests, found, left = variables[0].x.size, [], []
    for part in slabs(count, tests):
        ranks, sound = resampled_ranks(variables, draw_rows(tests, part.stop - part.start, rng))
        if table:
            best = table.winners(*ranks)
            found.append(best[sound])
            sound &= best < 0
        left.append([each[sound] for each in ranks])
    samples = Observed.of_ranks([np.concatenate(each) for each in zip(*left, strict=True)])
    if len(variables) > 2:
        found.append(_best_beyond_two(families, samples))
    elif any(len(ranks[0]) for ranks in left):
        found.append(best_of(families, samples, penalty=1)[0])
    best = np.concatenate([[-1], *found])
    return np.bincount(best[best >= 0], minlength=len(families))


def bootstrap_selection(
    data: Data,
    n: int = 10_000,
    rng: Seed = None,
    *,
    candidates: CopulaNames = "tang2015",
    df: float = 4,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Selection:
    """Resample the tests, refit every candidate to the ranks, and count who has the least AIC.

    Parameters
    ----------
    data
        Two columns; or more, with `candidates` that join so many.
    n
        The number of resamples.
    rng
        A seed or a numpy Generator. The same seed gives the same result, on any executor.
    candidates
        As in `pycopgeo.fit`. By default Tang's: Gaussian, Plackett, Frank and No. 16.
    df
        The t copula's degrees of freedom, which are held fixed.
    executor
        A `concurrent.futures.Executor` that shares out the work.
    progress
        True draws a bar; a function is called with (done, total).

    Returns
    -------
    Selection
        Each candidate's wins, and the mixture that they weigh.

    References
    ----------
    Tang et al. (2015), Copula-based approaches for evaluating slope reliability under incomplete
    probability information.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> u = pg.copulas.Clayton(4).rvs(200, rng=1)
    >>> pg.bootstrap_selection(u, n=200, rng=1, candidates=["gaussian", "clayton0"]).weights
    {'gaussian': 0.0, 'clayton': 1.0}
    """
    n, sample = limits.RESAMPLES.count("n", n), as_sample(data)
    sample.need_varying("Bootstrap selection")
    sample.need_imperfect_order("Bootstrap selection")
    if candidates is None or candidates == "tang2015":
        sample.need_pair("Bootstrap selection among Tang's copulas")
    sample.need_uncensored("Bootstrap selection")
    if estimates_df(df):
        raise InputError("Bootstrap selection needs a fixed df.")
    families = templates_for(candidates or "tang2015", sample, df)
    observed = observe(sample, (), "mpl")
    fitted = {family.name: fit_observed(family, observed, "mpl", df).copula for family in families}
    is_pair = len(sample.variables) == 2
    table = RankTable.if_faster(list(fitted.values()), sample.n, n) if is_pair else None
    work = partial(_wins, families, sample.variables, table)
    options: dict[str, Any] = {"rng": rng, "executor": executor, "progress": progress}
    chunks = run_chunks(work, n, chunk_size(sample.n), label="Resamples", bundled=True, **options)
    wins = np.asarray(sum(chunks))
    RankTable.release()
    degenerate = n - int(wins.sum())
    if degenerate == n:
        raise InputError(f"All {n} resamples were degenerate. Use more resamples, or more tests.")
    return Selection(
        {family.name: int(count) for family, count in zip(families, wins, strict=True)},
        fitted,
        n,
        degenerate,
        (*sample.notes, *degenerate_note(degenerate, n)),
        simulated=sample.simulated,
    )
