"""Pf where c is a constant, or is cut at 0."""

import numpy as np
import pytest
from scipy import integrate, stats

import pycopgeo as pg
from pycopgeo.copulas import Gaussian
from pycopgeo.margins import Constant, CutAtZero, Normal

PHI = Normal(30, 2.5)
CUT = pg.JointDistribution({"c": CutAtZero(Normal(1, 8)), "phi": PHI}, Gaussian(-0.5))
FIXED = pg.JointDistribution({"c": Constant(0), "phi": PHI})


def g(c, phi):
    return c + phi - 25


def exact_with_cut():
    """Below phi = 25, failure is a latent c below 25 - phi. Above it there is none."""

    def density(phi):
        latent = stats.norm(1 - 0.5 * 8 * (phi - 30) / 2.5, 8 * np.sqrt(0.75))
        return stats.norm.pdf(phi, 30, 2.5) * latent.cdf(25 - phi)

    return integrate.quad(density, 0, 25, epsabs=0, epsrel=1e-10)[0]


@pytest.mark.parametrize("order", [("c", "phi"), ("phi", "c")])
def test_integration_matches_the_closed_forms(order):
    for model, exact in ((CUT, exact_with_cut()), (FIXED, stats.norm.cdf(-2))):
        result = pg.failure_probability(g, model, order=order)
        assert (result.method, result.pf) == ("integration", pytest.approx(exact, rel=1e-6))
        assert not any("negative" in note for note in result.notes)


@pytest.mark.parametrize("method", ["mc", "importance", "subset"])
def test_sampling_holds_the_closed_forms_in_its_interval(method):
    for model, exact in ((CUT, exact_with_cut()), (FIXED, stats.norm.cdf(-2))):
        low, high = pg.failure_probability(g, model, method, n=50_000, level=0.999, rng=1).interval
        assert low < exact < high


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_a_plane_is_exact_beside_a_constant_and_is_doubted_on_a_cut(method):
    assert pg.failure_probability(g, FIXED, method).beta == pytest.approx(2)
    result = pg.failure_probability(g, CUT, method)
    assert result.doubtful
    assert any("cut at 0" in note for note in result.notes)


def test_constants_do_not_count_among_the_two_variables_of_integration():
    model = pg.JointDistribution({"a": Normal(5, 3), "k": Constant(2), "b": Normal(5, 4)})
    result = pg.failure_probability(lambda a, k, b: a + b - k, model)
    assert (result.method, result.beta) == ("integration", pytest.approx(8 / 5))


def test_a_region_where_g_is_0_is_found_beside_a_constant():
    result = pg.failure_probability(lambda c, phi: np.maximum(g(c, phi), 0), FIXED)
    assert result.zero_probability == pytest.approx(stats.norm.cdf(-2), rel=0.05)


def test_the_note_on_a_negative_c_points_to_the_cut():
    model = pg.JointDistribution({"c": Normal(1, 8), "phi": PHI})
    assert any('zeros="cut"' in note for note in pg.failure_probability(g, model).notes)


def test_a_point_beyond_the_reach_of_doubles_is_sighted_as_infinitely_far():
    margins = {"a": pg.margins.Normal(0, 1), "b": pg.margins.Normal(0, 1)}
    model = pg.JointDistribution(margins, pg.copulas.Joe(5, rotation=270))
    limit = pg.reliability.limit_states.Evaluator(
        pg.reliability.LimitState(lambda a, b: a + b), model
    )
    limit.g(np.array([[1.0], [np.nan]]))
    assert np.isinf(limit._undefined.nearest_first()[1]).all()
