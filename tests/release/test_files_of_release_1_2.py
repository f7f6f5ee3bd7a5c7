"""The files that release 1.2.0 wrote or read open whole. Those in files-1.2 are never edited.

For a function it writes the same checkpoints as 1.1.0, byte for byte, so files-1.1 has those.
"""

import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

import pycopgeo as pg
from pycopgeo import copulas, margins
from pycopgeo.copulas import vines
from pycopgeo.structures import InfiniteSlope, Layer, Load, PadFooting, Reinforcement, Slope

STANDARD = margins.Normal(0, 1)


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("files-1.2"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_a_model_of_the_new_families_opens_whole():
    variables = {"a": margins.GEV(30, 5, 0.1), "b": margins.Floored(margins.Normal(25, 3), 22)}
    pairs = [
        copulas.Galambos(1.2, rotation=90),
        copulas.HuslerReiss(0.8),
        copulas.Tawn(0.6),
        copulas.Khoudraji(copulas.Independence(), copulas.Gumbel(4), (0.3, 0.9), rotation=270),
    ]
    assert pg.load_model("model.json") == pg.JointDistribution(
        variables | dict.fromkeys("cdefgh", STANDARD), copulas.IndependentBlocks(pairs)
    )


@pytest.mark.skipif(not find_spec("pyvinecopulib"), reason="needs the extra vines")
def test_a_vine_and_a_margin_of_one_open_whole():
    pairs = {
        (0, 1): vines.BB1((2, 1.5), rotation=90),
        (1, 2): vines.BB6((2, 1.5)),
        (2, 3): vines.BB7((2, 1.5)),
        (0, 2, 1): vines.BB8((2, 0.5)),
        (1, 3, 2): vines.AsymmetricLogistic((0.3, 0.8, 2)),
        (0, 3, 1, 2): copulas.Frank(-4),
    }
    assert pg.load_model("vine.json").copula == copulas.Vine(pairs)
    three = copulas.Vine(
        {(0, 1): copulas.Clayton(2), (1, 2): copulas.Frank(-4), (0, 2, 1): copulas.Gaussian(0.2)}
    )
    assert pg.load_model("vine_margin.json").copula == three.select([0, 2])


def test_a_prior_of_format_2_opens_whole():
    prior = pg.Prior.load("prior.json")
    assert prior.vague_share == 0.044
    assert (dict(prior.means), prior.tau) == ({"c": (8, 24), "phi": (26, 32)}, None)
    assert (prior.scatter.exponent, prior.scatter.centre[2]) == (0.8635, -0.3211)
    assert prior.scatter.covariance[1][2] == -0.0228
    assert prior.families["copula"]["no16"] == 0.068


def test_a_case_with_an_error_a_floor_and_observations_opens_whole():
    case = pg.cases.load_case("knowledge.toml")
    options = case._strengths.assessing
    assert case.priors[""].vague_share == 0.044
    assert options.test_error == {"c": 2, "phi": 0.8, "correlation": -0.8}
    assert options.at_least == {"phi": 24}
    stood, failed = options.observed
    assert (type(stood), stood.limit_state) == (pg.Stood, InfiniteSlope(5, 33, 18))
    assert (stood.name, stood.same_ground, failed.same_ground) == ("the old cut", True, False)
    assert (type(failed), failed.limit_state) == (pg.Failed, InfiniteSlope(6, 42, 20))
    assert failed.others == {"water_height": margins.Uniform(0, 1)}


def test_a_case_of_a_slope_with_correlated_inputs_opens_whole():
    case = pg.cases.load_case("slope.toml")
    assert case.limit_state == Slope.benched(
        10,
        35,
        19,
        bench_height=5,
        berm=3,
        base=-5,
        method="bishop",
        surfaces="circles",
        min_depth=1.5,
        ends=((-15, 5), (10, 40)),
        water_depth=6,
        loads=[Load(name="spoil", pressure=(0, 30), behind_crest=3, width=6, inclination=10)],
        reinforcement=[
            Reinforcement(force=80, level=3, length=18, inclination=25, bond=25, head_force=40)
        ],
        layers=[
            Layer(name="sand", bottom=2, saturated_unit_weight=21),
            Layer(name="clay", undrained=True, su_gradient=1.5, datum=2),
        ],
    )
    pairs = [["c1", "phi1"], ["c1", "unit_weight"], ["phi1", "unit_weight"], ["c1", "su2"]]
    taus = [case.model.select(pair).copula.tau() for pair in pairs]
    assert taus == pytest.approx([-0.3, 0.2, 0.1, 0])


def test_a_case_of_a_footing_opens_whole():
    assert pg.cases.load_case("design.toml").limit_state == PadFooting(
        width=1.8,
        depth=1,
        vertical_force=1200,
        unit_weight=18,
        bearing_factors="annex_d",
        base_angle=5,
    )


def test_cases_of_points_and_of_curves_read_the_same_tests():
    points = pg.cases.load_case("points.toml").data
    assert (len(points), points.normal_stress[1], points.shear_stress[1]) == (8, 54, 47.6)
    assert pg.cases.load_case("curves.toml").data.c.tolist() == pytest.approx([8, 12])


def test_the_first_case_that_it_wrote_for_a_site_opens():
    shutil.copy(pg.cases.example_cases()["slope"].with_name("simulated_site.ags"), "site.ags")
    case = pg.cases.load_case("first.toml")
    assert list(case.tests) == ["SAND", "CLAY"]
    assert (case.limit_state.ru, case.limit_state.min_depth) == (0.15, 1.5)


def test_a_plan_of_runs_is_read_back():
    assert pg.inference.beta_from_runs(pg.io.read_runs("runs.csv")).beta == pytest.approx(3)


@pytest.mark.long
def test_the_cases_give_what_they_gave_but_for_sampling_error():
    known = pg.cases.load_case("knowledge.toml").run()
    assert known.assessment.predictive_beta == pytest.approx(1.09, abs=0.15)
    assert known.code_check.factor_of_safety == pytest.approx(0.594, abs=0.001)
    assert "placeholders" in [note.code for note in known.notes]
    design = pg.cases.load_case("design.toml").run().design
    assert design.value == pytest.approx(2.18, abs=0.2)
    assert (design.code.approach, design.code.value) == ("DA2", pytest.approx(1.61, abs=0.01))


@pytest.mark.long
def test_a_slopes_checkpoint_resumes():
    """One failure is added to its 22, so an answer that was worked out anew would differ."""
    case, saved = pg.cases.load_case("slope.toml"), Path("slope.jsonl")
    saved.write_text(saved.read_text().replace("[500.0, 22.0,", "[500.0, 23.0,"))
    found = pg.failure_probability(
        case.limit_state, case.model, "mc", n=500, rng=1, checkpoint=saved
    )
    assert found.pf == 23 / 500
