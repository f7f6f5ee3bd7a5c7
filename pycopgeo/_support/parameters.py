"""Checking the parameters and arguments of distributions."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Values

T = TypeVar("T")


def numbers(what: str, given: object) -> Array:
    """`given` as floats. NaN is refused, since it would come out as a result."""
    try:
        array = np.asarray(given)
        if given is None or array.dtype.kind in "USbcMm":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numeric, not {given!r:.60}.") from None
    if np.isnan(array).any():
        raise InputError(f"{what} must not be NaN.")
    return array


def probabilities(what: str, given: object) -> Array:
    array = numbers(what, given)
    outside = (array < 0) | (array > 1)
    if outside.any():
        raise InputError(f"{what} must lie between 0 and 1; got {array[outside].flat[0]:g}.")
    return array


def parameter(
    what: str,
    given: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    from_low: bool = False,
    cure: str = "",
) -> Values:
    """A float or an array of them inside (low, high), or [low, high) with `from_low`."""
    if isinstance(given, float) and low < given < high:
        return float(given)
    array = numbers(what, given)
    allowed = ((array >= low) if from_low else (array > low)) & (array < high)
    if not allowed.all():
        interval = f"{'[' if from_low else '('}{low:g}, {high:g})"
        raise InputError(f"{what} must lie in {interval}; got {array[~allowed].flat[0]:g}.{cure}")
    return float(array) if array.ndim == 0 else array.copy()


def unchecked(kind: type[T], **fields: object) -> T:
    """A frozen dataclass without its validation, for the inner loops of fitting."""
    instance = object.__new__(kind)
    instance.__dict__.update(fields)
    return instance
