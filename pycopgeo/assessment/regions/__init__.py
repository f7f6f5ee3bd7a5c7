"""The probability of failure of many models, from calls of the limit state that they share."""

from pycopgeo.assessment.regions._calls import Calls
from pycopgeo.assessment.regions._field import by_field
from pycopgeo.assessment.regions._regions import LEAST_PF, Probability, Regions
from pycopgeo.assessment.regions._reweighting import by_reweighting
from pycopgeo.assessment.regions._strips import by_strips

__all__ = ["LEAST_PF", "Calls", "Probability", "Regions", "by_field", "by_reweighting", "by_strips"]
