"""Vines: the time to select one beside VineCopula's, when one pays, and how far out its Pf holds.

python benchmarks/vines.py [speed] [pays] [tails]
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, Independence, Joe, StudentT, Vine
from pycopgeo.r.style import BiCop, RVineStructureSelect, pobs

IN_R = """
library(VineCopula)
for (file in commandArgs(TRUE)) {
  u <- as.matrix(read.table(file))
  seconds <- system.time(vine <- RVineStructureSelect(u))
  cat(sum(seconds[1:2]), vine$AIC, vine$family, "\\n")
}"""
SETS = 5


def model_of(copula):
    names = "abcdefgh"[: copula.dim]
    return pg.JointDistribution(dict.fromkeys(names, pg.margins.Normal(0, 1)), copula)


def any_vine(dim, rng):
    """A chain of random families, with dependence that weakens from tree to tree."""
    pairs = {}
    for lag in range(1, dim):
        for k in range(dim - lag):
            kind = rng.choice([Gaussian, StudentT, Clayton, Gumbel, Frank, Joe])
            pair = kind.from_tau(rng.uniform(0.2, 0.6) / lag).rotated(rng.choice([0, 90, 180, 270]))
            pairs[k, k + lag, *range(k + 1, k + lag)] = pair
    return Vine(pairs)


def speed():
    """CPU time with all of VineCopula's defaults, on the same data and without either start-up."""
    if not shutil.which("Rscript"):
        sys.exit("This needs R with VineCopula.")
    rng, rows = np.random.default_rng(1), []
    RVineStructureSelect(pobs(any_vine(3, rng).rvs(200, rng)))
    for dim, n in [(3, 30), (3, 100), (5, 100), (5, 500), (8, 200), (3, 2000)]:
        sets = [pobs(any_vine(dim, rng).rvs(n, rng)) for _ in range(SETS)]
        start = time.process_time()
        ours = [RVineStructureSelect(u) for u in sets]
        seconds = time.process_time() - start
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{k}.txt") for k in range(SETS)]
            for file, u in zip(files, sets, strict=True):
                np.savetxt(file, u)
            done = subprocess.run(["Rscript", "-e", IN_R, *files], capture_output=True, check=True)
        theirs = np.loadtxt(done.stdout.splitlines())
        same = [
            np.array_equal(vine.family.ravel(order="F"), row[2:]) and abs(vine.AIC - row[1]) < 0.1
            for vine, row in zip(ours, theirs, strict=True)
        ]
        in_r = theirs[:, 0].sum()
        rows.append((dim, n, seconds / SETS, in_r / SETS, in_r / seconds, f"{sum(same)} of {SETS}"))
    columns = ["variables", "rows", "ours, s", "R, s", "times as fast", "the same vine"]
    print(pd.DataFrame(rows, columns=columns).round(3).to_string(index=False))


def pays(sites=100):
    """A vine beside the default candidates: the fit to fresh draws, and a joint lower tail."""
    truths = {
        "a Clayton pair": Vine({(0, 1): Clayton(2), (1, 2): Gaussian(0.5)}),
        "Gaussian": Gaussian([[1, 0.7, 0.35], [0.7, 1, 0.5], [0.35, 0.5, 1]]),
    }
    rng, corner, rows = np.random.default_rng(1), [0.02, 0.02, 0.5], []
    for name, truth in truths.items():
        fresh, tail = truth.rvs(5000, rng), truth.cdf(corner)
        for n in (30, 60, 100, 300):
            gains, ratios = [], []
            for _ in range(sites):
                data = model_of(truth).rvs(n, rng)
                fits = [pg.fit(data, margins="normal", candidates=each) for each in ("vine", None)]
                vine, default = (fit.model.copula for fit in fits)
                gains.append(np.mean(vine.logpdf(fresh) - default.logpdf(fresh)))
                ratios.append([vine.cdf(corner) / tail, default.cdf(corner) / tail])
            better = np.mean(np.array(gains) > 0)
            rows.append((name, n, np.mean(gains), better, *np.median(ratios, axis=0)))
    columns = ["truth", "tests", "gain a test", "vine better", "vine's tail", "default's tail"]
    print(pd.DataFrame(rows, columns=columns).round(3).to_string(index=False))


def both_below(z):
    return lambda a, b, c: np.maximum(a, b) - z


def tails():
    """Pf over the exact one, where two variables are both extreme. A * marks a doubtful result.

    BB1 with delta = 1 is Clayton's copula, and BB6 with delta = 1 is Joe's. So each of
    pyvinecopulib's two has an exact answer, and a twin among pycopgeo's own families.
    """
    pairs = {
        "Clayton(2)": (Clayton(2), Clayton(2)),
        "BB1(2, 1)": (BiCop(7, 2, 1).copula, Clayton(2)),
        "survival Joe(3)": (Joe(3, rotation=180),) * 2,
        "survival BB6(3, 1)": (BiCop(18, 3, 1).copula, Joe(3, rotation=180)),
        "survival BB8(3, 1)": (BiCop(20, 3, 1).copula, Joe(3, rotation=180)),
    }
    rows = {}
    for name, (pair, exact) in pairs.items():
        model = model_of(Vine({(0, 1): pair, (1, 2): Frank(3), (0, 2, 1): Independence()}))
        for power in (2, 4, 6, 8, 10, 12, 20):

            def miss(z, exact=exact, power=power):
                return np.log10(exact.cdf(special.ndtr([z, z]))) + power

            z = optimize.brentq(miss, -12, 0)
            for method in ("importance", "subset"):
                try:
                    found = pg.failure_probability(both_below(z), model, method, rng=1)
                    shown = f"{found.pf * 10**power:.3g}{'*' * found.doubtful}"
                except (pg.ConvergenceError, pg.InputError):
                    shown = "refused"
                rows.setdefault((name, method), {})[f"1e-{power}"] = shown
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    for task in sys.argv[1:] or ["speed", "pays", "tails"]:
        {"speed": speed, "pays": pays, "tails": tails}[task]()
