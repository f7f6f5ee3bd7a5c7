"""Each surface's FS from two means in each layer: of c, and of tan φ weighted by the stress.

This short form picks the surfaces and steers the sampling. It never decides whether one fails.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._variables import FIELDS, Variables
from pycopgeo.structures.capabilities import Pieces, Realisations, Slips, Surfaces, layer_totals

SCORES = np.linspace(-6, 6, 9)  # of each scalar, at which the mechanics are tabled
_AT_A_TIME = 64
_TINY = 1e-12
_LEAST_C = 1e-3  # kPa; with no strength at all, FS has no derivative
# In the logarithm of FS: a second difference that is so far from other surfaces' is a jump.
_JUMP = 0.3
# At the first share of the median c, a tangent must give at least the second share of FS.
_LITTLE_COHESION, _LEAST_OF_FS = 0.1, 0.97


@dataclass(frozen=True, eq=False)
class Bank:
    """Surfaces with their short form. Each array's last axis is the surfaces.

    Attributes
    ----------
    reference
        The median c and tan φ of each layer.
    rates
        Of shape (2, layer, surface): `Pieces`' terms for c and for tan φ, over each layer.
    negative
        Of shape (layer, surface).
    effects
        Of shape (scalar, 2, layer, score, surface): the factor by which `rates` change.
    spread, overlap
        The standard deviation of the two means of a Gaussian field, and their correlation.
    critical
        Which of them a full search found. However the short form ranks those, they are tried.
    """

    surfaces: Surfaces
    scales: Array
    reference: Array
    rates: Array
    negative: Array
    effects: Array
    spread: Array
    overlap: Array
    critical: Array

    _ARRAYS = ("rates", "negative", "effects", "spread", "overlap", "critical")

    @classmethod
    def of(
        cls, surfaces: Surfaces, variables: Variables, scales: Array, critical: bool = False
    ) -> Bank:
        """`variables` are those of one model."""
        middle = np.zeros((1, variables.scalar_count))
        medians = _medians(variables, middle)
        reference = np.clip(medians, [[_LEAST_C], [0.0]], [[np.inf], [1.5]])
        reference = np.where(
            variables.site.undrained & (medians.max(axis=0) > 0), medians, reference
        )
        pieces = pieces_at(surfaces, variables, reference, middle)
        totals = layer_totals(
            len(surfaces), len(scales), pieces.surface, pieces.layer, *pieces[-3:]
        )
        rates, negative = np.maximum(totals[:2], _TINY), totals[2]
        if isinstance(surfaces, Slips):
            rates = _as_chords(surfaces, variables, reference, rates)
        effects = _effects(surfaces, variables, reference)
        spread, overlap = _moments(pieces, len(surfaces), scales)
        return cls(
            surfaces,
            scales,
            reference,
            rates,
            negative,
            effects,
            spread,
            overlap,
            np.full(len(surfaces), critical),
        )

    def __len__(self) -> int:
        return len(self.surfaces)

    def take(self, which: Array) -> Bank:
        arrays = {name: getattr(self, name).take(which, axis=-1) for name in self._ARRAYS}
        return replace(self, surfaces=self.surfaces.take(which), **arrays)

    @property
    def slips(self) -> Slips:
        assert isinstance(self.surfaces, Slips)
        return self.surfaces

    def joined(self, other: Bank) -> Bank:
        arrays = {
            name: np.concatenate([getattr(self, name), getattr(other, name)], axis=-1)
            for name in self._ARRAYS
        }
        return replace(self, surfaces=self.slips.joined(other.slips), **arrays)

    def pieces(self, variables: Variables) -> Pieces:
        middle = np.zeros((1, variables.scalar_count))
        return pieces_at(self.surfaces, variables, self.reference, middle)


def mean_weights(pieces: Pieces) -> Sequence[Array]:
    """Of each piece, in the mean of c and in that of tan φ."""
    return pieces.cohesion, np.maximum(pieces.friction, 1e-9 * pieces.cohesion)


def _inputs_at(variables: Variables, z: Array) -> tuple[Mapping[str, Array], float]:
    """Those of one case, and its model factor, which is kept positive."""
    inputs, model_factor = variables.inputs(z)
    return inputs, max(float(model_factor[0]), 0.01)


def pieces_at(surfaces: Surfaces, variables: Variables, reference: Array, z: Array) -> Pieces:
    """For the model factor times FS."""
    inputs, scale = _inputs_at(variables, z)
    pieces = surfaces.pieces(inputs, reference)
    return Pieces(*pieces[:-3], *(scale * rate for rate in pieces[-3:]))


def _as_chords(slips: Slips, variables: Variables, reference: Array, rates: Array) -> Array:
    """The rates, but a chord's where the tangent gives far too low an FS at little cohesion.

    A slip with a steep back in tension seems to owe nearly all its FS to c. It would pass for the
    likeliest to fail, and the surfaces and the models would then be chosen to suit it.
    """
    inputs, scale = _inputs_at(variables, np.zeros((1, variables.scalar_count)))
    drained, every = ~variables.site.undrained, np.arange(len(slips))

    def solved(share: float) -> Array:
        c = np.where(drained, share, 1) * reference[:1]
        found = slips.factors(Realisations(inputs, c, reference[1:]), 0 * every, every)
        return np.asarray(scale * found)

    parts = reference[..., None] * rates
    (of_c, of_phi), of_su = parts[:, drained].sum(axis=1), parts[:, ~drained].sum(axis=(0, 1))
    usual, weak = solved(1), solved(_LITTLE_COHESION)
    with np.errstate(all="ignore"):
        new_c = (usual - weak) / (1 - _LITTLE_COHESION)
        factors = np.array([new_c / of_c, (usual - new_c - of_su) / of_phi])
    misleads = _LITTLE_COHESION * of_c + of_phi + of_su < _LEAST_OF_FS * weak
    misleads &= (np.isfinite(factors) & (factors > 0)).all(axis=0)
    return np.where(misleads & drained[:, None], rates * factors[:, None], rates)


def _medians(variables: Variables, scalars: Array) -> Array:
    """Of c and tan φ in each layer."""
    origin, layers = np.zeros((FIELDS, 1, 1)), range(len(variables.soils))
    return np.array([variables.strengths(k, origin, scalars) for k in layers])[..., 0, 0].T


def variance_reduction(ratio: Array) -> Array:
    """Γ² of a mean along a line whose length is `ratio` times θ."""
    twice = np.maximum(2 * ratio, 1e-4)
    return 2 * (twice + np.expm1(-twice)) / twice**2


def _moments(pieces: Pieces, count: int, scales: Array) -> tuple[Array, Array]:
    """The `spread` and `overlap` of a `Bank`."""
    spread, overlap = np.ones((2, len(scales), count)), np.ones((len(scales), count))
    for layer, (across, down) in enumerate(scales):
        within = np.flatnonzero(pieces.layer == layer)
        if not within.size or min(across, down) == np.inf:
            continue
        surface = pieces.surface[within]
        place = np.arange(within.size) - np.searchsorted(surface, surface)
        x, y = (v[within] - v[within].mean() for v in (pieces.x, pieces.y))
        span = np.abs(pieces.dx[within]) / across + np.abs(pieces.dy[within]) / down
        columns = x / across, y / down, span, *(w[within] for w in mean_weights(pieces))
        padded = np.zeros((len(columns), count, place.max() + 1), dtype=np.float32)
        padded[:, surface, place] = columns
        sizes = np.bincount(surface, minlength=count)
        order = np.argsort(sizes)[np.count_nonzero(sizes == 0) :]
        for rows in np.split(order, range(_AT_A_TIME, order.size, _AT_A_TIME)):
            covariance = _covariances(*padded[:, rows, : sizes[rows].max()])
            sd = np.sqrt(np.clip(np.einsum("kii->ik", covariance), 1e-6, 1))
            spread[:, layer, rows] = sd
            overlap[layer, rows] = np.clip(covariance[:, 0, 1] / sd.prod(axis=0), 0, 1)
    return spread, overlap


def _covariances(x: Array, y: Array, span: Array, cohesion: Array, friction: Array) -> Array:
    """Of each surface's two means, from its pieces in units of θ."""
    own = np.sqrt(variance_reduction(span.astype(float))).astype(np.float32)
    # Two pieces end to end correlate as their middles do, times sinh(span) / span of each.
    span = np.clip(span, 1e-2, 20)
    gain = np.log(np.sinh(span) / span / own)
    distance = np.abs(x[:, None] - x[..., None]) + np.abs(y[:, None] - y[..., None])
    correlation = np.exp(np.clip(gain[:, None] + gain[..., None] - 2 * distance, -30, 0))
    weights = np.stack([cohesion, friction], axis=1)
    weights *= own[:, None] / np.maximum(weights.sum(axis=2, keepdims=True), 1e-30)
    return weights @ correlation @ weights.transpose(0, 2, 1)


def _effects(surfaces: Surfaces, variables: Variables, reference: Array) -> Array:
    """The factor on each rate, by scalar, strength, layer, score and surface.

    A surface that is barely admissible gains or loses its solution as a scalar moves, and its rates
    jump. That is no effect of the scalar, so such a surface takes the effect that is usual.
    """
    count, middle = variables.scalar_count, SCORES.size // 2

    def rates_at(z: Array) -> Array:
        """Strengths that depend on a scalar move with it."""
        inputs, scale = _inputs_at(variables, z)
        linked = np.maximum(_medians(variables, z), _TINY) * scale
        return np.maximum(surfaces.rough_rates(inputs, reference), _TINY) * linked[..., None]

    rates = np.empty((count, *reference.shape, SCORES.size, len(surfaces)))
    if not rates.size:
        return rates
    rates[:] = rates_at(np.zeros((1, count)))[:, :, None]
    for scalar, side in product(range(count), (-1, 1)):
        for node in middle + side * np.arange(1, middle + 1):
            z = SCORES[node] * np.eye(count)[[scalar]]
            is_held = variables.impossible(z)[0][0]
            rates[scalar, :, :, node] = rates[scalar, :, :, node - side] if is_held else rates_at(z)
    effects = np.clip(rates / rates[:, :, :, [middle]], 0.02, 50)
    logs = np.log(rates.sum(axis=(1, 2)))
    bends = np.diff(logs, 2, axis=1)
    jumps = (np.abs(bends - np.median(bends, axis=-1, keepdims=True)) > _JUMP).any(axis=1)
    usual = np.exp(np.median(logs - logs[:, [middle]], axis=-1, keepdims=True))
    return np.where(jumps[:, None, None, None], usual[:, None, None].clip(0.02, 50), effects)
