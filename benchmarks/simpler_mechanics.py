"""How far the choice of mechanics moves an answer.

python benchmarks/simpler_mechanics.py
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from fields import undrained

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, PadFooting, ResidualThrust, Slope
from pycopgeo.structures._polyline import bends

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "oracles"))
from any_surface import seam_section

SOILS = [(0, 30), (0, 38), (5, 28), (10, 24), (20, 18)]  # c and phi


def circles_over_a_seam() -> None:
    ratios = [
        CircularSlip(**section).factor_of_safety() / Slope(**section).factor_of_safety()
        for section in map(seam_section, range(2000, 2060))
    ]
    median, high, most = np.quantile(ratios, [0.5, 0.9, 1])
    print(f"FS on circles over a Slope's: median {median:.2f}, 90% {high:.2f}, most {most:.2f}")


def circles_in_a_field() -> None:
    """Cho's undrained slope, as it is and with a stronger clay."""
    for mean, scales in product((23, 30), [(40, 4), (24, 2.5)]):
        clay = undrained(mean, 0.3)
        slopes = (
            kind([(0, 0), (10, 5)], unit_weight=20, base=-5) for kind in (CircularSlip, Slope)
        )
        few, every = (pg.failure_probability(s, clay, fluctuation=scales, rng=1).pf for s in slopes)
        print(f"su = {mean}, scales {scales}: Pf {few:.2g} on circles, times {every / few:.1f}")


def thrust_at_a_bend() -> None:
    ground = [(0, 0), (24, 12), (60, 12)]
    for x, y in [(18, 5), (18, 3), (18, 1), (22, 1)]:
        slip = [(0, 0), (x, y), (31, 12)]
        (bend,) = np.degrees(bends(np.array(slip)))
        slides = ResidualThrust(ground, slip, 19), Slope(ground, unit_weight=19, surfaces=slip)
        thrust, spencer = (each.factor_of_safety(c=8, phi=20) for each in slides)
        print(f"A bend of {bend:.0f}°: residual thrust over Spencer {thrust / spencer:.2f}")


def bearing_factors() -> None:
    c, phi = np.transpose(SOILS)
    for depth in (0.5, 1.5, 3):
        pad = {"width": 3, "depth": depth, "vertical_force": 1000, "unit_weight": 19}
        default, annex = (
            PadFooting(**pad, bearing_factors=name).factor_of_safety(c=c, phi=phi)
            for name in ("wu2015", "annex_d")
        )
        ratios = default / annex
        print(f"{depth} m deep: default over Annex D {ratios.min():.2f} to {ratios.max():.2f}")


if __name__ == "__main__":
    for study in (bearing_factors, thrust_at_a_bend, circles_over_a_seam, circles_in_a_field):
        study()
