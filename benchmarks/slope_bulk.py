"""Layered slopes in bulk: the fast search beside the full one, and beside pyslope and xslope.

    python benchmarks/slope_bulk.py [--cases 100000] [--checked 50]

Each section of slope_sections.py is timed on all the cases, with its set-up, on one core. Failure
is an FS below what 2% of them have. The fast search can err only upwards, so in the first 20,000
cases the full search decides the `checked` nearest to failing, and 20 other safe ones. Exits 1 if a
section's Pf is off by over 3%, or the first takes over 10 s for 100,000 cases.
"""

import argparse
import contextlib
import io
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from slope_peer import SLOPES, theirs
from slope_sections import SECTIONS

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Layer

PEER_CASES, JUDGED, OTHERS = 3, 20_000, 20


def timed(work: Callable[[], np.ndarray]) -> tuple[np.ndarray, float]:
    start = time.process_time()
    return np.asarray(work()), time.process_time() - start


def section(name: str, cases: int, checked: int) -> tuple[float, float]:
    """The seconds for all the cases, and the error in Pf."""
    slope, margins = SECTIONS[name]
    values = pg.JointDistribution(margins).rvs(cases, rng=1)
    pilot, set_up = timed(lambda: slope.factor_near(1, **values[:5000]))
    threshold = np.quantile(pilot, 0.02)
    fast, seconds = timed(lambda: slope.factor_near(threshold, **values))
    fast, seconds = fast[:JUDGED], seconds + set_up
    failures = np.sum(fast < threshold)
    safe = np.argsort(fast)[failures:]
    rows = np.r_[safe[:checked], np.random.default_rng(1).choice(safe[checked:], OTHERS)]
    full, slow = timed(lambda: slope.factor_of_safety(**values.iloc[rows]))
    missed = full < threshold
    more = missed[:checked].sum() + missed[checked:].mean() * (safe.size - checked)
    error, gaps = failures / (failures + more) - 1, fast[rows] / full - 1
    print(
        f"| {name} | {seconds:.1f} | {1e3 * slow / rows.size:.0f} | {error:+.1%} | "
        f"{gaps[:checked].max():.2%} | {gaps[checked:].max():.1%} |",
        flush=True,
    )
    return seconds, error


def by_pyslope(height: float, angle: float, soils: list[tuple[float, ...]]) -> float:
    import pyslope

    return theirs(pyslope, height, angle, soils)


def by_xslope(height: float, angle: float, soils: list[tuple[float, ...]]) -> float:
    from shapely import Polygon, box
    from xslope.fileio import build_ground_surface_from_polygons
    from xslope.search import circular_search

    run, bottom = height / np.tan(np.radians(angle)), height - soils[0][3]
    outline = Polygon([(-30, -20), (-30, 0), (0, 0), (run, height), (50, height), (50, -20)])
    bands = [box(-99, bottom, 99, 99), box(-99, -99, 99, bottom)]
    polygons = [{"mat_id": k, "polygon": outline & band} for k, band in enumerate(bands)]
    ground, domain = build_ground_surface_from_polygons(polygons)
    dry = {"name": "", "option": "mc", "u": "none", "d": 0, "psi": 0}
    slope = {
        "materials": [{"gamma": gamma, "phi": phi, "c": c, **dry} for gamma, phi, c, _ in soils],
        "polygons": polygons,
        "ground_surface": ground,
        "domain_polygon": domain,
        "piezo_line": [],
        "gamma_water": 9.81,
        "k_seismic": 0,
        "dloads": [],
        "max_depth": -20,
        "tcrack_depth": 0,
        "tcrack_water": 0,
        "circles": [{"Xo": run / 4, "Yo": 2 * height, "R": 2 * height, "Depth": 0}],
    }
    return circular_search(slope, "bishop")[0][0]["FS"]


def peers(cases: int) -> None:
    """On a dry slope of two layers, which all three can state."""
    height, angle, soils = SLOPES["two layers"]
    layers = [Layer(bottom=height - soils[0][3], unit_weight=soils[0][0]), Layer()]
    slope = CircularSlip.simple(height, angle, soils[1][0], layers=layers)
    factors = np.random.default_rng(1).lognormal(0, [[0.1], [0.3]] * 2, (4, cases))
    phi1, c1, phi2, c2 = factors * np.array([*soils[0][1:3], *soils[1][1:3]])[:, None]
    ours, seconds = timed(lambda: slope.factor_near(1, c1=c1, phi1=phi1, c2=c2, phi2=phi2))
    print(f"\npycopgeo {1e3 * seconds / cases:.3f} ms a case")
    phi1, c1, phi2, c2 = (each.tolist() for each in (phi1, c1, phi2, c2))  # pyslope wants floats
    some = [
        [(soils[0][0], phi1[k], c1[k], soils[0][3]), (soils[1][0], phi2[k], c2[k], soils[1][3])]
        for k in range(PEER_CASES)
    ]
    for name, search in {"pyslope": by_pyslope, "xslope": by_xslope}.items():
        if find_spec(name) is None:
            print(f"Not run: {name} is not installed (pip install {name}).")
            continue
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            search(height, angle, soils)  # its imports
            found, slow = timed(lambda search=search: [search(height, angle, s) for s in some])
        gaps = found / ours[:PEER_CASES] - 1
        each = slow / PEER_CASES
        print(
            f"{name} {1e3 * each:.0f} ms a case, {each * cases / seconds:.0f} times ours; "
            f"its FS is {gaps.min():+.2%} to {gaps.max():+.2%} from ours"
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--checked", type=int, default=50)
    asked = parser.parse_args()
    print("| section | s | full search, ms a case | error in Pf | FS near failure | FS elsewhere |")
    seconds, errors = np.transpose([section(name, asked.cases, asked.checked) for name in SECTIONS])
    peers(asked.cases)
    return int(np.abs(errors).max() > 0.03 or seconds[0] / asked.cases > 1e-4)


if __name__ == "__main__":
    sys.exit(main())
