"""reliability and datasets, from their arguments to their files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.datasets import _load, _measured

CASE = """format_version = 1
[strengths]
pearson = -0.5
[variables]
c = { family = "normal", mean = 20, sd = 4 }
phi = { family = "normal", mean = 30, sd = 2 }
[limit_state]
function = "margin:g"
inputs = { load = 40 }
vectorized = true
[compare]
candidates = ["gaussian", "frank"]
[[sweep]]
load = [38, 42]
[[sweep]]
pearson = [-0.25]
"""


def test_a_case_and_its_sweeps_match_the_closed_form(run):
    Path("case.toml").write_text(CASE)
    Path("margin.py").write_text("def g(c, phi, load):\n    return c + phi - load\n")
    found = run("reliability case.toml --sweeps s.xlsx --report r.html --json")
    assert found["pf"] == pytest.approx(stats.norm.sf(10 / np.sqrt(12)))
    table = pd.read_excel("s.xlsx", engine="openpyxl").query("copula == 'gaussian'")
    assert list(table)[:4] == ["sweep", "load", "pearson", "copula"]
    assert list(table.sweep) == [1, 1, 2]
    assert list(table.beta) == pytest.approx([12 / np.sqrt(12), 8 / np.sqrt(12), 10 / 4])
    assert f"--json --seed {found['seed']}</pre>" in Path("r.html").read_text("utf-8")
    assert "is the input" in run("reliability case.toml --checkpoint margin.py", 2).stderr


def test_a_cases_data_file_is_never_overwritten(run, tests):
    case = pg.io.example_cases()["assessment"].read_text()
    Path("case.toml").write_text(case.replace('dataset = "example"', 'data = "tests.csv"'))
    before = Path("tests.csv").read_bytes()
    assert "is the input" in run("reliability case.toml --sweeps tests.csv", 2).stderr
    assert Path("tests.csv").read_bytes() == before


@pytest.fixture
def no_measured_rows(monkeypatch):
    def absent(*arguments, **options):
        raise _measured.NotAtHand("The rows are not on this computer.")

    monkeypatch.setattr(_load, "measured_table", absent)


def test_without_the_rows_wus_printed_statistics_are_given_as_printed(run, no_measured_rows):
    found = {row["key"]: row for row in run("datasets --json --report all.html")["datasets"]}
    assert len(found) == 31
    assert found["speedie_melbourne"]["statistics"] is None
    assert found["speedie_melbourne"]["printed"]["c_mean"] == 22.1
    page = Path("all.html").read_text("utf-8")
    assert page.count("<img") == 1
    assert "not on this computer" in page
    assert "as Wu (2015) prints them" in run("datasets lumb_bl1").stdout
    assert "of 30 sets are not on this computer" in run("datasets").stdout


def test_one_dataset_has_the_statistics_of_its_rows(run, tests):
    (row,) = run("datasets example --json")["datasets"]
    assert row["statistics"]["kendall"] == pytest.approx(stats.kendalltau(tests.c, tests.phi)[0])
    assert "example is simulated" in run("datasets example").stdout


def test_help_lists_the_librarys_methods_and_a_case_may_add_one(run, tmp_path):
    assert "|".join(pg.reliability.METHODS) in run("reliability --help").stdout
    (tmp_path / "model.py").write_text(
        "import pycopgeo as pg\n"
        "@pg.reliability.register\n"
        "class Quarter(pg.reliability.Method):\n"
        "    name = description = 'own_quarter'\n"
        "    def run(self, limit, settings):\n"
        "        return pg.reliability.Reliability(pf=0.25, method=self.name)\n"
        "def g(c):\n"
        "    return c\n"
    )
    (tmp_path / "case.toml").write_text(
        'format_version = 1\n[variables]\nc = { family = "normal", mean = 9, sd = 1 }\n'
        '[limit_state]\nfunction = "model:g"'
    )
    try:
        assert run("reliability case.toml --method own_quarter --json")["pf"] == 0.25
    finally:
        pg.reliability.METHODS.pop("own_quarter", None)
    assert "Did you mean 'subset'" in run("reliability case.toml --method subsets", 2).stderr
