"""Base R's spellings, against scipy and closed forms. No R is needed."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.r import style as s
from pycopgeo.r.random import Stream
from pycopgeo.r.random._copulas import _student_tail

X, Y = np.random.default_rng(1).normal(size=(2, 23)).cumsum(axis=0)


@pytest.mark.parametrize(
    ("name", "given", "peer"),
    [
        ("gamma", {"shape": 3, "scale": 2}, stats.gamma(3, scale=2)),
        ("f", {"df1": 3, "df2": 7, "ncp": 2}, stats.ncf(3, 7, 2)),
        ("beta", {"shape1": 2, "shape2": 0.8}, stats.beta(2, 0.8)),
        ("gumbel", {"alpha": 3, "scale": 2}, stats.gumbel_r(3, 2)),
        ("gev", {"loc": 3, "scale": 2, "shape": 0.2}, stats.genextreme(-0.2, 3, 2)),
        ("geom", {"prob": 0.3}, stats.geom(0.3, loc=-1)),
        ("nbinom", {"size": 3, "mu": 6}, stats.nbinom(3, 1 / 3)),
    ],
)
def test_d_p_and_q_match_scipy(name, given, peer):
    d, p, q = (getattr(s, letter + name) for letter in "dpq")
    u = np.array([1e-6, 0.35, 0.9])
    x = peer.isf(u)
    assert q(np.log(u), **given, lower_tail=False, log_p=True) == approx(x, rel=1e-9)
    assert p(x, **given, lower_tail=False) == approx(peer.sf(x), rel=1e-9)
    log_density = peer.logpmf if isinstance(peer.dist, stats.rv_discrete) else peer.logpdf
    assert d(x, **given, log=True) == approx(log_density(x))


def test_the_logarithm_of_a_far_tail_of_counts_does_not_underflow():
    assert s.ppois([0, 1], 1000, log_p=True) == approx([-1000, np.log(1001) - 1000], rel=1e-12)
    assert s.pgeom(9000, 0.1, False, True) == approx(9001 * np.log(0.9), rel=1e-12)


def test_a_quantile_of_counts_undoes_the_cdf():
    k = np.arange(13)
    assert s.qbinom(s.pbinom(k, 12, 0.3, log_p=True), 12, 0.3, log_p=True).tolist() == k.tolist()


def test_vectors_are_recycled_and_missing_values_kept():
    found = s.pnorm([1, 2, np.nan, 4], [1, 2])
    assert found == approx([0.5, 0.5, np.nan, special.ndtr(2)], nan_ok=True)
    assert isinstance(s.qnorm(0.5), float)


@pytest.mark.parametrize("side", ["two.sided", "less", "greater"])
def test_tests_match_scipys(side):
    named = {"alternative": side.replace(".", "-")}
    pearson, theirs = s.cor_test(X, Y, side), stats.pearsonr(X, Y, **named)
    assert [pearson.p_value, *pearson.conf_int] == approx(
        [theirs[1], *theirs.confidence_interval()]
    )
    for x, y, exact in ((X, Y, None), (X.round(), Y.round(), False)):
        found = s.cor_test(x, y, side, "kendall", exact)
        assert [found.estimate, found.p_value] == approx(stats.kendalltau(x, y, **named)[:2])
    for ours, peer in ((("pnorm", 0.2), stats.norm(0.2).cdf), ((Y[:15],), Y[:15])):
        found = s.ks_test(X, *ours, alternative=side)
        assert [found.statistic, found.p_value] == approx(stats.kstest(X, peer, **named)[:2])


def test_spearmans_p_value_counts_permutations_and_then_follows_them_by_a_series():
    rho = np.corrcoef(s.rank(X[:6]), list(permutations(range(6))))[0, 1:]
    found = s.cor_test(X[:6], Y[:6], "greater", "spearman")
    assert found.p_value == approx(np.mean(rho >= found.estimate - 1e-12))
    y = [3, 2, 1, 0, 6, 5, 4, 9, 8, 7]  # its squared differences add up to 36
    orders = np.random.default_rng(1).permuted(np.tile(range(10), (200_000, 1)), axis=1)
    share = np.mean(np.square(orders - range(10)).sum(axis=1) <= 36)
    assert s.cor_test(range(10), y, "greater", "spearman").p_value == approx(share, abs=7e-4)


def test_ad_test_of_normality_gives_what_nortest_gave():
    found = s.ad_test([8, 12, 10, 15, 5, 9, 22, 7, 11])
    assert [found.statistic, found.p_value] == approx([0.3957216109902948, 0.2921380228536235])


def test_cor_keeps_a_tables_names_and_treats_missing_values_as_told():
    table = pd.DataFrame({"c": X, "phi": Y, "w": np.append(np.nan, X[1:] ** 2)})
    pd.testing.assert_frame_equal(s.cor(table, use="p", method="s"), table.corr("spearman"))
    pd.testing.assert_frame_equal(s.cor(table, use="complete"), table.dropna().corr())
    assert np.isnan(s.cor(table).loc["c", "w"])
    with pytest.warns(UserWarning, match="constant"):
        assert np.isnan(s.cor(X, 0 * X))


def test_random_ties_follow_the_streams_uniforms():
    s.set_seed(1)
    expected = np.argsort(np.lexsort((Stream(1).uniform(23), X.round()))) + 1
    assert s.rank(X.round(), ties="random").tolist() == expected.tolist()


def test_empirical_draws_have_exactly_the_moments_asked_for():
    x = s.mvrnorm(9, [1, 2], [[4, -1], [-1, 2]], empirical=True, rng=1)
    assert [*x.mean(axis=0), *np.cov(x.T).flat] == approx([1, 2, 4, -1, -1, 2])


@pytest.mark.parametrize(("size", "prob"), [(12, 0.8), (400, 0.3)])
def test_binomial_draws_follow_the_cdf(size, prob):
    draws, k = s.rbinom(3000, size, prob, rng=1), s.qbinom([0.02, 0.3, 0.7, 0.98], size, prob)
    assert np.mean(draws[:, None] <= k, axis=0) == approx(s.pbinom(k, size, prob), abs=0.02)


@pytest.mark.parametrize("df", [1, 6.5])
def test_the_interpolated_tail_of_many_t_draws_is_scipys(df):
    x = np.random.default_rng(1).uniform(0, 20, 40_000)
    np.testing.assert_allclose(_student_tail(x, df), special.stdtr(df, -x), rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("dgumbel(1, 28, 2)", "Give any other by name"),
        ("dgamma(1)", "needs shape"),
        ("dgamma(1, 2, rate=1, scale=1)", "one parameter"),
        ("dnorm(1, sd=-1)", "sd must lie"),
        ("dnorm('a')", "must be numeric"),
        ("qnorm(1.2)", "between 0 and 1"),
        ("qnorm(0.2, log_p=True)", "above 0"),
        ("qgamma(-2000, 2, lower=False, log=True)", "not available below"),
        ("pnorm([[1, 2], [3, 4]], [1, 2])", "down the columns"),
        ("pnorm(1, l=True)", "lower_tail and log_p"),
        ("dbeta(0.5, 1, 2, 3)", "ncp"),
        ("dbinom(1, 2.5, 0.5)", "whole number"),
        ("dbinom(1, prob=0.5)", "needs size"),
        ("dnbinom(1, 2)", "either prob or mu"),
        ("rbinom(1, 2.5, 0.5)", "whole number"),
        ("rbinom(1, 2)", "needs prob"),
        ("cor([1, 2, 3])", "both x and y"),
        ("cor([1, 2, 3], [1, 2])", "3 rows"),
        ("cor_test([1, 2], [1, 2])", "3 complete pairs"),
        ("ks_test([1, 2], 'dnorm')", "Unknown cdf"),
        ("ks_test([1, 2], [3, 4], mean=2)", "no cdf to take"),
        ("ad_test([0.1, 0.2])", "packages differ"),
        ("ad_test(range(9), mean=2)", "go with a cdf"),
        ("ecdf([])", "no value"),
        ("rank([[1, 2], [3, 4]])", "one variable's"),
        ("mvrnorm(2, [0, 0], [[1, 2], [2, 1]])", "eigenvalue -1"),
        ("rmvnorm(2, [0, 0], [[1, 0.2], [0.3, 1]])", "symmetric"),
        ("rmvnorm(2, [0, 0, 0], [[1, 0], [0, 1]])", "3 values"),
        ("rmvt(2, mean=[1, 1])", "no argument 'mean'"),
    ],
)
def test_bad_input_is_refused_by_name(as_python, call, message):
    with pytest.raises(pg.InputError, match=message):
        as_python(call)
