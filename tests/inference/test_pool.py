"""What is known of each test stays true when tables are joined, selected from, or assigned to."""

import numpy as np
import pandas as pd
import pytest

import pycopgeo as pg

SITE = pg.cases.example_cases()["two_layer_cut"].with_name("simulated_site.ags")
SHALLOW = pg.structures.InfiniteSlope(height=0.5, angle=30, unit_weight=18)
QUICK = {"margins": "normal", "candidates": "independence", "explain": False, "draws": 50, "rng": 1}


def codes(result):
    return {note.code for note in result.notes}


def staged(path, stresses):
    """Six tests, the last three of which are at the second of two sets of stresses."""
    rows = [
        (f"S{k}", stress, 5 + 2 * (k * 7 % 6) + stress * np.tan(np.radians(25 + k)))
        for k in range(6)
        for stress in stresses[k // 3]
    ]
    pd.DataFrame(rows, columns=["sample", "normal stress (kPa)", "shear stress (kPa)"]).to_csv(
        path, index=False
    )
    return pg.read(path)


def test_a_pool_keeps_the_warning_on_stresses_and_concat_says_that_it_lost_it(tmp_path):
    a, b = (staged(tmp_path / f"{k}.csv", [(50 * k, 100 * k, 200 * k)] * 2) for k in (1, 2))
    pooled = pg.pool(a, b[:4].assign(c=b.c[:4] + 1))
    assert pooled.attrs["stress_range"] == [50, 400]
    assert pooled.attrs["source"] == "1.csv and 2.csv"
    assert pg.assess(pooled, SHALLOW, **QUICK).beyond_tested_stress
    assert pg.fit(pooled[6:].pipe(pg.pool, b[4:])).data.attrs["stress_range"] == [100, 400]
    assert "stresses_unknown" in codes(
        pg.assess(pd.concat([a, b], ignore_index=True), SHALLOW, **QUICK)
    )
    assert "records_lost" in codes(pg.fit(pd.concat([a, b])))


def test_selected_rows_have_their_own_stresses(tmp_path):
    tests = staged(tmp_path / "t.csv", [(25, 50, 100), (200, 400, 800)])
    for rows in (tests[3:], tests[3:].sort_values("c").reset_index(drop=True).assign(c=0)):
        result = pg.assess(rows, SHALLOW, prior="soils", **QUICK)
        assert result.layers[""].tested_stress == (200, 800)


@pytest.mark.parametrize(
    "changed",
    [
        lambda t: t.assign(c=0),
        lambda t: t.sample(frac=1, random_state=1).reset_index(drop=True).assign(c=0),
        lambda t: t.assign(c=0.8 * t.c, phi=t.phi - 2),
        lambda t: pg.pool(t[:7], t[7:]).assign(c=0),
    ],
)
def test_the_trend_with_depth_survives_an_assigned_column(tmp_path, changed):
    rng, depth = np.random.default_rng(1), np.arange(1.0, 21)
    c = np.where(depth % 7 == 0, 0, rng.uniform(2, 20, 20).round(2))
    table = pd.DataFrame(
        {"depth (m)": depth, "c": c, "phi": (36 - depth / 2 + rng.normal(0, 2, 20)).round(3)}
    )
    table.to_csv(tmp_path / "t.csv", index=False)
    trend = pg.inference.screen(changed(pg.read(tmp_path / "t.csv"))).trend
    assert trend.spearman["phi"] == pytest.approx(table.phi.corr(table["depth (m)"], "spearman"))


def test_rows_that_match_no_test_are_said_to():
    tests = pg.read(SITE, stratum="CLAY")
    assert "records_lost" not in codes(pg.fit(tests))
    shuffled = tests.sample(frac=1, random_state=1).reset_index(drop=True)
    assert "records_lost" in codes(pg.fit(shuffled + 0.123))


def test_a_pool_knows_which_tests_are_simulated_or_taken_twice(tmp_path):
    measured, simulated = (
        staged(tmp_path / "t.csv", [(50, 100, 200)] * 2),
        pg.datasets.load("example"),
    )
    pooled = pg.pool(measured, simulated, measured[:2])
    assert {"partly_simulated", "repeats"} <= {note.code for note in pooled.attrs["notes"]}
    assert pg.fit(pooled).model.simulated
    assert not pg.fit(pooled[:6]).model.simulated


def test_tables_that_do_not_go_together_are_refused():
    tests = pg.datasets.load("example")
    total = tests.copy()
    total.attrs["strength"] = "total"
    for other, cause in (
        (tests.assign(gamma=19), "only one has gamma"),
        (total, "total stress"),
        ([1], "DataFrame"),
    ):
        with pytest.raises(pg.InputError, match=cause):
            pg.pool(tests, other)
