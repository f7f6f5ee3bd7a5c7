"""Constant columns, zeros, and very few tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pycopgeo as pg
from pycopgeo.inference.data import as_sample
from pycopgeo.margins import Constant, CutAtZero

EXAMPLE = pg.datasets.load("example")
RESIDUAL = EXAMPLE.assign(c=0.0)
ZEROS = EXAMPLE.assign(c=(EXAMPLE.c - 18).clip(lower=0))
IN_ORDER = {"c": [2, 5, 9, 11, 16], "phi": [35, 32, 31, 27, 26.5]}


@pytest.mark.parametrize("options", [{}, {"method": "mpl"}, {"method": "ml"}, {"zeros": "cut"}])
def test_a_constant_c_is_fixed_and_phi_is_fitted_as_by_itself(options):
    fit = pg.fit(RESIDUAL, **options)
    phi = pg.rank_margins(RESIDUAL.phi).best.distribution
    assert fit.model == pg.JointDistribution({"c": Constant(0), "phi": phi}, simulated=True)
    assert any("c is 0 in every test" in note for note in fit.notes)
    assert fit.data.equals(RESIDUAL)


def test_a_constant_keeps_its_place_among_variables_that_keep_their_copula():
    fit = pg.fit(EXAMPLE.assign(gamma=19.0)[["c", "gamma", "phi"]], candidates="frank")
    assert fit.model.names == ("c", "gamma", "phi")
    assert fit.model.select(["c", "phi"]) == pg.fit(EXAMPLE, candidates="frank").model
    assert fit.statistics.loc[1, ["variable", "mean", "sd"]].tolist() == ["gamma", 19, 0]


def test_groups_may_have_a_constant_or_a_cut_c():
    data = pd.concat([RESIDUAL.assign(group="sand"), ZEROS.assign(group="silt")])
    table = pg.inference.fit_groups(data, zeros="cut", candidates="frank").table
    assert table.c_margin.tolist() == ["constant", "cut_at_zero"]
    assert table.kendall.isna().tolist() == [True, False]


def test_the_bootstrap_beside_a_constant_is_that_of_the_margin():
    fit = pg.fit(RESIDUAL, margins="normal")
    whole = pg.inference.bootstrap_parameters(fit, 50, rng=1)
    alone = pg.inference.bootstrap_margin(fit.margins["phi"].best, 50, rng=1)
    np.testing.assert_allclose(whole.draws, alone.draws)


@pytest.mark.parametrize(
    "call",
    [
        pg.bootstrap_selection,
        pg.inference.independence_test,
        lambda data: pg.inference.gof_copula(data, "frank"),
        lambda data: pg.inference.cross_validate(data, "frank"),
        lambda data: pg.fit_copula(pg.inference.pseudo_observations(data), "frank"),
    ],
)
def test_what_is_about_dependence_refuses_a_constant(call):
    with pytest.raises(pg.InputError, match="is constant"):
        call(RESIDUAL)


def test_the_joint_fit_of_a_cut_c_is_the_bivariate_tobit_maximum():
    c, phi = ZEROS.c.to_numpy(), ZEROS.phi.to_numpy()

    def minus_loglik(p):
        mean, sd, mean_phi, sd_phi, rho = p
        given = mean + rho * sd * (phi - mean_phi) / sd_phi, sd * np.sqrt(1 - rho**2)
        of_c = np.where(c == 0, stats.norm.logcdf(0, *given), stats.norm.logpdf(c, *given))
        return -np.sum(of_c + stats.norm.logpdf(phi, mean_phi, sd_phi))

    bounds = [(None, None), (0.1, None), (None, None), (0.1, None), (-0.99, 0.99)]
    peer = optimize.minimize(minus_loglik, [1, 5, phi.mean(), 3, 0], bounds=bounds, tol=1e-13)
    model = pg.fit(ZEROS, zeros="cut", method="ml", margins="normal", candidates="gaussian").model
    ours = [x for margin in model.margins.values() for x in margin.params.values()]
    assert [*ours, model.copula.theta] == pytest.approx(peer.x, abs=1e-3)
    assert model.logpdf(ZEROS).sum() == pytest.approx(-peer.fun)


@pytest.mark.parametrize("c", [[0] * 59 + [2], [0, 0, 0, 4, 4], [0, -3, 1, 0, 7]])
def test_one_or_two_values_above_0_give_scipys_censored_maximum(c):
    ranking = pg.rank_margins(c, zeros="cut")
    assert set(ranking.left_out) == {"lognormal", "weibull", "gamma", "truncnormal"}
    censored = stats.CensoredData.left_censored(np.maximum(c, 0), np.less_equal(c, 0))
    for name, peer in (("normal", stats.norm), ("gumbel", stats.gumbel_r)):
        expected = peer.fit(censored, loc=-2, scale=4)
        assert list(ranking[name].params.values()) == pytest.approx(expected, rel=1e-3)


def test_without_zeros_a_cut_only_wraps_the_plain_fit():
    plain, cut = (pg.fit(EXAMPLE, candidates="frank", zeros=each) for each in (None, "cut"))
    assert cut.model.margins["c"] == CutAtZero(plain.model.margins["c"])
    assert cut.model.copula == plain.model.copula


def test_a_cut_fit_is_repeated_from_its_own_data_and_keeps_limits():
    data = ZEROS.assign(c_censored=ZEROS.c == ZEROS.c[ZEROS.c > 0].min())
    fit = pg.fit(data, zeros="cut", candidates="frank")
    assert fit.data.c_cut.sum() == (ZEROS.c == 0).sum() + 1
    assert pg.fit(fit.data, candidates="frank").model == fit.model
    assert fit.model.rvs(200, rng=1).c.min() == 0


@pytest.mark.parametrize("zeros", [None, "censored"])
def test_the_note_on_a_negative_c_points_to_the_cut(zeros):
    notes = pg.fit(ZEROS, zeros=zeros, margins="normal", candidates="frank").notes
    assert any("negative with" in note and 'zeros="cut"' in note for note in notes)


def test_few_tests_get_a_caution_and_too_few_the_name_of_the_prior():
    assert any("14 tests are few" in note for note in pg.fit(EXAMPLE[:14]).notes)
    assert not any("are few" in note for note in pg.fit(EXAMPLE[:15]).notes)
    with pytest.raises(pg.InputError, match='prior="soils"'):
        pg.fit(EXAMPLE[:4])


def test_with_under_five_rows_only_a_c_of_0_is_a_constant():
    sample = as_sample({"c": [0, 0], "phi": [30, 30]}, least=2)
    assert (sample.fixed, sample.names, sample.tau) == ({"c": 0}, ["phi"], 0)
    assert as_sample({"c": [5, 5], "phi": [30, 31]}, least=2).names == ["c", "phi"]


def test_perfect_order_is_fitted_with_a_warning_where_it_may_be_chance():
    assert any("nearly perfect" in note for note in pg.fit(IN_ORDER).notes)
    assert as_sample({"c": range(9), "phi": range(40, 31, -1)}).tau == pytest.approx(-1)
    with pytest.raises(pg.InputError, match="computed from the other"):
        as_sample({"c": range(10), "phi": range(40, 30, -1)})


@pytest.mark.parametrize("method", ["mpl", "itau"])
def test_a_copula_that_runs_to_perfect_dependence_is_left_out(method):
    copulas = pg.fit(IN_ORDER, method=method, candidates=["gaussian", "independence"]).copulas
    assert copulas.best.name == "independence"
    assert "perfect dependence" in copulas.left_out["gaussian"]
