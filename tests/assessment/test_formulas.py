"""Each formula that decides a number, against a closed form or a count."""

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.assessment import Options
from pycopgeo.assessment.estimators._reweighting import _Points
from pycopgeo.assessment.soil import Evidence, _evidence
from pycopgeo.assessment.soil._ensemble import CopulaRows, MarginRows, observe_rows
from pycopgeo.assessment.soil._reselection import reselect
from pycopgeo.copulas import Gaussian
from pycopgeo.inference.data import Variable
from pycopgeo.inference.fitting import templates
from pycopgeo.margins import Normal

EXAMPLE = pg.datasets.load("example")


def test_the_margins_families_are_drawn_as_their_likelihoods_weigh():
    result = pg.assess(
        EXAMPLE, lambda c: c - 8, candidates="independence", draws=4000, explain=False, rng=1
    )
    likelihoods = {fit.family: np.exp(fit.loglik) for fit in result.fit.margins["c"]}
    del likelihoods["truncnormal"]  # the normal again, which counts once
    for family, likelihood in likelihoods.items():
        share = likelihood / sum(likelihoods.values())
        assert result.families["c"][family] == pytest.approx(share, abs=0.025)


def test_further_tests_are_censored_at_the_same_limit():
    first = Variable("c", np.array([4.0, 9.0]), np.array([True, False]))
    extended = _evidence._extended(first, np.array([1.0, 6.0]))
    assert extended.x.tolist() == [4, 9, 4, 6]
    assert extended.censored.tolist() == [True, False, True, False]


def test_the_bootstrap_charges_for_parameters_as_bic_does(monkeypatch):
    truth = pg.JointDistribution(
        {"c": stats.gamma(1.5, scale=8), "phi": Normal(30, 2)}, Gaussian(-0.3)
    )
    data, index = truth.rvs(30, rng=2), np.random.default_rng(1).integers(30, size=(20, 30))
    monkeypatch.setattr("pycopgeo.assessment.soil._reselection.draw_rows", lambda *_: index)
    options = {
        "margins": {"c": ["gamma", "exponential"], "phi": "normal"},
        "candidates": ["gaussian", "independence"],
    }
    fit = pg.fit(data, **options)
    kinds = templates(options["candidates"], 0.0)
    models = reselect(fit.sample, list(fit.margins.values()), kinds, 20, None)
    refits = [pg.fit(data.iloc[rows], **options).model for rows in index]
    margins = [models.first.kinds[code].family for code in models.first.code]
    copulas = [kinds[code].family for code in models.copula.code]
    assert margins == [model.margins["c"].family for model in refits]
    assert copulas == [model.copula.family for model in refits]
    assert len(set(margins)) == len(set(copulas)) == 2


def test_the_spread_of_a_correlation_is_fishers():
    truth = pg.JointDistribution({"c": Normal(20, 4), "phi": Normal(30, 2)}, Gaussian(-0.7))
    evidence = Evidence.of(truth.rvs(60, rng=1), Options(margins="normal", candidates="gaussian"))
    drawn = evidence.draw(1000, np.random.default_rng(1))
    rho = drawn.models.copula.gather(lambda copula, _: copula.to_dict()["theta"], 1)
    assert np.arctanh(rho).std() == pytest.approx(1 / np.sqrt(60 - 3), rel=0.1)


def test_a_censored_test_weighs_a_copula_by_its_conditional_probability():
    c = Variable("c", np.array([-1.0, 0.5]), np.array([True, False]))
    phi, standard = Variable("phi", np.array([1.0, 0.0])), MarginRows.of(Normal(0, 1))
    copula = CopulaRows.near(Gaussian(-0.6))
    terms = copula.loglik_terms(observe_rows([standard, standard], [c, phi]))
    given_phi = stats.norm(-0.6 * 1.0, 0.8).logcdf(-1)
    assert terms[0, 0] == pytest.approx(given_phi - stats.norm.logcdf(-1), abs=2e-3)


def test_a_perfectly_monotone_resample_is_left_out_and_counted(monkeypatch):
    index = np.random.default_rng(1).integers(23, size=(10, 23))
    index[3] = np.resize([EXAMPLE["c"].argmin(), EXAMPLE["c"].argmax()], 23)
    monkeypatch.setattr("pycopgeo.assessment.soil._reselection.draw_rows", lambda *_: index)
    evidence = Evidence.of(
        EXAMPLE, Options(method="bootstrap", margins="normal", candidates="frank")
    )
    drawn = evidence.draw(10, None)
    assert len(drawn.models) == 9
    assert drawn.notes[0].startswith("1 of 10 resamples")


def test_thinned_points_still_measure_their_region():
    x = np.linspace(0, 1, 100_000)[None]
    points = _Points(x, x[:0], np.full(x.size, -np.log(x.size)), np.ones(x.size))
    kept = points.thinned(0.05 + 0.3 * x[0], np.random.default_rng(1))
    assert len(kept) < x.size / 4
    assert np.exp(kept.log_weights) @ kept.x[0] ** 2 == pytest.approx(1 / 3, rel=0.02)
