"""From a file's sheets to the tests that were asked for, with all that is to be said of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from pycopgeo._numerics.special import quiet
from pycopgeo._support.typing import Json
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
    attrs: Json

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
    attrs: Json = {}
    stresses: Mapping[int, tuple[float, float]] = {}
    if "envelope" in found.labels:
        tests = found.labels.assign(c=values.c, phi=values.phi, group=values.get("group"))
        attrs, stresses = stage_findings(tests, notes)
    if len(values) <= MOST_PLACES:
        attrs["places"] = _places(found, stresses)
    said = [*notes.said, *notes.left_out(), *found.closing]
    if any(note.code == "total_stress" for note in said):
        attrs["strength"] = "total"
    cautions = [note for note in said if note.level != "routine"]
    return Reading(found, {"notes": said, "cautions": cautions, **attrs})


def _places(found: Found, stresses: Mapping[int, tuple[float, float]]) -> Json:
    """What is known of each test, beside the c and phi that identify it."""
    labels, lines = (
        found.labels.reindex(columns=["hole", "depth", "kind"]),
        found.values.index.tolist(),
    )
    return {
        "counted_by": found.notes.place,
        "line": lines,
        "hole": [hole if isinstance(hole, str) else "" for hole in labels.hole],
        "depth": [float(depth) if math.isfinite(depth) else None for depth in labels.depth],
        "kind": [kind if isinstance(kind, str) else "" for kind in labels.kind],
        "stresses": [stresses.get(line) for line in lines],
        "c": found.values.c.tolist(),
        "phi": found.values.phi.tolist(),
    }
