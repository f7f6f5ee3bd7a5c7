"""All that is known of one soil: its tests, the families to try, and any prior."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import input_name
from pycopgeo.assessment.posterior._candidates import (
    Families,
    check_flat_prior,
    copulas_of_prior,
    copulas_to_draw,
    margins_under_prior,
)
from pycopgeo.assessment.posterior._column import ColumnPosterior
from pycopgeo.assessment.posterior._dependence import Dependence
from pycopgeo.assessment.posterior._ensemble import Ensemble
from pycopgeo.assessment.posterior._posterior import Posterior, Weighted
from pycopgeo.assessment.posterior._reselection import reselect
from pycopgeo.assessment.posterior._typical import typical_copula, typical_margin
from pycopgeo.assessment.priors import (
    Belief,
    Prior,
    PriorEffect,
    PriorLike,
    as_prior,
    belief_about,
    strength_columns,
)
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference import Fit, fit
from pycopgeo.inference.data import Data, Sample, Variable, as_sample, screen
from pycopgeo.inference.fitting import CopulaNames, margins_by_name, model_of, rank_variable
from pycopgeo.inference.resampling import degenerate_note
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin

# The draws that are kept to be reweighted by further tests, and from which a prior is judged.
_KEPT_DRAWS = 1000
_JUDGING_DRAWS = 2000
_ENOUGH_DRAWS = 2000  # effective ones, however many were asked for
# So many further tests, as a share of those known, seldom leave enough of the kept draws.
_REWEIGHTED_UP_TO = 0.5
_LEAST_MEASURED = 3  # different values of a censored column, for a fit
_USUAL_TAU = -0.3  # of c and phi: it picks the rotations of "wu2015" where there are no tests


@dataclass(frozen=True)
class Draws:
    """Equally weighted models, how many independent ones they are worth, and what to know."""

    models: Ensemble
    effective_size: float
    notes: Sequence[str]
    prior_effect: PriorEffect | None = None


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One table of tests, ready to draw models from.

    `table` may have no rows. `fit` is None where they are too few to rank models. `margins` are
    the families of each column that varies.
    `earlier` is the evidence before the last tests were added, by `with_more`.
    """

    table: Sample
    fit: Fit | None
    prior: Prior | None
    method: str
    margins: Mapping[str, Sequence[type[Margin]]]
    copulas: Sequence[Copula]
    prior_copulas: Sequence[Copula]
    earlier: Evidence | None = None

    @classmethod
    def of(
        cls,
        data: Data | None,
        *,
        prior: PriorLike | None = None,
        method: str = "posterior",
        candidates: CopulaNames = None,
        margins: Families | Mapping[str, Families] = None,
        df: float = 4,
        zeros: str | None = None,
        detection_limit: float | None = None,
    ) -> Evidence:
        if not isinstance(df, Real):
            raise InputError("An assessment needs a fixed df.")
        prior = None if prior is None else as_prior(prior)
        table = _table(data, prior, zeros, detection_limit)
        _check_method(method, table, prior)
        candidates = list(candidates) if isinstance(candidates, Iterator) else candidates
        if margins is None and isinstance(candidates, str) and candidates == "wu2015":
            margins = candidates
        by_name = {
            name: list(each) if isinstance(each, Iterator) else each
            for name, each in margins_by_name(table, margins).items()
        }
        fitted = None
        if table.n >= LEAST_TESTS:
            fitted = _fit(table, prior, candidates=candidates, margins=by_name, df=df)

        if prior is not None:
            columns = belief_about(prior, _strengths_first(table)).columns
            kinds = {
                c.variable.name: margins_under_prior(by_name[c.variable.name], c) for c in columns
            }
        else:
            assert fitted is not None
            kinds = _fitted_families(fitted)
        copulas = copulas_to_draw(candidates, _leading_tau(table), df)
        prior_copulas = copulas_of_prior(copulas, candidates)
        if len(table.variables) == 1:
            copulas = prior_copulas = [Independence()]
        found = cls(
            table=table, fit=fitted, prior=prior, method=method, margins=kinds, copulas=copulas,
            prior_copulas=prior_copulas,
        )  # fmt: skip
        if method == "posterior":
            found._check_margins()
        return found

    def _check_margins(self) -> None:
        for name, kinds in self.margins.items():
            for kind in kinds:
                check_flat_prior(kind, name, self.method)

    @property
    def sample(self) -> Sample | None:
        """The tests, if there are any."""
        return self.table if self.n else None

    @cached_property
    def _variables(self) -> Sequence[Variable]:
        return _strengths_first(self.table)

    @property
    def names(self) -> tuple[str, ...]:
        """The columns that vary, in the order of an `Ensemble`'s variables."""
        return tuple(variable.name for variable in self._variables)

    @property
    def fixed(self) -> Mapping[str, float]:
        """The columns that are constant."""
        return self.table.fixed

    @property
    def cut(self) -> tuple[str, ...]:
        """Those of `names` that an `Ensemble` holds uncut: below 0, the soil's value is 0."""
        return tuple(variable.name for variable in self._variables if variable.cut)

    @property
    def n(self) -> int:
        return self.table.n

    @cached_property
    def _belief(self) -> Belief | None:
        return None if self.prior is None else belief_about(self.prior, self._variables)

    @cached_property
    def notes(self) -> list[str]:
        """What every result from it must say."""
        if not self.n:
            return ["There are no tests, so everything rests on the prior's ranges."]
        notes = [*self.table.notes, *screen(self.table).notes]
        if self.prior is not None and self._belief is not None:
            notes += _prior_notes(self.prior, self._belief, self.table)
        return notes

    @cached_property
    @quiet
    def _posterior(self) -> Posterior:
        columns, belief = [], self._belief
        for k, variable in enumerate(self._variables):
            kinds = self.margins[variable.name]
            if belief is not None:
                columns.append(ColumnPosterior.informed(kinds, belief.of_column(k)))
            elif self.fit is not None:
                columns.append(ColumnPosterior.flat(self.fit.margins[variable.name]))
            else:
                columns.append(ColumnPosterior.flat(rank_variable(variable, kinds, "bic")))
        dependence = Dependence.of(self.prior_copulas, self._variables, belief)
        return Posterior(self._variables, columns, dependence, belief)

    @cached_property
    def _kept(self) -> Weighted:
        # A stream of its own, so that no result depends on who asked for them first.
        return self._posterior.weighted(_KEPT_DRAWS, np.random.default_rng(0))

    def _weighted(self, count: int, rng: np.random.Generator) -> Weighted:
        """After a few further tests, the earlier draws need only their likelihood."""
        earlier = self.earlier
        if earlier is not None and self.n <= (1 + _REWEIGHTED_UP_TO) * earlier.n:
            found = earlier._kept.given([v.take(slice(earlier.n, None)) for v in self._variables])
            if found.effective_size >= count / 2:
                return found
        return self._posterior.weighted(count, rng)

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """About `count` equally weighted models, in random order."""
        if self.method != "posterior":
            return self._bootstrap(count, rng)
        weighted = self._weighted(count, rng)
        size, drawn = weighted.effective_size, weighted.resampled(count, rng)
        notes, effect = [], None
        if size < min(count / 4, _ENOUGH_DRAWS):
            notes.append(
                f"The posterior rests on only {size:.0f} effective draws, so the interval's ends "
                "are rough. The dependence may be too strong for these margins."
            )
        if self._belief is not None:
            some = np.s_[:, :_JUDGING_DRAWS]
            tau = drawn.taus[some][0] if drawn.taus.size else None
            effect = self._belief.effect(drawn.means[some], drawn.sds[some], tau)
            notes += effect.notes
        return Draws(drawn.models, size, notes, effect)

    def _bootstrap(self, count: int, rng: np.random.Generator) -> Draws:
        assert self.fit is not None
        rankings = [self.fit.margins[name] for name in self.names]
        models = reselect(self.table, rankings, self.copulas, count, rng)
        too_narrow = (
            "The bootstrap's interval is too narrow, and the true Pf lies above it more often than "
            "it should. The default posterior does better."
        )
        notes = [*degenerate_note(count - len(models), count), too_narrow]
        return Draws(models, len(models), notes)

    @quiet
    def best_model(self, draws: Draws) -> JointDistribution:
        """Of every column: the fit's, or where there is none, the most typical of the draws."""
        if self.fit is not None:
            return self.fit.model
        order = list(map(self.names.index, self.table.names))
        margins = [typical_margin(draws.models.margins[k]) for k in order]
        return model_of(self.table, margins, typical_copula(draws.models, order))

    def with_more(self, x: Array) -> Evidence:
        """With further tests of shape (names, tests), uncut, for the posterior's `draw` alone.

        Raises InputError where the posterior cannot take the margins.
        """
        self._check_margins()
        new = dict(zip(self.names, x, strict=True))
        variables = tuple(_extended(each, new[each.name]) for each in self.table.variables)
        table = replace(self.table, variables=variables)
        return replace(self, table=table, fit=None, method="posterior", earlier=self)

    def without_prior(self) -> Evidence | None:
        """The tests alone, which is itself if it has no prior. None if they are too few."""
        if self.prior is None:
            return self
        if self.fit is None:
            return None
        return replace(self, prior=None, margins=_fitted_families(self.fit))


def _table(
    data: Data | None, prior: Prior | None, zeros: str | None, limit: float | None
) -> Sample:
    """The tests. Where there are none, a column without rows for each range."""
    means = {} if prior is None else prior.means
    if data is not None:
        least = LEAST_TESTS if prior is None else 1
        table = as_sample(data, zeros, limit, least)
        stated = set(map(input_name, means))
        roles = {name: role for role, name in strength_columns(table.names).items()}
        unstated = [name for name in table.names if roles.get(name, input_name(name)) not in stated]
        if table.n < 2 and unstated:
            raise InputError(
                f"One test says too little of {listing(unstated)}. Add a second, or state where "
                "the means lie, with pg.Prior.from_ranges."
            )
        return table
    variables = [Variable(name, np.empty(0)) for name, (low, high) in means.items() if low < high]
    if not variables:
        raise InputError(
            "With no tests, the prior must give ranges for the means, as in "
            "pg.Prior.from_ranges(c=(0, 15), phi=(24, 32))."
        )
    fixed = {name: low for name, (low, high) in means.items() if low == high}
    return Sample(tuple(variables), _USUAL_TAU, fixed=fixed, columns=list(means))


def _check_method(method: str, table: Sample, prior: Prior | None) -> None:
    if method == "posterior":
        return
    if prior is not None:
        raise InputError('The bootstrap takes no prior. Use method="posterior", the default.')
    if len(table.variables) > 2:
        raise InputError(
            f"The bootstrap takes two columns; the data has {listing(table.names)}. Use "
            'method="posterior", the default.'
        )


def _fit(table: Sample, prior: Prior | None, **options: Any) -> Fit | None:
    """With a prior, there need not be enough measured values for a fit."""
    fewest = min(np.unique(variable.x[~variable.flags]).size for variable in table.variables)
    if prior is not None and table.is_censored and fewest < _LEAST_MEASURED:
        return None
    return fit(table, **options)


def _fitted_families(fitted: Fit) -> dict[str, list[type[Margin]]]:
    return {
        name: [type(each.distribution) for each in ranking]
        for name, ranking in fitted.margins.items()
    }


def _strengths_first(table: Sample) -> list[Variable]:
    """The copula joins the first two, so past two columns those are c and phi."""
    if len(table.variables) == 2:
        return list(table.variables)
    strengths = strength_columns(table.names).values()
    return sorted(table.variables, key=lambda variable: variable.name not in strengths)


def _leading_tau(table: Sample) -> float:
    """Of the two variables that the copula joins."""
    if len(table.variables) <= 2 or not table.n:
        return table.tau
    return Sample.of(_strengths_first(table)[:2]).tau


def _prior_notes(prior: Prior, belief: Belief, table: Sample) -> list[str]:
    notes = []
    if unknown := [column.variable.name for column in belief.columns if not column.informed]:
        notes.append(
            f"The prior knows nothing of {listing(unknown)}: the spread rests on the tests, and on "
            "a COV within a factor of a few of 10%."
        )
    known = {*map(input_name, table.columns), *strength_columns(table.columns)}
    if unused := [name for name in {**prior.means, **prior.sds} if input_name(name) not in known]:
        notes.append(
            f"The prior's range for {listing(unused)} is not used, since the tests have no such "
            "column. Give it a margin in others=."
        )
    return notes


def _extended(variable: Variable, new: Array) -> Variable:
    """With further tests, which are cut or censored as the first were."""
    if variable.censored is None and not variable.cut:
        return Variable(variable.name, np.append(variable.x, new))
    limit = 0.0 if variable.cut else variable.x[variable.flags].min()
    censored = np.append(variable.flags, new < limit)
    x = np.append(variable.x, np.maximum(new, limit))
    return replace(variable, x=x, censored=censored if censored.any() else None)
