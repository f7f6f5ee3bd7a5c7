"""The published sets and the user's own, side by side."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from pycopgeo import datasets
from pycopgeo._support.errors import InputError
from pycopgeo._support.files import check_html_name, is_same_file, write_text
from pycopgeo._support.notes import SIMULATED, Note, caution
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import FilePath, Json, Progress
from pycopgeo.report.explorer._likeness import most_alike, reference_soils, standings
from pycopgeo.report.explorer._page import explorer_html, vega_script
from pycopgeo.report.explorer._sets import (
    ReadingNotes,
    Source,
    TestSet,
    named,
    own_sets,
    published_sets,
)
from pycopgeo.report.explorer._statistics import LABELS, Estimate
from pycopgeo.report.explorer._wording import LIKENESS_CAUTION, missing_rows_notes

_ENDS = {"": "value", "_low": "low", "_high": "high"}


@dataclass(frozen=True, repr=False, eq=False)
class Exploration(Result):
    """The published sets, and where the user's own tests lie among them.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.explore({"my clay": pg.datasets.load("example")})
    >>> found.alike[["set", "published"]].head(1)
           set published
    0  my clay    mk_w15
    """

    _published: Sequence[TestSet]
    _own: Sequence[TestSet]
    _reading: ReadingNotes
    _opens_with: Sequence[str]

    @property
    def sets(self) -> pd.DataFrame:
        """A row for each set, the user's first, with its means, COVs and correlations.

        Each statistic has the `_low` and `_high` ends of its 95% interval. `own` marks the user's
        sets, and `printed` those whose figures are Wu's, for want of their rows.
        """
        return pd.DataFrame(map(_row, [*self._own, *self._published]))

    @property
    def alike(self) -> pd.DataFrame:
        """The three `published` soils nearest to each `set` of the user's, by `distance`."""
        soils = reference_soils(self._published)
        rows = [
            (own.name, soil.name, soil.soil, soil.test, distance)
            for own in self._own
            for soil, distance in most_alike(own, soils)
        ]
        return pd.DataFrame(rows, columns=["set", "published", "soil", "test", "distance"])

    @property
    def standing(self) -> pd.DataFrame:
        """Each own set's COVs and tau: `above` how many, `among` how many published soils."""
        soils = reference_soils(self._published)
        rows = [
            {"set": own.name, **asdict(each), **asdict(each.estimate)}
            for own in self._own
            for each in standings(own, soils)
        ]
        columns = "set statistic value low high above among least greatest"
        return pd.DataFrame(rows, columns=columns.split())

    @property
    def notes(self) -> list[Note]:
        """How the files were read, and what is not at hand."""
        simulated = [
            caution("simulated", f"{own.name}: {SIMULATED}", subject=own.name)
            for own in self._own
            if own.simulated
        ]
        likeness = [LIKENESS_CAUTION] if self._own else []
        reading = [*self._reading.routine, *self._reading.cautions]
        return [*simulated, *reading, *likeness, *missing_rows_notes(self._published)]

    def save(self, path: FilePath, *, progress: Progress = False) -> None:
        """Fit every set, and write the interactive page. It needs the extra ``explore``.

        Parameters
        ----------
        path
            Ends in ``.html``. It is written whole or not at all.
        progress
            True to show the fitting's progress, or a function of the sets done and their total.
        """
        check_html_name(path)
        html = explorer_html(self._published, self._own, self._reading, self._opens_with, progress)
        write_text(path, html)

    def to_dict(self) -> Json:
        tables = {"sets": self.sets, "alike": self.alike, "standing": self.standing}
        return plain({**tables, "notes": self.notes})

    def summary(self) -> Summary:
        with_tests = sum(each.tests is not None for each in self._published)
        facts = [("datasets", f"{len(self._published)}, {with_tests} of them with their tests")]
        if not self._own:
            return Summary("The datasets", facts, (), self.notes)
        titles = {"set": {own.name: own.title for own in self._own}}
        standing = self.standing.replace(titles)
        placed = pd.DataFrame(
            {
                "set": row.set,
                "statistic": LABELS[row.statistic],
                "with its 95% interval": str(Estimate(row.value, row.low, row.high)),
                "published soils below it": f"{row.above} of {row.among}",
            }
            for row in standing.itertuples()
        )
        nearest = self.alike.drop_duplicates("set").drop(columns="test").round({"distance": 2})
        nearest = nearest.replace(titles)
        nearest.insert(1, "n", [own.n for own in self._own])
        tables = [("The most alike published soil", nearest), ("Scatter and correlation", placed)]
        shown = [(caption, table) for caption, table in tables if not table.empty]
        return Summary("Your tests among the datasets", facts, shown, self.notes)


def _row(each: TestSet) -> dict[str, Any]:
    about = {"soil": each.soil, "test": each.test, "material": each.entry.get("material", "")}
    origin = {
        "own": not each.entry,
        "simulated": each.simulated,
        "printed": each.tests is None and each.moments is not None,
    }
    statistics = {
        statistic + suffix: getattr(each.estimates.get(statistic), end, math.nan)
        for statistic in LABELS
        for suffix, end in _ENDS.items()
    }
    return {"set": each.name, **about, **origin, "n": each.n, **statistics}


def _is_key(source: Source) -> bool:
    keys = set(datasets.catalogue()["key"])
    return isinstance(source, str) and source in keys and not os.path.isfile(source)


def _check_output(output: FilePath, sources: Iterable[FilePath | pd.DataFrame]) -> None:
    """Before any work."""
    check_html_name(output)
    vega_script()
    if any(is_same_file(each, output) for each in sources if isinstance(each, str | os.PathLike)):
        raise InputError(f"{output} is an input; writing there would destroy it.")


def explore(
    *sources: Source,
    output: FilePath | None = None,
    by: str | None = None,
    progress: Progress = False,
    **read_options: object,
) -> Exploration:
    """Set your own tests among the published ones, and write a page to explore them in a browser.

    The page is one HTML file, which needs no server and no network. Nothing is downloaded: see
    `pycopgeo.datasets.download`.

    Parameters
    ----------
    *sources
        Files that `pycopgeo.read` takes, DataFrames with the columns `c` and `phi`, or mappings
        from a name to either. A dataset's key has the page open on that set.
    output
        The page to write, ending in ``.html``. It needs the extra ``explore``.
    by
        What parts each source into sets, as in `pycopgeo.read`. By default a file is parted by
        stratum if it names strata, and a DataFrame by its column `group` if it has one.
    progress
        True to show the fitting's progress, or a function of the sets done and their total.
    **read_options
        Those of `pycopgeo.read`, for every file.

    Returns
    -------
    Exploration
        The sets' statistics, the published soils most like each of yours, and where your COVs and
        tau fall among them.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.explore({"my clay": pg.datasets.load("example")})  # output="soils.html"
    >>> found.standing[["statistic", "value"]].round(2)
      statistic  value
    0     c_cov   0.28
    1   phi_cov   0.12
    2   kendall  -0.43
    """
    keys = [str(source) for source in sources if _is_key(source)]
    given = named([source for source in sources if not _is_key(source)])
    if output is not None:
        _check_output(output, given.values())
    if not given and (by is not None or read_options):
        raise InputError(f"--{next(iter(read_options), 'by')} is for files, and none was given.")
    own, reading = own_sets(given, by, read_options)
    found = Exploration(published_sets(), own, reading, keys)
    if output is not None:
        found.save(output, progress=progress)
    return found
