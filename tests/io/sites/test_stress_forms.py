"""Triaxial stages and whole curves, written from known strengths and read back."""

import numpy as np
import pandas as pd
import pytest

import pycopgeo as pg
from pycopgeo.inference.data import Records

CELLS = (50, 100, 200)


def soils(seed, n=2):
    rng = np.random.default_rng(seed)
    return np.c_[rng.uniform(1, 7, n), rng.uniform(22, 38, n)]


def stages(strengths, *, skempton=0.0, extension=False):
    """At failure σ1' = N σ3' + 2 c √N, with N = tan²(45° + φ/2). Δu is `skempton` times |q|."""
    rows = []
    for k, (c, phi) in enumerate(strengths):
        n = np.tan(np.radians(45 + phi / 2)) ** 2
        for start in CELLS:
            size = (start * (n - 1) + 2 * c * np.sqrt(n)) / (
                (n if extension else 1) + skempton * (n - 1)
            )
            du, q = skempton * size, -size if extension else size
            r = start - du
            rows.append(
                {
                    "name": f"S{k}",
                    "start": start,
                    "du": du,
                    "q": q,
                    "size": size,
                    "r": r,
                    "a": r + q,
                    "t": size / 2,
                    "s": r + q / 2,
                    "p": r + q / 3,
                    "u": 300 + du,
                    "cell": 300 + start,
                    "back": 300,
                    "minor": min(r, r + q),
                    "major": max(r, r + q),
                    "total_major": 300 + start + q,
                }
            )
    return pd.DataFrame(rows)


def text_of(table, test_type, **columns):
    table = table.assign(type=test_type)[["name", "type", *columns]]
    return table.set_axis(["Sample", "Test type", *columns.values()], axis=1).to_csv(index=False)


EITHER_WAY = [
    {"minor": "σ3' (kPa)", "major": "σ1' (kPa)"},
    {"r": "Effective radial stress", "a": "Effective axial stress"},
    {"p": "p' (kPa)", "q": "q (kPa)"},
    {"p": "Mean effective stress", "size": "Deviator stress"},
    {"s": "s' (kPa)", "t": "t (kPa)"},
    {"s": "(σ1'+σ3')/2 (kPa)", "t": "(σ1-σ3)/2 (kPa)"},
    {"cell": "Cell pressure", "u": "Pore pressure at failure", "size": "Deviator stress"},
    {"cell": "Cell pressure", "back": "Back pressure", "du": "Δu (kPa)", "q": "Deviator stress"},
    {"start": "Effective confining pressure", "du": "Excess pore pressure", "q": "Deviator stress"},
    {
        "start": "Consolidation stress",
        "back": "Initial pore pressure",
        "u": "u at failure",
        "q": "qf",
    },
    {"start": "Cell pressure", "du": "Change in pore pressure", "q": "Deviator stress"},
    {
        "r": "Effective cell pressure at failure",
        "du": "Excess pore pressure",
        "q": "Deviator stress",
    },
    {"r": "Effective cell pressure", "du": "Excess pore pressure", "q": "Deviator stress"},
]
IN_COMPRESSION = [
    {"cell": "σ3", "total_major": "σ1", "u": "u"},
    {"r": "σ3'", "s": "p'", "t": "q", "du": "Δu"},  # MIT's p and q
    {"start": "Zelldruck", "du": "Porenwasserüberdruck", "q": "Deviatorspannung"},
]


@pytest.mark.parametrize(
    ("columns", "extension"),
    [(each, False) for each in EITHER_WAY + IN_COMPRESSION] + [(each, True) for each in EITHER_WAY],
)
def test_every_form_of_stresses_gives_the_strengths_back(read_text, columns, extension):
    seed = sum(map(len, columns.values()))
    table = stages(soils(seed), skempton=(0.6, -0.15)[seed % 2], extension=extension)
    data = read_text(text_of(table, "CIUE" if extension else "CU", **columns))
    np.testing.assert_allclose(data, soils(seed), atol=1e-6)


def test_a_dilating_soils_pore_pressure_is_no_placeholder(read_text):
    rows = "A,50,5,90\nA,100,2,196\nA,200,-60,520\nB,50,3,94\nB,100,-9,218"
    data = read_text(f"Sample,Consolidation stress,Excess pore pressure,Deviator stress\n{rows}")
    np.testing.assert_allclose(data, [(0, 30)] * 2, atol=1e-9)
    assert [len(each["normal"]) for each in data.attrs["envelopes"]] == [3, 2]


def test_drained_and_undrained_rows_share_a_table(read_text):
    drained = stages(soils(1)).assign(u=np.nan, name=lambda rows: "D" + rows.name)
    columns = {
        "cell": "Cell pressure",
        "back": "Back pressure",
        "u": "Pore pressure",
        "q": "Deviator",
    }
    lines = text_of(stages(soils(2), skempton=0.5), "CU", **columns).split("\n", 1)[1]
    data = read_text(text_of(drained, "CD", **columns) + lines)
    np.testing.assert_allclose(data, [*soils(1), *soils(2)], atol=1e-6)


@pytest.mark.parametrize(
    ("test_type", "columns", "message"),
    [
        (
            "CU",
            {"start": "Effective cell pressure", "q": "q"},
            "pore pressure at failure is missing",
        ),
        ("CU", {"start": "Consolidation stress", "u": "Pore pressure", "q": "q"}, "Back pressure"),
        ("CU", {"cell": "Cell pressure", "back": "Back pressure", "du": "u", "q": "q"}, "Excess"),
        ("CIUE", {"r": "σ3' at failure", "size": "Deviator stress"}, "cell pressure or the axial"),
        ("CU", {"cell": "Cell pressure", "q": "Axial stress", "u": "u"}, "Deviator stress"),
    ],
)
def test_stresses_that_could_mean_two_things_are_refused(read_text, test_type, columns, message):
    with pytest.raises(pg.InputError, match=message):
        read_text(text_of(stages(soils(1), skempton=0.6), test_type, **columns))


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"cell": "Cell pressure", "back": "Back pressure", "q": "q"}, "taken_as_drained"),
        ({"p": "p'", "q": "q"}, "p_and_q"),
    ],
)
def test_what_had_to_be_assumed_is_a_caution(read_text, columns, code):
    data = read_text(text_of(stages(soils(1)), "", **columns))
    assert code in [note.code for note in data.attrs["cautions"]]


def test_a_unit_in_a_column_or_a_title_is_not_passed_over(read_text):
    for text in (
        "Sample,Unit,σn,τ\nA,psf,500,400\nA,psf,900,700",
        "In psf\nSample,σn,τ\nA,5,4\nA,9,7",
    ):
        with pytest.raises(pg.InputError, match="--units psf"):
            read_text(text)


def test_a_samples_stages_of_two_strengths_or_states_are_kept_apart(read_text):
    text = "Sample,State,σn,τ\nA,{0},50,60\nA,{0},100,110\nA,{1},50,52\nA,{1},100,102"
    for strength, c in (("peak", 10), ("residual", 2)):
        with pytest.warns(pg.io.RowsLeftOut, match="another strength"):
            assert read_text(text.format("Peak", "Residual"), strength=strength).c.tolist() == [c]
    assert "--by 2" in read_text(text.format("Dry", "Soaked")).attrs["cautions"][0]
    assert read_text(text.format("Dry", "Soaked"), by="State").c.tolist() == [10, 2]


def test_a_loggers_stage_of_consolidation_is_no_failure(read_text):
    rows = [f"1,{k / 9},{50 + 10 * k},{4 * k}" for k in range(6)]
    for stage, cell in ((2, 100), (3, 200)):
        rows += [f"{stage},{k},{cell},{2 * cell * share}" for k, share in enumerate(SHARES)]
    text = "\n".join(["CD test", "Stage,Strain (%),Cell pressure,Deviator stress", *rows])
    with pytest.warns(pg.io.RowsLeftOut, match="lines 3-8: the cell pressure changes"):
        np.testing.assert_allclose(read_text(text), [(0, 30)], atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_in_ags_the_deviator_of_an_extension_test_has_either_sign(read_text, ags_group, sign):
    table = stages(soils(3), skempton=0.3, extension=True)
    rows = np.c_[table.name, table.cell, table.u, sign * table.q]
    text = ags_group("TREG", "SAMP_ID TREG_TYPE", [["S0", "CAUE"], ["S1", "CIUE"]])
    text += ags_group("TRET", "SAMP_ID TRET_CELL TRET_PWPF TRET_DEVF", rows)
    np.testing.assert_allclose(read_text(text), soils(3), atol=1e-6)


def test_stages_are_compared_with_the_reported_values_and_then_not_offered(tmp_path, ags_group):
    text = ags_group("SHBG", "SAMP_ID SHBG_PCOH SHBG_PHI", [["A", 10, 45], ["B", 5, 45]])
    rows = [["A", 50, 60], ["A", 100, 110], ["B", 50, 130], ["B", 100, 180]]
    (path := tmp_path / "a.ags").write_text(
        text + ags_group("SHBT", "SAMP_ID SHBT_NORM SHBT_PEAK", rows)
    )
    data = pg.read(path, stages=True)
    notes = {note.code: note for note in data.attrs["cautions"]}
    assert data.c.tolist() == [10, 80] and "In 1 of 2 tests" in notes["far_from_stages"]
    assert "45 kPa" in notes["stages_disagree"] and "7.5 kPa" in notes["stages_disagree"]
    assert pg.inspect(path).sets.set.tolist() == ["by default"]


def test_each_test_keeps_its_stages_through_selections_and_pooling(read_text):
    table = stages(soils(4, 3))
    cells = read_text(text_of(table, "CD", s="s'", t="t"))
    boxes = read_text("Sample,σn,τ\nA,50,60\nA,100,110", name="box.csv")
    pooled = pg.pool(cells[1:], boxes).iloc[::-1].reset_index(drop=True)
    box, third, second = Records.of(pooled).column("stages", 3)
    assert box == {"form": "sigma-tau", "x": [50, 100], "y": [60, 110], "far": False}
    for kept, rows in ((third, table[6:]), (second, table[3:6])):
        assert kept["form"] == "s-t"
        np.testing.assert_allclose([kept["x"], kept["y"]], [rows.s, rows.t])


# A curve's share of its peak, at each millimetre.
SHARES = np.array([0, 0.5, 0.8, 0.95, 1, 0.9, 0.8, 0.75, 0.7])


def box_curves(strengths):
    rows = [
        (f"S{k}", stress, mm, share * (c + stress * np.tan(np.radians(phi))))
        for k, (c, phi) in enumerate(strengths)
        for stress in CELLS
        for mm, share in enumerate(SHARES)
    ]
    names = ["Sample", "Normal stress (kPa)", "Displacement (mm)", "Shear stress (kPa)"]
    return pd.DataFrame(rows, columns=names)


def scaled(strengths, share):
    c, phi = np.transpose(strengths)
    return np.c_[share * c, np.degrees(np.arctan(share * np.tan(np.radians(phi))))]


@pytest.mark.parametrize(
    ("failure", "share"), [(None, 1), ("ratio", 1), ("end", 0.7), ("2mm", 0.8), ("5.5 mm", 0.85)]
)
def test_a_curve_fails_where_the_user_says(read_text, failure, share):
    data = read_text(box_curves(soils(5)).to_csv(index=False), failure=failure)
    np.testing.assert_allclose(data, scaled(soils(5), share))


def side_by_side(table, heading):
    wide = table.pivot(index=["Sample", "Displacement (mm)"], columns="Normal stress (kPa)")
    return wide.set_axis([heading.format(stress) for stress in CELLS], axis=1).reset_index()


LAYOUTS = {
    "by displacement": lambda t: t.sort_values(["Sample", "Displacement (mm)"]),
    "no displacement": lambda t: t.drop(columns="Displacement (mm)"),
    "no first reading": lambda t: t[t["Displacement (mm)"] > 1],
    "named once": lambda t: t.assign(**t.iloc[:, :2].where(t["Displacement (mm)"] == 0)),
    "counted": lambda t: t.assign(Step=range(len(t))),
    "stress in the heading": lambda t: side_by_side(t, "Shear stress at {} kPa"),
    "pairs": lambda t: side_by_side(t, "Shear stress {}").assign(
        **{f"Normal stress {stress}": stress for stress in CELLS}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_curves_are_found_in_any_layout(read_text, layout):
    data = read_text(LAYOUTS[layout](box_curves(soils(6))).to_csv(index=False))
    np.testing.assert_allclose(data, soils(6))


def test_many_stages_with_their_displacements_are_no_curve(read_text):
    rows = [f"A,{stress},{stress / 50},{10 + stress}" for stress in (25, 50, 100, 200, 400, 800)]
    text = "\n".join(["Sample,Normal stress,Displacement (mm),Shear stress", *rows])
    np.testing.assert_allclose(read_text(text), [(10, 45)])
    with pytest.raises(pg.InputError, match="not whole curves"):
        read_text(text, failure="end")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"failure": "15%"}, "Give it in mm"),
        ({"failure": 15}, '"15%"'),
        ({"failure": "9mm"}, "no point at 9mm"),
    ],
)
def test_a_point_of_failure_that_a_curve_lacks_is_refused(read_text, options, message):
    with pytest.raises(pg.InputError, match=message):
        read_text(box_curves(soils(5)).to_csv(index=False), **options)


def test_two_curves_under_one_name_and_stress_are_refused(read_text):
    with pytest.raises(pg.InputError, match="second curve at 50 kPa"):
        read_text(box_curves(soils(5)).drop(columns="Sample").to_csv(index=False))


@pytest.fixture
def listed(tmp_path):
    """Undrained tests whose stress ratio is greatest at 2%, and whose q goes on rising."""
    lines = ["Sample,Depth (m),Effective cell pressure (kPa),File"]
    for row in stages(soils(7), skempton=0.6).itertuples():
        curve = {
            "Axial strain": [0, 0.01, 0.02, 0.05, 0.1],
            "Deviator stress (kPa)": np.array([0, 0.7, 1, 1.1, 1.15]) * row.q,
            "Pore pressure (kPa)": 300 + np.array([0, 0.6, 1, 0.7, 0.5]) * row.du,
        }
        pd.DataFrame(curve).to_csv(tmp_path / f"{row.Index}.csv", index=False)
        lines.append(f"{row.name},{row.name[1]},{row.start},{row.Index}.csv")
    (tmp_path / "list.csv").write_text("\n".join(lines))
    return tmp_path / "list.csv"


def test_a_list_of_files_is_read_with_the_stress_of_each(listed):
    for failure in ("ratio", "2%"):
        np.testing.assert_allclose(pg.read(listed, failure=failure), soils(7), atol=1e-6)
    peaks = pg.read(listed, depth=(1, 2))
    assert peaks.phi[0] < soils(7)[1, 1] - 3 and "no_peak" in [n.code for n in peaks.attrs["notes"]]
    with pytest.raises(pg.InputError, match="List the specimens' files"):
        pg.read(listed.with_name("0.csv"))
    listed.with_name("0.csv").write_text(listed.with_name("0.csv").read_text() + "\n")
    assert pg.read(listed).attrs["sha256"] != peaks.attrs["sha256"]
    listed.write_text(listed.read_text().replace("0.csv", "../0.csv"))
    with pytest.raises(pg.InputError, match="own folder"):
        pg.read(listed)


def test_the_figure_marks_each_point_on_its_curve_and_on_the_envelope(listed):
    from matplotlib.figure import Figure

    data, table = pg.read(listed, failure="ratio"), stages(soils(7), skempton=0.6)[3:]
    left, right = pg.report.plot_curves(data, "S1", ax=Figure().subplots()).child_axes
    np.testing.assert_allclose(left.lines[-1].get_data(), [[2, 2, 2], table.t])
    points, line = right.lines[-2:]
    np.testing.assert_allclose(points.get_data(), [table.s, table.t])
    np.testing.assert_allclose(np.interp(table.s, *line.get_data()), table.t)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_noisy_curves_give_the_line_through_their_greatest_readings(read_text, seed):
    rng = np.random.default_rng(seed)
    rows, expected = [], []
    for k, (c, phi) in enumerate(soils(seed, 3)):
        peaks = []
        for stress in rng.permutation(
            rng.choice([25, 40, 60]) * 2 ** np.arange(rng.integers(2, 5))
        ):
            mm = np.linspace(rng.choice([0, 0.2]), rng.uniform(6, 10), rng.integers(8, 300))
            rise = mm / rng.uniform(1, 4)
            share = 0.75 * np.tanh(2 * rise) + rng.uniform(0, 0.3) * rise * np.exp(1 - rise)
            normal = stress * (1 + seed % 2 * mm / 60) + rng.normal(0, 0.15, mm.size)
            shear = share * (c + normal * np.tan(np.radians(phi))) + rng.normal(0, 0.2, mm.size)
            rows += zip(
                [f"S{k}"] * mm.size, normal, mm + rng.normal(0, 0.003, mm.size), shear, strict=True
            )
            peaks.append((normal[shear.argmax()], shear.max()))
        slope, intercept = np.polyfit(*np.transpose(peaks), 1)
        expected.append((intercept, np.degrees(np.arctan(slope))))
    text = pd.DataFrame(rows, columns=box_curves([]).columns).to_csv(index=False)
    np.testing.assert_allclose(read_text(text), expected, atol=1e-6)
