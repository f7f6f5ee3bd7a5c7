"""Sizes past a limit are refused in words, and a stopped run leaves nothing behind."""

import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import openpyxl
import pytest

import pycopgeo as pg
from pycopgeo._support import limits

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, "-m", "pycopgeo"]
SLOPE = """format_version = 1
[strengths]
dataset = "example"
[structure]
type = "infinite_slope"
height = 5
angle = 30
unit_weight = 18
"""
STATED = (ROOT / "examples" / "infinite_slope.toml").read_text().split("[compare]")[0]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v and SIGTERM")


def within_4_gb(*arguments):
    command = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", *PROGRAM, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    stated = [line.split("|")[2].strip() for line in page.splitlines() if line.startswith("| ")]
    every = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert stated[1:] == [f"{each.most:,} {each.things}" for each in every]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (STATED + '[method]\nname = "mc"\nn = 1e12', "100,000,000,000 trials"),
        (STATED + '[method]\nname = "subset"\nn = 1e12', "100,000,000,000 trials"),
        (STATED + '[method]\nname = "subset"\nn = 1e10', "points a level"),
        (SLOPE + "[assessment]\ndraws = 1e12", "drawn models"),
        (SLOPE + "title = " + "[" * 5000 + "]" * 5000, "levels of brackets"),
        (SLOPE + "title = " + "[" * 150 + "]" * 150, "levels of brackets"),
        (SLOPE + "#" * 10**7, "bytes in a case"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_case_past_a_limit_is_refused(run, case, words):
    Path("case.toml").write_text(case)
    assert words in run("reliability case.toml", status=2).stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-n 1048576 -o draws.xlsx", "rows in an xlsx sheet"),
        ("-n 1e12 -o draws.csv", "100,000,000,000 draws"),
        ("-n 1e7 --json", "draws as JSON"),
    ],
)
def test_too_many_draws_are_refused_before_any_is_written(run, flags, words):
    assert words in run(f"sample example {flags}", status=2).stderr
    assert os.listdir() == []


def test_a_small_workbook_that_unpacks_to_millions_of_rows_is_refused(run):
    book = openpyxl.Workbook()
    book.active.append(["c", "phi"])
    book.save("seed.xlsx")
    rows = b"<row><c><v>1</v></c></row>" * 1_100_000
    with (
        zipfile.ZipFile("seed.xlsx") as seed,
        zipfile.ZipFile("huge.xlsx", "w", zipfile.ZIP_DEFLATED) as huge,
    ):
        for name in seed.namelist():
            huge.writestr(name, seed.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    assert Path("huge.xlsx").stat().st_size < 200_000
    assert "It holds more than the limit of 1,048,576 rows" in run("fit huge.xlsx", 2).stderr


@pytest.mark.parametrize(
    "work",
    [
        lambda model, tests: model.rvs(10**10),
        lambda model, tests: model.copula.rvs(10**10),
        lambda model, tests: model.margins["c"].rvs(10**10),
        lambda model, tests: pg.bootstrap_selection(tests, 10**8),
        lambda model, tests: pg.inference.gof_copula(tests, "frank", n=10**8),
        lambda model, tests: pg.predictive(tests, draws=10**6),
        lambda model, tests: pg.assess(tests, lambda c, phi: c - 1, more=[10**9]),
        lambda model, tests: pg.copulas.Clayton(2, dim=10**9),
    ],
)
def test_python_has_the_same_limits(work):
    with pytest.raises(pg.InputError, match="more than the limit of"):
        work(pg.datasets.published_model("cherubini_mbc"), pg.datasets.load("example"))


def test_a_huge_ceiling_is_no_fault_where_a_target_ends_the_run():
    model = pg.JointDistribution({"c": pg.margins.Normal(1, 1)})
    found = pg.failure_probability(lambda c: c, model, "mc", n=10**12, target_cov=0.01, rng=1)
    assert found.pf == pytest.approx(0.158655, rel=0.04)


@linux_only
def test_work_that_needs_more_memory_than_there_is_ends_in_words():
    Path("g.py").write_text("import numpy\ndef g(c, tan_phi):\n    return numpy.ones(10**10)\n")
    Path("case.toml").write_text(STATED.split("[structure]")[0] + '[limit_state]\nfunction = "g:g"')
    done = within_4_gb("reliability", "case.toml")
    assert done.returncode == 2
    assert "memory" in done.stderr.lower()
    assert "Traceback" not in done.stderr


@linux_only
def test_sigterm_leaves_the_old_file_and_no_other():
    Path("draws.csv").write_text("old")
    with subprocess.Popen([*PROGRAM, "sample", "example", "-n", "1e9", "-o", "draws.csv"]) as child:
        try:
            patience = time.monotonic() + 100
            while not any(part.stat().st_size for part in Path().glob(".*")):
                assert child.poll() is None
                assert time.monotonic() < patience
                time.sleep(0.02)
            child.send_signal(signal.SIGTERM)
            assert child.wait(100) == 143
        finally:
            child.kill()
    assert os.listdir() == ["draws.csv"]
    assert Path("draws.csv").read_text() == "old"
