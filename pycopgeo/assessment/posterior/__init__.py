"""From one table of tests to the models that it allows."""

from pycopgeo.assessment.posterior._draws import Draws
from pycopgeo.assessment.posterior._ensemble import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.posterior._evidence import Evidence, Families, PriorEffect

__all__ = ["CopulaRows", "Draws", "Ensemble", "Evidence", "Families", "MarginRows", "PriorEffect"]
