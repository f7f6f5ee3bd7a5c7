"""What the explorer states and draws, against scipy and simulation."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import linalg, special, stats

import pycopgeo as pg
from pycopgeo.report.explorer._drawings import MOST_POINTS, drawings
from pycopgeo.report.explorer._likeness import distance
from pycopgeo.report.explorer._page import _first_choice
from pycopgeo.report.explorer._printed import corrections
from pycopgeo.report.explorer._sets import own_sets, published_sets
from pycopgeo.report.explorer._statistics import Moments, cov_estimate


def own(tests):
    return own_sets({"own": tests}, None, {})[0][0]


def test_means_and_correlations_match_scipy(data):
    row = pg.explore(data).sets.iloc[0]
    for name in ("c", "phi"):
        limits = row[[f"{name}_mean_low", f"{name}_mean_high"]].tolist()
        assert limits == pytest.approx(stats.ttest_1samp(data[name], 0).confidence_interval())
        assert row[f"{name}_cov"] == pytest.approx(stats.variation(data[name], ddof=1))
    pearson = stats.pearsonr(data.c, data.phi)
    assert [row.pearson_low, row.pearson_high] == pytest.approx(pearson.confidence_interval())
    assert row.kendall == pytest.approx(stats.kendalltau(data.c, data.phi).statistic)


@pytest.mark.parametrize(("cov", "n"), [(0.03, 2), (0.1, 3), (0.5, 12), (1.3, 22), (0.05, 900)])
def test_a_covs_limits_invert_scipys_noncentral_t(cov, n):
    found = cov_estimate(10, 10 * cov, n)
    below = stats.nct.cdf(n**0.5 / cov, n - 1, n**0.5 / np.array([found.low, found.high]))
    assert below == pytest.approx([0.025, 0.975], abs=1e-5)


def test_a_cov_has_no_upper_limit_where_the_mean_could_be_0():
    assert cov_estimate(1, 1, 3).high == np.inf
    assert str(cov_estimate(1, 1, 3)).endswith("or more)")
    assert np.isnan(cov_estimate(0, 0, 5).value)


def test_the_distance_is_wassersteins_by_matrix_roots():
    first, second = Moments(9, 20, 9, 30, 3, -0.7, 0), Moments(9, 45, 25, 24, 2, 0.4, 0)
    scales = pg.datasets.printed_table(2)[["c_mean", "phi_mean"]].std().to_numpy()
    a = np.array([[81, -0.7 * 27], [-0.7 * 27, 9]]) / np.outer(scales, scales)
    b = np.array([[625, 0.4 * 50], [0.4 * 50, 4]]) / np.outer(scales, scales)
    root = linalg.sqrtm(a)
    squared = np.sum(([25, 6] / scales) ** 2) + np.trace(a + b - 2 * linalg.sqrtm(root @ b @ root))
    assert distance(first, second) == pytest.approx(squared**0.5)


@pytest.mark.parametrize("key", ["lumb_bl2", "forrest_orr_dbc", "kadar_high_plasticity"])
def test_draws_from_a_published_model_are_most_like_its_soil(key):
    found = pg.explore(pg.datasets.published_model(key).rvs(500, rng=1))
    assert found.alike.published[0] == key
    assert found.alike.distance.is_monotonic_increasing


def test_measured_sets_are_compared_with_each_soil_once_and_no_rock(measured):
    found = pg.explore(measured("mk_watarase"), measured("young_iron_ore"))
    assert found.alike.published[0] == "mk_soil1"
    assert found.alike.distance[3] > 10
    assert set(found.standing.among) == {21}


def test_wus_printed_tables_stand_beside_ours(measured):
    (melbourne,) = (each for each in published_sets() if each.name == "speedie_melbourne")
    models, statistics, copulas, margins = drawings(melbourne)["printed"]["tables"]
    assert models["rows"][2][:3] == ["copula", "gumbel(-1.95)", "gumbel270(theta=1.946)"]
    pairs = [row[1:] for row in statistics["rows"] + margins["rows"]]
    pairs += [row[2::3] for row in copulas["rows"]]
    printed, ours = np.array(pairs, dtype=float).T
    assert ours == pytest.approx(printed, abs=0.021)


def test_the_corrected_print_gives_each_sets_measured_statistics(measured):
    for key in pg.datasets.WU2015:
        ours = vars(Moments.of(measured(key)))
        for name, value in pg.datasets.printed_statistics(key).items():
            assert value == pytest.approx(ours[name], abs=0.006, rel=1e-3), (key, name)


def share_inside(outline, points):
    vertices = np.column_stack([outline["x"], outline["y"]])
    loops = np.split(vertices, np.flatnonzero(np.isnan(vertices[:, 0])) + 1)[:-1]
    return np.mean(sum(Path(loop[:-1]).contains_points(points) for loop in loops) % 2)


@pytest.mark.parametrize("tau", [-0.55, 0.8])
def test_every_contour_holds_95_percent_in_every_view(tau):
    margins = {"c": pg.margins.LogNormal(2.5, 0.7), "phi": pg.margins.Normal(30, 3)}
    tests = pg.JointDistribution(margins, pg.copulas.Frank.from_tau(tau)).rvs(40, rng=2)
    fit, contours = pg.fit(tests), drawings(own(tests))["contours"]
    assert list(contours) == [each.name for each in fit.copulas]
    for name, views in contours.items():
        model = fit.model_with(name)
        draws = model.rvs(10_000, rng=1)
        ranks = np.column_stack([model.margins[k].cdf(draws[k]) for k in draws])
        for view, points in {
            "values": draws,
            "ranks": ranks,
            "scores": special.ndtri(ranks),
        }.items():
            assert share_inside(views[view], points) == pytest.approx(0.95, abs=0.01), (name, view)


def test_ranks_and_densities_match_scipy(data):
    drawn = drawings(own(data))
    ranks = stats.rankdata(data.c) / 24
    assert drawn["points"]["ranks"]["x"] == pytest.approx(ranks, abs=1e-4)
    assert drawn["points"]["scores"]["x"] == pytest.approx(stats.norm.ppf(ranks), abs=1e-4)
    margin = drawn["margins"]["phi"]
    normal = stats.norm(*stats.norm.fit(data.phi))
    assert margin["curves"]["normal"] == pytest.approx(normal.pdf(margin["x"]), abs=1e-5)


def test_many_tests_are_thinned_in_the_open():
    tests = pg.datasets.published_model("lumb_bl1").rvs(MOST_POINTS + 1, rng=1)
    drawn = drawings(own(tests))
    assert len(drawn["points"]["rows"]) == MOST_POINTS
    assert "Of its 1,001 tests, 1,000 are drawn" in drawn["notes"][-1]


def test_a_file_is_parted_by_stratum_and_its_lost_rows_are_named(tmp_path):
    (tmp_path / "site.csv").write_text("Layer,c,phi\nfill,2,35\ntill,8,31\ntill,12,29\ntill,,30")
    found = pg.explore(tmp_path / "site.csv")
    sets = found.sets.query("own")
    assert sets.set.tolist() == ["site.csv: till", "site.csv: fill", "site.csv, pooled"]
    assert sets.c_mean.tolist() == pytest.approx([10, 2, 22 / 3])
    assert sets.kendall.isna().all()
    assert any("line 5" in note for note in found.notes)
    pooled = pg.explore(tmp_path / "site.csv", stratum=["till", "fill"]).sets.query("own")
    assert pooled.n.tolist() == [3]


def test_a_stratums_code_is_followed_by_its_soil(tmp_path):
    rows = "220,CLAY,8,31\n220,CLAY,9,30\n220,SILT,7,32\n410,,2,35\nSand,SAND,0,36"
    (tmp_path / "a.csv").write_text(f"Stratum,Soil,c,phi\n{rows}")
    found = pg.explore(tmp_path / "a.csv")
    assert found.sets.soil[:3].tolist() == ["Clay and silt", "", "Sand"]
    assert "a.csv: 220 (clay and silt)" in str(found)
    assert "(sand)" not in str(found)


@pytest.mark.long
@pytest.mark.parametrize("options", [{}, {"merge": {"till": ["220", "224"]}}])
def test_a_real_sites_soils_are_those_that_inspect_names(sites, options):
    sets, _ = own_sets({"site": sites / "site02.ags"}, None, options)
    strata = pg.inspect(sites / "site02.ags", by="stratum", **options).tables["stratum"]
    named = {f"site: {row.stratum} ({row.soil.lower()})" for row in strata.itertuples()}
    assert {each.title for each in sets[:-1]} == named
    assert sets[1].test == "Direct shear"


@pytest.mark.parametrize(
    ("sizes", "opening"),
    [
        ([7, 5, 4, 1, 1], ["a: 0", "a: 1"]),
        ([4, 2, 1], ["a, pooled"]),
        ([3], ["a: 0"]),
        ([5, 6, 7, 8, 9, 10], ["a: 5", "a: 4", "a: 3", "a: 2", "a: 1"]),
    ],
)
def test_a_page_opens_with_a_few_strata_that_have_a_model(sizes, opening):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    tests = pd.DataFrame({"c": 10.0, "phi": 30.0, "group": groups})
    chosen = _first_choice(published_sets(), own_sets({"a": tests}, None, {})[0], [])
    assert [each.name for each in chosen[:-2]] == opening


def test_the_corrected_margins_are_table_4s_misprints_and_its_roughest_gamma_rates():
    found = {
        (key, name): "misprint" in sentence
        for key in pg.datasets.WU2015
        for name, sentence in corrections(key).items()
    }
    misprints = [(key, "phi") for key in ("kadar_fly_ash", "mk_w20", "schultze_rhineland")]
    rounded = [("mk_soil1", "c"), ("mk_soil1", "phi"), ("onodera_masado", "c")]
    assert found == dict.fromkeys(misprints, True) | dict.fromkeys(rounded, False)


@pytest.mark.parametrize(
    ("sources", "options", "cause"),
    [
        ([["a.csv"]], {}, "argument of its own"),
        ([pd.DataFrame({"c": [1.0], "tan_phi": [0.5]})], {}, "one phi"),
        ([pd.DataFrame({"c": [1.0, None], "phi": [30, 31]})], {}, "c is not all numbers"),
        ([pd.DataFrame({"c": ["1"], "phi": [30]})], {}, "c is not all numbers"),
        ([pd.DataFrame({"c": [1], "phi": [30]})], {"units": "MPa"}, "leave out units"),
        ([pd.DataFrame({"c": [1], "phi": [30]})], {"by": "layer"}, "Unknown column"),
        ([pd.DataFrame({"c": range(201), "phi": 30})], {"by": "c"}, "limit of 200 sets"),
    ],
)
def test_bad_sources_are_refused(sources, options, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.explore(*sources, **options)
