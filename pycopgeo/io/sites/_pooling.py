"""Notes on what has been pooled: kinds of test, and strata."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo.io.cells import abridged, quoted
from pycopgeo.io.sites._found import Found, counted, means_in_words
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._strata import ROCKS, SOIL_NAME, best_source
from pycopgeo.io.tables._frame import strength_names
from pycopgeo.io.tables._notes import Notes

_LEVEL = 0.05
_LEAST_COMPARED = 3
_UNCONSOLIDATED = re.compile(r"\buum?\b|unconsolidated|vane", re.IGNORECASE)


def difference_pvalue(values: pd.DataFrame, groups: pd.Series) -> float:
    """Whether the groups differ in any column: Puri and Sen's multivariate Kruskal-Wallis test."""
    from scipy import special

    ranks = values.rank() - (len(values) + 1) / 2
    sums, sizes = ranks.groupby(groups).sum().to_numpy(), groups.groupby(groups).size().to_numpy()
    covariance = np.atleast_2d(np.cov(ranks, rowvar=False))
    statistic = np.einsum("gi,ij,gj,g", sums, np.linalg.pinv(covariance, 1e-10), sums, 1 / sizes)
    df = np.linalg.matrix_rank(covariance) * (len(sizes) - 1)
    return float(special.chdtrc(df, statistic)) if df else 1.0


def note_pooling(found: Found, request: Request) -> None:
    """The tests of an AGS file have a `source`: their group."""
    notes = found.notes
    if "source" not in found.labels:
        _note_types(found, request)
        return
    notes.inform("read_from", _kinds_note(found))
    if found.labels.kind.nunique() > 1:
        _note_difference(
            found.values[strength_names(found.values.columns)], found.labels.kind, notes
        )
    source = best_source(found.strata)
    strata = 0 if source is None else len(set(found.strata[source]) - {""})
    if strata > 1 and not (request.by or request.stratum or request.labelled):
        notes.add(
            "pooled",
            f"The tests lie in {strata} strata, and are pooled. `pycopgeo inspect` lists them, "
            "--by stratum keeps them apart, and --stratum takes some.",
        )
    in_rock = found.strata[SOIL_NAME][found.labels.kind != "rock"]
    in_rock = in_rock[in_rock.isin(ROCKS)]
    if len(in_rock):
        notes.add(
            "in_rock",
            f"{counted(len(in_rock), 'test')} of soil came from ground that is logged as "
            f"{listing(sorted(set(in_rock)))}.",
        )


def _note_types(found: Found, request: Request) -> None:
    """On a plain table's column of test types."""
    types = [name for name in found.labels.get("kind", pd.Series()).unique() if name]
    if len(types) > 1 and not (request.by or request.kind):
        found.notes.add(
            "kinds",
            f"The tests are pooled whatever their type: {abridged(map(quoted, types))}.",
            "--kind takes some, and --by kind keeps them apart.",
        )
    if not request.strength and (quick := list(filter(_UNCONSOLIDATED.search, types))):
        found.notes.add(
            "unconsolidated",
            f"Tests of the type {abridged(map(quoted, quick))} give no effective strength.",
            "Take the others with --kind, or their su with --strength undrained.",
        )


def _in_words(kind: str) -> str:
    return kind.replace("_", "-")


def _kinds_note(found: Found) -> str:
    sizes = found.labels.groupby(["kind", "source"], sort=False).size()
    parts = [
        f"{counted(size, f'{_in_words(kind)} test')} from {source}"
        for (kind, source), size in sizes.items()
    ]
    return f"Taken: {listing(parts)}."


def _note_difference(values: pd.DataFrame, kinds: pd.Series, notes: Notes) -> None:
    means = [
        f"{_in_words(str(kind))} {means_in_words(each, '.1f')}"
        for kind, each in values.groupby(kinds, sort=False)
    ]
    say: Callable[[str, str], None] = notes.add
    compared = kinds.map(kinds.value_counts()) >= _LEAST_COMPARED
    if kinds[compared].nunique() < 2:
        verdict = "There are too few to tell whether the kinds differ by more than chance"
    elif (pvalue := difference_pvalue(values[compared], kinds[compared])) < _LEVEL:
        verdict = f"The kinds differ by more than chance (p = {pvalue:.1g}), or their soils do"
    else:
        say = notes.inform
        verdict = f"The kinds differ by no more than chance (p = {pvalue:.2f})"
    say("kinds", f"{verdict}. Their means are: {'; '.join(means)}. --kind takes one of them.")
