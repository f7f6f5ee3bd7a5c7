"""The posterior over families and parameters, by adaptive importance sampling: no Markov chain.

A point has a stretch and a shift for each margin, in units of that margin's own posterior, and then
the copula's coordinates. In those units the posterior has much the same shape for every choice of
families and every number of tests, so one proposal serves, and the weights do not thin as n grows.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.assessment.priors import Belief
from pycopgeo.assessment.soil import _importance as importance
from pycopgeo.assessment.soil._column import ColumnPosterior
from pycopgeo.assessment.soil._dependence import Dependence
from pycopgeo.assessment.soil._ensemble import Ensemble
from pycopgeo.assessment.soil._importance import Student
from pycopgeo.inference.data import Variable

# The proposal learns from pilot batches. One whose effective share is below _SETTLED is tempered
# up to that, and is followed by another.
_PILOT = (400, 4000)  # the least and the most
_SETTLED = 0.15
_MOST_PILOTS = 12
# What the proposal held before counts as this many effective draws: in its scale, in its families.
_MEMORY_OF_SCALE, _MEMORY_OF_FAMILIES = 10, 25
_EVEN_SHARE = 0.1  # of the first proposal's families, in case the copula favours another
_HOPED_EFFICIENCY = 0.4
# The most proposals: so many for each draw that is wanted, and so many more.
_MOST_PER_DRAW, _MOST_BESIDES = 10, 50_000
_LARGEST_BATCH = 200_000
# From 5 tests, one model in 1e8 is stretched by 12 of these units, and from 20 tests by 7.
_FAR_STRETCH, _WIDENING = 4.0, 3.0


@dataclass(frozen=True)
class Weighted:
    """Models with the logarithms of their weights. Each array has a row for each model.

    `log_posterior` is the density at its `points`, as a `Proposal` has one. `width` orders the
    models from narrow to wide. The tests' `moments` (mean or sd, column) are known under a prior.
    """

    models: Ensemble
    log_weights: Array
    log_posterior: Array
    points: Array
    width: Array
    moments: Array
    taus: Array

    def __len__(self) -> int:
        return len(self.models)

    @property
    def _arrays(self) -> tuple[Array, ...]:
        return (
            self.log_weights,
            self.log_posterior,
            self.points,
            self.width,
            self.moments,
            self.taus,
        )

    def take(self, rows: Array) -> Weighted:
        return Weighted(self.models.take(rows), *(each[rows] for each in self._arrays))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        arrays = zip(*(part._arrays for part in parts), strict=True)
        return cls(Ensemble.joined([part.models for part in parts]), *map(np.concatenate, arrays))

    @property
    def effective_size(self) -> float:
        return importance.effective_size(importance.normalised(self.log_weights))

    def resampled(self, count: int, rng: np.random.Generator) -> Weighted:
        """With equal weights. The wide models get their due share, and not merely on average."""
        weights = importance.normalised(self.log_weights)
        found = self.take(importance.resample(weights, np.argsort(self.width), count, rng))
        return replace(found, log_weights=np.zeros(count))

    @quiet
    def given(self, log_likelihood: Callable[[Weighted], Array]) -> Weighted:
        """Weighted by the likelihood of some tests too."""
        possible, gain = np.flatnonzero(np.isfinite(self.log_weights)), np.zeros(len(self))
        if possible.size:
            gain[possible] = log_likelihood(self.take(possible))
        log_weights = importance.finite_or_impossible(self.log_weights + gain)
        return replace(self, log_weights=log_weights, log_posterior=self.log_posterior + gain)

    def log_likelihood(self, variables: Sequence[Variable]) -> Array:
        """Of tests that have no error."""
        if not (tests := variables[0].x.size):
            return np.zeros(len(self))
        return importance.in_chunks(
            lambda rows: self.models.take(rows).log_likelihood(variables), len(self), tests
        )


@dataclass(frozen=True)
class Proposal:
    """Points by `shape`, each margin's family by `shares`, the copula's by its prior and `tilt`."""

    sampler: Sampler
    shape: Student
    shares: Sequence[Array]
    tilt: Array

    def _chances_of_copulas(self, points: Array) -> Array:
        dependence, start = self.sampler.dependence, 2 * len(self.shares)
        return (
            dependence.prior_of_kinds(points[:, start : start + dependence.centre.size]) * self.tilt
        )

    @quiet
    def log_density(self, models: Ensemble, points: Array) -> Array:
        """Over the prior of the copula's family, as `Weighted.log_posterior` is too."""
        total = self.shape.log_density(points)
        total += np.log(
            self.tilt[models.copula.code] / self._chances_of_copulas(points).sum(axis=1)
        )
        for rows, shares in zip(models.margins, self.shares, strict=False):
            total += np.log(shares[rows.code])
        return total

    @quiet
    def draw(self, count: int, rng: np.random.Generator) -> Weighted:
        points = self.shape.draw(count, rng)
        of_copulas = _pick(self._chances_of_copulas(points), count, rng)
        found = self.sampler.at(
            points, [_pick(each, count, rng) for each in self.shares], of_copulas
        )
        log_weights = found.log_posterior - self.log_density(found.models, points)
        found = replace(found, log_weights=importance.finite_or_impossible(log_weights))
        return found.given(lambda each: self.sampler.power * self.sampler.log_likelihood(each))

    def adapted(self, sample: Weighted, weights: Array) -> Proposal:
        """To a sample with these weights, which sum to 1."""
        size = importance.effective_size(weights)
        if not size:  # no point was possible: look further afield
            return replace(self, shape=Student(self.shape.centre, 2 * self.shape.factor))

        def shares_of(code: Array, before: Array) -> Array:
            counts = size * np.bincount(code, weights, minlength=before.size)
            return (counts + _MEMORY_OF_FAMILIES * before) / (size + _MEMORY_OF_FAMILIES)

        margins = zip(sample.models.margins, self.shares, strict=False)
        shares = [shares_of(rows.code, before) for rows, before in margins]
        chances = self._chances_of_copulas(sample.points)
        offered = (
            weights @ (chances / np.maximum(chances.sum(axis=1, keepdims=True), 1e-300)) + 1e-9
        )
        tilt = self.tilt * shares_of(sample.models.copula.code, offered) / offered
        kept = _MEMORY_OF_SCALE / (size + _MEMORY_OF_SCALE)
        return Proposal(
            self.sampler, self.shape.adapted(sample.points, weights, kept), shares, tilt
        )

    def widened(self) -> Proposal:
        """Of models that scatter far more than the tests do, from any family."""
        stretches = np.arange(0, 2 * len(self.shares), 2)
        centre, scale = self.shape.centre.copy(), np.ones(self.shape.centre.size)
        centre[0], scale[stretches] = centre[0] + _FAR_STRETCH, _WIDENING
        shape = Student(centre, scale[:, None] * self.shape.factor)
        return Proposal(self.sampler, shape, [(s + 1 / s.size) / 2 for s in self.shares], self.tilt)


def _pick(chances: Array, count: int, rng: np.random.Generator) -> Array:
    """One index for each of `count` rows, by chances that they share or have a row each of."""
    edges = np.cumsum(chances, axis=-1)
    return np.sum(edges[..., :-1] <= rng.random((count, 1)) * edges[..., -1:], axis=-1)


def _width(moves: Array) -> Array:
    """An order in which neighbours have about the same Pf, whichever variable decides it.

    It goes by the column that is stretched most, then by steps of its stretch, then by its shift.
    """
    stretches, shifts = moves[:, 0::2], moves[:, 1::2]
    widest = stretches.argmax(axis=1)
    shift = shifts[np.arange(len(moves)), widest]
    return 1000 * widest + np.floor(np.clip(stretches.max(axis=1), 0, 999)) + special.expit(shift)


@dataclass(frozen=True)
class Sampler:
    """Of the posterior of one table, with or without a belief. The likelihood has a `power`."""

    variables: Sequence[Variable]
    columns: Sequence[ColumnPosterior]
    dependence: Dependence
    belief: Belief | None
    power: float = field(default=1.0, kw_only=True)

    def _first_proposal(self) -> Proposal:
        shares = [
            (1 - _EVEN_SHARE) * column.shares + _EVEN_SHARE / len(column.families)
            for column in self.columns
        ]
        size = 2 * len(self.columns) + self.dependence.centre.size
        shape = Student(np.zeros(size), np.eye(size))
        return Proposal(self, shape, shares, np.ones(len(self.dependence.kinds)))

    def log_likelihood(self, sample: Weighted) -> Array:
        return sample.log_likelihood(self.variables)

    def _as_tested(self, moments: Array, taus: Array) -> tuple[Array, Array, Array]:
        """Those of the tests, of which a belief speaks, and the log of the change's Jacobian."""
        return moments, taus, np.zeros(len(moments))

    def at(self, points: Array, of_margins: Sequence[Array], of_copulas: Array) -> Weighted:
        """The models of those families at the points, with their density before any test."""
        split = 2 * len(self.columns)
        copula, taus, log_prior = self.dependence.at(of_copulas, points[:, split:])
        moves, log_jacobian = self.dependence.coupled(points[:, :split], taus)
        found = [
            column.at(code, moves[:, 2 * k : 2 * k + 2])
            for k, (column, code) in enumerate(zip(self.columns, of_margins, strict=True))
        ]
        margins, log_measures, by_column = zip(*found, strict=True)
        log_prior, moments = log_prior + log_jacobian + sum(log_measures), np.transpose(by_column)
        if self.belief is not None:
            moments, taus, log_jacobian = self._as_tested(moments, taus)
            tau = taus[:, 0] if taus.size else None
            log_prior += log_jacobian + self.belief.log_density(
                moments[:, 0].T, moments[:, 1].T, tau
            )
        models = Ensemble(margins, copula)
        return Weighted(models, log_prior, log_prior, points, _width(moves), moments, taus)

    @quiet
    def weighted(self, count: int, rng: np.random.Generator) -> tuple[Weighted, Proposal]:
        """Models whose effective number is half of `count` if it can be, and their source."""
        proposal, size = self._first_proposal(), int(np.clip(count // 5, *_PILOT))
        for _ in range(_MOST_PILOTS):
            pilot = proposal.draw(size, rng)
            if pilot.effective_size >= count / 2:
                return pilot, proposal
            proposal = proposal.adapted(
                pilot, importance.tempered(pilot.log_weights, _SETTLED * size)
            )
            if pilot.effective_size >= _SETTLED * size:
                break

        parts: list[Weighted] = []
        efficiency = max(pilot.effective_size / size, _HOPED_EFFICIENCY)
        effective, proposed, most = 0.0, 0, _MOST_PER_DRAW * count + _MOST_BESIDES
        while effective < count / 2 and proposed < most:
            # One great weight makes the efficiency look worse than it is, so at most double.
            needed = min(1.15 * (count / 2 - effective) / efficiency, proposed or most)
            size = int(np.clip(needed, count // 4 + 1, _LARGEST_BATCH))
            parts.append(proposal.draw(size, rng))
            log_weights = np.concatenate([part.log_weights for part in parts])
            effective = importance.effective_size(importance.normalised(log_weights))
            proposed += size
            efficiency = max(effective, 1) / proposed
        if not effective:
            raise ConvergenceError("No candidate copula can reach the data's dependence.")
        return Weighted.joined(parts), proposal
