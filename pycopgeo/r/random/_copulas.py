"""Draws from a copula that use the uniforms as R's copula package does."""

from __future__ import annotations

from collections.abc import Callable, Sequence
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
from pycopgeo.r.random._extreme_value import extreme_value
from pycopgeo.r.random._uniforms import BLOCK, Uniforms

# With theta this near to independence, R draws independent uniforms.
_NEGLIGIBLE = np.finfo(float).eps ** (1 / 3)
_STEP = 1 / 2048


def _columns(source: Uniforms, n: int, dim: int) -> Array:
    """Uniforms for one variable after another."""
    return source.take(n * dim).reshape(dim, n)


def _independent(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    return [tails.from_p(column) for column in _columns(source, n, copula.dim)]


def _in_blocks(formula: Callable[..., Sequence[Array]], *columns: Array) -> Array:
    """The rows that an elementwise formula gives. In blocks, its arrays stay in the cache."""
    first = formula(*(each[:BLOCK] for each in columns))
    rows = np.empty((len(first), columns[0].size))
    rows[:, :BLOCK] = first
    for start in range(BLOCK, columns[0].size, BLOCK):
        block = slice(start, start + BLOCK)
        for row, values in zip(rows, formula(*(each[block] for each in columns)), strict=True):
            row[block] = values
    return rows


def _pair(second: Callable[[Array, Array], tuple[Array, Array]], uniforms: Array) -> list[Tails]:
    """The first variable is a uniform u, and ``second(u, w)`` gives v and 1 - v."""
    return [tails.from_p(uniforms[0]), tails.from_pq(*_in_blocks(second, *uniforms))]


def _conditional(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    def second(*uniforms: Array) -> tuple[Array, Array]:
        u, w = map(tails.from_p, uniforms)
        u.bulk = w.bulk = n >= tails.BULK
        v = copula.inverse_rosenblatt_tails([u, w])[1]
        return v.p, v.q

    return _pair(second, _columns(source, n, 2))


# The next two solve a quadratic. With uniforms no nearer than 2^-33 to an end, its plain roots do,
# at a fifth of the cost of the families' own, which hold however far out.


def _amh(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    def second(u: Array, w: Array) -> tuple[Array, Array]:
        """The odds r of v solve (1 - w) r^2 + b r = w edge^2."""
        edge = 1 - copula.theta * (1 - u)
        b, constant = 1 - copula.theta - 2 * w * edge, w * edge * edge
        half = (np.abs(b) + np.sqrt(b * b + 4 * (1 - w) * constant)) / 2
        odds = np.where(b > 0, constant / half, half / (1 - w))
        return odds / (1 + odds), 1 / (1 + odds)

    if copula.theta != 0:
        source.take(2 * n)  # which R draws, and does not use
    return _pair(second, _columns(source, n, 2))


def _fgm(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    def second(u: Array, w: Array) -> tuple[Array, Array]:
        """v + a v (1 - v) = w."""
        a = copula.theta * (1 - 2 * u)
        root = np.sqrt((1 + a) ** 2 * (1 - w) + (1 - a) ** 2 * w)
        return 2 * w / (1 + a + root), 2 * (1 - w) / (1 - a + root)

    return _pair(second, source.take(2 * n).reshape(n, 2).T)  # one draw after another


def _scores(source: Uniforms, n: int, copula: Any) -> Array:
    """Normals for one draw after another, times the symmetric square root of rho."""
    rho = copula.theta if copula.dim > 2 else [[1, copula.theta], [copula.theta, 1]]
    values, vectors = np.linalg.eigh(rho)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return root @ source.normals(n * copula.dim).reshape(n, copula.dim).T


def _gaussian(source: Uniforms, n: int, copula: Copula) -> list[Tails]:
    return [tails.from_z(z) for z in _scores(source, n, copula)]


def _student_tail(size: Array, df: float) -> Array:
    """P(T > size). For many values, its logarithm is interpolated in asinh(size), to 1e-10."""
    position = np.arcsinh(size) / _STEP
    last = position.max(initial=0)
    if not (4 * last < size.size and special.stdtr(df, -size.max(initial=0)) > 1e-100):
        return special.stdtr(df, -size)
    heights = np.log(special.stdtr(df, -np.sinh(np.arange(-1, last + 3) * _STEP)))
    piece = position.astype(np.intp)
    s = position - piece
    # Newton's form of the cubic through each piece's ends and their neighbours.
    first, second, third = (np.diff(heights, k) for k in (1, 2, 3))
    bend = (second / 2)[piece] + (s + 1) * (third / 6)[piece]
    return np.exp(heights[1:][piece] + s * (first[1:][piece] + (s - 1) * bend))


def _student(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    x = _scores(source, n, copula) / np.sqrt(_laws.gamma(source, n, copula.df / 2, copula.df / 2))
    return [tails.from_smaller(_student_tail(np.abs(each), copula.df), each, False) for each in x]


# Marshall and Olkin (1988): U = psi(E / V), for exponentials E and a frailty V that a draw's
# variables share, and whose Laplace transform is the generator psi.


def _negative_clayton(source: Uniforms, n: int, theta: float) -> list[Tails]:
    """v^a = 1 - u^a (1 - w^(a / (1 - a))), with a = -theta."""
    (u, w), a = _columns(source, n, 2), -theta
    fall = u**a * np.expm1(np.divide(a, 1 - a) * np.log(w))
    return [tails.from_p(u), tails.from_logp(np.log1p(fall) / a)]


def _clayton(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    theta = copula.theta
    if abs(theta) < _NEGLIGIBLE:
        return _independent(source, n, copula)
    if copula.dim == 2:
        return _conditional(source, n, copula) if theta > 0 else _negative_clayton(source, n, theta)
    log_e = np.log(-np.log(_columns(source, n, copula.dim)))
    log_t = log_e - np.log(_laws.gamma(source, n, 1 / theta, 1))
    return [tails.from_logp(-softplus(each) / theta) for each in log_t]


def _frank(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    theta = copula.theta
    if abs(theta) < _NEGLIGIBLE:
        return _independent(source, n, copula)
    if copula.dim == 2:
        u, v = _conditional(source, n, copula.with_theta(-abs(theta)))
        return [u, v.flipped() if theta > 0 else v]
    frailty = source.variates(n, _samplers.logarithmic, theta, -np.expm1(-theta))

    def generator(frailty: Array, *uniforms: Array) -> list[Array]:
        exponents = (np.log(u) / frailty for u in uniforms)
        return [log_add(log1mexp(each), each - theta) / -theta for each in exponents]

    return list(map(tails.from_p, _in_blocks(generator, frailty, *_columns(source, n, copula.dim))))


def _gumbel(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    if copula.theta - 1 < _NEGLIGIBLE:
        return _independent(source, n, copula)
    alpha = 1 / copula.theta
    log_frailty = source.variates(n, _samplers.log_stable, alpha)

    def log_generator(log_frailty: Array, *uniforms: Array) -> list[Array]:
        return [-np.exp(alpha * np.log(-np.log(u)) - log_frailty) for u in uniforms]

    uniforms = _columns(source, n, copula.dim)
    return list(map(tails.from_logp, _in_blocks(log_generator, log_frailty, *uniforms)))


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
    copulas.Galambos: extreme_value,
    copulas.HuslerReiss: extreme_value,
    copulas.Tawn: extreme_value,
}


def is_drawn_as_in_r(copula: Copula) -> bool:
    if isinstance(copula, copulas.Khoudraji):
        return is_drawn_as_in_r(copula.first) and is_drawn_as_in_r(copula.second)
    return type(copula) in _SCHEMES


def draws(source: Uniforms, n: int, copula: Any) -> list[Tails]:
    """Each variable's draws. A rotated copula's are the unrotated one's, reflected."""
    scheme = _SCHEMES[type(copula)]
    if isinstance(copula, copulas.Independence):
        return scheme(source, n, copula)
    return copula.reflect_points(scheme(source, n, copula.unreflected()))
