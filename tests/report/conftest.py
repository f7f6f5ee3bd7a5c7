import shutil
from importlib.util import find_spec

import pytest
from matplotlib.figure import Figure

import pycopgeo as pg


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="package")
def data():
    return pg.datasets.load("example")


@pytest.fixture(scope="package")
def fit(data):
    return pg.fit(data, candidates=["gaussian", "clayton270"], margins=["normal", "weibull"])


@pytest.fixture(scope="package")
def slope():
    return pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)


@pytest.fixture(scope="package")
def assessment(data, slope):
    few = {"candidates": "gaussian", "margins": "lognormal", "draws": 50, "more": ()}
    return pg.assess(data, slope, rng=1, **few)


@pytest.fixture(scope="module")
def browser(need):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium and find_spec("playwright"), "Chromium and playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """visit(path): the page. It must log nothing, open no dialog and ask for no other file."""
    context, events, requests = browser.new_context(), [], []

    def opened(path):
        page = context.new_page()
        for kind in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(kind, lambda event: events.append(str(event)))
        page.on("request", lambda sent: sent.url == path.as_uri() or requests.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert events == []
    assert [url for url in requests if not url.startswith("data:")] == []
