"""Plain loops, compiled by numba. They allocate nothing: the caller supplies every array."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])

# Counting the references to arrays would cost more than the arithmetic on one slip surface.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "nsz", "reassoc"}}


def _jit(function: F, **options: bool) -> F:
    every: dict[str, Any] = {**_OPTIONS, "no_cfunc_wrapper": True, **options}
    return cast(F, numba.njit(**every)(function))


@cache
def _version_of_slopes() -> str:
    files = sorted((Path(__file__).parents[1] / "structures" / "slope").rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


def compiled(function: F) -> F:
    """For a function that Python calls. Its machine code is kept on disk, if that can be done."""
    # numba names the cache after the function, and would not see a change in a file that it calls.
    function.__qualname__ += f"_{_version_of_slopes()}"
    try:
        return _jit(function, cache=True, nogil=True)
    except RuntimeError:  # no folder can be written
        return _jit(function, nogil=True)


def inner(function: F) -> F:
    """For a function that only compiled ones may call."""
    return _jit(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """`inner`, for a function that is short beside the passing of its many arguments."""
    return _jit(function, no_cpython_wrapper=True, forceinline=True)
