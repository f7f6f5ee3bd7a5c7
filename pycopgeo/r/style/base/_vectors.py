"""R's numeric vectors, in which NaN stands for NA."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array


def with_missing(what: str, given: ArrayLike) -> Array:
    """`given` as floats, which may be NaN. As in R, truth values count as 0 and 1."""
    try:
        array = np.asarray(given)
        if given is None or array.dtype.kind in "UScMm":
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numeric, not {given!r:.60}.") from None


def vector(what: str, given: ArrayLike) -> Array:
    """One variable's values, which may stand in a table of one column."""
    values = with_missing(what, given)
    if values.size != max(values.shape, default=1) and values.size:
        raise InputError(f"{what} must be one variable's values; its shape is {values.shape}.")
    return values.ravel()


def present(what: str, given: ArrayLike) -> Array:
    """Those that are not missing, in rising order."""
    values = vector(what, given)
    values = np.sort(values[~np.isnan(values)])
    if not values.size:
        raise InputError(f"{what} holds no value.")
    return values
