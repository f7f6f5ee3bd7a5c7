"""The copula package's spellings: the likelihood and fit of an mvdc."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics.solvers import derivatives, jacobian
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array, Values
from pycopgeo.inference import CopulaFit, Fit, fit, fit_common_margin
from pycopgeo.inference.fitting import CommonMarginFit, joint_loglik
from pycopgeo.inference.fitting.margin_likelihood import moved
from pycopgeo.margins import Margin
from pycopgeo.r.style._distributions import Distribution, OwnDistribution
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.copula._copulas import RCopula, as_r
from pycopgeo.r.style.copula._fitting import (
    boundary_notes,
    check_bounds,
    df_of,
    estimate_of,
    signed_name,
    table_for,
    wants_negative_clayton,
)
from pycopgeo.r.style.copula._mvdc import Mvdc


@dataclass(frozen=True)
class _Free:
    """One margin's part of R's vector of parameters: those that the mvdc gives, in its order."""

    distribution: Distribution
    names: list[str]

    def kind(self) -> type[Margin]:
        name = self.distribution.name
        if not self.names:
            raise InputError(f"Give the parameters of {name} that fitMvdc is to estimate.")
        kind = self.distribution.kind(self.names)
        if not kind.regular:
            raise InputError(f"The likelihood of {name} has no smooth maximum. Use pg.fit for it.")
        return kind

    def of(self, margin: Margin) -> dict[str, Values]:
        return self.distribution.renamed(self.names, margin.params)


def _free_margins(joint: Mvdc) -> list[_Free]:
    """Each margin's free parameters, or those of the one that is common to all."""
    if not isinstance(joint, Mvdc):
        raise InputError(f"Give what mvdc returned, not a {type(joint).__name__}.")
    pairs = zip(joint.distributions, joint.paramMargins, strict=True)
    free = [_Free(its, list(its.named(given))) for its, given in pairs]
    return free[:1] if joint.marginsIdentical else free


def _started(joint: Mvdc, x: Array, start: ArrayLike | None) -> list[_Free]:
    """The free margins, each with the data and the values from which a user's own is fitted."""
    free = _free_margins(joint)
    if not any(isinstance(its.distribution, OwnDistribution) for its in free):
        return free
    if start is not None:
        values, names = numbers("start", start).ravel(), _names(joint)
        if values.size != len(names):
            raise InputError(f"start takes {listing(names)}; got {values.size} value(s).")
        joint = _at(joint, values)
    columns = [x.ravel()] if joint.marginsIdentical else x.T
    return [
        replace(its, distribution=its.distribution.started(its.distribution.named(at), column))
        for its, at, column in zip(free, joint.paramMargins, columns, strict=False)
    ]


def _names(joint: Mvdc) -> list[str]:
    """R's names of the vector of parameters."""
    free = _free_margins(joint)
    prefixes = ["m"] if joint.marginsIdentical else [f"m{k + 1}" for k in range(len(free))]
    of_margins = [
        f"{m}.{name}" for m, its in zip(prefixes, free, strict=True) for name in its.names
    ]
    return [*of_margins, *as_r(joint.copula).free_names]


def _at(joint: Mvdc, values: Array) -> Mvdc:
    """The mvdc with this vector of parameters."""
    rest = iter(values.tolist())
    sets = tuple({name: next(rest) for name in its.names} for its in _free_margins(joint))
    if joint.marginsIdentical:
        sets *= len(joint.margins)
    return replace(joint, copula=as_r(joint.copula).at(list(rest)), paramMargins=sets)


@r_function
def loglikMvdc(param: ArrayLike, x: ArrayLike, mvdc: Mvdc) -> float:
    """The log-likelihood of the margins' and the copula's parameters.

    Parameters
    ----------
    param
        Each margin's parameters in the order that `mvdc` gives them, then the copula's. Identical
        margins have theirs once.
    x
        A row for each point.
    mvdc
        What `mvdc` returned.

    Returns
    -------
    float
        The sum of the log-densities; -inf if a parameter is outside its range.

    Examples
    --------
    >>> from pycopgeo.r.style import frankCopula, loglikMvdc, mvdc
    >>> joint = mvdc(frankCopula(), ["exp", "exp"], [{"rate": 1}, {"rate": 1}])
    >>> round(loglikMvdc([1, 1, 0], [[1, 2], [3, 4]], joint), 6)
    -10.0
    """
    values, names = numbers("param", param).ravel(), _names(mvdc)
    if values.size != len(names):
        raise InputError(f"param takes {listing(names)}; got {values.size} value(s).")
    for its in _free_margins(mvdc):
        if its.names and not isinstance(its.distribution, OwnDistribution):
            its.distribution.kind(its.names)  # a parameter that is lacking is no matter of range
    try:
        model = _at(mvdc, values).named()
    except InputError:
        return -np.inf
    return float(np.sum(model.logpdf(np.atleast_2d(x))))


@dataclass(frozen=True)
class _Maximum:
    """What `pg.fit` and `fit_common_margin` both find. There is a margin for each `_Free`."""

    result: Fit | CommonMarginFit
    margins: Sequence[Margin]
    loglik: float
    at: CopulaFit | CommonMarginFit


def _maximum(x: Array, free: Sequence[_Free], copula: RCopula, family: str) -> _Maximum:
    columns = {f"x{k + 1}": column for k, column in enumerate(x.T)}
    options: dict[str, Any] = {"df": df_of(copula), "structure": copula.structure}
    if len(free) == 1:
        common = fit_common_margin(columns, free[0].kind(), family, **options)
        return _Maximum(common, [common.model.margins["x1"]], common.loglik, common)
    kinds = {name: its.kind() for name, its in zip(columns, free, strict=True)}
    result = fit(columns, method="ml", margins=kinds, candidates=[family], **options)
    best, alone = result.copulas.best, sum(each.best.loglik for each in result.margins.values())
    return _Maximum(result, best.margins, best.loglik + alone, best)


@quiet
def _covariance(found: _Maximum, free: Sequence[_Free]) -> Array:
    """The inverse of the joint observed information, for the parameters in R's order."""
    space, ends = found.at.coordinates, np.cumsum([len(its.names) for its in free])

    def parameters(point: Array) -> Array:
        columns: list[Array] = []
        *of_margins, of_copula = np.split(point, ends, axis=-1)
        for margin, its, moves in zip(found.margins, free, of_margins, strict=True):
            columns += its.of(moved(margin, moves)).values()
        if space.size:
            columns.append(space.parameters(of_copula))
        return np.hstack(columns)

    point = np.append(np.zeros(ends[-1]), found.at.position)
    if found.at.on_boundary:
        return np.full((point.size, point.size), np.nan)
    loglik = partial(joint_loglik, found.margins, found.result.sample.variables, space)
    slopes = jacobian(parameters, point)
    _, _, hessians = derivatives(loglik, point[None], 2e-4)
    return slopes.T @ np.linalg.solve(-hessians[0], slopes)


@r_function
def fitMvdc(
    data: ArrayLike,
    mvdc: Mvdc,
    start: ArrayLike | None = None,
    optim_control: Mapping[str, object] | None = None,
    method: str = "BFGS",
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    estimate_variance: bool | None = None,
    hideWarnings: bool = True,
) -> Record:
    """Fit the margins and the copula of `mvdc` by one maximum likelihood.

    Parameters
    ----------
    data
        A column for each variable.
    mvdc
        What `mvdc` returned. As in R, its ``paramMargins`` set which parameters are estimated and
        their order; their values are not used. Those left out stay at R's defaults.
    start
        Used only for a distribution of your own, in place of the values in `mvdc`.
    optim_control, method
        They steer R's optimiser, and are not used.
    lower, upper
        It is an error if the maximum lies outside these.
    estimate_variance, hideWarnings
        Not needed, and not used.

    Returns
    -------
    Record
        ``estimate`` (each margin's parameters, then the copula's) and its ``names``,
        ``var_est``, ``loglik``, ``nsample``, the fitted ``mvdc``, and ``on_boundary`` as in
        `fitCopula`.

    Examples
    --------
    >>> from pycopgeo.r.style import fitMvdc, frankCopula, mvdc, rMvdc
    >>> joint = mvdc(frankCopula(-4), ["lnorm", "norm"], [[3, 0.3], [30, 2]])
    >>> fitMvdc(rMvdc(5000, joint, rng=1), joint).estimate.round()
    array([ 3.,  0., 30.,  2., -4.])
    """
    _free_margins(mvdc)  # refuses what is no mvdc
    copula = as_r(mvdc.copula)
    x = table_for(copula, data)
    free = _started(mvdc, x, start)
    found = _maximum(x, free, copula, copula.name_in_fits)
    if wants_negative_clayton(copula, found.result.model.copula):
        found = _maximum(x, free, copula, signed_name(copula))
    copula, theta = estimate_of(copula, found.result.model.copula)
    of_margins = [its.of(margin) for its, margin in zip(free, found.margins, strict=True)]
    estimate = np.append([value for each in of_margins for value in each.values()], theta)
    check_bounds(estimate, lower, upper)
    parts = {
        "estimate": estimate,
        "names": _names(mvdc),
        "var_est": _covariance(found, free),
        "loglik": found.loglik,
        "nsample": len(x),
        "mvdc": _at(mvdc, estimate),
        "on_boundary": found.at.on_boundary,
    }
    return Record("fitMvdc", parts, found.result, boundary_notes(copula, found.at.on_boundary))
