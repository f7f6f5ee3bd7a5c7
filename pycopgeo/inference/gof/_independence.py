"""The test of independence by Kendall's tau."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Floats, Json, Progress, Seed
from pycopgeo.inference.data._ranks import kendall_tau
from pycopgeo.inference.data._sample import Data
from pycopgeo.inference.gof._copula import of_each_pair
from pycopgeo.inference.gof._ranked import varying_sample
from pycopgeo.inference.resampling._resamples import p_value, replicate


@dataclass(frozen=True, repr=False)
class IndependenceTest(Result):
    """Kendall's tau-b, and the two-sided probability of one as large under independence.

    Attributes
    ----------
    tau
        Of the data: a matrix for three or more variables, of which the largest in size is tested.
    pvalue
        A small one rejects independence.
    replicates
        The number of permutations.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> data = {"c": [8, 12, 10, 15, 5], "phi": [31, 29, 28, 27, 33]}
    >>> pg.inference.independence_test(data, rng=1).tau
    -0.8
    """

    tau: Floats
    pvalue: float
    replicates: int

    def to_dict(self) -> Json:
        return plain({"tau": self.tau, "p": self.pvalue, "replicates": self.replicates})

    def summary(self) -> Summary:
        facts = self.to_dict() | {"tau": of_each_pair(self.tau)}
        return Summary("Permutation test of independence", list(facts.items()))


def _largest_taus(columns: Sequence[Array], count: int, rng: np.random.Generator) -> Array:
    """The largest tau of any pair, in size, once every column but the first is shuffled."""
    first, *others = (np.tile(x, (count, 1)) for x in columns)
    shuffled = [first, *(rng.permuted(each, axis=1) for each in others)]
    return np.abs([kendall_tau(*pair) for pair in combinations(shuffled, 2)]).max(axis=0)


def independence_test(
    data: Data,
    n: int = 5000,
    rng: Seed = None,
    *,
    executor: Executor | None = None,
    progress: Progress = False,
) -> IndependenceTest:
    """Test independence by `n` permutations of the columns, which is exact with ties too.

    It sees dependence that rises or falls. `mutual_independence_test` sees any kind.

    Parameters
    ----------
    data
        Two or more columns. Only their ranks are used.
    n
        The number of permutations.
    rng
        A seed or a numpy Generator. The same seed gives the same result, on any executor.
    executor
        A `concurrent.futures.Executor` that shares out the work.
    progress
        True draws a bar; a function is called with (done, total).

    Returns
    -------
    IndependenceTest
        Kendall's tau and its two-sided p-value.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.independence_test(pg.copulas.Frank(-8).rvs(40, rng=1), rng=1).pvalue < 0.001
    True
    """
    sample = varying_sample(data, "The test of independence")
    columns = [variable.x for variable in sample.variables]
    tau = np.eye(len(columns))
    for i, j in combinations(range(len(columns)), 2):
        tau[i, j] = tau[j, i] = kendall_tau(columns[i], columns[j])
    work = partial(_largest_taus, columns)
    taus = replicate(work, n, sample.n, "Testing independence", rng, executor, progress)
    pvalue = p_value(np.abs(of_each_pair(tau)).max(), taus)
    return IndependenceTest(sample.tau if len(tau) == 2 else tau, pvalue, taus.size)
