"""Each formula that decides a number, against a closed form or a count."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.assessment.posterior import _draws, _evidence, _posterior
from pycopgeo.assessment.posterior._ensemble import CopulaRows, MarginRows, observe_rows
from pycopgeo.assessment.posterior._reselection import reselect
from pycopgeo.copulas import Gaussian
from pycopgeo.inference.data import Variable
from pycopgeo.inference.fitting import templates
from pycopgeo.margins import Normal

EXAMPLE = pg.datasets.load("example")


def test_the_weighted_proposals_of_tau_are_the_uniform_prior_far_from_0_too():
    sample = SimpleNamespace(n=6, tau=-0.6)
    kinds, rng = templates(["gaussian", "clayton", "independence"], 0.0), np.random.default_rng(1)
    rows, log_ratio = _posterior._copula_draws(kinds, sample, 150_000, rng)
    tau = rows.gather(lambda copula, _: copula.tau(), 1)[:, 0]
    name, mass = np.array([kind.name for kind in kinds])[rows.code], np.exp(log_ratio) / len(rows)
    for low in (-0.9, -0.6, -0.3):
        inside = (low < tau) & (tau < low + 0.3)
        # Three families, tau on (-1, 1), and two rotations of Clayton for either sign.
        assert mass[inside & (name == "gaussian")].sum() == pytest.approx(0.05, rel=0.06)
        assert mass[inside & (name == "clayton90")].sum() == pytest.approx(0.025, rel=0.06)
    assert mass[name == "independence"].sum() == pytest.approx(1 / 3, rel=0.02)


def test_a_tau_that_no_rotation_reaches_has_no_weight():
    sample, rng = SimpleNamespace(n=8, tau=0.0), np.random.default_rng(1)
    _, log_ratio = _posterior._copula_draws(templates("clayton270", None), sample, 20_000, rng)
    assert np.exp(log_ratio).mean() == pytest.approx(0.5, rel=0.03)


def test_the_margins_families_are_drawn_as_their_likelihoods_weigh():
    result = pg.assess(
        EXAMPLE, lambda c: c - 8, candidates="independence", draws=4000, explain=False, rng=1
    )
    likelihoods = {fit.family: np.exp(fit.loglik) for fit in result.fit.margins["c"]}
    for family, likelihood in likelihoods.items():
        share = likelihood / sum(likelihoods.values())
        assert result.families["c"][family] == pytest.approx(share, abs=0.025)


def test_the_effective_size_is_kishs(monkeypatch):
    def two_weights(kinds, sample, count, rng):
        zeros = np.zeros(count, dtype=int)
        return CopulaRows(kinds, zeros, zeros), np.log(np.resize([1.0, 3.0], count))

    monkeypatch.setattr(_posterior, "_copula_draws", two_weights)
    fit, rng = pg.fit(EXAMPLE, margins="normal", candidates="gaussian"), np.random.default_rng(1)
    kinds = templates("independence", None)
    found = _posterior.posterior(fit.sample, list(fit.margins.values()), kinds, 100, rng)
    assert found.effective_size == pytest.approx(800**2 / (200 * 1 + 200 * 9))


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
    monkeypatch.setattr("pycopgeo.assessment.posterior._reselection.draw_rows", lambda *_: index)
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
    fit = pg.fit(truth.rvs(60, rng=1), margins="normal", candidates="gaussian")
    drawn = _draws.from_posterior(fit, templates("gaussian", None), 1000, np.random.default_rng(1))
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
    monkeypatch.setattr("pycopgeo.assessment.posterior._reselection.draw_rows", lambda *_: index)
    fit = pg.fit(EXAMPLE, margins="normal", candidates="frank")
    drawn = _draws.from_bootstrap(fit, templates("frank", None), 10, None)
    assert len(drawn.models) == 9
    assert drawn.notes[0].startswith("1 of 10 resamples")


def test_too_few_effective_draws_are_noted(monkeypatch):
    fit = pg.fit(EXAMPLE, margins="normal", candidates="frank")
    for size, notes in ((24, 1), (26, 0)):
        monkeypatch.setattr(_draws, "posterior", lambda *_, n=size: _posterior.Posterior(None, n))
        assert len(_draws.from_posterior(fit, [], 100, None).notes) == notes
