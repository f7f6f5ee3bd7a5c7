"""Designs on the predictive Pf, against Student's predictive; and why a search fails."""

import json

import numpy as np
import pytest
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.assessment.soil import Evidence
from pycopgeo.margins import Normal
from pycopgeo.reliability import LimitState, solve_design
from pycopgeo.reliability.studies import DesignSearch
from pycopgeo.structures import InfiniteSlope, PadFooting, ShallowFoundation

EXAMPLE = pg.datasets.load("example")
SLOPE = InfiniteSlope(height=5, angle=30, unit_weight=18)
CARRIES = LimitState(lambda phi, load: phi - load, inputs={"load": 20.0})
NORMAL = {"margins": "normal", "candidates": "independence", "explain": False, "rng": 1}


def next_test(x):
    return stats.t(len(x) - 1, x.mean(), x.std() * np.sqrt(1 + 1 / len(x)))


@pytest.mark.parametrize(("n", "target"), [(23, 2.0), (8, 3.5)])
def test_the_design_on_one_normal_variable_is_students_quantile(n, target):
    phi = EXAMPLE["phi"][:n]
    found = pg.design(EXAMPLE[:n], CARRIES, "load", target, **NORMAL)
    assert -special.ndtri(next_test(phi).cdf(found.value)) == pytest.approx(target, abs=0.06)
    assert 0 <= found.assessment.predictive_beta - target < 0.003
    assert found.best_value == pytest.approx(phi.mean() - target * phi.std(ddof=0))
    assert found.limit_state.inputs == {"load": found.value}
    assert found.result is found.assessment.best


def test_the_design_on_the_upper_end_is_the_normal_tolerance_limit():
    phi, n = EXAMPLE["phi"], len(EXAMPLE)
    found = pg.design(EXAMPLE, CARRIES, "load", 3, on="upper", draws=4000, **NORMAL)
    factor = stats.nct.ppf(0.95, n - 1, 3 * np.sqrt(n)) / np.sqrt(n)
    assert (phi.mean() - found.value) / phi.std() == pytest.approx(factor, rel=0.015)
    assert 0 <= found.assessment.beta_interval[0] - 3 < 0.003


def test_a_design_on_the_best_model_shows_how_far_short_it_falls():
    found = pg.design(EXAMPLE, SLOPE, "angle", 3, on="best", explain=False, draws=300, rng=1)
    assert found.value == solve_design(SLOPE, pg.fit(EXAMPLE).model, "angle", 3).value
    assert found.assessment.predictive_beta < 2.8
    saved = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert {"input", "value", "target_beta", "result", "on", "best_value"} < saved.keys()


def test_a_sweep_draws_once_and_gives_students_predictive_at_each_value(monkeypatch):
    counts, draw = [], Evidence.draw
    monkeypatch.setattr(Evidence, "draw", lambda e, n, rng: counts.append(n) or draw(e, n, rng))
    table = pg.assessment.sweep(EXAMPLE, CARRIES, {"load": [23, 25]}, draws=2000, **NORMAL)
    phi = EXAMPLE["phi"]
    assert counts == [2000]
    np.testing.assert_allclose(table["predictive_pf"], next_test(phi).cdf([23, 25]), rtol=0.05)
    np.testing.assert_allclose(table["beta"], (phi.mean() - table["load"]) / phi.std(ddof=0))
    assert (table["interval_low"] < table["pf"]).all()
    assert (table["pf"] < table["interval_high"]).all()


@pytest.mark.long
def test_a_small_predictive_pf_from_six_tests_is_steady():
    exact = next_test(EXAMPLE["phi"][:6])
    state = CARRIES.with_inputs(load=exact.ppf(1e-4))
    for seed in range(4):
        result = pg.assess(EXAMPLE[:6], state, **(NORMAL | {"rng": seed}))
        assert result.predictive_pf == pytest.approx(result.draws.mean(), rel=1e-6)
        assert abs(np.log(result.predictive_pf / 1e-4)) < min(3 * result.predictive_cov, 0.5)


def test_a_square_footing_is_sized():
    pad = PadFooting(width=1, depth=1, vertical_force=3000, unit_weight=18)
    found = pg.design(EXAMPLE, pad, "width", 2.5, explain=False, draws=300, rng=1)
    side = found.value
    same = ShallowFoundation(
        width=side,
        length=side,
        depth=1,
        vertical_load=3000 / side,
        horizontal_load=0,
        load_height=0,
        unit_weight=18,
    )
    again = pg.assess(EXAMPLE, same, explain=False, draws=300, rng=1)
    assert again.predictive_beta == pytest.approx(2.5, abs=0.03)
    assert found.value > found.best_value > 1


def test_where_beta_jumps_past_the_target_the_design_is_on_the_safe_side():
    state = LimitState(lambda phi, size: phi - (18 if size > 2 else 24), inputs={"size": 1.5})
    for on in ("predictive", "best"):
        found = pg.design(EXAMPLE, state, "size", 2, on=on, between=(1, 3), draws=50, **NORMAL)
        assert 2 < found.value < 2.001
        assert found.beta > 2.5
        assert "safe side of the jump" in " ".join(found.summary().notes)


def refusing(value):
    if value > 12:
        raise pg.InputError("width must not exceed length.")
    return value / 10


@pytest.mark.parametrize(
    ("beta_at", "cause"),
    [
        (refusing, "stop at 12.*width must not exceed length"),
        (lambda value: 2.0, "stays at 2, whatever the width"),
        (lambda value: 2.5 - 1 / value, "levels off at 2.5, short of 3"),
        (lambda value: 2 - np.log(value / 30) ** 2, "than 2, at width = 29.*turns back"),
        (lambda value: np.log(value) / 3, "Give between="),
    ],
)
def test_a_search_that_fails_names_the_cause(beta_at, cause):
    with pytest.raises(pg.InputError, match=cause):
        DesignSearch(beta_at, "width", 3).solve(10, None)


def test_a_search_that_starts_at_a_limit_names_that_limit():
    with pytest.raises(pg.InputError, match="width must not exceed length"):
        DesignSearch(refusing, "width", 3).solve(12, None)


@pytest.mark.parametrize("start", [1, 9, 25, -9])
def test_a_search_takes_few_trials(start):
    search = DesignSearch(lambda x: 6 - abs(x) / 4, "x", 3, tolerance=0.01, safe_side=True)
    assert 12 - 0.08 <= abs(search.solve(start, None)) <= 12
    assert len(search.tried) <= 10


def test_a_slope_that_is_safe_only_when_nearly_vertical_is_no_design():
    model = pg.JointDistribution({"c": Normal(20, 4), "phi": Normal(10, 6)})
    assert pg.failure_probability(SLOPE.with_inputs(angle=89.5), model).beta > 4.5
    with pytest.raises(pg.InputError, match="levels off"):
        solve_design(SLOPE, model, "angle", 4.5)


@pytest.mark.long
def test_a_design_that_the_tests_cannot_support_says_what_would_help():
    with pytest.raises(pg.InputError, match=r'levels off.*negative.*prior="strata"'):
        pg.design(EXAMPLE[:5], SLOPE, "angle", 5, draws=200, **NORMAL)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("angle", 3), {"on": "mean"}, "criterion"),
        (("angle", 7), {}, "beyond 6"),
        (("angel", 3), {}, "angle"),
        (("angle", 3), {"priors": "soils"}, "prior"),
        (("angle", 3), {"between": (40, 45), "draws": 50}, "does not lie between"),
        (("angle", 3), {"between": (40,)}, r"\(low, high\)"),
        (("angle", 3), {"others": {"angle": Normal(30, 1)}}, "random variable"),
    ],
)
def test_bad_arguments_are_named(arguments, options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.design(EXAMPLE, SLOPE, *arguments, rng=1, **options)
