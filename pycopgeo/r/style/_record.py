"""What the R-spelled functions return, and how they refuse what only R does."""

from __future__ import annotations

import functools
import inspect
import keyword
from collections.abc import Callable, Iterable, Iterator, KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, ParamSpec, TypeVar, cast

import pandas as pd

from pycopgeo._support.errors import InputError, listing, unknown
from pycopgeo._support.notes import Note
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Json

P = ParamSpec("P")
T = TypeVar("T")


def completions(given: str, names: Iterable[str]) -> list[str]:
    """`given` if it is one of `names`, and else those that it abbreviates."""
    found = [name for name in names if name.startswith(given)]
    return [given] if given in found else found


def match_arg(what: str, given: object, choices: Sequence[str]) -> str:
    """The one of `choices` that `given` is or abbreviates."""
    found = completions(given, choices) if isinstance(given, str) else []
    if len(found) != 1:
        raise unknown(what, given, choices)
    return found[0]


@dataclass(frozen=True, repr=False, eq=False)
class Record(Result):
    """An R list or S4 object: its parts are attributes and items. `result` is pycopgeo's own."""

    _title: str
    _parts: Mapping[str, Any]
    result: Any = None
    notes: Sequence[Note] = ()
    # What to show of itself, where a list of all its parts would not read well.
    shown: Summary | None = field(default=None, kw_only=True)

    def __getattr__(self, name: str) -> Any:
        parts = self.__dict__.get("_parts", {})
        found = completions(name, parts)  # as R's $ does
        if len(found) != 1:
            raise AttributeError(f"There is no {name!r} here; the parts are {', '.join(parts)}.")
        return parts[found[0]]

    def __getitem__(self, name: str | int) -> Any:
        if not isinstance(name, str):
            raise InputError(f"Take a part by its name, not by {name!r}: {', '.join(self)}.")
        return self._parts[name.replace(".", "_")]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.replace(".", "_") in self._parts

    def keys(self) -> KeysView[str]:
        """The names of the parts, as R's ``names``."""
        return self._parts.keys()

    def __dir__(self) -> list[str]:
        return [*self._parts, "notes", "result", "to_dict"]

    def to_dict(self) -> Json:
        return plain(self._parts)

    def summary(self) -> Summary:
        if self.shown is not None:
            return self.shown
        facts, tables = [], []
        for name, value in self._parts.items():
            if not isinstance(value, pd.DataFrame):
                facts.append((name, value.to_dict() if isinstance(value, pd.Series) else value))
            elif len(value) <= 10:
                tables.append((name, value.reset_index(names="")))
        return Summary(self._title, facts, tables, self.notes)


def only(what: str, given: object, *supported: object) -> None:
    """Refuse a value of R's argument that would change R's answer but not ours."""
    # `given` may be an array, which == would compare entry by entry.
    is_supported = (
        given in supported if isinstance(given, str) else any(given is each for each in supported)
    )
    if not is_supported:
        raise InputError(
            f"{what}={given!r:.60} is not available here; only {listing(map(repr, supported))}."
        )


def python_name(name: str) -> str:
    return f"{name}_" if keyword.iskeyword(name) else name.replace(".", "_")


class _Arguments:
    """R's matching: whole names first, then abbreviations, and what is left by position."""

    def __init__(self, function: Callable[..., object]) -> None:
        every = inspect.signature(function).parameters.values()
        self.owner = function.__name__
        self.positional = [p.name for p in every if p.kind is p.POSITIONAL_OR_KEYWORD]
        self.known = self.positional + [p.name for p in every if p.kind is p.KEYWORD_ONLY]
        self.takes_any = any(p.kind is p.VAR_KEYWORD for p in every)
        self.takes_more = any(p.kind is p.VAR_POSITIONAL for p in every)
        self.required = [p.name for p in every if p.name in self.known and p.default is p.empty]
        # R abbreviates no argument that follows its dots, and has neither rng nor ax.
        shortened = self.positional if self.takes_more else self.known
        self.abbreviable = [name for name in shortened if name not in ("rng", "ax")]

    def _completed(self, given: str, taken: Sequence[str]) -> str:
        name = python_name(given)
        if name in self.known:
            return name
        found = completions(name, (each for each in self.abbreviable if each not in taken))
        if len(found) > 1:
            raise InputError(f"In {self.owner}, {given!r} could stand for {listing(found)}.")
        if not found and not self.takes_any:
            nearest = get_close_matches(name, self.known, n=1)
            hint = f" Did you mean {nearest[0]}?" if nearest else ""
            raise InputError(
                f"{self.owner} has no argument {given!r} here; it takes "
                f"{listing(self.known or ['none'])}.{hint}"
            )
        return found[0] if found else name

    def matched(
        self, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> tuple[Sequence[object], dict[str, object]]:
        taken = list(map(python_name, kwargs))
        if self.takes_any:  # a name that is passed on must not displace an argument
            taken += self.positional[: len(args)]
        named: dict[str, object] = {}
        for given, value in kwargs.items():
            name = self._completed(given, taken)
            if name in named:
                raise InputError(f"{self.owner} was given {name} twice. Give it once.")
            named[name] = value
        left = [name for name in self.positional if name not in named]
        if len(args) > len(left) and not self.takes_more:
            raise InputError(
                f"{self.owner} was given {len(args)} arguments by position; here it takes "
                f"{listing(left or ['none'])}. Give any other by name."
            )
        named.update(zip(left, args, strict=False))
        if lacking := [name for name in self.required if name not in named]:
            raise InputError(f"{self.owner} needs {listing(lacking)}.")
        if len(args) <= len(left):
            return (), named
        return [*map(named.pop, self.positional), *args[len(left) :]], named


def r_function(function: Callable[P, T]) -> Callable[P, T]:
    """Let `function` take its arguments as R does, and refuse by name those that it lacks."""
    arguments = _Arguments(function)

    @functools.wraps(function)
    def checked(*args: object, **kwargs: object) -> T:
        by_place, named = arguments.matched(args, kwargs)
        return cast(Callable[..., T], function)(*by_place, **named)

    return checked
