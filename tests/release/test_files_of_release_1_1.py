"""The files that release 1.1.0 wrote or read open whole. Those in files-1.1 are never edited."""

import runpy
import shutil
import sys
from pathlib import Path

import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo import copulas, margins
from pycopgeo.structures import CircularSlip, InfiniteSlope, Layer, Load


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("files-1.1"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_a_model_of_the_new_families_opens_whole():
    variables = {
        "c": margins.CutAtZero(margins.Normal(4, 5)),
        "phi": margins.Beta(3, 4, lower=20, upper=40),
        "gamma": margins.Triangular(17, 18, 20),
        "a": margins.Uniform(0, 2),
        "b": margins.Exponential(0.5),
        "d": margins.Logistic(1, 2),
        "e": margins.LogLogistic(4, 12),
        "f": stats.genextreme(0.1, loc=3, scale=2),
        "g": margins.Gumbel(1, 2),
        "h": margins.Constant(7),
    }
    three = copulas.Clayton(1.5, dim=3, flip=[False, True, False])
    pairs = [copulas.AMH(0.5), copulas.FGM(-0.4), copulas.SignedClayton(-0.3)]
    copula = copulas.IndependentBlocks([three, *pairs, copulas.Independence(1)])
    assert pg.load_model("model.json") == pg.JointDistribution(variables, copula)


def test_a_prior_opens_whole():
    prior = pg.Prior.load("prior.json")
    assert dict(prior.means) == {"c": (8, 20), "phi": (26, 32)}
    assert (dict(prior.sds), prior.tau) == ({"phi": (2, 4)}, (-0.6, 0))
    assert (prior.scatter.exponent, prior.scatter.centre[2]) == (0.7327, -0.3053)
    assert prior.scatter.covariance[1][2] == 0.053
    assert prior.families["copula"]["no16"] == 0.15
    assert prior.description.startswith("Ranges by judgement.")


def test_a_case_with_layers_opens_whole():
    case = pg.cases.load_case("layers.toml")
    layers = [Layer(name="fill", bottom=7), Layer(name="sand", bottom=5), Layer(name="clay")]
    road = Load(name="road", pressure=10, behind_crest=2, width=6)
    water = {"water_level": 1, "crack_depth": 1, "crack_water": 0.5}
    assert case.limit_state == CircularSlip.simple(
        8, 30, 19, base=-4, layers=layers, loads=[road], **water
    )
    found = case.model.margins
    assert found["c1"] == margins.Constant(0)
    assert found["water_level"] == margins.Uniform(0, 2)
    assert found["model_factor"].moments() == pytest.approx((1, 0.03))
    clay = pg.datasets.load("example")[4:14]  # the tests from 3 to 12 m
    assert found["c3"].latent.mean == pytest.approx(clay.c.mean())


@pytest.mark.long
def test_the_cases_give_what_they_gave_but_for_sampling_error():
    layered = pg.cases.load_case("layers.toml").run().assessment
    assert [layer.n for layer in layered.layers.values()] == [0, 4, 10]
    assert layered.predictive_beta == pytest.approx(1.32, abs=0.15)
    varying = pg.cases.load_case("field.toml").run()
    assert (varying.design.on, varying.design.value) == ("upper", pytest.approx(26.1, abs=1))
    assert varying.fluctuation_study["factor"].tolist() == [1, 2]


@pytest.mark.parametrize(("name", "version"), [("function", None), ("version", "2")])
def test_a_functions_checkpoint_of_format_2_resumes(name, version):
    if version is None and sys.version_info[:2] != (3, 11):
        pytest.skip("only a version carries a checkpoint to another minor Python")
    saved = runpy.run_path("limit_states.py")
    limit = pg.reliability.LimitState(
        saved["outside_program"],
        vectorized=False,
        inputs={"mesh": Path("mesh.txt")},
        version=version,
    )
    model = pg.JointDistribution(dict.fromkeys("ab", margins.Normal(0, 1)))
    assert pg.failure_probability(limit, model, "mc", n=20, checkpoint=f"{name}.jsonl").pf == 0.1
    assert saved["CALLS"] == []


def test_a_structures_checkpoint_of_format_2_resumes():
    slope, before = (
        InfiniteSlope(height=5, angle=33, unit_weight=18),
        Path("structure.jsonl").read_bytes(),
    )
    model = pg.JointDistribution({"c": margins.Normal(15, 5), "phi": margins.Normal(28, 3)})
    found = pg.failure_probability(slope, model, "mc", n=1e5, rng=1, checkpoint="structure.jsonl")
    assert found.pf == 0.12058
    assert Path("structure.jsonl").read_bytes() == before
