"""`fitCopula` for Khoudraji's copula, and for a copula with some parameters held fixed."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._numerics import tails
from pycopgeo._numerics.solvers import derivatives, jacobian
from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import ConvergenceError, InputError
from pycopgeo._support.notes import caution
from pycopgeo._support.typing import Array
from pycopgeo.inference.fitting import Observed, rank_covariance
from pycopgeo.r.style._record import Record, only
from pycopgeo.r.style.copula._fitting import check_bounds, table_for
from pycopgeo.r.style.copula_extras._composite import Composite

_STEP = 1e-4
_MOST_SEARCHES = 8


def _maximum(loglik: Callable[[Array], float], start: Array, bounds: Array) -> Array:
    """The peak above `start`. The simplex copes where a matrix is not positive definite."""
    from scipy import optimize

    def depth(x: Array) -> float:
        return float(np.fmin(-loglik(x), 1e10))

    best = optimize.minimize(depth, start, method="L-BFGS-B", bounds=bounds, tol=1e-13)
    for _ in range(_MOST_SEARCHES):
        options = {"xatol": 1e-5, "fatol": 1e-8, "adaptive": start.size > 2}
        found = optimize.minimize(
            depth, best.x, method="Nelder-Mead", bounds=bounds, options=options
        )
        if found.fun > best.fun - 1e-6:
            return min(best, found, key=lambda each: each.fun).x
        best = optimize.minimize(depth, found.x, method="L-BFGS-B", bounds=bounds, tol=1e-13)
    raise ConvergenceError("The search for the maximum did not converge. Give another start.")


def _covariance(
    terms: Callable[[Array], Array], fitted: Composite, observed: Observed, method: str
) -> Array:
    estimate = np.array(fitted.param)
    scale = np.maximum(np.abs(estimate), 1)

    def at_each(moves: Array) -> Array:
        return np.apply_along_axis(lambda move: terms(estimate + scale * move), -1, moves)

    if method == "mpl":
        return rank_covariance(
            jacobian(at_each, 0 * scale, _STEP) / scale[:, None], fitted.copula, observed
        )
    hessian = derivatives(lambda moves: at_each(moves).sum(axis=-1), 0 * scale[None], _STEP)[2]
    return np.linalg.inv(-hessian[0]) * np.outer(scale, scale)


@quiet
def _fit(copula: Composite, u: Array, method: str, start: ArrayLike | None) -> Record:
    free = [slot for slot in copula.slots if not slot.is_fixed]
    observed, bounds = Observed(list(map(tails.from_p, u.T))), np.array([s[3:5] for s in free])

    def terms(values: Array) -> Array:
        try:
            return observed.terms(copula.at(values).copula)
        except InputError:
            return np.full(len(u), -np.inf)

    if start is None:
        start = np.array([slot.guess if np.isnan(slot.value) else slot.value for slot in free])
    start = np.clip(copula.free_values(start), *bounds.T)
    if not np.isfinite(terms(start).sum()):
        raise InputError(f"The data has no likelihood at the start, {start}. Give another start.")
    estimate = _maximum(lambda values: terms(values).sum(), start, bounds)
    fitted = copula.at(estimate)
    on_boundary = bool(np.any(np.abs(estimate - bounds.T) < _STEP * np.maximum(abs(estimate), 1)))
    notes = []
    if on_boundary:
        notes.append(caution("on_boundary", "An estimate lies on a bound of its range."))
    covariance = np.full((len(free), len(free)), np.nan)
    try:
        covariance = covariance if on_boundary else _covariance(terms, fitted, observed, method)
    except np.linalg.LinAlgError:
        notes.append(caution("unidentified", "The data cannot tell the parameters apart."))
    parts = {
        "estimate": estimate,
        "names": fitted.free_names,
        "var_est": covariance,
        "loglik": float(terms(estimate).sum()),
        "nsample": len(u),
        "method": method,
        "copula": fitted,
        "on_boundary": on_boundary,
    }
    return Record("fitCopula", parts, None, notes)


def fit_composite(
    copula: Composite,
    data: ArrayLike,
    method: str,
    start: ArrayLike | None,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    **for_rs_optimiser: object,
) -> Record:
    only("method", method, "mpl", "ml")
    if not copula.size:
        raise InputError(f"Every parameter of this {copula.name} is fixed, so none can be fitted.")
    u = table_for(copula, data)
    if len(u) < 3 or not ((u > 0) & (u < 1)).all():
        raise InputError("The data needs rows that lie strictly between 0 and 1. Use pobs(data).")
    fit = _fit(copula, u, method, start)
    check_bounds(fit.estimate, lower, upper)
    for note in fit.notes:
        warnings.warn(note, stacklevel=3)
    return fit
