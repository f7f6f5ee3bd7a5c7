"""What is drawn is what was fitted, however it was named and whoever wrote it."""

import re
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.assessment import _explain
from pycopgeo.assessment.soil import Evidence
from pycopgeo.copulas import Clayton, Gumbel
from pycopgeo.margins import Normal

EXAMPLE = pg.datasets.load("example")
SLOPE = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=18)
NORMALS = {"c": Normal(20, 4), "phi": Normal(30, 2)}
QUICK = {"explain": False, "rng": 1}
WAYS = {
    "wu2015": lambda: "wu2015",
    "name": lambda: "gumbel",
    "rotation": lambda: ["gaussian", "gumbel270"],
    "class": lambda: Gumbel,
    "classes": lambda: (Clayton, Gumbel),
    "generator": lambda: (name for name in ["frank", "gumbel"]),
}


@pytest.fixture(scope="module")
def gumbel270():
    return pg.JointDistribution(NORMALS, Gumbel(2.5, rotation=270)).rvs(150, rng=1)


@pytest.mark.parametrize("method", ["posterior", "bootstrap"])
@pytest.mark.parametrize("way", WAYS)
def test_the_rotations_drawn_are_those_fitted(gumbel270, way, method):
    options = {"candidates": WAYS[way](), "margins": "normal", "draws": 50, **QUICK}
    result = pg.assess(gumbel270, SLOPE, method=method, **options)
    drawn = result.families["copula"]
    assert result.fit.copulas.best.name == next(iter(drawn)) == "gumbel270"
    assert set(drawn) <= {fit.name for fit in result.fit.copulas}


def test_the_forecast_draws_the_rotations_fitted(monkeypatch):
    offered, draw = set(), Evidence.draw

    def spy(evidence, *arguments):
        draws = draw(evidence, *arguments)
        if evidence.n > len(EXAMPLE):
            offered.update(copula.name for copula in draws.models.copula.kinds)
        return draws

    monkeypatch.setattr(Evidence, "draw", spy)
    monkeypatch.setattr(_explain, "CAMPAIGNS", 1)
    result = pg.assess(EXAMPLE, SLOPE, candidates="wu2015", draws=50, more=[5], rng=1)
    assert offered == {fit.name for fit in result.fit.copulas} >= {"gumbel270"}


def test_wus_best_copula_for_speedie_gets_the_most_draws(measured):
    result = pg.assess(measured("speedie_melbourne"), SLOPE, candidates="wu2015", **QUICK)
    assert result.fit.copulas.best.name == next(iter(result.families["copula"])) == "gumbel270"


def test_a_margin_of_one_parameter_gives_the_exact_gamma_posterior():
    options = {"margins": {"c": "exponential", "phi": "normal"}, "candidates": "independence"}
    result = pg.assess(EXAMPLE, lambda c: c - 0.5, draws=4000, **options, **QUICK)
    rate = stats.gamma(23, scale=1 / EXAMPLE["c"].sum())
    assert result.interval == pytest.approx(-np.expm1(-0.5 * rate.ppf([0.05, 0.95])), rel=0.025)


@dataclass(frozen=True)
class OwnNormal(pg.margins.Margin):
    centre: float
    width: float

    family = "own_normal"
    lower_bounds: ClassVar = {"centre": -np.inf, "width": 0}

    def log_density(self, x):
        return stats.norm.logpdf(x, self.centre, self.width)

    def cumulative(self, x):
        return stats.norm.cdf(x, self.centre, self.width)

    def quantile(self, p):
        return stats.norm.ppf(p, self.centre, self.width)


@pytest.mark.parametrize("family", [OwnNormal, stats.norm], ids=["own", "scipy"])
def test_a_margin_from_outside_gives_students_predictive(family):
    options = {"margins": {"c": family, "phi": "normal"}, "candidates": "independence"}
    result = pg.assess(EXAMPLE, lambda c: c - 10, draws=2000, **options, **QUICK)
    t = (EXAMPLE["c"].mean() - 10) / EXAMPLE["c"].std() / np.sqrt(1 + 1 / 23)
    assert result.predictive_pf == pytest.approx(stats.t.sf(t, 22), rel=0.05)


def test_families_of_unlike_size_go_through_the_forecast(monkeypatch):
    monkeypatch.setattr(_explain, "CAMPAIGNS", 1)
    margins = {"c": ["exponential", "logistic", "gamma"], "phi": stats.logistic}
    result = pg.assess(
        EXAMPLE, SLOPE, margins=margins, candidates="frank", draws=100, more=[50], rng=1
    )
    assert {name for name, p in result.families["c"].items() if p > 1e-6} == {"logistic", "gamma"}
    assert result.narrowing["share_of_now"][1] == pytest.approx(np.sqrt(23 / 73), abs=0.2)


@pytest.mark.parametrize(
    ("family", "why"), [("uniform", "an edge"), (stats.genlogistic, "3 parameters")]
)
@pytest.mark.long
def test_a_margin_with_no_sound_prior_is_refused_and_left_to_the_bootstrap(family, why):
    options = {"margins": {"c": family, "phi": "normal"}, "candidates": "frank", "draws": 50}
    with pytest.raises(pg.InputError, match=f'posterior cannot take.*{why}.*method="bootstrap"'):
        pg.assess(EXAMPLE, SLOPE, **options)
    with pytest.raises(pg.InputError, match=r"forecast.*cannot take.*more=\(\)"):
        pg.assess(EXAMPLE, SLOPE, method="bootstrap", **options)
    result = pg.assess(EXAMPLE, lambda c: c - 15, method="bootstrap", more=(), rng=1, **options)
    assert result.interval[0] < result.pf < result.interval[1]


def test_a_frozen_scipy_distribution_is_a_further_input():
    options = {"margins": "normal", "candidates": "independence", "draws": 700, **QUICK}
    result = pg.assess(EXAMPLE, lambda c, s: c - s, others={"s": stats.uniform(6, 6)}, **options)
    c = stats.t(22, EXAMPLE["c"].mean(), EXAMPLE["c"].std() * np.sqrt(1 + 1 / 23))
    assert result.predictive_pf == pytest.approx(c.cdf(np.linspace(6, 12, 999)).mean(), rel=0.07)


@pytest.mark.parametrize("method", ["posterior", "bootstrap"])
def test_a_users_own_copula_is_drawn(root, method):
    page = (root / "docs" / "add-a-copula.md").read_text("utf-8")
    names = {}
    exec(re.search(r"^```python\n(.*?)^```", page, re.M | re.S)[1], names)
    own = names["AliMikhailHaq"]
    truth = pg.JointDistribution(NORMALS, own(0.8))
    options = {"candidates": [own], "margins": "normal", "method": method, "draws": 100, **QUICK}
    result = pg.assess(truth.rvs(100, rng=1), SLOPE.with_inputs(angle=40), **options)
    assert all(name.startswith("my_amh") for name in result.families["copula"])
    assert result.interval[0] < result.pf < result.interval[1]
    assert not result.doubtful
