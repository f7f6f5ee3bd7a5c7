"""Every family and rotation against its textbook formula in many digits."""

import itertools
from functools import cache

import mpmath as mp
import numpy as np
import pytest

from pycopgeo import copulas

EDGES = [1e-12, 1e-5, 0.3, 0.8, 1 - 1e-5, 1 - 1e-12]
POINTS = np.array(list(itertools.product(EDGES, EDGES)))
TAUS = [1e-6, 0.3, 0.95]


def plackett(u, v, t):
    s = 1 + (t - 1) * (u + v)
    return (s - mp.sqrt(s * s - 4 * u * v * t * (t - 1))) / (2 * (t - 1))


def no16(u, v, t):
    s = u + v - 1 - t * (1 / u + 1 / v - 1)
    return (s + mp.sqrt(s * s + 4 * t)) / 2


def extreme_value(exponent):
    return lambda u, v, t: mp.exp(-exponent(-mp.log(u), -mp.log(v), t))


def husler_reiss(x, y, t):
    return sum(a * mp.ncdf(1 / t + t * mp.log(a / b) / 2) for a, b in ((x, y), (y, x)))


TEXTBOOK = {
    "galambos": extreme_value(lambda x, y, t: x + y - (x**-t + y**-t) ** (-1 / t)),
    "husler_reiss": extreme_value(husler_reiss),
    "tawn": extreme_value(lambda x, y, t: x + y - t * x * y / (x + y)),
    "clayton": lambda u, v, t: (u**-t + v**-t - 1) ** (-1 / t),
    "gumbel": lambda u, v, t: mp.exp(-(((-mp.log(u)) ** t + (-mp.log(v)) ** t) ** (1 / t))),
    "joe": lambda u, v, t: 1 - ((1 - u) ** t + (1 - v) ** t - ((1 - u) * (1 - v)) ** t) ** (1 / t),
    "frank": lambda u, v, t: -mp.log1p(mp.expm1(-t * u) * mp.expm1(-t * v) / mp.expm1(-t)) / t,
    "plackett": plackett,
    "no16": no16,
    "amh": lambda u, v, t: u * v / (1 - t * (1 - u) * (1 - v)),
    "fgm": lambda u, v, t: u * v * (1 + t * (1 - u) * (1 - v)),
    "signed_clayton": lambda u, v, t: max(u**-t + v**-t - 1, mp.mpf(0)) ** (-1 / t),
}
KINDS = copulas.FAMILIES | copulas.FURTHER_FAMILIES
# Both ends of the range, and next to independence.
THETAS = {
    "amh": [-1, -1e-6, 0.7, 1],
    "fgm": [-1, 1e-6, 1],
    "signed_clayton": [-0.97, -0.4, -1e-6, 2],
    "galambos": [0.05, 4],
    "husler_reiss": [0.2, 0.6],
    "tawn": [1e-6, 1],
}


def rotate(cdf, rotation):
    return {
        0: cdf,
        90: lambda u, v: v - cdf(1 - u, v),
        180: lambda u, v: u + v - 1 + cdf(1 - u, 1 - v),
        270: lambda u, v: u - cdf(u, 1 - v),
    }[rotation]


def members():
    for name in (name for name in TEXTBOOK if name not in THETAS):
        signed = TAUS if name in ("clayton", "gumbel", "joe") else [*TAUS, *(-t for t in TAUS)]
        yield from ((name, tau) for tau in signed if name != "no16" or tau < 1 / 3)


def assert_relative(ours, exact, rtol=1e-9):
    np.testing.assert_allclose(ours, np.array(exact, dtype=float), rtol=rtol, atol=1e-300)


def assert_log_density(ours, exact):
    # 1e-9 of the log-density, or of the density where its logarithm passes through 0.
    exact = np.array(exact, dtype=float)
    empty = exact == -np.inf
    assert np.array_equal(ours == -np.inf, empty)
    ours, exact = ours[~empty], exact[~empty]
    assert np.all(np.abs(ours - exact) <= 1e-9 * np.maximum(1, np.abs(exact)))


def test_every_registered_family_has_an_oracle_here():
    assert set(KINDS) == {*TEXTBOOK, "gaussian", "t", "independence"}


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize(("name", "tau"), list(members()))
def test_density_cdf_and_conditional_match_mpmath(name, tau, rotation):
    # The density falls to 1e-500, and is found by differences of the cdf.
    assert_textbook(KINDS[name].from_tau(tau).rotated(rotation), 700 if tau == 0.95 else 150)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize(("name", "theta"), [(name, t) for name in THETAS for t in THETAS[name]])
def test_the_further_families_match_mpmath(name, theta, rotation):
    assert_textbook(KINDS[name](theta, rotation=rotation), 150)


@pytest.mark.long
@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("copula", [copulas.Galambos(18), copulas.HuslerReiss(2)], ids=str)
def test_strong_extreme_value_copulas_match_mpmath(copula, rotation):
    assert_textbook(copula.rotated(rotation), 400)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("shapes", [(0.3, 0.9), (1, 0.4)])
def test_khoudrajis_copula_matches_mpmath(shapes, rotation):
    a, b = map(mp.mpf, shapes)

    def formula(u, v):
        first = TEXTBOOK["clayton"](u ** (1 - a), v ** (1 - b), mp.mpf(2))
        return first * TEXTBOOK["gumbel"](u**a, v**b, mp.mpf(3))

    copula = copulas.Khoudraji(copulas.Clayton(2), copulas.Gumbel(3), shapes, rotation=rotation)
    assert_textbook(copula, 150, formula)


def assert_textbook(copula, digits, formula=None):
    expected = []
    with mp.workdps(digits):
        own = formula or (lambda u, v: TEXTBOOK[copula.family](u, v, mp.mpf(copula.theta)))
        cdf = rotate(own, copula.rotation)
        step = mp.mpf(10) ** -32
        for u, v in POINTS.tolist():
            u, v = mp.mpf(u), mp.mpf(v)
            here, right = cdf(u, v), cdf(u + step, v)
            density = (cdf(u + step, v + step) - cdf(u, v + step) - right + here) / step**2
            if (
                copula.family == "signed_clayton" and abs(density) < 1e-60
            ):  # the differences' rounding
                density = 0
            expected.append((here, (right - here) / step, mp.log(density)))
    exact_cdf, exact_h, exact_log_density = zip(*expected, strict=True)
    assert_relative(copula.cdf(POINTS), exact_cdf)
    assert_relative(copula.rosenblatt(POINTS)[:, 1], exact_h)
    assert_log_density(copula.logpdf(POINTS), exact_log_density)


def t_cdf(x, df):
    if df is None:
        return mp.ncdf(x)
    tail = mp.betainc(mp.mpf(df) / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def t_logpdf(x, df):
    if df is None:
        return -x * x / 2 - mp.log(2 * mp.pi) / 2
    constant = mp.loggamma(mp.mpf(df + 1) / 2) - mp.loggamma(mp.mpf(df) / 2)
    return constant - mp.log(df * mp.pi) / 2 - mp.mpf(df + 1) / 2 * mp.log1p(x * x / df)


@cache
def quantile(p, df):
    from scipy import stats

    if p > 0.5:
        return -quantile(1 - p, df)
    start = stats.norm.ppf(p) if df is None else stats.t.ppf(p, df)
    return mp.findroot(lambda x: mp.log(t_cdf(x, df) / p), (start, start * 1.0001))


def conditional_score(x, y, rho, df):
    spread = mp.sqrt((1 - rho**2) * (1 if df is None else (df + x * x) / (df + 1)))
    return (y - rho * x) / spread, spread, df and df + 1


def elliptical(rho, df, rotation=0):
    if df is None:
        return copulas.Gaussian(rho, rotation=rotation)
    return copulas.StudentT(rho, df, rotation=rotation)


@pytest.mark.parametrize("df", [None, 4, 2.5, 30])
@pytest.mark.parametrize("tau", [*TAUS, -0.3, -0.95])
def test_elliptical_density_and_conditional_match_mpmath(df, tau):
    rho = np.sin(np.pi / 2 * tau)
    exact_h, exact_log_density = [], []
    with mp.workdps(40):
        for u, v in POINTS.tolist():
            x, y = quantile(u, df), quantile(v, df)
            score, spread, next_df = conditional_score(x, y, mp.mpf(rho), df)
            exact_h.append(t_cdf(score, next_df))
            exact_log_density.append(t_logpdf(score, next_df) - mp.log(spread) - t_logpdf(y, df))
    for rotation, sign in ((0, 1), (90, -1), (180, 1), (270, -1)):
        copula = elliptical(sign * rho, df, rotation)
        assert_relative(copula.rosenblatt(POINTS)[:, 1], exact_h)
        assert_log_density(copula.logpdf(POINTS), exact_log_density)


@pytest.mark.parametrize("df", [None, 4])
@pytest.mark.parametrize("tau", [1e-6, 0.3, 0.95, -0.3, -0.95])
def test_elliptical_cdf_matches_the_integral_of_its_conditional_by_mpmath(df, tau):
    rho = np.sin(np.pi / 2 * tau)
    points = list(itertools.combinations_with_replacement([1e-12, 1e-5, 0.3, 0.7001, 1 - 1e-5], 2))
    exact = []
    with mp.workdps(18):
        for u, v in points:
            top, y = quantile(u, df), quantile(v, df)

            def integrand(x, y=y):
                score, _, next_df = conditional_score(x, y, mp.mpf(rho), df)
                if df is None:
                    return mp.npdf(x) * mp.ncdf(score)
                a = mp.atan(score / mp.sqrt(next_df))  # the closed form for 5 degrees
                h = 0.5 + (a + mp.sin(a) * mp.cos(a) * (1 + 2 * mp.cos(a) ** 2 / 3)) / mp.pi
                return 12 / (4 + x * x) ** 2.5 * h

            turn = [y / rho] if abs(y / rho) < 1e4 and y / rho < top else []
            ends = sorted([-mp.inf, top - 1 - abs(top), *turn, top])
            exact.append(float(u * mp.quad(lambda x, u=u, f=integrand: f(x) / u, ends)))
    for rotation, sign in ((0, 1), (90, -1), (180, 1), (270, -1)):
        error = np.abs(elliptical(sign * rho, df, rotation).cdf(points) - exact)
        assert np.all(error <= np.maximum(1e-14, 1e-6 * np.array(exact)))
