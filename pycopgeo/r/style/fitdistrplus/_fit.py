"""fitdist and fitdistcens."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.notes import Note, routine
from pycopgeo._support.results import Summary, cell
from pycopgeo.inference import DistributionFit, MarginFit
from pycopgeo.inference.data import Variable
from pycopgeo.inference.univariate import Observations, as_values
from pycopgeo.margins import FamilyLike
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.fitdistrplus._request import Censored, Given, Request, intervals_of


@dataclass(frozen=True, repr=False, eq=False)
class FitRecord(Record):
    """R's ``fitdist`` or ``fitdistcens``."""

    fit: DistributionFit = field(kw_only=True)
    request: Request = field(kw_only=True)

    def __getitem__(self, name: str | int) -> Any:
        # R's fit[[1]]. The other parts stand in another order here.
        return super().__getitem__("estimate" if isinstance(name, int) and name == 0 else name)

    @property
    def censored(self) -> bool:
        return "censdata" in self


def fit_records(given: object, what: str, censored: bool | None = None) -> list[FitRecord]:
    """One fit or several, all to the same data."""
    if isinstance(given, Mapping):  # a named list of R's
        given = list(given.values())
    records: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    makers = {None: "fitdist or fitdistcens", False: "fitdist", True: "fitdistcens"}[censored]
    for each in records or [given]:
        if not isinstance(each, FitRecord) or censored not in (None, each.censored):
            kind = each.summary().title if isinstance(each, Record) else type(each).__name__
            raise InputError(f"{what} takes what {makers} returned; got {kind}.")
    first, *others = (each.fit.observations.repeated().ends for each in records)
    if not all(np.array_equal(first, other) for other in others):
        raise InputError(f"{what} compares fits to the same data, and these differ.")
    return records


def coefficients(estimate: pd.Series, errors: ArrayLike) -> pd.DataFrame:
    return pd.DataFrame({"Estimate": estimate, "Std. Error": np.asarray(errors)})


def _errors(fit: DistributionFit, request: Request) -> dict[str, Any]:
    """By the delta method, which at a maximum is exactly the inverse information in R's names."""
    if request.method in ("qme", "mge"):
        return dict.fromkeys(("sd", "vcov", "cor"))
    names, distribution = request.names, request.distribution
    order = [list(fit.params).index(own) for own in distribution.own_names(names)]
    slopes = distribution.slopes(names, fit.params)
    covariance = fit.covariance[np.ix_(order, order)] * np.outer(slopes, slopes)
    vcov, sd = pd.DataFrame(covariance, names, names), pd.Series(np.diag(covariance) ** 0.5, names)
    return {"sd": sd, "vcov": vcov, "cor": vcov / np.outer(sd, sd)}


def _own_result(fit: DistributionFit) -> DistributionFit | MarginFit:
    """What `fit_margin` would return, with its profile intervals, wherever it applies."""
    sample = fit.observations
    plain = sample.exact and sample.weights is None and not fit.distribution.discrete
    if (
        plain
        and fit.method == "likelihood"
        and fit.n >= 5
        and fit.distribution.regular | (fit.k > 1)
    ):
        return MarginFit(fit.distribution, fit.loglik, fit.n, Variable(sample.name, sample.x))
    return fit


def _notes(fit: DistributionFit, request: Request) -> list[Note]:
    notes, distribution = fit.notes, request.distribution
    told = distribution.own_names([*request.names, *request.fixed(fit.observations)])
    left_out = [
        name for name in distribution.estimated() if distribution.own_name(name) not in told
    ]
    if left_out:
        values = cell(distribution.renamed(left_out, fit.distribution.fixed))
        finding = f"start leaves out {listing(left_out)}, so R's default holds: {values}."
        notes.append(routine("r_default", finding))
    if fit.observations.weights is not None:
        finding = f"As in R, n and BIC count the rows, and not the {fit.n} observations."
        notes.append(routine("rows_counted", finding))
    return notes


def _shown(title: str, parts: Mapping[str, Any], notes: Sequence[Note]) -> Summary:
    facts = [(key, parts[key]) for key in ("method", "n", "loglik", "aic", "bic")]
    if parts["fix_arg"]:
        facts.append(("fixed", parts["fix_arg"]))
    estimate, has_errors = parts["estimate"], parts["sd"] is not None
    table = coefficients(estimate, parts["sd"]) if has_errors else estimate.to_frame("Estimate")
    tables = [("Parameters", table.reset_index(names=""))]
    if len(table) > 1 and has_errors and np.isfinite(parts["sd"]).all():
        tables.append(("Correlation", parts["cor"].round(6).add(0.0).reset_index(names="")))
    return Summary(title, facts, tables, notes)


def _check_range(fit: DistributionFit, start: Given) -> None:
    """Moments, quantiles and distances give estimates even for values that the family cannot have.

    R stops at such values, unless it is given a start.
    """
    x, margin = fit.observations.x, fit.distribution
    low, high = margin.support
    outside = (x < low) | (x > high) | ((x == 0) & (margin.family == "lognormal"))
    if not margin.regular or not outside.any():  # a uniform's ends are its estimates
        return
    message = (
        f"{outside.sum()} of {x.size} values, such as {x[outside][0]:g}, lie outside the range of "
        f"this {margin.family} distribution, which is from {low:g} to {high:g}."
    )
    if start is None and margin.family != "gev":
        raise InputError(message)
    warn(message)


def fit_record(maker: str, sample: Observations, request: Request, **further: object) -> FitRecord:
    fit = request.fit(sample)
    estimates = request.estimates(fit.distribution)
    outside = estimates.loc[0, request.outside_bounds(estimates).loc[0]]
    if len(outside):
        raise InputError(
            f"The estimate ({cell(outside.to_dict())}) is outside lower and upper. Leave them out, "
            "or hold the parameter at its bound with fix_arg."
        )
    rows = sample.x.size
    parts = {
        "estimate": estimates.loc[0].rename(None),
        **_errors(fit, request),
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": math.log(rows) * fit.k - 2 * fit.loglik,
        "n": rows,
        "distname": request.distribution.name,
        "method": request.method,
        "fix_arg": request.fixed(sample) or None,
        "convergence": 0,
        "discrete": fit.distribution.discrete,
        "weights": sample.weights,
    }
    if further.pop("discrete", False):
        parts["discrete"] = True
    title, notes = f"{maker}: {request.distribution.name}", _notes(fit, request)
    shown = _shown(title, parts, notes)
    return FitRecord(
        title, parts | further, _own_result(fit), notes, shown=shown, fit=fit, request=request
    )


@r_function
def fitdist(
    data: ArrayLike,
    distr: FamilyLike,
    method: str = "mle",
    start: Given = None,
    fix_arg: Given = None,
    discrete: bool = False,
    keepdata: bool = True,
    keepdata_nb: int = 100,
    calcvcov: bool = True,
    **options: Any,
) -> FitRecord:
    """Fit a distribution to values or counts.

    Parameters
    ----------
    data
        At least 2 values.
    distr
        ``"norm"``, ``"lnorm"``, ``"weibull"``, ``"gamma"``, ``"exp"``, ``"unif"``, ``"beta"``,
        ``"logis"``, ``"cauchy"``, ``"chisq"``, ``"t"``, ``"f"``; ``"gumbel"`` and ``"gev"``;
        actuar's ``"llogis"``, ``"pareto"``, ``"burr"`` and ``"invweibull"``; mc2d's ``"triang"``;
        ``"truncnorm"`` with its limits in `fix_arg`; for counts ``"pois"``, ``"nbinom"``,
        ``"geom"`` and ``"binom"``. As in R, ``"gum"`` means your own functions ``dgum``, ``pgum``
        and ``qgum``. A `Margin` class or a continuous distribution of scipy.stats will do too.
    method
        ``"mle"``, ``"mme"`` (moments), ``"qme"`` (quantiles) or ``"mge"`` (a distance).
    start
        Parameters by name, or a function of the data that gives them. As in R, this says which are
        estimated and in what order, so a gamma has a ``scale`` if `start` has one, and a parameter
        that is left out stays at R's default. Only your own distribution needs the values.
    fix_arg
        Parameters to hold, by name, or a function of the data that gives them.
    discrete
        Has `gofstat` and the figures treat the data as counts, whatever the distribution.
    keepdata, keepdata_nb, calcvcov
        Not needed, and not used.
    **options
        ``weights``: how many times each value was seen. For qme, ``probs`` and ``qtype``. For mge,
        ``gof``: CvM, KS, AD, ADR, ADL, AD2R, AD2L or AD2. For mme, ``order`` and ``memp`` are not
        needed. It is an error if the estimate is outside ``lower`` or ``upper``. What only steers
        R's optimiser, such as ``optim_method`` and ``control``, is not used.

    Returns
    -------
    Record
        ``estimate``; ``sd``, ``vcov`` and ``cor``, which are None for qme and mge; ``loglik``,
        ``aic``, ``bic``, ``n``, ``data``, ``distname``, ``method``, ``fix_arg``, ``convergence``,
        ``discrete`` and ``weights``.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdist
    >>> print(f"{fitdist([8, 12, 10, 15, 5], 'lnorm').estimate['sdlog']:.4f}")
    0.3758
    >>> f = fitdist([8, 12, 10, 15, 5], "gamma", "mme", start={"scale": 1, "shape": 9})
    >>> f.estimate.round(2).to_dict()
    {'scale': 1.16, 'shape': 8.62}
    """
    sample = as_values(data, options.get("weights"))
    request = Request.of(sample, distr, method, start, fix_arg, options)
    record = fit_record("fitdist", sample, request, data=sample.x, discrete=discrete)
    _check_range(record.fit, start)
    return record


@r_function
def fitdistcens(
    censdata: Censored,
    distr: FamilyLike,
    start: Given = None,
    fix_arg: Given = None,
    keepdata: bool = True,
    keepdata_nb: int = 100,
    calcvcov: bool = True,
    **options: Any,
) -> FitRecord:
    """Fit a continuous distribution to censored values, by maximum likelihood.

    Parameters
    ----------
    censdata
        The columns ``left`` and ``right``: equal for a measured value, and NaN at an open end.
    distr, start, fix_arg, keepdata, keepdata_nb, calcvcov
        As in `fitdist`. A function is given each interval's middle, or its one finite end.
    **options
        As in `fitdist`.

    Returns
    -------
    Record
        As `fitdist` does, with ``censdata`` in place of ``data``.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdistcens
    >>> table = {"left": [None, 8, 10, 12, 15], "right": [5, 8, 11, 12, None]}
    >>> fitdistcens(table, "norm").estimate.round(2).to_dict()
    {'mean': 10.11, 'sd': 5.4}
    """
    sample = intervals_of(censdata, options.get("weights"))
    request = Request.of(sample, distr, "mle", start, fix_arg, options)
    table = pd.DataFrame(dict(zip(("left", "right"), sample.ends, strict=True)))
    return fit_record("fitdistcens", sample, request, censdata=table.where(np.isfinite(table)))
