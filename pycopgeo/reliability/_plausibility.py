"""Slips in a stated model: the wrong unit, or a margin that leaves what a strength can be."""

from __future__ import annotations

from pycopgeo._support.errors import InputError
from pycopgeo._support.variables import (
    LARGE_TANGENT,
    SMALL_ANGLE,
    input_name,
    is_strength,
    strength_of,
)
from pycopgeo._support.zeros import CUT
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin
from pycopgeo.reliability.limit_states import Binding

# Drained friction is above 6 degrees, and scatters little. An undrained angle near 0 does not.
_LEAST_RADIANS, _MOST_RELATIVE_SPREAD = 0.1, 0.6
_USUAL_KPA = 5000.0
_USUAL_UNIT_WEIGHTS = (5.0, 40.0)
# An impossible tail matters when it is more than this share of Pf.
NOT_SMALL = 0.05


def unit_notes(model: JointDistribution, binding: Binding) -> list[str]:
    """What looks like a slip of units. Raises InputError where it surely is one."""
    notes = []
    for name, margin in model.margins.items():
        if name not in binding.used:
            continue
        strength, in_our_units = strength_of(name), name in binding.in_our_units
        if strength == "tan_phi":
            _check_tangent(name, margin)
        elif strength == "phi":
            notes += _angle_notes(name, margin, in_our_units)
        elif strength == "c" and in_our_units:
            notes += _cohesion_notes(name, margin)
        elif "unit_weight" in input_name(name) and in_our_units:
            notes += _weight_notes(name, margin)
    return notes


def _check_tangent(name: str, margin: Margin) -> None:
    median = margin.ppf(0.5)
    if median > LARGE_TANGENT:
        raise InputError(
            f"{name} is near {median:.3g}, which looks like degrees. Name the variable "
            f"{name.removeprefix('tan_')}, or give the tangent."
        )


def _angle_notes(name: str, margin: Margin, in_degrees: bool) -> list[str]:
    low, median, high = margin.ppf(0.25), margin.ppf(0.5), margin.ppf(0.75)
    if in_degrees and margin.sf(90) > NOT_SMALL:
        raise InputError(
            f"{name} is above 90 degrees with probability {margin.sf(90):.2g}. Check its mean, and "
            "that its COV is a fraction: 3% is 0.03."
        )
    if not 0 < median < SMALL_ANGLE:
        return []
    suspicion = f"{name} is near {median:.3g}, which could be radians or tan phi."
    if not in_degrees:
        return [f"{suspicion} The function gets it as it is; pycopgeo's own {name} is in degrees."]
    if median > _LEAST_RADIANS and high - low < _MOST_RELATIVE_SPREAD * median:
        raise InputError(
            f"{suspicion} Give it in degrees, or name the variable tan_{name} and give the "
            "tangent, which also serves for an angle that really is so small."
        )
    return [f"{suspicion} It was taken as degrees."]


def _cohesion_notes(name: str, margin: Margin) -> list[str]:
    median = margin.ppf(0.5)
    if median > _USUAL_KPA:
        return [f"{name} is near {median:.3g}, and was taken as kPa. Check that it is not in Pa."]
    return []


def _weight_notes(name: str, margin: Margin) -> list[str]:
    median, (least, most) = margin.ppf(0.5), _USUAL_UNIT_WEIGHTS
    if least < median < most:
        return []
    return [f"{name} is near {median:.3g}, and was taken as kN/m³. Check that it is no density."]


def negative_strength_notes(model: JointDistribution, pf: float) -> list[str]:
    notes = []
    for name, margin in model.margins.items():
        if is_strength(name) and margin.support[0] < 0 and margin.cdf(0) > NOT_SMALL * pf:
            cut = f", as would a c that is cut at 0: {CUT}" if strength_of(name) == "c" else ""
            notes.append(
                f"The {margin.family} margin makes {name} negative with probability "
                f"{margin.cdf(0):.2g}, which is not small beside Pf. A positive family would give "
                f"another answer{cut}."
            )
    return notes
