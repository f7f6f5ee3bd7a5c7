"""What a file holds, before anything is fitted."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pycopgeo._support.counts import LEAST_TESTS, USE_A_PRIOR
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import SIMULATED, Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.shell import command_line
from pycopgeo._support.typing import FilePath, Json
from pycopgeo.io._read import opened, options_set, request_of
from pycopgeo.io.formats import Sheet
from pycopgeo.io.formats._ags import AgsGroup
from pycopgeo.io.sites._breakdown import Share, breakdown
from pycopgeo.io.sites._found import counted, means_in_words
from pycopgeo.io.sites._reading import Reading, reading_of
from pycopgeo.io.sites._selection import BLANK
from pycopgeo.io.tables._frame import strength_names
from pycopgeo.io.tables._layout import find_table
from pycopgeo.io.tables._pairs import headed_as

_MOST_SHOWN = 40
_MOST_SETS = 20
# Readings that the user may ask for, but that are likely to be wrong.
_NOT_OFFERED = {"stages_disagree", "taken_as_unconsolidated", "many_stages", "mixed_strengths"}
_LABELS = ("kind", "hole", "depth", "sample", "gamma")


@dataclass(frozen=True, repr=False, eq=False)
class Inspection(Result):
    """A file's tests, counted in every way that it allows.

    Attributes
    ----------
    data
        What `pycopgeo.read` gives with the same options. If that is ambiguous, the first of `sets`.
    tests
        Those tests with their line in the file, and their kind, hole, depth, stratum and `gamma`.
    sets
        Each set of tests that the file holds, such as its peak and its residual strengths.
    tables
        The tests of `data` by ``"kind"``, ``"stratum"``, ``"soil"``, ``"hole"`` and ``"depth"``.
        Like `sets`, each has `n`, `mean_c` and `mean_phi` or else `mean_su`, the `options` of
        `pycopgeo.read` that select a row's tests, and the `command` that fits them. For tests too
        few to fit, that asks for their characteristic values.

    Examples
    --------
    >>> import pathlib
    >>> import pycopgeo as pg
    >>> _ = pathlib.Path("tests.csv").write_text("Layer,c,phi\\ntill,8,31\\ntill,12,29\\nfill,2,35")
    >>> pg.inspect("tests.csv").tables["stratum"].command[0]
    'pycopgeo fit tests.csv --stratum till --of mean'
    """

    data: pd.DataFrame
    tests: pd.DataFrame
    sets: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    notes: Sequence[Note]
    _command: str | None

    def to_dict(self) -> Json:
        attrs = self.data.attrs
        return plain(
            {
                "source": attrs["source"],
                "n": len(self.data),
                "sets": self.sets,
                **{f"by_{label}": table for label, table in self.tables.items()},
                "tests": self.tests,
                "stress_range": attrs.get("stress_range"),
                "regression_error": attrs.get("regression_error"),
                "notes": self.notes,
            }
        )

    def summary(self) -> Summary:
        data = self.data
        means = "means" if "c" in data else "a mean su"
        facts = [("tests", f"{len(data)}, with {means} of {means_in_words(data, '.3g')}")]
        if "gamma" in self.tests and "gamma" not in data:
            gamma = self.tests.gamma
            about = f"a mean of {gamma.mean():.1f} kN/m3 in {counted(gamma.count(), 'test')}"
            facts.append(("unit weight", f"{about}; --extra gamma fits it too"))
        if self._command:
            facts.append(
                (
                    "to fit them" if len(data) >= LEAST_TESTS else "too few to fit; try",
                    self._command,
                )
            )
        tables = (
            [("Sets of tests in the file", self._shown(self.sets))] if len(self.sets) > 1 else []
        )
        for label, table in self.tables.items():
            cut = f" (the first {_MOST_SHOWN} of {len(table)})" if len(table) > _MOST_SHOWN else ""
            tables.append((f"By {label}{cut}", self._shown(table)))
        if (commands := self._sensible()) is not None:
            tables.append((f"Selections with {LEAST_TESTS} tests or more", commands))
        return Summary(f"What {data.attrs['source']} holds", facts, tables, self.notes)

    def _shown(self, table: pd.DataFrame) -> pd.DataFrame:
        shown = table.head(_MOST_SHOWN).drop(columns="command")
        shown["options"] = [command_line(_flags(options or {})) for options in shown.options]
        return shown.rename(columns=lambda name: name.replace("mean_", "mean "))

    def _sensible(self) -> pd.DataFrame | None:
        """Whole sets, and parts that may be one soil or one kind of test."""
        parts = [self.tables[name] for name in ("kind", "stratum", "soil") if name in self.tables]
        rows = pd.concat([self.sets, *(table for table in parts if len(table) > 1)])
        rows = rows.loc[rows.n >= LEAST_TESTS, ["n", "command"]].dropna().drop_duplicates()
        for label in ("stratum", "soil"):
            if (
                self._command
                and label in self.tables
                and (self.tables[label].n >= LEAST_TESTS).sum() > 1
            ):
                apart = {"n": [len(self.data)], "command": [f"{self._command} --by {label}"]}
                rows = pd.concat([rows, pd.DataFrame(apart)])
        return rows.head(_MOST_SHOWN) if len(rows) > 1 else None


def inspect(path: FilePath, **read_options: object) -> Inspection:
    """Show what a file of tests holds: by kind, stratum, hole and depth, with counts and means.

    Parameters
    ----------
    path
        Any file that `pycopgeo.read` takes, or would take with an option.
    **read_options
        Those of `pycopgeo.read`, to look at a selection only.

    Returns
    -------
    Inspection
        Tables of the tests, with the options and the command that select each row.

    Examples
    --------
    >>> import pathlib
    >>> import pycopgeo as pg
    >>> _ = pathlib.Path("tests.csv").write_text("Hole,c,phi\\nB1,8,31\\nB1,12,29\\nB2,2,35")
    >>> pg.inspect("tests.csv").tables["hole"][["hole", "n", "mean_c"]]
      hole  n  mean_c
    0   B1  2    10.0
    1   B2  1     2.0
    """
    given = options_set(read_options)
    with opened(path, request_of(**given)) as (sheets, origin):
        readings, notes = _readings(sheets, given)
    _, options, reading = readings[0]
    request = request_of(**options)
    shares = breakdown(reading.found, request)
    sets = [Share(name, each.found.values, its, {}) for name, its, each in readings]
    data = reading.frame()
    data.attrs.update(origin)
    notes = [SIMULATED, *notes] if origin["simulated"] else notes
    soils = [*sets, *shares.get("stratum", ()), *shares.get("soil", ())]
    return Inspection(
        data,
        _tests(reading, shares.get("stratum", ())),
        _table("set", sets, path, {}),
        {label: _table(label, each, path, options) for label, each in shares.items()},
        [*notes, *data.attrs["notes"], *_few_tests_note(soils)],
        _command(path, options, data),
    )


def _few_tests_note(shares: Sequence[Share]) -> list[Note]:
    if all(len(share.values) >= LEAST_TESTS for share in shares):
        return []
    return [
        caution(
            "few_tests",
            f"A set or a stratum needs {LEAST_TESTS} tests to be fitted by itself.",
            USE_A_PRIOR,
        )
    ]


def _readings(
    sheets: Sequence[Sheet], given: Mapping[str, object]
) -> tuple[list[tuple[str, dict[str, Any], Reading]], list[Note]]:
    """The reading that was asked for and each other one, by name; and why the first failed."""
    readings, refusal = [], None
    try:
        reading = reading_of(sheets, replace(request_of(**given), labelled=True))
        readings.append(("as asked" if given else "by default", dict(given), reading))
    except InputError as error:
        refusal = error
    shared = {name: value for name, value in given.items() if name in ("units", "zeros")}
    for name, options in _alternatives(sheets) if shared == given else ():
        with suppress(InputError):
            reading = reading_of(sheets, replace(request_of(**options, **shared), labelled=True))
            if {note.code for note in reading.attrs["notes"]} & _NOT_OFFERED:
                continue
            if not any(reading.found.values.equals(other.found.values) for *_, other in readings):
                readings.append((name, options | shared, reading))
    if refusal and not readings:
        raise refusal
    return readings[:_MOST_SETS], [
        caution("needs_option", f"It needs an option. {refusal}")
    ] if refusal else []


def _alternatives(sheets: Sequence[Sheet]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The sets that a file may hold, and the options that would read them."""
    yield "residual", {"strength": "residual"}
    if isinstance(sheets[0], AgsGroup):
        yield "total stress", {"strength": "total"}
        yield "rock", {"kind": "rock"}
        yield "from the stages", {"stages": True}
    yield "undrained", {"strength": "undrained"}
    for kind in ("triaxial", "field_vane", "lab_vane"):
        yield f"undrained, {kind.replace('_', ' ')}", {"strength": "undrained", "kind": kind}
    if isinstance(sheets[0], AgsGroup):
        return
    for sheet in sheets[:_MOST_SETS]:
        within = {"sheet": sheet.name} if len(sheets) > 1 else {}
        table = find_table(sheet, ())
        cohesions = headed_as(table, "c") if table else []
        if len(cohesions) > 1:
            for column in cohesions[:_MOST_SETS]:
                yield f"{sheet.name} {column.name}".strip(), {**within, "c": column.index + 1}
        elif within:
            yield sheet.name, within
        yield f"{sheet.name} from the stages".strip(), {**within, "stages": True}
        if within:
            yield f"{sheet.name}, undrained", {**within, "strength": "undrained"}


def _tests(reading: Reading, strata: Sequence[Share]) -> pd.DataFrame:
    found = reading.found
    labels = found.labels.filter([name for name in _LABELS if name not in found.values])
    if "gamma" in labels and labels.gamma.isna().all():
        labels = labels.drop(columns="gamma")
    tests = pd.concat([labels, found.values], axis=1)
    if strata:
        names = pd.concat([pd.Series(each.name, each.values.index) for each in strata])
        tests.insert(len(labels.columns), "stratum", names.replace(BLANK, ""))
    return tests.reset_index(names="line")


def _table(
    label: str, shares: Sequence[Share], path: FilePath, shared: Mapping[str, object]
) -> pd.DataFrame:
    names = dict.fromkeys(name for share in shares for name in strength_names(share.values.columns))

    def row(share: Share) -> dict[str, Any]:
        options = {**shared, **share.options} if share.options or label == "set" else None
        return {
            label: share.name,
            **share.about,
            "n": len(share.values),
            **{
                f"mean_{name}": share.values[name].mean() if name in share.values else math.nan
                for name in names
            },
            "options": options,
            "command": None if options is None else _command(path, options, share.values),
        }

    return pd.DataFrame(map(row, shares))


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if value is True:
            yield f"--{name}"
        elif name == "merge":
            for unit, strata in request_of(merge=value, by="stratum").merge.items():
                yield from ("--merge", f"{unit}={','.join(strata)}")
        elif name == "depth" and not isinstance(value, str):
            yield from ("--depth", ":".join("" if end is None else f"{end:.10g}" for end in value))
        else:
            for each in value if isinstance(value, list | tuple) else [value]:
                yield from (f"--{name}", str(each))


def _command(path: FilePath, options: Mapping[str, object], tests: pd.DataFrame) -> str | None:
    """None if `fit` would refuse these tests, as it does those that are all alike."""
    from pycopgeo.inference.data import as_sample

    words = ["pycopgeo", "fit", os.fspath(path), *_flags(options)]
    if len(tests) < LEAST_TESTS:
        return command_line([*words, "--of", "mean"])
    try:
        as_sample(tests.drop(columns="group", errors="ignore"))
    except InputError:
        return None
    return command_line(words)
