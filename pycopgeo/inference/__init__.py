"""Fitting, ranking, testing and resampling."""

from pycopgeo.inference.data._describe import correlations, describe, pseudo_observations
from pycopgeo.inference.data._pool import pool
from pycopgeo.inference.data._screen import Screening, screen
from pycopgeo.inference.fitting._common_margin import fit_common_margin
from pycopgeo.inference.fitting._copula_fit import CopulaFit, fit_copula
from pycopgeo.inference.fitting._fit import Fit, fit
from pycopgeo.inference.fitting._groups import GroupFits, fit_groups
from pycopgeo.inference.fitting._margin_fit import MarginFit, fit_margin, rank_margins
from pycopgeo.inference.fitting._ranking import Ranking
from pycopgeo.inference.gof._copula import CopulaTest, gof_copula
from pycopgeo.inference.gof._cross_validation import CrossValidation, cross_validate
from pycopgeo.inference.gof._empirical import empirical_copula
from pycopgeo.inference.gof._entropy import EntropyWeights, entropy_weights
from pycopgeo.inference.gof._independence import IndependenceTest, independence_test
from pycopgeo.inference.gof._margin import MarginTest, gof_margin
from pycopgeo.inference.gof._subsets import MutualIndependenceTest, mutual_independence_test
from pycopgeo.inference.gof._whole_fit import GoodnessOfFit, goodness_of_fit
from pycopgeo.inference.resampling._bootstrap import (
    ParameterBootstrap,
    bootstrap_margin,
    bootstrap_parameters,
)
from pycopgeo.inference.resampling._few_runs import (
    WeightedRuns,
    beta_from_runs,
    least_sample_size,
    plan_runs,
    plan_runs_for,
    sample_values,
    sample_weights,
)
from pycopgeo.inference.resampling._selection import Selection, bootstrap_selection
from pycopgeo.inference.univariate._bootstrap import DistributionBootstrap, bootstrap_distribution
from pycopgeo.inference.univariate._fit import DistributionFit, fit_distribution, fit_intervals
from pycopgeo.inference.univariate._gof import ChiSquareTest, chi_square_test

__all__ = [
    "ChiSquareTest",
    "CopulaFit",
    "CopulaTest",
    "CrossValidation",
    "DistributionBootstrap",
    "DistributionFit",
    "EntropyWeights",
    "Fit",
    "GoodnessOfFit",
    "GroupFits",
    "IndependenceTest",
    "MarginFit",
    "MarginTest",
    "MutualIndependenceTest",
    "ParameterBootstrap",
    "Ranking",
    "Screening",
    "Selection",
    "WeightedRuns",
    "beta_from_runs",
    "bootstrap_distribution",
    "bootstrap_margin",
    "bootstrap_parameters",
    "bootstrap_selection",
    "chi_square_test",
    "correlations",
    "cross_validate",
    "describe",
    "empirical_copula",
    "entropy_weights",
    "fit",
    "fit_common_margin",
    "fit_copula",
    "fit_distribution",
    "fit_groups",
    "fit_intervals",
    "fit_margin",
    "gof_copula",
    "gof_margin",
    "goodness_of_fit",
    "independence_test",
    "least_sample_size",
    "mutual_independence_test",
    "plan_runs",
    "plan_runs_for",
    "pool",
    "pseudo_observations",
    "rank_margins",
    "sample_values",
    "sample_weights",
    "screen",
]
