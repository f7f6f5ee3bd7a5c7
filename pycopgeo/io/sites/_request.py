"""What the user asks of a file, checked."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from pycopgeo._support.errors import InputError, check_choice, int_if_whole
from pycopgeo.io.cells import Unit

Names: TypeAlias = str | int | Iterable[str | int] | None
DepthRange: TypeAlias = str | Sequence[float | None] | None

STRENGTHS = ("peak", "residual", "total", "undrained")
_DEPTH_RANGE = re.compile(r"\s*([\d.]*)\s*(?::|-|–|to)\s*([\d.]*)\s*m?\s*")


@dataclass(frozen=True)
class Request:
    """The arguments of `read`. `units` is by quantity, and `depth` is (top, base).

    `no_cohesion` is c="none". `labelled` is for `inspect`: a long table's labels cost a second
    pass, and are otherwise read only if something needs them.
    """

    c: str | None = None
    phi: str | None = None
    sheet: str | int | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)
    by: str | None = None
    zeros: str | None = None
    extra: Sequence[str] = ()
    kind: Sequence[str] = ()
    strength: str | None = None
    stages: bool = False
    hole: Sequence[str] = ()
    depth: tuple[float, float] | None = None
    stratum: Sequence[str] = ()
    merge: Mapping[str, Sequence[str]] = field(default_factory=dict)
    failure: str | None = None
    no_cohesion: bool = False
    labelled: bool = False

    def __post_init__(self) -> None:
        if self.strength is not None:
            check_choice("strength", self.strength, STRENGTHS)
        undrained = self.strength == "undrained"
        if undrained and (
            self.phi or self.zeros or self.no_cohesion or {"su", "depth"} & {*self.extra}
        ):
            raise InputError(
                "--strength undrained gives su and its depth, so leave out --phi, --zeros, "
                "--c none and an extra of those names."
            )
        others = {
            "--stages": self.stages and (self.c or self.phi or self.no_cohesion),
            "--failure": self.failure and (self.c or self.phi or self.no_cohesion),
            "--strength": self.strength and (self.c or self.phi) and not undrained,
        }
        for other in filter(others.get, others):
            raise InputError(f"--c and --phi name the columns, so leave out {other}.")
        if self.merge and not (self.by or self.stratum):
            raise InputError("--merge names units for --by stratum or --stratum. Add one of them.")

    @property
    def censored(self) -> bool:
        """Whether zeros and limits are flagged."""
        return self.zeros is not None

    @property
    def selects(self) -> bool:
        return bool(self.kind or self.hole or self.depth or self.stratum)


def names_of(option: str, given: Names) -> list[str]:
    if given is None:
        return []
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [str(int_if_whole(name)).strip() for name in several]
    if not names or not all(names):
        raise InputError(f"{option} must be a name, or a list of names; got {given!r:.60}.")
    return names


def units_of(merge: Mapping[str, Names] | None) -> dict[str, list[str]]:
    if merge is not None and not isinstance(merge, Mapping):
        raise InputError('merge gives each unit its strata, as in {"till": ["220", "224"]}.')
    return {str(unit): names_of("merge", strata or "") for unit, strata in (merge or {}).items()}


def depth_range(given: DepthRange) -> tuple[float, float] | None:
    if given is None:
        return None
    written = _DEPTH_RANGE.fullmatch(given) if isinstance(given, str) else None
    try:
        top, base = written.groups() if written else () if isinstance(given, str) else given
        top = 0.0 if top is None or top == "" else float(top)
        base = math.inf if base is None or base == "" else float(base)
    except (TypeError, ValueError):
        top = base = math.nan
    if not top <= base:
        raise InputError(
            f"Cannot use the depth {given!r:.40}. Give its top and its base in metres, as in "
            "--depth 2:6 or depth=(2, 6). Either may be left open."
        )
    return top, base
