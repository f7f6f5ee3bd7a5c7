"""Results in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from pycopgeo._support.cautions import cause_of_doubt
from pycopgeo._support.errors import listing
from pycopgeo._support.labels import in_words
from pycopgeo._support.notes import Note
from pycopgeo._support.results import cell
from pycopgeo.assessment import LEAST_PF, AssessedDesign, Assessment
from pycopgeo.assessment.studies import advice_on, code_text
from pycopgeo.cases import family_text, name_text
from pycopgeo.inference import Fit
from pycopgeo.margins import Constant, Margin
from pycopgeo.reliability import (
    METHODS,
    Comparison,
    Design,
    Reliability,
    allowed_text,
    beta_of,
    rounded_text,
    unit_in,
    with_unit,
)
from pycopgeo.report.figures._axes import unit_of
from pycopgeo.report.figures._reliability import is_widened

_NOUNS = {"c": "cohesion", "phi": "friction angle", "gamma": "unit weight"}


def quantity(name: str, value: float) -> str:
    return with_unit(cell(value), unit_of(name))


def count_of_tests(n: int, simulated: bool) -> str:
    noun = "test" if n == 1 else "tests"
    return f"{n} simulated {noun}" if simulated else f"{n} {noun}"


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def chance(pf: float) -> str:
    """A probability, with its odds where they help."""
    if math.isclose(pf, LEAST_PF, rel_tol=0.01):  # which an assessment gives for anything smaller
        return f"{LEAST_PF:g} or less"
    if not 1e-9 < pf < 0.1:
        return f"{pf:.3g}"
    return f"{pf:.3g} (1 in {_rounded(1 / pf, 2):,.0f})"


def _size(name: str, margin: Margin) -> str:
    mean, sd = map(float, margin.moments())
    if not (math.isfinite(mean) and math.isfinite(sd)):
        median = _rounded(float(margin.ppf(0.5)), 3)
        return f"median {quantity(name, median)}, with tails too heavy for an sd"
    return f"mean {quantity(name, _rounded(mean, 3))}, sd {quantity(name, _rounded(sd, 3))}"


def margins(fit: Fit) -> str:
    parts = []
    for name, margin in fit.model.margins.items():
        noun = _NOUNS.get(name) or in_words(name)
        if isinstance(margin, Constant):
            parts.append(f"{noun} fixed at {quantity(name, float(margin.value))}")
        else:
            parts.append(f"{noun} as {family_text(margin)} ({_size(name, margin)})")
    if len(fit.margins) == 1:
        return listing(parts)
    return f"{listing(parts)}, joined by the {fit.copulas.best.name} copula"


def dependence(fit: Fit) -> str:
    if len(fit.margins) == 1:
        (name,) = fit.margins
        return f"Only the {_NOUNS.get(name, name)} varies, so there is no dependence to fit."
    row = fit.correlations.query("measure == 'kendall'").iloc[0]
    first, second = (_NOUNS.get(name, name) for name in fit.sample.names[:2])
    if math.isnan(row.low):
        return f"The tests' {first} and {second} are in perfect order, as few can be by chance."
    figures = f"Kendall's tau {row.estimate:.2f}, 95% interval {row.low:.2f} to {row.high:.2f}"
    if row.low <= 0 <= row.high:
        return f"The tests do not settle whether {first} and {second} are related ({figures})."
    way = "lower" if row.estimate < 0 else "higher"
    return f"Tests with a higher {first} tend to have a {way} {second} ({figures})."


def alerts(result: Reliability, assessment: Assessment | None) -> list[str]:
    """Why the probability may not be used as it stands."""
    found = []
    if result.zero_probability > 0:
        found.append(
            f"g is exactly 0 over a region of probability {result.zero_probability:.2g}. Failure "
            "is g < 0, so that region is counted as safe."
        )
    return found + doubts("This result", [*result.notes, *(assessment.notes if assessment else ())])


def doubts(subject: str, notes: Iterable[Note]) -> list[str]:
    cause = cause_of_doubt(notes)
    return [f"{subject} is doubtful: {cause}. Read the cautions before using it."] * bool(cause)


def method(result: Reliability) -> str:
    """What the method is called in a sentence."""
    return METHODS[result.method].description if result.method in METHODS else result.method


def probability(result: Reliability) -> str:
    if result.upper_bound and result.zero_probability > 0:
        return f"The probability of failure: {result.pf_text}."
    if result.upper_bound:
        return (
            f"No failure was found: the probability of failure is {result.pf_text}, and the "
            f"reliability index β is {result.beta_text}."
        )
    return (
        f"The probability of failure is {chance(result.pf)}; the reliability index β is "
        f"{result.beta:.2f}."
    )


def tests_of(assessment: Assessment) -> str:
    """Such as "6 tests of sand and 20 tests of clay"."""
    counts = [
        count_of_tests(layer.n, assessment.model.simulated) if layer.n else "no tests"
        for layer in assessment.layers.values()
    ]
    names = [f" of {name}" if name else "" for name in assessment.layers]
    return listing(count + name for count, name in zip(counts, names, strict=True))


def predictive(assessment: Assessment) -> str:
    """The interval shares the paragraph, so that the one number is never read alone."""
    if assessment.fails_only_at_zero:
        return (
            f"The predictive probability of failure: {assessment.predictive_text}. Its interval: "
            f"{assessment.interval_text}."
        )
    (low, high), (least, most) = assessment.interval, assessment.beta_interval
    if max(high, assessment.predictive_pf) <= 1.01 * LEAST_PF:
        return (
            f"The predictive probability of failure is {chance(LEAST_PF)}, as is its whole "
            f"{100 * assessment.level:g}% interval. That means only that it is tiny."
        )
    return (
        f"The predictive probability of failure is {chance(assessment.predictive_pf)}, or β = "
        f"{assessment.predictive_beta:.2f}. With {tests_of(assessment)}, the "
        f"{100 * assessment.level:g}% interval runs from {chance(low)} to {chance(high)}, or β "
        f"from {most:.2f} down to {least:.2f}."
    )


_AVERAGED = "The predictive probability is the average over all the models that the tests allow."


def _prior(assessment: Assessment) -> list[str]:
    if assessment.prior_worth is None:
        return []
    alone = " The tests alone are too few for an answer." if assessment.needs_prior else ""
    if (without := assessment.without_prior) is not None:
        alone = (
            f" Without it the predictive probability is {chance(without.predictive_pf)}, or β = "
            f"{without.predictive_beta:.2f}{', though that figure is doubtful' * without.doubtful}."
        )
    return [f"The prior was worth {assessment.prior_worth_text}.{alone}"]


def _knowledge(assessment: Assessment) -> list[str]:
    """What the answer owes to a floor and to observations."""
    said = []
    if floor := assessment.floor:
        values = listing(f"{name} = {quantity(name, x)}" for name, x in floor.values.items())
        said.append(f"Without the floor of {values} it is {chance(floor.predictive_pf_without)}.")
    if back := assessment.back_analysis:
        said.append(f"Without what was observed it is {chance(back.predictive_pf_before)}.")
    opening = "The predictive probability rests on more than the tests."
    return [" ".join([opening, *said])] if said else []


def _spread(assessment: Assessment) -> list[str]:
    sources = assessment.sources
    if not (sources and sum(sources.values()) > 0):
        return []
    if assessment.test_next is not None:
        shares = [f"{name} gives {each.share:.0%}" for name, each in assessment.layers.items()]
        return [f"Of the spread, {listing(shares)}. Test {assessment.test_next} next."]
    part = max(sources, key=sources.__getitem__)
    what = (
        "the copula"
        if part.startswith("copula")
        else f"the distribution of {_NOUNS.get(part) or in_words(part)}"
    )
    return [f"The largest part of the spread, {sources[part]:.0%}, comes from {what}."]


def uncertainty(assessment: Assessment, best: Reliability | None = None) -> list[str]:
    """`best` is the best model's result, where that is not the assessment's own."""
    alone = probability(best or assessment.best)
    return [
        predictive(assessment),
        f"{_AVERAGED} For the best-fitting model alone, {alone[0].lower()}{alone[1:]}",
        *_prior(assessment),
        *_knowledge(assessment),
        *_spread(assessment),
    ]


_MET_BY = {
    "predictive": "the predictive probability",
    "upper": "the upper end of the interval",
    "best": "the best-fitting model alone",
}


def exact_text(found: Design, value: float) -> str:
    """A value of the design's input that is not rounded to its safe side."""
    return with_unit(f"{value:.6g}", unit_in(found.limit_state, found.input))


def design(found: Design) -> list[str]:
    name, target = name_text(found.limit_state, found.input), f"β = {found.target_beta:g}"
    answer = f"Design: the {name} is to be {allowed_text(found)}"
    if not isinstance(found, AssessedDesign):
        return [f"{answer}, for {target} under the chosen model."]
    there, beside = found.assessment, _AVERAGED
    if found.on != "best" and found.best_value is not None:
        beside += (
            f" The best-fitting model alone would give {rounded_text(found, found.best_value)}, "
            "but it takes the distribution of the strengths as known."
        )
    return [
        f"{answer}, for {_MET_BY[found.on]} to meet {target}.",
        after("As designed", predictive(there)),
        beside,
        *_by_code(found),
        *_prior(there),
        *_knowledge(there),
        *_advice(found),
    ]


def _by_code(found: AssessedDesign) -> list[str]:
    if found.code is None or found.code.value is None:
        return []
    value = code_text(found).replace("beta", "β")
    return [f"The check by partial factors (EN 1997-1, {found.code.approach}) would give {value}."]


def _advice(found: AssessedDesign) -> list[str]:
    costs, remedy, tests = advice_on(found).values()
    priced = f"From FS = 1 at the mean values, each doubt costs as follows: {costs}."
    if remedy:
        priced += f" The remedy for the largest: {remedy}."
    layer = found.assessment.test_next
    next_step = f"Test {layer} next: {tests}." if layer else f"{tests[:1].upper()}{tests[1:]}."
    return [priced] * bool(costs) + ([next_step] if tests else _spread(found.assessment))


def after(opening: str, sentence: str) -> str:
    return f"{opening[0].upper()}{opening[1:]}, {sentence[0].lower()}{sentence[1:]}"


def how_predicted(assessment: Assessment) -> list[str]:
    """How the predictive Pf and its interval were found, and how far another seed may move it."""
    drawn = "were drawn from the posterior by importance sampling, and weighted"
    if assessment.method != "posterior":
        drawn = "were chosen and fitted anew to resamples of the tests"
    each = "Each model's Pf comes from one set of calculations of failure that all of them share."
    if assessment.fluctuation is not None:
        each = (
            "Each model's Pf comes from a quick index, which is calibrated on simulations of the "
            "random field for some of them."
        )
    pf, cov = assessment.predictive_pf, assessment.predictive_cov
    shift = assessment.predictive_beta - float(beta_of(min(pf * (1 + cov), (1 + pf) / 2)))
    said = [
        f"The predictive Pf is the mean of Pf over {len(assessment.posterior):,} models of the "
        f"soil, each with its own families and parameters. They {drawn}. {each} The sampling error "
        f"of that mean is {cov:.1%} of it, or {shift:.3f} in β (one standard deviation). Another "
        "seed may move it by twice as much."
    ]
    if is_widened(assessment):
        high, low = beta_of(np.array(assessment.even_prior_interval))
        said.append(
            f"The interval is wider than the histogram's central {100 * assessment.level:g}%, "
            f"which runs from β = {low:.2f} to {high:.2f}. The tests cannot settle the copula's "
            "family, so each end is the furthest that is reached if any one family is favoured."
        )
    return said


def error_of_tests(assessment: Assessment) -> list[str]:
    """What was done about the error of each test's own c and phi."""
    said: list[str] = [note for note in assessment.notes if note.code == "test_error"]
    if said or not assessment.n:
        return said
    return ["No test error was taken out: all the scatter of the tests counts as the soil's own."]


def copula_effect(comparison: Comparison) -> str:
    pf = comparison.candidate_pf
    bounded = any(result.upper_bound for result in comparison.results.values())
    give = "give at most" if bounded else "give"
    return (
        f"With the same margins and correlation, the {len(pf)} copulas compared {give} "
        f"{min(pf.values()):.3g} to {max(pf.values()):.3g}; {comparison.most_conservative} is the "
        "most conservative."
    )
