"""R's data files: rda (or RData) and rds."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import Cell
from pycopgeo.io.formats._sheet import Row, Sheet, check_rows, check_size, damage

_PACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_RDA = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"RDA2\r\n", b"RDA3\r\n")
_RDS = (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n2\r\n", b"A\r\n3\r\n")
_DAMAGED = (
    "It is damaged, or holds R objects that cannot be read. Save the table alone, with saveRDS() "
    "or write.csv()."
)


def unpacked(content: bytes) -> bytes:
    """`content` without its compression, if it has one that R uses."""
    unpack = next((f for magic, f in _PACKERS.items() if content.startswith(magic)), None)
    if unpack is None:
        return content
    try:
        with unpack(io.BytesIO(content)) as stream:
            content = stream.read(limits.FILE_BYTES.most + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        raise InputError("It is compressed, and damaged or cut short. Copy it again.") from None
    check_size(len(content))
    return content


def is_r_data(content: bytes) -> bool:
    return content.startswith(_RDA + _RDS)


def r_sheets(content: bytes) -> list[Sheet]:
    is_rda = content.startswith(_RDA)
    with damage(_DAMAGED), warnings.catch_warnings():
        import rdata

        # It warns of each class that it does not know, such as a tibble's.
        warnings.simplefilter("ignore", UserWarning)
        found = (rdata.read_rda if is_rda else rdata.read_rds)(io.BytesIO(content))
    objects = found if is_rda else {"": found}
    sheets = [
        Sheet(partial(_rows, frame), name, "row")
        for key, value in objects.items()
        for name, frame in _frames(str(key), value)
    ]
    if not sheets:
        raise InputError("It holds no data frame, and no matrix with column names.")
    return sheets


def _frames(name: str, value: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    """The tables in any R object: a data frame, a matrix, or a list of columns or of tables."""
    if isinstance(value, pd.DataFrame):
        yield name, value
    elif hasattr(value, "to_pandas") and value.ndim == 2:
        yield name, value.to_pandas()
    elif isinstance(value, dict):
        vectors = [v for v in value.values() if isinstance(v, np.ndarray) and v.ndim == 1]
        if len(vectors) == len(value) and len({len(vector) for vector in vectors}) == 1:
            yield name, pd.DataFrame(value)
        for key, item in value.items():
            yield from _frames(f"{name}${key}".lstrip("$"), item)


def _rows(frame: pd.DataFrame) -> Iterator[Row]:
    check_rows(len(frame))
    # Row names that are words may mark a row as the mean.
    has_row_names = not pd.api.types.is_numeric_dtype(frame.index)
    headings = [str(name) for name in frame.columns]
    yield 0, [*headings, ""] if has_row_names else headings
    for number, (row_name, *values) in enumerate(frame.itertuples(name=None), start=1):
        cells = [_cell(value) for value in values]
        yield number, [*cells, str(row_name)] if has_row_names else cells


def _cell(value: object) -> Cell:
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        return "" if np.isnan(float(value)) else float(value)
    return "" if value is None or value is pd.NA else str(value)
