"""The rows of a dataset: measured, or simulated on request."""

from __future__ import annotations

import hashlib
import io
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import caution, routine
from pycopgeo._support.resources import shipped
from pycopgeo.datasets._catalogue import catalogue, entry
from pycopgeo.datasets._measured import NotAtHand, locate, measured_table, verified
from pycopgeo.datasets._published import published_model

_SEED = 2015


def load(key: str, *, simulated: bool = False, gamma: bool = False) -> pd.DataFrame:
    """Return the tests of a dataset.

    The measured rows come from the package, else from the folder named by ``PYCOPGEO_DATA``,
    else from the user's cache, which one download fills (never with ``PYCOPGEO_OFFLINE=1``).

    Parameters
    ----------
    key
        A key of `catalogue`. ``"example"`` is simulated, and always at hand.
    simulated
        Draw as many tests from `published_model` instead, the same ones every time.
    gamma
        Add the unit weight in kN/m3, for the sets that have it.

    Returns
    -------
    pandas.DataFrame
        Columns `c` (kPa) and `phi` (degrees). Its ``attrs`` hold the `source`, whether it is
        `simulated`, a `sha256` checksum, and `notes` for the reader.

    Raises
    ------
    InputError
        If the measured rows cannot be had. Simulated ones never stand in unasked.

    References
    ----------
    Wu, X. Z. GeoRiskR 1.5: data and functions for geotechnical risk assessment. `catalogue` gives
    the source of each set.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> data = pg.datasets.load("example")
    >>> list(data), len(data), data.attrs["simulated"]
    (['c', 'phi'], 23, True)
    """
    about = entry(key)
    if gamma and (simulated or not about["has_gamma"]):
        sets = catalogue()
        raise InputError(
            f"Unit weights come only with the measured rows of {listing(sets.key[sets.has_gamma])}."
        )
    if simulated and not about["simulated"]:
        return _drawn(about)
    return _stored(about, gamma=gamma, download=True)


def download() -> list[Path]:
    """Get all three files of measured rows, unless they are on this computer already.

    They are under the GPL, and go to the user's cache folder.

    Returns
    -------
    list of pathlib.Path
        Where the files are. Each has the published checksum.

    Raises
    ------
    InputError
        If a file cannot be had. Any that did arrive is kept.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> try:
    ...     paths = pg.datasets.download()
    ... except pg.InputError as error:  # no network
    ...     advice = str(error)
    """
    paths, failures = [], {}
    for about in catalogue().query("not simulated").drop_duplicates("file").itertuples():
        try:
            path = locate(about.file, about.checksum, download=True)
            verified(path, about.checksum)
        except InputError as error:
            failures[about.file] = error
        else:
            paths.append(path)
    if failures:
        raise NotAtHand(f"Cannot get {listing(failures)}. {next(iter(failures.values()))}")
    return paths


def summary(*, download: bool = False) -> pd.DataFrame:
    """Return the statistics of every dataset whose rows are at hand.

    Parameters
    ----------
    download
        Also try to download the measured rows that are not on this computer.

    Returns
    -------
    pandas.DataFrame
        `key`, `n`, `c_mean`, `c_sd`, `phi_mean`, `phi_sd` (divisor n - 1), the correlations
        `pearson`, `kendall` and `spearman`, and `simulated`.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> int(pg.datasets.summary().set_index("key").n["example"])
    23
    """
    return pd.DataFrame([_statistics(data) for data in at_hand(download=download).values()])


def at_hand(*, download: bool = False) -> dict[str, pd.DataFrame]:
    """The rows of every dataset that can be had, by key."""
    found = {}
    for _, sets in catalogue().groupby("file", sort=False):
        with suppress(NotAtHand):
            found.update({key: _stored(entry(key), download=download) for key in sets.key})
    return found


def _statistics(data: pd.DataFrame) -> dict[str, Any]:
    return {
        "key": data.attrs["source"],
        "n": len(data),
        "c_mean": data.c.mean(),
        "c_sd": data.c.std(),
        "phi_mean": data.phi.mean(),
        "phi_sd": data.phi.std(),
        **{kind: data.c.corr(data.phi, method=kind) for kind in ("pearson", "kendall", "spearman")},
        "simulated": data.attrs["simulated"],
    }


def _stored(about: dict[str, Any], *, gamma: bool = False, download: bool) -> pd.DataFrame:
    file, checksum = about["file"], about["checksum"]
    if about["simulated"]:
        data = pd.read_csv(io.BytesIO(verified(shipped("datasets") / file, checksum)))
        notes = []
    else:
        table = measured_table(file, checksum, download=download)
        rows = table[table["type"] == about["label"]]
        names = {"c": "cohe", "phi": "fric"}
        if gamma:
            names["gamma"] = "grav"
        data = pd.DataFrame({new: rows[old].to_numpy(float) for new, old in names.items()})
        source = f"from {about['source']}, as compiled by X. Z. Wu in GeoRiskR"
        notes = [routine("read_from", f"c in kPa and phi in degrees, {source}.")]
    if about["caution"]:
        notes.append(caution("dataset", about["caution"]))
    data.attrs.update(
        source=about["key"], simulated=about["simulated"], sha256=checksum, notes=notes
    )
    return data


def _drawn(about: dict[str, Any]) -> pd.DataFrame:
    key = about["key"]
    # A seed of its own for each set, or all would be drawn from the same uniform numbers.
    seed = _SEED + int.from_bytes(hashlib.sha256(key.encode()).digest()[:4])
    data = published_model(key).rvs(about["n"], rng=seed)
    data.attrs.update(
        source=key,
        simulated=True,
        sha256=hashlib.sha256(data.to_numpy("<f8").tobytes()).hexdigest(),
        notes=[
            routine(
                "read_from",
                f"These tests are simulated from the model that Wu (2015) published for {key}.",
            )
        ],
    )
    return data
