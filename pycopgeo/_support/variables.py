"""What the names of variables mean: strengths, friction as an angle or a tangent, unit weight."""

from __future__ import annotations

import re

import numpy as np

from pycopgeo._support.typing import Values

STRENGTHS = ("c", "phi", "tan_phi")
# The variable that multiplies a structure's factor of safety.
MODEL_FACTOR = "model_factor"

# Neither radians nor tan phi reach this in soil or rock, and hardly any angle stays below it.
SMALL_ANGLE = 2.0
# A tan phi above this, which is 76 degrees, is an angle under the wrong name.
LARGE_TANGENT = 4.0

# A normal margin reaches past 90 degrees, where the tangent would change sign.
_STEEPEST_ANGLE = 89.999
_STRENGTH = re.compile(r"(c|phi|tan_phi|su(?!_gradient|_depth))(\d+|_\w+)?")


def strength_of(name: str) -> str | None:
    """Which of `STRENGTHS`, or su, a name such as ``phi2`` or ``c_fill`` stands for, if any."""
    match = _STRENGTH.fullmatch(name)
    return match[1] if match else None


def is_strength(name: str) -> bool:
    return strength_of(name) is not None


def input_name(name: str) -> str:
    """A structure's own name for a variable: ``gamma`` stands for ``unit_weight``."""
    return "unit_weight" if name == "gamma" else name


def tangent(phi: Values) -> Values:
    """tan phi, from degrees."""
    return np.tan(np.radians(np.minimum(np.maximum(phi, -_STEEPEST_ANGLE), _STEEPEST_ANGLE)))


def friction_angle(tan_phi: Values) -> Values:
    """phi in degrees."""
    return np.degrees(np.arctan(tan_phi))
