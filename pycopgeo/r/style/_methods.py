"""R's generic functions, to which one package adds a method for its own objects."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from pycopgeo.r.style._record import r_function

P = ParamSpec("P")
T = TypeVar("T")


def with_method(generic: Callable[P, T], kind: type, method: Callable[..., T]) -> Callable[P, T]:
    """`generic`, but `method` where its first argument is of this kind.

    The method is given every argument by name. Either runs as deep in the stack as any
    `r_function`, so that a warning names the caller's line.
    """
    default, signature = inspect.unwrap(generic), inspect.signature(generic)

    @r_function
    @functools.wraps(default)
    def matched(*args: object, **kwargs: object) -> inspect.BoundArguments:
        return signature.bind(*args, **kwargs)

    @functools.wraps(generic)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> T:
        call = matched(*args, **kwargs)
        call.apply_defaults()
        if isinstance(call.args[0], kind):
            return method(**call.arguments)
        return default(*call.args, **call.kwargs)

    return dispatch
