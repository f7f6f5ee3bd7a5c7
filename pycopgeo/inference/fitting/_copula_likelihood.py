"""A copula's likelihood, with left censoring, and its maximum for one sample or many."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, log_censored
from pycopgeo.inference.data._ranks import pearson_r, scaled_ranks
from pycopgeo.inference.data._sample import Variable
from pycopgeo.inference.fitting.margin_likelihood import probabilities
from pycopgeo.margins import Margin


@dataclass(frozen=True)
class Observed:
    """The data on the unit square, with tests along the last axis.

    Where `censored` is true, variable number `which` is only known to lie below its value.
    """

    u: Sequence[Tails]
    censored: Array | None = None
    which: int = 0

    @classmethod
    def through(cls, margins: Sequence[Margin], variables: Sequence[Variable]) -> Observed:
        """The probabilities that the margins give the variables."""
        u = list(map(probabilities, margins, variables))
        for which, variable in enumerate(variables):
            if variable.censored is not None:
                return cls(u, variable.censored, which)
        return cls(u)

    @classmethod
    def of_ranks(cls, doubled: Sequence[Array]) -> Observed:
        """Each variable's rank / (n + 1), from twice its ranks."""
        return cls([scaled_ranks(each) for each in doubled])

    def pair(self, i: int, j: int) -> Observed:
        """Two of the variables alone."""
        if self.censored is None or self.which not in (i, j):
            return Observed([self.u[i], self.u[j]])
        return Observed([self.u[i], self.u[j]], self.censored, (i, j).index(self.which))

    def take(self, rows: Array | slice | None) -> Observed:
        """Some of many samples; `np.newaxis` makes one sample a row."""
        flags = None if self.censored is None else self.censored[rows]
        return Observed([each[rows] for each in self.u], flags, self.which)

    @cached_property
    def as_row(self) -> Observed:
        """One sample as the only one of many. Every family that is fitted shares its views."""
        return self.take(np.newaxis)

    def terms(self, copula: Copula) -> Array:
        """Each test's log-likelihood, less what it would be under independence."""
        density = copula.logpdf_tails(self.u)
        if self.censored is None or copula.dim == 1:
            return density
        order = [*(k for k in range(copula.dim) if k != self.which), self.which]
        censored = log_censored(copula.select(order), [self.u[k] for k in order])
        return np.where(self.censored, censored, density)

    @cached_property
    def rough_tau(self) -> Array:
        """Tau from the correlation of the normal scores: cheap, and a good start."""
        return 2 / np.pi * np.arcsin(np.clip(pearson_r(self.u[0].z, self.u[1].z), -1, 1))
