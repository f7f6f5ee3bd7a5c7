"""How often the tests of fit reject a true family at the 5% level, where c is censored or cut.

    python benchmarks/censored_levels.py [--repeats 400] [--replicates 199]

The last two rows test a wrong family, and so show the power.
"""

import argparse
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian
from pycopgeo.margins import Gamma, Gumbel, LogNormal, Normal

SIZES = (15, 50)
LEVEL = 0.05

# The p-values of one sample of n tests, from so many replicates.
Trial = Callable[[int, int, np.random.Generator], dict[str, float]]


def of_margin(truth: pg.margins.Margin, family: str, how: str, limits: tuple[float, ...]) -> Trial:
    def trial(n: int, replicates: int, rng: np.random.Generator) -> dict[str, float]:
        x, limit = truth.rvs(n, rng), rng.choice(limits, n)
        if how == "limits":
            fit = pg.fit_margin(np.maximum(x, limit), family, censored=x < limit)
        else:
            fit = pg.fit_margin(np.where(x < limit, 0, x), family, zeros=how)
        return dict(pg.inference.gof_margin(fit, replicates, rng).pvalues)

    return trial


def of_copula(truth: pg.copulas.Copula, family: str, share: float) -> Trial:
    model = pg.JointDistribution(
        {"c": Normal(-Normal(0, 8).ppf(share), 8), "phi": Normal(30, 3)}, truth
    )

    def trial(n: int, replicates: int, rng: np.random.Generator) -> dict[str, float]:
        tests = model.rvs(n, rng)
        tests = tests.assign(c=tests.c.clip(lower=0), c_cut=tests.c <= 0)
        return {"sn": pg.inference.gof_copula(tests, family, n=replicates, rng=rng).pvalue}

    return trial


CLAYTON = Clayton.from_tau(-0.4, rotation=270)
TRIALS = {
    "normal, cut, 35% zeros": of_margin(Normal(3, 8), "normal", "cut", (0,)),
    "Gumbel, cut, 60% zeros": of_margin(Gumbel(-4, 6), "gumbel", "cut", (0,)),
    'lognormal, 30% zeros, "censored"': of_margin(LogNormal(2, 0.7), "lognormal", "censored", (5,)),
    "gamma, limits of 2, 5 and 8": of_margin(Gamma(2, 0.2), "gamma", "limits", (2, 5, 8)),
    "Gaussian copula, 30% zeros": of_copula(Gaussian.from_tau(-0.4), "gaussian", 0.3),
    "Frank copula, 60% zeros": of_copula(Frank.from_tau(-0.4), "frank", 0.6),
    "Clayton 270, 30% zeros": of_copula(CLAYTON, "clayton270", 0.3),
    "normal for a lognormal, 30% below 5": of_margin(LogNormal(2, 0.7), "normal", "limits", (5,)),
    "Clayton 90 for 270, 30% zeros": of_copula(CLAYTON, "clayton90", 0.3),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=400)
    parser.add_argument("--replicates", type=int, default=199)
    options, rng = parser.parse_args(), np.random.default_rng(16)
    for name, trial in TRIALS.items():
        for n in SIZES:
            pvalues = []
            for _ in range(options.repeats):
                with suppress(pg.InputError):  # such as a sample of zeros alone
                    pvalues.append(trial(n, options.replicates, rng))
            rejected = (100 * (pd.DataFrame(pvalues) < LEVEL).mean()).round(1).to_dict()
            print(f"{name:38} n = {n}: {rejected} of {len(pvalues)}", flush=True)


if __name__ == "__main__":
    main()
