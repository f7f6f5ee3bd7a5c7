"""The built manual, as a reader meets it. docs/architecture.md says how to build it."""

import os
import re
from importlib import import_module
from pathlib import Path

import pytest

pytestmark = pytest.mark.manual


@pytest.fixture(scope="module")
def site(need, root):
    folder = Path(os.environ.get("PYCOPGEO_MANUAL", root / "build" / "manual")).resolve()
    need((folder / "index.html").exists(), "the built manual")
    return folder


def test_the_search_finds_a_function_and_a_term_without_a_server(site, visit):
    page = visit(site / "index.html", within=site)
    for words, found in (("characteristic_strength", "pycopgeo.char"), ("g-line", "Terms")):
        page.get_by_role("textbox", name="Search").fill(words)
        page.keyboard.press("Enter")
        page.locator("ul.search a", has_text=found).first.wait_for()


def test_the_reference_describes_every_public_function_and_class(site):
    described = {
        id(getattr(import_module(path.stem), name))
        for path in site.glob("api/*.html")
        for name in re.findall(rf'<dt [^>]*id="{path.stem}\.(\w+)"', path.read_text("utf-8"))
    }
    top = import_module("pycopgeo")
    packages = [each for name in top.__all__ if hasattr(each := getattr(top, name), "__all__")]
    for package in [top, *packages, import_module("pycopgeo.r.style")]:
        public = {name: getattr(package, name) for name in package.__all__}
        assert [k for k, v in public.items() if callable(v) and id(v) not in described] == []


def test_the_tutorial_and_each_vignette_show_figures_and_no_scaffolding(site, root, visit, need):
    scripts = [*root.glob("vignettes/[!_]*.py"), *root.glob("vignettes/*.R")]
    for name in ["tutorial", *(f"vignettes/{script.stem}" for script in scripts)]:
        page = visit(site / f"{name}.html", within=site)
        need("built without its output" not in page.inner_text("article"), "a build with R")
        widths = page.locator(".cell_output img").evaluate_all(
            "all => all.map(i => i.naturalWidth)"
        )
        assert min(widths) > 0, name
        assert not re.search(r"\b(finding|beside)\(|except pg", page.inner_text("article")), name
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
