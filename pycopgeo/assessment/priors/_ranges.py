"""An engineer's ranges, checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from typing import TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.variables import LARGE_TANGENT, SMALL_ANGLE, friction_angle, input_name

Range: TypeAlias = tuple[float, float]

# A range holds 90%, so it reaches this many sds to either side.
HALF_WIDTH = 1.6448536269514722


def centre_and_sd(low: float, high: float) -> tuple[float, float]:
    """Of the normal distribution that has 90% in the range."""
    return (low + high) / 2, (high - low) / (2 * HALF_WIDTH)


def is_number(value: object) -> bool:
    """Finite, and neither true nor false."""
    if not isinstance(value, Real) or isinstance(value, bool):
        return False
    return -1e300 < value < 1e300  # type: ignore[operator]


def _range(what: str, given: object, above: float = -math.inf, below: float = math.inf) -> Range:
    ends = list(given) if isinstance(given, list | tuple | np.ndarray) else []
    if len(ends) != 2 or not all(map(is_number, ends)):
        raise InputError(f"The range of {what} must be two numbers (low, high); got {given!r:.60}.")
    low, high = map(float, ends)
    if low > high:
        raise InputError(f"The range of {what} must rise: write ({high:g}, {low:g}).")
    if low <= above or high >= below:
        raise InputError(
            f"The range of {what} must lie inside ({above:g}, {below:g}); got ({low:g}, {high:g})."
        )
    return low, high


def _open_range(what: str, given: object, above: float, below: float = math.inf) -> Range:
    low, high = _range(what, given, above, below)
    if low == high:
        raise InputError(f"The range of {what} needs some width; got {low:g} for both ends.")
    return low, high


def _mean_range(name: str, given: object) -> Range:
    ends = (given, given) if is_number(given) else given
    low, high = _range(name, ends, below=90 if name == "phi" else math.inf)
    if name in ("c", "phi", "tan_phi") and low < 0:
        raise InputError(f"The mean of {name} cannot be negative; its range starts at {low:g}.")
    if name == "phi" and 0 < high < SMALL_ANGLE:
        raise InputError(f"phi is in degrees, and {high:g} looks like a tangent: use tan_phi=.")
    if name != "tan_phi":
        return low, high
    if high > LARGE_TANGENT:
        raise InputError(f"tan_phi = {high:g} looks like an angle: use phi=.")
    return float(friction_angle(low)), float(friction_angle(high))


def checked_means(given: Mapping[str, object]) -> dict[str, Range]:
    """With tan_phi as phi in degrees. A single number is a range of no width."""
    means = {
        name.replace("tan_phi", "phi"): _mean_range(name, ends) for name, ends in given.items()
    }
    if len(set(map(input_name, means))) < len(given):
        raise InputError("Give phi or tan_phi, and gamma or unit_weight, but not both.")
    return means


def checked_sds(given: object, means: Mapping[str, Range]) -> dict[str, Range]:
    if not isinstance(given, Mapping):
        raise InputError('sd must give a range for each name, as in sd={"phi": (2, 4)}.')
    if "tan_phi" in given:
        raise InputError('Give the sd of the friction in degrees, as in sd={"phi": (2, 4)}.')
    sds = {str(name): _open_range(f"the sd of {name}", ends, 0) for name, ends in given.items()}
    for name, (low, high) in means.items():
        if name not in ("c", "phi", *sds) and low < high:
            raise InputError(
                f"Nothing is known of the scatter of {name}. Give a range for it too, as in "
                f'sd={{"{name}": (low, high)}}.'
            )
    return sds


def checked_tau(given: object) -> Range | None:
    return None if given is None else _open_range("tau", given, -1, 1)
