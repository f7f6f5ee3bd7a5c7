"""All that is known of one soil: its tests, the families to try, and any prior."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.assessment.posterior._draws import (
    Draws,
    copulas_of_prior,
    copulas_to_draw,
    from_bootstrap,
    from_posterior,
)
from pycopgeo.assessment.posterior._posterior import check_priors
from pycopgeo.copulas import Copula
from pycopgeo.inference import Fit, fit
from pycopgeo.inference.data import Data, Sample, Variable, as_sample
from pycopgeo.inference.fitting import CopulaNames, rank_variable
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import FamilyLike

Families: TypeAlias = FamilyLike | Iterable[FamilyLike] | None


@dataclass(frozen=True)
class PriorEffect:
    """How many tests a prior was worth, and whether the site's own tests overruled it."""

    worth: float
    overruled: bool


@dataclass(frozen=True)
class Evidence:
    """One table of tests, ready to draw models from.

    `sample` is None where there are no tests, and `fit` where they are too few to rank models.
    """

    sample: Sample | None
    fit: Fit | None
    method: str
    copulas: Sequence[Copula]
    prior_copulas: Sequence[Copula]

    @classmethod
    def of(
        cls,
        data: Data | None,
        *,
        prior: object = None,
        method: str = "posterior",
        candidates: CopulaNames = None,
        margins: Families | Mapping[str, Families] = None,
        df: float = 4,
        zeros: str | None = None,
        detection_limit: float | None = None,
    ) -> Evidence:
        if not isinstance(df, Real):
            raise InputError("An assessment needs a fixed df.")
        if prior is not None:
            raise InputError("There are no priors yet.")
        sample = as_sample(data, zeros, detection_limit)
        sample.need_pair("An assessment")
        candidates = list(candidates) if isinstance(candidates, Iterator) else candidates
        fitted = fit(sample, candidates=candidates, margins=margins, df=df)
        if method == "posterior":
            check_priors(fitted.margins.values(), method)
        copulas = copulas_to_draw(candidates, sample.tau, df)
        return cls(sample, fitted, method, copulas, copulas_of_prior(copulas, candidates))

    @property
    def names(self) -> tuple[str, ...]:
        """The columns that vary, in the order of an `Ensemble`'s variables."""
        return tuple(self.sample.names)

    @property
    def fixed(self) -> Mapping[str, float]:
        """The columns that are constant."""
        return {}

    @property
    def cut(self) -> tuple[str, ...]:
        """Those of `names` that an `Ensemble` holds uncut: below 0, the soil's value is 0."""
        return ()

    @property
    def n(self) -> int:
        return self.sample.n

    @property
    def notes(self) -> list[str]:
        """What every result from it must say."""
        return self.sample.notes

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        """About `count` equally weighted models, in random order."""
        if self.method == "posterior":
            return from_posterior(self.fit, self.prior_copulas, count, rng)
        return from_bootstrap(self.fit, self.copulas, count, rng)

    def best_model(self, draws: Draws) -> JointDistribution:
        """Of every column: the fit's, or where there is none, the most typical of the draws."""
        return self.fit.model

    def with_more(self, x: Array) -> Evidence:
        """With further tests of shape (names, tests), uncut, for the posterior's `draw` alone.

        Raises InputError where the posterior cannot take the margins.
        """
        check_priors(self.fit.margins.values(), self.method)
        variables = list(map(_extended, self.sample.variables, x))
        rankings = {
            variable.name: rank_variable(variable, [type(f.distribution) for f in ranking], "bic")
            for variable, ranking in zip(variables, self.fit.margins.values(), strict=True)
        }
        sample = Sample.of(variables)
        fitted = replace(self.fit, margins=rankings, sample=sample)
        return replace(self, sample=sample, fit=fitted, method="posterior")

    def without_prior(self) -> Evidence | None:
        """The tests alone, which is itself if it has no prior. None if they are too few."""
        return self

    def prior_effect(self, draws: Draws) -> PriorEffect | None:
        """None if there is no prior. The note on an overruled one is among the draws' notes."""
        return None


def _extended(variable: Variable, new: Array) -> Variable:
    """With further tests, which are censored as the first were."""
    if variable.censored is None:
        return Variable(variable.name, np.append(variable.x, new))
    detection_limit = variable.x[variable.censored].min()
    x, censored = np.maximum(new, detection_limit), new < detection_limit
    return Variable(variable.name, np.append(variable.x, x), np.append(variable.censored, censored))
