"""Priors from ranges, from other sites and from a file."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.assessment import _interval
from pycopgeo.assessment.priors import _learning, belief_about
from pycopgeo.assessment.priors._families import learn_families
from pycopgeo.assessment.priors._learning import Site, learn
from pycopgeo.assessment.soil import CopulaRows, Ensemble, MarginRows
from pycopgeo.assessment.soil._models import Models
from pycopgeo.copulas import Gaussian
from pycopgeo.inference.data import Variable
from pycopgeo.inference.fitting import templates
from pycopgeo.margins import Normal

EXAMPLE = pg.datasets.load("example")
SLOPE = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=18)
QUICK = {"explain": False, "draws": 200, "rng": 1}
SOILS = pg.Prior.load("soils")


def test_a_refusal_names_the_prior_and_with_it_two_tests_are_enough():
    with pytest.raises(pg.InputError, match='prior="soils"'):
        pg.assess(EXAMPLE[:2], SLOPE)
    result = pg.assess(EXAMPLE[:2], SLOPE, prior="soils", **QUICK)
    assert result.interval[0] < result.predictive_pf < result.interval[1]
    assert (result.fit, result.without_prior, result.needs_prior) == (None, None, True)
    assert "the tests alone are too few" in repr(result)


def test_a_prior_keeps_its_vague_share_and_needs_the_new_format_only_for_that(tmp_path):
    strata = pg.Prior.load("strata")
    strata.save(tmp_path / "p.json")
    assert pg.Prior.load(tmp_path / "p.json") == strata
    assert (strata.to_dict()["format_version"], SOILS.to_dict()["format_version"]) == (2, 1)


def test_the_vague_share_is_the_odds_against_an_ordinary_scatter():
    variables = [Variable(name, EXAMPLE[name].to_numpy()) for name in ("c", "phi")]
    means, sds = np.array([[10.0, 10], [30, 30]]), np.array([[7.0, 7], [3, 20]])
    narrow, vague, mixed = (
        np.exp(belief_about(replace(SOILS, vague_share=share), variables).log_density(means, sds))
        for share in (1e-12, 1 - 1e-12, 0.3)
    )
    assert mixed == pytest.approx(0.7 * narrow + 0.3 * vague)
    assert narrow[0] > vague[0]
    assert narrow[1] < vague[1]


def test_the_answer_without_the_prior_is_the_one_that_no_prior_gives():
    slope = SLOPE.with_inputs(angle=40)
    with_prior, plain = (pg.assess(EXAMPLE[:8], slope, prior=p, **QUICK) for p in ("soils", None))
    assert with_prior.without_prior.interval == plain.interval != with_prior.interval
    assert with_prior.without_prior.predictive_pf == plain.predictive_pf
    assert 1 < with_prior.prior_worth < 4
    assert plain.prior_worth is plain.without_prior is None


def test_the_soils_prior_leaves_the_means_free():
    for shift in (0, 15):
        data = EXAMPLE[:4].assign(phi=EXAMPLE["phi"][:4] + shift)
        options = {"margins": "normal", "candidates": "independence", "rng": 1}
        median = pg.predictive(data, prior="soils", **options).quantiles(0.5)["phi"].item()
        assert median == pytest.approx(data["phi"].mean(), abs=0.15)


def test_a_site_that_disagrees_overrules_the_prior():
    narrow = pg.JointDistribution({"c": Normal(50, 0.6), "phi": Normal(30, 4)}, Gaussian(0.8))
    data = narrow.rvs(25, rng=1)
    found = pg.predictive(data, prior="soils", rng=1)
    assert found.prior_overruled
    assert "have overruled it" in " ".join(found.notes)
    # The prior expects forty times the tests' sd.
    assert 1 < found.rvs(20_000, rng=1)["c"].std() / data["c"].std() < 1.4
    assert not pg.predictive(EXAMPLE, prior="soils", draws=300, rng=1).prior_overruled


def test_ranges_hold_nine_tenths_of_the_means_and_need_no_tests():
    prior = pg.Prior.from_ranges(c=0, phi=(30, 36), sd={"phi": (1.9, 2.1)})
    found = pg.predictive(None, prior=prior, margins="normal", draws=8000, rng=1)
    means, sds = found.models.first.values.T
    assert np.quantile(means, [0.05, 0.95]) == pytest.approx([30, 36], abs=0.15)
    assert np.median(sds) == pytest.approx(2, rel=0.01)
    result = pg.assess(None, SLOPE, prior=prior, margins="normal", explain=False, rng=1)
    assert result.predictive_pf == pytest.approx(stats.norm.cdf(30, means, sds).mean(), rel=0.1)


def test_the_sd_of_c_grows_with_its_mean_as_the_priors_file_says(tmp_path):
    def quartile_range(mean):
        prior = pg.Prior.from_ranges(c=(mean - 0.1, mean + 0.1), phi=30)
        prior.save(tmp_path / "prior.json")
        drawn = pg.predictive(None, prior=prior, margins="normal", draws=4000, rng=1)
        return stats.iqr(drawn.rvs(50_000, rng=1)["c"])

    growth = quartile_range(1000) / quartile_range(100)
    exponent = json.loads((tmp_path / "prior.json").read_text())["scatter"]["exponent"]
    assert growth == pytest.approx(10**exponent, rel=0.07)


def test_a_range_of_the_mean_is_weighed_against_the_tests_as_in_a_conjugate_normal():
    x = np.array([31.123, 29.456, 33.789, 30.321])
    prior = pg.Prior.from_ranges(phi=(28, 31), sd={"phi": (1.99, 2.01)})
    options = {"margins": "normal", "draws": 8000, "rng": 1}
    found = pg.predictive({"c": 0 * x, "phi": x}, prior=prior, **options)
    of_range, of_tests = (1.645 / 1.5) ** 2, 4 / 2**2
    expected = (29.5 * of_range + x.mean() * of_tests) / (of_range + of_tests)
    # The vague tenth of the prior pulls a little towards the tests.
    assert np.median(found.models.first.values[:, 0]) == pytest.approx(expected + 0.03, abs=0.05)


def test_the_scatter_of_many_sites_is_recovered_beneath_their_sampling_error(monkeypatch):
    monkeypatch.setattr(_learning, "likelihoods", lambda c, phi: {})  # slow, and not used here
    rng, sites = np.random.default_rng(1), []
    for _ in range(1500):  # the exponent then has a standard error of 0.02
        mean_c = np.exp(rng.uniform(np.log(20), np.log(200)))
        sd_c = 2 * (mean_c / 10) ** 0.6 * np.exp(rng.normal(0, 0.3))
        rho = np.sin(np.pi / 2 * np.tanh(rng.normal(-0.4, 0.15)))
        z = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 7)
        sd_phi = 3 * np.exp(rng.normal(0, 0.2))
        sites.append(Site.of({"c": mean_c + sd_c * z[:, 0], "phi": 30 + sd_phi * z[:, 1]}))
    scatter = learn(sites)
    at_60_kpa = np.add(scatter.centre, [scatter.exponent * np.log(6), 0, 0])
    assert at_60_kpa == pytest.approx([np.log(2 * 6**0.6), np.log(3), -0.4], abs=0.06)
    assert scatter.exponent == pytest.approx(0.6, abs=0.06)
    assert np.sqrt(np.diag(scatter.covariance)) == pytest.approx([0.3, 0.2, 0.15], abs=0.07)


def test_the_families_shares_are_counts_where_each_site_is_decisive():
    sites = [{"c": {"gamma": 1, "weibull": 0}}] * 7 + [{"c": {"gamma": 0, "weibull": 1}}, {}]
    assert learn_families(sites) == {"c": pytest.approx({"gamma": 0.8, "weibull": 0.2})}


def test_with_no_tests_the_families_are_drawn_by_the_priors_shares():
    spec = pg.Prior.from_ranges(c=(20, 30), phi=(28, 32), sd={"c": (2, 3)}).to_dict()
    spec["families"] = {"c": {"gamma": 0.8, "weibull": 0.2}, "copula": {"frank": 0.1, "t": 0.9}}
    options = {"margins": ["gamma", "weibull"], "candidates": ["frank", "t"], "rng": 1}
    models = pg.predictive(None, prior=pg.Prior.from_dict(spec), **options).models
    shares = models.first.shares()["gamma"], models.second.shares()["gamma"]
    assert [*shares, models.copula.shares()["t"]] == pytest.approx([0.8, 0.5, 0.9], abs=0.03)


@pytest.mark.parametrize(("tests", "factor"), [(0, 1), (4, 2), (100, 3), (None, 3)])
def test_under_a_prior_a_family_is_favoured_more_as_the_tests_grow(tests, factor):
    values = (np.arange(1000) + 0.5) / 1000
    copulas = CopulaRows(templates(["gaussian", "t"], None), (values > 0.5).astype(int), values)
    margins = MarginRows.of(Normal(0, 1)).take([0] * 1000)
    ends = _interval.robust(
        values, np.ones(1000), Models((Ensemble((margins,), copulas),)), 0.8, [tests]
    )
    assert ends[0] == pytest.approx(0.1 * (1 + factor) / (2 * factor))


def test_a_prior_from_sites_is_saved_and_named_by_its_path(tmp_path):
    sites = [pg.datasets.load(key, simulated=True) for key in ("speedie_melbourne", "mk_w15")]
    prior = pg.Prior.from_sites(sites)
    prior.save(tmp_path / "ours.json")
    assert pg.Prior.load(tmp_path / "ours.json") == prior != SOILS
    first, second = (
        pg.predictive(EXAMPLE[:3], prior=each, draws=50, rng=1).quantiles()
        for each in (prior, tmp_path / "ours.json")
    )
    assert first.equals(second)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kind": "model"}, "not a prior"),
        ({"format_version": 3}, "Upgrade"),
        ({"format_version": 2, "vague_share": 1.5}, "vague part"),
        ({"mean": {}}, "takes only"),
        ({"means": {"phi": [0.5, 0.7]}}, "looks like a tangent"),
        ({"tau": [-0.5, 1.5]}, "inside"),
        (
            {"scatter": {"centre": [1, 1, 0], "exponent": 1, "covariance": [[1] * 3] * 3}},
            "definite",
        ),
        ({"families": {"c": {"weibul": 0.5}}}, "weibull"),
        ({"families": {"c": {"gamma": 50}}}, "up to 1"),
    ],
)
def test_a_spoilt_file_is_refused(tmp_path, change, cause):
    (tmp_path / "p.json").write_text(json.dumps(SOILS.to_dict() | change))
    with pytest.raises(pg.InputError, match=f"p.json.*{cause}"):
        pg.Prior.load(tmp_path / "p.json")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pg.Prior.from_ranges(c=(15, 0)), r"write \(0, 15\)"),
        (lambda: pg.Prior.from_ranges(gamma=(18, 20)), "scatter of gamma"),
        (lambda: pg.Prior.from_sites([EXAMPLE]), "at least 2 sites"),
        (lambda: pg.Prior.from_sites([EXAMPLE, EXAMPLE[:2]]), "Site 2"),
        (lambda: pg.predictive(EXAMPLE[:1], prior="soils"), "One test"),
        (lambda: pg.predictive(None, prior="soils"), "ranges"),
        (lambda: pg.predictive(EXAMPLE, prior="soil"), '"soils"'),
        (lambda: pg.assess(EXAMPLE, SLOPE, prior="soils", method="bootstrap"), "no prior"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(pg.InputError, match=cause):
        call()


@pytest.mark.long
def test_the_committed_prior_is_what_the_script_learns(root, sites, measured):
    script = root / "benchmarks" / "prior_learn.py"
    assert subprocess.run([sys.executable, script, sites, "--check"]).returncode == 0


def test_the_answer_without_the_prior_shows_a_doubt_of_its_own(monkeypatch):
    def assessed():
        return pg.assess(EXAMPLE[:8], SLOPE.with_inputs(angle=40), prior="strata", **QUICK)

    assert not assessed().without_prior.doubtful
    noise = property(lambda outcome: 0.5 * (outcome.problem.inputs.soils[""].prior is None))
    monkeypatch.setattr("pycopgeo.assessment._study.Outcome.cov", noise)
    found = assessed()
    assert found.without_prior.doubtful and not found.doubtful
    assert "; doubtful" in str(found.summary())
