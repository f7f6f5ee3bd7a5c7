"""All that is known of one soil: its tests, the families to try, and any prior."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from numbers import Real

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import input_name
from pycopgeo.assessment._options import Options
from pycopgeo.assessment.priors import (
    Belief,
    Prior,
    PriorEffect,
    as_prior,
    belief_about,
    strength_columns,
)
from pycopgeo.assessment.soil._candidates import (
    can_join,
    check_flat_prior,
    copulas_of_prior,
    copulas_to_draw,
    margins_under_prior,
)
from pycopgeo.assessment.soil._column import ColumnPosterior
from pycopgeo.assessment.soil._dependence import Dependence
from pycopgeo.assessment.soil._ensemble import Ensemble
from pycopgeo.assessment.soil._further import NormalTests
from pycopgeo.assessment.soil._reselection import refit, reselect
from pycopgeo.assessment.soil._sampler import Proposal, Sampler, Weighted
from pycopgeo.assessment.soil._typical import typical_copula, typical_margin
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference import Fit, fit
from pycopgeo.inference.data import Data, Sample, Variable, as_sample, screen
from pycopgeo.inference.fitting import margins_by_name, model_of, rank_variable, without_vine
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
    """Equally weighted models, how many independent ones they are worth, and what to know.

    Of a posterior, they are also a `sample`, resampled from the `weighted` draws of a `proposal`.
    """

    models: Ensemble
    effective_size: float
    notes: Sequence[Note]
    prior_effect: PriorEffect | None = None
    sample: Weighted | None = None
    weighted: Weighted | None = None
    proposal: Proposal | None = None

    @cached_property
    def log_evidence(self) -> float:
        """What a `log_posterior` lacks of being a density."""
        assert self.weighted is not None
        return float(np.logaddexp.reduce(self.weighted.log_weights) - np.log(len(self.weighted)))


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One table of tests, ready to draw models from.

    `table` may have no rows. `fit` is None where they are too few to rank models, and `fit_of`
    fits another table in the same way. `margins` are the families of each column that varies.
    `earlier` is the evidence before the last tests were added, by `with_more`. Any models that are
    `drawn` already can be reweighted by those tests. Tests that are alike are worth `repeats` fewer
    independent ones.
    """

    table: Sample
    fit: Fit | None
    fit_of: Callable[[Sample], Fit]
    prior: Prior | None
    method: str
    margins: Mapping[str, Sequence[type[Margin]]]
    copulas: Sequence[Copula]
    prior_copulas: Sequence[Copula]
    remarks: Sequence[Note] = ()
    earlier: Evidence | None = None
    drawn: Weighted | None = None
    repeats: float = 0.0

    @classmethod
    def of(
        cls, data: Data | None, options: Options, held: Mapping[str, float] | None = None
    ) -> Evidence:
        """The `options` are those of one layer. The columns that are `held` take those values."""
        given: Values = options  # none of which is by layer any more
        prior = None if given.prior is None else as_prior(given.prior)
        table = _table(data, prior, given.zeros, given.detection_limit, held or {})
        return cls.of_table(table, replace(options, prior=prior))

    @classmethod
    def of_table(cls, table: Sample, options: Options) -> Evidence:
        given: Values = options
        if not isinstance(options.df, Real):
            raise InputError("An assessment needs a fixed df.")
        prior = None if given.prior is None else as_prior(given.prior)
        if prior is not None and options.method == "bootstrap":
            raise InputError('The bootstrap takes no prior. Use method="posterior", the default.')
        candidates, by_name = listed(given.candidates), families_by_name(table, options)
        fit_of = partial(fit, candidates=candidates, margins=by_name, df=given.df)
        fitted = fit_of(table) if _can_be_fitted(table, prior) else None

        variables = _strengths_first(table)
        if prior is not None:
            columns = belief_about(prior, variables).columns
            kinds = {
                c.variable.name: margins_under_prior(by_name[c.variable.name], c) for c in columns
            }
        else:
            kinds = {} if fitted is None else _fitted_families(fitted)
        order = [table.names.index(variable.name) for variable in variables]
        if (split := without_vine(candidates))[1]:
            if options.method == "posterior":
                raise InputError('The posterior takes no vine. Use method="bootstrap" for one.')
            candidates = split[0] or None  # for the forecast
        copulas = copulas_to_draw(candidates, table, order, given.df)
        found = cls(
            table=table, fit=fitted, fit_of=fit_of, prior=prior, method=options.method,
            margins=kinds, copulas=copulas,
            prior_copulas=copulas_of_prior(copulas, candidates, len(order)),
        )  # fmt: skip
        if options.method == "posterior":
            found._check_families()
        return found

    def _check_families(self) -> None:
        for name, kinds in self.margins.items():
            for kind in kinds:
                check_flat_prior(kind, name, self.method)
        if not self.prior_copulas:
            raise InputError(
                f"None of the candidates can join the {len(self.names)} columns in a posterior. "
                'It takes the Gaussian, t, Clayton, Frank, Gumbel and Joe; method="bootstrap" with '
                "more=() takes any."
            )

    @property
    def sample(self) -> Sample | None:
        """The tests, if there are any."""
        return self.table if self.table.n else None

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

    @property
    def _power(self) -> float:
        return 1 - self.repeats / max(self.n, 1)

    @cached_property
    def _belief(self) -> Belief | None:
        return None if self.prior is None else belief_about(self.prior, self._variables)

    @cached_property
    def notes(self) -> list[Note]:
        """What every result from it must say."""
        if not self.n:
            finding = "There are no tests, so everything rests on the prior's ranges."
            return [caution("no_tests", finding), *self.remarks, *self.table.notes]
        notes = [*self.remarks, *self.table.notes]
        notes += screen(self.table).notes if self.table.n else []
        if unfit := [each.name for each in self.copulas if not can_join(each, len(self.names))]:
            notes.append(
                caution("left_out", f"Left out: {listing(unfit)}, which join only two columns.")
            )
        if self.fit is not None and len(self.names) > 2:
            notes += [note for note in self.fit.notes if note.code == "pair_misfit"]
        if self.prior is not None and self._belief is not None:
            notes += _prior_notes(self.prior, self._belief, self.table)
        return notes

    @cached_property
    @quiet
    def _sampler(self) -> Sampler:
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
        return Sampler(self._variables, columns, dependence, belief, power=self._power)

    @cached_property
    def _kept(self) -> Weighted:
        # A stream of its own, so that no result depends on who asked for them first.
        return self.drawn or self._sampler.weighted(_KEPT_DRAWS, np.random.default_rng(0))[0]

    def _weighted(self, count: int, rng: np.random.Generator) -> tuple[Weighted, Proposal | None]:
        """After a few further tests, the earlier draws need only their likelihood."""
        earlier = self.earlier
        if earlier is not None and self.n <= (1 + _REWEIGHTED_UP_TO) * earlier.n:
            new = [variable.take(slice(earlier.n, None)) for variable in self._variables]
            found = earlier._kept.given(lambda kept: kept.log_likelihood(new))
            if found.effective_size >= count / 2:
                return found, None
        return self._sampler.weighted(count, rng)

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """About `count` equally weighted models, in random order."""
        if self.method != "posterior":
            return self._bootstrap(count, rng)
        weighted, proposal = self._weighted(count, rng)
        size, drawn = weighted.effective_size, weighted.resampled(count, rng)
        notes, effect = self._notes_on_draws(), None
        if size < min(count / 4, _ENOUGH_DRAWS):
            finding = (
                f"The posterior rests on only {size:.0f} effective draws, so the interval's ends "
                "are rough. The dependence may be too strong for these margins."
            )
            notes.append(caution("few_effective_draws", finding))
        if self._belief is not None:
            means, sds = drawn.moments[:_JUDGING_DRAWS].transpose(1, 2, 0)
            tau = drawn.taus[:_JUDGING_DRAWS, 0] if drawn.taus.size else None
            effect = self._belief.effect(means, sds, tau)
            notes += effect.notes
        return Draws(drawn.models, size, notes, effect, drawn, weighted, proposal)

    def _notes_on_draws(self) -> list[Note]:
        return []

    def _bootstrap(self, count: int, rng: np.random.Generator) -> Draws:
        assert self.fit is not None
        if len(self.names) > 2:
            models = refit(self.table, self.fit_of, self.names, count, rng)
        else:
            rankings = [self.fit.margins[name] for name in self.names]
            models = reselect(self.table, rankings, self.copulas, count, rng)
        too_narrow = caution(
            "bootstrap",
            "The bootstrap's interval is too narrow, and the true Pf lies above it more often than "
            "it should.",
            "The default posterior does better.",
        )
        return Draws(
            models, len(models), [*degenerate_note(count - len(models), count), too_narrow]
        )

    @quiet
    def best_model(self, draws: Draws | None) -> JointDistribution:
        """Of every column: the fit's, or where there is none, the most typical of the draws."""
        if self.fit is not None:
            return self.fit.model
        assert draws is not None
        return self.typical_model(draws.models)

    def typical_model(self, models: Ensemble) -> JointDistribution:
        return self.model_of(list(map(typical_margin, models.margins)), typical_copula(models))

    def model_of(self, margins: Sequence[Margin], copula: Copula) -> JointDistribution:
        """Of every column, from the parts of one row of an `Ensemble`."""
        order = list(map(self.names.index, self.table.names))
        if isinstance(copula, Independence):
            copula = Independence(len(order))
        elif order != sorted(order):
            copula = copula.select(order)
        return model_of(self.table, [margins[k] for k in order], copula)

    def errors_of(self, draws: Draws) -> Array | None:
        """Under each model, the covariance of one more test's errors; None if it has none."""
        return None

    def as_tested(self, x: Array, rng: np.random.Generator) -> Array:
        """What tests would give of the soil's values x, whose first axis is `names`."""
        return x

    def further_tests(self, models: Ensemble) -> NormalTests:
        """For a forecast of what they would show."""
        return NormalTests.of(models)

    def with_more(self, x: Array) -> Evidence:
        """With further tests of shape (names, tests), uncut, for the posterior's `draw` alone.

        Raises InputError where the posterior cannot take the margins.
        """
        self._check_families()
        new = dict(zip(self.names, x, strict=True))
        variables = tuple(_extended(each, new[each.name]) for each in self.table.variables)
        table = replace(self.table, variables=variables)
        return replace(self, table=table, fit=None, method="posterior", earlier=self, drawn=None)

    def without_prior(self) -> Evidence | None:
        """The tests alone, which is itself if it has no prior. None if they are too few."""
        if self.prior is None:
            return self
        if self.fit is None:
            return None
        return replace(self, prior=None, margins=_fitted_families(self.fit))


def _table(
    data: Data | None,
    prior: Prior | None,
    zeros: str | None,
    limit: float | None,
    held: Mapping[str, float],
) -> Sample:
    """The tests. Where there are none, a column without rows for each range."""
    means = {} if prior is None else prior.means
    if data is not None:
        least = LEAST_TESTS if prior is None else 1
        table = as_sample(data, zeros, limit, least, held)
        stated = set(map(input_name, means))
        roles = {name: role for role, name in strength_columns(table.names).items()}
        unstated = [name for name in table.names if roles.get(name, input_name(name)) not in stated]
        if table.n < 2 and unstated:
            raise InputError(
                f"One test says too little of {listing(unstated)}. Add a second, or state where "
                "the means lie, with pg.Prior.from_ranges."
            )
        return table
    held = {name: value for name, value in held.items() if name in means}
    means = {**means, **{name: (value, value) for name, value in held.items()}}
    variables = [Variable(name, np.empty(0)) for name, (low, high) in means.items() if low < high]
    if not variables:
        raise InputError(
            "With no tests, the prior must give ranges for the means, as in "
            "pg.Prior.from_ranges(c=(0, 15), phi=(24, 32))."
        )
    fixed = {name: low for name, (low, high) in means.items() if low == high}
    return Sample(tuple(variables), _USUAL_TAU, fixed=fixed, columns=list(means), held=tuple(held))


def families_by_name(table: Sample, options: Options) -> dict[str, Values]:
    """The margins that were asked for, by column."""
    margins: Values = options.margins
    if margins is None and isinstance(options.candidates, str) and options.candidates == "wu2015":
        margins = options.candidates
    return {name: listed(each) for name, each in margins_by_name(table, margins).items()}


def listed(given: Values) -> Values:
    """An iterator would be used up by the first fit."""
    return list(given) if isinstance(given, Iterator) else given


def _can_be_fitted(table: Sample, prior: Prior | None) -> bool:
    """With a prior, there need not be enough tests, or measured values, for a fit."""
    fewest = min(np.unique(variable.x[~variable.flags]).size for variable in table.variables)
    too_few_measured = prior is not None and table.is_censored and fewest < _LEAST_MEASURED
    return table.n >= LEAST_TESTS and not too_few_measured


def _fitted_families(fitted: Fit) -> dict[str, list[type[Margin]]]:
    return {
        name: [type(each.distribution) for each in ranking]
        for name, ranking in fitted.margins.items()
    }


def _strengths_first(table: Sample) -> list[Variable]:
    """A prior speaks of the tau of the first two, so past two columns those are c and phi."""
    if len(table.variables) == 2:
        return list(table.variables)
    strengths = strength_columns(table.names).values()
    return sorted(table.variables, key=lambda variable: variable.name not in strengths)


def _prior_notes(prior: Prior, belief: Belief, table: Sample) -> Iterator[Note]:
    if unknown := [column.variable.name for column in belief.columns if not column.informed]:
        yield caution(
            "prior_silent",
            f"The prior knows nothing of {listing(unknown)}: the spread rests on the tests, and on "
            "a COV within a factor of a few of 10%.",
        )
    known = {*map(input_name, table.columns), *strength_columns(table.columns)}
    if unused := [name for name in {**prior.means, **prior.sds} if input_name(name) not in known]:
        yield caution(
            "prior_unused",
            f"The prior's range for {listing(unused)} is not used, since the tests have no such "
            "column.",
            "Give it a margin in others=.",
        )


def _extended(variable: Variable, new: Array) -> Variable:
    """With further tests, which are cut or censored as the first were."""
    if variable.censored is None and not variable.cut:
        return Variable(variable.name, np.append(variable.x, new))
    limit = 0.0 if variable.cut else variable.x[variable.flags].min()
    censored = np.append(variable.flags, new < limit)
    x = np.append(variable.x, np.maximum(new, limit))
    return replace(variable, x=x, censored=censored if censored.any() else None)
