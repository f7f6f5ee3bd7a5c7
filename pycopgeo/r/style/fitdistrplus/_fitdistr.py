"""MASS's fitdistr."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo.inference.univariate import as_values
from pycopgeo.r.style._distributions import Distribution, OwnDistribution, built_in
from pycopgeo.r.style._own_margin import Functions
from pycopgeo.r.style._record import r_function
from pycopgeo.r.style.base._functions import FUNCTIONS
from pycopgeo.r.style.fitdistrplus._fit import FitRecord, fit_record
from pycopgeo.r.style.fitdistrplus._request import Given, Request

_NAMES = {
    **{name: name for name in ("beta", "cauchy", "f", "gamma", "t", "weibull")},
    "chi-squared": "chisq",
    "exponential": "exp",
    "geometric": "geom",
    "log-normal": "lnorm",
    "lognormal": "lnorm",
    "logistic": "logis",
    "negative binomial": "nbinom",
    "normal": "norm",
    "poisson": "pois",
}
# MASS's t has a location and a scale.
_STUDENT = Distribution("t", "scipy.t", ["m", "s", "df"], {}, {"m": "loc", "s": "scale"})
_OF_THE_OPTIMISER = ("method", "control", "hessian")


def _distribution(densfun: str | Callable[..., ArrayLike], parameters: list[str]) -> Distribution:
    if isinstance(densfun, str):
        check_choice("distribution", densfun.lower(), sorted(_NAMES))
        name = _NAMES[densfun.lower()]
        return _STUDENT if name == "t" else built_in(name, parameters)
    if not callable(densfun):
        raise InputError(f"densfun is a name or a density function; got {densfun!r:.60}.")
    name = getattr(densfun, "__name__", "densfun")
    if FUNCTIONS.get(name) is densfun and name.startswith("d"):
        return built_in(name[1:], parameters)
    return OwnDistribution.of(Functions(name.removeprefix("d"), {"d": densfun}))


@r_function
def fitdistr(
    x: ArrayLike, densfun: str | Callable[..., ArrayLike], start: Given = None, **options: object
) -> FitRecord:
    """Fit a distribution by maximum likelihood, under MASS's names.

    Parameters
    ----------
    x
        At least 2 values.
    densfun
        ``"beta"``, ``"cauchy"``, ``"chi-squared"``, ``"exponential"``, ``"f"``, ``"gamma"``,
        ``"geometric"``, ``"lognormal"``, ``"logistic"``, ``"negative binomial"``, ``"normal"``,
        ``"Poisson"``, ``"t"`` (with ``m``, ``s`` and ``df``) or ``"weibull"``. Or a density
        function.
    start
        As in `fitdist`.
    **options
        Parameters to hold, by name. ``lower`` and ``upper`` are as in `fitdist`. What only steers
        R's optimiser, such as ``method`` and ``control``, is not used.

    Returns
    -------
    Record
        ``estimate``, ``sd``, ``vcov``, ``loglik`` and ``n``, and the other parts of a `fitdist`.

    Examples
    --------
    >>> from pycopgeo.r.style import fitdistr
    >>> fitdistr([8, 12, 10, 15, 5], "normal").estimate.round(3).to_dict()
    {'mean': 10.0, 'sd': 3.406}
    """
    bounds: dict[str, Any] = {
        name: options.pop(name) for name in ("lower", "upper") if name in options
    }
    held = {name: value for name, value in options.items() if name not in _OF_THE_OPTIMISER}
    sample = as_values(x, None)
    started = start(sample.x) if callable(start) else start
    its = _distribution(densfun, [*held, *getattr(started, "keys", list)()])
    request = Request.of(sample, its, "mle", started, held, bounds)
    return fit_record("fitdistr", sample, request, data=sample.x)
