"""The copula's part of the posterior: its coordinates, and its prior without other knowledge.

The families are equally likely, as are the rotations of each that reach a tau, and tau is uniform.
That tau is of the first two variables. A Gaussian or t copula ties each further pair by a partial
correlation, whose tau has a density that falls to 0 at the ends as 1 - tau^2.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from pycopgeo._numerics.special import LOG_SQRT_2PI, quiet
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.typing import Array
from pycopgeo.assessment.priors import FISHER_VARIANCE, Belief
from pycopgeo.assessment.soil._ensemble import CopulaRows
from pycopgeo.copulas import Copula, Elliptical, Family
from pycopgeo.inference.data import Variable, kendall_tau

# The proposal's coupling stops short of a bivariate normal's, since other copulas hold less tight.
_GREATEST_COUPLING = 0.97
_PRIOR_WORTH = 0.5  # in tests, for each margin


def _rho(tau: Array) -> Array:
    return np.sin(np.pi / 2 * tau)


def first_pair(kind: Family) -> Family:
    return kind.select((0, 1)) if kind.dim > 2 else kind


@cache
@quiet
def _reach(kind: Copula) -> tuple[float, float]:
    """The least and the greatest tau. Independence takes no notice of tau, so it has them all."""
    if not isinstance(kind, Family):
        return -1.0, 1.0
    low, high = np.sort(first_pair(kind).at_coordinate(np.array(kind.coordinate_bounds)).pair_tau())
    return float(low), float(high)


def _rough_correlations(variables: Sequence[Variable]) -> Array:
    """From Kendall's taus, shrunk as few tests call for, and positive definite."""
    matrix, n = np.eye(len(variables)), variables[0].x.size
    for i, j in combinations(range(len(variables)), 2):
        if n and np.ptp(variables[i].x) and np.ptp(variables[j].x):
            tau = kendall_tau(variables[i].x, variables[j].x) * (n - 1) / (n + 1)
            matrix[i, j] = matrix[j, i] = _rho(tau)
    lift = max(1e-9 if len(matrix) == 2 else 0.01 - np.linalg.eigvalsh(matrix)[0], 0)
    return (matrix + lift * np.eye(len(matrix))) / (1 + lift)


def _pearson(pair: Sequence[Variable]) -> float:
    if len(pair) < 2 or not all(each.x.size and np.ptp(each.x) for each in pair):
        return 0.0
    return float(np.corrcoef(pair[0].x, pair[1].x)[0, 1])


def _partial_taus(correlations: Array) -> Array:
    """Of each variable with each earlier one, given those earlier still."""
    factor = np.linalg.cholesky(correlations)
    left = np.sqrt(np.cumsum(factor[:, ::-1] ** 2, axis=1)[:, ::-1])
    below = np.triu_indices(len(factor), 1)[::-1]
    return 2 / np.pi * np.arcsin(factor[below] / left[below])


@dataclass(frozen=True)
class Dependence:
    """Each tau is ``limit * tanh(centre + unit * point)``; the first is that of the copula.

    `odds` are those of each kind's family. `r` is the correlation of the first two of the n tests,
    and `coupling` is the tests' share in what is known of those two margins.
    """

    kinds: Sequence[Copula]
    odds: Array
    dim: int
    n: int
    r: float
    coupling: float
    limit: float
    centre: Array
    unit: Array

    @classmethod
    def of(
        cls, kinds: Sequence[Copula], variables: Sequence[Variable], belief: Belief | None
    ) -> Dependence:
        n, correlations = variables[0].x.size, _rough_correlations(variables)
        # A few tests may lie on a line by chance, and their likelihood then has no bound.
        limit = 1 - 0.5 / max(n, LEAST_TESTS)
        centre = np.arctanh(np.clip(_partial_taus(correlations) / limit, -limit, limit))
        precision = np.full(centre.size, max(n - 2, 1) / FISHER_VARIANCE)
        if belief is not None and belief.z is not None:
            of_prior = 1 / belief.covariance[-1, -1]
            precision[0] += of_prior
            centre[0] += (belief.z - centre[0]) * of_prior / precision[0]
        coupling = _GREATEST_COUPLING * (1 if belief is None else n / (n + _PRIOR_WORTH))
        r = _pearson(variables[:2])
        odds = np.array([1.0 if belief is None else belief.odds_of(k.family) for k in kinds])
        return cls(kinds, odds, len(variables), n, r, coupling, limit, centre, precision**-0.5)

    @cached_property
    def _same_family(self) -> Array:
        families = np.array([kind.family for kind in self.kinds])
        return (families[:, None] == families).astype(float)

    def taus(self, points: Array) -> Array:
        return self.limit * np.tanh(self.centre + self.unit * points)

    def prior_of_kinds(self, points: Array) -> Array:
        """At each point, but for a constant. It is 0 for a kind that cannot reach the tau."""
        if not self.centre.size:
            return np.ones((len(points), 1))
        tau, (low, high) = self.taus(points)[:, :1], np.transpose(list(map(_reach, self.kinds)))
        reaches = ((low < tau) & (tau < high)).astype(float)
        return self.odds * reaches / np.maximum(reaches @ self._same_family, 1)

    def at(self, code: Array, points: Array) -> tuple[CopulaRows, Array, Array]:
        """The copulas, their taus (NaN where one has no such), and the prior's log-density."""
        taus, s = self.taus(points), np.zeros((code.size, max(self.centre.size, 1)))
        s[:, 1:], used = np.arctanh(_rho(taus[:, 1:])), np.zeros(taus.shape, dtype=bool)
        for number, kind in enumerate(self.kinds):
            if isinstance(kind, Family):
                rows = np.flatnonzero(code == number)
                s[rows, 0] = first_pair(kind).coordinate_near_tau(taus[rows, 0])
                used[rows, : None if isinstance(kind, Elliptical) else 1] = True
        log_slope = np.log1p(-((taus / self.limit) ** 2))
        prior = np.log(self.limit * self.unit / 2) + log_slope
        prior[:, 1:] += np.log(1.5) + log_slope[:, 1:]
        # Any proper density will do for the points that move nothing.
        log_prior = np.where(used, prior, -(points**2) / 2 - LOG_SQRT_2PI).sum(axis=1)
        return CopulaRows(self.kinds, code, s), np.where(used, taus, np.nan), log_prior

    def coupled(self, points: Array, taus: Array) -> tuple[Array, Array]:
        """The margins' stretches and shifts from independent points, and the log of the Jacobian.

        Under a strong dependence two margins can only move together. These are the laws by which
        they do in a bivariate normal, at each row's own tau.
        """
        if self.dim == 1:
            return points, np.zeros(len(points))

        def log_stretch(rho: Array) -> Array:
            return np.log((1 - rho * self.r) / (1 - rho**2)) / 2

        rho, dependent = self.coupling * _rho(np.nan_to_num(taus[:, 0])), ~np.isnan(taus[:, 0])
        central = self.coupling * _rho(self.limit * np.tanh(self.centre[0]))
        drift = (
            dependent
            * np.sqrt(2 * self.n)
            * self.coupling
            * (log_stretch(rho) - log_stretch(central))
        )
        common, shift, contrast, rest = points[:, :4].T
        slack, moves = np.sqrt(1 - rho**2), points.copy()
        moves[:, 0] = drift + (common + slack * contrast) / np.sqrt(2)
        moves[:, 2] = drift + (common - slack * contrast) / np.sqrt(2)
        moves[:, 3] = rho * shift + slack * rest
        return moves, 2 * np.log(slack)
