"""Families of slip surfaces, from parameters to points. They know no strength.

A surface's parameters are a row of numbers, from which `trace` finds its points. It is a circle or
a polyline, and either may be cut off at the bottom of a layer.

- A search begins with the circles of `starts`, whose first `FREE` numbers can be varied at will.
  `scale` is the change in one that makes quite another circle. `confine` holds a search to a cell
  in which FS is smooth, and `release` frees it.
- `blocks` are polylines to begin with. `redraw` makes one of any surface, and `move` and `reshape`
  vary that.
"""

from pycopgeo.structures.slope.surfaces._blocks import blocks
from pycopgeo.structures.slope.surfaces._circles import FREE, confine, release, scale, trace_circle
from pycopgeo.structures.slope.surfaces._family import CORNERS, CUT_OFF, FLOOR, SIDE, Family
from pycopgeo.structures.slope.surfaces._moves import SHAPES, WAYS, move, reshape
from pycopgeo.structures.slope.surfaces._polylines import MOST_CORNERS, redraw
from pycopgeo.structures.slope.surfaces._starts import family_of, starts
from pycopgeo.structures.slope.surfaces._stated import stated_rows
from pycopgeo.structures.slope.surfaces._trace import trace

__all__ = [
    "CORNERS",
    "CUT_OFF",
    "FLOOR",
    "FREE",
    "MOST_CORNERS",
    "SHAPES",
    "SIDE",
    "WAYS",
    "Family",
    "blocks",
    "confine",
    "family_of",
    "move",
    "redraw",
    "release",
    "reshape",
    "scale",
    "starts",
    "stated_rows",
    "trace",
    "trace_circle",
]
