"""Which surfaces to search: many where failure is likely, and none where it is out of reach."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import Bank
from pycopgeo.reliability.fields._grid import cell_sizes
from pycopgeo.reliability.fields._index import Tables, modes_of
from pycopgeo.reliability.fields._variables import Variables
from pycopgeo.structures import InfiniteSlope
from pycopgeo.structures.surfaces import Circles, Planes

_SCATTERED = 3000
# For each round: its circles, how far they lie from earlier ones, and the power of Pf by which
# those are picked. The last rounds close in on the likeliest, where a long scale fails.
_ROUNDS = (
    (500, 0.2, 1),
    (500, 0.1, 1),
    (500, 0.05, 1),
    (200, 0.08, 8),
    (150, 0.04, 25),
    (100, 0.015, 60),
)
# A circle is dropped where its own Pf is below this share of the likeliest circle's.
NEGLIGIBLE = 1e-4
_FEWEST_PLANES, _MOST_PLANES = 64, 1024
_PLANES_A_SCALE, _FEWEST_PLANES_A_SCALE = 16, 8


def relevance(beta: Array) -> Array:
    """Each surface's Pf over that of the likeliest, under the model where this is greatest."""
    log_pf = special.log_ndtr(-beta)
    return np.exp(log_pf - log_pf.max(axis=1, keepdims=True)).max(axis=0)


def bank_for(variables: Variables, tables: Tables, scales: Array, fineness: float) -> Bank:
    """The surfaces for the models of `tables`, of which `variables` are a typical one."""
    inputs = variables.inputs(np.zeros((1, variables.scalar_count)))[0]
    if isinstance(variables.site.structure, InfiniteSlope):
        count = _plane_count(variables.site.structure.height, scales[0, 1])
        planes = Planes.even(variables.site, inputs, math.ceil(count * fineness))
        return Bank.of(planes, variables, scales)
    # A stream of their own, so that runs with other seeds differ by the realisations alone.
    rng, more = np.random.default_rng(0), fineness**2
    circles = Circles.scattered(variables.site, inputs, round(_SCATTERED * more), rng)
    cell_sizes(scales, circles.height, fineness)  # it may refuse them
    bank = Bank.of(circles, variables, scales)
    beta = modes_of(bank, tables).beta
    for count, step, power in _ROUNDS:
        shares = special.softmax(power * special.log_ndtr(-beta), axis=1).mean(axis=0)
        parents = rng.choice(len(bank), round(count * more), p=shares)
        new = circles.take(parents).moved(step, rng)
        added, circles = Bank.of(new, variables, scales), circles.joined(new)
        bank, beta = bank.joined(added, circles), np.hstack([beta, modes_of(added, tables).beta])
    return bank.take(np.flatnonzero(relevance(beta) > NEGLIGIBLE))


def _plane_count(height: float, scale: float) -> int:
    least = height * _FEWEST_PLANES_A_SCALE / _MOST_PLANES
    if scale < least:
        raise InputError(
            f"On a slope {height:g} m deep, a field needs a vertical scale of fluctuation of at "
            f"least {least:.2g} m. It is in metres."
        )
    return min(max(math.ceil(_PLANES_A_SCALE * height / scale), _FEWEST_PLANES), _MOST_PLANES)


def representatives(bank: Bank, beta: Array, count: int) -> Array:
    """Surfaces that stand for all: each in turn is the likeliest that is far from those before.

    With several models, the one that is served worst so far has the next choice.
    """
    log_pf, places = special.log_ndtr(-beta), bank.surfaces.places
    weights = np.exp(log_pf - log_pf.max(axis=1, keepdims=True))
    weight = np.sqrt(weights.mean(axis=0))
    chosen, distance = [int(weight.argmax())], np.full(len(bank), np.inf)
    while len(chosen) < min(count, len(bank)):
        distance = np.minimum(distance, np.linalg.norm(places - places[chosen[-1]], axis=1))
        served = weights[:, chosen].max(axis=1)
        if served.min() < 0.5:
            chosen.append(int(weights[served.argmin()].argmax()))
        elif (weight * distance).any():
            chosen.append(int((weight * distance).argmax()))
        else:
            break
    return np.array(chosen)
