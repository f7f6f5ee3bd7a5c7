"""The next test, over all the models that the tests so far allow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import invert
from pycopgeo._numerics.special import quiet
from pycopgeo._support import limits
from pycopgeo._support.chunks import generator
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note
from pycopgeo._support.parameters import probabilities
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Floats, Json, Seed
from pycopgeo.assessment._options import UNNAMED, Families, Options
from pycopgeo.assessment.priors import PriorLike
from pycopgeo.assessment.soil._choice import evidence_of
from pycopgeo.assessment.soil._ensemble import Ensemble, MarginRows
from pycopgeo.assessment.soil._evidence import Evidence
from pycopgeo.inference.data import Data, ErrorLike
from pycopgeo.inference.fitting import CopulaNames

_CHUNK = 100_000
_SHOWN = (0.05, 0.5, 0.95)
_SCORES = np.linspace(-6, 6, 49)


def _mixture_cdf(rows: MarginRows, x: Array) -> Array:
    return rows.cdf(x).p.mean(axis=0)


def _mixture_quantiles(rows: MarginRows, p: Array) -> Array:
    """Each lies between the least and the greatest of the rows' own."""
    own = rows.ppf(tails.from_p(np.tile(p, (len(rows), 1))))
    return invert(partial(_mixture_cdf, rows), p, own.min(axis=0), own.max(axis=0))


def _quantiles_with_error(rows: MarginRows, variances: Array, cut: bool, p: Array) -> Array:
    """Of the soil's value plus a normal error, by the trapezium rule in the soil's normal score."""
    soil = rows.ppf(tails.from_z(np.tile(_SCORES, (len(rows), 1))))
    soil = np.maximum(soil, 0) if cut else soil
    weights, sds = special.softmax(-(_SCORES**2) / 2), np.sqrt(variances)[:, None]

    def cdf(x: Array) -> Array:
        return np.array([np.mean(special.ndtr((each - soil) / sds) @ weights) for each in x])

    reach = 10 * sds.max()
    return invert(cdf, p, np.full(p.size, soil.min() - reach), np.full(p.size, soil.max() + reach))


@dataclass(frozen=True, repr=False, eq=False)
class Predictive(Result):
    """The distribution of the next test: the mean of many drawn models.

    Attributes
    ----------
    evidence, models
        What is known of the soil, and the models drawn from it.
    prior_worth
        How many tests the prior was worth; None without one.
    prior_overruled
        Whether the tests disagree with it.
    notes
        What a reader of the numbers must know.
    errors
        With `test_error`, the covariance of the next test's errors under each model. The `models`
        are then of the soil alone, and `rvs` and `quantiles` add the error.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = {"c": [8, 12, 5], "phi": [29, 27, 32]}
    >>> low, high = pg.predictive(tests, prior="strata", rng=1).quantiles([0.05, 0.95])["phi"]
    >>> low < 27 and high > 32
    True
    """

    evidence: Evidence
    models: Ensemble
    prior_worth: float | None
    prior_overruled: bool
    notes: Sequence[Note]
    errors: Array | None = None

    def _frame(self, x: Array) -> pd.DataFrame:
        """Of every column, from values of those that vary."""
        columns: dict[str, Floats] = dict(zip(self.evidence.names, x, strict=True))
        columns |= {name: np.maximum(columns[name], 0) for name in self.evidence.cut}
        columns |= self.evidence.fixed
        return pd.DataFrame({name: columns[name] for name in self.evidence.table.columns})

    def _with_errors(self, soil: Array, rows: Array, rng: np.random.Generator) -> Array:
        if self.errors is None:
            return soil
        floors = [[0 if name in self.evidence.cut else -np.inf] for name in self.evidence.names]
        variances, axes = np.linalg.eigh(self.errors)
        scores = np.sqrt(np.maximum(variances[rows], 0)) * rng.standard_normal(soil.T.shape)
        return np.asarray(np.maximum(soil, floors) + np.einsum("nij,nj->in", axes[rows], scores))

    def _quantiles_of(self, k: int, p: Array) -> Array:
        rows, cut = self.models.margins[k], self.evidence.names[k] in self.evidence.cut
        if self.errors is None or not self.errors[:, k, k].all():
            return _mixture_quantiles(rows, p)
        return _quantiles_with_error(rows, self.errors[:, k, k], cut, p)

    @quiet
    def rvs(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Random tests, each from another of the models.

        Parameters
        ----------
        n
            How many.
        rng
            A seed or a `numpy.random.Generator`; fresh entropy if left out.

        Returns
        -------
        pandas.DataFrame
            With the columns of the data. Each row is a possible next test; together they are not
            one possible soil, which would scatter less.
        """
        n, rng = limits.DRAWS_IN_MEMORY.count("n", n), generator(rng)
        x = np.empty((self.models.dim, n))
        for start in range(0, n, _CHUNK):
            count = min(_CHUNK, n - start)
            rows = rng.integers(len(self.models), size=count)
            scores = rng.standard_normal((len(x), count, 1))
            soil = self.models.take(rows).at_scores(scores)[..., 0]
            x[:, start : start + count] = self._with_errors(soil, rows, rng)
        frame = self._frame(x)
        frame.attrs.update(source="the predictive distribution", simulated=True)
        return frame

    @quiet
    def quantiles(self, p: float | Sequence[float] = _SHOWN) -> pd.DataFrame:
        """The values that the next test stays below with these probabilities, column by column.

        Parameters
        ----------
        p
            Probabilities between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            With a row for each probability, which is its index.
        """
        levels = np.ravel(probabilities("p", p))
        if not np.all((levels > 0) & (levels < 1)):
            raise InputError(f"p must lie strictly between 0 and 1; got {p!r}.")
        x = np.array([self._quantiles_of(k, levels) for k in range(self.models.dim)])
        return self._frame(x).set_axis(pd.Index(levels, name="p"))

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self.quantiles().reset_index()

    def to_dict(self) -> Json:
        names, models = self.evidence.names, self.models
        families = {name: rows.shares() for name, rows in zip(names, models.margins, strict=True)}
        return plain(
            {
                "n": self.evidence.n,
                "draws": len(self.models),
                "quantiles": self._table,
                "families": families | {"copula": models.copula.shares()},
                "prior_worth": self.prior_worth,
                "prior_overruled": self.prior_overruled,
                "notes": self.notes,
            }
        )

    def summary(self) -> Summary:
        facts: list[tuple[str, object]] = [("tests", self.evidence.n), ("models", len(self.models))]
        if self.prior_worth is not None:
            facts.append(("the prior is worth", f"about {self.prior_worth:.0f} tests"))
        return Summary("The next test", facts, [("Quantiles", self._table)], self.notes)


def predictive(
    data: Data | None,
    *,
    prior: PriorLike | None = None,
    draws: int = 4000,
    candidates: CopulaNames = None,
    margins: Families | Mapping[str, Families] = None,
    df: float = 4,
    zeros: str | None = None,
    detection_limit: float | None = None,
    test_error: ErrorLike | None = None,
    rng: Seed = None,
) -> Predictive:
    """The distribution of the next test, over all the models that the tests allow.

    It is wider than the best model, the more so the fewer the tests.

    Parameters
    ----------
    data
        A table of tests, usually of ``c`` and ``phi``: at least 5, or 2 with a prior. None stands
        for no tests, beside a prior of ranges.
    prior
        ``"strata"``, ``"soils"``, a `Prior`, or the path of a saved one. By default none.
    draws
        The number of models.
    candidates, margins, df, zeros, detection_limit
        As in `assess`.
    test_error
        As in `assess`. The next test has an error too, so it scatters more than the soil does.
        With it, `data` may be single points of failure.
    rng
        A seed or a `numpy.random.Generator`; fresh entropy if left out.

    Returns
    -------
    Predictive
        With `rvs` and `quantiles`.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> tests = {"c": [8, 12, 5], "phi": [29, 27, 32]}
    >>> pg.predictive(tests, prior="strata", rng=1).rvs(1000, rng=1).shape
    (1000, 2)
    """
    options = Options(
        prior=prior, draws=draws, candidates=candidates, margins=margins, df=df, zeros=zeros,
        detection_limit=detection_limit, test_error=test_error,
    )  # fmt: skip
    options = options.of_layer(UNNAMED, [UNNAMED])
    evidence = Evidence.of(data, options) if test_error is None else evidence_of(data, options, {})
    drawn = evidence.draw(options.draws, generator(rng))
    effect, notes = drawn.prior_effect, (*evidence.notes, *drawn.notes)
    worth, overruled = (None, False) if effect is None else (effect.worth, effect.overruled)
    return Predictive(evidence, drawn.models, worth, overruled, notes, evidence.errors_of(drawn))
