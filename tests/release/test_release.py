"""What each release promised still holds. The data files beside this one are never edited.

`python tests/release/test_release.py` pins today's surface, in the file of today's version. Run it
only before that version is released.
"""

import contextlib
import dataclasses
import inspect
import json
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo._support.results import Result
from pycopgeo.cli import main

HERE = Path(__file__).parent
MODULES = (
    "assessment cases copulas datasets inference io joint margins r r.random r.style reliability "
    "report structures"
)
SURFACES = {path.stem: json.loads(path.read_text()) for path in HERE.glob("surface-*.json")}
THIS_RELEASE = f"surface-{pg.__version__.rpartition('.')[0]}"
every_release = pytest.mark.parametrize("pinned", SURFACES.values(), ids=SURFACES)
COMMANDS = [
    "fit example --gof --bootstrap 50 --seed 1",
    "sample example -n 2 --seed 1",
    "datasets",
    "datasets example",
    "crosscheck --status",
    "reliability assessment",
    "reliability infinite_slope",
    "reliability circular_slip",
    "reliability retaining_wall --method mc --seed 1",
    "reliability own_function --method sorm",
    "inspect site.ags",
    "fit site.ags --by stratum --candidates frank --margins normal --seed 1",
    "fit site.ags --stratum SAND --depth 0:2 --prior soils --seed 1",
    "fit site.ags --stratum CLAY --test-error auto --candidates frank --margins normal --seed 1",
    "explore site.ags -o soils.html",
    "reliability layers.toml",
    "reliability field.toml",
    "reliability 1.2/knowledge.toml",
    "reliability 1.2/design.toml",
    "reliability 1.2/slope.toml",
]
SLOW = COMMANDS[-6:]


def signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def python_surface():
    """Each public name, with its signature if it has one. Results are made by us, not by users."""
    found = {}
    for module in [pg, *(import_module(f"pycopgeo.{name}") for name in MODULES.split())]:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            made_by_users = dataclasses.is_dataclass(thing) and (
                not issubclass(thing, Result) or thing is pg.JointDistribution
            )
            is_called = inspect.isfunction(thing) or made_by_users or thing is pg.Note
            found[path] = signature(thing) if is_called else None
            if thing is pg.Note:  # its methods are those of any string
                found |= dict.fromkeys(f"{path}.{field}" for field in vars(thing("", "")))
            elif inspect.isclass(thing) and not issubclass(thing, BaseException | tuple):
                for member in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
                    value = getattr(thing, member, None)
                    if not member.startswith("_"):
                        is_method = inspect.isfunction(value) or inspect.ismethod(value)
                        found[f"{path}.{member}"] = signature(value) if is_method else None
    return found


def flags():
    return sorted(
        f"{name} {flag} {choice}".strip()
        for name, command in main.commands.items()
        for option in command.params
        for flag in option.opts
        for choice in getattr(option.type, "choices", [""])
    )


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    # These are keyed by whatever was drawn or is installed.
    if not isinstance(value, dict) or path.startswith(
        (".assessment.families.", ".versions", ".missing")
    ):
        return {path}
    return {path, *(key for name, item in value.items() for key in keys(item, f"{path}.{name}"))}


def json_keys(command):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "files-1.1", ".", dirs_exist_ok=True)
        shutil.copytree(HERE / "files-1.2", "1.2")
        shutil.copy(
            pg.cases.example_cases()["two_layer_cut"].with_name("simulated_site.ags"), "site.ags"
        )
        printed = CliRunner().invoke(main, [*command.split(), "--json"]).stdout
    return sorted(keys(json.loads(printed)))


def test_this_release_is_pinned_and_cited(root):
    assert THIS_RELEASE in SURFACES
    assert f"\nversion: {pg.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")


@every_release
def test_every_public_name_still_takes_the_same_arguments(pinned):
    now = python_surface()
    assert set(pinned["python"]) <= set(now)
    for path, promised in pinned["python"].items():
        if promised is not None:
            by_place = [p for p in promised if p[1].startswith("POSITIONAL")]
            assert now[path][: len(by_place)] == by_place, path
            assert all(p in now[path] for p in promised), path
            added = [p for p in now[path] if p not in promised]
            assert all(default or kind.startswith("VAR") for _, kind, default in added), path


@every_release
def test_every_flag_is_still_there(pinned):
    assert set(pinned["flags"]) <= set(flags())


@pytest.mark.parametrize(
    "command",
    [pytest.param(each, marks=pytest.mark.long) if each in SLOW else each for each in COMMANDS],
)
def test_every_json_key_is_still_there(command):
    promised = {key for pinned in SURFACES.values() for key in pinned["json"].get(command, ())}
    assert promised
    assert promised <= set(json_keys(command))


def test_a_model_of_format_1_opens_whole():
    c, m = pg.copulas, pg.margins
    margins = {
        "c": m.Weibull(3.4, 21.9),
        "phi": m.Gamma(25.471, 1.279),
        "c2": m.TruncatedNormal(5, 4),
        "phi2": m.Normal(30, 2),
        "gamma2": m.LogNormal(2.9, 0.05),
        "load": m.Gumbel(100, 15),
    }
    mixture = c.Mixture([c.Clayton(1.5, rotation=270), c.Frank(-4)], [0.25, 0.75])
    student = c.StudentT([[1, -0.5, 0.2], [-0.5, 1, 0.3], [0.2, 0.3, 1]], df=6)
    copula = c.IndependentBlocks([mixture, student, c.Independence(1)])
    assert pg.load_model(HERE / "model-1.json") == pg.JointDistribution(margins, copula)


def test_a_case_of_format_1_opens_whole_and_gives_tangs_numbers():
    found = pg.io.load_case(HERE / "case-1.toml").run()
    assert (found.case.title, found.seed, found.result.method) == ("Tang's slope", 7, "integration")
    assert found.result.pf == pytest.approx(2.75236e-2, rel=1e-4)
    assert found.comparison.table["pf"][:2].tolist() == pytest.approx(
        [2.6335e-2, 4.29197e-2], rel=1e-4
    )
    assert found.sweeps[0]["pf"][:2].tolist() == pytest.approx([4.009e-5, 1.2719e-2], rel=1e-3)
    assert found.design.result.beta == pytest.approx(3)
    assert found.polynomial.r_squared == pytest.approx(1)


if __name__ == "__main__":
    parts = {
        "python": dict(sorted(python_surface().items())),
        # A margin's parameters go by whichever family won, which a later release may change.
        "json": {each: [k for k in json_keys(each) if ".params." not in k] for each in COMMANDS},
    }
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in parts.items()
    ]
    text = "{" + ",\n".join([*lines, f'"flags": {json.dumps(flags())}']) + "}\n"
    (HERE / f"{THIS_RELEASE}.json").write_text(text, newline="\n")
