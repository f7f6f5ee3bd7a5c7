"""The greatest sizes that are accepted. docs/limits.md lists them, and a test holds it to that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from pycopgeo._support.errors import InputError, check_count


@dataclass(frozen=True)
class Limit:
    """At most `most` of `things`."""

    most: int
    things: str
    cure: str

    def check(self, subject: str, size: float) -> None:
        """`subject` begins the message, as in "n asks for"."""
        if size > self.most:
            raise InputError(
                f"{subject} more than the limit of {self.most:,} {self.things}. {self.cure}"
            )

    def count(self, name: str, given: object, least: int = 1) -> int:
        """`given` as an int."""
        count = check_count(name, given, least)
        self.check(f"{name} = {given} is", count)
        return count


TRIALS = Limit(10**11, "trials", 'For a small Pf, method="importance" needs far fewer.')
SUBSET_POINTS = Limit(10**8, "points a level", "The default of 40,000 gives a COV of about 5%.")
DRAWS_IN_MEMORY = Limit(10**9, "draws in memory", "rvs_in_chunks gives them a piece at a time.")
DRAWS_IN_PIECES = Limit(10**11, "draws", "Ask for fewer.")
DRAWS_AS_JSON = Limit(5 * 10**6, "draws as JSON", "Write them to a .csv file, with -o.")
MODELS = Limit(200_000, "drawn models", "A few thousand settle an assessment.")
FURTHER_TESTS = Limit(100_000, "further tests", "Ask for fewer.")
RESAMPLES = Limit(10**7, "resamples", "Ten thousand settle an interval or a p-value.")
SWEEP_ROWS = Limit(10**6, "combinations", "Sweep fewer values, or fewer things at once.")
VARIABLES = Limit(10_000, "variables", "Check the number.")
WORKERS = Limit(1024, "workers on one machine", "Join a cluster by its scheduler instead.")
EXPLORED_SETS = Limit(200, "sets of your own on a page", "Select some, or part them less finely.")

FILE_BYTES = Limit(
    200_000_000, "bytes, unpacked", "Save the columns of c and phi in a file of their own."
)
FILE_ROWS = Limit(5_000_000, "rows", "Split it.")
SHEET_ROWS = Limit(1_048_576, "rows in an xlsx sheet", "Use a .csv file instead.")
WORKBOOK_CELLS = Limit(10**7, "cells in a workbook", "Use a .csv file instead.")
DOCUMENT_BYTES = Limit(10**7, "bytes in a case, model or prior", "Check that it is the right file.")
NESTING = Limit(100, "levels of brackets and tables", "Check its brackets.")


def check_nesting(document: object) -> None:
    """Of parsed TOML or JSON, without the recursion that a deep one would break."""
    level, depth = [document], 0
    while level := [each for each in level if isinstance(each, Mapping | list)]:
        depth += 1
        NESTING.check("It has", depth)
        level = [
            v for each in level for v in (each.values() if isinstance(each, Mapping) else each)
        ]
