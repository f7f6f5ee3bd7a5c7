"""Ordinary sections whose critical slip is easily missed. The values are a brute-force search's."""

import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo.margins import Constant, CutAtZero, LogNormal, Normal
from pycopgeo.structures import CircularSlip, Layer, Load

ON_CLAY = [Layer(bottom=-0.5, c=2, phi=38, unit_weight=20), Layer(phi=0, unit_weight=17)]
FILL = CircularSlip([(0, 0), (10, 5)], ON_CLAY, base=-10)
SU = pg.JointDistribution({"c": LogNormal.from_moments(20, cov=0.25), "phi": Constant(0)})
VAST = {"fluctuation": (1e6, 1e6), "target_cov": 0.03, "rng": 1}


def test_a_fill_on_soft_clay():
    su = np.r_[12, 16.03, np.linspace(8, 40, 200)]
    for factors in (FILL.factor_near(1, c=su), FILL.factor_of_safety(c=su[:2])):
        assert factors[:2] == pytest.approx([0.832, 1], abs=0.004)
    assert pg.failure_probability(FILL, SU).pf == pytest.approx(0.219, abs=0.002)
    assert pg.failure_probability(FILL, SU, **VAST).pf == pytest.approx(0.219, rel=0.1)


def test_the_designed_height_of_a_fill_on_soft_clay_stands():
    su = np.array([21, 17, 26, 19, 23, 15, 28, 20, 18, 24])
    tests, fill = (
        {"c": su, "phi": 0 * su},
        CircularSlip(layers=ON_CLAY, height=5, angle=26.57, base=-10),
    )
    options = {"margins": "lognormal", "explain": False, "draws": 300, "rng": 1}
    found = pg.design(tests, fill, "height", target_beta=3, **options)
    assert found.limit_state.factor_of_safety(c=su.mean()) > 1.5
    assert found.assessment.predictive_beta == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize("faces", [5, 8])
@pytest.mark.parametrize("facing", [1, -1])
def test_the_top_of_many_benches(faces, facing):
    ground = [(facing * (9 * k + run), 5 * k + run) for k in range(faces) for run in (0, 5)]
    layers = [Layer(bottom=5 * faces - 8, c=2.6, phi=29), Layer(c=20, phi=30)]
    assert CircularSlip(ground, layers, 19, base=-5).factor_of_safety() == pytest.approx(
        0.965, abs=0.002
    )


def test_a_thin_mantle_with_a_field_and_without():
    layers = [Layer(bottom=[(0, -0.8), (40, 19.2)]), Layer(c=30, phi=35)]
    slope = CircularSlip([(0, 0), (40, 20)], layers, 19, water_table="ground")
    margins = {"c": LogNormal.from_moments(5, cov=0.3), "phi": LogNormal.from_moments(30, cov=0.1)}
    model = pg.JointDistribution(margins, pg.copulas.Gaussian(-0.3))
    for options, tolerance in (({"n": 8000, "method": "importance", "rng": 1}, 0.07), (VAST, 0.1)):
        found = pg.failure_probability(slope, model, **options)
        assert found.pf == pytest.approx(0.0131, rel=tolerance)
        assert found.failure_depth == pytest.approx((0.8, 0.8, 0.8), abs=0.01)


HEAVY = CircularSlip.simple(
    4, 25, 19, base=-6, loads=[Load(pressure=200, behind_crest=14, width=3)]
)


def test_a_bearing_failure_is_named_and_can_be_counted():
    circle = HEAVY.critical_circle(c=33, phi=0)
    assert circle.factor_of_safety == pytest.approx(1.30, abs=0.01)
    (note,) = (each for each in circle.notes if each.code == "slides_left_out")
    assert "Bearing failures under a load are not counted, and one has FS = 0.91" in note
    counted = CircularSlip(
        **{k: v for k, v in HEAVY.to_dict().items() if k != "type"}, ends=((0, 40),) * 2
    )
    # Fellenius's circle under a strip
    assert counted.factor_of_safety(c=33, phi=0) == pytest.approx(5.52 * 33 / 200, rel=1e-3)


@pytest.mark.parametrize("options", [{"method": "mc", "n": 2000, "rng": 1}, VAST | {"n": 500}])
def test_a_likelier_bearing_failure_is_named_though_nothing_counted_fails(options):
    model = pg.JointDistribution({"c": LogNormal.from_moments(38, cov=0.05), "phi": Constant(0)})
    found = pg.failure_probability(HEAVY, model, **options)
    assert found.pf < 0.002
    (note,) = (note for note in found.notes if note.startswith("Bearing"))
    stated = float(note.partition("about ")[2].split(". ")[0])
    assert stated == pytest.approx(model.margins["c"].cdf(200 / 5.52), rel=0.3)


def test_a_skin_slide_that_needs_no_cohesion_and_high_water_together():
    """It is as an infinite slope's, once the water reaches the face of the upper layer."""
    layers = [Layer(bottom=5), Layer(c=7, phi=32)]
    slope = CircularSlip.simple(9, 12, 18, layers=layers, base=-5, water_level=3)
    c, phi, water = Normal(6, 4.5), LogNormal(3.4, 0.11), Normal(3, 1)
    model = pg.JointDistribution({"c": CutAtZero(c), "phi": phi, "water_level": water})
    angle = np.radians(12)
    needed = np.degrees(np.arctan(np.tan(angle) / (1 - 9.81 / 18 / np.cos(angle) ** 2)))
    result = pg.failure_probability(slope, model, rng=1, n=20_000)
    assert result.pf == pytest.approx(c.cdf(0) * water.sf(5) * phi.cdf(needed), rel=0.3)
