"""Generated sections against a brute-force search. benchmarks/slope_net.py runs a thousand."""

from functools import cache

import every_path
import numpy as np
import ordinary_sections
import pytest
from brute_force import BruteForce

import pycopgeo as pg
from pycopgeo.structures import CircularSlip

question = cache(every_path.question)
# Every path once, each on another kind of section.
QUICK = dict(zip(every_path.PATHS, (1, 2, 4, 7, 5, 11, 8, 10, 3), strict=True))
LONG = [(path, seed) for seed in range(16, 20) for path in every_path.PATHS]


@pytest.mark.parametrize("seed", range(8))
def test_the_least_fs_is_the_brute_forces_facing_either_way(seed):
    section = question(seed).section
    found = CircularSlip(**section).factor_of_safety()
    assert found == pytest.approx(1, abs=0.001)
    mirrored = CircularSlip(**ordinary_sections.mirrored(section))
    assert mirrored.factor_of_safety() == pytest.approx(found, rel=1e-5)


@pytest.mark.parametrize(
    ("path", "seed"),
    [*QUICK.items(), *(pytest.param(*each, marks=pytest.mark.long) for each in LONG)],
)
def test_every_path_gives_the_exact_pf(path, seed):
    finding = every_path.PATHS[path](question(seed), 0.05)
    assert finding.is_right
    assert not finding.doubtful


@pytest.mark.parametrize(
    ("seed", "limit"), [(5, "min_depth"), (1, "ends"), (7, "min_depth"), (2, "ends")]
)
def test_the_least_fs_within_a_limit_is_the_brute_forces(seed, limit):
    section = question(seed).section
    free = CircularSlip(**section).critical_circle()
    (left, _), (right, _) = free.ends
    ends = ((left - 30, left - 2), ((left + right) / 2, right - 1))
    limited = section | {limit: 1.3 * free.depth if limit == "min_depth" else ends}
    found = CircularSlip(**limited).critical_circle()
    assert found.factor_of_safety > 1.002
    assert found.factor_of_safety == pytest.approx(BruteForce(limited).least().fs, rel=0.006)


@pytest.mark.parametrize(
    "seed", [0, 3, *(pytest.param(k, marks=pytest.mark.long) for k in range(8, 20))]
)
def test_many_cases_fall_on_the_side_that_the_full_search_puts_them(seed):
    """Every strength and weight is random, so that several kinds of slip take turns."""
    section, rng = question(seed).section, np.random.default_rng(seed)
    values = {
        f"{name}{n}": layer[name] * rng.lognormal(0.3 * sd, sd, 3000)
        for n, layer in enumerate(section["layers"], 1)
        for name, sd in {"c": 0.5, "tan_phi": 0.2, "unit_weight": 0.05}.items()
    }
    slope = CircularSlip(**section)
    quick = slope.factor_near(1, **values)
    rows = np.r_[np.argsort(np.abs(quick - 1))[:40], np.arange(60)]
    full = slope.factor_of_safety(**{name: column[rows] for name, column in values.items()})
    assert np.median(np.abs(quick[rows] - full)[:40]) < 1e-4
    assert np.all(((quick[rows] < 1) == (full < 1)) | (np.abs(full - 1) < 0.002))


def test_the_brute_force_matches_taylors_number():
    soil = {"c": 40, "tan_phi": 0, "unit_weight": 20}
    found = BruteForce({"ground": [(0, 0), (10 / np.sqrt(3), 10)], "layers": [soil]}).least()
    assert 40 / (found.fs * 200) == pytest.approx(0.191, abs=5e-4)


@pytest.mark.long
def test_an_executor_changes_no_result():
    from concurrent.futures import ProcessPoolExecutor

    asked = question(0)
    model = pg.JointDistribution({asked.variable: asked.margin(0.05)})
    slope, options = CircularSlip(**asked.open_section()), {"n": 70_000, "rng": 1}
    with ProcessPoolExecutor(2) as pool:
        spread = pg.failure_probability(slope, model, "mc", executor=pool, **options)
    assert spread.to_dict() == pg.failure_probability(slope, model, "mc", **options).to_dict()
