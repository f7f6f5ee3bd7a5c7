"""The methods that give a probability of failure, one a file, and the one table of them."""

from pycopgeo.reliability._plausibility import NOT_SMALL
from pycopgeo.reliability.methods._audit import Population, audited
from pycopgeo.reliability.methods._base import Method, Settings
from pycopgeo.reliability.methods._odd_regions import (
    UndefinedRegion,
    undefined_note,
    undefined_probability,
    zero_note,
    zero_probability,
)
from pycopgeo.reliability.methods._slides import (
    Review,
    review,
    review_is_wanted,
    review_of_depths,
    unreviewed,
)
from pycopgeo.reliability.methods._table import METHODS, register
from pycopgeo.reliability.methods.search._crossings import Crossings, Tangled, crossings
from pycopgeo.reliability.methods.search._design_point import design_points, nearest_design_point

__all__ = [
    "METHODS",
    "NOT_SMALL",
    "Crossings",
    "Method",
    "Population",
    "Review",
    "Settings",
    "Tangled",
    "UndefinedRegion",
    "audited",
    "crossings",
    "design_points",
    "nearest_design_point",
    "register",
    "review",
    "review_is_wanted",
    "review_of_depths",
    "undefined_note",
    "undefined_probability",
    "unreviewed",
    "zero_note",
    "zero_probability",
]
