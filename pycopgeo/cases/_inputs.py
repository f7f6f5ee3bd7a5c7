"""A limit state's inputs and variables for a reader, each with its unit."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from pycopgeo._support.results import cell
from pycopgeo._support.variables import input_name
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import CutAtZero, Margin
from pycopgeo.reliability import System
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.structures import Structure, unit_of

_PER_METRE = "kN/m"
_OF_A_PART = {
    "force": _PER_METRE,
    "head_force": _PER_METRE,
    "bond": "kN/m a metre",
    "inclination": "°",
}
_OF_A_PART |= dict.fromkeys(("behind_crest", "x", "level"), "m")


def unit_in(limit: Limit | None, name: str) -> str:
    """Of an input or a variable. In a system, the first mode that knows it decides."""
    if isinstance(limit, System):
        return next(filter(None, (unit_in(mode, name) for mode in limit.modes.values())), "")
    return unit_of(limit, name)


def with_unit(number: str, unit: str) -> str:
    """A load per metre says so in words, since kN/m is soon misread as kN."""
    if unit == _PER_METRE:
        return f"{number} {unit} (per metre run)"
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def value_text(limit: Limit | None, name: str, value: float) -> str:
    """Such as "24.5°"."""
    return with_unit(cell(value), unit_in(limit, name))


def _in_full(value: object) -> object:
    """Inputs keep their digits: an elevation of 1234.56 m is not 1235 m."""
    if isinstance(value, Mapping):
        return {key: _in_full(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_in_full(item) for item in value]
    return f"{value:.10g}" if isinstance(value, float) else value


def _stated(value: object, unit: str) -> str:
    text = cell(_in_full(value))
    return with_unit(text, unit) if text and not isinstance(value, str | bool) else text


def _part(limit: Limit, part: Mapping[str, object], suffix: str, random: Collection[str]) -> str:
    """One layer, load or material, whose variables end in `suffix`."""
    words, size = [], "reinforcement" if "level" in part else "load"
    for key, value in part.items():
        variable = f"{size if key in ('pressure', 'force') else key}{suffix}"
        if variable in random:
            words.append(f"{key} random ({variable})")
        elif text := _stated(value, _OF_A_PART.get(key) or unit_in(limit, key)):
            words.append(text if key == "name" else f"{key} {text}")
    return ", ".join(words)


def _rows(limit: Limit, random: Collection[str]) -> Iterator[tuple[str, str]]:
    if isinstance(limit, System):
        for mode_name, mode in limit.modes.items():
            yield from ((f"{mode_name}: {name}", text) for name, text in _rows(mode, random))
        return
    if isinstance(limit, Structure):
        stated = limit.to_dict()
    else:
        stated = {"function": limit.name, **limit.inputs}
    for name, value in stated.items():
        if name in random:
            yield name, "random"
        elif isinstance(value, Mapping) and isinstance(limit, Structure):
            yield name, _part(limit, value, f"_{name}", random)
        elif isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
            for k, item in enumerate(value, start=1):
                yield f"{name}[{k}]", _part(limit, item, str(k), random)
        else:
            yield name, _stated(value, unit_in(limit, name))


def input_rows(limit: Limit, model: JointDistribution) -> list[tuple[str, str]]:
    """Each input that is set, as (name, text); a row for each layer, load or material."""
    random = {input_name(name) for name in model.names}
    return [(name, text) for name, text in _rows(limit, random) if text]


def family_text(margin: Margin) -> str:
    """Its family, in words."""
    return f"{margin.latent.family} cut at 0" if isinstance(margin, CutAtZero) else margin.family


def variables_table(limit: Limit | None, model: JointDistribution) -> pd.DataFrame:
    """A row for each random variable."""
    rows = [
        (name, *map(float, m.moments()), with_unit("", unit_in(limit, name)).strip(), str(m))
        for name, m in model.margins.items()
    ]
    return pd.DataFrame(rows, columns=["variable", "mean", "sd", "unit", "distribution"])
