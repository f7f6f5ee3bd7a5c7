"""A constant, and a margin cut at 0: alone, and in a model."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pycopgeo as pg
from pycopgeo.copulas import Frank, Gaussian, Independence, IndependentBlocks
from pycopgeo.margins import Constant, CutAtZero, Gumbel, LogNormal, Normal, as_margin

CUT = pg.JointDistribution({"c": CutAtZero(Normal(3, 8)), "phi": Normal(30, 2)}, Gaussian(-0.6))
FIXED = pg.JointDistribution(
    {"phi": Normal(30, 2), "c": Constant(0), "gamma": Normal(19, 1)},
    IndependentBlocks([Frank(3), Independence(1)], [[0, 2], [1]]),
)


def test_a_cut_normal_has_the_closed_form_moments_for_each_parameter():
    mean = np.array([-30, -4, 0, 3, 50.0])
    a = mean / 8
    first = 8 * (a * stats.norm.cdf(a) + stats.norm.pdf(a))
    second = 64 * ((1 + a**2) * stats.norm.cdf(a) + a * stats.norm.pdf(a))
    expected = first, np.sqrt(second - first**2)
    np.testing.assert_allclose(CutAtZero(Normal(mean, 8)).moments(), expected, rtol=1e-10)


def test_a_cut_gumbel_matches_scipys_quadrature_and_functions():
    margin, peer = CutAtZero(Gumbel(-1, 6)), stats.gumbel_r(-1, 6)
    first, second = (integrate.quad(lambda x, k=k: x**k * peer.pdf(x), 0, 400)[0] for k in (1, 2))
    assert margin.moments() == pytest.approx((first, np.sqrt(second - first**2)), rel=1e-9)
    assert margin.cdf([-1e-9, 0, 5]) == pytest.approx([0, peer.cdf(0), peer.cdf(5)])
    assert margin.pdf([-1, 0, 5]) == pytest.approx([0, peer.cdf(0), peer.pdf(5)])
    assert margin.ppf([0, 0.4, 0.9]) == pytest.approx([0, 0, peer.ppf(0.9)])
    assert margin.sf(300) == pytest.approx(peer.sf(300), rel=1e-12, abs=0)
    draws = margin.rvs(40_000, rng=1)
    assert (draws.min(), np.mean(draws == 0)) == pytest.approx((0, peer.cdf(0)), abs=0.008)


def test_a_cut_changes_no_positive_margin_and_keeps_a_moment_infinite():
    assert CutAtZero(LogNormal(2, 1)).moments() == pytest.approx(LogNormal(2, 1).moments())
    assert CutAtZero(as_margin(stats.t(1.5))).moments()[1] == np.inf


def test_with_moments_sets_those_after_the_cut():
    margin = CutAtZero(Gumbel(0, 1)).with_moments(3, 5)
    assert (margin.latent.family, *margin.moments()) == pytest.approx(("gumbel", 3, 5))
    assert Constant(0).with_moments(4, 0) == Constant(4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CutAtZero(stats.norm()), "as_margin"),
        (lambda: CutAtZero.from_moments(3, 2), "which family"),
        (lambda: Constant(np.nan), "NaN"),
        (lambda: Constant.from_moments(3, cov=0.2), "no spread"),
        (lambda: pg.margins.from_dict({"family": "cut_at_zero", "params": {}}), "takes latent"),
        (lambda: Frank.from_pearson(-0.3, [Constant(0), Normal(30, 2)]), "is a constant"),
        (lambda: pg.fit_margin([1, 2, 3, 4, 6], "constant"), "no parameter"),
    ],
)
def test_what_has_no_meaning_is_refused(call, words):
    with pytest.raises(pg.InputError, match=words):
        call()


@pytest.mark.parametrize("model", [CUT, FIXED])
def test_a_model_survives_its_file_and_its_scores(model, tmp_path):
    model.save(tmp_path / "m.json")
    assert pg.load_model(tmp_path / "m.json") == model == pickle.loads(pickle.dumps(model))
    draws = model.rvs(50, rng=1)
    again = model.at_scores(model.scores(draws))
    np.testing.assert_allclose(np.transpose(list(again.values())), draws, atol=1e-9)


def test_the_joint_density_at_the_cut_is_the_conditional_normals_probability():
    at_zero = stats.norm(30, 2).pdf(33) * stats.norm(3 - 0.6 * 8 * 1.5, 8 * 0.8).cdf(0)
    above = stats.multivariate_normal([3, 30], [[64, -9.6], [-9.6, 4]]).pdf([5, 33])
    assert CUT.pdf([[0, 33], [5, 33], [-1, 33]]) == pytest.approx([at_zero, above, 0])
    of_two = FIXED.select(["phi", "gamma"]).pdf([31, 18])
    assert FIXED.pdf([[31, 0, 18], [31, 1, 18]]) == pytest.approx([of_two, 0])
