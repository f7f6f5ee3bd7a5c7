"""Random fields, against Cho's slopes, closed forms, and simulations that are written out here."""

import json

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.assessment.estimators._field import _Calibration
from pycopgeo.copulas import Clayton, Gaussian, IndependentBlocks
from pycopgeo.margins import Constant, LogNormal, Normal
from pycopgeo.reliability.fields import Index, _analysis, _audit
from pycopgeo.reliability.fields._bank import Bank, variance_reduction
from pycopgeo.reliability.fields._choice import bank_for, representatives
from pycopgeo.reliability.fields._grid import Axis
from pycopgeo.reliability.fields._index import Tables, modes_of
from pycopgeo.reliability.fields._variables import Variables, pairs_of
from pycopgeo.structures import CircularSlip, InfiniteSlope, Layer
from pycopgeo.structures.capabilities import Realisations, Slips, site_of

CHO = CircularSlip.simple(10, 45, 20, base=-5)
STRENGTHS = {"c": LogNormal.from_moments(10, cov=0.3), "phi": LogNormal.from_moments(30, cov=0.2)}
DRAINED = pg.JointDistribution(STRENGTHS, Gaussian(-0.5))
SHALLOW = InfiniteSlope(height=2.5, angle=30, unit_weight=20)
BANK = CircularSlip.simple(10, 45, 20, base=-5, layers=[Layer(name="fill", bottom=5), Layer()])


def undrained(mean, cov):
    return pg.JointDistribution({"c": LogNormal.from_moments(mean, cov=cov), "phi": Constant(0)})


@pytest.fixture(scope="module")
def cho():
    return pg.failure_probability(CHO, DRAINED, fluctuation=(40, 4), target_cov=0.03, rng=1)


def test_chos_second_example(cho):
    assert cho.pf == pytest.approx(0.0171, rel=0.15)
    assert cho.failures.factor_of_safety < 1
    saved = json.loads(json.dumps(cho.to_dict(), allow_nan=False))
    assert saved["fluctuation"] == {"1": {"horizontal": 40, "vertical": 4}}


@pytest.mark.long
def test_chos_first_example():
    slope = CircularSlip([(0, 0), (10, 5)], unit_weight=20, base=-5)
    assert slope.factor_of_safety(c=23, phi=0) == pytest.approx(1.356, abs=0.005)
    options = {"fluctuation": (40, 4), "target_cov": 0.025, "rng": 1}
    found = pg.failure_probability(slope, undrained(23, 0.3), **options)
    assert found.pf == pytest.approx(0.079, rel=0.12)


@pytest.mark.long
def test_plain_sampling_agrees_with_importance_sampling(cho):
    plain = pg.failure_probability(CHO, DRAINED, "mc", fluctuation=(40, 4), n=20_000, rng=2)
    assert abs(np.log(plain.pf / cho.pf)) < 3 * np.hypot(plain.cov, cho.cov)


@pytest.mark.long
@pytest.mark.parametrize("slope", [CHO, BANK], ids=["one layer", "two"])
def test_a_vast_scale_gives_the_pf_without_a_field(slope):
    copula = Clayton.from_tau(-0.3, rotation=90)
    model = pg.JointDistribution(STRENGTHS, copula)
    if slope is BANK:
        margins = {f"{name}{k}": m for k in (1, 2) for name, m in STRENGTHS.items()}
        margins |= {"unit_weight": Normal(20, 2)}
        blocks = IndependentBlocks([copula, copula, pg.copulas.Independence(1)])
        model = pg.JointDistribution(margins, blocks)
    exact = pg.failure_probability(slope, model, n=20_000, rng=1)
    vast = pg.failure_probability(slope, model, fluctuation=(1e6, 1e6), target_cov=0.02, rng=1)
    assert vast.pf == pytest.approx(exact.pf, rel=0.07)


def test_an_infinite_scale_is_no_field():
    model = undrained(25, 0.1)
    without = pg.failure_probability(SHALLOW, model)
    assert pg.failure_probability(SHALLOW, model, fluctuation=(np.inf, np.inf)).pf == without.pf


def first_passage(scale, planes=400):
    """By a Markov chain's transition kernel, with the barrier moved for the gaps between planes."""
    margin, step = LogNormal.from_moments(25, cov=0.1), 2.5 / planes
    rho, z = np.exp(-2 * step / scale), np.linspace(-6, 6, 801)
    kernel = stats.norm.pdf(z[:, None], rho * z, np.sqrt(1 - rho**2)) * (z[1] - z[0])
    shift = 0.5826 * np.sqrt(1 - rho**2)  # Broadie, Glasserman and Kou
    safe = stats.norm.pdf(z) * (z[1] - z[0])
    for depth in step * np.arange(1, planes + 1):
        barrier = (np.log(20 * depth * np.sin(np.pi / 3) / 2) - margin.meanlog) / margin.sdlog
        safe = (kernel @ safe) * np.clip((z - barrier - shift) / (z[1] - z[0]) + 0.5, 0, 1)
    return 1 - safe.sum()


@pytest.mark.parametrize("scale", [3.2, 0.4])
def test_an_infinite_slope_fails_on_its_weakest_plane(scale):
    options = {"fluctuation": (np.inf, scale), "target_cov": 0.015, "rng": 1}
    found = pg.failure_probability(SHALLOW, undrained(25, 0.1), **options)
    assert found.pf == pytest.approx(first_passage(scale), rel=0.06)
    assert found.pf > 1.2 * pg.failure_probability(SHALLOW, undrained(25, 0.1)).pf


def test_every_point_keeps_the_margins_and_the_copula():
    copula = Clayton.from_tau(-0.5, rotation=270)
    variables = Variables.of(site_of(CHO), pg.JointDistribution(STRENGTHS, copula))
    z = np.random.default_rng(1).standard_normal((2, 1, 40_000))
    c, tan_phi = (each[0] for each in variables.strengths(0, z))
    u, v = STRENGTHS["c"].cdf(c), STRENGTHS["phi"].cdf(np.degrees(np.arctan(tan_phi)))
    for corner in ([0.2, 0.999], [0.999, 0.3], [0.2, 0.6], [0.9, 0.15]):
        share = np.mean((u <= corner[0]) & (v <= corner[1]))
        assert share == pytest.approx(copula.cdf(corner), abs=0.005)


def test_the_variance_of_a_mean_is_vanmarckes():
    ratios = np.array([0.5, 1, 2, 5, 10])
    expected = [0.735759, 0.567668, 0.377289, 0.180001, 0.095000]
    assert variance_reduction(ratios) == pytest.approx(expected, abs=1e-6)
    for ratio, reduction in zip(ratios, expected, strict=True):
        factor = Axis.for_means(0, 4 * ratio, 0.5, 4).factor
        assert np.diag(factor @ factor.T) == pytest.approx(1)
        assert 1 <= np.mean(factor @ factor.T) / reduction < 1.03  # at the coarsest, θ / 8


def test_a_range_gives_its_highest_pf_and_the_study_shows_why():
    model = undrained(25, 0.1)
    ranged = pg.failure_probability(SHALLOW, model, fluctuation=(20, (0.4, 3.6)), rng=1)
    assert ranged.fluctuation == {"1": (20, 0.4)}
    assert ranged.study["vertical"].tolist() == pytest.approx([0.4, 1.2, 3.6])
    assert ranged.pf == ranged.study["pf"].max()
    table = pg.reliability.fluctuation_study(SHALLOW, model, "sand", [np.inf, 0.25, 2], rng=1)
    assert table["pf"].is_monotonic_decreasing
    assert table["pf"].iloc[-1] == pg.failure_probability(SHALLOW, model).pf
    assert len(pg.report.plot_fluctuation(table).lines) == 2


def test_the_figures_show_a_failing_realisation_and_the_failures(cho):
    assert "FS = 0." in pg.report.plot_field(cho).get_legend_handles_labels()[1][-1]
    assert len(pg.report.plot_failures(cho).collections[-1].get_segments()) == 150


@pytest.mark.parametrize(
    ("limit", "options", "cause"),
    [
        (lambda c: c - 5, {}, "A function or a System"),
        (
            pg.structures.PadFooting(width=2, depth=1, vertical_force=900, unit_weight=18),
            {},
            "no surfaces to search",
        ),
        (CHO, {"method": "form"}, "thousands of variables"),
        (CHO, {"checkpoint": "calls.jsonl"}, "checkpoint cannot"),
        (CHO, {"fluctuation": 4}, r"\(horizontal, vertical\)"),
        (CHO, {"fluctuation": (40, 0)}, "positive length"),
        (CHO, {"fluctuation": (40, (4, 1))}, r"\(low, high\)"),
        (CHO, {"fluctuation": (40, 0.001)}, "in metres"),
        (CHO, {"fluctuation": "peat"}, "silty clay"),
        (CHO, {"fluctuation": {"fill": "clay"}}, "layer in fluctuation"),
    ],
)
def test_what_a_field_cannot_do_is_refused(limit, options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.failure_probability(limit, DRAINED, **{"fluctuation": (40, 4)} | options)


@pytest.mark.long
def test_the_doubt_in_the_mean_does_not_average_out():
    """Undrained and with a fine field, a slope fails about where its soil's mean is too low."""
    slope = CircularSlip([(0, 0), (10, 5)], unit_weight=20, base=-2)
    c = np.array([17.0, 19.5, 21.0, 22.5, 24.0, 26.0])
    options = {"margins": "normal", "explain": False, "draws": 400, "rng": 1}
    result = pg.assess({"c": c, "phi": 0 * c}, slope, fluctuation=(4, 0.5), **options)
    needed = 1 / slope.factor_of_safety(c=1, phi=0)
    of_mean = stats.t(5, c.mean(), stats.sem(c)).cdf(needed)
    of_a_test = stats.t(5, c.mean(), stats.sem(c) * np.sqrt(7)).cdf(needed)
    assert result.pf < 1e-4 * of_mean
    assert of_mean < result.predictive_pf < of_a_test / 3
    assert result.design_point is None
    assert result.fluctuation == {"1": (4, 0.5)}


@pytest.mark.long
def test_an_assessment_in_a_field_is_the_mean_of_its_models_simulations():
    tests, slope = pg.datasets.load("example")[:10], SHALLOW.with_inputs(height=5, angle=36)
    options = {"margins": "normal", "candidates": "gaussian", "draws": 50, "rng": 1}
    result = pg.assess(tests, slope, fluctuation=(20, 1), explain=False, **options)
    simulated = [
        pg.failure_probability(slope, model, fluctuation=(20, 1), n=1000, rng=2).pf
        for model in result.posterior
    ]
    assert result.predictive_pf == pytest.approx(result.posterior.weights @ simulated, rel=0.08)
    assert np.std(special.ndtri(result.pf_by_model) - special.ndtri(simulated)) < 0.12


@pytest.mark.parametrize("scale", [0.4, 0.1])
def test_the_quick_index_has_the_rate_at_which_a_field_crosses_into_failure(scale):
    variables = Variables.of(site_of(SHALLOW), undrained(31, 0.1))
    index = Index.of(variables, variables, np.array([[np.inf, scale]]))
    margin, stress = LogNormal.from_moments(31, cov=0.1), 20 * np.sin(np.pi / 3) / 2
    beta = (margin.meanlog - np.log(stress * index.few.surfaces.depths())) / margin.sdlog
    # An Ornstein-Uhlenbeck process passes a high level at this rate (Pickands, 1969).
    expected = 2.5 * np.mean(2 * beta * stats.norm.pdf(beta) / scale)
    found = index._crossings(modes_of(index.few, Tables.of(variables)))
    assert found == pytest.approx(expected, rel=0.1)


def test_the_calibration_takes_the_index_to_the_simulations():
    parts = np.random.default_rng(1).uniform([1, -0.2, -1], [4, 0.2, 0], (36, 3))
    simulated = parts.sum(axis=1) - 0.3 + 0.2 * parts[:, 2]
    calibration = _Calibration.fitted(parts, simulated, np.full(36, 0.02))
    assert calibration.beta(parts) == pytest.approx(simulated, abs=0.01)


def test_the_tables_of_drawn_models_are_close_to_their_exact_strengths():
    tests, nodes = pg.datasets.load("example")[:10], np.linspace(-4, 4, 17)
    soil = pg.predictive(tests, draws=100, rng=1).models
    with np.errstate(divide="ignore"):
        exact = soil.at_scores(np.broadcast_to(pairs_of(nodes), (2, 100, 17**2)))
    errors = np.abs(soil.on_grid(nodes) - exact) / exact.std(axis=2, keepdims=True)
    assert errors.mean() < 0.003
    assert np.quantile(errors, 0.99) < 0.03


def test_a_bank_that_lacks_the_critical_slip_is_mended_or_doubted(monkeypatch):
    """Only deep circles are offered, where the slope fails in its thin cover."""
    cover = [Layer(bottom=[(0, -1), (20, 9)]), Layer(c=12, phi=30)]
    slope = CircularSlip([(0, 0), (20, 10)], cover, 19, base=-5, water_table="ground")
    model = pg.JointDistribution({"c": LogNormal.from_moments(7, cov=0.3), "phi": Constant(25)})

    def deep_only(*arguments):
        bank = bank_for(*arguments)
        deep = Slips.scattered(bank.surfaces.site, 400, np.random.default_rng(0))
        return Bank.of(deep.take(deep.depths() > 3), arguments[0], bank.scales)

    monkeypatch.setattr(_analysis, "bank_for", deep_only)
    options = {"fluctuation": (1e6, 1e6), "n": 1500, "rng": 1}
    exact, mended = (
        pg.failure_probability(slope, model),
        pg.failure_probability(slope, model, **options),
    )
    assert mended.pf == pytest.approx(exact.pf, rel=0.25)
    assert not mended.doubtful
    monkeypatch.setattr(_audit, "_MOST_RUNS", 1)
    assert pg.failure_probability(slope, model, **options).doubtful


@pytest.fixture(scope="module")
def scattered():
    """Surfaces of every kind through a cut, with their short form."""
    cut = pg.structures.Slope.simple(8, 38, 19, base=-4, ru=0.15, min_depth=1.5)
    variables = Variables.of(site_of(cut), DRAINED)
    rng = np.random.default_rng(0)
    slips = Slips.scattered(variables.site, 1500, rng).moved(0.2, rng).moved(0.2, rng)
    return Bank.of(slips, variables, np.array([[24, 2.5]])), variables


def test_the_short_form_is_not_far_below_the_solved_fs_at_little_cohesion(scattered):
    bank, variables = scattered
    weak, every = bank.reference * [[0.05], [1]], np.arange(len(bank))
    ground = Realisations(variables.inputs(np.zeros((1, 0)))[0], weak[:1], weak[1:])
    solved = bank.slips.factors(ground, 0 * every, every)
    shares = (np.einsum("ij,ijk->k", weak, bank.rates) / solved)[np.isfinite(solved)]
    assert shares.min() > 0.9


def test_vast_surfaces_do_not_crowd_out_the_likely_ones(scattered):
    bank = scattered[0]
    is_small = np.ptp(bank.surfaces.places[:, :2], axis=1) < 15
    chosen = representatives(bank, np.where(is_small, 3, 3.8)[None], 32)
    assert is_small[chosen].mean() > 0.9
