"""Long work in chunks: each with its own seed, on any executor, with progress."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from pycopgeo._support.errors import InputError, int_if_whole
from pycopgeo._support.progress import Task, shown
from pycopgeo._support.typing import Progress, Seed

T = TypeVar("T")

# Enough to keep a cluster busy, few enough that memory does not grow with the work.
_FIRST_FEW, _IN_FLIGHT = 8, 64
# A task costs a scheduler some milliseconds, which is as long as a quick chunk takes.
_BUNDLE_SECONDS, _MOST_IN_A_BUNDLE = 0.2, 64

# Arrays of so many floats stay in the cache, and the allocator hands out the same memory again.
# Larger ones may be mapped afresh from the system each time, as they are in Dask's workers, and
# that costs more than the arithmetic on them.
SLAB = 16_000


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


def _ends_within(future: Future[Any], seconds: float) -> bool:
    try:
        future.result(seconds)
    except TimeoutError:
        return False
    return True


def in_order(
    work: Callable[..., T],
    tasks: Iterable[tuple[Any, ...]],
    executor: Executor | None,
    patience: float = 0,
) -> Iterator[T]:
    """Yield ``work(*task)`` in the tasks' order, however the executor schedules them.

    With `patience`, a few tasks are handed out, and have so many seconds to end before any more
    are made.
    """
    if executor is None:
        yield from (work(*task) for task in tasks)
        return
    pending: deque[Future[T]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(work, *task))
            if patience and len(pending) == _FIRST_FEW:
                ended, patience = _ends_within(pending[-1], patience), 0
                while ended and pending:
                    yield pending.popleft().result()
            elif len(pending) >= _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _timed(work: Callable[..., T], tasks: list[tuple[Any, ...]]) -> tuple[list[T], float]:
    start = time.perf_counter()
    return [work(*task) for task in tasks], (time.perf_counter() - start) / len(tasks)


def in_bundles(
    work: Callable[..., T], tasks: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[T]:
    """`in_order` for small results. Once tasks prove quick, an executor gets several at a time."""
    left, size = iter(tasks), 1

    def bundles() -> Iterator[tuple[Any, ...]]:
        while bundle := list(islice(left, size)):
            yield work, bundle

    for results, seconds in in_order(_timed, bundles(), executor, patience=0.5):
        if executor is not None:
            size = math.ceil(_BUNDLE_SECONDS / max(seconds, _BUNDLE_SECONDS / _MOST_IN_A_BUNDLE))
        yield from results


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
    """Yield ``work(count, generator)`` for each chunk of `total`. `bundled` is `in_bundles`."""
    with tracker(progress, label, total) as report:
        chunks = seeded_chunks(total, size, rng)
        results = (in_bundles if bundled else in_order)(work, chunks, executor)
        for number, result in enumerate(results, start=1):
            report(min(number * size, total))
            yield result
