"""The further families, fixed parameters and tests of shape against live R."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pycopgeo.r import style as s

EXTREME = ["galambosCopula({})", "huslerReissCopula({})", 'evCopula("tawn", {} / 3)']
COPULAS = [
    *(family.format(theta) for family in EXTREME for theta in (0.7, 2.9)),
    "khoudrajiCopula(copula2=claytonCopula(6), shapes=c(0.4, 0.95))",
    "khoudrajiCopula(frankCopula(-3), gumbelCopula(4), c(0.7, 0.2))",
    "khoudrajiCopula(normalCopula(0.6), galambosCopula(2), c(0.3, 0.5))",
    "normalCopula(fixParam(0.4, TRUE))",
]
POINTS = np.random.default_rng(0).uniform(0.02, 0.98, (20, 2))


@pytest.mark.parametrize("call", COPULAS)
def test_a_copulas_functions_and_draws_are_rs(in_r, as_python, call):
    code = "list(dCopula(u, k), pCopula(u, k), {set.seed(1); rCopula(200, k)}, runif(1))"
    density, cdf, draws, after = in_r(f"k <- {call}; {code}", u=POINTS)
    copula = as_python(call)
    assert_allclose(s.dCopula(POINTS, copula), density, rtol=1e-6)
    assert_allclose(s.pCopula(POINTS, copula), cdf, rtol=1e-8)
    s.set_seed(1)
    assert_allclose(s.rCopula(200, copula), draws, rtol=1e-8)
    assert s.runif(1) == after


@pytest.mark.parametrize("family", EXTREME)
def test_an_extreme_value_copulas_measures_and_fit_are_rs(in_r, as_python, family):
    call = family.format(2)
    copula = as_python(call)
    u = s.pobs(s.rCopula(150, copula, rng=1))
    measures, fit = in_r(
        f"""k <- {call}; f <- fitCopula(k, u)
        list(c(tau(k), rho(k), lambda(k), iTau(k, 0.3)), c(f@estimate, f@var.est, f@loglik))""",
        u=u,
    )
    ours = [s.tau(copula), s.rho(copula), *s.lambda_(copula), s.iTau(copula, 0.3)]
    assert_allclose(ours, measures, rtol=5e-3)  # R interpolates in tables
    ours = s.fitCopula(copula, u)
    assert_allclose([*ours.estimate, *ours.var_est[0], ours.loglik], fit, rtol=2e-3)


@pytest.mark.parametrize("method", ["mpl", "ml"])
@pytest.mark.parametrize(
    "call",
    [
        'normalCopula(fixParam(c(0.6, 0.3, 0.2), c(TRUE, FALSE, FALSE)), dim=3, dispstr="un")',
        'tCopula(fixParam(c(0.5, 0.3), c(FALSE, TRUE)), 3, "toep", df=5, df_fixed=TRUE)',
        "khoudrajiCopula(copula2=gumbelCopula(3), shapes=fixParam(c(0.5, 1), c(FALSE, TRUE)))",
        "khoudrajiCopula(copula2=claytonCopula(5), shapes=c(0.5, 0.8))",
    ],
)
def test_a_fit_that_holds_parameters_or_has_shapes_is_rs(in_r, as_python, call, method):
    copula = as_python(call)
    u = s.pobs(s.rCopula(300, copula, rng=2))
    search = "Nelder-Mead" if len(s.getTheta(copula)) > 1 else "BFGS"
    theirs = in_r(
        f"""k <- {call.replace("df_fixed", "df.fixed")}
        f <- fitCopula(k, u, "{method}", start = getTheta(k), optim.method = "{search}",
                       optim.control = list(reltol = 1e-12))
        # For "ml", R's own variance is missing or wrong after this optimiser.
        loglik <- function(theta) sum(dCopula(u, setTheta(k, theta), log = TRUE))
        variance <- if ("{method}" == "ml") solve(-optimHess(f@estimate, loglik)) else f@var.est
        list(estimate = f@estimate, se = sqrt(diag(variance)), loglik = f@loglik,
             all = getTheta(f@copula, FALSE), names = names(getTheta(k, named = TRUE)))""",
        u=u,
    )
    ours = s.fitCopula(copula, u, method)
    assert -1e-8 < ours.loglik - theirs["loglik"][0] < 1e-4
    assert_allclose(s.coef(ours), theirs["estimate"], rtol=1e-3)
    assert_allclose(np.sqrt(np.diag(ours.var_est)), theirs["se"], rtol=5e-3)
    assert_allclose(s.getTheta(ours.copula, freeOnly=False), theirs["all"], rtol=1e-3)
    assert ours.names == theirs["names"]


def data(seed, dim=2, tied=False):
    x = s.rCopula(45, s.frankCopula(3, dim), rng=seed)
    return x.round(1) if tied else x


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("smoothing", ["none", "beta", "checkerboard", "schaake.shuffle"])
def test_the_empirical_copula_is_rs(in_r, smoothing, tied):
    x, u = s.pobs(data(1, 3, tied)), np.random.default_rng(1).uniform(size=(9, 3))
    copula, made = s.empCopula(x, smoothing, 0.5), f'k <- empCopula(x, "{smoothing}", 0.5)'
    draws, after = in_r(f"{made}; set.seed(4); list(rCopula(30, k), runif(1))", x=x)
    s.set_seed(4)
    assert_allclose(s.rCopula(30, copula), draws, rtol=1e-10)
    assert s.runif(1) == after
    if smoothing != "schaake.shuffle":
        assert_allclose(s.pCopula(u, copula), in_r(f"{made}; pCopula(u, k)", x=x, u=u), rtol=1e-10)
    if smoothing == "beta":
        assert_allclose(s.dCopula(u, copula), in_r(f"{made}; dCopula(u, k)", x=x, u=u), rtol=1e-10)


@pytest.mark.filterwarnings("ignore:The data has ties")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(
    ("name", "dim", "options"),
    [
        ("exchTest", 2, "N=200"),
        ("exchTest", 2, "N=200, m=7"),
        ("radSymTest", 2, "N=200"),
        ("radSymTest", 3, "N=200, ties=FALSE"),
        ("evTestC", 2, "N=200"),
        ("evTestC", 3, "N=200"),
    ],
)
def test_a_test_of_shape_has_rs_statistic_and_p_value(
    in_r, as_python, name, dim, options, tied, seed
):
    x = data(seed, dim, tied)
    code = f"set.seed(5); t <- suppressWarnings({name}(x, {options}))"
    theirs = in_r(f"{code}; c(t$statistic, t$p.value, runif(1))", x=x)
    s.set_seed(5)
    ours = getattr(s, name)(x, **as_python(f"dict({options})"))
    assert_allclose([ours.statistic, ours.p_value, *s.runif(1)], theirs, rtol=1e-10)
