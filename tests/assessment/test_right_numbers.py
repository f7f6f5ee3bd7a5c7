"""Inputs that are easily answered wrongly, each against a closed form or a plain simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Gaussian, Independence, IndependentBlocks, StudentT, Vine
from pycopgeo.margins import LogNormal, Normal
from pycopgeo.reliability import LimitState, System, solve_design
from pycopgeo.structures import CircularSlip, InfiniteSlope, Layer, PadFooting

EXAMPLE = pg.datasets.load("example")
SLOPE = InfiniteSlope(height=5, angle=30, unit_weight=18)
QUICK = {"explain": False, "draws": 200, "rng": 1}
NORMAL = {"margins": "normal", "candidates": "independence", "explain": False, "rng": 1}
MODEL = pg.JointDistribution({"c": Normal(15, 3), "phi": Normal(30, 3)})


def next_test(x):
    return stats.t(len(x) - 1, np.mean(x), np.std(x, ddof=1) * np.sqrt(1 + 1 / len(x)))


def cut(**stated):
    return CircularSlip.simple(8, 40, 19, base=-4, layers=[Layer(**stated)])


def notes(result, code):
    return [note for note in result.notes if note.code == code]


def test_a_stated_cohesion_is_held_whatever_the_tests():
    result = pg.assess(EXAMPLE, cut(c=0), **NORMAL)
    assert result.predictive_pf == pytest.approx(next_test(EXAMPLE.phi).cdf(40), abs=1e-3)
    assert [note.subject for note in notes(result, "strength_held")] == ["c"]
    assert result.model.margins["c"].support == (0, 0)


def test_a_stated_angle_is_held_in_its_own_mode_of_a_system():
    undrained = cut(phi=0)
    needed = 1 / undrained.factor_of_safety(c=1)
    modes = System.series({"drained": cut(), "undrained": undrained})
    for state in (undrained, modes):
        result = pg.assess(EXAMPLE, state, **NORMAL, draws=300)
        assert result.predictive_pf == pytest.approx(next_test(EXAMPLE.c).cdf(needed), abs=0.01)
    assert notes(result, "strength_held")[0].subject == "undrained"


def test_a_mode_that_states_both_strengths_takes_neither():
    modes = System.series({"drained": SLOPE, "undrained": cut(c=10, phi=0)})
    assert pg.failure_probability(modes, MODEL, "mc", n=100, rng=1).pf == 1


def test_a_stated_model_gives_way_to_a_stated_strength_unless_it_has_no_other_purpose():
    held = pg.failure_probability(cut(c=0), MODEL)
    assert held.pf == pytest.approx(stats.norm(30, 3).cdf(40), abs=1e-4)
    nominal = pg.failure_probability(cut(c=15, phi=30), MODEL)
    assert nominal.pf == pg.failure_probability(cut(), MODEL).pf
    assert (len(notes(held, "strength_held")), len(notes(nominal, "strength_replaced"))) == (1, 2)
    with pytest.raises(pg.InputError, match="states c and phi, so the tests would settle no"):
        pg.assess(EXAMPLE, cut(c=15, phi=30))


@pytest.mark.parametrize("target", [4.7, 5.2])
def test_a_far_target_from_five_tests_is_met_as_students_t_says(target):
    c = np.array([52, 58, 49, 55, 61.0])
    state = LimitState(lambda c, q: c - q, inputs={"q": 20.0})
    options = {"between": (1e-4, 40), "margins": "lognormal", "explain": False}
    for seed in range(2):
        found = pg.design({"c": c, "phi": 0 * c}, state, "q", target, rng=seed, **options)
        true_beta = -special.ndtri(next_test(np.log(c)).cdf(np.log(found.value)))
        assert true_beta == pytest.approx(target, abs=0.03)


@pytest.mark.long
@pytest.mark.parametrize("others", [None, {"load": Normal(0, 1)}], ids=["strips", "reweighting"])
def test_the_stated_noise_is_that_between_seeds(others):
    limit = next_test(EXAMPLE.phi[:6]).ppf(1e-6)
    options = NORMAL | {"others": others, "draws": 400}
    runs = [
        pg.assess(EXAMPLE[:6], lambda phi: phi - limit, **options | {"rng": k}) for k in range(30)
    ]
    ratios = np.array([each.predictive_pf for each in runs]) / 1e-6
    assert ratios.mean() == pytest.approx(1, abs=0.05)
    assert 0.4 < ratios.std() / np.mean([each.predictive_cov for each in runs]) < 1.3


def test_three_tests_of_a_constant_angle_hold_it_under_a_prior():
    for phi in (0.0, 25.0):
        result = pg.assess({"c": [42, 55, 49], "phi": [phi] * 3}, SLOPE, prior="soils", **QUICK)
        assert result.model.margins["phi"].support == (phi, phi)
    two = pg.predictive({"c": [42, 55], "phi": [25, 25]}, prior="soils", draws=50, rng=1)
    assert notes(two, "equal_by_chance")


@pytest.mark.parametrize(
    ("structure", "others", "water"),
    [
        (SLOPE.with_inputs(water_height=2), None, "water_height"),
        (SLOPE, {"water_height": LogNormal(0, 0.2)}, "water_height"),
        (replace(cut(), water_table=-1), None, "water_table"),
        (replace(cut(), ru=0.2), None, "ru"),
        (
            PadFooting(width=2, depth=1, vertical_force=500, unit_weight=18, water_depth=0),
            None,
            "water_depth",
        ),
    ],
)
def test_no_pore_pressure_is_taken_off_a_total_stress(tmp_path, structure, others, water):
    EXAMPLE.set_axis(["c total (kPa)", "phi total (deg)"], axis=1).to_csv(
        tmp_path / "t.csv", index=False
    )
    tests = pg.read(tmp_path / "t.csv")
    with pytest.raises(pg.InputError, match=f"total.*{water} would take pore pressure"):
        pg.assess(tests[1:], structure, others=others, **QUICK)


def test_total_strengths_above_the_water_or_without_friction_are_taken():
    tests = EXAMPLE.copy()
    tests.attrs["strength"] = "total"
    layers = [Layer(bottom=2), Layer(c=20, phi=30)]
    above = CircularSlip.simple(8, 40, 19, layers=layers, water_table=0)
    for data, slope in ((tests, above), (tests.assign(phi=0), replace(cut(), water_table=0))):
        pg.assessment.RandomInputs.of(data, slope, pg.assessment.Options(margins="normal"))
    with pytest.raises(pg.InputError, match="water_table"):
        wet = replace(above, water_table=[(0, 0), (20, 5)])
        pg.assessment.RandomInputs.of(tests, wet, pg.assessment.Options(margins="normal"))


@pytest.mark.long
def test_a_water_table_above_a_flattened_face_is_said_and_its_rise_need_not_be_stated():
    slope = replace(cut(), water_table=[(0, 0), (12, 6)])
    model = pg.JointDistribution({**MODEL.margins, "water_rise": Normal(0, 0.5)})
    free, stated = (
        pg.failure_probability(each, model, "mc", n=200, rng=1)
        for each in (slope, slope.with_inputs(water_rise=0))
    )
    assert free.pf == stated.pf
    assert not notes(free, "water_table_clipped")
    flat = slope.with_inputs(angle=20, water_rise=0)
    assert "1.6 m above" in notes(flat.critical_circle(c=10, phi=30), "water_table_clipped")[0]


@pytest.mark.parametrize(
    ("changes", "likely"),
    [
        ({"unit_weight": 1.9}, "t/m³"),
        ({"unit_weight": 120}, "lb/ft³"),
        ({"unit_weight": 2000}, "kg/m³"),
        ({"water_unit_weight": 1, "ru": 0.1}, "t/m³"),
        ({"water_unit_weight": 62.4}, "lb/ft³"),
        ({"layers": [Layer(c=20000)]}, "Pa"),
        ({"height": 8000, "base": -4000}, "mm"),
        ({"height": None, "angle": None, "ground": [(0, 0), (9000, 8000)]}, "mm"),
        ({"crack_depth": 9}, "cm or mm"),
    ],
)
def test_a_likely_unit_is_named(changes, likely):
    slope = replace(cut(), **changes)
    values = {"phi": 30} if "layers" in changes else {"c": 10, "phi": 30}
    (note,) = pg.structures.input_notes(slope, values)
    assert (note.code, note.level) == ("unit", "caution")
    assert likely in note


def test_a_likely_unit_is_named_for_stated_and_random_inputs_alike():
    random = pg.JointDistribution({**MODEL.margins, "gamma": Normal(1.9, 0.05)})
    stated = SLOPE.with_inputs(unit_weight=1.9)
    found = [
        pg.failure_probability(SLOPE, random, "form"),
        pg.failure_probability(stated, MODEL, "form"),
        pg.assess(EXAMPLE, stated, **QUICK),
    ]
    assert len({note for each in found for note in notes(each, "unit")}) == 1
    assert all(notes(each, "unit") for each in found)
    assert not notes(pg.failure_probability(SLOPE, MODEL, "form"), "unit")


@pytest.mark.parametrize("start", [60, 75, 89])
def test_a_design_of_an_angle_is_the_flat_one_from_any_start(start):
    usual = solve_design(SLOPE.with_inputs(angle=33), MODEL, "angle", 3, method="form")
    found = solve_design(SLOPE.with_inputs(angle=start), MODEL, "angle", 3, method="form")
    assert found.value == pytest.approx(usual.value, rel=1e-4)


def test_so_is_a_design_from_tests():
    usual, found = (
        pg.design(EXAMPLE, SLOPE.with_inputs(angle=start), "angle", 3, **NORMAL, draws=200)
        for start in (33, 75)
    )
    assert found.value == pytest.approx(usual.value, abs=0.3)


def test_a_function_that_is_safe_on_both_sides_of_the_start_gets_a_note():
    state = LimitState(
        lambda c, phi, a: SLOPE.factor_of_safety(c=c, phi=phi, angle=a) - 1, inputs={"a": 75.0}
    )
    found = solve_design(state, MODEL, "a", 3, method="form")
    assert found.value > 80
    assert notes(found, "other_branch")
    assert not notes(
        solve_design(state.with_inputs(a=40), MODEL, "a", 3, method="form"), "other_branch"
    )


def test_the_design_points_are_the_nearest_failures_and_say_whose_they_are():
    """From the median, g falls fastest towards the mode that is the farther."""
    few, many = EXAMPLE[:5], MODEL.rvs(200, rng=1)
    z = {"few": -6.0, "many": -4.0}
    limits = {k: t.c.mean() + z[k] * t.c.std(ddof=0) for k, t in {"few": few, "many": many}.items()}

    def g(c_few, c_many, load):
        return np.minimum(0.01 * (c_few - limits["few"]), c_many - limits["many"]) + 0 * load

    result = pg.assess(
        {"few": few, "many": many}, g, others={"load": Normal(0, 1)}, **NORMAL, draws=300
    )
    best, predictive = result.design_point, result.predictive_design_point
    assert (best["c_many"], best["c_few"]) == pytest.approx(
        (limits["many"], few.c.mean()), abs=0.05
    )
    assert predictive["c_few"] == pytest.approx(limits["few"], abs=0.05)
    assert predictive["c_many"] == pytest.approx(many.c.mean(), abs=0.2)
    assert {"design point, predictive", "design point, best model"} < dict(
        result.summary().facts
    ).keys()


THREE = {"c": Normal(20, 4), "phi": Normal(30, 2), "gamma": Normal(19, 1)}
MATRIX = [[1, -0.5, 0.6], [-0.5, 1, 0], [0.6, 0, 1]]


def test_the_posterior_of_three_columns_has_the_copulas_of_the_fit():
    data = pg.JointDistribution(THREE, StudentT(MATRIX)).rvs(150, rng=1)[["gamma", "c", "phi"]]
    result = pg.assess(data, lambda c, gamma: c - 3 * gamma + 44, margins="normal", **QUICK)
    assert next(iter(result.families["copula"])) == result.fit.model.copula.name == "t"
    assert set(result.families["copula"]) <= {"gaussian", "t"}
    rows = result.posterior._resampled_rows(40)
    drawn = np.mean([result.posterior[k].copula.rho for k in rows], axis=0)
    np.testing.assert_allclose(drawn, result.fit.model.copula.rho, atol=0.05)
    assert not result.doubtful


@pytest.mark.parametrize("candidates", ["vine", "gaussian"])
def test_a_bootstrap_of_three_columns_gives_each_refitted_model_its_own_pf(candidates):
    pytest.importorskip("pyvinecopulib")
    truth = Vine({(0, 1): Clayton(3), (0, 2): Gaussian(0.5)})
    data = pg.JointDistribution(THREE, truth).rvs(150, rng=1)

    def both_are_low(c, phi):
        return np.maximum((c - 20) / 4, (phi - 30) / 2) + 1.5

    options = {"margins": "normal", "candidates": candidates, "method": "bootstrap"}
    result = pg.assess(data, both_are_low, **options, draws=50, explain=False, rng=1)
    assert result.families["copula"] == {candidates: pytest.approx(1)}
    assert len(set(result.pf_by_model)) > 10
    for model, pf in list(zip(result.posterior, result.pf_by_model, strict=True))[:3]:
        drawn = model.rvs(100_000, rng=2)
        assert pf == pytest.approx(np.mean(both_are_low(drawn.c, drawn.phi) < 0), rel=0.08)


def test_a_functions_argument_with_no_default_is_designed_and_swept():
    def g(c, q):
        return c - q

    options = {"margins": "normal", "candidates": "independence", "rng": 1}
    exact = next_test(EXAMPLE["c"])
    found = pg.design(EXAMPLE, g, "q", 1.5, between=(0, 15), explain=False, **options)
    assert exact.cdf(found.value) == pytest.approx(special.ndtr(-1.5), rel=0.1)
    swept = pg.assessment.sweep(EXAMPLE, g, {"q": [found.value]}, **options)
    assert swept["predictive_beta"][0] == pytest.approx(1.5, abs=0.03)


def test_a_named_archimedean_copula_joins_three_columns_as_in_the_fit():
    truth = Clayton(2, dim=3, flip=[False, True, False])
    data = pg.JointDistribution(THREE, truth).rvs(100, rng=1)[["gamma", "c", "phi"]]
    options = {"margins": "normal", "candidates": ["clayton", "gaussian"]}
    result = pg.assess(data, lambda c, gamma: c + gamma - 30, **options, **QUICK)
    likeliest = result.posterior[int(result.posterior.weights.argmax())].copula
    assert likeliest.name == result.fit.model.copula.name == "clayton_flip3"
    assert likeliest.theta == pytest.approx(2, abs=0.7)


def test_a_fit_of_three_columns_says_when_one_copula_does_not_fit_the_pairs():
    mixed = IndependentBlocks([Clayton(3), Independence(1)])
    for copula, cautions in ((mixed, 1), (Gaussian(MATRIX), 0)):
        fit = pg.fit(pg.JointDistribution(THREE, copula).rvs(200, rng=1), margins="normal")
        assert len(notes(fit, "pair_misfit")) == cautions
        assert all("clayton fits c and phi" in note for note in notes(fit, "pair_misfit"))


def test_the_posterior_is_weighted_models_that_an_observation_reweights():
    result = pg.assess(EXAMPLE, lambda phi: phi - 22, **NORMAL)
    posterior, table = result.posterior, result.posterior.table
    exact = stats.norm.cdf(22, table.phi_mean, table.phi_sd)
    np.testing.assert_allclose(result.pf_by_model, exact.clip(1e-12), rtol=1e-6)
    assert posterior[3].margins["phi"].mean == table.phi_mean[3]
    assert result.predictive_pf == pytest.approx(table.weight @ exact) == result.draws.mean()
    assert (result.best_pf, result.best_beta) == (result.pf, result.beta)
    after = posterior.updated(stats.norm.pdf(22.5, table.phi_mean, table.phi_sd))
    assert after.weights @ exact == pytest.approx(next_test([*EXAMPLE.phi, 22.5]).cdf(22), rel=0.12)
    with pytest.raises(pg.InputError, match="each of the 1000 models"):
        posterior.updated([1, 2])


def test_subset_simulation_says_that_it_raised_n():
    result = pg.failure_probability(SLOPE, MODEL, "subset", n=100, rng=1)
    assert "raised from 100 to 2000" in notes(result, "n_raised")[0]
