"""What the other columns of a plain table say of each row: its kind, hole, depth and stratum."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo.io.cells import Cell, cell_at, number, text_of
from pycopgeo.io.cells._words import fold_heading
from pycopgeo.io.sites._found import in_metres
from pycopgeo.io.sites._strata import SOIL_NAME, in_one_spelling, soil_name
from pycopgeo.io.tables._layout import Column, Table

# The first that matches a heading decides. They apply to folded text, with spaces for underscores.
_ROLES = {
    "depth": r"depth|dpth|samp top|tiefe|profond|profund|深度|глубина|^z\b",
    "hole": r"hole|^bh\b|boring|^loca|\bpit\b|bohrung|sondage|sondeo|钻孔|孔号|скважин",
    "kind": r"test (?:type|kind|method)|(?:type|kind) of test|versuchsart|"
    r"^(?:kind|method|apparatus)$",
    "description": r"descr|\bdesc\b|beschreib|描述",
    "stratum": r"strat|layer|formation|geol|^(?:soil )?unit$|schicht|couche|层|層|игэ",
    "soil": r"soil|litho|material|boden",
    "stage": r"stage|step|tesn|stufe",
    "specimen": r"specimen|spec ref|teilversuch",
    "sample": r"sample|samp (?:ref|id)|probe|echantillon|muestra|试样|土样|образ[ец]",
    "test": r"^(?:test|lab|series|set)(?: ?(?:id|no|nr|number|ref|name))?\W*$|versuch|"
    r"^(?:id|name|编号)$",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
# Such as "Sample height (mm)" and "Sample type", which name no sample.
_MEASURED = re.compile(r"height|diam|length|mass|weight|densit|water|moist|thick|cond|%|\bmm\b")
_RANGE = re.compile(r"(\d[\d.,]*) ?(?:-|–|~|to) ?\d[\d.,]* ?m?")


def _role(column: Column) -> str | None:
    name = fold_heading(column.name)
    if column.heading.quantity or column.heading.units or _MEASURED.search(name):
        return None
    role = next((role for role, pattern in _PATTERNS.items() if pattern.search(name)), None)
    return None if role in ("sample", "specimen") and "type" in name else role


def label_columns(table: Table) -> dict[str, Column]:
    """The first column of each role."""
    return {role: column for column in reversed(table.columns) if (role := _role(column))}


def cells_of(table: Table, columns: Sequence[Column]) -> dict[Column, pd.Series]:
    """Indexed by line, in one pass over the table. Empty rows and repeated headings are skipped."""
    header = [list(cells) for _, cells in table.header]
    rows = {
        line: [cell_at(cells, column.index) for column in columns]
        for line, cells in table.body()
        if any(map(text_of, cells)) and list(cells) not in header
    }
    frame = pd.DataFrame(list(rows.values()), list(rows), range(len(columns)), object)
    return {column: frame[place] for place, column in enumerate(columns)}


def _depth(cell: Cell) -> float:
    """A depth such as "2.5", "2.5 m" or "2.5-2.95", of which the top counts."""
    text = text_of(cell)
    span = _RANGE.fullmatch(text)
    entry = number(span[1] if span else text.removesuffix("m").strip())
    return entry[0] if entry else np.nan


def labels_of(table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For every row: its labels by their roles, and its strata by each way of naming them."""
    columns = label_columns(table)
    cells = cells_of(table, [*columns.values(), table.columns[0]])
    lines = cells[table.columns[0]].index
    labels = pd.DataFrame({role: cells[each].map(text_of) for role, each in columns.items()}, lines)
    if "depth" in columns:
        depths = cells[columns["depth"]].map(_depth).astype(float)
        labels["written_depth"] = labels.depth
        labels["depth"] = in_metres(depths, fold_heading(columns["depth"].name))
    roles = [role for role in ("stratum", "soil") if role in columns]
    strata = {f"column {columns[role]}": in_one_spelling(labels[role]) for role in roles}
    if described := [role for role in ("description", "soil", "stratum") if role in columns]:
        strata[SOIL_NAME] = labels[described[0]].map(soil_name)
    return labels, pd.DataFrame(strata, lines)


def sample_roles(labels: pd.DataFrame) -> list[str]:
    """The labels that together tell one sample from another."""
    named = [role for role in ("sample", "test", "specimen") if role in labels][:1]
    roles = [role for role in ("hole", *named) if role in labels]
    # The specimens of one sample may lie at different depths, and "U1" may recur down a hole.
    if "depth" in labels and named != ["sample"] and named != ["test"]:
        roles = [role for role in ("hole", "depth") if role in labels]
    if not roles:
        raise InputError(
            "It holds stages, but does not say which belong to one sample. Add a column headed "
            '"Sample".'
        )
    return roles


def with_samples(labels: pd.DataFrame, roles: Sequence[str]) -> pd.DataFrame:
    """With each row's `key`, `sample` and `specimen`. An empty label is that of the row above."""
    filled = labels.copy()
    for role in labels.columns.difference(["written_depth"]):
        is_written = labels["written_depth" if role == "depth" else role] != ""
        last_written = np.maximum.accumulate(np.where(is_written, np.arange(len(labels)), 0))
        filled[role] = labels[role].to_numpy()[last_written]
    words = {role: filled[role].map(text_of) for role in roles}
    if "depth" in words:
        words["depth"] = "at " + words["depth"] + " m"
    keys = [" ".join(parts) for parts in zip(*words.values(), strict=True)]
    if "depth" in filled and "depth" not in roles:
        tops = filled.depth.groupby(pd.Series(keys, filled.index)).transform(_sample_tops)
        keys = [
            key if np.isnan(top) else f"{key} at {top:g} m"
            for key, top in zip(keys, tops, strict=True)
        ]
    return filled.assign(key=keys, sample=keys, specimen=filled.get("specimen", ""))


def _sample_tops(depths: pd.Series) -> pd.Series:
    """A name that recurs over a metre further down is another sample's. NaN if it does not."""
    ordered = depths.sort_values()
    sample = (ordered.diff() > 1).cumsum()
    tops = ordered.groupby(sample).transform("min").reindex(depths.index)
    return tops if sample.any() else tops * np.nan
