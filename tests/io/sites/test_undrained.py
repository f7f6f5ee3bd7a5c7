"""Undrained strengths and unit weights: read, selected, pooled, fitted, and made characteristic."""

import numpy as np
import pytest
from scipy import stats

import pycopgeo as pg

pytestmark = pytest.mark.filterwarnings("ignore::pycopgeo.io.RowsLeftOut")


def said(data):
    return " ".join(data.attrs["notes"])


@pytest.fixture
def profile(files):
    return pg.read(files / "lab" / "undrained.csv", strength="undrained")


@pytest.fixture
def ags4(tmp_path, ags_group):
    general = [["A", 2, "UU"], ["A", 4, "UUM"], ["B", 6, "UU"]]
    stages = [["A", 2, 1, 80, "", 2], ["A", 4, 1, 100, 50, 1.9], ["A", 4, 2, 140, 70, ""]]
    stages += [["B", 8, 1, 180, 90, ""]]
    vanes = [["A", 1.5, 1, 30, 9], ["A", 2.5, 1, 34, 8], ["A", 3.5, 1, ">120", ""]]
    (tmp_path / "a.ags").write_text(
        ags_group("TRIG", "LOCA_ID SAMP_TOP TRIG_TYPE", general)
        + ags_group("TRIT", "LOCA_ID SAMP_TOP TRIT_TESN TRIT_DEVF TRIT_CU TRIT_BDEN", stages)
        + ags_group("IVAN", "LOCA_ID IVAN_DPTH IVAN_TESN IVAN_IVAN IVAN_IVAR", vanes)
        + ags_group("LVAN", "LOCA_ID SAMP_TOP LVAN_VNPK", [["B", 5, 22]])
    )
    return tmp_path / "a.ags"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [[40, 2], [60, 4], [90, 8]]),
        ({"kind": "triaxial", "hole": "A", "depth": "3:"}, [[60, 4]]),
        ({"kind": "field_vane"}, [[30, 1.5], [34, 2.5]]),
        ({"kind": "lab_vane"}, [[22, 5]]),
        ({"kind": "vane"}, [[30, 1.5], [34, 2.5], [22, 5]]),
        ({"extra": "gamma"}, [[40, 2, 2 * 9.81], [60, 4, 1.9 * 9.81]]),
    ],
)
def test_ags4_gives_each_kind_of_su_with_its_depth(ags4, options, expected):
    np.testing.assert_allclose(pg.read(ags4, strength="undrained", **options), expected)


def test_what_is_not_taken_is_named(ags4):
    notes = said(pg.read(ags4, strength="undrained"))
    assert "2 tests (--kind field_vane)" in notes and "line 5: that test has no su" in notes
    assert ">120" in said(pg.read(ags4, strength="undrained", kind="vane"))
    assert pg.read(ags4, strength="undrained", by="kind").group.nunique() == 3
    with pytest.raises(pg.InputError, match="--strength undrained"):
        pg.read(ags4)
    assert pg.inspect(ags4).sets.mean_su.tolist() == pytest.approx([190 / 3, 32, 22])


def test_ags3_takes_the_laboratorys_su_and_no_consolidated_test(read_text):
    text = """"**TRIG"
"*HOLE_ID","*SAMP_TOP","*TRIG_TYPE","*TRIG_CU","*TRIG_COH","*TRIG_PHI"
"A","1","UUM","55","",""
"A","2","UUM","","35","6"
"A","3","CUM","","5","30"
"A","4","","","77",""

"**TRIX"
"*HOLE_ID","*SAMP_TOP","*TRIX_TESN","*TRIX_CELL","*TRIX_DEVF"
"A","1","1","50","100"
"A","1","2","100","116"
"A","2","1","50","90"
"A","2","2","100","102"
"A","2","3","200","0"
"A","3","1","350","150"

"**CLSS"
"*HOLE_ID","*SAMP_TOP","*CLSS_NMC","*CLSS_HVP"
"A","1","22",""
"A","2","25","41"
"""
    assert read_text(text, strength="undrained").to_numpy().tolist() == [[55, 1], [48, 2], [77, 4]]
    assert read_text(text, strength="undrained", kind="vane").su.tolist() == [41]


@pytest.mark.parametrize(
    "text",
    [
        "Depth (m),cu (kPa),Remoulded cu (kPa),su/σ'v\n1,30,9,0.3\n2,45,11,0.3\nMean,37.5,10,",
        "Tiefe [m];Undränierte Scherfestigkeit [MN/m²]\n1,0;0,03\n2,0;0,045",
        "Depth,Test type,Undrained shear strength\n1,UU,30\n2,UU,45\n2,Field vane,60",
        "Depth,State,su\n1,Peak,30\n1,Remoulded,9\n2,Peak,45",
        "Depth (m),1,2\nsu (kPa),30,45",
        "Depth,Test type,Cell pressure,Deviator stress\n1,UU,50,58\n1,UU,100,62\n2,UU,50,90",
    ],
)
def test_a_table_gives_su_with_its_depth(read_text, text):
    np.testing.assert_allclose(read_text(text, strength="undrained"), [[30, 1], [45, 2]])


def test_kind_chooses_among_columns_and_consolidated_stages_give_no_su(read_text):
    text = "su UU (kPa),su field vane (kPa)\n30,40\n31,41"
    assert read_text(text, strength="undrained", kind="vane").su.tolist() == [40, 41]
    for refused, message in (
        (text, "more than one"),
        ("Sample,Test type,Cell pressure,q\nA,CU,50,60", "were consolidated"),
        ("ccu (kPa),φcu\n15,18", "No column"),
        ("Cu,Cc,D60\n4,1,2", "No column"),
    ):
        with pytest.raises(pg.InputError, match=message):
            read_text(refused, strength="undrained")


def test_fit_takes_su_alone_and_says_that_it_rises_with_depth(profile):
    assert (len(profile), profile.su.mean(), profile.attrs["strength"]) == (10, 63.8, "undrained")
    for data in (profile, profile[::-1]):
        found = pg.fit(data, margins="lognormal")
        assert list(found.model.names) == ["su"]
        assert found.model.margins["su"].params["meanlog"] == pytest.approx(
            np.log(profile.su).mean()
        )
        assert "depth_trend" in [note.code for note in found.notes]


def test_the_characteristic_su_is_the_codes_formula(profile):
    found = pg.characteristic_values(profile)
    expected = 63.8 - stats.t.ppf(0.95, 9) * profile.su.std() / np.sqrt(10)
    assert (found.su, found.phi) == (pytest.approx(expected), 0)
    assert "depth_trend" in [note.code for note in found.notes]
    assumed = pg.characteristic_values(profile[:1], "fractile", cov=0.2).su
    assert assumed == pytest.approx(31 * (1 - stats.norm.ppf(0.95) * 0.2 * np.sqrt(2)))
    with pytest.raises(pg.InputError, match="Leave out"):
        pg.characteristic_strength(profile, prior="soils")


@pytest.mark.long
def test_the_fractile_of_many_lognormal_strengths_is_near_the_true_one():
    soil = stats.lognorm(0.3, scale=50)
    tests = {"su": soil.ppf((np.arange(200) + 0.5) / 200)}
    found = pg.characteristic_strength(tests, draws=500, rng=1)
    assert found.strength == pytest.approx(soil.ppf(0.05), rel=0.03)


@pytest.mark.long
def test_each_stratums_su_is_fitted_and_reported(profile, tmp_path):
    tests = profile.assign(group=["upper"] * 5 + ["lower"] * 5)
    values = pg.assessment.characteristic_table(tests, of="mean", by="group", rng=1)
    pg.report.write(pg.inference.fit_groups(tests), tmp_path / "r.html", characteristic=values)
    by_codes = pg.characteristic_values(profile[:5]).su
    assert values.table.su[0] == by_codes
    assert f"{by_codes:.4g}" in (tmp_path / "r.html").read_text("utf-8")


def test_undrained_tests_pool_only_with_their_like(profile, read_text):
    pooled = pg.pool(profile[5:], read_text("su\n20\n25", strength="undrained"))
    assert (pooled.attrs["strength"], pooled.depth.count()) == ("undrained", 5)
    assert pooled.attrs["places"]["hole"][:2] == ["B3", "B1"]
    assert pg.fit(pooled, margins="normal").n == 7
    with pytest.raises(pg.InputError, match="undrained"):
        pg.pool(profile, pg.datasets.load("example"))


def test_a_unit_weight_is_the_mean_of_a_tests_specimens_and_comes_only_if_asked(
    read_text, ags_group
):
    rows = [
        ["A", 1, 50, 60, 2.0],
        ["A", 2, 100, 110, 2.1],
        ["B", 1, 50, 55, 1.8],
        ["B", 2, 100, 105, ""],
    ]
    stages = ags_group("SHBT", "SAMP_ID SPEC_REF SHBT_NORM SHBT_PEAK SHBT_BDEN", rows)
    general = ags_group("SHBG", "SAMP_ID SHBG_PCOH SHBG_PHI", [["A", 10, 45], ["B", 5, 45]])
    table = "\n".join(
        ["Sample,No,σn,τ,Bulk density (Mg/m3)", *(",".join(map(str, r)) for r in rows)]
    )
    for text in (stages, general + stages, table):
        assert list(read_text(text)) == ["c", "phi"]
        np.testing.assert_allclose(read_text(text, extra="gamma").gamma, [2.05 * 9.81, 1.8 * 9.81])
