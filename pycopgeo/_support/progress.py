"""Progress on standard error: bars on a terminal, and plain lines in a pipe or a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

# Seconds before the first line, so that quick work prints nothing, and between later ones.
FIRST_LINE, BETWEEN_LINES = 5.0, 10.0
# Work of over so many seconds is announced, once its pace has been watched for the others.
LONG, PACE_IS_KNOWN = 60.0, 1.0


@dataclass(eq=False)
class Task:
    """A `total` of 0 is unknown. `least` is as much as is sure to be done."""

    label: str
    total: int
    least: int
    done: int = 0
    _first: tuple[float, int] | None = None

    def seconds_left(self) -> float:
        """At the pace since its first report, which leaves out any set-up; 0 if not yet known."""
        self._first = start, before = self._first or (time.monotonic(), self.done)
        passed = time.monotonic() - start
        if passed < PACE_IS_KNOWN or self.done <= before:
            return 0.0
        return passed * (self.least - self.done) / (self.done - before)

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
            steps = ": ".join(map(str, self.tasks))
            self.say(f"[{time.monotonic() - self._start:4.0f} s] {steps}")
            wait = BETWEEN_LINES

    def say(self, line: str) -> None:
        with suppress(OSError, ValueError):  # a closed log is no reason to lose the work
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()

    def add(self, task: Task) -> None:
        self.tasks.append(task)

    def update(self, task: Task) -> None:
        """The thread reads the task."""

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

    def say(self, line: str) -> None:
        self._bars.console.print(line, markup=False, highlight=False)

    def update(self, task: Task) -> None:
        self._bars.update(self.tasks[task], completed=task.done)

    def remove(self, task: Task) -> None:
        self._bars.remove_task(self.tasks.pop(task))

    def close(self) -> None:
        self._bars.stop()


Display = _Bars | _Lines

# Standard error has one display at a time, which the tasks inside a task share.
_display: Display | None = None
_forewarned = 0.0  # the longest time that this display has announced
_lock = threading.RLock()


def _new_display() -> Display:
    from rich.console import Console

    console = Console(stderr=True)
    return _Bars() if console.is_interactive or console.is_jupyter else _Lines()


def _in_words(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.0f} {unit}"
    return "a minute"


def forewarn(work: str, seconds: float) -> None:
    """If progress is being shown, say that long work lies ahead, unless that has been said."""
    global _forewarned
    with _lock:
        if _display is not None and seconds > max(LONG, 3 * _forewarned):
            _forewarned = seconds
            _display.say(f"{work} may take {_in_words(seconds)} or more.")


@contextmanager
def shown(task: Task) -> Iterator[Callable[[int], None]]:
    """Show a task while it runs. Yields a function that takes the amount done so far."""
    global _display, _forewarned
    with _lock:
        display = _display = _display or _new_display()
        display.add(task)

    def report(done: int) -> None:
        task.done = done
        display.update(task)
        forewarn("This", task.seconds_left())

    try:
        yield report
    finally:
        with _lock:
            display.remove(task)
            if not display.tasks:
                _display, _forewarned = None, 0.0
                display.close()
