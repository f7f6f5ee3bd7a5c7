"""A table of tests: its checks, its ranks and its statistics."""

from pycopgeo._support.stages import Stages
from pycopgeo.inference.data._describe import correlation_interval, skewness_and_kurtosis
from pycopgeo.inference.data._pool import pool
from pycopgeo.inference.data._ranks import TIES, kendall_tau, ranks_with_ties
from pycopgeo.inference.data._records import Records, attrs_of
from pycopgeo.inference.data._regression_error import (
    KINDS_OF_ERROR,
    TYPICAL_COVARIANCE,
    ErrorLike,
    RegressionErrors,
    error_note,
)
from pycopgeo.inference.data._sample import (
    Data,
    Sample,
    Variable,
    all_held,
    as_sample,
    as_variable,
    few_tests_note,
    marked_undrained,
)
from pycopgeo.inference.data._screen import Screening, screen

__all__ = [
    "KINDS_OF_ERROR",
    "TIES",
    "TYPICAL_COVARIANCE",
    "Data",
    "ErrorLike",
    "Records",
    "RegressionErrors",
    "Sample",
    "Screening",
    "Stages",
    "Variable",
    "all_held",
    "as_sample",
    "as_variable",
    "attrs_of",
    "correlation_interval",
    "error_note",
    "few_tests_note",
    "kendall_tau",
    "marked_undrained",
    "pool",
    "ranks_with_ties",
    "screen",
    "skewness_and_kurtosis",
]
