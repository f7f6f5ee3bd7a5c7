"""The sets of tests that the explorer shows: the published ones, and the user's by stratum."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pycopgeo import datasets, io
from pycopgeo._support import limits
from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.notes import Note, about, as_notes, caution
from pycopgeo._support.typing import FilePath
from pycopgeo.inference.fitting import split_groups
from pycopgeo.report.explorer._statistics import Estimate, Moments

Source: TypeAlias = "FilePath | pd.DataFrame | Mapping[str, FilePath | pd.DataFrame]"

STRENGTHS = ["c", "phi"]
FLAGS = ["c_censored", "c_cut"]


@dataclass(frozen=True, eq=False)
class TestSet:
    """Without `tests`, its `moments` are the printed ones, or there are none.

    `entry` is a published set's row of the catalogue. `pooled` marks all of a file's strata.
    """

    name: str
    n: int
    moments: Moments | None
    tests: pd.DataFrame | None = None
    entry: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    pooled: bool = False

    @property
    def simulated(self) -> bool:
        return self.tests is not None and bool(self.tests.attrs.get("simulated"))

    @cached_property
    def estimates(self) -> Mapping[str, Estimate]:
        return {} if self.moments is None else self.moments.estimates()


@dataclass(frozen=True)
class ReadingNotes:
    """Each begins with its file's name."""

    cautions: list[Note] = field(default_factory=list)
    routine: list[Note] = field(default_factory=list)

    def add(self, name: str, attrs: Mapping[str, Any]) -> None:
        for note in about(name, as_notes(attrs.get("notes", ()))):
            (self.routine if note.level == "routine" else self.cautions).append(note)


def published_sets() -> list[TestSet]:
    """In the catalogue's order. Nothing is downloaded."""
    at_hand = datasets.at_hand()
    return [
        _with_rows(entry, at_hand[entry["key"]])
        if entry["key"] in at_hand
        else _without_rows(entry)
        for entry in datasets.catalogue().to_dict("records")
    ]


def _with_rows(entry: Mapping[str, Any], tests: pd.DataFrame) -> TestSet:
    return TestSet(entry["key"], len(tests), Moments.of(tests), tests, entry, tests.attrs["notes"])


def _without_rows(entry: Mapping[str, Any]) -> TestSet:
    key, n = entry["key"], entry["n"]
    if not entry["wu2015"]:
        return TestSet(key, n, None, entry=entry)
    notes = ["Its tests are not on this computer. These are the statistics that Wu (2015) prints."]
    return TestSet(key, n, Moments(n, **datasets.printed_statistics(key)), None, entry, notes)


def own_sets(
    sources: Mapping[str, FilePath | pd.DataFrame],
    by: str | None,
    read_options: Mapping[str, object],
) -> tuple[list[TestSet], ReadingNotes]:
    """Each source's strata, largest first, and the notes on reading them."""
    sets: list[TestSet] = []
    notes = ReadingNotes()
    for name, source in sources.items():
        if isinstance(source, pd.DataFrame):
            table = _from_frame(name, source, by, read_options)
        else:
            table = _from_file(source, by, read_options)
        notes.add(name, table.attrs)
        groups = table["group"].nunique(dropna=False) if "group" in table else 1
        limits.EXPLORED_SETS.check(f"With {name} there are", len(sets) + groups)
        sets += _strata(name, table)
    return sets, notes


def named(sources: Sequence[Source]) -> dict[str, FilePath | pd.DataFrame]:
    """By the name given, or the file's. Files of one name keep their folders."""
    pairs: list[tuple[str, FilePath | pd.DataFrame]] = []
    files = [os.path.basename(each) for each in sources if isinstance(each, str | os.PathLike)]
    for number, source in enumerate(sources, start=1):
        if isinstance(source, pd.DataFrame):
            origin = f" ({source.attrs['source']})" if "source" in source.attrs else ""
            pairs.append((f"table {number}{origin}", source))
        elif isinstance(source, Mapping):
            pairs += [(str(name), each) for name, each in source.items()]
        elif isinstance(source, str | os.PathLike):
            is_unique = files.count(os.path.basename(source)) == 1
            pairs.append((os.path.basename(source) if is_unique else os.fspath(source), source))
        else:
            raise InputError(
                "Give explore each file's name or DataFrame as an argument of its own, not a "
                f"{type(source).__name__}."
            )
    names = [name for name, _ in pairs]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{repeated[0]} is given twice.")
    return dict(pairs)


def _from_file(path: FilePath, by: str | None, options: Mapping[str, Any]) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", io.RowsLeftOut)  # the notes list them
        # Strata that were picked by name are pooled, as in every command.
        if by is not None or options.get("stratum"):
            return io.read(path, by=by, **options)
        try:
            return io.read(path, by="stratum", **options)
        except InputError:  # any fault but a lack of strata is raised again
            tests = io.read(path, **options)
    pooled = caution("pooled", "Its tests are taken as one soil.", "--by COLUMN would part them.")
    tests.attrs["notes"] += [pooled]
    return tests


def _from_frame(
    name: str, frame: pd.DataFrame, by: str | None, options: Mapping[str, object]
) -> pd.DataFrame:
    if options:
        raise InputError(f"{name} is a DataFrame, not a file: leave out {listing(options)}.")
    if frame.empty or any(list(frame.columns).count(column) != 1 for column in STRENGTHS):
        raise InputError(f"{name} needs tests, in one column c (kPa) and one phi (degrees).")
    for column in STRENGTHS:
        values = frame[column]
        if values.dtype.kind not in "iuf" or not np.isfinite(values.astype(float)).all():
            raise InputError(f"In {name}, {column} is not all numbers. Mend or drop those rows.")
    if by is None:
        return frame
    check_choice("column", by, map(str, frame.columns))
    return frame.assign(group=frame[by])


def _strata(name: str, table: pd.DataFrame) -> Iterator[TestSet]:
    if "group" not in table:
        yield _own(name, table)
        return
    groups = split_groups(table)
    for group, tests in sorted(groups.items(), key=lambda pair: -len(pair[1])):
        yield _own(f"{name}: {group}", tests)
    if len(groups) > 1:
        mixing = "This pools all the groups, so its scatter includes the differences between them."
        yield replace(_own(f"{name}, pooled", table), notes=[mixing], pooled=True)


def _own(name: str, table: pd.DataFrame) -> TestSet:
    tests = table[[*STRENGTHS, *(flag for flag in FLAGS if flag in table)]]
    return TestSet(name, len(tests), Moments.of(tests), tests)
