"""The report of an assessment and of a design, whose sections a case's report shares."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo.assessment import AssessedDesign, Assessment, LayerTests
from pycopgeo.cases import by_layer, design_summary, notes_beside_assessment
from pycopgeo.inference import Fit
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability import Design, FieldReliability, LimitLike, Reliability
from pycopgeo.reliability.limit_states import Limit, as_limit_state
from pycopgeo.report.figures._reliability import plot_assessment
from pycopgeo.report.pages import _wording as words
from pycopgeo.report.pages._fit import data_inputs, fit_sections, model_blocks
from pycopgeo.report.pages._limit import failure_blocks, limit_blocks, section_blocks
from pycopgeo.report.pages._page import Block, Gallery, Heading, Page, Table, blocks, picture

Sections = dict[str, list[Block]]


def scope(result: Reliability, model: JointDistribution) -> str:
    """What the probability leaves out."""
    left_out = []
    if "model_factor" not in model.names:
        left_out.append("error in the mechanical model")
    if not isinstance(result, FieldReliability):
        left_out.append("variation of the ground from place to place")
    without = f" Not included: {listing(left_out)}." if left_out else ""
    return f"Only the listed variables are random.{without}"


def assessment_blocks(assessment: Assessment) -> list[Block]:
    return [*blocks(assessment.summary()), *_spread_blocks(assessment)]


def _spread_blocks(assessment: Assessment) -> list[Block]:
    shares = pd.DataFrame(
        [(part, _leading(families)) for part, families in assessment.families.items()],
        columns=["part", "families with 1% or more"],
    )
    found: list[Block] = [Table("Shares of the models drawn", shares, folded=True)]
    if not assessment.fails_only_at_zero:  # every beta would be at its cap, and look safe
        caption = "β over the models that the tests allow."
        found.append(Gallery([picture(caption, plot_assessment, assessment)]))
    return found


def _leading(shares: Mapping[str, float]) -> str:
    names = sorted(shares, key=lambda name: -shares[name])
    return ", ".join(f"{name} {shares[name]:.0%}" for name in names if shares[name] >= 0.01)


def design_blocks(design: Design, model: JointDistribution, fit: Fit | None) -> list[Block]:
    limit, summary = design.limit_state, design_summary(design)
    found = [*section_blocks(limit, model, "The designed section"), f"{summary.title}."]
    found += blocks(summary)
    if isinstance(design, AssessedDesign):
        found += _spread_blocks(design.assessment)
    return [*found, *failure_blocks(design.result, limit, model, fit)]


def _layer_row(name: str, layer: LayerTests) -> dict[str, object]:
    stresses = {"tested at (kPa)": layer.tested_stress, "works at (kPa)": layer.working_stress}
    return {
        "layer": name,
        "tests": layer.n,
        "variables": ", ".join(layer.variables),
        "share of the spread": None if pd.isna(layer.share) else f"{layer.share:.0%}",
        "prior's worth, in tests": None if layer.prior_worth is None else round(layer.prior_worth),
        **{key: span and f"{span[0]:.0f} to {span[1]:.0f}" for key, span in stresses.items()},
    }


def layers_table(assessment: Assessment) -> Table:
    rows = [_layer_row(name, layer) for name, layer in assessment.layers.items()]
    return Table("What each layer adds", pd.DataFrame(rows).dropna(axis=1, how="all"))


def layer_blocks(fit: Fit) -> list[Block]:
    """A layer's tests and their fit, under headings."""
    parts = fit_sections(fit, brief=True) | {"Best model": model_blocks(fit.model, fit)}
    return [block for title, part in parts.items() for block in (Heading(title), *part)]


def _sections_of_tests(assessment: Assessment) -> Sections:
    if "" in assessment.layers:
        fit = assessment.fit
        sections = fit_sections(fit, brief=True) if fit else {}
        return sections | {"Chosen model": model_blocks(assessment.model, fit)}
    fits = {name: layer.fit for name, layer in assessment.layers.items() if layer.fit}
    of_each = {f"Layer {name}": layer_blocks(fit) for name, fit in fits.items()}
    return {"Layers": [layers_table(assessment)], **of_each}


def record_of(tables: Mapping[str, pd.DataFrame]) -> list[tuple[str, object]]:
    """Where each layer's tests are from; once, if all are from one file."""
    rows = {name: data_inputs(data) for name, data in tables.items()}
    if len({tuple(each) for each in rows.values()}) == 1:
        return next(iter(rows.values()))
    return [(f"{name}: {label}", value) for name, each in rows.items() for label, value in each]


def _page(assessment: Assessment, title: str, conclusion: list[str], answer: Sections) -> Page:
    fits = {name: layer.fit for name, layer in assessment.layers.items() if layer.fit}
    of_fits = by_layer({name: notes_beside_assessment(fit) for name, fit in fits.items()})
    sources = dict.fromkeys(fit.data.attrs.get("source") for fit in fits.values())
    named = len(fits) == len(assessment.layers) and all(sources)
    return Page(
        title=f"{title} from {listing(sources) if named else words.tests_of(assessment)}",
        simulated=assessment.model.simulated,
        alerts=words.alerts(assessment.best, assessment),
        conclusion=conclusion,
        cautions=[*assessment.notes, *of_fits, scope(assessment.best, assessment.model)],
        reading=by_layer({name: fit.data.attrs.get("notes", ()) for name, fit in fits.items()}),
        sections=answer | _sections_of_tests(assessment),
        inputs=record_of({name: fit.data for name, fit in fits.items()}),
    )


def assessment_page(assessment: Assessment, limit_state: LimitLike | None) -> Page:
    model = assessment.model
    limit: Limit | None = None if limit_state is None else as_limit_state(limit_state)
    failures = failure_blocks(assessment.best, limit, model, assessment.fit)
    sections = {"Reliability": [*assessment_blocks(assessment), *failures]}
    if limit is not None:
        sections["Limit state"] = limit_blocks(limit, model)
    return _page(assessment, "Probability of failure", words.uncertainty(assessment), sections)


def design_page(design: AssessedDesign) -> Page:
    assessment = design.assessment
    sections = {
        "Design": design_blocks(design, assessment.model, assessment.fit),
        "Limit state": limit_blocks(design.limit_state, assessment.model),
    }
    return _page(assessment, "Design", words.design(design), sections)
