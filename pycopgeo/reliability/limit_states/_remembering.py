"""An executor that answers from a checkpoint."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

import numpy as np

from pycopgeo.reliability.limit_states._checkpoint import Checkpoint
from pycopgeo.reliability.limit_states._digest import digest


def _as_lists(work: Callable[..., Any], *task: object) -> Any:
    return np.asarray(work(*task)).tolist()


class Remembering(Executor):
    """Answers finished calls from a checkpoint, and records each new one as soon as it ends."""

    def __init__(self, inner: Executor | None, checkpoint: Checkpoint, label: str) -> None:
        self._inner, self._checkpoint, self._label = inner, checkpoint, label

    def submit(self, work: Callable[..., Any], /, *task: object) -> Future[Any]:  # type: ignore[override]
        key, checkpoint = digest(self._label, *task), self._checkpoint
        outer: Future[Any] = Future()
        if checkpoint.answers(key):
            outer.set_result(checkpoint.finished[key])
        elif self._inner is None:
            outer.set_result(checkpoint.record(key, _as_lists(work, *task)))
        else:
            inner = self._inner.submit(_as_lists, work, *task)
            inner.add_done_callback(partial(self._finish, key, outer))
            outer.add_done_callback(lambda done: done.cancelled() and inner.cancel())
        return outer

    def _finish(self, key: str, outer: Future[Any], inner: Future[Any]) -> None:
        try:
            settle = partial(outer.set_result, self._checkpoint.record(key, inner.result()))
        except BaseException as error:
            settle = partial(outer.set_exception, error)
        if outer.set_running_or_notify_cancel():
            settle()
