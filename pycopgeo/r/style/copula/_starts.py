"""The copula package's spellings: where a search for a parameter may start."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError
from pycopgeo._support.parameters import numbers, probabilities
from pycopgeo._support.typing import Floats
from pycopgeo.r.bridge._names import correlations
from pycopgeo.r.style import _caller
from pycopgeo.r.style._record import match_arg, r_function
from pycopgeo.r.style.copula._copulas import RCopula
from pycopgeo.r.style.copula._measures import iTau
from pycopgeo.r.style.copula._ranks import corKendall

_TAU_RANGES = {
    "amh": (0, 1 / 3 - 5e-5),
    "clayton": (1e-8, 0.95),
    "frank": (1e-8, 0.94),
    "gumbel": (0, 0.95),
    "joe": (0, 0.95),
}


@r_function
def initOpt(
    family: str,
    tau_range: ArrayLike | None = None,
    interval: bool = True,
    u: ArrayLike | None = None,
    method: str = "tau.Gumbel",
    warn: bool = True,
) -> Floats:
    """An interval or a value from which to seek an Archimedean copula's parameter.

    Parameters
    ----------
    family
        ``"AMH"``, ``"Clayton"``, ``"Frank"``, ``"Gumbel"`` or ``"Joe"``.
    tau_range
        The least and the greatest Kendall's tau; by default 0 and about 0.95, or 1/3 for AMH.
    interval
        Whether to give the parameters at those two, or else one estimate between them.
    u
        For an estimate: a row for each point in the unit square or cube.
    method
        How tau is estimated: ``"tau.Gumbel"`` from the rows' maxima, as if they came from a Gumbel
        copula; or ``"tau.mean"`` as the mean over the pairs of columns.
    warn
        Whether to warn if the maxima point to negative dependence.

    Returns
    -------
    float or ndarray
        The value, or the interval's two ends.

    Examples
    --------
    >>> from pycopgeo.r.style import initOpt
    >>> initOpt("Gumbel").round(6)
    array([ 1., 20.])
    """
    family = match_arg("family", str(family).lower().removesuffix("copula"), list(_TAU_RANGES))
    copula = RCopula(f"{family}Copula")
    ends = numbers("tau_range", _TAU_RANGES[family] if tau_range is None else tau_range)
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise InputError(f"tau_range is a low end and a high one; got {tau_range!r}.")
    if interval:
        return iTau(copula, ends)
    points = probabilities("u", u)
    if points.ndim != 2 or points.shape[1] < 2:
        raise InputError(f"u needs two or more columns; its shape is {points.shape}.")
    if match_arg("method", method, ["tau.Gumbel", "tau.mean"]) == "tau.mean":
        tau = correlations(corKendall(points)).mean()
    else:
        # Under Gumbel's copula a row's maximum has the cdf u^(d^(1 / theta)).
        tau = 1 + np.log(-np.log(points.max(axis=1)).mean()) / np.log(points.shape[1])
        if tau < 0 and warn:
            _caller.warn("The rows' maxima give a negative tau, which is taken as 0.")
        tau = max(tau, 0)
    return iTau(copula, np.clip(tau, *ends))
