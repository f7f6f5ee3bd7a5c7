"""Loads, cracks and water: our critical circle, rated by xslope's Bishop."""

import importlib.util

import numpy as np
import pytest

from pycopgeo.structures import CircularSlip, Layer, Load

pytestmark = pytest.mark.long

GROUND = [(-40, 0), (0, 0), (16, 10), (70, 10)]
SOILS = [{"c": 14, "phi": 30, "unit_weight": 18}, {"c": 20, "phi": 22, "unit_weight": 20}]
POND = [(-40, 0, 4), (0, 0, 4), (6.4, 4, 0)]


def pressure(*points):
    return [[{"X": x, "Y": y, "Normal": normal} for x, y, normal in points]]


def by_xslope(circle, **stated):
    from shapely import Polygon, box
    from xslope.fileio import build_ground_surface_from_polygons
    from xslope.slice import generate_slices
    from xslope.solve import bishop

    outline = Polygon([(-40, -30), *GROUND, (70, -30)])
    bands = [box(-99, 5, 99, 99), box(-99, -99, 99, 5)]
    polygons = [{"mat_id": k, "polygon": outline & band} for k, band in enumerate(bands)]
    ground, domain = build_ground_surface_from_polygons(polygons)
    common = {"option": "mc", "u": "piezo" if "piezo_line" in stated else "none", "d": 0, "psi": 0}
    slope = {
        "materials": [{"name": "", "gamma": s["unit_weight"], **s, **common} for s in SOILS],
        "polygons": polygons,
        "ground_surface": ground,
        "domain_polygon": domain,
        "piezo_line": [],
        "gamma_water": 9.81,
        "k_seismic": 0,
        "dloads": [],
        "tcrack_depth": 0,
        "tcrack_water": 0,
    }
    (x, y), radius = circle.centre, circle.radius - 1e-7  # xslope can miss a cut at a corner
    arc = {"Xo": x, "Yo": y, "R": radius, "Depth": y - radius}
    made, found = generate_slices(slope | stated, circle=arc, num_slices=300, debug=False)
    assert made, found
    return bishop(found[0])[1]["FS"]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            {"loads": [Load(pressure=40, behind_crest=1, width=6)]},
            {"dloads": pressure((17, 10, 40), (23, 10, 40))},
        ),
        (
            {"loads": [Load(force=80, behind_crest=2)]},
            {"dloads": pressure((17.75, 10, 160), (18.25, 10, 160))},
        ),
        ({"crack_depth": 3}, {"tcrack_depth": 3}),
        ({"crack_depth": 3, "crack_water": 1}, {"tcrack_depth": 3, "tcrack_water": 3}),
        ({"water_table": "ground"}, {"piezo_line": GROUND}),
        (
            {"water_level": 6},
            {"piezo_line": [(-40, 0), (0, 0), (9.6, 6), (70, 6)]},
        ),
        (
            {"standing_water": 4, "water_level": 7},
            {
                "piezo_line": [(-40, 4), (6.4, 4), (11.2, 7), (70, 7)],
                "dloads": pressure(*((x, y, 9.81 * head) for x, y, head in POND)),
            },
        ),
    ],
    ids=["strip", "line", "dry crack", "full crack", "water at ground", "level", "pond"],
)
def test_bishops_fs_agrees(need, ours, theirs):
    need(importlib.util.find_spec("xslope"), "xslope")
    layers = [Layer(bottom=5, **SOILS[0]), Layer(**SOILS[1])]
    circle = CircularSlip(GROUND, layers, **ours).critical_circle()
    assert circle.factor_of_safety == pytest.approx(by_xslope(circle, **theirs), rel=0.002)
    plain = CircularSlip(GROUND, layers).factor_of_safety()
    assert np.abs(circle.factor_of_safety / plain - 1) > 0.005
