"""What holds for every command: errors, imports, the terminal, and the manual."""

import io
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

from pycopgeo.cli import main
from pycopgeo.cli._tables import Column, tables


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit absent.csv --json", "no file 'absent.csv'"),
        ("fit tests.csv --save tests.csv", "is the input"),
        ("fit tests.csv --r-script ./tests.csv", "is the input"),
        ("fit tests.csv --report site.csv", "end its name in .html"),
        ("fit tests.csv --report absent/r.html", "folder does not exist"),
        ("fit tests.csv --save x --r-script x", "same file name"),
        ("fit tests.csv --save .", "is a folder"),
        ("fit tests.csv --by Layer", "Layer"),
        ("fit example --by Layer", "leave out --by"),
        ("fit site.csv --by Stratum --candidates frnk", "Did you mean 'frank'"),
        ("sample tests.csv -o tests.csv", "is the input"),
        ("sample tests.csv -n 2.5", "whole number"),
        ("reliability absent.toml --report r.html", "Cannot read the case file"),
        ("reliability rock_wedge --sweeps s.csv", "has no [[sweep]]"),
        ("reliability infinite_slope --sweeps s.txt", "end its name in .csv"),
        ("explore tests.csv -o tests.csv", "name in .html"),
        ("explore absent.csv -o e.html", "Cannot read absent.csv"),
        ("explore tests.csv ./tests.csv tests.csv -o e.html", "given twice"),
        ("explore tests.csv --by Layer -o e.html", "Layer"),
        ("explore --depth 2:6 -o e.html", "--depth is for files"),
        ("explore -o absent/e.html", "folder does not exist"),
        ("datasets exampel --json", "Did you mean 'example'"),
    ],
)
def test_bad_input_is_one_message_and_touches_no_file(run, tests, line, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(line, 2)
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert result.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("line", "heavy"),
    [("--help", "numpy pandas"), ("fit example", "matplotlib scipy.stats pydantic statsmodels")],
)
def test_a_command_does_not_import_what_it_does_not_need(line, heavy):
    code = (
        f"import sys; from pycopgeo.cli import main; main({line.split()}, standalone_mode=False);"
        f"sys.exit(' '.join(sys.modules.keys() & {heavy.split()}) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("width", [40, 80])
def test_a_wide_table_keeps_every_number_whole_beside_its_rows_name(width):
    names = ["[red]x", "粘土"]
    numbers = [[f"-{k}.{row}34e-1{k}" for row in (1, 2)] for k in range(10)]
    columns = [Column("name", names), *(Column(f"value_{k}", x) for k, x in enumerate(numbers))]
    console = Console(file=io.StringIO(), width=width)
    console.print(*tables(columns, width))
    lines = [line.split() for line in console.file.getvalue().splitlines()]
    for row, name in enumerate(names):
        found = [word for line in lines if line[:1] == [name] for word in line[1:]]
        assert found == [column[row] for column in numbers]


def test_the_manual_names_every_flag_and_json_key(run, root, tests):
    manual = (root / "docs" / "command-line.md").read_text("utf-8")
    flags = {
        flag
        for command in main.commands.values()
        for option in command.params
        for flag in option.opts
        if flag.startswith("-")
    }
    small = "--candidates frank --margins normal"
    lines = [
        f"fit example {small}",
        f"fit site.csv --by Stratum {small}",
        f"sample example {small} -n 1",
    ]
    lines += ["reliability shallow_foundation --method form", "datasets example"]
    keys = {key for line in lines for key in run(f"{line} --json")}
    assert [flag for flag in flags if f"`{flag}" not in manual] == []
    assert [key for key in keys if f"`{key}`" not in manual] == []
