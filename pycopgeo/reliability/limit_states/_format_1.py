"""How checkpoints of format 1 identify a limit state, and where that is blind."""

from __future__ import annotations

import functools
import inspect
import os
from pathlib import Path
from typing import Any

import numpy as np

from pycopgeo.reliability.limit_states._digest import described, digest_of_plain
from pycopgeo.reliability.limit_states._limit_state import Limit, LimitState, System

_DEPTH = 4
# A case file's function was known by the source of the class that wraps it, byte for byte.
_CASE_FUNCTION_SOURCE = Path(__file__).with_name("format_1_case_function.txt")


class Format1Identity:
    """`blind` is true if the limit state could change without changing its digest."""

    def __init__(self, limit: Limit) -> None:
        self.blind = False
        self._identity = self._of(limit, _DEPTH)

    def digest(self, *case: object) -> str:
        return digest_of_plain([self._identity, *map(described, case)])

    def _of(self, thing: object, depth: int) -> Any:
        if isinstance(thing, np.ndarray | np.random.Generator) or hasattr(thing, "to_dict"):
            return described(thing)
        if isinstance(thing, System):
            return [thing.kind, self._of(dict(thing.modes), depth)]
        if isinstance(thing, LimitState):
            return [thing.version or self._of(thing.function, depth), self._of(thing.inputs, depth)]
        if isinstance(thing, dict):
            return [[str(key), self._of(value, depth)] for key, value in thing.items()]
        if isinstance(thing, tuple | list):
            return [self._of(item, depth) for item in thing]
        if callable(thing) and depth:
            return self._of_function(thing, depth - 1)
        if thing is None or isinstance(thing, int | float | str | np.generic):
            self.blind |= isinstance(thing, str) and os.path.isfile(thing)
            return repr(thing)
        self.blind = True
        return type(thing).__name__

    def _of_function(self, function: object, depth: int) -> Any:
        if isinstance(function, functools.partial):
            return self._of([function.func, function.args, function.keywords], depth)
        code = function if inspect.isroutine(function) else type(function)
        if getattr(code, "__qualname__", "") == "NamedFunction":
            return self._of_case_function(function)
        cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
        owner = getattr(function, "__self__", function)
        held = [*cells, *getattr(owner, "__dict__", {}).values()]
        bound = [value for value in held if not isinstance(value, list | dict | set)]
        self.blind |= any(len(value) for value in held if isinstance(value, list | dict | set))
        defaults = [getattr(function, name, None) for name in ("__defaults__", "__kwdefaults__")]
        line = getattr(getattr(code, "__code__", None), "co_firstlineno", 0)
        name = getattr(code, "__qualname__", "")
        return [name, line, self._source(code), self._of([bound, defaults], depth)]

    def _source(self, code: Any) -> str:
        try:
            return Path(inspect.getfile(code)).read_bytes().hex()
        except (OSError, TypeError):  # typed at a prompt
            body = getattr(code, "__code__", None)
            every = getattr(body, "co_consts", ())
            constants = [constant for constant in every if not inspect.iscode(constant)]
            self.blind |= body is None or bool(body.co_names) or len(constants) < len(every)
            return repr([getattr(body, "co_code", ""), constants])

    def _of_case_function(self, function: Any) -> Any:
        source = _CASE_FUNCTION_SOURCE.read_bytes().hex()
        folder = type(function.folder).__name__  # its version holds the path and the content
        fields = [repr(function.module), repr(function.function), folder, repr(function.version)]
        return ["NamedFunction", 0, source, [fields, ["None", "None"]]]
