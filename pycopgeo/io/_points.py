"""Reading a collection that has one point of failure for each specimen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.typing import FilePath
from pycopgeo.io._read import opened, request_of, warn_of_rows
from pycopgeo.io.formats._ags import AgsGroup
from pycopgeo.io.sites._found import Found
from pycopgeo.io.sites._request import DepthRange, Names
from pycopgeo.io.sites._selection import selected, strata_of
from pycopgeo.io.sites._stowa import stowa_headings, stowa_points
from pycopgeo.io.sites._strata import best_source
from pycopgeo.io.sites._table_labels import labels_of, opening, sample_roles
from pycopgeo.io.sites._table_stages import labelled_points, only_columns
from pycopgeo.io.stages._envelope import Envelope
from pycopgeo.io.tables._choose import sheet_named
from pycopgeo.io.tables._notes import strength_note


def read_points(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    units: str | None = None,
    kind: Names = None,
    strength: str | None = None,
    failure: str | None = None,
    hole: Names = None,
    depth: DepthRange = None,
    stratum: Names = None,
) -> pd.DataFrame:
    """Read each specimen's point of failure, and find the line through all of them.

    It takes STOWA's exchange workbook, and any table of stages or curves that `read` takes.

    Parameters
    ----------
    path, sheet, units
        As for `read`.
    kind
        In a STOWA workbook ``"triaxial"`` or ``"simple_shear"``. In a table, a type of test.
    strength : {None, "peak", "residual", "total"}
        As for `read`.
    failure
        ``"peak"`` (the default), ``"end"``, ``"ratio"``, or a strain such as ``"15%"``. It chooses
        among columns that are so headed, or the point of each curve.
    hole, depth, stratum
        As for `read`. In a STOWA workbook a stratum is a collection (PV_NAAM) or a soil class.

    Returns
    -------
    pandas.DataFrame
        One row a specimen: the `normal_stress` and `shear_stress` on its plane of failure in kPa,
        then whichever of its `sample`, `hole`, `depth` and `stratum` are known. Triaxial tests
        also have the centre `s` and the radius `t` of Mohr's circle. Their plane is that of the
        line through all the points, so both pairs of columns regress to the same line.
        ``attrs["line"]`` has its `c` and `phi`, and ``attrs["notes"]`` are as from `read`.

    Raises
    ------
    InputError
        If the file holds no such points, or triaxial ones that fix no line.

    Examples
    --------
    >>> import pathlib
    >>> import pycopgeo as pg
    >>> _ = pathlib.Path("points.csv").write_text("s' (kPa),t (kPa)\\n60,32\\n100,52\\n200,102")
    >>> line = pg.io.read_points("points.csv").attrs["line"]
    >>> round(line["c"], 2), round(line["phi"], 2)
    (2.31, 30.0)
    """
    check_choice("strength", strength or "peak", ("peak", "residual", "total"))
    request = request_of(
        sheet=sheet, units=units, kind=kind, strength=strength, failure=failure, hole=hole,
        depth=depth, stratum=stratum,
    )  # fmt: skip
    with opened(path, request) as (sheets, origin):
        if isinstance(sheets[0], AgsGroup):
            raise InputError("It is an AGS file, whose samples pg.read takes with their stages.")
        sheets = sheets if sheet is None else [sheet_named(sheets, str(request.sheet))]
        if stowa := [stowa_points(each, request.kind) for each in sheets if stowa_headings(each)]:
            sheets, request = stowa, replace(request, kind=())
        columns = only_columns(sheets, request)
        notes = opening(columns.table)
        points, strata = labelled_points(columns, request, notes)
        rows = points.rows.reset_index(drop=True)
        if rows.empty:
            raise InputError(" ".join(["It holds no point of failure.", *notes.left_out(3)]))
        strata = strata.loc[points.rows.index].set_axis(rows.index)
        found = selected(Found(rows[[]], rows, strata, notes), request)
        line = Envelope.of_rows(found.labels, triaxial=columns.triaxial)
        data = _stresses(line).set_axis(found.labels.index)
    labels = found.labels.filter(["hole", "depth"]).replace("", None).dropna(axis=1, how="all")
    written, _ = labels_of(columns.table)
    if sample_roles(written):
        data["sample"] = found.labels["sample"]
        if "sample" in written and "hole" in labels:  # which has a column of its own
            data["sample"] = [
                name.removeprefix(f"{hole} ")
                for name, hole in zip(data["sample"], labels.hole, strict=True)
            ]
    data = data.join(labels)
    notes.inform("read_from", f"The points were read from {points.origin}.")
    if best_source(found.strata):
        data["stratum"] = strata_of(found, {})[0]
        if data.stratum.nunique() > 1 and not request.stratum:
            notes.add("pooled", "The points lie in several strata.", "stratum= takes some of them.")
    if strength in ("residual", "total"):
        notes.said.append(strength_note(str(strength)))
    data = data.reset_index(drop=True)
    if line.is_plausible:
        data.attrs["line"] = {"c": line.c, "phi": line.phi}
        notes.inform("line", f"Their line has c = {line.c:z.2f} kPa and phi = {line.phi:.2f}°.")
    said = [*notes.said, *notes.left_out(), *columns.table.sheet.notes]
    data.attrs.update(origin, notes=said, cautions=[n for n in said if n.level != "routine"])
    warn_of_rows(notes, origin["source"])
    return data


def _stresses(line: Envelope) -> pd.DataFrame:
    if not line.triaxial:
        return pd.DataFrame({"normal_stress": line.x, "shear_stress": line.y})
    if not line.is_plausible:
        raise InputError(
            "Its circles fix no line, and so no plane of failure. Take tests at several stresses."
        )
    sin, cos = np.sin(np.radians(line.phi)), np.cos(np.radians(line.phi))
    # Where the line touches a circle of that centre, and the tangent to the specimen's own there.
    normal = line.x - (line.c * cos + line.x * sin) * sin
    shear = (line.y - (line.x - normal) * sin) / cos
    return pd.DataFrame({"normal_stress": normal, "shear_stress": shear, "s": line.x, "t": line.y})
