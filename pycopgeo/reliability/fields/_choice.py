"""Which surfaces to search: many where failure is likely, and none where it is out of reach."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import Bank
from pycopgeo.reliability.fields._grid import cell_sizes
from pycopgeo.reliability.fields._index import Tables, modes_of, split
from pycopgeo.reliability.fields._variables import FIELDS, Variables
from pycopgeo.structures.capabilities import Planes, Realisations, Slips

_SCATTERED = 1500
# For each round: its surfaces, how far they lie from earlier ones, and the power of Pf by which
# those are picked. A round of none searches in full at the design points, where a long scale fails.
_ROUNDS = ((500, 0.2, 1), (0, 0.0, 0), (500, 0.1, 1), (500, 0.05, 1), (200, 0.03, 8), (0, 0.0, 0))
_PROBED, _DESIGN_POINTS, _FURTHER = 4.0, 5, (1.1, 1.25)
ROUGH = 0.6  # the fineness of an estimate that only guides, or stands beside, the answer
# A surface is dropped where its own Pf is below this share of the likeliest one's.
_NEGLIGIBLE = 1e-4
_FEWEST_PLANES, _MOST_PLANES = 64, 1024
_PLANES_A_SCALE, _FEWEST_PLANES_A_SCALE = 16, 8


def rough_beta(bank: Bank, tables: Tables) -> Array:
    """Of each surface under each model, as closely as choosing among them needs."""
    return modes_of(bank, tables, iterations=4).beta


def relevant(bank: Bank, beta: Array) -> Array:
    """The surfaces that are critical, or whose Pf is not negligible under some model."""
    log_pf = special.log_ndtr(-beta)
    share = np.exp(log_pf - log_pf.max(axis=1, keepdims=True)).max(axis=0)
    return np.flatnonzero((share > _NEGLIGIBLE) | bank.critical)


def bank_for(variables: Variables, tables: Tables, scales: Array, fineness: float) -> Bank:
    """The surfaces for the models of `tables`, of which `variables` are a typical one."""
    site = variables.site
    if not site.is_searched:
        count = _plane_count(site.structure.inputs["height"], scales[0, 1])
        return Bank.of(Planes.even(site, math.ceil(count * fineness)), variables, scales)
    # A stream of their own, so that runs with other seeds differ by the realisations alone.
    rng, more = np.random.default_rng(0), fineness**2
    slips = Slips.scattered(site, round(_SCATTERED * more), rng)
    cell_sizes(scales, slips.height, fineness)  # it may refuse them
    probes = _critical(slips, variables, tables, *_probes(variables, tables))
    bank = Bank.of(slips, variables, scales).joined(Bank.of(probes, variables, scales, True))
    beta = rough_beta(bank, tables)
    for count, step, power in _ROUNDS:
        if count:
            shares = special.softmax(power * special.log_ndtr(-beta), axis=1).mean(axis=0)
            new = bank.slips.take(rng.choice(len(bank), round(count * more), p=shares)).moved(
                step, rng
            )
        else:
            new = _critical(bank.slips, variables, tables, *_design_points(bank, tables, beta))
        if len(new):
            added = Bank.of(new, variables, scales, critical=not count)
            bank, beta = bank.joined(added), np.hstack([beta, rough_beta(added, tables)])
    return bank.take(relevant(bank, beta))


def _probes(variables: Variables, tables: Tables) -> tuple[Array, Array, Array]:
    """Cases of the first model, far out along each score and with each layer weak in turn."""
    layers = len(variables.soils)
    axes = np.eye(FIELDS * layers + variables.scalar_count)
    weak = -(axes[:layers] + axes[layers : 2 * layers]) / np.sqrt(2)
    z = _PROBED * np.vstack([0 * axes[0], axes, -axes, weak]).T
    fields, scalars = z[: FIELDS * layers].reshape(FIELDS, layers, -1), z[FIELDS * layers :]
    return np.zeros(z.shape[1], dtype=int), fields, scalars


def _design_points(bank: Bank, tables: Tables, beta: Array) -> tuple[Array, Array, Array]:
    """The mean scores at which each model is likeliest to fail, on a few surfaces that differ."""
    count = max(_DESIGN_POINTS // len(beta), 1)
    chosen = beta.argmin(axis=1)[:, None]
    if count > 1:
        chosen = np.hstack([chosen, np.tile(representatives(bank, beta, count), (len(beta), 1))])
    some, places = np.unique(chosen, return_inverse=True)
    modes = modes_of(bank.take(some), tables).take(places.reshape(chosen.shape))
    scores = (modes.direction * modes.beta).reshape(len(modes.direction), -1)
    fields, scalars = split(scores, len(bank.scales))
    model = np.repeat(np.arange(len(beta)), chosen.shape[1])
    kept = np.sort(np.unique(chosen, return_index=True)[1])  # one for each surface
    kept = kept[:: len(kept) // (2 * _DESIGN_POINTS) + 1]
    means = fields[0] * bank.spread[0][:, chosen.ravel()]
    # The likeliest also further out, in case the short form has it fail too soon.
    kept, factors = np.r_[kept, [0] * len(_FURTHER)], np.r_[np.ones(len(kept)), _FURTHER]
    return model[kept], means[..., kept] * factors, scalars[:, kept] * factors


def _critical(
    slips: Slips, variables: Variables, tables: Tables, model: Array, fields: Array, scalars: Array
) -> Slips:
    """By the full search, in ground that has one strength throughout each layer."""
    scalars = np.where(variables.impossible(scalars.T)[0], 0, scalars)
    ground = Realisations(variables.inputs(scalars.T)[0], *tables.uniform(model, fields))
    return slips.take(np.arange(0)).critical(ground)[0]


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
    # Further than the height is no less alike, or vast surfaces would take most of the places.
    chosen, distance = [int(weight.argmax())], np.full(len(bank), float(bank.surfaces.height))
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
