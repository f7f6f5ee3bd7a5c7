"""The check values are second-hand: the JRC's guide (EUR 40260), and EN 1990's Table D1."""

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg

JRC = {"c": [27, 45, 47, 46, 4.5, 9.5], "tan_phi": [0.61, 0.63, 0.47, 0.55, 0.51, 0.53]}


@pytest.mark.parametrize(
    ("options", "c"),
    [
        ({"of": "mean"}, 14.0124),
        ({"cov": 0.4}, 21.820),
        ({"cov": {"c": 0.4}}, 21.820),
        ({"cov": (0.4, 0.1)}, 21.820),
        ({"rule": "gb50021"}, 13.955),
        ({"of": "fractile"}, -12.025),
    ],
)
def test_cohesion_matches_the_jrc_example(options, c):
    found = pg.characteristic_values(JRC, **options)
    assert found.c == pytest.approx(c, abs=5e-4)
    assert found.negative == (("c",) if c < 0 else ())
    assert any("of c is negative" in note for note in found.notes) == (c < 0)


def test_friction_matches_the_jrc_example_from_angles_or_tangents():
    angles = np.column_stack([JRC["c"], np.degrees(np.arctan(JRC["tan_phi"]))])
    for data in (JRC, angles):
        found = pg.characteristic_values(data, cov={"c": 0.4})
        assert found.tan_phi == pytest.approx(0.50013, abs=5e-5)  # as with k rounded to 0.822
        assert found.phi == pytest.approx(26.57, abs=5e-3)


@pytest.mark.parametrize(
    ("n", "k"), {3: 3.37, 4: 2.63, 5: 2.33, 6: 2.18, 8: 2.00, 10: 1.92, 20: 1.76, 30: 1.73}.items()
)
def test_the_fractile_matches_table_d1(n, k):
    c = np.linspace(20, 30, n)
    found = pg.characteristic_values({"c": c, "phi": c}, "fractile")
    assert (25 - found.c) / c.std(ddof=1) == pytest.approx(k, abs=0.015)


def test_a_local_average_and_a_lognormal_match_students_t():
    logs = np.log(JRC["c"])
    found = pg.characteristic_values(JRC, 0.25, distribution="lognormal")
    spread = logs.std(ddof=1) * np.sqrt(0.25 + 1 / 6)
    assert np.log(found.c) == pytest.approx(stats.t(5, logs.mean(), spread).ppf(0.05))


def test_one_test_is_enough_with_an_assumed_cov():
    one = {"c": [10], "tan_phi": [0.6]}
    found = pg.characteristic_values(one, cov=(0.3, 0.1))
    assert (found.c, found.tan_phi) == pytest.approx(stats.norm([10, 0.6], [3, 0.06]).ppf(0.05))
    sdlog = pg.margins.LogNormal.from_moments(mean=1, sd=0.3).params["sdlog"]
    found = pg.characteristic_values(one, cov=0.3, distribution="lognormal")
    assert found.c == pytest.approx(stats.lognorm(sdlog, scale=10).ppf(0.05))


@pytest.mark.parametrize("options", [{}, {"distribution": "lognormal"}, {"cov": {"c": 0.4}}])
def test_a_cohesion_of_zero_stays_zero_and_two_tests_are_enough(options):
    found = pg.characteristic_values({"c": [0, 0], "phi": [20, 21]}, **options)
    assert (found.c, found.notes) == (0, [])
    assert 17 < found.phi < 18


@pytest.mark.parametrize(
    ("data", "options", "note"),
    [
        ({"c": [5, 5], "phi": [30, 31]}, {}, "takes nothing off"),
        ({"c": [5, 6], "phi": [30, 31], "c_censored": [True, False]}, {}, "in 1 of 2 tests"),
        ({"c": [5, 6], "phi": [30, 31]}, {"rule": "gb50021"}, "less than the 95%"),
    ],
)
def test_a_value_that_is_less_cautious_than_it_seems_has_a_note(data, options, note):
    (said,) = pg.characteristic_values(data, **options).notes
    assert note in said


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (JRC, {"of": 1.5}, "of must be"),
        (JRC, {"cov": 40}, "must be a share"),
        (JRC, {"cov": {"phi": 0.1}}, "tan_phi"),
        (JRC, {"of": "fractile", "rule": "gb50021"}, "only a cautious mean"),
        (JRC | {"group": list("aaabbb")}, {}, "several groups"),
        ({"c": [10], "phi": [30]}, {}, "One test.*cov="),
        ({"c": [0, 4], "phi": [30, 31]}, {"distribution": "lognormal"}, "0 or less in 1 of 2"),
        ({"c": [1, None], "phi": [30, 31]}, {}, "row 2"),
        ({"c": [1, 2], "phi": [0.5, 0.6]}, {}, "radians"),
        ({"c": [1, 2], "tan_phi": [30, 31]}, {}, "degrees"),
        ({"c": [1, 2], "phi": [30]}, {}, "one length"),
        ({"c": [1, 2]}, {}, "one of phi and tan_phi"),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.characteristic_values(data, **options)
