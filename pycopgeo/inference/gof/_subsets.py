"""Independence in every subset of the variables (Genest and Remillard, 2004).

The empirical copula's distance from independence splits into a part for each subset. Under
independence the parts are themselves nearly independent, so their p-values can be combined.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError, check_count, check_level
from pycopgeo._support.notes import SIMULATED
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json, Progress, Seed
from pycopgeo.inference.data._ranks import rank_range
from pycopgeo.inference.data._sample import Data, Sample
from pycopgeo.inference.gof._draws import Simulation, Source, uniforms
from pycopgeo.inference.gof._ranked import complete_sample, doubled, has_ties
from pycopgeo.inference.gof._statistics import offsets
from pycopgeo.inference.resampling._resamples import chunk_size

_MOST_SUBSETS = 5000
Subsets = Sequence[tuple[int, ...]]


@dataclass(frozen=True, repr=False, eq=False)
class MutualIndependenceTest(Result):
    """Whether variables are independent, and in which subsets of them they are not.

    Attributes
    ----------
    statistic, pvalue
        Cramer-von Mises' distance of the empirical copula from independence, and its p-value.
    fisher_pvalue, tippett_pvalue
        The subsets' p-values combined, by their product and by the least of them. These also see
        dependence that lies in few subsets, or in none of the pairs.
    subsets
        The names of the variables in each subset.
    statistics, pvalues, critical_values
        For each subset. Under independence, all the statistics together lie below their critical
        values with a probability of about `level`.
    level, replicates
        As given.
    simulated
        Whether the data was simulated.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> test = pg.inference.mutual_independence_test(pg.datasets.load("example"), rng=1)
    >>> test.subsets
    (('c', 'phi'),)
    """

    statistic: float
    pvalue: float
    fisher_pvalue: float
    tippett_pvalue: float
    subsets: tuple[tuple[str, ...], ...]
    statistics: Array
    pvalues: Array
    critical_values: Array
    level: float
    replicates: int
    simulated: bool = False

    @property
    def table(self) -> pd.DataFrame:
        """A row for each subset."""
        columns = {"statistic": self.statistics, "p": self.pvalues}
        names = [", ".join(subset) for subset in self.subsets]
        return pd.DataFrame({"subset": names, **columns, "critical": self.critical_values})

    def _facts(self) -> dict[str, float]:
        combined = {"fisher_p": self.fisher_pvalue, "tippett_p": self.tippett_pvalue}
        given = {"level": self.level, "replicates": self.replicates}
        return {"statistic": self.statistic, "p": self.pvalue, **combined, **given}

    def to_dict(self) -> Json:
        return plain({**self._facts(), "subsets": self.table, "simulated": self.simulated})

    def summary(self) -> Summary:
        tables = [("Subsets: a statistic above its critical value shows dependence", self.table)]
        notes = [SIMULATED] if self.simulated else []
        return Summary("Test of mutual independence", list(self._facts().items()), tables, notes)


def subsets_of(dim: int, largest: int | None) -> Subsets:
    """The pairs, then the triples, and so on."""
    largest = dim if largest is None else check_count("The size of the largest subset", largest, 2)
    if largest > dim:
        raise InputError(f"A subset of {dim} variables cannot have {largest} of them.")
    sizes = range(2, largest + 1)
    if (count := sum(math.comb(dim, size) for size in sizes)) > _MOST_SUBSETS:
        raise InputError(f"That makes {count} subsets. Limit their size, to 2 or 3.")
    return [subset for size in sizes for subset in combinations(range(dim), size)]


def _statistics(ordered: Array, places: Array, subsets: Subsets) -> Array:
    """Each subset's statistic and then the whole's, in a row for each sample.

    `ordered` has each variable's ranks in order. `places`, of shape (dim, samples, tests), says
    which of them each test has. A statistic is a sum over all pairs of tests of a product of
    kernels, one for each variable: 1 - max(rank, rank') / n, centred in both tests for a subset.
    """
    dim, count, n = places.shape
    heights = 1 - ordered / n
    # The heights fall, so the kernel's mean over one of its tests is a running sum.
    means = (heights * np.arange(n) + np.cumsum(heights[:, ::-1], axis=1)[:, ::-1]) / n
    grand = means.mean(axis=1)
    height, mean = (np.take_along_axis(each[:, None], places, -1) for each in (heights, means))
    centre = mean - grand[:, None, None] / 2
    next_height, next_centre = np.tile(height, 2), np.tile(centre, 2)
    totals = np.zeros((len(subsets) + 1, count))
    # In this order each subset follows the one that lacks its last variable, or a part of that.
    nested = sorted(enumerate(subsets), key=lambda each: each[1])
    for partner, weight in offsets(n):
        kernel = np.minimum(height, next_height[..., partner])
        totals[-1] += weight * np.vecdot(math.prod(kernel[2:], start=kernel[1]), kernel[0])
        kernel -= centre
        kernel -= next_centre[..., partner]
        products: dict[tuple[int, ...], Array] = {(k,): kernel[k] for k in range(dim)}
        for number, subset in nested:
            first = subset[:-1]
            if first not in products:
                products = {key: products[key] for key in products if len(key) < len(first)}
                products[first] = products[first[:-1]] * kernel[first[-1]]
            totals[number] += weight * np.vecdot(products[first], kernel[subset[-1]])
    totals /= n
    totals[-1] += n * grand.prod() - 2 * mean.prod(axis=0).sum(axis=-1)
    return totals.T


def _replicates(ordered: Array, subsets: Subsets, count: int, source: Source) -> Array:
    """Each column is shuffled from its end by Fisher and Yates' method, which gives R's numbers."""
    dim, n = ordered.shape
    draws, rows = uniforms(source, (count * dim, n)), np.arange(count * dim)
    places = np.tile(np.arange(n), (count * dim, 1))
    for last, draw in zip(reversed(range(n)), draws.T, strict=True):
        other = ((last + 1) * draw).astype(int)
        places[rows, last], places[rows, other] = places[rows, other], places[rows, last]
    return _statistics(ordered, places.reshape(count, dim, n).swapaxes(0, 1), subsets)


def _upper_pvalues(values: Array, replicates: Array) -> Array:
    """As `p_value`, for many values against the same replicates."""
    smaller = np.searchsorted(np.sort(replicates), values - 1e-9 * np.abs(values))
    return (replicates.size - smaller + 0.5) / (replicates.size + 1)


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The statistics under independence: a row for each replicate, with the whole's last."""

    n: int
    dim: int
    subsets: Subsets
    statistics: Array

    @classmethod
    def simulate(cls, ordered: Array, largest: int | None, how: Simulation) -> NullDistribution:
        """By permuting these ranks: a row for each variable, in order."""
        dim, n = ordered.shape
        subsets = subsets_of(dim, largest)
        work = partial(_replicates, ordered, subsets)
        return cls(n, dim, subsets, how.run(work, chunk_size(n), "Testing independence"))

    def _pvalues(self, statistics: Array) -> Array:
        return np.transpose(list(map(_upper_pvalues, statistics.T, self.statistics.T)))

    @staticmethod
    def _combined(pvalues: Array) -> tuple[Array, Array]:
        return -2 * np.log(pvalues[:, :-1]).sum(axis=1), pvalues[:, :-1].min(axis=1)

    @cached_property
    def fisher_and_tippett(self) -> tuple[Array, Array]:
        """The two combinations of each replicate's p-values."""
        return self._combined(self._pvalues(self.statistics))

    def _critical_values(self, level: float, pooled: bool) -> Array:
        """With no ties, subsets of one size share a distribution, and can be `pooled`."""
        each_level = level ** (1 / len(self.subsets))
        sizes = np.array([len(subset) for subset in self.subsets])
        groups = sizes if pooled else np.arange(sizes.size)
        critical = np.empty(sizes.size)
        for group in np.unique(groups):
            drawn = np.sort(self.statistics[:, :-1][:, groups == group], axis=None)
            critical[groups == group] = drawn[max(round(each_level * drawn.size), 1) - 1]
        return critical

    def test(self, sample: Sample, level: float, as_r: bool) -> MutualIndependenceTest:
        """R ranks each replicate among the replicates, itself too, and the data among them alone.

        That makes the data's combined p-values too small. Unless `as_r`, all are ranked together.
        """
        check_level(level)
        if (sample.n, len(sample.names)) != (self.n, self.dim):
            raise InputError(
                f"The simulation was for {self.n} rows and {self.dim} columns, but the data has "
                f"{sample.n} and {len(sample.names)}. Simulate for these."
            )
        columns = np.array([variable.x for variable in sample.variables])
        places = rank_range(columns)[0][:, None] - 1
        statistics = _statistics(_ordered_ranks(sample), places, self.subsets)
        pvalues = self._pvalues(statistics)
        if as_r:
            fisher, tippett = map(np.append, self._combined(pvalues), self.fisher_and_tippett)
        else:
            together = replace(self, statistics=np.vstack([statistics, self.statistics]))
            fisher, tippett = together.fisher_and_tippett
        return MutualIndependenceTest(
            statistic=statistics[0, -1].item(),
            pvalue=pvalues[0, -1].item(),
            fisher_pvalue=_upper_pvalues(fisher[:1], fisher[1:]).item(),
            tippett_pvalue=_upper_pvalues(-tippett[:1], -tippett[1:]).item(),
            subsets=tuple(tuple(sample.names[k] for k in subset) for subset in self.subsets),
            statistics=statistics[0, :-1],
            pvalues=pvalues[0, :-1],
            critical_values=self._critical_values(level, pooled=as_r or not has_ties(sample)),
            level=level,
            replicates=len(self.statistics),
            simulated=sample.simulated,
        )


def _ordered_ranks(sample: Sample) -> Array:
    return np.sort([doubled(variable.x, "average") for variable in sample.variables]) / 2


def mutual_independence_test(
    data: Data,
    n: int = 1000,
    rng: Seed = None,
    *,
    largest: int | None = None,
    level: float = 0.95,
    executor: Executor | None = None,
    progress: Progress = False,
) -> MutualIndependenceTest:
    """Test for dependence of any kind, in every subset of the variables, as R's ``indepTest``.

    The replicates permute the data's own ranks, so the test holds its level with ties too.

    Parameters
    ----------
    data
        Two or more columns. Only their ranks are used.
    n
        The number of permutations. With many subsets, take at least 100 for each.
    rng
        A seed or a numpy Generator. The same seed gives the same result, on any executor.
    largest
        The size of the largest subsets; by default all the variables.
    level
        How often independent variables keep every subset below its critical value.
    executor
        A `concurrent.futures.Executor` that shares out the work.
    progress
        True draws a bar; a function is called with (done, total).

    Returns
    -------
    MutualIndependenceTest
        P-values for the whole and for each subset. `pycopgeo.report.plot_dependogram` draws it.

    References
    ----------
    Genest and Remillard (2004), Tests of independence and randomness based on the empirical
    copula process.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> x, noise = pg.copulas.Independence().rvs(100, rng=1).T
    >>> bowl = {"x": x, "y": (x - 0.5) ** 2 + noise / 10}
    >>> pg.inference.mutual_independence_test(bowl, rng=1).pvalue < 0.01
    True
    """
    check_level(level)
    sample = complete_sample(data, "The test of independence")
    how = Simulation(n, rng, executor, progress)
    null = NullDistribution.simulate(_ordered_ranks(sample), largest, how)
    return null.test(sample, level, as_r=False)
