"""Refusing impossible inputs, whether one number or a whole sample of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import ImpossibleValues, InputError, listing, unknown
from pycopgeo._support.typing import Array, Values

T = TypeVar("T")


def is_number(given: object) -> bool:
    return isinstance(given, Real) and not isinstance(given, bool)


def number(name: str, given: Any) -> float:
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if not is_number(given) or not math.isfinite(given):
        raise InputError(f"{name} must be a finite number, not {given!r}.")
    return float(given)


def set_numbers(frozen: object, *names: str) -> None:
    """Make floats of those fields that are given."""
    for name in names:
        if (value := getattr(frozen, name)) is not None:
            object.__setattr__(frozen, name, number(name, value))


def numbers(name: str, given: Values) -> Array:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of them, not {given!r}.") from None
    require(np.isfinite(values), "Every value must be finite", **{name: values})
    return values


def require(holds: ArrayLike, rule: str, **shown: ArrayLike) -> None:
    """Refuse the cases that break a rule of mechanics. For use in `Structure.check`.

    Parameters
    ----------
    holds
        True for each case that keeps the rule.
    rule
        What must hold, as a sentence without its full stop.
    **shown
        Values by name. The message shows those of the first case that breaks the rule.

    Raises
    ------
    InputError
        Which marks those cases, so that a reliability method can step around them.

    Examples
    --------
    >>> import numpy as np
    >>> import pycopgeo as pg
    >>> crack = np.array([2.0, 7.0])
    >>> try:
    ...     pg.structures.require(crack < 5, "The crack must end above the toe", crack=crack)
    ... except pg.InputError as error:
    ...     print(error)
    The crack must end above the toe; got crack = 7 (1 of 2 cases are like this).
    """
    kept = np.asarray(holds, dtype=bool)
    if kept.all():
        return
    kept, *values = np.broadcast_arrays(kept, *shown.values())
    first = np.argmin(kept)
    got = [f"{name} = {value.flat[first]:g}" for name, value in zip(shown, values, strict=True)]
    raise ImpossibleValues(rule, listing(got) if got else "values that are not so", ~kept)


def require_positive(given: object, *names: str) -> None:
    """`require` that some inputs are above 0.

    Parameters
    ----------
    given
        The `Inputs`.
    *names
        Which of them. One that is None passes.

    Examples
    --------
    >>> from pycopgeo.structures import Inputs, require_positive
    >>> require_positive(Inputs(height=5.0, unit_weight=18.0), "height", "unit_weight")
    """
    for name, value in _those_set(given, names):
        require(value > 0, f"{name} must be positive", **{name: value})


def require_not_negative(given: object, *names: str) -> None:
    """`require` that some inputs are 0 or above.

    Parameters
    ----------
    given
        The `Inputs`.
    *names
        Which of them. One that is None passes.

    Examples
    --------
    >>> from pycopgeo.structures import Inputs, require_not_negative
    >>> require_not_negative(Inputs(surcharge=0.0), "surcharge")
    """
    for name, value in _those_set(given, names):
        require(value >= 0, f"{name} must not be negative", **{name: value})


def require_within(given: object, interval: str, *names: str) -> None:
    """`require` that some inputs lie in an interval.

    Parameters
    ----------
    given
        The `Inputs`.
    interval
        Written as in mathematics: ``"[0, 1)"`` holds 0 but not 1.
    *names
        Which of the inputs. One that is None passes.

    Examples
    --------
    >>> from pycopgeo.structures import Inputs, require_within
    >>> require_within(Inputs(angle=90.0), "(0, 90]", "angle")
    """
    if interval[0] not in "[(" or interval[-1] not in "])" or interval.count(",") != 1:
        raise InputError(f'An interval is written as "[0, 1)" or "(0, inf)", not {interval!r}.')
    low, high = map(float, interval[1:-1].split(","))
    for name, value in _those_set(given, names):
        above = value >= low if interval[0] == "[" else value > low
        below = value <= high if interval[-1] == "]" else value < high
        require(above & below, f"{name} must lie in {interval}", **{name: value})


def _those_set(given: object, names: tuple[str, ...]) -> list[tuple[str, Values]]:
    return [(name, value) for name in names if (value := getattr(given, name)) is not None]


def build(kind: Callable[..., T], table: object, what: str) -> T:
    """`kind(**table)`, with any wrong or missing key named."""
    if not isinstance(table, Mapping):
        raise InputError(f"{what} must be a table of keys and values, not {table!r}.")
    keys = signature(kind).parameters
    for key in table:
        if key not in keys:
            raise unknown(f"{what} key", key, keys)
    missing = [k for k, spec in keys.items() if spec.default is Parameter.empty and k not in table]
    if missing:
        raise InputError(f"{what} needs {listing(missing)}.")
    try:
        return kind(**table)
    except InputError as error:
        raise InputError(f"In {what}: {error}") from None


def build_each(kind: type[T], given: object, key: str, what: str) -> tuple[T, ...]:
    """From a list of such objects, or of tables of their fields."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{key} must be a list of tables, not {given!r}.")
    return tuple(
        item if type(item) is kind else build(kind, item, f"{what} {n}")
        for n, item in enumerate(given, 1)
    )
