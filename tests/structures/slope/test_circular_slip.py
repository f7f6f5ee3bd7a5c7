"""docs/validation.md says where the published figures were read."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize, minimize_scalar

from pycopgeo import ConvergenceError, InputError
from pycopgeo.structures import CircularSlip, Layer
from pycopgeo.structures.slope.methods import _bishop

XU = CircularSlip.simple(height=30, angle=30, unit_weight=18)
ACADS = [(20, 25), (30, 25), (50, 35), (70, 35)]
ACADS_LAYERS = [
    Layer(bottom=[(30, 25), (40, 27), (50, 29), (54, 31)], c=0, phi=38),
    Layer(bottom=[(30, 25), (40, 27), (52, 24)], c=5.3, phi=23),
    Layer(c=7.2, phi=20),
]


def by_equal_slices(circle, ground, soils, bottoms=(), water=None, seismic=0.0):
    """The textbook iteration, for a slope that rises to the right. Soils are (c, tan φ, γ)."""
    (xc, yc), radius, ((x1, _), (x2, _)) = circle.centre, circle.radius, circle.ends
    edges = np.linspace(x1, x2, 40_001)
    x, b = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    base = yc - np.sqrt(radius**2 - (x - xc) ** 2)
    top = np.interp(x, *np.transpose(ground))
    weight, quake, c, tan_phi = np.zeros((4, len(x)))
    for (cohesion, friction, gamma), line in zip(soils, [*bottoms, [(0, -1e9)]], strict=True):
        low = np.clip(np.interp(x, *np.transpose(line)), base, top)
        weight += gamma * b * (top - low)
        quake += gamma * b * (top - low) * (yc - (top + low) / 2) / radius
        c[top > low], tan_phi[top > low] = cohesion, friction
        top = low
    u = 0 if water is None else 9.81 * np.maximum(np.interp(x, *np.transpose(water)) - base, 0)
    alpha, fs = np.arcsin((x - xc) / radius), 1.0
    for _ in range(30):
        m_alpha = np.cos(alpha) + np.sin(alpha) * tan_phi / fs
        resisting = np.sum((c * b + (weight - u * b) * tan_phi) / m_alpha)
        fs = resisting / np.sum(weight * np.sin(alpha) + seismic * quake)
    return fs


def test_a_layered_wet_shaken_circle_matches_equal_slices():
    water, bottoms = [(30, 24.5), (55, 30)], [layer.bottom for layer in ACADS_LAYERS[:2]]
    soils = [(2, 0.75, 21), (5, 0.45, 17), (9, 0.35, 19)]
    layers = [
        Layer(bottom=bottom, c=c, tan_phi=tan_phi, unit_weight=gamma)
        for bottom, (c, tan_phi, gamma) in zip([*bottoms, None], soils, strict=True)
    ]
    circle = CircularSlip(
        ACADS, layers, water_table=water, seismic_coefficient=0.1
    ).critical_circle()
    expected = by_equal_slices(circle, ACADS, soils, bottoms, water, seismic=0.1)
    assert circle.factor_of_safety == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("ru", "published"), [(0, 2.080), (0.25, 1.766)])
def test_a_given_circle_matches_fredlund_and_krahn(ru, published):
    slope = CircularSlip([(0, 60), (60, 60), (140, 20), (180, 20)], unit_weight=120, ru=ru)
    circle = slope.circle((120, 90), 80, c=600, phi=20)
    assert circle.factor_of_safety == pytest.approx(published, rel=0.01)


@pytest.mark.parametrize(
    ("layers", "unit_weight", "seismic", "published"),
    [
        ([Layer(c=3, phi=19.6)], 20, 0, 0.987),
        (ACADS_LAYERS, 19.5, 0, 1.405),
        (ACADS_LAYERS, 19.5, 0.15, 1.016),
    ],
    ids=["1a", "1c", "1d"],
)
def test_the_search_matches_slide_on_acads(layers, unit_weight, seismic, published):
    slope = CircularSlip(ACADS, layers, unit_weight, base=20, seismic_coefficient=seismic)
    assert slope.critical_circle().factor_of_safety == pytest.approx(published, rel=0.01)


def test_an_undrained_slope_matches_taylors_number():
    circle = CircularSlip.simple(10, 60, 20).critical_circle(c=40, phi=0)
    assert 40 / (circle.factor_of_safety * 200) == pytest.approx(0.191, abs=5e-4)


def test_a_cohesionless_slope_matches_the_infinite_slope():
    beta = np.radians(30)
    expected = 0.7 * (1 - 0.2 / np.cos(beta) ** 2) / np.tan(beta)
    assert XU.factor_of_safety(c=0, tan_phi=0.7, ru=0.2) == pytest.approx(expected, rel=1e-4)


def test_xus_slope_matches_the_reference_factor_and_g_line():
    assert XU.factor_of_safety(c=20.5, tan_phi=0.364) == pytest.approx(1.137, abs=2e-3)
    cohesions = [5, 10, 15, 20, 25, 30, 40, 50, 60, 70]
    reference = [0.4566, 0.395, 0.346, 0.3041, 0.2674, 0.2346, 0.1774, 0.1285, 0.0862, 0.0499]
    line = [brentq(lambda t, c=c: XU.factor_of_safety(c=c, tan_phi=t) - 1, 0, 1) for c in cohesions]
    assert line == pytest.approx(reference, abs=0.003)


@pytest.mark.parametrize(("c", "tan_phi"), [(2, 0.5069), (80, 0.0196)])
def test_equal_slices_confirm_circles_below_the_ends_of_the_reference_g_line(c, tan_phi):
    circle = XU.critical_circle(c=c, tan_phi=tan_phi)
    expected = by_equal_slices(circle, [(0, 0), (30 * np.sqrt(3), 30)], [(c, tan_phi, 18)])
    assert circle.factor_of_safety == pytest.approx(expected, rel=1e-4)
    assert expected < 0.995


def test_scipy_finds_no_better_circle_in_a_thin_weak_layer():
    layers = [Layer(bottom=-2, c=25, phi=25), Layer(bottom=-2.5, c=2, phi=8), Layer(c=40, phi=30)]
    slope = CircularSlip.simple(10, 30, 19, layers=layers)

    def fs(centre):
        return slope.circle(centre, centre[1] + 2.5).factor_of_safety

    tangent = minimize(fs, (6.0, 16.0), method="Nelder-Mead", options={"fatol": 1e-9})
    assert slope.factor_of_safety() == pytest.approx(tangent.fun, rel=1e-6)


def test_scipy_finds_no_better_circle_that_is_both_tangent_and_vertical_at_its_head():
    layers = [Layer(bottom=1.6, c=48, phi=28), Layer(bottom=0, c=15, phi=12), Layer(c=39, phi=38)]
    slope = CircularSlip.simple(20, 47, 18, layers=layers, seismic_coefficient=0.1)
    corner = minimize_scalar(lambda x: slope.circle((x, 20), 20).factor_of_safety, bounds=(1, 9))
    assert slope.factor_of_safety() == pytest.approx(corner.fun, rel=1e-6)


def test_shallow_minima_do_not_crowd_out_a_deep_one_that_scipy_finds():
    soils = [(6.7, 5.8, 18.8), (0.3, 57, 28), (0, 6, 31), (None, 0.1, 6.3)]
    layers = [Layer(bottom=bottom, c=c, phi=phi) for bottom, c, phi in soils]
    slope = CircularSlip.simple(20, 50, 19, layers=layers, base=-15)

    def fs(centre):
        return slope.circle(centre, centre[1] + 15).factor_of_safety

    deep = minimize(fs, (6.0, 26.0), method="Nelder-Mead", bounds=[(0, 15), (20, 60)])
    assert slope.factor_of_safety() <= deep.fun * (1 + 1e-6)


@pytest.mark.parametrize("angle", [30, 60])
def test_the_table_matches_a_search_for_each_case(angle):
    slope, (c, tan_phi) = XU.with_inputs(angle=angle), np.random.default_rng(1).random((2, 60))
    values = {"c": 300 * c**4 - 1, "tan_phi": tan_phi**2}
    searched = slope.factor_of_safety(**values, ru=0)
    assert slope.factor_of_safety(**values) == pytest.approx(searched, rel=1e-6)


def test_a_layered_factor_is_smooth_enough_to_differentiate(example):
    fs = example("layered_slip").factor_of_safety(c=15 + 0.01 * np.arange(12), phi=18)
    assert np.abs(np.diff(fs, 2)).max() < 1e-7


def test_mirroring_and_survey_coordinates_change_nothing():
    def moved(line):
        return line and [(512_000 - x, y + 1800) for x, y in line]

    layers = [Layer(bottom=moved(m.bottom), c=m.c, phi=m.phi) for m in ACADS_LAYERS]
    here = CircularSlip(ACADS, ACADS_LAYERS, 19.5, seismic_coefficient=0.1).critical_circle()
    there = CircularSlip(moved(ACADS), layers, 19.5, seismic_coefficient=0.1).critical_circle()
    assert there.factor_of_safety == pytest.approx(here.factor_of_safety, rel=1e-7)
    assert there.centre == pytest.approx(moved([here.centre])[0], abs=0.01)


def test_a_short_drawing_of_the_ground_hides_no_circle():
    face, wide = (CircularSlip(ground, unit_weight=20) for ground in (ACADS[1:3], ACADS))
    assert face.critical_circle(c=30, phi=5) == wide.critical_circle(c=30, phi=5)
    assert face.critical_circle(c=30, phi=5).ends[1][0] > ACADS[2][0]


def test_an_embankment_fails_on_its_steeper_face():
    both = CircularSlip([(-40, 0), (-30, 0), (0, 10), (30, 10), (42, 0), (60, 0)], unit_weight=19)
    steep = CircularSlip([(0, 10), (30, 10), (42, 0), (60, 0)], unit_weight=19)
    fs = [s.critical_circle(c=10, phi=30).factor_of_safety for s in (both, steep)]
    assert fs[0] == pytest.approx(fs[1], rel=1e-7)


@pytest.mark.parametrize(
    ("centre", "radius", "cause"), [((0, 80), 5, "enter and leave"), ((8, 12), 21, "below base")]
)
def test_an_impossible_circle_is_refused(example, centre, radius, cause):
    with pytest.raises(InputError, match=cause):
        example("layered_slip").circle(centre, radius, c=10, phi=20)


def test_an_unfinished_iteration_raises(monkeypatch):
    search, case, found = XU._critical({"c": 20, "phi": 20})
    slices = search.slices(case, np.zeros(1, int), found)[0].view(np.recarray)
    assert _bishop.bishop.py_func(slices, np.inf, 0) == pytest.approx(found[0, -1])
    monkeypatch.setattr(_bishop, "_ITERATIONS", 1)
    with pytest.raises(ConvergenceError):
        _bishop.bishop.py_func(slices, np.inf, 0)


def test_the_working_stresses_are_those_of_each_slices_vertical_equilibrium():
    c, tan_phi = 25, 0.3
    circle = XU.critical_circle(c=c, tan_phi=tan_phi)
    (xc, yc), radius, fs = circle.centre, circle.radius, circle.factor_of_safety
    alpha = np.linspace(*np.arcsin((np.array(circle.ends)[:, 0] - xc) / radius), 20_001)
    x, y = xc + radius * np.sin(alpha), yc - radius * np.cos(alpha)
    overburden = 18 * (np.interp(x, [0, 30 * np.sqrt(3)], [0, 30]) - y)
    stress = (overburden - c * np.tan(alpha) / fs) / (1 + tan_phi * np.tan(alpha) / fs)
    found = XU.working_stresses(c=c, tan_phi=tan_phi)["1"]
    assert found == pytest.approx(np.quantile(stress, [0.1, 0.9]), abs=0.3)
