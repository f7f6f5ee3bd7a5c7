"""What the text above a column says about it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from pycopgeo.io.cells import _words as words
from pycopgeo.io.cells._cell import Cell
from pycopgeo.io.cells._numbers import number
from pycopgeo.io.cells._units import DEGREES, TAN, Unit, take_units

_AGS = {
    "shbg_pcoh": "c peak",
    "shbg_phi": "phi peak",
    "shbg_rcoh": "c residual",
    "shbg_rphi": "phi residual",
    "treg_coh": "c'",
    "treg_phi": "phi'",
}
_AGS_HEADING = re.compile("|".join(_AGS))
_SUBSCRIPT = "|".join(name for name in words.SUBSCRIPTS if name != "cv")
# The second c is the Cyrillic letter; cv on its own is the coefficient of consolidation.
_SYMBOLS = {
    "c": re.compile(rf"[cс]({_SUBSCRIPT})?"),
    "phi": re.compile(rf"(?!fid$)(?:phi|fi|ф|varphi)({_SUBSCRIPT}|cv)?"),
}
# A c that is another symbol's subscript (q_c, p'c), has a foreign one (c_v), or labels a site.
_NOT_COHESION = re.compile(
    r"(?<![^\W_])(?:(?i:[qpf]\s?'?[\s_.]?|[eiwnsutk]_)c|[cC]_(?i:[cvhszα]|alpha)"
    r"|(?i:site|zone|class|point|stage|series|type|group|gauge|specimen|area)[\s_]C)"
    r"(?![^\W_]|')"
)
# Types of triaxial test. Beside a prime they say how it was run, not which strength is meant.
_TEST_CODE = re.compile(r"\b(?:c[du]|cq|uu|c[ia][du]c?)\b")
# What is left of φ when the Symbol font or the encoding is lost.
_LOST_PHI = re.compile(r"\s*[fj?\ufffd]\s*'?[\s(\[/,]*§")
# A multiplier or a detached prefix makes it another unit: 10^5 Pa, kilo Pa, thousand psf, phi/2.
_SCALED = re.compile(
    r"(?:10|0[.,]\d)[\d\s^*+\-)(·x×]*§|[×*/]\s*\d|\bx\s*\d"
    r"|(?:\b(?:[kmgh]|kilo|mega)|[千万百兆]|[(\[]\s*(?!in\b|en\b|unit)\w+)[\s.-]*§"
)
_LOST_UNIT = re.compile(r"[(\[/,\s][?\ufffd]")
_UNIT_PLACE = re.compile(r"[(\[/,]|\bin\b")


@dataclass(frozen=True)
class Heading:
    """`quantity` is "c", "phi" or empty; `kinds` are those of `_words.KINDS`, such as "peak".

    `unknown` holds the words that were not understood. `strange_unit` says that something stands
    where a unit would, which is not a known one. `other` says that it names another quantity.
    """

    quantity: str = ""
    kinds: frozenset[str] = frozenset()
    units: tuple[Unit, ...] = ()
    unknown: tuple[str, ...] = ()
    strange_unit: bool = False
    other: bool = False

    @property
    def understood(self) -> bool:
        return bool(self.quantity or self.kinds or self.units)


def heading(cell: Cell) -> Heading:
    """What a cell would mean as the heading of a column."""
    return _parse(cell) if isinstance(cell, str) and 0 < len(cell) <= 200 else Heading()


@lru_cache(maxsize=4096)
def _parse(cell: str) -> Heading:
    """Each step takes the words that it knows out of the text."""
    text, tangents = words.TANGENT.subn(" ", _normalised(cell))
    kinds = {kind for kind, pattern in words.KINDS.items() if pattern.search(text)}
    other_friction = words.OTHER_FRICTION.search(text)
    named, text = _take_names(text)
    temperature = "°c" in text.replace(" ", "") and not named
    neighbour = not named and words.NEIGHBOUR.search(text)
    units, text = take_units(text)
    something_else = bool(
        temperature or neighbour or other_friction or words.OTHER_QUANTITY.search(text)
    )
    if DEGREES in units and _LOST_PHI.match(text):
        text = "phi" + text.lstrip()[1:]
    for pattern in words.KINDS.values():
        text = pattern.sub(" ", text)
    rest = _remaining_words(text, named)
    if codes := _TEST_CODE.findall(text):
        beside_codes = _remaining_words(_TEST_CODE.sub(" ", text), named)
        if beside_codes.quantities or _is_only_a_code(cell, beside_codes):
            rest = beside_codes
            if "effective" not in kinds | rest.kinds:
                kinds |= {words.SUBSCRIPTS.get(code, "") for code in codes} - {""}

    quantity = min(rest.quantities) if len(rest.quantities) == 1 and not something_else else ""
    if tangents and quantity == "phi":
        units = [TAN, *units]
    # Signs lost in a change of encoding may have been any unit.
    lost_unit = quantity == "c" and _LOST_UNIT.search(text)
    unknown_unit = not units and (rest.unknown_in_unit_place or lost_unit)
    strange_unit = bool(unknown_unit or _SCALED.search(text))

    # A lone c among other words, as in "Site C", needs its name or a unit to vouch for it.
    unvouched = rest.unknown and not (named or units or strange_unit)
    if quantity == "c" and (tangents or unvouched):
        quantity = ""
    if units and all(unit.of != quantity for unit in units):
        quantity = ""
    all_kinds = frozenset(kinds | rest.kinds)
    unknown = tuple(rest.unknown)
    return Heading(quantity, all_kinds, tuple(units), unknown, strange_unit, something_else)


def _is_only_a_code(cell: str, rest: _Remainder) -> bool:
    """In capitals, CD is a drained test; CU is a test among other words, and alone it is cu."""
    capitals = re.findall("(?<![A-Za-z])C[DUQ](?![A-Za-z])", cell)
    return "CD" in capitals or bool(capitals and (rest.unknown or "stress" in cell.lower()))


def _normalised(cell: str) -> str:
    """The folded text, with AGS headings, φ and the degree sign in one spelling each."""
    text = words.fold(_NOT_COHESION.sub(_as_one_word, cell.replace("′", "'").replace("’", "'")))
    text = _AGS_HEADING.sub(lambda match: _AGS[match[0]], text)
    text = re.sub(r"φ|(?<=tan)phi|(?<=tg)fi", " phi ", text).replace("_", " ")
    text = re.sub(r"\(o\)|\[o\]", "°", text)
    # Only just inside a bracket is a detached k or M surely a prefix, and no subscript.
    return re.sub(r"(?<=[(\[][km]) (?=pa\b|n/)", "", text)


def _as_one_word(match: re.Match[str]) -> str:
    return re.sub(r"[\W_]", "", match[0])


def _take_names(text: str) -> tuple[set[str], str]:
    """The quantities that are named in words, and the text without those."""
    named = set()
    for quantity, pattern in (("c", words.COHESION), ("phi", words.FRICTION)):
        text, count = pattern.subn(" ", text)
        if count:
            named.add(quantity)
    return named, text


class _Remainder(NamedTuple):
    quantities: set[str]
    kinds: set[str]
    unknown: list[str]
    unknown_in_unit_place: bool


def _remaining_words(text: str, named: set[str]) -> _Remainder:
    """Sort what is left into symbols (c, phi), subscripts (r, u), filler and unknown words."""
    quantities, subscripts, unknown = set(named), [], []
    in_unit_place = False
    for match in re.finditer(r"[^\W\d]+", text):
        word = match[0]
        if quantities and word in words.SUBSCRIPTS:
            subscripts.append(word)
        elif symbol := _symbol(word):
            quantity, subscript = symbol
            quantities.add(quantity)
            subscripts.append(subscript)
        elif not words.FILLER.fullmatch(word):
            unknown.append(word)
            if _UNIT_PLACE.search(text, 0, match.start()):
                in_unit_place = True
    kinds = {words.SUBSCRIPTS.get(subscript, "") for subscript in subscripts} - {""}
    return _Remainder(quantities, kinds, unknown, in_unit_place)


def _symbol(word: str) -> tuple[str, str] | None:
    """The quantity and the subscript of a word such as "phir"."""
    for quantity, pattern in _SYMBOLS.items():
        if match := pattern.fullmatch(word):
            return quantity, match[1] or ""
    return None


class Spellings(NamedTuple):
    """Ever looser keys by which to match a column's name."""

    exact: str
    folded: str
    without_unit: str


def spellings(name: str) -> Spellings:
    folded = words.fold(name).replace("φ", "phi").replace("_", " ")
    return Spellings(name.strip(), folded, re.split(r"[(\[/,]", folded)[0].strip())


def telling_columns(cells: Sequence[Cell], names: Sequence[str]) -> list[int]:
    """The places of the cells that name c or phi, or that are among `names`."""
    wanted = {spellings(name).folded for name in names if not name.isdecimal()}

    def tells(cell: Cell) -> bool:
        if not isinstance(cell, str) or not cell or number(cell):
            return False
        return bool(heading(cell).quantity or (wanted and wanted.intersection(spellings(cell))))

    return [index for index, cell in enumerate(cells) if tells(cell)]
