"""Whether a structure works at the normal stresses at which its soils were tested."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.parameters import parameter
from pycopgeo.assessment._ground import Ground, by_layer
from pycopgeo.assessment._naming import structures_in
from pycopgeo.reliability.limit_states import Limit

Span: TypeAlias = tuple[float, float]

_LEEWAY = 1.1


def _checked(given: Span) -> Span:
    ends = np.ravel(parameter("stress_range", given)).tolist()
    if len(ends) != 2 or not 0 <= ends[0] < ends[1]:
        raise InputError(f"stress_range must be (low, high) in kPa, as in (50, 200); got {given}.")
    return ends[0], ends[1]


def tested_stresses(ground: Ground, given: Span | Mapping[str, Span] | None) -> dict[str, Span]:
    """Of each layer for which they are known: as stated, or as read with the tests' stages."""
    stated, found = by_layer("stress_range", given, list(ground.soils)), {}
    for layer, soil in ground.soils.items():
        if stated.get(layer) is not None:
            found[layer] = _checked(stated[layer])
        elif soil.sample is not None and soil.sample.attrs.get("stress_range"):
            low, high = soil.sample.attrs["stress_range"]
            found[layer] = (low, high)
    return found


def working_stresses(ground: Ground, state: Limit) -> dict[str, Span]:
    """Of each layer that a structure's failure surface passes through, at the median values."""
    medians = {name: float(margin.ppf(0.5)) for name, margin in ground.model.margins.items()}
    spans: dict[str, list[Span]] = {}
    for structure in structures_in(state):
        values = {name: v for name, v in medians.items() if name in structure.variable_names}
        try:
            by_suffix = structure.working_stresses(**values)
        except ConvergenceError:
            continue
        for layer, suffix in ground.suffixes.items():
            fixed = structure.fixed_strengths
            for own, span in by_suffix.items():
                is_open = not {f"c{own}", f"tan_phi{own}"} <= fixed.keys()
                if own == suffix or (not suffix and is_open):
                    spans.setdefault(layer, []).append(span)
    return {layer: (float(np.min(each)), float(np.max(each))) for layer, each in spans.items()}


def stress_notes(tested: Span | None, working: Span | None) -> list[str]:
    if tested is None or working is None:
        return []
    if working[0] >= tested[0] / _LEEWAY and working[1] <= tested[1] * _LEEWAY:
        return []
    stresses = " to ".join(dict.fromkeys(f"{stress:.0f}" for stress in working))
    return [
        f"The structure works at normal stresses of {stresses} kPa, but the tests were made at "
        f"{tested[0]:.0f} to {tested[1]:.0f} kPa. Real envelopes curve, so outside that range the "
        "straight line tends to overstate the strength."
    ]
