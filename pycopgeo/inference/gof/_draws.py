"""Replicates from a numpy Generator, in seeded chunks, or from R's stream, in R's order."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from pycopgeo._support import limits
from pycopgeo._support.chunks import run_chunks, tracker
from pycopgeo._support.typing import Array, Progress, Seed
from pycopgeo.copulas import Copula


@runtime_checkable
class Stream(Protocol):
    """What is needed here of `pycopgeo.r.random.Stream`."""

    def uniform(self, n: int) -> Array: ...

    def normal(self, n: int) -> Array: ...

    def sample(self, n: int) -> Array: ...

    def copula(self, copula: Copula, n: int) -> Array: ...


Source: TypeAlias = np.random.Generator | Stream


def uniforms(source: Source, shape: tuple[int, ...]) -> Array:
    if isinstance(source, np.random.Generator):
        return source.random(shape)
    return source.uniform(int(np.prod(shape))).reshape(shape)


def normals(source: Source, shape: tuple[int, ...]) -> Array:
    if isinstance(source, np.random.Generator):
        return source.standard_normal(shape)
    return source.normal(int(np.prod(shape))).reshape(shape)


def places(source: Source, copula: Copula, count: int, tests: int) -> Array:
    """Each variable's ranks from 0, in `count` samples: of shape (dim, count, tests)."""
    if isinstance(source, np.random.Generator):
        draws = np.array([u.logit for u in copula.rvs_tails((count, tests), source)])
    else:
        draws = np.stack([source.copula(copula, tests).T for _ in range(count)], axis=1)
    return np.argsort(np.argsort(draws, axis=-1), axis=-1)


@dataclass(frozen=True)
class Simulation:
    """How many replicates to draw, from what, and where."""

    n: int
    rng: Seed | Stream = None
    executor: Executor | None = None
    progress: Progress = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", limits.RESAMPLES.count("The number of replicates n", self.n))

    def run(self, work: Callable[[int, Source], Array], size: int, label: str) -> Array:
        """A row for each replicate, from ``work(count, source)`` with at most `size` at once."""
        if not isinstance(self.rng, Stream):
            where: dict[str, Any] = {"executor": self.executor, "progress": self.progress}
            drawn = run_chunks(work, self.n, size, label=label, rng=self.rng, **where)
            return np.concatenate(list(drawn))
        chunks = []
        with tracker(self.progress, label, self.n) as report:
            for start in range(0, self.n, size):
                chunks.append(work(min(size, self.n - start), self.rng))
                report(min(start + size, self.n))
        return np.concatenate(chunks)
