"""The structures by name."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, TypeVar

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.variables import STRENGTHS
from pycopgeo.structures._base import Structure
from pycopgeo.structures._checks import build
from pycopgeo.structures._fields import field_types
from pycopgeo.structures.any_slip import Slope
from pycopgeo.structures.circular_slip import CircularSlip
from pycopgeo.structures.foundation import PadFooting, ShallowFoundation
from pycopgeo.structures.infinite_slope import InfiniteSlope
from pycopgeo.structures.residual_thrust import ResidualThrust
from pycopgeo.structures.retaining_wall import RetainingWall
from pycopgeo.structures.rock_wedge import RockWedge

_BUILT_IN = (
    InfiniteSlope,
    ShallowFoundation,
    PadFooting,
    Slope,
    CircularSlip,
    ResidualThrust,
    RetainingWall,
    RockWedge,
)
STRUCTURES: dict[str, type[Structure]] = {kind.type_name: kind for kind in _BUILT_IN}

StructureClass = TypeVar("StructureClass", bound=type[Structure])


def register(kind: StructureClass) -> StructureClass:
    """Let `from_dict` and case files name a structure of your own by its `type_name`.

    Registering a name again replaces the class, as when a notebook's cell is run twice. A built-in
    structure cannot be replaced.

    Parameters
    ----------
    kind
        A frozen dataclass that subclasses `Structure`.

    Returns
    -------
    type
        `kind` itself, so that this serves as a decorator.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import pycopgeo as pg
    >>> @pg.structures.register
    ... @dataclass(frozen=True)
    ... class ClayCut(pg.structures.Structure):
    ...     height: float
    ...     def factors(self, given, strengths):
    ...         return 4 * strengths[0].c / (18 * given.height)
    >>> pg.structures.from_dict({"type": "clay_cut", "height": 3})
    ClayCut(height=3.0)
    >>> del pg.structures.STRUCTURES["clay_cut"]
    """
    if not (isinstance(kind, type) and issubclass(kind, Structure)):
        raise InputError(f"register takes a subclass of Structure, not {kind!r:.60}.")
    if "__dataclass_fields__" not in vars(kind):
        raise InputError(f"Put @dataclass(frozen=True) directly above class {kind.__name__}.")
    if inspect.isabstract(kind):
        raise InputError(f"{kind.__name__} needs the method factors(self, given, strengths).")
    if reserved := [name for name in ("type", *STRENGTHS) if name in field_types(kind)]:
        raise InputError(
            f"{kind.__name__} cannot have a field named {listing(reserved)}. Rename it; a fixed "
            "strength goes in a field of the type Material."
        )
    holder = STRUCTURES.get(kind.type_name)
    if holder in _BUILT_IN and holder is not kind:
        raise InputError(f"{kind.type_name} is built in. Give {kind.__name__} another type_name.")
    STRUCTURES[kind.type_name] = kind
    return kind


def from_dict(mapping: Mapping[str, Any]) -> Structure:
    """Build a structure from plain values, as in a case file or from `Structure.to_dict`.

    Parameters
    ----------
    mapping
        "type", which is a key of `STRUCTURES`, and that structure's fields.

    Returns
    -------
    Structure
        Of that type.

    Raises
    ------
    InputError
        Naming the key that is wrong or missing, or whose value is.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> table = {"type": "infinite_slope", "height": 5, "angle": 30, "unit_weight": 17}
    >>> pg.structures.from_dict(table).height
    5.0
    """
    if not isinstance(mapping, Mapping) or "type" not in mapping:
        raise InputError(
            f"A structure must be a table with a type, one of {', '.join(STRUCTURES)}."
        )
    table = dict(mapping)
    name = table.pop("type")
    check_choice("structure type", name, STRUCTURES)
    return build(STRUCTURES[name], table, name)
