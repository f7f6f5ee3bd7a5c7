"""The report's words, and the page in a real browser."""

import base64
import hashlib
import html
import re
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import stats

import pycopgeo as pg

HOSTILE = "<script>alert(1)</script>"
CASE = """format_version = 1
[strengths]
pearson = -0.5
[variables]
c = {{ family = "normal", mean = {c}, sd = 4 }}
tan_phi = {{ family = "normal", mean = 0.6, sd = 0.05 }}
[structure]
type = "infinite_slope"
height = 5
angle = 45
unit_weight = 20
{more}
"""


def text_of(path):
    body = path.read_text("utf-8").split("</style>")[1]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", re.sub("</?span.*?>", "", body))).split())


def opening(path):
    return text_of(path).split(" Record ")[0]


def case_report(folder, c, more=""):
    (folder / "case.toml").write_text(CASE.format(c=c, more=more))
    pg.report.write(pg.io.load_case(folder / "case.toml").run(7), folder / "case.html")
    return folder / "case.html"


@pytest.fixture(scope="module")
def fit_page(tmp_path_factory, data):
    """A wrong model of a file with awkward names, and an R that disagrees."""
    folder = tmp_path_factory.mktemp("page")
    weights = np.exp(np.random.default_rng(1).normal(0, 2, 23))
    data.assign(**{HOSTILE: weights}).to_csv(folder / "=cmd&lt;.csv", index=False)
    tests = pg.read(folder / "=cmd&lt;.csv", extra=[HOSTILE])[["c", HOSTILE]]
    fit = pg.fit(tests, candidates="gaussian", margins="normal")
    row = {"quantity": "theta", "python": 1.0, "r": 2.0, "difference": -1.0, "verdict": "DISAGREE"}
    checks = {
        "gof": pg.inference.goodness_of_fit(fit, 100, rng=1),
        "bootstrap": pg.inference.bootstrap_parameters(fit, 50, rng=1),
        "crosscheck": pg.r.CrossCheck(pd.DataFrame([{**row, "note": ""}]), "", "", {"R": "9.9"}),
    }
    pg.report.write(fit, folder / "fit.html", **checks, seed=41, command=HOSTILE)
    return folder / "fit.html"


def test_a_rejected_model_and_a_disagreement_are_in_the_opening(fit_page):
    said = opening(fit_page)
    assert f"A test of fit rejects the normal margin of {HOSTILE}" in said
    assert "R does not confirm this fit" in said
    assert "simulated" not in text_of(fit_page)


def test_the_record_has_the_seed_versions_and_checksum(fit_page):
    record = text_of(fit_page).split(" Record ")[-1]
    checksum = hashlib.sha256((fit_page.parent / "=cmd&lt;.csv").read_bytes()).hexdigest()
    for part in ("seed 41", f"numpy {np.__version__}", "R 9.9", checksum):
        assert part in record


@pytest.mark.long
def test_the_page_is_sound_in_chromium(visit, fit_page):
    page = visit(fit_page)
    assert page.locator("script").count() == 0
    assert page.inner_text("h1").endswith("=cmd&lt;.csv")
    assert page.inner_text("#command") == HOSTILE
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == 15
    for width, media in ((1200, "screen"), (375, "screen"), (672, "print")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_case_opens_with_the_closed_form_probability(tmp_path):
    # FS = c / 50 + tan_phi is normal.
    beta = (30 / 50 + 0.6 - 1) / np.sqrt(0.08**2 + 0.05**2 - 0.08 * 0.05)
    page = case_report(tmp_path, 30)
    assert f"failure is {stats.norm.sf(beta):.3g} (1 in 470)" in opening(page)
    assert f"β is {beta:.2f}" in opening(page)
    assert "takes the distribution of the strengths as known" in opening(page)
    assert "factor of safety is 1.200" in text_of(page)


def test_inputs_keep_their_digits_and_units(tmp_path):
    page = case_report(tmp_path, 30, "water_height = 1.23456")
    assert "height of the water table 1.23456 m" in text_of(page)


def test_no_failure_found_is_given_as_a_bound(tmp_path):
    said = opening(case_report(tmp_path, 90, '[method]\nname = "mc"\nn = 1000'))
    assert "No failure was found: the probability of failure is below" in said


def test_an_assessment_leads_with_its_interval_and_marks_every_figure(assessment, slope, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):  # a user's setting that reports ignore
        before = dict(matplotlib.rcParams), pyplot.get_fignums()
        pg.report.write(assessment, tmp_path / "a.html", limit_state=slope)
        assert (dict(matplotlib.rcParams), pyplot.get_fignums()) == before
    source = (tmp_path / "a.html").read_text("utf-8")
    (lead,) = re.findall('class="lead">(.*)</p>', source)
    assert all(f"{pf:.3g}" in lead for pf in (assessment.predictive_pf, *assessment.interval))
    assert f"{assessment.pf:.3g}" in opening(tmp_path / "a.html").partition(lead[-20:])[2]
    assert "The data is simulated" in opening(tmp_path / "a.html")
    assert "seed not recorded" in text_of(tmp_path / "a.html")
    for svg, caption in re.findall('base64,([^"]+)" alt="([^"]+)', source):
        assert (b"simulated data" in base64.b64decode(svg)) != caption.startswith("The section")


def test_the_checks_of_another_fit_are_refused(fit, data, tmp_path):
    other = pg.fit(data[:12], candidates="gaussian", margins="normal")
    bootstrap = pg.inference.bootstrap_parameters(other, 20, rng=1)
    gof = pg.inference.goodness_of_fit(other, 20, rng=1)
    same_names = replace(gof, copulas=dict.fromkeys(each.name for each in fit.copulas))
    for checks in ({"bootstrap": bootstrap}, {"gof": gof}, {"gof": same_names}):
        with pytest.raises(pg.InputError, match="another fit"):
            pg.report.write(fit, tmp_path / "r.html", **checks)
    assert not list(tmp_path.iterdir())


def test_what_cannot_be_reported_is_refused(fit, data, assessment, slope, tmp_path):
    for result, name, options, message in [
        (fit, "tests.csv", {}, "end a report's name in .html"),
        (data, "r.html", {}, "not of this DataFrame"),
        (fit, "r.html", {"limit_state": slope}, "Only the report of an assessment"),
        (fit, "r.html", {"gof": True}, "must be a GoodnessOfFit"),
        (assessment, "r.html", {"gof": True}, "Only the report of a fit"),
    ]:
        with pytest.raises(pg.InputError, match=message):
            pg.report.write(result, tmp_path / name, **options)
