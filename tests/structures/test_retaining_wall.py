"""docs/validation.md says where the published figures were read."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from pycopgeo.structures import RetainingWall

BLOCK = RetainingWall(6, 2, 2, 18, foundation={"c": 0, "tan_phi": 0.6}, friction_ratio=1)
WEIGHT = 24 * 6 * 2


def test_a_cantilever_wall_matches_das_example_8_1(example):
    def k_a(phi):
        cos = np.cos(np.radians(10))
        root = np.sqrt(cos**2 - np.cos(np.radians(phi)) ** 2)
        return cos * (cos - root) / (cos + root)

    # The book works with K_a = 0.350, where 30° gives 0.3495.
    phi = brentq(lambda phi: k_a(phi) - 0.350, 29, 31)
    wall = example("retaining_wall", passive_ratio=1)
    fs = wall.factors_of_safety(c=40, phi=20, phi_backfill=phi)
    assert fs == pytest.approx({"sliding": 2.73, "overturning": 2.98, "bearing": 3.03}, abs=0.01)


@pytest.mark.parametrize(("c", "surcharge"), [(0, 0), (8, 0), (8, 50), (-3, 10)])
def test_level_backfill_matches_bells_pressure(c, surcharge):
    def pressure(z):
        return max((18 * z + surcharge) / 3 - 2 * c / np.sqrt(3), 0)

    crack = [max((2 * c * np.sqrt(3) - surcharge) / 18, 0)]
    thrust = quad(pressure, 0, 6, points=crack)[0]
    moment = quad(lambda z: pressure(z) * (6 - z), 0, 6, points=crack)[0]
    fs = BLOCK.factors_of_safety(c=c, phi=30, surcharge=surcharge)
    assert fs["sliding"] == pytest.approx(WEIGHT * 0.6 / thrust, rel=1e-9)
    assert fs["overturning"] == pytest.approx(WEIGHT * 1 / moment, rel=1e-9)


def test_sloping_cohesive_backfill_matches_a_stress_tensor_at_yield():
    beta, phi, c = np.radians(15), np.radians(25), 6

    def pressure(z):
        def excess(p):
            xx, xy = p * np.cos(beta), p * np.sin(beta)
            minor, major = np.linalg.eigvalsh([[xx, xy], [xy, 18 * z + xy * np.tan(beta)]])
            return major - minor - (major + minor) * np.sin(phi) - 2 * c * np.cos(phi)

        return brentq(excess, 0, 18 * z) if excess(0) > 0 else 0

    thrust = quad(pressure, 0, 6)[0]
    expected = (WEIGHT + thrust * np.sin(beta)) * 0.6 / (thrust * np.cos(beta))
    fs = BLOCK.factors_of_safety(c=c, phi=25, backfill_angle=15)
    assert fs["sliding"] == pytest.approx(expected, rel=1e-6)


def test_backfill_that_stands_alone_cannot_slide_or_tip_the_wall():
    fs = BLOCK.factors_of_safety(c=100, phi=30)
    assert fs["sliding"] == fs["overturning"] == np.inf
    assert np.isfinite(fs["bearing"])


def test_backfill_steeper_than_it_can_stand_is_a_failure(example):
    fs = example("retaining_wall", backfill_angle=31).factors_of_safety(c=400, phi=40)
    assert set(fs.values()) == {0}


def test_an_overturned_wall_has_no_bearing_left():
    fs = BLOCK.factors_of_safety(c=0, phi=10)
    assert fs["overturning"] < 1
    assert fs["bearing"] == 0


@pytest.mark.parametrize("backfill_angle", [0, 15])
def test_sliding_and_overturning_rise_with_the_backfills_strength(backfill_angle):
    c, phi = np.linspace(-40, 60, 41)[:, None], np.linspace(-30, 120, 61)
    by_mode = BLOCK.factors_of_safety(c=c, phi=phi, backfill_angle=backfill_angle)
    assert not np.isnan(by_mode["bearing"]).any()
    for fs in (np.minimum(by_mode[mode], 1e3) for mode in ("sliding", "overturning")):
        assert (np.diff(fs, axis=0) >= -1e-9).all()
        assert (np.diff(fs, axis=1) >= -1e-9).all()
