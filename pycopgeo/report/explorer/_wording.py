"""What the explorer says in sentences."""

from __future__ import annotations

from collections.abc import Sequence

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.notes import Note, caution
from pycopgeo.report.explorer._likeness import FAR
from pycopgeo.report.explorer._sets import TestSet

LIKENESS_CAUTION = caution(
    "likeness",
    "Likeness is by the numbers alone, not by geology or by the kind of test. A published soil is "
    "no substitute for tests of your own.",
)


def missing_rows_notes(published: Sequence[TestSet]) -> list[Note]:
    absent = [each for each in published if each.tests is None]
    if not absent:
        return []
    printed = sum(each.moments is not None for each in absent)
    instead = f" For {printed} of them, Wu's printed statistics and models stand in."
    note = caution(
        "not_at_hand",
        f"The measured tests of {len(absent)} sets are not on this computer."
        f"{instead if printed else ''}",
        "To get them, run `pycopgeo datasets --download` and write the page again. Without a "
        "network, set PYCOPGEO_DATA to a folder that holds the files.",
    )
    return [note]


def likeness_remarks(own: TestSet, least_distance: float) -> list[str]:
    remarks = ["No published soil is close."] if least_distance > FAR else []
    if own.n < LEAST_TESTS:
        remarks.append(f"Under {LEAST_TESTS} tests: a rough guide, with no τ.")
    return remarks
