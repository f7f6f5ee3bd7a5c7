"""A cohesion that is cut at 0, or constant, against live R."""

import subprocess

import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo.r.bridge._session import rscript


@pytest.fixture(scope="module")
def fits(example):
    options = {"zeros": "cut", "candidates": "gaussian", "margins": ["normal", "gumbel"]}
    cut, constant = (example.c - 18).clip(lower=0), 0
    return [pg.fit(example.assign(c=c), **options) for c in (cut, constant)]


def test_the_latent_normal_and_the_bivariate_fit_are_survregs(in_r, fits):
    data = fits[0].data
    code = """y <- survival::Surv(c, c > 0, type = "left")
        lapply(list(y ~ 1, y ~ phi), function(formula) {
          fit <- survival::survreg(formula, dist = "gaussian"); c(coef(fit), fit$scale) })"""
    alone, given_phi = in_r(code, c=data.c, phi=data.phi)
    assert list(fits[0].margins["c"]["normal"].params.values()) == pytest.approx(alone, rel=1e-5)
    model = pg.fit(data, method="ml", margins="normal", candidates="gaussian").model
    c, phi, rho = model.margins["c"].latent, model.margins["phi"], model.copula.theta
    slope = rho * c.sd / phi.sd
    ours = c.mean - slope * phi.mean, slope, c.sd * np.sqrt(1 - rho**2)
    assert ours == pytest.approx(given_phi, rel=1e-4)


def test_the_crosscheck_confirms_both(r_copula, fits):
    for fit in fits:
        check = pg.r.crosscheck(fit)
        assert check.ok, check


def test_r_gives_the_same_cdf_and_the_model_comes_back(in_r, rpy2_r, fits):
    from rpy2.robjects import FloatVector

    for model in (fit.model for fit in fits):
        there, points = pg.r.to_r(model), model.rvs(6, rng=1).to_numpy()
        matrix = rpy2_r.matrix(FloatVector(points.ravel(order="F")), nrow=len(points))
        theirs = rpy2_r["pMvdc"](matrix, there)
        assert np.array(theirs) == pytest.approx(model.cdf(points), abs=1e-7)
        assert pg.r.from_r(there).margins == model.margins


def test_the_scripts_model_has_the_same_probability_of_0(r_copula, fits, tmp_path):
    for fit in fits:
        text = (
            pg.r.script(fit) + '\ncat("\\nRESULT", pMvdc(c(0, 25), model), min(rMvdc(99, model)))'
        )
        (tmp_path / "out.R").write_text(text, encoding="ascii")
        done = subprocess.run([rscript(), "out.R"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        found = list(map(float, done.stdout.split("RESULT")[-1].split()))
        assert found == pytest.approx([fit.model.cdf([0, 25]), 0], rel=1e-3)
