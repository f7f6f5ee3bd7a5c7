"""Which surfaces count, and the circles from which a search starts."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.structures.slope._limits import Limits
from pycopgeo.structures.slope.section import Profile
from pycopgeo.structures.slope.surfaces._family import (
    BULGE,
    CUT_OFF,
    FLOOR,
    HEAD,
    INNER,
    SHORTEST,
    SIDE,
    TOE,
    WALLS,
    Family,
)
from pycopgeo.structures.slope.surfaces._polylines import MOST_CORNERS

_SMALL_SPANS = SHORTEST * 2.0 ** np.arange(5)  # in heights; larger ones then grow by _GROWTH
_GROWTH = 1.4
_ANCHORS_A_SPAN, _EVEN_ANCHORS = 4, 5
_SHARES = np.array([0, 0.2, 0.5, 0.8, 1])  # of a span, that lie before its anchor
_DEPTHS = np.array([0.2, 0.65])  # as shares of the greatest bulge
_FLOORS_A_CHORD, _PLACES_A_LAYER = 3, 6
_CUT_DEPTH = 0.7  # the same, of a circle that is cut off


def family_of(profile: Profile, limits: Limits) -> Family:
    extent = profile.x[0, [0, -1]]
    ends = np.array([extent, extent])
    if limits.ends is not None:
        ends = np.clip(np.subtract(limits.ends, profile.origin[0]), *extent)
    # The toe is on the left, whichever range was stated first.
    sides = [pair[::-1] if (pair[0] > pair[1]).all() else pair for pair in (ends, -ends[:, ::-1])]
    kind = limits.surfaces
    return Family(
        np.reshape(sides, (2, 4)),
        limits.min_depth,
        limits.level_ground,
        not isinstance(kind, str),
        kind == "any",
    )


def starts(profile: Profile, family: Family) -> tuple[Array, Array]:
    """Circles of every size at every feature of the section, and the number of each one's kind.

    Those of a kind have about one size and place, and touch the same boundary or none. Any that are
    cut off come last, in the order of their layers.
    """
    rows = np.vstack([_on_one_side(profile, family, side) for side in (0, 1)])
    fineness = np.where(rows[:, FLOOR], 2, 0.75)  # a boundary's corners each hold a minimum
    size = np.floor(np.log2(rows[:, HEAD] - rows[:, TOE]) * fineness)
    place = np.floor((rows[:, TOE] + rows[:, HEAD]) / 3 / 2 ** (size / fineness))
    kinds = ((place * 128 + size) * profile.tops.shape[2] + rows[:, FLOOR]) * 2 + rows[:, SIDE]
    kinds += 2.0**40 * rows[:, CUT_OFF]
    order = np.argsort(kinds, kind="stable")
    return rows[order], np.unique(kinds[order], return_inverse=True)[1]


def _is_loaded(profile: Profile, side: int) -> Array:
    return np.asarray(profile.loaded["share"][side] + profile.loaded["change"][side] / 2 > 0)


def _anchors(profile: Profile, side: int, walls: Array, spans: Array) -> tuple[Array, Array]:
    """Spans, each with the x of a feature. Of features close beside their span, the boldest."""
    x, ground = profile.x[side], profile.tops[side, :, 0]
    sloping = x[np.flatnonzero(np.diff(ground))[[0, -1]] + [0, 1]]
    anchors = np.r_[
        x[1:-1],
        np.linspace(sloping[0], sloping[1], _EVEN_ANCHORS),
        walls[(walls > x[0]) & (walls < x[-1])],
    ]
    before, there, after = np.interp(
        anchors + np.multiply.outer([-1, 0, 1], spans[:, None]), x, ground
    )
    boldness = np.abs(before + after - 2 * there) / spans[:, None]
    boldness[:, : len(x) - 2] += 0.1 * np.diff(_is_loaded(profile, side), axis=0).any(axis=1) + 1e-9
    order = np.argsort(-boldness, axis=None, kind="stable")
    bins = np.floor((anchors - sloping[0]) / spans[:, None] * _ANCHORS_A_SPAN + 0.5)
    keys = (bins * len(spans) + np.arange(len(spans))[:, None]).ravel()
    span, anchor = np.divmod(order[np.unique(keys[order], return_index=True)[1]], len(anchors))
    return spans[span, None], anchors[anchor, None]


def _chords(profile: Profile, family: Family, side: int) -> tuple[Array, Array]:
    """The x of their toes and heads."""
    x, ground, walls = profile.x[side], profile.tops[side, :, 0], family.walls[side]
    first = _SMALL_SPANS[-1] * _GROWTH
    count = math.ceil(math.log(np.ptp(x) / profile.height / first, _GROWTH)) + 1
    spans = profile.height * np.r_[_SMALL_SPANS, first * _GROWTH ** np.arange(count)]
    span, anchor = _anchors(profile, side, walls, spans)
    toe, head = _along_layers(profile, side)
    toe = np.clip(np.append(toe, anchor - _SHARES * span), *walls[:2])
    head = np.clip(np.append(head, anchor + (1 - _SHARES) * span), *walls[2:])

    def spanned(rates: Array) -> Array:
        total = np.r_[0, np.cumsum(rates)]
        return np.interp(head, x, total) - np.interp(toe, x, total) > 1e-9

    useful = spanned(np.maximum(np.diff(ground), 0))
    if family.level_ground:
        is_held = np.any(walls != x[[0, -1, 0, -1]])
        useful |= spanned(_is_loaded(profile, side).any(axis=1)) | (is_held and not useful.any())
    return toe[useful & (head > toe)], head[useful & (head > toe)]


def _along_layers(profile: Profile, side: int) -> Array:
    """The x of pairs of places where one layer lies nearest the ground: a slip may follow it."""
    cover = profile.tops[side, :, :1] - profile.tops[side, :, 1:]
    inner, beside = cover[1:-1], np.array([cover[:-2], cover[2:]])
    least = (inner < beside.min(axis=0) + 1e-9) & (inner < beside.max(axis=0) - 1e-9)
    pairs: set[tuple[float, ...]] = set()
    for layer in range(cover.shape[1]):
        edges = np.flatnonzero(least[:, layer : layer + 2].any(axis=1))
        edges = edges[np.argsort(inner[edges, layer], kind="stable")[:_PLACES_A_LAYER]]
        pairs.update(combinations(np.sort(profile.x[side, 1 + edges]).tolist(), 2))
    return np.reshape(sorted(pairs), (-1, 2)).T


def _on_one_side(profile: Profile, family: Family, side: int) -> Array:
    toe, head = _chords(profile, family, side)
    x, tops = profile.x[side], profile.tops[side].T
    y1, y2 = np.interp([toe, head], x, tops[0])
    length = np.hypot(head - toe, y2 - y1)
    greatest = (head - toe) / (length + np.abs(y2 - y1))
    # Each chord also touches a few of the boundaries within its reach, and the next takes others.
    depths = (y1 + y2) / 2 - np.array([np.interp((toe + head) / 2, x, top) for top in tops])
    in_reach = (depths > 1e-9) & (depths < length * 0.7)
    in_reach[0] = False
    turns = (np.cumsum(in_reach, axis=0) + np.arange(len(toe))) % np.maximum(
        np.ceil(in_reach.sum(axis=0) / _FLOORS_A_CHORD), 1
    )
    floor, touching = np.nonzero(in_reach & (turns == 0))
    chord = np.r_[np.repeat(np.arange(len(toe)), len(_DEPTHS)), touching]
    bulge = np.r_[np.outer(greatest, _DEPTHS).ravel(), np.ones(len(floor))]
    floor, cut = np.r_[np.zeros(len(chord) - len(floor)), floor], np.zeros(len(chord))
    if family.is_any:
        bottoms = np.vstack([tops[1:], np.full(len(x), profile.base)])
        layer, deep = _passing_under(
            x, tops[0], bottoms, toe, head, _CUT_DEPTH * greatest * length / 2
        )
        chord, bulge = np.r_[chord, deep], np.r_[bulge, _CUT_DEPTH * greatest[deep]]
        floor, cut = np.r_[floor, 0 * layer], np.r_[cut, layer + 1]
    rows = np.zeros((len(chord), INNER + 2 * MOST_CORNERS * family.is_any + 1))
    rows[:, TOE], rows[:, HEAD], rows[:, SIDE] = toe[chord], head[chord], side
    rows[:, BULGE], rows[:, FLOOR], rows[:, CUT_OFF] = bulge, floor, cut
    rows[:, WALLS:INNER] = family.walls[side]
    return rows


def _passing_under(
    x: Array, ground: Array, bottoms: Array, toe: Array, head: Array, sag: Array
) -> tuple[Array, ...]:
    """Each pair of a bottom and a chord whose arc, of about that `sag`, meets it underground."""
    shares = np.linspace(0, 1, 7)[1:-1, None]
    y1, y2 = np.interp([toe, head], x, ground)
    along, arc = (
        toe + shares * (head - toe),
        y1 + shares * (y2 - y1) - 4 * sag * shares * (1 - shares),
    )
    floors = np.array([np.interp(along, x, bottom) for bottom in bottoms])
    return np.nonzero(((arc < floors) & (floors < np.interp(along, x, ground) - 1e-9)).any(axis=1))
