"""Each method against closed forms and OpenTURNS."""

import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, special, stats

import pycopgeo as pg
from pycopgeo import failure_probability
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, Mixture, No16, StudentT
from pycopgeo.margins import LogNormal, Normal, Weibull

Phi = special.ndtr
METHODS = ["integration", "mc", "importance", "subset", "form", "sorm"]


@pytest.mark.parametrize("beta", [-6, -1, 0.5, 3, 5, 7.03, 10])
@pytest.mark.parametrize("rho", [-0.99, -0.5, 0.9])
def test_a_product_of_lognormals_has_its_closed_form_down_to_1e12(beta, rho):
    model = pg.JointDistribution({"a": LogNormal(2, 0.4), "b": LogNormal(-1, 0.2)}, Gaussian(rho))
    least = np.exp(1 - beta * np.sqrt(0.4**2 + 0.2**2 + 2 * rho * 0.4 * 0.2))
    result = failure_probability(lambda a, b: a * b - least, model)
    assert result.method == "integration"
    assert result.pf == pytest.approx(Phi(-beta), rel=1e-6)
    assert abs(result.pf - Phi(-beta)) <= result.error + 1e-9 * result.pf
    assert result.beta == pytest.approx(beta, abs=1e-6)
    for method in ("form", "sorm"):
        assert failure_probability(lambda a, b: a * b - least, model, method).beta == pytest.approx(
            beta, abs=1e-4
        )


@pytest.mark.parametrize(
    "copula",
    [
        Clayton(2, rotation=270),
        Gumbel(3, rotation=180),
        No16(0.02),
        StudentT(-0.5),
        Mixture([Frank(-4), Clayton(1)], [0.7, 0.3]),
    ],
    ids=str,
)
@pytest.mark.parametrize("p", [1e-2, 1e-6])
def test_a_corner_of_any_copula_is_its_cdf(copula, p):
    margins = {"a": Weibull(2, 20), "b": Normal(30, 2)}
    low_a, low_b = margins["a"].ppf(p), margins["b"].ppf(3 * p)
    result = failure_probability(
        lambda a, b: np.maximum(a - low_a, b - low_b), pg.JointDistribution(margins, copula)
    )
    assert result.pf == pytest.approx(copula.cdf([p, 3 * p]), rel=1e-6)


@pytest.mark.parametrize(
    ("g", "exact"),
    [
        (lambda a, b: 7**2 - a**2 - b**2, math.exp(-(7**2) / 2)),  # two crossings
        (
            lambda a, b: (a - 2) ** 2 + (b - 1.1) ** 2 - 0.25,
            stats.ncx2.cdf(0.25, 2, 5.21),
        ),  # an island
        (lambda a, b: a + 3.3, Phi(-3.3)),  # no crossing, but a jump
        (lambda a, b: 4 - b, Phi(-4)),  # failure above the line
        (lambda a, b: np.abs(b - 1.3) - 0.01, Phi(1.31) - Phi(1.29)),  # a thin band along the lines
        (lambda a, b: np.abs(a - 1.3) - 0.002, Phi(1.302) - Phi(1.298)),  # and across them
        (lambda a, b: np.where(a + b < -4, -1.0, 0.0), Phi(-4 / math.sqrt(2))),  # 0 is safe
    ],
)
def test_integration_handles_what_is_not_one_crossing(standard, g, exact):
    assert failure_probability(g, standard("ab"), "integration").pf == pytest.approx(
        exact, rel=1e-6
    )


def test_integration_refuses_a_tangle_and_auto_turns_to_sampling(standard):
    def stripes(a, b):
        return np.sin(7 * b + a) + 0.5

    with pytest.raises(pg.InputError, match="too intricate"):
        failure_probability(stripes, standard("ab"), "integration")
    result = failure_probability(stripes, standard("ab"), level=0.999, rng=1)
    assert result.interval[0] < 1 / 3 < result.interval[1]
    assert f"auto picked {result.method}" in repr(result)


@pytest.mark.parametrize("method", ["auto", "mc"])
@pytest.mark.parametrize("names", ["ab", "abc"])
def test_no_failure_is_an_upper_bound_and_never_zero(standard, method, names):
    result = failure_probability(lambda a: 1 + np.exp(a), standard(names), method, n=1000, rng=1)
    assert result.upper_bound
    assert result.pf > 0
    assert "below" in repr(result)
    if result.method == "mc":
        assert result.pf == pytest.approx(1 - 0.025 ** (1 / 1000))


@pytest.mark.parametrize("method", METHODS)
def test_nan_is_an_error_that_names_the_point(standard, method):
    with pytest.raises(pg.InputError, match=r"NaN at a = -[\d.]+, b = "):
        failure_probability(
            lambda a, b: np.sqrt(a + 1) + 0.1 + b / 99, standard("ab"), method, rng=1
        )


@pytest.mark.parametrize(
    ("g", "cause"),
    [
        (lambda a, b: a + b < -3, "negative at failure"),
        (lambda a, b: None, "negative at failure"),
        (lambda a, cohesion: a, "takes cohesion, but the model's variables are a and b"),
        ("slope", "A limit state is"),
    ],
)
def test_a_wrong_limit_state_is_refused(standard, g, cause):
    with pytest.raises(pg.InputError, match=cause):
        failure_probability(g, standard("ab"))


def test_monte_carlo_has_the_exact_interval_counts_negatives_and_stops_at_its_target():
    model = pg.JointDistribution({"c": Normal(5, 2.5), "phi": Normal(30, 2)})
    result = failure_probability(lambda c, phi: c + 2, model, "mc", target_cov=0.03, rng=1)
    assert result.interval == pytest.approx(
        stats.binomtest(result.failures, result.trials).proportion_ci()
    )
    assert 0.027 < result.cov <= 0.03
    assert stats.binomtest(result.negative_strength, result.trials, Phi(-2)).pvalue > 0.01
    assert "negative strength" in repr(result)


@pytest.mark.long
def test_monte_carlos_memory_does_not_grow_with_the_trials(standard):
    tracemalloc.start()
    failure_probability(lambda a, b: a + b + 3, standard("ab"), "mc", n=5_000_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6  # one column of all the trials would take 4e7 bytes


@pytest.mark.parametrize("method", ["mc", "importance", "subset"])
def test_an_executor_changes_nothing(tang, slope, method):
    model = pg.JointDistribution(tang(), Frank(-4))
    options = {"n": 2000 if method == "subset" else 200_000, "rng": 1}
    with ThreadPoolExecutor(3) as pool:
        spread = failure_probability(slope, model, method, executor=pool, **options)
    assert spread.to_dict() == failure_probability(slope, model, method, **options).to_dict()


@pytest.mark.parametrize(("method", "n"), [("importance", 1500), ("subset", 2000)])
@pytest.mark.long
def test_sampling_intervals_cover(standard, method, n):
    def g(a, b, c):
        return np.minimum(3.5 - (a + b + c) / math.sqrt(3), 3.7 + (a - b) / math.sqrt(2))

    exact = 1 - Phi(3.5) * Phi(3.7)
    state = pg.reliability.LimitState(g, vectorized=True)
    ends = [
        failure_probability(state, standard("abc"), method, n=n, level=0.8, rng=k).interval
        for k in range(100)
    ]
    assert stats.binomtest(sum(low < exact < high for low, high in ends), 100, 0.8).pvalue > 0.01


@pytest.mark.long
@pytest.mark.parametrize("ours", [Gaussian(-0.5), Frank(-3.7), Clayton(1.5), Gumbel(1.8)], ids=str)
@pytest.mark.parametrize("divisor", [1, 2.6])
def test_form_and_sorm_match_openturns(tang, slope, ours, divisor):
    import openturns as ot

    theirs = {
        Gaussian: ot.NormalCopula(ot.CorrelationMatrix(2, [1, -0.5, -0.5, 1])),
        Frank: ot.FrankCopula(-3.7),
        Clayton: ot.ClaytonCopula(1.5),
        Gumbel: ot.GumbelCopula(1.8),
    }[type(ours)]
    margins = tang(divisor)
    joint = ot.JointDistribution(
        [ot.LogNormal(*m.params.values()) for m in margins.values()], theirs
    )
    g = ot.SymbolicFunction(["c", "t"], ["(c + 63.75 * t) / (85 * sqrt(3) / 4) - 1"])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.Less(), 0)
    solver = ot.AbdoRackwitz()
    solver.setMaximumAbsoluteError(1e-10)
    solver.setMaximumRelativeError(1e-10)
    solver.setMaximumResidualError(1e-10)
    solver.setMaximumConstraintError(1e-10)
    solver.setStartingPoint(joint.getMean())
    peer = ot.SORM(solver, event)
    peer.run()
    expected, model = peer.getResult(), pg.JointDistribution(margins, ours)

    form = failure_probability(slope, model, "form")
    assert form.beta == pytest.approx(expected.getHasoferReliabilityIndex(), abs=1e-3)
    assert list(form.design_point.values()) == pytest.approx(
        list(expected.getPhysicalSpaceDesignPoint()), rel=1e-3
    )
    classical = expected.getImportanceFactors(ot.AnalyticalResult.CLASSICAL)
    assert list(form.importance.values()) == pytest.approx(list(classical), abs=1e-3)
    breitung, tvedt = (
        failure_probability(slope, model, "sorm", formula=f).beta for f in ("breitung", "tvedt")
    )
    assert breitung == pytest.approx(expected.getGeneralisedReliabilityIndexBreitung(), abs=1e-3)
    assert tvedt == pytest.approx(expected.getGeneralisedReliabilityIndexTvedt(), abs=1e-3)


@pytest.mark.parametrize(
    ("copula", "depends"), [(Gaussian(-0.5), False), (Clayton(2, rotation=90), True)]
)
def test_form_says_when_the_order_of_conditioning_matters(tang, slope, copula, depends):
    model = pg.JointDistribution(tang(), copula)
    one, other = (
        failure_probability(slope, model, "form", order=o) for o in (None, ["tan_phi", "c"])
    )
    assert (
        one.depends_on_order
        == ("order" in repr(one))
        == (abs(one.beta - other.beta) > 1e-4)
        == depends
    )
    assert other.order == ("tan_phi", "c")
    exact = [failure_probability(slope, model, order=order).pf for order in (None, other.order)]
    assert exact[0] == pytest.approx(exact[1], rel=1e-6)


def test_sorm_takes_the_complement_when_the_median_fails(standard):
    def g(a, b):
        return 3 - a + b**2 / 10

    safe, failing = (
        failure_probability(f, standard("ab"), "sorm") for f in (g, lambda a, b: -g(a, b))
    )
    assert failing.beta == pytest.approx(-safe.beta)
    assert safe.pf == pytest.approx(Phi(-3) / math.sqrt(1.6), rel=1e-5)


def test_form_does_not_pretend_where_nothing_fails(standard):
    with pytest.raises(pg.ConvergenceError):
        failure_probability(lambda a, b: 1 + a**2 + b**2, standard("ab"), "form")


def test_any_input_of_a_structure_can_be_random(tang, slope):
    model = pg.JointDistribution({**tang(), "gamma": Normal(17, 1), "angle": Normal(30, 1)})
    x = model.rvs(400_000, rng=1)
    a = np.radians(x["angle"])
    share = np.mean(
        x["c"] / (x["gamma"] * 5 * np.sin(a) * np.cos(a)) + x["tan_phi"] / np.tan(a) < 1
    )
    result = failure_probability(slope, model, rng=1)
    assert result.method == "importance"
    assert result.pf == pytest.approx(share, rel=0.02)


def test_a_function_of_tan_phi_works_with_a_model_of_phi():
    model = pg.JointDistribution({"c": Normal(20, 1), "phi": Normal(35, 2.5)})
    result = failure_probability(lambda tan_phi: tan_phi - math.tan(math.radians(30)), model)
    assert result.beta == pytest.approx(2)
    assert "does not take c" in repr(result)


def test_a_limit_state_that_always_fails_has_a_pf_of_exactly_one(standard):
    result = failure_probability(lambda a: -1 - a * a, standard("a"), rng=1)
    assert (result.pf, result.interval[1]) == (1, 1)
    assert result.interval[0] == pytest.approx(0.025 ** (1 / 75_000), abs=1e-9)


def test_a_pf_near_one_keeps_its_beta(standard):
    result = failure_probability(lambda a: a - 2.5, standard("a"), level=0.999, rng=1)
    assert result.interval[0] < Phi(2.5) < result.interval[1] < result.interval[0] + 0.002
    assert result.beta == pytest.approx(-2.5, abs=0.03)


def test_form_finds_the_nearest_design_point_at_a_corner(standard):
    def g(a, b):
        corner = np.maximum(3 - a**2 + b**3, 2 - a - 8 * b)
        return np.minimum(corner, (a + 3) ** 2 + (b + 3) ** 2 - 4)

    a = optimize.brentq(lambda a: 3 - a**2 + ((2 - a) / 8) ** 3, 1, 2)
    result = failure_probability(g, standard("ab"), "form")
    assert result.beta == pytest.approx(math.hypot(a, (2 - a) / 8), abs=1e-3)
    assert result.doubtful
    assert failure_probability(g, standard("ab")).pf == pytest.approx(0.028, abs=5e-4)


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize(("quartic", "doubtful"), [(0, False), (0.001, False), (2, True)])
def test_form_and_sorm_say_when_a_sample_disagrees(standard, method, quartic, doubtful):
    result = failure_probability(lambda a, b: 3 - a + quartic * b**4, standard("ab"), method)
    exact = stats.norm.expect(lambda b: Phi(-3 - quartic * b**4))
    assert result.sampled_pf == pytest.approx(exact, rel=0.12)
    assert result.doubtful == ("disagrees" in repr(result)) == (result.pf > 2 * exact) == doubtful


def test_form_spends_no_sample_on_an_expensive_function_and_says_so(standard):
    limit = pg.reliability.LimitState(lambda a, b: 3 - a, vectorized=False)
    result = failure_probability(limit, standard("ab"), "form")
    assert (result.sampled_pf, result.calls < 20) == (None, True)
    assert "not checked against a sample" in " ".join(result.notes)
