"""A slope's ground, layers, water, loads, reinforcement and cracks. It knows no slip surface."""

from pycopgeo.structures.slope.section._cases import ACTIONS, GRID, TAYLOR, UNIFORM, Cases, Field
from pycopgeo.structures.slope.section._loads import Load
from pycopgeo.structures.slope.section._profile import (
    DRY,
    Geometry,
    Profile,
    Stratum,
    Strip,
    extended,
    faces,
    profile_of,
)
from pycopgeo.structures.slope.section._reinforcement import Reinforcement
from pycopgeo.structures.slope.section._water import (
    LEVELS,
    WaterTable,
    as_water_table,
    check_under_ground,
    check_water,
    clipping_notes,
)

__all__ = [
    "ACTIONS",
    "DRY",
    "GRID",
    "LEVELS",
    "TAYLOR",
    "UNIFORM",
    "Cases",
    "Field",
    "Geometry",
    "Load",
    "Profile",
    "Reinforcement",
    "Stratum",
    "Strip",
    "WaterTable",
    "as_water_table",
    "check_under_ground",
    "check_water",
    "clipping_notes",
    "extended",
    "faces",
    "profile_of",
]
