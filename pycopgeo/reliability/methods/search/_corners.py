"""The nearest point of a failure region where g = 0 has a corner, and so no gradient."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pycopgeo._support.typing import Array

# True or false at standard normal scores of shape (n, dim).
Region = Callable[[Array], Array]

_ROUNDS, _RAYS, _FEW_RAYS = 16, 48, 12
_USUAL_DISTANCE = 4.0


def nearest_on_rays(inside: Region, z: Array, halvings: int) -> Array:
    """For points z inside a region, points inside it close to where the way to each enters it."""
    outer, inner = np.ones((len(z), 1)), np.zeros((len(z), 1))
    for _ in range(halvings):
        middle = (outer + inner) / 2
        entered = inside(middle * z)[:, None]
        outer, inner = np.where(entered, middle, outer), np.where(entered, inner, middle)
    return outer * z


def nearest_point(inside: Region, start: Array, within: float = 0.0) -> Array:
    """A random search over directions, which narrows whenever it gains little, down to `within`."""
    rng = np.random.default_rng(0)
    halvings = round(np.log2(_USUAL_DISTANCE / within)) + 2 if within else 14
    best, spread = nearest_on_rays(inside, start[None], halvings)[0], 0.5
    for _ in range(_ROUNDS):
        distance = np.linalg.norm(best)
        rays = best + spread * rng.standard_normal((_RAYS, best.size))
        rays *= distance / np.linalg.norm(rays, axis=1, keepdims=True)
        rays = rays[inside(rays)]  # only these can enter the region sooner
        if len(rays):
            entries = nearest_on_rays(inside, rays[: _FEW_RAYS if within else None], halvings)
            best = entries[np.argmin(np.linalg.norm(entries, axis=1))]
        if distance - np.linalg.norm(best) < spread / 10:
            spread /= 2
        if spread < within:
            break
    return nearest_on_rays(inside, best[None], halvings=20)[0]
