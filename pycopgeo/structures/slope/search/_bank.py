"""The least FS of many cases, from a bank of surfaces that were critical in a few of them.

The bank can only overestimate FS, which is unsafe. So each case that is near failure descends from
the bank's best surfaces, and whoever uses a bank must audit it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pycopgeo._numerics.compiled import compiled
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._slices import EXACT, ROUGH
from pycopgeo.structures.slope.search._descent import alike, copy, descend
from pycopgeo.structures.slope.search._problem import Problem, factor, solved
from pycopgeo.structures.slope.search._search import Search
from pycopgeo.structures.slope.section import Cases

# In FS over its threshold: where the descent fades in, is whole, and fades out.
_BAND = (0.97, 0.99, 1.03, 1.05)
_RIVALS, _RIVAL_MARGIN, _RIVAL_DISTANCE = 3, 0.025, 0.12
_TOLERANCE = 1e-10


@compiled
def _weakest(
    problem: Problem, bank: Array, table: Array, cuts: Array, threshold: Array, found: Array
) -> None:
    """The bank's last row is room to work in."""
    candidate, count = bank[-1], len(cuts)
    descends = not (problem.family.is_any or problem.family.is_stated)
    for case in range(len(found)):
        best, least = found[case], np.inf
        for k in range(count):
            own, ceiling = cuts[k], least + _RIVAL_MARGIN * abs(least)
            slices = table[own.start : own.end]
            bank[k, -1] = solved(
                problem, case, own.side, slices, (own.tip, own.crack), ROUGH, ceiling
            )[0]
            least = min(least, bank[k, -1])
        # The bank's slices are rough, and were cut for other water. So its best are cut again.
        best[-1] = np.inf
        for k in range(count):
            if bank[k, -1] == least:
                bank[k, -1] = factor(problem, case, bank[k], EXACT, np.inf)
                copy(bank[k], best)
                break
        if best[-1] > least + _RIVAL_MARGIN * abs(least):
            for k in range(count):
                if bank[k, -1] < best[-1]:
                    bank[k, -1] = factor(problem, case, bank[k], EXACT, np.inf)
                    if bank[k, -1] < best[-1]:
                        copy(bank[k], best)

        first, ratio = best[-1], best[-1] / threshold[case]
        rising = (ratio - _BAND[0]) / (_BAND[1] - _BAND[0])
        weight = min(rising, (_BAND[3] - ratio) / (_BAND[3] - _BAND[2]), 1.0)
        for _ in range(_RIVALS if weight > 0 and descends else 0):
            rival = 0
            for k in range(count):
                if bank[k, -1] < bank[rival, -1]:
                    rival = k
            if bank[rival, -1] > best[-1] * (1 + _RIVAL_MARGIN):
                break
            copy(bank[rival], candidate)
            descend(problem, case, candidate, _TOLERANCE, threshold[case])
            if candidate[-1] < best[-1]:
                copy(candidate, best)
            for k in range(count):
                if k == rival or alike(candidate, bank[k], _RIVAL_DISTANCE):
                    bank[k, -1] = np.inf
        if 0 < weight < 1:
            best[-1] = first + (best[-1] - first) * weight**2 * (3 - 2 * weight)


@dataclass(frozen=True, eq=False)
class Bank:
    """Some surfaces, and for each the case in which it was critical. It is cut for that water."""

    surfaces: Array
    cases: Cases

    def joined(self, other: Bank) -> Bank:
        cases = Cases(*map(np.concatenate, zip(self.cases, other.cases, strict=True)))
        return Bank(np.vstack([self.surfaces, other.surfaces]), cases)

    def weakest(self, search: Search, cases: Cases, threshold: Array) -> Array:
        """Each case's surface. Its FS is exact near the `threshold`, and rough far from it."""
        table, cuts = search.slices(
            self.cases, np.arange(len(self.surfaces)), self.surfaces, "rough"
        )
        bank = np.vstack([self.surfaces, self.surfaces[:1]])
        found = np.empty((len(threshold), bank.shape[1]))
        _weakest(search.problem(cases), bank, table, cuts, threshold, found)
        if (lost := ~np.isfinite(found[:, -1])).any():
            found[lost] = search.least(cases.take(lost))
        return found
