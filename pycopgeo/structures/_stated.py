"""What a structure states: the strengths that it holds, its water, and any slip of units."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from pycopgeo._support.notes import Note, caution
from pycopgeo._support.variables import friction_angle, strength_of
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._units import unit_of

_USUAL_WEIGHTS, _USUAL_WEIGHTS_OF_WATER = (5.0, 40.0), (8.0, 16.0)  # kN/m³
# Each unit, with the greatest value that soil or water has in it.
_OTHER_WEIGHTS = {"t/m³ or g/cm³": 3.5, "lb/ft³": 250.0, "kg/m³": 4000.0, "N/m³": np.inf}
_GREATEST_KPA, _GREATEST_METRES = 5000.0, 500.0
# Elevations may be large, and so may the length that stands for a strip.
_NO_SIZES = ("base", "length", "water_table", "water_level", "standing_water")
_WATER = ("ru", "water_height", "water_depth", "water_level", "standing_water", "water_rise")


def strength_variables(structure: Structure) -> list[dict[str, float | None]]:
    """For each material: the names of its strengths, each with any value that it states."""
    found = []
    for slot in structure._slots:
        values = dict(slot.stated)
        if (tan_phi := values.get("tan_phi")) is not None:
            values["phi"] = round(float(friction_angle(tan_phi)), 10)
        found.append({stem + end: values.get(stem) for end in slot.suffixes for stem in slot.stems})
    return found


def water_in(structure: Structure, strength: str, varying: Collection[str]) -> str | None:
    """The input that puts pore pressure into the material with this `strength`, if one does."""
    if random := [name for name in _WATER if name in varying and name in structure._scalars]:
        return random[0]
    place = next(k for k, own in enumerate(strength_variables(structure)) if strength in own)
    if structure._lies_above_water(place):
        return None
    stated = {name: getattr(structure, name, None) for name in ("water_table", *_WATER)}
    stated["piezometric_line"] = getattr(
        list(structure._materials().values())[place], "piezometric_line", None
    )
    dry = ("ru", "water_height")  # at 0, where a level or a depth is not
    return next((n for n, v in stated.items() if v is not None and (v or n not in dry)), None)


def terms_of(structure: Structure) -> Mapping[str, Structure]:
    """The states in each of which it must stand, if there are several."""
    return structure._terms()


def is_steepness(limit: object, name: str) -> bool:
    """Whether a smaller value is the safer, even where a far greater one is safe too."""
    return isinstance(limit, Structure) and name == limit._steepness


def input_notes(structure: Structure, values: Mapping[str, float]) -> list[Note]:
    """On its inputs, with `values` in place of its own: those of one case, or the medians."""
    values = structure._without_alias(dict(values))
    every = {**structure.fixed_strengths, **structure.inputs, **values}
    given = Inputs(
        **structure._scalars | {n: values[n] for n in structure._scalars.keys() & values}
    )
    if points := getattr(structure, "ground", None):
        every["The ground's height"] = float(np.ptp(np.array(points)[:, 1]))
    notes = []
    for name, value in every.items():
        unit = "m" if name.endswith("height") else unit_of(structure, name)
        if likely := _likely_unit(name, unit, value):
            finding = (
                f"{name} is near {value:.5g}, which looks like {likely}, but was taken as {unit}."
            )
            notes.append(caution("unit", finding, f"If so, convert it to {unit}.", subject=name))
    return [*notes, *structure._notes_on(given)]


def _likely_unit(name: str, unit: str, value: float) -> str | None:
    """The unit that a value seems to be in, if it is hardly in `unit`."""
    if unit == "kN/m³" and value > 0:
        low, high = _USUAL_WEIGHTS_OF_WATER if name == "water_unit_weight" else _USUAL_WEIGHTS
        if not low < value < high:
            return next(other for other, most in _OTHER_WEIGHTS.items() if value < most)
    if unit == "kPa" and value > _GREATEST_KPA:
        return "Pa" if strength_of(name) else "Pa or lb/ft²"
    if unit == "m" and value > _GREATEST_METRES and name not in _NO_SIZES:
        return "mm"
    return None
