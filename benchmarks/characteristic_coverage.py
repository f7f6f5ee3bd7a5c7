"""How often the truth falls below a characteristic strength. It should be 5% of the time.

python benchmarks/characteristic_coverage.py [samples]
"""

import sys

import numpy as np
import pandas as pd

import pycopgeo as pg
from pycopgeo import copulas, margins

STRESS = 100
TRUTHS = [
    pg.JointDistribution(
        {"c": margins.Normal(20, 5), "phi": margins.Normal(29, 2.5)},
        copulas.Gaussian.from_tau(-0.4),
    ),
    pg.JointDistribution(
        {"c": margins.LogNormal.from_moments(mean=12, sd=6), "phi": margins.Weibull(12, 30)},
        copulas.Frank.from_tau(-0.4),
    ),
]
SIZES = [(3, "soils"), (6, None), (20, None)]


def strength_of(tests):
    return np.sort(tests.c + STRESS * np.tan(np.radians(tests.phi)))


def outcomes(samples):
    rng = np.random.default_rng(1)
    for truth in TRUTHS:
        true = strength_of(truth.rvs(400_000, rng=rng))
        for n, prior in SIZES * samples:
            tests = truth.rvs(n, rng=rng)
            table = pg.assessment.characteristic_table(
                tests, STRESS, prior=prior, draws=1000, rng=rng
            )
            for _, _, of, values, strength in table.rows:
                ways = {"codes": values.c + STRESS * values.tan_phi, "joint": strength.strength}
                for way, value in ways.items():
                    below = np.searchsorted(true, value) / true.size
                    below = float(true.mean() < value) if of == "mean" else below
                    yield n, of, way, 100 * below, value / true.mean()


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    found = pd.DataFrame(outcomes(samples), columns=["n", "of", "way", "% below", "share of mean"])
    summary = {"% below": ["mean", "sem"], "share of mean": "median"}
    print(found.groupby(["of", "n", "way"]).agg(summary).round(2))
