"""Every draw after set_seed, beside live R's after set.seed."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycopgeo as pg
from pycopgeo._support.resources import shipped
from pycopgeo.inference.univariate import _counts as counts
from pycopgeo.r import style
from pycopgeo.r.random import Stream

CALLS = pd.read_csv(shipped("r_bridge") / "recorded" / "r_draws.csv").call


@pytest.mark.parametrize("seed", [0, -7, 2**31 - 1])
def test_one_call_after_another_stays_with_r(in_r, as_python, seed):
    theirs = in_r(
        f"set.seed({seed}); suppressMessages(lapply(list({', '.join(CALLS)}), as.numeric))"
    )
    style.set_seed(seed)
    for call, expected in zip(CALLS, theirs, strict=True):
        found = np.ravel(as_python(call), order="F")
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-10, err_msg=call)


@pytest.mark.parametrize(
    "call",
    [
        *("rgamma(5e5, 1)", "rgamma(5e5, 3.7)", "rbeta(2e5, 0.04, 1.2)", "rpois(2e5, 10.5)"),
        *("rbinom(5e5, 300, 0.4)", "rbinom(1e5, 9e5, 0.9)", "rbinom(1e5, 70, runif(1e5))"),
        *("rpois(1e5, rexp(1e5, 0.03))", "rpois(1e5, 3e12)", "rt(1e5, c(0.7, 9))", "sample(7e4)"),
    ],
)
def test_a_long_run_of_a_rejection_sampler_takes_every_decision_as_r_does(in_r, as_python, call):
    style.set_seed(2)
    np.testing.assert_allclose(as_python(call), in_r(f"set.seed(2); {call}"), rtol=1e-8)


@pytest.mark.parametrize(
    ("margin", "call"),
    [
        (pg.margins.Normal(30, 2), "rnorm(50, 30, 2)"),
        (pg.margins.LogNormal(3, 0.3), "rlnorm(50, 3, 0.3)"),
        (pg.margins.Weibull(2, 20), "rweibull(50, 2, 20)"),
        (pg.margins.family("gamma", shape=9)(rate=0.5), "rgamma(50, 9, 0.5)"),
        (pg.margins.Uniform(1, 3), "runif(50, 1, 3)"),
        (pg.margins.Exponential(2), "rexp(50, 2)"),
        (pg.margins.Logistic(3, 2), "rlogis(50, 3, 2)"),
        (pg.margins.Beta(2, 5), "rbeta(50, 2, 5)"),
        (pg.margins.as_margin(stats.cauchy(3, 2)), "rcauchy(50, 3, 2)"),
        (pg.margins.as_margin(stats.f(4, 9)), "rf(50, 4, 9)"),
        (counts.Poisson(12), "rpois(50, 12)"),
        (counts.Binomial(0.3, 10), "rbinom(50, 10, 0.3)"),
        (counts.Geometric(0.2), "rgeom(50, 0.2)"),
        (counts.NegativeBinomial(2, 9), "rnbinom(50, 2, mu = 9)"),
        (counts.NegativeBinomialByProbability(2, 0.3), "rnbinom(50, 2, 0.3)"),
    ],
)
def test_a_margin_is_drawn_by_rs_generator_of_its_family(in_r, margin, call):
    assert Stream(3).margin(margin, 50) == pytest.approx(in_r(f"set.seed(3); {call}"), rel=1e-10)


@pytest.mark.parametrize("key", pg.datasets.WU2015)
def test_rmvdc_of_wus_published_model_is_rs(in_r, tmp_path, key):
    model, path = pg.datasets.published_model(key), tmp_path / "model.rds"
    pg.r.to_r(model, path)
    style.set_seed(1)
    expected = in_r(f"set.seed(1); rMvdc(5000, readRDS('{path}'))")
    np.testing.assert_allclose(style.rmvdc(model, 5000), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    "call",
    [
        *(f"rCopula(200, claytonCopula({{0}}, dim = {dim}))" for dim in (2, 3)),
        *(f"rCopula(200, frankCopula({{0}}, dim = {dim}))" for dim in (2, 5)),
        "rCopula(200, frankCopula(-{0}))",
        "rCopula(200, claytonCopula(-{0} / (1 + {0})))",
        "rCopula(200, gumbelCopula(1 + {0}))",
        "rCopula(200, joeCopula(1 + {0}))",
        "rCopula(200, plackettCopula({0}))",
        "rCopula(200, amhCopula(1 - 2 / (1 + {0})))",
        "rCopula(200, fgmCopula(1 - 2 / (1 + {0})))",
        "rCopula(200, tCopula(1 - 2 / (1 + {0}), df = 0.5 + {0}))",
        "rgamma(500, {0})",
        "rbinom(200, c(0, 1, 90, 4000), c(1 / (1 + {0}), 1, 0))",
        "rf(100, 1 + {0}, 3)",
        "rbeta(200, 0.05 + {0}, 1.5)",
        "rnbinom(200, {0}, mu = 3 * {0})",
    ],
)
def test_r_changes_its_method_at_no_parameter_where_we_do_not(in_r, as_python, call):
    calls = [call.format(value) for value in np.geomspace(0.003, 45, 30)]
    style.set_seed(4)
    for each, expected in zip(calls, in_r(f"set.seed(4); list({', '.join(calls)})"), strict=True):
        np.testing.assert_allclose(as_python(each), expected, rtol=1e-8, atol=1e-8, err_msg=each)
