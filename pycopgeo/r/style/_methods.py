"""R's generic functions, to which one package adds a method for its own objects."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def with_method(generic: Callable[P, T], kind: type, method: Callable[..., T]) -> Callable[P, T]:
    """`generic`, but `method` where its first argument is of this kind."""
    first = next(iter(inspect.signature(generic).parameters))

    @functools.wraps(generic)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> T:
        subject = args[0] if args else kwargs.get(first)
        return (method if isinstance(subject, kind) else generic)(*args, **kwargs)

    return dispatch
