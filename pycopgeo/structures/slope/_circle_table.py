"""Bishop's sums on fixed circles, tabulated so that a case picks its weakest in microseconds.

At a trial FS, the resisting sum is linear in c, in the unit weights and in the loads. It is not
linear in the mobilised friction angle ψ or in the water's levels, and is interpolated in those.
So a case is a short, sparse row of weights, and its sums on all the circles are one product.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pycopgeo._support.typing import Array, Values
from pycopgeo.structures.slope._bishop import TAYLOR, Cases
from pycopgeo.structures.slope._slices import Arcs, Levels, Profile, Slices

_PSI = np.radians([0, 2, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 62, 72, 90])
_LEAST_M = 0.03  # of cos(α - ψ). Beyond its pole a circle is safe, and only has to look so.
_SUMS_AT_A_TIME = 160_000  # which stay in the processor's cache


class Mixture(NamedTuple):
    """Each case as a weighted mean of tabulated states. Both have the shape (term, case)."""

    states: Array
    weights: Array

    def take(self, which: Values) -> Mixture:
        return Mixture(self.states[:, which], self.weights[:, which])


def interpolation(axes: Sequence[Array], values: Sequence[Array]) -> Mixture:
    """Multilinear, on the grid of `axes` with its states in C order; constant outside it."""
    states, weights = np.zeros((1, len(values[0])), dtype=int), np.ones((1, len(values[0])))
    for nodes, value in zip(axes, values, strict=True):
        if len(nodes) > 1:
            place = np.interp(value, nodes, np.arange(len(nodes)))
            left = np.minimum(place.astype(int), len(nodes) - 2)
            states = np.vstack([states * len(nodes) + left + side for side in (0, 1)])
            weights = np.vstack([weights * (1 - (place - left)), weights * (place - left)])
    return Mixture(states, weights)


class CircleTable:
    """`waters` has a row (table's rise, pond's rise, crack's water) for each state of the water."""

    def __init__(self, profile: Profile, arcs: Arcs, waters: Array) -> None:
        slices = Slices(profile, arcs)
        total, self._height = slices.total, profile.height
        pressures = [*slices.thickness, *slices.loaded]
        lever = slices.width * slices.sin * slices.uphill[slices.arc]
        driving = [total(pressure * lever) for pressure in pressures]
        arms = zip(slices.thickness, slices.seismic_arm, strict=True)
        driving += [total(height * arm * slices.width) for height, arm in arms]
        heads = []
        for table, pond, filled in waters:
            levels = Levels(np.full(slices.count, table), np.full(slices.count, pond))
            head, submerged = slices.water(levels if profile.moving else None)
            thrust = slices.crack_thrust(filled, levels if profile.moving else None)
            heads.append(head)
            driving.append(thrust - total(submerged * lever))
        self._driving = np.array(driving, dtype=np.float32)
        self._resisting = _resisting_sums(slices, [1.0, *pressures, *heads])
        lengths = [total(slices.length * (slices.layer == j)) for j in range(len(slices.tops))]
        self._shares = np.array(lengths / total(slices.length), dtype=np.float32)

    def weakest(
        self, cases: Cases, water: Mixture, trial: Array, barred: Array | None = None
    ) -> tuple[Array, Array]:
        """Each case's weakest circle, and its FS after one of Bishop's iterations from `trial`.

        `barred`, of shape (case, circle), is true for those to pass over.
        """
        resisting, driving = self._resisting_rows(cases, water, trial), _driving_rows(cases, water)
        negative = np.minimum(cases.c, 0) / (cases.unit_weight * self._height)
        shortfall = ((negative + np.minimum(cases.tan_phi, 0)) / TAYLOR).T.astype(np.float32)
        best, factor = np.empty(len(trial), dtype=int), np.empty(len(trial))
        size = max(_SUMS_AT_A_TIME // self._driving.shape[1], 1)
        for start in range(0, len(trial), size):
            part = slice(start, start + size)
            ratios = _product(*resisting, part, self._resisting)
            ratios += 1e-10  # so that a circle with no strength and nothing to drive it is safe
            ratios /= np.maximum(_product(*driving, part, self._driving), 1e-20)
            if len(short := np.flatnonzero(shortfall[part].any(axis=1))):
                ratios[short] += csr_array(shortfall[part][short]) @ self._shares
            if barred is not None:
                ratios[barred[part]] = np.inf
            best[part] = ratios.argmin(axis=1)
            factor[part] = ratios[np.arange(len(ratios)), best[part]]
        return best, factor

    def _resisting_rows(self, cases: Cases, water: Mixture, trial: Array) -> tuple[Array, Array]:
        """Which rows of the table each case adds up, and with what weights."""
        dry = np.vstack([cases.unit_weight * (1 - cases.ru), cases.pressure])
        stresses = np.vstack([dry, -cases.water_unit_weight * water.weights])
        terms = np.vstack([_counting(1 + len(dry), len(trial)), 1 + len(dry) + water.states])
        stride = len(self._resisting) // (len(cases.c) * len(_PSI))
        rows, weights = [], []
        strengths = zip(np.clip(cases.c, 0, 1e9), np.clip(cases.tan_phi, 0, 1e6), strict=True)
        for layer, (c, tan_phi) in enumerate(strengths):
            psi = np.arctan2(tan_phi, trial)
            sizes = np.vstack([c, tan_phi * stresses]) * np.cos(psi)
            for node, weight in zip(*interpolation([_PSI], [psi]), strict=True):
                rows.append((layer * len(_PSI) + node) * stride + terms)
                weights.append(weight * sizes)
        return _by_case(rows, weights)


def _resisting_sums(slices: Slices, stresses: list[Values]) -> Array:
    """Σ stress b / cos(α - ψ), with a row for each layer, ψ and stress, and a column a circle."""
    place = np.arange(len(slices.arc)) - slices.first[slices.arc]

    def by_arc(values: Values) -> Array:
        padded = np.zeros((slices.count, place.max() + 1, len(slices.x)), dtype=np.float32)
        padded[slices.arc, place] = np.broadcast_to(values, slices.x.shape).T
        return padded.reshape(slices.count, 1, -1)

    cos_psi, sin_psi = (part(_PSI).astype(np.float32)[:, None] for part in (np.cos, np.sin))
    sin, cos = by_arc(slices.sin * slices.uphill[slices.arc]), by_arc(slices.cos)
    least = np.where(sin < 0, np.float32(_LEAST_M), np.float32(1e-9))
    kernel = by_arc(slices.width) / np.maximum(cos * cos_psi + sin * sin_psi, least)
    stress, layer = np.hstack([by_arc(values) for values in stresses]), by_arc(slices.layer)
    sums = [kernel @ (stress * (layer == j)).mT for j in range(len(slices.tops))]
    return np.ascontiguousarray(np.hstack(sums).reshape(slices.count, -1).T)


def _driving_rows(cases: Cases, water: Mixture) -> tuple[Array, Array]:
    dry = np.vstack([cases.unit_weight, cases.pressure, cases.seismic * cases.unit_weight])
    rows = [_counting(*dry.shape), len(dry) + water.states]
    return _by_case(rows, [dry, cases.water_unit_weight * water.weights])


def _counting(terms: int, cases: int) -> Array:
    return np.broadcast_to(np.arange(terms)[:, None], (terms, cases))


def _by_case(rows: list[Array], weights: list[Array]) -> tuple[Array, Array]:
    return np.vstack(rows).T.astype(np.int32, "C"), np.vstack(weights).T.astype(np.float32, "C")


def _product(rows: Array, weights: Array, part: slice, table: Array) -> Array:
    """Sparse, which also keeps a case's sums the same to the last bit in any batch."""
    rows, weights = rows[part], weights[part]
    starts = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return csr_array((weights.ravel(), rows.ravel(), starts), (len(rows), len(table))) @ table
