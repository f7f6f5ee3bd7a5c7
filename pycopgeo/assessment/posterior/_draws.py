"""The models that the tests allow: which copulas are in play, and draws by either method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycopgeo.assessment.posterior._ensemble import Ensemble
from pycopgeo.assessment.posterior._posterior import posterior
from pycopgeo.assessment.posterior._reselection import reselect
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference import Fit
from pycopgeo.inference.fitting import CopulaNames, templates
from pycopgeo.inference.resampling import degenerate_note


@dataclass(frozen=True)
class Draws:
    """Equally weighted models, how many independent ones they are worth, and what to know."""

    models: Ensemble
    effective_size: float
    notes: Sequence[str]


def copulas_to_draw(candidates: CopulaNames, tau: float, df: float) -> list[Copula]:
    """Those that were fitted; and where a name has no rotation, those of the other sign too.

    Few tests leave the sign of the dependence open. But a set such as "wu2015" names one rotation
    by the data's `tau`, and then stands for just what was fitted.
    """
    fitted, of_either_sign = templates(candidates, tau, df), templates(candidates, 0.0, df)
    return of_either_sign if set(fitted) <= set(of_either_sign) else fitted


def copulas_of_prior(copulas: Sequence[Copula], candidates: CopulaNames) -> list[Copula]:
    """Independence lies inside the other families, so it has a prior of its own only if named."""
    named = candidates is not None
    return [copula for copula in copulas if named or not isinstance(copula, Independence)]


def from_posterior(
    fit: Fit, copulas: Sequence[Copula], count: int, rng: np.random.Generator
) -> Draws:
    found = posterior(fit.sample, list(fit.margins.values()), copulas, count, rng)
    notes = []
    if found.effective_size < count / 4:
        notes.append(
            f"The posterior rests on only {found.effective_size:.0f} effective draws, so the "
            "interval's ends are rough. The dependence may be too strong for these margins."
        )
    return Draws(found.models, found.effective_size, notes)


def from_bootstrap(
    fit: Fit, copulas: Sequence[Copula], count: int, rng: np.random.Generator
) -> Draws:
    models = reselect(fit.sample, list(fit.margins.values()), copulas, count, rng)
    too_narrow = (
        "The bootstrap's interval is too narrow, and the true Pf lies above it more often than "
        "it should. The default posterior does better."
    )
    return Draws(models, len(models), [*degenerate_note(count - len(models), count), too_narrow])
