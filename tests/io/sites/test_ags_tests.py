"""Which of an AGS file's tests are taken, and what is said of the rest."""

import csv
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo.io.sites._pooling import difference_pvalue
from pycopgeo.io.sites._strata import soil_name


def said(data):
    return " ".join(data.attrs["notes"])


@pytest.mark.parametrize("number", range(14))
def test_a_real_site_matches_an_independent_parser(number, sites):
    with (sites / "expected.csv").open() as file:
        expected = list(csv.DictReader(file))[number]
    data = pg.read(sites / expected["file"])
    assert data.shape == (int(expected["n"]), 2)
    means = float(expected["mean_c"]), float(expected["mean_phi"])
    assert tuple(data.mean()) == pytest.approx(means, abs=5e-5)
    counts = {name.lower(): n for n, name in re.findall(r"(\d+) \S+ tests? from (\w+)", said(data))}
    assert counts == {
        name: expected[name] for name in ("shbg", "treg", "trig") if expected[name] != "0"
    }


@pytest.mark.parametrize(
    ("name", "options", "n", "first", "note"),
    [
        ("rock_and_soil", {}, 5, [6, 31.5], "5 peak tests on rock (--kind rock)"),
        ("rock_and_soil", {"kind": "rock"}, 5, [120, 39.5], "tests (--kind shear_box)"),
        ("rock_and_soil", {"c": "SHBG_PCOH"}, 10, [6, 31.5], "differ by more than chance"),
        ("ags3_trig_beside_shbg", {}, 13, [6, 31.5], "8 triaxial tests from TRIG"),
        ("ags3_trig_beside_shbg", {"sheet": "SHBG"}, 5, [6, 31.5], "8 peak triaxial tests"),
        ("ags3_trig_only", {}, 8, [8, 28.5], "3 total-stress triaxial tests"),
        ("ags3_trig_only", {"c": "TRIG_COH", "phi": "TRIG_PHI"}, 8, [8, 28.5], "is UUM"),
        ("ags3_trig_only", {"strength": "total"}, 3, [62, 2], "These are total-stress"),
        ("shbg_and_treg", {}, 8, [6, 31.5], "by no more than chance"),
        ("remark_peak_residual", {"c": "SHBG_PCOH", "phi": "SHBG_PHI"}, 8, [6, 31.5], "8 residual"),
        ("remark_peak_residual", {"strength": "residual"}, 8, [0, 25.5], "These are residual"),
        ("remark_peak_residual", {"c": 9}, 8, [0, 25.5], "These are residual"),
        ("linebreak_in_remark", {}, 8, [6, 31.5], "8 shear-box tests"),
        ("spec_depth_zero", {"by": "stratum"}, 8, [6, 31.5, "TILL"], "SPEC_DPTH lies above"),
        ("stratum_descriptions", {"by": "stratum"}, 8, [6, 31.5, "SAND"], "no usable strata"),
    ],
)  # fmt: skip
def test_a_laboratorys_habit_is_read(files, name, options, n, first, note):
    data = pg.read(files / "ags" / f"{name}.ags", **options)
    assert (len(data), data.iloc[0].tolist()) == (n, first)
    assert note in said(data)


@pytest.mark.parametrize(
    ("code", "effective"),
    [
        *((code, True) for code in ["CU", "CUM", "CU3", "CD", "cdm", "CIUC", "CAUE", "CK0U"]),
        ("Consolidated undrained", True),
        *(
            (code, False)
            for code in ["UU", "UUM", "U", "QU", "UNC", "", "Unconsolidated undrained"]
        ),
    ],
)
def test_only_a_consolidated_test_of_trig_is_effective(read_text, ags_group, code, effective):
    rows = [["B", 1, "CD", 1, 30], ["B", 2, code, 2, 20]]
    text = ags_group("TRIG", "LOCA_ID SAMP_TOP TRIG_TYPE TRIG_COH TRIG_PHI", rows)
    assert len(read_text(text)) == 1 + effective


@pytest.mark.parametrize(
    ("kind", "method", "rock"),
    [("Rock joint", "", True), ("", "ISRM 2014", True), ("Large box, rockfill", "BS1377", False)],
)
def test_rock_is_known_by_the_tests_type_or_method(read_text, ags_group, kind, method, rock):
    rows = [["B", 1, "", "", 1, 30], ["B", 2, kind, method, 2, 40]]
    text = ags_group("SHBG", "LOCA_ID SAMP_TOP SHBG_TYPE SHBG_METH SHBG_PCOH SHBG_PHI", rows)
    assert len(read_text(text)) == 2 - rock


def test_a_file_with_no_peak_test_is_refused_with_what_it_has(read_text, ags_group):
    headings = "LOCA_ID SAMP_TOP SHBG_PCOH SHBG_PHI SHBG_RCOH SHBG_RPHI"
    with pytest.raises(pg.InputError, match=r"1 residual shear-box test \(--strength residual\)"):
        read_text(ags_group("SHBG", headings, [["B", 1, "", "", 2, 18]]))


def test_headings_outside_the_dictionary_are_pointed_to(read_text, ags_group):
    text = ags_group("TREG", "LOCA_ID TREG_COH TREG_PHI", [["B", 1, 30]])
    text += ags_group("XRSH", "LOCA_ID XRSH_COH XRSH_PHI", [["B", 2, 18]])
    assert "--c XRSH_COH --phi XRSH_PHI" in said(read_text(text))
    assert read_text(text, c="XRSH_COH", phi="XRSH_PHI", units="kPa").to_numpy().tolist() == [
        [2, 18]
    ]


@pytest.mark.parametrize(
    ("description", "name"),
    [
        ("Firm brown sandy CLAY. Sand is fine.", "CLAY"),
        ("Gravel-sized fragments in stiff CLAY with SAND lenses", "CLAY"),
        ("Weak SANDSTONE recovered as SAND", "SANDSTONE"),
        ("SOFT GREY CLAYEY SILT WITH GRAVEL", "SILT"),
        ("soft sandy clay with gravel", "CLAY"),
        ("Brown sandy GRAVEL. (Made Ground)", "MADE GROUND"),
        ("Stiff CLAY with fissures that fill with sand", "CLAY"),
        ("No recovery", ""),
    ],
)
def test_the_principal_soil_is_found_in_a_description(description, name):
    assert soil_name(description) == name


def test_with_a_constant_c_the_test_of_a_difference_is_scipys_kruskal_wallis():
    phi, kinds = pd.Series([30.0, 31, 29, 31, 35, 33, 31, 36, 28]), pd.Series(list("aaaabbbba"))
    expected = stats.kruskal(phi[kinds == "a"], phi[kinds == "b"]).pvalue
    assert difference_pvalue(pd.DataFrame({"c": 0.0, "phi": phi}), kinds) == pytest.approx(expected)


def test_with_two_columns_it_is_pillais_trace_of_the_ranks():
    from statsmodels.multivariate.manova import MANOVA

    values = pd.DataFrame(np.random.default_rng(1).normal(size=(15, 2)) @ [[1, -0.7], [0, 0.7]])
    kinds = pd.Series([0] * 6 + [1] * 9)
    tests = MANOVA(values.rank().to_numpy(), np.c_[np.ones(15), kinds]).mv_test()
    trace = tests.results["x1"]["stat"].loc["Pillai's trace", "Value"]
    assert difference_pvalue(values, kinds) == pytest.approx(stats.chi2(2).sf(14 * trace))
