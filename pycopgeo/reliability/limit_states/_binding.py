"""A limit state tied to a model's variables: values in, each mode's g out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array, Values
from pycopgeo._support.variables import MODEL_FACTOR, friction_angle, tangent
from pycopgeo.reliability.limit_states._limit_state import Limit, LimitState, System, combine, takes
from pycopgeo.reliability.limit_states._mechanics import Mechanics
from pycopgeo.structures import Structure, strength_variables

Point = Mapping[str, Values]


@dataclass(frozen=True, kw_only=True)
class Binding:
    """`evaluate` gives one g for each of `modes`. It can be pickled if the limit state can.

    Attributes
    ----------
    used, in_our_units
        The variables that it takes, and those of them that it surely reads as kPa and degrees.
    vectorized, expensive
        None where a trial must decide.
    searches, slow_mechanics
        Whether a structure in it takes a search for each point, and whether that is milliseconds.
    has_factor
        Whether g is FS - 1.
    mechanics
        Its structures.
    """

    evaluate: Callable[[Point], list[Values]]
    used: frozenset[str]
    in_our_units: frozenset[str]
    vectorized: bool | None
    expensive: bool | None
    searches: bool = False
    slow_mechanics: bool = False
    has_factor: bool = False
    modes: tuple[str, ...] = ("g",)
    kind: str = "series"
    mechanics: tuple[Mechanics, ...] = ()

    @property
    def is_rough(self) -> bool:
        """Whether a search for polylines leaves an error of some per cent in Pf."""
        return any(each.shortcut and each.shortcut.is_rough for each in self.mechanics)


class _Source(NamedTuple):
    """The variable that gives an argument of a function, and any conversion on the way."""

    variable: str
    convert: Callable[[Values], Values] | None = None


def bind(limit: Limit, names: Sequence[str]) -> Binding:
    """Tie a limit state to the variables `names`."""
    return _bind(limit, names, [name for name in names if is_open(limit, name)])


def is_open(limit: Limit, name: str) -> bool:
    """Whether some part of the limit state takes this variable, and states no value for it."""
    if isinstance(limit, System):
        return any(is_open(mode, name) for mode in limit.modes.values())
    if isinstance(limit, Structure):
        stated = (own.get(name) for own in strength_variables(limit))
        return takes(limit, name) and all(value is None for value in stated)
    return takes(limit, name)


def _bind(limit: Limit, names: Sequence[str], open_names: Collection[str]) -> Binding:
    if isinstance(limit, Structure):
        return _bind_structure(limit, names, open_names)
    if isinstance(limit, LimitState):
        return _bind_function(limit, names)
    return _bind_system(limit, names, open_names)


def _bind_structure(
    structure: Structure, names: Sequence[str], open_names: Collection[str]
) -> Binding:
    """A material holds what it states, unless its variables could be there for nothing else."""
    held = [
        name
        for own in strength_variables(structure)
        if not own.keys().isdisjoint(open_names)
        for name in names
        if own.get(name) is not None
    ]
    names = [name for name in names if name not in held]
    mechanics = replace(Mechanics.of(structure, names), held=tuple(held))
    return Binding(
        evaluate=mechanics.g,
        used=frozenset(names),
        in_our_units=frozenset(names),
        vectorized=True,
        expensive=False,
        searches=structure.needs_search(names),
        slow_mechanics=structure.is_expensive(names),
        has_factor=True,
        modes=structure.modes or ("g",),
        mechanics=(mechanics,),
    )


def _sources(limit: LimitState, names: Sequence[str]) -> dict[str, _Source]:
    sources = {name: _Source(name) for name in names if limit._takes(name)}
    for name, argument in limit._signature.items():
        variadic = argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
        if name in sources or name in limit.inputs or variadic:
            continue
        if name.startswith("tan_phi") and name.removeprefix("tan_") in names:
            sources[name] = _Source(name.removeprefix("tan_"), tangent)
        elif name.startswith("phi") and f"tan_{name}" in names:
            sources[name] = _Source(f"tan_{name}", friction_angle)
        elif argument.default is argument.empty:
            raise InputError(
                f"{limit.name} takes {name}, but the model's variables are {listing(names)}. "
                "Name its arguments after them."
            )
    if not sources:
        raise InputError(f"{limit.name} takes none of the variables {listing(names)}.")
    return sources


def _bind_function(limit: LimitState, names: Sequence[str]) -> Binding:
    sources = _sources(limit, names)
    if MODEL_FACTOR in names and MODEL_FACTOR not in sources:
        raise InputError(
            f"A model factor multiplies FS, and {limit.name} returns only g. Give it an argument "
            f"{MODEL_FACTOR}, and return {MODEL_FACTOR} * FS - 1."
        )
    expensive = limit.expensive
    if expensive is None and limit.vectorized is not None:
        expensive = not limit.vectorized
    return Binding(
        evaluate=partial(_g_of_function, limit, sources),
        used=frozenset(source.variable for source in sources.values()),
        in_our_units=frozenset(source.variable for source in sources.values() if source.convert),
        vectorized=limit.vectorized,
        expensive=expensive,
    )


def _g_of_function(limit: LimitState, sources: Mapping[str, _Source], point: Point) -> list[Values]:
    arguments = dict(limit.inputs)
    for name, (variable, convert) in sources.items():
        arguments[name] = convert(point[variable]) if convert else point[variable]
    g = limit.function(**arguments)
    # True would count as safe and False too, since neither is below 0.
    if not isinstance(g, float) and np.asarray(g).dtype.kind not in "fiu":
        raise InputError(
            f"{limit.name} must return a number that is negative at failure, such as FS - 1; "
            f"it returned {g!r:.40}."
        )
    return [g]


def _agreed(answers: Iterable[bool | None], decisive: bool) -> bool | None:
    """`decisive` if any mode says so; else None if any is open; else the opposite."""
    given = set(answers)
    if decisive in given:
        return decisive
    return None if None in given else not decisive


def _names_for(structure: Structure, names: Sequence[str]) -> list[str]:
    return [name for name in names if takes(structure, name) or name == MODEL_FACTOR]


def _bind_system(system: System, names: Sequence[str], open_names: Collection[str]) -> Binding:
    parts = [
        _bind(mode, _names_for(mode, names) if isinstance(mode, Structure) else names, open_names)
        for mode in system.modes.values()
    ]
    return Binding(
        evaluate=partial(_g_of_system, parts),
        used=frozenset().union(*(part.used for part in parts)),
        in_our_units=frozenset().union(*(part.in_our_units for part in parts)),
        vectorized=_agreed((part.vectorized for part in parts), decisive=False),
        expensive=_agreed((part.expensive for part in parts), decisive=True),
        searches=any(part.searches for part in parts),
        slow_mechanics=any(part.slow_mechanics for part in parts),
        has_factor=all(part.has_factor for part in parts),
        modes=tuple(system.modes),
        kind=system.kind,
        mechanics=tuple(
            replace(each, mode=name)
            for name, part in zip(system.modes, parts, strict=True)
            for each in part.mechanics
        ),
    )


def _g_of_system(parts: Sequence[Binding], point: Point) -> list[Values]:
    return [combine(part.kind, np.array(part.evaluate(point), dtype=float)) for part in parts]


def as_returned(binding: Binding, names: Sequence[str], x: Array) -> Array:
    """Each mode's g, of shape (modes, ...), for x of shape (variables, ...). It may hold NaN."""
    # Copies, since a function that changes its arguments in place would move the points.
    point = dict(zip(names, x.tolist() if x.ndim == 1 else x.copy(), strict=True))
    with np.errstate(all="ignore"):  # a NaN is reported later, with its point
        found = [np.asarray(g, dtype=float) for g in binding.evaluate(point)]
    if x[0].size == 1:
        found = [g.reshape(x.shape[1:]) if g.size == 1 else g for g in found]
    if any(g.shape != x.shape[1:] for g in found):
        raise InputError(
            f"The limit state must return one number for each point; for {x[0].size} it returned "
            f"shape {found[0].shape}."
        )
    return np.array(found) if len(found) > 1 else found[0][None]


def point_text(names: Sequence[str], x: Array) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, x, strict=True))


def at_points(binding: Binding, names: Sequence[str], x: Array) -> Array:
    """As `as_returned`, for points that the user chose: a NaN is an error."""
    g_values = as_returned(binding, names, x)
    if np.isnan(g_values).any():
        where = x.reshape(len(names), -1)[:, np.argmax(np.isnan(g_values).any(axis=0))]
        raise InputError(f"The limit state is NaN at {point_text(names, where)}.")
    return g_values


def takes_arrays(binding: Binding, names: Sequence[str], x: Array) -> bool:
    """Whether one call on all the points x agrees with a call on each.

    A function that reduces over its arguments, say by numpy.min, runs on arrays but is wrong.
    """
    try:
        together = as_returned(binding, names, x)
        apart = np.hstack([as_returned(binding, names, x[:, [k]]) for k in range(x.shape[1])])
    except Exception:  # whatever it is, calls one point at a time will meet it again if it is real
        return False
    return bool(np.allclose(together, apart, rtol=1e-9, atol=1e-12, equal_nan=True))
