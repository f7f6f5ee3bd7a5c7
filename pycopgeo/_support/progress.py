"""Progress on standard error: bars on a terminal, and plain lines in a pipe or a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

# Seconds before the first line, so that quick work prints nothing, and between later ones.
FIRST_LINE, BETWEEN_LINES = 5.0, 10.0


@dataclass(eq=False)
class Task:
    """A `total` of 0 is unknown."""

    label: str
    total: int
    done: int = 0

    def __str__(self) -> str:
        if self.total:
            return f"{self.label} {min(self.done / self.total, 1):.0%}"
        return f"{self.label} {self.done:,}" if self.done else self.label


class _Lines:
    """A thread writes them, so that a step which reports nothing still shows that it is alive."""

    def __init__(self) -> None:
        self.tasks: list[Task] = []
        self._start, self._closed = time.monotonic(), threading.Event()
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()

    def _write(self) -> None:
        wait = FIRST_LINE
        while not self._closed.wait(wait):
            line = f"[{time.monotonic() - self._start:4.0f} s] {': '.join(map(str, self.tasks))}\n"
            with suppress(OSError, ValueError):  # a closed log is no reason to lose the work
                sys.stderr.write(line)
                sys.stderr.flush()
            wait = BETWEEN_LINES

    def add(self, task: Task) -> None:
        self.tasks.append(task)

    def update(self, task: Task, done: int) -> None:
        task.done = done

    def remove(self, task: Task) -> None:
        self.tasks.remove(task)

    def close(self) -> None:
        self._closed.set()
        self._thread.join()


class _Bars:
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self.tasks: dict[Task, progress.TaskID] = {}
        self._bars = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),  # it may hold users' names
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._bars.start()

    def add(self, task: Task) -> None:
        self.tasks[task] = self._bars.add_task(task.label, total=task.total or None)

    def update(self, task: Task, done: int) -> None:
        self._bars.update(self.tasks[task], completed=done)

    def remove(self, task: Task) -> None:
        self._bars.remove_task(self.tasks.pop(task))

    def close(self) -> None:
        self._bars.stop()


Display = _Bars | _Lines

# Standard error has one display at a time, which the tasks inside a task share.
_display: Display | None = None
_lock = threading.RLock()


def _new_display() -> Display:
    from rich.console import Console

    console = Console(stderr=True)
    return _Bars() if console.is_interactive or console.is_jupyter else _Lines()


@contextmanager
def shown(task: Task) -> Iterator[Display]:
    """Show a task while it runs."""
    global _display
    with _lock:
        display = _display = _display or _new_display()
        display.add(task)
    try:
        yield display
    finally:
        with _lock:
            display.remove(task)
            if not display.tasks:
                _display = None
                display.close()
