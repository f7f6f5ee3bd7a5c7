"""The bank of a field's surfaces, checked against the full search of some of its realisations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from pycopgeo._support.notes import doubt
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import Bank
from pycopgeo.reliability.fields._index import Tables
from pycopgeo.reliability.fields._simulation import Simulation
from pycopgeo.reliability.fields._variables import Variables
from pycopgeo.structures.capabilities import Slips

_MOST_RUNS, _DRAWS_A_SEARCH = 3, 8
# Gaps in FS, in its standard deviations, which is about what they take from beta. One of these at
# the design point, or in a realisation that then fails, shows a kind of slip that the bank lacks.
_GAP_AT_DESIGN_POINT, _GAP_OF_A_MISS = 0.05, 1.5
_LEAST_SD = 0.02
_DOUBTFUL_SHIFT = 0.4

DISAGREES = doubt(
    "audit",
    "A full search of some realisations finds much weaker slips than those that were tried, so Pf "
    "may be far too low.",
    "If they are skin slides, give the slope a min_depth.",
)


class Audited(NamedTuple):
    """`shift` is what the full search, which fits a slip to each realisation, takes from beta."""

    bank: Bank
    simulation: Simulation
    shift: float = 0.0
    still_lacks: bool = False

    @property
    def disagrees(self) -> bool:
        return self.still_lacks or self.shift > _DOUBTFUL_SHIFT

    @classmethod
    def pooled(cls, audits: Sequence[Audited]) -> Audited:
        """Of several models in turn, since the shift of one rests on a few realisations."""
        shift = float(np.mean([each.shift for each in audits]))
        return audits[-1]._replace(shift=shift, still_lacks=any(a.still_lacks for a in audits))


def _checked(simulation: Simulation, searches: int) -> tuple[Slips, float]:
    """The surfaces that the bank lacks, and the shift of beta."""
    rng, proposal = np.random.default_rng(0), simulation.proposal
    design_point = proposal.centres[[1 if simulation.is_weighted else 0]]
    u = np.vstack([design_point, proposal.draw(_DRAWS_A_SEARCH * searches, rng)[0]])
    quick = simulation.search.weakest(u, rng)[0]
    order = 1 + np.argsort(quick[1:])[: np.count_nonzero(np.isfinite(quick[1:]))]
    if not len(order):
        return simulation.search.bank.slips.take(order), 0.0
    nearest = order[np.argsort(np.abs(quick[order] - 1))[: searches // 2]]
    rows: Array = np.r_[0, nearest, np.setdiff1d(order[:: 2 * _DRAWS_A_SEARCH], nearest)]
    rows = rows[np.isfinite(quick[rows])]
    slips, full = simulation.search.in_full(u[rows])
    sd = np.ptp(np.quantile(quick[order], [0.25, 0.75])) / (2 * special.ndtri(0.75))
    gaps = (quick[rows] - full) / max(sd, _LEAST_SD)
    missed = (gaps > _GAP_OF_A_MISS) & (full < 1) & (quick[rows] >= 1)
    missed |= (rows == 0) & (gaps > _GAP_AT_DESIGN_POINT) & (full < 1.02) & (quick[rows] > 0.98)
    shift = float(np.median(gaps[np.isin(rows, nearest)]))
    return slips.take(np.flatnonzero(missed)), max(shift, 0)


def audited(
    bank: Bank, variables: Variables, tables: Tables, fineness: float, shifted: bool, searches: int
) -> Audited:
    """A simulation whose bank has taken in what so many full `searches` found missing."""
    for _ in range(_MOST_RUNS):
        simulation = Simulation.of(bank, variables, tables, fineness, shifted)
        if not variables.site.is_searched:
            return Audited(bank, simulation)
        missing, shift = _checked(simulation, searches)
        if not len(missing):
            break
        bank = bank.joined(Bank.of(missing, variables, bank.scales, critical=True))
    return Audited(bank, simulation, shift, bool(len(missing)))
