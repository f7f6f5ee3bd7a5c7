"""The slope engine's speed, as ratios in one run: to its peers, to release 1.1.0, and to itself.

    python benchmarks/slope_bulk.py [peers] [bulk] [growth] [memory] [examples] [design]

Times are the processor's, on one core, once the engine is compiled. Release 1.1.0 is taken from
git, and runs in a process of its own. Exits 1 if a ratio misses its target.
"""

import contextlib
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from slope_peer import SLOPES, ours, theirs
from slope_sections import SECTIONS

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Layer

ROOT, RELEASE, CASES = Path(__file__).parents[1], "a391190", 100_000


def timed(work: Callable, *arguments, **options) -> tuple:
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def by_pyslope(height: float, angle: float, soils: list[tuple[float, ...]]) -> float:
    import pyslope

    return theirs(pyslope, height, angle, soils)


def by_xslope(height: float, angle: float, soils: list[tuple[float, ...]]) -> float:
    from shapely import Polygon, box
    from xslope.fileio import build_ground_surface_from_polygons
    from xslope.search import circular_search

    run, far = height / np.tan(np.radians(angle)), 3 * height
    ground = [(-far, 0), (0, 0), (run, height), (run + far, height)]
    outline = Polygon([(-far, -2 * height), *ground, (run + far, -2 * height)])
    levels = [999, *(height - soil[3] for soil in soils[:-1]), -999]
    bands = [box(-999, levels[k + 1], 999, levels[k]) for k in range(len(soils))]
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
        "max_depth": -2 * height,
        "tcrack_depth": 0,
        "tcrack_water": 0,
        "circles": [{"Xo": run / 4, "Yo": 2 * height, "R": 2 * height, "Depth": 0}],
    }
    return circular_search(slope, "bishop")[0][0]["FS"]


def peers() -> Iterator[bool]:
    """One full search, with the making of the section, on dry slopes that all three can state."""
    searches = {"pyslope": by_pyslope, "xslope": by_xslope}
    if missing := [name for name in searches if find_spec(name) is None]:
        sys.exit(f"The peers need: pip install {' '.join(missing)}")
    print("| slope | ours, ms | pyslope's time | its FS | xslope's time | its FS |")
    for number, (name, (height, angle, soils)) in enumerate(SLOPES.items()):
        # Each at another height, so that nothing is kept from the one before.
        runs = [timed(ours, height + 1e-9 * k, angle, soils) for k in range(9)]
        factor, seconds = runs[0][0].factor_of_safety, np.median([run[1] for run in runs])
        row, met = f"| {name} | {1e3 * seconds:.1f} |", True
        for search in searches.values():
            with (
                contextlib.redirect_stdout(io.StringIO()),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                if not number:
                    search(height, angle, soils)  # its imports
                found, slow = timed(search, height, angle, soils)
            row += f" {slow / seconds:.0f} × | {found / factor - 1:+.1%} |"
            met &= slow > 100 * seconds and factor < 1.001 * found
        print(row, flush=True)
        yield met


def threshold_of(name: str) -> float:
    """The FS that 2% of the section's cases fall below."""
    slope, margins = SECTIONS[name]
    return float(
        np.quantile(slope.factor_near(1, **pg.JointDistribution(margins).rvs(3000, rng=2)), 0.02)
    )


def time_cases(name: str, threshold: float) -> list[float]:
    """A whole Monte Carlo analysis, with its audit."""
    slope, margins = SECTIONS[name]
    model, options = pg.JointDistribution(margins), {"rng": 1, "model_factor": 1 / threshold}
    other, its_margins = SECTIONS["two layers"]  # another slope first, for the imports
    pg.failure_probability(
        other.with_inputs(angle=20), pg.JointDistribution(its_margins), "mc", n=99
    )
    found, seconds = timed(pg.failure_probability, slope, model, "mc", n=CASES, **options)
    return [seconds, found.pf]


def time_example(path: str) -> list[float]:
    found, seconds = timed(pg.cases.load_case(path).run)
    return [seconds, found.design.value]


def peak_memory(cases: int) -> list[float]:
    slope, margins = SECTIONS["two layers"]
    pg.failure_probability(slope, pg.JointDistribution(margins), "mc", n=cases, rng=1)
    return [resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]


def apart(source: Path, call: str) -> list[float]:
    """The value of a call of this file, in a new process that has the package from `source`."""
    paths = os.pathsep.join([str(source), str(Path(__file__).parent)])
    command = [sys.executable, "-c", f"import slope_bulk; print([*map(float, slope_bulk.{call})])"]
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.check_output(command, env=environment, cwd=source, text=True)
    return json.loads(printed.splitlines()[-1])


@contextlib.contextmanager
def release() -> Iterator[Path]:
    archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)
        yield Path(folder)


def beside_release(old: Path, name: str, call: str, most: float) -> bool:
    (before, was), (now, found) = (apart(source, call) for source in (old, ROOT))
    print(
        f"| {name} | {before:.1f} | {now:.1f} | {now / before:.2f} | {was:.4g} | {found:.4g} |",
        flush=True,
    )
    return now < most * before


def bulk() -> Iterator[bool]:
    print("| section | 1.1.0, s | now, s | ratio | its Pf | Pf now |")
    with release() as old:
        for name in SECTIONS:
            yield beside_release(old, name, f"time_cases({name!r}, {threshold_of(name)})", 1)


def examples() -> Iterator[bool]:
    """That release's own case files."""
    print("| case | 1.1.0, s | now, s | ratio | its angle | angle now |")
    with release() as old:
        for name, most in {"two_layer_cut": 1 / 2, "two_layer_field": 1 / 3}.items():
            path = str(old / "examples" / f"{name}.toml")
            yield beside_release(old, name, f"time_example({path!r})", most)


def design() -> Iterator[bool]:
    """One layer with the recommended choices and both tables, beside 1.1.0's `two_layer_cut`."""
    from design_sites import RECOMMENDED, STRESSES, Truth, as_read, cut

    tests = as_read(STRESSES, Truth.generated(2, 0).sites(10, np.random.default_rng(1))[0][0])
    now = timed(pg.design, tests, cut(25), "angle", 3.8, **RECOMMENDED, rng=1)[1]
    with release() as old:
        before = apart(old, f"time_example({str(old / 'examples' / 'two_layer_cut.toml')!r})")[0]
    print(
        f"The design takes {now:.0f} s, and 1.1.0's {before:.0f} s: a ratio of {now / before:.2f}"
    )
    yield now < before


def _layered(count: int) -> CircularSlip:
    bottoms = [*np.linspace(10, -5, count + 1)[1:-1], None]
    layers = [
        Layer(bottom=y, c=8 + 6 * (k % 3), phi=30 - 3 * (k % 4)) for k, y in enumerate(bottoms)
    ]
    return CircularSlip.simple(10, 30, 19, layers=layers, base=-5)


def _cornered(count: int) -> CircularSlip:
    x = np.linspace(0, 20, count)
    y = x / 2 + 4 / count * np.sin(2.4 * np.arange(count)) * (x < 20)
    return CircularSlip(np.c_[x, y].tolist(), _layered(2).layers, 19, base=-5)


def growth() -> Iterator[bool]:
    """The time of a full search, over that with two layers or two corners."""
    for name, (make, counts) in {
        "layers": (_layered, (2, 5, 10, 20)),
        "corners": (_cornered, (2, 10, 40, 160)),
    }.items():
        slopes = [make(count) for count in counts]
        seconds = np.array([min(timed(s.critical_circle)[1] for _ in range(7)) for s in slopes])
        ratios = seconds / seconds[0]
        print(
            f"{name}: " + ", ".join(f"{n}: {r:.1f} ×" for n, r in zip(counts, ratios, strict=True))
        )
        yield bool(np.all(ratios <= np.array(counts) / 2))


def memory() -> Iterator[bool]:
    few, many = (apart(ROOT, f"peak_memory({cases})")[0] for cases in (CASES, 10 * CASES))
    print(f"Peak memory: {few:.0f} MB for {CASES} cases, and {many:.0f} MB for ten times as many")
    yield many < 1.1 * few


if __name__ == "__main__":
    studies = {study.__name__: study for study in (peers, bulk, growth, memory, examples, design)}
    slope, margins = SECTIONS["two layers"]
    time_cases("two layers", 1)  # these two compile the engine, if that is still to do
    pg.failure_probability(slope, pg.JointDistribution(margins), fluctuation="clay", n=250)
    results = [met for name in sys.argv[1:] or studies for met in studies[name]()]
    sys.exit(not all(results))
