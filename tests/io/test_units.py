"""Each spelling of a unit against its definition in scipy.constants."""

import numpy as np
import pytest
from scipy import constants as si

import pycopgeo as pg

SHORT_TON, LONG_TON, TONNE = si.g * np.array([si.short_ton, si.long_ton, si.metric_ton])
FT2, IN2 = si.foot**2, si.inch**2

PASCALS = {
    SHORT_TON / FT2: ["t/ft2", "T/ft²", "t/sq ft", "TSF", "short tons/ft2", "US ton/ft^2"],
    LONG_TON / FT2: ["long ton/ft2", "UK tonf/ft2", "imperial tons per sq ft"],
    LONG_TON / IN2: ["long-ton/in2"],
    TONNE: ["t/m2", "T/sq.m", "tf/m2", "ton/m2", "tonnes/m2", "MT/m2", "Mp/m2", "тс/м2"],
    TONNE / FT2: ["tonne/ft2"],
    si.kgf / si.centi**2: ["kg/cm2", "kgf/cm²", "kp/cm2", "kg/sq.cm", "ksc"],
    si.kgf: ["kg/m2"],
    si.gram * si.g / si.centi**2: ["g/cm2", "gf/cm2"],
    si.lbf / FT2: ["lb/ft2", "lbs/ft2", "lbf/ft2"],
    si.psi: ["lb/in2", "lbf/sq in"],
    1000 * si.lbf / FT2: ["kip/ft2", "kips/sq ft"],
    1000 * si.psi: ["ksi"],
    si.mega: ["MN/m2", "N/mm2", "MPA", "mPa"],
    si.giga: ["GPa", "kN/mm2"],
    10 / si.centi**2: ["daN/cm2", "bar"],
    si.kilo / si.centi**2: ["kN/cm2"],
    si.milli * si.bar: ["mbar", "hPa"],
}


def in_unit(pascals, suffix=""):
    return lambda i, c, phi: f"{1000 * c / pascals:.9e}{suffix},{phi}"


@pytest.mark.parametrize(
    ("unit", "pascals"), [(unit, size) for size, units in PASCALS.items() for unit in units]
)
def test_a_spelling_has_the_size_of_its_definition(unit, pascals, table, read_text, assert_clean):
    assert_clean(read_text(table(f"c ({unit}),phi", in_unit(pascals))))
    assert_clean(read_text(table("c,phi", in_unit(pascals, f" {unit}"))))
    assert_clean(read_text(table("c,phi", in_unit(pascals)), units=unit))


@pytest.mark.parametrize(
    ("unit", "meant", "pascals"),
    [
        ("ton/ft2", "short-ton/ft2", SHORT_TON / FT2),
        ("tons/sq ft", "long-ton/ft2", LONG_TON / FT2),
        ("tonf/ft2", "long-ton/ft2", LONG_TON / FT2),
        ("tf/ft2", "short-ton/ft2", SHORT_TON / FT2),
        ("t/in2", "long-ton/in2", LONG_TON / IN2),
        ("kp/ft2", "kip/ft2", 1000 * si.lbf / FT2),
    ],
)
def test_an_ambiguous_spelling_is_refused_until_the_user_settles_it(
    unit, meant, pascals, table, read_text, assert_clean
):
    for text in (
        table(f"c ({unit}),phi", in_unit(pascals)),
        table("c,phi", in_unit(pascals, f" {unit}")),
        table(f"Stresses in {unit}\nc,phi", in_unit(pascals)),
    ):
        for units in (None, unit):
            with pytest.raises(pg.InputError, match=f"--units {meant}"):
                read_text(text, units=units)
        assert_clean(read_text(text, units=meant))


def test_tons_per_square_foot_are_noted_and_may_be_long(table, read_text, assert_clean):
    text = table("c (t/ft2),phi", in_unit(LONG_TON / FT2))
    assert "--units long-ton/ft2" in " ".join(read_text(text).attrs["notes"])
    assert_clean(read_text(text, units="long-ton/ft2"))
    with pytest.raises(pg.InputError, match="--units says tf/m2"):
        read_text(text, units="t/m2")


def test_grad_is_degrees_with_a_note_and_may_be_gon(table, read_text, assert_clean):
    degrees = read_text(table("c,phi (Grad)"))
    assert_clean(degrees)
    assert "--units gon" in " ".join(degrees.attrs["notes"])
    in_gon = table("c,phi (grad)", lambda i, c, phi: f"{c},{phi * 400 / 360:.9f}")
    assert_clean(read_text(in_gon, units="gon"))
    assert_clean(read_text(in_gon.replace("grad", "gradians")))


@pytest.mark.parametrize(("unit", "pascals"), [("mPa", si.milli), ("mN/mm2", si.kilo)])
def test_a_true_milli_is_refused_and_not_read_as_mega(unit, pascals, table, read_text):
    with pytest.raises(pg.InputError, match="no rock reaches"):
        read_text(table(f"c ({unit}),phi", in_unit(pascals)))


@pytest.mark.parametrize(
    ("unit", "written"),
    [("t/m3", 2), ("Mg/m³", 2), ("g/cc", 2), ("г/см3", 2), ("kg/m3", 2000), ("pcf", 124.899)],
)
def test_a_density_becomes_a_unit_weight(unit, written, table, read_text):
    text = table(f"c,phi,Dry density,Bulk density ({unit})", f"{{c}},{{phi}},1.5,{written}")
    np.testing.assert_allclose(read_text(text, extra="gamma").gamma, 19.62, rtol=1e-5)


@pytest.mark.parametrize("unit", ["kN/m3", "kg/m3", "pcf", "kcf", "kip/ft3", "lb/cu ft"])
def test_a_unit_weight_that_no_soil_has_is_refused(unit, table, read_text):
    with pytest.raises(pg.InputError, match="unit weight in kN/m3"):
        read_text(table(f"c,phi,unit weight ({unit})", "{c},{phi},1.9"), extra=["gamma"])


@pytest.mark.parametrize("unit", ["kN/m³", "kN m-3", "kN/cu.m", "кН/м3"])
def test_a_unit_weight_in_kn_per_m3_is_read(unit, table, read_text):
    data = read_text(table(f"c,phi,unit weight ({unit})", "{c},{phi},19"), extra=["gamma"])
    assert set(data.gamma) == {19}
