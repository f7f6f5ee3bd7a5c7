"""python benchmarks/explorer.py: how soon the page is drawn, and how often its intervals hold."""

import math
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import pycopgeo as pg
from pycopgeo.margins import LogNormal, Normal
from pycopgeo.report.explorer._statistics import cov_estimate, mean_estimate

SITE = Path(__file__).parents[1] / "examples" / "simulated_site.ags"
SAMPLES = 1000


def seconds_to_draw(page: Path) -> float:
    """From opening the file until all seven charts stand, in a browser that has not seen it."""
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        time.sleep(1)  # the browser's own start
        tab.goto(page.as_uri())
        drawn = "document.querySelectorAll('[aria-busy=false]').length == 7 && performance.now()"
        return tab.wait_for_function(f"() => {drawn}").json_value() / 1000


def coverage(margin: pg.margins.Margin, n: int) -> tuple[float, float]:
    """Of the mean and of the COV."""
    mean, sd = margin.moments()
    held = []
    for x in margin.rvs(SAMPLES * n, rng=n).reshape(SAMPLES, n):
        moments = x.mean(), x.std(ddof=1), n
        of_mean, of_cov = mean_estimate(*moments), cov_estimate(*moments)
        held.append((of_mean.low < mean < of_mean.high, of_cov.low < sd / mean < of_cov.high))
    return tuple(np.mean(held, axis=0))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        page, start = Path(folder, "soils.html"), time.perf_counter()
        pg.explore(SITE, output=page)
        print(f"Written in {time.perf_counter() - start:.0f} s: {page.stat().st_size / 1e6:.1f} MB")
        print("Drawn in", *(f"{seconds_to_draw(page):.2f}" for _ in range(5)), "s")
    print(f"\n| truth | n | mean | COV |\n|---|---|---|---|  (± {math.sqrt(0.0475 / SAMPLES):.1%})")
    truths = {
        "normal, COV 0.1": Normal(30, 3),
        "lognormal, COV 0.5": LogNormal.from_moments(10, cov=0.5),
        "lognormal, COV 1": LogNormal.from_moments(10, cov=1),
    }
    for name, margin in truths.items():
        for n in (5, 20):
            print("| {} | {} | {:.1%} | {:.1%} |".format(name, n, *coverage(margin, n)))


if __name__ == "__main__":
    main()
