"""Bishop's (1955) simplified method: moments about the centre, and no shear between slices.

    FS = Σ [(c b + (W - u b) tan φ) / m_α] / Σ [W sin α + H (cos α - h / R)]
    m_α = cos α + sin α tan φ / FS

H is a horizontal force at the height h above a slice's base, whose curvature is 1 / R.
"""

from __future__ import annotations

import numpy as np

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array

_ITERATIONS = 100


@inlined
def bishop(slices: Array, ceiling: float, least_driving: float) -> float:
    """FS, or only a lower bound on it once that passes `ceiling`.

    It is infinite unless more than the share `least_driving` of the weight drives the slide.
    The equation is Σ resisting / (FS m_α) = driving. At most one positive root has every m_α
    positive; with none, FS is 0. The reciprocal of the sum is concave in FS, so Newton's method on
    it rises to that root from any lower bound.
    """
    driving = weight = resisting = cos = sin = 0.0
    for row in slices:
        driving += row.weight * row.sin + row.push * row.cos - row.push_moment * row.curvature
        width = row.length * row.cos
        own = row.c * width + max(row.weight - row.pore_pressure * width, 0.0) * row.tan_phi
        row.resisting = own
        weight, resisting = weight + abs(row.weight), resisting + own
        cos, sin = cos + own * row.cos, sin + own * row.sin * row.tan_phi
    if driving <= least_driving * weight:
        return np.inf
    if resisting < 1e-100:
        return 0.0
    factor = max((resisting**2 / driving - sin) / cos, 0.0)  # by Jensen's inequality
    if factor > ceiling:
        return factor
    per_driving = 1 / driving
    for row in slices:  # no one slice can resist more than all that drives
        own, friction = row.resisting * per_driving, row.sin * row.tan_phi
        if own > 0 and factor * row.cos + friction < max(own, 1e-7 * abs(friction)):
            factor = (max(own, 1e-7 * abs(friction)) - friction) / row.cos
    for _ in range(_ITERATIONS):
        total = slope = 0.0
        for row in slices:
            inverse = 1 / max(factor * row.cos + row.sin * row.tan_phi, 1e-100)
            term = row.resisting * inverse
            total, slope = total + term, slope + term * inverse * row.cos
        if total > driving:
            factor += total * (total / driving - 1) / slope
        if total < driving * (1 + 1e-6) or factor > ceiling:
            return factor
    raise ConvergenceError("Bishop's equation did not converge.")


@inner
def bishop_stresses(slices: Array) -> None:
    """Write each slice's `normal_stress`, from its vertical equilibrium, and its `by_cohesion`."""
    factor, slope = max(min(bishop(slices, np.inf, 0.0), 1e6), 1e-6), 1e-100
    for row in slices:
        m_alpha = max(row.cos + row.sin * row.tan_phi / factor, 1e-9)
        width = row.length * row.cos
        vertical = max(row.weight - row.pore_pressure * width, 0.0)
        row.normal_stress = (vertical / row.length - row.c * row.sin / factor) / m_alpha
        row.by_cohesion = width / m_alpha
        slope += row.resisting * row.cos / (factor * m_alpha**2)
    for row in slices:
        row.by_cohesion /= slope
