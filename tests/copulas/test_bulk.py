"""The short formulas that many draws take, against mpmath and against those for any point."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from pycopgeo._numerics import tails
from pycopgeo._numerics.normal_scores import lower_score
from pycopgeo._numerics.special import log1mexp, quiet
from pycopgeo.copulas import Frank, Gumbel, StudentT

MANY = 5000


def test_the_table_of_normal_scores_is_exact_to_rounding():
    p = np.exp(np.random.default_rng(1).uniform(np.log(1e-8), np.log(0.5), MANY))
    p[:5] = 0.5, 2.0**-20, np.nextafter(2.0**-20, 0), 0.25, 0
    with mp.workdps(40):
        exact = [float(mp.sqrt(2) * mp.erfinv(2 * mp.mpf(each) - 1)) for each in p[:300]]
    assert lower_score(p)[:300] == pytest.approx(exact, rel=0, abs=4e-15)
    assert lower_score(p)[0] == 0


@pytest.mark.parametrize("x", [-699, -50, -1, -1e-9, -1e-299, -720, -1e-310])
def test_log1mexp_in_either_form(x):
    with mp.workdps(400):
        exact = float(mp.log(1 - mp.exp(x)))
    assert quiet(log1mexp)(np.array([x])) == pytest.approx(exact, rel=1e-15, abs=0)


def test_a_uniform_draws_logarithms_keep_their_digits_next_to_one():
    class Steps:
        def random(self, shape):
            return np.array([0, 1, 3, 2**30, 2**52, 2**53 - 2**30, 2**53 - 2, 2**53 - 1]) / 2**53

    u = tails.uniform(Steps(), 8)
    with mp.workdps(60):
        p = [mp.mpf(step) + mp.mpf(2) ** -54 for step in Steps().random(8)]
        logp, logq = ([float(log(each)) for each in p] for log in (mp.log, lambda p: mp.log(1 - p)))
    assert u.logp == pytest.approx(logp, rel=1e-15, abs=0)
    assert u.logq == pytest.approx(logq, rel=1e-15, abs=0)


@pytest.mark.parametrize("reach", [5, 18, 30, 400])
@pytest.mark.parametrize(
    "copula",
    [
        *(Gumbel(theta) for theta in (1, 1 + 1e-9, 1.75, 40)),
        *(Frank(theta) for theta in (0, 1e-9, -4, 60, 199)),
    ],
    ids=str,
)
def test_many_conditional_quantiles_are_those_of_the_formula_for_the_far_tails(copula, reach):
    logits = np.random.default_rng(2).uniform(-reach, reach, (2, MANY))

    @quiet
    def second(logits):
        v = copula.inverse_rosenblatt_tails(list(map(tails.from_logit, logits)))[1]
        return np.array([v.logp, v.logq, v.logit, v.z])[:, :MANY]

    # One point beyond a float's range sends the whole array the long way.
    expected = second(np.c_[logits, [0, 720]])
    np.testing.assert_allclose(second(logits), expected, rtol=2e-12, atol=2e-13)


def test_draws_of_a_t_copula_are_students_cdf_of_the_same_random_numbers():
    rng = np.random.default_rng(3)
    first, second = rng.standard_normal((2, MANY)) / np.sqrt(rng.chisquare(4, MANY) / 4)
    expected = stats.t.cdf([first, 0.6 * first + 0.8 * second], 4).T
    np.testing.assert_allclose(StudentT(0.6).rvs(MANY, rng=3), expected, rtol=1e-12)
