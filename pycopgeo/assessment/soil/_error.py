"""The posterior of a soil whose tests have an error: each is the soil's c and phi plus that error.

The models are of the soil alone. A prior speaks of the scatter between tests, so its density is
taken at the soil's covariance plus the error's, and no variance is ever subtracted.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.counts import LEAST_TESTS, USE_A_PRIOR
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, doubt, routine
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import strength_of
from pycopgeo._support.zeros import check_zeros
from pycopgeo.assessment._options import Options
from pycopgeo.assessment.priors import Belief, as_prior, belief_about, flat_belief, strength_columns
from pycopgeo.assessment.soil import _importance as importance
from pycopgeo.assessment.soil._candidates import margins_under_prior
from pycopgeo.assessment.soil._column import ColumnPosterior
from pycopgeo.assessment.soil._dependence import Dependence
from pycopgeo.assessment.soil._ensemble import Ensemble
from pycopgeo.assessment.soil._evidence import Draws, Evidence, families_by_name
from pycopgeo.assessment.soil._further import NormalTests
from pycopgeo.assessment.soil._importance import Student
from pycopgeo.assessment.soil._measured import Measured, as_tangent
from pycopgeo.assessment.soil._normal_sum import rule
from pycopgeo.assessment.soil._sampler import Proposal, Sampler, Weighted
from pycopgeo.inference.data import TYPICAL_COVARIANCE, Sample, Variable, all_held
from pycopgeo.joint import JointDistribution

# Of the normal terms. The first that agrees with the next is used, on so many models and to such
# an sd of the log-likelihood.
_WIDTHS, _CHECKED, _AGREEING, _DOUBTFUL = (0.5, 0.35, 0.25, 0.18), 30, 0.3, 1.0
_PILOT, _MOST_PILOTS, _SETTLED = 600, 12, 0.25
# Beyond this a positive c is 0 but for rare great values, which tests with an error cannot refute.
_GREATEST_COV = 3.0


@dataclass(frozen=True)
class _ErrorSampler(Sampler):
    """A point ends with the score of the factor on every error.

    `added` is the covariance in c and tan phi that the belief counts beside the soil's.
    """

    measured: Measured
    added: Array
    fixed_c: float
    width: float = _WIDTHS[0]

    def _as_tested(self, moments: Array, taus: Array) -> tuple[Array, Array, Array]:
        means, sds = moments.transpose(1, 2, 0)
        errors = np.empty(sds.shape)
        for k, variable in enumerate(self.variables):
            strength = strength_of(variable.name)
            errors[k] = np.sqrt(np.diag(self.added))[int(strength != "c")]
            if strength == "phi":
                errors[k] = np.degrees(errors[k]) * np.cos(np.radians(means[k])) ** 2
        totals = np.hypot(sds, errors)
        log_jacobian = 2 * np.log(sds / totals).sum(axis=0)
        log_jacobian[np.any((means <= 0) | (sds > _GREATEST_COV * means), axis=0)] = -np.inf
        if taus.size:
            angle, kept = np.pi / 2 * taus[:, 0], np.prod(sds / totals, axis=0)
            of_errors = self.added[0, 1] / max(np.sqrt(np.diag(self.added)).prod(), 1e-300)
            total = np.arcsin(kept * np.sin(angle) + np.prod(errors / totals, axis=0) * of_errors)
            log_jacobian += np.nan_to_num(np.log(kept * np.cos(angle) / np.cos(total)))
            taus = total[:, None] * 2 / np.pi
        return np.array([means, totals]).transpose(2, 0, 1), taus, log_jacobian

    def at(self, points: Array, of_margins: Sequence[Array], of_copulas: Array) -> Weighted:
        found = super().at(points[:, :-1], of_margins, of_copulas)
        log_prior = found.log_posterior - points[:, -1] ** 2 / 2
        return replace(found, log_weights=log_prior, log_posterior=log_prior, points=points)

    def log_likelihood(self, sample: Weighted, exactly: bool = False) -> Array:
        """`exactly` is without the tables that put the models on the grid quickly."""
        terms, scales = rule(self.width), np.exp(self.measured.doubt * sample.points[:, -1])
        pairs = np.reshape(np.meshgrid(terms.nodes, terms.nodes, indexing="ij"), (2, 1, -1))

        def of_rows(rows: slice) -> Array:
            models = sample.models.take(rows)
            scores = pairs[: models.dim].repeat(len(models), axis=1) if exactly else None
            grid = models.on_grid(terms.nodes) if scores is None else models.at_scores(scores)
            c, tan_phi = np.full(grid.shape[1:], self.fixed_c), grid[0]
            for variable, x in zip(self.variables, grid, strict=True):
                if strength_of(variable.name) == "c":
                    c = np.maximum(x, 0) if variable.cut else x
                else:
                    tan_phi = as_tangent(variable.name, x)
            return self.measured.readings.log_likelihood(c, tan_phi, scales[rows], terms)

        return importance.in_chunks(of_rows, len(sample), 2 * terms.log_weights.size)

    @property
    def finer(self) -> _ErrorSampler:
        return replace(self, width=_WIDTHS[_WIDTHS.index(self.width) + 1])

    @cached_property
    @quiet
    def misfit(self) -> float:
        """How far the log-likelihood of probable models moves when it is found more finely."""
        some = self.settled[1].resampled(_CHECKED, np.random.default_rng(0))
        return float(np.std(self.log_likelihood(some) - self.finer.log_likelihood(some, True)))

    @cached_property
    @quiet
    def settled(self) -> tuple[Proposal, Weighted]:
        """The start is rough, so it learns for longer than others do, and only once."""
        first = super()._first_proposal()
        size, rng = first.shape.centre.size + 1, np.random.default_rng(0)
        proposal = replace(first, shape=Student(np.zeros(size), np.eye(size)))
        pilots: list[Weighted] = []
        while len(pilots) < _MOST_PILOTS:
            pilots.append(pilot := proposal.draw(_PILOT, rng))
            proposal = proposal.adapted(pilot, importance.tempered(pilot.log_weights, _PILOT / 8))
            if sum(each.effective_size for each in pilots[-3:]) > 2 * _SETTLED * _PILOT:
                break
        return proposal, pilot

    def _first_proposal(self) -> Proposal:
        return self.settled[0]


@dataclass(frozen=True, kw_only=True)
class WithError(Evidence):
    """Its `table` has no rows where the tests are single points."""

    measured: Measured

    @property
    def n(self) -> int:
        return len(self.measured.readings)

    @cached_property
    def _belief(self) -> Belief | None:
        return None if self.prior is None else belief_about(self.prior, self.measured.rough)

    def _error_in_prior(self) -> Array:
        """Other sites' tests had the typical error. Counting a greater one would narrow the soil.

        A range of an sd that was stated is taken as the soil's own.
        """
        error, prior = self.measured.error, self.prior
        if prior is None:
            return error
        kept = np.sqrt(np.minimum(np.diag(TYPICAL_COVARIANCE) / (np.diag(error) + 1e-300), 1))
        kept *= [role not in strength_columns(list(prior.sds)) for role in ("c", "phi")]
        return np.asarray(error * np.outer(kept, kept))

    @cached_property
    @quiet
    def _sampler(self) -> _ErrorSampler:
        rough = self.measured.rough
        belief = self._belief or flat_belief(rough)
        columns = [
            ColumnPosterior.rough(self.margins[variable.name], belief.of_column(k))
            for k, variable in enumerate(rough)
        ]
        start = Dependence.of(self.prior_copulas, rough, belief)
        centre = np.clip(start.centre / 2, -0.4, 0.4)
        dependence = replace(start, coupling=0.0, centre=centre, unit=np.hypot(start.unit, 0.2))
        c = self.fixed.get(strength_columns(self.table.columns).get("c", ""), 0.0)
        found = _ErrorSampler(
            self._variables, columns, dependence, belief, self.measured, self._error_in_prior(), c,
            power=self._power,
        )  # fmt: skip
        while not found.misfit <= _AGREEING and found.width > _WIDTHS[-2]:
            found = found.finer
        return found

    def _notes_on_draws(self) -> list[Note]:
        if (misfit := self._sampler.misfit) <= _DOUBTFUL:
            return []
        finding = (
            f"The likelihood of the tests with their error changes by {misfit:.2g} in its "
            "logarithm on a finer grid, so the posterior is rough."
        )
        return [doubt("rough_likelihood", finding, "Compare the answer without test_error.")]

    def _error_at(self, values: Array) -> Array:
        """The covariance of one test's error in the columns' own units, near these values."""
        places = [int(strength_of(name) != "c") for name in self.names]
        is_angle = [strength_of(name) == "phi" for name in self.names]
        slopes = np.where(is_angle, np.degrees(np.cos(np.radians(values)) ** 2), 1)
        return np.asarray(self.measured.error[np.ix_(places, places)] * np.outer(slopes, slopes))

    @quiet
    def errors_of(self, draws: Draws) -> Array:
        assert draws.sample is not None
        means = np.array([np.nanmedian(rows.moments()[:, 0]) for rows in draws.models.margins])
        factors = np.exp(self.measured.doubt * draws.sample.points[:, -1])
        return np.asarray(factors[:, None, None] ** 2 * self._error_at(means))

    def as_tested(self, x: Array, rng: np.random.Generator) -> Array:
        x = np.array(
            [
                np.maximum(each, 0) if v.cut else each
                for v, each in zip(self._variables, x, strict=True)
            ]
        )
        error = self._error_at(np.median(x.reshape(len(x), -1), axis=1))
        drawn = rng.multivariate_normal(np.zeros(len(x)), error, x.shape[1:])
        return np.asarray(x + np.moveaxis(drawn, -1, 0))

    def further_tests(self, models: Ensemble) -> NormalTests:
        soil = NormalTests.of(models)
        error = self._error_at(np.nanmedian(soil.means, axis=0))
        return replace(soil, covariance=soil.covariance + error)

    def best_model(self, draws: Draws | None) -> JointDistribution:
        """The fit is of the tests with their error, so it is no model of the soil."""
        pilot = self._sampler.settled[1]
        return self.typical_model(pilot.resampled(_PILOT, np.random.default_rng(0)).models)

    def with_more(self, x: Array) -> Evidence:
        return _Foreseen(**{key.name: getattr(self, key.name) for key in fields(self)}, more=x)

    def without_prior(self) -> Evidence | None:
        if self.prior is None:
            return self
        too_few = self.fit is None if self.table.n else self.n < LEAST_TESTS
        return None if too_few else replace(self, prior=None)


@dataclass(frozen=True, kw_only=True)
class _Foreseen(WithError):
    """After `more` tests that are only simulated, for a forecast."""

    more: Array

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        def likelihood(sample: Weighted) -> Array:
            further = self.further_tests(sample.models)
            return np.asarray(further.log_likelihood(self.more[None])[0])

        weighted = self._kept.given(likelihood)
        return Draws(weighted.resampled(count, rng).models, weighted.effective_size, [])


def _with_error(plain: Evidence, measured: Measured, options: Options) -> WithError:
    if options.method == "bootstrap":
        raise InputError(
            'The bootstrap takes neither test_error nor single points. Use method="posterior".'
        )
    belief, given = flat_belief(measured.rough), families_by_name(plain.table, options)
    margins = {
        column.variable.name: margins_under_prior(given[column.variable.name], column, "test_error")
        for column in belief.columns
    }
    plain = replace(plain, margins=margins, remarks=measured.notes)
    return WithError(**vars(plain), measured=measured)


def evidence_with_error(plain: Evidence, options: Options) -> Evidence:
    """`plain` is of the same tests and options, as if they had no error."""
    given: Values = options.test_error  # which is not by layer any more
    if plain.n and strength_columns(plain.table.columns).get("phi") in plain.names:
        return _with_error(plain, Measured.of_tests(plain.table, given), options)
    why = "there are no tests" if not plain.n else "the tests give no phi that varies"
    if given != "auto":
        raise InputError(f"test_error is that of a line's c and phi, but {why}. Leave it out.")
    note = routine("test_error", f"No test error was taken out of the scatter, since {why}.")
    return replace(plain, remarks=[*plain.remarks, note])


def evidence_of_points(data: Values, options: Options, held: Mapping[str, float]) -> Evidence:
    """Of single points of failure, whose error is always counted."""
    given: Values = options
    check_zeros(given.zeros)
    if given.zeros == "censored" or given.detection_limit is not None:
        raise InputError('Single points have no c to censor. Give zeros="cut", or leave it out.')
    if held.keys() & {"phi", "tan_phi"}:
        raise all_held(["phi"])
    if len({np.size(data[name]) for name in data}) > 1:
        raise InputError("The columns differ in length.")
    points = pd.DataFrame(data)
    measured = Measured.of_points(points, "auto" if given.test_error is None else given.test_error)
    if len(measured.readings) < (least := LEAST_TESTS if options.prior is None else 2):
        raise InputError(
            f"The points come from {len(measured.readings)} samples, and it takes {least}. "
            f"{USE_A_PRIOR * (options.prior is None)}".strip()
        )
    stresses = points["normal_stress"].min(), points["normal_stress"].max()
    attrs = {**getattr(data, "attrs", {}), "stress_range": stresses}
    c = Variable("c", np.empty(0), cut=given.zeros == "cut")
    fixed = {"c": held["c"]} if "c" in held else {}
    variables = (c, Variable("phi", np.empty(0)))[len(fixed) :]
    table = Sample(variables, -0.3, attrs, fixed, ["c", "phi"], tuple(fixed))
    measured = replace(measured, rough=measured.rough[len(fixed) :])
    # The table has no rows, from which a prior could pick the margins.
    plain = Evidence.of_table(table, replace(options, prior=None))
    prior = None if given.prior is None else as_prior(given.prior)
    return _with_error(replace(plain, prior=prior), measured, options)
