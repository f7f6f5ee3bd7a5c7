"""Undrained layers: su with depth, from tests, and in the short and the long term."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.structures import Layer, Slope

DEPTHS = np.linspace(1, 12, 10)
TESTS = pd.DataFrame(
    {
        "su": (18 + 2.5 * DEPTHS) * np.exp(np.random.default_rng(3).normal(0, 0.12, 10)),
        "depth": DEPTHS,
    }
)
FILL = Layer(name="fill", bottom=0, c=0, phi=0, unit_weight=20)
QUICK = {"explain": False, "rng": 1}


def on_circle(radius, height=5, **clay):
    """Its FS is linear in su and its gradient."""
    circle = {"centre": (5, 8), "radius": radius}
    layers = [FILL, Layer(name="clay", undrained=True, **clay)]
    return Slope.simple(height, 26, 17, layers=layers, base=-14, surfaces=circle, method="bishop")


def test_su_rises_from_its_datum_as_the_moments_say():
    angles = np.linspace(-1, 1, 20_001) * np.arccos(8 / 14)
    mean_depth, slope = np.mean(14 * np.cos(angles) - 8), on_circle(14)
    per_kpa = slope.factor_of_safety(su=1)
    for fields, expected in (
        ({"su_gradient": 2}, 20 + 2 * mean_depth),
        ({"su_gradient": 2, "datum": 3}, 26 + 2 * mean_depth),
        ({"su_gradient": 2, "datum": "crest"}, 30 + 2 * mean_depth),
        ({"su_relative_gradient": 0.1, "su_depth": 4}, 12 + 2 * mean_depth),
    ):
        assert on_circle(14, **fields).factor_of_safety(su=20) == pytest.approx(
            per_kpa * expected, rel=1e-4
        )


@pytest.mark.parametrize("water", [{"ru": 0.4}, {"water_table": "ground"}])
def test_no_pore_pressure_is_taken_off_a_total_stress(water):
    dry = Slope.simple(6, 30, 18, layers=[Layer(su=30)], base=-3)
    wet = replace(dry, **water).critical_surface()
    assert wet.factor_of_safety == dry.factor_of_safety()
    assert not wet.slices.pore_pressure.any()


def exact_pf(slope):
    """From the posterior of su = (a + b z) ε on a grid, with flat priors on ln su at both ends."""
    per_kpa = slope.factor_of_safety(su=1)
    depth = slope.factor_of_safety(su=0, su_gradient=1) / per_kpa
    thetas, n = np.linspace(-3, 5, 2001)[:, None], len(DEPTHS)
    shape = 1 + np.expm1(thetas) * (np.r_[DEPTHS, depth] - 1) / 11
    logs = np.log(TESTS["su"].to_numpy() / shape[:, :-1])
    sd = logs.std(axis=1, ddof=1)
    needed = -np.log(per_kpa * np.maximum(shape[:, -1], 1e-9))
    pf = stats.t(n - 1).cdf((needed - logs.mean(axis=1)) / (sd * np.sqrt(1 + 1 / n)))
    return np.average(pf, weights=sd ** (1 - n))


@pytest.mark.parametrize(
    ("radius", "height", "options"),
    [
        (11, 2.6, {}),
        pytest.param(21, 3.5, {}, marks=pytest.mark.long),
        pytest.param(11, 2.6, {"fluctuation": (1e6, 1e6)}, marks=pytest.mark.long),
    ],
)
def test_the_predictive_pf_allows_for_the_doubt_about_the_trend(radius, height, options):
    slope = on_circle(radius, height)
    found = pg.assess(TESTS, slope, margins="lognormal", **QUICK, **options)
    assert 1e-4 < exact_pf(slope) < 0.02
    assert found.predictive_pf == pytest.approx(exact_pf(slope), rel=0.2)
    assert any(note.code == "su_trend" for note in found.notes)


@pytest.mark.long
def test_the_doubt_about_the_trend_widens_the_interval_and_falls_with_more_tests():
    found = pg.assess(TESTS, on_circle(10, 2.6), rng=1)
    assert found.sources["su_relative_gradient"] > 0.1
    assert found.narrowing["share_of_now"].iloc[-1] < 0.6
    assert "normal" not in found.families["su"]
    assert found.posterior[0].names == ("su", "su_relative_gradient", "su_depth")
    assert (
        pg.assess(TESTS, on_circle(10, 2.6), method="bootstrap", draws=100, **QUICK).predictive_pf
        > 0
    )


def test_a_stated_gradient_is_held():
    slope = on_circle(14, 4, su_gradient=2.5)
    found = pg.assess(TESTS, slope, margins="normal", **QUICK)
    at_top, per_kpa = TESTS["su"] - 2.5 * DEPTHS, on_circle(14, 4).factor_of_safety(su=1)
    needed = (1 - slope.factor_of_safety(su=0)) / per_kpa
    exact = stats.t(9).cdf((needed - at_top.mean()) / (at_top.std() * np.sqrt(1.1)))
    assert found.predictive_pf == pytest.approx(exact, rel=0.12)


BOTH = Slope.simple(
    8, 30, 19, layers=[Layer(name="clay", undrained=True, datum="crest")], base=-2, term="both"
)


def test_with_both_terms_fs_is_the_lesser():
    for su, term in ((20, "short"), (90, "long")):
        own = {"su": su} if term == "short" else {"c": 6, "phi": 25}
        slip = BOTH.critical_surface(su=su, c=6, phi=25)
        assert slip.term == term
        assert slip.factor_of_safety == replace(BOTH, term=term).factor_of_safety(**own)
        assert slip.factor_of_safety == BOTH.factor_of_safety(su=su, c=6, phi=25)


@pytest.mark.long
def test_a_design_meets_both_terms():
    slope = replace(BOTH, surfaces="circles", method="bishop")
    tests = {
        "clay": pg.datasets.load("example"),
        "clay (undrained)": TESTS.assign(su=1.15 * TESTS.su),
    }
    found = pg.design(tests, slope, "angle", 2.5, draws=300, **QUICK)
    alone = [
        pg.assess(table, replace(slope, term=term, angle=found.value), **QUICK).predictive_pf
        for term, table in zip(("long", "short"), tests.values(), strict=True)
    ]
    assert sum(alone) == pytest.approx(stats.norm.sf(2.5), rel=0.3)


def test_a_sloping_datum_is_questioned():
    cut = Slope.simple(8, 30, 19, layers=[Layer(su=30, su_gradient=2)], base=-2)
    assert "datum" in [note.code for note in cut.critical_surface().notes]


@pytest.mark.parametrize(
    ("tests", "slope", "cause"),
    [
        (TESTS, Slope.simple(5, 25, 18), "undrained=True"),
        (
            TESTS.assign(depth=[np.nan, *DEPTHS[1:]]),
            on_circle(14),
            "1 of the 10 tests have no depth",
        ),
        (TESTS.assign(depth=3.0), on_circle(14), "su_gradient, which is 0"),
        (TESTS, on_circle(14, su_depth=2), "Leave su_depth out"),
        ({"clay": TESTS, "fill": TESTS}, on_circle(14), "undrained = true"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tests, slope, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.assess(tests, slope, **QUICK)


def test_two_kinds_of_strength_need_a_term():
    with pytest.raises(pg.InputError, match='term = "both"'):
        Slope.simple(5, 25, 18, layers=[Layer(su=30, c=5, phi=25)])
    with pytest.raises(pg.InputError, match="undrained=True"):
        Layer(su_gradient=2)


def test_a_plain_fit_still_takes_depth_as_a_variable():
    assert pg.fit(TESTS).model.names == ("su", "depth")
