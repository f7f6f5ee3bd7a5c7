"""The spellings of vines and of the further copulas, with no R."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import pycopgeo as pg
from pycopgeo.r import style as s
from pycopgeo.r.vinecopula._codes import CODES, Pair

VINE = "D2RVine(c(2, 3, 1), c(7, 124, 36), c(0.5, -3, -2), c(1.5, 0.6, 0))"
LOPSIDED = "khoudrajiCopula(claytonCopula(2), galambosCopula(3), c(0.3, 0.9))"
# The last value that R gives after set.seed(1), with VineCopula 2.6.1 and copula 1.1-6.
RECORDED = {
    f"RVineSim(3, {VINE})": 0.92165761,
    f"RVinePDF(c(0.2, 0.5, 0.7), {VINE})": 2.0684137,
    "BiCopSim(3, 234, -2, 0.5)": 0.920649,
    f"RVineStructureSelect(pobs(RVineSim(80, {VINE}))).AIC": -127.84879,
    "rCopula(5, huslerReissCopula(1.5))": 0.24462594,
    f"rCopula(5, {LOPSIDED})": 0.78388417,
    f"exchTest(rCopula(40, {LOPSIDED}), 99).p_value": 0.465,
    f"radSymTest(rCopula(40, {LOPSIDED}), 99).p_value": 0.525,
    f"evTestC(rCopula(40, {LOPSIDED}), 99).p_value": 0.365,
}


@pytest.mark.parametrize("call", RECORDED)
def test_a_seeded_call_gives_what_r_gave(as_python, call):
    s.set_seed(1)
    assert np.ravel(as_python(call))[-1] == pytest.approx(RECORDED[call], rel=2e-5)


def test_every_family_code_survives_the_way_to_a_copula_and_back():
    for number, code in CODES.items():
        values = {0: (0, 0), 1: (0.5, 0), 2: (0.5, 4)}.get(number, (2, 0.5 + (code.base in (7, 8))))
        pair = Pair(number, *code.signed(values[0], values[1] * (code.kind.npars == 2)))
        assert Pair.of(pair.copula) == pair
        assert np.sign(pair.copula.tau()) == (code.sign if number else 0)


@pytest.mark.parametrize("stated", [(2, -0.6, 5), (17, 0.8, 1.7), (39, -2, -1), (10, 4, 0.8)])
def test_an_estimate_is_the_maximum_that_scipy_finds(stated):
    u = s.pobs(s.BiCopSim(300, *stated, rng=1)).T
    fit = s.BiCopEst(*u, stated[0])

    def depth(x):
        return -np.log(s.BiCopPDF(*u, stated[0], *x)).sum()

    bounds = [sorted([0.95 * x, 1.05 * x]) for x in (fit.par, fit.par2)]
    found = optimize.minimize(depth, np.multiply([fit.par, fit.par2], 1.02), bounds=bounds)
    assert fit.logLik == pytest.approx(-found.fun, abs=1e-5)


def test_a_fixed_correlation_stays_and_the_free_one_is_at_its_maximum():
    u = s.pobs(s.rCopula(200, s.normalCopula([0.5, 0.2], 3, "toep"), rng=1))
    family = s.normalCopula(s.fixParam([0.6, None], [True, False]), 3, "toep")
    fit = s.fitCopula(family, u)
    best = optimize.minimize_scalar(
        lambda x: -s.loglikCopula([0.6, x], u, s.normalCopula(dim=3, dispstr="toep")),
        bounds=(-0.2, 0.9),
    )
    assert_allclose(s.getTheta(fit.copula, freeOnly=False), [0.6, best.x], atol=1e-4)
    assert fit.names == ["rho.2"]


def test_an_extreme_value_copula_has_its_limit_on_an_edge():
    assert s.cCopula([0, 0.3], s.tawnCopula(0.5))[0, 1] == pytest.approx(0.3**0.5)


def test_khoudrajis_inverse_and_draws_agree_with_its_cdf(as_python):
    copula = as_python(f"rotCopula({LOPSIDED}, c(TRUE, FALSE))").copula
    w = np.array([[0.3, 0.6], [1e-9, 1e-7], [0.999, 0.01]])
    assert_allclose(copula.rosenblatt(copula.inverse_rosenblatt(w)), w, rtol=1e-7)
    share = np.mean(np.all(copula.rvs(20_000, rng=1) <= [0.2, 0.7], axis=1))
    assert share == pytest.approx(copula.cdf([0.2, 0.7]), abs=0.007)
    assert copula.select([1, 0]).cdf([0.7, 0.2]) == pytest.approx(copula.cdf([0.2, 0.7]))
    assert pg.copulas.from_dict(copula.to_dict()) == copula


U = "rCopula(30, claytonCopula(3, 3), rng=1)"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("BiCop(11, 2)", "none of VineCopula's families"),
        ("BiCop(23, 2)", "negated"),
        ("BiCop(7, 1)", "needs par2"),
        ("BiCopPDF(0.2, 0.3, BiCop(3, 2), 4)", "not both"),
        ("BiCopPDF(c(0.2, 0.3), c(0.1, 0.2, 0.3), 1, 0.5)", "u1 has 2, u2 has 3"),
        ("BiCopTau2Par(3, -0.2)", "23 and 33"),
        ("BiCopSelect(c(0.1, 0.5, 1), c(0.2, 0.3, 0.4))", "pobs"),
        (f"RVineStructureSelect({U}, 23, rotations=FALSE)", "other sign"),
        (f"RVineStructureSelect({U}, c(1, -3))", "negated"),
        (f"RVineStructureSelect({U}, weights=c(1, 2))", "weights"),
        (f"RVineStructureSelect({U}[:9])", "11 rows"),
        (f"RVineCopSelect({U}, 1, c(c(2, 0), c(1, 1)))", "has 2 variables"),
        ("RVineMatrix(c(c(1, 0, 0), c(2, 2, 0), c(2, 3, 3)))", "no R-vine matrix"),
        ("RVineMatrix(c(c(4, 0, 0, 0), c(2, 3, 0, 0), c(1, 1, 2, 0), c(3, 2, 1, 1)))", "no vine"),
        ("C2RVine(c(1, 2, 3), c(1, 1), c(0.5, 0.5))", "3 pairs"),
        ("tCopula(fixParam(c(0.3, 4)))", "df_fixed"),
        ("normalCopula(fixParam(None))", "needs a value"),
        (f"gofCopula(khoudrajiCopula(), {U}[:, :2])", "not available for Khoudraji"),
        (f"dCopula(c(0.2, 0.3, 0.4), empCopula({U}))", 'smoothing="beta"'),
        (f"exchTest({U})", "two columns"),
        ("tawnCopula(1.2)", r"\[0, 1\]"),
    ],
)
def test_bad_input_names_its_cause(as_python, call, cause):
    with pytest.raises(pg.InputError, match=cause):
        as_python(call)
