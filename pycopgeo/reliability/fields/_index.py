"""A quick reliability index of each surface under each of many models, and of all together.

Along a surface the Gaussian field is its mean, with a standard deviation Γ, and a remainder that
averages out. So the mean strength is E T(Γ u + √(1 - Γ²) ξ) over ξ, for the model's transform T
and a standard normal u. That is exact for a scale of fluctuation of 0 or infinity, whatever the
margins and the copula. FORM then has four scores a layer, and one for each scalar.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import SCORES, Bank
from pycopgeo.reliability.fields._variables import FIELDS, Variables

_REMAINDERS = np.array([0, 0.1, 0.3, 0.6, 1])  # the variances 1 - Γ² that are tabled
_STRONGEST = (1e5, 3.0)  # c and tan φ; a margin's far tail is cut here
GREATEST_BETA = 12.0
_RELAXATION, _LEAST_COSINE = 0.8, 0.97
_FAR_START, _LONGEST_STEP = 3.0, 2.5
_SETTLED, _RESTARTS = 0.05, 3
_LINES = 16


@lru_cache
def _smoothers(reach: float, count: int) -> Array:
    """For each remainder, what takes a function's values on the nodes to their means over it."""
    nodes, noise = np.linspace(-reach, reach, count), np.linspace(-5, 5, 201)
    weights = special.softmax(-(noise**2) / 2)
    # Joining the nodes by straight lines already spreads a function by this much.
    variances = np.maximum(_REMAINDERS - (nodes[1] - nodes[0]) ** 2 / 6, 0)
    x = nodes[:, None] + np.sqrt(variances)[:, None, None] * noise
    return np.stack([np.interp(x, nodes, hat) @ weights for hat in np.eye(count)], axis=-1)


@dataclass(frozen=True, eq=False)
class Tables:
    """Mean strengths, of shape (strength, layer, model, remainder, score, score).

    The strengths are c, tan φ and, if there is any, the negative part of c.
    """

    reach: float
    means: Array

    @classmethod
    def of(cls, variables: Variables, reach: float = 6.0, step: float = 0.5) -> Tables:
        count = round(2 * reach / step) + 1
        nodes = np.linspace(-reach, reach, count)
        layers = [variables.on_grid(k, nodes) for k in range(len(variables.soils))]
        values: Array = np.nan_to_num(np.array(layers)).reshape(len(layers), 2, -1, 1, count, count)
        c, tan_phi = (np.clip(values[:, k], -most, most) for k, most in enumerate(_STRONGEST))
        is_gradient = variables.site.undrained.reshape(-1, 1, 1, 1, 1)
        parts = [
            np.maximum(c, 0),
            np.where(is_gradient, values[:, 1], np.maximum(tan_phi, 0)),
            *[np.minimum(c, 0)] * bool((c < 0).any()),
        ]
        smoothers = _smoothers(reach, count)
        return cls(reach, smoothers @ np.array(parts) @ smoothers.transpose(0, 2, 1))

    def uniform(self, model: Array, z: Array) -> Array:
        """c and tan φ (case, layer) of each case's model, near the scores (field, layer, case)."""
        count, layer = self.means.shape[-1], np.arange(self.means.shape[1])[:, None]
        i, j = np.clip((z / self.reach + 1) * (count - 1) / 2, 0, count - 1).round().astype(int)
        return np.asarray(self.means[:2, layer, model, 0, i, j].transpose(0, 2, 1))


class Modes(NamedTuple):
    """Ways to fail, of shape (model, mode). `direction` has the scores along a first axis."""

    surface: Array
    beta: Array
    direction: Array

    def take(self, order: Array) -> Modes:
        surface, beta = (np.take_along_axis(v, order, 1) for v in (self.surface, self.beta))
        return Modes(surface, beta, np.take_along_axis(self.direction, order[None], 2))

    def likeliest(self, count: int) -> Modes:
        return self.take(np.argsort(self.beta, axis=1, kind="stable")[:, :count])

    def joined(self, other: Modes) -> Modes:
        return Modes(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))


def split(scores: Array, layers: int) -> tuple[Array, Array]:
    """The fields' scores as (2, field, layer, ...), and the scalars'.

    The first of the two is the mean that weighs c. The second is the rest of that for tan φ.
    """
    count = 2 * FIELDS * layers
    return scores[:count].reshape(2, FIELDS, layers, *scores.shape[1:]), scores[count:]


class _Margin:
    """2 (√FS - 1) in the short form, which is near to linear for normal and lognormal strengths."""

    def __init__(self, bank: Bank, tables: Tables, which: Array) -> None:
        self.tables, self.which = tables, which
        # The mean of tan φ is in part the mean that weighs c, and in part the rest.
        spread, one = bank.spread[[0, 1, 0]], np.ones_like(bank.overlap)
        shared = np.array([one, bank.overlap, one])
        unmoved = np.ones_like(bank.effects[:, :1])
        arrays = (
            np.concatenate([bank.rates, bank.negative[None]]).T,
            np.interp(1 - spread**2, _REMAINDERS, np.arange(_REMAINDERS.size)).T,
            (spread * np.array([shared, np.sqrt(1 - shared**2)])).T,
            np.concatenate([bank.effects, unmoved], axis=1).transpose(4, 2, 1, 0, 3),
        )
        self.bank = tuple(map(np.ascontiguousarray, arrays))

    def __call__(self, u: Array) -> tuple[Array, Array]:
        """With its gradient, for the scores u (score, model, mode)."""
        from pycopgeo.reliability.fields._short_form import mean_factors  # which imports numba

        tables, u, step = self.tables, np.ascontiguousarray(u), SCORES[1] - SCORES[0]
        factor, gradient = np.empty(u.shape[1:]), np.zeros(u.shape)
        layers, which = tables.means.shape[1], np.full(factor.shape, self.which)
        places = (split(u, layers)[1] - SCORES[0]) / step
        mean_factors(tables.means, tables.reach, self.bank, which, u, places, factor, gradient)
        split(gradient, layers)[1][:] /= step
        root = np.sqrt(np.maximum(factor, 1))
        return np.where(factor > 1, 2 * (root - 1), factor - 1), gradient / root


def _dim(bank: Bank) -> int:
    return 2 * FIELDS * len(bank.scales) + len(bank.effects)


def modes_of(bank: Bank, tables: Tables, start: Modes | None = None, iterations: int = 6) -> Modes:
    """The design point of every surface from the origin, or of some from a `start`.

    The distance and the direction are updated apart. Hasofer and Lind's own step can jump to the
    wrong side of the origin where strong dependence bends the limit surface.
    """
    which = np.arange(len(bank))[None] if start is None else start.surface
    shape = (tables.means.shape[2], which.shape[1])
    margin = _Margin(bank, tables, which)
    at_origin, gradient = margin(np.zeros((_dim(bank), *shape)))
    direction, beta = -gradient / _length(gradient), at_origin / _length(gradient)
    if start is not None:
        direction, beta = start.direction, np.copysign(start.beta, at_origin)
    low = np.where(at_origin > 0, 0, -tables.reach)
    high = low + tables.reach
    relaxation, turn = np.full(shape, _RELAXATION), np.zeros(())
    longest, step, distance = np.full(shape, _LONGEST_STEP), np.zeros(()), np.clip(beta, low, high)
    for _ in range(iterations):
        g, gradient = margin(distance * direction)
        length = _length(gradient)
        last_turn, turn = turn, -gradient / length - direction
        cosine = 1 + (direction * turn).sum(axis=0)
        last_step, step = step, distance * (np.maximum(cosine, _LEAST_COSINE) - 1) + g / length
        # A long step towards the origin comes from a margin that has levelled off.
        beta = distance + np.where(high > 0, np.maximum(step, -0.3), np.minimum(step, 0.3))
        # Nor is failure nearer than the fall of the margin so far suggests.
        secant = distance * at_origin / np.maximum(at_origin - g, 1e-12)
        beta = np.where((g > _SETTLED) & (at_origin > 0), np.maximum(beta, secant), beta)
        relaxation = np.where((last_turn * turn).sum(axis=0) < 0, relaxation / 2, relaxation)
        longest = np.where(last_step * step < 0, longest / 2, longest)
        distance = np.clip(distance + np.clip(step, -longest, longest), low, high)
        direction = direction + relaxation * turn
        direction /= _length(direction)
    beta = np.clip(beta, GREATEST_BETA * np.sign(low), GREATEST_BETA * np.sign(high))
    return Modes(np.broadcast_to(which, shape), beta, direction)


def _length(vectors: Array) -> Array:
    return np.maximum(np.sqrt((vectors**2).sum(axis=0)), 1e-12)


def polished(bank: Bank, tables: Tables, modes: Modes) -> Modes:
    """Steps shrink whenever they turn back, so a winding way needs fresh starts."""
    for _ in range(_RESTARTS):
        modes = modes_of(bank, tables, modes, iterations=5)
    return modes


def further_modes(bank: Bank, tables: Tables, known: Modes) -> Modes:
    """From starts far out along each axis, since low c, low φ and a high load can fail apart."""
    axes = np.eye(_dim(bank))
    (first, _), scalars = split(axes, len(bank.scales))
    axes = np.vstack([first.reshape(-1, len(axes)), scalars])
    starts = np.vstack([axes, -axes]).T
    parent = np.repeat(np.arange(known.beta.shape[1]), starts.shape[1])
    parents = known.take(np.broadcast_to(parent, (len(known.beta), parent.size)))
    far = Modes(
        parents.surface, np.array(_FAR_START), np.tile(starts, known.beta.shape[1])[:, None]
    )
    found = modes_of(bank, tables, far)
    is_new = ((found.direction * parents.direction).sum(axis=0) < 0.8) & (parents.beta > 0)
    return found._replace(beta=np.where(is_new & (found.beta > 0), found.beta, GREATEST_BETA))


def curvature(bank: Bank, tables: Tables, mode: Modes) -> Array:
    """What the bend of one mode's limit surface adds to its beta, from a few lines across it."""
    noise = np.random.default_rng(0).standard_normal((_LINES, _dim(bank)))
    whitened = np.linalg.svd(noise, full_matrices=False)
    noise = (whitened[0] @ whitened[2]).T * np.sqrt(max(noise.shape))
    noise = np.hstack([np.zeros((len(noise), 1)), noise, -noise])[:, None]
    aside = noise - mode.direction * (mode.direction * noise).sum(axis=0)
    beta = np.clip(mode.beta, -tables.reach, tables.reach)
    g, gradient = _Margin(bank, tables, mode.surface)(beta * mode.direction + aside)
    length = _length(gradient[..., :1])
    steps = np.clip((g[:, 1:] - g[:, :1]) / length, -1.5, 3)
    pf = special.ndtr(-beta - steps).mean(axis=1)
    return -special.ndtri(np.clip(pf, 1e-300, 1 - 1e-15)) - beta[:, 0]


def contributions(modes: Modes, correlations: Array) -> Array:
    """What each mode adds to the Pf of those before it, by Hunter's bound. Beta must be rising.

    `correlations` (layer, surface, surface) are those of the surfaces' means of a Gaussian field.
    """
    fields, scalars = split(modes.direction, len(correlations))

    def products(parts: Array) -> Array:
        rows = np.ascontiguousarray(parts.transpose(1, 2, 0))
        return rows @ rows.transpose(0, 2, 1)

    pairs = modes.surface[:, :, None] * correlations.shape[1] + modes.surface[:, None]
    between = products(scalars)
    for layer, correlation in enumerate(correlations):
        between += correlation.take(pairs) * products(np.concatenate(fields[:, :, layer]))
    between = np.where(np.tri(modes.beta.shape[1], k=-1, dtype=bool), between, -1)
    nearest = between.argmax(axis=2)
    rho = np.clip(between.max(axis=2), -0.999, 1 - 1e-9)
    pf, nodes = special.ndtr(-modes.beta), (np.arange(6) + 0.5)[:, None, None] / 6
    failing = -special.ndtri(pf * nodes)
    other = np.take_along_axis(modes.beta, nearest, 1)
    alone = special.ndtr((other - rho * failing) / np.sqrt(1 - rho**2)).mean(axis=0)
    alone[:, 0] = 1
    return pf * alone
