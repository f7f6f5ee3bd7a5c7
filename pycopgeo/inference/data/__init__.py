"""A table of tests: its checks, its ranks and its statistics."""

from pycopgeo.inference.data._describe import correlation_interval, skewness_and_kurtosis
from pycopgeo.inference.data._places import Places
from pycopgeo.inference.data._ranks import TIES, kendall_tau, ranks_with_ties
from pycopgeo.inference.data._sample import (
    Data,
    Sample,
    Variable,
    as_sample,
    as_variable,
    few_tests_note,
)
from pycopgeo.inference.data._screen import Screening, screen

__all__ = [
    "TIES",
    "Data",
    "Places",
    "Sample",
    "Screening",
    "Variable",
    "as_sample",
    "as_variable",
    "correlation_interval",
    "few_tests_note",
    "kendall_tau",
    "ranks_with_ties",
    "screen",
    "skewness_and_kurtosis",
]
