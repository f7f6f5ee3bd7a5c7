"""The effective normal stresses at which a failure surface works."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.typing import Array
from pycopgeo.structures._materials import Strength

# The middles of equal pieces of one stretch of a surface, as shares of its length.
ALONG = (np.arange(200) + 0.5) / 200


def middle_range(stresses: ArrayLike, lengths: ArrayLike = 1.0) -> tuple[float, float]:
    """The range that carries the middle 80% of the pieces' length. Soil takes no tension."""
    stresses, lengths = np.broadcast_arrays(np.maximum(stresses, 0), lengths)
    order = np.argsort(stresses, axis=None)
    stresses, lengths = stresses.ravel()[order], lengths.ravel()[order]
    shares = (np.cumsum(lengths) - lengths / 2) / lengths.sum()
    low, high = np.interp([0.1, 0.9], shares, stresses)
    return float(low), float(high)


def on_active_plane(strength: Strength, major: ArrayLike) -> Array:
    """The normal stress on the failure plane, from the major principal stress."""
    phi = math.atan(max(float(strength.tan_phi), 0))
    return np.maximum(np.asarray(major) * (1 - math.sin(phi)) - strength.c * math.cos(phi), 0)


def under_footing(
    strength: Strength, pressure: float, width: float, overburden: Callable[[Array], Array]
) -> tuple[float, float]:
    """On Prandtl's surface: the face of the active wedge, the spiral, and the passive plane.

    The wedge bears `pressure`, and the passive zone the `overburden` at each depth below the base.
    Along the spiral between them, σ + c cot φ decays as exp(-2θ tan φ).
    """
    tan_phi = max(float(strength.tan_phi), 1e-9)
    phi = math.atan(tan_phi)
    turned = ALONG * math.pi / 2
    face = width / (2 * math.cos(math.pi / 4 + phi / 2))
    plane = face * math.exp(math.pi / 2 * tan_phi)
    spiral = face * np.exp(turned * tan_phi) / math.cos(phi) * math.pi / 2

    active = on_active_plane(strength, pressure)
    depths = (1 - ALONG) * plane * math.sin(math.pi / 4 - phi / 2)
    passive = overburden(depths) * (1 + math.sin(phi)) + strength.c * math.cos(phi)
    remaining = np.expm1((math.pi - 2 * turned) * tan_phi) / math.expm1(math.pi * tan_phi)
    fan = passive[0] + (active - passive[0]) * remaining
    return middle_range(
        np.broadcast_arrays(active, fan, passive), np.broadcast_arrays(face, spiral, plane)
    )
