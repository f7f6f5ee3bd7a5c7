"""Selections by kind, hole, depth and stratum, and the inspection that offers them."""

import json
import shlex

import pytest
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo.cli import main

TABLE = """\
Borehole,Depth (ft),Layer,Test type,Description,c,phi
B1,10,Till,CU,Stiff CLAY,1,30
B1,20-21.5,TILL,DS,Stiff CLAY,2,31
B2,30,Outwash,DS,Dense SAND,3,35
B2,,Fill,DS,Loose SAND,4,33
"""


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"kind": "triaxial", "depth": (None, 6)}, [2, 4, 6]),
        ({"kind": "Shear box", "depth": "11:"}, [11, 13, 15]),
        ({"hole": "tp1"}, [2, 5, 8, 11, 14]),
        ({"hole": "BH*", "depth": "2-7"}, [3, 4, 6, 7]),
        ({"hole": ["BH1", "TP1"], "stratum": 220}, [2, 3, 5]),
        ({"stratum": "102,224"}, [1, 6, 7, 8, 9]),
        ({"stratum": "clay"}, [2, 3, 4, 5, 6, 7, 8, 9]),
        ({"stratum": "till", "merge": {"till": [220, 224]}}, [2, 3, 4, 5, 6, 7, 8, 9]),
        ({"strength": "residual", "stratum": "220"}, [1.5, 2.5]),
        ({"c": "SHBG_RCOH", "depth": (0, 3)}, [0.5, 1.5]),
    ],
)
def test_a_selection_takes_its_tests(numbers, options, expected):
    assert numbers(**options) == expected


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({"by": "stratum"}, {"102": 1, "220": 4, "224": 4, "402": 7}),
        ({"by": "soil"}, {"MADE GROUND": 1, "CLAY": 8, "SAND": 7}),
        ({"by": "stratum", "merge": {"till": ["220", "224"]}}, {"102": 1, "till": 8, "402": 7}),
        ({"by": "GEOL_LEG", "merge": {"till": "220,224"}}, {"102": 1, "till": 8, "402": 7}),
        ({"by": "kind", "stratum": "402"}, {"shear_box": 3, "triaxial": 4}),
        ({"by": "hole", "merge": {"bored": "BH*"}}, {"bored": 11, "TP1": 5}),
    ],
)
def test_groups_are_named(site, options, sizes):
    assert pg.read(site, **options).group.value_counts().to_dict() == sizes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hole": "BH9"}, 'No test has the hole "BH9". They have "BH'),
        ({"stratum": ["220", "chalk"]}, 'No test has the stratum "chalk".*by soil "CLAY"'),
        ({"kind": "vane"}, "choose from shear_box, triaxial, rock"),
        ({"kind": "rock"}, "no such peak test"),
        ({"depth": (6, 2)}, "top and its base"),
        ({"depth": 3}, "top and its base"),
        ({"depth": "25"}, "top and its base"),
        ({"depth": (40, 50)}, "None of its 16 tests"),
        ({"hole": []}, "must be a name"),
        ({"merge": {"till": [220]}}, "--by stratum or --stratum"),
        ({"by": "stratum", "merge": {"a": [220], "b": ["CLAY"]}}, "in another unit too"),
        ({"c": "SHBG_PCOH", "strength": "residual"}, "leave out --strength"),
        ({"stages": True}, "stages at two stresses"),
    ],
)
def test_a_selection_that_cannot_be_met_is_refused(site, options, message):
    with pytest.raises(pg.InputError, match=message):
        pg.read(site, **options)


def test_a_geology_code_is_used_only_where_most_tests_have_one(read_text, ags_group):
    def groups(*codes):
        log = [["B", k, k + 1, code, 200 + k] for k, code in enumerate(codes)]
        tests = [["B", k, 5, 30] for k in range(3)]
        text = ags_group("GEOL", "LOCA_ID GEOL_TOP GEOL_BASE GEOL_GEOL GEOL_LEG", log)
        text += ags_group("TREG", "LOCA_ID SAMP_TOP TREG_COH TREG_PHI", tests)
        return read_text(text, by="stratum").group.tolist()

    assert groups("Till", "TILL", "") == ["Till", "Till", "(blank)"]
    assert groups("Till", "", "") == ["200", "201", "202"]
    assert groups(*(f"{'Firm brown clay, ' * 3} at {k} m" for k in range(3)))[0] == "200"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"hole": "B2"}, [3, 4]),
        ({"depth": (3, 6.1)}, [1, 2]),
        ({"stratum": "till"}, [1, 2]),
        ({"stratum": "SAND", "kind": "ds"}, [3, 4]),
    ],
)
def test_a_plain_table_is_selected_from_by_its_columns(read_text, options, expected):
    assert read_text(TABLE, **options).c.tolist() == expected


def test_a_test_without_a_depth_is_counted_where_depths_are_selected(read_text):
    assert "1 test has no depth" in " ".join(read_text(TABLE, depth="0:").attrs["notes"])


def test_a_table_without_the_label_says_so(read_text):
    with pytest.raises(pg.InputError, match="does not give the tests' hole"):
        read_text("c,phi\n1,30\n2,31\n", hole="B1")


def test_each_rows_options_read_the_tests_that_it_counts(site):
    inspection = pg.inspect(site, depth=(2, None))
    assert list(inspection.tables) == ["kind", "stratum", "soil", "hole", "depth"]
    for table in inspection.tables.values():
        assert table.n.sum() == 15
        for row in table.itertuples():
            data = pg.read(site, **row.options)
            assert (len(data), data.c.mean()) == (row.n, pytest.approx(row.mean_c))


def test_the_commands_that_inspect_prints_run(site):
    run = CliRunner().invoke
    found = json.loads(run(main, ["inspect", str(site), "--json"]).stdout)
    assert [(each["set"], each["n"]) for each in found["sets"]] == [
        ("by default", 16),
        ("residual", 8),
    ]
    assert found["tests"][0] | {"line": 0} == {
        "line": 0, "kind": "shear_box", "hole": "BH2", "depth": 1, "sample": "BH2 at 1 m",
        "stratum": "102", "c": 1, "phi": 32,
    }  # fmt: skip
    clay = found["by_soil"][0]
    assert clay["command"] in run(main, ["inspect", str(site)]).stdout
    fit = run(main, [*shlex.split(clay["command"])[1:], "--candidates", "frank", "--json"])
    assert json.loads(fit.stdout)["n"] == clay["n"] == 8


def test_a_table_that_read_finds_ambiguous_is_inspected(files):
    sets = pg.inspect(files / "peak_residual.csv").sets
    assert sets.options.tolist() == [{"c": 1}, {"c": 3}]


def test_a_case_file_and_the_command_line_take_the_same_keys(site, tmp_path):
    (tmp_path / "case.toml").write_text(
        f"format_version = 1\n[strengths]\ndata = '{site}'\ncandidates = 'frank'\n"
        "stratum = 'till'\nmerge = {till = [220, '224']}\ndepth = [3, 50]\nhole = 'BH*,TP1'\n"
        "[structure]\ntype = 'infinite_slope'\nheight = 3\nangle = 30\nunit_weight = 18\n"
    )
    assert sorted(pg.io.load_case(tmp_path / "case.toml").data.c) == [3, 4, 5, 6, 7, 8, 9]
    flags = "--merge till=220,224 --stratum till --depth 3: --candidates frank --json"
    assert json.loads(CliRunner().invoke(main, ["fit", str(site), *flags.split()]).stdout)["n"] == 7


def test_every_selection_that_inspect_offers_has_its_command(root):
    """Here each soil has its stratum's name, and so no command of its own."""
    summary = pg.inspect(root / "examples" / "simulated_site.ags").summary()
    offered = dict(summary.tables)["Selections with 5 tests or more"]
    assert offered.command.str.startswith("pycopgeo fit", na=False).all()
