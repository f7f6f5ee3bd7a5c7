"""`Slope` beside published problems, an independent search, xslope, and circles.

    python benchmarks/slope_any.py [published] [seams] [peer] [speed] [--first 1000] [--count 60]

Times are the processor's, once the engine is compiled. Exits 1 if a study misses its target.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
from slope_bulk import CASES, timed
from slope_sections import SECTIONS

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Layer, Slope

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "oracles"))
import by_xslope
from any_surface import AnySurface, seam_section
from every_path import on_its_circle
from ordinary_sections import mirrored
from published_slopes import PROBABILISTIC, PROBLEMS

METHODS = {"bishop": "Bishop", "spencer": "Spencer", "morgenstern_price": "M-P"}


def published(_: range) -> Iterator[bool]:
    print(
        "| problem | method | surface | published | ours | difference |\n|---|---|---|---|---|---|"
    )
    for problem in PROBLEMS:
        slope = Slope(**problem.section)
        found, (low, high) = float(slope.factor_of_safety()), problem.span or (problem.fs,) * 2
        kind = slope.surfaces if isinstance(slope.surfaces, str) else "stated"
        span, ratio = (
            f" ({low:g} to {high:g})" * (low < high and kind == "any"),
            found / problem.fs - 1,
        )
        print(
            f"| {problem.name} | {METHODS[slope.method]} | {kind} | {problem.fs:.3f}{span} | "
            f"{found:.3f} | {ratio:+z.1%} |"
        )
        yield abs(ratio) < 0.02 or low <= found <= high
    for each in PROBABILISTIC:
        pf, beta = on_its_circle(each)
        theirs, ours = (
            (f"Pf {each.pf}", f"{pf:.3g}") if each.pf else (f"β {each.beta}", f"{beta:.2f}")
        )
        print(f"| {each.name} | Bishop | one circle | {theirs} | {ours} | |")


def seams(seeds: range) -> Iterator[bool]:
    """Facing either way. xslope also solves the surface that we find, where it can."""
    ratios, rated, others = [], [], 0
    for seed in seeds:
        section = seam_section(seed)
        oracle, slip = AnySurface(section), Slope(**section).critical_surface()
        theirs = oracle.least()
        if theirs.fs == np.inf:  # its own finer slices reject the surface that it found
            print(f"section {seed}: the independent search has no answer")
            continue
        ratios.append(
            max(slip.factor_of_safety, Slope(**mirrored(section)).factor_of_safety()) / theirs.fs
        )
        others += slip.method != "spencer"
        if slip.method == "spencer" and slip.radius is None and not section.get("crack_depth"):
            try:
                rated.append(slip.factor_of_safety / by_xslope.factor(section, slip.points) - 1)
            except ValueError:
                rated.append(np.nan)
        if ratios[-1] > 1.01:
            theta, codes = oracle.solution(theirs.points).theta, [note.code for note in slip.notes]
            print(f"section {seed}: {ratios[-1]:.4f}, its θ {theta:.0f}°, {codes}", flush=True)
    print(
        "FS over the independent search's, quantiles:",
        np.quantile(ratios, [0, 0.5, 0.9, 1]).round(4),
    )
    print(f"{np.sum(np.array(ratios) > 1.01)} of {len(ratios)} over 1%; {others} by another method")
    print(f"{np.sum(np.abs(rated) < 0.003)} of {len(rated)} within 0.3% of xslope's Spencer")
    yield max(ratios) < 1.01


def peer(_: range) -> Iterator[bool]:
    """One search of any surface, with the making of its section."""
    sections = {
        p.name: p.section
        for p in PROBLEMS
        if p.name.startswith(("VP7,", "VP17, Yamagami and Ueta"))
    }
    sections = {name: s for name, s in sections.items() if s.get("surfaces", "any") == "any"}
    sections |= {f"seam {seed}": seam_section(seed) for seed in (0, 5)}
    by_xslope.factor(PROBLEMS[7].section)  # its imports
    for name, section in sections.items():
        # Each on another base, so that nothing is kept from the one before.
        slopes = [Slope(**section | {"base": section["base"] - 1e-9 * k}) for k in range(1, 6)]
        runs = [timed(slope.factor_of_safety) for slope in slopes]
        (theirs, _), slow = timed(by_xslope.search, section)
        ours, quick = runs[0][0], np.median([run[1] for run in runs])
        print(
            f"| {name} | {1e3 * quick:.0f} ms | {slow / quick:.0f} × | {theirs / ours - 1:+.1%} |",
            flush=True,
        )
        yield slow > 50 * quick and ours < theirs


def _of_any_shape(circles: CircularSlip) -> Slope:
    return Slope(
        **{f.name: getattr(circles, f.name) for f in fields(circles) if f.name != "surfaces"}
    )


def _cases(slope: CircularSlip | Slope, model: pg.JointDistribution) -> float:
    """A whole Monte Carlo analysis in which about 2% fail, with its audit."""
    threshold = np.quantile(slope.factor_near(1, **model.rvs(3000, rng=2)), 0.02)
    options = {"n": CASES, "rng": 1, "model_factor": 1 / threshold}
    return timed(pg.failure_probability, slope, model, "mc", **options)[1]


def _design(slope: CircularSlip | Slope) -> float:
    rng, example = np.random.default_rng(1), pg.datasets.load("example")
    seam = pd.DataFrame({"c": rng.lognormal(1.6, 0.2, 20), "phi": rng.normal(14, 1.2, 20)})
    layers = [Layer(name="soil", bottom=-1.5), Layer(name="seam", bottom=-2), Layer(c=30, phi=30)]
    tests, slope = {"soil": example, "seam": seam}, replace(slope, layers=layers)
    return timed(pg.design, tests, slope, "angle", 3, rng=1)[1]


def speed(_: range) -> Iterator[bool]:
    """On a layered section with a seam, water and a road, beside `CircularSlip`."""
    circles, margins = SECTIONS["thin weak layer"]
    slopes = [circles := replace(circles, min_depth=1.0), _of_any_shape(circles)]
    model = pg.JointDistribution(margins)
    pg.failure_probability(slopes[1].with_inputs(angle=20), model, "mc", n=99)  # the imports
    for name, work, most in (
        ("100,000 cases", lambda s: _cases(s, model), 4),
        ("design", _design, 3),
    ):
        before, after = map(work, slopes)
        print(f"| {name} | {before:.1f} s | {after:.1f} s | {after / before:.1f} |", flush=True)
        yield after < most * before


if __name__ == "__main__":
    studies = {study.__name__: study for study in (published, seams, peer, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(studies))
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--count", type=int, default=60)
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.count)
    results = [met for name in asked.studies for met in studies[name](seeds)]
    sys.exit(not all(results))
