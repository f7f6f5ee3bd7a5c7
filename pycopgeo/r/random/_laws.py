"""R's ``r<name>`` functions, by name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import parameter, probabilities
from pycopgeo._support.typing import Array, Floats
from pycopgeo.r.random import _samplers
from pycopgeo.r.random._uniforms import Uniforms

# From here on R draws a binomial in another way.
_LARGEST_SIZE = 2**31 - 1


def _spread(n: int, spread: Floats, draw: Callable[[int], Array]) -> Array:
    """`spread` times ``draw(n)``. Where `spread` is 0, R draws nothing."""
    if np.all(spread):
        draws = draw(n)
    else:
        random, draws = np.broadcast_to(spread, n) != 0, np.zeros(n)
        draws[random] = draw(int(random.sum()))
    draws *= spread
    return draws


def unif(source: Uniforms, n: int, min: Floats, max: Floats) -> Array:
    return min + _spread(n, max - min, source.take)


def norm(source: Uniforms, n: int, mean: Floats, sd: Floats) -> Array:
    return mean + _spread(n, sd, source.normals)


def lnorm(source: Uniforms, n: int, meanlog: Floats, sdlog: Floats) -> Array:
    return np.exp(norm(source, n, meanlog, sdlog))


def exp(source: Uniforms, n: int, rate: Floats) -> Array:
    return source.variates(n, _samplers.exponential, 1 / rate)


def gamma(source: Uniforms, n: int, shape: Floats, rate: Floats) -> Array:
    return source.variates(n, _samplers.gamma, shape, 1 / rate)


def beta(source: Uniforms, n: int, shape1: Floats, shape2: Floats) -> Array:
    return source.variates(n, _samplers.beta, shape1, shape2)


def weibull(source: Uniforms, n: int, shape: Floats, scale: Floats) -> Array:
    return scale * (-np.log(source.take(n))) ** (1 / shape)


def logis(source: Uniforms, n: int, location: Floats, scale: Floats) -> Array:
    u = source.take(n)
    return location + scale * np.log(u / (1 - u))


def cauchy(source: Uniforms, n: int, location: Floats, scale: Floats) -> Array:
    return location + scale * np.tan(np.pi * source.take(n))


def chisq(source: Uniforms, n: int, df: Floats) -> Array:
    return gamma(source, n, df / 2, 0.5)


def t(source: Uniforms, n: int, df: Floats) -> Array:
    return source.variates(n, _samplers.student, df)


def f(source: Uniforms, n: int, df1: Floats, df2: Floats) -> Array:
    return source.variates(n, _samplers.fisher, df1, df2)


def _counts(draws: Array) -> Array:
    # As in R, counts too large for an integer stay floats.
    return draws.astype(np.int64) if draws.max(initial=0) < 2**63 else draws


def pois(source: Uniforms, n: int, lambda_: Floats) -> Array:
    return _counts(source.variates(n, _samplers.poisson, lambda_))


def geom(source: Uniforms, n: int, prob: Floats) -> Array:
    return _counts(source.variates(n, _samplers.geometric, (1 - prob) / prob))


def nbinom(source: Uniforms, n: int, size: Floats, mu: Floats) -> Array:
    return _counts(source.variates(n, _samplers.negative_binomial, size, mu))


def binom(source: Uniforms, n: int, size: Floats, prob: Floats) -> Array:
    if np.any(size != np.floor(size)) or np.any(size >= _LARGEST_SIZE):
        raise InputError(f"size must be a whole number below {_LARGEST_SIZE}.")
    return _counts(source.variates(n, _samplers.binomial, size, prob))


_CONTINUOUS = (unif, norm, lnorm, exp, gamma, beta, weibull, logis, cauchy, chisq, t, f)
LAWS: dict[str, Callable[..., Array]] = {
    law.__name__: law for law in (*_CONTINUOUS, pois, geom, nbinom, binom)
}
_ANY_SIGN = ("min", "max", "mean", "meanlog", "location")
_MAY_BE_ZERO = ("sd", "sdlog", "lambda_", "mu")
_NAMES = {name: list(inspect.signature(law).parameters)[2:] for name, law in LAWS.items()}


def checked_parameter(name: str, given: ArrayLike, distr: str = "") -> Floats:
    if name == "prob":
        probabilities(name, given)
    from_zero = name in _MAY_BE_ZERO or distr == "binom"
    return parameter(name, given, -np.inf if name in _ANY_SIGN else 0, from_low=from_zero)


def checked_parameters(distr: str, n: int, given: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """Each as a number, or recycled to `n` values as in R. What R answers with NaN is refused."""
    names = _NAMES[distr]
    if sorted(given) != sorted(names):
        raise InputError(f"{distr} takes {listing(names)}; got {list(given)}.")
    checked = {}
    for name in names:
        values = checked_parameter(name, given[name], distr)
        if not np.size(values):
            raise InputError(f"{name} is empty. Give it at least one value.")
        checked[name] = (
            np.resize(values, n) if np.ndim(values) and np.shape(values) != (n,) else values
        )
    if distr == "unif" and np.any(checked["min"] > checked["max"]):
        raise InputError("min must not be above max.")
    return checked
