"""Prints a digest of every kind of number from which a checkpoint's keys are made."""

import hashlib
import json

import numpy as np

import pycopgeo as pg

MARGINS = ("normal", "lognormal", "gumbel", "weibull", "gamma", "truncnormal")
COPULAS = ("gaussian", "t", "clayton", "frank", "gumbel", "joe", "plackett", "no16")
np.seterr(all="ignore")
scores, found = np.random.default_rng(1).normal(0, 2, (5000, 2)), {}


def keep(name, values):
    found[name] = hashlib.sha256(np.asarray(values, float).tobytes()).hexdigest()[:12]


def keep_fit(name, fit):
    for variable, ranking in fit.margins.items():
        for each in ranking:
            keep(f"{name}, {variable}, {each.family}", list(each.params.values()))
    for each in fit.copulas:
        keep(f"{name}, {each.name}", each.theta or 0)


for seed, n in enumerate((12, 23, 60)):
    z = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, -0.6], [-0.6, 1]], n)
    data = {"c": np.exp(3 + 0.3 * z[:, 0]), "phi": 30 + 3 * z[:, 1]}
    for method in ("ifm", "mpl"):
        keep_fit(f"fit of {n} by {method}", pg.fit(data, method=method))

for first, second in zip(MARGINS, MARGINS[1:] + MARGINS[:1], strict=True):
    c = pg.margins.FAMILIES[first].from_moments(20, cov=0.4)
    margins = {"c": c, "phi": pg.margins.FAMILIES[second].from_moments(30, cov=0.1)}
    for family in COPULAS:
        kind, name = pg.copulas.FAMILIES[family], f"{first}, {second}, {family}"
        rotation = 270 if family in ("clayton", "gumbel", "joe") else 0
        copula = kind.from_tau(-0.4, rotation)
        if first == "lognormal":
            keep(f"theta of {name}", kind.from_pearson(-0.5, margins, rotation).theta)
        model = pg.JointDistribution(margins, copula)
        at_scores = getattr(model, "at_scores", None) or model._from_scores  # its name in 1.0.0
        keep(f"draws of {name}", model.rvs(128, rng=1))
        keep(f"points of {name}", list(at_scores(scores).values()))
print(json.dumps(found))
