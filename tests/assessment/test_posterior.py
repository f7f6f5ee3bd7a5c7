"""The importance sampler, against a Markov chain on a posterior that is written out here."""

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.assessment import Options
from pycopgeo.assessment.soil import Evidence, _evidence, _importance
from pycopgeo.copulas import Gaussian
from pycopgeo.margins import LogNormal, Normal, Weibull

LEVELS = [0.05, 0.5, 0.95]


def chain(log_density, start, steps=400, walkers=600):
    """Differential evolution: each walker steps along the line between two others."""
    rng = np.random.default_rng(1)
    x = np.array(start)[:, None] + 0.01 * rng.standard_normal((len(start), walkers))
    here, kept = log_density(*x), []
    for step in range(steps):
        trial = x + 0.6 * (rng.permutation(x, axis=1) - rng.permutation(x, axis=1))
        with np.errstate(all="ignore"):
            there = log_density(*trial)
        moves = np.log(rng.random(walkers)) < there - here
        x, here = np.where(moves, trial, x), np.where(moves, there, here)
        if step >= steps // 2:
            kept.append(x)
    return np.hstack(kept)


def log_gaussian_copula(a, b, tau):
    rho = np.sin(np.pi / 2 * tau)
    return -np.log1p(-(rho**2)) / 2 - rho * (rho * (a**2 + b**2) - 2 * a * b) / (2 - 2 * rho**2)


def taus_of(models):
    return models.copula.gather(lambda copula, _: copula.tau(), 1)[:, 0]


def assert_alike(ours, theirs):
    for found, expected in zip(ours, theirs, strict=True):
        quantiles = np.quantile(expected, LEVELS)
        assert np.quantile(found, LEVELS) == pytest.approx(quantiles, abs=0.12 * expected.std())


@pytest.mark.parametrize(("n", "rho"), [(8, -0.5), (25, -0.93)])
def test_the_flat_posterior_of_known_families(n, rho):
    truth = pg.JointDistribution({"c": Weibull(4, 19), "phi": LogNormal(3.33, 0.1)}, Gaussian(rho))
    data = truth.rvs(n, rng=3)
    log_c, log_phi = np.log(data.to_numpy().T[..., None])

    def log_density(log_shape, log_scale, meanlog, log_sdlog, tau):
        w, z = np.exp(log_shape) * (log_c - log_scale), (log_phi - meanlog) / np.exp(log_sdlog)
        terms = log_shape + w - np.exp(w) - log_sdlog - z**2 / 2
        terms += log_gaussian_copula(-special.ndtri_exp(-np.exp(w)), z, tau)
        return np.where(np.abs(tau) < 1 - 0.5 / n, terms.sum(axis=0), -np.inf)

    expected = chain(log_density, [1.4, 2.9, 3.33, -2.3, -0.4])
    margins = {"c": "weibull", "phi": "lognormal"}
    evidence = Evidence.of(data, Options(margins=margins, candidates="gaussian"))
    models = evidence.draw(8000, np.random.default_rng(1)).models
    (shape, scale), (meanlog, sdlog) = models.first.values.T, models.second.values.T
    assert_alike([*np.log([shape, scale]), meanlog, np.log(sdlog), taus_of(models)], expected)


def test_the_posterior_of_three_tests_under_the_soils_prior():
    c, phi = np.array([[8.123456, 12.345678, 5.432109], [29.123456, 27.345678, 32.432109]])
    scatter = pg.Prior.load("soils").scatter
    informed = stats.multivariate_normal(scatter.centre, scatter.covariance)

    def log_density(mean_c, log_sd_c, mean_phi, log_sd_phi, tau):
        a = (c[:, None] - mean_c) / np.exp(log_sd_c)
        b = (phi[:, None] - mean_phi) / np.exp(log_sd_phi)
        terms = log_gaussian_copula(a, b, tau) - (a**2 + b**2) / 2 - log_sd_c - log_sd_phi
        size = np.log(np.hypot(mean_c, 2) / np.hypot(10, 2))
        log_sds = np.array([log_sd_c - scatter.exponent * size, log_sd_phi])
        usual = informed.pdf(np.vstack([log_sds, np.arctanh(tau)]).T) / (1 - tau**2)
        vague = stats.norm.pdf(log_sds.T - scatter.centre[:2]).prod(axis=1) / 2
        possible = (np.abs(tau) < 0.9) & (mean_c > 0) & (log_sd_phi < np.log(26))
        prior = np.log(0.9 * usual + 0.1 * vague) - size
        return np.where(possible, terms.sum(axis=0) + prior, -np.inf)

    expected = chain(log_density, [8, 1.5, 29, 1, -0.3])
    options = {"prior": "soils", "margins": "normal", "candidates": "gaussian"}
    models = pg.predictive({"c": c, "phi": phi}, draws=8000, rng=1, **options).models
    (mean_c, sd_c), (mean_phi, sd_phi) = models.first.values.T, models.second.values.T
    assert_alike([mean_c, np.log(sd_c), mean_phi, np.log(sd_phi), taus_of(models)], expected)


def test_without_evidence_on_the_dependence_families_are_even_and_tau_is_uniform():
    prior = pg.Prior.from_ranges(
        gamma=(18, 20), load=(5, 6), sd={"gamma": (0.5, 1), "load": (1, 2)}
    )
    options = {"candidates": ["gaussian", "clayton", "independence"], "draws": 20_000, "rng": 1}
    models = pg.predictive(None, prior=prior, **options).models
    shares, tau = models.copula.shares(), taus_of(models)
    # Of tau's range, the 90% within 0.9 of 0 is kept. Clayton has two rotations for each sign.
    expected = {"gaussian": 0.9, "independence": 1, "clayton90": 0.9 / 4}
    assert {name: 2.8 * shares[name] for name in expected} == pytest.approx(expected, abs=0.03)
    assert np.quantile(tau[tau != 0], [0.1, 0.3, 0.8]) == pytest.approx(
        [-0.72, -0.36, 0.54], abs=0.03
    )


def test_a_truncated_normal_counts_only_where_it_differs_from_the_normal():
    for mean, is_drawn in ((30, False), (6, True)):
        data = pg.JointDistribution({"c": Normal(mean, 4), "phi": Normal(30, 2)}).rvs(20, rng=1)
        options = {"margins": ["normal", "truncnormal"], "draws": 200, "rng": 1}
        for prior in (None, "soils"):
            shares = pg.predictive(data.abs(), prior=prior, **options).models.first.shares()
            assert ("truncnormal" in shares) == is_drawn


def test_the_effective_size_is_kishs():
    weights = _importance.normalised(np.log(np.resize([1.0, 3.0], 400)))
    assert _importance.effective_size(weights) == pytest.approx(800**2 / (200 * 1 + 200 * 9))


def test_too_few_effective_draws_are_noted(monkeypatch):
    evidence = Evidence.of(
        pg.datasets.load("example"), Options(margins="normal", candidates="frank")
    )
    weighted, _ = evidence._weighted(100, np.random.default_rng(1))
    for size, notes in ((24, 1), (26, 0)):
        weighted.log_weights[:size], weighted.log_weights[size:] = 0, -np.inf
        monkeypatch.setattr(_evidence.Evidence, "_weighted", lambda *_: (weighted, None))
        assert len(evidence.draw(100, np.random.default_rng(1)).notes) == notes


def test_the_weights_do_not_thin_as_the_tests_grow(monkeypatch):
    """So the cost is that of the likelihood alone, which is linear in n."""
    rows, likelihood = [], _evidence.Ensemble.log_likelihood

    def counted(models, variables):
        rows[-1] += len(models)
        return likelihood(models, variables)

    monkeypatch.setattr(_evidence.Ensemble, "log_likelihood", counted)
    truth = pg.fit(pg.datasets.load("example")).model
    for n in (60, 600):
        rows.append(0)
        Evidence.of(truth.rvs(n, rng=1), Options()).draw(400, np.random.default_rng(1))
    assert rows[1] < 2 * rows[0] < 6000
