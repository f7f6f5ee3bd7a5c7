"""Reading a laboratory's file, step by step."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pycopgeo._support.errors import InputError, check_choice, int_if_whole
from pycopgeo._support.typing import FilePath
from pycopgeo._support.zeros import check_zeros
from pycopgeo.io.cells import given_units
from pycopgeo.io.formats import Sheet, file_content, sheets_of
from pycopgeo.io.sites._listed_files import joined
from pycopgeo.io.sites._reading import reading_of
from pycopgeo.io.sites._request import DepthRange, Names, Request, depth_range, names_of, units_of
from pycopgeo.io.stages._curves import failure_of
from pycopgeo.io.tables._notes import Notes, RowsLeftOut


def read(
    path: FilePath,
    *,
    c: str | int | None = None,
    phi: str | int | None = None,
    sheet: str | int | None = None,
    units: str | None = None,
    by: str | int | None = None,
    zeros: str | None = None,
    extra: Iterable[str] = (),
    kind: Names = None,
    strength: str | None = None,
    hole: Names = None,
    depth: DepthRange = None,
    stratum: Names = None,
    merge: Mapping[str, Names] | None = None,
    stages: bool = False,
    failure: str | None = None,
) -> pd.DataFrame:
    """Read shear tests from a CSV, text, spreadsheet, AGS, rda or rds file.

    The format, encoding, separator, decimal mark, headings and units are found from the content.
    What the file leaves in doubt is refused, with the option that settles it. An AGS file gives
    every peak, effective-stress test on soil. A file of raw stages or whole curves gives each
    sample's c and phi by regression. `pycopgeo.inspect` shows what there is to select.

    Parameters
    ----------
    path
        At most 200 MB, unpacked, and 5 million rows. A table with a column File lists the files
        of single specimens' curves, each beside its sample and its stress.
    c, phi
        The columns of cohesion and friction, by heading or by number from 1. With ``c="none"``, a
        test that has a friction angle and no cohesion has c = 0. For undrained strengths, `c`
        names the column of su.
    sheet
        The worksheet, R object or AGS group, by name or by number from 1.
    units
        Units that the file does not state: ``"MPa"``, ``"radians"``, ``"tan"``, ``"psf,degrees"``.
    by
        What becomes the column `group`: ``"stratum"``, ``"soil"``, ``"kind"``, ``"hole"``, or the
        heading of any column. In an AGS file that may be a heading of GEOL.
    zeros : {None, "censored", "cut"}
        With ``"censored"``, a column `c_censored` is true where c is 0 or less, or is an entry
        such as ``<5``, for which `c` holds the limit. With ``"cut"`` that column is `c_cut`, and
        a fit takes c as an intercept cut at 0. With neither, entries such as ``<5`` are left out.
    extra
        Further columns of numbers. ``"gamma"`` is the unit weight in kN/m3, also from bulk
        densities; others are not converted. A row that lacks one is left out.
    kind
        The kinds of test to take. An AGS file has ``"shear_box"`` and ``"triaxial"``, which are the
        default, and ``"rock"``. A table has those in its column of test types. Undrained strengths
        are ``"triaxial"``, ``"field_vane"`` or ``"lab_vane"``, by default the first that there is;
        ``"vane"`` takes both vanes.
    strength : {None, "peak", "residual", "total", "undrained"}
        Which strength to take from an AGS file or from stages. By default the peak.
        ``"undrained"`` takes su, from any file.
    hole
        The holes or pits to take. A ``*`` stands for any text, as in ``"BH*"``.
    depth
        The top and the base of the depths to take, in m, both included: ``(2, 6)`` or ``"2:6"``.
        None leaves an end open.
    stratum
        The strata to take, which are pooled: geology codes, legend codes or soil names.
    merge
        Units made of several strata, for `by` and `stratum`: ``{"till": ["220", "224"]}``.
    stages
        Whether to regress every sample's stages, even where c and phi are reported.
    failure
        Where a whole curve fails: ``"peak"`` (the default), ``"ratio"`` for the greatest stress
        ratio, ``"end"``, a strain such as ``"15%"``, or a displacement such as ``"6mm"``.

    Returns
    -------
    pandas.DataFrame
        One row a test: `c` in kPa and `phi` in degrees, then the columns asked for. Undrained tests
        have `su` in kPa instead, and the `depth` in m if any is known. Its ``attrs``
        hold the `source` (the file's name), its `sha256`, `simulated` (true only where an AGS
        file's TRAN_STAT says so), `notes` on what was taken and what was left out, those of them
        that warn as `cautions`, and the `places` of up to 1000 tests, by which warnings name them.
        Their `strength` is ``"total"`` or ``"undrained"`` of such tests. `pycopgeo.pool` keeps all.
        Where the file has stages they also hold the `stress_range` that was tested, the
        `envelopes` and the `regression_error`.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in more than one way.

    Warns
    -----
    RowsLeftOut
        If a row below the headings was not taken as a test.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pycopgeo as pg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tests.csv")
    ...     _ = path.write_text("Cohesion [MPa];phi' (deg)\\n0,025;28,5\\n0,0125;31\\n")
    ...     pg.read(path)
          c   phi
    0  25.0  28.5
    1  12.5  31.0
    """
    request = request_of(
        c=c, phi=phi, sheet=sheet, units=units, by=by, zeros=zeros, extra=extra, kind=kind,
        strength=strength, hole=hole, depth=depth, stratum=stratum, merge=merge, stages=stages,
        failure=failure,
    )  # fmt: skip
    with opened(path, request) as (sheets, origin):
        reading = reading_of(sheets, request)
    data = reading.frame()
    data.attrs.update(origin)
    warn_of_rows(reading.found.notes, origin["source"])
    return data


def warn_of_rows(notes: Notes, source: str) -> None:
    if left_out := notes.left_out():
        warnings.warn(f"{source}: {' '.join(left_out)}", RowsLeftOut, stacklevel=3)


@contextmanager
def opened(path: FilePath, request: Request) -> Iterator[tuple[list[Sheet], dict[str, Any]]]:
    """The file's sheets, and the attrs on where they are from. An error names the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the name of a file to read, not a {type(path).__name__}.")
    try:
        content = file_content(Path(path))
        sheets = sheets_of(content, [name for name in (request.c, request.phi) if name])
        if len(sheets) == 1 and (listed := joined(sheets[0], Path(path).parent)):
            sheets, content = [listed[0]], b"".join([content, *listed[1]])
        checksum = hashlib.sha256(content).hexdigest()
        simulated = any(sheet.simulated for sheet in sheets)
        yield sheets, {"source": Path(path).name, "simulated": simulated, "sha256": checksum}
    except InputError as error:
        raise InputError(f"Cannot read {os.fspath(path)}. {error}") from error.__cause__


def options_set(options: Mapping[str, object]) -> dict[str, Any]:
    """Without those that are None or False."""
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def request_of(**options: object) -> Request:
    """From any of the options of `read`."""
    for name in options:
        check_choice("option", name, _OPTIONS)
    given: dict[str, Any] = {name: int_if_whole(options.get(name)) for name in _OPTIONS}
    check_zeros(given["zeros"])
    if no_cohesion := str(given["c"]) == "none":
        given["c"] = None
    columns: dict[str, Any] = {k: str(given[k]) for k in ("c", "phi", "by") if given[k] is not None}
    names: dict[str, Any] = {k: names_of(k, given[k]) for k in ("kind", "hole", "stratum")}
    return Request(
        **columns,
        **names,
        sheet=given["sheet"],
        units=given_units(given["units"]),
        zeros=given["zeros"],
        extra=extra_names(given["extra"]),
        strength=given["strength"],
        stages=bool(given["stages"]),
        depth=depth_range(given["depth"]),
        merge=units_of(given["merge"]),
        failure=failure_of(given["failure"]),
        no_cohesion=no_cohesion,
    )


_OPTIONS = tuple(read.__kwdefaults__ or ())


def extra_names(extra: Iterable[str] | None) -> list[str]:
    names = [extra] if isinstance(extra, str) else list(dict.fromkeys(map(str, extra or ())))
    if taken := {"c", "phi", "group", "c_censored", "c_cut"}.intersection(names):
        raise InputError(f"extra cannot name {min(taken)!r}: the result has its own such column.")
    return names
