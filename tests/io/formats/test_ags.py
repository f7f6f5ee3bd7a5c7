"""Simulated AGS files with the habits of real ones."""

import io
import sys

import pytest

import pycopgeo as pg
from pycopgeo.io.formats import sheets_of

AGS4 = """\
"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_LEG","GEOL_GEOL"
"UNIT","","m","m","",""
"TYPE","ID","2DP","2DP","PA","PA"
"DATA","X1","0.00","2.00","201","Alluvium"
"DATA","X1","2.00","9.00","202","Till"
"DATA","X2","0.00","9.00","203","Till"

"GROUP","SHBG"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SPEC_REF","SPEC_DPTH","SHBG_PCOH","SHBG_PHI"
"UNIT","","m","","","m","MPa","deg"
"TYPE","ID","2DP","X","X","2DP","3DP","1DP"
"DATA","X1","1.00","1","1","1.00","0.011","27.7"
"DATA","X1","1.00","1","2","1.05","0.011","27.7"
"DATA","X1","1.90","2","1","2.00","0.011","27.7"
"DATA","X2","1.00","1","1","","0.003","35.2"
"DATA","X1","1.00","1","3","1.10","0.011","27.7"
"""
TRIAXIAL = """
"GROUP","TREG"
"HEADING","LOCA_ID","SAMP_TOP","TREG_COH","TREG_PHI"
"UNIT","","m","kPa","deg"
"TYPE","ID","2DP","0DP","1DP"
"DATA","X1","3.00","17","24.4"
"""
AGS3 = """\
"**SHBG"
"*HOLE_ID","*SAMP_TOP","*SHBG_REM",
"*SHBG_PCOH","*SHBG_PHI"
"<UNITS>","m","",
"kg/cm2","deg"
"X1","1.0","A long remark","",""
"<CONT>",""," that runs on","0.1","27.7"
"X1","1.0","","0.1","27.7"
"X2","1.0","","0.2","35.2"

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_LEG"
"<UNITS>","m","m",""
"X1","0","5","201"
"""


def test_specimens_count_once_and_equal_samples_twice(read_text):
    data = read_text(AGS4)
    assert data.to_numpy().tolist() == [[11, 27.7], [11, 27.7], [3, 35.2]]
    assert any("5 rows are 3 tests" in note for note in data.attrs["notes"])


@pytest.mark.parametrize(
    ("by", "groups"),
    [
        ("stratum", ["Alluvium", "Till", "Till"]),
        ("GEOL_LEG", ["201", "202", "203"]),
        ("LOCA_ID", ["X1", "X1", "X2"]),
    ],
)
def test_a_test_lies_in_the_stratum_at_its_specimens_depth(read_text, by, groups):
    assert read_text(AGS4, by=by).group.tolist() == groups


def test_a_sample_from_the_floor_of_a_pit_has_its_last_stratum(read_text):
    data = read_text(AGS4 + '"DATA","X2","9.00","2","1","","0.004","31.0"', by="GEOL_LEG")
    assert data.group.tolist() == ["201", "202", "203", "203"]


def test_shear_box_and_triaxial_tests_are_pooled_unless_one_group_is_named(read_text):
    assert read_text(AGS4 + TRIAXIAL).c.tolist() == [11, 11, 3, 17]
    for choice in ({"sheet": "TREG"}, {"sheet": 2}, {"c": "TREG_COH"}, {"kind": "triaxial"}):
        assert read_text(AGS4 + TRIAXIAL, **choice).to_numpy().tolist() == [[17, 24.4]]


def test_a_test_without_a_value_is_listed_by_its_line_in_the_file(read_text):
    with pytest.warns(pg.io.RowsLeftOut, match="line 19"):
        assert len(read_text(AGS4 + '\n"DATA","X2","4.00","2","1","","","31.0"\n')) == 3


@pytest.mark.parametrize(
    "line",
    [
        '"Data","X2","4.00","2","1","","0.004","31.0"',
        '"DATA","X2","0.004","31.0"',
        '"DATA","X2","4.00","2","1","","","0.004","31.0"',
        '"DATA","X2","4.00","2","1","","0.004","3',
    ],
)
def test_a_broken_row_of_tests_is_refused_not_skipped(read_text, line):
    with pytest.raises(pg.InputError, match="line 18"):
        read_text(AGS4 + line)


def test_a_broken_row_of_the_log_is_named_and_costs_no_test(read_text):
    data = read_text(AGS4.replace('"203","Till"', '"203"'), by="stratum")
    assert data.group.tolist() == ["Alluvium", "Till", "(blank)"]
    assert "Passed over in GEOL: line 7 has 4 cells under 5 headings." in data.attrs["notes"]


def test_an_inch_mark_that_was_not_doubled_stays_in_its_cell(read_text):
    data = read_text(AGS4.replace("Alluvium", '3" cobbles, grey'), by="stratum")
    assert data.group[0] == '3" cobbles, grey'


def test_files_joined_end_to_end_are_read_whole(read_text):
    assert len(read_text(AGS4 + "\n" + AGS4.replace('"X', '"Y'))) == 6
    with pytest.raises(pg.InputError, match="other headings or units"):
        read_text(AGS4 + "\n" + AGS4.replace("MPa", "kPa"))


def test_a_unit_that_an_angle_cannot_have_is_passed_over_with_a_note(read_text):
    data = read_text(AGS4.replace('"deg"', '"kN/m2"'))
    assert data.phi[0] == 27.7
    assert any("SHBG_PHI cannot be in" in note for note in data.attrs["notes"])


def test_an_unknown_unit_of_stress_is_refused_until_it_is_given(read_text):
    with pytest.raises(pg.InputError, match="--units"):
        read_text(AGS4.replace("MPa", "MN/m3"))
    assert read_text(AGS4.replace("MPa", "MN/m3"), units="MPa").c[0] == 11


def test_ags4_needs_no_library(read_text, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_ags4", None)
    assert len(read_text(AGS4)) == 3


@pytest.mark.long
@pytest.mark.parametrize("site", ["simulated", "site02", "site06", "site10", "site12", "site14"])
def test_every_cell_is_what_python_ags4_reads(site, root):
    oracle = pytest.importorskip("python_ags4.AGS4")
    path = root.parent / "shared" / "sites" / f"{site}.ags"
    if site != "simulated" and not path.exists():
        pytest.skip("needs the real AGS files")
    quotes = AGS4.replace("Alluvium", 'a ""soft"", grey clay') + TRIAXIAL
    text = quotes if site == "simulated" else path.read_text("utf-8-sig")
    tables, _ = oracle.AGS4_to_dict(io.StringIO(text))
    groups = sheets_of(text.encode(), ())
    assert len(groups) > 2
    for group in groups:
        _, *headings = tables[group.name]
        rows = [list(row) for row in zip(*tables[group.name].values(), strict=True)]
        assert (group.headings, group.units) == (headings, rows[0][1:])
        assert [cells for _, cells in group.records] == [row[1:] for row in rows[2:]]


def test_ags3_joins_continued_headings_units_and_rows(read_text):
    data = read_text(AGS3, by="stratum")
    assert data.c.tolist() == pytest.approx([9.80665, 19.6133])
    assert data.phi.tolist() == [27.7, 35.2]
    assert data.group.tolist() == ["201", "(blank)"]


def test_an_ags_file_without_shear_tests_says_so(read_text):
    with pytest.raises(pg.InputError, match="SHBG"):
        read_text(AGS3[AGS3.index('"**GEOL"') :])


def test_a_group_whose_cells_are_not_divided_by_commas_is_refused(read_text):
    with pytest.raises(pg.InputError, match="commas divide"):
        read_text(AGS3 + '\n"**TRIG"\n"*HOLE_ID";"*TRIG_PHI"\n"X1";"30"\n')


def test_a_fault_in_a_group_that_is_not_asked_for_does_no_harm(read_text):
    undrained = '"GROUP","TRIG"\n"HEADING","LOCA_ID","TRIG_TYPE"\n"DATA","X1"\n'
    assert len(read_text(AGS4 + undrained)) == 3
    assert len(read_text(AGS4 + TRIAXIAL + '"DATA","X1"', c="SHBG_PCOH")) == 3
