"""Goodness of fit of a copula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json, Progress, Seed, Values
from pycopgeo.copulas import Copula, Family
from pycopgeo.inference.data._sample import Data, Sample
from pycopgeo.inference.fitting._candidates import estimates_df, named_template
from pycopgeo.inference.fitting._copula_fit import CopulaFit, fit_observed
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import RANK_METHODS
from pycopgeo.inference.gof._censoring import with_one_limit
from pycopgeo.inference.gof._draws import Simulation, Source, places
from pycopgeo.inference.gof._multiplier import CHUNK, Multiplier
from pycopgeo.inference.gof._ranked import doubled, has_ties, varying_sample
from pycopgeo.inference.gof._refits import Refit
from pycopgeo.inference.gof._statistics import STATISTICS, count_below
from pycopgeo.inference.resampling._resamples import chunk_size, degenerate_note, p_value

_LEAST_FOR_MULTIPLIER = 100


def of_each_pair(value: Values) -> Values:
    """A matrix as its entries above the diagonal, to be shown on one line."""
    return np.asarray(value)[np.triu_indices(len(value), 1)] if np.ndim(value) == 2 else value


@dataclass(frozen=True, repr=False)
class CopulaTest(Result):
    """How far a fitted copula lies from the empirical one.

    Attributes
    ----------
    copula
        The fitted copula.
    statistic
        By default Cramer-von Mises' Sn: the sum of squared differences at the data's ranks.
    pvalue
        A small one rejects the family.
    rmse, bias
        Xu et al. (2017), Eqs. 10 and 11: of the differences between the empirical copula and
        what the fitted one expects of it, their root mean square (over n - 1), and their sum, each
        over the empirical value.
    on_boundary
        Whether theta lies at an end of the family's range, as it does where the sample's
        dependence has a sign that the family lacks. The test is then of that end.
    aic
        Of the copula's likelihood on the ranks.
    replicates, degenerate
        How many samples were simulated, and how many of them could not be fitted.
    statistic_name, simulation
        As given to `gof_copula`.
    n, tied
        The number of tests, and whether any variable has equal values.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.gof_copula(pg.datasets.load("example"), "frank", n=200, rng=1).replicates
    200
    """

    copula: Copula
    statistic: float
    pvalue: float
    rmse: float
    bias: float
    aic: float
    replicates: int
    degenerate: int
    on_boundary: bool = False
    statistic_name: str = "sn"
    simulation: str = "bootstrap"
    n: int = 0
    tied: bool = False

    @property
    def notes(self) -> list[Note]:
        """What a reader of the p-value must know."""
        if not self.on_boundary:
            return self.simulation_notes
        boundary = "The estimate lies on the boundary of the family's range, so the test is of"
        return [*self.simulation_notes, caution("on_boundary", f"{boundary} {self.copula}.")]

    @property
    def simulation_notes(self) -> list[Note]:
        """Those of the `notes` that are about the replicates."""
        notes = degenerate_note(self.degenerate, self.replicates)
        if self.simulation == "multiplier" and self.on_boundary:
            notes.append(
                caution(
                    "multiplier",
                    "The multiplier does not hold for an estimate on a boundary. Use the "
                    "parametric bootstrap.",
                )
            )
        if self.simulation == "multiplier" and self.tied:
            notes.append(
                caution(
                    "multiplier",
                    "The data has ties, with which the multiplier's p-value can be far off. The "
                    "parametric bootstrap allows for them.",
                )
            )
        if self.simulation == "multiplier" and self.n < _LEAST_FOR_MULTIPLIER:
            notes.append(
                caution(
                    "multiplier",
                    f"The multiplier is a large-sample method, and there are {self.n} tests. Below "
                    f"{_LEAST_FOR_MULTIPLIER} it can reject a true family far too often: use the "
                    "parametric bootstrap.",
                )
            )
        return notes

    def to_dict(self) -> Json:
        theta = getattr(self.copula, "theta", None)
        row = {"copula": self.copula.name, "theta": theta}
        row |= {self.statistic_name: self.statistic, "p": self.pvalue}
        keys = ("rmse", "bias", "aic", "replicates", "degenerate", "on_boundary", "simulation")
        return plain(row | {key: getattr(self, key) for key in keys})

    def summary(self) -> Summary:
        row = self.to_dict()
        row["theta"] = of_each_pair(row["theta"])
        facts = [
            (key, row[key]) for key in row if key not in ("copula", "degenerate", "on_boundary")
        ]
        return Summary(f"Goodness of fit of the {self.copula.name} copula", facts, notes=self.notes)


@dataclass(frozen=True)
class Procedure:
    """Which test to make. The fields after the first two serve R's further arguments."""

    statistic: str = "sn"
    simulation: str = "bootstrap"
    # The rank that tied values get in the statistic, and in the fit.
    tested_ties: str = "max"
    fitted_ties: str = "average"
    tied_replicates: bool = True
    bandwidth: float | None = None
    rounded_as_r: bool = False
    clayton_of_either_sign: bool = False

    def __post_init__(self) -> None:
        check_choice("statistic", self.statistic, STATISTICS)
        check_choice("simulation", self.simulation, ["bootstrap", "multiplier"])
        if self.simulation == "multiplier" and self.statistic != "sn":
            raise InputError("The multiplier is for Sn only. Use the parametric bootstrap.")


def _rmse_and_bias(copula: Copula, sample: Sample) -> tuple[float, float]:
    """Against the share of tests that the copula expects at or below each, itself included.

    Against the bare cdf, counting the test itself would favour the weakest negative dependence.
    """
    n, greatest = sample.n, [doubled(variable.x, "max") // 2 for variable in sample.variables]
    others = copula.cdf_tails([tails.from_p((each - 1) / (n - 1)) for each in greatest])
    empirical = count_below(greatest) / n
    gaps = empirical - (1 + (n - 1) * others) / n
    return float(np.sqrt(gaps @ gaps / (n - 1))), float(np.sum(gaps / empirical))


@dataclass(frozen=True)
class _Bootstrap:
    """Each replicate gets the data's own pattern of ties (Kojadinovic, 2017)."""

    copula: Copula
    refit: Refit | None
    statistic: str
    # Each variable's doubled ranks in order, for the fit and for the statistic.
    fitted_ranks: Array
    tested_ranks: Array
    # The position of a censored variable, and how many of its lowest values are hidden.
    which: int = 0
    hidden: int = 0

    @quiet
    def replicates(self, count: int, source: Source) -> Array:
        drawn = places(source, self.copula, count, self.fitted_ranks.shape[1])
        copula, found = self.copula, np.ones(count, dtype=bool)
        if self.refit:
            samples = Observed.of_ranks(list(map(np.take, self.fitted_ranks, drawn)))
            if self.hidden:
                samples = Observed(samples.u, drawn[self.which] < self.hidden, self.which)
            copula, found = self.refit(samples)
        tested = list(map(np.take, self.tested_ranks, drawn))
        return np.where(found, STATISTICS[self.statistic](copula, tested), np.nan)


def _unreflected(null: CopulaFit | Copula) -> CopulaFit | Copula:
    if isinstance(null, Copula):
        return null.unreflected() if isinstance(null, Family) else null
    space = replace(null.coordinates, family=_unreflected(null.coordinates.family))
    return replace(null, copula=space.checked_copula(null.position), coordinates=space)


def _copula_of(null: CopulaFit | Copula) -> Copula:
    return null if isinstance(null, Copula) else null.copula


def _replicates(
    null: CopulaFit | Copula,
    ranks: tuple[Sequence[Array], Sequence[Array]],
    procedure: Procedure,
    simulation: Simulation,
    label: str,
) -> Array:
    """The statistic under the null hypothesis, from the ranks for the fit and for the statistic."""
    if procedure.simulation == "multiplier":
        if isinstance(null, Copula):
            raise InputError("The multiplier tests a family. For one copula, use the bootstrap.")
        u = Observed.of_ranks(ranks[1]).u
        terms = Multiplier.of(null, u, procedure.bandwidth, procedure.rounded_as_r)
        return simulation.run(terms.replicates, CHUNK, label)
    ordered: Array = np.sort(np.array(ranks))
    n = ordered.shape[-1]
    if not procedure.tied_replicates:
        ordered[:] = 2 * np.arange(1, n + 1)
    refit = None
    if isinstance(null, CopulaFit) and null.k:
        refit = Refit.of(null, procedure.clayton_of_either_sign)
    bootstrap = _Bootstrap(_copula_of(null), refit, procedure.statistic, *ordered)
    return simulation.run(bootstrap.replicates, chunk_size(n), label)


def _censored_test(
    sample: Sample,
    fit: Callable[[Observed], CopulaFit | Copula],
    procedure: Procedure,
    simulation: Simulation,
) -> CopulaTest:
    """The censored tests share the highest of their ranks, below which each is known to lie.

    Nothing is reflected here, since that would turn upper limits into lower ones.
    """
    if procedure.simulation == "multiplier":
        sample.need_uncensored("The multiplier")
    tied, which, hidden = with_one_limit(sample)
    tested = [doubled(variable.x, "max") for variable in tied.variables]
    fitted = [doubled(variable.x, "average") for variable in tied.variables]
    flags = tested[which] == 2 * hidden
    fitted[which] = np.where(flags, tested[which] + 1, fitted[which])
    observed = Observed(Observed.of_ranks(fitted).u, flags, which)
    null = fit(observed)
    refit = Refit.of(null, False) if isinstance(null, CopulaFit) and null.k else None
    copula, ranks = _copula_of(null), (np.sort(fitted), np.sort(tested))
    bootstrap = _Bootstrap(copula, refit, procedure.statistic, *ranks, which, hidden)
    drawn = simulation.run(bootstrap.replicates, chunk_size(sample.n), f"Testing {copula.name}")
    statistic = float(STATISTICS[procedure.statistic](copula, tested))
    return _result(null, copula, statistic, drawn, tied, observed, procedure)


def _result(
    null: CopulaFit | Copula,
    copula: Copula,
    statistic: float,
    drawn: Array,
    sample: Sample,
    observed: Observed,
    procedure: Procedure,
) -> CopulaTest:
    sound = drawn[~np.isnan(drawn)]
    return CopulaTest(
        copula,
        statistic,
        p_value(statistic, sound),
        *_rmse_and_bias(copula, sample),
        aic=-2 * float(observed.terms(copula).sum()) if isinstance(null, Copula) else null.aic,
        replicates=drawn.size,
        degenerate=drawn.size - sound.size,
        on_boundary=isinstance(null, CopulaFit) and null.on_boundary,
        statistic_name=procedure.statistic,
        simulation=procedure.simulation,
        n=sample.n,
        tied=has_ties(sample),
    )


@quiet
def copula_test(
    sample: Sample,
    fit: Callable[[Observed], CopulaFit | Copula],
    procedure: Procedure,
    simulation: Simulation,
) -> CopulaTest:
    """Test the family that `fit` fits to ranks, or the one copula that it gives.

    As in R, a rotated family is tested as the plain one on reflected data.
    """
    if sample.is_censored:
        return _censored_test(sample, fit, procedure, simulation)
    columns = [variable.x for variable in sample.variables]
    observed = Observed.of_ranks([doubled(x, procedure.fitted_ties) for x in columns])
    null = fit(observed)
    copula = _copula_of(null)
    if isinstance(copula, Family) and any(copula.reflections):
        columns = [-x if flip else x for x, flip in zip(columns, copula.reflections, strict=True)]
        if procedure.fitted_ties != "average":  # a reflection swaps the least and greatest ranks
            ranks = Observed.of_ranks([doubled(x, procedure.fitted_ties) for x in columns])
            null = fit(Observed(copula.reflect_points(ranks.u)))
        copula, null = _copula_of(null), _unreflected(null)
    fitted_ranks = [doubled(x, procedure.fitted_ties) for x in columns]
    tested_ranks = [doubled(x, procedure.tested_ties) for x in columns]
    statistic = float(STATISTICS[procedure.statistic](_copula_of(null), tested_ranks))
    label = f"Testing {copula.name}"
    drawn = _replicates(null, (fitted_ranks, tested_ranks), procedure, simulation, label)
    return _result(null, copula, statistic, drawn, sample, observed, procedure)


def gof_copula(
    data: Data,
    family: str | type[Copula],
    rotation: int = 0,
    method: str = "mpl",
    *,
    df: float = 4,
    n: int = 1000,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
    statistic: str = "sn",
    simulation: str = "bootstrap",
    flip: ArrayLike | None = None,
    structure: str = "un",
) -> CopulaTest:
    """Test whether the data's ranks could come from a copula family, as R's ``gofCopula`` does.

    Parameters
    ----------
    data
        Two or more columns. Only their ranks are used. A column `c_censored` or `c_cut` flags the
        values of c that are upper limits: theta is then fitted by the censored likelihood, and as
        many of the lowest c are censored in each replicate.
    family, rotation
        As in `fit_copula`.
    method
        How theta is estimated, in the data and in each replicate: "mpl", "itau" or "irho".
    df
        The t copula's degrees of freedom, which are held fixed.
    n
        The number of replicates.
    rng
        A seed or a numpy Generator. The same seed gives the same result, on any executor.
    executor
        A `concurrent.futures.Executor` that shares out the work.
    progress
        True draws a bar; a function is called with (done, total).
    statistic
        ``"sn"`` compares the empirical copula with the fitted one. ``"snb"`` and ``"snc"`` compare
        the Rosenblatt transform of the ranks with independence, so they depend on the order of
        the columns; they need no cdf, and are much faster for a Gaussian or t of many variables.
    simulation
        ``"bootstrap"`` draws samples from the fitted copula, with the data's ties, and fits each.
        ``"multiplier"`` fits nothing and is faster. It is for Sn, on 100 or more tests with no
        ties.
    flip, structure
        For three or more variables, as in `fit_copula`.

    Returns
    -------
    CopulaTest
        The statistic and its p-value. A small p rejects the family.

    References
    ----------
    Genest, Remillard and Beaudoin (2009), Goodness-of-fit tests for copulas.

    Kojadinovic, Yan and Holmes (2011), Fast large-sample goodness-of-fit tests for copulas.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> u = pg.copulas.Clayton(6).rvs(100, rng=1)
    >>> pg.inference.gof_copula(u, "gumbel", n=200, rng=1).pvalue < 0.01
    True
    >>> pg.inference.gof_copula(u, "gumbel", simulation="multiplier", rng=1).pvalue < 0.01
    True
    """
    check_choice("method", method, RANK_METHODS)
    if estimates_df(df):
        raise InputError("A test of fit needs a fixed df.")
    sample = varying_sample(data, "A copula's test of fit")
    sample.need_imperfect_order("A copula's test of fit")
    if method != "mpl":
        sample.need_uncensored(f'method="{method}"')
    member = named_template(family, len(sample.variables), rotation, flip, df)
    fit = partial(fit_observed, member, method=method, df=df, structure=structure)
    procedure = Procedure(statistic, simulation)
    return copula_test(sample, fit, procedure, Simulation(n, rng, executor, progress))
