"""VineCopula's spellings against live R, on copulas and data that a seed chooses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pycopgeo.r import style as s
from pycopgeo.r.vinecopula._codes import CODES

# For each family before its rotation, where par and par2 are drawn from.
RANGES = {
    0: [(0, 0), (0, 0)],
    1: [(-0.9, 0.9), (0, 0)],
    2: [(-0.9, 0.9), (2.5, 12)],
    3: [(0.5, 5), (0, 0)],
    4: [(1.3, 4), (0, 0)],
    5: [(-12, 12), (0, 0)],
    6: [(1.5, 4), (0, 0)],
    7: [(0.2, 2), (1.2, 2.5)],
    8: [(1.2, 2), (1.2, 2.5)],
    9: [(1.2, 2.5), (0.3, 2)],
    10: [(2.5, 5), (0.6, 0.95)],
    104: [(2, 5), (0.4, 0.9)],
    204: [(2, 5), (0.4, 0.9)],
}


@pytest.fixture(scope="module")
def r(in_r, need):
    """As in_r, with VineCopula's functions in reach, though it is not attached."""
    need(in_r('requireNamespace("VineCopula", quietly = TRUE)')[0], "R's VineCopula")
    return lambda code, **arrays: in_r(
        f'with(as.list(asNamespace("VineCopula")), {{{code}}})', **arrays
    )


def any_pair(rng, family=None):
    code = CODES[rng.choice(list(CODES)) if family is None else family]
    return np.array([code.number, *code.signed(*(rng.uniform(*e) for e in RANGES[code.base]))])


def any_vine(r, rng, dim):
    """R draws the structure."""
    matrix = r(f"set.seed({rng.integers(1000)}); RVineMatrixSample({dim})[[1]]")
    parts = np.zeros((3, dim, dim))
    for i, j in zip(*np.tril_indices(dim, -1), strict=True):
        parts[:, i, j] = any_pair(rng)
    return dict(zip(("M", "f", "p", "q"), (matrix, *parts), strict=True))


@pytest.mark.parametrize("family", CODES)
def test_a_pairs_functions_and_draws_are_rs(r, family):
    rng = np.random.default_rng(family)
    p, u = any_pair(rng, family), rng.uniform(0.02, 0.98, (20, 2))
    theirs = r(
        """b <- BiCop(p[1], p[2], p[3]); x <- u[, 1]; y <- u[, 2]; set.seed(1)
        list(pdf = BiCopPDF(x, y, b), h = BiCopHfunc(x, y, b), inverse = BiCopHinv(x, y, b),
             cdf = if (p[1] != 2) BiCopCDF(x, y, b), sim = BiCopSim(50, b),
             given = BiCopCondSim(5, 0.3, 2, b), after = runif(1), tau = b$tau, beta = b$beta,
             tails = c(b$taildep$lower, b$taildep$upper),
             name = c(b$familyname, BiCopName(p[1])))""",
        p=p,
        u=u,
    )
    b = s.BiCop(*p)
    assert_allclose(s.BiCopPDF(*u.T, b), theirs["pdf"], rtol=1e-8)
    for k in "12":
        assert_allclose(s.BiCopHfunc(*u.T, b)[f"hfunc{k}"], theirs["h"][f"hfunc{k}"], atol=1e-9)
        assert_allclose(s.BiCopHinv(*u.T, *p)[f"hinv{k}"], theirs["inverse"][f"hinv{k}"], atol=1e-6)
    if family != 2:
        assert_allclose(s.BiCopCDF(*u.T, obj=b), theirs["cdf"], atol=1e-9)
        assert b.beta == pytest.approx(theirs["beta"][0], abs=1e-9)
    s.set_seed(1)
    assert_allclose(s.BiCopSim(50, b), theirs["sim"], atol=1e-6)
    assert_allclose(s.BiCopCondSim(5, 0.3, 2, b), theirs["given"], atol=1e-6)
    assert s.runif(1) == theirs["after"]
    # R reads Frank's tau from a table, and integrates others roughly.
    assert b.tau == pytest.approx(theirs["tau"][0], abs=2e-3 if family == 5 else 1e-5)
    assert_allclose([b.taildep.lower, b.taildep.upper], theirs["tails"], atol=1e-9)
    assert [b.familyname, s.BiCopName(family)] == theirs["name"]
    assert s.BiCopName(theirs["name"][1]) == family


def test_a_copula_for_each_point_and_the_inversion_of_tau_are_rs(r):
    rng = np.random.default_rng(0)
    p, u = np.array([any_pair(rng) for _ in range(30)]), rng.uniform(size=(30, 2))
    theirs = r("BiCopHfunc2(u[, 1], u[, 2], p[, 1], p[, 2], p[, 3])", p=p, u=u)
    assert_allclose(s.BiCopHfunc2(*u.T, *p.T), theirs, atol=1e-9)
    families = np.array([1, 2, 3, 4, 6, 13, 14, 16, 23, 24, 26, 33, 34, 36])
    taus = rng.uniform(0.1, 0.8, families.size) * np.where(families > 20, -1, 1)
    theirs = r("BiCopTau2Par(f, t)", f=families, t=taus)
    assert_allclose(s.BiCopTau2Par(families, taus), theirs, rtol=1e-6)
    assert_allclose(s.BiCopPar2Tau(families, theirs), taus, atol=1e-6)


@pytest.mark.parametrize("family", list(CODES)[1:])
def test_an_estimate_and_its_errors_are_rs(r, family):
    rng = np.random.default_rng(family)
    u = s.pobs(s.BiCopSim(300, *any_pair(rng, family), rng=rng))
    theirs = r(f"unclass(BiCopEst(u[, 1], u[, 2], {family}, se = TRUE))[-9]", u=u)
    ours = s.BiCopEst(*u.T, family, se=True)
    if family > 20 and ours.npars == 1:  # R's own error is not that of its own likelihood
        loglik = f"function(p) sum(log(BiCopPDF(u[, 1], u[, 2], {family}, p)))"
        theirs["se"] = r(f"(-numDeriv::hessian({loglik}, at))^-0.5", u=u, at=theirs["par"])[0]
    assert -1e-6 < ours.logLik - theirs["logLik"][0] < 1e-3
    for name in ("AIC", "BIC", "emptau", "p.value.indeptest"):
        assert ours[name] == pytest.approx(theirs[name][0], abs=2e-3)
    for par, se in [("par", "se"), ("par2", "se2")][: ours.npars]:
        assert ours[par] == pytest.approx(theirs[par][0], abs=0.02 * np.fmax(ours[se], 0.05))
        if not ours.notes:
            assert ours[se] == pytest.approx(theirs[se][0], rel=0.02)


@pytest.mark.parametrize("family", [1, 3, 14, 24, 33])
def test_an_estimate_by_tau_and_the_test_of_independence_are_rs(r, family):
    rng = np.random.default_rng(family)
    u = s.pobs(s.BiCopSim(80, *any_pair(rng, family), rng=rng).round(2))
    theirs = r(
        f"""b <- BiCopEst(u[, 1], u[, 2], {family}, "itau", se = TRUE)
        c(b$par, b$se, b$logLik, unlist(BiCopIndTest(u[, 1], u[, 2])), TauMatrix(u)[1, 2])""",
        u=u,
    )
    ours, test = s.BiCopEst(*u.T, family, "itau", se=True), s.BiCopIndTest(*u.T)
    found = [ours.par, ours.se, ours.logLik, test.statistic, test.p_value, s.TauMatrix(u)[0, 1]]
    assert_allclose(found, np.abs(theirs) * np.sign(found), rtol=1e-6, atol=1e-12)
    assert np.sign(ours.par) == np.sign(theirs[0])


def test_the_chosen_family_is_rs_unless_a_tawn_likelihood_has_another_peak(r):
    rng, others = np.random.default_rng(0), 0
    for _ in range(60):
        u = s.pobs(s.BiCopSim(rng.choice([20, 60, 200]), *any_pair(rng), rng=rng))
        family, aic = r("b <- BiCopSelect(u[, 1], u[, 2]); c(b$family, b$AIC)", u=u)
        ours = s.BiCopSelect(*u.T)
        if ours.family == family and abs(ours.AIC - aic) < 2e-3:
            continue
        others += 1
        assert max(ours.family, family) > 100
    assert others <= 2


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
def test_a_vines_density_and_draws_are_rs(r, dim):
    rng = np.random.default_rng(dim)
    given, w = any_vine(r, rng, dim), rng.uniform(0.05, 0.95, (10, dim))
    theirs = r(
        """v <- RVineMatrix(M, f, p, q); set.seed(2); u <- RVineSim(30, v)
        list(u = u, after = runif(1), pdf = RVinePDF(u, v), given = RVineSim(10, v, w), tau = v$tau,
             loglik = RVineLogLik(u, v)$loglik, pairs = RVineLogLik(u, v)$V$value,
             aic = RVineAIC(u, v)$AIC, bic = RVineBIC(u, v)$pair.BIC, type = v$type)""",
        **given,
        w=w,
    )
    vine, u = s.RVineMatrix(*given.values()), theirs["u"]
    s.set_seed(2)
    assert_allclose(s.RVineSim(30, vine), u, atol=1e-6)
    assert s.runif(1) == theirs["after"]
    assert_allclose(s.RVineSim(10, vine, w), theirs["given"], atol=1e-6)
    for density in (s.RVinePDF(u, vine), vine.copula.pdf(u), s.RVinePDF(u, vine.copula)):
        assert_allclose(density, theirs["pdf"], rtol=1e-7)
    assert s.RVineLogLik(u, vine).loglik == pytest.approx(theirs["loglik"][0])
    assert_allclose(s.RVineLogLik(u, vine).V.value, theirs["pairs"], atol=1e-6)
    assert pytest.approx(theirs["aic"][0]) == s.RVineAIC(u, vine).AIC
    assert_allclose(s.RVineBIC(u, vine).pair_BIC, theirs["bic"], atol=1e-6)
    assert_allclose(s.RVinePar2Tau(vine), theirs["tau"], atol=2e-3)
    assert [vine.type] == theirs["type"]


@pytest.mark.parametrize("name", ["C2RVine", "D2RVine"])
@pytest.mark.parametrize("dim", [3, 4, 5])
def test_the_matrices_of_a_star_and_of_a_chain_are_rs(r, name, dim):
    rng = np.random.default_rng(dim)
    order = rng.permutation(dim) + 1
    p = np.array([any_pair(rng) for _ in range(dim * (dim - 1) // 2)])
    theirs = r(f"unclass({name}(o, p[, 1], p[, 2], p[, 3]))", o=order, p=p)
    ours = getattr(s, name)(order, *p.T)
    for part in ("Matrix", "family", "par", "par2"):
        assert_array_equal(ours[part], theirs[part])
    assert [ours.type] == theirs["type"]


def assert_same_fit(r, call, ours, **arrays):
    theirs = r(
        f"v <- {call}; set.seed(3); c(unclass(v)[names(v) != 'call'], u = list(RVineSim(5, v)))",
        **arrays,
    )
    assert_array_equal(ours.Matrix, theirs["Matrix"])
    assert_array_equal(ours.family, theirs["family"])
    assert_allclose(ours.tau, theirs["tau"], atol=2e-3)
    # R's estimates have four digits, and those of one tree make the data of the next.
    for name in ("logLik", "AIC", "BIC", "pair.logLik"):
        assert_allclose(ours[name], theirs[name], atol=0.05)
    s.set_seed(3)
    assert_allclose(s.RVineSim(5, ours), theirs["u"], atol=2e-3)


OPTIONS = [
    "familyset=c(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)",
    'familyset=c(-104, -204), selectioncrit="BIC", presel=FALSE',
    "familyset=c(1, 3, 4, 5), indeptest=TRUE, level=0.01",
    "familyset=c(1, 3, 24, 16), rotations=FALSE",
    "familyset=c(1, 3, 4), trunclevel=1",
    'familyset=c(1, 3, 4), method="itau", trunclevel=2',
]
OF_STRUCTURE = [
    "familyset=c(1, 3, 5), type=1",
    'familyset=c(1, 4), treecrit="rho"',
    'familyset=c(1, 4), treecrit="cAIC", type="CVine"',
    "trunclevel=0",
    "",
]


@pytest.mark.parametrize(("seed", "options"), list(enumerate(OPTIONS + OF_STRUCTURE)))
def test_a_selected_vine_is_rs(r, as_python, seed, options):
    rng = np.random.default_rng(seed)
    given = any_vine(r, rng, [5, 4, 3, 4, 6, 5][seed % 6])
    u = s.pobs(s.RVineSim(120, s.RVineMatrix(*given.values()), rng=rng))
    keywords = as_python(f"dict({options})")
    ours = s.RVineStructureSelect(u, **keywords)
    assert_same_fit(r, f"RVineStructureSelect(u, {options})".replace(", )", ")"), ours, u=u)
    if options in OPTIONS:
        ours = s.RVineCopSelect(u, Matrix=given["M"], **keywords)
        assert_same_fit(r, f"RVineCopSelect(u, Matrix = M, {options})", ours, u=u, M=given["M"])


def test_a_vine_of_two_and_a_fit_of_stated_families_are_rs(r):
    vine = s.D2RVine([2, 3, 1], [7, 124, 5], [0.5, -3, 2], [1.5, 0.6, 0])
    u = s.pobs(s.RVineSim(200, vine, rng=1))
    assert_same_fit(r, "RVineStructureSelect(u[, -2])", s.RVineStructureSelect(u[:, ::2]), u=u)
    call = "RVineSeqEst(u, D2RVine(c(2, 3, 1), c(7, 124, 5), c(0.5, -3, 2), c(1.5, 0.6, 0)))"
    assert_same_fit(r, call, s.RVineSeqEst(u, vine), u=u)
