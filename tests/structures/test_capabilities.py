"""What a structure declares, and the audit of the shortcuts that this allows."""

import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import brentq

import pycopgeo as pg
from pycopgeo.margins import Constant, LogNormal
from pycopgeo.reliability.methods import Population, _audit
from pycopgeo.structures import CircularSlip, InfiniteSlope, Layer, Structure

# At the median it slides in the fill, and with weak clay it slides deep.
ON_CLAY = [Layer(bottom=-0.5, c=2, phi=33, unit_weight=20), Layer(phi=0, unit_weight=17)]
FILL = {"ground": [(0, 0), (10, 5)], "layers": ON_CLAY, "base": -10}
SU = pg.JointDistribution({"c": LogNormal.from_moments(34, cov=0.35), "phi": Constant(0)})


class Empty(CircularSlip):
    pass


class Cautious(CircularSlip):
    def factors(self, given, strengths):
        return 0.9 * super().factors(given, strengths)


def test_an_empty_subclass_does_all_that_its_parent_does():
    for options in ({}, {"fluctuation": (30, 3), "n": 300, "rng": 1}):
        found = [
            pg.failure_probability(kind(**FILL), SU, **options) for kind in (CircularSlip, Empty)
        ]
        assert found[0].to_dict() == found[1].to_dict()
    assert not Empty(**FILL).is_expensive(["c"])


def test_other_mechanics_are_never_passed_over():
    su = np.linspace(10, 30, 70)
    assert not Cautious.capabilities
    assert Cautious(**FILL).factor_near(1, c=su) == pytest.approx(
        0.9 * CircularSlip(**FILL).factor_of_safety(c=su)
    )
    with pytest.raises(pg.InputError, match='does not declare the capability "field"'):
        pg.failure_probability(Cautious(**FILL), SU, fluctuation=(30, 3))


def test_a_subclass_can_declare_a_capability_again():
    class Halved(InfiniteSlope):
        capabilities = frozenset({"field"})

        def factors(self, given, strengths):
            return super().factors(given, strengths) / 2

    options = {"fluctuation": (30, 1), "n": 500, "rng": 1}
    halved = pg.failure_probability(Halved(1, 30, 19), SU, **options)
    plain = pg.failure_probability(InfiniteSlope(1, 30, 38), SU, **options)
    assert halved.pf == pytest.approx(plain.pf)


@pytest.mark.parametrize("name", ["fields", "search"])
def test_a_capability_that_cannot_be_had_is_refused(name):
    with pytest.raises(pg.InputError, match="capability"):
        type("Boastful", (InfiniteSlope,), {"capabilities": {name}})


@pytest.fixture
def _bank_of_the_median_alone(monkeypatch):
    def train(self, mechanics):
        _, threshold, values = mechanics.cases(self.names, self.at_scores(np.zeros((1, self.dim))))
        mechanics.shortcut.audit(threshold, {**values, "c": np.array([60.0])})

    monkeypatch.setattr(Population, "train", train)


@pytest.mark.usefixtures("_bank_of_the_median_alone")
@pytest.mark.parametrize("method", ["integration", "mc", "assess"])
def test_a_missed_slip_joins_the_bank_or_the_result_is_doubtful(monkeypatch, method):
    slope, su = CircularSlip(**FILL), SU.margins["c"].ppf((np.arange(40) + 0.5) / 40)

    def analysis(limit):
        if method != "assess":
            found = pg.failure_probability(limit, SU, method, n=20_000, rng=1)
            return found.pf, found.doubtful
        options = {"margins": "lognormal", "draws": 100, "explain": False, "rng": 1}
        found = pg.assess({"c": su, "phi": 0 * su}, limit, **options)
        return found.predictive_pf, found.doubtful

    root = brentq(lambda c: slope.factor_of_safety(c=c) - 1, 5, 30)
    pf, doubtful = analysis(slope)
    assert pf == pytest.approx(analysis(lambda c, phi: c - root)[0], rel=0.15)
    assert not doubtful
    monkeypatch.setattr(_audit, "_MOST_RUNS", 1)
    unmended, doubtful = analysis(slope)
    assert unmended < pf / 10
    assert doubtful


@pytest.mark.usefixtures("_bank_of_the_median_alone")
def test_a_checkpoint_resumes_each_run_with_its_own_calls(tmp_path):
    slope, path = CircularSlip(**FILL), tmp_path / "calls.jsonl"
    first = pg.failure_probability(slope, SU, "mc", n=20_000, checkpoint=path)
    saved = path.read_bytes()
    assert pg.failure_probability(slope, SU, "mc", n=20_000, checkpoint=path).pf == first.pf > 0.01
    assert path.read_bytes() == saved


@pytest.mark.parametrize(("error", "doubtful"), [(0, False), (0.1, True)])
def test_a_users_own_shortcut_is_audited_too(error, doubtful):
    @dataclass(frozen=True)
    class Cut(Structure):
        def factors(self, given, strengths):
            return strengths[0].c / 20

        def factor_near(self, threshold, /, **values):
            return np.asarray(values["c"]) / 20 + error

    found = pg.failure_probability(Cut(), SU)
    assert found.doubtful == doubtful
    assert any("factor_near was checked" in note for note in found.notes) == doubtful


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_numba_is_not_imported_until_a_slope_is_solved():
    code = """
import sys, pycopgeo as pg, pycopgeo.cli, pycopgeo.assessment
pg.structures.CircularSlip.simple(10, 30, 19).section()
model = pg.fit(pg.datasets.load("example")).model
pg.failure_probability(pg.structures.InfiniteSlope(5, 33, 18), model)
print("numba" in sys.modules)"""
    assert run(code).split() == ["False"]


SOLVED = """
import pycopgeo as pg
from pycopgeo.structures.slope.search._full import least_circles
circle = pg.structures.CircularSlip.simple(30, 30, 18).critical_circle(c=20.5, tan_phi=0.364)
print(round(circle.factor_of_safety, 2))
print(len(least_circles.stats.cache_hits))"""


@pytest.mark.long
def test_the_engine_is_compiled_once():
    """The first run compiles it, unless an earlier test has."""
    first, second = (run(SOLVED).split() for _ in range(2))
    assert (first[0], second) == ("1.14", ["1.14", "1"])


@pytest.mark.long
def test_the_engine_runs_where_no_cache_can_be_written():
    """Root may write anywhere, so numba's own trial of a folder is made to fail."""
    read_only = """
from numba.core import caching
def refuse(*_, **__): raise PermissionError
caching.tempfile.TemporaryFile = refuse"""
    assert run(read_only + SOLVED).split() == ["1.14", "0"]
