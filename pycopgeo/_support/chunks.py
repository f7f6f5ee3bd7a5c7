"""Long work in chunks: each with its own seed, on any executor, with progress."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from pycopgeo._support.errors import InputError, int_if_whole
from pycopgeo._support.progress import Task, shown
from pycopgeo._support.typing import Progress, Seed

T = TypeVar("T")

# Enough to keep a cluster busy, few enough that memory does not grow with the work.
_IN_FLIGHT = 64

# Once glibc has freed a block this large, it keeps each chunk's temporaries for the next, where it
# would hand them back and fault them in again: a third of the time or more. It is done on import so
# that workers get it too. The block is never touched.
np.empty(1 << 19)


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


def run_chunks(
    work: Callable[[int, np.random.Generator], T],
    total: int,
    size: int,
    *,
    label: str,
    rng: Seed,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Iterator[T]:
    """Yield ``work(count, generator)`` for each chunk of `total`."""
    with tracker(progress, label, total) as report:
        results = in_order(work, seeded_chunks(total, size, rng), executor)
        for number, result in enumerate(results, start=1):
            report(min(number * size, total))
            yield result
