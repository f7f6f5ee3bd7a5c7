"""The loops over the samplers: interpreted at first, and compiled once that pays."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

from pycopgeo._support.typing import Array
from pycopgeo.r.random import _samplers
from pycopgeo.r.random._samplers import Tape

P = ParamSpec("P")
T = TypeVar("T")
Sampler: TypeAlias = Callable[[Tape, float, float], float]

# Interpreting so many draws takes about a tenth of a second, which is less than loading numba.
_MOST_INTERPRETED = 20_000
# No fast-math, unlike the slope engine: both ways of running a loop must take the same decisions.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _registered_samplers() -> str:
    """Let compiled code call the samplers, and give a digest of their source."""
    from numba.extending import register_jitable

    for _, function in inspect.getmembers(_samplers, inspect.isfunction):
        inline = function not in _samplers.SELDOM
        register_jitable(forceinline=inline, no_cpython_wrapper=True, **_OPTIONS)(function)
    return hashlib.sha256(Path(_samplers.__file__).read_bytes()).hexdigest()[:12]


class Loop(Generic[P, T]):
    """A function that counts the draws asked of it."""

    def __init__(self, function: Callable[P, T], name: str) -> None:
        self._function, self._name, self._draws = function, name, 0
        self._compiled: Callable[P, T] | None = None

    def for_draws(self, count: int) -> Callable[P, T]:
        self._draws += count
        if self._compiled is None and self._draws > _MOST_INTERPRETED:
            self._compiled = self._compile()
        return self._compiled or self._function

    def _compile(self) -> Callable[P, T]:
        import numba

        # numba names its cache after the function, and would not see a change in the samplers.
        self._function.__qualname__ = f"{self._name}_{_registered_samplers()}"
        try:
            return numba.njit(cache=True, **_OPTIONS)(self._function)
        except RuntimeError:  # no folder can be written
            return numba.njit(**_OPTIONS)(self._function)


@cache
def filling(sampler: Sampler) -> Loop[[Tape, Array, Array, Array], int]:
    def fill(tape: Tape, draws: Array, first: Array, second: Array) -> int:
        """Draw until the tape runs out, and say how often. Parameters are single, or one a draw."""
        uniforms, read = tape
        done, runs = 0, max(first.size, second.size)
        for k in range(runs):
            # Within a run, the compiler works out once what depends on the parameters alone.
            a, b = first[min(k, first.size - 1)], second[min(k, second.size - 1)]
            for _ in range(draws.size if runs == 1 else 1):
                before = read[0]
                draws[done] = sampler(tape, a, b)
                if read[0] > uniforms.size:
                    read[0] = before
                    return done
                done += 1
        return done

    return Loop(fill, sampler.__name__)


DEALING = Loop(_samplers.deal, "deal")
