"""One posterior, and many values of a structure's inputs: designs and sweeps."""

from pycopgeo.assessment.studies._design import design, design_of
from pycopgeo.assessment.studies._fluctuation import fluctuation_study, fluctuation_study_of
from pycopgeo.assessment.studies._result import AssessedDesign
from pycopgeo.assessment.studies._sweep import sweep, sweep_of

__all__ = [
    "AssessedDesign",
    "design",
    "design_of",
    "fluctuation_study",
    "fluctuation_study_of",
    "sweep",
    "sweep_of",
]
