"""SIGTERM as an orderly exit."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def _exit(number: int, frame: object) -> None:
    raise SystemExit(128 + number)


@contextmanager
def cleaning_up_on_sigterm() -> Iterator[None]:
    """By default SIGTERM skips every ``finally``. A handler of the program's own is left alone."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _exit)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
