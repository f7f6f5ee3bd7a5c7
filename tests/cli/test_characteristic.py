from pathlib import Path

import pytest

import pycopgeo as pg

SMALL = "--candidates frank --margins normal"


def test_a_fit_gives_the_librarys_values_and_the_same_every_time(run, tests):
    line = f"fit tests.csv {SMALL} --stress 40:160 --of 0.25 --cov 0.4,0.1 --json"
    found = run(line)
    (row,) = found["characteristic"]["rows"]
    values = pg.characteristic_values(tests, 0.25, cov={"c": 0.4, "tan_phi": 0.1})
    strength = pg.characteristic_strength(
        tests, (40, 160), 0.25, candidates="frank", margins="normal", draws=2000, rng=1
    )
    assert (row["values"]["c"], row["values"]["phi"]) == pytest.approx((values.c, values.phi))
    assert row["strength"]["strength"] == pytest.approx(strength.strength, rel=0.01)
    assert run(line) == found


def test_a_stratum_too_small_to_fit_has_the_codes_values_and_with_a_prior_both(run, tests):
    def peat(flags):
        found = run(f"fit site.csv --by Stratum {SMALL} --of mean {flags} --json")["characteristic"]
        return found["rows"][-1], found["notes"]

    row, notes = peat("")
    assert (row["group"], row["n"], row["strength"]) == ("peat", 3, None)
    assert row["values"]["c"] == pytest.approx(pg.characteristic_values(tests[20:]).c)
    assert any(note.startswith("In peat: No strength") and "prior" in note for note in notes)
    assert peat("--prior soils")[0]["strength"]["phi"] > 15


@pytest.mark.long
def test_three_tests_and_a_prior_give_values_and_a_report_but_no_model(run, tests):
    tests[:3].to_csv("three.csv", index=False)
    refusal = " ".join(run("fit three.csv", 2).stderr.split())
    assert refusal.index("--prior strata") < refusal.index("--prior soils")
    run("fit three.csv --prior soils --save model.json", 2)
    found = run("fit three.csv --prior soils --of fractile --report three.html --json")
    assert (found["n"], found["model"]) == (3, None)
    phi = found["characteristic"]["rows"][0]["strength"]["phi"]
    assert f"φ = {phi:.1f}° from 50 to " in Path("three.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--prior soil", "soil"), ("--stress -5", "stress"), ("--of 2", "of"), ("--cov 40", "share")],
)
def test_a_bad_flag_is_refused(run, flags, cause):
    assert cause in run(f"fit example {SMALL} {flags}", 2).stderr


def test_the_figure_draws_the_curve_its_line_and_the_codes_line(tests):
    strength = pg.characteristic_strength(tests, (50, 200), candidates="frank", draws=200, rng=1)
    values = pg.characteristic_values(tests, "fractile")
    lines = pg.report.plot_characteristic(strength, values).get_lines()
    drawn = {line.get_label().split(":")[0]: line.get_data() for line in lines}
    assert drawn["5% fractile"][1][[0, -1]] == pytest.approx(strength.strength)
    for name, each in (("line", strength), ("codes", values)):
        x, y = drawn[name]
        assert y == pytest.approx(each.c + x * each.tan_phi)
