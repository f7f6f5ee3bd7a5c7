"""What a vine has no formula for: its cdf, and the density of only some of its variables.

Both are integrals over one variable after another, each given the earlier.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from scipy import special

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.chunks import slabs
from pycopgeo._support.typing import Array, Values
from pycopgeo.copulas.vines._trees import Scores, Trees

# The trapezoid rule in normal scores, for one variable and for two: its reach and its nodes.
_GRIDS = {1: (7.5, 151), 2: (6.0, 49)}
_LOG2_NODES = 12


def sobol_points(dim: int, log2_count: int) -> Array:
    """Evenly spread points strictly inside the unit cube, the same at every call."""
    from scipy.stats import qmc

    return qmc.Sobol(dim, seed=0).random_base2(log2_count).T + 2.0**-31


@cache
def _nodes(dim: int) -> tuple[list[Tails], Array]:
    """Points of the unit cube, and the logarithms of their weights."""
    if not dim:
        return [], np.zeros(1)
    if dim not in _GRIDS:
        points = sobol_points(dim, _LOG2_NODES)
        return list(map(tails.from_p, points)), np.full(2**_LOG2_NODES, -_LOG2_NODES * np.log(2))
    reach, count = _GRIDS[dim]
    z = np.reshape(np.meshgrid(*[np.linspace(-reach, reach, count)] * dim), (dim, -1))
    return list(map(tails.from_z, z)), special.log_softmax(-(z**2).sum(axis=0) / 2)


def _log_integrand(
    trees: Trees, order: Sequence[int], u: Mapping[int, Tails], cumulative: bool
) -> Array:
    """With a last axis of nodes. A variable that `u` lacks is integrated over its whole range."""
    drawn = [k for k in order[:-1] if cumulative or k not in u]
    nodes, total = _nodes(len(drawn))
    node_of, scores = dict(zip(drawn, nodes, strict=True)), Scores(trees, {})
    for place, k in enumerate(order):
        w = node_of.get(k)
        if k in u:
            own: Values = u[k]
            for edge, copula in reversed(list(trees.chain(k, order[:place]))):
                points = [scores.of(edge.first, edge.given), own]
                if not cumulative:
                    total = total + copula.logpdf_tails(points)
                own = copula.rosenblatt_tails(points)[1]
            if not cumulative:
                scores.add(k, u[k])
                continue
            total = total + own.logp
            if w is not None:  # a share w of what lies below the limit
                w = tails.from_pq(own.p * w.p, own.q + own.p * w.q)
        if w is not None:
            scores.invert(k, order[:place], w)
    # A node whose weight has underflowed is conditioned on an end of the range.
    return np.where(np.isnan(total), -np.inf, total)


def log_integral(trees: Trees, dim: int, u: Mapping[int, Tails], *, cumulative: bool) -> Array:
    """The log of the cdf, or else of the density, of the variables in `u`."""
    order = list(trees.order([*u, *(k for k in range(dim) if k not in u)]))
    while order[-1] not in u:
        order.pop()
    shape = np.broadcast_shapes(*(np.shape(each.p) for each in u.values()))
    flat = {
        k: [np.broadcast_to(side, shape).reshape(-1, 1) for side in (each.p, each.q)]
        for k, each in u.items()
    }
    found = np.empty(shape).ravel()
    nodes = _nodes(len(order) - (1 if cumulative else len(u)))[1].size
    for rows in slabs(found.size, nodes):
        part = {k: tails.from_pq(p[rows], q[rows]) for k, (p, q) in flat.items()}
        found[rows] = special.logsumexp(_log_integrand(trees, order, part, cumulative), axis=-1)
    return found.reshape(shape)
