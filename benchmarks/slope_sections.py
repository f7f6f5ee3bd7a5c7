"""Sections with their uncertain inputs, on which the fast search is measured."""

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Layer, Load

ROAD = Load(pressure=20, behind_crest=2, width=8)


def lognormal(mean, cov):
    return pg.margins.LogNormal.from_moments(mean, cov=cov)


def soil(n, c, phi, gamma):
    """Layer n's variables. A strength of 0 is one that the layer fixes."""
    variables = {f"unit_weight{n}": pg.margins.Normal(gamma, 0.05 * gamma)}
    if c:
        variables[f"c{n}"] = lognormal(c, 0.3)
    if phi:
        variables[f"phi{n}"] = lognormal(phi, 0.1)
    return variables


def water_and_road(level, name="water_level"):
    return {name: pg.margins.Normal(level, 1), "load1": lognormal(20, 0.3)}


SECTIONS = {
    "two layers": (
        CircularSlip.simple(
            10, 27, 19, layers=[Layer(bottom=5), Layer()], water_level=2, loads=[ROAD]
        ),
        soil(1, 8, 31, 19) | soil(2, 16, 24, 20) | water_and_road(2),
    ),
    "thin weak layer": (
        CircularSlip.simple(
            10,
            25,
            19,
            layers=[Layer(bottom=-1.5), Layer(bottom=-2), Layer()],
            water_level=0,
            loads=[ROAD],
        ),
        soil(1, 14, 27, 19) | soil(2, 5, 12, 18) | soil(3, 30, 30, 20) | water_and_road(0),
    ),
    "cohesionless": (
        CircularSlip.simple(
            10, 24, 19, layers=[Layer(bottom=4, c=0), Layer(c=0)], water_level=-3, loads=[ROAD]
        ),
        soil(1, 0, 35, 18) | soil(2, 0, 36, 20) | water_and_road(-3),
    ),
    "fill on soft clay": (
        CircularSlip(
            [(0, 0), (12, 6), (26, 6), (41, 0)],
            [Layer(bottom=0), Layer(bottom=-3, phi=0), Layer(phi=0)],
            19,
            base=-9,
            loads=[Load(pressure=20, x=14, width=10)],
        ),
        soil(1, 6, 33, 20)
        | soil(2, 48, 0, 17)
        | soil(3, 55, 0, 18)
        | {"load1": lognormal(20, 0.3)},
    ),
    "steep, strong on weak": (
        CircularSlip.simple(
            15, 50, 19, layers=[Layer(bottom=3), Layer(bottom=0), Layer()], seismic_coefficient=0.1
        ),
        soil(1, 55, 30, 19) | soil(2, 35, 20, 18) | soil(3, 60, 36, 21),
    ),
    "crack and river": (
        CircularSlip.simple(
            10,
            30,
            19,
            layers=[Layer(bottom=4), Layer()],
            base=-6,
            water_level=4,
            standing_water=2,
            crack_depth=2,
            crack_water=1,
            loads=[ROAD, Load(force=50, behind_crest=11)],
        ),
        soil(1, 18, 26, 19)
        | soil(2, 22, 25, 20)
        | water_and_road(4)
        | {"standing_water": pg.margins.Normal(2, 0.7), "load2": lognormal(50, 0.3)},
    ),
    "benches, dipping layers": (
        CircularSlip(
            [(0, 0), (12, 8), (17, 8), (30, 16), (60, 19)],
            [Layer(bottom=[(0, 7), (60, 14)]), Layer(bottom=[(0, -2), (60, 6)]), Layer()],
            19,
            water_table=[(0, -1), (30, 6), (60, 8)],
            water_rise=0,
            loads=[Load(pressure=20, x=32, width=8)],
        ),
        soil(1, 12, 31, 19)
        | soil(2, 18, 26, 19)
        | soil(3, 25, 28, 21)
        | water_and_road(0, "water_rise"),
    ),
}
