"""docs/validation.md says where the worked examples were read."""

import numpy as np
import pytest
from scipy.optimize import brentq

from pycopgeo import ConvergenceError
from pycopgeo.structures import ResidualThrust, residual_thrust


def from_blocks(blocks, **fields):
    """A section with these (weight, dip, base length), head first: each block is a triangle."""
    slip, ground = [(0.0, 0.0)], [(0.0, 0.0)]
    for weight, dip, length in blocks:
        (x, y), run, drop = slip[-1], *(length * f(np.radians(dip)) for f in (np.cos, np.sin))
        slip.append((x + run, y - drop))
        ground += [(x + run / 2, y - drop / 2 + 2 * weight / (20 * run)), slip[-1]]
    return ResidualThrust(ground, slip, 20, **fields)


def test_a_plane_matches_the_closed_form():
    slip = [(0, 0), (30, 15)]
    slide = ResidualThrust([(0, 0), (10, 15), (40, 15)], slip, 20, ru=0.2, seismic_coefficient=0.1)
    weight, alpha, c = 20 * 150, np.arctan(0.5), np.array([-90, -5, 0, 12, 400])
    normal = weight * (np.cos(alpha) - 0.1 * np.sin(alpha) - 0.2 / np.cos(alpha))
    expected = (c * np.hypot(30, 15) + normal * 0.6) / (
        weight * (np.sin(alpha) + 0.1 * np.cos(alpha))
    )
    assert slide.factor_of_safety(c=c, tan_phi=0.6) == pytest.approx(expected, rel=1e-10)


def test_a_water_table_matches_its_triangle_of_pressure():
    ground, water = [(0, 0), (10, 15), (40, 15)], [(0, 0), (6, 6)]
    slide = ResidualThrust(ground, [(0, 0), (30, 15)], 20, water_table=water)
    alpha, uplift = np.arctan(0.5), 9.81 * 3 * np.hypot(12, 6) / 2
    expected = (3000 * np.cos(alpha) - uplift) * 0.6 / (3000 * np.sin(alpha))
    assert slide.factor_of_safety(c=0, tan_phi=0.6) == pytest.approx(expected, rel=1e-10)


def test_back_analysis_matches_a_worked_example_to_gb_50007():
    soils = [{"tan_phi": 0.249}, {"tan_phi": 0.194}]  # 14° and 11°, to the solution's three digits
    slide = from_blocks([(696, 30, 11), (950, 10, 13.6)], materials=soils)
    c = brentq(lambda c: slide.factor_of_safety(c1=c, c2=c) - 1, 0, 20)
    # The worked solution ends at 173.1 - 9.6 c + 165 - 181.5 - 13.6 c = 0.
    assert c == pytest.approx((173.1 + 165 - 181.5) / (9.6 + 13.6), rel=5e-3)


def test_a_stable_head_does_not_hold_back_the_toe():
    blocks = [(500, 25, 11.03), (900, 10, 10.15), (700, 22, 10.79)]
    alone = (649.0 * np.tan(np.radians(10)) + 10 * 10.79) / 262.2
    assert from_blocks(blocks).factor_of_safety(c=10, phi=10) == pytest.approx(alone, rel=1e-3)


def test_random_strengths_match_brents_method_on_each_blocks_equilibrium():
    blocks = [(400, 55, 8), (1500, 20, 14), (900, 32, 9), (500, -8, 10)]
    slide = from_blocks(blocks, materials=[{}, {}], segment_materials=[1, 2, 2, 1])

    def toe_thrust(fs, c, tan_phi):
        push = np.zeros(2)
        for (weight, dip, length), n in zip(blocks, (0, 1, 1, 0), strict=True):
            along = np.array([np.cos(np.radians(dip)), -np.sin(np.radians(dip))])
            load = push - (0, weight)
            normal = load @ (along[1], -along[0])
            thrust = load @ along - (c[n] * length + normal * tan_phi[n]) / fs
            push = max(thrust, 0) * along
        return thrust

    c, tan_phi = np.random.default_rng(2).uniform([[[1]], [[0.1]]], [[[40]], [[0.7]]], (2, 2, 40))
    fs = slide.factor_of_safety(c1=c[0], c2=c[1], tan_phi1=tan_phi[0], tan_phi2=tan_phi[1])
    expected = [brentq(toe_thrust, 0.2, 20, args) for args in zip(c.T, tan_phi.T, strict=True)]
    assert fs == pytest.approx(expected, rel=1e-9)


def test_materials_follow_the_points_in_either_order_and_either_facing():
    ground, slip = np.array([(0, 0), (20, 15), (50, 15)]), np.array([(0, 0), (18, 4), (30, 15)])
    soils = [{"c": 15, "phi": 18}, {"c": 5, "phi": 32}]
    fs = ResidualThrust(ground, slip, 20, soils).factor_of_safety()
    assert ResidualThrust(ground, slip[::-1], 20, soils[::-1]).factor_of_safety() == fs
    mirrored = ResidualThrust(ground * (-1, 1), slip * (-1, 1), 20, soils)
    assert mirrored.factor_of_safety() == pytest.approx(fs, rel=1e-12)


def test_a_mass_that_nothing_drives_is_safe():
    assert from_blocks([(50, 30, 10), (2000, -10, 10)]).factor_of_safety(c=1, phi=5) == np.inf


def test_an_unfinished_iteration_raises(monkeypatch, example):
    monkeypatch.setattr(residual_thrust, "_ITERATIONS", 1)
    with pytest.raises(ConvergenceError):
        example("residual_thrust").factor_of_safety(c=10, phi=20)
