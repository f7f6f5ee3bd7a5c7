"""Whether a table looks like tests of one soil."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo._support.variables import is_strength
from pycopgeo.inference.data import _anomalies as anomalies
from pycopgeo.inference.data._ranks import spearman_rho
from pycopgeo.inference.data._sample import Data, Sample, Variable, as_sample

_MOST_NAMED = 12


@dataclass(frozen=True)
class Finding:
    """Some tests that differ from the rest."""

    rows: tuple[int, ...]  # positions in the table, from 0
    tests: tuple[str, ...]  # their names
    means: Mapping[str, float]
    means_of_rest: Mapping[str, float]

    def to_dict(self) -> Json:
        return plain(vars(self))


@dataclass(frozen=True)
class Trend(Finding):
    """The tests are the deeper half: those at or below `depth`."""

    depth: float
    spearman: Mapping[str, float]
    pvalue: float


@dataclass(frozen=True, repr=False)
class Screening(Result):
    """Signs that a table is not a random sample of one soil.

    Each finding has the `rows` of its tests (positions from 0), their names as `tests`, their
    `means`, and the `means_of_rest`.

    Attributes
    ----------
    mixture
        The smaller of two groups, or None.
    outliers
        A finding for each test that lies far from the rest.
    trend
        The deeper half of the tests, with the `depth` at which it begins, each variable's
        `spearman` correlation with depth, and a `pvalue`. None without a trend, or without depths.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.inference.screen(pg.datasets.load("example")).notes
    []
    """

    mixture: Finding | None = None
    outliers: tuple[Finding, ...] = ()
    trend: Trend | None = None

    @property
    def notes(self) -> list[Note]:
        """A warning for each kind of finding, which names its tests."""
        notes = [_mixture_note(self.mixture)] if self.mixture else []
        notes += [_outlier_note(self.outliers)] if self.outliers else []
        return [*notes, _trend_note(self.trend)] if self.trend else notes

    def to_dict(self) -> Json:
        return plain({**vars(self), "notes": self.notes})

    def summary(self) -> Summary:
        facts = [
            ("two groups", self.mixture is not None),
            ("outliers", len(self.outliers)),
            ("trend with depth", self.trend is not None),
        ]
        return Summary("Screening of the tests", facts, notes=self.notes)


def _values(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {float(f'{value:.3g}'):g}" for name, value in values.items())


def _named(tests: Sequence[str]) -> str:
    more = len(tests) - _MOST_NAMED
    return listing([*tests[:_MOST_NAMED], f"{more} more"] if more > 1 else tests)


def _mixture_note(found: Finding) -> Note:
    return caution(
        "two_soils",
        f"The tests may be of two soils: {len(found.tests)} of them (means {_values(found.means)}) "
        f"lie apart from the rest ({_values(found.means_of_rest)}). They are "
        f"{_named(found.tests)}. One model of two soils can be sure of a wrong Pf.",
        "Check the logs, and fit each soil by itself (--by, --stratum).",
    )


def _outlier_note(found: Sequence[Finding]) -> Note:
    tests = listing(f"{each.tests[0]} ({_values(each.means)})" for each in found)
    what = "An outlier lies" if len(found) == 1 else f"{len(found)} outliers lie"
    return caution(
        "outlier",
        f"{what} far from the other tests (means {_values(found[0].means_of_rest)}): {tests}. No "
        "test was left out.",
        "Look for a slip or another soil; a weak test that is right must stay.",
    )


def _trend_note(found: Trend) -> Note:
    correlations = ", ".join(f"{name} {r:+.2f}" for name, r in found.spearman.items())
    return caution(
        "depth_trend",
        f"The strength changes with depth (rank correlations: {correlations}). From "
        f"{found.depth:g} m down the means are {_values(found.means)}, and above it "
        f"{_values(found.means_of_rest)}. The deeper tests are {_named(found.tests)}. The model "
        "takes a trend for scatter.",
        "Fit the depths that the structure loads (--depth).",
    )


def _finding(
    sample: Sample, variables: Sequence[Variable], rows: Iterable[int], rest: Array
) -> Finding:
    rows = list(map(int, rows))
    own, others = ({v.name: float(v.x[each].mean()) for v in variables} for each in (rows, rest))
    return Finding(tuple(rows), sample.records.names(rows), own, others)


def _at_floor(variable: Variable) -> Array:
    """The tests that stand for anything below them: zeros, and the lowest limit."""
    x = variable.x
    return (x == x.min()) & ((x == 0) | variable.flags)


def _trend(sample: Sample, variables: Sequence[Variable]) -> Trend | None:
    depths = sample.depths
    if depths is None:
        depths = np.array(sample.records.column("depth", sample.n), dtype=float)
    known = np.isfinite(depths)
    pvalue = anomalies.trend_pvalue([v.x[known] for v in variables], depths[known])
    if pvalue is None:
        return None
    boundary = depths[depths > np.nanmin(depths)]
    boundary = boundary[boundary >= np.nanmedian(depths)].min()
    deeper = np.flatnonzero(depths >= boundary)
    found = _finding(sample, variables, deeper[np.argsort(depths[deeper])], depths < boundary)
    spearman = {v.name: float(spearman_rho(v.x[known], depths[known])) for v in variables}
    spearman = {name: r for name, r in spearman.items() if np.isfinite(r)}
    return Trend(**vars(found), depth=float(boundary), spearman=spearman, pvalue=pvalue)


@quiet
def screen(data: Data) -> Screening:
    """Look for two soils in one table, for outliers, and for a trend with depth.

    `pycopgeo.fit` and `pycopgeo.assess` do this for their notes. It draws nothing at random and
    changes no fit. Tests of one soil raise some warning in about one table of twenty.

    Parameters
    ----------
    data
        A table of tests. Its strengths are screened, or else its first two columns. Holes and
        depths are known for a table from `pycopgeo.read`, even after it is sorted or filtered.

    Returns
    -------
    Screening
        What was found, with `notes` that name the tests. Outliers take 5 tests, a trend 6 and two
        groups 8.

    References
    ----------
    Rosner (1983), Percentage points for a generalized ESD many-outlier procedure.

    Scott and Symons (1971), Clustering methods based on likelihood ratio criteria.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = pg.datasets.load("example")
    >>> tests.loc[6, "c"] *= 10
    >>> pg.inference.screen(tests).outliers[0].tests
    ('row 7',)
    """
    sample = as_sample(data, least=1)
    if sample.n < LEAST_TESTS:
        return Screening()
    variables = ([v for v in sample.variables if is_strength(v.name)] or sample.variables)[:2]
    variables = [v for v in variables if np.ptp(v.x)]
    if not variables:
        return Screening()
    x = anomalies.untied([v.x for v in variables], list(map(_at_floor, variables)))
    far = anomalies.outliers(x)
    rest = np.setdiff1d(np.arange(sample.n), far)
    smaller, mixture = anomalies.second_group(x[:, rest]), None
    if smaller is not None:
        mixture = _finding(sample, variables, rest[smaller], rest[~smaller])
    outliers = tuple(_finding(sample, variables, [row], rest) for row in far)
    return Screening(mixture, outliers, _trend(sample, variables))
