"""Which method solves a surface, and what stands in where that has no solution."""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope.methods._bishop import bishop, bishop_stresses
from pycopgeo.structures.slope.methods._equilibrium import balance, balanced_stresses

METHODS = ("bishop", "spencer", "morgenstern_price", "janbu")
BISHOP, SPENCER, MORGENSTERN_PRICE, JANBU = range(4)


@inner
def _is_circle(slices: Array) -> bool:
    for row in slices:  # noqa: SIM110
        if not row.curvature:
            return False
    return True


@inlined
def factor_by(
    method: int, slices: Array, ceiling: float, least_driving: float, is_stated: bool
) -> tuple[float, float, int]:
    """FS as `bishop` gives it; and λ, and the method that found them.

    Without an admissible solution, a circle takes Bishop's FS and a stated polyline Janbu's, so
    that no slope seems the safer for it. Any other surface does not count.
    """
    if method != BISHOP:
        factor, ratio = balance(slices, method == MORGENSTERN_PRICE, ceiling, is_stated, True)
        if factor == factor:
            return factor, ratio, method
        if not _is_circle(slices):
            if is_stated:
                factor = balance(slices, False, ceiling, is_stated, False)[0]
            return factor if factor == factor else np.inf, 0.0, JANBU
    return bishop(slices, ceiling, least_driving), 0.0, BISHOP


@inner
def stresses_by(method: int, slices: Array, factor: float, ratio: float) -> None:
    """Write each slice's `normal_stress` and `by_cohesion`, from what `factor_by` gave."""
    if method == BISHOP or not 0 < factor < np.inf:
        bishop_stresses(slices)
    else:
        balanced_stresses(slices, factor, ratio)
