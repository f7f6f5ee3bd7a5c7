"""Draws from a copula that use the uniforms as R's copula package does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from pycopgeo import copulas
from pycopgeo._numerics import tails
from pycopgeo._numerics.special import log1mexp, log_add, softplus
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.typing import Array
from pycopgeo.copulas import Copula
from pycopgeo.r.random import _laws, _samplers
from pycopgeo.r.random._uniforms import Uniforms

# With theta this near to independence, R draws independent uniforms.
_NEGLIGIBLE = np.finfo(float).eps ** (1 / 3)


def _columns(source: Uniforms, n: int, dim: int) -> Array:
    """Uniforms for one variable after another."""
    return source.take(n * dim).reshape(dim, n)


def _independent(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    return [tails.from_p(column) for column in _columns(source, n, copula.dim)]


def _conditional(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    return copula.inverse_rosenblatt_tails(_independent(source, n, copula))


def _amh(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    if copula.theta != 0:
        source.take(2 * n)  # which R draws, and does not use
    return _conditional(source, n, copula)


def _fgm(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    """Here the uniforms are taken for one draw after another."""
    w = source.take(2 * n).reshape(n, 2).T
    return copula.inverse_rosenblatt_tails([tails.from_p(column) for column in w])


def _scores(source: Uniforms, n: int, copula: Any) -> Array:
    """Normals for one draw after another, times the symmetric square root of rho."""
    rho = copula.theta if copula.dim > 2 else [[1, copula.theta], [copula.theta, 1]]
    values, vectors = np.linalg.eigh(rho)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return root @ source.normals(n * copula.dim).reshape(n, copula.dim).T


def _gaussian(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    return [tails.from_z(z) for z in _scores(source, n, copula)]


def _student(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    x = _scores(source, n, copula) / np.sqrt(_laws.gamma(source, n, copula.df / 2, copula.df / 2))
    tail = special.stdtr(copula.df, -np.abs(x))
    lower, upper = np.where(x < 0, tail, 1 - tail), np.where(x < 0, 1 - tail, tail)
    return list(map(tails.from_pq, lower, upper))


# Marshall and Olkin (1988): U = psi(E / V), for exponentials E and a frailty V that a draw's
# variables share, and whose Laplace transform is the generator psi.


def _log_exponentials(source: Uniforms, n: int, dim: int) -> Array:
    return np.log(-np.log(_columns(source, n, dim)))


def _clayton(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    theta = copula.theta
    if abs(theta) < _NEGLIGIBLE:
        return _independent(source, n, copula)
    if copula.dim == 2:
        return _conditional(source, n, copula)
    log_t = _log_exponentials(source, n, copula.dim) - np.log(_laws.gamma(source, n, 1 / theta, 1))
    return [tails.from_logp(-softplus(each) / theta) for each in log_t]


def _frank(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    theta = copula.theta
    if abs(theta) < _NEGLIGIBLE:
        return _independent(source, n, copula)
    if copula.dim == 2:
        u, v = _conditional(source, n, copula.with_theta(-abs(theta)))
        return [u, v.flipped() if theta > 0 else v]
    frailty = source.variates(n, _samplers.logarithmic, theta, -np.expm1(-theta))
    t = -np.log(_columns(source, n, copula.dim)) / frailty
    return [tails.from_p(-log_add(log1mexp(-each), -each - theta) / theta) for each in t]


def _gumbel(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    if copula.theta - 1 < _NEGLIGIBLE:
        return _independent(source, n, copula)
    alpha = 1 / copula.theta
    log_frailty = source.variates(n, _samplers.log_stable, alpha)
    log_e = _log_exponentials(source, n, copula.dim)
    return [tails.from_loglog(alpha * each - log_frailty) for each in log_e]


def _sibuya(u: Array, alpha: float) -> Array:
    """The quantile of Sibuya's distribution, by Proposition 3.2 of Hofert (2011)."""
    near = ((1 - u) * special.gamma(1 - alpha)) ** (-1 / alpha)
    k = np.floor(near)
    # P(X > k) = 1 / (k B(k, 1 - alpha)), in a form that keeps its digits at a large k.
    beyond = 1 - u < special.poch(k + 1, -alpha) / special.gamma(1 - alpha)
    return np.where(u <= alpha, 1, np.where(beyond, np.ceil(near), k))


def _joe(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    if copula.theta == 1:
        return _independent(source, n, copula)
    frailty = _sibuya(source.take(n), 1 / copula.theta)
    t = _laws.exp(source, n * copula.dim, 1).reshape(copula.dim, n) / frailty
    return [tails.from_logp(log1mexp(-each) / copula.theta).flipped() for each in t]


_SCHEMES: dict[type[Copula], Callable[[Uniforms, int, Any], list[Tails]]] = {
    copulas.Independence: _independent,
    copulas.Gaussian: _gaussian,
    copulas.StudentT: _student,
    copulas.Clayton: _clayton,
    copulas.SignedClayton: _clayton,
    copulas.Frank: _frank,
    copulas.Gumbel: _gumbel,
    copulas.Joe: _joe,
    copulas.Plackett: _conditional,
    copulas.AMH: _amh,
    copulas.FGM: _fgm,
}


def is_drawn_as_in_r(copula: Copula) -> bool:
    return type(copula) in _SCHEMES


def draws(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    """Each variable's draws. A rotated copula's are the unrotated one's, reflected."""
    scheme = _SCHEMES[type(copula)]
    if isinstance(copula, copulas.Independence):
        return scheme(source, n, copula)
    return copula.reflect_points(scheme(source, n, copula.unreflected()))
