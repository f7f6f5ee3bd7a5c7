"""A copula some of whose parameters are held fixed, or that Khoudraji's device makes from two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula, Khoudraji
from pycopgeo.r.style._record import only
from pycopgeo.r.style.copula._copulas import RCopula

KHOUDRAJI = "khoudrajiCopula"


class Slot(NamedTuple):
    """One parameter. NaN is no value yet; `guess` is where a search starts without one."""

    name: str
    value: float
    is_fixed: bool
    low: float
    high: float
    guess: float


@quiet
def slots_of(copula: RCopula) -> list[Slot]:
    if isinstance(copula, Composite):
        return list(copula.slots)
    if not copula.size:
        return []
    family = replace(copula, param=None).kind.template()
    if copula.dim > 2 and hasattr(family, "flip"):
        family = family.template(dim=copula.dim)
    low, high = family.at_coordinate(np.array(family.coordinate_bounds)).theta.tolist()
    guess = float(family.at_coordinate(family.coordinate_near_tau(0.2)).theta)
    values = copula.param or [np.nan] * copula.size
    named = zip(copula.free_names, values, strict=False)
    found = [Slot(name, value, False, low, high, guess) for name, value in named]
    return (
        found if copula.df is None else [*found, Slot("df", copula.df, copula.df_fixed, 1, 200, 4)]
    )


def _at_all(copula: RCopula, values: Sequence[float]) -> RCopula:
    """With a value for every slot, whether or not it is fixed."""
    if not isinstance(copula, Composite):
        return replace(copula, df_fixed=copula.df is None).at(values)
    slots = [slot._replace(value=value) for slot, value in zip(copula.slots, values, strict=True)]
    return copula.with_slots(slots)


@dataclass(frozen=True, repr=False)
class Composite(RCopula):
    """`parts` has one copula, or Khoudraji's two. Their parameters are those of `slots`."""

    parts: tuple[RCopula, ...] = ()
    slots: tuple[Slot, ...] = ()

    @classmethod
    def holding(cls, copula: RCopula, slots: Sequence[Slot]) -> Composite:
        if isinstance(copula, Composite):
            return copula.with_slots(slots)
        return cls(copula.name, None, copula.dim, copula.dispstr, parts=(copula,)).with_slots(slots)

    def __post_init__(self) -> None:
        if self.slots and not np.isnan(self.parameters).any():
            _ = self.copula  # refuses a parameter out of range

    def with_slots(self, slots: Sequence[Slot]) -> Composite:
        if any(slot.is_fixed and np.isnan(slot.value) for slot in slots):
            raise InputError("A parameter that is fixed needs a value.")
        free = tuple(slot.value for slot in slots if not slot.is_fixed)
        return replace(self, param=free, slots=tuple(slots))

    def _refuse(self) -> NoReturn:
        what = "Khoudraji's copula" if self.name == KHOUDRAJI else "a copula with fixed parameters"
        raise InputError(
            f"This is not available for {what}. Such a copula can be evaluated, drawn from, and "
            'fitted by fitCopula with "mpl" or "ml".'
        )

    kind = name_in_fits = property(_refuse)

    @property
    def size(self) -> int:
        return len(self.free_names)

    @property
    def free_names(self) -> list[str]:
        return [slot.name for slot in self.slots if not slot.is_fixed]

    @property
    def parameters(self) -> Array:
        return np.array([slot.value for slot in self.slots])

    @property
    def param_names(self) -> list[str]:
        return [slot.name for slot in self.slots]

    def at(self, given: ArrayLike) -> Composite:
        values = iter(self.free_values(given).tolist())
        return self.with_slots(
            [slot if slot.is_fixed else slot._replace(value=next(values)) for slot in self.slots]
        )

    def reflected(self, flags: Sequence[bool]) -> RCopula:
        if self.dim > 2:
            self._refuse()
        return super().reflected(flags)

    @property
    def copula(self) -> Copula:
        values, own = self.parameters.tolist(), []
        if np.isnan(values).any():
            raise InputError(f"This {self.name} lacks a parameter. Give all, or use fitCopula.")
        for part in self.parts:
            size = len(part.slots) if isinstance(part, Composite) else part.size + bool(part.df)
            own.append(_at_all(part, values[:size]).copula)
            del values[:size]
        whole = Khoudraji(own[0], own[1], values) if self.name == KHOUDRAJI else own[0]
        return whole.rotated(self.rotation) if self.rotation else whole

    def __repr__(self) -> str:
        shown = [
            f"{s.name}{':=' if s.is_fixed else '='}{cell(s.value) or 'NA'}" for s in self.slots
        ]
        parts = [part.name for part in self.parts] if self.name == KHOUDRAJI else []
        text = f"{self.name}({', '.join([*parts, *shown])})"
        return f"rotCopula({text}, flip={list(self.reflections)})" if self.rotation else text


def get_theta(
    copula: Composite, freeOnly: bool = True, attr: bool = False, named: bool = False
) -> Array | pd.Series:
    only("attr", attr, False)
    slots = [slot for slot in copula.slots if not (freeOnly and slot.is_fixed)]
    values = np.array([slot.value for slot in slots])
    return pd.Series(values, [slot.name for slot in slots]) if named else values


def set_theta(
    x: Composite, value: ArrayLike, na_ok: bool = True, noCheck: bool = False, freeOnly: bool = True
) -> RCopula:
    if freeOnly:
        return x.at(value)
    freed = x.with_slots([slot._replace(is_fixed=False) for slot in x.slots])
    return _at_all(x, freed.free_values(value).tolist())
