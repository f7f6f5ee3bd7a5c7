"""A design's price, its more tests and its code's value, as a reader sees them.

The tables are made up, so that every number that is shown can be worked out by hand.
"""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pycopgeo as pg
from pycopgeo.assessment import AssessedDesign

STEPS = ["FS = 1 at the means", "the soil's scatter", "its tails", "the floor"]


def price_of(values, sign=-1):
    table = pd.DataFrame({"step": STEPS, "value": values, "remedy": ["", "split", "bound", ""]})
    return table.assign(cost=sign * table["value"].diff())[["step", "value", "cost", "remedy"]]


@pytest.fixture(scope="module")
def design(assessment, data, slope):
    more = pd.DataFrame({"layer": "", "more_tests": [10, 20], "value": [25.44, np.nan]})
    more = more.assign(gain=more.value - 24.78, low=23.69, high=27.29, stated_passes=[0, np.nan])
    return AssessedDesign(
        *("angle", 24.78, 3.8, slope.with_inputs(angle=24.78), assessment.best),
        *("predictive", assessment, 29.0),
        lower_is_safer=True,
        code=replace(pg.assessment.code_value(data, slope, "angle"), beta=2.78),
        price=price_of([41.16, 33.02, 22.69, 24.78]),
        more_tests=more,
        stated=35,
    )


def shown(design):
    price, more = (table for _, table in design.summary().tables[:2])
    return price, more, " ".join(repr(design).split())


def test_the_price_ends_at_the_design_as_it_is_given_and_its_costs_add_up(design):
    price, more, brief = shown(design)
    assert price["angle"].tolist() == ["41.1", "33.0", "22.6", "24.7"]
    assert price["cost"].tolist() == ["", "8.1", "10.4", "-2.1"]
    assert more.iloc[0].tolist() == [10, "25.4", "0.7", "23.6", "27.2", "<1%"]
    assert "angle at most 24.7°" in brief
    assert "its tails, 10.4°; the floor, -2.1° remedy for the largest bound more tests" in brief
    assert "another 10 tests would give about 25.4°" in brief
    assert "split" not in brief


def test_a_design_fits_on_a_screen_and_its_tables_are_in_the_summary(design):
    assert sum(-(-len(line) // 80) or 1 for line in repr(design).splitlines()) <= 24
    assert "What each doubt costs, in degrees" in repr(design.summary())


def test_where_more_is_safer_the_price_is_rounded_up_and_a_cost_is_still_positive(design):
    price = price_of([1.141, 1.572, 2.301, 2.222], sign=1)
    price = shown(replace(design, value=2.222, lower_is_safer=False, price=price))[0]
    assert price["angle"].tolist() == ["1.15", "1.58", "2.31", "2.23"]
    assert price["cost"].tolist() == ["", "0.43", "0.73", "-0.08"]


@pytest.mark.parametrize(
    ("value", "lower_is_safer", "fails"),
    [(24.78, True, False), (31, True, True), (24.78, False, True), (31, False, False)],
)
def test_a_design_that_the_code_would_not_allow_says_so(design, value, lower_is_safer, fails):
    other = replace(design, value=value, lower_is_safer=lower_is_safer)
    assert ("does not pass the code's check" in shown(other)[2]) == fails


def test_the_waterfall_has_a_bar_for_each_step_and_marks_the_design_and_the_code(design, ax):
    assert pg.report.plot_price(design, ax=ax) is ax
    bars = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in ax.patches]
    np.testing.assert_allclose(bars, [(41.16, 33.02), (33.02, 22.69), (22.69, 24.78)])
    assert [bool(bar.get_hatch()) for bar in ax.patches] == [False, False, True]
    marks = {line.get_label(): line.get_xdata()[0] for line in ax.lines[1:]}
    assert marks == {"design, 24.7°": 24.78, "EN 1997-1 DA3, 30.6°": design.code.value}
    assert ax.get_title("right") == "simulated data"


def test_a_step_out_of_reach_is_not_added_to_the_cost_of_the_next(design, ax):
    gap = replace(design, price=price_of([41.16, np.nan, 22.69, 24.78]), code=None)
    assert [bar.get_x() for bar in pg.report.plot_price(gap, ax=ax).patches] == [22.69]
    assert "costs the floor, -2.1°; the others could not be found" in shown(gap)[2]
    assert "remedy for the largest" not in shown(gap)[2]


def test_tests_that_gain_nothing_are_not_advised(design):
    useless = replace(design, more_tests=design.more_tests.assign(value=24.4, gain=-0.38))
    assert "another 10 tests are not expected to gain anything" in shown(useless)[2]


def test_a_design_without_a_price_has_no_figure_of_it(design, assessment):
    with pytest.raises(pg.InputError, match="explain=True"):
        pg.report.plot_price(replace(design, price=None))
    with pytest.raises(pg.InputError, match="This figure takes"):
        pg.report.plot_price(assessment)


@pytest.mark.long
def test_the_report_gives_the_price_the_tests_worth_the_code_and_the_test_error(design, tmp_path):
    pg.report.write(design, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    text = html.unescape(re.sub("<.*?>", "", page.replace("</td>", "|")))
    conclusion = text.split("Cautions")[0]
    assert "(EN 1997-1, DA3) would give 30.6°, where the predictive β is 2.8." in conclusion
    assert "The remedy for the largest: bound." in conclusion
    assert "Another 10 tests would give about 25.4°." in conclusion
    assert text.count("the soil's scatter|33.0|8.1|split|") == 1
    assert "10|25.4|0.7|23.6|27.2|<1%|" in text
    assert text.count("A blank value could not be found.") == 1
    assert 'alt="From FS = 1 at the mean values to the design' in page
    assert "Check by partial factors, at the code's angle" in text
    assert "No test error was taken out" in text
