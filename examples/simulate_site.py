"""Write simulated_site.ags, the AGS4 file of a site that does not exist.

Run it as ``python examples/simulate_site.py [OUT.ags]``. Sand with 6 shear-box tests lies on clay
with 20 triaxial tests. Each sample's c and phi are drawn, then its three stages with a small error,
and the file reports the regression of those stages, as a laboratory would.
"""

import csv
import sys
from pathlib import Path

import numpy as np

SEED = 12
HOLES = ("BH1", "BH2", "BH3", "BH4", "BH5")
BOTTOM_OF_SAND, BOTTOM_OF_HOLE = 4.0, 15.0
STAGE_ERROR = 0.01  # the sd of a stage's strength, as a share of it

# Each group's headings, as NAME:unit:type.
SPECIMEN = "LOCA_ID::ID SAMP_TOP:m:2DP SAMP_REF::X SAMP_TYPE::PA SAMP_ID::ID"
TEST = f"{SPECIMEN} SPEC_REF::X SPEC_DPTH:m:2DP"
HEADINGS = {
    "PROJ": "PROJ_ID::ID PROJ_NAME::X",
    "TRAN": "TRAN_ISNO::X TRAN_DATE:yyyy-mm-dd:DT TRAN_PROD::X TRAN_STAT::X TRAN_AGS::X "
    "TRAN_RECV::X TRAN_DLIM::X TRAN_RCON::X",
    "ABBR": "ABBR_HDNG::X ABBR_CODE::X ABBR_DESC::X",
    "TYPE": "TYPE_TYPE::X TYPE_DESC::X",
    "UNIT": "UNIT_UNIT::X UNIT_DESC::X",
    "LOCA": "LOCA_ID::ID LOCA_FDEP:m:2DP",
    "GEOL": "LOCA_ID::ID GEOL_TOP:m:2DP GEOL_BASE:m:2DP GEOL_DESC::X GEOL_GEOL::PA",
    "SAMP": SPECIMEN,
    "SHBG": f"{TEST} SHBG_PCOH:kPa:1DP SHBG_PHI:deg:1DP",
    "SHBT": f"{TEST} SHBT_TESN::X SHBT_NORM:kPa:0DP SHBT_PEAK:kPa:1DP",
    "TREG": f"{TEST} TREG_TYPE::PA TREG_COH:kPa:1DP TREG_PHI:deg:1DP",
    "TRET": f"{TEST} TRET_TESN::X TRET_CONP:kPa:0DP TRET_CELL:kPa:0DP TRET_DEVF:kPa:0DP "
    "TRET_PWPF:kPa:0DP",
}
FRONT_MATTER = {
    "PROJ": [("SIM", "A SIMULATED site. No value in this file was measured.")],
    "TRAN": [("1", "2026-01-01", "pycopgeo", "Simulated", "4.1", "Anyone", "|", "+")],
    "ABBR": [
        ("GEOL_GEOL", "SAND", "Clayey sand"),
        ("GEOL_GEOL", "CLAY", "Stiff clay"),
        ("SAMP_TYPE", "U", "Undisturbed sample - open drive"),
        ("TREG_TYPE", "CD", "Consolidated drained (single stage)"),
    ],
    "TYPE": [
        *((f"{places}DP", f"A value with {places} decimal places") for places in range(3)),
        ("DT", "A date"),
        ("ID", "A unique identifier"),
        ("PA", "Text listed in ABBR"),
        ("X", "Text"),
    ],
    "UNIT": [("deg", "degree"), ("kPa", "kilopascal"), ("m", "metre"), ("yyyy-mm-dd", "date")],
}


def strengths(rng, n, c, phi):
    """Lognormal c and normal phi, each as (mean, COV), whose normal scores correlate at -0.5."""
    scores = rng.multivariate_normal([0, 0], [[1, -0.5], [-0.5, 1]], n, method="cholesky")
    sdlog = np.sqrt(np.log1p(c[1] ** 2))
    cohesion = c[0] * np.exp(sdlog * scores[:, 0] - sdlog**2 / 2)
    return zip(cohesion, np.radians(phi[0] * (1 + phi[1] * scores[:, 1])), strict=True)


def shear_box(rng, test, c, phi, groups):
    normal = np.array([25, 50, 100])
    shear = np.round((c + normal * np.tan(phi)) * rng.normal(1, STAGE_ERROR, 3), 1)
    slope, intercept = np.polyfit(normal, shear, 1)
    groups["SHBG"].append((*test, intercept, np.degrees(np.arctan(slope))))
    groups["SHBT"] += [(*test, k + 1, normal[k], shear[k]) for k in range(3)]


def triaxial(rng, test, c, phi, groups):
    cell, back_pressure = np.array([25, 75, 150]), 300
    deviator = 2 * (c * np.cos(phi) + cell * np.sin(phi)) / (1 - np.sin(phi))
    deviator = np.round(deviator * rng.normal(1, STAGE_ERROR, 3))
    sine, intercept = np.polyfit(cell + deviator / 2, deviator / 2, 1)
    groups["TREG"].append(
        (*test, "CD", intercept / np.sqrt(1 - sine**2), np.degrees(np.asin(sine)))
    )
    groups["TRET"] += [
        (*test, k + 1, cell[k], cell[k] + back_pressure, deviator[k], back_pressure)
        for k in range(3)
    ]


def site(rng):
    """The rows of each group."""
    groups = {name: list(FRONT_MATTER.get(name, ())) for name in HEADINGS}
    for hole in HOLES:
        boundary = BOTTOM_OF_SAND + rng.uniform(-0.3, 0.3)
        groups["LOCA"].append((hole, BOTTOM_OF_HOLE))
        groups["GEOL"].append((hole, 0, boundary, "Medium dense clayey SAND", "SAND"))
        groups["GEOL"].append((hole, boundary, BOTTOM_OF_HOLE, "Stiff sandy CLAY", "CLAY"))
    strata = [
        (shear_box, np.linspace(0.8, 3.3, 6), (8, 0.3), (33, 0.06)),
        (triaxial, np.linspace(4.5, 14, 20), (16, 0.22), (26, 0.07)),
    ]
    for run_test, depths, c, phi in strata:
        for k, drawn in enumerate(strengths(rng, len(depths), c, phi)):
            number = len(groups["SAMP"]) + 1
            sample = (HOLES[k % len(HOLES)], depths[k], number, "U", f"S{number}")
            groups["SAMP"].append(sample)
            run_test(rng, (*sample, 1, depths[k]), *drawn, groups)
    return groups


def write(groups, path):
    with open(path, "w", encoding="ascii", newline="") as file:
        lines = csv.writer(file, quoting=csv.QUOTE_ALL)
        for name, rows in groups.items():
            headings, units, types = zip(
                *(h.split(":") for h in HEADINGS[name].split()), strict=True
            )
            lines.writerows(
                [("GROUP", name), ("HEADING", *headings), ("UNIT", *units), ("TYPE", *types)]
            )
            formats = [f".{kind[0]}f" if kind.endswith("DP") else "" for kind in types]
            lines.writerows(("DATA", *map(format, row, formats)) for row in rows)
            lines.writerow(())


if __name__ == "__main__":
    out = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("simulated_site.ags")
    write(site(np.random.default_rng(SEED)), out)
