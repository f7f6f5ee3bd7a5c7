"""From tests and a limit state to what they leave open."""

from pycopgeo.assessment._assess import assess
from pycopgeo.assessment._ground import Ground as Ground
from pycopgeo.assessment._result import Assessment, LayerTests, WithoutPrior
from pycopgeo.assessment.posterior import Predictive, predictive
from pycopgeo.assessment.priors import Prior
from pycopgeo.assessment.regions import LEAST_PF as LEAST_PF
from pycopgeo.assessment.studies import AssessedDesign, design, sweep

__all__ = [
    "AssessedDesign",
    "Assessment",
    "LayerTests",
    "Predictive",
    "Prior",
    "WithoutPrior",
    "assess",
    "design",
    "predictive",
    "sweep",
]
