"""In a field, tests close together in one hole count for less, and typical scales are doubted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special

import pycopgeo as pg
from pycopgeo.assessment import Options, Study
from pycopgeo.assessment._findings import best_reliability, checks_of
from pycopgeo.assessment._in_a_field import independent_tests

SLOPE = pg.structures.InfiniteSlope(height=5, angle=25, unit_weight=18)
TESTS = pg.datasets.load("example")[:10]


def placed(tests, holes, depths):
    table = pd.DataFrame(tests.to_numpy(), columns=tests.columns)
    places = {"hole": list(holes), "depth": list(depths), "counted_by": "row"}
    table.attrs["places"] = table.to_dict("list") | places
    return table


def study(tests, **options):
    options = {"fluctuation": "clay", "margins": ["normal"], "draws": 4000, "rng": 1} | options
    return Study.of(tests, SLOPE, Options(**options))


def notes(study):
    return [note for note in study.problem.inputs.soils[""].notes if note.code == "tests_alike"]


@pytest.fixture(scope="module")
def in_a_field():
    found = Study.of(
        TESTS, SLOPE.with_inputs(angle=33), Options(fluctuation="clay", draws=100, rng=1)
    )
    return found.outcome(found.problem), best_reliability(found.problem)


def test_their_worth_matches_the_variance_of_the_mean_of_a_simulated_markov_process():
    depths, scale = [1.0, 1.5, 3.0, 6.0], 2.5
    z = np.random.default_rng(1).standard_normal((6, 200_000))
    for k, lag in enumerate(np.diff(depths), 1):
        rho = np.exp(-2 * lag / scale)
        z[k] = rho * z[k - 1] + np.sqrt(1 - rho**2) * z[k]
    tests = placed(TESTS[:6], ["A"] * 4 + ["B", "A"], [*depths, 1.0, None])
    assert independent_tests(tests, scale) == pytest.approx(1 / z.mean(axis=0).var(), rel=0.01)


@pytest.mark.parametrize("options", [{}, {"prior": "strata", "test_error": {"c": 1, "phi": 0.5}}])
def test_a_test_that_is_entered_twice_at_one_place_says_no_more_than_once(options):
    def doubt_in_phi(found):
        table = found.sample.posterior.table
        mean, sd = (np.average(table[key], weights=table.weight) for key in ("phi_mean", "phi_sd"))
        return np.average((table.phi_mean - mean) ** 2, weights=table.weight) ** 0.5, sd

    twice = study(placed(pd.concat([TESTS] * 2), "ABCDEFGHIJ" * 2, [3.0] * 20), **options)
    assert doubt_in_phi(twice) == pytest.approx(doubt_in_phi(study(TESTS, **options)), rel=0.08)
    assert "20 are worth about 10.0" in notes(twice)[0]


@pytest.mark.parametrize(
    ("holes", "fluctuation"),
    [("ABCDEFGHIJ", "clay"), ([""] * 10, "clay"), ("A" * 10, None), ("A" * 10, (24, np.inf))],
)
def test_they_count_in_full_in_separate_or_unknown_holes_and_without_a_field(holes, fluctuation):
    found = study(placed(TESTS, holes, np.arange(10.0)), fluctuation=fluctuation)
    assert not notes(found) and not found.problem.inputs.soils[""].repeats


@pytest.mark.long
def test_tests_that_are_worth_too_few_bring_a_caution_to_the_result():
    tests = placed(TESTS, "A" * 10, np.linspace(2, 3, 10))
    found = pg.assess(tests, SLOPE, fluctuation="clay", draws=50, explain=False, rng=1)
    (note,) = (note for note in found.notes if note.code == "tests_alike")
    assert note.level == "caution" and "counted as 5" in note


ERROR = {"test_error": {"c": 1, "phi": 0.5}}
CUT = pg.structures.CircularSlip.simple(
    8, 30, 19, layers=[pg.structures.Layer(name="top", bottom=4), pg.structures.Layer(name="low")]
)


@pytest.mark.parametrize(
    ("slope", "options", "taken"),
    [
        (SLOPE, {"fluctuation": "clay"}, "clay"),
        (SLOPE, {"fluctuation": (24, 2.5), **ERROR}, (24, 2.5)),
        (SLOPE, {"fluctuation": "clay", **ERROR}, (18.46, 1.92)),
        (
            CUT,
            {"fluctuation": {"top": "clay", "low": (9, 1)}, **ERROR},
            {"top": (31.2, 3.25), "low": (9, 1)},
        ),
    ],
)
def test_only_named_scales_with_test_error_are_moved_to_the_safe_side(slope, options, taken):
    tests = TESTS if slope is SLOPE else {"top": TESTS, "low": TESTS}
    assert Study.of(tests, slope, Options(**options)).problem.options.fluctuation == taken


@pytest.mark.long
def test_a_design_says_that_its_scales_were_moved_and_what_that_cost():
    cut = pg.structures.Slope.simple(8, 35, 19, base=-4, ru=0.15, min_depth=1.5)
    options = {"prior": "strata", "zeros": "cut", "draws": 300, "more": (), "rng": 1, **ERROR}
    named = pg.design(TESTS, cut, "angle", 3, fluctuation="clay", code=None, **options)
    assert list(named.assessment.fluctuation.values()) == [(31.2, 3.25)]
    assert [note.code for note in named.notes].count("typical_scales") == 1
    before, last = (named.price.iloc[row] for row in (-2, -1))
    assert last.step == "doubt about the scales" and last.cost > 0.3
    there = cut.with_inputs(angle=before.value)
    stated = Study.of(TESTS, there, Options(fluctuation=(24, 2.5), **options))
    pf = stated.outcome(stated.problem).predictive_pf
    assert pg.reliability.beta_of(pf) == pytest.approx(3, abs=0.1)


@pytest.mark.long
@pytest.mark.parametrize(
    ("index_off", "own_off", "is_missed"),
    [(0, 0, False), (-1, 0, False), (1, 0, True), (0, 1, True)],
)
def test_a_missed_region_is_reported_unless_only_the_index_is_too_cautious(
    monkeypatch, in_a_field, index_off, own_off, is_missed
):
    outcome, best = in_a_field
    calibration = outcome.estimator.calibration
    moved = replace(calibration, coefficients=calibration.coefficients + np.eye(4)[0] * index_off)
    monkeypatch.setattr(outcome.estimator, "calibration", moved)
    pf = special.ndtr(-best.beta - own_off)
    best = replace(best, pf=pf, interval=(pf, pf))
    assert any(note.code == "missed_region" for note in checks_of(outcome, best)) == is_missed


@pytest.mark.long
def test_scales_may_be_an_array():
    options = {"fluctuation": np.array([24, 2.5]), "draws": 50, "rng": 1}
    table = pg.assessment.fluctuation_study(TESTS, SLOPE, factors=[1], **options)
    assert table.vertical.tolist() == [2.5]
    assert "its tails" in list(pg.design(TESTS, SLOPE, "angle", 2, more=(), **options).price.step)
