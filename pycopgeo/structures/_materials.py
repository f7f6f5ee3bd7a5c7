"""Materials, and how keyword values become their strengths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeVar

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Floats, Values
from pycopgeo._support.variables import LARGE_TANGENT, SMALL_ANGLE, STRENGTHS, tangent
from pycopgeo.structures._checks import (
    build,
    build_each,
    require_not_negative,
    require_positive,
    require_within,
    set_numbers,
)
from pycopgeo.structures._polyline import level_or_polyline
from pycopgeo.structures._section import Points

_UNDRAINED = ("su", "su_gradient", "su_depth")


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


class Slot(NamedTuple):
    """The suffixes that a material answers to, and what it states; None for what it leaves open.

    A drained one has c and tan_phi, and an undrained one su, su_gradient and su_depth.
    """

    suffixes: tuple[str, ...]
    stated: Mapping[str, float | None]

    @property
    def is_undrained(self) -> bool:
        return "su" in self.stated

    @property
    def stems(self) -> tuple[str, ...]:
        return tuple(self.stated) if self.is_undrained else STRENGTHS

    @property
    def names(self) -> list[str]:
        return [stem + suffix for suffix in self.suffixes for stem in self.stems]

    def strength(self, values: Mapping[str, Values]) -> Strength:
        """From `values`, or else as stated. Undrained, it is su at the datum and its gradient."""
        if not self.is_undrained:
            return Strength(self._value(values, "c"), self._value(values, "phi", "tan_phi"))
        su, gradient, depth = (self._value(values, stem) for stem in self.stems)
        return Strength(su - gradient * depth, gradient)

    def _value(self, values: Mapping[str, Values], *stems: str) -> Values:
        given = [stem + end for end in self.suffixes for stem in stems if stem + end in values]
        if len(given) > 1:
            raise InputError(f"Give {given[0]} or {given[1]}, not both.")
        if given:
            return tangent(values[given[0]]) if given[0].startswith("phi") else values[given[0]]
        if self.stated[stems[-1]] is None and not stems[0].startswith("su_"):
            raise InputError(
                f"{' or '.join(stem + self.suffixes[0] for stem in stems)} is missing."
            )
        return self.stated[stems[-1]] or 0.0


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
        set_numbers(self, *STRENGTHS)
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
    def _stated(self) -> dict[str, float | None]:
        return {
            "c": self.c,
            "tan_phi": self.tan_phi if self.phi is None else float(tangent(self.phi)),
        }

    @property
    def _is_fixed(self) -> bool:
        return all(v is not None for stem, v in self._stated.items() if not stem.startswith("su_"))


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
    saturated_unit_weight
        Below the layer's water, if it differs there, kN/m³.
    piezometric_line
        An elevation or a polyline, m, that gives this layer's pore pressure in place of the
        slope's water. It may lie above the ground.
    undrained
        True for a layer whose strength is su, in total stress. Stating `su` implies it. Its
        variables are ``su``, ``su_gradient`` and ``su_depth``, numbered as c and phi are.
    su, su_gradient
        The undrained strength at the layer's top in kPa, and its rise with depth in kPa a metre.
    datum
        What that depth counts from, in place of the layer's top: an elevation, a polyline, or
        ``"crest"`` for the highest ground. For a cut, give the ground as it was before.
    su_depth
        The depth at which the strength is `su`, m; 0 by default.

    Examples
    --------
    >>> from pycopgeo.structures import Layer
    >>> Layer(name="fill", bottom=[(0, 2), (30, 4)], unit_weight=19).bottom
    ((0.0, 2.0), (30.0, 4.0))
    """

    bottom: float | Points | None = None
    unit_weight: float | None = None
    saturated_unit_weight: float | None = None
    piezometric_line: float | Points | None = None
    undrained: bool | None = None
    su: float | None = None
    su_gradient: float | None = None
    datum: float | Points | Literal["crest"] | None = None
    su_depth: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("bottom", "piezometric_line", "datum"):
            if not (key == "datum" and isinstance(self.datum, str) and self.datum == "crest"):
                vars(self)[key] = level_or_polyline(key, getattr(self, key))
        set_numbers(self, "unit_weight", "saturated_unit_weight", *_UNDRAINED)
        require_positive(self, "unit_weight", "saturated_unit_weight")
        require_not_negative(self, "su", "su_depth")
        if not isinstance(self.undrained, bool | None):
            raise InputError(f"undrained must be true or false, not {self.undrained!r}.")
        stated = [key for key in (*_UNDRAINED, "datum") if getattr(self, key) is not None]
        if stated and not self._is_undrained:
            raise InputError(f"{stated[0]} belongs to an undrained layer. Give undrained=True.")

    @property
    def _is_undrained(self) -> bool:
        return self.su is not None if self.undrained is None else self.undrained

    @property
    def _stated(self) -> dict[str, float | None]:
        return (
            {key: getattr(self, key) for key in _UNDRAINED}
            if self._is_undrained
            else super()._stated
        )

    def _drained(self) -> Layer:
        return replace(self, undrained=None, su=None, su_gradient=None, su_depth=None, datum=None)


M = TypeVar("M", bound=Material)


def material(kind: type[M], given: object, what: str) -> M:
    if isinstance(given, kind) and type(given) is kind:
        return given
    return build(kind, given, what)


def materials(kind: type[M], given: object, what: str) -> tuple[M, ...]:
    """`given` as a tuple of `kind`; one material with nothing fixed if it is empty."""
    return build_each(kind, given, f"{what}s", what) or (kind(),)


def numbered(items: Sequence[Material]) -> dict[str, Material]:
    return {str(i): item for i, item in enumerate(items, 1)}
