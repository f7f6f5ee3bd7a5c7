"""All that a limit state's answers depend on, part by part, so that a checkpoint can name a change.

A part is a function's code, a value that it refers to, or a file that such a value names. Code
of the user's own is followed wherever it leads; a library's is known by its name.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import io
import logging
import os
import threading
from collections import deque
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo.reliability.limit_states import _code
from pycopgeo.reliability.limit_states._digest import digest, hashed
from pycopgeo.reliability.limit_states._limit_state import Limit, LimitState, System

ABSENT = "absent"
FILE = "the file "

_MOST_ENTRIES = 100  # a larger dict is one part
_MOST_FILES = 1000
_SCALARS = (type(None), bool, int, float, complex, bytes, np.generic, range, slice, np.dtype)
# They hold nothing that g could depend on.
_INERT = (logging.Logger, type(threading.Lock()), type(threading.RLock()))
_GLOBAL_GENERATOR = getattr(np.random.rand, "__self__", None)


class Part(NamedTuple):
    digest: str
    size: int = 1


def fingerprint(limit: Limit) -> dict[str, Part]:
    """The parts by label. Raises InputError for one that cannot be identified."""
    walk = _Walk()
    try:
        walk.limit("", limit)
    except RecursionError:
        raise _unidentified("The limit state", "it refers to too deep a chain of objects") from None
    return walk.parts


def _unidentified(label: str, why: str) -> InputError:
    return InputError(
        f"A checkpoint cannot identify {label}: {why}. Leave it out of inputs=, and vouch for the "
        'function with LimitState(function, version="1"); change that text whenever its answers do.'
    )


@functools.lru_cache(maxsize=4096)
def _content(path: str, *stamps: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _file_digest(path: str) -> str:
    try:
        status = os.stat(path)
        if status.st_size < 2**20:  # a time stamp can miss a quick rewrite
            return _content.__wrapped__(path)
        return _content(os.path.abspath(path), status.st_mtime_ns, status.st_size, status.st_ino)
    except OSError as error:
        raise _unidentified(FILE + path, error.strerror or "it cannot be read") from None


class _Walk:
    def __init__(self, seen: dict[int, tuple[str, object]] | None = None) -> None:
        self.parts: dict[str, Part] = {}
        # Each object with its first label. Holding it keeps its id from being given to another.
        self._seen = {} if seen is None else seen
        self._in_inputs = False

    def limit(self, label: str, limit: Limit) -> None:
        if isinstance(limit, System):
            self.parts[f"{label}the system"] = Part(digest(limit.kind, list(limit.modes)), 0)
            for name, mode in limit.modes.items():
                self.limit(f"{label}{name}: ", mode)
        elif isinstance(limit, LimitState):
            self.value(f"{label}the function", limit.version or limit.function)
            self._in_inputs = True
            self.value(f"{label}inputs", dict(limit.inputs))
            self._in_inputs = False
        else:
            self.value(f"{label}the structure", limit)

    def value(self, label: str, thing: object) -> None:
        if isinstance(thing, str | os.PathLike):
            self._text(label, thing)
        elif type(thing) in _SCALARS or isinstance(thing, np.generic | np.dtype):
            self.parts[label] = Part(hashed(repr(np.asarray(thing).tolist())))
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            mask = np.ma.getmaskarray(thing)
            self.parts[label] = Part(digest(str(thing.dtype), thing.shape, thing, mask), thing.size)
        elif isinstance(thing, ModuleType):
            self.parts[label] = Part(hashed(thing.__name__), 0)
        elif id(thing) in self._seen:
            self.parts[label] = Part(hashed(self._seen[id(thing)][0]), 0)
        else:
            self._compound(label, thing)

    def _compound(self, label: str, thing: object) -> None:
        if isinstance(thing, pd.DataFrame | pd.Series):
            table = pd.DataFrame(thing)
            self._whole(label, [list(table.columns), list(table.index), table.to_numpy()])
        elif isinstance(thing, np.ndarray | list | tuple | deque):
            self._whole(label, list(thing.flat if isinstance(thing, np.ndarray) else thing))
        elif isinstance(thing, set | frozenset):
            self._whole(label, sorted(thing, key=repr))
        elif isinstance(thing, dict):
            self._mapping(label, dict(thing))
        else:
            self._seen[id(thing)] = label, thing
            if isinstance(thing, FunctionType):
                self._function(label, thing)
            elif isinstance(thing, type):
                self._class(label, thing)
            else:
                self._object(label, thing)

    def _whole(self, label: str, items: list[Any]) -> None:
        """One part for all the items."""
        inner = _Walk(self._seen)
        inner._in_inputs = self._in_inputs
        for number, item in enumerate(items):
            inner.value(f"{label}[{number}]", item)
        self.parts[label] = Part(hashed(repr(list(inner.parts.values()))), len(items))

    def _mapping(self, label: str, entries: Mapping[Any, Any]) -> None:
        if len(entries) > _MOST_ENTRIES or not all(isinstance(key, str) for key in entries):
            self._whole(label, list(entries.items()))
            return
        self.parts[label] = Part(digest(list(entries)), len(entries))
        for key, value in entries.items():
            self.value(f"{label}.{key}", value)

    def _text(self, label: str, thing: str | os.PathLike[str]) -> None:
        path = os.fsdecode(thing)
        self.parts[label] = Part(hashed(path))
        if os.path.isfile(path):
            self.parts[FILE + path] = Part(_file_digest(path))
        elif os.path.isdir(path) and self._in_inputs:
            self._folder(path)
        elif isinstance(thing, os.PathLike) and not os.path.exists(path):
            self.parts[FILE + path] = Part(ABSENT)

    def _folder(self, folder: str) -> None:
        files = (path for path in Path(folder).rglob("*") if path.is_file())
        for number, path in enumerate(files):
            if number == _MOST_FILES:
                raise _unidentified(f"the folder {folder}", f"it has over {_MOST_FILES} files")
            self.parts[FILE + str(path)] = Part(_file_digest(str(path)))

    def _function(self, label: str, function: FunctionType) -> None:
        code = function.__code__
        if _code.is_ours(function.__globals__.get("__name__")):
            self.parts[label] = Part(hashed(function.__qualname__), 0)
            return
        self.parts[label] = Part(hashed(_code.instructions(code)), 0)
        if _code.is_installed(code.co_filename):
            values = _code.closure(function)  # a decorator's holds the user's own function
            if os.path.isfile(code.co_filename):
                self.parts[f"the source of {label}"] = Part(_file_digest(code.co_filename), 0)
        else:
            values = _code.outer_values(function)
            self._named_in_code(label, function, values.values())
            self.value(f"{label}'s defaults", (function.__defaults__, function.__kwdefaults__))
        for name, value in {**values, **vars(function)}.items():
            self.value(f"{label}'s {name}", value)

    def _named_in_code(self, label: str, function: FunctionType, values: Iterable[object]) -> None:
        """Files named by its constants, and what it takes from the user's other modules."""
        code = function.__code__
        for constant in (c for each in _code.nested(code) for c in each.co_consts):
            if isinstance(constant, str) and os.path.isfile(constant):
                self.parts[FILE + constant] = Part(_file_digest(constant))
        for name in _code.names_used(code, "IMPORT_NAME"):
            spec = importlib.util.find_spec(name.partition(".")[0]) if name else None
            if spec and spec.has_location and spec.origin and not _code.is_ours(name):
                self.parts[f"the module {name}"] = Part(_file_digest(spec.origin), 0)
        attributes = _code.names_used(code, "LOAD_ATTR", "LOAD_METHOD")
        modules = [value for value in values if isinstance(value, ModuleType)]
        for module in modules:
            if _code.is_library_module(module.__name__):
                continue
            for name in (name for name in attributes if name in vars(module)):
                value = vars(module)[name]
                self.value(f"{label}'s {module.__name__}.{name}", value)
                if isinstance(value, ModuleType) and value not in modules:
                    modules.append(value)

    def _class(self, label: str, kind: type) -> None:
        self.parts[label] = Part(hashed(kind.__qualname__), 0)
        for base in kind.__mro__:
            if _code.is_library_module(base.__module__):
                continue
            for name, member in list(vars(base).items()):
                for getter in ("__func__", "fget", "func"):  # class methods and properties
                    if hasattr(member, "__get__"):
                        member = getattr(member, getter, member)
                is_machinery = name.startswith(("__", "_abc_")) or hasattr(member, "__get__")
                if isinstance(member, FunctionType):
                    if name not in ("__repr__", "__eq__", "__hash__"):
                        self.value(f"{base.__qualname__}.{name} of {label}", member)
                elif not is_machinery:
                    self.value(f"{base.__qualname__}.{name} of {label}", member)

    def _object(self, label: str, thing: object) -> None:
        kind = type(thing)
        ours = any(_code.is_ours(base.__module__) for base in kind.__mro__)
        if isinstance(thing, MethodType):
            self.value(label, thing.__func__)
            self.value(f"{label}'s object", thing.__self__)
        elif ours and hasattr(thing, "__wrapped__"):
            self.value(label, thing.__wrapped__)
        elif ours and hasattr(thing, "to_dict"):  # which later releases keep, unlike its fields
            self.parts[label] = Part(digest(thing), 0)
            if not _code.is_ours(kind.__module__):
                self.value(f"{label}'s class", kind)
        elif _holds_no_input(thing):
            self.parts[label] = Part(hashed(kind.__name__), 0)
        else:
            self._pickled(label, thing)

    def _pickled(self, label: str, thing: object) -> None:
        """By what pickle would keep of it."""
        try:
            reduced = thing.__name__ if isinstance(thing, np.ufunc) else thing.__reduce_ex__(4)
        except Exception:
            why = f"the state of a {type(thing).__name__} cannot be read"
            raise _unidentified(label, why) from None
        if isinstance(reduced, str):  # a name, as of math.sin
            self.parts[label] = Part(hashed(f"{getattr(thing, '__module__', '')}.{reduced}"), 0)
        else:
            arguments, state, items, entries = (*reduced, None, None, None)[1:5]
            self.value(f"{label}'s class", type(thing))
            self.value(f"{label}'s content", (arguments, list(items or ()), list(entries or ())))
            self.value(label, state)
        if hasattr(thing, "__wrapped__"):
            self.value(f"{label}'s function", thing.__wrapped__)


def _holds_no_input(thing: object) -> bool:
    """A lock, a log, or numpy's global generator, which scipy's distributions all refer to."""
    if isinstance(thing, io.IOBase):
        return thing.closed or not thing.readable()
    return isinstance(thing, _INERT) or thing is _GLOBAL_GENERATOR
