"""The example that drives xslope. Published values are second-hand, from its verification pages."""

import importlib.util
import runpy

import numpy as np
import pytest

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def example(need, root):
    need(importlib.util.find_spec("xslope"), "xslope")
    return runpy.run_path(root / "examples" / "xslope_spencer.py")


def test_spencer_on_the_circle_matches_fredlund_and_krahn(example):
    circle = {"Xo": 120, "Yo": 90, "R": 80, "Depth": 10}
    circle = {key: value * example["FOOT"] for key, value in circle.items()}
    no_seam = example["section"](**example["CLAY"], crack=0)
    assert example["factor_of_safety"](no_seam, circle=circle) == pytest.approx(1.830, abs=0.005)


def test_spencer_along_the_seam_matches_slide(example):
    x = np.linspace(120 - np.sqrt(80**2 - 30**2), 120 + np.sqrt(80**2 - 70**2), 30)
    y = np.maximum(90 - np.sqrt(80**2 - (x - 120) ** 2), 15.01)
    surface = example["polyline"]((example["FOOT"] * np.column_stack([x, y])).tolist())
    dry = example["section"](c=0, phi=10, water_table=[], crack=0)
    assert example["factor_of_safety"](dry, non_circ=surface) == pytest.approx(1.382, abs=0.005)


def test_pf_matches_a_fitted_plane_and_an_interrupted_run_resumes(example, tmp_path, monkeypatch):
    names, solve, calls = example["main"].__globals__, example["spencer"], []
    surface = example["weakest_surface"](1.9, 5.5, example["FIRST_GUESS"])
    assert example["g"](1.9, 5.5, surface) < example["g"](1.9, 5.5, example["FIRST_GUESS"]) - 0.01

    def counted(*arguments, **options):
        calls.append(None)
        return solve(*arguments, **options)

    monkeypatch.setitem(names, "weakest_surface", lambda **_: surface)  # to search only once
    monkeypatch.setitem(names, "spencer", counted)
    path = tmp_path / "calls.jsonl"
    first = example["main"](path)
    path.write_text("\n".join(path.read_text().splitlines()[:-5]) + "\n")
    calls.clear()
    assert example["main"](path).pf == first.pf
    assert len(calls) == 5

    # Near failure FS is almost a plane in c and tan phi, on which Monte Carlo is cheap.
    points = np.array([(1.0, 5.9), (3.0, 4.9), (2.0, 6.0)])

    def terms(c, phi):
        return np.column_stack([np.ones_like(c), c, np.tan(np.radians(phi))])

    plane = np.linalg.solve(terms(*points.T), [example["g"](*point, surface) for point in points])
    draws = example["SEAM_STRENGTH"].rvs(1_000_000, rng=1)
    assert first.pf == pytest.approx(np.mean(terms(draws.c, draws.phi) @ plane < 0), rel=0.1)
