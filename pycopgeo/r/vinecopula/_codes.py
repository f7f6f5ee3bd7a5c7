"""VineCopula's numbers for the families, and its signs for their parameters."""

from __future__ import annotations

from numbers import Integral
from typing import NamedTuple

from pycopgeo import copulas
from pycopgeo._support.errors import InputError, int_if_whole
from pycopgeo.copulas import Copula, vines
from pycopgeo.r.bridge._names import NotInR


class Kind(NamedTuple):
    """A family before any rotation."""

    own: type[Copula]
    library_name: str
    short: str
    long: str
    npars: int


KINDS = {
    0: Kind(copulas.Independence, "indep", "I", "Independence", 0),
    1: Kind(copulas.Gaussian, "gaussian", "N", "Gaussian", 1),
    2: Kind(copulas.StudentT, "student", "t", "t", 2),
    3: Kind(copulas.Clayton, "clayton", "C", "Clayton", 1),
    4: Kind(copulas.Gumbel, "gumbel", "G", "Gumbel", 1),
    5: Kind(copulas.Frank, "frank", "F", "Frank", 1),
    6: Kind(copulas.Joe, "joe", "J", "Joe", 1),
    7: Kind(vines.BB1, "bb1", "BB1", "BB1", 2),
    8: Kind(vines.BB6, "bb6", "BB6", "BB6", 2),
    9: Kind(vines.BB7, "bb7", "BB7", "BB7", 2),
    10: Kind(vines.BB8, "bb8", "BB8", "BB8", 2),
    104: Kind(vines.AsymmetricLogistic, "tawn", "Tawn", "Tawn type 1", 2),
    204: Kind(vines.AsymmetricLogistic, "tawn", "Tawn2", "Tawn type 2", 2),
}
UNROTATED_ONLY = (0, 1, 2, 5)
_OFFSETS = {0: 0, 180: 10, 90: 20, 270: 30}


class Code(NamedTuple):
    """What one of the numbers stands for."""

    base: int
    rotation: int

    @property
    def number(self) -> int:
        return self.base + _OFFSETS[self.rotation]

    @property
    def kind(self) -> Kind:
        return KINDS[self.base]

    @property
    def sign(self) -> int:
        return -1 if self.rotation in (90, 270) else 1

    @property
    def is_tawn(self) -> bool:
        return self.base > 100

    def suits(self, tau: float) -> bool:
        return self.base in UNROTATED_ONLY or self.sign * tau >= 0

    def signed(self, par: float, par2: float) -> tuple[float, float]:
        """R negates the parameters at 90 and 270 degrees, but for Tawn's weight. And back."""
        return self.sign * par + 0.0, (1 if self.is_tawn else self.sign) * par2 + 0.0

    def parameters(self, first: float, second: float = 0.0) -> tuple[float, ...]:
        """Those of the unrotated copula, as pycopgeo and pyvinecopulib list them."""
        if not self.is_tawn:
            return (first, second)[: self.kind.npars]
        # R turns the square where pycopgeo reflects it, so the weight changes places.
        on_first = (self.base == 104) == (self.sign > 0)
        return (second, 1.0, first) if on_first else (1.0, second, first)

    def name(self, short: bool) -> str:
        _, _, brief, long, _ = self.kind
        if not self.rotation:
            return brief if short else long.replace("Tawn ", "Tawn  ")  # as R spells it
        if self.rotation == 180 and not self.is_tawn:
            return f"S{brief}" if short else f"Survival {long}"
        gap = "_" if brief[-1].isdigit() else ""
        return (
            f"{brief}{gap}{self.rotation}" if short else f"Rotated {long} {self.rotation} degrees"
        )


_ALL = [
    Code(base, rotation)
    for base in KINDS
    for rotation in ([0] if base in UNROTATED_ONLY else _OFFSETS)
]
CODES = {code.number: code for code in sorted(_ALL, key=lambda code: code.number)}


def code_for(family: object) -> Code:
    number = int_if_whole(family)
    if isinstance(number, bool) or not isinstance(number, Integral) or int(number) not in CODES:
        raise InputError(
            f"{family!r:.40} is none of VineCopula's families: 0 to 10, 104 and 204, with 10, 20 "
            "or 30 added for a rotation of those other than 0, 1, 2 and 5."
        )
    return CODES[int(number)]


class Pair(NamedTuple):
    """A copula of two variables, as VineCopula states it."""

    family: int = 0
    par: float = 0.0
    par2: float = 0.0

    @property
    def code(self) -> Code:
        return code_for(self.family)

    @property
    def copula(self) -> Copula:
        """pycopgeo's own. A parameter outside its range is an InputError."""
        code = self.code
        if not code.base:
            return copulas.Independence()
        if code.kind.npars == 2 and self.par2 == 0:
            raise InputError(f"Family {code.number} ({code.kind.long}) needs par2.")
        values = code.parameters(*code.signed(self.par, self.par2))
        spec = {"family": code.kind.own.family, "rotation": code.rotation}
        try:
            if issubclass(code.kind.own, vines.LibraryPair):
                return code.kind.own(values, rotation=code.rotation)
            return copulas.from_dict(spec | dict(zip(("theta", "df"), values, strict=False)))
        except InputError as error:
            reason = str(error).partition(" For negative dependence")[0]
            signs = "Add 20 or 30 to a family, and negate its parameters, for negative dependence."
            if code.sign < 0:
                signs = "This family takes its parameters negated, but for Tawn's par2."
            hint = "" if code.base in UNROTATED_ONLY else f" {signs}"
            raise InputError(f"Family {code.number}: {reason}{hint}") from None

    @classmethod
    def of(cls, copula: Copula) -> Pair:
        """The inverse of `copula`."""
        bases = [base for base, kind in KINDS.items() if type(copula) is kind.own]
        if not bases:
            raise NotInR(f"VineCopula has no {copula.family} copula")
        spec = copula.to_dict()
        code = Code(bases[0], spec.get("rotation", 0))
        values = spec.get("parameters") or [spec.get("theta", 0.0), spec.get("df", 0.0)]
        if code.base in UNROTATED_ONLY:
            return cls(code.base, code.sign * values[0], values[1])
        if code.is_tawn:
            *weights, theta = values
            found = [Code(base, code.rotation) for base in bases]
            found = [each for each in found if [*each.parameters(theta, min(weights))] == values]
            if not found:
                raise NotInR("VineCopula's Tawn copulas have one weight of 1")
            code, values = found[0], [theta, min(weights)]
        return cls(code.number, *code.signed(*values))
