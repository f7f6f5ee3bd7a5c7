"""Whether a structure works at the normal stresses at which its soils were tested."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.typing import Values
from pycopgeo.assessment.estimators import Problem

Span: TypeAlias = tuple[float, float]

_LEEWAY = 1.1


def tested_stresses(problem: Problem) -> dict[str, Span]:
    """Of each layer for which they are known: as stated, or as read with the tests' stages."""
    soils, found = problem.inputs.soils, {}
    for layer, soil in soils.items():
        stated = problem.options.of_layer(layer, list(soils)).stress_range
        ends: Values = soil.table.attrs.get("stress_range") if stated is None else stated
        if ends is not None:
            found[layer] = float(ends[0]), float(ends[1])
    return found


def working_stresses(problem: Problem) -> dict[str, Span]:
    """Of each layer that a structure's failure surface passes through, at the median values."""
    inputs = problem.inputs
    medians = {name: float(margin.ppf(0.5)) for name, margin in inputs.model.margins.items()}
    spans: dict[str, list[Span]] = {}
    for mechanics in problem.limit.binding.mechanics:
        try:
            by_suffix = mechanics.structure.working_stresses(**mechanics.split(medians)[1])
        except ConvergenceError:
            continue
        fixed = mechanics.structure.fixed_strengths
        for layer, suffix in inputs.suffixes.items():
            for own, span in by_suffix.items():
                is_open = not {f"c{own}", f"tan_phi{own}"} <= fixed.keys()
                if is_open and suffix in (own, ""):
                    spans.setdefault(layer, []).append(span)
    return {layer: (float(np.min(each)), float(np.max(each))) for layer, each in spans.items()}


def is_beyond(tested: Span, working: Span) -> bool:
    return working[0] < tested[0] / _LEEWAY or working[1] > tested[1] * _LEEWAY
