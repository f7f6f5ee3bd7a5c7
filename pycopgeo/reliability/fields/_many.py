"""The quick index of many models on one set of surfaces, and the simulation that calibrates it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._audit import Audited, audited
from pycopgeo.reliability.fields._bank import Bank
from pycopgeo.reliability.fields._choice import bank_for, representatives, rough_beta
from pycopgeo.reliability.fields._index import (
    GREATEST_BETA,
    Modes,
    Tables,
    contributions,
    curvature,
    further_modes,
    modes_of,
    polished,
    split,
)
from pycopgeo.reliability.fields._simulation import Search, Simulation, Tally
from pycopgeo.reliability.fields._variables import Variables
from pycopgeo.structures.capabilities import Planes

_SURFACES, _SURFACES_IF_ROUGH = 64, 16
_SEARCHES = 6
_PLANES, _MODES, _POLISHED = 32, 40, 4
_REACH, _ROUGH_REACH, _ROUGH_STEP = 6.5, 4.0, 1.0
_FEWEST_TRIALS, _MOST_TRIALS, _AIM = 250, 1000, 0.05  # the last is a standard error of beta


def _beta(pf: Array) -> Array:
    return np.clip(-special.ndtri(np.clip(pf, 0, 1)), -GREATEST_BETA, GREATEST_BETA)


def _with_error(tally: Tally) -> tuple[float, float]:
    """Beta and its standard error. Half a trial keeps a Pf of 1 finite."""
    if not tally.weights.any():
        return np.nan, np.inf
    pf = min(tally.pf, 1 - 0.5 / tally.trials)
    beta = -float(special.ndtri(pf))
    error = pf * max(tally.cov, 1 / tally.trials)
    return beta, float(error * np.sqrt(2 * np.pi) * np.exp(beta**2 / 2))


@dataclass(frozen=True, eq=False)
class Index:
    """The whole `bank`, a `few` surfaces that stand for it, and the correlations among those."""

    bank: Bank
    few: Bank
    correlations: Array

    @classmethod
    @quiet
    def of(
        cls, typical: Variables, varied: Variables, scales: Array, fineness: float = 1.0
    ) -> Index:
        """For models like the rows of `varied`, of which `typical` is one."""
        tables = Tables.of(varied, _REACH)
        bank = bank_for(typical, tables, scales, fineness)
        if isinstance(bank.surfaces, Planes):
            chosen = np.arange(0, len(bank), max(len(bank) // _PLANES, 1))
        else:
            chosen = representatives(bank, rough_beta(bank, tables), _SURFACES)
        return cls(bank, bank.take(chosen), Search(bank, typical, 1.0).correlations(chosen))

    @quiet
    def parts(self, variables: Variables) -> Array:
        """For each model: the likeliest mode's beta, and what its bend and the others add to it."""
        tables = Tables.of(variables, _REACH)
        each = modes_of(self.few, tables)
        on_planes = isinstance(self.few.surfaces, Planes)
        modes = each.likeliest(1 if on_planes else _MODES)
        modes = modes.joined(further_modes(self.few, tables, each.likeliest(1))).likeliest(_MODES)
        least, added = modes.beta[:, 0], contributions(modes, self.correlations)
        hazard = (added / special.ndtr(modes.beta))[:, 1:].sum(axis=1) - special.log_ndtr(least)
        if on_planes:
            hazard += self._crossings(each)
        system = np.clip(_beta(-np.expm1(-hazard)) - least, -4, 0)
        best = polished(self.few, tables, modes.likeliest(_POLISHED)).likeliest(1)
        return np.column_stack([best.beta, curvature(self.few, tables, best), system])

    def _crossings(self, planes: Modes) -> Array:
        """How often the field falls to failure over the depth, from its rate on each plane.

        A Markov process that has stayed safe crosses a high level β at the rate 2 β φ(β) / θ, and
        its median at 2 / θ. This joins the two, for the share of the variance that is the field's.
        """
        beta, fields = planes.beta, split(planes.direction, 1)[0]
        hazard = np.exp(-(beta**2) / 2 - special.log_ndtr(beta)) / np.sqrt(2 * np.pi)
        rate = hazard * np.sqrt(beta**2 + np.pi / 2) * (fields**2).sum(axis=(0, 1, 2))
        return np.asarray(2 * self.few.surfaces.height / self.few.scales[0, 1] * rate.mean(axis=1))

    @quiet
    def rough(self, variables: Variables) -> Array:
        """For each model: about the first of `parts`, but faster; and the depth of that slide."""
        tables = Tables.of(variables, _ROUGH_REACH, _ROUGH_STEP)
        first = self.few.take(np.arange(min(_SURFACES_IF_ROUGH, len(self.few))))
        beta = modes_of(first, tables, iterations=4).beta
        return np.column_stack([beta.min(axis=1), first.surfaces.depths()[beta.argmin(axis=1)]])

    @quiet
    def audited(self, variables: Variables) -> tuple[Index, Audited]:
        """With any surfaces that a full search finds for one model, and what else it found."""
        checked = audited(self.bank, variables, Tables.of(variables, _REACH), 1.0, True, _SEARCHES)
        return replace(self, bank=checked.bank), checked

    @quiet
    def simulated(self, variables: Variables, rng: np.random.Generator) -> tuple[float, float]:
        """One model's beta from realisations of its fields, and its standard error."""
        simulation = Simulation.of(self.bank, variables, Tables.of(variables, _REACH), 1.0)

        def is_enough(tally: Tally) -> bool:
            return tally.trials >= _FEWEST_TRIALS and _with_error(tally)[1] <= _AIM

        return _with_error(simulation.run(_MOST_TRIALS, is_enough, rng))
