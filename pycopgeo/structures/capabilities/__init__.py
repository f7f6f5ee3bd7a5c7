"""What an analysis can ask of a structure beyond its FS, by the `capabilities` that it declares."""

from pycopgeo.structures.capabilities._planes import Planes
from pycopgeo.structures.capabilities._shortcuts import (
    LeftOut,
    Shortcut,
    Slides,
    factors_near,
    shortcut_of,
    skin_depth,
    skin_note,
)
from pycopgeo.structures.capabilities._site import (
    Pieces,
    Realisations,
    Site,
    Surfaces,
    impossible,
    layer_totals,
    points_along,
    site_of,
)
from pycopgeo.structures.capabilities._slips import Slips

__all__ = [
    "LeftOut",
    "Pieces",
    "Planes",
    "Realisations",
    "Shortcut",
    "Site",
    "Slides",
    "Slips",
    "Surfaces",
    "factors_near",
    "impossible",
    "layer_totals",
    "points_along",
    "shortcut_of",
    "site_of",
    "skin_depth",
    "skin_note",
]
