"""A user's function, named in a case file as module:function."""

from __future__ import annotations

import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pycopgeo._support.errors import InputError


def _file_of(module: str, folder: Path) -> Path:
    return folder / f"{module.replace('.', '/')}.py"


@cache
def _import_file(path: Path, version: str) -> ModuleType:
    """Under a name of its own, so that two cases can each have a model.py."""
    name = f"_pycopgeo_case_{version}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the files that it imports in turn
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)  # no __pycache__ is left
    return module


@dataclass(frozen=True)
class NamedFunction:
    """It travels to a worker as its name and folder, and is imported again there.

    `version` changes with the module's text. Checkpoints depend on the four fields and their order.
    """

    module: str
    function: str
    folder: Path
    version: str

    @classmethod
    def of(cls, text: str, folder: Path) -> NamedFunction:
        module, _, function = (part.strip() for part in text.rpartition(":"))
        module = module.removesuffix(".py")
        if not module or not function:
            raise InputError(f'function must be like "my_model:g", not {text!r}.')
        try:
            source = _file_of(module, folder)
            if not source.is_file():
                source = Path(inspect.getfile(importlib.import_module(module)))
            version = hashlib.sha256(source.read_bytes() + bytes(source)).hexdigest()[:16]
            found = cls(module, function, folder, version)
            if not callable(found.__wrapped__):
                raise TypeError(f"{function} is not a function")
        except Exception as error:
            raise InputError(
                f"cannot load {text} ({type(error).__name__}: {error}). The module is looked for "
                "beside the case file, then among the installed ones."
            ) from None
        return found

    @property
    def file(self) -> Path:
        """Where the module is, if it is beside the case file."""
        return _file_of(self.module, self.folder)

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        """The user's function itself."""
        path = self.file
        found: Any = (
            _import_file(path, self.version)
            if path.is_file()
            else importlib.import_module(self.module)
        )
        for name in self.function.split("."):
            found = getattr(found, name)
        return found

    @property
    def __name__(self) -> str:
        return f"{self.module}:{self.function}"

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self.__wrapped__)

    def __call__(self, **values: object) -> Any:
        try:
            return self.__wrapped__(**values)
        except Exception as error:
            point = ", ".join(f"{k} = {v:.6g}" for k, v in values.items() if isinstance(v, float))
            where = f" at {point}" if point else ""
            raise InputError(
                f"{self.__name__} raised {type(error).__name__}{where}: {error}"
            ) from error
