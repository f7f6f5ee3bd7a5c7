import pytest
from matplotlib.figure import Figure

import pycopgeo as pg


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="package")
def data():
    return pg.datasets.load("example")


@pytest.fixture(scope="package")
def fit(data):
    return pg.fit(data, candidates=["gaussian", "clayton270"], margins=["normal", "weibull"])


@pytest.fixture(scope="package")
def slope():
    return pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)


@pytest.fixture(scope="package")
def assessment(data, slope):
    few = {"candidates": "gaussian", "margins": "lognormal", "draws": 50, "more": ()}
    return pg.assess(data, slope, rng=1, **few)
