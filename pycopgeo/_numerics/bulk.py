"""Arithmetic for draws in bulk. Without AVX-512, numpy's log1p and expm1 are slower than these."""

from __future__ import annotations

import numpy as np

from pycopgeo._support.typing import Array, Values

_CANCELS_BELOW = 1 / 16


def log1p_by_log(x: Values) -> Values:
    """log(1 + x) to rounding, for finite x >= 0."""
    whole = 1 + x
    return np.log(whole) + (x - (whole - 1)) / whole


def expm1_by_exp(x: Values) -> Values:
    """exp(x) - 1 of an array, within 4e-15 of itself."""
    found = np.exp(x) - 1
    small = np.flatnonzero(np.abs(found) < _CANCELS_BELOW)
    found.put(small, np.expm1(np.take(x, small)))
    return found


def piecewise_polynomial(table: Array, piece: Array, within: Array) -> Array:
    """`table` has a column for each piece, and a row for each power of `within`, highest first."""
    highest, *lower = table
    found = highest.take(piece, mode="clip")
    for row in lower:
        found *= within
        found += row.take(piece, mode="clip")
    return found
