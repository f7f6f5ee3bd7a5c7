"""Many probabilities of failure at once: comparisons, sweeps, designs and the g-line."""

from pycopgeo.reliability._further_inputs import further_inputs, with_others
from pycopgeo.reliability.studies._compare import for_reading
from pycopgeo.reliability.studies._correlated import MEASURES, Correlated

__all__ = ["MEASURES", "Correlated", "for_reading", "further_inputs", "with_others"]
