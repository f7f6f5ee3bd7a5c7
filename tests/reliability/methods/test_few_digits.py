"""Integration to a few digits, for a slow model."""

import numpy as np
import pytest
from scipy import integrate, stats

import pycopgeo as pg
from pycopgeo.margins import Constant, LogNormal, Normal

STANDARD = pg.JointDistribution({"x": Normal(0, 1), "y": Normal(0, 1)})


def parabola(bend):
    def chance(x):
        return stats.norm.pdf(x) * stats.norm.sf(3 + bend * x * x)

    return lambda x, y: 3 + bend * x * x - y, integrate.quad(chance, -12, 12, epsrel=1e-10)[0]


@pytest.mark.parametrize(
    ("g", "exact", "calls"),
    [
        (lambda x, y: 5 - 0.6 * x - 0.8 * y, stats.norm.sf(5), 400),
        (*parabola(0.2), 700),
        (*parabola(-0.1), 700),
        (lambda x, y: 3 - abs(y), 2 * stats.norm.sf(3), 700),
        (lambda x, y: 3.3 - x, stats.norm.sf(3.3), 700),
        (lambda x, y: 16 - x * x - y * y, np.exp(-8), 3000),
    ],
)
def test_three_digits_agree_with_closed_forms(g, exact, calls):
    found = pg.failure_probability(g, STANDARD, digits=3)
    assert abs(found.pf - exact) <= found.error <= 1.001e-3 * exact
    assert found.calls < calls


@pytest.mark.parametrize("family", ["gaussian", "t", "frank", "plackett", "no16"])
def test_a_slow_slope_costs_a_few_hundred_calls_and_says_what_it_gave_up(family):
    margins = {
        "c": LogNormal.from_moments(11, cov=0.3),
        "tan_phi": LogNormal.from_moments(0.58, cov=0.15),
    }
    model = pg.JointDistribution(margins, pg.copulas.FAMILIES[family].from_tau(-0.3))
    slope, calls = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=17), []

    def slow(c, tan_phi):
        calls.extend(np.ravel(c))
        return slope.factor_of_safety(c=c, tan_phi=tan_phi) - 1

    found = pg.failure_probability(pg.reliability.LimitState(slow, expensive=True), model, digits=3)
    assert found.pf == pytest.approx(pg.failure_probability(slope, model).pf, rel=1e-3)
    assert found.calls <= len(calls) < 600
    assert any("coarse" in note for note in found.notes)


def test_one_variable_takes_one_line():
    model = pg.JointDistribution({"x": Constant(4), "y": Normal(0, 1)})
    found = pg.failure_probability(lambda x, y: x - y, model, digits=3)
    assert found.pf == pytest.approx(stats.norm.sf(4), rel=1e-3)
    assert found.calls < 40


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"digits": 7}, "at most 6"),
        ({"digits": 0}, "digits"),
        ({"digits": 3, "method": "mc"}, "mc"),
    ],
)
def test_digits_that_cannot_be_had_are_refused(options, words):
    with pytest.raises(pg.InputError, match=words):
        pg.failure_probability(lambda x, y: 3 - y, STANDARD, **options)
