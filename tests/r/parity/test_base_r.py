"""Base R's distributions and statistics, and MASS's and mvtnorm's draws, on generated input."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pycopgeo.r import style as s

pytestmark = pytest.mark.filterwarnings("ignore:The data has ties")

# For each parameter, a range from which it is drawn: evenly if it is a list, and else in its log.
SHAPE, SIZE, PLACE, SHARE = (0.2, 200), (1e-3, 1e3), [-50, 50], [0.001, 0.999]
BASE = [
    ("norm", {"mean": PLACE, "sd": (0.1, 100)}),
    ("lnorm", {"meanlog": [-5, 5], "sdlog": (0.02, 3)}),
    ("weibull", {"shape": (0.3, 40), "scale": SIZE}),
    ("gamma", {"shape": SHAPE, "rate": SIZE}),
    ("gamma", {"shape": SHAPE, "scale": SIZE}),
    ("exp", {"rate": SIZE}),
    ("unif", {"min": [-9, 0], "max": [1, 9]}),
    ("logis", {"location": PLACE, "scale": (0.1, 100)}),
    ("cauchy", {"location": PLACE, "scale": (0.1, 100)}),
    ("chisq", {"df": (0.5, 200)}),
    ("t", {"df": (0.5, 200)}),
    ("f", {"df1": (1, 200), "df2": (1, 200)}),
    ("beta", {"shape1": (0.7, 200), "shape2": (0.7, 200)}),
    ("pois", {"lambda": SIZE}),
    ("geom", {"prob": SHARE}),
    ("nbinom", {"size": SHAPE, "prob": SHARE}),
    ("nbinom", {"size": SHAPE, "mu": SIZE}),
    ("binom", {"size": (1, 1000), "prob": SHARE}),
]
FLAGS = list(itertools.product([True, False], repeat=2))


def drawn(ranges, n, rng):
    return {
        name: rng.uniform(*ends, n)
        if isinstance(ends, list)
        else np.exp(rng.uniform(*np.log(ends), n))
        for name, ends in ranges.items()
    }


def listed(names):
    return ", ".join(f"{name} = {name}" for name in names)


@pytest.mark.parametrize(("name", "ranges"), BASE, ids=[row[0] for row in BASE])
def test_d_p_and_q_match_r_in_both_tails_and_in_logarithms(in_r, name, ranges):
    rng = np.random.default_rng(len(name))
    given = drawn(ranges, 60, rng)
    if name == "binom":
        given["size"] = given["size"].round()
    d, p, q = (getattr(s, letter + name) for letter in "dpq")
    for lower, log in FLAGS:
        u = np.append(rng.random(30), 10 ** rng.uniform(-12, -1, 30))
        u, flags = np.log(u) if log else u, f"{int(lower)} > 0, log.p = {int(log)} > 0"
        code = f"""x <- q{name}(u, {listed(given)}, lower.tail = {flags})
            list(x, p{name}(x, {listed(given)}, lower.tail = {flags}),
                 d{name}(x, {listed(given)}, log = {int(log)} > 0))"""
        x, cdf, density = in_r(code, u=u, **given)
        ours = q(u, **given, lower_tail=lower, log_p=log)
        # R's qf loses small quantiles, and its qt far ones below df = 1. Its own cdf then decides.
        apart = ~np.isclose(ours, x, rtol=1e-8, atol=0)
        at_ours = in_r(f"p{name}(x, {listed(given)}, lower.tail = {flags})", x=ours, **given)
        assert name in ("f", "t") or not apart.any()
        assert_allclose(at_ours[apart], u[apart], rtol=1e-8)
        assert_allclose(p(x, **given, lower_tail=lower, log_p=log), cdf, rtol=1e-8)
        assert_allclose(d(x, **given, log=log), density, rtol=1e-8)
        if name in ("pois", "geom", "nbinom", "binom"):
            own = p(x, **given, lower_tail=lower, log_p=log)
            inside = (own != 0) & (own != 1) & np.isfinite(own)
            assert (q(own, **given, lower_tail=lower, log_p=log) == x)[inside].all()


AT_VALUES = (
    *("norm(x)", "lnorm(x)", "weibull(x, 1)", "weibull(x, 0.5)", "weibull(x, 2)", "gamma(x, 1, 2)"),
    *("gamma(x, 0.5)", "gamma(x, 3)", "exp(x, 2)", "unif(x)", "logis(x)", "cauchy(x)", "t(x, 3)"),
    *("chisq(x, 2)", "chisq(x, 1)", "f(x, 2, 5)", "beta(x, 1, 1)", "beta(x, 0.5, 2)", "pois(x, 0)"),
    *("pois(x, 3)", "binom(x, 2, 0)", "binom(x, 2, 1)", "binom(x, 0, 0.5)", "geom(x, 1)"),
    *("nbinom(x, 2, 1)", "nbinom(x, 2, mu = 0)", "norm(x, c(1, 2), c(1, 2, 3))", "t(x, 1e999)"),
)
AT_PROBABILITIES = (
    *("norm(u)", "lnorm(u)", "gamma(u, 2)", "beta(u, 2, 3)", "t(u, 2)", "weibull(u, 2)", "exp(u)"),
    *("pois(u, 3)", "pois(u, 0)", "binom(u, 4, 0.5)", "binom(u, 4, 1)", "geom(u, 0.5)"),
)
EDGES = [
    *(letter + call for letter in "dp" for call in AT_VALUES),
    *(f"q{call}" for call in AT_PROBABILITIES),
    *("pnorm(-300, 0, 1, TRUE, TRUE)", "qnorm(-5000, 0, 1, FALSE, TRUE)"),
    *("pgamma(3000, 2, log = TRUE, lower = FALSE)", "qgamma(-600, 2, log = TRUE, lower = FALSE)"),
    *("pt(-1e30, 20, log = TRUE)", "pchisq(4000, 3, low = FALSE, log = TRUE)"),
    *("ppois(c(0, 50, 900), 1000, log = TRUE)", "ppois(500, 2, FALSE, TRUE)"),
    *("pgeom(9000, 0.1, FALSE, TRUE)", "pbinom(c(3, 4000), 5000, 0.5, log = TRUE)"),
    *("pchisq(c(1, 9), 3, 2.5)", "qt(c(0.1, 0.9), 7, ncp = 1)", "df(c(1, 2), 3, 9, 2)"),
    "dbinom(3, 10, c(0, 0.4, 1))",
]


@pytest.mark.parametrize("call", EDGES)
def test_ends_certainties_missing_values_and_far_tails_match_r(in_r, as_python, call):
    call = call.replace("(x", "(c(-1e999, -1, 0, 0.5, 1, 2, 1e999, 1e999 - 1e999)")
    call = call.replace("(u", "(c(0, 0.5, 0.75, 1, 1e999 - 1e999)")
    assert_allclose(as_python(call), in_r(f"suppressWarnings({call})"), rtol=1e-8)


# The cdfs of actuar, evd, truncnorm and mc2d, by their help pages, in base R.
BEYOND = [
    ("gumbel", {"loc": PLACE, "scale": (1, 9)}, "exp(-exp((loc - x) / scale))"),
    (
        "gev",
        {"loc": PLACE, "scale": (1, 9), "shape": [-0.9, 0.9]},
        "exp(-(1 + shape * (x - loc) / scale)^(-1 / shape))",
    ),
    ("llogis", {"shape": (1, 9), "rate": SIZE}, "plogis(shape * log(rate * x))"),
    ("pareto", {"shape": (1, 9), "scale": SIZE}, "1 - (scale / (x + scale))^shape"),
    (
        "burr",
        {"shape1": (1, 9), "shape2": (1, 9), "scale": SIZE},
        "1 - (1 + (x / scale)^shape2)^-shape1",
    ),
    ("invweibull", {"shape": (1, 9), "scale": SIZE}, "pweibull(1 / x, shape, 1 / scale, FALSE)"),
    (
        "truncnorm",
        {"a": [-2, -2], "b": [3, 3], "mean": [-1, 1], "sd": (1, 3)},
        "(pnorm(x, mean, sd) - pnorm(a, mean, sd)) / (pnorm(b, mean, sd) - pnorm(a, mean, sd))",
    ),
    (
        "triang",
        {"min": [-3, 0], "mode": [0, 1], "max": [1, 4]},
        "ifelse(x < mode, (x - min)^2 / (mode - min), max - min - (max - x)^2 / (max - mode))"
        " / (max - min)",
    ),
]


@pytest.mark.parametrize(("name", "ranges", "cdf"), BEYOND, ids=[row[0] for row in BEYOND])
def test_other_packages_distributions_match_their_formulas_in_r(in_r, name, ranges, cdf):
    rng = np.random.default_rng(1)
    given, u = drawn(ranges, 40, rng), rng.uniform(0.001, 0.999, 40)
    given = {key: each if np.ptp(each) else each[:1] for key, each in given.items()}
    x = getattr(s, f"q{name}")(u, **given)
    p, slope = in_r(f"p <- function(x) {cdf}; list(p(x), numDeriv::grad(p, x))", x=x, **given)
    assert_allclose(p, u, rtol=1e-9)
    assert_allclose(getattr(s, f"p{name}")(x, **given, lower_tail=False), 1 - p, rtol=1e-9)
    assert_allclose(getattr(s, f"d{name}")(x, **given), slope, rtol=1e-5)


def pairs(seed):
    """Samples on both sides of each size at which R changes its method, half of them with ties."""
    rng = np.random.default_rng(seed)
    for n in (3, 4, 7, 9, 10, 23, 49, 50, 99, 100, 140, 1290, 1291):
        x = rng.normal(size=n)
        y = rng.uniform(-3, 3) / np.sqrt(n) * x + rng.normal(size=n)
        yield x, y
        if n > 4:
            yield x.round(1), (2 * y).round()


@pytest.mark.parametrize("method", ["pearson", "kendall", "spearman"])
def test_cor_test_matches_r(in_r, method):
    options = itertools.cycle(itertools.product([None, False], [False, True], [0.95, 0.8]))
    for (x, y), side in itertools.product(pairs(1), ["two.sided", "less", "greater"]):
        exact, continuity, level = next(options)
        more = f"{'NULL' if exact is None else 'FALSE'}, {level}, {int(continuity)} > 0"
        theirs = in_r(f"suppressWarnings(cor.test(x, y, '{side}', '{method}', {more}))", x=x, y=y)
        ours = s.cor_test(x, y, side, method, exact, level, continuity)
        for part in {"estimate", "statistic", "p.value", "conf.int"} & set(theirs):
            assert_allclose(ours[part], theirs[part], 1e-8, 1e-14, err_msg=f"{part}, n = {x.size}")


@pytest.mark.parametrize("method", ["pearson", "kendall", "spearman"])
@pytest.mark.parametrize("use", ["everything", "complete", "pairwise"])
def test_cor_matches_r_with_ties_and_missing_values(in_r, method, use):
    x = np.random.default_rng(2).normal(size=(150, 4)).cumsum(axis=1).round(1)
    x[[3, 8, 8], [0, 0, 2]] = np.nan
    for code, given in (("x", [x]), ("x[, 2], x[, -1]", [x[:, 1], x[:, 1:]])):
        theirs = in_r(f"cor({code}, use = '{use}', method = '{method}')", x=x)
        assert_allclose(s.cor(*given, use=use, method=method), theirs, rtol=1e-12)


@pytest.mark.parametrize("side", ["two.sided", "less", "greater"])
def test_ks_test_matches_r(in_r, side):
    for x, y in pairs(3):
        y = y[: 1 + 2 * y.size // 3]
        for code, given in (("'pnorm', 0.1, 1.1", ["pnorm", 0.1, 1.1]), ("y", [y])):
            theirs = in_r(f"suppressWarnings(ks.test(x, {code}, alternative = '{side}'))", x=x, y=y)
            ours = s.ks_test(x, *given, alternative=side)
            assert ours.exact == theirs["exact"]
            assert_allclose(ours.statistic, theirs["statistic"], atol=1e-12)
            # R cuts the limiting series short: see the next test.
            assert_allclose(ours.p_value, theirs["p.value"], 1e-8, 1e-13 if ours.exact else 4e-5)


def test_where_rs_limiting_p_value_differs_ours_is_the_whole_series(in_r):
    x = np.linspace(0.0994, 1, 100)  # sqrt(n) D is just below 1, where R keeps one term
    theirs, whole = in_r(
        """k <- 1:99; t <- ks.test(x, 'punif')
        c(t$p.value, -2 * sum((-1)^k * exp(-200 * (k * t$stat)^2)))""",
        x=x,
    )
    assert s.ks_test(x, "punif").p_value == pytest.approx(whole, rel=1e-12)
    assert 1e-5 < theirs - whole < 4e-5


def test_ad_test_matches_adgoftest(in_r):
    for x, _ in [*pairs(4), (s.qnorm(np.arange(0.5, 9) / 9), None)]:
        for sd in (1, 1.3):
            theirs = in_r(f"ADGofTest::ad.test(x, pnorm, sd = {sd})", x=x)
            ours = s.ad_test(x, s.pnorm, sd=sd)
            assert_allclose(ours.statistic, theirs["statistic"], rtol=1e-9)
            assert_allclose(ours.p_value, min(theirs["p.value"], 1), rtol=1e-8)


@pytest.mark.parametrize("ties", ["average", "first", "last", "random", "max", "min"])
def test_rank_and_ecdf_match_r(in_r, ties):
    x = np.random.default_rng(5).integers(9, size=30).astype(float)
    x[[2, 11]] = np.nan
    for ours, theirs in {True: "TRUE", False: "FALSE", "keep": "'keep'", None: "NA"}.items():
        s.set_seed(1)
        expected = in_r(f"set.seed(1); c(rank(x, {theirs}, '{ties}'), runif(1))", x=x)
        assert_allclose(np.append(s.rank(x, ours, ties), s.runif(1)), expected)
    assert_allclose(s.ecdf(x)(x - 1), in_r("ecdf(x)(x - 1)", x=x))


def covariances():
    rng = np.random.default_rng(6)
    for d in (1, 2, 2, 2, 3, 3, 4, 5, 8, 12, 30):
        root = rng.normal(size=(d + 2, d))
        yield root.T @ root
    for d, rho in itertools.product((2, 3, 4, 6), (0, 0.3, 0.5, 0.7, -0.15)):
        yield rho ** np.abs(np.subtract.outer(range(d), range(d)))
        yield np.where(np.eye(d), 1, rho)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("MASS::mvrnorm(40, m, S)", lambda m, S: s.mvrnorm(40, m, S)),
        ("MASS::mvrnorm(40, m, S, emp = TRUE)", lambda m, S: s.mvrnorm(40, m, S, emp=True)),
        ("mvtnorm::rmvnorm(9, m, S)", lambda m, S: s.rmvnorm(9, m, S)),
        ("mvtnorm::rmvnorm(9, m, S, 'svd', TRUE)", lambda m, S: s.rmvnorm(9, m, S, "svd", True)),
        ("mvtnorm::rmvnorm(9, m, S, 'chol')", lambda m, S: s.rmvnorm(9, m, S, "chol")),
        ("mvtnorm::rmvt(9, S, 3.5, m)", lambda m, S: s.rmvt(9, S, 3.5, m)),
        ("mvtnorm::rmvt(9, S, 1, m, 'K')", lambda m, S: s.rmvt(9, S, 1, m, "K")),
        ("mvtnorm::rmvt(9, S, Inf)", lambda m, S: s.rmvt(9, S, np.inf)),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_multivariate_draws_are_rs(in_r, theirs, ours):
    for sigma in covariances():
        mean = np.arange(len(sigma))
        x, following = in_r(f"set.seed(7); list({theirs}, runif(1))", m=mean, S=sigma)
        s.set_seed(7)
        assert_allclose(ours(mean, sigma), x, atol=1e-9, err_msg=str(sigma))
        assert s.runif(1) == following
