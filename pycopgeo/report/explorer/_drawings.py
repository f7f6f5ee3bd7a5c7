"""All that the page draws of one set. It is worked out here, so the browser computes nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.results import cell
from pycopgeo._support.typing import Array
from pycopgeo.datasets import published_model
from pycopgeo.inference import CopulaFit, Fit, MarginFit, Ranking, fit, pseudo_observations
from pycopgeo.inference.data import Records
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin, Normal
from pycopgeo.report.explorer._printed import beside_printed, corrections, curve_name
from pycopgeo.report.explorer._sets import FLAGS, STRENGTHS, TestSet
from pycopgeo.report.explorer._statistics import LEVEL
from pycopgeo.report.figures._plane import contour

MOST_POINTS = 1000
# Beyond this Kendall's tau, a contour is too thin for the rough grid.
_STRONG = 0.6
_CURVE_POINTS = 90


@quiet
def drawings(each: TestSet) -> dict[str, Any]:
    """Its `points`, `contours` and `margins`, its `ranking`, Wu's `printed` result, and `notes`."""
    found, notes = _fitted(each)
    drawn: dict[str, Any] = {"contours": {}, "margins": {}, "notes": [*each.notes, *notes]}
    if each.tests is not None:
        drawn["points"] = _points(each.tests)
        drawn["margins"] = {name: _margin(each.tests[name], found) for name in STRENGTHS}
        if each.n > MOST_POINTS:
            drawn["notes"].append(
                f"Of its {each.n:,} tests, {MOST_POINTS:,} are drawn, evenly through the file. "
                "The statistics and the fit use them all."
            )
    if found is not None and len(found.margins) == 1:  # beside a constant there is no copula
        drawn["contours"] = {"95% range": {"values": _xy(contour(found.model, LEVEL))}}
    elif found is not None:
        drawn["contours"] = {c.name: _contours(found.model_with(c.name)) for c in found.copulas}
        drawn["ranking"] = _ranking(found.copulas, "copula", _copula_columns)
    if each.entry.get("wu2015"):
        _add_published(drawn, each.name)
        drawn["printed"] = beside_printed(each, found)
    return drawn


def _fitted(each: TestSet) -> tuple[Fit | None, Sequence[str]]:
    if each.tests is None:
        return None, []
    try:
        found = fit(each.tests)
    except (InputError, ConvergenceError) as error:
        return None, [f"No model was fitted. {error}"]
    return found, found.notes


def _add_published(drawn: dict[str, Any], key: str) -> None:
    model, corrected = published_model(key), corrections(key)
    drawn["contours"][curve_name(bool(corrected))] = _contours(model)
    drawn["corrections"] = list(corrected.values())
    for name, margin in model.margins.items():
        shown = drawn["margins"].setdefault(name, {"curves": {}})
        if not shown["curves"]:
            shown["x"] = _rounded(np.linspace(margin.ppf(0.002), margin.isf(0.002), _CURVE_POINTS))
        shown["curves"][curve_name(name in corrected)] = _density(margin, np.array(shown["x"]))


def _rounded(x: Array) -> Array:
    """To a ten-thousandth of their span, which no screen resolves. It halves the page."""
    finite = x[np.isfinite(x)]
    span = np.ptp(finite) if finite.size else 0
    return np.round(x, 4 - int(np.floor(np.log10(span)))) if span > 0 else x


def _xy(points: Array) -> dict[str, Array]:
    return {"x": _rounded(points[:, 0]), "y": _rounded(points[:, 1])}


def _points(tests: pd.DataFrame) -> dict[str, Any]:
    values = tests[STRENGTHS].to_numpy(float)
    ranks = pseudo_observations(values)
    rows = np.linspace(0, len(tests) - 1, min(len(tests), MOST_POINTS)).round().astype(int)
    c, phi = values[rows].T
    is_limit = tests.filter(FLAGS).any(axis=1).to_numpy()[rows] & (c > 0)
    places = Records.of(tests).names(rows.tolist())
    return {
        "values": {"x": c, "y": phi},
        "ranks": _xy(ranks[rows]),
        "scores": _xy(special.ndtri(ranks[rows])),
        "rows": [
            [place, f"{'below ' if limit else ''}{x:.5g}", f"{y:.5g}"]
            for place, limit, x, y in zip(places, is_limit, c, phi, strict=True)
        ],
    }


def _contours(model: JointDistribution) -> dict[str, Any]:
    """For each view. That of the scores is the copula's own, on standard normal margins."""
    rough = abs(float(model.copula.tau())) < _STRONG
    in_scores = JointDistribution(dict.fromkeys(STRENGTHS, Normal(0, 1)), model.copula)
    values, scores = (contour(each, LEVEL, rough=rough) for each in (model, in_scores))
    return {"values": _xy(values), "scores": _xy(scores), "ranks": _xy(special.ndtr(scores))}


def _density(margin: Margin, x: Array) -> Array:
    return _rounded(np.asarray(margin.pdf(x)))


def _margin(column: pd.Series, found: Fit | None) -> dict[str, Any]:
    """A histogram, and each candidate's density."""
    values = column.to_numpy(float)
    heights, edges = np.histogram(values, "sturges", density=True)
    shown: dict[str, Any] = {"bars": {"edges": edges, "heights": heights}, "curves": {}}
    if found is None or column.name not in found.margins:
        return shown
    ranking, room = found.margins[str(column.name)], 0.3 * np.ptp(values)
    left = values.min() - room
    if ranking.best.variable.cut:  # the density beyond the cut is the probability of 0
        left = max(left, 0)
    x = _rounded(np.linspace(left, values.max() + room, _CURVE_POINTS))
    curves = {each.name: _density(each.distribution, x) for each in ranking}
    table = _ranking(ranking, "family", _margin_columns)
    return {**shown, "x": x, "curves": curves, "ranking": table}


def _copula_columns(each: CopulaFit) -> dict[str, str]:
    return {"θ": cell(each.theta), "τ": f"{each.copula.tau():z.2f}"}


def _margin_columns(each: MarginFit) -> dict[str, str]:
    return {"parameters": cell(each.params)}


def _ranking(
    ranking: Ranking[Any], heading: str, parameters: Callable[[Any], dict[str, str]]
) -> dict[str, Any]:
    """Without the intervals of a printed ranking, which would take most of the time."""
    rows = [
        {
            heading: each.name,
            "BIC": f"{each.bic:z.2f}",
            "ΔBIC": f"{ranking.differences[each.name]:.2f}",
            "weight": f"{ranking.weights[each.name]:.3f}",
            **parameters(each),
        }
        for each in ranking
    ]
    return {"columns": list(rows[0]), "rows": [list(row.values()) for row in rows]}
