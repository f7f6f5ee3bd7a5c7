"""Tests of fit of censored and cut data."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import pycopgeo as pg
from pycopgeo.copulas import Clayton
from pycopgeo.inference import gof_copula, gof_margin, goodness_of_fit
from pycopgeo.inference.data import Variable
from pycopgeo.inference.gof._censoring import Censoring, distances
from pycopgeo.margins import LogNormal, Normal

EXAMPLE = pg.datasets.load("example")
X, BELOW = np.array([2, 3, 4, 5, 5, 6, 9, 14.0]), np.array([1, 0, 0, 1, 0, 0, 0, 0], bool)


def test_with_nothing_censored_the_distances_are_the_usual_ones():
    fit = pg.fit_margin(EXAMPLE.c, "gamma")
    assert distances(fit.distribution, fit.variable) == pytest.approx((fit.ks, fit.cvm, fit.ad))


def test_the_distances_match_quadrature_over_scipys_kaplan_meier():
    # On -x, a value is at or below x where -x has survived to just before -x.
    curve, peer = stats.ecdf(stats.CensoredData.right_censored(-X, BELOW)).sf, stats.norm(6, 4)

    def gap(x):
        return curve.evaluate(-x - 1e-12) - peer.cdf(x)

    def integral(weight):
        def term(x):
            return gap(x) ** 2 * weight(x) * peer.pdf(x)

        return 8 * sum(integrate.quad(term, a, b)[0] for a, b in pairwise([*np.unique(X), 36]))

    ks = np.abs(gap(np.append(X, X[1:] - 1e-9))).max()
    expected = ks, integral(lambda x: 1), integral(lambda x: 1 / (peer.cdf(x) * peer.sf(x)))
    assert distances(Normal(6, 4), Variable("c", X, BELOW)) == pytest.approx(expected, rel=1e-6)


def test_each_replicate_keeps_its_limit_or_draws_one_below_its_value():
    low = np.zeros((4000, 8))
    samples, usable = Censoring(Variable("c", X, BELOW)).applied(low, np.random.default_rng(1))
    assert not usable.any()
    assert (samples.x[:, :4] == [2, 2, 2, 5]).all()
    # Of the four tests known to have a limit of 5 or less, one has 5.
    assert np.mean(samples.x[:, 5:] == 5) == pytest.approx(1 / 4, abs=0.015)


def test_replicates_are_cut_even_where_the_data_had_no_zero():
    drawn, rng = np.array([[-2.0, 1, 3]]), np.random.default_rng(1)
    samples, _ = Censoring(Variable("c", X[:3], cut=True)).applied(drawn, rng)
    assert (samples.x.tolist(), samples.censored.tolist()) == ([[0, 1, 3]], [[True, False, False]])


def test_a_wrong_margin_is_rejected_and_the_right_one_is_not():
    x = LogNormal(2, 0.8).rvs(150, rng=1)
    fits = pg.rank_margins(np.maximum(x, 5), ["normal", "lognormal"], censored=x < 5)
    wrong, right = (gof_margin(fits[name], 200, rng=1) for name in ("normal", "lognormal"))
    assert wrong.pvalues["ad"] < 0.01 < 0.05 < right.pvalues["ad"]


def test_the_copulas_test_sees_through_the_cut():
    truth = Clayton.from_tau(-0.6, rotation=270)
    margins = {"c": pg.margins.CutAtZero(Normal(0, 8)), "phi": Normal(30, 3)}
    tests = pg.JointDistribution(margins, truth).rvs(200, rng=1)
    tests["c_cut"] = tests.c == 0
    right, wrong = (gof_copula(tests, name, n=100, rng=1) for name in ("clayton270", "clayton90"))
    assert wrong.pvalue < 0.01 < 0.05 < right.pvalue
    # Taking the zeros as mere ties gives a tau of about -0.4.
    assert right.copula.tau() == pytest.approx(-0.6, abs=0.06)
    u = stats.rankdata(tests[["c", "phi"]], "max", axis=0) / 201
    gaps = (u[:, None] >= u).all(axis=-1).mean(axis=1) - right.copula.cdf(u)
    assert right.statistic == pytest.approx(gaps @ gaps)
    with pytest.raises(pg.InputError, match="multiplier needs every value"):
        gof_copula(tests, "frank", simulation="multiplier")


@pytest.mark.parametrize(
    ("data", "copulas"),
    [
        (EXAMPLE.assign(c=(EXAMPLE.c - 18).clip(lower=0)), ["frank"]),
        (EXAMPLE.assign(c=0), []),
        ({"c": [2, 5, 9, 11, 16], "phi": [35, 32, 31, 27, 26.5]}, []),
    ],
)
def test_a_whole_fit_is_tested_as_far_as_that_has_a_meaning(data, copulas):
    fit = pg.fit(data, zeros="cut", margins="normal", candidates="frank")
    tests = goodness_of_fit(fit, 40, rng=1)
    assert (list(tests.margins), list(tests.copulas)) == (list(fit.margins), copulas)
    assert ("No copula was tested" in str(tests)) == (not tests.to_dict()["copulas"])


@pytest.mark.long
def test_the_p_values_of_cut_data_are_uniform():
    rng, pvalues = np.random.default_rng(1), []
    for _ in range(150):
        fit = pg.fit_margin(Normal(2, 8).rvs(30, rng), "normal", zeros="cut")
        pvalues.append(gof_margin(fit, 60, rng).pvalues["ad"])
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01
