"""The explorer without the measured rows, clicked and typed at in a real browser."""

import json
import re
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo.cli import main
from pycopgeo.report.explorer._page import vega_script

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("without_measured_rows")]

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


def tip(page):
    return page.locator("#tip:visible > *").all_inner_texts()


def names_shown(page):
    return [
        text.split(" Wu 2015")[0].strip()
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
    assert len(drawn(page, "together")) == 22  # the peat has one test, and is not chosen


def test_the_overview_draws_the_intervals_that_the_command_prints(page, written):
    clay = written[1]["sets"][0]
    for chart, channel, name in (("means", "y", "phi_mean"), ("correlations", "x", "kendall")):
        (mark,) = (each for each in drawn(page, chart) if each["tip"][0] == CLAY)
        ends = [mark[channel + end] for end in ("", "Low", "High")]
        assert ends == [clay[name + end] for end in ("", "_low", "_high")]
    assert page.locator("#correlations .mark-rule.role-mark line").count() == 20  # sand has no tau


def test_filters_and_sorting_act_on_the_table_and_the_overview(page):
    page.get_by_label("Search").fill("Silty clay")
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
    place = [mark["tip"][0] for mark in drawn(page, "correlations")].index("lumb_bl1")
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
    marks(page, "contours").first.hover(force=True)
    assert tip(page) == [ODD, f"line 14: c {data.c[12]:g} kPa, φ {data.phi[12]:g}°"]
    for part in ("#yours", "#sets", "#key", "#about"):
        assert ODD in page.inner_text(part)
    assert HOSTILE[:21] in page.locator("#correlations").text_content()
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


def place_of_first_test(page, chart):
    return marks(page, chart).first.evaluate("path => [path.__data__.x, path.__data__.y]")


def zoom_in(page, chart):
    before = place_of_first_test(page, chart)
    page.locator(f"#{chart}").hover()
    page.keyboard.down("Alt")
    page.mouse.wheel(0, -200)
    page.keyboard.up("Alt")
    place = f"document.querySelector('#{chart} .points_marks path').__data__.x"
    page.wait_for_function(f"() => Math.abs({place} - {before[0]}) > 1")


def test_alt_with_the_wheel_zooms_and_a_double_click_resets(page):
    before = place_of_first_test(page, "together")
    zoom_in(page, "together")
    page.locator("#together").dblclick()
    assert place_of_first_test(page, "together") == pytest.approx(before)


@pytest.mark.parametrize(
    ("chart", "box"), [("contours", "#copula-ranking input"), ("together", "#best-contours")]
)
def test_a_tick_keeps_the_zoom_and_another_view_does_not(page, chart, box):
    def x_range():
        settle(page)
        return page.evaluate(f"charts.get('{chart}').embedded.view.scale('x').domain()")

    whole = x_range()
    zoom_in(page, chart)
    zoomed = x_range()
    for _ in range(2):
        page.locator(box).last.click()
        assert x_range() == zoomed != whole
    page.locator(f"#{chart}").dblclick()
    assert x_range() == whole
    zoom_in(page, chart)
    page.get_by_label("ranks", exact=True).check()
    assert x_range() == [0, 1]


def all_that_is_shown(page):
    controls = "all => all.map(control => [control.value, control.checked])"
    return {
        "controls": page.locator("main :is(input, select)").evaluate_all(controls),
        "rows": names_shown(page),
        "key": page.inner_text("#key"),
        "points": [drawn(page, chart) for chart in ("correlations", "together", "contours")],
        "curves": [drawn(page, chart, "curves") for chart in ("together", "contours")],
    }


def test_back_and_reload_find_the_controls_the_table_and_the_charts_as_they_were(page):
    at_first = all_that_is_shown(page)
    page.get_by_role("link", name="Overview").click()
    page.locator("#sets").get_by_label("lumb_bl1").check()
    page.locator("[name=words]").fill("clay")
    page.get_by_role("button", name="mean c (kPa)").click()
    page.locator("#measure").select_option("pearson")
    page.get_by_label("ranks", exact=True).check()
    page.locator("#focus").select_option(label=CLAY)
    page.locator("#copula-ranking input").last.check()
    page.get_by_role("link", name="One set").click()
    left = all_that_is_shown(page)
    assert all(left[part] != at_first[part] for part in left)
    page.goto("data:text/html,elsewhere")
    # The second and third steps back are to the links within the page.
    for step in (page.go_back, page.go_back, page.go_back, page.reload):
        step()
        assert all_that_is_shown(page) == left


@pytest.fixture
def phone(browser, written):
    context = browser.new_context(
        viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True
    )
    opened = context.new_page()
    opened.goto(written[0].as_uri())
    settle(opened)
    yield opened
    context.close()


def tap_beside(page, mark):
    """A finger misses a mark by a few pixels."""
    mark.evaluate("path => path.scrollIntoView({block: 'center'})")
    box = mark.bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] + 3, box["y"] + box["height"] / 2)


def test_a_tap_gives_a_tests_values_on_the_screen_until_a_tap_elsewhere(phone, data):
    row = data.c[:12].idxmax()
    tap_beside(phone, marks(phone, "contours").nth(row))
    assert tip(phone) == [CLAY, f"line {row + 2}: c {data.c[row]:g} kPa, φ {data.phi[row]:g}°"]
    ring, mark = (
        each.bounding_box() for each in (phone.locator("#ring"), marks(phone, "contours").nth(row))
    )
    for start, size in (("x", "width"), ("y", "height")):
        assert ring[start] + ring[size] / 2 == pytest.approx(mark[start] + mark[size] / 2, abs=1)
    box = phone.locator("#tip").bounding_box()
    assert 0 <= box["x"] <= 360 - box["width"]
    assert 0 <= box["y"] <= 700 - box["height"]
    phone.locator("#about").tap()
    assert tip(phone) == []
    assert "Tap a test for its values" in phone.inner_text("#chosen")


def test_a_tap_in_the_overview_gives_values_and_a_second_chooses(phone):
    mark, box = marks(phone, "correlations").first, phone.locator("#sets").get_by_label("mk_soil1")
    tap_beside(phone, mark)
    assert re.fullmatch(r"mk_soil1 .* n = 22.* τ 0\.19 .*", " ".join(tip(phone)))
    assert not box.is_checked()
    tap_beside(phone, mark)
    assert box.is_checked()


def test_a_phone_shows_n_and_tau_beside_a_name_that_stays_in_view(phone, written):
    def in_view():
        return phone.locator("#sets tbody tr:first-child > *").evaluate_all(
            """cells => cells.filter(cell => {
                const { left, right } = cell.getBoundingClientRect();
                return left >= 0 && right <= 360;
            }).map(cell => cell.innerText.trim())"""
        )

    assert in_view()[:3] == [CLAY, "12", f"{written[1]['sets'][0]['kendall']:.2f}"]
    phone.locator("#sets").evaluate("table => table.parentElement.scrollLeft = 150")
    assert in_view()[0] == CLAY
    assert phone.evaluate("document.documentElement.scrollWidth") == 360


def test_wus_sets_are_marked_and_can_be_shown_alone(page):
    marked = page.locator("#sets tbody th", has_text="Wu 2015").all_inner_texts()
    assert [text.split()[0] for text in marked] == list(pg.datasets.WU2015)
    page.get_by_label("Origin").select_option(label="Wu's 16 sets")
    assert names_shown(page) == list(pg.datasets.WU2015)
    assert len(drawn(page, "means")) == 16


def test_search_finds_every_word_that_the_table_shows(page):
    missed = page.evaluate(
        """() => [...document.querySelectorAll("#sets tbody tr")].flatMap(row => {
            const search = document.querySelector("[name=words]");
            const cells = [...row.querySelectorAll("th, .words")];
            search.value = cells.map(cell => cell.textContent).join(" ");
            search.dispatchEvent(new Event("input", { bubbles: true }));
            return row.hidden ? [search.value] : [];
        })"""
    )
    assert missed == []
    page.locator("[name=words]").fill("triaxial")
    triaxial = pg.datasets.catalogue().query("test.str.contains('Triaxial')").key
    assert [name.split()[0] for name in names_shown(page)] == triaxial.tolist()


def test_a_corrected_model_is_not_passed_off_as_wus(page):
    page.locator("#sets").get_by_label("schultze_rhineland").check()
    for chart, name in [
        ("contours", "Wu's model, corrected"),
        ("margin-phi", "Wu's model, corrected"),
        ("margin-c", "Wu's model"),
    ]:
        assert [curve["name"] for curve in drawn(page, chart, "curves")] == [name]
    assert "prints gamma(5.99, 21.49), which is a misprint" in page.inner_text("#corrections")
    assert "Wu's model, corrected" in page.inner_text("#key")


@pytest.mark.parametrize("width", [360, 1280])
def test_the_key_shows_every_chosen_set_whole(page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.get_by_role("button", name="Choose all shown").click()
    key, last = (page.locator(each).last.bounding_box() for each in ("#key", "#key li"))
    assert last["y"] + last["height"] <= key["y"] + key["height"] + 1
    assert last["x"] + last["width"] <= width


def test_sets_differ_in_shape_and_dash_as_well_as_in_colour(page):
    points, curves = drawn(page, "together"), drawn(page, "together", "curves")
    assert len({each["shape"] for each in points}) == 3
    assert len({each["dash"] for each in curves}) == len({each["name"] for each in curves}) == 5


@pytest.fixture(scope="module")
def awkward(written):
    """A soil with three equal tests, another that shares one of its tests, and a rock."""
    soil = pd.DataFrame({"c": [5, 5, 5, 12, 20, 9], "phi": [30, 30, 30, 27, 25, 33]})
    other = pd.DataFrame({"c": [12, 7], "phi": [27, 35]})
    rock = pd.DataFrame({"c": [900, 1500, 2600], "phi": [44, 40, 47]})
    path = written[0].with_name("awkward.html")
    pg.explore({"soil": soil, "other": other, "rock": rock}, output=path)
    return path


def test_a_rock_does_not_flatten_a_soil_unless_a_linear_axis_is_asked_for(visit, awkward):
    def share_of_the_soil():
        x = marks(page, "together").evaluate_all("paths => paths.map(p => p.__data__.x)")
        return np.ptp(x[:6]) / np.ptp(x)

    page = visit(awkward)
    assert share_of_the_soil() > 0.15
    assert "compressed scale" in page.locator("#together").text_content()
    page.get_by_label("Axis of c").select_option("linear")
    assert share_of_the_soil() == pytest.approx(15 / 2595)


def test_equal_tests_are_counted_and_listed_and_no_set_hides_another(visit, awkward):
    page = visit(awkward)
    under, over = (each for each in drawn(page, "together") if each["x"] == 12)
    assert under["size"] > 2 * over["size"]
    assert page.locator("#together .counts_marks text").all_text_contents() == ["3"]
    marks(page, "together").nth(2).hover(force=True)
    assert tip(page) == ["soil", *(f"row {row}: c 5 kPa, φ 30°" for row in (1, 2, 3))]


def test_the_page_has_a_notice_for_every_library_that_vl_convert_can_bundle(page):
    import vl_convert

    binary = Path(vl_convert.vl_convert.__file__).read_bytes()
    libraries = {name.decode() for name in re.findall(rb"/npm/([\w.-]+)@\d", binary)}
    page.get_by_text("Licences of the JavaScript").click()
    notices = page.inner_text("#licences")
    assert libraries - set(re.findall(r"[\w.-]+", notices)) == set()
    assert {"vega", "d3-scale"} < libraries
    for terms in ("Redistribution and use", "Permission to use", "Permission is hereby granted"):
        assert terms in notices
