"""R's generic functions of a fit. They take R's spellings' fits and pycopgeo's own alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_choice, check_count, check_level
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Result, Summary
from pycopgeo._support.typing import Array
from pycopgeo.inference import CopulaFit, DistributionFit, Fit, MarginFit, Ranking
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.base._vectors import present
from pycopgeo.r.style.fitdistrplus._fit import FitRecord, coefficients


class LogLik(float):
    """A log-likelihood with its number of parameters, `df`, and of observations, `nobs`."""

    df: int
    nobs: int


@dataclass(frozen=True)
class _Model:
    estimate: pd.Series
    covariance: Array | None
    loglik: float
    n: int

    @property
    @quiet
    def errors(self) -> Array:
        if self.covariance is None:
            return np.full(len(self.estimate), np.nan)
        return np.sqrt(np.diag(self.covariance))


def _of_copula(fit: CopulaFit) -> pd.Series:
    values = fit.coordinates.parameters(fit.position) if fit.k else np.empty(0)
    df_is_estimated = fit.df is not None and np.isclose(fit.df, values[-1], rtol=1e-12, atol=0)
    count = fit.k - 1 if df_is_estimated else fit.k
    names = ["theta"] if count == 1 else [f"theta.{k + 1}" for k in range(count)]
    return pd.Series(values, [*names, "df"][: fit.k], dtype=float)


@quiet
def _of_whole_fit(fit: Fit) -> _Model:
    best = fit.copulas.best
    values: dict[str, float] = {}
    for name, margin in zip(fit.margins, best.margins, strict=True):
        values |= {f"{name}.{key}": float(value) for key, value in margin.params.items()}
    estimate = pd.Series(values | _of_copula(best).to_dict())
    blocks = [*(ranking.best.covariance for ranking in fit.margins.values()), best.covariance]
    covariance, start = np.full((len(estimate), len(estimate)), np.nan), 0
    for block in blocks:
        covariance[start : start + len(block), start : start + len(block)] = block
        start += len(block)
    return _Model(estimate, covariance, _joint_loglik(fit), fit.n)


def _joint_loglik(fit: Fit) -> float:
    best = fit.copulas.best
    if fit.method in ("ifm", "ml"):
        return best.loglik + sum(ranking.best.loglik for ranking in fit.margins.values())
    # The copula's own is then of the ranks.
    fit.sample.need_uncensored("The likelihood of a fit by ranks")
    return float(np.sum(fit.model.logpdf(fit.data)))


def _model(given: object, what: str) -> _Model:
    if isinstance(given, Ranking):
        given = given.best
    if isinstance(given, FitRecord):
        covariance = None if given.vcov is None else given.vcov.to_numpy()
        return _Model(given.estimate.copy(), covariance, given.loglik, given.n)
    if isinstance(given, Record) and "var_est" in given:
        values = np.ravel(given.estimate)
        names = list(given.names) if "names" in given else None
        covariance = None if given.var_est is None else np.atleast_2d(given.var_est)
        return _Model(pd.Series(values, names), covariance, given.loglik, given.nsample)
    if isinstance(given, MarginFit | DistributionFit):
        has_errors = isinstance(given, MarginFit) or given.method in ("likelihood", "moments")
        covariance = given.covariance if has_errors else None
        return _Model(pd.Series(given.params), covariance, given.loglik, given.n)
    if isinstance(given, CopulaFit):
        return _Model(_of_copula(given), given.covariance, given.loglik, given.n)
    if isinstance(given, Fit):
        return _of_whole_fit(given)
    kind = given.summary().title if isinstance(given, Record) else type(given).__name__
    raise InputError(f"{what} takes a fitted distribution or copula; got {kind}.")


def _with_covariance(given: object, what: str) -> _Model:
    model = _model(given, what)
    if model.covariance is None:
        raise InputError("No formula gives the covariance of this fit's estimates. Bootstrap it.")
    return model


@r_function
def coef(object: Result, SE: bool = False) -> pd.Series | pd.DataFrame:
    """The estimates.

    Parameters
    ----------
    object
        What `fitdist`, `fitdistcens`, `fitCopula` or `fitMvdc` returned, or one of pycopgeo's own
        fits. A ranking stands for its best fit.
    SE
        Whether to give a table with the standard errors too.

    Returns
    -------
    Series or DataFrame
        With a row for each parameter.

    Examples
    --------
    >>> from pycopgeo.r.style import coef, fitdist
    >>> coef(fitdist([8, 12, 10, 15, 5], "exp")).to_dict()
    {'rate': 0.1}
    """
    model = _model(object, "coef")
    fit = object.copulas if isinstance(object, Fit) else object
    fit = fit.best if isinstance(fit, Ranking) else fit
    if isinstance(fit, CopulaFit) and fit.on_boundary:  # fitCopula has warned of its own
        warn(f"An estimate lies on a bound of its range, in {fit.copula}.")
    return coefficients(model.estimate, model.errors) if SE else model.estimate


@r_function
def vcov(object: Result) -> pd.DataFrame:
    """The estimates' covariance matrix in large samples.

    Parameters
    ----------
    object
        As in `coef`.

    Returns
    -------
    DataFrame
        With a row and a column for each parameter. For `pycopgeo.fit`, each margin's block comes
        from its own variable alone, and the entries between the blocks are NaN.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, vcov
    >>> print(f"{vcov(fitdist([8, 12, 10, 15, 5], 'exp')).loc['rate', 'rate']:.4f}")
    0.0020
    """
    model = _with_covariance(object, "vcov")
    return pd.DataFrame(model.covariance, model.estimate.index, model.estimate.index, copy=True)


@r_function
def confint(
    object: Result, parm: str | int | Sequence[str | int] | None = None, level: float = 0.95
) -> pd.DataFrame:
    """Wald's intervals, as in R: each estimate, plus and minus so many standard errors.

    They are too narrow in a small sample, which the intervals of pycopgeo's own fits allow for.

    Parameters
    ----------
    object
        As in `coef`.
    parm
        Which parameters: by name, or by place counting from 1. By default all.
    level
        The confidence level.

    Returns
    -------
    DataFrame
        The two ends for each parameter.

    Examples
    --------
    >>> from pycopgeo.r.style import confint, fitdist
    >>> confint(fitdist([8, 12, 10, 15, 5], "norm"), "mean").round(2)
          2.5 %  97.5 %
    mean   7.01   12.99
    """
    check_level(level)
    model = _with_covariance(object, "confint")
    ends = ((1 - level) / 2, (1 + level) / 2)
    table = pd.DataFrame(
        {f"{100 * p:.10g} %": model.estimate + special.ndtri(p) * model.errors for p in ends}
    )
    if parm is None:
        return table
    chosen = [parm] if isinstance(parm, str | int | float) else list(parm)
    return table.iloc[[_place(each, list(map(str, table.index))) for each in chosen]]


def _place(parm: str | int, names: list[str]) -> int:
    if isinstance(parm, str):
        check_choice("parameter", parm, names)
        return names.index(parm)
    if check_count("parm", parm) > len(names):
        raise InputError(f"parm counts from 1 to {len(names)}; got {parm}.")
    return int(parm) - 1


@r_function
def logLik(object: Result) -> LogLik:
    """The log-likelihood at the estimates.

    Parameters
    ----------
    object
        As in `coef`.

    Returns
    -------
    float
        With the number of parameters in ``.df``, and of observations in ``.nobs``.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, logLik
    >>> value = logLik(fitdist([8, 12, 10, 15, 5], "exp"))
    >>> round(value, 3), value.df
    (-16.513, 1)
    """
    model = _model(object, "logLik")
    value = LogLik(model.loglik)
    value.df, value.nobs = len(model.estimate), model.n
    return value


def _criterion(name: str, fits: Sequence[object], k: float | None) -> float | pd.DataFrame:
    """Without `k`, each parameter costs log n."""
    models = [_model(fit, name) for fit in fits]
    if len({model.n for model in models}) > 1:
        raise InputError(f"{name} compares fits to the same data, and these differ in size.")
    penalty = math.log(models[0].n) if k is None else float(parameter("k", k, 0, from_low=True))
    rows = [(len(m.estimate), float(penalty * len(m.estimate) - 2 * m.loglik)) for m in models]
    return rows[0][1] if len(rows) == 1 else pd.DataFrame(rows, columns=["df", name])


@r_function
def AIC(object: Result, *others: Result, k: float = 2) -> float | pd.DataFrame:
    """Akaike's information criterion: k for each parameter, less twice the log-likelihood.

    Parameters
    ----------
    object
        As in `coef`.
    *others
        Further fits to the same data.
    k
        The penalty for each parameter.

    Returns
    -------
    float or DataFrame
        For several fits, a row for each with its ``df`` and ``AIC``.

    Examples
    --------
    >>> from pycopgeo.r.style import AIC, fitdist
    >>> round(AIC(fitdist([8, 12, 10, 15, 5], "exp")), 3)
    35.026
    """
    return _criterion("AIC", [object, *others], k)


@r_function
def BIC(object: Result, *others: Result) -> float | pd.DataFrame:
    """The Bayesian information criterion: `AIC` with k = log n.

    Parameters
    ----------
    object
        As in `coef`.
    *others
        Further fits to the same data.

    Returns
    -------
    float or DataFrame
        For several fits, a row for each with its ``df`` and ``BIC``.

    Examples
    --------
    >>> from pycopgeo.r.style import BIC, fitdist
    >>> round(BIC(fitdist([8, 12, 10, 15, 5], "exp")), 3)
    34.635
    """
    return _criterion("BIC", [object, *others], None)


def _of_values(given: ArrayLike) -> pd.Series:
    x = present("What summary takes, if it is no fit,", given)
    least, first, median, third, greatest = np.quantile(x, np.linspace(0, 1, 5))
    parts = {"Min.": least, "1st Qu.": first, "Median": median, "Mean": x.mean()}
    parts |= {"3rd Qu.": third, "Max.": greatest}
    return pd.Series(parts | ({"NA's": np.size(given) - x.size} if np.size(given) > x.size else {}))


@r_function
def summary(object: Result | ArrayLike) -> Record | pd.Series:
    """A fit with its table of estimates and errors, or a bootstrap with its intervals.

    It prints nothing by itself: a notebook shows it, and a script must `print` it.

    Parameters
    ----------
    object
        As in `coef`; or what `bootdist` or `bootdistcens` returned; or one variable's values.

    Returns
    -------
    Record or Series
        The parts of `object`. For a fit also ``coefficients``, ``loglik``, ``aic`` and ``bic``.
        For values, their extremes, quartiles and mean, and how many are missing.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist, summary
    >>> summary(fitdist([8, 12, 10, 15, 5], "exp")).coefficients.round(4)
          Estimate  Std. Error
    rate       0.1      0.0447
    """
    if not isinstance(object, Result):
        return _of_values(object)
    if isinstance(object, Record) and "estim" in object:
        return object
    model = _model(object, "summary")
    table = coefficients(model.estimate, model.errors)
    if isinstance(object, FitRecord):
        return replace(object, _parts={**object, "coefficients": table})
    facts = {"loglik": model.loglik, "aic": AIC(object), "bic": BIC(object)}
    whole = object.summary()
    tables = [("Parameters", table.reset_index(names=""))]
    shown = Summary(whole.title, [("n", model.n), *facts.items()], tables, whole.notes)
    parts, result = (dict(object), object.result) if isinstance(object, Record) else ({}, object)
    parts |= {"coefficients": table, **facts}
    return Record(whole.title, parts, result, whole.notes, shown=shown)
