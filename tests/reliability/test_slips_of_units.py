import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo.margins import LogNormal, Normal

C = LogNormal.from_moments(11, cov=0.3)


def notes(limit, **margins):
    model = pg.JointDistribution({"c": C, **margins})
    return " ".join(pg.failure_probability(limit, model, "mc", n=100, rng=1).notes)


@pytest.mark.parametrize(
    ("friction", "cause"),
    [
        ({"tan_phi": Normal(30, 3)}, "looks like degrees"),
        ({"phi": Normal(0.52, 0.05)}, "could be radians or tan phi"),
        ({"phi": LogNormal.from_moments(30, cov=3)}, "COV is a fraction"),
    ],
)
def test_friction_in_the_wrong_unit_is_refused(slope, friction, cause):
    for limit in (slope, lambda c, tan_phi: c + 60 * tan_phi - 40):
        with pytest.raises(pg.InputError, match=cause):
            notes(limit, **friction)


def test_a_layers_friction_is_checked_too():
    with pytest.raises(pg.InputError, match="Name the variable phi2"):
        notes(lambda c, tan_phi2: c + tan_phi2, tan_phi2=Normal(30, 3))


def test_a_function_may_take_radians_and_is_reminded():
    assert "could be radians" in notes(lambda c, phi: c + np.tan(phi), phi=Normal(0.52, 0.05))


def test_an_undrained_angle_near_zero_is_taken_as_degrees(slope):
    assert "taken as degrees" in notes(slope, phi=LogNormal.from_moments(1, cov=0.8))


def test_pascals_and_densities_are_noted_and_sound_values_are_not(slope):
    phi = Normal(30, 2)
    assert "looks like Pa" in notes(slope, phi=phi, c=Normal(11_000, 1000))
    assert "looks like t/m³" in notes(slope, phi=phi, gamma=Normal(1.9, 0.05))
    assert "taken as" not in notes(slope, phi=phi, gamma=Normal(19, 0.5))
