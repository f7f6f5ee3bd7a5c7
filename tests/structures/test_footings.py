import numpy as np
import pytest
from scipy import optimize

import pycopgeo as pg
from pycopgeo.structures import PadFooting, ShallowFoundation

SOIL = {"c": 6, "phi": 30}
WET = {"unit_weight": 17, "saturated_unit_weight": 20}


def strip(**changes):
    """Its FS is q_u / 100 kPa."""
    table = {"width": 2, "length": 1e9, "depth": 1, "vertical_load": 200} | WET
    return ShallowFoundation(**table | {"horizontal_load": 0, "load_height": 0} | changes)


def pad(**changes):
    return PadFooting(**{"width": 2, "depth": 1, "vertical_force": 900} | WET | changes)


def test_capacity_at_each_water_depth_matches_geolysis():
    # geolysis 0.24.1, Vesic's method, which rounds N_q and N_gamma to two decimals.
    depths, peer = [0.001, 0.5, 1, 1.8, 3, 5], [576.9, 666.6, 756.4, 838.7, 962.2, 962.2]
    ours = 100 * strip().factor_of_safety(c=0, phi=32, water_depth=depths)
    assert ours == pytest.approx(peer, rel=4e-4)


def test_water_at_ground_level_or_above_acts_as_the_buoyant_unit_weight():
    loads = {"horizontal_load": 30, "load_height": 1, "length": 5}
    flooded = strip(water_unit_weight=10, **loads).factor_of_safety(**SOIL, water_depth=[0, -2])
    assert flooded == pytest.approx(strip(unit_weight=10, **loads).factor_of_safety(**SOIL))


def test_water_counts_down_to_one_effective_width_below_the_base():
    footing = strip(horizontal_load=50, load_height=1)  # B' = 1.5 m
    near, beyond = footing.factor_of_safety(**SOIL, water_depth=[2.45, 2.5])
    assert near < beyond == pytest.approx(footing.factor_of_safety(**SOIL))


def test_a_dry_footing_is_saved_as_in_the_first_release(example):
    assert list(example("shallow_foundation").to_dict())[-2:] == [
        "unit_weight",
        "inclination_factor",
    ]


def test_a_pad_is_the_footing_with_its_loads_and_weight_spread_over_its_length():
    loaded = pad(length_ratio=1.5, horizontal_force=90, load_height=2, water_depth=1.4)
    spread = strip(length=3, vertical_load=300, horizontal_load=30, load_height=2, water_depth=1.4)
    assert loaded.factor_of_safety(**SOIL) == pytest.approx(spread.factor_of_safety(**SOIL))
    assert loaded.factor_of_safety(**SOIL, footing_unit_weight=22, depth=1.5) == pytest.approx(
        loaded.factor_of_safety(**SOIL, vertical_force=900 + 22 * 2 * 3 * 1.5, depth=1.5)
    )


def test_a_design_on_width_sizes_a_square_pad_as_the_closed_form_does():
    model = pg.JointDistribution({"c": pg.margins.Normal(60, 8), "phi": pg.margins.Normal(0, 1e-6)})
    found = pg.reliability.solve_design(pad(width=1.2), model, "width", 3)

    def spare(b):
        return b**2 * (36 * (2 + np.pi) * 1.2 * (1 + 0.4 / b) + 17) - 900

    assert found.value == pytest.approx(optimize.brentq(spare, 1, 5), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"length_ratio": 0.5}, "length_ratio must lie"),
        ({"water_depth": -1}, "water_depth must not be negative"),
        ({"water_depth": 1, "saturated_unit_weight": 9}, "buoyant"),
        ({"horizontal_force": 500, "load_height": 2}, "within the base"),
    ],
)
def test_an_impossible_pad_is_refused_with_its_cause(changes, cause):
    with pytest.raises(pg.InputError, match=cause):
        pad(**changes)
