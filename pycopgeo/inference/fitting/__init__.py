"""Fitting and ranking margins and copulas."""

from pycopgeo.inference.fitting._candidates import (
    CopulaNames,
    Names,
    templates,
    templates_for,
    without_vine,
)
from pycopgeo.inference.fitting._common_margin import CommonMarginFit
from pycopgeo.inference.fitting._coordinates import Coordinates
from pycopgeo.inference.fitting._copula_errors import known_margins, rank_covariance
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._fit import METHODS, margins_by_name, model_of, observe
from pycopgeo.inference.fitting._groups import AT_LIMITS, split_groups
from pycopgeo.inference.fitting._joint_likelihood import joint_loglik
from pycopgeo.inference.fitting._margin_fit import MarginFit, margin_families, rank_variable
from pycopgeo.inference.fitting._ranking import Ranking
from pycopgeo.inference.fitting._vine_fit import VineFit

__all__ = [
    "AT_LIMITS",
    "METHODS",
    "CommonMarginFit",
    "Coordinates",
    "CopulaNames",
    "MarginFit",
    "Names",
    "Observed",
    "Ranking",
    "VineFit",
    "joint_loglik",
    "known_margins",
    "margin_families",
    "margins_by_name",
    "model_of",
    "observe",
    "rank_covariance",
    "rank_variable",
    "split_groups",
    "templates",
    "templates_for",
    "without_vine",
]
