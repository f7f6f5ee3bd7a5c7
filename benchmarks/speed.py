"""pycopgeo and its peers on the same work, in one run, on one core.

    python benchmarks/speed.py [workflow selection sampling sn integration trials startup]

Times are CPU seconds. Each side repeats its work for at least 4 s, and its best run counts,
since a shared machine has slow spells. Each peer's answer is checked against ours.
Exits 1 if one disagrees; a peer that is not installed is reported as not run.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENTURNS_NUM_THREADS="1")

import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import peers
from scipy import stats

import pycopgeo as pg

Timed = tuple[float, Any]
LEAST_SECONDS = 4  # as in peers.R


class Row(NamedTuple):
    work: str
    peer: str
    ours: Timed
    theirs: Callable[[], Timed]
    agree: Callable[[Any, Any], bool]


def timed(work: Callable[[], Any], repeats: int = 5, clock: Any = time.process_time) -> Timed:
    times: list[float] = []
    while len(times) < repeats or sum(times) < LEAST_SECONDS:
        start = clock()
        answer = work()
        times.append(clock() - start)
    return min(times), answer


@cache
def dataset(key: str) -> pd.DataFrame:
    try:
        return pg.datasets.load(key)
    except pg.InputError:
        print(f"(no measured rows: {key} is simulated)", file=sys.stderr)
        return pg.datasets.load(key, simulated=True).clip(lower=0.1)


def workflow() -> Iterator[Row]:
    sets = [dataset(key) for key in pg.datasets.WU2015]

    def run() -> np.ndarray:
        """For each set: the best log-likelihood of c, of phi, and Frank's."""
        fits = [pg.fit(data, candidates="wu2015") for data in sets]
        best = [[r.best.loglik for r in fit.margins.values()] for fit in fits]
        return np.column_stack([best, [fit.copulas["frank"].loglik for fit in fits]])

    def agree(ours: np.ndarray, theirs: np.ndarray) -> bool:
        """A peer may stop short of a maximum now and then, but never pass ours."""
        gain = ours.ravel() - np.ravel(theirs)
        return gain.min() > -0.02 and np.mean(gain < 0.02) > 0.95

    work, ours = "Wu's workflow on 16 sets", timed(run, 7)
    yield Row(work, "R", ours, lambda: peers.r("workflow", sets), agree)
    pair = "scipy with pyvinecopulib"
    yield Row(work, pair, ours, lambda: timed(lambda: peers.python_workflow(sets), 3), agree)


def selection() -> Iterator[Row]:
    data, names = dataset("lumb_bl1"), ["gaussian", "frank", "clayton270", "gumbel270"]
    ours = timed(lambda: pg.bootstrap_selection(data, rng=1, candidates=names).weights)

    def agree(count: int) -> Callable[[Any, Any], bool]:
        limit = 4 * np.sqrt(0.25 / count + 0.25 / 10_000)
        return lambda a, b: np.allclose(list(a.values()), b, atol=limit)

    def in_r() -> Timed:
        seconds, shares = peers.r("selection", [data])
        return 50 * seconds, shares

    work = "Copula selection, 10,000 resamples"
    vine = lambda: timed(lambda: peers.vine_selection(data, 10_000), 2)  # noqa: E731
    yield Row(work, "pyvinecopulib", ours, vine, agree(10_000))
    yield Row(work, "R (200 resamples, times 50)", ours, in_r, agree(200))


def sampling() -> Iterator[Row]:
    margins = {"c": pg.margins.Weibull(2.07, 38.14), "phi": pg.margins.Gamma(42.54, 1.82)}

    def agree(ours: pd.DataFrame, theirs: Any) -> bool:
        """Both means, both sds and the correlation."""
        found = [*ours.mean(), *ours.std(), ours["c"].corr(ours["phi"])]
        return np.allclose(found, theirs, rtol=0.01)

    for name in ("gaussian", "t", "clayton", "frank", "gumbel", "plackett"):
        copula = pg.copulas.FAMILIES[name].from_tau(0.43)
        model = pg.JointDistribution(margins, copula)
        work, ours = f"1e6 draws, {name}", timed(lambda model=model: model.rvs(10**6, rng=1))
        yield Row(
            work, "R", ours, lambda c=copula: peers.r("sampling", [], c.family, c.theta), agree
        )

        def in_openturns(copula: Any = copula) -> Timed:
            seconds, sample = timed(peers.openturns_sampler(copula), 1)
            return seconds, peers.moments(np.asarray(sample))

        yield Row(work, "OpenTURNS", ours, in_openturns, agree)


def sn() -> Iterator[Row]:
    data = dataset("speedie_melbourne")
    ours = timed(lambda: pg.inference.gof_copula(data, "frank", n=1000, rng=1))

    def agree(test: Any, theirs: Any) -> bool:
        return abs(test.statistic / theirs[0] - 1) < 1e-3 and abs(test.pvalue - theirs[1]) < 0.08

    yield Row("Sn test, 1,000 replicates", "R", ours, lambda: peers.r("sn", [data]), agree)


def tangs_slope() -> tuple[Any, pg.JointDistribution]:
    lognormal = pg.margins.LogNormal.from_moments
    margins = {"c": lognormal(11, cov=0.4 / 2.6), "tan_phi": lognormal(0.5774, cov=0.2 / 2.6)}
    model = pg.JointDistribution(margins, pg.copulas.Frank.from_pearson(-0.5, margins))
    return pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=17), model


def integration() -> Iterator[Row]:
    slope, model = tangs_slope()
    ours = timed(lambda: pg.failure_probability(slope, model).pf, 30)
    for method, repeats, error in (("SORM", 30, 0.05), ("subset", 1, 0.15)):
        yield Row(
            "Pf of Tang's slope, to 1e-6",
            f"OpenTURNS {method} (within {error:.0%})",
            ours,
            lambda m=method, r=repeats: timed(peers.openturns_pf(model, m), r),
            lambda a, b, e=error: abs(b / a - 1) < e,
        )


def trials() -> Iterator[Row]:
    slope, model = tangs_slope()
    yield Row(
        "5e6 trials on that slope",
        "OpenTURNS",
        timed(lambda: pg.failure_probability(slope, model, "mc", n=5_000_000, rng=1).pf, 3),
        lambda: timed(peers.openturns_pf(model, "mc"), 2),
        lambda a, b: stats.binomtest(round(5e6 * a), round(5e6 * (a + b))).pvalue > 1e-3,
    )


def startup() -> Iterator[Row]:
    def process(*command: str) -> Timed:
        def children() -> float:
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

        return timed(lambda: subprocess.run(command, capture_output=True).returncode, 7, children)

    imports = process(sys.executable, "-c", "import pandas, scipy.stats")
    program = str(Path(sys.executable).with_name("pycopgeo"))
    for arguments in ("--help", "fit example"):
        ours = process(program, *arguments.split())
        peer = "import pandas, scipy.stats"
        yield Row(
            f"pycopgeo {arguments}",
            peer,
            ours,
            lambda: imports,
            lambda a, b: a == b == 0,
        )


def main(chosen: list[str]) -> int:
    works = {
        f.__name__: f for f in (workflow, selection, sampling, sn, integration, trials, startup)
    }
    print("| work | pycopgeo, s | peer | peer, s | ratio | answers |\n" + "|---" * 6 + "|")
    disagreements = 0
    for row in (row for name in chosen or works for row in works[name]()):
        seconds, answer = row.ours
        try:
            their_seconds, theirs = row.theirs()
        except (ImportError, peers.Missing) as error:
            print(f"| {row.work} | {seconds:.3g} | {row.peer} | not run: {error} | | |")
            continue
        ratio, agree = their_seconds / seconds, row.agree(answer, theirs)
        cells = f"{seconds:.3g} | {row.peer} | {their_seconds:.3g} | {ratio:.1f}"
        print(f"| {row.work} | {cells} | {'agree' if agree else 'DISAGREE'} |", flush=True)
        disagreements += not agree
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
