"""Which published soils a set of tests is most like, and where it falls among them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pycopgeo import datasets
from pycopgeo._support.typing import Array
from pycopgeo.report.explorer._sets import TestSet
from pycopgeo.report.explorer._statistics import Estimate, Moments

_MOST_ALIKE = 3
# Beyond this, two sets differ by more than the published soils' means typically do from the middle.
FAR = 1.0
PLACED = ("c_cov", "phi_cov", "kendall")
# These are the tests of mk_soil1 again.
_REPEATED = "mk_watarase"


@dataclass(frozen=True)
class Standing:
    """A statistic beside the same of `among` published soils, of which it is `above` so many."""

    statistic: str
    estimate: Estimate
    above: int
    among: int
    least: float
    greatest: float


def reference_soils(published: Sequence[TestSet]) -> list[TestSet]:
    """The real soils whose statistics are known: no rock, no liner, and each once."""
    return [
        each
        for each in published
        if each.moments is not None
        and each.entry["material"] == "soil"
        and not each.entry["simulated"]
        and each.name != _REPEATED
    ]


@cache
def _scales() -> Array:
    """The sd of the mean c and of the mean phi over Wu's 16 soils, which are always at hand."""
    return datasets.printed_table(2)[["c_mean", "phi_mean"]].std().to_numpy()


def _normal_summary(moments: Moments) -> tuple[Array, Array]:
    """The mean and covariance on those scales. What few tests leave unknown counts as 0."""
    sds = np.nan_to_num([moments.c_sd, moments.phi_sd]) / _scales()
    rho = np.nan_to_num(moments.pearson)
    means = np.array([moments.c_mean, moments.phi_mean]) / _scales()
    return means, np.outer(sds, sds) * np.array([[1, rho], [rho, 1]])


def distance(first: Moments, second: Moments) -> float:
    """Wasserstein's, between normal distributions with these moments (Dowson and Landau, 1982).

    It is how far, as a root mean square, one cloud's points must move to become the other.
    """
    (mean_a, a), (mean_b, b) = _normal_summary(first), _normal_summary(second)
    # In two dimensions, the trace of the square root of a b has this closed form.
    determinants = max(np.linalg.det(a) * np.linalg.det(b), 0)
    overlap = math.sqrt(max(np.trace(a @ b), 0) + 2 * math.sqrt(determinants))
    squared = np.sum((mean_a - mean_b) ** 2) + np.trace(a) + np.trace(b) - 2 * overlap
    return math.sqrt(max(squared, 0))


def most_alike(own: TestSet, soils: Sequence[TestSet]) -> list[tuple[TestSet, float]]:
    """The nearest soils with their distances, nearest first."""
    assert own.moments is not None
    pairs = [(soil, distance(own.moments, soil.moments)) for soil in soils if soil.moments]
    return sorted(pairs, key=lambda pair: pair[1])[:_MOST_ALIKE]


def standings(own: TestSet, soils: Sequence[TestSet]) -> Iterator[Standing]:
    """Of each COV and of tau, where the tests give them."""
    for statistic in PLACED:
        estimate = own.estimates[statistic]
        if not math.isnan(estimate.value):
            theirs = [soil.estimates[statistic].value for soil in soils]
            above = sum(estimate.value > value for value in theirs)
            yield Standing(statistic, estimate, above, len(theirs), min(theirs), max(theirs))
