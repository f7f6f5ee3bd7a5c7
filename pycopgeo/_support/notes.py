"""What a result tells its reader, as data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, TypeAlias

from pycopgeo._support.errors import check_choice

Level: TypeAlias = Literal["routine", "caution", "doubt"]


class Note(str):
    """A sentence or two of a result's `notes`. It is a string: its finding, and then its cure.

    Parameters
    ----------
    code
        The kind of note, such as ``"few_tests"``. Test this, since the words may change.
    finding
        What was found.
    cure
        What to do about it; empty if there is nothing to do.
    level
        ``"routine"`` says what was done. ``"caution"`` says what the answer rests on. ``"doubt"``
        says that a figure may be wrong, and a result is `doubtful` exactly when it has such a note.
    subject
        The layer, mode, group or input that it is about; empty if it is about the whole.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> note = pg.fit(pg.datasets.load("example")).notes[0]
    >>> note.code, note.level, str(note)
    ('simulated', 'caution', 'The data is simulated, not measured.')
    """

    code: str
    finding: str
    cure: str
    level: Level
    subject: str

    def __new__(
        cls, code: str, finding: str, cure: str = "", level: Level = "caution", subject: str = ""
    ) -> Note:
        check_choice("level", level, ("routine", "caution", "doubt"))
        data = {"code": code, "finding": finding, "cure": cure, "level": level, "subject": subject}
        return _note(f"{finding} {cure}" if cure else finding, data)

    def __reduce__(self) -> tuple[object, ...]:
        return _note, (str(self), vars(self))

    def __deepcopy__(self, memo: object) -> Note:
        return self  # pandas copies a table's attrs at every step


def _note(text: str, data: dict[str, str]) -> Note:
    note = str.__new__(Note, text)
    vars(note).update(data)
    return note


def routine(code: str, finding: str, cure: str = "", subject: str = "") -> Note:
    return Note(code, finding, cure, "routine", subject)


def caution(code: str, finding: str, cure: str = "", subject: str = "") -> Note:
    return Note(code, finding, cure, "caution", subject)


def doubt(code: str, finding: str, cure: str = "", subject: str = "") -> Note:
    return Note(code, finding, cure, "doubt", subject)


SIMULATED = caution("simulated", "The data is simulated, not measured.")


def about(subject: str, notes: Iterable[Note], label: str = "") -> list[Note]:
    """The notes of one part of a whole, each after a `label`, which is by default the subject."""
    label = label or subject
    return [
        _note(f"{label}: {note}", {**vars(note), "subject": subject or note.subject})
        if label and note != SIMULATED
        else note
        for note in notes
    ]


def as_notes(texts: Iterable[str], level: Level = "caution") -> list[Note]:
    """Plain strings come from a user's own method, or from a table that was saved and read back."""
    return [text if isinstance(text, Note) else Note("other", text, "", level) for text in texts]


def has_doubt(notes: Iterable[Note]) -> bool:
    return any(note.level == "doubt" for note in notes)


def details(notes: Iterable[Note]) -> list[dict[str, str]]:
    """For JSON, in the order of the notes."""
    return [dict(vars(note)) for note in notes]
