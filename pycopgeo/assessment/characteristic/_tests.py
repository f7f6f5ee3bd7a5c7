"""The tests' c and tan phi, as they were reported."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import Array
from pycopgeo._support.variables import LARGE_TANGENT, SMALL_ANGLE, tangent
from pycopgeo.inference.data import Data, Sample, attrs_of


def as_table(data: Data) -> pd.DataFrame:
    if isinstance(data, Sample):
        return data.frame()
    try:
        if isinstance(data, pd.DataFrame | Mapping):
            return data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
        return pd.DataFrame(np.asarray(data), columns=["c", "phi"])
    except ValueError:
        raise InputError(
            "The data must be a table with the columns c and phi (or tan_phi), of one length, or "
            "an (n, 2) array. pg.read returns such a table."
        ) from None


def is_undrained(table: pd.DataFrame) -> bool:
    return "su" in table and "c" not in table


def strengths_of(table: pd.DataFrame) -> dict[str, Array]:
    """c and tan_phi, or su. The codes' rule takes each alone, so their order is no fault."""
    friction = [name for name in ("phi", "tan_phi") if name in table]
    if not is_undrained(table) and ("c" not in table or len(friction) != 1):
        raise InputError(
            "Characteristic values need the column c, and one of phi and tan_phi; or else su. The "
            f"data has {listing(map(str, table.columns)) or 'none'}."
        )
    if "group" in table and table["group"].nunique() > 1:
        raise InputError(
            "The tests are of several groups. Drop that column to pool them, or use "
            'pg.assessment.characteristic_table(data, by="group").'
        )
    if is_undrained(table):
        return {"su": _numbers(table, "su")}
    c, x = _numbers(table, "c"), _numbers(table, friction[0])
    if friction == ["tan_phi"]:
        if np.median(x) > LARGE_TANGENT:
            raise InputError("tan_phi looks like angles in degrees. Name the column phi.")
        return {"c": c, "tan_phi": x}
    if x.max() >= 90:
        raise InputError(f"phi must be below 90 degrees; got {x.max():g}.")
    if x.min() > 0 and x.max() < SMALL_ANGLE:
        raise InputError("phi looks like radians or tangents. Give degrees, or name it tan_phi.")
    return {"c": c, "tan_phi": tangent(x)}


def _numbers(table: pd.DataFrame, name: str) -> Array:
    x = pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not x.size:
        raise InputError("The table has no tests.")
    if (bad := np.flatnonzero(~np.isfinite(x)) + 1).size:
        raise InputError(
            f"{name} is not a finite number in {bad.size} of {x.size} rows (row "
            f"{listing(bad[:8])}, counting from 1). Correct or remove those rows."
        )
    return x


def tested_stresses(table: pd.DataFrame) -> tuple[float, float] | None:
    """The normal stresses at which the stages failed, if the file had them."""
    attrs = attrs_of(table)
    if not attrs.get("stress_range"):
        return None
    low, high = attrs["stress_range"]
    return float(low), float(high)
