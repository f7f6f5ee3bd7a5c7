"""Many probabilities of failure at once: comparisons, sweeps, designs and the g-line."""

from pycopgeo.reliability._further_inputs import further_inputs, with_others
from pycopgeo.reliability.studies._compare import for_reading
from pycopgeo.reliability.studies._correlated import MEASURES, Correlated
from pycopgeo.reliability.studies._design import jump_notes
from pycopgeo.reliability.studies._search import DesignSearch, NoDesign, first_trial
from pycopgeo.reliability.studies._sweep import check_input, combinations, grid_of

__all__ = [
    "MEASURES",
    "Correlated",
    "DesignSearch",
    "NoDesign",
    "check_input",
    "combinations",
    "first_trial",
    "for_reading",
    "further_inputs",
    "grid_of",
    "jump_notes",
    "with_others",
]
