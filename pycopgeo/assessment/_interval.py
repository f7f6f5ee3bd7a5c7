"""From the draws of Pf to an interval.

Tens of tests cannot tell a Gaussian copula from a t, yet their Pf can differ a hundredfold. With
even priors, a truth at either end of the candidates therefore falls outside the interval far too
often: below it if Gaussian, and above it, which is unsafe, if t. So each end is the furthest that
any prior reaches which gives one family three quarters of its weight. The data still discounts a
family that it can reject.
"""

from __future__ import annotations

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.assessment._models import Models

_FAVOURED_ODDS = 3.0  # of one family against all the others together


def _weighted(values: Array, weights: Array, level: float) -> Array:
    order = np.argsort(values)
    places = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.interp([(1 - level) / 2, (1 + level) / 2], places, values[order])


def central(values: Array, level: float) -> Array:
    """The central interval of equally weighted draws."""
    return _weighted(values, np.ones(values.size), level)


def robust(values: Array, models: Models, level: float) -> Array:
    """The interval that holds the central ones of even priors and of each family favoured.

    Of several soils, one at a time has a favoured family.
    """
    intervals = [central(values, level)]
    for soil in models.soils:
        families = [kind.family for kind in soil.copula.kinds]
        family_of_draw, rivals = np.array(families)[soil.copula.code], len(set(families)) - 1
        for favoured in set(families) if rivals else ():
            weights = np.where(family_of_draw == favoured, _FAVOURED_ODDS * rivals, 1.0)
            intervals.append(_weighted(values, weights, level))
    low, high = np.transpose(intervals)
    return np.array([low.min(), high.max()])
