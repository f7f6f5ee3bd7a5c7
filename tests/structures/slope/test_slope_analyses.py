"""Every analysis on a `Slope`, beside an answer that needs no shortcut."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from every_path import on_its_circle
from published_slopes import PROBABILISTIC
from scipy import optimize, stats

import pycopgeo as pg
from pycopgeo.margins import Constant, LogNormal, Normal
from pycopgeo.structures import CircularSlip, Layer, Slope

SOIL = {"c": 12, "phi": 24}
SEAM = Slope.simple(
    10,
    27,
    19,
    base=-6,
    layers=[Layer(bottom=-1, **SOIL), Layer(bottom=-1.3, c=0), Layer(c=30, phi=30)],
)
PHI = LogNormal.from_moments(10, cov=0.15)
MODEL = pg.JointDistribution({"phi": PHI, "c": Constant(0)})


def root(slope, low=2, high=25):
    """The seam's friction angle at failure, by the full search."""
    return optimize.brentq(lambda phi: slope.factor_of_safety(phi=phi) - 1, low, high, xtol=1e-3)


@pytest.fixture(scope="module")
def exact():
    return PHI.cdf(root(SEAM))


@pytest.mark.parametrize(
    "method",
    [
        "integration",
        *(
            pytest.param(m, marks=pytest.mark.long)
            for m in ("mc", "importance", "subset", "form", "sorm")
        ),
    ],
)
def test_pf_is_that_of_the_full_search(exact, method):
    options = {"n": 20_000} if method in ("mc", "importance", "subset") else {}
    found = pg.failure_probability(SEAM, MODEL, method, level=0.999, rng=1, **options)
    error = found.error or 0.06 * found.pf  # FORM and SORM state none
    low, high = found.interval or (found.pf - error, found.pf + error)
    assert low <= exact <= high < 2.5 * exact
    assert not found.doubtful


@pytest.mark.long
def test_a_vast_field_is_no_field(exact):
    found = pg.failure_probability(SEAM, MODEL, fluctuation=(1e6, 1e6), level=0.999, rng=1)
    assert found.interval[0] <= exact <= found.interval[1] < 1.6 * exact


@pytest.mark.long
def test_a_slip_in_a_field_follows_weak_ground_and_enters_no_strong_layer():
    """Its Pf is that of realisations that are each searched in full."""
    from pycopgeo.reliability.fields import _audit, _choice, _index, _variables
    from pycopgeo.structures.capabilities import site_of

    slope = replace(SEAM, layers=[Layer(bottom=-1), *SEAM.layers[1:]])
    model = pg.JointDistribution(
        {
            "c1": LogNormal.from_moments(9, cov=0.3),
            "phi1": LogNormal.from_moments(22, cov=0.1),
            "phi2": PHI,
        }
    )
    variables = _variables.Variables.of(site_of(slope), model)
    tables, scales = _index.Tables.of(variables, 9), np.tile([24, 2.5], (3, 1))
    bank = _choice.bank_for(variables, tables, scales, 1)
    search = _audit.audited(bank, variables, tables, 1, False, 6).simulation.search
    rng = np.random.default_rng(1)
    u = rng.standard_normal((400, search.dim))
    quick = search.weakest(u, rng)[0]
    near = np.argsort(np.abs(quick - 1))[:25]
    gaps = quick[near] / search.in_full(u[near])[1] - 1
    assert gaps.min() > -0.01
    assert np.median(gaps) < 0.015


@pytest.mark.long
def test_the_bank_agrees_with_the_full_search_near_failure():
    rng, slope = np.random.default_rng(0), replace(SEAM, water_level=0)
    values = {
        "c1": rng.uniform(4, 25, 3000),
        "phi2": rng.uniform(6, 16, 3000),
        "water_level": rng.uniform(-2, 4, 3000),
    }
    quick = slope.factor_near(1, **values)
    near = np.argsort(np.abs(quick - 1))[:12]
    full = slope.factor_of_safety(**{name: each[near] for name, each in values.items()})
    assert np.median(np.abs(quick[near] - full)) < 0.002
    assert quick[near] == pytest.approx(full, abs=0.01)


@pytest.mark.long
@pytest.mark.parametrize("name", ["angle", "berm"])
def test_a_benched_design_fails_just_at_its_targets_strength(name):
    slope = replace(SEAM, angle=35, bench_height=5, berm=5)
    found = pg.reliability.solve_design(slope, MODEL, name, target_beta=3)
    built = slope.with_inputs(**{name: found.value})
    assert built.factor_of_safety(phi=PHI.ppf(stats.norm.sf(3))) == pytest.approx(1, abs=0.003)


@pytest.mark.long
def test_a_random_angle_is_searched_case_by_case():
    model = pg.JointDistribution({"phi": Constant(10), "angle": Normal(27, 2.5)})
    steepest = optimize.brentq(lambda a: SEAM.factor_of_safety(phi=10, angle=a) - 1, 20, 50)
    found = pg.failure_probability(SEAM, model, rng=1)
    assert found.beta == pytest.approx((steepest - 27) / 2.5, abs=0.06)


@pytest.mark.long
def test_a_sweep_a_system_and_a_checkpoint(exact, tmp_path):
    table = pg.reliability.sweep(SEAM, MODEL, {"angle": [27, 30]})
    assert table["pf"].tolist() == pytest.approx(
        [exact, PHI.cdf(root(SEAM.with_inputs(angle=30)))], rel=0.1
    )
    system = pg.reliability.System.series(
        {"any": SEAM, "circles": replace(SEAM, surfaces="circles")}
    )
    assert pg.failure_probability(system, MODEL).pf == pytest.approx(exact, rel=0.1)
    runs = [
        pg.failure_probability(SEAM, MODEL, "mc", n=3000, rng=1, checkpoint=tmp_path / "c")
        for _ in range(2)
    ]
    assert runs[0].pf == runs[1].pf > 0


@pytest.mark.long
def test_workers_change_nothing():
    from concurrent.futures import ProcessPoolExecutor

    assert pickle.loads(pickle.dumps(SEAM)) == SEAM
    with ProcessPoolExecutor(2) as pool:
        found = [
            pg.failure_probability(SEAM, MODEL, "mc", n=20_000, rng=1, executor=each)
            for each in (None, pool)
        ]
    assert found[0].pf == found[1].pf > 0


def test_circular_slip_warns_at_its_design_point():
    circles = CircularSlip.simple(
        10, 27, 19, base=-6, layers=[Layer(bottom=-1, phi=24), *SEAM.layers[1:]]
    )
    model = pg.JointDistribution({"c1": LogNormal.from_moments(12, cov=0.3), "phi2": PHI})
    (note,) = (
        n for n in pg.failure_probability(circles, model, "form").notes if n.code == "not_circular"
    )
    assert "At the design point" in note


@pytest.mark.long
@pytest.mark.parametrize("problem", PROBABILISTIC[1:], ids=lambda problem: problem.name)
def test_a_published_beta(problem):
    """Congress Street's is not that of its quoted inputs, and is held to their closed form."""
    pf, beta = on_its_circle(problem)
    if problem.pf is None:
        assert beta == pytest.approx(problem.beta, abs=0.1)
    else:
        assert stats.norm.isf(pf) == pytest.approx(stats.norm.isf(problem.pf), abs=0.1)
