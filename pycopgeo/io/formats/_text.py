"""Text files: their encoding, and how their lines divide into cells."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import dropwhile, islice

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo.io.cells import Cell, count_numbers, heading, take_units, telling_columns, text_of
from pycopgeo.io.cells import _words as words
from pycopgeo.io.formats._delimited import Delimited, lines_of
from pycopgeo.io.formats._sheet import HEAD_ROWS, Row, Sheet, check_rows

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    "cp1252", "gb18030", "cp932", "cp950", "cp949", "cp1251", "cp1250", "cp1253", "cp1254",
    "koi8-r", "mac-roman", "cp850", "cp866", "utf-8", "latin-1",
)  # fmt: skip
_VOCABULARY = (words.COHESION, words.FRICTION, words.STATISTIC, *words.KINDS.values())
_SEPARATORS = ("\t", ";", "|", ",", "，", "；", "  ", " ")
# Between single spaces, "tan phi" and "c (kPa)" are each one cell.
_WORD = re.compile(r'"([^"]*)"|((?:(?i:tan|tg) )?\S+(?: [(\[][^)\]]{0,30}[)\]])?)')


def decode(content: bytes) -> tuple[str, list[Note]]:
    """The text, and a note if its encoding had to be inferred."""
    encoding = _wide_encoding(content)
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"It is not whole {encoding} text. Export it again.") from None
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        notes = [
            caution(
                "encoding", f"The file is not valid UTF-8; its letters were read as {encoding}."
            )
        ]
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            "It holds NUL bytes, so it is damaged, or not a text, workbook, AGS or R data file. "
            "Save the table as CSV."
        )
    for line_end in "\n\r":
        if line_end in text:
            check_rows(text.count(line_end))
    return text, notes


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark, or else by every other byte being 0."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"


def _code_page(content: bytes) -> str:
    """Digits are the same in all of them, so take the one that spells the most known words."""
    lines = content[:20_000].splitlines() + content[-5000:].splitlines()
    foreign = [line for line in lines if not line.isascii()]
    sample = b"\n".join(foreign[:40] + foreign[40:][-20:])

    def score(encoding: str) -> tuple[int, int]:
        text = sample.decode(encoding, errors="replace")
        folded = words.fold(text)
        known = {word for pattern in _VOCABULARY for word in pattern.findall(folded)}
        meanings = [heading(cell) for cell in set(re.split(r"[;,|\t\n]", text))]
        headings = sum(1 + 2 * len(meaning.units) for meaning in meanings if meaning.quantity)
        units, _ = take_units(folded)
        undecoded = text.count("\ufffd")
        return sum(map(len, known)) + headings + len(units), -undecoded

    return max(_CODE_PAGES, key=score)


def text_sheet(text: str, names: Sequence[str], notes: Sequence[Note]) -> Sheet:
    """The text, split at its likeliest separator. `names` are the columns asked for."""
    sample = "".join(islice(lines_of(text), HEAD_ROWS))
    present = [separator for separator in _SEPARATORS if separator in sample] or [","]
    separator = max(present, key=partial(_plausibility, sample, names))
    rows = _splitter(text, separator, _has_row_names(sample, separator))
    return Sheet(rows, separator=separator[0], notes=notes)


def _plausibility(sample: str, names: Sequence[str], separator: str) -> tuple[float, ...]:
    """Whether the split gives headings, whether they span the rows, and its share of numbers.

    Spaces find more numbers than there are, as in "BH 1". So a mark that divides every row as it
    does the headings comes before them.
    """
    rows = []
    with suppress(InputError):
        for _, cells in _splitter(sample, separator)():
            rows.append(cells)
    counts = [count_numbers(cells) if len(cells) > 1 else 0 for cells in rows]
    widths = {len(cells) for cells, count in zip(rows, counts, strict=True) if count > 1}
    headers = {len(cells) for cells in rows if len(telling_columns(cells, names)) > 1}
    filled = sum(bool(text_of(cell)) for cells in rows for cell in cells)
    headed = bool(headers and widths)
    spanning = headers & widths
    regular = not separator.startswith(" ") and any(_all_as_wide(rows, n) for n in spanning)
    # Headings of other things than c and phi, such as stresses, show only by their lack of numbers.
    worded = {len(cells) for cells, count in zip(rows, counts, strict=True) if not count} - {0, 1}
    if not (headers or separator.startswith(" ")):
        full = {len(cells) for cells, count in zip(rows, counts, strict=True) if count}
        regular = len(full) == 1 and any(_all_as_wide(rows, n) for n in worded & full)
    return headed, bool(spanning), regular, sum(counts) / max(filled, 1)


def _all_as_wide(rows: Sequence[Sequence[Cell]], width: int) -> bool:
    """Whether no narrower row, below the first of that width, has numbers between spaces."""
    table = dropwhile(lambda cells: len(cells) != width, rows)
    narrower = (cells for cells in table if len(cells) < width)
    return not any(count_numbers(text_of(cell).split()) > 1 for row in narrower for cell in row)


def _has_row_names(sample: str, separator: str) -> bool:
    """R's write.table gives each row a name, and that column no heading."""
    rows = [cells for _, cells in islice(_splitter(sample, separator)(), 30) if cells]
    if len(rows) < 3 or any(len(cells) != len(rows[0]) + 1 or not cells[-1] for cells in rows[1:]):
        return False
    if all(re.match(r'"\d+"', line) for line in sample.splitlines()[1:3]) and sample[0] == '"':
        return True
    counted = [cells[0] for cells in rows[1:]] == [str(n) for n in range(1, len(rows))]
    return counted and bool(heading(rows[0][0]).quantity)


def _splitter(text: str, separator: str, row_names: bool = False) -> Callable[[], Iterator[Row]]:
    if separator.startswith(" "):
        return partial(_spaced, text, separator, row_names)
    return Delimited(text, separator, row_names)


def _spaced(text: str, separator: str, row_names: bool) -> Iterator[Row]:
    for count, line in enumerate(lines_of(text), start=1):
        line = line.strip()
        # numpy writes its headings as a comment.
        if line.startswith("# ") and len(telling_columns(line.split(), ())) > 1:
            line = line[2:].lstrip()
        if separator == " ":
            cells = [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            cells = [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line) if cell]
        yield count, ["", *cells] if row_names and count == 1 else cells
