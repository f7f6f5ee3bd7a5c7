import pytest

from pycopgeo.structures import from_dict

EXAMPLES = {
    "infinite_slope": {
        "type": "infinite_slope",
        "height": 3,
        "angle": 35,
        "unit_weight": 17,
        "water_height": 1.22,
        "saturated_unit_weight": 19,
        "water_unit_weight": 9.8,
    },
    "shallow_foundation": {
        "type": "shallow_foundation",
        "width": 5,
        "length": 25,
        "depth": 1.8,
        "vertical_load": 1100,
        "horizontal_load": 300,
        "load_height": 2.5,
        "unit_weight": 21,
    },
    "pad_footing": {
        "type": "pad_footing",
        "width": 2.5,
        "depth": 1.2,
        "vertical_force": 900,
        "unit_weight": 18,
        "length_ratio": 1.5,
        "horizontal_force": 60,
        "load_height": 1.5,
        "footing_unit_weight": 22,
        "water_depth": 2,
        "saturated_unit_weight": 20,
    },
    "simple_slip": {"type": "circular_slip", "height": 30, "angle": 30, "unit_weight": 18},
    "layered_slip": {
        "type": "circular_slip",
        "ground": [[-20, 0], [0, 0], [16, 8], [40, 8]],
        "unit_weight": 19,
        "base": -8,
        "water_table": [[0, -1], [20, 3]],
        "layers": [
            {"name": "fill", "bottom": 0, "c": 8, "phi": 32, "unit_weight": 20},
            {"name": "clay"},
        ],
    },
    "residual_thrust": {
        "type": "residual_thrust",
        "ground": [[0, 0], [20, 15], [50, 15]],
        "slip": [[0, 0], [6, -1], [18, 4], [30, 15]],
        "unit_weight": 20,
    },
    "retaining_wall": {
        "type": "retaining_wall",
        "height": 6.7,
        "stem_top": 0.5,
        "stem_bottom": 0.7,
        "unit_weight": 18,
        "toe": 0.7,
        "heel": 2.6,
        "base_thickness": 0.7,
        "embedment": 1.5,
        "backfill_angle": 10,
        "foundation_unit_weight": 19,
        "wall_unit_weight": 23.58,
        "backfill": {"c": 0, "phi": 30},
    },
    "rock_wedge": {
        "type": "rock_wedge",
        "height": 6.7978,
        "unit_weight": 26,
        "dip1": 47,
        "dip_direction1": 203,
        "dip2": 52,
        "dip_direction2": 287,
        "face_dip": 60,
        "face_dip_direction": 230,
        "top_dip": 5,
        "top_dip_direction": 225,
        "water_pressure1": 5,
        "water_pressure2": 15,
    },
}


@pytest.fixture
def example():
    """example(name, **changes): one of the structures above."""
    return lambda name, **changes: from_dict(EXAMPLES[name] | changes)


@pytest.fixture(params=EXAMPLES)
def structure(request):
    return from_dict(EXAMPLES[request.param])
