"""The ways to state a slope's water, and which of them go together."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo.structures import _polyline as lines
from pycopgeo.structures._base import Inputs
from pycopgeo.structures._checks import require, require_not_negative, require_within
from pycopgeo.structures._section import Points
from pycopgeo.structures.slope.section._profile import DRY, extended

WaterTable: TypeAlias = float | Points | Literal["ground"] | None
LEVELS = ("water_level", "water_depth", "water_rise", "standing_water")


def as_water_table(given: object) -> WaterTable:
    if not isinstance(given, str):
        return lines.level_or_polyline("water_table", given)
    if given != "ground":
        raise InputError(
            f'water_table must be an elevation, a list of [x, y] points or "ground", not {given!r}.'
        )
    return "ground"


def check_water(table: WaterTable, has_lines: bool, ground: Points | None, given: Inputs) -> None:
    """`has_lines` is whether some layer has a piezometric line."""
    tables = {
        "water_table": table,
        "water_level": given.water_level,
        "water_depth": given.water_depth,
    }
    if len(stated := [name for name, value in tables.items() if value is not None]) > 1:
        raise InputError(f"Give {stated[0]} or {stated[1]}, not both. water_rise moves a table.")
    if table is None and not has_lines and given.water_rise is not None:
        raise InputError("water_rise moves the water_table, so give one.")
    if table is not None:
        require(given.ru == 0, "Give a water_table or ru, not both", ru=given.ru)
    for name in ("water_level", "water_depth", "standing_water"):
        if getattr(given, name) is not None:
            require(given.ru == 0, f"Give {name} or ru, not both", ru=given.ru)
    if given.crack_depth is None and given.crack_water is not None:
        raise InputError("crack_water fills a tension crack, so give its crack_depth.")
    require_not_negative(given, "crack_depth")
    require_within(given, "[0, 1]", "crack_water")
    if given.standing_water is not None and ground is not None:
        _check_one_side(ground, given)


def _check_one_side(ground: Points, given: Inputs) -> None:
    """Water on both sides of a dam would prop up its dry face, and nobody would notice."""
    y = np.array(ground)[:, 1]
    top = int(y.argmax())
    higher_foot = max(y[: top + 1].min(), y[top:].min())
    if higher_foot < y[top] - lines.SNAP:
        rule = (
            f"Above y = {higher_foot:g}, standing_water would lie on both sides of this ground. "
            "Draw only the face that it stands against"
        )
        require(given.standing_water <= higher_foot, rule, standing_water=given.standing_water)


def check_under_ground(table: float | Points, ground: Points, pond: float | None) -> None:
    reach = lines.higher_of(extended(np.array(ground)), DRY if pond is None else pond)
    try:
        lines.check_below("water_table", table, reach, *reach[[0, -1], 0])
    except InputError as error:
        raise InputError(
            f"{error} To cut it off at the ground, give water_rise=0 too; for water against the "
            "face, give standing_water."
        ) from None


def clipping_notes(table: float | Points, ground: Points, pond: float | None) -> list[Note]:
    """On a stated table that lies above the ground, where no standing water accounts for it."""
    reach = extended(np.array(ground))
    x = lines.vertices(reach[0, 0], reach[-1, 0], table, reach)
    floor = np.maximum(lines.elevation(reach, x), -np.inf if pond is None else pond)
    excess = (lines.elevation(table, x) - floor).max()
    if excess <= lines.SNAP:
        return []
    finding = (
        f"The stated water table lies up to {excess:.2g} m above the ground. It was cut off at the "
        "ground, so water seeps from the face there."
    )
    cure = "Check that it is the table of this very slope."
    return [caution("water_table_clipped", finding, cure, subject="water_table")]
