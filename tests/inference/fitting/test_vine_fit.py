"""A vine among the candidates of a fit."""

import json

import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gumbel, Vine

NAMES = ("c", "phi", "<b>w</b>")
TRUTH = Vine({(0, 2): Clayton(4, rotation=90), (1, 2): Frank(7), (0, 1, 2): Gumbel(1.6)})


@pytest.fixture(scope="module")
def data():
    margins = dict.fromkeys(NAMES, pg.margins.Normal(20, 2))
    return pg.JointDistribution(margins, TRUTH).rvs(400, rng=1)


@pytest.fixture(scope="module")
def fit(data):
    return pg.fit(data, margins="normal", candidates=["gaussian", "vine"])


def test_the_true_vine_is_found_and_its_likelihood_is_the_models(fit, data):
    vine, best = fit.model.copula, fit.copulas.best
    assert {key: each.name for key, each in vine.pairs.items()} == {
        key: each.name for key, each in TRUTH.pairs.items()
    }
    alone = pg.JointDistribution(fit.model.margins)
    assert best.loglik == pytest.approx(np.sum(fit.model.logpdf(data) - alone.logpdf(data)))
    assert best.bic == pytest.approx(3 * np.log(400) - 2 * best.loglik)
    of_two = pg.fit(data[list(NAMES[1:])], margins="normal", candidates="frank")
    assert list(fit.intervals.iloc[-2, 2:]) == pytest.approx(list(of_two.intervals.iloc[-1, 2:]))
    listed = json.loads(json.dumps(fit.to_dict(), allow_nan=False))["copulas"][0]["pairs"]
    assert listed[2]["given"] == [NAMES[2]]


def test_the_bootstrap_scatters_as_the_likelihoods_intervals_say(fit):
    result = pg.inference.bootstrap_parameters(fit, 60, rng=1)
    table = result.table.tail(3)
    assert list(table.parameter)[2] == f"theta(c, phi | {NAMES[2]})"
    widths = (fit.intervals.high - fit.intervals.low).tail(3).to_numpy()
    np.testing.assert_allclose(table.se, widths / 3.92, rtol=0.35)
    assert np.all(np.abs(table["median"] - table.estimate) < table.se / 2)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda data: data[["c", "phi"]], {}, "three or more"),
        (lambda data: data, {"method": "ml"}, "tree by tree"),
        (lambda data: data.assign(c=(data.c - 17).clip(0)), {"zeros": "censored"}, "censored"),
    ],
)
def test_a_vine_that_cannot_be_fitted_is_left_out_with_its_reason(data, change, options, cause):
    tests = change(data.head(40))
    fit = pg.fit(tests, margins="normal", candidates=["vine", "independence"], **options)
    assert cause in fit.copulas.left_out["vine"]


def test_the_tests_of_fit_leave_a_vine_out_and_say_so(data):
    fit = pg.fit(data.head(40), margins="normal", candidates=["vine", "independence"])
    tested = pg.inference.goodness_of_fit(fit, 2, rng=1)
    assert list(tested.copulas) == ["independence"]
    assert [note.code for note in tested.notes if "vine" in note] == ["not_tested"]


def test_an_order_that_a_vine_cannot_follow_is_refused():
    chain = pg.copulas.Vine({(0, 1): pg.copulas.Clayton(2), (1, 2): pg.copulas.Frank(3)})
    model = pg.JointDistribution(dict.fromkeys("abc", pg.margins.Normal(3, 1)), chain)

    def form(order):
        return pg.failure_probability(lambda a, b, c: a + b + c, model, "form", order=order)

    assert any("(c, then b, then a)" in note for note in form(["c", "b", "a"]).notes)
    with pytest.raises(pg.InputError, match="do not allow that order"):
        form(["a", "c", "b"])


@pytest.mark.long
def test_the_report_lists_the_pairs_as_text_and_its_contour_holds_its_level(fit, tmp_path):
    from matplotlib.path import Path

    from pycopgeo.report.figures._plane import contour

    pg.report.write(fit, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "c, phi | &lt;b&gt;w&lt;/b&gt;" in page
    assert NAMES[2] not in page
    linked = fit.model.select(["c", "phi"])
    inside = Path(contour(linked, 0.95)[:-1]).contains_points(linked.rvs(20_000, rng=1))
    assert inside.mean() == pytest.approx(0.95, abs=0.006)
