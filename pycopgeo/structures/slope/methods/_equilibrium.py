"""The methods that balance both forces and moments: Spencer's, and Morgenstern and Price's.

Between slices act a thrust E and a shear X = λ f E. Spencer (1967) has f = 1, and Morgenstern and
Price (1965) here a half sine. From the toe up, the forces on a slice balance if

    E' (a + λ f' b) = E (a + λ f b) + R / FS - D
    a = cos α + sin α tan φ / FS        R = c l + (W cos α - H sin α - u l) tan φ
    b = sin α - cos α tan φ / FS        D = W sin α + H cos α

where a prime marks its upper side. FS and λ make E = 0 at the head, and Σ (x ΔX - y ΔE + H h) = 0.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from pycopgeo._numerics.compiled import inlined, inner
from pycopgeo._support.typing import Array, Row

# A solution is admissible within Whitman and Bailey's (1967) limit on m_α = (a + λ f b) cos θ, and
# within these on the inclination θ of the forces between slices, in degrees.
LEAST_M_ALPHA, INCLINATIONS = 0.2, (-10.0, 80.0)
_LEAST, _GREATEST = (math.tan(math.radians(each)) for each in INCLINATIONS)
# Off a circle: no base is steeper than 70° to those forces; a negative λ, whose shear would drive
# the slide, takes at most this share off FS; and the moments respond to λ by at least this share
# of the ∫ |E| f dx that they would if no thrust changed with it.
_STEEPEST, _MOST_BY_REVERSAL, _LEAST_GRIP = math.cos(math.radians(70)), 0.03, 0.2
_MOST_BY_TENSION = 0.03  # of all the shear, on bases whose tension gives them a negative strength
OF_A_CIRCLE, OF_ANY_SHAPE = 1, 2  # the rules that apply, if any do
_ITERATIONS, _PATIENT_ITERATIONS, _LONGEST_STEP = 10, 60, 0.35

# The thrust left at the head, and the moment, each with its derivatives by 1 / FS and by λ.
Residual: TypeAlias = tuple[float, float, float]


@inlined
def _spencer(slices: Array, k: float, ratio: float, x0: float) -> tuple[Residual, Residual, float]:
    """At k = 1 / FS and λ = `ratio`. The last is the least m_α."""
    e = e_k = e_ratio = m = m_k = m_ratio = 0.0
    least = np.inf
    for row in slices:
        b, by_k = row.sin - k * row.tan_phi * row.cos, row.tan_phi * (row.sin - ratio * row.cos)
        divisor = row.cos + ratio * row.sin + k * by_k
        inverse, least = 1 / divisor, min(least, divisor)
        gain = (row.resisting * k - row.driving) * inverse
        gain_k, gain_ratio = (row.resisting - gain * by_k) * inverse, -gain * b * inverse
        lever = ratio * (row.x - x0) - row.y
        e, e_k, e_ratio = e + gain, e_k + gain_k, e_ratio + gain_ratio
        m, m_k = m + gain * lever + row.push_moment, m_k + gain_k * lever
        m_ratio += gain_ratio * lever + gain * (row.x - x0)
    return (e, e_k, e_ratio), (m, m_k, m_ratio), least / math.sqrt(1 + ratio**2)


@inlined
def _morgenstern_price(
    slices: Array, k: float, ratio: float, x0: float
) -> tuple[Residual, Residual, float]:
    """The same, for the f that each slice has at its upper side as its `shape`."""
    e = e_k = e_ratio = m = m_k = m_ratio = f = 0.0
    least = np.inf
    for row in slices:
        a_k, b_k, g, x = row.tan_phi * row.sin, -row.tan_phi * row.cos, row.shape, row.x - x0
        a, b = row.cos + k * a_k, row.sin + k * b_k
        lower, upper = a + ratio * f * b, a + ratio * g * b
        inverse, least = 1 / upper, min(least, upper * abs(upper) / (1 + (ratio * g) ** 2))
        new = (e * lower + row.resisting * k - row.driving) * inverse
        shear = g * new - f * e  # ΔX / λ
        new_k = (e_k * lower + row.resisting - (new - e) * a_k - ratio * shear * b_k) * inverse
        new_ratio = (e_ratio * lower - shear * b) * inverse
        below, above = ratio * f * x - row.y, ratio * g * x - row.y
        m, m_k = m + new * above - e * below + row.push_moment, m_k + new_k * above - e_k * below
        m_ratio += new_ratio * above - e_ratio * below + shear * x
        e, e_k, e_ratio, f = new, new_k, new_ratio, g
    return (e, e_k, e_ratio), (m, m_k, m_ratio), math.copysign(math.sqrt(abs(least)), least)


@inlined
def _prepare(slices: Array, half_sine: bool) -> tuple[float, float, float]:
    """Write R, D and f. Returns rough sums of what resists and what drives, and the width."""
    resisting = driving = weight = span = 0.0
    for row in slices:
        width = row.length * row.cos
        # Water cannot press harder than the ground above it does.
        row.pore_pressure = min(row.pore_pressure, max(row.weight, 0.0) / width)
        normal = row.weight * row.cos - row.push * row.sin - row.pore_pressure * row.length
        row.resisting = row.c * row.length + normal * row.tan_phi
        row.driving, span = row.weight * row.sin + row.push * row.cos, span + width
        row.shape = span if half_sine else 1.0
        resisting += row.c * row.length + (row.weight - row.pore_pressure * width) * row.tan_phi
        driving, weight = driving + row.driving, weight + abs(row.weight)
    for row in slices[: len(slices) * half_sine]:
        row.shape = math.sin(math.pi * row.shape / span)
    return resisting, driving if driving > 1e-9 * weight else 0.0, span


@inlined
def _thrust_above(row: Row, e: float, f: float, k: float, ratio: float) -> float:
    a, b = (
        row.cos + k * row.tan_phi * row.sin,
        row.sin - k * row.tan_phi * row.cos,
    )
    gain = row.resisting * k - row.driving
    return float((e * (a + ratio * f * b) + gain) / (a + ratio * row.shape * b))


@inner
def _is_sound(slices: Array, k: float, ratio: float, forces: Residual, moments: Residual) -> bool:
    """Whether a solution that is not on a circle may be believed.

    A search would otherwise find shapes whose low FS comes only from a freak λ.
    """
    by_ratio = -forces[2] / forces[1]  # of k, with the forces in balance
    e = f = thrusts = shears = backwards = 0.0
    for row in slices:
        if row.cos + ratio * row.shape * row.sin < _STEEPEST * math.hypot(1, ratio * row.shape):
            return False
        new = _thrust_above(row, e, f, k, ratio)
        thrusts += abs(e * f + new * row.shape) / 2 * row.length * row.cos
        shear = row.driving + (new - e) * row.cos + ratio * (row.shape * new - f * e) * row.sin
        e, f, shears, backwards = new, row.shape, shears + abs(shear), backwards + max(-shear, 0.0)
    if backwards > _MOST_BY_TENSION * shears:
        return False
    is_reversed = ratio < 0 and ratio * by_ratio > _MOST_BY_REVERSAL * k
    return not is_reversed and abs(moments[2] + moments[1] * by_ratio) >= _LEAST_GRIP * thrusts


@inner
def balance(
    slices: Array, half_sine: bool, ceiling: float, rules: int, held: float
) -> tuple[float, float, bool]:
    """FS and λ by Newton's method, and whether the `rules` admit them. FS is NaN if there are none.

    It is only a lower bound once that passes `ceiling`. If λ is `held` at a number, only the forces
    balance.
    """
    resisting, driving, span = _prepare(slices, half_sine)
    if not driving:
        return np.inf, 0.0, True
    if resisting < 1e-100:
        return 0.0, 0.0, True
    x0, chord, is_free = slices[0].x + span / 2, (slices[-1].y - slices[0].y) / span, held != held
    k, ratio = (
        driving / resisting,
        (0.9 if half_sine else 0.75) * min(max(chord, 0), 3) if is_free else held,
    )
    last_k, last_ratio = 0.0, 0.0 if is_free else held
    for _ in range(_ITERATIONS if rules else _PATIENT_ITERATIONS):
        if half_sine:
            forces, moments, m_alpha = _morgenstern_price(slices, k, ratio, x0)
        else:
            forces, moments, m_alpha = _spencer(slices, k, ratio, x0)
        if not m_alpha > 0.005:  # beyond a pole
            k, ratio = (k + last_k) / 2, (ratio + last_ratio) / 2
            continue
        (e, e_k, e_ratio), (m, m_k, m_ratio) = forces, moments
        # Where no slice pushes on another, as on a plane in sand, any λ will do.
        unbalanced, turn = m - m_k * e / e_k, 0.0
        if is_free and abs(unbalanced) > 1e-11 * driving * span:
            turn = unbalanced / (m_k * e_ratio / e_k - m_ratio)
        longest = _LONGEST_STEP * (1 + abs(ratio))
        turn = max(min(turn, longest), -longest)
        step = max(min(-(e + e_ratio * turn) / e_k, k), -k / 2)
        bound = (1 - 0.4 * abs(step / (k + step)) - 0.15 * abs(turn)) / (k + step)
        if bound > max(ceiling, 0.0):
            return bound, ratio, True
        if abs(step) < 1e-4 * k and abs(turn) < 5e-4:
            admits = not rules or (m_alpha >= LEAST_M_ALPHA and _LEAST <= ratio <= _GREATEST)
            if admits and rules == OF_ANY_SHAPE:
                admits = _is_sound(slices, k, ratio, forces, moments)
            return 1 / (k + step), ratio + turn, admits
        last_k, last_ratio, k, ratio = k, ratio, k + step, ratio + turn
    return np.nan, 0.0, False


@inner
def balanced_stresses(slices: Array, factor: float, ratio: float, is_held: bool) -> None:
    """Write each slice's `normal_stress` and `by_cohesion`, once `balance` has solved them."""
    k, x0 = 1 / max(min(factor, 1e6), 1e-6), slices[0].x
    (_, _, e_ratio), (_, _, m_ratio), _ = _morgenstern_price(slices, k, ratio, x0)
    e, f = 0.0, 0.0
    for row in slices:
        new = _thrust_above(row, e, f, k, ratio)
        normal = (row.weight + ratio * (row.shape * new - f * e)) * row.cos - (
            row.push + new - e
        ) * row.sin
        row.normal_stress, e, f = normal / row.length - row.pore_pressure, new, row.shape
    # From the head down: what a force on each base adds to that sum of the two equations which λ
    # leaves as it is. FS scales with the strengths, which sets the scale.
    if is_held or abs(m_ratio) + abs(e_ratio) < 1e-9:
        e_ratio, m_ratio = 0.0, 1.0
    passed, total = m_ratio, 0.0
    for i in range(len(slices) - 1, -1, -1):
        row, f = slices[i], slices[i - 1].shape if i else 0.0
        a, b = row.cos + k * row.tan_phi * row.sin, row.sin - k * row.tan_phi * row.cos
        effect = (passed - e_ratio * (ratio * row.shape * (row.x - x0) - row.y)) / (
            a + ratio * row.shape * b
        )
        passed = effect * (a + ratio * f * b) + e_ratio * (ratio * f * (row.x - x0) - row.y)
        row.by_cohesion = effect * row.length
        total += row.by_cohesion * (row.c + row.normal_stress * row.tan_phi)
    for row in slices:
        row.by_cohesion = max(row.by_cohesion / (k * total + 1e-300), 1e-12 * row.length)
