"""Which copula wins each of many resamples, with no density worked out for any of them.

n tests have only (2n)^2 pairs of ranks, ties included. Each pair's log-density is tabulated once,
at Chebyshev's nodes in the range where a resample's maximum is likely to lie. A resample's
likelihood is then a sum of rows of that table, and smooth enough to interpolate. Where that leaves
the winner in doubt, the caller searches as usual.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from pycopgeo._numerics import tails
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Family
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import maximum

_NODES = 24
_MOST_ENTRIES = 16_000_000  # of 4 bytes each
# About how many densities a search works out for each test.
_SEARCH_COST = 9
# The range reaches so many standard errors of arctanh(tau) to either side of the data's own fit.
_REACH = 5.5
_WIDEST = 6.0  # in s: where tau levels off, more would only spread the nodes thin
# More than a search leaves of the log-likelihood.
_LEAST_DOUBT = 1e-5

_POINTS = np.cos(np.linspace(0, np.pi, _NODES))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _NODES - 1)).T
# Even steps of the angle. Two more beyond each end mirror those inside, so an end can be a peak.
_STEPS = 64
_FINE = np.cos(np.pi / _STEPS * np.arange(-2, _STEPS + 3))
_TO_FINE = (_TO_SERIES @ chebyshev.chebvander(_FINE, _NODES - 1).T).astype(np.float32)
_TO_QUARTIC = np.linalg.inv(polynomial.polyvander(np.arange(-2, 3), 4))


@dataclass(frozen=True)
class RankTable:
    """Small enough to send to a worker, which fills the table on first use."""

    fitted: tuple[Copula, ...]
    tests: int

    @classmethod
    def if_faster(cls, fitted: Sequence[Copula], tests: int, resamples: int) -> RankTable | None:
        """`fitted` are the candidates of two variables, fitted to the data itself."""
        entries = (2 * tests) ** 2 * _NODES
        pays = 2 * entries < _SEARCH_COST * tests * resamples
        smooth = not any(isinstance(each, Family) and each.has_empty_region for each in fitted)
        usable = pays and smooth and entries * len(fitted) <= _MOST_ENTRIES
        return cls(tuple(fitted), tests) if usable else None

    def winners(self, first: Array, second: Array) -> Array:
        """By AIC, from each variable's doubled ranks with a row for each resample; -1 if unsure."""
        from scipy import sparse  # slow to import

        side = 2 * self.tests - 1
        pairs = ((first - 2) * side + (second - 2)).ravel()
        starts = np.arange(0, pairs.size + 1, self.tests)
        ones = np.ones(pairs.size, np.float32)
        counts = sparse.csr_array((ones, pairs, starts), (len(first), side**2))
        gains, doubts = np.zeros((2, len(self.fitted), len(first)))
        for number, (densities, open_ends) in _filled(self).items():
            highest, doubts[number] = _highest(counts @ densities, open_ends)
            lost = np.isinf(doubts[number])
            if lost.mean() > 0.25:  # as on No. 16's plateau: the other families need no search
                samples = Observed.of_ranks([first[lost], second[lost]])
                highest[lost] = maximum(cast(Family, self.fitted[number]), samples)[1]
                doubts[number, lost] = _LEAST_DOUBT
            gains[number] = highest - 1
        best = gains.argmax(axis=0)
        least = (gains - doubts)[best, np.arange(best.size)]
        return np.where(np.sum(gains + doubts < least, axis=0) == len(gains) - 1, best, -1)

    @staticmethod
    def release() -> None:
        """Free this process's table."""
        _filled.cache_clear()


@lru_cache(maxsize=1)
def _filled(table: RankTable) -> dict[int, tuple[Array, Array]]:
    """By each family's number: its log-densities, and the ends that a maximum may lie beyond."""
    n, filled = table.tests, {}
    doubled = np.arange(2, 2 * n + 1)
    u = tails.from_pq(doubled / (2 * n + 2), doubled[::-1] / (2 * n + 2))
    square = [u[:, None], u]
    reach = _REACH * np.sqrt(0.437 / max(n - 4, 1)) * np.array([-1, 1])  # Fieller et al. (1957)
    for number, family in enumerate(table.fitted):
        if isinstance(family, Family):
            taus = np.tanh(np.arctanh(family.pair_tau()) + reach)
            middle = family.coordinate_near_tau(family.pair_tau())
            ends = np.sort(family.coordinate_near_tau(taus))
            low, high = np.clip(ends, middle - _WIDEST, middle + _WIDEST)
            densities = np.empty((doubled.size**2, _NODES), np.float32)
            for node, s in enumerate(low + (high - low) * (_POINTS + 1) / 2):
                densities[:, node] = family.at_coordinate(s).logpdf_tails(square).ravel()
            is_open = np.not_equal([high, low], family.coordinate_bounds[::-1])
            filled[number] = densities, np.array([0, _STEPS])[is_open]
    return filled


def _highest(at_nodes: Array, open_ends: Array) -> tuple[Array, Array]:
    """Each row's maximum, and how far a search's might be from it."""
    fine = at_nodes @ _TO_FINE
    peak = fine[:, 2:-2].argmax(axis=1)
    a = _TO_QUARTIC @ fine[np.arange(len(fine)), peak + np.arange(5)[:, None]]
    t = np.clip(a[1] / np.maximum(-2 * a[2], 1e-300), -1, 1)
    slope = a[1] + t * (2 * a[2] + t * (3 * a[3] + t * 4 * a[4]))
    t = np.clip(t + slope / np.maximum(-2 * a[2], 1e-300), -1, 1)
    highest = a[0] + t * (a[1] + t * (a[2] + t * (a[3] + t * a[4])))

    last_terms = np.abs(at_nodes @ _TO_SERIES[:, -3:]).sum(axis=1)
    rounding = 1e-6 * np.abs(at_nodes).max(axis=1)
    doubt = _LEAST_DOUBT + rounding + 10 * last_terms + np.abs(a[3:]).sum(axis=0) / 10
    rising = fine[:, 1:-1] > fine[:, :-2]
    one_peak = np.count_nonzero(rising[:, 1:-1] & ~rising[:, 2:], axis=1) <= 1
    inside = (peak[:, None] != open_ends).all(axis=1)
    return highest, np.where(one_peak & inside, doubt, np.inf)
