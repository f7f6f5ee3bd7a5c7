"""A DATA argument: a file, or a key of the catalogue."""

from __future__ import annotations

import os
from difflib import get_close_matches
from typing import Any

import pandas as pd

from pycopgeo import datasets
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import FilePath
from pycopgeo._support.zeros import check_zeros
from pycopgeo.io._read import extra_names, options_set, read
from pycopgeo.io.tables._frame import zero_notes


def load_data(
    file_or_key: FilePath, *, simulated: bool = False, **read_options: Any
) -> pd.DataFrame:
    """Return the tests in a file or, if there is no such file, in a dataset of the catalogue.

    Parameters
    ----------
    file_or_key
        A file's name, or a key of `pycopgeo.datasets.catalogue`.
    simulated
        For a key only: draw from the published model, as `pycopgeo.datasets.load` does.
    **read_options
        Those of `read`. A key takes only `zeros`, and ``extra=["gamma"]`` where unit weights were
        measured; any other is an error unless it is None.

    Returns
    -------
    pandas.DataFrame
        As `read` returns it.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> list(pg.io.load_data("example", zeros="censored"))
    ['c', 'phi', 'c_censored']
    """
    name = os.fspath(file_or_key)
    keys = list(datasets.catalogue().key)
    # A folder of results named after a dataset does not hide the dataset.
    if os.path.exists(name) and not (os.path.isdir(name) and name in keys):
        if simulated:
            raise InputError(f"{name} is a file, and only a dataset can be simulated.")
        return read(name, **read_options)
    if name not in keys:
        raise _neither_file_nor_key(name, keys)
    return _dataset(name, simulated, read_options)


def _neither_file_nor_key(name: str, keys: list[str]) -> InputError:
    nearest = get_close_matches(name.lower(), keys, n=1)
    if name and not nearest:
        nearest = [key for key in keys if name in key]
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(
        f"There is no file {name!r}, and no dataset of that name.{hint} "
        "`pycopgeo datasets` lists the datasets."
    )


def _dataset(key: str, simulated: bool, read_options: dict[str, Any]) -> pd.DataFrame:
    zeros, extra = read_options.pop("zeros", None), extra_names(read_options.pop("extra", ()))
    check_zeros(zeros)
    refused = [f"--{option}" for option in options_set(read_options)]
    refused += [f"the column {column!r}" for column in extra if column != "gamma"]
    if refused:
        raise InputError(f"{key} is a dataset, not a file: leave out {listing(refused)}.")
    data = datasets.load(key, simulated=simulated, gamma="gamma" in extra)
    if zeros:
        data[f"c_{zeros}"] = data.c <= 0
    data.attrs["notes"] += zero_notes(data)
    return data
