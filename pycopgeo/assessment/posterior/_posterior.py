"""The posterior over families and parameters, by adaptive importance sampling: no Markov chain.

A point has a stretch and a shift for each margin, in units of that margin's own posterior, and then
the copula's coordinates. In those units the posterior has much the same shape for every choice of
families and every number of tests, so one proposal serves, and the weights do not thin as n grows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.assessment.posterior import _importance as importance
from pycopgeo.assessment.posterior._column import ColumnPosterior
from pycopgeo.assessment.posterior._dependence import Dependence
from pycopgeo.assessment.posterior._ensemble import Ensemble
from pycopgeo.assessment.posterior._importance import Student
from pycopgeo.assessment.priors import Belief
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


@dataclass(frozen=True)
class Weighted:
    """Models with the logarithms of their weights. The other arrays have a column for each model.

    `width` orders them from narrow to wide. The moments are known only under a prior.
    """

    models: Ensemble
    log_weights: Array
    width: Array
    means: Array
    sds: Array
    taus: Array

    @property
    def _arrays(self) -> tuple[Array, ...]:
        return self.log_weights, self.width, self.means, self.sds, self.taus

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        arrays = zip(*(part._arrays for part in parts), strict=True)
        models = Ensemble.joined([part.models for part in parts])
        return cls(models, *(np.concatenate(each, axis=-1) for each in arrays))

    @property
    def effective_size(self) -> float:
        return importance.effective_size(importance.normalised(self.log_weights))

    def resampled(self, count: int, rng: np.random.Generator) -> Weighted:
        """With equal weights. The wide models get their due share, and not merely on average."""
        weights = importance.normalised(self.log_weights)
        rows = importance.resample(weights, np.argsort(self.width), count, rng)
        rest = (each[..., rows] for each in self._arrays[1:])
        return Weighted(self.models.take(rows), np.zeros(count), *rest)

    @quiet
    def given(self, variables: Sequence[Variable]) -> Weighted:
        """Weighted by the likelihood of these tests too."""
        possible = np.flatnonzero(np.isfinite(self.log_weights))
        if not (variables[0].x.size and possible.size):
            return self
        log_weights = self.log_weights.copy()
        log_weights[possible] += importance.in_chunks(
            lambda rows: self.models.take(possible[rows]).log_likelihood(variables),
            possible.size,
            variables[0].x.size,
        )
        return replace(self, log_weights=importance.finite_or_impossible(log_weights))


@dataclass(frozen=True)
class _Proposal:
    """Points by `shape`, each margin's family by `shares`, the copula's by its prior and `tilt`."""

    shape: Student
    shares: Sequence[Array]
    tilt: Array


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
class Posterior:
    """Of one table, with or without a belief."""

    variables: Sequence[Variable]
    columns: Sequence[ColumnPosterior]
    dependence: Dependence
    belief: Belief | None

    def _first_proposal(self) -> _Proposal:
        shares = [
            (1 - _EVEN_SHARE) * column.shares + _EVEN_SHARE / len(column.families)
            for column in self.columns
        ]
        size = 2 * len(self.columns) + self.dependence.centre.size
        shape = Student(np.zeros(size), np.eye(size))
        return _Proposal(shape, shares, np.ones(len(self.dependence.kinds)))

    def _propose(
        self, proposal: _Proposal, count: int, rng: np.random.Generator
    ) -> tuple[Weighted, Array]:
        """Weighted models, and their points."""
        points, log_proposal = proposal.shape.draw(count, rng)
        split = 2 * len(self.columns)
        chances = self.dependence.prior_of_kinds(points[:, split:]) * proposal.tilt
        code = _pick(chances, count, rng)
        copula, loadings, taus, log_prior = self.dependence.at(code, points[:, split:])
        log_weights = log_prior + np.log(chances.sum(axis=1) / proposal.tilt[code]) - log_proposal

        moves, log_jacobian = self.dependence.coupled(points[:, :split], taus)
        log_weights += log_jacobian
        margins, moments = [], []
        for k, (column, shares) in enumerate(zip(self.columns, proposal.shares, strict=True)):
            code = _pick(shares, count, rng)
            rows, log_measure, of_column = column.at(code, moves[:, 2 * k : 2 * k + 2])
            log_weights += log_measure - np.log(shares[code])
            margins.append(rows)
            moments.append(of_column)

        means, sds = np.swapaxes(moments, 0, 1)
        if self.belief is not None:
            log_weights += self.belief.log_density(means, sds, taus[:, 0] if taus.size else None)
        models, width = Ensemble(tuple(margins), copula, loadings), _width(moves)
        log_weights = importance.finite_or_impossible(log_weights)
        of_prior = Weighted(models, log_weights, width, means, sds, taus.T)
        return of_prior.given(self.variables), points

    def _adapted(self, proposal: _Proposal, pilot: Weighted, points: Array) -> _Proposal:
        weights = importance.tempered(pilot.log_weights, _SETTLED * len(points))
        size = importance.effective_size(weights)
        if not size:  # no point was possible: look further afield
            return replace(
                proposal, shape=Student(proposal.shape.centre, 2 * proposal.shape.factor)
            )

        def shares_of(code: Array, before: Array) -> Array:
            counts = size * np.bincount(code, weights, minlength=before.size)
            return (counts + _MEMORY_OF_FAMILIES * before) / (size + _MEMORY_OF_FAMILIES)

        margins = zip(pilot.models.margins, proposal.shares, strict=True)
        shares = [shares_of(rows.code, before) for rows, before in margins]
        chances = self.dependence.prior_of_kinds(points[:, 2 * len(self.columns) :]) * proposal.tilt
        offered = (
            weights @ (chances / np.maximum(chances.sum(axis=1, keepdims=True), 1e-300)) + 1e-9
        )
        tilt = proposal.tilt * shares_of(pilot.models.copula.code, offered) / offered
        kept = _MEMORY_OF_SCALE / (size + _MEMORY_OF_SCALE)
        return _Proposal(proposal.shape.adapted(points, weights, kept), shares, tilt)

    @quiet
    def weighted(self, count: int, rng: np.random.Generator) -> Weighted:
        """Models whose effective number is half of `count`, if that can be had."""
        proposal, size = self._first_proposal(), int(np.clip(count // 5, *_PILOT))
        for _ in range(_MOST_PILOTS):
            pilot, points = self._propose(proposal, size, rng)
            if pilot.effective_size >= count / 2:
                return pilot
            proposal = self._adapted(proposal, pilot, points)
            if pilot.effective_size >= _SETTLED * size:
                break

        parts: list[Weighted] = []
        efficiency = max(pilot.effective_size / size, _HOPED_EFFICIENCY)
        effective, proposed, most = 0.0, 0, _MOST_PER_DRAW * count + _MOST_BESIDES
        while effective < count / 2 and proposed < most:
            # One great weight makes the efficiency look worse than it is, so at most double.
            needed = min(1.15 * (count / 2 - effective) / efficiency, proposed or most)
            size = int(np.clip(needed, count // 4 + 1, _LARGEST_BATCH))
            parts.append(self._propose(proposal, size, rng)[0])
            log_weights = np.concatenate([part.log_weights for part in parts])
            effective = importance.effective_size(importance.normalised(log_weights))
            proposed += size
            efficiency = max(effective, 1) / proposed
        if not effective:
            raise ConvergenceError("No candidate copula can reach the data's dependence.")
        return Weighted.joined(parts)
