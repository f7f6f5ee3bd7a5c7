"""Families of slip surfaces, from parameters to points. They know no strength.

A surface's parameters are a row of numbers. The first `FREE` of them can be varied at will, the
one at `SIDE` is the side of the profile, and the rest are the family's own. A family supplies:

- `trace`, from parameters to a surface, and `starts`, from which to search;
- `scale`, the change in a parameter that makes quite another surface;
- `confine`, which holds a search to a cell in which FS is smooth, and `release`.
"""

from pycopgeo.structures.slope.surfaces._circles import (
    FREE,
    POINTS,
    SIDE,
    Circles,
    confine,
    release,
    scale,
    trace,
)
from pycopgeo.structures.slope.surfaces._starts import family_of, starts

__all__ = [
    "FREE",
    "POINTS",
    "SIDE",
    "Circles",
    "confine",
    "family_of",
    "release",
    "scale",
    "starts",
    "trace",
]
