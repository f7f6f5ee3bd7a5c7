"""fitdistrplus's spellings and figures, against closed forms and scipy. It needs no R."""

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx
from scipy import stats

import pycopgeo as pg
from pycopgeo.r import style as s
from pycopgeo.r.style._distributions import distribution
from pycopgeo.r.style.fitdistrplus._graphics import new_figure

X = np.random.default_rng(1).gamma(4, 3, 30).round(2)
TABLE = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}


@pytest.fixture(autouse=True)
def _no_figures():
    pyplot.close("all")
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    ("distr", "given", "at_3"),
    [
        ("exp", [], 1 - np.exp(-3)),
        ("gamma", {"shape": 1, "scale": 2}, 1 - np.exp(-1.5)),
        ("cauchy", {"location": 2}, 0.75),
        ("llogis", {"shape": 2, "rate": 0.5}, 1 / (1 + 1.5**-2)),
        ("pareto", {"shape": 2, "scale": 6}, 1 - 1.5**-2),
        ("burr", {"shape1": 4, "shape2": 2, "rate": 0.5}, 1 - (1 + 1.5**2) ** -4),
        ("invweibull", {"shape": 2, "scale": 6}, np.exp(-4)),
    ],
)
def test_rs_parameters_mean_what_they_mean_in_r(distr, given, at_3):
    assert distribution(distr).margin(given).cdf(3) == approx(at_3)


def test_what_start_leaves_out_stays_at_rs_default():
    f = s.fitdist(X, "norm", start={"sd": 1}, optim_method="SANN", control={"maxit": 1})
    assert f.estimate.to_dict() == approx({"sd": np.sqrt(np.mean(X**2))})
    assert "mean=0" in f.notes[0]


def test_the_generics_of_a_normal_fit_have_their_closed_forms():
    loglik, error = stats.norm.logpdf(X, X.mean(), X.std()).sum(), X.std() / 30**0.5
    for f in (s.fitdist(X, "norm"), pg.fit_margin(X, "normal"), pg.rank_margins(X, "normal")):
        assert s.coef(f).to_dict() == approx({"mean": X.mean(), "sd": X.std()})
        assert np.diag(s.vcov(f)) == approx([error**2, error**2 / 2], rel=1e-6)
        assert list(s.confint(f, 1, 0.9).iloc[0]) == approx(
            stats.norm.interval(0.9, X.mean(), error)
        )
        penalties = np.array([s.AIC(f), s.AIC(f, k=3), s.BIC(f)]) + 2 * loglik
        assert (s.logLik(f), *penalties) == approx((loglik, 4, 6, 2 * np.log(30)))
        assert s.summary(f).coefficients["Std. Error"]["mean"] == approx(error, rel=1e-6)


def test_the_generics_take_fits_of_copulas_and_of_whole_models(example):
    f = s.fitCopula(s.frankCopula(), s.pobs(example))
    assert (s.coef(f).item(), s.vcov(f).iloc[0, 0]) == (f.estimate.item(), f.var_est.item())
    assert s.BIC(f) == approx(np.log(len(example)) - 2 * f.loglik)
    joint = s.fitMvdc(example, s.mvdc(s.frankCopula(), ["norm"] * 2, [[0, 1]] * 2))
    whole = pg.fit(example, method="ml", margins="normal", candidates="frank")
    for each in (joint, whole):
        assert s.AIC(each) == approx(10 - 2 * whole.model.logpdf(example).sum())
        assert s.coef(each).to_numpy() == approx(joint.estimate, rel=1e-5)
        assert np.isfinite(s.confint(each)).all(axis=None)


def test_a_quantiles_interval_is_that_of_the_resamples():
    b = s.bootdist(s.fitdist(X, "gamma", start={"shape": 1, "scale": 1}), niter=50, rng=1)
    each = stats.gamma.ppf(0.05, b.estim["shape"], scale=b.estim["scale"])
    for kind, levels in {"two.sided": [0.05, 0.95], "less": [0.9], "greater": [0.1]}.items():
        found = s.quantile(b, 0.05, **{"CI.type": kind, "CI.level": 0.9})
        assert found.quantCI["p=0.05"].to_numpy() == approx(np.quantile(each, levels))


def test_each_resample_holds_what_a_fix_arg_function_gives_it():
    f = s.fitdist(X, "unif", fix_arg=lambda x: {"min": x.min()})
    s.set_seed(1)
    lowest = s.quantile(s.bootdist(f, "nonparam", 5), 0).bootquant["p=0"]
    s.set_seed(1)
    assert list(lowest) == list(s.sample(X, 150, True).reshape(5, 30).min(axis=1))


def test_the_figures_of_one_variable_draw_the_data_against_each_fit():
    fits = [s.fitdist(X, "norm"), s.fitdist(X, "exp")]
    ax = s.qqcomp(fits, legendtext=["a", "b"], fitcol=["red"], xlab="$x")
    middle = (np.arange(30) + 0.5) / 30
    assert ax.lines[1].get_xydata() == approx(np.c_[-X.mean() * np.log1p(-middle), np.sort(X)])
    assert (ax.lines[1].get_label(), ax.lines[1].get_color(), ax.get_xlabel()) == ("b", "red", "$x")
    ranking = pg.rank_margins(X, ["normal", "gamma"])
    x, y = pg.report.plot_cdf(ranking, span=(1, 40)).lines[0].get_data()
    assert (x[0], x[-1], *y) == approx((1, 40, *ranking.best.distribution.cdf(x)))
    counts = s.denscomp(s.fitdist([0, 0, 1, 3], "pois"))
    assert [bar.get_height() for bar in counts.patches] == [0.5, 0.25, 0.25]
    x, y = counts.lines[0].get_data()
    assert y == approx(stats.poisson.pmf(x, 1))


def test_the_figures_of_intervals_draw_turnbulls_steps():
    cdf, _, pp = s.plot(s.fitdistcens(TABLE, "norm")).axes
    box = cdf.collections[0].get_paths()[2].get_extents()
    assert box.extents == approx([10, 0.4, 11, 0.6])
    assert pp.collections[0].get_paths()[0].get_extents().extents == approx(
        [0, 0, stats.norm.cdf(5, 10.11, 5.399), 0.2], abs=1e-3
    )


def test_figures_do_not_pile_up_and_descdist_leaves_a_headless_script_alone():
    found = s.descdist(X, boot=11, method="sample")
    point, cloud = found.figure.axes[0].lines[:2]
    assert point.get_xydata()[0] == approx([found.skewness**2, found.kurtosis])
    assert (len(cloud.get_xdata()), pyplot.get_fignums()) == (11, [])

    own = pyplot.figure()
    for _ in range(30):
        new_figure()
    assert (len(pyplot.get_fignums()), pyplot.fignum_exists(own.number)) == (13, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: s.fitdist(X, "norm", upper=[5, 99]), r"\(mean=.*outside lower"),
        (
            lambda: s.bootdist(s.fitdist(X, "norm", lower=[X.mean() - 0.1, 0]), rng=1),
            "resamples mean",
        ),
        (lambda: s.fitdist(X, "norm", wieghts=X), "'wieghts'"),
        (lambda: s.fitdist(X, "norm", gof="KS"), 'method="mge"'),
        (lambda: s.fitdist(X, "norm", "qme"), "needs probs"),
        (lambda: s.fitdist(X, "norm", "mme", order=[1, 3]), "order"),
        (lambda: s.fitdist(X, "norm", "mme", memp=lambda x, k: np.var(x)), "raw moments"),
        (lambda: s.fitdist(X, "norm", start={"sd": 1}, fix_arg={"sd": 2}), "once"),
        (lambda: s.fitdistcens(X, "norm"), "left and right"),
        (lambda: s.bootdist(s.fitdistcens(TABLE, "norm")), "what fitdist returned"),
        (lambda: s.vcov(s.fitdist(X, "norm", "mge")), "Bootstrap"),
        (lambda: s.cdfcomp(s.fitdist(X, "norm"), use_ppoints=False), "use_ppoints"),
        (lambda: s.cdfcomp(s.fitdist(X, "norm"), colour=1), "'colour'"),
        (lambda: pg.report.plot_qq(X), "needs a fit"),
    ],
)
def test_what_would_mislead_is_refused_by_name(call, message):
    with pytest.raises(pg.InputError, match=message):
        call()
