"""What every bootstrap here shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from itertools import combinations

import numpy as np

from pycopgeo._support import limits
from pycopgeo._support.chunks import run_chunks
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Progress, Seed
from pycopgeo.inference.data._ranks import pearson_r, resampled_doubled_ranks
from pycopgeo.inference.data._sample import Variable

# Values in a chunk: enough to hide Python's overhead. Each has a seed, so this fixes the draws.
_CHUNK_VALUES = 22_000


def chunk_size(tests: int) -> int:
    return max(1, _CHUNK_VALUES // tests)


def replicate(
    work: Callable[[int, np.random.Generator], Array],
    n: int,
    tests: int,
    label: str,
    rng: Seed,
    executor: Executor | None,
    progress: Progress,
) -> Array:
    """n rows from ``work(count, generator)``, which makes `count` samples of `tests` at once."""
    chunks = run_chunks(
        work,
        limits.RESAMPLES.count("n", n),
        chunk_size(tests),
        label=label,
        rng=rng,
        executor=executor,
        progress=progress,
        bundled=True,
    )
    return np.concatenate(list(chunks))


def draw_rows(tests: int, count: int, rng: np.random.Generator) -> Array:
    return rng.integers(tests, size=(count, tests))


def resampled_ranks(variables: Sequence[Variable], index: Array) -> tuple[list[Array], Array]:
    """Each variable's doubled ranks, and which resamples a copula can be fitted to.

    The others are degenerate: they have a constant column, or are perfectly monotone.
    """
    ranks = [resampled_doubled_ranks(variable.x, index) for variable in variables]
    imperfect = [np.abs(pearson_r(*pair)) < 1 - 1e-12 for pair in combinations(ranks, 2)]
    return ranks, np.all([np.ptp(ranks[0], axis=-1) > 0, *imperfect], axis=0)


def p_value(statistic: float, replicates: Array) -> float:
    """As R's gofCopula: never 0 or 1. A replicate that is equal but for rounding counts."""
    return (float(np.sum(replicates >= statistic * (1 - 1e-9))) + 0.5) / (replicates.size + 1)


def degenerate_note(degenerate: int, total: int) -> list[Note]:
    if not degenerate:
        return []
    finding = (
        f"{degenerate} of {total} resamples were degenerate (a constant column, perfect "
        "dependence or no maximum) and are not in these figures."
    )
    return [caution("degenerate_resamples", finding)]
