"""The limit state in a report: its inputs, its section, its g-line, and where a field fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.variables import is_strength
from pycopgeo.cases import input_rows, variables_table
from pycopgeo.inference import Fit
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability import FieldReliability, Reliability, System
from pycopgeo.reliability.limit_states import Limit, bind
from pycopgeo.report.figures._field import plot_failures, plot_field
from pycopgeo.report.figures._joint import plot_contours
from pycopgeo.report.figures._section import plot_section
from pycopgeo.report.pages._page import Block, Facts, Gallery, Heading, Table, picture
from pycopgeo.structures import Structure


def _wide(caption: str, plot: Callable[..., object], shown: object) -> Gallery:
    return Gallery([picture(caption, plot, shown, size=(7.5, 3.9))], wide=True)


def limit_blocks(limit: Limit, model: JointDistribution) -> list[Block]:
    variables = Table("Random variables", variables_table(limit, model))
    return [*_mode_blocks(limit, model), variables]


def _mode_blocks(limit: Limit, model: JointDistribution) -> Iterator[Block]:
    if isinstance(limit, System):
        yield f"A {limit.kind} system of {len(limit.modes)} modes."
        for name, mode in limit.modes.items():
            yield Heading(name)
            yield from _mode_blocks(mode, model)
        return
    yield Facts(input_rows(limit, model))
    yield from section_blocks(limit, model, "The section")


def section_blocks(limit: Limit, model: JointDistribution, caption: str) -> list[Block]:
    """A structure's factor of safety at the medians, under its sketch if it has one."""
    if not isinstance(limit, Structure):
        return []
    medians: dict[str, Any] = {
        name: float(margin.ppf(0.5))
        for name, margin in model.margins.items()
        if name in limit.variable_names
    }
    factor = float(limit.factor_of_safety(**medians))
    sentence = f"At the median values the factor of safety is {factor:.3f}."
    random_inputs = {
        name: median
        for name, median in medians.items()
        if name in limit.inputs and not is_strength(name)
    }
    drawn = limit.with_inputs(**random_inputs)
    if drawn.section(**medians).is_empty:
        return [sentence]
    plot = partial(plot_section, **medians)
    return [_wide(f"{caption}. {sentence}", plot, drawn)]


def g_line_blocks(limit: Limit | None, model: JointDistribution, fit: Fit | None) -> list[Block]:
    """The g-line; not where it would cost calls of a model that may be slow."""
    if limit is None or model.dim not in (2, 3):
        return []
    binding = bind(limit, model.names)
    declared_cheap = binding.vectorized if binding.expensive is None else not binding.expensive
    if not declared_cheap:
        return []
    source = fit if fit and fit.model.names == model.names else model
    caption = "The g-line parts failure (grey) from safety. Each contour holds 95% of its model."
    try:
        return [Gallery([picture(caption, plot_contours, source, limit)])]
    except (InputError, ConvergenceError) as error:  # it looks farther out than FORM does
        return [f"The g-line could not be drawn. {error}"]


def failure_blocks(
    result: Reliability, limit: Limit | None, model: JointDistribution, fit: Fit | None
) -> list[Block]:
    """How it fails: on the section where the strengths are fields, and else in their plane."""
    if not isinstance(result, FieldReliability):
        return g_line_blocks(limit, model, fit)
    if result.failures is None:
        return ["No realisation of the ground failed, so none is drawn."]
    figures = {
        "One realisation of the ground that fails, with its slip surface.": plot_field,
        "Where the failures lie.": plot_failures,
    }
    return [_wide(text, plot, result) for text, plot in figures.items()]
