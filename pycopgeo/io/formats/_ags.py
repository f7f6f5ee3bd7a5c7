"""AGS files of versions 3 and 4: their groups of shear tests, stages and strata, as text."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note
from pycopgeo.io.cells import quoted
from pycopgeo.io.formats._sheet import Row, Sheet
from pycopgeo.io.formats._text import lines_of

_IS_4 = re.compile(r'(?<![^\r\n])"?GROUP"?\W{1,3}\w{4}\W{1,200}HEADING\b', re.IGNORECASE)
_IS_3 = re.compile(r'(?<![^\r\n])"?\*\*\??[A-Z]{4}"?[\s,]{1,200}"?\*')
_GROUP_4 = re.compile(r'"?GROUP"?\s*,\s*"?(\w+)"?[\s,]*', re.IGNORECASE)
_GROUP_3 = re.compile(r'"?\*\*\??(\w+)"?[\s,]*')
_ROW_4 = re.compile(r'"?(HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)
_ROW_3 = re.compile(r'"[^",][^"]*",')
_BETWEEN_QUOTED = re.compile(r'"\s*,\s*"')

TEST_GROUPS = ("SHBG", "TREG", "TRIG")
_SUPPORTING_GROUPS = ("SHBT", "TRET", "TRIX", "TRIT", "GEOL")
# The headings of the peak strength. AGS3 has the laboratory's vanes among its classification tests.
VANES = ("IVAN_IVAN", "LVAN_VNPK", "CLSS_VNPK", "CLSS_HVP")

_Line = tuple[int, str]


@dataclass(frozen=True)
class AgsGroup(Sheet):
    """As a sheet, its first two rows are the headings and the units.

    Faulty lines are left out and described in `faults`, since they matter only if the group does.
    """

    headings: Sequence[str] = ()
    units: Sequence[str] = ()
    records: Sequence[tuple[int, list[str]]] = ()
    faults: Sequence[str] = ()


@dataclass
class _Draft:
    """A group while it is read."""

    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    records: list[tuple[int, list[str]]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def is_ags(text: str) -> bool:
    start = text[:100_000]
    return bool(_IS_4.search(start) or _IS_3.search(start))


def ags_sheets(text: str, notes: Sequence[Note]) -> list[Sheet]:
    """An `AgsGroup` for each group that bears on shear strength. The others are not parsed."""
    version = 4 if _IS_4.search(text[:100_000]) else 3
    drafts: dict[str, _Draft] = {}
    simulated = False
    for name, lines in _groups(text, version):
        if name == "TRAN":
            simulated |= _says_simulated(_parsed(lines, version))
        if name in (*TEST_GROUPS, *_SUPPORTING_GROUPS) or _names_a_strength(lines):
            draft = _parsed(lines, version)
            if name in drafts:
                _append(drafts[name], draft, lines[0][0] - 1)
            else:
                drafts[name] = draft
    if not drafts.keys() - {"GEOL"}:
        raise InputError(
            "It has no group of shear-box tests (SHBG) or of triaxial tests (TREG, TRIG), nor of "
            "vanes (IVAN, LVAN), in cells that commas divide."
        )
    return [_finished(name, draft, notes, simulated) for name, draft in drafts.items()]


def _says_simulated(transfer: _Draft) -> bool:
    rows = (dict(zip(transfer.headings, cells, strict=False)) for _, cells in transfer.records)
    return any(row.get("TRAN_STAT", "").strip().casefold() == "simulated" for row in rows)


def _groups(text: str, version: int) -> list[tuple[str, list[_Line]]]:
    """Each group that has any lines, with their numbers."""
    begins = _GROUP_4 if version == 4 else _GROUP_3
    groups: list[tuple[str, list[_Line]]] = [("", [])]
    for count, written in enumerate(lines_of(text), start=1):
        line = written.strip()
        if start := begins.fullmatch(line):
            groups.append((start[1].upper(), []))
        elif line.strip(" \t,`"):
            groups[-1][1].append((count, line))
    return [(name, lines) for name, lines in groups[1:] if lines]


def _names_a_strength(lines: Sequence[_Line]) -> bool:
    headings = " ".join(line for _, line in lines[:8] if line.lstrip('"').startswith(("*", "HEAD")))
    return ("COH" in headings and "PHI" in headings) or any(name in headings for name in VANES)


def _parsed(lines: Sequence[_Line], version: int) -> _Draft:
    draft, add_line = _Draft(), _add_line_4 if version == 4 else _add_line_3
    for count, line in _whole_lines(lines, _ROW_4 if version == 4 else _ROW_3):
        try:
            add_line(draft, count, line)
        except csv.Error as error:
            draft.faults.append(f"line {count} {error}")
    draft.faults[:0] = _heading_faults(draft.headings)
    return draft


def _heading_faults(headings: Sequence[str]) -> Iterator[str]:
    for heading, count in Counter(filter(None, headings)).items():
        if count > 1:
            yield f"the heading {quoted(heading)} stands twice"
        if not re.fullmatch(r"\w+", heading):
            yield f"{quoted(heading)} is no heading, as those are single words that commas divide"


def _whole_lines(lines: Sequence[_Line], row_start: re.Pattern[str]) -> Iterator[_Line]:
    """The format forbids a line break inside a cell, but remarks have them."""
    count, parts = lines[0][0], [lines[0][1]]
    quotes = parts[0].count('"')
    for next_count, line in lines[1:]:
        if quotes % 2 == 0 or row_start.match(line):
            yield count, " ".join(parts)
            count, parts, quotes = next_count, [], 0
        parts.append(line)
        quotes += line.count('"')
    yield count, " ".join(parts)


def _cells(line: str) -> list[str]:
    """Without the commas that end a line which runs on, or that a spreadsheet has added."""
    line = line.rstrip(", \t")
    try:
        return next(csv.reader([line], skipinitialspace=True, strict=True))
    except csv.Error:
        if len(line) < 2 or not line[0] == line[-1] == '"':
            raise csv.Error("has a quotation mark that is not closed, or is cut short") from None
    # An inch mark that was not doubled, as in "3" cobbles".
    return _BETWEEN_QUOTED.split(line[1:-1])


def _fitted(cells: list[str], line: str, width: int) -> list[str]:
    """A cell for each heading. Empty last cells need no quotation marks."""
    unquoted = line[len(line.rstrip(", \t")) :].count(",")
    if not len(cells) <= width <= len(cells) + unquoted:
        raise csv.Error(f"has {len(cells)} cells under {width} headings")
    return cells + [""] * (width - len(cells))


def _add_line_4(draft: _Draft, count: int, line: str) -> None:
    descriptor, *cells = _cells(line)
    if descriptor == "HEADING" and not draft.headings:
        draft.headings = [cell.strip().upper() for cell in cells]
    elif descriptor not in ("UNIT", "TYPE", "DATA"):
        raise csv.Error("is no UNIT, TYPE or DATA row")
    elif not draft.headings:
        raise csv.Error("stands before any HEADING row")
    elif descriptor == "UNIT":
        draft.units = _fitted(cells, line, len(draft.headings))
    elif descriptor == "DATA":
        draft.records.append((count, _fitted(cells, line, len(draft.headings))))


def _add_line_3(draft: _Draft, count: int, line: str) -> None:
    cells, width = _cells(line), len(draft.headings)
    if cells[0].startswith("*") and not draft.records:
        draft.headings += [cell.strip("*? ").upper() for cell in cells]
    elif cells[0] == "<UNITS>":
        draft.units = ["", *cells[1:]]
    elif not draft.records and 0 < len(draft.units) <= width - len(cells):
        draft.units += cells
    elif cells[0] != "<CONT>":
        draft.records.append((count, _fitted(cells, line, width)))
    elif draft.records:
        above, rests = draft.records[-1][1], _fitted(cells, line, width)[1:]
        above[1:] = [start + rest for start, rest in zip(above[1:], rests, strict=True)]
    else:
        raise csv.Error("continues no row")


def _append(first: _Draft, again: _Draft, line: int) -> None:
    """Files that were joined end to end have each group twice."""
    if (first.headings, first.units) == (again.headings, again.units):
        first.records += again.records
        first.faults += again.faults
    else:
        first.faults.append(f"line {line} begins it again with other headings or units")


def _finished(name: str, draft: _Draft, notes: Sequence[Note], simulated: bool) -> AgsGroup:
    width = len(draft.headings)
    units = [*draft.units, *[""] * width][:width]
    rows: list[Row] = [(0, draft.headings), (0, units), *draft.records]
    return AgsGroup(
        rows.__iter__,
        name,
        notes=notes,
        simulated=simulated,
        headings=draft.headings,
        units=units,
        records=draft.records,
        faults=draft.faults,
    )
