"""The GEV against scipy, whose shape has the other sign, and at its limit, the Gumbel."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import pycopgeo as pg
from pycopgeo.margins import GEV, Gumbel

P = np.array([1e-30, 1e-5, 0.3, 0.9])


@pytest.mark.parametrize("shape", [-0.6, -0.08, 0.04, 0.3])
def test_formulas_and_moments_match_scipy(shape):
    margin, peer = GEV(30, 5, shape), stats.genextreme(-shape, 30, 5)
    x = peer.ppf(P)
    assert margin.ppf(P) == approx(x, rel=1e-12)
    assert margin.isf(P) == approx(peer.isf(P), rel=1e-12)
    assert margin.cdf(x) == approx(P, rel=1e-10, abs=0)
    assert margin.logpdf(x) == approx(peer.logpdf(x), rel=1e-10)
    assert margin.moments() == approx((peer.mean(), peer.std()), rel=1e-10)
    assert margin.support == approx(peer.support())
    assert margin.cdf([-1e9, 1e99]).tolist() == [0, 1]


@pytest.mark.parametrize("shape", [-1e-13, 0, 1e-13])
def test_it_reaches_the_gumbel_continuously(shape):
    margin, limit = GEV(30, 5, shape), Gumbel(30, 5)
    assert margin.isf(P) == approx(limit.isf(P), rel=1e-10)
    assert margin.logpdf([20, 90]) == approx(limit.logpdf([20, 90]), rel=1e-10)
    assert margin.moments() == approx(limit.moments(), rel=1e-10)


@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_a_fit_is_as_likely_as_scipys_in_any_unit(unit):
    x = GEV(30, 5, 0.2).rvs(60, rng=1)
    c, loc, scale = stats.genextreme.fit(x, -0.2, loc=30, scale=5)
    found = pg.fit_margin(x * unit, "gev").distribution
    assert found.fitted_values == approx((loc * unit, scale * unit, -c), rel=1e-3)
    assert pg.margins.from_dict(found.to_dict()) == found


def test_with_its_shape_held_at_0_it_is_fitted_as_the_gumbel():
    x, kind = Gumbel(30, 5).rvs(40, rng=1), pg.margins.family("gev", shape=0)
    assert pg.fit_margin(x, kind).params == approx(pg.fit_margin(x, "gumbel").params, rel=1e-6)
    assert kind.from_moments(30, 5).params == approx(Gumbel.from_moments(30, 5).params, rel=1e-6)
    assert "gev" not in pg.margins.FAMILIES
