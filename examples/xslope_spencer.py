"""Spencer's method on a non-circular surface, with xslope as the limit state.

    pip install xslope
    python xslope_spencer.py

The slope is Fredlund and Krahn's (1977), in metres, with a weak seam under its toe. The seam's
strength is uncertain. Each call of xslope is kept in xslope_calls.jsonl: interrupt the run, start
it again, and it resumes.
"""

from contextlib import redirect_stdout
from io import StringIO

import numpy as np
from shapely import Polygon, box
from xslope.fileio import build_ground_surface_from_polygons
from xslope.search import noncircular_search
from xslope.slice import generate_slices
from xslope.solve import spencer

import pycopgeo as pg

FOOT = 0.3048
OUTLINE = Polygon(FOOT * np.array([(0, 0), (0, 60), (60, 60), (140, 20), (180, 20), (180, 0)]))
WATER_TABLE = (FOOT * np.array([(0, 40), (140, 20), (180, 20)])).tolist()
SEAM = (15 * FOOT, 16 * FOOT)  # its bottom and top
CLAY = {"c": 28.73, "phi": 20.0}  # 600 psf
UNIT_WEIGHT = 18.85  # 120 pcf
CRACK = 3.0  # without one, the crest is in tension and Spencer's method may find no solution
FIRST_GUESS = [(13.0, 18.288), (24.0, 4.6), (42.0, 4.6), (47.0, 6.096)]

# Or from tests: pg.fit(pg.read("seam.csv")).model
SEAM_STRENGTH = pg.JointDistribution(
    {
        "c": pg.margins.LogNormal.from_moments(mean=2, sd=1),
        "phi": pg.margins.LogNormal.from_moments(mean=10, sd=2.5),
    },
    pg.copulas.Frank.from_tau(-0.3),
)


def section(c, phi, water_table=WATER_TABLE, crack=CRACK):
    """xslope's model, for one strength of the seam. Its load_slope_data reads one from Excel."""
    soil = {"gamma": UNIT_WEIGHT, "option": "mc", "u": "piezo" if water_table else "none"}
    soil |= {"d": 0, "psi": 0}  # for rapid drawdown, and unused here
    bands = [(0, SEAM[1], 100), (1, *SEAM), (0, 0, SEAM[0])]
    polygons = [
        {"mat_id": material, "polygon": OUTLINE & box(0, bottom, 100, top)}
        for material, bottom, top in bands
    ]
    ground, domain = build_ground_surface_from_polygons(polygons)
    return {
        "materials": [
            {"name": "clay", **CLAY, **soil},
            {"name": "seam", "c": c, "phi": phi, **soil},
        ],
        "polygons": polygons,
        "ground_surface": ground,
        "domain_polygon": domain,
        "piezo_line": water_table,
        "gamma_water": 9.81,
        "tcrack_depth": crack,
        "tcrack_water": 0,
        "k_seismic": 0,
        "dloads": [],
    }


def polyline(points):
    """In a search the ends move over the ground, and the rest along the seam."""
    moves = ["Free", *["Horiz"] * (len(points) - 2), "Free"]
    return [{"X": x, "Y": y, "Movement": move} for (x, y), move in zip(points, moves, strict=True)]


def checked(outcome):
    """xslope reports a failure as (False, why). That must never pass for a factor of safety."""
    solved, result = outcome
    if not solved:
        raise pg.ConvergenceError(f"xslope: {result}")
    return result


def factor_of_safety(slope, **surface):
    slices, _ = checked(generate_slices(slope, **surface, num_slices=40, debug=False))
    return checked(spencer(slices, fs_seed=1.0, theta_seed=8.0))["FS"]


def weakest_surface(c, phi, start):
    slope = section(c, phi) | {"non_circ": polyline(start)}
    with redirect_stdout(StringIO()):
        tried, converged, _ = noncircular_search(
            slope, "spencer", diagnostic=False, movement_distance=1.0
        )
    best = checked((converged, tried[0] if converged else "the search did not converge"))
    return [tuple(point) for point in best["points"].tolist()]


def g(c, phi, surface):
    return factor_of_safety(section(c, phi), non_circ=polyline(surface)) - 1


def main(checkpoint="xslope_calls.jsonl"):
    # A search takes seconds, so it is made once, at strengths about as low as those of a failure.
    surface = weakest_surface(c=1.9, phi=5.5, start=FIRST_GUESS)
    limit = pg.reliability.LimitState(g, vectorized=False, inputs={"surface": surface})
    # SORM stays near failure. Far beyond it, xslope can take minutes to find no solution.
    return pg.failure_probability(limit, SEAM_STRENGTH, "sorm", checkpoint=checkpoint)


if __name__ == "__main__":
    print(main())
