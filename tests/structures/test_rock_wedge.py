"""docs/validation.md says where the published figures were read."""

import numpy as np
import pytest

from pycopgeo.structures import RockWedge


def only(mode, fs):
    return pytest.approx(dict.fromkeys(RockWedge.modes, np.inf) | {mode: fs}, abs=1e-4)


def test_sliding_on_both_planes_matches_swedge_on_priests_first_example(example):
    wedge = example("rock_wedge", force=180, force_trend=168, force_plunge=70)
    assert wedge.factors_of_safety(c1=10, phi1=40, c2=20, phi2=35) == only("both_planes", 1.4966)


@pytest.mark.parametrize(("steep", "flat"), ["12", "21"])
def test_sliding_on_one_plane_matches_swedge_on_priests_second_example(steep, flat):
    joints = {}
    for n, dip, direction, u, c, phi in ((steep, 74, 65, 25, 15, 32), (flat, 41, 186, 15, 5, 40)):
        joints |= {f"dip{n}": dip, f"dip_direction{n}": direction, f"water_pressure{n}": u}
        joints[f"joint{n}"] = {"c": c, "phi": phi}
    slope = {"face_dip": 65, "face_dip_direction": 134, "top_dip": 11, "top_dip_direction": 122}
    wedge = RockWedge(6.8471, 25, **slope, **joints)
    assert wedge.factors_of_safety() == only(f"plane{flat}", 0.8493)


def test_a_shaken_wedge_matches_swedge_on_kumsars_case():
    wedge = RockWedge(10, 26, 75, 33.5, 75, 248, 75, 337.5)
    fs = wedge.factor_of_safety(c=0, phi=40.8, seismic_coefficient=[0, 0.3303])
    assert fs == pytest.approx([2.0203, 0.9872], abs=1e-4)


def test_a_wedge_over_one_joint_matches_plane_sliding():
    wedge = RockWedge(10, 26, 35, 170, 70, 200, 80, 180)
    expected = np.tan(np.radians(30)) / np.tan(np.radians(35))
    assert wedge.factors_of_safety(c=0, phi=30) == only("plane1", expected)


def test_water_that_lifts_the_wedge_fails_it_whatever_the_strength(example):
    wedge = example("rock_wedge", water_pressure1=50, water_pressure2=50)
    assert wedge.factors_of_safety(c=500, phi=60) == only("loss_of_contact", 0)


def test_exactly_one_mode_applies_under_any_water_pressures(example):
    u1, u2 = np.random.default_rng(3).uniform(0, 60, (2, 2000))
    fs = example("rock_wedge").factors_of_safety(
        c=9, phi=30, water_pressure1=u1, water_pressure2=u2
    )
    applies = np.isfinite(list(fs.values()))
    assert (applies.sum(axis=0) == 1).all()
    assert applies.any(axis=1).all()


def test_a_joint_may_scatter_past_vertical():
    past = RockWedge(10, 26, 93, 110, 50, 230, 70, 180).factor_of_safety(c=10, phi=30)
    turned = RockWedge(10, 26, 87, 290, 50, 230, 70, 180).factor_of_safety(c=10, phi=30)
    assert past == pytest.approx(turned, rel=1e-12)
