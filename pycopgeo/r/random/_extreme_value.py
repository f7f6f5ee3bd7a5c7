"""R's draws from the extreme-value copulas."""

from __future__ import annotations

import numpy as np

from pycopgeo import copulas
from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array
from pycopgeo.r.random._uniforms import Uniforms


def _shares(source: Uniforms, n: int, copula: copulas.ExtremeValue) -> Array:
    """By rejection, n at a time. R takes the density to be highest at 1/2."""
    peak, found = copula.share_terms(np.array(0.5))[1], np.empty(0)
    while found.size < n:
        tried = source.take(n)
        found = np.append(found, tried[source.take(n) <= copula.share_terms(tried)[1] / peak])
    return found[:n]


def extreme_value(source: Uniforms, n: int, copula: copulas.ExtremeValue) -> list[Tails]:
    """Given the share, C(U, V) is a uniform, or the product of two."""
    t = _shares(source, n, copula)
    pickands, density, curved = copula.share_terms(t)
    is_single, level = source.take(n) <= curved / density, np.empty(n)
    singles = int(is_single.sum())
    level[is_single] = source.take(singles)
    level[~is_single] = source.take(2 * (n - singles)).reshape(2, -1).prod(axis=0)
    return [tails.from_logp(share * np.log(level) / pickands) for share in (t, 1 - t)]
