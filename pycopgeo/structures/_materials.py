"""Materials, and how keyword values become their strengths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Floats, Values
from pycopgeo._support.variables import LARGE_TANGENT, SMALL_ANGLE, STRENGTHS, tangent
from pycopgeo.structures._checks import build, number, require_positive, require_within
from pycopgeo.structures._polyline import level_or_polyline
from pycopgeo.structures._section import Points


class Strength(NamedTuple):
    """One material's strength, as `Structure.factors` receives it.

    Attributes
    ----------
    c
        Cohesion, kPa.
    tan_phi
        The tangent of the friction angle, whether the model holds ``phi`` or ``tan_phi``.

    Examples
    --------
    >>> from pycopgeo.structures import Strength
    >>> c, tan_phi = Strength(c=10.0, tan_phi=0.5)
    >>> c + 100 * tan_phi
    60.0
    """

    c: Floats
    tan_phi: Floats


class FixedStrength(NamedTuple):
    """What a material fixes of its strength; None for what it leaves open."""

    c: float | None
    tan_phi: float | None


@dataclass(frozen=True, kw_only=True)
class Material:
    """A soil, rock or joint. A strength left out here is given to ``factor_of_safety``.

    Parameters
    ----------
    name
        Shown in the sketch.
    c
        Fixed cohesion, kPa.
    phi, tan_phi
        Fixed friction angle in degrees, or its tangent. A `phi` between 0 and 2, or a `tan_phi`
        above 4, is refused as a slip of units.

    Examples
    --------
    >>> from pycopgeo.structures import Material
    >>> Material(name="sand", c=0, phi=34).phi
    34.0
    """

    name: str = ""
    c: float | None = None
    phi: float | None = None
    tan_phi: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}.")
        for key in STRENGTHS:
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, number(key, value))
        if self.phi is not None and self.tan_phi is not None:
            raise InputError("Give phi or tan_phi, not both.")
        require_within(self, "[0, 90)", "phi")
        require_within(self, "[0, inf)", "c", "tan_phi")
        self._check_units()

    def _check_units(self) -> None:
        if self.tan_phi is not None and self.tan_phi > LARGE_TANGENT:
            raise InputError(
                f"tan_phi = {self.tan_phi:g} looks like an angle in degrees. Give it as phi."
            )
        if self.phi is not None and 0 < self.phi < SMALL_ANGLE:
            raise InputError(
                f"phi = {self.phi:g} looks like radians or a tangent, and phi is in degrees. If "
                f"the angle really is so small, give tan_phi = {tangent(self.phi):.4g}."
            )

    @property
    def _fixed_strength(self) -> FixedStrength:
        return FixedStrength(self.c, self.tan_phi if self.phi is None else float(tangent(self.phi)))

    @property
    def _is_fixed(self) -> bool:
        return all(value is not None for value in self._fixed_strength)


@dataclass(frozen=True, kw_only=True)
class Layer(Material):
    """A material that fills a slope from the layer above it down to `bottom`.

    Parameters
    ----------
    name, c, phi, tan_phi
        As for `Material`.
    bottom
        An elevation or a polyline of (x, y), m; level beyond its ends. The layer is absent where
        this lies above the ground or an earlier bottom. The last layer has none.
    unit_weight
        kN/m³. The slope's by default.

    Examples
    --------
    >>> from pycopgeo.structures import Layer
    >>> Layer(name="fill", bottom=[(0, 2), (30, 4)], unit_weight=19).bottom
    ((0.0, 2.0), (30.0, 4.0))
    """

    bottom: float | Points | None = None
    unit_weight: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "bottom", level_or_polyline("bottom", self.bottom))
        if self.unit_weight is not None:
            object.__setattr__(self, "unit_weight", number("unit_weight", self.unit_weight))
        require_positive(self, "unit_weight")


M = TypeVar("M", bound=Material)


def material(kind: type[M], given: object, what: str) -> M:
    if isinstance(given, kind) and type(given) is kind:
        return given
    return build(kind, given, what)


def materials(kind: type[M], given: object, what: str) -> tuple[M, ...]:
    """`given` as a tuple of `kind`; one material with nothing fixed if it is empty."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{what}s must be a list of tables, not {given!r}.")
    if not given:
        return (kind(),)
    return tuple(material(kind, item, f"{what} {i}") for i, item in enumerate(given, 1))


def numbered(items: Sequence[Material]) -> dict[str, Material]:
    return {str(i): item for i, item in enumerate(items, 1)}


def strength(
    values: Mapping[str, Values], suffixes: Sequence[str], fixed: FixedStrength
) -> Strength:
    """One material's strength: from `values` under any of its `suffixes`, or else as fixed."""
    found = []
    for stems, default in zip((("c",), ("phi", "tan_phi")), fixed, strict=True):
        given = [stem + end for end in suffixes for stem in stems if stem + end in values]
        if len(given) > 1:
            raise InputError(f"Give {given[0]} or {given[1]}, not both.")
        if given:
            value = values[given[0]]
            found.append(tangent(value) if given[0].startswith("phi") else value)
        elif default is None:
            raise InputError(f"{' or '.join(stem + suffixes[0] for stem in stems)} is missing.")
        else:
            found.append(default)
    return Strength(*found)
