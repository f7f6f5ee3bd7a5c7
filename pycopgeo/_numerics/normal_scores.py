"""The normal quantile of many probabilities at once, in about half the time of scipy's.

A float's leading bits say which 256th of an octave it lies in, with no logarithm and no search. On
so short a piece, a quartic is the quantile to rounding.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy import special

from pycopgeo._numerics.bulk import piecewise_polynomial
from pycopgeo._support.typing import Array

_LEAST = 2.0**-20
_BITS_WITHIN = 44  # of the mantissa's 52
_FIRST, _LAST = (int(np.float64(p).view(np.int64)) >> _BITS_WITHIN for p in (_LEAST, 0.5))


@cache
def _quartics() -> Array:
    """A row for each power of the bits within a piece, the highest first."""
    nodes = ((chebyshev.chebpts1(5) + 1) * 2 ** (_BITS_WITHIN - 1)).astype(np.int64)
    starts = np.arange(_FIRST, _LAST + 1) << _BITS_WITHIN
    z = special.ndtri((starts + nodes[:, None]).view(np.float64))
    unit = 2.0**_BITS_WITHIN
    rows = np.linalg.solve(polynomial.polyvander(nodes / unit, 4), z - z[2])
    rows[0] += z[2]
    rows[0, -1] = 0  # the median
    return (rows / unit ** np.arange(5)[:, None])[::-1]


def lower_score(p: Array) -> Array:
    """`scipy.special.ndtri` for p up to 1/2."""
    bits = p.view(np.int64)
    piece = (bits >> _BITS_WITHIN) - _FIRST
    within = (bits & (2**_BITS_WITHIN - 1)).astype(float)
    z = piecewise_polynomial(_quartics(), piece, within)
    if not p.min() >= _LEAST:
        far = ~(p >= _LEAST)
        z[far] = special.ndtri(p[far])
    return z
