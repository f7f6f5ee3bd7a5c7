"""A vine as a copula: against closed forms, mpmath and pyvinecopulib, and its file."""

import json
import sys

import mpmath as mp
import numpy as np
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose
from scipy import special

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, Independence, Vine, vines

# Clayton's copula of three variables is this vine. Its chain runs 0 - 2 - 1.
CLAYTON = Vine({(0, 2): Clayton(2), (2, 1): Clayton(2), (1, 0, 2): Clayton(2 / 3)})
MARGINS = dict.fromkeys("abc", pg.margins.Normal(0, 1))


def test_a_vine_of_claytons_is_claytons_copula_far_into_both_tails():
    u = np.array([[0.3, 0.6, 0.8], [1e-30, 3e-30, 2e-30], [1e-9, 0.5, 1 - 1e-9], [0.99, 0.9, 0.99]])
    whole = Clayton(2, dim=3)
    assert_allclose(CLAYTON.logpdf(u), whole.logpdf(u), rtol=1e-10)
    assert_allclose(CLAYTON.cdf(u), whole.cdf(u), rtol=1e-5)
    assert CLAYTON.conditioning_order == (0, 2, 1)
    w = whole.rosenblatt(u[:, [0, 2, 1]])[:, [0, 2, 1]]
    assert_allclose(CLAYTON.rosenblatt(u), w, rtol=1e-9)
    assert_allclose(CLAYTON.inverse_rosenblatt(w[:2]), u[:2], rtol=1e-9)


def test_two_variables_that_no_pair_joins_have_claytons_density_cdf_and_measures():
    ends, u = CLAYTON.select([1, 0]), [[0.3, 0.6], [1e-6, 2e-6]]
    assert_allclose(ends.logpdf(u), Clayton(2).logpdf(u), rtol=1e-6)
    assert_allclose(ends.cdf(u), Clayton(2).cdf(u), rtol=1e-5)
    assert ends.tau() == pytest.approx(0.5, abs=5e-4)
    assert ends.spearman() == pytest.approx(Clayton(2).spearman(), abs=5e-4)
    assert pg.copulas.from_dict(ends.to_dict()) == ends
    with pytest.raises(pg.InputError, match="only through others"):
        ends.inverse_rosenblatt([0.5, 0.5])


def any_bicop(rng):
    parameters = {"student": [0.5, 4], "clayton": [2], "gumbel": [2], "frank": [-3], "joe": [2]}
    parameters |= {"bb1": [0.5, 1.5], "bb6": [1.5, 1.5], "bb7": [1.5, 0.5], "bb8": [3, 0.7]}
    parameters |= {"tawn": [0.4, 0.9, 3]}
    name = rng.choice([*parameters, "tawn", "tawn"])
    rotation = 0 if name in ("student", "frank") else rng.choice([0, 90, 180, 270])
    values = np.array(parameters[name], dtype=float)[:, None]
    return pv.Bicop(family=getattr(pv.BicopFamily, name), rotation=rotation, parameters=values)


@pytest.mark.parametrize(("dim", "depth"), [(3, 2), (4, 3), (5, 4), (6, 2)])
def test_a_vinecop_keeps_its_density_through_a_reordering_and_a_file(dim, depth):
    rng = np.random.default_rng(dim)
    pairs = [[any_bicop(rng) for _ in range(dim - 1 - tree)] for tree in range(dim - 1)]
    theirs = pv.Vinecop.from_structure(pv.RVineStructure.sample(dim, seeds=[1]), pair_copulas=pairs)
    theirs.truncate(depth)
    vine, order, w = Vine(theirs), rng.permutation(dim), rng.uniform(0.05, 0.95, (20, dim))
    u = vine.inverse_rosenblatt(w)
    assert_allclose(vine.pdf(u), theirs.pdf(u), rtol=1e-9)
    assert_allclose(vine.select(order).pdf(u[:, order]), theirs.pdf(u), rtol=1e-9)
    assert_allclose(vine.rosenblatt(u), w, atol=1e-7)
    assert pg.copulas.from_dict(json.loads(json.dumps(vine.to_dict()))) == vine


@pytest.mark.parametrize("theta", [1.5, 3, 5])
def test_bb7_matches_mpmath_outside_the_corner_that_it_declares_and_has_no_density_inside(theta):
    def cdf(u, v):
        total = sum((1 - (1 - each) ** theta) ** -2 for each in (u, v)) - 1
        return 1 - (1 - total**-0.5) ** (1 / mp.mpf(theta))

    copula = vines.BB7((theta, 2))
    for u in (1e-6, 0.4, 1 - 100 * copula.probability_error):
        with mp.workdps(80):
            exact = float(mp.diff(cdf, (u, u), (1, 1)))
        assert copula.pdf([u, u]) == pytest.approx(exact, rel=1e-3)
    assert np.isnan(copula.pdf([1 - copula.probability_error / 2] * 2))


@pytest.mark.parametrize("method", ["importance", pytest.param("subset", marks=pytest.mark.long)])
def test_a_small_pf_under_a_vine_is_claytons_closed_form(method):
    model = pg.JointDistribution(MARGINS, CLAYTON)
    found = pg.failure_probability(lambda a, b, c: np.maximum(a, b) + 7, model, method, rng=1)
    assert found.pf == pytest.approx(Clayton(2).cdf(special.ndtr([-7, -7])), rel=4 * found.cov)
    assert not found.doubtful


def test_a_pf_beyond_the_digits_of_a_bb_pair_is_doubtful():
    vine = Vine({(0, 1): vines.BB1((2, 1)), (1, 2): Frank(3)})
    model = pg.JointDistribution(MARGINS, vine)
    found = pg.failure_probability(lambda a, b, c: a + b + 11, model, "form")
    assert found.pf < 1e-7
    assert found.doubtful


def pair(variables, given=(), copula=None):
    copula = copula or {"family": "frank", "theta": 2}
    return {"variables": variables, "given": given, "copula": copula}


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([], "two or more variables"),
        ([pair([0, 1]), pair([1, 2]), pair([0, 2])], "has 2 pair"),
        ([pair([0, 1]), pair([1, 2]), pair([0, 1], [2])], "form no vine"),
        ([pair([0, 1]), pair([1, 2]), pair([1, 2])], "same pair twice"),
        ([pair([0, 1]), pair([1, 7])], "counted from 0"),
        ([pair([0, 1]), pair([1, 1])], "twice"),
        ([pair([0, 1]), pair([1, 2.5])], "whole number"),
        ([pair([0, 1]), pair([0, 1, 2])], "two variables"),
        ([pair([0, 1]), {"variables": [1, 2]}], "wrong key"),
        ([pair([0, 1]), pair([1, 2], (), {"family": "bb1", "parameters": [9, 1]})], r"\[0, 7\]"),
        (
            [pair([0, 1]), pair([1, 2], (), {"family": "independence", "dim": 3})],
            "needs a copula",
        ),
        ([pair([0, 1]), pair([1, 2], (), {"family": "frank", "theta": [1, 2]})], "one value"),
        ([pair([0, 1])], "joins 2 variables"),
    ],
)
def test_a_faulty_vine_in_a_model_file_is_refused_with_its_cause(tmp_path, pairs, cause):
    spec = pg.JointDistribution(MARGINS).to_dict() | {"copula": {"family": "vine", "pairs": pairs}}
    (tmp_path / "m.json").write_text(json.dumps(spec))
    with pytest.raises(pg.InputError, match=cause):
        pg.load_model(tmp_path / "m.json")


def test_what_needs_the_variables_own_order_refuses_a_vine_that_has_another():
    with pytest.raises(pg.InputError, match="conditioning_order"):
        pg.copulas.Mixture([CLAYTON, Independence(3)], [0.5, 0.5]).rosenblatt([0.2, 0.3, 0.4])
    cut = MARGINS | {"c": pg.margins.CutAtZero(MARGINS["c"])}
    with pytest.raises(pg.InputError, match="cut variable"):
        pg.JointDistribution(cut, CLAYTON).logpdf([0.1, 0.2, 0])


def test_without_the_extra_a_vine_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    data = pg.JointDistribution(MARGINS, Gumbel(2, dim=3)).rvs(30, rng=1)
    assert pg.fit(data, margins="normal").model.dim == 3
    for needs_it in (
        lambda: Vine({(0, 1): Gaussian(0.5), (1, 2): Frank(2)}),
        lambda: pg.fit(data, margins="normal", candidates=["gaussian", "vine"]),
        lambda: pg.r.style.BiCop(7, 1, 2),
    ):
        with pytest.raises(pg.InputError, match=r'pip install "pycopgeo\[vines\]"'):
            needs_it()
