"""A model, split into what is one value a realisation and what varies within each layer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import MODEL_FACTOR
from pycopgeo.joint import JointDistribution
from pycopgeo.structures.capabilities import Site, impossible

# Two Gaussian fields serve a layer: it has c and one measure of friction.
FIELDS = 2
_WIDE_POINTS, _WIDENING = 20_000, 2.5


@dataclass(frozen=True)
class Soil:
    """The random strengths of one layer, under one model or under one for each row.

    `at_scores` takes independent standard normal scores of shape (variable, row, point). If the
    soil is `linked` to the scalars, their scores come first. `on_grid` may be a quicker way to
    every pair of some scores, and need only be close.
    """

    dim: int = 0
    at_scores: Callable[[Array], Mapping[str, Array]] | None = None
    linked: bool = False
    on_grid: Callable[[Array], Mapping[str, Array]] | None = None


def _at_scores(model: JointDistribution, z: Array) -> dict[str, Array]:
    return model.at_scores(np.moveaxis(z, 0, -1))


@dataclass(frozen=True)
class Variables:
    """The `scalars`, the `soils` of the site's layers, and the model's `fixed` values."""

    site: Site
    scalars: JointDistribution | None
    soils: Sequence[Soil]
    fixed: Mapping[str, float] = field(default_factory=dict)
    rows: int = 1

    @classmethod
    def of(cls, site: Site, model: JointDistribution) -> Variables:
        """The scalars are drawn first, and each point's strengths are conditional on them."""
        _check_names(site, model)
        supports = {name: margin.support for name, margin in model.margins.items()}
        fixed = {name: float(low) for name, (low, high) in supports.items() if low == high}
        random = [name for name in model.names if name not in fixed]
        layers = range(len(site.layers))
        groups = [[name for name in random if name in site.strength_names(k)] for k in layers]
        scalars = [name for name in random if not any(name in group for group in groups)]
        density = partial(_log_density, model)
        given = density(scalars)
        conditionals = [density([*scalars, *group]) - given for group in groups]
        if not _same(density(random), given + sum(conditionals)):
            raise InputError(
                "The model makes the strengths of two layers dependent, and no point of a field "
                "lies in two layers. Join the layers' copulas by IndependentBlocks."
            )
        soils = []
        for group, conditional in zip(groups, conditionals, strict=True):
            linked = not _same(conditional, density(group))
            part = model.select([*scalars, *group] if linked else group) if group else None
            soils.append(Soil(len(group), partial(_at_scores, part) if part else None, linked))
        return cls(site, model.select(scalars) if scalars else None, soils, fixed)

    @property
    def scalar_count(self) -> int:
        return self.scalars.dim if self.scalars else 0

    def inputs(self, z: Array) -> tuple[dict[str, Array], Array]:
        """The structure's inputs and the model factor, at scores of shape (case, scalar)."""
        values = dict(self.scalars.at_scores(z)) if self.scalars else {}
        strengths = {name for k in range(len(self.soils)) for name in self.site.strength_names(k)}
        values |= {n: np.full(len(z), v) for n, v in self.fixed.items() if n not in strengths}
        model_factor = values.pop(MODEL_FACTOR, np.ones(len(z)))
        return values, model_factor

    def impossible(self, z: Array) -> tuple[Array, str]:
        """Which rows of scores give inputs that the structure refuses, and a rule they break."""
        return impossible(self.site.structure, self.inputs(z)[0], len(z))

    def undefined_probability(self) -> tuple[float, str]:
        z = _WIDENING * np.random.default_rng(0).standard_normal((_WIDE_POINTS, self.scalar_count))
        weights = np.prod(_WIDENING * np.exp(-(z**2) / 2 * (1 - _WIDENING**-2)), axis=1)
        broken, rule = self.impossible(z)
        return min(float(weights[broken].sum()) / len(z), 1.0), rule

    @quiet
    def strengths(self, layer: int, z: Array, scalars: Array | None = None) -> list[Array]:
        """c and tan φ at the scores z (field, row, point), given the scalars' (row, scalar)."""
        soil, values = self.soils[layer], dict[str, Values](self.fixed)
        scores = z[: soil.dim]
        if soil.linked:
            first = 0.0 if scalars is None else scalars.T[..., None]
            first = np.broadcast_to(first, (self.scalar_count, *z.shape[1:]))
            scores = np.concatenate([first, scores])
        if soil.at_scores:
            values |= soil.at_scores(scores)
        return [np.broadcast_to(v, z.shape[1:]) for v in self.site.strength(layer, values)]

    def on_grid(self, layer: int, nodes: Array) -> list[Array]:
        """c and tan φ (row, pair), near those at each pair of the scores `nodes`."""
        shape, quick = (self.rows, nodes.size**2), self.soils[layer].on_grid
        if quick is None:
            return self.strengths(layer, np.broadcast_to(pairs_of(nodes), (FIELDS, *shape)))
        strength = self.site.strength(layer, {**self.fixed, **quick(nodes)})
        return [np.broadcast_to(v, shape) for v in strength]


def pairs_of(nodes: Array) -> Array:
    """Of shape (field, 1, pair)."""
    return np.reshape(np.meshgrid(nodes, nodes, indexing="ij"), (FIELDS, 1, -1))


def _check_names(site: Site, model: JointDistribution) -> None:
    site.check({name: m.ppf(0.5) for name, m in model.margins.items() if name != MODEL_FACTOR})
    if moving := [name for name in model.names if name in site.geometry]:
        raise InputError(
            f"A field lies in a fixed section, so {listing(moving)} cannot be a variable of the "
            "model. Give it to the structure, or leave fluctuation out."
        )


@quiet
def _log_density(model: JointDistribution, names: Sequence[str]) -> Values:
    """Of the copula among some variables, at points that are the same in every call."""
    if len(names) < 2:
        return 0.0
    u = model.copula.rvs_tails((16,), np.random.default_rng(0))
    return model.select(names).copula.logpdf_tails([u[model.names.index(n)] for n in names])


def _same(first: Values, second: Values) -> bool:
    return bool(np.allclose(first, second, rtol=0, atol=1e-6))
