"""R's spellings against R's answers, which r_bridge/record.R recorded. No R is needed."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pycopgeo as pg
from pycopgeo._support.resources import shipped
from pycopgeo.r import style as s

FIRST, SECOND = [True, False], [False, True]
COPULAS = {
    "normal": s.normalCopula(-0.5),
    "t": s.tCopula(-0.5, df=3, df_fixed=True),
    "frank": s.frankCopula(-4),
    "plackett": s.plackettCopula(0.2),
    "clayton90": s.rotCopula(s.claytonCopula(2), FIRST),
    "clayton270": s.rotCopula(s.claytonCopula(2), SECOND),
    "gumbel270": s.rotCopula(s.gumbelCopula(2), SECOND),
    "joe90": s.rotCopula(s.joeCopula(2), FIRST),
}
EVERY = COPULAS | {
    "gumbel180": s.rotCopula(s.gumbelCopula(2)),
    "ex": s.normalCopula(0.4, 3),
    "ar1": s.normalCopula(0.4, 3, "ar1"),
    "toep": s.normalCopula([0.4, -0.2], 3, "toep"),
    "un": s.normalCopula([0.4, -0.2, 0.1, 0.3, -0.1, 0.2], 4, "un"),
}
POINTS = np.array([[0.3, 0.4, 0.8, 0.6], [0.9, 0.05, 0.5, 0.2]])
JOINT = s.mvdc(COPULAS["frank"], ["gamma", "norm"], [{"scale": 1.5, "shape": 12}, [28, 3]])
# R interpolates Plackett's tau, and Clayton's rho, in tables.
TABLE = 1e-2


@pytest.fixture(scope="module")
def r():
    table = pd.read_csv(shipped("r_bridge") / "recorded" / "r_style.csv", comment="#", dtype=str)
    return {call: np.array(values.split(), float) for call, values in table.to_numpy()}


@pytest.mark.parametrize("distr", ["norm", "lnorm", "weibull", "gamma", "gumbelmax", "truncnormal"])
def test_fitdist_and_gofstat_match_r(r, example, distr):
    f = s.fitdist(example.c, distr)
    assert [*f.estimate, *f.sd, f.loglik, f.aic, f.bic] == approx(r[f"fitdist {distr}"], rel=5e-4)
    keys = ("ks", "cvm", "ad", "chisq", "chisqdf", "chisqpvalue")
    assert [s.gofstat(f)[key].item() for key in keys] == approx(r[f"gofstat {distr}"], rel=1e-5)


@pytest.mark.parametrize("method", ["unbiased", "sample"])
def test_descdist_matches_r(r, example, method):
    found = list(s.descdist(example.c, method=method).to_dict().values())
    assert found[:7] == approx(r[f"descdist {method}"])


@pytest.mark.parametrize("method", ["param", "nonparam"])
def test_bootdist_matches_r_within_sampling_error(r, example, method):
    found = s.bootdist(s.fitdist(example.c, "weibull"), method, 5000, rng=1)
    # A 2.5% quantile of 5000 draws has an error of 0.04 sd, or twice that in a long tail.
    gaps = (found.CI - r[f"bootdist {method}"].reshape(2, 3)).div(found.estim.std(), axis=0)
    assert gaps.abs().max(axis=None) < 0.3


@pytest.mark.parametrize("ties", ["average", "first", "min", "max"])
def test_pobs_matches_r(r, ties):
    assert s.pobs([3, 1, 3, 2, 3], ties_method=ties, lower_tail=False) == approx(r[f"pobs {ties}"])


@pytest.mark.parametrize("name", EVERY)
def test_density_cdf_and_tau_match_r(r, name):
    copula = EVERY[name]
    u = POINTS[:, : copula.dim]
    assert s.dCopula(u, copula) == approx(r[f"dCopula {name}"])
    tolerance = TABLE if name == "plackett" else 1e-6
    assert np.ravel(s.tau(copula)) == approx(r[f"tau {name}"], rel=tolerance)
    if copula.dim == 2:
        assert s.pCopula(u, copula) == approx(r[f"pCopula {name}"])


@pytest.mark.parametrize("name", [name for name in EVERY if name != "plackett"])
def test_ccopula_matches_r_except_that_it_undoes_a_flip(r, name):
    copula = EVERY[name]
    u = POINTS[:, : copula.dim]
    theirs = r[f"cCopula {name}"].reshape(u.shape).copy()
    if copula.rotation in (180, 270):
        theirs[:, 1] = 1 - theirs[:, 1]
    assert s.cCopula(u, copula) == approx(theirs)
    assert s.cCopula(u, copula, indices=2, log=True, drop=True) == approx(np.log(theirs[:, 1]))
    assert s.cCopula(theirs, copula, inverse=True) == approx(u)


@pytest.mark.parametrize("name", ["normal", "frank", "plackett", "clayton270"])
def test_rho_and_the_inverses_match_r(r, name):
    copula = COPULAS[name]
    found = [s.rho(copula), s.iTau(copula, -0.4), s.iRho(copula, -0.4)]
    assert found == approx(
        r[f"inverses {name}"], rel=1e-5 if name in ("normal", "frank") else TABLE
    )


@pytest.mark.parametrize("method", ["mpl", "ml", "itau"])
@pytest.mark.parametrize("name", COPULAS)
def test_fitcopula_estimates_match_r(r, example, name, method):
    fit = s.fitCopula(COPULAS[name], s.pobs(example), method)
    tolerance = TABLE if (name, method) == ("plackett", "itau") else 1e-5
    assert fit.estimate == approx(r[f"fitCopula {name} {method}"], rel=tolerance)
    assert fit.copula.copula == fit.result.copula


@pytest.mark.parametrize(
    "case",
    [f"{name} {method}" for name in COPULAS for method in ("ml", "mpl")]
    + [f"{name} itau" for name in ("normal", "t", "clayton90", "clayton270", "gumbel270")],
)
def test_fitcopula_variances_match_r(r, example, case):
    name, method = case.split()
    fit = s.fitCopula(COPULAS[name], s.pobs(example), method)
    assert fit.var_est.ravel() == approx(r[f"var.est {case}"], rel=1e-3)


def test_the_defaults_are_rs(r, example):
    u = s.pobs(example)
    assert s.fitCopula(s.normalCopula(), u).var_est[0] == approx(r["fitCopula default"], rel=1e-3)
    with pytest.warns(UserWarning, match="on a bound"):
        assert s.fitCopula(s.tCopula(), u).estimate.size == 2
    with pytest.warns(UserWarning, match="cannot estimate df"):
        assert s.fitCopula(s.tCopula(), example, "itau").estimate.size == 1


@pytest.mark.parametrize("name", ["normal", "frank", "clayton270", "gumbel270"])
@pytest.mark.parametrize("ties", ["tied", "untied"])
def test_gofcopula_matches_r(r, example, ties, name):
    x = example.to_numpy() + 1e-6 * np.arange(1, len(example) + 1)[:, None] * (ties == "untied")
    test = s.gofCopula(COPULAS[name], x, N=2000, rng=1)
    *exact, p = r[f"gofCopula {ties} {name}"]
    assert [test.statistic, *test.parameter] == approx(exact, rel=1e-5)
    assert test["p.value"] == approx(p, abs=4 * np.sqrt(2 * p * (1 - p) / 2000))


def test_mvdc_matches_r_in_both_spellings(r):
    assert [*s.dMvdc([15, 30], JOINT), *s.pMvdc([15, 30], JOINT)] == approx(r["mvdc"])
    assert [*s.dmvdc(JOINT, [15, 30]), *s.pmvdc(JOINT, [15, 30])] == approx(r["mvdc"])
    own = JOINT.named("c", "phi").rvs(5, rng=1)
    assert np.array_equal(s.rmvdc(JOINT, 5, rng=1), own)


def test_fitmvdc_matches_r_in_the_order_given(r, example):
    fit = s.fitMvdc(example, JOINT, start=[1.5, 12, 28, 3, -4])
    found = [*fit.estimate, fit.loglik, *np.sqrt(np.diag(fit.var_est))]
    assert found == approx(r["fitMvdc"], rel=1e-3)
    assert s.dMvdc(example, fit.mvdc, log=True).sum() == approx(fit.loglik)


def test_weak_dependence_of_the_other_sign_is_fitted_and_tested_not_refused():
    u = pg.copulas.Clayton.from_tau(0.05).rvs(100, rng=1)
    with pytest.warns(UserWarning, match="on a bound"):
        test = s.gofCopula(s.gumbelCopula(), pg.copulas.Frank(-2).rvs(100, rng=1), N=200, rng=1)
    assert (test.parameter.tolist(), test.on_boundary) == ([1], True)
    assert "bound" in repr(test)
    assert s.gofCopula(s.claytonCopula(), u, N=200, rng=1).p_value > 0.05
    fit = s.fitCopula(s.claytonCopula(), s.pobs(u))
    assert (fit.estimate[0] < 0, fit.on_boundary) == (True, False)


def test_a_result_reads_as_a_mapping_of_its_parts(example):
    f = s.fitdist(example.c, "norm")
    assert "loglik" in f
    assert "converg" not in f
    assert list(f) == list(dict(f)) == list(f.to_dict())


def test_results_show_and_save_themselves(example):
    f = s.fitdist(example.c, "gamma")
    others = [s.gofstat(f), s.bootdist(f, niter=50, rng=1), s.fitMvdc(example, JOINT)]
    for result in (f, *others, s.fitCopula(COPULAS["joe90"], s.pobs(example))):
        json.dumps(result.to_dict(), allow_nan=False)
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert "<table>" in result._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: s.claytonCopula(-0.5, dim=3), "rotCopula"),
        (lambda x: s.fitdist(x.c, "gamma", start={"rate": 4}), "needs shape"),
        (lambda x: s.fitdist(x.c, "gamma", start={"rate": 4, "scale": 1}), "one parameter"),
        (lambda x: s.fitdist(x.c, "norm", start={"mu": 4, "sd": 1}), "takes mean and sd"),
        (lambda x: s.fitdist(x.c, "gamma", start=[4, 300]), "must name its values"),
        (lambda x: s.fitMvdc(x, s.mvdc(s.frankCopula(), ["unif"] * 2, [[0, 50]] * 2)), "smooth"),
        (lambda x: s.iTau(s.gumbelCopula(), -0.3), "out of reach"),
        (lambda x: s.fitCopula(s.frankCopula(), x), "between 0 and 1"),
        (lambda x: s.fitCopula(s.frankCopula(), s.pobs(x), lower=0), "outside lower"),
        (lambda x: s.dCopula([0.5, 0.5], s.frankCopula()), "no parameter"),
        (lambda x: s.cCopula([0.5, 0.5], COPULAS["t"], indices=0), "count from 1"),
        (lambda x: s.fitdist(x.c, "truncnorm"), "cut at 0"),
        (lambda x: s.gofstat([s.fitdist(x.c, "norm"), s.fitdist(x.phi, "norm")]), "same data"),
        (lambda x: s.gofCopula(s.tCopula(), x), "df_fixed"),
        (lambda x: s.rMvdc(JOINT, 10), "comes last"),
    ],
)
def test_what_would_differ_from_r_is_refused(example, call, message):
    with pytest.raises(pg.InputError, match=message):
        call(example)
