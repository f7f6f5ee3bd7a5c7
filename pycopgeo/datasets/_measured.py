"""Finding the files of measured rows, and proving them to be the published ones."""

from __future__ import annotations

import hashlib
import io
import os
from functools import cache
from pathlib import Path

import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo._support.resources import shipped

_URL = (
    "https://raw.githubusercontent.com/r-forge/reoriskr/"
    "dfb48fa82df1f67a16a344bc8027098d0cafcdc3/pkg/GeoRiskR/data/"
)


class NotAtHand(InputError):
    """The measured rows are in none of their places."""


def verified(path: Path, checksum: str) -> bytes:
    """The file's content, if it has that SHA-256 checksum."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    if hashlib.sha256(content).hexdigest() != checksum:
        raise InputError(
            f"{path} is not the published file: its SHA-256 checksum is not {checksum}. "
            "Delete it, or replace it with a fresh copy."
        )
    return content


def measured_table(file: str, checksum: str, *, download: bool) -> pd.DataFrame:
    """All the rows of `file`. The frame is shared between calls: do not change it."""
    return _parse(verified(locate(file, checksum, download), checksum))


@cache
def _parse(content: bytes) -> pd.DataFrame:
    import rdata

    (table,) = rdata.read_rda(io.BytesIO(content)).values()
    return table


def locate(file: str, checksum: str, download: bool) -> Path:
    """In the package, in PYCOPGEO_DATA, or in the cache, which a download may fill."""
    folders = [shipped("datasets") / "measured"]
    if named := os.environ.get("PYCOPGEO_DATA"):
        folders.append(Path(named).expanduser())
    for folder in folders:
        if (folder / file).is_file():
            return folder / file

    import pooch

    cached = Path(pooch.os_cache("pycopgeo")) / file
    offline = os.environ.get("PYCOPGEO_OFFLINE", "").lower() not in ("", "0", "false", "no")
    if offline or not download:
        if cached.is_file():
            return cached
        reason = "PYCOPGEO_OFFLINE forbids a download"
    else:
        try:
            # This reaches the network only if the cached copy is missing or damaged.
            return Path(pooch.retrieve(_URL + file, f"sha256:{checksum}", file, cached.parent))
        except (OSError, ValueError) as error:
            # A faulty proxy setting raises a ValueError too. Its text may hold a password.
            reason = (
                f"the download failed ({type(error).__name__}: check the network and any proxy)"
            )
            if "does not match the known hash" in str(error):
                reason = "the download did not have the published checksum"
    where = f"is not in {named} (PYCOPGEO_DATA)" if named else "is not on this computer"
    raise NotAtHand(
        f"{file}, which holds the measured rows, {where}, and {reason}. Get it from "
        f"{_URL}{file} (licence: GPL) and set PYCOPGEO_DATA to the folder that holds it. "
        "The dataset 'example' needs no download, and for Wu's 16 sets simulated=True "
        "(--simulated) draws a sample from the published model."
    )
