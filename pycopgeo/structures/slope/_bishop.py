"""Bishop's simplified factor of safety of given circles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures.slope._slices import Arcs, Levels, Profile, Slices

_ITERATIONS = 100
# Taylor's c / (FS γ H) for a deep circle with φ = 0: the rate at which negative strength counts.
TAYLOR = 0.181


class Cases(NamedTuple):
    """Strengths and loads, one case along the last axis.

    The first three have a row a layer, and `pressure` a row a load. The last two are `Levels`.
    """

    c: Array
    tan_phi: Array
    unit_weight: Array
    pressure: Array
    ru: Array
    seismic: Array
    water_unit_weight: Array
    crack_water: Array
    table_rise: Array
    pond_rise: Array

    def take(self, which: Values) -> Cases:
        return Cases(*(values[..., which] for values in self))

    def levels(self, profile: Profile) -> Levels | None:
        return Levels(self.table_rise, self.pond_rise) if profile.moving else None


class Forces(NamedTuple):
    """What acts on some arcs, whatever their strength.

    Attributes
    ----------
    effective
        The effective vertical stress on each slice's base, kPa.
    driving
        Each arc's driving moment over its radius, kN/m; 0 where nothing drives it.
    uphill
        The sign that makes sin α positive where a slice's weight drives.
    """

    effective: Array
    driving: Array
    uphill: Array


def forces(slices: Slices, cases: Cases) -> Forces:
    """On each arc in its own case."""
    arc, total, levels = slices.arc, slices.total, cases.levels(slices.profile)
    weights = [g[arc] * h for g, h in zip(cases.unit_weight, slices.thickness, strict=True)]
    overburden = sum(weights[1:], weights[0])
    surcharge = sum(q[arc] * on for q, on in zip(cases.pressure, slices.loaded, strict=True))
    head, submerged = slices.water(levels)
    water = cases.water_unit_weight[arc]

    turning = total((overburden + (surcharge - water * submerged)) * slices.width * slices.sin)
    uphill = slices.uphill if slices.profile.downhill_only else np.where(turning < 0, -1.0, 1.0)
    driving = uphill * turning
    driving += cases.water_unit_weight * slices.crack_thrust(cases.crack_water, levels)
    if cases.seismic.any():
        shaking = sum(w * arm for w, arm in zip(weights, slices.seismic_arm, strict=True))
        driving += cases.seismic * total(shaking * slices.width)
    driven = driving > 1e-9 * total(overburden * slices.width)
    effective = overburden * (1 - cases.ru[arc]) + (surcharge - water * head)
    return Forces(np.maximum(effective, 0), np.where(driven, driving, 0.0), uphill)


def factors(profile: Profile, arcs: Arcs, cases: Cases) -> Array:
    """FS of each arc in its own case; infinite where nothing drives it."""
    slices = Slices(profile, arcs, cases.levels(profile))
    arc, total = slices.arc, slices.total
    effective, driving, uphill = forces(slices, cases)
    driven = driving > 0
    driving = np.where(driven, driving, 1.0)

    c, tan_phi = cases.c[slices.layer, arc], cases.tan_phi[slices.layer, arc]
    shortfall: Values = 0.0
    if (c < 0).any() or (tan_phi < 0).any():
        # Taken literally, a negative c sends FS to minus infinity on ever smaller circles.
        stress = cases.unit_weight[slices.layer, arc] * profile.height
        negative = np.minimum(c, 0) / stress + np.minimum(tan_phi, 0)
        shortfall = total(negative * slices.length) / total(slices.length) / TAYLOR
        c, tan_phi = np.maximum(c, 0), np.maximum(tan_phi, 0)

    share = (c + effective * tan_phi) * slices.length / driving[arc]
    offset = slices.sin / slices.cos * (tan_phi * uphill[arc])
    return np.where(driven, root(slices, share, offset, driven) + shortfall, np.inf)


def normal_stresses(profile: Profile, arc: Arcs, case: Cases) -> tuple[Array, Array, Array]:
    """The effective normal stress on each slice of one arc, with its length and its layer."""
    slices = Slices(profile, arc, case.levels(profile), np.linspace(0, 1, 51))
    effective, _, uphill = forces(slices, case)
    case = case._replace(c=np.maximum(case.c, 0), tan_phi=np.maximum(case.tan_phi, 0))
    factor = max(float(factors(profile, arc, case)[0]), 1e-100)
    c, tan_phi = case.c[slices.layer, 0] / factor, case.tan_phi[slices.layer, 0] / factor
    tan_alpha = uphill * slices.sin / slices.cos
    stress = (effective - c * tan_alpha) / (1 + tan_phi * tan_alpha)
    layer = np.broadcast_to(slices.layer, stress.shape)
    return np.maximum(stress, 0).ravel(), slices.length.ravel(), layer.ravel()


def root(slices: Slices, share: Array, offset: Array, wanted: Array) -> Array:
    """Solve Bishop's equation, written as Σ share / (FS + offset) = 1.

    At most one positive root has every m_α positive; with none, FS is 0. The reciprocal of the
    sum is concave, so Newton's method on it rises to that root from any lower bound.
    """
    strength = slices.total(share)
    live = wanted & (strength > 1e-100)
    strength = np.where(live, strength, 1.0)
    jensen = np.maximum(strength - slices.total(share * offset) / strength, 0)
    # A slice with no strength sets no pole.
    offset = np.where((share > 0) & live[slices.arc], offset, 1e100)
    single = (np.maximum(share, 1e-7 * np.abs(offset)) - offset).max(axis=0)
    factor = np.where(live, np.maximum(jensen, np.maximum.reduceat(single, slices.first)), 0.0)
    for _ in range(_ITERATIONS):
        inverse = 1 / np.maximum(factor[slices.arc] + offset, 1e-100)
        terms = share * inverse
        value, slope = slices.total(terms), slices.total(terms * inverse)
        live &= value > 1
        factor = factor + live * value * (value - 1) / np.where(live, slope, 1.0)
        live &= value > 1 + 1e-7
        if not live.any():
            return factor
    raise ConvergenceError(f"Bishop's equation did not converge on {live.sum()} circles.")
