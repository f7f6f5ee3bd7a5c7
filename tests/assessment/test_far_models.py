"""Drawn models that lie far out, and the slips that are fitted to them."""

import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.assessment import Options, Study
from pycopgeo.assessment._findings import best_reliability
from pycopgeo.structures import CircularSlip, Layer, Load, Slope


@pytest.mark.parametrize("kind", [CircularSlip, Slope])
def test_a_vast_cohesion_is_safe_and_no_error(kind):
    slope = kind.simple(8, 27, 19, base=-4, ru=0.15)
    assert slope.critical_surface(c=3e189, phi=25).factor_of_safety > 1e9


def two_layers(root, angle):
    file = root / "examples" / "simulated_site.ags"
    tests = {name: pg.read(file, stratum=name.upper()) for name in ("sand", "clay")}
    for table in tests.values():
        del table.attrs["places"]["hole"]  # so that every test counts in full
    layers = [Layer(name="sand", bottom=6, unit_weight=19), Layer(name="clay", unit_weight=20)]
    road = Load(name="road", pressure=20, behind_crest=2, width=8)
    slope = Slope(
        height=10, angle=angle, base=-5, min_depth=1.5, water_level=3, loads=[road], layers=layers
    )
    others = {"unit_weight1": (19, 0.8), "unit_weight2": (20, 0.8), "water_level": (3, 0.7)}
    options = Options(
        prior="strata",
        test_error="auto",
        zeros="cut",
        fluctuation={"sand": (11, 1.1), "clay": (24, 2.5)},
        others={name: stats.norm(*moments) for name, moments in others.items()},
        rng=1,
    )
    return Study.of(tests, slope, options)


@pytest.mark.long
@pytest.mark.parametrize(("angle", "least"), [(24.142908128860693, 3), (33, 2)])
def test_in_a_field_no_slip_fails_whatever_the_strengths(root, angle, least):
    """Some of these slips have no admissible solution in rough slices, at the mean unit weight."""
    study = two_layers(root, angle)
    outcome = study.outcome(study.problem)
    assert stats.norm.isf(outcome.predictive_pf) > least
    assert outcome.interval[0] < outcome.interval[1] / 100  # since Pf depends on the model


@pytest.mark.long
def test_a_slip_without_a_solution_can_be_fitted_to_a_realisation(root):
    """A parabola from an infinite FS would send it to a place that is not a number."""
    assert best_reliability(two_layers(root, 30).problem).pf < 0.01
