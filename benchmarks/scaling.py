"""Time and peak memory at the usual sizes and at ten times those, and the gain from two workers.

    python benchmarks/scaling.py [resamples trials ...]

Each figure comes from a fresh process, on Linux. Times are wall-clock, after a small warm-up, and
the least of three rounds, so that a slow spell of the machine does not fall on one row alone.
Two workers are those of a process pool, or of a local Dask cluster (the extra `dask`).
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pycopgeo as pg

Work = Callable[[int, Executor | None], object]


def model() -> pg.JointDistribution:
    return pg.datasets.published_model("cherubini_mbc")


def resamples(n: int, executor: Executor | None) -> object:
    return pg.bootstrap_selection(model().rvs(55, rng=1), n, rng=1, executor=executor)


def resamples_of_300_tests(n: int, executor: Executor | None) -> object:
    return pg.bootstrap_selection(model().rvs(300, rng=1), n, rng=1, executor=executor)


def refits(n: int, executor: Executor | None) -> object:
    fit = pg.fit(model().rvs(55, rng=1))
    return pg.inference.bootstrap_parameters(fit, n, rng=1, executor=executor)


def trials(n: int, executor: Executor | None) -> object:
    slope = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=17)
    return pg.failure_probability(slope, model(), "mc", n=n, rng=1, executor=executor)


def thrust_trials(n: int, executor: Executor | None) -> object:
    case = pg.io.load_case("residual_thrust")
    return pg.failure_probability(case.limit_state, case.model, "mc", n=n, rng=1, executor=executor)


def draws_to_a_file(n: int, executor: Executor | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        pg.io.write_table(model().rvs_in_chunks(n, rng=1), Path(folder, "draws.csv"))


def rows_fitted(n: int, executor: Executor | None) -> object:
    return pg.fit(model().rvs(n, rng=1)).to_dict()


def assessment_draws(n: int, executor: Executor | None) -> object:
    slope = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=18)
    return pg.assess(pg.datasets.load("example"), slope, draws=n, rng=1)


def xus_slope(n: int, executor: Executor | None) -> object:
    case = pg.io.load_case("circular_slip")
    # Another angle from the warm-up's, so that no table of circles is ready.
    return pg.failure_probability(
        case.limit_state.with_inputs(angle=30 if n == 1 else 20), case.model
    )


WORKERS = {
    "1": nullcontext,
    "2, pool": partial(ProcessPoolExecutor, 2),
    "2, Dask": partial(pg.reliability.dask_executor, workers=2),
}


def measure(work: Work, n: int, workers: str) -> tuple[float, float]:
    with WORKERS[workers]() as executor:
        work(200 if executor is None else n // 10, executor)  # every worker must warm up
        start = time.perf_counter()
        work(n, executor)
        seconds = time.perf_counter() - start
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


SHARED_OUT = {resamples: 10**5, resamples_of_300_tests: 20_000, refits: 10**5, trials: 10**8}
RUNS: list[tuple[Work, int, str]] = [
    (resamples, 10**4, "1"),
    (trials, 10**7, "1"),
    *((work, n, workers) for work, n in SHARED_OUT.items() for workers in WORKERS),
    *((draws_to_a_file, n, "1") for n in (10**6, 10**7)),
    *((rows_fitted, n, "1") for n in (10**4, 10**5)),
    (thrust_trials, 10**7, "1"),
    (assessment_draws, 1000, "1"),
    (xus_slope, 1, "1"),
]


def in_a_fresh_process(work: Work, n: int, workers: str) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(measure, work, n, workers).result()


if __name__ == "__main__":
    runs = [run for run in RUNS if run[0].__name__ in sys.argv[1:] or not sys.argv[1:]]
    rounds = [[in_a_fresh_process(*run) for run in runs] for _ in range(3)]
    print("| work | size | workers | seconds | peak MB |\n|---|---|---|---|---|")
    for (work, n, workers), (seconds, peak) in zip(runs, map(min, *rounds), strict=True):
        name = work.__name__.replace("_", " ")
        print(f"| {name} | {n:,} | {workers} | {seconds:.2f} | {peak:.0f} |")
