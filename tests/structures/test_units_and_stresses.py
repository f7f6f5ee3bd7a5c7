from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

from pycopgeo.structures import (
    InfiniteSlope,
    ResidualThrust,
    RetainingWall,
    RockWedge,
    ShallowFoundation,
    Structure,
    unit_of,
)


def test_only_pure_numbers_have_no_unit(structure):
    for name in structure.variable_names:
        pure = name.startswith("tan_phi") or name.endswith("_ratio") or name == "ru"
        assert (unit_of(structure, name) == "") == pure, name


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("shallow_foundation", {"vertical_load": "kN/m", "load_height": "m", "model_factor": ""}),
        ("pad_footing", {"vertical_force": "kN", "footing_unit_weight": "kN/m³"}),
        ("layered_slip", {"c2": "kPa", "phi1": "°", "unit_weight1": "kN/m³", "ground": "m"}),
        ("retaining_wall", {"c_backfill": "kPa", "surcharge": "kPa", "backfill_angle": "°"}),
        ("rock_wedge", {"force": "kN", "force_trend": "°", "water_pressure2": "kPa", "dip1": "°"}),
    ],
)
def test_units_tell_loads_per_metre_from_totals(example, name, units):
    assert {key: unit_of(example(name), key) for key in units} == units


def test_a_structure_of_your_own_declares_units_and_no_load_is_guessed():
    @dataclass(frozen=True)
    class Block(Structure):
        height: float
        width: float
        push: float
        vertical_load: float
        input_units: ClassVar = {"push": "kN/m", "width": "mm"}

        def factors(self, given, strengths):
            return strengths[0].c / given.push

    block = Block(1, 2, 3, 4)
    assert [unit_of(block, name) for name in block.inputs] == ["m", "mm", "kN/m", ""]


def test_every_structure_gives_ordered_stresses_for_its_own_materials(structure):
    for suffix, (low, high) in structure.working_stresses(c=15, phi=28).items():
        assert f"c{suffix}" in structure.variable_names
        assert 0 <= low <= high < 1000


def test_an_infinite_slope_works_at_one_stress():
    found = InfiniteSlope(4, 30, 20, water_unit_weight=10).working_stresses(
        c=5, phi=30, water_height=2
    )
    assert found[""] == pytest.approx((45, 45))


def test_a_footing_on_clay_works_between_prandtls_two_zones():
    # With phi = 0 they bear p - c and q + c, and are each 28% of the surface.
    footing = ShallowFoundation(0.01, 50, 2, 3, 0, 0, 20)
    assert footing.working_stresses(c=50, phi=0)[""] == pytest.approx((90, 250), rel=1e-3)


def test_a_footings_spiral_matches_prandtls_solution_with_friction():
    # A narrow footing is weightless. At failure, the stress grows by exp(2 θ tan φ) from the
    # passive plane to the wedge's face, which is under 10% of the length at this angle.
    phi, q = np.radians(45), 40
    pressure = q * np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    footing = ShallowFoundation(1e-4, 50, 2, pressure * 1e-4, 0, 0, 20)
    growth = np.exp(np.pi / 2)
    beyond_face = 0.1 * (1 + (growth - 1) / np.sin(phi) + growth) - 1
    radius = 1 + beyond_face * np.sin(phi)
    expected = q * (1 + np.sin(phi)), pressure * (1 - np.sin(phi)) / radius**2
    assert footing.working_stresses(c=0, phi=45)[""] == pytest.approx(expected, rel=5e-3)


def test_a_wall_works_on_rankines_plane_and_under_its_base():
    wall = RetainingWall(4, 3, 3, 18, embedment=1, friction_ratio=0.2, backfill={"c": 0, "phi": 30})
    mean, bending = 24 * 4, (18 * 4**3 / 3 / 6) / (3**2 / 6)
    found = wall.working_stresses(c=0, phi=35)
    assert found["_backfill"] == pytest.approx((0.1 * 36, 0.9 * 36))
    assert found["_foundation"] == pytest.approx((mean - 0.8 * bending, mean + 0.8 * bending))


def test_a_wall_that_fails_in_bearing_works_as_a_footing():
    wall = RetainingWall(4, 3, 3, 18, embedment=1, backfill={"c": 0, "phi": 30})
    footing = ShallowFoundation(3, 1e9, 1, 24 * 4 * 3, 48, 4 / 3, 18)
    found = wall.working_stresses(c=30, phi=0)["_foundation"]
    assert found == pytest.approx(footing.working_stresses(c=30, phi=0)[""])


def test_a_wedges_stresses_account_for_its_factor_of_safety():
    # On two like joints FS is proportional to c + σ tan φ, whatever the areas.
    wedge = RockWedge(10, 26, 50, 119, 50, 241, 70, 180, water_pressure1=4, water_pressure2=4)
    stress = wedge.factor_of_safety(c=0, tan_phi=1) / wedge.factor_of_safety(c=1, phi=0)
    both = pytest.approx((stress, stress))
    assert wedge.working_stresses(c=5, phi=30) == {"1": both, "2": both}
    assert list(wedge.working_stresses(c=5, phi=30, water_pressure1=70)) == ["2"]


def test_a_triangular_slide_works_from_a_tenth_to_nine_tenths_of_its_greatest_stress():
    slide = ResidualThrust([(0, 0), (10, 10), (30, 10)], [(0, 0), (20, 10)], 20, ru=0.1)
    greatest = 20 * 5 * (0.8 - 0.1)
    found = slide.working_stresses(c=10, phi=25)["1"]
    assert found == pytest.approx((0.1 * greatest, 0.9 * greatest), rel=1e-3)


def test_a_level_toe_block_also_bears_the_thrust_of_the_block_above():
    slide = ResidualThrust(
        [(0, 0), (10, 10), (30, 10)], [(0, 0), (10, 0), (20, 10)], 20, [{"c": 0, "phi": 0}, {}]
    )
    thrust = 20 * 50 * np.sin(np.pi / 4)  # nothing holds the upper block
    found = slide.working_stresses(c1=80, c2=0, phi2=0)["1"]
    assert found == pytest.approx(np.array([20, 180]) + thrust * np.sin(np.pi / 4) / 10)
