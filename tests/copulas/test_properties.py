"""What every registered copula must do, in every rotation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import pycopgeo as pg
from pycopgeo.copulas import (
    AMH,
    FAMILIES,
    FGM,
    FURTHER_FAMILIES,
    Clayton,
    Frank,
    Galambos,
    Gaussian,
    Gumbel,
    HuslerReiss,
    Independence,
    Mixture,
    SignedClayton,
    Tawn,
)

PARAMETRIC = {name: kind for name, kind in FAMILIES.items() if kind is not Independence}
PARAMETRIC |= FURTHER_FAMILIES
# The least and the greatest tau that is tried, where a family stops short of -0.95 or 0.95.
REACH = {AMH: (-0.18, 0.33), FGM: (-0.22, 0.22), Tawn: (-0.41, 0.41)}
ROTATIONS = (0, 90, 180, 270)


def within_reach(kind, tau):
    return np.clip(tau, *REACH.get(kind, (-0.95, 0.95)))


UNROTATED = [kind.from_tau(0.3) for kind in FAMILIES.values() if kind is not Independence]
MEMBERS = [copula.rotated(r) for copula in UNROTATED for r in ROTATIONS]
MEMBERS += [
    AMH(0.8),
    AMH(-0.6, rotation=180),
    AMH(0.8, rotation=90),
    FGM(-0.8),
    FGM(0.8, rotation=270),
]
MEMBERS += [SignedClayton(-0.12), SignedClayton(-0.12, rotation=90), SignedClayton(1)]
MEMBERS += [Galambos(0.7, rotation=90), HuslerReiss(1.1, rotation=180), Tawn(0.8)]
MIXTURE = Mixture([Gaussian(-0.6), Clayton(2, rotation=270), Gumbel(1.5)], [0.5, 0.3, 0.2])
every_copula = pytest.mark.parametrize("copula", [*MEMBERS, Independence(), MIXTURE], ids=str)
every_family = pytest.mark.parametrize("kind", PARAMETRIC.values(), ids=list(PARAMETRIC))
unit = st.floats(1e-9, 1 - 1e-9)


@every_copula
def test_margins_are_uniform(copula):
    u = np.array([0, 1e-9, 0.3, 0.9, 1])
    for other in (1, 1 - 1e-15):
        points = np.column_stack([u, np.full(5, other)])
        np.testing.assert_allclose(copula.cdf(points), u, rtol=1e-6)
        np.testing.assert_allclose(copula.cdf(points[:, ::-1]), u, rtol=1e-6)
    draws = copula.rvs(4000, rng=1)
    assert min(stats.kstest(column, "uniform").pvalue for column in draws.T) > 1e-3


@every_copula
def test_density_integrates_to_one_and_gives_both_rank_correlations(copula):
    z = np.linspace(-6.5, 6.5, 105)
    u = np.stack(np.meshgrid(special.ndtr(z), special.ndtr(z)), axis=-1)
    mass = copula.pdf(u) * np.outer(*[stats.norm.pdf(z) * (z[1] - z[0])] * 2)
    assert mass.sum() == pytest.approx(1, abs=1e-8)
    assert 12 * np.sum(mass * u.prod(axis=-1)) - 3 == pytest.approx(copula.spearman(), abs=1e-7)
    assert 4 * np.sum(mass * copula.cdf(u)) - 1 == pytest.approx(copula.tau(), abs=1e-7)


@every_copula
def test_a_sample_has_the_copulas_tau_and_cdf(copula):
    draws = copula.rvs(20_000, rng=2)
    assert stats.kendalltau(*draws.T).statistic == pytest.approx(copula.tau(), abs=0.015)
    for point in ([0.1, 0.6], [0.6, 0.1]):
        assert np.mean(np.all(draws <= point, axis=1)) == pytest.approx(
            copula.cdf(point), abs=0.007
        )


@every_family
@given(tau=st.floats(1e-6, 0.95), rotation=st.sampled_from(ROTATIONS), w=st.tuples(unit, unit))
def test_rosenblatt_round_trips(kind, tau, rotation, w):
    copula = kind.from_tau(within_reach(kind, -tau if kind.family == "no16" else tau))
    copula = copula.rotated(rotation)
    u = copula.inverse_rosenblatt(w)
    # Near 1, u itself has few digits left, so the test is of u and not of w.
    if 1e-300 < u[1] < 1 - 1e-5:
        np.testing.assert_allclose(copula.rosenblatt(u), w, rtol=1e-7)
    assert u[0] == w[0]


@given(
    theta=st.floats(-1, 0), kind=st.sampled_from([AMH, FGM, SignedClayton]), w=st.tuples(unit, unit)
)
def test_rosenblatt_round_trips_for_a_negative_theta(theta, kind, w):
    # Under a strongly negative Clayton, u has too few digits to tell its distance from the edge.
    copula = kind(theta * 0.4 if kind is SignedClayton else theta)
    u = copula.inverse_rosenblatt(w)
    if max(u) < 1 - 1e-5:
        np.testing.assert_allclose(copula.rosenblatt(u), w, rtol=1e-7)


@given(w=st.tuples(unit, unit))
def test_a_mixtures_rosenblatt_round_trips(w):
    u = MIXTURE.inverse_rosenblatt(w)
    np.testing.assert_allclose(MIXTURE.rosenblatt(u), w, rtol=1e-7)


@pytest.mark.parametrize("copula", MEMBERS, ids=str)
def test_a_fit_recovers_theta(copula):
    fit = pg.fit_copula(copula.rvs(3000, rng=3), copula.family, copula.rotation)
    assert fit.copula.tau() == pytest.approx(copula.tau(), abs=0.03)
    assert not fit.on_boundary


@every_family
@pytest.mark.parametrize("r", [-0.6, -0.05])
def test_each_correlation_inverts(kind, r):
    r = within_reach(kind, r)
    rotation = 0 if 0 in kind.rotations_by_sign[0] else 270
    margins = [pg.margins.LogNormal(2, 0.3), pg.margins.Weibull(8, 30)]
    assert kind.from_tau(r, rotation).tau() == pytest.approx(r, abs=1e-12)
    assert kind.from_spearman(r, rotation).spearman() == pytest.approx(r, abs=1e-10)
    if kind in (Galambos, HuslerReiss, Tawn):  # Pearson's has no code of theirs, and takes seconds
        return
    model = pg.JointDistribution(
        dict(zip("ab", margins, strict=True)), kind.from_pearson(r, margins, rotation)
    )
    assert model.rvs(200_000, rng=4).corr().loc["a", "b"] == pytest.approx(r, abs=0.01)


@pytest.mark.parametrize("rho", [-0.99, -0.5, 0.9])
def test_pearson_matches_the_closed_form_for_lognormals(rho):
    exact = np.expm1(rho * 0.4 * 1.5) / np.sqrt(np.expm1(0.4**2) * np.expm1(1.5**2))
    margins = [pg.margins.LogNormal(2, 0.4), pg.margins.LogNormal(0, 1.5)]
    assert Gaussian(rho).pearson(margins) == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("copula", [*MEMBERS, MIXTURE], ids=str)
def test_tail_dependence_is_the_limit_of_the_cdf(copula):
    corners = copula.corner_dependence()
    turns = {"low-low": 0, "high-low": 90, "high-high": 180, "low-high": 270}
    for corner, rotation in turns.items():
        limit = copula.rotated(rotation).cdf([1e-60, 1e-60]) / 1e-60
        assert corners[corner] == pytest.approx(limit, abs=1e-6)
    assert copula.tail_dependence() == (corners["low-low"], corners["high-high"])


@every_copula
def test_to_dict_round_trips(copula):
    assert pg.copulas.from_dict(copula.to_dict()) == copula


@every_family
def test_parameters_broadcast_with_the_points(kind):
    taus, u = np.array([0.1, 0.2, 0.3]), Frank(2).rvs(5, rng=1)
    if kind in (AMH, FGM, SignedClayton):
        taus = taus - 0.25  # of both signs
    together = kind.from_tau(taus[:, None])
    for method in ("logpdf", "cdf", "rosenblatt", "inverse_rosenblatt"):
        apart = [getattr(kind.from_tau(tau), method)(u) for tau in taus]
        np.testing.assert_allclose(getattr(together, method)(u), apart, rtol=1e-9)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Clayton.from_tau(-0.3), "covers 0 to 0.9999.*rotation 90 or 270"),
        (lambda: pg.copulas.No16.from_tau(0.5), "to 0.333333"),
        (lambda: Frank.from_pearson(-0.9, [pg.margins.LogNormal(0, 1)] * 2), "covers -0.3678"),
        (lambda: AMH(1.01), r"\[-1, 1\]"),
        (lambda: FGM.from_tau(-0.3), "covers -0.222222 to 0.222222"),
        (lambda: SignedClayton(-1.01), r"\[-1, inf\)"),
        (lambda: Gumbel(0.5), r"\[1, inf\)"),
        (lambda: Gaussian(1.0), r"\(-1, 1\)"),
        (lambda: Gaussian([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]), "positive definite"),
        (lambda: Frank(2, rotation=45), "rotation"),
        (lambda: Frank(2).cdf([0.5, 1.2]), "between 0 and 1"),
        (lambda: Frank(2).cdf([0.5, 0.2, 0.1]), "shape"),
        (lambda: Mixture([Frank(2), Frank(3)], [0.5, 0.6]), "sum to 1.1"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(pg.InputError, match=cause):
        make()
