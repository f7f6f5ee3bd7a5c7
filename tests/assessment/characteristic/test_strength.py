import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import pycopgeo as pg
from pycopgeo.assessment.characteristic._curve import line_under

NORMAL = {"margins": "normal", "candidates": "gaussian"}
TRUTH = stats.multivariate_normal([20, 0.55], [[25, -0.15], [-0.15, 0.0025]])


def drawn(n, seed=1):
    return pd.DataFrame(TRUTH.rvs(n, random_state=seed), columns=["c", "tan_phi"])


def students(x, reduction):
    return stats.t(len(x) - 1, x.mean(), x.std() * np.sqrt(reduction + 1 / len(x))).ppf(0.05)


def conjugate(tests, stress, reduction):
    """Given the covariance the strength is normal. That covariance is inverse Wishart, reweighted
    by 1 - rho² to the posterior's prior: flat in the log sds, and uniform in tau."""
    n, along = len(tests), np.array([1, stress])
    covariance = stats.invwishart(n - 1, (n - 1) * tests.cov()).rvs(10_000, random_state=1)
    weights = 1 - covariance[:, 0, 1] ** 2 / (covariance[:, 0, 0] * covariance[:, 1, 1])
    mean, sd = tests.mean() @ along, np.sqrt(covariance @ along @ along * (reduction + 1 / n))
    return optimize.brentq(
        lambda x: np.average(special.ndtr((x - mean) / sd), weights=weights) - 0.05, -100, mean
    )


@pytest.mark.parametrize(("of", "reduction"), [("mean", 0), (0.25, 0.25), ("fractile", 1)])
def test_normal_margins_and_a_gaussian_copula_match_the_conjugate_posterior(of, reduction):
    tests, stresses = drawn(12), [150, 0, 60]
    found = pg.characteristic_strength(tests, stresses, of, rng=1, **NORMAL)
    for stress, strength, error in zip(stresses, found.strength, found.error, strict=True):
        each = tests.c + stress * tests.tan_phi
        assert error < 0.025 * each.std()
        assert strength == pytest.approx(conjugate(tests, stress, reduction), abs=3 * error)
        # Not knowing the correlation costs a little beside Student's t on the strengths.
        assert -0.05 < (students(each, reduction) - strength) / each.std() < 0.2


@pytest.mark.parametrize("reduction", [0, 1])
def test_with_c_fixed_six_tests_give_exactly_the_codes_rule(reduction):
    tests = drawn(6).assign(c=0.0)
    found = pg.characteristic_strength(tests, (0, 100), reduction, margins="normal", rng=1)
    expected = students(tests.tan_phi, reduction)
    assert (found.c, found.tan_phi) == pytest.approx((0, expected), abs=0.05 * tests.tan_phi.std())


def test_the_mean_of_a_cohesion_cut_at_zero_counts_no_negative_value():
    tests = drawn(60)
    tests["c"] = np.maximum(tests.c - 20, 0)
    found = pg.characteristic_strength(tests, 0, "mean", zeros="cut", draws=1000, rng=1, **NORMAL)
    assert found.strength == pytest.approx(students(tests.c, 0), abs=0.2)
    assert (found.c, found.phi) == (None, None)


@pytest.mark.parametrize(
    "curve",
    [
        lambda s: 20 + 0.5 * s - np.hypot(5, 0.1 * (s - 80)),
        lambda s: 8 + 0.4 * s + 3 * np.sin(s / 20),
        lambda s: -8 + 0.5 * s,
        lambda s: 40 - 0.1 * s,
    ],
)
def test_the_line_matches_a_linear_programme(curve):
    stresses = np.linspace(30, 200, 21)
    terms = np.column_stack([np.ones(21), stresses])
    best = optimize.linprog([-1, -114.999], terms, curve(stresses)).x
    assert line_under(stresses, curve(stresses)) == pytest.approx(best)


def test_a_negative_strength_is_said_and_leaves_no_line():
    tests = drawn(8)
    tests["c"] -= 18
    found = pg.characteristic_strength(tests, (0, 100), draws=300, rng=1, **NORMAL)
    assert found.strength[0] < 0
    assert (found.c, found.tan_phi) == (0, 0)
    assert "no line holds" in found.notes[-1]


def test_the_stresses_are_those_tested_and_others_are_warned_of():
    tests, options = drawn(20), {"draws": 200, "rng": 1, **NORMAL}
    assert "are not known" in pg.characteristic_strength(tests, **options).notes[-1]
    tests.attrs["stress_range"] = [100, 400]
    found = pg.characteristic_strength(tests, **options)
    assert (found.stress.tolist(), found.beyond_tested_stress) == ([100, 400], False)
    for stress in (50, (200, 500)):
        beyond = pg.characteristic_strength(tests, stress, **options)
        assert beyond.beyond_tested_stress
        assert "made at 100 to 400 kPa" in beyond.notes[-1]


@pytest.mark.parametrize("stress", [-1, [], [[1, 2]], "high", np.nan])
def test_a_bad_stress_is_refused(stress):
    with pytest.raises(pg.InputError, match="stress"):
        pg.characteristic_strength(drawn(6), stress)


def test_a_prior_needs_only_two_tests():
    with pytest.raises(pg.InputError, match='prior="soils"'):
        pg.characteristic_strength(drawn(2), 100)
    found = pg.characteristic_strength(drawn(2), 100, prior="soils", draws=1000, rng=1)
    assert 20 < found.strength < 70
    assert found.prior_worth > 0


def test_a_table_of_very_many_tests_leaves_the_joint_model_until_it_is_asked_for():
    table = pg.assessment.characteristic_table(drawn(5001), of="mean")
    assert table.table["by"].tolist() == ["EN 1997"]
    assert "Ask for it with stress=" in table.notes[0]


@pytest.mark.long
def test_one_in_twenty_falls_below_and_the_stated_error_is_the_scatter_between_seeds():
    def both(tests, seed):
        table = pg.assessment.characteristic_table(tests, 100, draws=400, rng=seed, **NORMAL)
        return [row.strength for row in table.rows]

    # The 5% holds over truths like the posterior's own prior, in which tau is uniform.
    rng, below = np.random.default_rng(1), []
    for rho in np.sin(np.pi / 2 * np.linspace(-0.8, 0.8, 120)):
        covariance = [[25, 0.25 * rho], [0.25 * rho, 0.0025]]
        tests = pd.DataFrame(rng.multivariate_normal(TRUTH.mean, covariance, 12))
        mean, fractile = both(tests.set_axis(["c", "tan_phi"], axis=1), rng)
        below.append(
            [mean.strength > 75, stats.norm(75, np.sqrt(50 + 50 * rho)).cdf(fractile.strength)]
        )
    of_means, of_tests = np.mean(below, axis=0)
    assert 0.005 <= of_means <= 0.11
    assert 0.035 <= of_tests <= 0.065

    for repeats in zip(*(both(drawn(8), seed) for seed in range(30)), strict=True):
        scatter = np.std([each.strength for each in repeats])
        assert 0.6 < scatter / np.mean([each.error for each in repeats]) < 1.4
