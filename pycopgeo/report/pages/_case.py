"""The report of a case file."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo.assessment import AssessedDesign
from pycopgeo.cases import CaseResult, fluctuation_summary, reading_notes, stated_value
from pycopgeo.reliability import Reliability
from pycopgeo.report.figures._axes import label
from pycopgeo.report.figures._field import plot_fluctuation
from pycopgeo.report.figures._reliability import plot_dispersion, plot_sweep
from pycopgeo.report.pages import _wording as words
from pycopgeo.report.pages._fit import envelope_blocks, fit_sections, model_blocks
from pycopgeo.report.pages._limit import failure_blocks, limit_blocks
from pycopgeo.report.pages._page import (
    Block,
    Facts,
    Gallery,
    Heading,
    Listing,
    Page,
    Table,
    blocks,
    once,
    picture,
)
from pycopgeo.report.pages._reliability import (
    Sections,
    assessment_blocks,
    design_blocks,
    layer_blocks,
    layers_table,
    record_of,
    scope,
)

_MODEL_KNOWN = (
    "This probability takes the distribution of the strengths as known. It leaves out the doubt "
    "that comes from having few tests, which an assessment of the tests themselves adds."
)


def _result_blocks(result: Reliability) -> list[Block]:
    summary = result.summary()
    why = f", because {result.picked}" if result.picked else ""
    tables = [Table(*table) for table in summary.tables]
    return [Facts(summary.facts), f"The method is {words.method(result)}{why}.", *tables]


def _method_cautions(result: Reliability) -> list[str]:
    if result.upper_bound or result.interval is not None or result.error is not None:
        return []
    return [f"The method, {words.method(result)}, is an approximation of unknown error."]


def _sweep_blocks(result: CaseResult) -> Iterator[Block]:
    *_, of_sweeps = result.parts()
    for table, shown in zip(result.sweeps, of_sweeps.tables, strict=True):
        pictures = [picture("The reliability index along the sweep.", plot_sweep, table)]
        if table["copula"].nunique() > 1:
            caption = "The factor by which Pf differs between the copulas."
            pictures.append(picture(caption, plot_dispersion, table))
        yield Gallery(pictures)
        yield Table(*shown)


def _case_text(path: Path, sha256: str) -> list[Block]:
    """The file, if it is still what was run."""
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() == sha256:
            return [Listing(f"The case file, {path.name}", content.decode(errors="replace"))]
    return []


def _as_stated(result: CaseResult) -> list[str]:
    found, assessment = result.result, result.assessment
    if result.design is not None:
        chance = words.predictive(assessment) if assessment else words.probability(found)
        stated = stated_value(result)
        return [f"{stated[0].upper()}{stated[1:]}: {chance[0].lower()}{chance[1:]}"]
    if assessment is not None:
        return words.uncertainty(assessment, found)
    said = [words.probability(found)]
    if found.interval and found.level and not found.upper_bound:
        low, high = found.interval
        said.append(
            f"Sampling error alone puts the model's probability between {low:.3g} and {high:.3g} "
            f"({100 * found.level:g}% confidence)."
        )
    return said


def _conclusion(result: CaseResult) -> list[str]:
    said = [] if result.design is None else words.design(result.design)
    said += _as_stated(result)
    if result.comparison:
        said.append(words.copula_effect(result.comparison))
    return said


def _answer_sections(result: CaseResult) -> Sections:
    case, fit, sections = result.case, result.fit, {}
    of_model = _result_blocks(result.result)
    if result.design is None:
        of_model += failure_blocks(result.result, case.limit_state, case.model, fit)
    else:
        sections["Design"] = design_blocks(result.design, case.model, fit)
    if result.assessment is not None:
        of_model = [
            *assessment_blocks(result.assessment),
            Heading("The best model alone"),
            *of_model,
        ]
    sections["Reliability" if result.design is None else "Reliability as stated"] = of_model
    return sections


def _study_sections(result: CaseResult) -> Sections:
    sections: Sections = {}
    if (study := result.fluctuation_study) is not None:
        summary = fluctuation_summary(result, study)
        figure = Gallery(
            [picture("Pf against the scale of fluctuation θ.", plot_fluctuation, study)]
        )
        sections[summary.title] = [figure, *blocks(summary)]
    if result.comparison:
        caption = "Pf under each copula, and the factor by which it could be off."
        figure = Gallery([picture(caption, plot_dispersion, result.comparison)])
        summary = result.comparison.summary()
        sections[summary.title] = [*blocks(summary), figure]
    if result.sweeps:
        sections["Sweeps"] = list(_sweep_blocks(result))
    if result.polynomial is not None:
        summary = result.polynomial.summary()
        sections[summary.title] = blocks(summary)
    return sections


def _too_few_blocks(data: pd.DataFrame | None) -> list[Block]:
    if data is None:
        return ["There are no tests. The strengths are those of the prior's ranges."]
    tests = Table("The tests, which are too few to rank models", data.rename(columns=label))
    return [tests, *envelope_blocks(data)]


def _strength_sections(result: CaseResult) -> Sections:
    case, assessment = result.case, result.leading_assessment
    fits, tests = case.fits, case.tests
    priors = {
        name: [*prior.summary().notes, *blocks(prior.summary())]
        for name, prior in case.priors.items()
    }
    if not fits or "" in fits:
        sections = fit_sections(result.fit, brief=True) if result.fit else {}
        if fits and result.fit is None:
            sections["Data"] = _too_few_blocks(tests.get(""))
        if priors:
            sections["Prior"] = priors[""]
        return sections | {"Chosen model": model_blocks(case.model, result.fit)}
    sections = {"Layers": [Table("The tests of each layer", case.layers_table())]}
    if assessment is not None:
        sections["Layers"].append(layers_table(assessment))
    for name, fit in fits.items():
        found = layer_blocks(fit) if fit else _too_few_blocks(tests.get(name))
        if name in priors:
            found += [Heading("Prior"), *priors[name]]
        sections[f"Layer {name}"] = found
    return sections


def _alerts(result: CaseResult) -> list[str]:
    design, doubtful = result.design, []
    if isinstance(design, AssessedDesign):
        alerts = words.alerts(design.result, design.assessment)
        if result.result.doubtful or (result.assessment and result.assessment.doubtful):
            doubtful.append("the case as stated")
    else:
        alerts = words.alerts(result.result, result.assessment)
        if design and design.result.doubtful:
            doubtful.append("the design")
    if result.comparison and any(each.doubtful for each in result.comparison.results.values()):
        doubtful.append("the comparison of copulas")
    tables = {f"sweep {number}": table for number, table in enumerate(result.sweeps, start=1)}
    if result.fluctuation_study is not None:
        tables["the study of the fluctuation"] = result.fluctuation_study
    doubtful += [name for name, table in tables.items() if table["doubtful"].eq(True).any()]
    return (
        [*alerts, f"There are doubtful probabilities in {listing(doubtful)}."]
        if doubtful
        else alerts
    )


def case_page(result: CaseResult) -> Page:
    case, reading = result.case, reading_notes(result.case)
    # How a method was picked is no caution.
    picked = [note for note in result.cautions if note.code == "method"]
    further = once(result.notes, said=[*result.cautions, *reading])
    # The notes on reading are folded away with the further ones, so any that warn stand here too.
    cautions = once(result.cautions, said=[*picked, *([] if further else reading)])
    cautions += _method_cautions(result.result)
    if result.leading_assessment is None:
        cautions.append(_MODEL_KNOWN)
    stated = [*limit_blocks(case.limit_state, case.model), *_case_text(case.path, case.sha256)]
    sections = _answer_sections(result) | _study_sections(result)
    sections |= {"Limit state": stated} | _strength_sections(result)
    return Page(
        title=case.title,
        simulated=case.model.simulated,
        alerts=_alerts(result),
        conclusion=_conclusion(result),
        cautions=[*cautions, scope(result.result, case.model)],
        further=further,
        reading=reading,
        sections=sections,
        inputs=[
            ("case", case.path.name),
            ("SHA-256 of the case", case.sha256),
            *record_of(case.tests),
        ],
        seed=result.seed,
    )
