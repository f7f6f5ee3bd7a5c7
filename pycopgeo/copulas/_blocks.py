"""Groups of variables that are independent of each other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np

from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.typing import Array, Floats, Json
from pycopgeo.copulas._base import Copula
from pycopgeo.copulas._independence import Independence, marginal


@dataclass(frozen=True)
class IndependentBlocks(Copula):
    """One copula for each group of variables, such as the (c, phi) of each soil.

    Parameters
    ----------
    copulas
        One for each group; ``Independence(1)`` for a variable on its own.
    groups
        The positions of each group's variables. By default they follow one another.

    Examples
    --------
    >>> from pycopgeo.copulas import Frank, Gaussian, Independence, IndependentBlocks
    >>> IndependentBlocks([Frank(-4), Gaussian(-0.3), Independence(1)]).groups
    ((0, 1), (2, 3), (4,))
    """

    copulas: Sequence[Copula]
    groups: Sequence[Sequence[int]] = ()

    family = "blocks"

    def __post_init__(self) -> None:
        copulas = tuple(self.copulas)
        if not copulas or not all(isinstance(copula, Copula) for copula in copulas):
            raise InputError("Independent blocks take one or more copulas, such as Frank(-4).")
        sizes, positions = [copula.dim for copula in copulas], count()
        groups = [[check_count("A position", k, 0) for k in group] for group in self.groups]
        groups = groups or [list(islice(positions, size)) for size in sizes]
        used = sorted(k for group in groups for k in group)
        if list(map(len, groups)) != sizes or used != list(range(sum(sizes))):
            raise InputError(
                f"The groups must have the copulas' sizes {sizes} and hold each position from 0 "
                f"to {sum(sizes) - 1} once; got {groups}."
            )
        # In rising order, each group's own Rosenblatt transform is its part of the whole one.
        pairs = zip(copulas, groups, strict=True)
        ordered = tuple(marginal(copula, np.argsort(group).tolist()) for copula, group in pairs)
        object.__setattr__(self, "copulas", ordered)
        object.__setattr__(self, "groups", tuple(tuple(sorted(group)) for group in groups))

    @property
    def dim(self) -> int:
        return sum(map(len, self.groups))

    @property
    def probability_error(self) -> float:
        return sum(copula.probability_error for copula in self.copulas)

    @property
    def conditioning_order(self) -> tuple[int, ...]:
        order = list(range(self.dim))
        for copula, group in zip(self.copulas, self.groups, strict=True):
            for place, k in zip(group, copula.conditioning_order, strict=True):
                order[place] = group[k]
        return tuple(order)

    def _split(self, u: Sequence[object]) -> Iterator[tuple[Copula, list[Any]]]:
        for copula, group in zip(self.copulas, self.groups, strict=True):
            yield copula, [u[k] for k in group]

    def _each(
        self, transform: Callable[[Copula, list[Any]], list[Tails]], u: Sequence[object]
    ) -> list[Tails]:
        images = [image for copula, part in self._split(u) for image in transform(copula, part)]
        return [images[k] for k in np.argsort(np.concatenate(self.groups))]

    def logpdf_tails(self, u: Sequence[Tails]) -> Array:
        return np.asarray(sum(copula.logpdf_tails(part) for copula, part in self._split(u)))

    def interior_cdf(self, u: Sequence[Tails]) -> Array:
        return np.asarray(math.prod(copula.cdf_tails(part) for copula, part in self._split(u)))

    def rosenblatt_tails(self, u: Sequence[Tails]) -> list[Tails]:
        return self._each(lambda copula, part: copula.rosenblatt_tails(part), u)

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]:
        return self._each(lambda copula, part: copula.inverse_rosenblatt_tails(part), w)

    def rvs_tails(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[Tails]:
        return self._each(lambda copula, _: copula.rvs_tails(shape, rng), range(self.dim))

    def select(self, variables: Sequence[int]) -> Copula:
        copulas, groups = [], []
        for copula, group in zip(self.copulas, self.groups, strict=True):
            kept = [place for place, k in enumerate(variables) if k in group]
            if kept:
                copulas.append(marginal(copula, [group.index(variables[place]) for place in kept]))
                groups.append(kept)
        if len(copulas) == len(variables):
            return Independence(len(variables))
        return copulas[0] if len(copulas) == 1 else IndependentBlocks(copulas, groups)

    # With two variables in all, `select` gives a plain copula to answer these.
    def _reflected(self, first: bool, second: bool) -> Copula:
        return self.select((0, 1))._reflected(first, second)

    def _corners(self) -> Array:
        return self.select((0, 1))._corners()

    def pair_tau(self) -> Floats:
        return self.select((0, 1)).pair_tau()

    def to_dict(self) -> Json:
        parts = [copula.to_dict() for copula in self.copulas]
        return {"family": self.family, "copulas": parts, "groups": list(map(list, self.groups))}

    def __str__(self) -> str:
        return " x ".join(f"[{copula}]" for copula in self.copulas)
