"""The errors that users meet."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from pycopgeo._support.typing import Array

T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> try:
    ...     pg.margins.Normal(30, -2)
    ... except pg.InputError as error:
    ...     print(error)
    Normal's sd must lie in (0, inf); got -2.
    """


class ImpossibleValues(InputError):
    """Values that break a `rule` of mechanics, such as a negative weight; `where` marks them."""

    def __init__(self, rule: str, got: str, where: Array) -> None:
        super().__init__(rule, got, where)
        self.rule, self.got, self.where = rule, got, where

    def __str__(self) -> str:
        if self.where.size == 1:
            return f"{self.rule}; got {self.got}."
        share = f"{self.where.sum()} of {self.where.size} cases are like this"
        return f"{self.rule}; got {self.got} ({share})."


class ConvergenceError(RuntimeError):
    """A numerical method that did not reach its answer. The message names one that may.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.JointDistribution({"a": pg.margins.Normal(0, 1)})
    >>> try:
    ...     pg.failure_probability(lambda a: 1 + a**2, model, "form")
    ... except pg.ConvergenceError as error:
    ...     print(error)
    The search for the design point did not converge. ...
    """


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one."""
    names = list(choices)
    nearest = get_close_matches(str(given).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {given!r}; choose from {', '.join(names)}.{hint}")


def check_choice(what: str, given: object, choices: Iterable[str]) -> None:
    names = list(choices)
    if given not in names:
        raise unknown(what, given, names)


def int_if_whole(given: T) -> T | int:
    """1.0 as 1, and anything else as it is. R's 1 is a float, and reaches Python as one."""
    if isinstance(given, Real) and not isinstance(given, Integral) and float(given).is_integer():
        return int(float(given))
    return given


def check_count(what: str, given: object, least: int = 1) -> int:
    """`given` as an int; 1e6 is a whole number too."""
    try:
        count = int(given)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        count = None
    if count is None or count != given or count < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {given!r}.")
    return count


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.9; got {level!r}.")


def listing(words: Iterable[object]) -> str:
    """'a, b and c'."""
    *first, last = [*map(str, words)] or [""]
    return f"{', '.join(first)} and {last}" if first else last
