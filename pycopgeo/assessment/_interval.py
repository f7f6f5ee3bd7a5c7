"""From the draws of Pf to an interval.

Tens of tests cannot tell a Gaussian copula from a t, yet their Pf can differ a hundredfold. With
even priors, a truth at either end of the candidates therefore falls outside the interval far too
often: below it if Gaussian, and above it, which is unsafe, if t. So each end is the furthest that
any prior reaches which gives one family three quarters of its weight. The data still discounts a
family that it can reject.

A prior says how common each family is. Then a family is favoured by little while the tests are
few, and the doubt in the parameters hides that in the family, and by more as they grow.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment.soil import Evidence, Models

_FAVOURED_ODDS = 3.0  # of one family against all the others together
_TESTS_TO_ADD_ONE = 4  # under a prior, to the factor by which a family is favoured


def _weighted(values: Array, weights: Array, level: float) -> Array:
    order = np.argsort(values)
    places = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.interp([(1 - level) / 2, (1 + level) / 2], places, values[order])


def central(values: Array, level: float) -> Array:
    """The central interval of equally weighted draws."""
    return _weighted(values, np.ones(values.size), level)


def informed_tests(soils: Iterable[Evidence], more: int = 0) -> list[int | None]:
    """For `robust`."""
    return [None if soil.prior is None else soil.n + more for soil in soils]


def robust(
    values: Array, weights: Array, models: Models, level: float, informed: Sequence[int | None] = ()
) -> Array:
    """The interval that holds the central ones of the draws and of each family favoured.

    Of several soils, one at a time has a favoured family. `informed` counts the tests of each
    soil that has a prior.
    """
    intervals = [_weighted(values, weights, level)]
    for soil, n in zip_longest(models.soils, informed):
        families = [kind.family for kind in soil.copula.kinds]
        family_of_draw, rivals = np.array(families)[soil.copula.code], len(set(families)) - 1
        factor = min(_FAVOURED_ODDS * rivals, np.inf if n is None else 1 + n / _TESTS_TO_ADD_ONE)
        for favoured in set(families) if rivals else ():
            odds = np.where(family_of_draw == favoured, factor, 1.0)
            intervals.append(_weighted(values, weights * odds, level))
    low, high = np.transpose(intervals)
    return np.array([low.min(), high.max()])
