"""From one table of tests to the models that it allows."""

from pycopgeo.assessment.posterior._candidates import Families
from pycopgeo.assessment.posterior._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.posterior._evidence import Draws, Evidence
from pycopgeo.assessment.posterior._predictive import Predictive, predictive
from pycopgeo.assessment.priors import PriorEffect, PriorLike

__all__ = [
    "CopulaRows",
    "Draws",
    "Ensemble",
    "Evidence",
    "Families",
    "MarginRows",
    "Predictive",
    "PriorEffect",
    "PriorLike",
    "predictive",
]
