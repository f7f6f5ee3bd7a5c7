"""Warnings of two soils, outliers and trends, and the names that they give the tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Gaussian
from pycopgeo.inference import screen
from pycopgeo.inference.data import _anomalies
from pycopgeo.margins import CutAtZero, LogNormal, Normal

EXAMPLE = pg.datasets.load("example")
SLIP = EXAMPLE.assign(c=EXAMPLE.c.mask(EXAMPLE.index == 6, 250))


def soil(c, phi, n, copula=None):
    model = pg.JointDistribution({"c": c, "phi": phi}, copula or Gaussian(-0.5))
    return model.rvs(n, rng=n)


@pytest.fixture
def from_file(tmp_path):
    def read(tests, **options):
        tests.round(2).to_csv(tmp_path / "tests.csv", index=False)
        return pg.read(tmp_path / "tests.csv", **options)

    return read


@pytest.mark.parametrize("n", [40, 2000])
def test_a_second_soil_is_found_and_its_tests_are_named(n):
    weak = soil(Normal(8, 2), Normal(23, 1.5), n // 4)
    tests = pd.concat([weak, soil(Normal(22, 3), Normal(30, 1.5), 3 * n // 4)], ignore_index=True)
    found = screen(tests).mixture
    assert found.rows == tuple(range(n // 4))
    assert found.means == pytest.approx(weak.mean().to_dict())
    assert "row 1, row 2" in screen(tests).notes[0]


def test_two_soils_are_found_in_phi_alone():
    phi = np.append(Normal(12, 1).rvs(8, rng=1), Normal(28, 2).rvs(14, rng=2))
    assert screen({"c": 0 * phi, "phi": phi}).mixture.rows == tuple(range(8))


def test_the_gain_of_a_split_is_that_in_scipys_normal_likelihood(monkeypatch):
    monkeypatch.setattr(_anomalies, "_SHIFTS_BELOW", ())
    monkeypatch.setattr(_anomalies, "_SHIFTS_ABOVE", ())
    x = np.vstack([EXAMPLE[:6] - [25, 15], EXAMPLE[6:]])
    gain, smaller = _anomalies.split(x.T)
    assert np.flatnonzero(smaller).tolist() == list(range(6))

    def loglik(centred):
        return stats.multivariate_normal(cov=np.cov(centred.T, bias=True)).logpdf(centred).sum()

    within = np.vstack([part - part.mean(axis=0) for part in (x[:6], x[6:])])
    naming = 6 * np.log(6 / 23) + 17 * np.log(17 / 23)
    # The directions lie 10 degrees apart, which costs a little.
    assert 0 <= loglik(within) + naming - loglik(x - x.mean(axis=0)) - gain < 1


def test_two_outliers_do_not_mask_each_other_in_any_order_of_the_rows():
    tests = SLIP.assign(c=SLIP.c.mask(SLIP.index == 9, 260)).round()
    assert [each.tests for each in screen(tests).outliers] == [("row 7",), ("row 10",)]
    by_phi = screen(tests.sort_values("phi"))
    assert {each.tests for each in by_phi.outliers} == {("index 6",), ("index 9",)}


def test_a_fit_says_so_and_leaves_nothing_out():
    fit = pg.fit(SLIP, candidates="frank")
    assert (fit.n, fit.to_dict()["screening"]["outliers"][0]["rows"]) == (23, [6])
    assert any("row 7 (c = 250" in note for note in fit.notes)


def test_a_test_keeps_its_hole_and_depth_when_the_frame_is_sorted_or_filtered(from_file):
    tests = from_file(SLIP.assign(Hole=[f"BH{k}" for k in range(23)], Depth=2.5))
    changed = tests.sort_values("phi"), tests[3:], tests[::-1].reset_index(drop=True)
    for each in (tests, *changed):
        assert screen(each).outliers[0].tests == ("BH6 at 2.5 m",)
    assert screen(tests.assign(c=tests.c * 1.1)).outliers[0].tests == ("BH6 at 2.5 m",)
    # No record has these values any more, nor their places.
    assert screen(changed[2] * 1.1).outliers[0].tests == ("row 17",)
    assert screen(from_file(SLIP)[2:]).outliers[0].tests == ("line 8",)


def test_equal_tests_are_told_apart_only_while_the_index_can(from_file):
    twins = pd.concat([SLIP, SLIP[6:7]]).assign(Hole=[f"BH{k}" for k in range(24)], Depth=1)
    tests = from_file(twins.assign(Unit="till"), by="Unit")
    found = pg.inference.fit_groups(tests[::-1], candidates="frank")["till"].screening
    assert [each.tests[0] for each in found.outliers] == ["BH23 at 1 m", "BH6 at 1 m"]
    found = screen(tests[::-1].drop(columns="group").reset_index(drop=True))
    assert [each.tests[0] for each in found.outliers] == ["row 1", "row 18"]


def test_a_trend_has_the_p_value_of_scipys_regression_on_normal_scores(from_file):
    depth = np.arange(23) + 1.0
    tests = from_file(EXAMPLE.assign(c=0, phi=EXAMPLE.phi + 0.5 * depth, Depth=depth))
    trend = screen(tests).trend
    scores = (stats.norm.ppf(stats.rankdata(x) / 24) for x in (depth, tests.phi))
    assert trend.pvalue == pytest.approx(stats.linregress(*scores).pvalue)
    assert (trend.depth, trend.rows) == (12, tuple(range(11, 23)))
    assert trend.spearman == {"phi": pytest.approx(stats.spearmanr(depth, tests.phi).statistic)}
    assert screen(from_file(EXAMPLE.assign(Depth=depth))).trend is None


@pytest.mark.parametrize(
    "tests",
    [
        soil(LogNormal.from_moments(10, cov=1), Normal(30, 3), 1200),
        soil(Normal(20, 5), Normal(30, 3), 1200, Clayton.from_tau(-0.4, rotation=270)),
        soil(CutAtZero(Normal(1, 8)), Normal(30, 3), 1200).round(),
        (soil(Normal(10, 3), Normal(30, 3), 1200) / [5, 2]).round() * [5, 2],
    ],
    ids=["skewed", "tail-dependent", "zeros", "rounded"],
)
def test_one_awkward_soil_seldom_raises_a_warning(tests):
    assert sum(bool(screen(x).notes) for x in tests.to_numpy().reshape(30, 40, 2)) <= 3


@pytest.mark.parametrize(
    "tests",
    [
        {"c": [4, 9], "phi": [30, 31]},
        {"c": [0] * 11 + [3], "phi": [30] * 11 + [28]},
        {"c": [1, 2, 3, 4, 5, 6, 7, 8], "phi": [38, 37, 36, 35, 34, 33, 32, 31]},
        {"c": [0] * 9, "phi": [30] * 8 + [31]},
    ],
)
def test_degenerate_tables_raise_nothing(tests):
    assert screen(tests).mixture is None
