"""Checkpoints that release 1.0.0 wrote resume if they are sound, and are refused if not."""

import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import pycopgeo as pg
from pycopgeo.reliability import LimitState

HERE = Path(__file__).parent
MODEL = pg.JointDistribution(dict.fromkeys("ab", pg.margins.Normal(0, 1)))


@pytest.fixture
def saved(tmp_path, monkeypatch):
    shutil.copytree(HERE / "checkpoints-1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return runpy.run_path("limit_states.py")


def test_a_function_resumes_and_repeats_no_call(saved):
    function, lines = saved["outside_program"], Path("function.jsonl").read_text().splitlines()
    Path("function.jsonl").write_text("\n".join(lines[:-5]) + "\n")
    resumed = pg.failure_probability(function, MODEL, "mc", n=30, checkpoint="function.jsonl")
    assert len(saved["CALLS"]) == 5
    assert resumed.mean_fs == pg.failure_probability(function, MODEL, "mc", n=30, rng=0).mean_fs


def test_a_structure_resumes(saved):
    case, before = pg.cases.load_case(HERE / "case-1.toml"), Path("structure.jsonl").read_bytes()
    model = pg.JointDistribution.from_dict(json.loads(Path("model.json").read_text()))
    options = {"n": 100_000, "rng": 1, "checkpoint": "structure.jsonl"}
    assert pg.failure_probability(case.limit_state, model, "mc", **options).pf == 0.02751
    assert Path("structure.jsonl").read_bytes() == before


def test_a_file_that_format_1_could_not_see_is_found_out(saved):
    class PosixPath(type(Path())):
        """Format 1 knows a path by the name of its class, and this file was written on Linux."""

    def run(content):
        mesh = PosixPath("mesh.txt")
        mesh.write_text(content)
        limit = LimitState(saved["on_a_mesh"], vectorized=False, inputs={"mesh": mesh})
        return pg.failure_probability(limit, MODEL, "mc", n=20, checkpoint="mesh.jsonl")

    assert run("2").pf == 0.1
    assert len(saved["CALLS"]) == 5  # of 20
    with pytest.raises(pg.InputError, match="another case: a finished call now gives another"):
        run("3")


SCRIPT = """
import json, math, pathlib, pycopgeo as pg

def g(c, phi):
    with open("calls.log", "a") as log:
        log.write(f"{c!r} {phi!r}\\n")
    return c + 60 * math.tan(math.radians(phi)) - 38

if __name__ == "__main__":
    case = pg.io.load_case("case.toml").run(checkpoint="case.jsonl")
    direct = pg.failure_probability(g, case.case.model, n=100, checkpoint="direct.jsonl")
    print(json.dumps([case.result.pf, direct.pf]))
"""
CASE = """
format_version = 1
strengths = { copula = "frank", tau = -0.3 }
limit_state = { function = "analysis:g" }
method = { n = 100 }
[variables]
c = { family = "gamma", mean = 20, cov = 0.25 }
phi = { family = "normal", mean = 28, sd = 2.5 }
"""


@pytest.fixture
def release(root, tmp_path):
    """A folder with release 1.0.0, to put on the path."""
    git = shutil.which("git")
    command = [git, "-C", root, "archive", "--format=zip", "99b7636", "pycopgeo", "datasets"]
    archive = subprocess.run(command, capture_output=True).stdout if git else b""
    if not archive:
        pytest.skip("needs the history, which holds release 1.0.0")
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(tmp_path / "release")
    return tmp_path / "release"


def test_what_the_release_itself_writes_here_resumes(root, release, tmp_path):
    """A case file's checkpoint holds its path, and a design point's last bit is the machine's."""
    (tmp_path / "analysis.py").write_text(SCRIPT)
    (tmp_path / "case.toml").write_text(CASE)

    def run(library):
        (tmp_path / "calls.log").write_text("")
        environment = {**os.environ, "PYTHONPATH": str(library)}
        printed = subprocess.check_output(
            [sys.executable, "analysis.py"], cwd=tmp_path, env=environment
        )
        return json.loads(printed), set((tmp_path / "calls.log").read_text().splitlines())

    then, calls_then = run(release)
    assert (tmp_path / "case.jsonl").read_text().startswith('{"pycopgeo_checkpoint": 1')
    now, calls_now = run(root)
    assert now == then
    assert len(calls_then) > 100
    assert not calls_then & calls_now
