"""The compiled sums of a `Bank`'s short form: in realisations, and in the quick index."""

from __future__ import annotations

import math

from pycopgeo._numerics.compiled import compiled, inner
from pycopgeo._support.typing import Array


@inner
def _node(place: float, count: int) -> tuple[int, float]:
    """The interval between `count` nodes that holds a place, or the nearest; and the share of it."""
    node = int(max(min(place, count - 2), 0))
    return node, place - node


@compiled
def add_terms(
    rates: Array, effects: Array, places: Array, means: Array, room: Array, factors: Array
) -> None:
    """Add one strength's terms in one layer to the `factors` (case, surface).

    `places` (case, scalar) are among the nodes of the `effects` (scalar, node, surface).
    """
    for case in range(len(factors)):
        for k in range(len(rates)):
            room[k] = rates[k] * means[k, case]
        for scalar in range(len(effects)):
            node, share = _node(places[case, scalar], effects.shape[1])
            low, high = effects[scalar, node], effects[scalar, node + 1]
            for k in range(len(rates)):
                room[k] *= max(low[k] + share * (high[k] - low[k]), 0.01)
        for k in range(len(rates)):
            factors[case, k] += room[k]


@inner
def _mean(
    table: Array, remainder: float, x: float, y: float, reach: float
) -> tuple[float, float, float]:
    """From a table (remainder, score, score): the value at (x, y), and its two derivatives."""
    per_score = (table.shape[1] - 1) / (2 * reach)
    level, share = _node(remainder, len(table))
    i, first = _node((x + reach) * per_score, table.shape[1])
    j, second = _node((y + reach) * per_score, table.shape[1])
    value = by_first = by_second = 0.0
    for k, weight in ((level, 1 - share), (level + 1, share)):
        corner = table[k, i, j]
        along_second = table[k, i, j + 1] - corner
        twist = table[k, i + 1, j + 1] - table[k, i + 1, j] - along_second
        along_first = table[k, i + 1, j] - corner + second * twist
        value += weight * (corner + second * along_second + first * along_first)
        by_first += weight * along_first
        by_second += weight * (along_second + first * twist)
    return value, by_first * per_score, by_second * per_score


@compiled
def margins(
    tables: Array,
    reach: float,
    bank: tuple[Array, Array, Array, Array, Array, Array],
    scores: Array,
    which: Array,
    u: Array,
    g: Array,
    gradient: Array,
) -> None:
    """Write 2 (√FS - 1), which is near to linear for normal and lognormal strengths.

    `u` and `gradient` have the shape (score, model, mode), and `tables` (strength, layer, model,
    ...). A third strength is the negative part of c. `scores` are the nodes of the effects.
    """
    rates, negative, effects, spread, overlap, remainder = bank
    layers, per_score = tables.shape[1], 1 / (scores[1] - scores[0])
    for model in range(u.shape[1]):
        for mode in range(u.shape[2]):
            k, factor = which[model, mode], 0.0
            z, slopes = u[:, model, mode], gradient[:, model, mode]
            for j in range(len(z)):
                slopes[j] = 0.0
            for layer in range(layers):
                for kind in range(len(tables)):
                    own = kind % 2
                    rate = rates[kind, layer, k] if kind < 2 else negative[layer, k]
                    # The mean of tan φ is in part the mean that weighs c, and in part the rest.
                    shared = overlap[layer, k] if own else 1.0
                    a, b = (
                        spread[own, layer, k] * shared,
                        spread[own, layer, k] * math.sqrt(1 - shared**2),
                    )
                    x = a * z[layer] + b * z[2 * layers + layer]
                    y = a * z[layers + layer] + b * z[3 * layers + layer]
                    mean, by_x, by_y = _mean(
                        tables[kind, layer, model], remainder[own, layer, k], x, y, reach
                    )
                    scalars = len(effects) if kind < 2 else 0
                    for j in range(scalars):
                        node, share = _node(
                            (z[4 * layers + j] - scores[0]) * per_score, len(scores)
                        )
                        low, high = (
                            effects[j, own, layer, node, k],
                            effects[j, own, layer, node + 1, k],
                        )
                        rate *= max(low + share * (high - low), 0.01)
                    for j in range(scalars):
                        node, share = _node(
                            (z[4 * layers + j] - scores[0]) * per_score, len(scores)
                        )
                        low, high = (
                            effects[j, own, layer, node, k],
                            effects[j, own, layer, node + 1, k],
                        )
                        relative = (high - low) / max(low + share * (high - low), 0.01)
                        slopes[4 * layers + j] += rate * mean * relative * per_score
                    factor += rate * mean
                    slopes[layer] += rate * by_x * a
                    slopes[layers + layer] += rate * by_y * a
                    slopes[2 * layers + layer] += rate * by_x * b
                    slopes[3 * layers + layer] += rate * by_y * b
            root = math.sqrt(max(factor, 1.0))
            g[model, mode] = 2 * (root - 1) if factor > 1 else factor - 1
            for j in range(len(z)):
                slopes[j] /= root
