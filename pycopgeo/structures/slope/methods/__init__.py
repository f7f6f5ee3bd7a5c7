"""The methods of slices: a table of slices, with a strength at each base, gives FS."""

from pycopgeo.structures.slope.methods._choice import BISHOP, METHODS, factor_by, stresses_by
from pycopgeo.structures.slope.methods._equilibrium import INCLINATIONS, LEAST_M_ALPHA

__all__ = ["BISHOP", "INCLINATIONS", "LEAST_M_ALPHA", "METHODS", "factor_by", "stresses_by"]
