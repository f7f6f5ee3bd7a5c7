"""The compiled sums of a `Bank`'s short form: in realisations, and in the quick index."""

from __future__ import annotations

from pycopgeo._numerics.compiled import compiled, inner
from pycopgeo._support.typing import Array


@inner
def _node(place: float, count: int) -> tuple[int, float]:
    """The nearest of the intervals between `count` nodes, and how far along it the place is."""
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


@inner
def _effect(effects: Array, place: float, count: int) -> tuple[float, float]:
    node, share = _node(place, count)
    rise = effects[node + 1] - effects[node]
    return max(effects[node] + share * rise, 0.01), rise


@compiled
def interpolate(table: Array, reach: float, x: Array, y: Array, values: Array) -> None:
    """Write c and tan φ at the scores (x, y), from their `table` (score, score, strength)."""
    per_score = (len(table) - 1) / (2 * reach)
    for k in range(len(x)):
        i, first = _node((x[k] + reach) * per_score, len(table))
        j, second = _node((y[k] + reach) * per_score, len(table))
        for kind in range(2):
            low = table[i, j, kind] + second * (table[i, j + 1, kind] - table[i, j, kind])
            high = table[i + 1, j, kind] + second * (
                table[i + 1, j + 1, kind] - table[i + 1, j, kind]
            )
            values[kind, k] = low + first * (high - low)


@compiled
def mean_factors(
    tables: Array,
    reach: float,
    bank: tuple[Array, ...],
    which: Array,
    u: Array,
    places: Array,
    factors: Array,
    gradient: Array,
) -> None:
    """Write FS, and add its derivatives to `gradient`.

    `u` and `gradient` have the shape (score, model, mode), and `tables` (strength, layer, model,
    ...). The `bank`'s arrays begin (surface, layer, strength). The scalars' part of `gradient` is
    by their `places` among the nodes of the effects.
    """
    rates, remainders, loadings, effects = bank
    layers, scalars, nodes = tables.shape[1], len(places), effects.shape[-1]
    for model in range(u.shape[1]):
        for mode in range(u.shape[2]):
            k, factor = which[model, mode], 0.0
            z, slopes, place = u[:, model, mode], gradient[:, model, mode], places[:, model, mode]
            for layer in range(layers):
                for kind in range(len(tables)):
                    rate, effect = rates[k, layer, kind], effects[k, layer, kind]
                    if rate < 1e-9:
                        continue
                    a, b = loadings[k, layer, kind, 0], loadings[k, layer, kind, 1]
                    x = a * z[layer] + b * z[2 * layers + layer]
                    y = a * z[layers + layer] + b * z[3 * layers + layer]
                    table, remainder = tables[kind, layer, model], remainders[k, layer, kind]
                    mean, by_x, by_y = _mean(table, remainder, x, y, reach)
                    for j in range(scalars):
                        rate *= _effect(effect[j], place[j], nodes)[0]
                    for j in range(scalars):
                        value, rise = _effect(effect[j], place[j], nodes)
                        slopes[4 * layers + j] += rate * mean * rise / value
                    factor += rate * mean
                    slopes[layer] += rate * by_x * a
                    slopes[layers + layer] += rate * by_y * a
                    slopes[2 * layers + layer] += rate * by_x * b
                    slopes[3 * layers + layer] += rate * by_y * b
            factors[model, mode] = factor
