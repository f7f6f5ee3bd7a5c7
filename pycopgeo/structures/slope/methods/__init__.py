"""The methods of slices: a table of slices, with a strength at each base, gives FS."""

from pycopgeo.structures.slope.methods._bishop import bishop, bishop_stresses

__all__ = ["bishop", "bishop_stresses"]
