"""The result of `assess`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pycopgeo._support.cautions import doubt_facts
from pycopgeo._support.errors import listing
from pycopgeo._support.notes import Note, details, has_doubt
from pycopgeo._support.results import Detail, Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.assessment._back_analysis import BackAnalysis
from pycopgeo.assessment._posterior import Posterior
from pycopgeo.assessment.estimators import LEAST_PF
from pycopgeo.inference import Fit
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability import FieldReliability, Reliability, beta_of, depth_facts, span
from pycopgeo.reliability.methods import NOT_SMALL

_KEYS = """
    pf beta level interval beta_interval predictive_pf predictive_beta method effective_draws
    sources narrowing families even_prior_interval design_point extrapolates
    allows_negative_strength zero_probability undefined_probability doubtful model notes n
    predictive_cov layers test_next prior_worth without_prior beyond_tested_stress fluctuation
    failure_depth best_pf best_beta predictive_design_point floor back_analysis
"""


def _pf_text(pf: float) -> str:
    return f"{pf:.3g} (beta {float(beta_of(pf)):.2f})"


def _interval_text(interval: tuple[float, float]) -> str:
    high, low = beta_of(np.array(interval))
    return f"{span(interval)} (beta {high:.2f} to {low:.2f})"


@dataclass(frozen=True, kw_only=True, repr=False)
class LayerTests(Result):
    """What an assessment had of one layer or material.

    Attributes
    ----------
    n, fit
        The number of its tests, and their `Fit`; None if they are too few to rank models.
    data
        Those tests, or their single points of failure; None if there are none.
    variables
        The limit state's names for its columns.
    share
        Its part of the variance of beta; None with ``explain=False``.
    prior_worth, prior_overruled
        How many tests its prior was worth (None without one), and whether the tests overruled it.
    tested_stress, working_stress
        The (low, high) normal stress in kPa of its tests, and of the failure surface within it.
        None where that is not known.
    needs_prior
        Whether its tests are too few to give an answer by themselves.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=38, unit_weight=18)
    >>> tests = {"clay": pg.datasets.load("example")}
    >>> pg.assess(tests, slope, rng=1, explain=False).layers["clay"].n
    23
    """

    n: int
    fit: Fit | None
    data: pd.DataFrame | None = field(default=None, compare=False)
    variables: tuple[str, ...]
    share: float | None
    prior_worth: float | None
    prior_overruled: bool
    tested_stress: tuple[float, float] | None
    working_stress: tuple[float, float] | None
    needs_prior: bool = False

    def to_dict(self) -> Json:
        """Its attributes as plain values, but for the fit and the data."""
        return plain({key: x for key, x in vars(self).items() if key not in ("fit", "data")})

    def summary(self) -> Summary:
        facts = [(key, value) for key, value in self.to_dict().items() if value is not None]
        return Summary("The tests of a layer", facts)


@dataclass(frozen=True, repr=False)
class WithoutPrior(Result):
    """What the tests alone say.

    Attributes
    ----------
    predictive_pf, interval
        As in `Assessment`.
    doubtful
        Whether a check of this Pf failed, whatever those of the assessment itself found.

    Examples
    --------
    >>> from pycopgeo.assessment import WithoutPrior
    >>> print(f"{WithoutPrior(0.00135, (1e-5, 0.01)).predictive_beta:.2f}")
    3.00
    """

    predictive_pf: float
    interval: tuple[float, float]
    doubtful: bool = False

    @property
    def predictive_beta(self) -> float:
        """-Phi^-1 of `predictive_pf`."""
        return float(beta_of(self.predictive_pf))

    def to_dict(self) -> Json:
        """Its attributes as plain values."""
        return plain({**vars(self), "predictive_beta": self.predictive_beta})

    def summary(self) -> Summary:
        facts = [
            ("predictive Pf", _pf_text(self.predictive_pf)),
            ("interval", _interval_text(self.interval)),
        ]
        return Summary("Without the prior" + " (doubtful)" * self.doubtful, facts)


@dataclass(frozen=True, repr=False)
class FloorEffect(Result):
    """How much of an assessment rests on ``at_least``.

    Attributes
    ----------
    values, probabilities
        For each variable with a floor: that floor, and the probability that it raises the value.
    predictive_pf_without
        The predictive Pf with no floor.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=33, unit_weight=18)
    >>> tests = pg.datasets.load("example")
    >>> result = pg.assess(tests, slope, at_least={"phi": 22}, draws=100, explain=False, rng=1)
    >>> result.floor.values
    {'phi': 22.0}
    """

    values: Mapping[str, float]
    probabilities: Mapping[str, float]
    predictive_pf_without: float

    def to_dict(self) -> Json:
        """Its attributes as plain values."""
        return plain(vars(self))

    def summary(self) -> Summary:
        floors = (
            f"{name} at least {self.values[name]:.4g}, which acts with probability {chance:.2g}"
            for name, chance in self.probabilities.items()
        )
        without = ("without the floor", _pf_text(self.predictive_pf_without))
        return Summary("The floor", [("floor", "; ".join(floors)), without])


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Assessment(Result):
    """A probability of failure, and how sure it is.

    Attributes
    ----------
    best, fit, model
        The best model's `Reliability`, the `Fit` that chose it, and that model. `fit` is None
        where the tests came by layer, or are too few to rank models.
    method, level
        As they were asked for.
    interval
        The (low, high) Pf at `level`, whichever copula family the prior favours.
    even_prior_interval
        The central interval of `draws`. It is narrower, and misses too often when the true copula
        has the lightest or the heaviest tail of the candidates.
    posterior, pf_by_model
        The `Posterior`, and the Pf of each of its models. `predictive_pf` is their weighted mean.
    draws, effective_draws
        Values of Pf that are all equally likely: the mean Pf in each of so many equal shares of the
        posterior. And how many independent models those are worth.
    predictive_cov
        The sampling error of `predictive_pf`, as a coefficient of variation.
    layers, test_next
        The `LayerTests` of each layer, of which a plain table has one, called "". And of several,
        the one in which a few more tests would narrow the interval most.
    without_prior
        Where there is a prior: `WithoutPrior`. None if the tests alone are too few, and in the
        brief assessment that a case file with layers or a field sets beside its design.
    floor
        With ``at_least``: `FloorEffect`. Otherwise None.
    back_analysis
        With ``observed``: `BackAnalysis`. Otherwise None. The posterior, the interval and every Pf
        but the best model's are then given the observations, and there are no `sources` or
        `narrowing`.
    sources
        The share of the variance of beta that comes from each margin and from the copula.
    narrowing
        The interval's expected width in beta after more tests of every layer.
    design_point, predictive_design_point
        The likeliest failing values under the best model, and over all the models together; None if
        there are none within reach. A field has none.
    failure_depth
        Of a slope that is searched: the depths in m that 10%, 50% and 90% of the failures stay
        above, over all the draws.
    allows_negative_strength
        Whether the answer rests on a margin's negative tail.
    zero_probability, undefined_probability
        Averaged over the draws: that g is exactly 0, and that the limit state is impossible or
        gives no number. Both count as safe in `draws` and `interval`.
    notes
        What a reader should know, each a `Note`. The best model's own come last.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=38, unit_weight=18)
    >>> result = pg.assess(pg.datasets.load("example"), slope, rng=1, more=())
    >>> list(result.sources)
    ['c', 'phi', 'copula']
    """

    best: Reliability
    fit: Fit | None
    model: JointDistribution
    method: str
    level: float
    interval: tuple[float, float]
    even_prior_interval: tuple[float, float]
    draws: Array
    effective_draws: float
    sources: Mapping[str, float] | None
    narrowing: pd.DataFrame | None
    posterior: Posterior
    pf_by_model: Array
    design_point: Mapping[str, float] | None
    predictive_design_point: Mapping[str, float] | None
    allows_negative_strength: bool
    notes: tuple[Note, ...]
    zero_probability: float = 0.0
    undefined_probability: float = 0.0
    predictive_cov: float
    layers: Mapping[str, LayerTests]
    test_next: str | None
    without_prior: WithoutPrior | None
    failure_depth: tuple[float, float, float] | None = None
    floor: FloorEffect | None = None
    back_analysis: BackAnalysis | None = None

    @property
    def n(self) -> int:
        """The number of tests, in all layers."""
        return sum(layer.n for layer in self.layers.values())

    @property
    def prior_worth(self) -> float | None:
        """How many tests the priors were worth, in all layers; None if there is none."""
        worths = [each.prior_worth for each in self.layers.values() if each.prior_worth is not None]
        return sum(worths) if worths else None

    @property
    def needs_prior(self) -> bool:
        """Whether the tests of some layer are too few to give an answer by themselves."""
        return any(layer.needs_prior for layer in self.layers.values())

    @property
    def fluctuation(self) -> Mapping[str, tuple[float, float]] | None:
        """The scales (horizontal, vertical) of the best model's field in m, by layer; or None."""
        return self.best.fluctuation if isinstance(self.best, FieldReliability) else None

    @property
    def families(self) -> dict[str, dict[str, float]]:
        """For each margin and copula, the probability of each family."""
        return self.posterior.families

    @property
    def doubtful(self) -> bool:
        """Whether some note has the level "doubt": a sign that a Pf or the interval is wrong."""
        return has_doubt(self.notes)

    @property
    def extrapolates(self) -> bool:
        """Whether the best model's design point lies outside the measured range."""
        return any(note.code == "extrapolation" for note in self.notes)

    @property
    def beyond_tested_stress(self) -> bool:
        """Whether the structure is known to work at normal stresses outside those tested."""
        return any(note.code == "beyond_tested_stress" for note in self.notes)

    @property
    def best_pf(self) -> float:
        """Of the best model alone. From a few tests it is often far too low; ``pf`` is the same."""
        return self.best.pf

    @property
    def best_beta(self) -> float:
        """Of the best model alone; ``beta`` is the same."""
        return self.best.beta

    pf, beta = best_pf, best_beta

    @property
    def beta_interval(self) -> tuple[float, float]:
        """`interval` as (low, high) beta."""
        return float(beta_of(self.interval[1])), float(beta_of(self.interval[0]))

    @property
    def predictive_pf(self) -> float:
        """Pf averaged over the posterior: the chance of failure, given only these tests."""
        return self.posterior._expectation(self.pf_by_model)

    @property
    def predictive_beta(self) -> float:
        """-Phi^-1 of `predictive_pf`."""
        return float(beta_of(self.predictive_pf))

    @property
    def fails_only_at_zero(self) -> bool:
        """Whether g is exactly 0 where it should perhaps be negative, so that Pf says nothing."""
        hardly_fails = self.interval[1] <= 1.01 * LEAST_PF
        return hardly_fails and self.zero_probability > max(self.predictive_pf, LEAST_PF)

    @property
    def interval_text(self) -> str:
        """`interval` for a reader, with its beta; or why there is none to state."""
        if self.fails_only_at_zero:
            return "none, since g is exactly 0 where it may be meant to fail"
        return _interval_text(self.interval)

    @property
    def predictive_text(self) -> str:
        """`predictive_pf` for a reader, who is told if a g of exactly 0 would change it."""
        with_zeros = self.predictive_pf + self.zero_probability
        if_zero_fails = f"{with_zeros:.2g} if a g of exactly 0 is failure"
        if self.fails_only_at_zero:
            return f"none found; {if_zero_fails}"
        text = _pf_text(self.predictive_pf)
        zeros_matter = self.zero_probability > max(NOT_SMALL * self.predictive_pf, LEAST_PF)
        return f"{text}; {if_zero_fails}" if zeros_matter else text

    @property
    def prior_worth_text(self) -> str:
        """Such as "about 2 tests of sand and 1 test of clay"; empty without a prior."""
        worths = [
            f"{(n := round(layer.prior_worth))} test{'s' * (n != 1)}{name and f' of {name}'}"
            for name, layer in self.layers.items()
            if layer.prior_worth is not None
        ]
        return f"about {listing(worths)}" if worths else ""

    def to_dict(self) -> Json:
        return plain(
            {key: getattr(self, key) for key in _KEYS.split()}
            | {"note_details": details(self.notes)}
        )

    def _best_text(self) -> str:
        if self.best.upper_bound:
            return f"{self.best.pf_text} (beta {self.best.beta_text})"
        return _pf_text(self.best_pf)

    def _prior_facts(self) -> list[tuple[str, object]]:
        if self.prior_worth is None:
            return []
        facts: list[tuple[str, object]] = [("the prior is worth", self.prior_worth_text)]
        if self.needs_prior:
            facts.append(("without the prior", "no answer: the tests alone are too few"))
        elif (without := self.without_prior) is not None:
            alone = f"{_pf_text(without.predictive_pf)}; {_interval_text(without.interval)}"
            facts.append((Detail("without the prior"), alone + "; doubtful" * without.doubtful))
        return facts

    def _spread_facts(self) -> list[tuple[str, object]]:
        if not self.sources or any(map(pd.isna, self.sources.values())):
            return []
        if self.test_next is None:
            shares = self.sources
        else:
            shares = {name: layer.share or 0.0 for name, layer in self.layers.items()}
        text = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
        facts: list[tuple[str, object]] = [("spread comes from", text)]
        return facts if self.test_next is None else [*facts, ("test next", self.test_next)]

    def summary(self) -> Summary:
        facts: list[tuple[str, object]] = [
            ("predictive Pf", self.predictive_text),
            (f"{100 * self.level:g}% interval", self.interval_text),
            (Detail("Pf, best model"), self._best_text()),
            *doubt_facts(self.notes),
        ]
        if isinstance(self.best, FieldReliability):
            facts += replace(self.best, failure_depth=self.failure_depth).field_facts()
        else:
            points = {"predictive": self.predictive_design_point, "best model": self.design_point}
            facts += [
                (Detail(f"design point, {k}"), point or "none within reach")
                for k, point in points.items()
                if point or not self.back_analysis
            ]
            facts += depth_facts(self.failure_depth)
        facts += self.floor.summary().facts if self.floor else []
        facts += [*self._prior_facts(), *self._spread_facts()]
        tables = []
        if self.back_analysis:
            back = self.back_analysis.summary()
            facts[2:2], tables = back.facts, list(back.tables)
        if self.narrowing is not None and not self.fails_only_at_zero:
            each = ", with more tests of every layer" if len(self.layers) > 1 else ""
            heading = f"Expected width of the interval, in beta{each}"
            tables.append((Detail(heading), self.narrowing.round(2)))
        tests = [f"{layer.n} tests{name and f' of {name}'}" for name, layer in self.layers.items()]
        title = f"Assessment from {listing(tests)} ({self.method})"
        return Summary(title, facts, tables, self.notes)
