"""What scripts do beside the manuals' ways, and where a port once parted from R without a word."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import pycopgeo as pg
from pycopgeo.r import style as s

TIGHT = "control = list(reltol = 1e-15, maxit = 5000)"


def dgum(x, a, b):
    return np.exp((a - x) / b - np.exp((a - x) / b)) / b


def pgum(q, a, b):
    return np.exp(-np.exp((a - q) / b))


def qgum(p, a, b):
    return a - b * np.log(-np.log(p))


def rgum(n, a, b):
    return a - b * np.log(s.rexp(n))


@pytest.fixture(scope="module")
def with_gum(in_r):
    in_r("""evalq({
        dgum <- function(x, a, b) exp((a - x) / b - exp((a - x) / b)) / b
        pgum <- function(q, a, b) exp(-exp((a - q) / b))
        qgum <- function(p, a, b) a - b * log(-log(p))
        rgum <- function(n, a, b) a - b * log(rexp(n))
        w <- function(x, loc, scale, shape) pmax(1 + shape * (x - loc) / scale, 0)^(-1 / shape)
        dgv <- function(x, loc, scale, shape) {
            y <- w(x, loc, scale, shape)
            y^(1 + shape) * exp(-y) / scale
        }
        pgv <- function(q, loc, scale, shape) exp(-w(q, loc, scale, shape))
    }, globalenv()); 0""")
    yield in_r
    in_r("rm(dgum, pgum, qgum, rgum, w, dgv, pgv, envir = globalenv()); 0")


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("", {}),
        ("method = 'mge', gof = 'AD',", {"method": "mge", "gof": "AD"}),
        ("method = 'qme', probs = c(0.2, 0.7),", {"method": "qme", "probs": [0.2, 0.7]}),
    ],
)
def test_ones_own_distribution_is_fitted_as_in_r(with_gum, theirs, ours):
    x = np.random.default_rng(len(theirs)).gumbel(70, 20, 60)
    expected = with_gum(
        f"""f <- suppressWarnings(fitdist(x, 'gum', start = list(b = 30, a = 40), {theirs} {TIGHT}))
        list(f$estimate, f$loglik, gofstat(f)$ad, unlist(quantile(f)$quantiles), f$sd)""",
        x=x,
    )
    f = s.fitdist(x, "gum", start={"b": 30, "a": 40}, **ours)
    found = [f.estimate, f.loglik, s.gofstat(f).ad, s.quantile(f).quantiles.iloc[0], f.sd]
    for one, other in zip(found[: 4 if ours else 5], expected, strict=False):
        assert_allclose(one, other, rtol=1e-4)


def test_ones_own_distribution_is_censored_held_and_bootstrapped_as_in_r(with_gum):
    x = np.random.default_rng(1).gumbel(7, 2, 40)
    censored, held, resampled = with_gum(
        f"""fit <- function(f, ...) suppressWarnings(f(..., distr = 'gum', {TIGHT}))
        both <- list(a = 5, b = 3); set.seed(1)
        table <- data.frame(left = floor(x), right = ceiling(x))
        b <- suppressWarnings(bootdist(fit(fitdist, x, start = both), niter = 20))
        list(fit(fitdistcens, table, start = both)$estimate,
             fit(fitdist, x, start = list(a = 5), fix.arg = list(b = 3))$estimate,
             as.matrix(b$estim))""",
        x=x,
    )
    start, table = {"a": 5, "b": 3}, {"left": np.floor(x), "right": np.ceil(x)}
    assert_allclose(s.fitdistcens(table, "gum", start).estimate, censored, rtol=1e-5)
    assert_allclose(s.fitdist(x, "gum", "mle", {"a": 5}, {"b": 3}).estimate, held, rtol=1e-5)
    s.set_seed(1)
    assert_allclose(s.bootdist(s.fitdist(x, "gum", start=start), niter=20).estim, resampled, 1e-5)


def test_an_mvdc_of_ones_own_margin_is_rs(with_gum):
    x, density, cdf, estimate, covariance = with_gum(f"""
        m <- mvdc(frankCopula(-4), c('gum', 'norm'),
                  list(list(a = 28, b = 2), list(mean = 9, sd = 2)))
        set.seed(1); x <- rMvdc(80, m)
        f <- suppressWarnings(fitMvdc(x, m, c(27, 3, 8, 3, -3), optim.{TIGHT}))
        list(x, dMvdc(x, m), pMvdc(x, m), f@estimate, f@var.est)""")
    m = s.mvdc(s.frankCopula(-4), ["gum", "norm"], [{"a": 28, "b": 2}, {"mean": 9, "sd": 2}])
    s.set_seed(1)
    assert_allclose(s.rMvdc(80, m), x, rtol=1e-10)
    assert_allclose([s.dMvdc(x, m), s.pMvdc(x, m)], [density, cdf], rtol=1e-9)
    f = s.fitMvdc(x, m, [27, 3, 8, 3, -3])
    assert_allclose(f.estimate, estimate, rtol=1e-5)
    assert_allclose(f.var_est, covariance, rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize("shape", [-0.4, 0.01, 0.3])
def test_the_gev_is_fitted_as_r_fits_its_formula(with_gum, shape):
    x = pg.margins.GEV(30, 5, shape).rvs(80, rng=2)
    start = f"list(loc = 30, scale = 5, shape = {shape})"
    fitted = f"f <- suppressWarnings(fitdist(x, 'gv', start = {start}, {TIGHT}))"
    estimate, sd = with_gum(f"{fitted}; list(f$estimate, f$sd)", x=x)
    f = s.fitdist(x, "gev")
    assert_allclose(f.estimate, estimate, atol=1e-5)
    assert_allclose(f.sd, sd, rtol=2e-3)


@pytest.mark.parametrize(
    "call",
    [
        *(f"fitdistr(rgamma(90, 4, 0.5), '{name}')" for name in (
            "normal", "log-normal", "exponential", "gamma", "Weibull", "logistic", "cauchy",
        )),
        *(f"fitdistr(rnbinom(90, 3, mu = 6), '{name}')" for name in (
            "Poisson", "geometric", "negative binomial",
        )),
        "fitdistr(rt(90, 3), 't')",
        "fitdistr(rt(90, 3), 't', df = 5)",
        "fitdistr(rgamma(90, 4), 'gamma', rate = 2, start = list(shape = 5))",
        "fitdistr(rgamma(90, 4), dgamma, list(scale = 1, shape = 4), lower = 0.01)",
        "fitdistr(rbeta(90, 2, 5), 'beta', list(shape1 = 1, shape2 = 1))",
        "fitdistr(rchisq(90, 6), 'chi-squared', list(df = 3), method = 'BFGS')",
    ],
)  # fmt: skip
def test_fitdistr_matches_mass(in_r, call):
    names, estimate, sd, loglik, bic = in_r(
        f"""set.seed(1); f <- suppressWarnings(MASS::{call})
        list(names(f$estimate), f$estimate, f$sd, f$loglik, BIC(f))"""
    )
    s.set_seed(1)
    f = eval(call, {**vars(s), "list": dict})
    assert list(f.estimate.index) == names
    # R's optimiser stops within a hundredth of a standard error, and never higher than ours.
    assert (np.abs(f.estimate - estimate) < 0.01 * sd).all()
    assert -1e-9 < f.loglik - loglik < 1e-4
    assert_allclose([*f.sd, s.BIC(f)], [*sd, *bic], rtol=3e-3)


@pytest.mark.parametrize(
    "call",
    [
        "initOpt('Clayton', interval = FALSE, u = rCopula(50, claytonCopula(2, 3)))",
        "initOpt('Gumbel', int = FALSE, u = rCopula(50, frankCopula(4, 3)), meth = 'tau.m')",
        "rCopula(claytonCopula(par = 2, d = 3), n = 4)",
        "pobs(rpois(9, 3), ties = 'ma')",
        "rgamma(sc = 2, sh = 3, n = 4)",
        "coef(fitdist(rnorm(20), dist = 'norm', meth = 'mme'))",
        "tCopula(c(0.1, 0.2, 0.3), 3, 'un', df = 6)@parameters",
        "tCopula(0.3, 4, 'ar1', 5, TRUE)@parameters",
        "gumbelCopula(2, 5)@dimension",
        "pCopula(rCopula(9, indepCopula()), normalCopula(-1))",
        "pCopula(rCopula(9, indepCopula()), tCopula(1))",
        "summary(rgamma(20, 3))",
        "plnorm(9, 1, 2, FALSE, log = TRUE)",
    ],
)  # fmt: skip
def test_initopt_slots_and_abbreviations_match_r(in_r, as_python, call):
    s.set_seed(1)
    assert_allclose(as_python(call.replace("@", ".")), in_r(f"set.seed(1); {call}"), rtol=1e-10)


@pytest.mark.parametrize("family", ["AMH", "Clayton", "Frank", "Gumbel", "Joe"])
def test_initopts_interval_is_rs_to_the_tolerance_of_its_root_finder(in_r, family):
    ours = np.append(s.initOpt(family), s.initOpt(family, [0.1, 0.3]))
    theirs, tau = in_r(
        f"""list(c(initOpt('{family}'), initOpt('{family}', c(0.1, 0.3))),
                 getAcop('{family}')@tau(ours[3:4]))""",
        ours=ours,
    )
    assert_allclose(ours, theirs, rtol=0, atol=np.finfo(float).eps ** 0.25)
    assert_allclose(tau, [0.1, 0.3], rtol=1e-8)


def test_the_grids_of_figures_with_limits_are_rs(in_r):
    whole, part = in_r("""pdf(NULL); k <- frankCopula(3)
        z <- contour(k, pCopula, xlim = c(0, 0.5), ylim = c(0.2, 1))$z; dev.off()
        p <- contourplot2(k, dCopula, 7, delta = 0.01, xlim = c(0, 0.5), ylim = c(0.2, 1))
        list(z, matrix(p$panel.args.common$z, 7))""")
    k, limits = s.frankCopula(3), {"xlim": (0, 0.5), "ylim": (0.2, 1)}
    assert_allclose(s.contour(k, s.pCopula, **limits).z, whole, atol=1e-12)
    assert_allclose(s.contourplot2(k, s.dCopula, 7, delta=0.01, **limits).z, part, rtol=1e-10)


@pytest.mark.parametrize(
    "call",
    [
        "tCopula(c(0.4, 0.2), 3, 'toep', 5)",
        "tCopula(0.4, df = 7, df_fixed = TRUE)",
        "normalCopula(dim = 3, dispstr = 'ar1')",
        "gumbelCopula()",
        "claytonCopula(-0.3)",
        "rotCopula(joeCopula(2), c(TRUE, FALSE))",
        "indepCopula(3)",
    ],
)
def test_to_r_gives_the_copula_that_the_same_call_gives_in_r(in_r, as_python, tmp_path, call):
    pg.r.to_r(as_python(call), tmp_path / "k.rds")
    ours, theirs = in_r(f"""lapply(list(readRDS('{tmp_path}/k.rds'), {call.replace("_", ".")}),
        function(k) capture.output(cat(describeCop(k), getTheta(k), getTheta(k, FALSE),
                                       if (.hasSlot(k, "dispstr")) k@dispstr,
                                       if (.hasSlot(k, "flip")) k@flip)))""")
    assert ours[0].replace("NaN", "NA") == theirs[0]


def test_to_r_takes_an_mvdc_and_fits(in_r, tmp_path):
    m = s.mvdc(s.normalCopula(0.4), ["gamma", "gumbel"], [[9, 2], {"loc": 28, "scale": 2}])
    x = s.rMvdc(40, m, rng=1)
    whole, ranks, path = (
        s.fitMvdc(x, m),
        s.fitCopula(s.frankCopula(), s.pobs(x)),
        tmp_path / "m.rds",
    )
    for given, model in ((m, m), (whole, whole.mvdc)):
        pg.r.to_r(given, path)
        code = (
            f"m <- readRDS('{path}'); attach(attr(m, 'functions'), warn = FALSE); d <- dMvdc(x, m)"
        )
        assert_allclose(in_r(f"{code}; detach(); d", x=x), s.dMvdc(x, model), rtol=1e-9)
    pg.r.to_r(ranks, path)
    assert pg.r.from_r(path) == ranks.copula.copula
    pg.r.to_r(s.BiCop(23, -2), path)
    assert pg.r.from_r(path) == s.BiCop(23, -2).copula


def test_a_packages_dataset_comes_by_the_guides_route(in_r, tmp_path):
    path = tmp_path / "groundbeef.csv"
    expected = in_r(f"""data(groundbeef, package = "fitdistrplus", envir = environment())
        write.csv(groundbeef, '{path}', row.names = FALSE)
        fitdist(groundbeef$serving, 'lnorm')$est""")
    assert_allclose(s.fitdist(pd.read_csv(path).serving, dist="lnorm").est, expected, rtol=1e-12)


@pytest.mark.parametrize("more", ["", ", ties_method = 'min'", ", estim_method = 'itau'"])
def test_gofcopula_without_ties_fits_the_ranks_that_r_fits(in_r, as_python, more):
    x = (5 * pg.copulas.Gumbel(1.8).rvs(60, rng=3)).round()
    call = f"gofCopula(gumbelCopula(), {{}}, N = 15, ties = FALSE{more})"
    theirs = in_r(f"set.seed(1); {call.format('x').replace('_', '.')}", x=x)
    s.set_seed(1)
    ours = as_python(call.format(x.tolist()))
    for part in ("parameter", "statistic", "p.value"):
        assert_allclose(ours[part], theirs[part], rtol=1e-4)


@pytest.mark.parametrize(
    "method", ["'SnC', optim_method = 'Nelder-Mead'", "'SnB', estim_method = 'itau'"]
)
@pytest.mark.filterwarnings("ignore:itau cannot estimate df")
def test_gofcopula_of_a_t_with_a_free_df_matches_r(in_r, as_python, method):
    """R's default optimiser stops far short of the maximum on this sample."""
    call = f"gofCopula(tCopula(), rCopula(150, tCopula(0.5, df = 2)), 5, {method})"
    theirs = in_r(f"set.seed(2); suppressWarnings({call.replace('_', '.')})")
    s.set_seed(2)
    ours = as_python(call)
    for part in ("parameter", "statistic", "p.value"):
        assert_allclose(ours[part], theirs[part], rtol=1e-3)


@pytest.mark.parametrize("family", ["gumbel", "joe", "fgm", "amh"])
def test_dependence_out_of_a_familys_range_warns_as_in_r(in_r, family):
    u = s.pobs(pg.copulas.Gaussian(-0.7).rvs(80, rng=1))
    fit = f"fitCopula({family}Copula(), u, 'itau', estimate.variance = FALSE)"
    (said,), bound = in_r(
        f"list(tryCatch({fit}, warning = conditionMessage), coef(suppressWarnings({fit})))", u=u
    )
    assert "tau must be" in said
    for method in ("itau", "mpl"):
        with pytest.warns(UserWarning, match="on a bound"):
            assert_allclose(
                s.coef(
                    s.fitCopula(
                        s.archmCopula(family) if family != "fgm" else s.fgmCopula(), u, method
                    )
                ),
                bound,
            )


@pytest.mark.parametrize("distr", ["gamma", "lnorm", "exp", "beta"])
def test_moments_of_values_outside_the_range_stop_as_in_r(in_r, distr):
    x = np.append(np.random.default_rng(1).beta(4, 4, 20), -0.01)
    code = f"capture.output(e <- try(fitdist(x, '{distr}', 'mme'), TRUE)); as.character(e)"
    assert "values must be" in in_r(f"options(try.outFile = nullfile()); {code}", x=x)[0]
    with pytest.raises(pg.InputError, match="1 of 21 values"):
        s.fitdist(x, distr, "mme")


@pytest.mark.parametrize("family", ["normalCopula", "tCopula"])
@pytest.mark.parametrize("dim", range(2, 8))
def test_a_cdf_warns_exactly_where_rs_uses_up_random_numbers(in_r, family, dim):
    following = in_r(f"set.seed(1); pCopula(rep(0.6, {dim}), {family}(0.3, {dim})); runif(1)")
    s.set_seed(1)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        s.pCopula([0.6] * dim, getattr(s, family)(0.3, dim))
    assert bool(said) == (s.runif(1) != following)


@pytest.mark.parametrize("seed", range(6))
def test_a_cauchy_with_a_fixed_scale_takes_the_highest_of_its_peaks(in_r, seed):
    rng = np.random.default_rng(seed)
    x = np.append(rng.normal(-30, 1, 10), rng.normal(30, 1, 10 + seed % 2))
    default, best = in_r(
        """f <- function(...) suppressWarnings(
            fitdist(x, 'cauchy', fix.arg = list(scale = 1), ...))$loglik
        c(tryCatch(f(), error = function(e) -Inf),
          max(sapply(c(-30, 30), function(at) f(start = list(location = at)))))""",
        x=x,
    )
    found = s.fitdist(x, "cauchy", fix_arg={"scale": 1}).loglik
    assert found == approx(best, abs=1e-5)
    assert found > default - 1e-9


def test_the_error_of_a_small_rate_is_the_formulas_where_rs_is_not(in_r):
    x = np.random.default_rng(1).exponential(300, 50)
    f, theirs = s.fitdist(x, "exp"), in_r("fitdist(x, 'exp')$sd", x=x)
    assert f.sd["rate"] == approx(f.estimate["rate"] / np.sqrt(50), rel=1e-6)
    assert theirs < 0.95 * f.sd["rate"]


def test_the_t_copulas_error_is_rs_at_a_fixed_df_and_allows_for_an_estimated_one(in_r):
    u = s.pobs(pg.copulas.StudentT(0.5, 3).rvs(200, rng=1))
    free = s.fitCopula(s.tCopula(), u)
    held = s.fitCopula(s.tCopula(df=free.estimate[1], df_fixed=True), u)
    theirs = in_r(
        "suppressWarnings(vcov(fitCopula(tCopula(), u, start = at)))", u=u, at=free.estimate
    )
    assert held.var_est[0, 0] == approx(theirs[0, 0], rel=1e-3)
    assert np.isnan(theirs[1, 1])
    assert np.isfinite(free.var_est).all()
