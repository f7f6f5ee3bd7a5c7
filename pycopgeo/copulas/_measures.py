"""Correlations of any copula of two variables, by quadrature.

The grid lies in the independent normal scores of the Rosenblatt transform, where the integrand
stays smooth however strong the dependence, so the trapezoid rule converges geometrically.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from pycopgeo._numerics import tails
from pycopgeo._numerics.tails import Tails
from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Array, Floats, Values


class Integrable(Protocol):
    """What the quadrature asks of a copula."""

    def inverse_rosenblatt_tails(self, w: Sequence[Tails]) -> list[Tails]: ...

    def cdf_tails(self, u: Sequence[Tails]) -> Array: ...


@runtime_checkable
class OurMargin(Protocol):
    """What Pearson's correlation asks of a `pycopgeo.margins.Margin`."""

    def moments(self) -> tuple[Floats, Floats]: ...

    def ppf_tails(self, u: Tails, /) -> Array: ...


@runtime_checkable
class ScipyMargin(Protocol):
    """What it asks of a frozen, continuous scipy distribution."""

    def mean(self) -> float: ...

    def std(self) -> float: ...

    def ppf(self, p: Array, /) -> Array: ...

    def isf(self, q: Array, /) -> Array: ...


AnyMargin: TypeAlias = OurMargin | ScipyMargin
TwoMargins: TypeAlias = Iterable[AnyMargin] | Mapping[str, AnyMargin]


@cache
def _grid(reach: float, step: float) -> tuple[Tails, Tails, Array]:
    z = np.linspace(-reach, reach, round(2 * reach / step) + 1)
    weights = np.exp(-(z**2) / 2)
    return tails.from_z(z[:, None]), tails.from_z(z[None, :]), weights / weights.sum()


def _nodes(copula: Integrable, reach: float = 7.0, step: float = 0.1) -> tuple[Tails, Tails, Array]:
    """u (m, 1), v (..., m, m) and weights w (m,), so that E f(U, V) = w @ f(u, v) @ w."""
    first, second, weights = _grid(reach, step)
    u, v = copula.inverse_rosenblatt_tails([first, second])
    return u, v, weights


def kendall(copula: Integrable, **grid: float) -> Values:
    """4 E C(U, V) - 1."""
    return concordance(copula, copula, **grid)


def concordance(one: Integrable, other: Integrable, **grid: float) -> Values:
    """4 E C_other(U, V) - 1 for (U, V) from `one` (Nelsen, 2006, theorem 5.1.1)."""
    u, v, weights = _nodes(one, **grid)
    return 4 * weights @ other.cdf_tails([u, v]) @ weights - 1


def spearman(copula: Integrable, **grid: float) -> Values:
    """12 Cov(U, V)."""
    u, v, weights = _nodes(copula, **grid)
    return 3 * weights @ ((u.p - u.q) * (v.p - v.q)) @ weights


def _standardised(margin: AnyMargin, u: Tails, factor: Values = 1.0) -> Array:
    """factor (quantile - mean) / sd. Far out, where a quantile function gives up, it is 0."""
    if isinstance(margin, OurMargin):
        (mean, sd), x = margin.moments(), margin.ppf_tails(u)
    else:
        mean, sd = margin.mean(), margin.std()
        x = np.where(u.p < 0.5, margin.ppf(u.p), margin.isf(u.q))
    return np.where(np.isfinite(x), factor * (x - mean) / sd, 0)


# A skewed margin has its variance far out.
_PEARSON_REACH = 11.0


def _is_continuous(margin: object) -> bool:
    if isinstance(margin, OurMargin):
        return not isinstance(margin, type)
    return isinstance(margin, ScipyMargin) and hasattr(getattr(margin, "dist", None), "pdf")


def two_margins(margins: TwoMargins) -> list[AnyMargin]:
    """The two margins, once it is clear that the grid holds the variance of each."""
    pair = list(margins.values() if isinstance(margins, Mapping) else margins)
    if len(pair) != 2 or not all(map(_is_continuous, pair)):
        raise InputError("Pearson's correlation needs two margins, such as Normal(30, 2).")
    _, points, weights = _grid(_PEARSON_REACH, 0.1)
    for place, margin in zip(("first", "second"), pair, strict=True):
        if isinstance(margin, OurMargin) and not np.all(margin.moments()[1]):
            raise InputError(f"The {place} margin is a constant, so it has no correlation.")
        variance = _standardised(margin, points) ** 2 @ weights
        if not np.all(np.abs(variance - 1) < 0.01):
            raise InputError(
                f"The {place} margin has no finite variance, or too heavy a tail for Pearson's "
                "correlation. State Kendall's tau or Spearman's rho instead."
            )
    return pair


def pearson(copula: Integrable, pair: Sequence[AnyMargin]) -> float:
    """The mean product of the two standardised variables."""
    u, v, weights = _nodes(copula, _PEARSON_REACH)
    return float(weights @ _standardised(pair[1], v, _standardised(pair[0], u)) @ weights)
