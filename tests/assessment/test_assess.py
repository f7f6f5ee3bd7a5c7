import json

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian
from pycopgeo.margins import Gamma, LogNormal, Normal, Weibull
from pycopgeo.structures import InfiniteSlope

EXAMPLE = pg.datasets.load("example")
SLOPE = InfiniteSlope(height=5, angle=30, unit_weight=18)


def assessed(data, structure, count, **options):
    return pg.assess(data, structure, draws=count, explain=False, rng=1, **options)


def test_one_normal_variable_gives_the_exact_noncentral_t_interval_and_students_predictive():
    n, k = 23, (EXAMPLE["c"].mean() - 8) / EXAMPLE["c"].std()
    options = {"margins": "normal", "candidates": "independence", "explain": False}
    result = pg.assess(EXAMPLE, lambda c: c - 8, draws=20_000, rng=1, **options)
    ends = stats.nct.cdf(k * np.sqrt(n), n - 1, np.sqrt(n) * np.array(result.beta_interval))
    assert ends == pytest.approx([0.95, 0.05], abs=0.006)
    assert result.predictive_pf == pytest.approx(
        stats.t.sf(k / np.sqrt(1 + 1 / n), n - 1), rel=0.03
    )


def test_the_posterior_of_tau_and_of_the_families_matches_quadrature():
    # With thousands of tests the margins are as good as known, and tau is one integral.
    data = pg.JointDistribution({"c": Normal(20, 4), "phi": Normal(30, 2)}, Frank(-0.4)).rvs(
        600, rng=3
    )
    options = {"margins": "normal", "candidates": ["gaussian", "frank", "clayton"]}
    fit, families = pg.fit(data, **options), assessed(data, SLOPE, 3000, **options).families
    u = np.column_stack([m.cdf(data[name]) for name, m in fit.model.margins.items()])
    tau = np.linspace(-0.2, 0.2, 200)[:, None]
    evidence = {k.family: k.from_tau(tau).logpdf(u).sum(axis=1) for k in (Gaussian, Frank)}
    evidence = {name: np.exp(logs).sum() for name, logs in evidence.items()}
    for turn in (0, 90, 180, 270):
        half = tau[100:] if turn in (0, 180) else tau[:100]
        copula = Clayton.from_tau(half, turn)
        evidence[copula.name] = np.exp(copula.logpdf(u).sum(axis=1)).sum() / 2
    for name, share in families["copula"].items():
        assert share == pytest.approx(evidence[name] / sum(evidence.values()), abs=0.035)


@pytest.mark.parametrize("case", ["slope", "shallow", "footing", "sand"])
def test_the_shared_g_line_gives_each_drawn_model_its_own_pf(case):
    structure = {
        "shallow": SLOPE.with_inputs(height=1.5),
        "footing": pg.io.load_case("shallow_foundation").limit_state,
    }.get(case, SLOPE)
    sand = pg.JointDistribution({"c": Gamma(0.8, 0.2), "phi": Normal(33, 2.5)}, Gaussian(-0.7)).rvs(
        20, rng=1
    )
    result = assessed(sand if case == "sand" else EXAMPLE, structure, 400)
    ours, models = result.pf_by_model[::7], list(result.posterior)[::7]
    exact = np.array([pg.failure_probability(structure, model).pf for model in models])
    counts = exact > 1e-8
    assert counts.sum() > 20
    np.testing.assert_allclose(special.ndtri(ours[counts]), special.ndtri(exact[counts]), atol=0.02)


@pytest.mark.long
def test_a_further_random_input_agrees_with_sampling_each_model():
    others = {"angle": Normal(30, 1.5)}
    result = assessed(EXAMPLE, SLOPE, 200, others=others)
    models = list(result.posterior)[8::16]
    exact = [pg.failure_probability(SLOPE, model, n=20_000, rng=1).beta for model in models]
    np.testing.assert_allclose(-special.ndtri(result.pf_by_model[8::16]), exact, atol=0.06)


@pytest.mark.long
def test_with_known_families_the_interval_has_its_nominal_coverage():
    truth = pg.JointDistribution({"c": Weibull(4, 19), "phi": LogNormal(3.33, 0.1)}, Frank(-4))
    pf = pg.failure_probability(SLOPE, truth).pf
    options = {"margins": {"c": "weibull", "phi": "lognormal"}, "candidates": "frank", "level": 0.8}
    ends = np.array(
        [
            pg.assess(
                truth.rvs(20, rng=k), SLOPE, draws=200, explain=False, rng=k, **options
            ).interval
            for k in range(200)
        ]
    )
    # At 20 tests a flat prior does not split the misses evenly: fewer are on the unsafe side.
    below, above = int(np.sum(pf < ends[:, 0])), int(np.sum(pf > ends[:, 1]))
    assert stats.binomtest(below + above, 200, 0.2).pvalue > 0.05
    assert 0 < above <= 20


def test_the_default_run_reports_every_part():
    result = pg.assess(EXAMPLE, SLOPE, rng=1)
    assert result.pf == pg.failure_probability(SLOPE, pg.fit(EXAMPLE).model).pf
    even, wide = result.even_prior_interval, result.interval
    assert 2 * wide[0] < even[0] < result.pf < even[1] < wide[1] / 1.05
    assert even == pytest.approx(np.quantile(result.draws, [0.05, 0.95], method="hazen"), rel=1e-3)
    assert "independence" not in result.families["copula"]
    assert not result.doubtful
    assert sum(result.sources.values()) == pytest.approx(1)
    assert result.narrowing["tests"].tolist() == [23, 33, 43, 73]
    assert result.narrowing["beta_width"].is_monotonic_decreasing
    assert result.narrowing["beta_width"][0] == pytest.approx(np.ptp(result.beta_interval))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["interval"] == list(wide)
    assert "simulated" in repr(result)


def test_the_spread_and_its_narrowing_are_right_where_only_c_matters():
    result = pg.assess(EXAMPLE, lambda c: c - 8, margins="normal", candidates="independence", rng=1)
    assert result.sources["c"] > 0.99
    np.testing.assert_allclose(
        result.narrowing["share_of_now"], np.sqrt(23 / result.narrowing["tests"]), atol=0.08
    )


@pytest.mark.parametrize(
    ("least", "margin", "extrapolates", "negative"),
    [(12, "gamma", False, False), (3, "gamma", True, False), (1, "normal", True, True)],
)
def test_it_says_what_the_answer_rests_on(least, margin, extrapolates, negative):
    result = pg.assess(
        EXAMPLE, lambda c: c - least, margins=margin, candidates="gaussian", explain=False, rng=1
    )
    assert (result.extrapolates, result.allows_negative_strength) == (extrapolates, negative)
    assert ("extrapolation" in repr(result), "negative c" in repr(result)) == (
        extrapolates,
        negative,
    )


def test_the_bootstrap_is_the_fit_of_each_resample_and_warns_of_itself(monkeypatch):
    index = np.random.default_rng(1).integers(23, size=(50, 23))
    monkeypatch.setattr("pycopgeo.assessment.soil._reselection.draw_rows", lambda *_: index)
    options = {"margins": ["lognormal", "weibull"], "candidates": ["gaussian", "clayton90"]}
    result = pg.assess(EXAMPLE, SLOPE, method="bootstrap", draws=50, explain=False, **options)
    exact = [
        pg.failure_probability(SLOPE, pg.fit(EXAMPLE.iloc[rows], **options).model).beta
        for rows in index[:15]
    ]
    np.testing.assert_allclose(-special.ndtri(result.pf_by_model[:15]), exact, atol=0.02)
    assert "too narrow" in repr(result)


@pytest.mark.parametrize("zeros", [None, "censored"])
@pytest.mark.long
def test_cohesions_of_zero_are_assessed(zeros):
    truth = pg.JointDistribution({"c": Gamma(2, 0.3), "phi": Normal(33, 3)}, Frank(-4))
    data = truth.rvs(30, rng=1)
    result = pg.assess(
        data.assign(c=data["c"].mask(data["c"] < 4, 0)), SLOPE, zeros=zeros, more=[10], rng=1
    )
    assert ("gamma" in result.families["c"]) == bool(zeros)
    assert result.interval[1] > pg.failure_probability(SLOPE, truth).pf


@pytest.mark.parametrize("key", pg.datasets.WU2015)
@pytest.mark.long
def test_every_measured_set_gets_enough_effective_draws(measured, key):
    data = measured(key)
    slope = InfiniteSlope(height=data["c"].mean() / 3, angle=data["phi"].mean() + 2, unit_weight=18)
    assert pg.assess(data, slope, draws=300, explain=False, rng=1).effective_draws >= 150
