"""Which method solves a surface, and what stands in where that has no solution."""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.typing import Array
from pycopgeo.structures.slope.methods._bishop import bishop, bishop_stresses
from pycopgeo.structures.slope.methods._equilibrium import (
    OF_A_CIRCLE,
    OF_ANY_SHAPE,
    balance,
    balanced_stresses,
)

METHODS = ("bishop", "spencer", "morgenstern_price", "forces")
BISHOP, SPENCER, MORGENSTERN_PRICE, FORCES = range(4)
_LEAST_CHORD = 0.15  # the slope that stands for a flatter one


@inner
def _is_circle(slices: Array) -> bool:
    for row in slices:  # noqa: SIM110
        if not row.curvature:
            return False
    return True


@inlined
def factor_by(
    method: int,
    slices: Array,
    ceiling: float,
    least_driving: float,
    is_stated: bool,
    is_strict: bool,
) -> tuple[float, float, int]:
    """FS as `bishop` gives it; and λ, and the method that found them.

    A surface without an admissible solution still counts, or its slope would seem the safer for it.
    A circle then takes Bishop's FS, and any other the FS that balances its forces alone. Those
    between slices are level if it `is_stated`, which errs low. In a search they are level or
    parallel to its chord, whichever errs the higher, so that an admissible surface is preferred.
    """
    is_circle = method == BISHOP or _is_circle(slices)
    rules = (OF_A_CIRCLE if is_circle else OF_ANY_SHAPE) * is_strict
    if method in (SPENCER, MORGENSTERN_PRICE):
        factor, ratio = balance(slices, method == MORGENSTERN_PRICE, ceiling, rules, np.nan)
        if factor == factor:
            return factor, ratio, method
    if is_circle:
        return bishop(slices, ceiling, least_driving), 0.0, BISHOP
    chord = (slices[-1].y - slices[0].y) / (slices[-1].x - slices[0].x)
    factor, ratio = balance(slices, False, ceiling, min(rules, OF_A_CIRCLE), 0.0)
    if factor < ceiling and not is_stated:
        held = min(max(chord, _LEAST_CHORD), 5.0)
        other = balance(slices, False, ceiling, min(rules, OF_A_CIRCLE), held)[0]
        if not other <= factor:
            factor, ratio = other, held
    return factor if factor == factor else np.inf, ratio, FORCES


@inner
def stresses_by(method: int, slices: Array, factor: float, ratio: float) -> None:
    """Write each slice's `normal_stress` and `by_cohesion`, from what `factor_by` gave."""
    if method == BISHOP or not 0 < factor < np.inf:
        bishop_stresses(slices)
    else:
        balanced_stresses(slices, factor, ratio, method == FORCES)
