"""Units of stress and of friction, and their conversion to kPa and degrees."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import friction_angle
from pycopgeo.io.cells._words import fold, fold_heading


@dataclass(frozen=True)
class Unit:
    """A unit of c or of phi. Two spellings of one unit are equal.

    `factor` takes it to kPa or to degrees. It is None for tan phi, and for a spelling that has no
    usual meaning. `rivals` are the other units that people mean by the same spelling.
    """

    name: str = field(compare=False)
    of: str
    factor: float | None
    rivals: tuple[Unit, ...] = field(default=(), compare=False)

    @property
    def ambiguous(self) -> bool:
        return self.factor is None and bool(self.rivals)

    @property
    def options(self) -> str:
        """What to give --units for this spelling."""
        meanings = self.rivals if self.ambiguous else (self,)
        return " or ".join(f"--units {unit.name}" for unit in meanings)

    def may_mean(self, other: Unit) -> bool:
        return other == self or other in self.rivals

    def convert(self, values: Array) -> Array:
        if self == TAN:
            return friction_angle(values)
        if self.factor is None:
            raise InputError(
                f"{self.name} is written for units of different sizes. Say which is meant: "
                f"{self.options}."
            )
        with np.errstate(over="ignore"):
            return values * self.factor


# In kilonewtons, by definition.
_KGF, _LBF = 9.80665e-3, 4.4482216152605e-3
_KILONEWTONS = {
    "N": 1e-3,
    "daN": 1e-2,
    "kN": 1,
    "MN": 1e3,
    "gf": _KGF / 1000,
    "kgf": _KGF,
    "tf": 1000 * _KGF,
    "lbf": _LBF,
    "kip": 1000 * _LBF,
    "short-ton": 2000 * _LBF,
    "long-ton": 2240 * _LBF,
}
_FOOT = 0.3048
_METRES = {"m": 1, "cm": 1e-2, "mm": 1e-3, "ft": _FOOT, "in": _FOOT / 12}
_LENGTHS = {
    "mm|мм|毫米|millimet(?:re|er)s?": 1e-3,
    "cm|см|厘米|centimet(?:re|er)s?": 1e-2,
    "dm": 0.1,
    "ft|feet|foot|pies": _FOOT,
    r"inch(?:es)?|in(?=\W*$)": _FOOT / 12,
    "m|м|米|met(?:re|er)s?": 1.0,
}
_LENGTH = re.compile(f"(?<![a-zа-я])(?:{'|'.join(f'({each})' for each in _LENGTHS)})(?![a-zа-я])")
_GRAVITY = 9.81
_CUBIC = r"[\W_]*(?:per[\W_]*)?(?:{0}\W*3|cu\W*{0}\b)"
_PER_VOLUME = {
    "(?:kn|кн)" + _CUBIC.format("[mм]"): 1,
    "(?:kg|кг)" + _CUBIC.format("[mм]"): _GRAVITY / 1000,
    r"\b(?:mg|t|т)" + _CUBIC.format("[mм]"): _GRAVITY,
    r"\b(?:gr?|gm|г)(?:\W*(?:cc|ml)\b|" + _CUBIC.format("(?:cm|см)") + ")": _GRAVITY,
    r"pcf|\blb[sf]?" + _CUBIC.format("ft"): _LBF / _FOOT**3,
}
_ANY_VOLUME = re.compile(r"kcf|\bpci\b|\bcu\W*(?:c?m|ft|in)\b|(?:m|м|ft|in)\W*3")
_USUAL_WEIGHTS = (5, 45)  # kN/m3: from under peat to over ore
_IMPERIAL_LENGTHS = ("ft", "in")
_CYRILLIC_LENGTHS = {"м": "m", "см": "cm"}

# How each force is written over a metric length. Mp is the megapond of older German reports.
_FORCE_SPELLINGS = {
    "N": "n",
    "daN": "dan",
    "kN": "kn|кн",
    "MN": "mn|мн",
    "gf": "gf?",
    "kgf": "kgf?|kp|кгс?",
    "tf": r"tf?|tons?|tonf|tonnes?|metric[\s_-]*tons?|mt|mp|тс?",
    "lbf": "lbf|lbs?",
    "kip": "kips?",
    "short-ton": r"(?:short|us)[\s_-]*ton[sf]?",
    "long-ton": r"(?:long|uk|imperial)[\s_-]*ton[sf]?",
}
# Over feet or inches these have several meanings. A ton is short in America and long in Britain.
_TONS = ("short-ton", "long-ton")
_AMBIGUOUS_OVER_IMPERIAL = {
    **dict.fromkeys(("t", "ton", "tons", "tonf", "tf"), _TONS),
    "kp": ("kip", "kgf"),
}


def _stress(name: str, kpa: float) -> Unit:
    return Unit(name, "c", float(f"{kpa:.12g}"))


def _per_area(force: str, length: str) -> Unit:
    # Over feet, "tf" would itself be ambiguous.
    name = "tonne" if force == "tf" and length in _IMPERIAL_LENGTHS else force
    return _stress(f"{name}/{length}2", _KILONEWTONS[force] / _METRES[length] ** 2)


KPA = _stress("kPa", 1)
DEGREES = Unit("degrees", "phi", 1)
RADIANS = Unit("radians", "phi", 180 / np.pi)
TAN = Unit("tan phi", "phi", None)
_GON = Unit("gon", "phi", 0.9)
# tsf and t/ft2 are American usage, though a few British reports have them too.
_TSF = replace(_per_area("short-ton", "ft"), rivals=(_per_area("long-ton", "ft"),))

# Case is folded, so mPa is read as MPa. That is what it means in a laboratory's table, and a true
# millipascal would give a cohesion so large that it is refused.
_NAMED = {
    "kpa|kilopascals?|кпа|千帕": KPA,
    "mpa|megapascals?|мпа|兆帕": _stress("MPa", 1e3),
    "gpa": _stress("GPa", 1e6),
    "hpa|mbar": _stress("hPa", 0.1),
    "pa|pascals?|па": _stress("Pa", 1e-3),
    "bars?": _stress("bar", 100),
    "psf": replace(_per_area("lbf", "ft"), name="psf"),
    "ksf": replace(_per_area("kip", "ft"), name="ksf"),
    "tsf": _TSF,
    "psi": replace(_per_area("lbf", "in"), name="psi"),
    "ksi": replace(_per_area("kip", "in"), name="ksi"),
    "ksc": _per_area("kgf", "cm"),
    "deg(?:rees?|res?|s)?|grad(?:os|i|en|er)|graus|stopnie|derece|град(?:ус[а-я]*)?|度": DEGREES,
    # Degrees in German and Romanian; gon in French, in English and on a calculator.
    "grad": replace(DEGREES, rivals=(_GON,)),
    "rad(?:s|ians?|ianes|ianti?)?|bogenmass|рад(?:иан[а-я]*)?|弧度": RADIANS,
    "gons?|gradians?|neugrad": _GON,
}
_NAMED_BY_GROUP = {f"named{number}": unit for number, unit in enumerate(_NAMED.values())}

# Such as kN/m2, kN m-2, kN per m^2 and lb/sq ft.
_FORCE_PER_AREA = (
    rf"(?P<force>{'|'.join(_FORCE_SPELLINGS.values())})"
    r"(?:\s*(?:/|per)\s*|[\s.·*_]*)"
    r"(?P<square>sq\.?\s*)?"
    rf"(?P<length>{'|'.join([*_METRES, *_CYRILLIC_LENGTHS])})"
    r"(?(square)|\s?(?:\^|\*\*)?\s?-?2(?!\d))"
)
_ANY_NAMED = "|".join(
    f"(?P<{group}>{names})" for group, names in zip(_NAMED_BY_GROUP, _NAMED, strict=True)
)
_UNIT = re.compile(f"°|(?<![a-zа-я])(?:{_FORCE_PER_AREA}|{_ANY_NAMED})(?![a-zа-я])")


def _unit(match: re.Match[str]) -> Unit:
    if match[0] == "°":
        return DEGREES
    if not match["force"]:
        return _NAMED_BY_GROUP[str(match.lastgroup)]
    written, length = match["force"], _CYRILLIC_LENGTHS.get(match["length"], match["length"])
    if (written, length) == ("t", "ft"):
        return _TSF
    if length in _IMPERIAL_LENGTHS and written in _AMBIGUOUS_OVER_IMPERIAL:
        meanings = tuple(_per_area(force, length) for force in _AMBIGUOUS_OVER_IMPERIAL[written])
        return Unit(f"{written}/{length}2", "c", None, rivals=meanings)
    (force,) = (name for name, spelt in _FORCE_SPELLINGS.items() if re.fullmatch(spelt, written))
    return _per_area(force, length)


def take_units(folded: str) -> tuple[list[Unit], str]:
    """The different units in a folded text, and the text with § in the place of each."""
    return list(dict.fromkeys(map(_unit, _UNIT.finditer(folded)))), _UNIT.sub(" § ", folded)


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    """The unit, if `text` is one and nothing more."""
    match = _UNIT.fullmatch(fold(text).strip("()[]. "))
    return _unit(match) if match else None


def metres_in(text: str) -> float | None:
    """The length of the unit that a heading or a cell names, if it names one."""
    found = _LENGTH.search(fold_heading(text))
    return _LENGTHS[list(_LENGTHS)[found.lastindex - 1]] if found and found.lastindex else None


def unit_weights(values: Array, heading: str) -> Array:
    """In kN/m3, from unit weights or densities. With no unit, their size shows which they are."""
    text = fold_heading(heading)
    factors = [factor for unit, factor in _PER_VOLUME.items() if re.search(unit, text)][:1]
    if not (factors or _ANY_VOLUME.search(text)):
        factors = [1, _GRAVITY, _GRAVITY / 1000]
    known = values[np.isfinite(values)]
    for factor in factors:
        if not known.size or _USUAL_WEIGHTS[0] < np.median(known) * factor < _USUAL_WEIGHTS[1]:
            return values * factor
    raise InputError(
        f'gamma is a unit weight in kN/m3, and "{heading:.60}" gives none that a soil has. Head it '
        "with its unit: kN/m3, Mg/m3, g/cm3, kg/m3 or pcf."
    )


def given_units(units: str | None) -> dict[str, Unit]:
    """The option `units`, by the quantity that each belongs to."""
    if units is not None and not isinstance(units, str):
        raise InputError(f'units is text such as "MPa,radians", not {units!r}.')
    given: dict[str, Unit] = {}
    for word in filter(str.strip, re.split("[,;]", units or "")):
        unit = TAN if re.fullmatch(r"(tan|tg)[ _(]*(phi|φ)?\)?", fold(word)) else unit_named(word)
        if unit is None or unit.of in given:
            raise InputError(
                f"Cannot use {word.strip()!r} in --units. Give one unit for c (Pa, kPa, kN/m2, "
                "MPa, bar, psf, ksf, tsf, psi, kg/cm2, t/m2), one for phi (degrees, radians, tan), "
                "or both, as in --units MPa,radians."
            )
        if unit.ambiguous:
            raise InputError(
                f"Cannot use {word.strip()!r}, which is ambiguous: give {unit.options}."
            )
        given[unit.of] = unit
    return given
