"""The Pf of each of many models: by strips, by reweighting one sample, or in a field."""

from pycopgeo.assessment.estimators._base import LEAST_PF, Estimator, Problem
from pycopgeo.assessment.estimators._choice import (
    estimator_for,
    options_of_best,
    quick_pf_of_best,
    rough_seconds,
)

__all__ = [
    "LEAST_PF",
    "Estimator",
    "Problem",
    "estimator_for",
    "options_of_best",
    "quick_pf_of_best",
    "rough_seconds",
]
