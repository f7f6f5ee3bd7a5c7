"""Spencer's and Morgenstern and Price's methods, and the search of any surface."""

import importlib.util
from dataclasses import replace

import numpy as np
import pytest
from any_surface import AnySurface, seam_section
from ordinary_sections import mirrored
from published_slopes import PROBLEMS

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Layer, Load, Reinforcement, ResidualThrust, Slope

SOIL = {"c": 28.5, "phi": 20}
ACADS_3 = Slope(
    [(43, 27.75), (67.5, 40)],
    [Layer(bottom=27, **SOIL), Layer(bottom=26.5, c=0, phi=10), Layer(**SOIL)],
    unit_weight=18.84,
    base=20,
)
VP8 = [(41.85, 27.75), (44, 26.5), (63.5, 27), (73.31, 40)]
EVERYTHING = {
    "ground": [(0, 0), (10, 6), (13, 6), (22, 12)],
    "layers": [
        Layer(bottom=[(0, 3), (30, 6)], c=6, phi=32, unit_weight=18, saturated_unit_weight=20),
        Layer(bottom=-1, su=45, su_gradient=2, datum=6, unit_weight=17),
        Layer(c=3, phi=24, unit_weight=20, piezometric_line=[(-5, 2.5), (25, 9)]),
    ],
    "base": -8,
    "water_table": [(0, 0), (10, 5), (25, 9)],
    "standing_water": 2,
    "seismic_coefficient": 0.05,
    "crack_depth": 1.2,
    "crack_water": 0.5,
    "loads": [Load(pressure=(10, 40), behind_crest=1, width=6, inclination=15)],
    "reinforcement": [Reinforcement(force=90, level=4, length=24, inclination=15, bond=30)],
}
POLYLINE = [(-7, 0), (-2, -3), (10, -3.5), (21, 3), (28, 12)]
CIRCLE = {"centre": (6, 19), "radius": 23}
# Its published searches stop short. The independent search, and xslope on its surface, give this.
LOWER = {"VP7, ACADS 3(a)": 1.220}


def codes(result):
    return [note.code for note in result.notes]


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_a_published_problem(problem):
    found = Slope(**problem.section).factor_of_safety()
    low, high = problem.span or (problem.fs, problem.fs)
    if problem.name in LOWER:
        assert found == pytest.approx(LOWER[problem.name], rel=0.004)
    else:
        assert abs(found / problem.fs - 1) < 0.02 or low <= found <= high


@pytest.mark.parametrize(("method", "fs"), [("spencer", 1.277), ("morgenstern_price", 1.261)])
def test_each_method_has_its_own_published_answer_on_a_stated_surface(method, fs):
    found = replace(ACADS_3, surfaces=VP8, method=method).factor_of_safety()
    assert found == pytest.approx(fs, abs=0.002)


@pytest.mark.parametrize("method", ["spencer", "morgenstern_price"])
@pytest.mark.parametrize("inclination", [0, 20])
def test_a_plane_with_an_anchor_and_a_leaning_load_is_the_rigid_wedge(method, inclination):
    alpha, dip, lean = np.radians([35, 15, inclination])
    head = 10 / np.tan(alpha)
    slope = Slope(
        [(0, 0), (5, 10)],
        unit_weight=20,
        surfaces=[(0, 0), (head, 10)],
        method=method,
        loads=[Load(pressure=(10, 30), behind_crest=1, width=4, inclination=inclination)],
        reinforcement=[Reinforcement(force=100, level=5, length=12, inclination=15)],
    )
    weight = 20 * 10 * (head - 5) / 2
    normal = weight * np.cos(alpha) + 80 * np.cos(alpha + lean) + 100 * np.sin(alpha + dip)
    driving = weight * np.sin(alpha) + 80 * np.sin(alpha + lean) - 100 * np.cos(alpha + dip)
    exact = (8 * 10 / np.sin(alpha) + normal * np.tan(np.radians(30))) / driving
    assert slope.factor_of_safety(c=8, phi=30) == pytest.approx(exact, rel=1e-6)


def test_a_bar_holds_no_more_than_its_bond_on_either_side():
    def fs(**bar):
        bars = [Reinforcement(**{"force": 500, "level": 5, "length": 7.5} | bar)]
        slope = Slope([(0, 0), (5, 10)], unit_weight=20, surfaces=[(0, 0), (15, 10)])
        return replace(slope, reinforcement=bars).factor_of_safety(c=8, phi=30)

    # The plane crosses it 5 m from its head and 2.5 m from its end.
    assert fs(bond=20) == pytest.approx(fs(force=50))
    assert fs(bond=20, length=30, head_force=10) == pytest.approx(fs(force=110))
    assert fs(length=4.9) == pytest.approx(fs(force=0))


@pytest.mark.parametrize("method", ["spencer", "morgenstern_price"])
@pytest.mark.parametrize("surface", [POLYLINE, CIRCLE, "any"], ids=["polyline", "circle", "any"])
def test_the_table_of_slices_is_in_equilibrium(method, surface):
    slip = Slope(**EVERYTHING, surfaces=surface, method=method).critical_surface()
    t, scale = slip.slices, slip.slices["weight"].sum()
    sin, cos = np.sin(np.radians(t.alpha)), np.cos(np.radians(t.alpha))
    gain, lift = np.diff(np.r_[0, t.thrust]), np.diff(np.r_[0, t.interslice_shear])
    assert np.allclose(t.shear * cos - t.normal * sin - t.horizontal, gain)
    assert np.allclose(t.shear * sin + t.normal * cos - t.weight - t.vertical, lift)
    strength = t.c * t.length + (t.normal - t.pore_pressure * t.length) * np.tan(np.radians(t.phi))
    assert np.allclose(t.shear, strength / slip.factor_of_safety, rtol=3e-3, atol=1e-3 * scale)
    assert abs(t.thrust.iloc[-1]) < 1e-6 * scale
    assert abs(np.sum(t.x * lift - t.y * gain + t.moment)) < 1e-4 * scale * t.width.sum()
    ratios = np.degrees(np.arctan(t.interslice_shear / t.thrust))[:-1]
    assert ratios.max() == pytest.approx(slip.inclination, abs=0.1)
    assert (np.ptp(ratios) < 0.01) == (method == "spencer")


def test_the_weights_in_the_table_are_those_of_the_section():
    layers = [Layer(unit_weight=18, saturated_unit_weight=21)]
    slope = Slope([(0, 0), (10, 10)], layers, water_level=4, surfaces=[(0, 0), (20, 10)])
    table = slope.critical_surface(c=5, phi=30).slices
    assert table.weight.sum() == pytest.approx(18 * 50 + 3 * 8)  # two triangles
    assert table.width.sum() == pytest.approx(20)


@pytest.mark.long
@pytest.mark.parametrize("method", ["spencer", "morgenstern_price"])
@pytest.mark.parametrize("surface", [POLYLINE, CIRCLE], ids=["polyline", "circle"])
def test_every_input_at_once_agrees_with_xslope(need, method, surface):
    need(importlib.util.find_spec("xslope"), "xslope")
    import by_xslope

    slope = Slope(**EVERYTHING, surfaces=surface, method=method)
    assert slope.factor_of_safety() == pytest.approx(by_xslope.factor(slope.to_dict()), rel=0.003)


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 3, 11, 1031, 1080])
def test_a_seam_is_found_as_an_independent_search_finds_it(seed):
    section = seam_section(seed)
    oracle, slip = AnySurface(section), Slope(**section).critical_surface()
    assert slip.factor_of_safety < 1.01 * oracle.least().fs
    # It cannot rate points that go up a crack, or that end at the very edge of its reach.
    if seed not in (11, 1031):
        rated = oracle.factor(np.array(slip.points))
        assert slip.factor_of_safety == pytest.approx(rated, rel=0.003)
    assert Slope(**mirrored(section)).factor_of_safety() == pytest.approx(
        slip.factor_of_safety, rel=0.01
    )


def test_a_seam_of_a_centimetre_is_found():
    layers = [Layer(bottom=26.51, **SOIL), Layer(bottom=26.5, c=0, phi=10), Layer(**SOIL)]
    slip = replace(ACADS_3, layers=layers).critical_surface()
    assert slip.slices.query("layer == 'layer 2'").length.sum() > 12
    assert slip.factor_of_safety < replace(ACADS_3, layers=layers, surfaces=[
        (41.85, 27.75), (44, 26.5), (62, 26.5), (73, 40)]).factor_of_safety()  # fmt: skip


def test_a_deep_wedge_gains_nothing_from_a_freak_inclination():
    """With only m_α and the inclination limited, a search finds 0.44 here."""
    layers = [Layer(bottom=0, c=6, phi=34.6), Layer(bottom=-9, su=42), Layer(su=14)]
    slope = Slope([(0, 0), (16, 7.5)], layers, unit_weight=19, base=-21.5)
    circles = replace(slope, surfaces="circles", method="bishop").factor_of_safety()
    assert 0.85 * circles < slope.factor_of_safety() < circles


@pytest.mark.long
def test_a_circle_without_a_solution_takes_bishops_and_says_so():
    section = seam_section(35)
    slip = Slope(**section).critical_surface()
    assert slip.factor_of_safety == pytest.approx(
        CircularSlip(**section).factor_of_safety(), rel=0.02
    )
    assert (slip.method, "other_method" in codes(slip)) == ("bishop", True)


def test_a_stated_surface_that_is_barely_admissible_is_solved_with_a_caution():
    steep_toe = [(42.4, 27.75), (43, 26.5), (63.5, 27), (73.31, 40)]
    assert "barely_admissible" in codes(replace(ACADS_3, surfaces=steep_toe).critical_surface())
    assert "barely_admissible" not in codes(replace(ACADS_3, surfaces=VP8).critical_surface())


def test_a_surface_on_a_boundary_takes_the_layer_above_and_says_so():
    on_top = [(41.85, 27.75), (44, 27), (63.5, 27), (73.31, 40)]
    slip = replace(ACADS_3, surfaces=on_top).critical_surface()
    assert set(slip.slices.layer) == {"layer 1"}
    assert "on_boundary" in codes(slip)


def test_the_critical_surface_can_be_stated():
    slip = ACADS_3.critical_surface()
    again = replace(ACADS_3, surfaces=slip).factor_of_safety()
    assert again == pytest.approx(slip.factor_of_safety, rel=1e-4)
    cracked = replace(ACADS_3, crack_depth=2, crack_water=1)
    slip = cracked.critical_surface()
    assert replace(cracked, surfaces=slip).factor_of_safety() == pytest.approx(
        slip.factor_of_safety, rel=1e-4
    )
    steep = Slope.simple(10, 60, 19, surfaces="circles", method="bishop")
    slip = steep.critical_surface(c=20, phi=30)  # whose centre lies beyond the toe
    assert replace(steep, surfaces=slip).factor_of_safety(c=20, phi=30) == pytest.approx(
        slip.factor_of_safety
    )


def test_only_slides_count_that_keep_the_limits():
    slope = Slope.simple(10, 30, 19, base=-5, min_depth=3, ends=((-9, -4), (20, 40)))
    slip = slope.critical_surface(c=1, phi=33)
    assert slip.depth > 3 - 1e-4
    assert (slip.points[0][0], slip.points[-1][0]) == pytest.approx((-4, 20), abs=0.05)
    assert "slides_left_out" in codes(slip)


def test_circles_by_bishop_are_those_of_circular_slip():
    slope = Slope(**EVERYTHING, method="bishop", surfaces="circles", min_depth=None)
    assert slope.factor_of_safety() == CircularSlip(**EVERYTHING).factor_of_safety()


def test_circular_slip_names_slope_only_where_a_circle_is_not_the_weakest():
    seam = CircularSlip(ACADS_3.ground, ACADS_3.layers, 18.84, base=20).critical_circle()
    (note,) = seam.notes
    assert (note.code, "FS = 1.22" in note, "Slope" in note.cure) == ("not_circular", True, True)
    assert not CircularSlip.simple(10, 30, 19).critical_circle(c=10, phi=28).notes


def test_residual_thrust_names_a_sharp_kink():
    ground, model = (
        [(0, 0), (24, 12), (60, 12)],
        {"c": pg.margins.LogNormal(2, 0.3), "phi": pg.margins.Normal(20, 2)},
    )
    for y, warned in ((5, False), (1, True)):
        slide = ResidualThrust(ground, [(0, 0), (18, y), (31, 12)], 19)
        spencer = Slope(ground, unit_weight=19, surfaces=slide.slip).factor_of_safety(c=8, phi=20)
        assert (slide.factor_of_safety(c=8, phi=20) > 1.05 * spencer) == warned
        assert (
            "kink" in codes(pg.failure_probability(slide, pg.JointDistribution(model)))
        ) == warned


# Water and berms.


def test_a_water_table_by_depth_follows_the_face():
    slope = Slope.simple(8, 40, 19, base=-4, water_depth=1.5).with_inputs(angle=25)
    table = [(0, -1.5), (8 / np.tan(np.radians(25)), 6.5)]
    drawn = Slope.simple(8, 25, 19, base=-4, water_table=table)
    assert slope.factor_of_safety(c=5, phi=30) == pytest.approx(
        drawn.factor_of_safety(c=5, phi=30), rel=2e-3
    )


def test_an_artesian_line_is_not_cut_off_at_the_ground():
    layers = [Layer(bottom=-2, c=5, phi=30), Layer(c=0, phi=30, piezometric_line=1.5)]
    slope = Slope.simple(5, 25, 20, layers=layers, surfaces=[(-6, 0), (-2, -3), (9, -3), (17, 5)])
    for rise in (0, 0.4):
        table = slope.critical_surface(water_rise=rise).slices
        below = table[table.layer == "layer 2"]
        assert np.allclose(below.pore_pressure, 9.81 * (1.5 + rise - below.y))
        assert not table[table.layer == "layer 1"].pore_pressure.any()


def test_benches_are_the_ground_that_they_describe():
    slope = Slope.benched(12, 60, 19, bench_height=5, berm=2).with_inputs(angle=45, berm=3)
    drawn = Slope([(0, 0), (5, 5), (8, 5), (13, 10), (16, 10), (18, 12)], unit_weight=19)
    assert slope.factor_of_safety(c=15, phi=25) == pytest.approx(
        drawn.factor_of_safety(c=15, phi=25), rel=2e-3
    )


@pytest.mark.parametrize("stated", [CIRCLE, POLYLINE])
def test_a_mirror_image_has_the_same_fs(stated):
    def flipped(line):
        return [(-x, y) for x, y in line]

    top, clay, sand = EVERYTHING["layers"]
    layers = [
        replace(top, bottom=flipped(top.bottom)),
        clay,
        replace(sand, piezometric_line=flipped(sand.piezometric_line)),
    ]
    lines = {key: flipped(EVERYTHING[key]) for key in ("ground", "water_table")}
    surface = flipped(stated) if stated is POLYLINE else {"centre": (-6, 19), "radius": 23}
    mirror = Slope(**EVERYTHING | lines | {"layers": layers}, surfaces=surface)
    assert mirror.factor_of_safety() == pytest.approx(
        Slope(**EVERYTHING, surfaces=stated).factor_of_safety()
    )


def test_it_is_saved_whole_and_drawn():
    slope = Slope(**EVERYTHING, surfaces=POLYLINE)
    assert pg.structures.from_dict(slope.to_dict()) == slope
    assert {"piezometric", "reinforcement", "slip"} <= {line.kind for line in slope.section().lines}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"method": "bishop"}, 'surfaces = "circles"'),
        ({"method": "janbu"}, "spencer"),
        ({"surfaces": "circle"}, "circles"),
        ({"surfaces": [(0, 0), (10, -1), (20, 5)]}, "under the ground"),
        ({"surfaces": [(0, 0), (10, -9), (30, 10)]}, "below base"),
        ({"surfaces": [(-5, 3), (30, 14)]}, "enter and leave"),
        ({"surfaces": [(0, 0), (30, 10)], "min_depth": 2}, "leave out min_depth"),
        ({"berm": 3}, "bench_height"),
        ({"water_depth": 1, "water_level": 2}, "not both"),
        ({"layers": [{"saturated_unit_weight": 20}]}, "no water table"),
        ({"reinforcement": [{"force": 9, "level": 12, "length": 5}]}, "no face"),
        ({"reinforcement": [{"force": 9, "level": 9, "length": 9, "inclination": -40}]}, "above"),
        ({"loads": [{"pressure": [1, 2], "behind_crest": 1}]}, "width"),
        ({"term": "long"}, "undrained layer"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, cause):
    with pytest.raises(pg.InputError, match=cause):
        Slope.simple(10, 30, 19, base=-5, **given).factor_of_safety(c=5, phi=30)
