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
_HANDICAP = 1.04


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
    A circle then takes Bishop's FS. Any other balances its forces alone. If it `is_stated`, those
    between slices are level, which errs low. In a search it takes the highest of several estimates,
    with a handicap, so that it is critical only where no admissible surface comes near it.
    """
    is_circle, found = method == BISHOP or _is_circle(slices), 0.0
    rules = (OF_A_CIRCLE if is_circle else OF_ANY_SHAPE) * is_strict
    if method in (SPENCER, MORGENSTERN_PRICE):
        found, ratio, admits = balance(slices, method == MORGENSTERN_PRICE, ceiling, rules, np.nan)
        if admits:
            return found, ratio, method
    if is_circle:
        return bishop(slices, ceiling, least_driving), 0.0, BISHOP
    chord = (slices[-1].y - slices[0].y) / (slices[-1].x - slices[0].x)
    factor, ratio, admits = balance(slices, False, ceiling, min(rules, OF_A_CIRCLE), 0.0)
    for times in (1, 2):
        if admits and not is_stated and factor < ceiling:
            held = times * min(max(chord, _LEAST_CHORD), 2.5)
            other = balance(slices, False, ceiling, OF_A_CIRCLE, held)[0]
            admits = times > 1 or other == other
            if other > factor:
                factor, ratio = other, held
    if not admits:
        return np.inf, 0.0, FORCES
    return (found if found > factor else factor) * (_HANDICAP if is_strict else 1), ratio, FORCES


@inner
def stresses_by(method: int, slices: Array, factor: float, ratio: float) -> None:
    """Write each slice's `normal_stress` and `by_cohesion`, from what `factor_by` gave."""
    if method == BISHOP or not factor:
        bishop_stresses(slices)
    elif factor < np.inf:
        balanced_stresses(slices, factor, ratio, method == FORCES)
    else:  # so that it seems safe whatever its strengths
        for row in slices:
            row.normal_stress, row.by_cohesion = row.weight / row.length, 1e3 * row.length
