"""The interval, the sources of its spread and the forecast, each against a closed form."""

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.assessment import Options, Study, _explain, _findings, _interval
from pycopgeo.assessment.estimators import _strips
from pycopgeo.assessment.soil import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.soil._models import Models
from pycopgeo.copulas import Gaussian
from pycopgeo.inference.fitting import templates
from pycopgeo.margins import Normal

EXAMPLE = pg.datasets.load("example")


def with_copulas(*copulas):
    margins = MarginRows.of(Normal(0, 1)).take([0] * len(copulas[0]))
    return Models(tuple(Ensemble((margins, margins), rows) for rows in copulas))


def test_each_end_of_the_interval_is_the_furthest_under_a_prior_of_three_quarters():
    # Three families in turn, on (0, 1), (1, 2) and (2, 3). The two rotations count as one.
    kinds = templates(["gaussian", "clayton90", "clayton270", "t"], None)
    code = np.repeat([0, 1, 2, 3], [1000, 500, 500, 1000])
    values = (np.arange(3000) + 0.5) / 1000
    varied, known = CopulaRows(kinds, code, values), CopulaRows(kinds[:1], 0 * code, values)
    for models in (with_copulas(varied), with_copulas(known, varied)):
        ends = _interval.robust(values, np.ones(3000), models, 0.9)
        assert ends == pytest.approx([0.05 / 0.75, 3 - 0.05 / 0.75], abs=1e-9)
    assert _interval.central(values, 0.9) == pytest.approx([0.15, 2.85], abs=1e-9)


def test_the_sources_are_the_shares_of_a_sum_of_independent_parts():
    a, b, s, d = np.random.default_rng(1).standard_normal((4, 20_000, 1))
    first, second, third = (MarginRows.of(Normal.unchecked(m, np.ones_like(m))) for m in (a, b, d))
    copula = CopulaRows([Gaussian(0)], first.code, s[:, 0])
    models = Models((Ensemble((first, second), copula), Ensemble((third,), copula)))

    def pf_of(each):
        pair, single = each.soils
        margins = [rows.values[:, 0] for rows in (pair.first, pair.second, single.first)]
        return special.ndtr(-2 - np.dot([0.1, 0.2, 0.4, 0.3], [*margins, pair.copula.values]))

    of_pair, of_single = _explain.sources_of_spread(pf_of, models, pf_of(models))
    assert of_pair == pytest.approx([1 / 30, 4 / 30, 9 / 30], abs=0.01)
    assert of_single == pytest.approx([16 / 30], abs=0.01)


def test_the_forecast_keeps_the_part_of_the_width_that_tests_cannot_reduce():
    more = np.array([0, 10, 20, 50])
    widths = np.sqrt(0.5 + 30 / (20 + more))
    assert _explain._smoothed_shares(20, more, widths) == pytest.approx(widths / widths[0])
    assert _explain._smoothed_shares(20, more, widths[::-1]).tolist() == [1, 1, 1, 1]
    assert _explain._smoothed_shares(20, more, 0 * widths).tolist() == [1, 1, 1, 1]


def test_the_forecasts_truths_are_spread_evenly_over_the_draws_pf(monkeypatch):
    truths = []

    def campaign(soils, more, truth, rng):
        truths.append(stats.norm.cdf(8, *truth.soils[0].first.values[0]))
        return [truth, truth]

    monkeypatch.setattr(_explain, "_campaign", campaign)
    options = {"margins": "normal", "candidates": "independence", "draws": 100, "more": [5]}
    result = pg.assess(EXAMPLE, lambda c: c - 8, rng=1, **options)
    assert truths == pytest.approx(
        np.quantile(
            result.pf_by_model,
            np.arange(0.05, 1, 0.1),
            weights=result.posterior.weights,
            method="inverted_cdf",
        ),
        rel=1e-6,
    )


def test_the_forecast_measures_the_interval_that_is_stated():
    values = (np.arange(1000) + 0.5) / 1000
    copulas = CopulaRows(
        templates(["gaussian", "t"], None), (values > 0.5).astype(int), values[:, None]
    )
    forecast = _explain.Forecast([], 0, [], 0.7, lambda m: special.ndtr(-m.soils[0].copula.values))
    assert forecast._widths([with_copulas(copulas)]) == pytest.approx([1 - 2 * 0.5 * 0.15 / 0.75])


def test_the_outer_strips_hold_the_tails():
    masses = _strips._strip_masses(Normal(0, 1).cdf_tails(np.array([[-2.0, -1, 1, 2]])))
    assert masses[0] == pytest.approx(np.diff(stats.norm.cdf([-np.inf, -1, 1, np.inf])))


def test_a_negative_design_point_is_cautioned_whatever_the_draws():
    study = Study.of(EXAMPLE, lambda c: c - 8, Options(margins="gamma", draws=50, rng=1))
    outcome = study.outcome(study.problem)
    for c, names in ((-1, ["c"]), (1, [])):
        assert _findings._negative_strengths(outcome, {"c": c, "phi": 25}) == names
