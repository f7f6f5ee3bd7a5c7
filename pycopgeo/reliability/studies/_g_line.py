"""The g-line as a table, and Xu's polynomial through it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._numerics.special import quiet
from pycopgeo._support.errors import InputError, check_count
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.joint import JointDistribution
from pycopgeo.reliability._failure_probability import failure_probability
from pycopgeo.reliability._result import Reliability
from pycopgeo.reliability.limit_states._binding import Binding, at_points, bind
from pycopgeo.reliability.limit_states._limit_state import (
    LimitLike,
    LimitState,
    as_limit_state,
    combine,
)
from pycopgeo.reliability.methods.search._crossings import crossings


def _g_at(binding: Binding, names: tuple[str, str], x: Array) -> Array:
    """A function that is not declared to take arrays gets one point a call: they are few."""
    if binding.vectorized:
        g_values = at_points(binding, names, x)
    else:
        g_values = np.hstack([_at_point(binding, names, point) for point in x.T])
    return combine(binding.kind, g_values)


def _at_point(binding: Binding, names: tuple[str, str], x: Array) -> Array:
    try:
        return at_points(binding, names, x)[:, None]
    except (TypeError, AttributeError):  # it takes nothing but arrays
        return at_points(binding, names, x[:, None])


@quiet
def g_line(
    limit_state: LimitLike, at: Mapping[str, ArrayLike], **between: tuple[float, float]
) -> pd.DataFrame:
    """Points at which a limit state of two variables is just failing.

    Parameters
    ----------
    limit_state
        As in `failure_probability`.
    at
        One variable's values, such as ``{"c": [5, 10, 15]}``.
    **between
        The other variable's range, such as ``phi=(0, 45)``. By default ``tan_phi=(0, 10)``.

    Returns
    -------
    DataFrame
        A row for each crossing, and one with NaN for a value that has none in the range.

    References
    ----------
    Xu et al. (2017), Investigation of failure domain by using g-line and optimum evaluation of
    Copulas in slope reliability analysis.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> line = pg.reliability.g_line(lambda c, phi: c + phi - 40, {"c": [5, 10, 50]}, phi=(0, 45))
    >>> line.phi.round(6).tolist()
    [35.0, 30.0, nan]
    """
    between = between or {"tan_phi": (0, 10)}
    if len(at) != 1 or len(between) != 1:
        raise InputError("Give one variable's values, and the other's range.")
    ((first, values),), ((second, ends),) = at.items(), between.items()
    lines, (low, high) = np.ravel(parameter(first, values)), parameter(second, ends)
    g = partial(_g_at, bind(as_limit_state(limit_state), (first, second)), (first, second))
    found = crossings(g, lines, np.linspace(low, high, 41))
    without = np.setdiff1d(np.arange(lines.size), found.line)
    line = np.append(found.line, without)
    place = np.append(found.place, np.full(without.size, np.nan))
    order = np.argsort(line, kind="stable")
    return pd.DataFrame({first: lines[line[order]], second: place[order]})


@dataclass(frozen=True, repr=False, eq=False)
class PolynomialGLine(Result):
    """Pf under a polynomial g-line, beside Pf under the true one.

    Attributes
    ----------
    points
        Those of the g-line that were fitted.
    coefficients, r_squared
        Of tan_phi against c, constant first; and the share of its variance that they explain.
    approximate, exact
        The `Reliability` by the polynomial and by the true line.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.fit(pg.datasets.load("example")).model
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)
    >>> print(f"{pg.reliability.polynomial_g_line(slope, model, degree=1).r_squared:.6f}")
    1.000000
    """

    points: pd.DataFrame
    coefficients: tuple[float, ...]
    r_squared: float
    approximate: Reliability
    exact: Reliability

    @property
    def pf(self) -> float:
        """By the polynomial."""
        return self.approximate.pf

    @property
    def relative_error(self) -> float:
        """Its Pf over the true line's, less 1."""
        return self.pf / self.exact.pf - 1

    def to_dict(self) -> Json:
        keys = ("pf", "relative_error", "r_squared", "coefficients", "points")
        return plain({"pf_exact": self.exact.pf, **{key: getattr(self, key) for key in keys}})

    def summary(self) -> Summary:
        facts: list[tuple[str, object]] = [
            ("Pf, polynomial", self.pf),
            ("Pf, true g-line", self.exact.pf),
            ("error in Pf", f"{self.relative_error:+.1%}"),
            ("R^2", self.r_squared),
            ("coefficients", self.coefficients),
        ]
        return Summary(f"Polynomial g-line of degree {len(self.coefficients) - 1}", facts)


def _above_polynomial(coefficients: Array, last: float, c: Array, tan_phi: Array) -> Array:
    """Past its last cohesion a parabola turns up again, where the slope needs no friction."""
    return np.where(c > last, 1.0, tan_phi - np.polynomial.polynomial.polyval(c, coefficients))


def polynomial_g_line(
    limit_state: LimitLike, model: JointDistribution, degree: int = 2, *, c: ArrayLike | None = None
) -> PolynomialGLine:
    """Fit tan_phi on the g-line by a polynomial in c, as Xu et al. (2017) do, and show its error.

    A high R^2 does not make it safe: Pf depends on a short stretch of the line.

    Parameters
    ----------
    limit_state
        As in `failure_probability`.
    model
        Of ``c`` and either ``phi`` or ``tan_phi``.
    degree
        Of the polynomial. Xu's is 2.
    c
        The cohesions to fit through. By default 17 from 0 to where no friction is needed.

    Returns
    -------
    PolynomialGLine
        Pf by the polynomial, and by the true g-line.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> model = pg.fit(pg.datasets.load("example")).model
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)
    >>> found = pg.reliability.polynomial_g_line(slope, model)
    >>> abs(found.relative_error) < 1e-6  # this g-line is straight
    True
    """
    import statsmodels.api as sm

    degree = check_count("degree", degree)
    if set(model.names) not in ({"c", "phi"}, {"c", "tan_phi"}):
        raise InputError("A polynomial g-line needs a model of c with phi or tan_phi, and no more.")
    last = g_line(limit_state, {"tan_phi": 1e-6}, c=(1e-9, 1e5))["c"].max()
    if not last > 0:
        raise InputError(
            "No cohesion holds this structure without friction: it has no such g-line."
        )
    cohesions = np.linspace(0, last, 17) if c is None else c
    points = g_line(limit_state, {"c": cohesions}).dropna()
    if len(points) < degree + 2:
        raise InputError(f"Only {len(points)} of those cohesions lie on the g-line; give more.")
    powers = np.vander(points["c"] / last, degree + 1, increasing=True)
    regression = sm.OLS(points["tan_phi"].to_numpy(), powers).fit()
    coefficients = regression.params / last ** np.arange(degree + 1)
    polynomial = LimitState(partial(_above_polynomial, coefficients, last), vectorized=True)
    return PolynomialGLine(
        points,
        tuple(coefficients.tolist()),
        float(regression.rsquared),
        replace(failure_probability(polynomial, model, "integration"), notes=(), doubtful=False),
        failure_probability(limit_state, model, "integration"),
    )
