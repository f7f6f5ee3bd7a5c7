"""The code that called pycopgeo: its functions, and warnings that point at it."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from types import FrameType

from numpy.typing import ArrayLike


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == "pycopgeo"


def _callers_frame() -> tuple[FrameType | None, int]:
    """The nearest frame outside pycopgeo, and how far it is from this function's."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and _is_ours(frame.f_globals.get("__name__")):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=_callers_frame()[1])


def callers_function(name: str) -> Callable[..., ArrayLike] | None:
    """The function that `name` means to the caller, unless it is pycopgeo's."""
    frame = _callers_frame()[0]
    if frame is None:
        return None
    names, found = frame.f_globals, frame.f_locals.get(name)
    # A comprehension or a lambda sees the names of the function that it stands in.
    while not callable(found) and frame.f_code.co_name.startswith("<"):
        if frame.f_back is None or frame.f_back.f_globals is not names:
            break
        frame = frame.f_back
        found = frame.f_locals.get(name)
    found = found if callable(found) else names.get(name)
    return found if callable(found) and not _is_ours(getattr(found, "__module__", "")) else None
