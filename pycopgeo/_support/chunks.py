"""Long work in chunks: each with its own seed, on any executor, with progress."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from pycopgeo._support.errors import InputError, int_if_whole
from pycopgeo._support.progress import Task, shown
from pycopgeo._support.typing import Progress, Seed

T = TypeVar("T")

# Enough to keep a cluster busy, few enough that memory does not grow with the work.
_IN_FLIGHT = 64
# A task costs a scheduler some milliseconds, which is as long as a quick chunk takes.
_LEAST_TASKS, _MOST_IN_A_TASK = 16, 32

# Arrays of so many floats stay in the cache, and the allocator hands out the same memory again.
# Larger ones may be mapped afresh from the system each time, as they are in Dask's workers, and
# that costs more than the arithmetic on them.
SLAB = 8192


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(int_if_whole(rng))
    except (TypeError, ValueError):
        raise InputError(
            f"The seed must be a whole number of at least 0 or a numpy Generator, not {rng!r}."
        ) from None


def seeded_chunks(total: int, size: int, rng: Seed) -> Iterator[tuple[int, np.random.Generator]]:
    """Split `total` into counts of at most `size`, each with a generator of its own."""
    root = np.random.SeedSequence(generator(rng).integers(2**63, size=2).tolist())
    for start in range(0, total, size):
        yield min(size, total - start), np.random.default_rng(root.spawn(1)[0])


def slabs(rows: int, width: int) -> list[slice]:
    """Even parts of `rows` rows, each with at most about `SLAB` values."""
    parts = -(-rows // max(1, SLAB // width))
    return [slice(rows * k // parts, rows * (k + 1) // parts) for k in range(parts)]


def in_order(
    work: Callable[..., T], tasks: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[T]:
    """Yield ``work(*task)`` in the tasks' order, however the executor schedules them."""
    if executor is None:
        yield from (work(*task) for task in tasks)
        return
    pending: deque[Future[T]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(work, *task))
            if len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextmanager
def tracker(
    progress: Progress, label: str, total: int, least: int | None = None
) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the amount done so far. A `total` of 0 is unknown.

    Where the work may not end at its total, `least` is as much as is sure to be done.
    """
    if callable(progress):
        yield lambda done: progress(done, total)
    elif progress:
        with shown(Task(label, total, total if least is None else least)) as report:
            yield report
    else:
        yield lambda done: None


@contextmanager
def stage(progress: Progress, label: str) -> Iterator[None]:
    """Name a step that has no count of its own. The trackers inside it are shown under it."""
    with tracker(progress, label, 0):
        yield


def _each(work: Callable[..., T], chunks: list[tuple[int, np.random.Generator]]) -> list[T]:
    return [work(*chunk) for chunk in chunks]


def run_chunks(
    work: Callable[[int, np.random.Generator], T],
    total: int,
    size: int,
    *,
    label: str,
    rng: Seed,
    executor: Executor | None = None,
    progress: Progress = False,
    bundled: bool = False,
) -> Iterator[T]:
    """Yield ``work(count, generator)`` for each chunk of `total`.

    If `bundled`, an executor gets several chunks in a task: for quick chunks with small results.
    """
    shared_out = bundled and executor is not None
    each = min(max(total // size // _LEAST_TASKS, 1), _MOST_IN_A_TASK) if shared_out else 1
    chunks = seeded_chunks(total, size, rng)
    tasks = ((work, bundle) for bundle in iter(lambda: list(islice(chunks, each)), []))
    with tracker(progress, label, total) as report:
        results = chain.from_iterable(in_order(_each, tasks, executor))
        for number, result in enumerate(results, start=1):
            report(min(number * size, total))
            yield result
