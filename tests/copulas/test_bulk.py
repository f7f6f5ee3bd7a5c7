"""The short formulas that many draws take, against mpmath and against those for any point."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from pycopgeo._numerics import tails
from pycopgeo._numerics.bulk import expm1_by_exp, log1p_by_log
from pycopgeo._numerics.normal_scores import lower_score
from pycopgeo._numerics.special import log1mexp, quiet
from pycopgeo.copulas import Clayton, Frank, Gumbel, Plackett, StudentT

MANY = 5000
STEPS = np.array([0, 1, 3, 2**30, 2**52, 2**53 - 2**30, 2**53 - 2, 2**53 - 1]) / 2**53


class Given:
    """A generator whose next uniform draws are known."""

    def __init__(self, *rows):
        self.rows = iter(rows)

    def random(self, shape):
        return next(self.rows)


def test_the_table_of_normal_scores_is_exact_to_rounding():
    p = np.exp(np.random.default_rng(1).uniform(np.log(1e-8), np.log(0.5), MANY))
    p[:5] = 0.5, 2.0**-20, np.nextafter(2.0**-20, 0), 0.25, 0
    with mp.workdps(40):
        exact = [float(mp.sqrt(2) * mp.erfinv(2 * mp.mpf(each) - 1)) for each in p[:300]]
    assert lower_score(p)[:300] == pytest.approx(exact, rel=0, abs=4e-15)
    assert lower_score(p)[0] == 0


def test_a_uniform_draws_logarithms_keep_their_digits_next_to_one():
    u = tails.uniform(Given(np.resize(STEPS, MANY)), MANY)
    assert u.bulk
    with mp.workdps(60):
        p = [mp.mpf(step) + mp.mpf(2) ** -54 for step in STEPS]
        logp, logq = ([float(log(each)) for each in p] for log in (mp.log, lambda p: mp.log(1 - p)))
    assert u.logp[:8] == pytest.approx(logp, rel=1e-15, abs=0)
    assert u.logq[:8] == pytest.approx(logq, rel=1e-15, abs=0)


@pytest.mark.parametrize("reach", [5, 12, 36])
@pytest.mark.parametrize(
    "copula",
    [
        *(Gumbel(theta) for theta in (1, 1 + 1e-9, 1.75, 40)),
        *(Frank(theta) for theta in (0, 1e-9, -4, 60, 199, 900)),
        Frank(5, rotation=90),
        Gumbel(2, rotation=270),
        Clayton(3, rotation=180),
        *(Clayton(theta) for theta in (0, 1e-9, 1.5, 16, 200)),
        Plackett(0.1),
    ],
    ids=str,
)
def test_draws_in_bulk_are_those_that_are_made_a_few_at_a_time(copula, reach):
    logits = np.random.default_rng(2).uniform(-reach, reach, (2, MANY))
    steps = np.floor(special.expit(logits) * 2**53) / 2**53

    @quiet
    def second(steps):
        v = copula.rvs_tails(steps.shape[1:], Given(*steps))[1]
        assert v.bulk == (steps.shape[1] == MANY)
        return np.array([v.logp, v.logq, v.logit, v.z])

    found, expected = second(steps), np.hstack([second(half) for half in np.hsplit(steps, 2)])
    np.testing.assert_allclose(found[:2], expected[:2], rtol=2e-12)
    np.testing.assert_allclose(found[2:], expected[2:], rtol=1e-13, atol=2e-13)


def test_draws_of_a_t_copula_are_students_cdf_of_the_same_random_numbers():
    rng = np.random.default_rng(3)
    first, second = rng.standard_normal((2, MANY)) / np.sqrt(rng.chisquare(4, MANY) / 4)
    expected = stats.t.cdf([first, 0.6 * first + 0.8 * second], 4).T
    np.testing.assert_allclose(StudentT(0.6).rvs(MANY, rng=3), expected, rtol=1e-12)


def test_log1p_by_log_is_log1p():
    x = np.r_[0, np.geomspace(1e-300, 1e80, MANY), np.linspace(0, 3, MANY)]
    np.testing.assert_allclose(log1p_by_log(x), np.log1p(x), rtol=4e-16, atol=0)


def test_expm1_by_exp_is_expm1():
    x = np.r_[0, np.geomspace(1e-300, 700, MANY), np.linspace(0, 0.3, MANY)] * [[1], [-1]]
    np.testing.assert_allclose(expm1_by_exp(x), np.expm1(x), rtol=4e-15, atol=0)
    np.testing.assert_allclose(expm1_by_exp(x.T), np.expm1(x.T), rtol=4e-15, atol=0)


def test_log1mexp_of_many_has_the_bits_of_a_few():
    x = -np.r_[0, np.inf, np.nan, np.geomspace(1e-300, 800, MANY - 3)].reshape(10, -1).T
    few = np.array([quiet(log1mexp)(row) for row in x])
    np.testing.assert_array_equal(quiet(log1mexp)(x), few)
