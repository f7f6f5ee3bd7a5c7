"""Layers with tests of their own, model factors, and the stresses at which a structure works."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special, stats

import pycopgeo as pg
from pycopgeo.assessment import Options, RandomInputs
from pycopgeo.copulas import Gaussian
from pycopgeo.margins import LogNormal, Normal
from pycopgeo.reliability import System
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.structures import CircularSlip, InfiniteSlope, Layer

CLAY = pg.datasets.load("example")
FILL = pg.JointDistribution({"c": Normal(12, 3), "phi": Normal(33, 2)}, Gaussian(-0.4)).rvs(
    8, rng=1
)
TESTS = {"fill": FILL, "clay": CLAY}
SLOPE = InfiniteSlope(height=5, angle=30, unit_weight=18)
BANK = CircularSlip.simple(
    8, 45, 19, layers=[Layer(name="fill", bottom=4, unit_weight=18), Layer(name="clay")]
)
NORMAL = {"margins": "normal", "candidates": "independence", "explain": False, "rng": 1}


def inputs_of(data, structure, **options):
    return RandomInputs.of(data, structure, Options(**options))


def next_test(x):
    return stats.t(len(x) - 1, x.mean(), x.std() * np.sqrt(1 + 1 / len(x)))


def test_two_layers_give_the_convolution_of_their_predictives():
    result = pg.assess(TESTS, lambda c_fill, c_clay: c_fill + c_clay - 17, **NORMAL)
    fill, clay = next_test(FILL["c"]), next_test(CLAY["c"])
    exact = integrate.quad(lambda c: fill.pdf(c) * clay.cdf(17 - c), -100, 100)[0]
    assert result.predictive_pf == pytest.approx(exact, rel=0.15)
    assert (result.n, result.fit, result.layers["fill"].fit.n) == (31, None, 8)
    assert result.model.names == ("c_fill", "phi_fill", "c_clay", "phi_clay")
    assert list(result.families) == [f"{p}_{n}" for n in TESTS for p in ("c", "phi", "copula")]
    assert json.loads(json.dumps(result.to_dict()))["layers"]["clay"]["n"] == 23


@pytest.mark.long
def test_each_model_of_two_layers_a_load_and_two_modes_has_its_own_pf():
    def g(c_fill, phi_fill, c_clay, phi_clay, load):
        return np.minimum(c_fill + phi_fill - 32 - load, c_clay + 2 * phi_clay - 46 - 2 * load)

    options = {"margins": "normal", "candidates": "gaussian", "others": {"load": Normal(0, 1)}}
    result = pg.assess(TESTS, g, draws=400, explain=False, rng=1, **options)
    modes = []
    for soil, weight, demand in zip(result.posterior._models.soils, (1, 2), (32, 46), strict=True):
        (c, c_sd), (phi, phi_sd) = soil.first.values.T, weight * soil.second.values.T
        rho = soil.copula.gather(lambda copula, _: copula.to_dict()["theta"], 1)[:, 0]
        sd = np.sqrt(c_sd**2 + phi_sd**2 + 2 * rho * c_sd * phi_sd)
        modes.append(((c + phi - demand)[:, None], sd[:, None], weight))
    load, weights = np.polynomial.hermite_e.hermegauss(120)
    p, q = (special.ndtr((factor * load - mean) / sd) for mean, sd, factor in modes)
    exact = (p + q - p * q) @ weights / weights.sum()
    errors = (special.ndtri(result.pf_by_model) - special.ndtri(exact))[exact > 1e-8]
    assert errors.size > 300
    assert np.sqrt(np.average(errors**2, weights=result.posterior.weights[exact > 1e-8])) < 0.06
    assert result.predictive_pf == pytest.approx(result.posterior.weights @ exact, rel=0.1)


@pytest.mark.long
@pytest.mark.parametrize(("weight", "layer"), [(1, "fill"), (0.1, "clay")])
def test_the_spread_says_which_layer_to_test_next(weight, layer):
    def g(c_fill, c_clay):
        return weight * (c_fill - 12) + c_clay - 7

    result = pg.assess(TESTS, g, **(NORMAL | {"explain": True, "more": [10], "draws": 300}))
    assert result.test_next == layer
    assert sum(each.share for each in result.layers.values()) == pytest.approx(1)
    assert result.sources["c_fill"] == pytest.approx(result.layers["fill"].share, abs=0.05)
    assert result.narrowing["tests"].tolist() == [31, 51]
    assert f"test next {layer}" in " ".join(repr(result).split())


def test_a_layers_columns_get_the_structures_names_whatever_their_order():
    ground = inputs_of({"clay": CLAY, "fill": FILL.assign(gamma=18.5)}, BANK)
    assert ground.variables == {
        "clay": {"c": "c2", "phi": "phi2"},
        "fill": {"c": "c1", "phi": "phi1", "gamma": "unit_weight1"},
    }
    assert ground.model.margins["c2"] == pg.fit(CLAY).model.margins["c"]
    wall = replace(pg.io.load_case("retaining_wall").limit_state, backfill={})
    assert inputs_of({"backfill": FILL}, wall).model.names == ("c_backfill", "phi_backfill")
    assert inputs_of({"clay": CLAY}, SLOPE).model.names == ("c", "phi")
    assert inputs_of({2: CLAY}, BANK).model.names == ("c2", "phi2")


def test_each_layer_has_its_own_options():
    options = {"margins": {"fill": "normal", "clay": {"c": "gamma"}}, "candidates": {"fill": "t"}}
    fill, clay = inputs_of(TESTS, BANK, **options).best_models.values()
    assert [fill.margins["c"].family, clay.margins["c"].family] == ["normal", "gamma"]
    assert fill.copula.family == "t" != clay.copula.family
    by_column = inputs_of(TESTS, BANK, margins={"c": "gumbel"}).model
    assert by_column.margins["c1"].family == by_column.margins["c2"].family == "gumbel"


def test_a_mapping_of_columns_is_still_one_table():
    assert not inputs_of({"c": list(CLAY["c"]), "phi": CLAY["phi"]}, SLOPE).is_layered


@pytest.mark.parametrize(
    ("data", "structure", "options", "cause"),
    [
        ({"Fill": FILL}, BANK, {}, "Fill, but.*fill"),
        (TESTS, SLOPE, {}, "one material"),
        ({"fill": FILL, "1": CLAY}, BANK, {}, "same material"),
        ({"fill": FILL, "clay": CLAY[:3]}, BANK, {}, 'clay: .*prior="strata".*prior="soils"'),
        ({"fill": FILL, "clay": CLAY["c"]}, BANK, {}, "clay has none"),
        ({"fill": FILL}, BANK, {}, "c2 is missing"),
        ({"fill": FILL.assign(depth=range(8))}, BANK, {}, "column depth"),
        (TESTS, BANK, {"zeros": {"sand": "cut"}}, "zeros names sand"),
        (CLAY, SLOPE, {"zeros": {"clay": "cut"}}, "one table"),
        (CLAY, SLOPE, {"stress_range": (200, 50)}, "low, high"),
        (CLAY, SLOPE, {"model_factor": 110}, "near 1"),
        (CLAY, lambda c: c - 8, {"model_factor": 1.1}, "multiplies FS"),
    ],
)
def test_what_does_not_fit_together_is_refused(data, structure, options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.assess(data, structure, **(NORMAL | options))


def test_a_model_factor_multiplies_fs_in_every_mode():
    # With no friction FS is c / 39 and a bit, so M FS is lognormal.
    model = pg.JointDistribution({"c": LogNormal(4.2, 0.2), "phi": pg.margins.Constant(0)})
    log_fs = 4.2 + np.log(SLOPE.factor_of_safety(c=1, phi=0))
    for state in (SLOPE, System.series([SLOPE, SLOPE.with_inputs(height=2)])):
        factor = LogNormal(0.1, 0.15)
        result = pg.failure_probability(state, model, "form", model_factor=factor)
        assert result.beta == pytest.approx((log_fs + 0.1) / 0.25, abs=1e-3)
    fixed = pg.failure_probability(SLOPE, model, "form", model_factor=0.9)
    assert fixed.beta == pytest.approx((log_fs + np.log(0.9)) / 0.2, abs=1e-3)


@pytest.mark.parametrize("factor", [0.9, Normal(0.9, 0.1)], ids=["number", "margin"])
def test_an_assessment_takes_a_model_factor(factor):
    def g(c, model_factor):
        return model_factor * c - 9

    result = pg.assess(CLAY, g, model_factor=factor, **NORMAL)
    sd = 0 if isinstance(factor, float) else 0.1
    exact = stats.norm.expect(lambda z: next_test(CLAY["c"]).cdf(9 / (0.9 + sd * z)), lb=-6, ub=6)
    assert result.predictive_pf == pytest.approx(exact, rel=0.08)


def test_few_tests_are_said_to_be_few():
    few, enough = (pg.assess(CLAY[:n], lambda c: c - 12, draws=100, **NORMAL) for n in (14, 15))
    assert 'prior="strata"' in " ".join(few.notes)
    assert "14 tests" in " ".join(few.notes)
    assert 'prior="strata"' not in " ".join(enough.notes)
    assert [name for name, _ in few.summary().facts][:3] == [
        "predictive Pf",
        "90% interval",
        "Pf, best model",
    ]


@pytest.mark.parametrize(
    ("tested", "beyond"), [((50, 200), False), ((100, 400), True), ((20, 60), True)]
)
def test_it_warns_where_the_structure_works_outside_the_tested_stresses(tested, beyond):
    data = CLAY.copy()
    data.attrs["stress_range"] = tested
    for given, options in ((data, {}), (CLAY, {"stress_range": tested})):
        result = pg.assess(given, SLOPE, draws=50, **NORMAL, **options)
        assert result.layers[""].working_stress == pytest.approx([18 * 5 * 0.75] * 2)
        assert result.beyond_tested_stress == ("68 kPa, but" in " ".join(result.notes)) == beyond


def test_a_constant_column_is_held_and_the_rest_is_students():
    result = pg.assess(CLAY.assign(c=0.0), SLOPE.with_inputs(angle=22), draws=4000, **NORMAL)
    assert result.predictive_pf == pytest.approx(next_test(CLAY["phi"]).cdf(22), rel=0.04)
    assert result.design_point == pytest.approx({"c": 0, "phi": 22}, abs=0.01)
    assert not result.doubtful


@pytest.mark.parametrize("others", [None, {"load": Normal(0, 1e-3)}], ids=["strips", "reweighting"])
def test_a_cut_cohesion_reaches_the_limit_state_as_0(others):
    data = CLAY.assign(c=np.maximum(CLAY["c"] - 15, 0))

    def g(c, phi, load=0.0):
        return np.where(c < 0, -1, phi + c - 22 - load)

    options = {"margins": "normal", "candidates": "independence", "zeros": "cut", "others": others}
    result = pg.assess(data, g, draws=50, explain=False, rng=1, **options)
    (c, c_sd), (phi, phi_sd) = (rows.values.T for rows in result.posterior._models.soils[0].margins)
    z = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)[:, None]
    exact = special.ndtr((22 - np.maximum(c + c_sd * z, 0) - phi) / phi_sd).mean(axis=0)
    errors = special.ndtri(result.pf_by_model) - special.ndtri(exact)
    assert np.abs(errors[result.posterior.weights > 1e-3]).max() < 0.06
    assert result.predictive_pf == pytest.approx(result.posterior.weights @ exact, rel=0.05)


@pytest.mark.long
def test_a_third_column_keeps_its_dependence():
    corr = np.array([[1, -0.5, 0.7], [-0.5, 1, 0], [0.7, 0, 1]])
    margins = {"c": Normal(20, 4), "phi": Normal(30, 2), "gamma": Normal(19, 1)}
    data = pg.JointDistribution(margins, Gaussian(corr)).rvs(60, rng=1)
    options = NORMAL | {"candidates": "gaussian", "explain": True, "more": ()}
    result = pg.assess(data, lambda c, gamma: c - 3 * gamma + 44, **options)
    exact = next_test(data["c"] - 3 * data["gamma"]).cdf(-44)
    assert result.predictive_pf == pytest.approx(exact, rel=0.3)
    assert list(result.sources) == ["c", "phi", "gamma", "copula"]


@pytest.mark.long
def test_a_layered_slope_agrees_with_sampling_each_layers_predictive():
    bank = BANK.with_inputs(angle=55)
    result = pg.assess(TESTS, bank, explain=False, rng=1)
    fill, clay = (
        pg.predictive(data, rng=2).rvs(200_000, rng=k) for k, data in enumerate(TESTS.values())
    )
    model = pg.JointDistribution(dict.fromkeys(["c1", "phi1", "c2", "phi2"], Normal(20, 1)))
    g = Evaluator(bank, model).g(np.hstack([fill, clay]).T)
    assert result.predictive_pf == pytest.approx(np.mean(g < 0), rel=0.15)
