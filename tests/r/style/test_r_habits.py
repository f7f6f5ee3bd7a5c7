"""One's own distributions, R's loose ways of calling, and what a port must not do in silence."""

import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import pycopgeo as pg
from pycopgeo.r import style as s
from pycopgeo.r.style.copula_tests._kendall_process import _EXCESS

X = np.random.default_rng(1).gumbel(70, 20, 40)


def dgum(x, a, b):
    if b <= 0:  # which needs one value at a time, as R gives them
        raise ValueError("b must be positive")
    return np.exp((a - x) / b - np.exp((a - x) / b)) / b


def pgum(q, a, b):
    return np.exp(-np.exp((a - q) / b))


def qgum(p, a, b):
    return a - b * np.log(-np.log(p))


@pytest.mark.parametrize("method", ["mle", "mme"])
def test_ones_own_gumbel_is_fitted_as_the_built_in_one_from_a_far_start(method):
    own, ours = s.fitdist(X, "gum", method, {"a": 10, "b": 10}), s.fitdist(X, "gumbel", method)
    assert list(own.estimate) == approx(list(ours.estimate), rel=1e-6)
    assert s.gofstat(own).ad.item() == approx(s.gofstat(ours).ad.item(), rel=1e-5)
    if method == "mle":
        assert list(own.sd) == approx(list(ours.sd), rel=1e-4)


def test_ones_own_functions_come_before_a_built_in_outside_base_r_and_stay_with_the_mvdc():
    def made():
        def qgumbel(p, scale, location):
            return location + scale * np.log(-np.log1p(-p))  # of minima

        return s.mvdc(s.indepCopula(), ["gumbel", "gum"], [[2, 28], [28, 2]])

    minima, maxima = made().named().margins.values()
    assert minima.ppf(0.1) == approx(stats.gumbel_l(28, 2).ppf(0.1))
    assert maxima.ppf(0.1) == approx(stats.gumbel_r(28, 2).ppf(0.1))
    with pytest.raises(pg.InputError, match="your function pgumbel"):
        minima.cdf(28)


def test_a_name_is_found_from_a_comprehension_and_by_ks_test():
    def dlaplace(x, m):
        return np.exp(-np.abs(x - m)) / 2

    (fit,) = [s.fitdist(X[:9], "laplace", start={"m": m}) for m in [70]]
    assert fit.estimate["m"] == approx(np.median(X[:9]), rel=1e-6)
    assert s.ks_test(X, "pgum", a=70, b=20).p_value == approx(stats.kstest(X, pgum, (70, 20))[1])


def test_fitdistr_takes_a_density_and_holds_what_is_named():
    held = s.fitdistr(X, dgum, {"a": 50}, b=20)
    assert held.estimate["a"] == approx(-20 * np.log(np.mean(np.exp(-X / 20))))
    assert list(s.fitdistr(X, "t", df=5).estimate) == approx(stats.t.fit(X, f0=5)[1:], rel=1e-5)


def test_arguments_and_parts_may_be_abbreviated_and_names_go_before_positions():
    fit = s.fitdist(X, dist="gamma", meth="mme")
    assert (fit.distname, fit.method) == ("gamma", "mme")
    assert fit.est is fit.estimate is fit[0]
    k = s.tCopula(par=0.3, dim=3)
    assert (k.dimension, k.parameters.tolist(), k.param_names) == (3, [0.3, 4], ["rho.1", "df"])
    assert np.array_equal(s.rCopula(k, n=4, rng=1), s.rcopula(k, 4, rng=1))


def test_limits_change_the_view_of_a_contour_and_the_grid_of_contourplot2():
    from matplotlib import pyplot

    assert s.contour(s.frankCopula(3), s.pcopula, xlim=(0, 0.5), n=5).x[-1] == 1
    assert pyplot.gca().get_xlim() == (0, 0.5)
    assert s.contourplot2(s.frankCopula(3), s.pCopula, 5, xlim=(0, 0.5)).x[-1] == 0.5


def test_a_plot_of_a_copula_uses_up_its_draws_as_in_r():
    s.set_seed(1)
    drawn = s.plot(s.frankCopula(3), n=9).axes[0].lines[0].get_xydata()
    s.set_seed(1)
    assert np.array_equal(drawn, s.rCopula(9, s.frankCopula(3)))


def test_without_ties_gofcopula_fits_the_ranks_that_it_tests():
    x = (5 * pg.copulas.Gumbel(1.8).rvs(60, rng=3)).round()
    test = s.gofCopula(s.gumbelCopula(), x, N=10, ties=False, rng=1)
    assert test.parameter == approx(s.fitCopula(s.gumbelCopula(), s.pobs(x, ties="max")).estimate)


def test_gofcopula_estimates_a_ts_df_where_it_needs_no_cdf():
    x = pg.copulas.StudentT(0.5, 3).rvs(100, rng=1)
    test = s.gofCopula(s.tCopula(), x, 5, "SnC", rng=1)
    assert test.parameter == approx(s.fitCopula(s.tCopula(), s.pobs(x)).estimate)


def test_an_estimate_on_a_bound_warns_in_the_fit_and_in_coef_of_our_own():
    u = s.pobs(pg.copulas.Frank(-6).rvs(50, rng=1))
    with pytest.warns(UserWarning, match="bound of its range, in gumbelCopula"):
        fit = s.fitCopula(s.gumbelCopula(), u)
    with pytest.warns(UserWarning, match="bound of its range"):
        assert s.coef(fit.result).item() == 1
    with pytest.warns(UserWarning, match="weights are not used"):
        s.fitCopula(s.frankCopula(), u, weights=np.ones(50))


def test_a_cdf_that_r_simulates_warns_only_after_set_seed():
    k = s.tCopula(0.3, 4)
    with warnings.catch_warnings(action="error"):
        s.pCopula([0.5] * 4, k)
    s.set_seed(1)
    with pytest.warns(UserWarning, match="draws that follow differ"):
        s.pCopula([0.5] * 4, k)


def test_a_cauchy_with_a_fixed_scale_goes_to_the_likelier_cluster():
    x = np.array([-30.4, -30, -29.2, 29.9, 30, 30.1])
    assert s.fitdist(x, "cauchy", fix_arg={"scale": 1}).estimate.item() == approx(30, abs=0.05)


def test_values_outside_the_range_warn_where_a_start_lets_r_go_on():
    with pytest.warns(UserWarning, match="outside the range"):
        s.fitdist([-1, 2, 3, 5], "gamma", "mme", {"shape": 1, "rate": 1})


@pytest.mark.parametrize(
    "stated", [(3, 2), (4, 2), (5, -4), (6, 2), (7, 1, 2), (8, 2, 2), (9, 2, 1), (10, 3, 0.7)]
)
def test_kendalls_function_gives_the_familys_tau(stated):
    """tau = 1 - 4 times the integral of K(t) - t."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    excess = _EXCESS[stated[0]]((nodes + 1) / 2, *(*stated, 0)[1:3])
    assert 1 - 2 * weights @ excess == approx(s.BiCopPar2Tau(*stated), abs=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("mvdc(indepCopula(), ['gumbel', 'norm'], [[28, 2], [0, 1]])", "Name the parameters"),
        ("mvdc(indepCopula(), ['pois', 'norm'], [[2], [0, 1]])", "qpois"),
        ("fitdist([-1, 2, 3, 5], 'gamma', 'mme')", "1 of 4 values, such as -1"),
        ("fitdist(X, 'mine')", "define dmine and pmine"),
        ("fitdist(X, 'gum')", "needs start"),
        ("fitdist(X, 'gum', start={'a': 70})", "needs b"),
        ("fitdist(X, 'gum', start={'a': 70, 'c': 1})", "has no 'c'"),
        ("fitdist(X, 'gum', start={'a': 900, 'b': 1})", "Give another start"),
        ("fitdist(X, 'norm')[1]", "by its name"),
        ("fitdistr(X, 'lnorm')", "Unknown distribution"),
        ("tCopula(0.3, d=3)", "could stand for"),
        ("gofCopula(tCopula(), X.reshape(20, 2))", "Sn needs a fixed df"),
        ("dCopula([0.3, 0.6], normalCopula(1))", "rho must lie"),
        ("contour(frankCopula(2), dCopula, 50)", "by name"),
        ("splom2(X.reshape(20, 2), panel=1)", "no argument 'panel'"),
        ("BiCopDeriv(0.3, 0.6, 7, 1, 2)", "no derivatives"),
        ("BiCopGofTest(X / 999, X / 999, 3)", "only 'kendall'"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(pg.InputError, match=message):
        eval(call, {**vars(s), **globals()})
