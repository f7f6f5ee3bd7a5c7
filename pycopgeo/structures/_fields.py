"""What a structure's fields are, by their annotations, and their values as plain data."""

from __future__ import annotations

import sys
import typing
from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from functools import cache
from inspect import get_annotations
from types import SimpleNamespace
from typing import Any

import numpy as np


@cache
def field_types(kind: type) -> dict[str, object]:
    """Each field's type, whether or not its annotation was left as text."""
    return {field.name: _resolved(kind, field) for field in fields(kind)}


def _resolved(kind: type, field: Field[Any]) -> object:
    # One field at a time, so that a name imported only for a type checker spoils no other field.
    owner = next(base for base in kind.__mro__ if field.name in get_annotations(base))
    module = sys.modules.get(owner.__module__)
    names = {**vars(typing), **(vars(module) if module else {})}
    holder = SimpleNamespace(__annotations__={field.name: field.type})
    try:
        return typing.get_type_hints(holder, names)[field.name]
    except (NameError, AttributeError):
        return field.type


def is_scalar(annotation: object) -> bool:
    """Whether it is ``float`` or ``float | None``."""
    return annotation is float or is_optional_scalar(annotation)


def is_optional_scalar(annotation: object) -> bool:
    return annotation == float | None


def plain_values(value: object) -> Any:
    """`value` in JSON's types, less the fields that are empty and would be so by default."""
    if is_dataclass(value):
        return {
            field.name: plain_values(item)
            for field in fields(value)
            if field.init and not _is_unset(item := getattr(value, field.name), field)
        }
    if isinstance(value, Mapping):
        return {key: plain_values(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain_values(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _is_unset(value: object, field: Field[Any]) -> bool:
    if isinstance(value, str):
        return value == "" == field.default
    return value is None and field.default is None
