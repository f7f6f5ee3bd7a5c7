"""The surfaces on which a slope can slide, and their FS where strength varies along them."""

from __future__ import annotations

from collections.abc import Mapping

from pycopgeo._support.errors import InputError
from pycopgeo.structures._base import Structure
from pycopgeo.structures.circular_slip import CircularSlip
from pycopgeo.structures.infinite_slope import InfiniteSlope
from pycopgeo.structures.surfaces._base import Pieces, Site, StrengthAt, Surfaces, points_along
from pycopgeo.structures.surfaces._circles import THINNEST, Circles
from pycopgeo.structures.surfaces._planes import Planes

__all__ = [
    "THINNEST",
    "Circles",
    "Pieces",
    "Planes",
    "Site",
    "StrengthAt",
    "Surfaces",
    "points_along",
    "site_of",
]

# A subclass may have other mechanics, so the class must be the very one.
_FIXED_GEOMETRY: Mapping[type, tuple[str, ...]] = {
    CircularSlip: ("height", "angle", "base", "crack_depth"),
    InfiniteSlope: ("height",),
}


def site_of(structure: object) -> Site:
    """Raises InputError unless the structure can be searched for its weakest surface."""
    if not isinstance(structure, Structure):
        raise InputError(
            "fluctuation needs a CircularSlip or an InfiniteSlope. A function or a System takes "
            "one value of each strength, and does not say where in the ground it is needed."
        )
    if type(structure) not in _FIXED_GEOMETRY:
        raise InputError(
            f"fluctuation needs a CircularSlip or an InfiniteSlope. A {type(structure).__name__} "
            "has no surfaces to search, and a mean over one fixed zone would understate Pf, since "
            "failure seeks the weak path. Leave fluctuation out."
        )
    return Site(structure, _FIXED_GEOMETRY[type(structure)])
