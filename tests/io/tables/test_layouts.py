"""Separators, titles, footers, and the numbers in the cells."""

import contextlib
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import pycopgeo as pg

pytestmark = pytest.mark.filterwarnings("error::pycopgeo.io.RowsLeftOut")
NAMED = "S{i},{c},{phi}"


def commas(separator):
    return lambda i, c, phi: f"{c}{separator}{phi}".replace(".", ",")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("c, kPa;phi, deg", commas(";")),
        ("c phi", commas(" ")),
        ("c,phi", lambda i, c, phi: f'"{c}","{phi}"'.replace(".", ",")),
        ("sep=;\nc;phi", "{c};{phi}"),
        ("c (kPa) phi (deg)", "{c} {phi}"),
        ("# c phi", "{c:.18e} {phi:.18e}"),
        ("Hole no   Cohesion c   Friction angle", "BH {i}     {c:8}   {phi:8}"),
        ("| c | phi |\n|---|---:|", "| {c} | {phi} |"),
        ("粘聚力，内摩擦角", "{c}，{phi}"),
        ('"depth" "c" "phi"', '"{i}" 2.5 {c} {phi}'),
        ("c\tphi", "{i}\t{c}\t{phi}"),
        ("Hole\tc\tphi\tsoil type", "BH {i}\t{c}\t{phi}\tclay"),
        ("Hole, c, phi, soil type", "BH {i}, {c}, {phi}, clay"),
        ("c\tphi", lambda i, c, phi: f"{c}{' ' if i == 5 else chr(9)}{phi}"),
        ("c,phi", "{c},{phi},checked"),
        ("c,phi", "{c},{phi},"),
        ("Cohesion and friction angle\nJob,417\nCohesion,in situ\n\nc,phi", "{c},{phi}"),
        ("Mean c,18.9\nMean phi,28.2\nc,phi", "{c},{phi}"),
        (",Shear strength,\nno,c,phi\n-,(kPa),(°)", NAMED),
        ("no,Effective,Friction\n,cohesion,angle\n,kPa,deg", NAMED),
        ("no,Cohesion,Friction angle\n,c',φ'\n1,2,3", "{i},{c},{phi}"),
        ('"Cohesion\n(kPa)","Friction angle\n(deg)"', "{c},{phi}"),
        ("c,phi", "{c} kPa,{phi}°"),
        ("c,phi", '="{c}",\'{phi}'),
        ("c;phi", "{c:.3f};{phi:.3f}"),
        ("c,phi", lambda i, c, phi: f"{c},{int(phi)}°{round(phi % 1 * 60):02}′"),
        ("c,phi", lambda i, c, phi: f"{c},{phi}" + "\n\nc,phi" * (i == 9)),
        ("c (kPa),phi", lambda i, c, phi: f"{c / 1000}MPa,{phi}" if i == 2 else f"{c},{phi}"),
        ("soil,c,phi", lambda i, c, phi: f"{'CV' if i % 2 else 'CH'},{c},{phi}"),
        ("by,c,phi", "Max,{c},{phi}"),
        ("no,c,phi,soil", NAMED + ",residual soil"),
        ("no,quality,c,phi", "S{i},Average,{c},{phi}"),
        ("c,phi,,", lambda i, c, phi: f"{c},{phi}," + ("Mean,18.9" if i == 2 else ",")),
        ("no,c,phi", lambda i, c, phi: f"{chr(ord('A') + i)},{c},{phi}"),
        ("c,phi,remarks", "{c},{phi},mean of three"),
    ],
)
def test_other_layouts_give_the_clean_table(header, row, table, read_text, assert_clean):
    assert_clean(read_text(table(header, row)))


def test_a_transposed_table_is_read_across(clean, read_text, assert_clean):
    text = (
        f"Test,,{','.join(f'S{i}' for i in range(18))},Mean\n"
        f"phi,deg,{','.join(map(str, clean.phi))},28.2\n"
        f"c,Pa,{','.join(map(str, 1000 * clean.c))},18900\n"
    )
    with pytest.warns(pg.io.RowsLeftOut, match="column 21"):
        assert_clean(read_text(text))


@pytest.mark.parametrize(
    ("footer", "lines"),
    [
        ("Mean,18.9,28.2", "line 20"),
        (
            "Average (n = 18),19,28\nSD,5.3,3.3\nMin,7.8,18.1\nMax,29.4,32.9",
            "lines 20, 21, 22 and 23",
        ),
        ("Mean of BH1,17,29", "line 20"),
        ("Mittelwert,18.9,28.2\ns,5.3,3.3", "lines 20 and 21"),
        ("平均值,18.9,28.2", "line 20"),
        ("n,18,18", "line 20"),
        ("5% fractile,10.1,22.6", "line 20"),
        ("Characteristic value,10,23", "line 20"),
        ("Meðaltal,18.9,28.2", "line 20"),
        ("Meðaltal,18.9,28.2\nStaðalfrávik,5.3,3.3", "lines 20 and 21"),
        ("\nUse for walls,10,25", "line 21"),
        (",18.87,28.19", "line 20"),
        (",18.9,28.2\n,5.3,3.3\n,10,23", "lines 20, 21 and 22"),
        ("Mean,18.9,28.2\nXk,10,23\nXd,8,19", "lines 20, 21 and 22"),
        ("Design values\n,10,23", "line 21"),
        ("#old,12,30", "line 20"),
        ("Tested by AB,,", "line 20"),
    ],
)
def test_a_footer_is_no_test(footer, lines, table, read_text, assert_clean):
    with pytest.warns(pg.io.RowsLeftOut, match=f"Left out {lines}:"):
        assert_clean(read_text(table("no,c,phi", NAMED, footer)))


def test_a_mean_without_any_label_is_known_by_its_value(table, read_text, assert_clean):
    with pytest.warns(pg.io.RowsLeftOut, match="line 20: it looks like a summary"):
        assert_clean(read_text(table("c,phi", footer="18.9,28.2")))


def test_a_named_test_that_equals_the_mean_is_kept(table, read_text):
    assert len(read_text(table("no,c,phi", NAMED, "S19,18.9,28.2"))) == 19


def test_means_between_the_strata_are_left_out(table, read_text, assert_clean):
    def row(i, c, phi):
        return f"{phi},{c},S{i}" + "\n28,19,Layer 1 average" * (i == 9)

    with pytest.warns(pg.io.RowsLeftOut, match="line 11"):
        assert_clean(read_text(table("phi,c,no", row)))


@pytest.mark.parametrize(
    "cells",
    ["-99.99,30", "-999,30", "9999,30", "−99,30", "-777,30", "12,-99.99", "12,-1", "12,99", "0,0",
     "<5,30", ">50,30", "12,<20", "10-15,30", "12±2,30", "12*,30", "12¹,30", "1_2,30", "inf,30",
     "nan,30", "1e999,30", "#DIV/0!,30", "12.03.2024,30", "12 m,30", "NT,NT", "12,"],
)  # fmt: skip
def test_what_is_no_measurement_is_left_out_by_line(cells, table, read_text, assert_clean):
    text = table("no,c,phi", lambda i, c, phi: f"S{i},{c},{phi}" + f"\nS0,{cells}" * (i == 3))
    with pytest.warns(pg.io.RowsLeftOut, match="Left out line 5:"):
        assert_clean(read_text(text))


@pytest.mark.parametrize(
    ("text", "c"),
    [
        ("c;phi\n1.234,5;30\n980;31", [1234.5, 980]),
        ('c,phi\n"1,234.5",30\n980,31', [1234.5, 980]),
        ("c;phi\n1\u202f234,5;30\n1'100;31", [1234.5, 1100]),
        ("c;phi\n1.234;30,5\n980;31", [1234, 980]),
        ('c,phi\n"1,234",30.5\n980,31', [1234, 980]),
        ("c;phi\n1,234;30\n1,100.5;31", [1234, 1100.5]),
        ("c;phi\n1,234;30,5\n9;31", [1.234, 9]),
        ("c,phi\n1.234,30\n9,31", [1.234, 9]),
        ("c (MPa);phi\n1,234;30\n0,980;31", [1234, 980]),
        ("c,phi\n−1.5,30\n１２．５,31", [-1.5, 12.5]),
        ("c,phi\n999,30\n1200,31", [999, 1200]),
    ],
)
def test_numbers_are_read_as_their_writer_meant(text, c, read_text):
    assert read_text(text).c.tolist() == pytest.approx(c)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c\tphi\n1,234\t30\n980\t31", '"1,234" at line 2'),
        ("c;phi\n1.234;30\n980;31", "thousands"),
        ("c;phi\n14.800;30,1\n18,7;31", "thousands"),
        ("c,phi\n18,7,30,1\n13,0,26,9", "Line 2 has 4 cells"),
        ("no,c,phi,note\nS1,18.7,30.1,\nS2,13,2,26.9,\nS3,14.8,31,", "Line 3 has 5 cells"),
        ('c,phi,soil\n18,30,clay\n19,31,"\n20,32,"\n21,33,sand', "quotation mark in line 3"),
        ("Peak\nc,phi\n18,30\n19,31\n\nResidual\nc,phi\n2,20", "another strength"),
        ("c,phi\n18,30\n19,31\nphi,c\n32,20", "Another table"),
        ("c,phi\nkPa,deg\n18,30\nc,phi\npsi,deg\n3,32", "Another table"),
        ("c,phi\n18,30\n19,31\n\nw,LL\n22,45", "Another table"),
        ("stage,c,phi\npeak,18,30\nresidual,2,20", "peak and residual.*--by 1"),
        ("no,c,phi\nS1 peak,18,30\nS1 residual,2,20", "peak and residual"),
        ("stage,c,phi\n,18,30\nresidual,2,20", "residual and unmarked"),
        ("c,phi,c res,phi res\n,,2,20\n,,3,21", "residual"),
        ("c,phi\n18 psi,30\n19,31", "psi stands in some of its cells"),
        ("c,phi\n-99.99,30\n-99.99,31", "No row holds a test"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, message, read_text):
    with pytest.raises(pg.InputError, match=message):
        read_text(text)


def test_a_gap_between_spaces_does_not_shift_the_columns(read_text):
    with pytest.warns(pg.io.RowsLeftOut, match="line 3"):
        data = read_text("c phi gamma\n18 30 19\n31 20\n12 33 18")
    assert data.to_numpy().tolist() == [[18, 30], [12, 33]]


ZEROS = "c (MPa),phi\n0.012,30\n0,35\n<0.005,33\n-0.001,36\n-99.99,30\n"


def test_censoring_marks_zeros_and_keeps_the_converted_limit(read_text):
    with pytest.warns(pg.io.RowsLeftOut, match="line 6"):
        data = read_text(ZEROS, zeros="censored")
    assert data.c.tolist() == pytest.approx([12, 0, 5, -1])
    assert data.c_censored.tolist() == [False, True, True, True]


def test_without_censoring_the_notes_point_to_it(read_text):
    with pytest.warns(pg.io.RowsLeftOut, match="line 4.*--zeros censored"):
        data = read_text(ZEROS)
    assert data.c.tolist() == pytest.approx([12, 0, -1])
    assert any("2 of 3 tests" in note and "censored" in note for note in data.attrs["notes"])


def test_groups_and_extra_columns_follow_their_rows(read_text):
    text = "Layer,γ (kN/m3),c,phi\nclay,19,18,25\n2,-99.99,1,1\n2,20.5,3,35\n,21,4,36"
    with pytest.warns(pg.io.RowsLeftOut, match="line 3"):
        data = read_text(text, by="layer", extra=["gamma"])
    assert data.to_dict("list") == {
        "c": [18, 3, 4],
        "phi": [25, 35, 36],
        "gamma": [19, 20.5, 21],
        "group": ["clay", "2", "(blank)"],
    }


def test_a_density_is_not_taken_for_a_unit_weight(read_text):
    data = read_text("c,phi,gamma (g/cm3)\n18,25,2", extra=["gamma"])
    assert data.gamma.tolist() == [19.62]


def test_equal_rows_all_count_and_many_are_pointed_out(read_text):
    data = read_text("c,phi\n" + "18,30\n" * 3 + "12,33\n" * 3)
    assert len(data) == 6
    assert any("4 of 6 rows repeat" in note for note in data.attrs["notes"])


CELLS = st.sampled_from(
    ["c", "phi", "tan φ", "kPa", "°", "", "Mean", "CV", "peak", "12", "30.5", "1,234", "<5", "0",
     "-99.99", '"', "1e308", "S1", "n/a", " ", "3 MPa", "#"]
)  # fmt: skip


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(CELLS, max_size=4), max_size=9), st.sampled_from(",; \t"), st.booleans())
@example(rows=[["12", "1e308"]], separator=",", headed=True)
def test_any_jumble_is_read_or_refused_but_never_crashes(read_text, rows, separator, headed):
    text = "\n".join(separator.join(row) for row in [["c", "phi"]] * headed + rows)
    quietly = warnings.catch_warnings(action="ignore", category=pg.io.RowsLeftOut)
    with contextlib.suppress(pg.InputError), quietly:
        assert np.isfinite(read_text(text).to_numpy()).all()
