"""Packages meet at their front doors, and no two files import each other.

import-linter holds the order of the layers; these are the rules that it cannot state.
"""

import ast
import graphlib
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHARED_PACKAGES = ("_numerics", "_support")
NAMED_TUPLE_METHODS = ("_asdict", "_fields", "_replace")


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@pytest.fixture(scope="module")
def source():
    files = (ROOT / "pycopgeo").rglob("*.py")
    return {module_name(path): ast.parse(path.read_text("utf-8")) for path in files}


def package_of(module):
    return ".".join(module.split(".")[:2])


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def nodes_that_run(node):
    if not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test)):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from nodes_that_run(child)


def imported_names(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "Imports are absolute."
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def private_imports(modules):
    return [
        f"{module} imports {name}"
        for module, tree in modules.items()
        for name in imported_names(ast.walk(tree))
        if name.startswith("pycopgeo.")
        and package_of(name) != package_of(module)
        and any(is_private(part) and part not in SHARED_PACKAGES for part in name.split("."))
    ]


def defined_attributes(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, ast.FunctionDef):
                yield member.name
            elif isinstance(member, ast.AnnAssign):
                yield ast.unparse(member.target)
            elif isinstance(member, ast.Assign):
                yield from map(ast.unparse, member.targets)


def attribute_reads(tree):
    """Each as (the object's source text, the attribute)."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield ast.unparse(node.value), node.attr
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            owner, name = node.args[:2]
            if isinstance(name, ast.Constant):
                yield ast.unparse(owner), name.value


def private_reads(modules):
    """Without types, an attribute is known to be a package's own if no other has one so named."""
    homes = defaultdict(set)
    for module, tree in modules.items():
        for name in defined_attributes(tree):
            homes[name].add(package_of(module))
    found = []
    for module, tree in modules.items():
        for owner, name in attribute_reads(tree):
            if not is_private(name) or name in NAMED_TUPLE_METHODS:
                continue
            of_itself = owner in ("self", "cls", "super()") and package_of(module) in homes[name]
            if not of_itself and homes[name] != {package_of(module)}:
                found.append(f"{module} reads {owner}.{name}")
    return found


def import_graph(modules, walk):
    def file_of(name):
        return name if name in modules else name.rpartition(".")[0]

    return {
        module: {file_of(name) for name in imported_names(walk(tree))} & set(modules)
        for module, tree in modules.items()
    }


def mutual_imports(modules):
    graph = import_graph(modules, ast.walk)
    return [(a, b) for a in graph for b in graph[a] if a < b and a in graph[b]]


def test_no_package_imports_anothers_private_parts(source):
    assert private_imports(source) == []


def test_no_package_reads_anothers_private_attributes(source):
    assert private_reads(source) == []


def test_no_two_files_import_each_other_even_for_types(source):
    assert mutual_imports(source) == []


def test_imports_that_run_form_no_cycle(source):
    graph = import_graph(source, nodes_that_run)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(source)


@pytest.mark.parametrize(
    ("check", "intruder"),
    [
        (private_imports, "from pycopgeo.a._home import Home"),
        (private_imports, "from pycopgeo.a import _home"),
        (private_reads, "home._secret"),
        (private_reads, "getattr(home, '_secret')"),
        (private_reads, "class Own:\n    _secret = 2\nhome._secret"),
        (private_reads, "class Child(Home):\n    def f(self): self._secret"),
        (mutual_imports, "if TYPE_CHECKING:\n    from pycopgeo.a._home import Home"),
    ],
)
def test_each_check_finds_a_planted_fault(check, intruder):
    home = "from pycopgeo.b import thing\nclass Home:\n    _secret = 1"
    assert check({"pycopgeo.a._home": ast.parse(home), "pycopgeo.b": ast.parse(intruder)})
