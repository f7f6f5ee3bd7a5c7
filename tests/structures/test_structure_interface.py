import json
import pickle
from types import SimpleNamespace

import numpy as np
import pytest

from pycopgeo import InputError
from pycopgeo.structures import STRUCTURES, CircularSlip, from_dict

C, PHI = np.array([[4.0], [25.0]]), np.array([12.0, 22.0, 35.0])


def test_a_batch_matches_its_cases_taken_singly(structure):
    batch = structure.factor_of_safety(c=C, phi=PHI)
    assert batch.shape == (2, 3)
    for i, j in ((0, 0), (1, 1), (0, 2)):
        assert batch[i, j] == structure.factor_of_safety(c=C[i, 0], phi=PHI[j])
    assert structure.factor_of_safety(c=[], phi=[]).shape == (0,)


def test_tan_phi_matches_phi(structure):
    by_tangent = structure.factor_of_safety(c=20, tan_phi=np.tan(np.radians(PHI)))
    assert by_tangent == pytest.approx(structure.factor_of_safety(c=20, phi=PHI), rel=1e-12)


def test_every_override_matches_a_copy_with_that_input(structure):
    for name, value in structure.inputs.items():
        if value:
            changed = structure.with_inputs(**{name: 0.98 * value})
            assert changed.inputs == structure.inputs | {name: 0.98 * value}
            both = structure.factor_of_safety(c=20, phi=25, **{name: [value, 0.98 * value]})
            expected = [s.factor_of_safety(c=20, phi=25) for s in (structure, changed)]
            assert both == pytest.approx(expected, rel=1e-6), name


def test_gamma_is_unit_weight(structure):
    assert structure.with_inputs(gamma=22) == structure.with_inputs(unit_weight=22)
    by_alias = structure.factor_of_safety(c=20, phi=25, gamma=22)
    assert by_alias == structure.factor_of_safety(c=20, phi=25, unit_weight=22)


def test_factor_of_safety_is_the_least_of_the_modes(structure):
    by_mode = structure.factors_of_safety(c=C, phi=PHI)
    assert tuple(by_mode) == structure.modes
    if by_mode:
        least = np.min(list(by_mode.values()), axis=0)
        assert np.array_equal(least, structure.factor_of_safety(c=C, phi=PHI))


def test_far_tails_are_free_of_nan_and_rise_with_each_strength(structure):
    c = np.array([-60, -1e-3, 0, 1e-6, 15, 1e4])[:, None]
    phi = np.array([-120, -8, 0, 0.06, 25, 88.9, 90, 130])
    fs = structure.factor_of_safety(c=c, phi=phi)
    assert not np.isnan(fs).any()
    assert fs[0, 2] < fs[2, 2] < 1 < fs[-2, -1]
    slack = 1e-6 * np.abs(fs)
    assert (fs[1:] >= (fs - slack)[:-1]).all()
    # Only for c >= 0: friction multiplies a negative cohesion too, as in c N_c.
    assert (fs[2:, 2:] >= (fs - slack)[2:, 1:-1]).all()


def test_json_and_pickle_give_back_an_equal_structure(structure):
    table = json.loads(json.dumps(structure.to_dict(), allow_nan=False))
    assert STRUCTURES[table["type"]] is type(structure)
    assert from_dict(table) == structure
    assert hash(pickle.loads(pickle.dumps(structure))) == hash(structure)


@pytest.mark.parametrize("strengths", [{}, {"c": 20, "phi": 25}])
def test_a_section_has_ground_and_finite_coordinates(structure, strengths):
    section = structure.section(**strengths)
    assert "ground" in {line.kind for line in section.lines}
    assert all(np.isfinite(part.points).all() for part in section.regions + section.lines)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"c": 1, "phi": 30, "cohesion": 2}, "'cohesion'.*tan_phi"),
        ({"c": 1}, "phi is missing.*unit_weight"),
        ({"phi": 30}, "c is missing.*unit_weight"),
        ({"c": 1, "phi": 30, "tan_phi": 0.5}, "not both.*unit_weight"),
        ({"c": 1, "phi": 30, "gamma": 18, "unit_weight": 18}, "not both"),
        ({"c": [1, np.nan], "phi": 30}, "finite.*c = nan"),
        ({"c": "soft", "phi": 30}, "c must be a number"),
        ({"c": [1, 2], "phi": [1, 2, 3]}, "broadcast"),
        ({"c": 1, "phi": 30, "gamma": [18, -1]}, "unit_weight = -1"),
    ],
)
def test_bad_values_are_refused_by_name(structure, values, message):
    with pytest.raises(InputError, match=message):
        structure.factor_of_safety(**values)


def test_a_wrong_type_is_named_for_every_key(structure):
    table = structure.to_dict()
    for key in table:
        for wrong in ("text", True, float("nan"), [["a"]], {"x": 1}):
            with pytest.raises(InputError, match=key.removesuffix("s")):
                from_dict(table | {key: wrong})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"height": 3}, "type"),
        ({"type": "infinite_slop"}, "Did you mean 'infinite_slope'"),
        ({"type": "infinite_slope", "height": 3}, "needs angle and unit_weight"),
        ({"type": "infinite_slope", "heigth": 3}, "'heigth'"),
    ],
)
def test_wrong_and_missing_keys_are_named(table, message):
    with pytest.raises(InputError, match=message):
        from_dict(table)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("infinite_slope", {"angle": 90}, "angle must lie"),
        ("infinite_slope", {"water_height": 4}, "above the ground"),
        ("infinite_slope", {"water_height": 3, "saturated_unit_weight": 9}, "buoyant"),
        ("shallow_foundation", {"load_height": 10}, "within the base"),
        ("shallow_foundation", {"length": 4}, "shorter side"),
        ("simple_slip", {"base": 1}, "lowest ground"),
        ("simple_slip", {"ground": [[0, 0], [1, 1]]}, "either ground"),
        ("simple_slip", {"water_table": 5}, "above the ground"),
        ("simple_slip", {"layers": [{"bottom": 40}, {}]}, "Layer 1 is empty"),
        ("simple_slip", {"layers": [{"bottom": -5}]}, "the last has none"),
        ("simple_slip", {"layers": [{"bottom": -5}, {}], "base": -5}, "Layer 2 is empty"),
        ("simple_slip", {"layers": [{"unit_weight": 20}]}, "unused"),
        ("simple_slip", {"layers": [{"phi": 95}]}, "layer 1: phi must lie"),
        ("layered_slip", {"ru": 0.2}, "not both"),
        ("layered_slip", {"ground": [[0, 0], [0, 5], [9, 5]]}, "vertical"),
        ("layered_slip", {"ground": [[0, 5], [9, 5]]}, "level"),
        ("residual_thrust", {"slip": [[0, 0], [30, 12]]}, "end on the ground"),
        ("residual_thrust", {"slip": [[0, 0], [9, 9], [30, 15]]}, "above the ground"),
        ("residual_thrust", {"materials": [{}, {}]}, "segment_materials"),
        ("retaining_wall", {"base_thickness": 7}, "less than height"),
        ("retaining_wall", {"stem_top": 1}, "thicker"),
        ("rock_wedge", {"face_dip": 30}, "plunge out of the face"),
        ("rock_wedge", {"face_dip_direction": 50}, "plunge out of the face"),
        ("rock_wedge", {"dip2": 47, "dip_direction2": 203}, "parallel"),
    ],
)
def test_an_impossible_structure_is_refused_with_its_cause(example, name, changes, cause):
    with pytest.raises(InputError, match=cause):
        example(name, **changes)


def test_an_impossible_random_geometry_is_refused_with_its_value(example):
    with pytest.raises(InputError, match=r"face_dip = 30.*1 of 2 cases"):
        example("rock_wedge").factor_of_safety(c=10, phi=30, face_dip=[60, 30])


def test_plain_strengths_are_refused_where_two_soils_could_take_them(example):
    with pytest.raises(InputError, match=r"c_backfill.*c_foundation"):
        example("retaining_wall", backfill={}).factor_of_safety(c=10, phi=30)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("simple_slip", "layers"),
        ("residual_thrust", "materials"),
        ("retaining_wall", "backfill"),
        ("retaining_wall", "foundation"),
        ("rock_wedge", "joint2"),
    ],
)
def test_a_fixed_friction_in_the_wrong_unit_is_refused(example, name, key):
    def fixing(**friction):
        return example(name, **{key: [friction] if key.endswith("s") else friction})

    with pytest.raises(InputError, match="tan_phi = 30 looks like an angle"):
        fixing(tan_phi=30)
    with pytest.raises(InputError, match=r"phi = 0\.52 looks like radians"):
        fixing(phi=0.52)
    assert fixing(phi=0) != fixing(tan_phi=0.01)


@pytest.mark.parametrize(
    "changes",
    [{}, {"base": -5}, {"water_table": 0}, {"layers": [{"unit_weight": 18}], "unit_weight": None}],
    ids=["plain", "base", "wet", "own weight"],
)
def test_a_slope_is_expensive_where_each_case_has_its_own_circles(example, monkeypatch, changes):
    class SearchedError(Exception):
        pass

    def search(*_):
        raise SearchedError

    chart = SimpleNamespace(factors=lambda a, tan_phi: a)
    monkeypatch.setattr(CircularSlip, "_in_full", search)
    monkeypatch.setattr(CircularSlip, "_chart", lambda *_: (chart, 1.0, 1.0))
    slope = example("simple_slip", **changes)
    assert not slope.expensive
    usual = {"base": -6, "gamma": 18} | slope.inputs
    for name in set(usual) & set(slope.variable_names):
        try:
            slope.factor_of_safety(c=10, phi=30, **{name: [usual[name]] * 9})
            searched = False
        except SearchedError:
            searched = True
        shapes_circles = name in ("height", "angle", "base")
        assert slope.is_expensive(["c", "phi", name]) == (searched and shapes_circles), name
    assert slope.is_expensive(["angle"])
    assert slope.is_expensive(["height"]) == ("water_table" in changes or "base" in changes)


def test_no_example_is_expensive_in_its_strengths(structure):
    assert not structure.expensive
