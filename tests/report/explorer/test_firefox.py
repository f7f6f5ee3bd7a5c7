"""The explorer's main jobs in Firefox, which playwright can drive only in a build of its own."""

import shutil
from importlib.util import find_spec

import pytest

import pycopgeo as pg

pytestmark = pytest.mark.long

CSS = "css selector"


@pytest.fixture(scope="module")
def explored(need, without_measured_rows, root, tmp_path_factory):
    need(find_spec("vl_convert"), "the extra explore")
    path = tmp_path_factory.mktemp("firefox") / "soils.html"
    return path, pg.explore(root / "examples" / "simulated_site.ags", output=path)


@pytest.fixture(scope="module")
def firefox(need):
    program, driver = shutil.which("firefox"), shutil.which("geckodriver")
    need(program and driver and find_spec("selenium"), "Firefox, geckodriver and selenium")
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location = program
    for argument in ("--headless", "--width=1280", "--height=900"):
        options.add_argument(argument)
    # Or Back would only wake the page as it was left, and nothing would need restoring.
    options.set_preference("browser.sessionhistory.max_total_viewers", 0)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as session:
        yield session


class Page:
    def __init__(self, session):
        self.session = session

    def all(self, selector):
        """Once the charts are drawn."""
        from selenium.webdriver.support.wait import WebDriverWait

        wait = WebDriverWait(self.session, 30, poll_frequency=0.05)
        wait.until_not(lambda session: session.find_elements(CSS, "[aria-busy=true]"))
        return self.session.find_elements(CSS, selector)

    def one(self, selector):
        found = self.all(selector)[0]
        self.session.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
        return found

    def point_at(self, selector):
        from selenium.webdriver import ActionChains

        return ActionChains(self.session, duration=0).move_to_element(self.one(selector))

    def drawn(self, chart, field, kind="points"):
        script = "return arguments[0].map(path => path.__data__.datum[arguments[1]])"
        return self.session.execute_script(script, self.all(f"#{chart} .{kind}_marks path"), field)

    def names(self, selector):
        return [each.text.split(" Wu 2015")[0] for each in self.all(selector)]


@pytest.fixture
def page(firefox, explored):
    firefox.get("about:blank")
    firefox.get(explored[0].as_uri())
    return Page(firefox)


ROWS = "#sets tbody tr:not([hidden]) th"


def test_firefox_draws_every_chart_and_compares_a_stratum(page, explored):
    assert len(page.all(".chart > svg")) == 7
    assert len(page.drawn("together", "x")) == 26
    page.one("[data-compare]").click()
    assert page.names("#key li")[1:] == explored[1].alike.published[:3].tolist()
    assert len(page.drawn("together", "x")) == 20


def test_firefox_filters_and_sorts_the_table_and_the_overview(page):
    page.one("[name=origin] [value=wu2015]").click()
    page.one("[name=words]").send_keys("silty clay direct")
    page.one("#sets thead th:nth-child(3) button").click()
    assert page.names(ROWS) == ["mk_w15", "mk_w20", "mk_w10", "onodera_masado"]
    assert sorted(page.drawn("correlations", "x")) == [-0.66, -0.48, -0.3, 0.13]


def test_firefox_gives_a_points_values_and_chooses_its_set(page):
    page.point_at("#correlations .points_marks path").perform()
    assert page.names("#tip > *")[0] == "mk_soil1"
    page.point_at("#correlations .points_marks path").click().perform()
    assert page.drawn("contours", "name", "curves") == ["Wu's model, corrected"]
    assert "gamma(2.76, 0.08)" in page.one("#printed").text


def test_firefox_switches_copulas_and_views_and_keeps_them_after_back(page):
    def shown():
        ticks = [box.is_selected() for box in page.all("#copula-ranking input, #view input")]
        curves = page.drawn("contours", "name", "curves")
        return ticks, curves, page.drawn("contours", "x"), page.names(ROWS)

    page.one("[name=words]").send_keys("triaxial")
    page.one("#copula-ranking tr:last-child input").click()
    page.one("[value=ranks]").click()
    left = _, curves, ranks, _ = shown()
    assert len(set(curves)) == 2
    assert max(ranks) < 1
    page.session.get("about:blank")
    page.session.back()
    assert shown() == left
