"""Realisations of the fields, each searched for its weakest surface, by importance sampling."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import in_order, seeded_chunks
from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Array
from pycopgeo.reliability.fields._bank import SCORES, Bank, mean_weights
from pycopgeo.reliability.fields._choice import relevant, representatives, rough_beta
from pycopgeo.reliability.fields._grid import Cells, unit
from pycopgeo.reliability.fields._index import (
    GREATEST_BETA,
    Modes,
    Tables,
    contributions,
    further_modes,
    modes_of,
    polished,
    split,
)
from pycopgeo.reliability.fields._variables import FIELDS, Variables, pairs_of
from pycopgeo.structures.capabilities import Planes, Realisations, Slips

_CHUNK = 250
_VALUES_AT_A_TIME = 150_000
_MODES = 128
# The share of the realisations that come from the model itself. No weight exceeds its inverse.
UNSHIFTED = 0.1
_COMMON_PF = 0.4  # by the index, which errs high; above it, counting does as well
_CANDIDATES = 16  # surfaces of a realisation whose FS is solved for, beside one of each kind
_SURELY_SAFE = 1.12  # in the short form
_SURELY_FAILED = 0.97
_TABLED_REACH, _TABLED_SCORES = 8.0, 97
_STEP = 1e-3


class Search:
    """The strengths in every cell from standard normal scores, and the weakest surface in them."""

    def __init__(self, bank: Bank, variables: Variables, fineness: float) -> None:
        self.bank, self.variables, pieces = bank, variables, bank.pieces(variables)
        self.cells = cells = Cells(bank.surfaces, pieces, bank.scales, fineness)
        self.means = [cells.means(weights) for weights in mean_weights(pieces)]
        sizes = [
            soil.dim * grid.size for soil, grid in zip(variables.soils, cells.grids, strict=True)
        ]
        self._layer_ends = np.cumsum(sizes)
        self.dim = sum(sizes) + variables.scalar_count

    def fields(self, u: Array) -> tuple[list[Array], Array]:
        """Each layer's Gaussian fields, of shape (case, field, cell), and the scalars' scores."""
        *layers, scalars = np.split(u, self._layer_ends, axis=1)
        pairs = zip(self.cells.grids, layers, strict=True)
        return [grid.field(z.reshape(len(u), -1, grid.size)) for grid, z in pairs], scalars

    def strengths(self, layer: int, z: Array, scalars: Array) -> list[Array]:
        """c and tan φ, of shape (case, cell), from one layer's Gaussian fields."""
        flat = z.transpose(1, 0, 2).reshape(z.shape[1], 1, len(z) * z.shape[2])
        linked = self.variables.soils[layer].linked
        found = self.variables.strengths(layer, z.transpose(1, 0, 2) if linked else flat, scalars)
        if not all(np.isfinite(values).all() for values in found):
            raise ConvergenceError("The model gave a strength that is not a finite number.")
        return [values.reshape(len(z), -1) for values in found]

    @cached_property
    def _tables(self) -> list[Array]:
        """Each layer's strengths at every pair of some scores."""
        nodes = np.linspace(-_TABLED_REACH, _TABLED_REACH, _TABLED_SCORES)
        layers = [
            self.variables.strengths(k, pairs_of(nodes)) for k in range(len(self.bank.scales))
        ]
        return [np.stack(each, axis=-1).reshape(nodes.size, nodes.size, 2) for each in layers]

    def _tabled_strengths(self, layer: int, z: Array, scalars: Array) -> list[Array]:
        """As `strengths`, to 1e-3 or better. A copula's inverse would be most of the work."""
        from pycopgeo.reliability.fields._short_form import interpolate  # which imports numba

        soil, table = self.variables.soils[layer], self._tables[layer]
        within_reach = z.size and max(z.max(), -z.min()) < _TABLED_REACH
        if soil.linked or not (within_reach and np.isfinite(table).all()):
            return self.strengths(layer, z, scalars)
        values = np.empty((2, z[:, 0].size))
        interpolate(table, _TABLED_REACH, z[:, 0].ravel(), z[:, -1].ravel(), values)
        return list(values.reshape(2, len(z), -1))

    def scores(self, modes: Modes) -> Array:
        """The design points of one model's modes, as rows of scores."""
        fields, scalars = split((modes.direction * modes.beta)[:, 0], len(self.bank.scales))
        first, second = (self.cells.directions(means, modes.surface[0]) for means in self.means)
        parts = []
        for layer, (soil, a, b) in enumerate(zip(self.variables.soils, first, second, strict=True)):
            rest = unit(b - (a * b).sum(axis=1, keepdims=True) * a)
            along = fields[:, : soil.dim, layer, :, None]
            parts += list(along[0] * a + along[1] * rest)
        return np.hstack([*parts, scalars.T])

    def correlations(self, which: Array) -> Array:
        """Between the surfaces' means of each layer's Gaussian field."""
        return np.array([rows @ rows.T for rows in self.cells.directions(self.means[0], which)])

    def _ground(
        self, layers: list[list[Array]], scalars: Array, whole: bool = False
    ) -> Realisations:
        c, tan_phi = map(np.hstack, zip(*layers, strict=True))
        return Realisations(self.variables.inputs(scalars)[0], c, tan_phi, self.cells.field(whole))

    def _factors(self, ground: Realisations, scalars: Array, case: Array, which: Array) -> Array:
        factors = self.bank.surfaces.factors(ground, case, which)
        return np.where(
            np.isfinite(factors), self.variables.inputs(scalars)[1][case] * factors, np.inf
        )

    def _short_form(self, layers: list[list[Array]], scalars: Array) -> Array:
        """Of shape (case, surface)."""
        from pycopgeo.reliability.fields._short_form import add_terms  # which imports numba

        bank, places = self.bank, (scalars - SCORES[0]) / (SCORES[1] - SCORES[0])
        factors, room = np.zeros((len(scalars), len(bank))), np.empty(len(bank))
        for layer, strengths in enumerate(layers):
            for kind, values in enumerate(strengths):
                least = -np.inf if kind and self.variables.site.undrained[layer] else 0
                means = self.means[kind][layer] @ np.maximum(values.T, least, dtype=np.float32)
                effects = np.ascontiguousarray(bank.effects[:, kind, layer])
                add_terms(bank.rates[kind, layer], effects, places, means, room, factors)
            if (strengths[0] < 0).any():
                factors += (
                    bank.negative[layer] * (self.means[0][layer] @ np.minimum(strengths[0].T, 0)).T
                )
        return factors

    @quiet
    def in_full(self, u: Array) -> tuple[Slips, Array]:
        """Each realisation's weakest surface by the full search, and its FS."""
        fields, scalars = self.fields(u)
        layers = [self.strengths(k, z, scalars) for k, z in enumerate(fields)]
        slips, factors = self.bank.slips.critical(self._ground(layers, scalars, whole=True))
        return slips, self.variables.inputs(scalars)[1] * factors

    @quiet
    def weakest(self, u: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Each realisation's least FS, roughly if it is far from 1; and the surface that has it."""
        fields, scalars = self.fields(u)
        impossible = self.variables.impossible(scalars)[0]
        scalars = np.where(impossible[:, None], 0, scalars)
        fields = [z[..., used] for z, used in zip(fields, self.cells.used, strict=True)]
        if isinstance(self.bank.surfaces, Planes):
            factors = self._on_planes(fields[0], scalars, rng)
        else:
            layers = [self._tabled_strengths(k, z, scalars) for k, z in enumerate(fields)]
            factors = self._on_slips(layers, scalars)
        return np.where(impossible, np.inf, factors.min(axis=1)), factors.argmin(axis=1)

    @cached_property
    def _kinds(self) -> list[Array]:
        """The surfaces in groups of about one length, depth and place."""
        toe, head, depth = self.bank.surfaces.places.T
        size = np.round(np.log2(np.abs(head - toe)))
        keys = size, np.round(np.log2(depth + 1e-3)), np.round((toe + head) / 2 ** (size + 1))
        kind = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
        return [np.flatnonzero(kind == k) for k in range(kind.max() + 1)]

    def _on_slips(self, layers: list[list[Array]], scalars: Array) -> Array:
        """The short form's weakest surface is solved, and unless that clearly fails, its rivals."""
        short, count = self._short_form(layers, scalars), min(_CANDIDATES, len(self.bank))
        ground, factors = self._ground(layers, scalars), np.full(short.shape, np.inf)
        case, first = np.arange(len(short)), short.argmin(axis=1)
        factors[case, first] = self._factors(ground, scalars, case, first)
        case = np.flatnonzero(
            (factors[case, first] > _SURELY_FAILED) & (short[case, first] < _SURELY_SAFE)
        )
        best = np.argpartition(short[case], count - 1, axis=1)[:, :count]
        # The short form can flatter a whole kind of slip, which must not crowd out the others.
        others = [kind[short[case[:, None], kind].argmin(axis=1)] for kind in self._kinds]
        critical = np.tile(np.flatnonzero(self.bank.critical), (len(case), 1))
        which = np.column_stack([best, *others, critical])
        case, which = np.repeat(case, which.shape[1]), which.ravel()
        rivals = short[case, which] < _SURELY_SAFE
        case, which = case[rivals], which[rivals]
        factors[case, which] = self._factors(ground, scalars, case, which)
        if self.bank.surfaces.can_move:
            least = factors.min(axis=1)
            case = np.flatnonzero((least >= 1) & (least < _SURELY_SAFE))
            which, goal = factors[case].argmin(axis=1), 1 / self.variables.inputs(scalars[case])[1]
            adjusted = self.bank.slips.adjusted(ground, case, which, goal) / goal
            factors[case, which] = np.minimum(adjusted, least[case])
        return factors

    def _on_planes(self, z: Array, scalars: Array, rng: np.random.Generator) -> Array:
        """The least FS on each plane, or between it and a stronger neighbour.

        The field is rough, so the least FS on n planes nears the true one only as 1 / √n. Between
        two planes, the field along the gradient of FS is a Brownian bridge of variance 4 / θ a
        metre. Its minimum is drawn, and FS is worked out there.
        """
        case, which = np.arange(len(z))[:, None], np.arange(len(self.bank))[None]

        def factors(scores: Array) -> Array:
            return self._factors(
                self._ground([self.strengths(0, scores, scalars)], scalars), scalars, case, which
            )

        on_planes, steps = factors(z), _STEP * np.eye(z.shape[1])[..., None]
        gradient = np.stack([factors(z + step) - on_planes for step in steps], axis=1) / _STEP
        length = np.maximum(np.linalg.norm(gradient, axis=1), 1e-100)
        rise = 2 * np.diff(on_planes) / (length[:, 1:] + length[:, :-1])
        variance = 4 * self.cells.grids[0].down.step / self.bank.scales[0, 1]
        dip = (np.sqrt(rise**2 + 2 * variance * rng.exponential(size=rise.shape)) - abs(rise)) / 2
        below = np.maximum(
            np.pad(dip * (rise >= 0), [(0, 0), (0, 1)]), np.pad(dip * (rise < 0), [(0, 0), (1, 0)])
        )
        return np.minimum(on_planes, factors(z - gradient * (below / length)[:, None]))


class Proposal(NamedTuple):
    """A mixture of standard normal distributions, with these `centres` and `shares`."""

    centres: Array
    shares: Array

    @classmethod
    def plain(cls, search: Search) -> Proposal:
        return cls(np.zeros((1, search.dim)), np.ones(1))

    @classmethod
    def at_design_points(cls, search: Search, tables: Tables, beta: Array) -> Proposal:
        """Each mode has a share that follows what it adds to Pf, but is more even."""
        chosen = representatives(search.bank, beta, _MODES)
        bank = search.bank.take(chosen)
        modes = polished(bank, tables, modes_of(bank, tables))
        modes = modes.joined(further_modes(bank, tables, modes.likeliest(_MODES // 4))).likeliest(
            3 * _MODES
        )
        added = contributions(modes, search.correlations(chosen))[0]
        if added.sum() > _COMMON_PF or modes.beta.min() >= GREATEST_BETA:
            return cls.plain(search)
        shares = (added + 0.01 * special.ndtr(-modes.beta[0])) ** 0.7
        kept = np.argsort(-shares, kind="stable")[:_MODES]
        modes, shares = modes.take(kept[None]), shares[kept] / shares[kept].sum()
        centres = search.scores(modes._replace(surface=chosen[modes.surface]))
        origin = np.zeros(search.dim)
        return cls(np.vstack([origin, centres]), np.r_[UNSHIFTED, (1 - UNSHIFTED) * shares])

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Scores, and their weights."""
        u = rng.standard_normal((count, self.centres.shape[1]))
        if len(self.shares) == 1:
            return u, np.ones(count)
        u += self.centres[rng.choice(len(self.shares), count, p=self.shares)]
        exponents = u @ self.centres.T - np.einsum("ij,ij->i", self.centres, self.centres) / 2
        return u, np.exp(-special.logsumexp(exponents, axis=1, b=self.shares))


class Example(NamedTuple):
    """One failing realisation. That of least `rank` is a fair draw from all that fail."""

    rank: float
    scores: Array
    surface: int
    factor: float


@dataclass
class Tally:
    """The weight and the surface of each failure among so many `trials`."""

    trials: int = 0
    weights: Array = field(default_factory=lambda: np.empty(0))
    surfaces: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    example: Example | None = None

    def add(self, other: Tally) -> None:
        self.trials += other.trials
        self.weights = np.r_[self.weights, other.weights]
        self.surfaces = np.r_[self.surfaces, other.surfaces]
        if other.example and (not self.example or other.example.rank < self.example.rank):
            self.example = other.example

    @property
    def pf(self) -> float:
        return min(float(self.weights.sum()) / self.trials, 1.0)

    @property
    def cov(self) -> float:
        if not self.weights.any():
            return math.inf
        shares = self.weights / self.weights.sum()
        return math.sqrt(max(shares @ shares - 1 / self.trials, 0))


@dataclass(frozen=True)
class Simulation:
    search: Search
    proposal: Proposal

    @classmethod
    def of(
        cls,
        bank: Bank,
        variables: Variables,
        tables: Tables,
        fineness: float,
        shifted: bool = True,
    ) -> Simulation:
        """Of one model, on those surfaces of the bank that it can fail on."""
        beta = rough_beta(bank, tables)
        if not isinstance(bank.surfaces, Planes):
            kept = relevant(bank, beta)
            bank, beta = bank.take(kept), beta[:, kept]
        search = Search(bank, variables, fineness)
        if not shifted:
            return cls(search, Proposal.plain(search))
        return cls(search, Proposal.at_design_points(search, tables, beta))

    @property
    def is_weighted(self) -> bool:
        return len(self.proposal.shares) > 1

    def chunk(self, count: int, rng: np.random.Generator) -> Tally:
        size = max(_VALUES_AT_A_TIME // max(self.search.dim // FIELDS, len(self.search.bank)), 8)
        tally = Tally()
        for start in range(0, count, size):
            u, weights = self.proposal.draw(min(size, count - start), rng)
            factors, surfaces = self.search.weakest(u, rng)
            ranks = rng.exponential(size=len(u)) / np.maximum(weights, 1e-300)
            fails, example = np.flatnonzero(factors < 1), None
            if fails.size:
                k = fails[ranks[fails].argmin()]
                example = Example(ranks[k], u[k].copy(), int(surfaces[k]), float(factors[k]))
            tally.add(Tally(len(u), weights[fails], surfaces[fails], example))
        return tally

    def run(
        self,
        most: int,
        is_enough: Callable[[Tally], bool],
        rng: np.random.Generator,
        executor: Executor | None = None,
        report: Callable[[int], None] = lambda done: None,
    ) -> Tally:
        tally = Tally()
        for part in in_order(self.chunk, seeded_chunks(most, _CHUNK, rng), executor):
            tally.add(part)
            report(tally.trials)
            if is_enough(tally):
                break
        return tally
