"""A copula's log-likelihood on tests that its fit has not seen (Gronneberg and Hjort, 2014)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import generator, tracker
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import ConvergenceError, InputError, check_choice, check_count
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json, Progress, Seed
from pycopgeo.copulas import Copula
from pycopgeo.inference.data._sample import Data, Sample
from pycopgeo.inference.fitting._candidates import named_template
from pycopgeo.inference.fitting._copula_fit import CopulaFit, fit_observed
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import RANK_METHODS
from pycopgeo.inference.gof._draws import Stream
from pycopgeo.inference.gof._ranked import complete_sample, doubled
from pycopgeo.inference.gof._refits import Refit
from pycopgeo.inference.gof._statistics import count_below
from pycopgeo.inference.resampling._resamples import chunk_size


@dataclass(frozen=True, repr=False)
class CrossValidation(Result):
    """How well a copula family predicts the tests that were left out of its fit.

    Attributes
    ----------
    copula
        The copula fitted to all the tests.
    loglik
        The mean log-density of the tests left out, times their number. The higher the better;
        independence has 0, and a family that gave one of them no density has -inf.
    fitted_loglik
        The log-likelihood of `copula` itself, which flatters it.
    folds, n
        The number of parts left out in turn, and of tests.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.inference.cross_validate(pg.datasets.load("example"), "frank")
    >>> found.folds, found.loglik < found.fitted_loglik
    (23, True)
    """

    copula: Copula
    loglik: float
    fitted_loglik: float
    folds: int
    n: int

    def to_dict(self) -> Json:
        return plain({**self.__dict__, "copula": self.copula.name})

    def summary(self) -> Summary:
        facts = [(key, getattr(self, key)) for key in ("loglik", "fitted_loglik", "folds", "n")]
        return Summary(f"Cross-validation of the {self.copula.name} copula", facts)


def _batches(order: Array, folds: int) -> Iterator[tuple[Array, Array]]:
    """The rows left out and the rows kept, for several folds of one size at a time."""
    n, parts = order.size, np.array_split(order, folds)
    for size in sorted({part.size for part in parts}):
        alike = np.array([part for part in parts if part.size == size])
        for start in range(0, len(alike), chunk_size(n)):
            left_out = alike[start : start + chunk_size(n)]
            kept = np.ones((len(left_out), n), dtype=bool)
            np.put_along_axis(kept, left_out, False, axis=1)
            yield left_out, kept.nonzero()[1].reshape(len(kept), -1)


def _mean_log_densities(
    refit: Refit, columns: Sequence[Array], left_out: Array, kept: Array, ties: str
) -> Array:
    """Of each fold's tests, which the others both fit and place on the unit square."""
    if not refit.position.size:
        return np.zeros(len(kept))
    copula, found = refit(Observed.of_ranks([doubled(x[kept], ties) for x in columns]))
    if not found.all():
        raise ConvergenceError(
            f"The {copula.name} copula could not be fitted once some tests were left out. Use more "
            'folds, or the method "mpl".'
        )
    # The half keeps a test that lies below all the others off the edge.
    counts = (count_below([x[kept]], [x[left_out]]) + 0.5 for x in columns)
    u = [tails.from_p(each / (kept.shape[1] + 1)) for each in counts]
    return copula.logpdf_tails(u).mean(axis=1)


@quiet
def cross_validation(
    sample: Sample,
    fit: Callable[[Observed], CopulaFit],
    folds: int | None,
    rng: Seed | Stream,
    progress: Progress,
    ties: str = "average",
    either_sign: bool = False,
) -> CrossValidation:
    """Cross-validate the family that `fit` fits to ranks."""
    n, columns = sample.n, [variable.x for variable in sample.variables]
    folds = n if folds is None else check_count("The number of folds", folds, 2)
    if folds > n:
        raise InputError(f"There are {n} tests, so there can be at most {n} folds, not {folds}.")
    if n - np.ceil(n / folds) < LEAST_TESTS:
        raise InputError(
            f"{folds} folds of {n} tests leave fewer than the {LEAST_TESTS} that a fit needs."
        )
    whole = fit(Observed.of_ranks([doubled(x, ties) for x in columns]))
    order = np.arange(n)
    if folds < n:
        order = rng.sample(n) if isinstance(rng, Stream) else generator(rng).permutation(n)
    refit = Refit.of(whole, either_sign)
    means: list[float] = []
    with tracker(progress, f"Cross-validating {whole.name}", folds) as report:
        for left_out, kept in _batches(order, folds):
            means += _mean_log_densities(refit, columns, left_out, kept, ties).tolist()
            report(len(means))
    return CrossValidation(whole.copula, n * float(np.mean(means)), whole.loglik, folds, n)


def cross_validate(
    data: Data,
    family: str | type[Copula],
    rotation: int = 0,
    method: str = "mpl",
    *,
    df: float | str | None = 4,
    folds: int | None = None,
    rng: Seed = None,
    progress: Progress = False,
    flip: ArrayLike | None = None,
    structure: str = "un",
) -> CrossValidation:
    """Score a copula family on tests left out of its fit, as R's ``xvCopula`` does.

    Choose the family with the highest score. Unlike AIC, it allows for the margins being ranks.

    Parameters
    ----------
    data
        Two or more columns. Only their ranks are used.
    family, rotation
        As in `fit_copula`.
    method
        How theta is estimated: "mpl", "itau" or "irho".
    df
        The t copula's degrees of freedom, or ``"estimate"``.
    folds
        Into how many parts the tests are dealt at random. By default each test is left out in
        turn, and nothing is random.
    rng
        A seed or a numpy Generator. Give each family the same seed, so that it has the same folds.
    progress
        True draws a bar; a function is called with (done, total).
    flip, structure
        For three or more variables, as in `fit_copula`.

    Returns
    -------
    CrossValidation
        The score is its `loglik`.

    References
    ----------
    Gronneberg and Hjort (2014), The copula information criteria.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> u = pg.copulas.Clayton(3).rvs(100, rng=1)
    >>> names = ["gaussian", "clayton", "gumbel"]
    >>> max(names, key=lambda name: pg.inference.cross_validate(u, name).loglik)
    'clayton'
    """
    check_choice("method", method, RANK_METHODS)
    sample = complete_sample(data, "Cross-validation")
    sample.need_imperfect_order("Cross-validation")
    member = named_template(family, len(sample.variables), rotation, flip, df)
    fit = partial(fit_observed, member, method=method, df=df, structure=structure)
    return cross_validation(sample, fit, folds, rng, progress)
