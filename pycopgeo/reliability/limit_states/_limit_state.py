"""Limit states: a structure, a user's function, or a system of them. Failure is g < 0."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, TypeAlias

from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.typing import Array
from pycopgeo.structures import Structure, terms_of


@dataclass(frozen=True)
class LimitState:
    """A user's function g, which takes variables by name. Failure is g < 0.

    A bare function serves too; wrap it to say more about it. A function that takes ``tan_phi``
    also works with a model of ``phi``, and the other way round.

    Parameters
    ----------
    function
        Returns a number that is negative at failure, such as FS - 1.
    vectorized
        Whether it takes arrays, and treats each point on its own. By default trial calls decide.
        If False it gets one point a call, and is taken to be expensive unless `expensive` is False.
    inputs
        Fixed arguments, which `sweep` and `solve_design` can vary.
    version
        Text that identifies the function in a checkpoint, in place of its code and all that it
        refers to. Change it whenever the function's answers change.
    expensive
        Whether to spare calls. By default a function that is found to take one point a call is
        timed, and is expensive if a call takes over 0.1 ms. Set it to make a seeded result the
        same on every machine.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> limit = pg.reliability.LimitState(lambda c, load: c - load, inputs={"load": 8.0})
    >>> limit.with_inputs(load=5.0).inputs
    {'load': 5.0}
    """

    function: Callable[..., ArrayLike]
    vectorized: bool | None = field(default=None, kw_only=True)
    inputs: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    version: str | None = field(default=None, kw_only=True)
    expensive: bool | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(
                "A limit state is a structure, a function of the variables or a System; "
                f"got {self.function!r:.60}."
            )
        if self.expensive not in (None, True, False):
            raise InputError(f"expensive must be True or False, not {self.expensive!r}.")
        unknown = [name for name in self.inputs if not self._takes(name)]
        if unknown:
            raise InputError(f"{self.name} has no argument {listing(unknown)}.")

    @property
    def name(self) -> str:
        """The function's name, for messages and reports."""
        return getattr(self.function, "__name__", "the limit state").replace("<lambda>", "g")

    @property
    def _signature(self) -> Mapping[str, inspect.Parameter]:
        try:
            return inspect.signature(self.function).parameters
        except (TypeError, ValueError):
            raise InputError(f"Wrap {self.name} in a function with named arguments.") from None

    def _takes(self, name: str) -> bool:
        arguments = self._signature
        return name in arguments or any(a.kind is a.VAR_KEYWORD for a in arguments.values())

    def with_inputs(self, **inputs: object) -> Self:
        """A copy with some fixed arguments set.

        Parameters
        ----------
        **inputs
            The arguments, by name.

        Returns
        -------
        LimitState
            This one is left as it is.
        """
        return replace(self, inputs={**self.inputs, **inputs})


@dataclass(frozen=True)
class System:
    """Limit states of which any ("series") or all ("parallel") must fail for the whole to fail.

    Parameters
    ----------
    kind
        ``"series"`` or ``"parallel"``.
    modes
        Structures, functions or further systems, by name or as a list. Each takes the variables
        that it knows.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> modes = {"sliding": lambda c: c - 5, "bearing": lambda phi: phi - 20}
    >>> pg.reliability.System.series(modes).kind
    'series'
    """

    kind: Literal["series", "parallel"]
    modes: Mapping[str, Limit]

    def __post_init__(self) -> None:
        check_choice("kind of system", self.kind, ["series", "parallel"])
        object.__setattr__(self, "modes", _named(self.modes))

    @classmethod
    def series(cls, modes: Mapping[str, LimitLike] | Iterable[LimitLike]) -> System:
        """The system that fails when any mode does.

        Parameters
        ----------
        modes
            By name, or as a list.

        Returns
        -------
        System
            Its g is the least of the modes'.
        """
        return cls("series", _named(modes))

    @classmethod
    def parallel(cls, modes: Mapping[str, LimitLike] | Iterable[LimitLike]) -> System:
        """The system that fails when every mode does.

        Parameters
        ----------
        modes
            By name, or as a list.

        Returns
        -------
        System
            Its g is the greatest of the modes'.
        """
        return cls("parallel", _named(modes))

    @property
    def inputs(self) -> dict[str, Any]:
        """The fixed inputs of all its modes."""
        return {name: value for mode in self.modes.values() for name, value in mode.inputs.items()}

    def with_inputs(self, **inputs: Any) -> System:
        """A copy with these inputs changed in every mode that takes them.

        Parameters
        ----------
        **inputs
            The inputs, by name.

        Returns
        -------
        System
            This one is left as it is.
        """
        unknown = [name for name in inputs if not takes(self, name)]
        if unknown:
            raise InputError(f"No mode of the system has the input {listing(unknown)}.")
        modes = {
            name: mode.with_inputs(**{k: v for k, v in inputs.items() if takes(mode, k)})
            for name, mode in self.modes.items()
        }
        return System(self.kind, modes)


Limit: TypeAlias = Structure | LimitState | System
# What users may give for one: a bare function too.
LimitLike: TypeAlias = Limit | Callable[..., ArrayLike]


def as_limit_state(given: LimitLike) -> Limit:
    """`given`, with a bare function wrapped. A slope's short and long term are two modes."""
    if isinstance(given, Structure) and (terms := terms_of(given)):
        return System.series(terms)
    return given if isinstance(given, Limit) else LimitState(given)


def _named(modes: Mapping[str, LimitLike] | Iterable[LimitLike]) -> dict[str, Limit]:
    if not isinstance(modes, Mapping):
        modes = {f"mode {number}": mode for number, mode in enumerate(modes, start=1)}
    if not modes:
        raise InputError("A system needs at least one mode.")
    return {str(name): as_limit_state(mode) for name, mode in modes.items()}


def takes(limit: Limit, name: str) -> bool:
    """Whether `name` is a variable or an input of the limit state."""
    if isinstance(limit, System):
        return any(takes(mode, name) for mode in limit.modes.values())
    return name in limit.variable_names if isinstance(limit, Structure) else limit._takes(name)


def structures_in(limit: Limit) -> list[Structure]:
    if isinstance(limit, System):
        return [found for mode in limit.modes.values() for found in structures_in(mode)]
    return [limit] if isinstance(limit, Structure) else []


def combine(kind: str, g_values: Array) -> Array:
    """The g of a system, from its modes' along the first axis."""
    if len(g_values) == 1:
        return g_values[0]
    return g_values.max(axis=0) if kind == "parallel" else g_values.min(axis=0)
