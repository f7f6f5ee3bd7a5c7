"""Invented files in the shapes of real records, each of which was once misread."""

import shlex
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from scipy import stats

import pycopgeo as pg
from pycopgeo.cli import main

# These were written down first, and the files' stresses worked out from them.
FIVE = [(8.7, 34.3), (5.4, 31.9), (3.4, 32.8), (3.1, 31.3), (10.3, 34.5)]


def codes(data):
    return {note.code for note in data.attrs["notes"]}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("excess_pore_pressure.csv", {}),
        ("extension.ags", {}),
        ("specimens_by_depth.ags", {}),
        ("merged_labels.xlsx", {"stratum": "Clay"}),
        ("strict.xlsx", {}),
        ("depth_unit.csv", {"depth": "2:"}),
    ],
)
def test_each_of_these_holds_the_five_tests(files, name, options):
    np.testing.assert_allclose(pg.read(files / "lab" / name, **options), FIVE, atol=0.02)


@pytest.mark.parametrize(
    ("name", "n", "means"),
    [
        ("curve_as_stages.csv", 6, (19.93, 25.78)),
        ("principal_stresses.csv", 6, (19.18, 26.35)),
        ("phi_only.ags", 7, (0, 33.64)),
    ],
)
def test_these_have_their_known_means(files, name, n, means):
    data = pg.read(files / "lab" / name)
    assert (len(data), tuple(data.mean().round(2))) == (n, means)
    assert ("no_cohesion" in codes(data)) == (name == "phi_only.ags")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("back_pressure_only.csv", "pore pressure at failure is missing.*--strength total"),
        ("friction_ratio.csv", "No column is headed as the friction angle"),
        ("compression_constant.csv", "No column is headed as the cohesion.*--c none"),
        ("correlation_matrix.xlsx", "matrix of correlations"),
        ("one_point_each.csv", r"one point of failure.*1.75 kPa.*31.01.*read_points"),
        ("undrained.csv", "--strength undrained"),
    ],
)
def test_a_refusal_says_what_the_table_is(files, name, message):
    with pytest.raises(pg.InputError, match=message):
        pg.read(files / "lab" / name)


def test_the_options_that_refusals_name_work(files):
    sand = pg.read(files / "lab" / "compression_constant.csv", c="none")
    assert (set(sand.c), sand.phi[0]) == ({0}, 28)
    # Above the back pressure, σ3 is 50 and 200 kPa, and q is 52.86 and 179.20.
    total = pg.read(files / "lab" / "back_pressure_only.csv", strength="total")
    assert np.sin(np.radians(total.phi[0])) == pytest.approx(126.34 / 426.34, abs=1e-4)


@pytest.mark.parametrize(
    "header",
    ["c (kPa),Friction number", "c (kPa),Wall friction (deg)", "c (kPa),Reibungsverhältnis",
     "c (kPa),Frottement latéral", "c (kPa),Wrijving [-]", "C'p,phi'"],
)  # fmt: skip
def test_other_quantities_of_like_name_are_refused(read_text, header):
    with pytest.raises(pg.InputError):
        read_text(f"{header}\n12,4\n15,5\n11,6")


@pytest.mark.parametrize(
    "second",
    ["c 15%;φ 15%", "c (5 mm);phi (5 mm)", "cf;phif", "cnat;finat", "Cohesie 2%;phi 2%",
     "сцепление 10%;угол трения 10%", "粘聚力 15%;内摩擦角 15%", "Kohäsion 20%;Reibungswinkel 20%"],
)  # fmt: skip
def test_a_second_pair_is_named(read_text, second):
    data = read_text(f"c;phi;{second}\n10;30;2;20\n11;31;3;21")
    (note,) = (note for note in data.attrs["notes"] if note.code == "not_used")
    assert data.c.tolist() == [10, 11] and all(name in note for name in second.split(";"))


def test_types_of_test_are_not_pooled_without_a_word(read_text):
    text = "Test type,c,phi\nCD,5,30\nUU,60,4\nCD,6,31"
    assert {"kinds", "unconsolidated"} <= codes(read_text(text))
    assert not {"kinds", "unconsolidated"} & codes(read_text(text, kind="CD"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Depth (mm)", "2500"),
        ("Depth (ft)", "8.2021"),
        ("Tiefe [cm]", "250-300"),
        ("Depth", "250 cm"),
    ],
)
def test_a_depth_is_taken_in_its_unit(read_text, heading, cell):
    assert read_text(f"{heading},su\n{cell},40", strength="undrained").depth[0] == pytest.approx(
        2.5
    )


def test_a_selection_names_the_rows_whose_label_is_empty(read_text):
    data = read_text("Stratum,c,phi\nFill,1,35\nClay,8,25\n,9,26\n,7,24", stratum="Clay")
    assert any("lines 4 and 5" in note for note in data.attrs["cautions"])


def test_merged_strengths_count_once_and_merged_depths_hold_for_each_row(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Depth", "c", "phi"], [2, 5, 30], [None, 6, 31], [7, 9, 25], [8, None, None]):
        book.active.append(row)
    for cells in ("A2:A3", "B4:B5", "C4:C5"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(pg.io.RowsLeftOut, match="row 5"):
        assert pg.read(tmp_path / "a.xlsx", depth=(0, 7.5)).c.tolist() == [5, 6, 9]


def report_book(path, tests, extra=()):
    book = openpyxl.Workbook()
    book.active.append(["Laboratory report"])
    for k, (c, phi) in enumerate(tests):
        sheet = book.create_sheet(f"U{k}")
        rows = [
            ["Shear box test"],
            ["Borehole:", f"BH{k % 2}", None, "Depth", k + 1, "m"],
            ["Bulk density", "Mg/m3", 2.0],
            ["Normal stress (kPa)", 50, 100, 200],
            ["Cohesion c'", None, c / 1000, "MPa"],
            [f"φ' = {phi}°"],
            *extra,
        ]
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_report_sheet_for_each_sample_is_one_test(tmp_path):
    path = report_book(tmp_path / "a.xlsx", FIVE)
    data = pg.read(path, extra="gamma")
    np.testing.assert_allclose(data, [(*test, 19.62) for test in FIVE])
    np.testing.assert_allclose(pg.read(path, hole="BH0", depth="2:"), FIVE[2::2])
    assert any('"Sheet"' in note for note in data.attrs["cautions"])
    both = report_book(tmp_path / "b.xlsx", FIVE, [["Residual c (kPa)", 0, "Residual phi", 20]])
    with pytest.raises(pg.InputError, match="more than one c or phi"):
        pg.read(both)
    assert set(pg.read(both, phi="Residual phi").phi) == {20}


def test_friction_alone_has_no_cohesion(read_text, ags_group):
    data = read_text("Hole,Depth (m),phi' (deg)\nB1,1,33\nB1,2,35\nB1,3,36\nB1,4,32\nB1,5,34")
    assert data.to_numpy().tolist() == [[0, phi] for phi in (33, 35, 36, 32, 34)]
    assert list(pg.fit(data).margins) == ["phi"]
    rows = [["B", 1, 5, 30], ["B", 2, "", 36]]
    mixed = ags_group("TREG", "LOCA_ID SAMP_TOP TREG_COH TREG_PHI", rows)
    with pytest.warns(pg.io.RowsLeftOut, match="--c none"):
        assert len(read_text(mixed)) == 1
    for text in (mixed, "c,phi\n5,30\n,36"):
        assert read_text(text, c="none").to_numpy().tolist() == [[5, 30], [0, 36]]


def test_points_regress_to_scipys_line_in_either_plane(files):
    points = pg.io.read_points(files / "lab" / "one_point_each.csv")
    assert list(points) == ["normal_stress", "shear_stress", "s", "t", "sample"]
    assert (len(points), points.s[0], points.t[0], points["sample"][0]) == (14, 85.8, 51.4, "M1")
    circles = stats.linregress(points.s, points.t)
    plane = stats.linregress(points.normal_stress, points.shear_stress)
    phi = np.arcsin(circles.slope)
    expected = [circles.intercept / np.cos(phi), np.degrees(phi)]
    assert [plane.intercept, np.degrees(np.arctan(plane.slope))] == pytest.approx(expected)
    assert list(points.attrs["line"].values()) == pytest.approx(expected)


def test_a_row_of_totals_is_no_point(files, tmp_path):
    text = (files / "lab" / "one_point_each.csv").read_text()
    (tmp_path / "a.csv").write_text(f"{text}Total;1745.5;920.3\n")
    with pytest.warns(pg.io.RowsLeftOut, match="line 16: statistics"):
        assert len(pg.io.read_points(tmp_path / "a.csv")) == 14


def test_a_stowa_workbook_gives_the_points_of_one_kind_and_strain(tmp_path):
    fields = ["REGEL", "BORING_NUMMER", "PV_NAAM", "TXT_SS_S'_15%", "TXT_SS_T_15%"]
    fields += ["TXT_SS_S'_BIJ_T_PIEK", "TXT_SS_T_PIEK", "DSS_S_BIJ_T_MAX", "DSS_T_MAX", "CEL_C1"]
    rows = [[1, "B1", "klei", s, s / 2, s, 0.6 * s] for s in (40, 80, 120)]
    rows += [[2, "B2", "veen", *[None] * 4, s, 4 + s] for s in (20, 30)]
    book = openpyxl.Workbook()
    for row in (fields, ["[-]"] * 3 + ["[kPa]"] * 7, fields, *rows, [3]):
        book.active.append(row)
    book.save(path := tmp_path / "pv.xlsx")

    def line(**options):
        return list(pg.io.read_points(path, **options).attrs["line"].values())

    assert line(kind="triaxial", failure="15%") == pytest.approx([0, 30])
    assert line(kind="triaxial", stratum="klei") == pytest.approx([0, np.degrees(np.arcsin(0.6))])
    assert line(kind="simple_shear") == pytest.approx([4, 45])
    for options, message in (({}, "simple_shear"), ({"kind": "triaxial", "failure": "5%"}, "15%")):
        with pytest.raises(pg.InputError, match=message):
            line(**options)
    with pytest.raises(pg.InputError, match=r"STOWA.*read_points"):
        pg.read(path)


def test_a_library_that_does_not_load_is_no_damaged_file(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl.reader.excel", None)
    with pytest.raises(pg.InputError, match="did not load"):
        pg.read(files / "lab" / "strict.xlsx")


def test_a_damaged_workbook_is_still_called_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("a.txt", "text")
    with pytest.raises(pg.InputError, match="damaged"):
        pg.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("error", "message"),
    [(ValueError("Proxy URL had no scheme"), "proxy"),
     (ValueError("SHA256 hash of downloaded file does not match the known hash"), "checksum")],
)  # fmt: skip
def test_a_proxy_that_fails_is_no_wrong_checksum(error, message, monkeypatch):
    import pooch

    from pycopgeo.datasets._measured import locate

    def retrieve(*_):
        raise error

    monkeypatch.setattr(pooch, "retrieve", retrieve)
    monkeypatch.delenv("PYCOPGEO_OFFLINE", raising=False)
    with pytest.raises(pg.InputError, match=message):
        locate("absent.rda", "0", download=True)


@pytest.mark.long
@pytest.mark.parametrize(
    "name", ["undrained.csv", "phi_only.ags", "merged_labels.xlsx", "curve_as_stages.csv"]
)
def test_fit_takes_every_command_that_inspect_gives(files, name, tmp_path):
    found = pg.inspect(files / "lab" / name)
    commands = {each for table in (found.sets, *found.tables.values()) for each in table.command}
    assert commands
    for command in commands - {None}:
        report = ["--report", str(tmp_path / "r.html")] * (command == found.sets.command[0])
        result = CliRunner().invoke(main, [*shlex.split(command)[1:], *report])
        assert result.exit_code == 0, (command, result.output)
