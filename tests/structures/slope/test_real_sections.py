"""Loads, cracks and water against published slopes and identities; and the fast search."""

import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo.margins import LogNormal, Normal
from pycopgeo.structures import CircularSlip, Layer, Load, from_dict
from pycopgeo.structures.capabilities import shortcut_of

ROAD = Load(pressure=20, behind_crest=2, width=8)
CUT = CircularSlip.simple(
    10, 32, 19, layers=[Layer(bottom=5), Layer()], base=-5, water_level=2, loads=[ROAD]
)
STRENGTHS = {"c1": 8, "phi1": 31, "c2": 16, "phi2": 24}


def test_acads_1b_with_a_crack_full_of_water():
    ground = [(20, 25), (30, 25), (50, 35), (70, 35)]
    slope = CircularSlip(ground, unit_weight=20, base=20, crack_depth=3.814, crack_water=1)
    assert slope.factor_of_safety(c=32, phi=10) == pytest.approx(1.596, abs=0.01)


def test_fredlund_and_krahns_circle_under_a_water_table():
    slope = CircularSlip(
        [(0, 60), (60, 60), (140, 20), (180, 20)],
        unit_weight=120,
        water_unit_weight=62.4,
        water_table=[(0, 40), (140, 20), (180, 20)],
    )
    circle = slope.circle((120, 90), 80, c=600, phi=20)
    assert circle.factor_of_safety == pytest.approx(1.834, abs=0.01)


def test_li_and_lumbs_slope():
    slope = CircularSlip([(0, 5), (5, 5), (15, 15), (20, 15)], unit_weight=18, ru=0.2)
    assert slope.factor_of_safety(c=18, phi=30) == pytest.approx(1.337, abs=0.01)


def test_a_slope_under_water_is_a_dry_one_of_buoyant_weight():
    drowned = CircularSlip.simple(10, 40, 20, standing_water=13)
    buoyant = CircularSlip.simple(10, 40, 20 - 9.81)
    assert drowned.factor_of_safety(c=8, phi=25) == pytest.approx(
        buoyant.factor_of_safety(c=8, phi=25), rel=1e-5
    )


def test_a_load_adds_its_moment_on_an_undrained_circle():
    def moment_ratio(*loads):
        slope = CircularSlip.simple(10, 45, 19, loads=list(loads))
        return 1 / slope.circle((3, 16), 17, c=40, phi=0).factor_of_safety

    arc = np.arccos(16 / 17) + np.arccos(6 / 17)
    resisting = 40 * 17**2 * arc
    strip, line = Load(pressure=30, behind_crest=1, width=4), Load(force=50, x=15)
    assert moment_ratio(strip) - moment_ratio() == pytest.approx(120 * 10 / resisting)
    assert moment_ratio(line) - moment_ratio() == pytest.approx(50 * 12 / resisting)


def test_a_mirrored_section_has_the_same_fs():
    options = {"unit_weight": 19, "loads": [ROAD], "crack_depth": 2, "crack_water": 1}
    options |= {"standing_water": 3, "water_level": 5}
    right, left = (CircularSlip([(0, 0), (s * 15, 10)][::s], **options) for s in (1, -1))
    assert right.factor_of_safety(c=15, phi=25) == pytest.approx(
        left.factor_of_safety(c=15, phi=25), rel=1e-5
    )


def test_an_input_that_varies_gives_what_stating_it_gives():
    values = {"water_level": [4.0, -1.0], "load1": [45.0, 5.0], "unit_weight2": [21.0, 17.0]}
    cut = CUT.with_inputs(unit_weight2=20)
    together = cut.factor_of_safety(**STRENGTHS, **values)
    for k, factor in enumerate(together):
        stated = cut.with_inputs(**{name: each[k] for name, each in values.items()})
        assert factor == pytest.approx(stated.factor_of_safety(**STRENGTHS), rel=1e-6)
    assert from_dict(CUT.to_dict()) == CUT


def cases(count):
    margins = {name: LogNormal.from_moments(v, cov=0.25) for name, v in STRENGTHS.items()}
    margins |= {"water_level": Normal(2, 1.5), "load1": Normal(20, 8), "unit_weight": Normal(19, 1)}
    return pg.JointDistribution(margins).rvs(count, rng=1)


@pytest.mark.long
@pytest.mark.parametrize(("threshold", "fixed", "count"), [(1, [], 8), (1.3, ["water_level"], 60)])
def test_the_fast_search_is_exact_near_its_threshold_and_close_elsewhere(threshold, fixed, count):
    values = cases(4000).drop(columns=fixed)
    fast = CUT.factor_near(threshold, **values)
    rows = np.r_[np.argsort(np.abs(fast - threshold))[:count], np.arange(count)]
    gaps = fast[rows] / CUT.factor_of_safety(**values.iloc[rows]) - 1
    assert gaps.min() > -1e-5
    assert np.median(gaps[:count]) < 1e-4
    assert gaps[:count].max() < 0.003
    assert gaps.max() < 0.02


def test_in_an_analysis_the_fast_search_of_a_case_does_not_depend_on_its_batch():
    values = {name: column.to_numpy() for name, column in cases(300).items()}
    shortcut = shortcut_of(CUT, values)
    shortcut.audit(np.full(300, 1.3), values)
    together = shortcut.factors(1.3, values)
    some = shortcut.factors(1.3, {name: column[::7] for name, column in values.items()})
    assert some == pytest.approx(together[::7], rel=1e-9)
    full = CUT.factor_of_safety(**values)
    near = np.abs(full / 1.3 - 1) < 0.01
    assert together[near] == pytest.approx(full[near], rel=0.003)


def test_the_water_in_a_crack_pushes_a_third_of_the_way_up():
    def moment_ratio(filled):
        slope = CircularSlip.simple(10, 45, 19, crack_depth=4, crack_water=filled)
        return 1 / slope.circle((3, 16), 17, c=40, phi=0).factor_of_safety

    resisting = 40 * 17**2 * (np.arccos(16 / 17) + np.arccos(10 / 17))
    for water in (4, 2):
        thrust, arm = 9.81 * water**2 / 2, 16 - (6 + water / 3)
        assert moment_ratio(water / 4) - moment_ratio(0) == pytest.approx(thrust * arm / resisting)


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"loads": [{"pressure": 10, "force": 5, "x": 1}]}, "either pressure"),
        ({"loads": [{"pressure": 10}]}, "where the load is"),
        ({"loads": [{"pressure": 10, "x": 3}]}, "needs a width"),
        ({"loads": [{"pressure": -10, "behind_crest": 1}]}, "pressure"),
        ({"crack_water": 1}, "crack_depth"),
        ({"crack_depth": 2, "crack_water": 2}, "crack_water"),
        ({"water_table": 3, "water_level": 3}, "not both"),
        ({"water_table": 3}, "standing_water"),
        ({"water_rise": 1}, "give one"),
        ({"standing_water": 3, "ru": 0.2}, "not both"),
    ],
)
def test_what_cannot_be_meant_is_refused(stated, cause):
    with pytest.raises(pg.InputError, match=cause):
        CircularSlip.simple(10, 30, 19, **stated)
