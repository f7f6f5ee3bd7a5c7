"""The copula package's spellings: a copula's likelihood and fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo import copulas
from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.parameters import numbers
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.inference import fit_copula
from pycopgeo.r.bridge._names import correlations
from pycopgeo.r.style._caller import warn
from pycopgeo.r.style._record import Record, r_function
from pycopgeo.r.style.copula._copulas import RCopula, as_r, native
from pycopgeo.r.style.copula._ranks import pobs


def table_for(copula: RCopula, data: ArrayLike) -> Array:
    """The data, with a column for each of the copula's variables."""
    x = numbers("data", data)
    if x.shape[1:] != (copula.dim,):
        raise InputError(f"The data must have {copula.dim} columns; its shape is {x.shape}.")
    return x


def df_of(copula: RCopula) -> float | str | None:
    return copula.df if copula.df_fixed else "estimate"


def estimate_of(copula: RCopula, fitted: Any) -> tuple[RCopula, Array]:
    """R's copula at the fitted parameters, and R's vector of them."""
    theta = correlations(fitted.theta)[: copula.size]
    estimate = theta if copula.df_fixed else np.append(theta, fitted.df)
    return copula.at(estimate), estimate


def wants_negative_clayton(copula: RCopula, fitted: Any) -> bool:
    """R's Clayton goes on below 0, so a fit that stops there is made again by `signed_name`."""
    return copula.may_be_negative_clayton and fitted.theta < 1e-6


def signed_name(copula: RCopula) -> str:
    return f"{copulas.SignedClayton.family}{copula.rotation}"


def boundary_notes(copula: RCopula, on_boundary: bool) -> list[Note]:
    """What to say of a fitted copula. It is a warning too, since `coef` shows no notes."""
    if not on_boundary:
        return []
    if copula.kind is copulas.SignedClayton:
        note = (
            "theta lies on its bound: any lower, and a point would have no density. The likelihood "
            "grows without limit there, so loglik means nothing. For negative dependence prefer "
            "rotCopula(claytonCopula(), flip=[False, True])."
        )
    else:
        cause = "The data's dependence may be out of this family's reach, in sign or in strength."
        if not copula.df_fixed:
            cause = "df is sought between 1 and 200, where the copula is all but the normal one."
        note = f"An estimate lies on a bound of its range, in {copula}. {cause}"
    warn(note)
    return [caution("on_boundary", note)]


def check_bounds(estimate: Array, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
    low = -np.inf if lower is None else np.asarray(lower)
    high = np.inf if upper is None else np.asarray(upper)
    if np.any((estimate < low) | (estimate > high)):
        raise InputError(f"The maximum, at {estimate}, is outside lower and upper. Leave them out.")


@r_function
def fitCopula(
    copula: RCopula | Copula,
    data: ArrayLike,
    method: str = "mpl",
    posDef: bool = True,
    start: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    optim_method: str | None = None,
    optim_control: Mapping[str, object] | None = None,
    estimate_variance: bool | None = None,
    hideWarnings: bool = False,
    traceOpt: bool | int = False,
    *,
    weights: ArrayLike | None = None,
) -> Record:
    """Fit a copula to points in the unit square, such as ``pobs(x)``.

    Parameters
    ----------
    copula
        The family and its rotation, such as ``frankCopula()``. Its parameter is not used.
    data
        A row for each point.
    method
        ``"mpl"``, ``"ml"``, ``"itau"`` or ``"irho"``; the last two take raw data too. For a t
        copula also ``"itau.mpl"``.
    posDef
        Not used. Rank correlations that form no positive definite matrix are refused, where R
        repairs them; ``"mpl"`` always finds a proper matrix.
    start
        Not needed, and not used.
    lower, upper
        The maximum is sought over the family's range; it is an error if it lies outside these.
    optim_method, optim_control, estimate_variance
        Not needed, and not used.
    hideWarnings
        Whether to keep quiet when the method cannot estimate a t copula's df.
    traceOpt
        It steers R's optimiser, and is not used.
    weights
        R's fit takes no weights either: it warns, and goes on without them.

    Returns
    -------
    Record
        ``estimate`` and its ``names``, ``var_est``, ``loglik``, ``nsample``, ``method``, the fitted
        ``copula``, and ``on_boundary``: whether an estimate lies at an end of its range, where
        ``var_est`` is NaN.

    Examples
    --------
    >>> from pycopgeo.r.style import claytonCopula, fitCopula, rotCopula
    >>> u = [[0.1, 0.8], [0.3, 0.9], [0.5, 0.4], [0.7, 0.5], [0.9, 0.2]]
    >>> fitCopula(rotCopula(claytonCopula(), [False, True]), u, "itau").estimate.round(6)
    array([3.])
    """
    copula = as_r(copula)
    if copula.name == "indepCopula":
        raise InputError("indepCopula has no parameter to fit.")
    if weights is not None:
        warn("As in R, weights are not used: each row counts once.")
    u = table_for(copula, data)
    if method in ("itau", "irho"):
        if not copula.df_fixed and not hideWarnings:
            warn(f"{method} cannot estimate df; it stays {copula.df:g}.")
        copula, u = replace(copula, df_fixed=True), pobs(u)
    if method == "itau.mpl" and (copula.name != "tCopula" or copula.df_fixed):
        raise InputError('"itau.mpl" is for a tCopula whose df is not fixed.')
    fitted = partial(fit_copula, u, method=method, df=df_of(copula), structure=copula.structure)
    fit = fitted(copula.name_in_fits)
    if wants_negative_clayton(copula, fit.copula):
        fit = fitted(signed_name(copula))
    copula, estimate = estimate_of(copula, fit.copula)
    check_bounds(estimate, lower, upper)
    parts = {
        "estimate": estimate,
        "names": copula.free_names,
        "var_est": fit.covariance,
        "loglik": fit.loglik,
        "nsample": fit.n,
        "method": method,
        "copula": copula,
        "on_boundary": fit.on_boundary,
    }
    return Record("fitCopula", parts, fit, boundary_notes(copula, fit.on_boundary))


@r_function
def loglikCopula(
    param: ArrayLike | None = None,
    u: ArrayLike | None = None,
    copula: RCopula | Copula | None = None,
    error: str = "-Inf",
) -> float:
    """The log-likelihood of a copula's parameters.

    Parameters
    ----------
    param
        In the order of `getTheta`. By default the copula's own.
    u
        A row for each point in the unit square or cube.
    copula
        The family, such as ``frankCopula()``.
    error
        What a parameter outside its range gives: ``"-Inf"``, that with a warning (``"warn-Inf"``),
        or an error (``"let-it-be"``).

    Returns
    -------
    float
        The sum of the log-densities.

    Examples
    --------
    >>> from pycopgeo.r.style import gumbelCopula, loglikCopula
    >>> u = [[0.2, 0.3], [0.7, 0.6]]
    >>> round(loglikCopula(2, u, gumbelCopula()), 4), loglikCopula(0.5, u, gumbelCopula())
    (0.9182, -inf)
    """
    check_choice("error", error, ["-Inf", "warn-Inf", "let-it-be"])
    if u is None or copula is None:
        raise InputError("loglikCopula needs u and copula.")
    if param is not None:
        copula = as_r(copula)
        values = copula.free_values(param)
        try:
            copula = copula.at(values).copula
        except InputError as outside:
            if error == "let-it-be":
                raise
            if error == "warn-Inf":
                warn(str(outside))
            return -np.inf
    return float(np.sum(native(copula).logpdf(u)))
