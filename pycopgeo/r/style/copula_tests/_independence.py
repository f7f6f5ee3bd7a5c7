"""The copula package's spellings: the test of independence."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.notes import caution
from pycopgeo._support.parameters import numbers, parameter
from pycopgeo._support.results import Summary
from pycopgeo._support.typing import Seed
from pycopgeo.inference import gof
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base import seeded

_TIES = caution(
    "ties",
    "The data has ties, and the simulation had none, so the p-values can be far off.",
    "pg.inference.mutual_independence_test allows for them.",
)

_COMBINED = caution(
    "combined_p_values",
    "Fisher's and Tippett's p-values are R's, which are too small where there are many subsets and "
    "few replicates.",
    "Those of pg.inference.mutual_independence_test are not.",
)


def _spelled(subsets: Iterable[Iterable[int]]) -> list[str]:
    return ["{" + ",".join(str(k + 1) for k in subset) + "}" for subset in subsets]


@r_function
def indepTestSim(
    n: int, p: int, m: int | None = None, N: int = 1000, verbose: bool = False, *, rng: Seed = None
) -> Record:
    """The distribution of `indepTest`'s statistics for independent variables with no ties.

    Parameters
    ----------
    n, p
        The number of rows and of columns of the data to be tested.
    m
        The size of the largest subsets of the variables; by default `p`.
    N
        The number of replicates.
    verbose
        Whether to draw a progress bar.
    rng
        A seed or a numpy Generator, in place of `set_seed`. The draws are then not R's own.

    Returns
    -------
    Record
        For `indepTest`, with R's parts: ``subsets``, ``dist_statistics_independence`` and so on.

    Examples
    --------
    >>> from pycopgeo.r.style import indepTestSim
    >>> indepTestSim(20, 3, N=100, rng=1).subsets
    ['{1,2}', '{1,3}', '{2,3}', '{1,2,3}']
    """
    ranks = np.tile(np.arange(1, check_count("n", n, 2) + 1), (check_count("p", p, 2), 1))
    how = gof.Simulation(N, seeded(rng) or rng, progress=verbose)
    null = gof.NullDistribution.simulate(ranks, m, how)
    fisher, tippett = null.fisher_and_tippett
    parts = {
        "sample_size": null.n,
        "data_dimension": null.dim,
        "max_card_subsets": len(null.subsets[-1]),
        "number_repetitions": how.n,
        "subsets": _spelled(null.subsets),
        "subsets_binary": [sum(2**k for k in subset) for subset in null.subsets],
        "dist_statistics_independence": null.statistics[:, :-1],
        "dist_global_statistic_independence": null.statistics[:, -1],
        "dist_fisher_independence": fisher,
        "dist_tippett_independence": tippett,
    }
    return _Simulated("indepTestSim", parts, null)


class _Simulated(Record):
    """Its replicates are too many to print."""

    def summary(self) -> Summary:
        whole = super().summary()
        return replace(whole, facts=[fact for fact in whole.facts if "dist_" not in fact[0]])


@r_function
def indepTest(x: ArrayLike, d: Record, alpha: float = 0.05) -> Record:
    """Test whether the columns of `x` are independent, as a whole and in each subset.

    Parameters
    ----------
    x
        A column for each variable. Only their ranks are used.
    d
        What `indepTestSim` returned for the shape of `x`.
    alpha
        How often independent variables put some subset above its critical value.

    Returns
    -------
    Record
        ``global_statistic``, ``global_statistic_pvalue``, ``fisher_pvalue`` and ``tippett_pvalue``;
        and for the ``subsets`` their ``statistics``, ``pvalues`` and ``critical_values``.

    References
    ----------
    Genest and Remillard (2004), Tests of independence and randomness based on the empirical
    copula process.

    Examples
    --------
    >>> from pycopgeo.r.style import frankCopula, indepTest, indepTestSim, rCopula
    >>> x = rCopula(50, frankCopula(-6), rng=1)
    >>> indepTest(x, indepTestSim(50, 2, rng=1)).global_statistic_pvalue < 0.001
    True
    """
    null = getattr(d, "result", None)
    if not isinstance(null, gof.NullDistribution):
        raise InputError("d must be what indepTestSim(n, p) returned for the shape of x.")
    sample = gof.complete_sample(numbers("x", x), "indepTest")
    level = 1 - float(parameter("alpha", alpha, 0, 1))
    test = null.test(sample, level, as_r=True)
    parts = {
        "subsets": d.subsets,
        "statistics": test.statistics,
        "critical_values": test.critical_values,
        "pvalues": test.pvalues,
        "fisher_pvalue": test.fisher_pvalue,
        "tippett_pvalue": test.tippett_pvalue,
        "alpha": alpha,
        "beta": level ** (1 / len(test.subsets)),
        "global_statistic": test.statistic,
        "global_statistic_pvalue": test.pvalue,
    }
    # R's figure numbers the variables.
    numbered = tuple(tuple(str(k + 1) for k in subset) for subset in null.subsets)
    notes = [_TIES, _COMBINED] if gof.has_ties(sample) else [_COMBINED]
    return Record("indepTest", parts, replace(test, subsets=numbered), notes)
