"""From a file's sheets to the tests that were asked for, with all that is to be said of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo.io.formats import Sheet
from pycopgeo.io.formats._ags import AgsGroup
from pycopgeo.io.sites._ags import ags_tests
from pycopgeo.io.sites._found import MOST_PLACES, Found
from pycopgeo.io.sites._pooling import note_pooling
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._selection import selected
from pycopgeo.io.sites._table import table_tests
from pycopgeo.io.stages._findings import stage_findings
from pycopgeo.io.tables._frame import note_doubtful_values


class Reading(NamedTuple):
    found: Found
    attrs: dict[str, Any]

    def frame(self) -> pd.DataFrame:
        data = self.found.values.reset_index(drop=True)
        data.attrs.update(self.attrs)
        return data


@quiet  # a placeholder such as 1e308 overflows on its way to being left out
def reading_of(sheets: Sequence[Sheet], request: Request, *, labelled: bool = False) -> Reading:
    """`labelled` is for `inspect`: the tests have all their labels, even if nothing needs them."""
    if groups := [sheet for sheet in sheets if isinstance(sheet, AgsGroup)]:
        found = ags_tests(groups, request)
    else:
        found = table_tests(sheets, request, labelled=labelled)
    found = selected(found, request)
    notes, values = found.notes, found.values
    note_pooling(found, request, inspecting=labelled)
    note_doubtful_values(values, notes)
    if request.zeros == "cut":
        found = replace(found, values=values.rename(columns={"c_censored": "c_cut"}))
    attrs = {}
    if "envelope" in found.labels:
        tests = found.labels.assign(c=values.c, phi=values.phi, group=values.get("group"))
        attrs = stage_findings(tests, notes)
    if len(values) <= MOST_PLACES:
        attrs["places"] = _places(found)
    said = [*notes.sentences, *notes.left_out(), *found.closing]
    cautions = [note for note in said if note not in notes.routine]
    return Reading(found, {"notes": said, "cautions": cautions, **attrs})


def _places(found: Found) -> dict[str, Any]:
    """Where each test stands in the file and the ground, beside the c and phi that identify it."""
    labels = found.labels.reindex(columns=["hole", "depth"])
    return {
        "counted_by": found.notes.place,
        "line": found.values.index.tolist(),
        "hole": [hole if isinstance(hole, str) else "" for hole in labels.hole],
        "depth": [float(depth) if math.isfinite(depth) else None for depth in labels.depth],
        "c": found.values.c.tolist(),
        "phi": found.values.phi.tolist(),
    }
