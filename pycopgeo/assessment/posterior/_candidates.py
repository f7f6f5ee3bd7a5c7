"""Which families of margins and copulas are in play."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pycopgeo._support.errors import InputError
from pycopgeo.assessment.priors import ColumnBelief
from pycopgeo.copulas import Copula, Independence
from pycopgeo.inference.fitting import CopulaNames, margin_families, templates
from pycopgeo.margins import FamilyLike, Logistic, LogLogistic, Margin

Families: TypeAlias = FamilyLike | Iterable[FamilyLike] | None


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


def check_flat_prior(kind: type[Margin], name: str, method: str) -> None:
    """Refuse a margin whose posterior under a flat prior may not exist, or cannot be sampled."""
    count = len(kind.lower_bounds)
    if not kind.regular:
        why, cure = "its likelihood is greatest on an edge", "Leave it out of margins="
    elif count > 2:
        why = f"a flat prior on its {count} parameters may leave the posterior improper"
        cure = "Hold all but two, as in pg.margins.family(name, loc=0)"
    else:
        return
    what = "posterior" if method == "posterior" else "forecast, which rests on the posterior,"
    raise InputError(
        f"The {what} cannot take the {kind.family} margin of {name}, since {why}. "
        f'{cure}, or use method="bootstrap" with more=().'
    )


def _goes_by_moments(kind: type[Margin]) -> bool:
    """Whether it has a formula from the two moments, and no range to check the tests against."""
    return kind.tuned or kind in (Logistic, LogLogistic)


def margins_under_prior(candidates: Families, column: ColumnBelief) -> list[type[Margin]]:
    """A prior speaks of the mean and the sd, so those two must fix each family's member."""
    kinds, variable = margin_families(candidates), column.variable
    for kind in kinds:
        if not _goes_by_moments(kind):
            raise InputError(
                f"A prior cannot take the {kind.family} margin of {variable.name}. It takes the "
                "six default families, the logistic and the log-logistic, each by its name."
            )
    # With no tests, or a spread that is a guess, nothing else would keep the values above 0.
    unchecked = not (variable.x.size and column.informed)
    positive = variable.x.min() > 0 if variable.x.size else column.guess()[0] > 0
    if candidates is None and unchecked and positive:
        return [kind for kind in kinds if kind.positive]
    return kinds
