"""Notes on what has been pooled: kinds of test, and strata."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo.io.sites._found import Found, counted
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._strata import ROCKS, SOIL_NAME, best_source
from pycopgeo.io.tables._notes import Notes

_LEVEL = 0.05
_LEAST_COMPARED = 3


def difference_pvalue(values: pd.DataFrame, groups: pd.Series) -> float:
    """Whether the groups differ in any column: Puri and Sen's multivariate Kruskal-Wallis test."""
    from scipy import special

    ranks = values.rank() - (len(values) + 1) / 2
    sums, sizes = ranks.groupby(groups).sum().to_numpy(), groups.groupby(groups).size().to_numpy()
    covariance = np.atleast_2d(np.cov(ranks, rowvar=False))
    statistic = np.einsum("gi,ij,gj,g", sums, np.linalg.pinv(covariance, 1e-10), sums, 1 / sizes)
    df = np.linalg.matrix_rank(covariance) * (len(sizes) - 1)
    return float(special.chdtrc(df, statistic)) if df else 1.0


def note_pooling(found: Found, request: Request, *, inspecting: bool) -> None:
    """For an AGS file, whose tests have a `source`: their group."""
    if "source" not in found.labels:
        return
    notes = found.notes
    notes.inform("read_from", _kinds_note(found))
    if found.labels.kind.nunique() > 1:
        _note_difference(found.values[["c", "phi"]], found.labels.kind, notes)
    source = best_source(found.strata)
    strata = 0 if source is None else len(set(found.strata[source]) - {""})
    if strata > 1 and not (request.by or request.stratum or inspecting):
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
        f"{_in_words(str(kind))} {each.c.mean():.1f} kPa and {each.phi.mean():.1f}°"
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
