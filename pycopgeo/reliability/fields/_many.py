"""The quick index of many models on one set of surfaces, and the simulation that calibrates it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import Bank
from pycopgeo.reliability.fields._choice import bank_for, representatives
from pycopgeo.reliability.fields._index import (
    GREATEST_BETA,
    Tables,
    contributions,
    curvature,
    further_modes,
    modes_of,
)
from pycopgeo.reliability.fields._simulation import Search, Simulation, Tally
from pycopgeo.reliability.fields._variables import Variables

_SURFACES, _SURFACES_IF_ROUGH = 64, 16
_MODES = 40
_REACH, _ROUGH_STEP = 7.0, 1.0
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
    def of(cls, typical: Variables, varied: Variables, scales: Array) -> Index:
        """For models like the rows of `varied`, of which `typical` is one."""
        tables = Tables.of(varied, _REACH)
        bank = bank_for(typical, tables, scales, 1.0)
        chosen = representatives(bank, modes_of(bank, tables).beta, _SURFACES)
        return cls(bank, bank.take(chosen), Search(bank, typical, 1.0).correlations(chosen))

    @quiet
    def parts(self, variables: Variables) -> Array:
        """For each model: the likeliest mode's beta, and what its bend and the others add to it."""
        tables = Tables.of(variables, _REACH)
        modes = modes_of(self.few, tables).likeliest(_MODES)
        modes = modes.joined(further_modes(self.few, tables, modes.likeliest(1))).likeliest(_MODES)
        least = modes.beta[:, 0]
        together = _beta(contributions(modes, self.correlations).sum(axis=1))
        bend = curvature(self.few, tables, modes.likeliest(1))
        return np.column_stack([least, bend, np.clip(together - least, -2, 0)])

    @quiet
    def rough(self, variables: Variables) -> Array:
        """About the first of `parts`, several times faster."""
        tables = Tables.of(variables, _REACH - 2, _ROUGH_STEP)
        which = np.arange(min(_SURFACES_IF_ROUGH, len(self.few)))[None]
        return np.asarray(modes_of(self.few, tables, which, iterations=4).beta.min(axis=1))

    @quiet
    def simulated(self, variables: Variables, rng: np.random.Generator) -> tuple[float, float]:
        """One model's beta from realisations of its fields, and its standard error."""
        simulation = Simulation.of(self.bank, variables, Tables.of(variables, _REACH), 1.0)

        def is_enough(tally: Tally) -> bool:
            return tally.trials >= _FEWEST_TRIALS and _with_error(tally)[1] <= _AIM

        return _with_error(simulation.run(_MOST_TRIALS, is_enough, rng))
