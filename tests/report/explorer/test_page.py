"""The explorer without the measured rows, clicked and typed at in a real browser."""

import json
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo.cli import main
from pycopgeo.report.explorer._page import vega_script

pytestmark = pytest.mark.usefixtures("without_measured_rows")

HOSTILE = "</script><img src=x onerror=alert(1)>{{7*7}}&lt;'\\"
CLAY, ODD, PEAT = (f"site.csv: {name}" for name in ("clay", HOSTILE, "peat"))


@pytest.fixture(scope="module")
def written(need, without_measured_rows, tmp_path_factory, data):
    need(find_spec("vl_convert"), "the extra explore")
    folder = tmp_path_factory.mktemp("explorer")
    tests = data.assign(Stratum=["clay"] * 12 + [HOSTILE] * 5 + ["sand"] * 5 + ["peat"])
    tests.loc[tests.Stratum == "sand", "c"] = 0
    tests.to_csv(folder / "site.csv", index=False)
    line = ["explore", str(folder / "site.csv"), "-o", str(folder / "soils.html"), "--json"]
    done = CliRunner().invoke(main, line, catch_exceptions=False)
    return folder / "soils.html", json.loads(done.stdout, parse_constant=pytest.fail)


def settle(page):
    page.wait_for_selector("[aria-busy=true]", state="detached")


@pytest.fixture
def page(visit, written):
    opened = visit(written[0])
    settle(opened)
    return opened


def marks(page, chart, kind="points"):
    settle(page)
    return page.locator(f"#{chart} .{kind}_marks path")


def drawn(page, chart, kind="points"):
    """The data behind each mark."""
    return marks(page, chart, kind).evaluate_all("paths => paths.map(p => p.__data__.datum)")


def names_shown(page):
    return [
        text.split(" printed")[0].strip()
        for text in page.locator("#sets tbody th:visible").all_inner_texts()
    ]


def test_the_print_stands_in_and_says_so(data):
    with_print = pg.explore(data)
    sets, printed = with_print.sets.set_index("set"), pg.datasets.printed_table(2)
    assert sets.index[sets.printed].tolist() == list(pg.datasets.WU2015)
    assert sets.c_mean[sets.printed].tolist() == printed.c_mean.tolist()
    assert np.isnan(sets.c_mean["young_iron_ore"])
    assert "pycopgeo datasets --download" in with_print.notes[-1]
    standing = with_print.standing.set_index("statistic").loc["c_cov"]
    below = (printed.c_sd / printed.c_mean < data.c.std() / data.c.mean()).sum()
    assert (standing.above, standing.among) == (below, 16)


def test_the_page_says_what_the_command_prints(page, written):
    first = page.locator("#yours tbody tr").first.inner_text()
    nearest, standing = written[1]["alike"][0], written[1]["standing"][0]
    assert f"{nearest['published']}, {nearest['distance']:.2f}" in first
    assert f"above {standing['above']} of 16 soils" in first
    assert "pycopgeo datasets --download" in page.inner_text("#missing")
    assert len(drawn(page, "together")) == 23


def test_the_overview_draws_the_intervals_that_the_command_prints(page, written):
    clay = written[1]["sets"][0]
    for chart, channel, name in (("means", "y", "phi_mean"), ("correlations", "x", "kendall")):
        (mark,) = (each for each in drawn(page, chart) if each["tip"]["set"].strip() == CLAY)
        ends = [mark[channel + end] for end in ("", "Low", "High")]
        assert ends == [clay[name + end] for end in ("", "_low", "_high")]
    assert page.locator("#correlations .mark-rule.role-mark line").count() == 20  # sand has no tau


def test_filters_and_sorting_act_on_the_table_and_the_overview(page):
    page.get_by_label("Soil or name").fill("Silty clay")
    page.locator("[name=test]").select_option("Direct shear")
    page.get_by_label("τ up to").fill("-0.4")
    page.get_by_role("button", name="mean c (kPa)").click()
    assert names_shown(page) == ["mk_w20", "mk_w15"]
    page.get_by_role("button", name="mean c (kPa)").click()
    assert names_shown(page) == ["mk_w15", "mk_w20"]
    assert sorted(mark["x"] for mark in drawn(page, "correlations")) == [-0.66, -0.48]
    page.locator("#measure").select_option("pearson")
    pearson = pg.datasets.printed_table(2).set_index("key").pearson[["mk_w15", "mk_w20"]]
    assert sorted(mark["x"] for mark in drawn(page, "correlations")) == sorted(pearson)
    page.get_by_label("Tests, at least").fill("99")
    assert names_shown(page) == drawn(page, "means") == []
    page.get_by_role("button", name="Clear the filters").click()
    page.get_by_text("36 of 36 sets shown").wait_for()


def test_a_click_in_the_overview_chooses_a_set_and_shows_its_published_model(page):
    place = [mark["tip"]["set"] for mark in drawn(page, "correlations")].index("lumb_bl1 printed")
    marks(page, "correlations").nth(place).click()
    assert page.locator("#sets").get_by_label("lumb_bl1").is_checked()
    assert [curve["name"] for curve in drawn(page, "contours", "curves")] == ["Wu's model"]
    assert "gaussian(-0.39)" in page.inner_text("#printed")
    assert "ours" not in page.inner_text("#printed h3")


def test_contours_switch_and_tests_turn_into_ranks(page, data):
    def curves():
        return {curve["name"] for curve in drawn(page, "contours", "curves")}

    ranked = [each.name for each in pg.fit(data[:12]).copulas]
    boxes = page.locator("#copula-ranking label")
    assert [text.split()[-1] for text in boxes.all_inner_texts()] == ranked
    assert curves() == {ranked[0]}
    for place in (0, 2, 3):
        boxes.nth(place).click()
    assert curves() == set(ranked[2:4])
    page.get_by_label("ranks", exact=True).check()
    ranks = [mark["y"] for mark in drawn(page, "contours")]
    assert ranks == pytest.approx(data.phi[:12].rank() / 13, abs=1e-4)
    assert curves() == set(ranked[2:4])
    page.locator("#ranking-c label").nth(1).click()
    assert len(drawn(page, "margin-c", "curves")) == 2


def test_a_test_shows_its_values_on_hover_and_its_stratum_as_text(page, data):
    page.locator("#focus").select_option(label=ODD)
    marks(page, "contours").first.hover()
    tip = page.locator("#vg-tooltip-element.visible .value").all_inner_texts()
    assert tip == [ODD, "line 14", f"{data.c[12]:g}", f"{data.phi[12]:g}"]
    for part in ("#yours", "#sets", "#key", "#about"):
        assert ODD in page.inner_text(part)
    assert HOSTILE[-21:] in page.locator("#correlations").text_content()
    assert page.locator("img").count() == 0


def test_every_set_can_be_shown_in_every_view(page):
    page.get_by_role("button", name="Choose all shown").click()
    for name in (PEAT, "site.csv: sand", "example", "forrest_orr_dbc"):
        page.locator("#focus").select_option(label=name)
        for view in ("normal scores", "values"):
            page.get_by_label(view, exact=True).check()
            assert drawn(page, "contours") or drawn(page, "contours", "curves")
    assert len({curve["name"] for curve in drawn(page, "together", "curves")}) == 21
    page.get_by_role("button", name="Choose none").click()
    assert drawn(page, "together") == []
    assert page.locator("#details").is_hidden()


def test_the_keyboard_alone_compares_chooses_and_switches(page):
    def tab_to(selector):
        for _ in range(120):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reached {selector}")

    tab_to("[data-compare]")
    page.keyboard.press("Enter")
    assert page.locator("#key li").count() == 4
    page.keyboard.press("ArrowRight")
    assert max(mark["x"] for mark in drawn(page, "together")) < 1
    tab_to("#copula-ranking input")
    page.keyboard.press("Space")
    assert drawn(page, "contours", "curves") == []
    tab_to("#sets input:not(:checked)")
    page.keyboard.press("Space")
    assert page.locator("#key li").count() == 5
    assert page.evaluate("document.activeElement.checked")


def test_a_narrow_screen_needs_no_sideways_scrolling(page):
    page.locator("#sets").get_by_label("lumb_bl1").check()
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("() => document.querySelector('#together svg')?.clientWidth < 340")
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    widths = page.locator(".chart svg").evaluate_all("all => all.map(svg => svg.clientWidth)")
    assert len(widths) == 7
    assert all(280 < width <= 340 for width in widths)


def test_without_the_extra_the_error_names_it_and_nothing_is_written(monkeypatch, tmp_path):
    vega_script.cache_clear()
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(pg.InputError, match=r"pycopgeo\[explore\]"):
        pg.explore(pd.DataFrame({"c": [1], "phi": [30]}), output=tmp_path / "soils.html")
    assert list(tmp_path.iterdir()) == []


def test_the_page_is_not_written_over_an_input(written, tmp_path):
    tests = tmp_path / "tests.html"
    tests.write_text("c,phi\n5,30\n")
    with pytest.raises(pg.InputError, match="is an input"):
        pg.explore({"clay": tests}, output=tests)
    assert tests.read_text() == "c,phi\n5,30\n"


def test_alt_with_the_wheel_zooms_and_a_double_click_resets(page):
    place = "document.querySelector('#together .points_marks path').__data__.x"
    before = page.evaluate(place)
    page.locator("#together").hover()
    page.keyboard.down("Alt")
    page.mouse.wheel(0, -200)
    page.keyboard.up("Alt")
    page.wait_for_function(f"() => Math.abs({place} - {before}) > 1")
    page.locator("#together").dblclick()
    page.wait_for_function(f"() => Math.abs({place} - {before}) < 0.01")
