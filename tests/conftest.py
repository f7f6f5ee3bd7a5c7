import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# No test reaches the network; the download tests lift this for their own loopback server.
os.environ["PYCOPGEO_OFFLINE"] = "1"
os.environ.setdefault("MPLBACKEND", "Agg")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def need():
    """need(found, what): skip without it, or fail where PYCOPGEO_REQUIRE_ALL says it must exist."""

    def check(found, what):
        if not found:
            stop = pytest.fail if os.environ.get("PYCOPGEO_REQUIRE_ALL") else pytest.skip
            stop(f"needs {what}")

    return check


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def sites(need):
    """The folder of real investigations."""
    folder = ROOT.parent / "shared" / "sites"
    need(folder.exists(), "the real AGS files")
    return folder


@pytest.fixture(scope="session")
def measured(need):
    """pg.datasets.load, where the measured rows are at hand."""
    import pycopgeo as pg

    try:
        pg.datasets.load("speedie_melbourne")
    except pg.InputError:
        need(False, "the measured data (set PYCOPGEO_DATA)")
    return pg.datasets.load


@pytest.fixture(scope="module")
def browser(need):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium and find_spec("playwright"), "Chromium and playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """visit(path): the page. It may log nothing, open no dialog, and load only what is `within`."""
    context, events, requests = browser.new_context(), [], []

    def opened(path, within=None):
        allowed = ("data:", (within or path).as_uri())
        page = context.new_page()
        for kind in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(kind, lambda event: events.append(str(event)))
        page.on("request", lambda sent: sent.url.startswith(allowed) or requests.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert events == []
    assert requests == []
