"""One posterior, and many values of a structure's inputs: designs and sweeps."""

from pycopgeo.assessment.studies._design import design
from pycopgeo.assessment.studies._result import AssessedDesign
from pycopgeo.assessment.studies._sweep import sweep

__all__ = ["AssessedDesign", "design", "sweep"]
