"""A report sheet for each sample, with labelled cells, as one table with a row for each sheet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from pycopgeo._support.notes import caution, routine
from pycopgeo.io.cells import Cell, abridged, cell_at, heading, number, quoted, text_of
from pycopgeo.io.cells._words import STATISTIC, UNIT_WEIGHT, fold_heading
from pycopgeo.io.formats import HEAD_ROWS, Sheet
from pycopgeo.io.sites._table_labels import label_role

_PLACE = "sheet"
_IN_ONE_CELL = re.compile(r"([^=:]+)[=:]\s*(\S.*)")
_UNIT = re.compile(r"[(\[]?(?:[cm]?m|ft|\w{1,2}/\w{1,2}\W?[3³]|pcf)[)\]]?")


def _names_c_or_phi(text: str) -> bool:
    return bool(heading(text).quantity)


def report_sheets(
    sheets: Sequence[Sheet], is_strength: Callable[[str], bool] = _names_c_or_phi
) -> tuple[Sheet, int]:
    """The table, and its number of rows. It has none if any sheet holds a series of tests."""
    reports: dict[int, dict[tuple[str, int], str]] = {}
    others = []
    for place, sheet in enumerate(sheets, start=1):
        entries = (
            [] if sheet.hidden or sheet.place == _PLACE else list(_entries(sheet, is_strength))
        )
        strengths = [value for label, value in entries if is_strength(label)]
        if None in strengths:
            reports.clear()
            break
        if not strengths:
            others.append(quoted(sheet.name))
            continue
        reports[place] = {("Sheet", 1): sheet.name}
        seen: Counter[str] = Counter()  # a label may stand twice, as under "Peak" and "Residual"
        for label, value in entries:
            seen[label] += 1
            reports[place][label, seen[label]] = value or ""
    labels = list(dict.fromkeys(label for report in reports.values() for label in report))
    rows = [(0, [label for label, _ in labels])]
    rows += [(place, [own.get(label, "") for label in labels]) for place, own in reports.items()]
    notes = [routine("read_from", "Each sheet is one test, read from its labelled cells.")]
    if others:
        notes.append(caution("not_used", f"No strength was found in {abridged(others)}."))
    return Sheet(rows.__iter__, place=_PLACE, notes=notes), len(reports)


def _entries(sheet: Sheet, is_strength: Callable[[str], bool]) -> Iterator[tuple[str, str | None]]:
    """Each label that matters, with its unit, and its value: None if several numbers follow it."""
    grid = [cells for _, cells in islice(sheet.rows(), HEAD_ROWS)]
    for row, cells in enumerate(grid):
        for column, cell in enumerate(cells):
            text = text_of(cell)
            if not text or len(text) > 80 or number(cell) or STATISTIC.search(fold_heading(text)):
                continue
            inside = _IN_ONE_CELL.fullmatch(text)
            label = (inside[1] if inside else text).strip(" :=")
            beside = [inside[2]] if inside else cells[column + 1 : column + 6]
            beside = [each for each in beside if text_of(each).strip(":=")]
            role = label_role(label)
            if is_strength(label) or UNIT_WEIGHT.search(fold_heading(label)) or role == "depth":
                below = [cell_at(each, column) for each in grid[row + 1 : row + 5]]
                if entry := _measured(label, beside):
                    yield entry
                elif _measured(label, below):  # the heading of a column
                    yield label, None
            elif role and beside:
                yield label, text_of(beside[0])


def _is_unit(cell: Cell) -> bool:
    meaning = heading(cell)
    is_known = meaning.units and not (meaning.quantity or meaning.unknown or number(cell))
    return bool(is_known or _UNIT.fullmatch(text_of(cell)))


def _measured(label: str, cells: Sequence[Cell]) -> tuple[str, str | None] | None:
    """A unit may stand before the number, or after it."""
    units = [text_of(cell).strip("()[]") for cell in cells[:2] if _is_unit(cell)]
    first, second, *_ = [*(cell for cell in cells if not _is_unit(cell)), "", ""]
    is_depth = label_role(label) == "depth"  # which may be a range, or have its unit
    if not (number(first) or (is_depth and text_of(first)[:1].isdigit())):
        return None
    label = f"{label} ({units[0]})" if units else label
    return label, None if number(second) and not is_depth else text_of(first)
